//! The C interface: argument conversion and output, and no parsing logic.
//!
//! Every function takes a handle that is NULL or came from `gp_create_grammar`, and pointers that are NULL or as the
//! header describes. Callbacks may call back in, throw, or `longjmp`, so the functions reach the handle through shared
//! references, keep whatever they allocate in it, and borrow none of its parts across a callback that can use them.
#![allow(unsafe_code)]

mod codes;
mod debug;
mod errors;
mod ext;
mod ffi;
mod handle;
mod listing;
mod load;
mod parse;
mod registry;
mod settings;
mod trees;
mod walks;
