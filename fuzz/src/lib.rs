//! The checks that the targets run. They live with the tests, which replay kept inputs through them.

#[path = "../../tests/support/fuzz/mod.rs"]
mod fuzz;

#[path = "../../tests/support"]
#[allow(dead_code, reason = "the tests use the rest")]
mod support {
    pub mod capi;
    pub mod case;
    pub mod checks;
    pub mod derivations;
    pub mod forest;
    pub mod grammar;
    pub mod sexp;
}

pub use fuzz::*;
