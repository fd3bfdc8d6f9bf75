//! The engine. `docs/architecture.md` follows a token through it, and explains its words. *Classic* means as in the
//! original Gecko, whose results are kept down to the numbers of nodes and the order of callbacks.
//!
//! No file uses one in a row below its own.
//!
//! | Files | Job |
//! |---|---|
//! | `input/`, `meter`, `costs`, `report`, `calls/`, `host`, `text` | Tokens, and what the engine is given by whoever drives it |
//! | `stack/` | Cells, the array of one stack, and the links that several share |
//! | `actions`, `guards`, `order` | The parse table, the guards, and the order in which stacks take their actions |
//! | `ambiguities` | Where a text has several readings |
//! | `build/` | What reductions make |
//! | `logging`, `single` | Tier 1: one stack |
//! | `pass`, `recogniser/` | Tier 2: an automaton over states alone, which finds the winner of a fork |
//! | `list/`, `graph/`, `forks` | Tiers 3 and 4: real stacks, in a list or in a graph |
//! | `probe`, `site`, `context` | What would happen on other tokens, and reading a text by what the stacks can take |
//! | `recovery/` | Getting past an error |
//! | `engine/` | Passes each token to a tier |
//! | `session` | One parse after another: what the C and Rust interfaces call |

mod actions;
mod ambiguities;
mod build;
mod calls;
mod context;
mod costs;
mod engine;
mod forks;
mod graph;
mod guards;
mod host;
mod input;
mod list;
mod logging;
mod meter;
mod order;
mod pass;
mod probe;
mod recogniser;
mod recovery;
mod report;
mod session;
mod single;
mod site;
mod stack;
mod text;

pub(crate) use calls::{Effects, Kind as StepKind, Player, Receiver, Step};
pub(crate) use costs::{CostTable, Costs};
pub(crate) use engine::Parsed;
pub use host::{Choice, Recovery};
pub(crate) use host::{Host, Settings};
pub use input::{Operator, Operators};
pub(crate) use input::{Source, Token, Window};
pub(crate) use meter::Meter;
pub(crate) use report::{Edit, Report};
pub(crate) use session::{Owner, Session};
