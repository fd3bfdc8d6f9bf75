//! A checked grammar: its symbols, rules and translations.
//!
//! Terminals, nonterminals and node names are each numbered in order of first mention. Number 0 belongs to the added
//! rule `$S : start $eof` and its two symbols.

mod builder;
mod cheapest;
mod checks;
mod definition;
mod gaps;
mod indices;
mod lexis;
mod narrowing;
mod sets;
mod spelling;
mod vocabulary;

pub(crate) use builder::{Builder, Extras, RuleDraft, TerminalDraft};
pub(crate) use cheapest::{Cheapest, NEVER};
pub use definition::Associativity;
pub(crate) use definition::{EmptyList, Grammar, LIST, Making, Precedence, Rank};
pub(crate) use indices::{Anode, Nonterminal, Rule, Symbol, Terminal};
pub(crate) use lexis::{Closer, Flags, Gap, Pattern};
pub(crate) use sets::Sets;
pub(crate) use vocabulary::Vocabulary;
