//! Text to tokens: one deterministic automaton for all of a grammar's patterns, which finds the longest match.
//!
//! Where several patterns match as much, the token is the best of them, and the others are its *rivals*. The parser
//! turns to those only if it cannot shift the token, so ties cost nothing in the common case.

mod build;
mod scan;
mod survey;

pub(crate) use scan::Scanner;
pub(crate) use survey::{Survey, Tie};

use crate::grammar::Terminal;
use crate::support::names::Interner;

/// The patterns that match some text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    /// `None` for text to skip.
    pub(crate) terminal: Option<Terminal>,
    /// The number of the list of the others, which is 0 if there are none.
    pub(crate) rivals: u32,
}

/// In a transition, says that no longer match is possible. The other bits are then the number of the match that ended
/// before this byte, or 0 if none did.
const STOP: u32 = 1 << 31;

/// The automaton learns of a match one byte late, which lets a pattern look at the byte after it.
#[derive(Debug)]
pub(crate) struct Lexer {
    /// A row for each state. A state is the offset of its row. A row has a transition for each class of bytes, then one
    /// for the end of the text, and then the number of the match that ended before the last byte, or 0.
    table: Vec<u32>,
    classes: [u8; 256],
    /// The column for the end of the text.
    end: usize,
    /// The state to start in after each byte, and at the start of the text.
    starts: [u32; 257],
    /// Number 0 stands for text that matches nothing.
    matches: Vec<Match>,
    rivals: Interner<Option<Terminal>>,
}

impl Lexer {
    pub(crate) fn rivals(&self, number: u32) -> &[Option<Terminal>] {
        self.rivals.get(number as usize)
    }
}
