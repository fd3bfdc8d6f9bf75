//! Text to tokens: one deterministic automaton for all of a grammar's patterns, which finds the longest match.
//!
//! Where several patterns match as much, the token is the best of them, and the others are its *rivals*. The parser
//! turns to those only if it cannot shift the token, so ties cost nothing in the common case.

mod build;
mod scan;
mod survey;
mod table;

pub(crate) use scan::Scanner;
pub(crate) use survey::{Survey, Tie};
pub(crate) use table::{Lexer, Match};
