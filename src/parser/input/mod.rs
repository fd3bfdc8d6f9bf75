//! Tokens, where they come from, and where they wait.

mod operators;
mod token;
mod window;

pub use operators::{Operator, Operators};
pub(crate) use token::Token;
pub(super) use token::{Guess, Lookahead, Position};
pub(crate) use window::{Acting, Source, Window};
