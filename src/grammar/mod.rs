//! A checked grammar: its symbols, rules and translations.
//!
//! Terminals, nonterminals and node names are each numbered in order of first mention. Number 0 belongs to the added
//! rule `$S : start $eof` and its two symbols.

mod builder;
mod cheapest;
mod checks;
mod definition;
mod indices;
mod sets;

pub(crate) use builder::{Builder, Extras, RuleDraft, TerminalDraft};
pub(crate) use cheapest::{Cheapest, NEVER};
pub use definition::Associativity;
pub(crate) use definition::{Grammar, Pattern, Precedence, Rank};
pub(crate) use indices::{Anode, Nonterminal, Rule, Symbol, Terminal};
pub(crate) use sets::Sets;
