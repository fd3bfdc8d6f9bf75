//! The costs of edits, and every number that bounds a repair. All of them count steps or tokens, never time.

use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory, collected};

/// What it costs to insert and to delete a token. A repair looks for the lowest sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Costs {
    /// `None` forbids inserting it.
    pub(crate) insert: Option<u16>,
    pub(crate) delete: u16,
}

/// The costs of the terminals up to the last that has been given any.
#[derive(Clone, Debug, Default)]
pub(crate) struct CostTable(Vec<Costs>);

impl CostTable {
    const DEFAULT: Costs = Costs { insert: Some(1), delete: 1 };

    pub(crate) fn get(&self, terminal: Terminal) -> Costs {
        self.0.get(terminal.index()).copied().unwrap_or(Self::DEFAULT)
    }

    pub(crate) fn set(&mut self, terminal: Terminal, costs: Costs) -> Result<(), NoMemory> {
        self.0.try_resize(self.0.len().max(terminal.index() + 1), Self::DEFAULT)?;
        self.0[terminal.index()] = costs;
        Ok(())
    }

    pub(crate) fn try_clone(&self) -> Result<Self, NoMemory> {
        collected(self.0.iter().copied()).map(CostTable)
    }
}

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
