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
use crate::support::memory::{Grow, NoMemory};

/// What is known of the calls of a merge function in the open tree.
#[derive(Default)]
pub(super) struct Merges {
    /// For a call that has not returned: its two arguments, and the last choice that it has put into the tree.
    call: Option<[Node; 3]>,
    /// The lone choices that were made since that call began.
    lone: Vec<Node>,
    /// Whether a call has returned some other node. The arguments of later calls may then be from anywhere.
    has_strangers: bool,
}

impl Merges {
    pub(super) fn clear(&mut self) {
        self.call = None;
        self.lone.clear();
        self.has_strangers = false;
    }

    /// Notes that the nodes for which `is_freed` holds are no longer there to be adopted.
    pub(super) fn forget(&mut self, is_freed: impl Fn(Node) -> bool) {
        self.lone.retain(|&choice| !is_freed(choice));
    }

    fn is_in_open_tree(&self, node: Node) -> bool {
        !self.has_strangers && self.call.is_some_and(|known| known.contains(&node))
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
        merges.has_strangers |= merged.is_none_or(|merged| !merges.is_in_open_tree(merged));
        merges.call = None;
        while let Some(&choice) = merges.lone.last() {
            self.adopt(choice)?;
            merges.lone.pop();
            self.tentative.borrow_mut().note(choice, 0)?;
        }
        Ok(merged)
    }

    /// Makes an ALT node, or, with a context, an OPT node.
    pub(crate) fn choice_for_program(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        if sides.iter().any(|&side| self.merges.borrow().is_in_open_tree(side)) {
            let choice = self.choice(sides, context)?;
            self.merges.borrow_mut().call.iter_mut().for_each(|known| known[2] = choice);
            return Ok(choice);
        }
        let may_be_adopted = self.merges.borrow().call.is_some();
        self.merges.borrow_mut().lone.try_reserve(may_be_adopted.into()).map_err(NoMemory::from)?;
        let choice = self.lone_choice(sides, context, may_be_adopted && self.is_ranged.get())?;
        self.merges.borrow_mut().lone.try_extend(may_be_adopted.then_some(choice))?;
        Ok(choice)
    }

    /// A choice in a block of its own. It belongs to the program if one of its sides does.
    fn lone_choice(&self, sides: [Node; 2], context: Option<usize>, must_be_ranged: bool) -> Result<Node, Fault> {
        let extents = sides.map(|side| Ranges::Unknown.extent(side));
        let is_ranged = must_be_ranged || extents != [None; 2];
        let is_held =
            |side: Node| self.root_is_choice(side).is_some() || Directory::with(|all| all.is_held(side.to_bits()));
        let is_loose = self.may_meet_loose()? && !sides.into_iter().all(is_held);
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
