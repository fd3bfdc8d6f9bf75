//! The tests of the macro, as one program.

mod errors;
mod examples;
mod outside;
mod random;
mod shapes;
mod values;

#[path = "../../tests/support"]
#[allow(dead_code, reason = "other tests use the rest")]
mod support {
    pub mod grammar;
    #[path = "fuzz/rules/model.rs"]
    pub mod model;
    pub mod tutorial;
}
