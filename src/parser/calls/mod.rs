//! The calls of a program's actions, which make its own values in place of a tree.
//!
//! The engine never holds such a value. It writes *steps* to a log (`build/log.rs`), where they can still be taken back.
//! Once they are final, its host plays them on a stack of values.
//!
//! | File | Job |
//! |---|---|
//! | `effects` | What each token and each rule does to that stack, worked out from the grammar |
//! | `step` | One entry of the log |
//! | `player` | The stack, and the calls |

mod effects;
mod player;
mod step;

pub(crate) use effects::Effects;
pub(crate) use player::{Player, Receiver};
pub(crate) use step::{Kind, Step};
