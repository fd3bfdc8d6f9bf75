//! Edition 2: a place in a text, and a token that was read there.
//!
//! A place is a plain value, because the parser reads at one place again and again: when a token that it has tried does
//! not fit, for each reading of a soft token, and for each repair.

use super::indentation::Stack;
use crate::grammar::{Gap, Grammar, Terminal};

/// What is wrong with a token, beyond that it does not fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flaw {
    #[default]
    None,
    Unclosed,
    Indentation,
    Tabs,
    /// It would fit, but for the gap before it.
    Gap,
    /// It is a string that lacks its closing quote, or one with a character that no string may have.
    Quote,
    Malformed,
    /// A keyword was meant.
    Misspelt,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Line {
    /// No token has come since the last `NL`, and the indentation is yet to be measured.
    #[default]
    New,
    Measured,
    Begun,
    /// The end of input has been read.
    Past,
}

/// A place in a text, with the state of its layout. The default is the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cursor {
    pub(crate) at: u32,
    /// Where the last token ends that the parser has taken.
    pub(crate) end: u32,
    /// What has been skipped since the last that it has taken or dropped, if the grammar has a use for that.
    pub(super) gap: Gap,
    pub(super) line_start: u32,
    /// How many pairs of `%except` are open.
    pub(super) pairs: u32,
    pub(super) blocks: Stack,
    /// How many `DEDENT`s are due, and whether an `INDENT` is.
    pub(super) dedents: u32,
    pub(super) indents: bool,
    pub(super) line: Line,
    /// Whether a terminator has been supplied here.
    pub(super) is_terminated: bool,
}

impl Cursor {
    /// The same place, as if nothing had been skipped before it.
    pub(crate) fn without_gap(self) -> Cursor {
        Cursor { gap: Gap::None, ..self }
    }

    /// Edition 1: the place at `at`, after a token that ends at `end`.
    pub(crate) fn plain([end, at]: [u32; 2], is_past_end: bool) -> Cursor {
        Cursor { at, end, line: if is_past_end { Line::Past } else { Line::Begun }, ..Cursor::default() }
    }

    pub(crate) fn is_past_end(&self) -> bool {
        self.line == Line::Past
    }

    /// Orders places, and is equal for those from which readings go on together.
    pub(crate) fn progress(&self) -> impl Ord + use<> {
        let Cursor { at, end, dedents, indents, is_terminated, pairs, blocks, .. } = *self;
        let place = match self.line {
            Line::Past => None,
            line => Some((at, end, line as u8, dedents, indents, is_terminated, pairs, blocks)),
        };
        (place.is_none(), place)
    }

    /// Notes that the parser has taken the token that was read.
    #[inline(always)]
    pub(crate) fn taken(&mut self, grammar: &Grammar, lexeme: &Lexeme) {
        if lexeme.range[0] < lexeme.range[1] {
            self.end = lexeme.range[1];
            self.begin_line(grammar, lexeme.terminal);
        }
    }

    #[inline(always)]
    pub(super) fn begin_line(&mut self, grammar: &Grammar, terminal: Terminal) {
        (self.line, self.is_terminated) = (Line::Begun, false);
        self.pairs = self.pairs.saturating_add_signed(nesting(grammar, terminal));
    }

    /// Goes back to before a token that `guess` has given, after one that ends at `end`.
    pub(crate) fn take_back(&mut self, grammar: &Grammar, terminal: Terminal, end: u32) {
        (self.at, self.end, self.pairs) = (end, end, self.pairs.saturating_add_signed(-nesting(grammar, terminal)));
    }

    /// The place just before the token that was read, past what was skipped.
    pub(crate) fn before(self, lexeme: &Lexeme) -> Cursor {
        Cursor { at: lexeme.range[0], gap: lexeme.gap, ..self }
    }
}

/// A token as the lexer knows it.
#[derive(Clone, Copy)]
pub(crate) struct Lexeme {
    pub(crate) terminal: Terminal,
    pub(crate) range: [u32; 2],
    pub(crate) gap: Gap,
    pub(crate) flaw: Flaw,
}

/// 1 for a terminal that opens a pair of `%except`, and -1 for one that closes it.
#[inline(always)]
pub(super) fn nesting(grammar: &Grammar, terminal: Terminal) -> i32 {
    if grammar.layout.newline.is_some() { grammar.roles(terminal).nesting.into() } else { 0 }
}
