//! The steps that repairs may take, for the whole input. Tokens earn them, so all the repairs together take linear time.

use super::tuning::*;
use crate::parser::site::Site;

impl Site<'_> {
    /// The steps that it takes to try each single edit at one place. A search with fewer does no good.
    pub(super) fn least_steps(&self) -> usize {
        STEPS_PER_TERMINAL * self.env.tables.grammar.terminals.len()
    }
}

/// Steps are those that the probe counts, and `work` is always its count.
#[derive(Default)]
pub(super) struct Budget {
    /// The count at which nothing is left; and, during a search, that at which it must end.
    empty_at: usize,
    limit: usize,
    /// The count when the last repair ended. The probe's other work is not charged.
    paused_at: usize,
    /// How many tokens have earned their steps, and how many came before the end of the last repair.
    tokens: usize,
    last_end: Option<usize>,
}

impl Budget {
    /// Starts on an error after so many tokens. Its search gets at most half of what is left, and little of the reserve
    /// if the last error was near, since more are then likely to follow. It gets `least` or nothing at all.
    pub(super) fn begin(&mut self, work: usize, tokens: usize, least: usize) {
        self.empty_at = match self.last_end {
            Some(_) => self.empty_at.saturating_add(work - self.paused_at).max(work.saturating_sub(MOST_DEBT)),
            None => work + FIRST_STEPS,
        };
        self.skip(self.last_end.map_or(0, |end| tokens.min(end + CLOSE_BY)));
        self.read(tokens);
        let worth = self
            .last_end
            .map_or(MOST_STEPS, |end| 2 * least + tokens.saturating_sub(end).saturating_mul(STEPS_TO_SPEND));
        let left = self.left(work);
        let worth = worth.max(left.saturating_sub(RESERVE));
        self.limit = work + if left < least { 0 } else { (left / 2).min(worth).min(MOST_STEPS).max(least) };
    }

    /// Gives the search a quarter of what is left, for one more kind of repair.
    pub(super) fn renew(&mut self, work: usize) {
        self.limit = work + self.left(work).min(FIRST_STEPS) / 4;
    }

    /// The parse goes on after so many tokens.
    pub(super) fn end(&mut self, work: usize, tokens: usize) {
        (self.paused_at, self.last_end) = (work, Some(tokens));
    }

    /// Notes that the tokens up to this number have been read, and fit. The search gets half of what they earn.
    pub(super) fn read(&mut self, tokens: usize) {
        self.limit = self.limit.saturating_add(self.earn(tokens, STEPS_PER_TOKEN) / 2);
    }

    /// The same for tokens that are skipped, or are close by an error.
    pub(super) fn skip(&mut self, tokens: usize) {
        self.earn(tokens, STEPS_PER_DAMAGED_TOKEN);
    }

    fn earn(&mut self, tokens: usize, rate: usize) -> usize {
        let steps = tokens.saturating_sub(self.tokens).saturating_mul(rate);
        (self.empty_at, self.tokens) = (self.empty_at.saturating_add(steps), self.tokens.max(tokens));
        steps
    }

    /// What is left for all repairs.
    pub(super) fn left(&self, work: usize) -> usize {
        self.empty_at.saturating_sub(work)
    }

    /// What is left for this search.
    pub(super) fn share(&self, work: usize) -> usize {
        self.limit.saturating_sub(work)
    }
}
