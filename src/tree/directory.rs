//! Says, by its address alone, whether a node that a C program shows us lies in the library's memory.
//!
//! Programs make nodes of their own and copy ours, and a node has no field to spare for a mark. Nor can a mark go in
//! its padding or behind it, since reading those is only safe once the node is known to be ours. `gp_node_range` gets
//! no handle, so the directory serves the whole process.
//!
//! A store lists its blocks only once that can matter: when it parses text for C, or when the arena is off. So parses
//! of tokens into an arena, and all of Rust's, never come here.

use std::ops::Range;
use std::sync::{LazyLock, PoisonError, RwLock};

use super::addresses::Addresses;
use crate::support::memory::NoMemory;

#[derive(Default)]
pub(super) struct Directory {
    /// The blocks whose nodes have ranges, and the others.
    ranged: Addresses,
    plain: Addresses,
}

static DIRECTORY: LazyLock<RwLock<Directory>> = LazyLock::new(RwLock::default);

impl Directory {
    /// Runs `look`, which must call no user code.
    pub(super) fn with<T>(look: impl FnOnce(&Directory) -> T) -> T {
        look(&DIRECTORY.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn has(&self, address: usize) -> bool {
        self.ranged.contains(address) || self.plain.contains(address)
    }

    pub(super) fn has_ranged(&self, address: usize) -> bool {
        self.ranged.contains(address)
    }

    pub(super) fn list(block: Range<usize>, is_ranged: bool) -> Result<(), NoMemory> {
        let Directory { ranged, plain } = &mut *DIRECTORY.write().unwrap_or_else(PoisonError::into_inner);
        let (right, wrong) = if is_ranged { (ranged, plain) } else { (plain, ranged) };
        // A block that is never freed stays listed, and a program with a pool then hands its memory out again.
        wrong.remove_span(block.clone());
        right.insert_span(block.clone()).inspect_err(|_| right.remove_span(block))
    }

    pub(super) fn unlist(block: Range<usize>) {
        let Directory { ranged, plain } = &mut *DIRECTORY.write().unwrap_or_else(PoisonError::into_inner);
        ranged.remove_span(block.clone());
        plain.remove_span(block);
    }
}
