//! The builder: what reductions make. Nothing outside this folder makes a node of a token or of a rule.
//!
//! | File | Takes | From |
//! |---|---|---|
//! | `tree` | The steps of the one stack that won, in batches | The recogniser |
//! | `values` | One reduction, of a stack that may yet lose | The list and the graph; and `tree`, for unusual steps |
//!
//! A builder of something other than a tree goes beside `tree`. It is given a [`Script`](super::script::Script)
//! in `Engine::build`, and needs to know nothing of forks, guards or errors.

mod tree;
mod values;

pub(super) use tree::TreeBuilder;
pub(super) use values::{Values, node_of};
