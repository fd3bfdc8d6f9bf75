//! What reductions make. Nothing outside this folder makes a node of a token or of a rule.
//!
//! | File | Builds for | Called by |
//! |---|---|---|
//! | `top` | The one stack that wins | `single`, and the recogniser once a fork is decided |
//! | `values` | A stack that may yet lose | The list and the graph; and `top`, for unusual rules |
//!
//! A builder of something other than a tree goes beside `top`, with the methods of [`Top`]. It is told the reductions
//! and shifts of the winner, in order, and needs to know nothing of forks or guards. Until a shift, it must be able to
//! take back the reductions since the last, so one that has side effects holds those back. The list and the graph
//! leave nodes in the array; such a builder would walk those when `Forks::end_token` gives the array back.

mod top;
mod values;

pub(super) use top::{Builder, Top};
pub(super) use values::{Values, node_of};
