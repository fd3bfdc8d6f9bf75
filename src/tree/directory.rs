//! Says, by its address alone, whether a node that a C program shows us lies in the library's memory.
//!
//! Programs make nodes of their own and copy ours, and a node has no field to spare for a mark. Nor can a mark go in
//! its padding or behind it, since reading those is only safe once the node is known to be ours. `gp_node_range` gets
//! no handle, so the directory serves the whole process.
//!
//! A store lists its blocks only once that can matter: when it parses for C, from text or with labels, or when the arena
//! is off. So other parses of tokens into an arena, and all of Rust's, take no lock here, unless the process has made orphans.
//!
//! With `parse_free` NULL a tree outlives its store, and keeps its ranges. Its blocks are then *orphans*: they may still
//! hold that tree, or the program may have taken them back and put anything there.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, PoisonError, RwLock, RwLockWriteGuard};

use crate::support::addresses::Addresses;
use crate::support::memory::NoMemory;

#[derive(Default)]
pub(crate) struct Directory {
    /// The blocks that some store holds.
    held: Addresses,
    /// The blocks whose nodes have ranges, or whose names have labels; held or orphans.
    ranged: Addresses,
}

static DIRECTORY: LazyLock<RwLock<Directory>> = LazyLock::new(RwLock::default);

/// Whether there has ever been an orphan. A thread that is given an orphan's memory has synchronised with the one that
/// set this, through the program's allocator.
static HAS_ORPHANS: AtomicBool = AtomicBool::new(false);

impl Directory {
    /// Runs `look`, which must call no user code.
    pub(crate) fn with<T>(look: impl FnOnce(&Directory) -> T) -> T {
        look(&DIRECTORY.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn is_held(&self, address: usize) -> bool {
        self.held.contains(address)
    }

    pub(super) fn is_ranged(&self, address: usize) -> bool {
        self.ranged.contains(address)
    }

    pub(super) fn list(block: Range<usize>, is_ranged: bool) -> Result<(), NoMemory> {
        let Directory { held, ranged } = &mut *lock();
        held.insert_span(block.clone())?;
        if is_ranged { ranged.insert_span(block) } else { Ok(()) }
    }

    pub(crate) fn unlist(block: Range<usize>) {
        let Directory { held, ranged } = &mut *lock();
        held.remove_span(block.clone());
        ranged.remove_span(block);
    }

    /// Notes that a block will never be freed, and that its store has let go of it.
    pub(crate) fn orphan(block: Range<usize>, is_ranged: bool) {
        HAS_ORPHANS.fetch_or(is_ranged, Relaxed);
        lock().held.remove_span(block);
    }

    /// Notes that an allocator has just given us this block, which therefore is no orphan any more.
    #[inline]
    pub(super) fn reclaim(block: Range<usize>) {
        if HAS_ORPHANS.load(Relaxed) {
            Directory::unlist(block);
        }
    }
}

fn lock() -> RwLockWriteGuard<'static, Directory> {
    DIRECTORY.write().unwrap_or_else(PoisonError::into_inner)
}
