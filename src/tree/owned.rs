//! Trees for Rust code, which can only read them. Each has memory of its own.

use std::ptr;

use super::blocks::{Holding, free};
use super::node::Node;
use super::readings::Readings;
use super::store::{Store, TreeKind};
use crate::error::Fault;
use crate::support::addresses::WORD;

pub(crate) struct OwnedTree {
    root: Node,
    /// Chunks from `malloc`, which have no other holder.
    holding: Holding,
}

// SAFETY: nothing is done with the chunks until they are dropped, and `free` serves any thread.
unsafe impl Send for OwnedTree {}
// SAFETY: as above.
unsafe impl Sync for OwnedTree {}

impl Drop for OwnedTree {
    fn drop(&mut self) {
        while let Some(block) = self.holding.next_to_free() {
            // SAFETY: a store for Rust uses `malloc`, and nothing holds the block any more.
            unsafe { free(block.start().cast()) };
        }
    }
}

impl OwnedTree {
    /// Closes the open tree of `store`.
    ///
    /// # Safety
    /// The store must be one for Rust, and `root` a node of that tree.
    pub(crate) unsafe fn close(store: &Store, root: Node) -> Result<Self, Fault> {
        let memory = store.close(root)?.ok_or(Fault::NoTreeMemory)?;
        store.arena.leave_chunk();
        assert!(memory.holding.blocks().all(|block| block.holders() == 1));
        Ok(OwnedTree { root, holding: memory.holding })
    }

    pub(crate) fn root(&self) -> Node {
        self.root
    }

    /// A copy of reading `number` of this forest, or `None` if there are not that many.
    pub(crate) fn reading(&self, readings: &Readings, number: u64) -> Result<Option<Self>, Fault> {
        if number >= readings.count() {
            return Ok(None);
        }
        // SAFETY: the nodes are used only through the tree that is returned.
        let store = unsafe { Store::for_rust() };
        // SAFETY: the names are a pool of C strings, and are copied into the tree's own memory before any is used.
        let open = |names: &[u8], kind: TreeKind| unsafe {
            store.open(&[], kind)?;
            let copy = store.arena.take((names.len() + 1).next_multiple_of(WORD))?;
            ptr::copy_nonoverlapping(names.as_ptr(), copy, names.len());
            store.names.set(ptr::slice_from_raw_parts(copy, names.len()));
            Ok(())
        };
        let root = readings.copy(self.root, number, &store, open)?;
        // SAFETY: the copy was made in this store.
        unsafe { OwnedTree::close(&store, root) }.map(Some)
    }
}
