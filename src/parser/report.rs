//! What is known about a syntax error.

use super::input::Token;
use crate::grammar::{Nonterminal, Terminal};
use crate::support::memory::{NoMemory, collected};
use crate::tree::Bytes;

/// A change that recovery made to the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edit {
    /// Whether the token was made up. If not, it was dropped.
    pub(crate) inserted: bool,
    pub(crate) token: Token,
    /// The index in the input of the token that was dropped, or that the new one went before.
    pub(crate) position: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// The error is in this nonterminal, or after it.
    pub(crate) nonterminal: Nonterminal,
    pub(crate) after: bool,
    /// The first token that did not fit, and its index in the input.
    pub(crate) token: Token,
    pub(crate) position: usize,
    /// The token from which the parse went on.
    pub(crate) stop: Token,
    /// What could have been shifted in place of `token`, in order of code. Only filled in for a detailed report.
    pub(crate) expected: Vec<Terminal>,
    pub(crate) edits: Vec<Edit>,
    pub(crate) is_text: bool,
}

impl Report {
    pub(crate) fn try_clone(&self) -> Result<Self, NoMemory> {
        let (expected, edits) = (collected(self.expected.iter().copied())?, collected(self.edits.iter().copied())?);
        Ok(Report { expected, edits, ..*self })
    }

    pub(crate) fn range(&self, token: &Token) -> Option<Bytes> {
        self.is_text.then_some(token.range)
    }

    pub(crate) fn skipped(&self) -> usize {
        self.edits.iter().filter(|edit| !edit.inserted).count()
    }
}
