//! Makes a leaf, a small abstract node or nothing at all, by the same stores and with no branch.
//!
//! The two kinds of node have the same layout, word for word. So all the words of the larger one are written at the
//! free end of the chunk, and the end then moves past as many as the node really has.

use std::hint::select_unpredictable;
use std::mem::offset_of;

use super::addresses::WORD;
use super::layout::{Anode, NodeType, Term, TreeNode};
use super::node::{Bytes, NODE, RANGE, head_size, node_size};
use super::store::Store;
use super::walk::prefetch;

const _: () = assert!(offset_of!(Term, code) == offset_of!(Anode, children_num));
const _: () = assert!(offset_of!(Term, attr) == offset_of!(Anode, name));

/// What is known of a node before its place and its children are.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Stamp {
    kind: NodeType,
    aux: i32,
    /// A leaf's code, or the number of children.
    number: i32,
    /// An offset into the tree's names.
    name: u32,
    /// Distances from the node: of what its last word points to, of the NULL after its children, and of its end.
    link: u8,
    null: u8,
    size: u8,
}

impl Stamp {
    /// The most children that a stamp can have. Each costs time in every stamp, and few nodes have more.
    pub(crate) const CHILDREN: usize = 3;
    /// The most bytes that are written.
    const ROOM: usize = node_size(Self::CHILDREN + 1, true);

    pub(crate) const NOTHING: Stamp =
        Stamp { kind: NodeType::Nil, aux: -1, number: 0, name: 0, link: 0, null: head_size(true) as u8, size: 0 };

    /// The last word of a leaf is its origin: its own address, made odd.
    pub(crate) fn leaf(code: i32, is_ranged: bool) -> Stamp {
        Stamp { kind: NodeType::Term, number: code, link: 1, size: node_size(0, is_ranged) as u8, ..Stamp::NOTHING }
    }

    pub(crate) fn branch(name: u32, aux: i32, children: u32, is_ranged: bool) -> Stamp {
        assert!(children as usize <= Self::CHILDREN);
        let size = node_size(children as usize + 1, is_ranged) as u8;
        let link = head_size(is_ranged) as u8;
        Stamp { kind: NodeType::Anode, aux, number: children as i32, name, link, null: size - WORD as u8, size }
    }

    #[inline(always)]
    pub(crate) fn makes_node(&self) -> bool {
        self.size != 0
    }

    #[inline(always)]
    pub(crate) fn is_leaf(&self) -> bool {
        self.link == 1
    }
}

/// What stamping changes in a store, taken out so that it can stay in registers.
pub(crate) struct Cursor {
    next: *mut u8,
    /// There is room for a stamp while `next` is below this.
    limit: usize,
    count: usize,
    names: *const u8,
}

impl Store {
    #[inline(always)]
    pub(crate) fn cursor(&self) -> Cursor {
        let limit = self.arena.end.get().addr().saturating_sub(Stamp::ROOM);
        Cursor { next: self.arena.next.get(), limit, count: self.count.get(), names: self.names.get().cast() }
    }

    /// # Safety
    /// The cursor must be this store's, which must not have been used since.
    #[inline(always)]
    pub(crate) unsafe fn resume(&self, cursor: Cursor) {
        debug_assert!(self.arena.next.get() <= cursor.next && cursor.next <= self.arena.end.get());
        self.arena.next.set(cursor.next);
        self.count.set(cursor.count);
    }
}

impl Cursor {
    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.next.addr() < self.limit
    }

    /// Uses up numbers. A node gets the last one that was used.
    #[inline(always)]
    pub(crate) fn skip(&mut self, numbers: usize) {
        self.count = self.count.wrapping_add(numbers);
    }

    /// Returns the bits of the new node; or the first of `values`, if the stamp makes none.
    ///
    /// # Safety
    /// There must be room, and the store must not have been used since the cursor was taken. The stamp and `range` must
    /// be for the kind of tree that is open. The values must be the attribute of a leaf, or the bits of the children.
    #[inline(always)]
    pub(crate) unsafe fn stamp(
        &mut self,
        stamp: &Stamp,
        values: [usize; Stamp::CHILDREN],
        range: Option<Bytes>,
    ) -> usize {
        debug_assert!(self.has_room());
        let place = self.next;
        let node = place.cast::<TreeNode>();
        let name = self.names.wrapping_add(stamp.name as usize).expose_provenance();
        // SAFETY: all of this lies within `Stamp::ROOM`, and the chunk's free end is aligned.
        unsafe {
            (*node).r#type = stamp.kind;
            (*node).aux = stamp.aux;
            (*node).num = self.count;
            let anode = &raw mut (*node).val.anode;
            (*anode).children_num = stamp.number;
            (&raw mut (*anode).name).cast::<usize>().write(select_unpredictable(stamp.is_leaf(), values[0], name));
            (*anode).children = place.add(stamp.link.into()).cast();
            if let Some(range) = range {
                place.add(NODE).cast::<Bytes>().write(range);
                place.add(NODE + RANGE).cast::<usize>().write(place.expose_provenance() | 1);
            }
            place.add(head_size(range.is_some())).cast::<[usize; Stamp::CHILDREN]>().write(values);
            place.add(stamp.null.into()).cast::<usize>().write(0);
            self.next = place.add(stamp.size.into());
        }
        // A large tree is written to memory that is in no cache.
        prefetch(place.wrapping_add(2048));
        select_unpredictable(stamp.makes_node(), place.expose_provenance(), values[0])
    }
}
