//! Syntax trees in C's layout, and their memory. The raw pointers to nodes are used here and nowhere else.
//!
//! A [`Node`] is a plain pointer with no lifetime. Its methods are sound because of one rule, which the crate keeps
//! and the C header asks of its users: a node is only used while the [`Store`] that made it still holds its tree.
#![allow(unsafe_code)]

mod blocks;
pub(crate) mod layout;
mod lists;
mod make;
mod node;
mod owned;
mod print;
mod ranges;
mod readings;
mod store;
mod tentative;
mod walk;

pub(crate) use blocks::Allocator;
pub(crate) use lists::{CONTINUED, Joiner};
pub(crate) use make::{Label, stand_in};
pub(crate) use node::{Bytes, Leaf, Node, Shape};
pub(crate) use owned::OwnedTree;
pub(crate) use print::write_line;
pub(crate) use readings::Readings;
pub(crate) use store::Store;
pub(crate) use walk::{Visit, Walk};
