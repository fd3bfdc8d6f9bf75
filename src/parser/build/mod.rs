//! What reductions make. Nothing outside this folder makes a node of a token or of a rule.
//!
//! | File | Builds for | Called by |
//! |---|---|---|
//! | `top` | The one stack that wins | `single`, and the recogniser once a fork is decided |
//! | `values` | A stack that may yet lose | The list and the graph; and `top`, for unusual rules |
//!
//! # Another kind of builder
//!
//! One that makes something other than a tree goes beside `top`. [`Top`] keeps the stack, and comes by a value in just
//! two places, `quick_value` and `reduce_slowly`: those are what it replaces. It sees the reductions and shifts of the
//! winner, in order, and needs to know nothing of forks or guards. It has these duties:
//!
//! - A token can turn out to be wrong until it is shifted, so side effects wait for `Top::shift`. For the end of input,
//!   which need not be shifted, they wait for [`Builder::finish`].
//! - The list, the graph and recovery take every value that is not raw for a node. So its values must be nodes to them,
//!   as by a node that holds one. What they have built comes back to the array in `Forks::end_token`, to be walked there.
//! - Recovery by skipping pops cells, whose values then reach no parent.

mod top;
mod values;

pub(super) use top::{Builder, Top};
pub(super) use values::{Values, node_of};
