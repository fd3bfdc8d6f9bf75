//! The layer under the tiers: the cell, the array that holds one stack, and the links that hold several.

mod cell;
mod links;

pub(super) use cell::{Array, Cell, Value, Word};
pub(super) use links::{At, Links, StackId};
