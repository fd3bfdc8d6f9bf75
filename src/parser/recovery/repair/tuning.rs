//! Every number that bounds a repair. All of them count steps or tokens, never time.

/// A repair works if this many tokens in a row fit after it.
pub(super) const IN_A_ROW: usize = 3;
/// Repairs that work are ranked by how far the parse then gets, up to this many tokens past the error.
pub(super) const HORIZON: usize = 250;
/// If no cheapest repair gets that far, those that cost up to this much more are tried.
pub(super) const EXTRA_COST: u32 = 3;
/// Such a repair must get further by this many tokens for each unit of cost, or reach the horizon.
pub(super) const TOKENS_PER_COST: usize = 8;
/// The most steps that the search may take at one error.
pub(super) const SEARCH_STEPS: usize = 100_000;
/// How many of the best repairs are offered to guards that refuse them.
pub(super) const MOST_ATTEMPTS: usize = 8;
/// When the search fails, tokens are skipped until they fit after at most this many that close what is open, found in
/// this many steps.
pub(super) const MOST_CLOSERS: usize = 16;
pub(super) const CLOSER_STEPS: usize = 1000;
/// A completion may have this many tokens, and this many more for each cell on the stack. A grammar's shortest
/// sentence can be exponentially long.
pub(super) const LONGEST_COMPLETION: (usize, usize) = (100_000, 100);
