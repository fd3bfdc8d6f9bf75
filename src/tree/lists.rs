//! Flat lists, built in linear time.
//!
//! With one stack, a list has one owner, and grows in place. With several, each new item makes a *piece*: a node of two
//! children, the list so far and the item. Pieces are joined when the parse ends. A piece stays only in a forest, where
//! the list so far is a choice.

use std::ptr;

use super::node::{Bytes, Node, head_size};
use super::store::Store;
use super::walk::Walk;
use crate::error::Fault;
use crate::support::addresses::WORD;
use crate::support::memory::Grow;

/// The `aux` of a piece: a list whose first child is not an item, but stands for the items before the others.
pub(crate) const CONTINUED: i32 = -3;

/// The name of every piece. Its address is what marks one, since a user's own nodes can have the same name and code.
/// As in a pool of names, an empty one follows.
static PIECE: [u8; 6] = *b"list\0\0";

impl Node {
    pub(crate) fn is_continued(self) -> bool {
        self.name_pointer() == PIECE.as_ptr().cast() && self.aux() == CONTINUED
    }

    /// The list that a piece continues, unless that is a choice or whatever else a merge function has put there.
    fn continues(self) -> Option<Node> {
        self.children().next().filter(|before| self.is_continued() && before.name() == Some(c"list"))
    }
}

/// How far a list reached at some time.
pub(crate) struct ListEnd {
    list: Node,
    count: usize,
    range: Option<Bytes>,
}

impl Store {
    /// Makes a piece. Its first child is the list so far.
    pub(crate) fn piece(&self, range: Option<Bytes>, children: &[Node]) -> Result<Node, Fault> {
        self.has_pieces.set(true);
        self.named_branch(PIECE.as_ptr().cast(), CONTINUED, range, children)
    }

    /// Adds an item to a list, and returns the list, which then covers `range`.
    ///
    /// # Safety
    /// `list` must be an abstract node of the open tree that nothing else holds, and that no user code has seen.
    #[inline]
    pub(crate) unsafe fn append(&self, list: Node, item: Node, range: Option<Bytes>) -> Result<Node, Fault> {
        // A loose array must be a whole block, so it has nowhere to keep a capacity.
        if self.kind().is_loose {
            return self.numbered_as(list, || self.piece(range, &[list, item]));
        }
        let (node, count) = (list.as_ptr(), list.child_count());
        // SAFETY: by the caller's promise. The children lie right behind the node, and have no room to spare; or in an
        // array from `widen`, which has its capacity two words before it.
        unsafe {
            let children = (*node).val.anode.children;
            let is_behind = children.addr() == node.addr() + head_size(self.kind().is_ranged);
            if is_behind || children.cast::<usize>().sub(2).read() == count {
                self.widen(list)?;
            }
            let anode = &mut (*node).val.anode;
            anode.children.add(count).write(item.as_ptr());
            anode.children.add(count + 1).write(ptr::null_mut());
            anode.children_num += 1;
            if self.kind().is_ranged {
                list.set_range(range);
            }
        }
        Ok(list)
    }

    /// Moves a list's items to an array with room for twice as many.
    ///
    /// # Safety
    /// As for `append`.
    #[inline(never)]
    unsafe fn widen(&self, list: Node) -> Result<(), Fault> {
        let capacity = 2 * list.child_count() + 2;
        i32::try_from(capacity).map_err(|_| Fault::NoTreeMemory)?;
        let block = self.arena.take((capacity + 3) * WORD)?.cast::<usize>();
        // SAFETY: the block has room for two words, the capacity and a terminator, and the node is an abstract one.
        unsafe {
            block.write(capacity);
            block.add(1).write(if self.kind().is_ranged { list.as_origin() } else { 0 });
            let anode = &mut (*list.as_ptr()).val.anode;
            ptr::copy_nonoverlapping(anode.children, block.add(2).cast(), anode.children_num as usize + 1);
            anode.children = block.add(2).cast();
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn end_of(&self, list: Node) -> ListEnd {
        ListEnd { list, count: list.child_count(), range: self.ranges().extent(list) }
    }

    /// Undoes `append`.
    ///
    /// # Safety
    /// The list must be in the open tree, and nothing else must have changed it.
    pub(crate) unsafe fn cut_back(&self, ListEnd { list, count, range }: ListEnd) {
        if count < list.child_count() {
            // SAFETY: only an abstract node was appended to, and the slot is one of its own.
            unsafe {
                if self.kind().is_ranged {
                    list.set_range(range);
                }
                let anode = &mut (*list.as_ptr()).val.anode;
                anode.children_num = count as i32;
                anode.children.add(count).write(ptr::null_mut());
            }
        }
    }

    /// Joins the pieces of each list under `root`. `items` is scratch space.
    #[inline]
    pub(crate) fn join_lists(&self, root: Node, walk: &mut Walk, items: &mut Vec<Node>) -> Result<(), Fault> {
        if self.has_pieces.take() { self.join_pieces(root, walk, items) } else { Ok(()) }
    }

    /// The same without a walk over the tree, where that can be done. No node may have two parents.
    #[inline(always)]
    pub(crate) fn join_confirmed(&self, items: &mut Vec<Node>) -> Result<(), Fault> {
        if self.has_pieces.get() { self.join_noted(items) } else { Ok(()) }
    }

    fn join_noted(&self, items: &mut Vec<Node>) -> Result<(), Fault> {
        let kind = self.kind();
        if self.has_twins.get() || kind.is_shown || kind.is_loose {
            return Ok(());
        }
        // Each piece comes after those that it continues. Joining it takes their marks away.
        let next = || self.tentative.borrow_mut().pieces.pop();
        while let Some(list) = next() {
            self.join(list, items, true)?;
        }
        self.has_pieces.set(false);
        Ok(())
    }

    fn join_pieces(&self, root: Node, walk: &mut Walk, items: &mut Vec<Node>) -> Result<(), Fault> {
        walk.start(root)?;
        while let Some(list) = walk.next(false).map(|visit| visit.node) {
            self.join(list, items, false)?;
            walk.descend(list)?;
        }
        Ok(())
    }

    /// Makes a piece the whole list that it ends. If it `is_alone` in holding the others, they cease to be pieces.
    #[inline(always)]
    fn join(&self, list: Node, items: &mut Vec<Node>, is_alone: bool) -> Result<(), Fault> {
        let mut piece = list;
        items.clear();
        while let Some(before) = piece.continues() {
            items.try_extend((1..piece.child_count()).rev().filter_map(|index| piece.child(index)))?;
            if is_alone {
                // SAFETY: a piece is a node of the open tree.
                unsafe { (*piece.as_ptr()).aux = -1 };
            }
            piece = before;
        }
        if piece == list {
            return Ok(());
        }
        items.try_extend(piece.children().rev())?;
        items.reverse();
        let whole = self.numbered_as(list, || self.branch_like(piece, self.ranges().extent(list), items))?;
        if self.kind().is_loose {
            // The array that `list` is about to lose will be freed through a copy of it.
            let (place, _) = self.loose.take(&self.arena, None, 0)?;
            // SAFETY: the block is new and has the size of a node, and `list` is alive.
            unsafe { ptr::copy_nonoverlapping(list.as_ptr(), place.cast(), 1) };
        }
        // Parents point to `list`, so that must become the whole list.
        // SAFETY: both nodes are alive, and are not the same.
        unsafe { ptr::copy_nonoverlapping(whole.as_ptr(), list.as_ptr(), 1) };
        Ok(())
    }
}
