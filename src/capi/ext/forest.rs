//! Trees that belong to no handle, and the parses in a forest.

use std::ptr;

use super::super::ffi::{boxed, handle};
use super::super::registry::{Trees, User};
use crate::tree::layout::TreeNode;
use crate::tree::{Labels, Node, Ranges, Readings};

/// A tree with its memory, names included. It outlives every handle and parser, and may go to any thread.
pub struct Tree {
    pub(super) root: Node,
    pub(super) trees: Trees,
}

/// Returns the root of a tree, or NULL for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_tree_root(tree: *const Tree) -> *mut TreeNode {
    handle!(tree, ptr::null_mut()).root.as_ptr()
}

/// Frees a tree. Does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_tree_free(tree: *mut Tree) {
    // SAFETY: the tree is NULL or came from `boxed`, and its user has given it up.
    unsafe {
        let Some(Tree { trees, .. }) = tree.as_mut() else { return };
        trees.clear();
        drop(Box::from_raw(tree));
    }
}

/// Returns how many parses the forest under `root` stands for, or `UINT64_MAX` if it is that many or more. The
/// `GP_OPT` nodes of one context count as one choice. Returns 0 for NULL, or without memory.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_count_parses(root: *mut TreeNode) -> u64 {
    // SAFETY: the header asks for a live node.
    unsafe { Node::from_ptr(root) }
        .and_then(|root| Readings::new(root, Ranges::UNKNOWN, Labels::UNKNOWN).ok())
        .map_or(0, |readings| readings.count())
}

/// Returns a copy of parse number `n` of the forest, from 0, as a tree without choices, in memory from `malloc`.
/// Returns NULL if there are not that many parses, or without memory.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_nth_parse(root: *mut TreeNode, n: u64) -> *mut Tree {
    // SAFETY: the header asks for a live node.
    unsafe { Node::from_ptr(root) }.and_then(|root| nth_parse(root, n)).map_or(ptr::null_mut(), boxed)
}

fn nth_parse(root: Node, n: u64) -> Option<Tree> {
    let readings =
        Readings::new(root, Ranges::UNKNOWN, Labels::UNKNOWN).ok().filter(|readings| n < readings.count())?;
    let trees = Trees::new(User::Copy);
    let root = readings.copy(root, n, &trees.store, |names, kind| trees.open(names, kind)).ok()?;
    trees.close(root).ok()?;
    Some(Tree { root, trees })
}
