//! The largest grammar that loads. The packed forms of the tables and the stack rely on these bounds.

/// Bytes in a description.
pub(crate) const DESCRIPTION: usize = 64 << 20;
/// The highest terminal code, as in the original.
pub(crate) const CODE: i32 = 9998;
pub(crate) const RULES: usize = 250_000;
/// A nonterminal is a digit in a key of the parse table.
pub(crate) const NONTERMINALS: usize = 250_000;
/// Symbols on the right side of one rule, and items in its translation.
pub(crate) const RULE_LENGTH: usize = 100_000;
/// Symbols and translation items in all rules together.
pub(crate) const SYMBOLS: usize = 10_000_000;
/// Groups, options and repetitions inside one another.
pub(crate) const NESTING: usize = 100;
/// Parts of all patterns together and steps of their automaton, with each repetition written out.
#[cfg(feature = "lexer")]
pub(crate) const LEXER: usize = 8_000_000;
/// A state takes 19 bits in a stack cell.
pub(crate) const STATES: usize = 500_000;
/// Items in all states together, which bounds the time and memory of a load.
pub(crate) const ITEMS: usize = 30_000_000;
