//! The layer under the tiers: the cell, the array that holds one stack, and the links that hold several.

mod array;
mod cell;
mod links;

pub(super) use array::Array;
pub(super) use cell::{Cell, Value, Word};
pub(super) use links::{At, Links, StackId};
