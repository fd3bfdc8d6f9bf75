//! Every bound on the work of a check. They count steps and never time, so a grammar always gets the same report.

/// Steps for one pass over the tables. Each is about one look-up.
pub(super) const PASS: usize = 50_000_000;
/// Steps for all the searches of conflicts, and again for those of precedence.
pub(super) const ALL_SEARCHES: usize = 40_000_000;
/// The most of those that one finding may take. This also bounds the memory of a search.
const ONE_FINDING: usize = 1_000_000;
/// Pairs of a state and a terminal that are kept, and pairs of actions in them.
pub(super) const MOST_SITES: usize = 1_000_000;
/// Pairs of actions that are searched for the conflicts of a report, and warnings in it.
pub(super) const MOST_FINDINGS: usize = 1000;
/// Tokens in an example, and shifts and reductions in its derivation.
pub(super) const LONGEST_EXAMPLE: u64 = 1000;
pub(super) const LARGEST_DERIVATION: usize = 10_000;
/// Steps for all the searches of tokens that spell a longer one. Such a run has at most so many tokens, so many runs are
/// tried for each pattern, and so many sentences for each run.
#[cfg(feature = "lexer")]
pub(super) mod overlaps {
    pub(crate) const SEARCHES: usize = 8_000_000;
    pub(crate) const LONGEST_RUN: usize = 4;
    pub(crate) const MOST_RUNS: usize = 8;
    pub(crate) const SENTENCES: u8 = 30;
    /// The most tokens from a conflict to a run.
    pub(crate) const LONGEST_LEAD: usize = 6;
}

/// The steps that are left.
pub(super) struct Budget(pub(super) usize);

impl Budget {
    /// Takes some steps, or all that are left and fails.
    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(steps);
        (!self.is_spent()).then_some(())
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// Runs `work` on one of so many equal shares, and keeps what it leaves.
    pub(super) fn share<T>(&mut self, shares: usize, work: impl FnOnce(&mut Budget) -> T) -> T {
        let mut share = Budget((self.0 / shares).min(ONE_FINDING));
        self.0 -= share.0;
        let result = work(&mut share);
        self.0 += share.0;
        result
    }
}
