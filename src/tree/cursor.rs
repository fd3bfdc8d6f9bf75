//! Makes leaves and small abstract nodes for the builder's inner loop, with one test for room and no call.

use std::ffi::c_char;
use std::ptr;

use super::draft::{Draft, Label};
use super::layout::TreeNode;
use super::node::{Leaf, Node, head_size, node_size};
use super::store::Store;
use super::walk::prefetch;

/// What making nodes changes in a store, taken out so that it can stay in registers.
pub(crate) struct Cursor {
    next: *mut u8,
    /// There is room for a node while `next` is below this.
    limit: usize,
    count: usize,
    names: *const c_char,
}

impl Store {
    #[inline(always)]
    pub(crate) fn cursor(&self) -> Cursor {
        let limit = self.arena.end.get().addr().saturating_sub(node_size(Cursor::CHILDREN + 1, true));
        Cursor { next: self.arena.next.get(), limit, count: self.count.get(), names: self.names.get().cast() }
    }

    /// # Safety
    /// The cursor must be this store's, which must not have been used since.
    #[inline(always)]
    pub(crate) unsafe fn resume(&self, cursor: &Cursor) {
        debug_assert!(self.arena.next.get() <= cursor.next && cursor.next <= self.arena.end.get());
        self.arena.next.set(cursor.next);
        self.count.set(cursor.count);
    }
}

impl Cursor {
    /// The most children of a small node. So many are copied whether it has them or not, since a loop of unknown length
    /// would be mispredicted.
    pub(crate) const CHILDREN: usize = crate::tables::SMALL_NODE;

    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.next.addr() < self.limit
    }

    /// As [`Store::skip`].
    #[inline(always)]
    pub(crate) fn skip(&mut self, numbers: usize) {
        self.count = self.count.wrapping_add(numbers);
    }

    /// # Safety
    /// There must be room, and the store must not have been used since the cursor was taken. There must be a range
    /// exactly if the open tree's nodes have them.
    #[inline(always)]
    pub(crate) unsafe fn leaf(&mut self, leaf: Leaf) -> Node {
        // SAFETY: by the caller's promise.
        unsafe { self.write(Draft::leaf(leaf), 0, leaf.range.is_some()) }
    }

    /// Makes a node whose children have the first `count` of these bits.
    ///
    /// # Safety
    /// As for `leaf`. The name must be one of the tree's, and there must be `count` nodes in `children`.
    #[inline(always)]
    pub(crate) unsafe fn branch(&mut self, label: Label, count: usize, children: [usize; Self::CHILDREN]) -> Node {
        debug_assert!(count <= Self::CHILDREN);
        // A large tree is written to memory that is in no cache.
        prefetch(self.next.wrapping_add(2048));
        // SAFETY: by the caller's promise. What is written past the node lies in the free part of the chunk.
        unsafe {
            let slots = self.next.add(head_size(label.range.is_some())).cast::<*mut TreeNode>();
            slots.cast::<[usize; Self::CHILDREN]>().write(children);
            slots.add(count).write(ptr::null_mut());
            let draft = Draft::branch(self.names.add(label.name as usize), label.code, label.range, slots, count);
            self.write(draft, count + 1, label.range.is_some())
        }
    }

    /// # Safety
    /// As for `leaf`.
    #[inline(always)]
    unsafe fn write(&mut self, draft: Draft, slots: usize, is_ranged: bool) -> Node {
        debug_assert!(self.has_room());
        let place = self.next;
        self.next = place.wrapping_add(node_size(slots, is_ranged));
        self.skip(1);
        // SAFETY: by the caller's promise.
        unsafe { draft.write(place, self.count, is_ranged) }
    }
}
