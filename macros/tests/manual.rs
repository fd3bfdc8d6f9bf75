//! Runs the Rust examples in the pages on actions and the macro.
#![cfg(doctest)]

#[doc = include_str!("../src/grammar.md")]
struct Reference;
