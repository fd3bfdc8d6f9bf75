//! What the tests and the fuzzers share. Only `capi` and `checks` know the C interface, and only `api` the Rust one.

#![allow(dead_code, reason = "the tests and each fuzzer use a part")]

pub mod api;
pub mod capi;
pub mod case;
pub mod checks;
pub mod derivations;
pub mod forest;
pub mod grammar;
pub mod prefixes;
pub mod sexp;
