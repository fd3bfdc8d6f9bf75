//! The live trees and their owners, and the calls that read and free them.

use std::collections::BTreeSet;
use std::ffi::CStr;
use std::{ptr, slice};

use super::Program;
use super::callbacks::{self, Script};
use super::ffi::*;
use super::heap::{self, Origin};
use super::nodes::{Node, Snapshot, Type, blocks, in_order};
use crate::support::grammar::Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Owner {
    /// It lives until `gp_free_tree`, a load or `gp_fin`.
    Handle,
    /// It came from `gp_parse` with the arena off.
    Program,
    /// The same, but its handle is gone, so the program frees it block by block.
    ProgramAlone,
    Parser(Opaque),
    /// It is in this `struct gp_tree`.
    Detached(Opaque),
    /// It outlived its handle, which had no `parse_free`.
    Nobody,
}

impl Owner {
    pub fn is_program(self) -> bool {
        matches!(self, Owner::Program | Owner::ProgramAlone)
    }

    /// The origin of a block that the program adds to such a tree.
    pub fn origin(self) -> Origin {
        if self.is_program() { Origin::Given } else { Origin::Lent }
    }
}

/// No two of them share a node.
pub struct Tree {
    pub root: Node,
    pub owner: Owner,
    /// What it held after the last call that was meant to change it.
    pub snapshot: Snapshot,
    /// Whether the names of its abstract nodes are live.
    pub has_names: bool,
    /// Whether it is still as a parse returned it.
    pub is_untouched: bool,
}

impl Tree {
    /// # Safety
    /// The root must be live, and so must the nodes under it.
    unsafe fn new(root: Node, owner: Owner) -> Self {
        // SAFETY: by the caller's promise.
        Tree { root, owner, snapshot: unsafe { root.snapshot() }, has_names: true, is_untouched: true }
    }

    pub fn pick_node(&self, dice: &mut Dice) -> Node {
        dice.pick(&in_order(self.root, &self.snapshot))
    }

    /// # Safety
    /// The tree must be live, and nothing may use it again.
    pub unsafe fn free_without_handle(self) {
        // SAFETY: by the caller's promise.
        unsafe {
            match self.owner {
                Owner::Detached(tree) => gp_tree_free(tree),
                Owner::Program | Owner::ProgramAlone => {
                    blocks(&self.snapshot).into_iter().for_each(|block| _ = heap::free(block))
                }
                Owner::Handle | Owner::Parser(_) | Owner::Nobody => {}
            }
        }
    }
}

impl Program {
    /// Checks and keeps the tree of a parse.
    ///
    /// # Safety
    /// The root must be live, and so must the nodes under it.
    pub(super) unsafe fn keep_parsed(&mut self, root: Node, owner: Owner, script: &Script, text_length: Option<usize>) {
        // SAFETY: by the caller's promise.
        let tree = unsafe { Tree::new(root, owner) };
        for (node, fields) in &tree.snapshot {
            // SAFETY: by the caller's promise.
            let range = unsafe { node.range() };
            assert!(range.is_none_or(|(from, to)| from <= to && Some(to) <= text_length), "a node covers {range:?}");
            if !script.edited && matches!(fields.kind, Type::Term | Type::Anode) {
                assert_eq!(range.is_some(), text_length.is_some(), "whether a node has a range");
            }
        }
        self.trees.push(tree);
    }

    /// The index of a tree.
    pub(super) fn pick_tree(&self, dice: &mut Dice) -> Option<usize> {
        // The latest is the simplest choice.
        self.trees.len().checked_sub(1 + dice.below(self.trees.len().max(1)))
    }

    /// No call may free or change a tree that it is not about.
    pub(super) fn check_trees(&self) {
        for tree in &self.trees {
            if tree.owner.is_program() {
                let are_blocks = blocks(&tree.snapshot).into_iter().all(|block| heap::origin(block).is_some());
                assert!(are_blocks, "a node or array of the program's is not a live block of its own");
            }
            // SAFETY: the tree is live.
            assert!(unsafe { tree.root.snapshot() } == tree.snapshot, "a tree of {:?} has changed", tree.owner);
            for name in tree.snapshot.values().filter_map(|fields| fields.name).filter(|_| tree.has_names) {
                // SAFETY: the names are live.
                let name = unsafe { CStr::from_ptr(name) }.to_bytes();
                assert!(!name.is_empty() && name.iter().all(u8::is_ascii_lowercase), "a name has changed");
            }
        }
    }

    /// Traverses and prints from some node.
    pub(super) fn inspect(&mut self, dice: &mut Dice) {
        let Some(tree) = self.pick_tree(dice).map(|index| &self.trees[index]) else {
            // SAFETY: the root may be NULL.
            return assert_eq!(unsafe { self.printed(Node::NULL) }, b"\n");
        };
        let (g, node) = (self.handle.g, tree.pick_node(dice));
        // SAFETY: the handle and the tree are live, and printing, which reads names, is only done while those are.
        unsafe {
            let under = node.snapshot();
            assert!(node.range().is_none_or(|(from, to)| from <= to));
            let traverse = || gp_traverse_tree(g, node, callbacks::visit, ptr::null_mut(), ptr::null_mut());
            if let (Some(()), mut script) = Script::new(dice).run(traverse) {
                script.visited.sort();
                assert!(script.visited.iter().eq(under.keys()), "a traversal must visit each node once");
            }
            if tree.has_names {
                assert_eq!(self.printed(node).iter().filter(|&&byte| byte == b'\n').count(), under.len() + 1);
            }
        }
    }

    /// # Safety
    /// The root must be NULL, or live with the nodes and names under it.
    unsafe fn printed(&self, root: Node) -> Vec<u8> {
        let (mut buffer, mut length) = (ptr::null_mut(), 0);
        // SAFETY: by the caller's promise. Closing the stream sets the buffer, which is from `malloc`, and its length.
        unsafe {
            let file = libc::open_memstream(&raw mut buffer, &raw mut length);
            assert!(!file.is_null());
            gp_print_translation(self.handle.g, file, root);
            libc::fclose(file);
            let printed = slice::from_raw_parts(buffer.cast::<u8>(), length).to_vec();
            libc::free(buffer.cast());
            printed
        }
    }

    /// Counts the readings under some node, and keeps a copy of one.
    pub(super) fn take_reading(&mut self, dice: &mut Dice) {
        let Some(tree) = self.pick_tree(dice).map(|index| &self.trees[index]).filter(|tree| tree.has_names) else {
            return;
        };
        let node = tree.pick_node(dice);
        // SAFETY: the tree is live with its names, and the copy is until it is freed.
        let copy = unsafe {
            let count = gp_count_parses(node);
            assert!(count > 0 && (count == u64::MAX || gp_nth_parse(node, count).is_null()), "{count} readings");
            let copy = gp_nth_parse(node, dice.below(256) as u64 % count);
            assert!(!copy.is_null());
            Tree::new(gp_tree_root(copy), Owner::Detached(copy))
        };
        assert!(copy.snapshot.values().all(|fields| !matches!(fields.kind, Type::Alt | Type::Opt)), "a choice is left");
        self.trees.push(copy);
    }

    pub(super) fn free_tree(&mut self, dice: &mut Dice) {
        let Some(index) = self.pick_tree(dice) else { return };
        if matches!(self.trees[index].owner, Owner::Parser(_)) {
            return;
        }
        let tree = self.trees.remove(index);
        // SAFETY: the handle and the tree are live, and the tree is forgotten.
        unsafe {
            match tree.owner {
                Owner::Handle => gp_free_tree(self.handle.g, tree.root),
                Owner::Program if !dice.one_in(4) => {
                    // Only the setting can tell the library that a root which it has never seen is the program's.
                    if !tree.is_untouched {
                        self.handle.set_arena(false);
                    }
                    self.free_blocks_under(tree.root, &blocks(&tree.snapshot));
                }
                _ => tree.free_without_handle(),
            }
        }
    }

    /// Calls `gp_free_tree` on nodes of the program's, and checks that it frees their blocks.
    ///
    /// # Safety
    /// The node must be live with those under it, and nothing may use them again.
    pub(super) unsafe fn free_blocks_under(&self, node: Node, blocks: &BTreeSet<Opaque>) {
        // SAFETY: by the caller's promise.
        unsafe { gp_free_tree(self.handle.g, node) };
        let left = blocks.iter().filter(|&&block| heap::origin(block).is_some()).count();
        assert_eq!(left, if self.frees { 0 } else { blocks.len() }, "the blocks that `gp_free_tree` left");
    }

    /// Calls `gp_free_tree` on what it must ignore: NULL, or an inner node of a tree that is the handle's.
    pub(super) fn free_nothing(&mut self, dice: &mut Dice) {
        let mut node = Node::NULL;
        // An edit can put a root inside a tree.
        if let Some(tree) = self.pick_tree(dice).map(|index| &self.trees[index])
            && tree.is_untouched
            && tree.owner == Owner::Handle
        {
            let inner = tree.pick_node(dice);
            if inner != tree.root && heap::origin(inner.0) != Some(Origin::Lent) {
                node = inner;
            }
        }
        // SAFETY: the handle is live, and the node is NULL or live.
        unsafe { gp_free_tree(self.handle.g, node) };
    }
}
