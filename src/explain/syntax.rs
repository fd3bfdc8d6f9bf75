//! The message of a syntax error.

use crate::grammar::{Gap, Terminal};
use crate::lexer::Flaw;
use crate::parser::Report;
use crate::support::text::{Plain, Text};
use crate::tables::Tables;

impl Report {
    /// A message names no more than this many tokens of each kind.
    const MOST_NAMED: usize = 8;

    /// What is wrong, if that is more than that the token does not fit.
    pub(crate) fn cause(&self) -> Option<&'static str> {
        Some(match (self.token.flaw, self.token.gap) {
            (Flaw::None, _) => return None,
            (Flaw::Unclosed, _) => "unclosed: the text ends before what this opens does",
            (Flaw::Indentation, _) => "this indentation matches no open block",
            (Flaw::Tabs, _) => "this indentation mixes tabs and spaces, so its order among the lines before is unclear",
            (Flaw::Gap, Gap::Line) => "this must be on the same line as the token before it",
            (Flaw::Gap, _) => "this must follow the token before it with nothing in between",
        })
    }

    /// Writes, for instance, `unexpected ')', expected NAME or '('; delete ')'`.
    pub(crate) fn write(&self, tables: &Tables, out: &mut Text) {
        if let Some(cause) = self.cause() {
            out.add(cause);
            return;
        }
        out.add("unexpected ").add(&Plain(tables.grammar.shown(self.token.terminal)));
        if !self.expected.is_empty() {
            self.write_expected(tables, out.add(", expected "));
        }
        if !self.edits.is_empty() {
            self.write_edits(tables, out.add("; "));
        }
    }

    fn write_expected(&self, tables: &Tables, out: &mut Text) {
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

    fn write_edits(&self, tables: &Tables, out: &mut Text) {
        for (at, edit) in self.edits.iter().take(Self::MOST_NAMED).enumerate() {
            out.add(if at == 0 { "" } else { ", " }).add(if edit.inserted { "insert " } else { "delete " });
            out.add(&Plain(tables.grammar.shown(edit.token.terminal)));
        }
        if self.edits.len() > Self::MOST_NAMED {
            out.add(" and ").add(&(self.edits.len() - Self::MOST_NAMED)).add(" more");
        }
    }
}
