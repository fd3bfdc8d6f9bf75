//! Getting past a syntax error.

mod nearest;
mod repair;
mod skip;

pub(crate) use repair::{CostTable, Costs};
pub(super) use repair::{Repair, Repaired, Site};
pub(super) use skip::Skip;
