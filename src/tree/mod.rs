//! Syntax trees in C's layout, and their memory.
//!
//! A [`Node`] is a plain pointer with no lifetime. Its methods are sound because of one rule: a node is only used while
//! its tree lives. Whoever makes a [`Store`] or collects in one promises that, and the C header asks it of its users.
//!
//! C programs copy nodes and make their own. Of a node that may be one of those, only the fields that the header
//! declares are read, until the `directory` says that it is ours.
#![allow(unsafe_code)]

mod arena;
mod blocks;
mod derivations;
mod directory;
mod draft;
mod empties;
mod labels;
pub(crate) mod layout;
mod lists;
mod loose;
mod node;
mod owned;
mod quick;
mod ranges;
mod readings;
mod store;
mod tentative;
mod walk;

pub(crate) use arena::TreeMemory;
pub(crate) use blocks::{Allocator, Block, FreeFn, Holding};
pub(crate) use directory::Directory;
pub(crate) use draft::Label;
pub(crate) use empties::Twins;
pub(crate) use labels::Labels;
pub(crate) use lists::{CONTINUED, ListEnd};
pub(crate) use node::{Bytes, Leaf, Node, Shape, logged, node_size, stand_in};
pub(crate) use owned::OwnedTree;
pub(crate) use ranges::Ranges;
pub(crate) use readings::Readings;
pub(crate) use store::{Store, TreeKind};
pub(crate) use walk::{Visit, Walk};
