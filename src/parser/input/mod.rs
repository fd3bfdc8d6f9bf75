//! Tokens, where they come from, and where they wait.

mod operators;
mod token;
mod window;

pub use operators::{Operator, Operators};
pub(super) use token::Position;
pub(crate) use token::Token;
pub(crate) use window::{Source, Window};
