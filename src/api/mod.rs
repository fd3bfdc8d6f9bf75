//! The safe Rust interface. It wraps what the C interface wraps, and holds no parsing logic.

mod builder;
mod errors;
mod grammar;
mod node;
mod parser;
mod tree;

pub use builder::{GrammarBuilder, Rule};
pub use errors::{Edit, GrammarError, ParseError, Problem, SyntaxError};
pub use grammar::Grammar;
pub use node::{Node, NodeKind};
pub use parser::{Canceller, Parser};
pub use tree::{Readings, Tree};

/// What a function gives that has no way to report a lack of memory: it fails as `Vec` does.
fn or_abort<T, E>(result: Result<T, E>) -> T {
    result.unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<usize>()))
}

fn widen([start, end]: crate::tree::Bytes) -> std::ops::Range<usize> {
    start as usize..end as usize
}
