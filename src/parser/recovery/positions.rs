//! Counts the tokens between two cells, which is what the classic recovery pays to pop them.
//!
//! A cell that came from tokens holds the position of its first. One from text holds an offset, and has no room for
//! both. So when a text has an error, it is cut into tokens once more, up to there, and valid text pays nothing.

use super::super::input::{Source, Window};
use crate::error::Fault;

#[derive(Default)]
pub(super) struct Positions {
    /// The offset of each token before the error at hand, in order. It stays empty unless the tokens are from text.
    starts: Vec<u32>,
}

impl Positions {
    /// Makes ready for an error at the window's next token.
    pub(super) fn begin(&mut self, window: &mut Window, source: &mut dyn Source) -> Result<(), Fault> {
        source.list_starts(window.get(window.next).start, &mut self.starts, window)
    }

    /// The position of the token at this offset. From the error on, they all have that of the error.
    pub(super) fn of(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start < offset) as u32
    }

    /// Notes that the parse goes on from index `next` of the window. In the classic results, the tokens that recovery
    /// has gone over keep the position of the error for good.
    pub(super) fn end(&mut self, next: usize, window: &mut Window, source: &mut dyn Source) -> Result<(), Fault> {
        let error = self.starts.len();
        // The attribute of a token from text is its end.
        source.list_starts(window.get(next - 1).attr as u32, &mut self.starts, window)?;
        if let Some(&last) = self.starts.last() {
            self.starts[error..].fill(last);
        }
        Ok(())
    }
}
