//! Choice nodes that a C program asks for, in a merge function or after a parse.
//!
//! One from a merge function belongs to the open tree, and any other is a tree of its own. But a merge function can
//! leave by `longjmp`, and nothing tells us that it has. So a call that has not returned is not taken as proof that it
//! is running. A choice goes straight into the open tree only if one of its sides is certainly there, and so would die
//! with it anyway. Any other is made *lone*, and the open tree adopts it if the call does return.

use std::cell::{Cell, RefCell};

use super::trees::Trees;
use crate::error::Fault;
use crate::support::memory::{Map, NoMemory, empty, put};
use crate::tree::{Block, Directory, Node, Ranges, node_size};

/// What is known of the calls of a merge function in the open tree.
#[derive(Default)]
pub(super) struct Merges {
    /// For a call that has not returned: its two arguments, and the last choice that it has made of those.
    call: Cell<Option<[Node; 3]>>,
    /// The lone choices that were made since that call began.
    lone: RefCell<Map<Node, ()>>,
    /// Whether a call has returned some other node. The arguments of later calls may then be from anywhere.
    has_foreign_nodes: Cell<bool>,
}

impl Merges {
    #[inline(always)]
    pub(super) fn clear(&self) {
        self.call.set(None);
        self.has_foreign_nodes.set(false);
        if !self.lone.borrow().is_empty() {
            empty(&mut self.lone.borrow_mut());
        }
    }

    /// Notes that a node is being freed, and so is no longer there to be adopted.
    #[inline]
    pub(super) fn forget(&self, node: Node) {
        if !self.lone.borrow().is_empty() {
            self.lone.borrow_mut().remove(&node);
        }
    }

    /// Whether the call that has not returned was given this node, or has made it of one that it was given.
    fn is_of_call(&self, node: Node) -> bool {
        self.call.get().is_some_and(|known| known.contains(&node))
    }

    #[inline]
    pub(super) fn merge_by(
        &self,
        trees: &Trees,
        sides: [Node; 2],
        call: impl FnOnce() -> Option<Node>,
    ) -> Result<Option<Node>, Fault> {
        self.call.set(Some([sides[0], sides[1], sides[1]]));
        let merged = call();
        if merged.is_none_or(|merged| !self.is_of_call(merged)) {
            self.has_foreign_nodes.set(true);
        }
        self.call.set(None);
        loop {
            let Some(choice) = self.lone.borrow().keys().next().copied() else { return Ok(merged) };
            // SAFETY: `lone` holds only what `lone_choice` has made during a call, and has not been freed since.
            unsafe { adopt(trees, choice) }?;
            self.forget(choice);
            trees.store.tentative.borrow_mut().note(choice, 0)?;
        }
    }

    pub(super) fn choice(&self, trees: &Trees, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        let is_of_call = sides.iter().any(|&side| self.is_of_call(side));
        let choice = if is_of_call && !self.has_foreign_nodes.get() || is_any_loose_and_open(trees, sides)? {
            trees.store.choice(sides, context)?
        } else {
            let may_be_adopted = self.call.get().is_some();
            self.lone.borrow_mut().try_reserve(may_be_adopted.into()).map_err(NoMemory::from)?;
            // The handle holds one that is most likely a merge function's, so that it is not lost if that never returns.
            let is_loose = !is_of_call && trees.may_meet_loose()? && !sides.iter().all(|&side| is_held(trees, side));
            let is_ranged = may_be_adopted && trees.store.kind().is_ranged
                || sides.iter().any(|&side| Ranges::UNKNOWN.extent(side).is_some());
            let choice = lone_choice(trees, sides, context, is_loose, is_ranged)?;
            if may_be_adopted {
                put(&mut self.lone.borrow_mut(), choice, ())?;
            }
            choice
        };
        if let Some([first, second, _]) = self.call.get().filter(|_| is_of_call) {
            self.call.set(Some([first, second, choice]));
        }
        Ok(choice)
    }
}

/// A loose node that is lost would never be freed, so for those it is worth finding out where the sides are.
fn is_any_loose_and_open(trees: &Trees, sides: [Node; 2]) -> Result<bool, NoMemory> {
    let open = trees.store.loose.addresses()?;
    Ok(sides.iter().any(|side| open.contains(side.to_bits())))
}

/// The root of a tree counts even if a merge function made it.
fn is_held(trees: &Trees, node: Node) -> bool {
    trees.root_is_choice(node).is_some() || Directory::with(|directory| directory.is_held(node.to_bits()))
}

/// A choice in a block of its own, which belongs to the program if `is_loose`.
fn lone_choice(
    trees: &Trees,
    sides: [Node; 2],
    context: Option<usize>,
    is_loose: bool,
    is_ranged: bool,
) -> Result<Node, Fault> {
    let size = node_size(0, is_ranged);
    // SAFETY: the block has the size of such a node, and an allocator aligns its blocks.
    let make = |block: Block| unsafe { trees.store.choice_at(block.start(), sides, context, is_ranged) };
    if is_loose {
        return Block::allocate(&trees.allocator(), size, false, false).map(make);
    }
    trees.add_lone(size, is_ranged, make)
}

/// Makes a lone choice part of the open tree.
///
/// # Safety
/// The choice must be alone in its block, which must have room for a range if the open tree's nodes have one.
unsafe fn adopt(trees: &Trees, choice: Node) -> Result<(), NoMemory> {
    let store = &trees.store;
    if store.kind().is_loose {
        // SAFETY: by the caller's promise, and it is disowned at once.
        unsafe { store.loose.add(choice) }?;
        trees.disown(choice);
        return Ok(());
    }
    store.arena.reserve()?;
    trees.disown(choice);
    // SAFETY: by the caller's promise.
    store.arena.hold(unsafe { Block::of_node(choice, store.kind().is_ranged) })
}
