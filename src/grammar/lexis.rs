//! What a grammar says about text: patterns, the parts that terminals play in lexing, and layout.

use super::indices::Terminal;
use crate::error::Span;

/// The letters after a pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(u8);

impl Flags {
    const LETTERS: &[u8] = b"imsx";
    pub(crate) const IGNORE_CASE: Flags = Flags(1);

    /// These flags and one more, if the letter is one.
    pub(crate) fn with(self, letter: u8) -> Option<Flags> {
        Self::LETTERS.iter().position(|&known| known == letter).map(|bit| Flags(self.0 | 1 << bit))
    }

    pub(crate) fn has(self, letter: u8) -> bool {
        self.with(letter) == Some(self)
    }
}

/// What a terminal, or text to skip, looks like.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// `None` for text to skip.
    pub(crate) terminal: Option<Terminal>,
    /// The literal, with its escapes resolved, or the regular expression.
    pub(crate) source: Vec<u8>,
    pub(crate) is_literal: bool,
    pub(crate) flags: Flags,
    /// With this, the source is only the opener of the token.
    pub(crate) closer: Option<Closer>,
    pub(crate) span: Span,
}

/// What ends a delimited token.
#[derive(Clone, Debug)]
pub(crate) struct Closer {
    /// Its text. Between each two pieces stands the text of the opener's first group.
    pub(crate) pieces: Vec<Vec<u8>>,
    pub(crate) ignores_case: bool,
    pub(crate) is_nested: bool,
    #[cfg_attr(not(feature = "lexer"), expect(dead_code, reason = "only compiling the patterns reads it"))]
    pub(crate) span: Span,
}

/// What the directives of edition 2 say about a terminal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Roles {
    /// It is after `%keywords`: a name that no keyword can be, or a keyword that may be in no rule.
    pub(crate) is_under_keywords: bool,
    pub(crate) is_soft: bool,
    pub(crate) is_verbatim: bool,
    /// It is after `%before`.
    pub(crate) ends_statement: bool,
    /// After `%except`: 1 if it opens a pair, and -1 if it closes one.
    pub(crate) nesting: i8,
}

/// The terminals that have no text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) newline: Option<Terminal>,
    pub(crate) indent: Option<Terminal>,
    pub(crate) dedent: Option<Terminal>,
    pub(crate) terminator: Option<Terminal>,
}

impl Layout {
    pub(crate) fn has(&self, terminal: Terminal) -> bool {
        [self.newline, self.indent, self.dedent, self.terminator].contains(&Some(terminal))
    }
}

/// What was skipped before a token. In a rule, the most that may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Gap {
    #[default]
    None,
    /// Text without a line end.
    Space,
    Line,
}
