//! Flat lists, built in linear time.
//!
//! With one stack, a list has one owner, and grows in place. With several, each new item makes a *piece*: a node of two
//! children, the list so far and the item. Pieces are joined when the parse ends. A piece stays only in a forest, where
//! the list so far is a choice.

use std::ptr;

use super::addresses::WORD;
use super::make::head_size;
use super::node::{Bytes, Node};
use super::store::Store;
use super::walk::Walk;
use crate::error::Fault;
use crate::support::memory::Grow;

/// The `aux` of a piece: a list whose first child is not an item, but stands for the items before the others.
pub(crate) const CONTINUED: i32 = -3;

/// The name of every piece. Its address is what marks one, since a user's own nodes can have the same name and code.
static PIECE: [u8; 5] = *b"list\0";

impl Node {
    pub(crate) fn is_continued(self) -> bool {
        self.name_pointer() == PIECE.as_ptr().cast() && self.aux() == CONTINUED
    }

    /// The list that a piece continues, unless that is a choice or whatever else a merge function has put there.
    fn continues(self) -> Option<Node> {
        self.children().next().filter(|before| self.is_continued() && before.name() == Some(c"list"))
    }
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
        if self.is_loose.get() {
            return Ok(self.numbered_as(self.piece(range, &[list, item])?, list));
        }
        let (node, count) = (list.as_ptr(), list.slots().len());
        // SAFETY: by the caller's promise. The children lie right behind the node, and have no room to spare; or in an
        // array from `widen`, which has its capacity two words before it.
        unsafe {
            let children = (*node).val.anode.children;
            let is_behind = children.addr() == node.addr() + head_size(self.is_ranged.get());
            if is_behind || children.cast::<usize>().sub(2).read() == count {
                self.widen(list)?;
            }
            let anode = &mut (*node).val.anode;
            anode.children.add(count).write(item.as_ptr());
            anode.children.add(count + 1).write(ptr::null_mut());
            anode.children_num += 1;
            if self.is_ranged.get() {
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
        let capacity = 2 * list.slots().len() + 2;
        i32::try_from(capacity).map_err(|_| Fault::NoTreeMemory)?;
        let block = self.take((capacity + 3) * WORD)?.cast::<usize>();
        // SAFETY: the block has room for two words, the capacity and a terminator, and the node is an abstract one.
        unsafe {
            block.write(capacity);
            block.add(1).write(if self.is_ranged.get() { list.as_origin() } else { 0 });
            let anode = &mut (*list.as_ptr()).val.anode;
            ptr::copy_nonoverlapping(anode.children, block.add(2).cast(), anode.children_num as usize + 1);
            anode.children = block.add(2).cast();
        }
        Ok(())
    }

    /// Undoes `append`: cuts a list down to `count` items, which end at the offset `end` if they are from text.
    pub(crate) fn truncate(&self, list: Node, count: usize, end: u32) {
        if count < list.slots().len() {
            // SAFETY: only an abstract node of the open tree was appended to, and the slot is one of its own.
            unsafe {
                if let Some([start, _]) = self.ranges().extent(list) {
                    list.set_range(Some([start, end.max(start)]));
                }
                let anode = &mut (*list.as_ptr()).val.anode;
                anode.children_num = count as i32;
                anode.children.add(count).write(ptr::null_mut());
            }
        }
    }

    /// Joins the pieces of each list under `root`. `items` is scratch space.
    pub(crate) fn join_lists(&self, root: Node, walk: &mut Walk, items: &mut Vec<Node>) -> Result<(), Fault> {
        if !self.has_pieces.take() {
            return Ok(());
        }
        walk.start(root)?;
        while let Some(list) = walk.next(false).map(|visit| visit.node) {
            let mut piece = list;
            items.clear();
            while let Some(before) = piece.continues() {
                items.try_extend(piece.slots()[1..].iter().rev().flatten().copied())?;
                piece = before;
            }
            if piece != list {
                items.try_extend(piece.children().rev())?;
                items.reverse();
                let whole = self.numbered_as(self.branch_like(piece, self.ranges().extent(list), items)?, list);
                self.keep_array_of(list)?;
                // Parents point to `list`, so that must become the whole list.
                // SAFETY: both nodes are alive, and are not the same.
                unsafe { ptr::copy_nonoverlapping(whole.as_ptr(), list.as_ptr(), 1) };
            }
            walk.descend(list)?;
        }
        Ok(())
    }
}
