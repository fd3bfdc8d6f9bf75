//! Syntax trees in C's layout, and their memory. The raw pointers to nodes are used here and nowhere else.
//!
//! A [`Node`] is a plain pointer with no lifetime. Its methods are sound because of one rule, which the crate keeps
//! and the C header asks of its users: a node is only used while its tree lives.
//!
//! C programs copy nodes and make their own. Of a node that may be one of those, only the fields that the header
//! declares are read, until the `directory` says that it is ours.
#![allow(unsafe_code)]

mod addresses;
mod blocks;
mod choices;
mod directory;
mod empties;
mod freeing;
pub(crate) mod layout;
mod lists;
mod loose;
mod make;
mod node;
mod owned;
mod print;
mod ranges;
mod readings;
mod store;
mod supply;
mod tentative;
mod walk;

pub(crate) use blocks::Allocator;
pub(crate) use empties::Twins;
pub(crate) use lists::CONTINUED;
pub(crate) use make::{Label, stand_in};
pub(crate) use node::{Bytes, Leaf, Node, Shape};
pub(crate) use owned::OwnedTree;
pub(crate) use print::write_line;
pub(crate) use ranges::Ranges;
pub(crate) use readings::Readings;
pub(crate) use store::{Store, User};
pub(crate) use walk::{Visit, Walk};
