//! What reductions make. Nothing outside this folder makes a node of a token or of a rule.
//!
//! | File | Builds | For | Called by |
//! |---|---|---|---|
//! | `top` | The stack, and the tree | The one stack that wins | `single`, and the recogniser once a fork is decided |
//! | `values` | The tree | A stack that may yet lose | `derivation`; and `top`, for unusual rules |
//! | `log` | The steps for actions | The one stack that wins | `top` |
//! | `derivation` | What is to become such steps | A stack that may yet lose | The list and the graph |

mod derivation;
mod log;
mod top;
mod values;

pub(super) use derivation::{Reducer, is_second_chosen};
pub(super) use log::Log;
pub(super) use top::{Builder, Output, Top};
pub(super) use values::node_of;
