//! Flat lists, built in linear time.
//!
//! With one stack, a list has one owner, and grows in place. With several, each new item makes a node of two children,
//! the list so far and the item, whose `aux` is [`CONTINUED`]. Such pieces are joined when the parse ends. A piece stays
//! only in a forest, where the list so far is a choice.

use std::ptr;

use super::make::WORD;
use super::node::{Bytes, Node, Shape};
use super::store::Store;
use super::walk::Walk;
use crate::error::Fault;
use crate::support::memory::Grow;

/// The `aux` of a list whose first child is not an item, but stands for the items before the others.
pub(crate) const CONTINUED: i32 = -3;

impl Node {
    pub(crate) fn is_continued(self) -> bool {
        self.aux() == CONTINUED && self.name() == Some(c"list")
    }

    /// Cuts a list that `append` has grown down to `count` items, which end at the offset `end` if they are from text.
    pub(crate) fn truncate(self, count: usize, end: u32) {
        self.range().inspect(|&[start, _]| self.set_range([start, end.max(start)]));
        if count < self.slots().len() {
            // SAFETY: only an abstract node was appended to, and the slot is one of its own.
            unsafe {
                let list = &mut (*self.as_ptr()).val.anode;
                list.children_num = count as i32;
                list.children.add(count).write(ptr::null_mut());
            }
        }
    }

    pub(crate) fn set_range(self, range: Bytes) {
        self.with_range(self.own_range(false).and(Some(range)), false);
    }
}

/// Scratch space for joining lists.
#[derive(Default)]
pub(crate) struct Joiner {
    walk: Walk,
    items: Vec<Node>,
}

impl Store {
    /// Notes that a piece of a list has been made.
    pub(crate) fn expect_pieces(&self) {
        self.unspliced.set(true);
    }

    /// Adds an item to an abstract node that nothing else holds.
    #[inline]
    pub(crate) fn append(&self, list: Node, item: Node) -> Result<(), Fault> {
        let (node, count) = (list.as_ptr(), list.slots().len());
        // SAFETY: the node is an abstract one of the open tree. Its children lie right behind it, with or without a
        // range between, and have no room to spare; or in an array from `move_children`, which follows its capacity.
        unsafe {
            let children = (*node).val.anode.children;
            let is_behind = children.addr() == node.add(1).addr() + usize::from(list.own_range(false).is_some()) * WORD;
            if is_behind || children.cast::<usize>().sub(1).read() == count {
                self.move_children(list, list.slots(), 2 * count + 2)?;
            }
            let anode = &mut (*node).val.anode;
            anode.children.add(count).write(item.as_ptr());
            anode.children.add(count + 1).write(ptr::null_mut());
            anode.children_num += 1;
        }
        Ok(())
    }

    /// Gives an abstract node these children, in a new array with room for `capacity`.
    #[inline(never)]
    fn move_children<T: Copy + Into<Option<Node>>>(
        &self,
        list: Node,
        children: &[T],
        capacity: usize,
    ) -> Result<(), Fault> {
        i32::try_from(capacity).map_err(|_| Fault::NoTreeMemory)?;
        // The array must not begin where children that lie behind the node would, so two words come first.
        let block = self.take((capacity + 3) * WORD)?.cast::<usize>();
        // SAFETY: the block has room for the two words, the capacity and a terminator, and the node is an abstract one.
        unsafe {
            let slots = block.add(2).cast::<Option<Node>>();
            block.add(1).write(capacity);
            children.iter().enumerate().for_each(|(at, &child)| slots.add(at).write(child.into()));
            slots.add(children.len()).write(None);
            let anode = &mut (*list.as_ptr()).val.anode;
            (anode.children, anode.children_num) = (slots.cast(), children.len() as i32);
        }
        Ok(())
    }

    /// Joins the pieces of each list under `root`.
    pub(crate) fn join_lists(&self, root: Node, Joiner { walk, items }: &mut Joiner) -> Result<(), Fault> {
        if !self.unspliced.take() {
            return Ok(());
        }
        walk.start(root)?;
        while let Some(list) = walk.next(false).map(|visit| visit.node) {
            let mut piece = list;
            items.clear();
            while let Some(before) =
                piece.children().next().filter(|before| piece.is_continued() && before.shape() == Shape::Anode)
            {
                items.try_extend(piece.slots()[1..].iter().rev().flatten().copied())?;
                piece = before;
            }
            if piece != list {
                items.try_extend(piece.children().rev())?;
                items.reverse();
                self.move_children(list, items, items.len())?;
                // SAFETY: the node is alive, and in the open tree.
                unsafe { (*list.as_ptr()).aux = piece.aux() };
            }
            walk.descend(list)?;
        }
        Ok(())
    }
}
