//! Every number that bounds a repair. All of them count steps or tokens, never time.

/// A repair works if this many tokens in a row fit after it.
pub(super) const IN_A_ROW: usize = 3;
/// After skipping or closing much, this many must.
pub(super) const IN_STEP: usize = 24;
/// Repairs that work are ranked by how far the parse then gets, up to this many tokens past the error.
pub(super) const HORIZON: usize = 250;
/// A text need not wait in a buffer, so there they are followed this far. They can begin as far before the error.
pub(super) const TEXT_HORIZON: usize = 10_000;
/// A closer can be lost long before that shows, so at a closer or at the end they can begin this far before.
pub(super) const CLOSER_BACK: usize = 50_000;
/// If no cheapest repair gets to the horizon, those that cost up to this much more are tried.
pub(super) const EXTRA_COST: u32 = 3;
/// Such a repair must get further by this many tokens for each unit of cost, or reach the horizon.
pub(super) const TOKENS_PER_COST: usize = 8;

/// The steps that all the repairs of an input may take: so many at first, and so many more for each token that is read.
pub(super) const FIRST_STEPS: usize = 400_000;
pub(super) const STEPS_PER_TOKEN: usize = 40;
/// Tokens that are skipped earn less, and so do this many after a repair. Where all is wrong, searching does no good.
pub(super) const STEPS_PER_DAMAGED_TOKEN: usize = 8;
pub(super) const CLOSE_BY: usize = 16;
/// Of the last so many steps, one search may take only so many for each token since the error before.
pub(super) const RESERVE: usize = 150_000;
pub(super) const STEPS_TO_SPEND: usize = 300;
/// The most that one search may take of those that were saved up.
pub(super) const MOST_STEPS: usize = 2_000_000;
/// Work that has begun is finished, and skipping goes on without steps. The debt for that is forgiven beyond this.
pub(super) const MOST_DEBT: usize = 50_000;
/// So many repairs are remembered, to be tried first when steps are short.
pub(super) const REMEMBERED: usize = 4;
/// Trying each terminal once takes about this many for each, and going over a token again about this many.
pub(super) const STEPS_PER_TERMINAL: usize = 30;
pub(super) const STEPS_TO_REPLAY: usize = 8;

/// In a text, any edit is tried at so many tokens before the error, and at the starts of so many phrases on the stack.
pub(super) const TOKENS_BACK: usize = 4;
pub(super) const PHRASES_BACK: usize = 6;
/// The closers of so many open pairs are tried after their openers.
pub(super) const PAIRS_BACK: usize = 2;
/// That is at this many tokens. As far before the error, strings may lack their quote, and phrases may be deleted.
pub(super) const NEAR: usize = 64;
/// So many suspects that work at the error are compared, however few steps are left.
pub(super) const LEAST_SUSPECTS: usize = 4;
/// How many of the best repairs are offered to guards that refuse them.
pub(super) const MOST_ATTEMPTS: usize = 8;
/// When the search fails, tokens are skipped until they fit after at most this many that close what is open, found in
/// this many steps.
pub(super) const MOST_CLOSERS: usize = 16;
pub(super) const CLOSER_STEPS: usize = 1000;
/// A completion may have this many tokens, and this many more for each cell on the stack. A grammar's shortest
/// sentence can be exponentially long.
pub(super) const LONGEST_COMPLETION: (usize, usize) = (100_000, 100);
