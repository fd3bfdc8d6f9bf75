//! What earlier errors of an input tell the search.

use super::script::{Op, Script};
use super::tuning::{IN_A_ROW, REMEMBERED};
use crate::support::memory::{Grow, NoMemory, collected};

#[derive(Default)]
pub(super) struct History {
    /// In a text, where the last recovery ended.
    pub(super) floor: u32,
    /// Where the last error was reported to be. The next must not be before it.
    pub(super) reported: u32,
    /// The last short repairs that the search found, the latest last. People repeat their mistakes.
    pub(super) last: Vec<Vec<Op>>,
}

impl History {
    pub(super) fn reset(&mut self) {
        (self.floor, self.reported) = (0, 0);
        self.last.clear();
    }

    pub(super) fn note(&mut self, script: &Script) -> Result<(), NoMemory> {
        let is_plain = |op: &Op| matches!(op, Op::Insert(_) | Op::Delete | Op::Shift);
        if script.start.is_none() && (1..=IN_A_ROW).contains(&script.ops.len()) && script.ops.iter().all(is_plain) {
            self.last.retain(|ops| *ops != script.ops);
            self.last.drain(..self.last.len().saturating_sub(REMEMBERED - 1));
            self.last.try_push(collected(script.ops.iter().copied())?)?;
        }
        Ok(())
    }
}
