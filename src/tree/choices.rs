//! Choice nodes that a C program asks for, in a merge function or after a parse.
//!
//! One from a merge function belongs to the open tree, and any other is a tree of its own. But a merge function can
//! leave by `longjmp`, and nothing tells us that it has. So a call that has not returned is not taken as proof that it
//! is running. A choice goes straight into the open tree only if one of its sides is certainly there, and so would die
//! with it anyway. Any other is made *lone*, and the open tree adopts it if the call does return.

use super::blocks::Block;
use super::directory::Directory;
use super::make::{Draft, node_size};
use super::node::Node;
use super::ranges::Ranges;
use super::store::Store;
use crate::error::Fault;
use crate::support::memory::{Map, NoMemory, empty, put};

/// What is known of the calls of a merge function in the open tree.
#[derive(Default)]
pub(super) struct Merges {
    /// For a call that has not returned: its two arguments, and the last choice that it has made of those.
    call: Option<[Node; 3]>,
    /// The lone choices that were made since that call began.
    lone: Map<Node, ()>,
    /// Whether a call has returned some other node. The arguments of later calls may then be from anywhere.
    has_strangers: bool,
}

impl Merges {
    pub(super) fn clear(&mut self) {
        self.call = None;
        empty(&mut self.lone);
        self.has_strangers = false;
    }

    /// Notes that a node is being freed, and so is no longer there to be adopted.
    #[inline]
    pub(super) fn forget(&mut self, node: Node) {
        if !self.lone.is_empty() {
            self.lone.remove(&node);
        }
    }

    /// Whether the call that has not returned was given this node, or has made it of one that it was given.
    fn is_of_call(&self, node: Node) -> bool {
        self.call.is_some_and(|known| known.contains(&node))
    }
}

impl Store {
    /// Runs a program's merge function on two readings.
    #[inline]
    pub(crate) fn merge_by(
        &self,
        sides: [Node; 2],
        call: impl FnOnce() -> Option<Node>,
    ) -> Result<Option<Node>, Fault> {
        self.merges.borrow_mut().call = Some([sides[0], sides[1], sides[1]]);
        let merged = call();
        let merges = &mut *self.merges.borrow_mut();
        merges.has_strangers |= merged.is_none_or(|merged| !merges.is_of_call(merged));
        merges.call = None;
        while let Some(&choice) = merges.lone.keys().next() {
            self.adopt(choice)?;
            merges.forget(choice);
            self.tentative.borrow_mut().note(choice, 0)?;
        }
        Ok(merged)
    }

    /// Makes an ALT node, or, with a context, an OPT node.
    pub(crate) fn choice_for_program(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        let is_of_call = sides.iter().any(|&side| self.merges.borrow().is_of_call(side));
        let choice = if is_of_call && !self.merges.borrow().has_strangers || self.is_any_loose_and_open(sides)? {
            self.choice(sides, context)?
        } else {
            let may_be_adopted = self.merges.borrow().call.is_some();
            self.merges.borrow_mut().lone.try_reserve(may_be_adopted.into()).map_err(NoMemory::from)?;
            // The store holds one that is most likely a merge function's, so that it is not lost if that never returns.
            let is_loose = !is_of_call && self.may_meet_loose()? && !sides.iter().all(|&side| self.holds(side));
            let choice = self.lone_choice(sides, context, is_loose)?;
            if may_be_adopted {
                put(&mut self.merges.borrow_mut().lone, choice, ())?;
            }
            choice
        };
        if let Some(known) = self.merges.borrow_mut().call.as_mut().filter(|_| is_of_call) {
            known[2] = choice;
        }
        Ok(choice)
    }

    /// A loose node that is lost would never be freed, so for those it is worth finding out where the sides are.
    fn is_any_loose_and_open(&self, sides: [Node; 2]) -> Result<bool, NoMemory> {
        let loose = &mut *self.loose.borrow_mut();
        let open = loose.addresses()?;
        Ok(sides.iter().any(|side| open.contains(side.to_bits())))
    }

    /// The root of a tree counts even if a merge function made it.
    fn holds(&self, node: Node) -> bool {
        self.root_is_choice(node).is_some() || Directory::with(|directory| directory.is_held(node.to_bits()))
    }

    /// A choice in a block of its own, which belongs to the program if `is_loose`.
    fn lone_choice(&self, sides: [Node; 2], context: Option<usize>, is_loose: bool) -> Result<Node, Fault> {
        let extents = sides.map(|side| Ranges::Unknown.extent(side));
        let may_join_text = self.merges.borrow().call.is_some() && self.is_ranged.get();
        let is_ranged = may_join_text || extents != [None; 2];
        let size = node_size(0, is_ranged);
        let place = if is_loose {
            Block::allocate(&self.allocator.get(), size)?.start.as_ptr()
        } else {
            self.lone_block(size, is_ranged)?
        };
        // SAFETY: the block has the size of such a node, and an allocator aligns its blocks.
        Ok(unsafe { self.write(place, Draft::choice(sides, context, extents), is_ranged) })
    }

    /// Makes a lone choice part of the open tree.
    fn adopt(&self, choice: Node) -> Result<(), NoMemory> {
        if self.is_loose.get() {
            self.loose.borrow_mut().add(choice)?;
            self.disown(choice);
            return Ok(());
        }
        self.take_over(Block::of_node(choice, node_size(0, self.is_ranged.get())), choice)
    }
}
