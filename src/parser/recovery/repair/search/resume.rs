//! Getting back in step, where small edits only lead to the next error.
//!
//! That is so in text that is no code at all, and inside something that an earlier repair should not have opened, or should
//! have closed. The way out is to skip the one, or to close the other, until a long stretch fits.

use super::{Found, Reason, Search};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::parser::pass::Stack;
use crate::parser::recovery::repair::anchors::Anchors;
use crate::parser::recovery::repair::script::Op;
use crate::parser::recovery::repair::trials::ALL_THE_WAY;
use crate::parser::recovery::repair::tuning::{HORIZON, IN_A_ROW, IN_STEP, TOKENS_PER_COST};
use crate::support::memory::Grow;

impl Search<'_, '_> {
    pub(super) fn get_in_step(&mut self, anchors: &mut Anchors) -> Result<(), Fault> {
        let error = self.trials.all[0];
        let best = self
            .found
            .iter()
            .max_by_key(|found| self.score(found))
            .map(|found| (found.reach, self.trials.all[found.index].cost));
        let (reach, cost) = best.unwrap_or((error.next.number, u32::MAX));
        let gain = reach.saturating_sub(error.next.number);
        self.trials.budget.renew(self.trials.site.probe.work);
        if gain >= HORIZON || self.found.iter().any(|found| found.is_at_end) || self.trials.share() == 0 {
            return Ok(());
        }
        // Good code between two mistakes must not be skipped.
        let is_poor = cost > 1 && gain / TOKENS_PER_COST < cost as usize;
        anchors.find(self.trials.site, error.tops, self.completer)?;
        let most = if is_poor { 2 * HORIZON } else { IN_A_ROW };
        self.skip_from(0, most, &anchors.closers)?;
        // A phrase may be well formed and yet rule out all that follows, as a `return` in the middle of a Lua block does.
        (0..self.starts.len()).try_for_each(|at| self.skip_from(self.starts[at], most, &[]))
    }

    /// Deletes tokens from a trial on, up to `most` past the error, until the parse is in step. At the first few, it also
    /// tries more and more of `closers`.
    fn skip_from(&mut self, mut index: usize, most: usize, closers: &[(Terminal, Vec<Stack>)]) -> Result<(), Fault> {
        let error = self.trials.all[0].next.number;
        while self.trials.share() > 0 && self.trials.all[index].next.number < error + most {
            if let Some(skipped) = self.trials.all[index].next.number.checked_sub(error) {
                let (mut closed, mut closers) = (Some(index), closers.iter().filter(|_| skipped < IN_A_ROW));
                while let Some(index) = closed {
                    if index != 0 && self.is_in_step(index, skipped)? {
                        return Ok(());
                    }
                    closed = closers.next().map_or(Ok(None), |&(closer, _)| self.edit(index, Op::Insert(closer)))?;
                }
            }
            let Some(after) = self.edit(index, Op::Delete)? else { break };
            index = after;
        }
        Ok(())
    }

    /// Notes a trial that has skipped so many tokens, if a long stretch fits after it.
    fn is_in_step(&mut self, index: usize, skipped: usize) -> Result<bool, Fault> {
        let Some((fitting, reach)) = self.trials.test(index, false)? else { return Ok(false) };
        let start = self.trials.all[index].next.number;
        // Whatever is skipped, the end of the text would fit.
        let is_long = if reach.tokens == ALL_THE_WAY {
            fitting >= IN_STEP || skipped <= IN_STEP
        } else {
            reach.tokens >= start + IN_STEP
        };
        self.found.try_extend(is_long.then_some(Found {
            index,
            reach: reach.tokens,
            is_at_end: reach.is_at_end,
            reason: Reason::OutOfStep,
        }))?;
        Ok(is_long)
    }
}
