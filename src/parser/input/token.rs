//! One token of the input.

use super::operators::Operator;
use crate::grammar::{Gap, Terminal};
use crate::lexer::Flaw;
use crate::tree::Bytes;

/// How many tokens come before one. It may wrap, since only differences are used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Position(pub(crate) u32);

impl Position {
    pub(crate) fn since(self, earlier: Position) -> i32 {
        self.0.wrapping_sub(earlier.0) as i32
    }
}

/// Whether the lexer has chosen a token without knowing that it fits. If it does not, the lexer must choose again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Guess {
    #[default]
    No,
    /// The token itself says where the lexer was before it.
    Plain,
    Other,
}

/// A terminal and the gap before it, as one number of 15 bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Lookahead(pub(crate) u32);

impl Lookahead {
    /// One for each code, and two that the grammar adds.
    const TERMINALS: u32 = crate::limits::CODE as u32 + 3;

    pub(crate) fn parts(self) -> (Terminal, Gap) {
        (Terminal(self.0 % Self::TERMINALS), [Gap::None, Gap::Space, Gap::Line][(self.0 / Self::TERMINALS) as usize])
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Token {
    pub(crate) terminal: Terminal,
    pub(crate) operator: Operator,
    /// What its leaf will hold: the program's own value, or the address of its text.
    pub(crate) attr: usize,
    pub(crate) position: Position,
    /// Whether a repair made it up.
    pub(crate) is_inserted: bool,
    /// Whether its turn has come, and it has got the precedence that its spelling had then. It keeps that if it is taken
    /// again, whatever guards have declared since.
    pub(crate) is_ranked: bool,
    pub(crate) guess: Guess,
    pub(crate) gap: Gap,
    pub(crate) flaw: Flaw,
    /// The last three fields are 0 unless the token is from a text. These are its bytes.
    pub(crate) range: Bytes,
    /// Where the token before it ends, and so where a rule ends that is reduced before this one.
    pub(crate) previous_end: u32,
    /// The number of its list of *rivals*: other terminals whose patterns match the same bytes.
    pub(crate) rivals: u32,
}

impl Token {
    /// The inner loop for Rust is compiled in the program's crate, which could not inline this without the attribute.
    #[inline(always)]
    pub(crate) fn new(terminal: Terminal, attr: usize) -> Self {
        Token { terminal, attr, ..Token::default() }
    }

    /// The same token, as this terminal and no other.
    pub(crate) fn as_a(&self, terminal: Terminal) -> Token {
        Token { terminal, rivals: 0, ..*self }
    }

    /// All that the parser's actions on this token depend on, as a number.
    #[inline(always)]
    pub(crate) fn key(&self) -> u32 {
        self.lookahead().0 | u32::from(self.operator.bits()) << 16
    }

    #[inline(always)]
    pub(crate) fn lookahead(&self) -> Lookahead {
        Lookahead(self.terminal.0 + self.gap as u32 * Lookahead::TERMINALS)
    }

    /// The bytes that a rule covers if it begins at `start` and is reduced before this token. An empty rule begins at
    /// this token, past any blanks, but its node stands at the end of the token before.
    pub(crate) fn covered_from(&self, start: u32) -> Bytes {
        [start.min(self.previous_end), self.previous_end]
    }
}
