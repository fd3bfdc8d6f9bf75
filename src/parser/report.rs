//! What is said about a syntax error.

use super::input::Token;
use crate::grammar::{Nonterminal, Terminal};
use crate::support::memory::{NoMemory, collected};
use crate::support::text::{Plain, Text};
use crate::tables::Tables;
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
    /// A message names no more than this many tokens of each kind.
    const MOST_NAMED: usize = 8;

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

    /// Writes, for instance, `unexpected ')', expected NAME or '('; delete ')'`.
    pub(crate) fn write(&self, tables: &Tables, out: &mut Text) {
        out.add("unexpected ").add(&Plain(tables.grammar.shown(self.token.terminal)));
        if !self.expected.is_empty() {
            self.write_expected(tables, out.add(", expected "));
        }
        if !self.edits.is_empty() {
            self.write_edits(tables, out.add("; "));
        }
    }

    pub(crate) fn write_expected(&self, tables: &Tables, out: &mut Text) {
        let count = self.expected.len();
        let named = if count > Self::MOST_NAMED + 1 { Self::MOST_NAMED } else { count };
        // The end of input has the lowest code, and reads best last.
        let ends = usize::from(self.expected.first() == Some(&Terminal::END));
        for (at, &terminal) in self.expected[ends..].iter().chain(&self.expected[..ends]).take(named).enumerate() {
            let separator = if at + 1 == count { " or " } else { ", " };
            out.add(if at == 0 { "" } else { separator }).add(&Plain(tables.grammar.shown(terminal)));
        }
        if named < count {
            out.add(" or one of ").add(&(count - named)).add(" others");
        }
    }

    pub(crate) fn write_edits(&self, tables: &Tables, out: &mut Text) {
        for (at, edit) in self.edits.iter().take(Self::MOST_NAMED).enumerate() {
            out.add(if at == 0 { "" } else { ", " }).add(if edit.inserted { "insert " } else { "delete " });
            out.add(&Plain(tables.grammar.shown(edit.token.terminal)));
        }
        if self.edits.len() > Self::MOST_NAMED {
            out.add(" and ").add(&(self.edits.len() - Self::MOST_NAMED)).add(" more");
        }
    }
}
