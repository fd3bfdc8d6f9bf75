//! Runs the Rust examples in the pages on actions and the macro.
#![cfg(doctest)]

#[doc = include_str!("../src/grammar.md")]
struct Reference;

#[doc = include_str!("../../docs/actions.md")]
struct Actions;

#[doc = include_str!("../../docs/macro.md")]
struct Macro;
