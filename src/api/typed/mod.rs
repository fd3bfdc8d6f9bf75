//! What the modules that `gecko_macros::grammar!` generates have in common.

mod boxed;
#[doc(hidden)]
pub mod glue;
mod run;

pub use boxed::Boxed;
pub use run::{Context, Run};
