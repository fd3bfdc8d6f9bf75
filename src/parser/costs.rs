//! What a repair pays for its edits, as the program has set it.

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
