//! Everything that a parser needs to know of a grammar. Immutable, so that any number of threads can share it.
//!
//! There is no table of states by terminals. [`Tables::actions`] works an entry out from the automaton, the lookahead
//! sets and precedence, and each parser keeps the entries that its input uses, packed for its inner loop.

mod automaton;
mod dump;
mod endless;
mod lookup;
mod lr1;
mod plans;
mod precedence;

pub(crate) use automaton::{Automaton, Item, State};
pub(crate) use lookup::{Codes, Tables};
pub(crate) use plans::{Child, How, Make, Plan, Plans, SMALL_NODE, Source};
pub(crate) use precedence::Verdict;
