//! The automaton of all patterns, as the table that the scanner runs on.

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
pub(super) const STOP: u32 = 1 << 31;

/// The automaton learns of a match one byte late, which lets a pattern look at the byte after it.
#[derive(Debug)]
pub(crate) struct Lexer {
    /// A row for each state. A state is the offset of its row. A row has a transition for each class of bytes, then one
    /// for the end of the text, and then the number of the match that ended before the last byte, or 0.
    pub(super) table: Vec<u32>,
    pub(super) classes: [u8; 256],
    /// The column for the end of the text.
    pub(super) end: usize,
    /// The state to start in after each byte, and at the start of the text.
    pub(super) starts: [u32; 257],
    /// Number 0 stands for text that matches nothing.
    pub(super) matches: Vec<Match>,
    pub(super) rivals: Interner<Option<Terminal>>,
}

impl Lexer {
    pub(crate) fn rivals(&self, number: u32) -> &[Option<Terminal>] {
        self.rivals.get(number as usize)
    }
}
