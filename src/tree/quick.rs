//! Makes leaves and small abstract nodes for the builder's inner loop, with one test for room and no call.

use std::ffi::c_char;

use super::draft::{Draft, Label};
use super::node::{Leaf, Node, head_size, node_size};
use super::store::Store;
use super::walk::prefetch;
use crate::tables::SMALL_NODE;

/// How far a store had got at some time.
pub(crate) struct Mark {
    next: *mut u8,
    count: usize,
}

impl Store {
    #[inline(always)]
    pub(crate) fn mark(&self) -> Mark {
        Mark { next: self.arena.next.get(), count: self.count() }
    }

    /// Takes back the nodes that were made since the mark.
    ///
    /// # Safety
    /// Only the methods of this file may have made them, and none may be used again.
    #[inline(always)]
    pub(crate) unsafe fn go_back_to(&self, mark: Mark) {
        self.arena.next.set(mark.next);
        self.count.set(mark.count);
    }

    /// Whether the current chunk has room for a leaf and a small node. With the arena off, there is no chunk.
    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.arena.next.get().addr() + node_size(0, true) + node_size(SMALL_NODE + 1, true)
            <= self.arena.end.get().addr()
    }

    /// Whether it has room for a node with this many children, and for each of those to be a new one without any.
    #[inline(always)]
    pub(crate) fn has_room_for(&self, children: usize) -> bool {
        self.arena.next.get().addr() + children * node_size(1, true) + node_size(children + 1, true)
            <= self.arena.end.get().addr()
    }

    /// # Safety
    /// There must be room, and a range exactly if the open tree's nodes have them.
    #[inline(always)]
    pub(crate) unsafe fn quick_leaf(&self, leaf: Leaf) -> Node {
        let is_ranged = leaf.range.is_some();
        debug_assert!(self.has_room_for(0) && is_ranged == self.kind().is_ranged);
        let place = self.arena.next.get();
        self.arena.next.set(place.wrapping_add(node_size(0, is_ranged)));
        // SAFETY: by the caller's promise.
        unsafe { self.write(place, Draft::leaf(leaf), is_ranged) }
    }

    /// Makes a node with `count` children, whose bits `fill` writes. It may write to all the slots of the largest small
    /// node, so that it needs no loop: those that this one does not have lie in the free part of the chunk.
    ///
    /// # Safety
    /// As for `quick_leaf`, though its children may have been made since there was room. The name must be one of the tree's,
    /// and `fill` must leave nodes in the first `count` slots, and write no others unless `has_room` held.
    #[inline(always)]
    pub(crate) unsafe fn quick_branch(&self, label: Label, count: usize, fill: impl FnOnce(*mut usize)) -> Node {
        let is_ranged = label.range.is_some();
        debug_assert!(is_ranged == self.kind().is_ranged);
        let place = self.arena.next.get();
        self.arena.next.set(place.wrapping_add(node_size(count + 1, is_ranged)));
        // A large tree is written to memory that is in no cache.
        prefetch(place.wrapping_add(2048));
        // SAFETY: by the caller's promise, and a node's bits have the layout of a pointer.
        unsafe {
            let slots = place.add(head_size(is_ranged)).cast::<usize>();
            fill(slots);
            slots.add(count).write(0);
            let name = self.names.get().cast::<c_char>().add(label.name as usize);
            self.write(place, Draft::branch(name, label.code, label.range, slots.cast(), count), is_ranged)
        }
    }
}
