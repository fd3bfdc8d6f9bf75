//! The safe Rust interface. It wraps what the C interface wraps, and holds no parsing logic.

mod actions;
mod builder;
mod errors;
mod grammar;
mod hooks;
mod node;
mod parser;
mod run;
mod tree;
#[cfg(feature = "lexer")]
pub mod typed;
mod waiting;

pub use actions::{Actions, Branch, Token};
pub use builder::{GrammarBuilder, Rule};
pub use errors::{Edit, GrammarError, Note, ParseError, Problem, SyntaxError};
pub use grammar::Grammar;
pub use node::{Node, NodeKind};
pub use parser::{Canceller, Parser};
pub use run::{Cause, Failure, Parsed, Run};
pub use tree::{Readings, Tree};

use crate::support::memory::or_abort;

fn widen([start, end]: crate::tree::Bytes) -> std::ops::Range<usize> {
    start as usize..end as usize
}
