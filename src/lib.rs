//! A GLR parser for any context-free grammar, given at run time.

mod capi;
mod description;
mod error;
mod grammar;
mod limits;
mod parser;
mod support;
mod tables;
mod tree;
