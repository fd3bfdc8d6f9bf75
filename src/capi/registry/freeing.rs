//! What `gp_free_tree` frees. It can meet three kinds of node.
//!
//! | Node | Is freed | And under it |
//! |---|---|---|
//! | A loose one, or one that the program made | With its array | Everything |
//! | The root of a tree that the handle holds | With all of that tree | Lone choices, and the roots that those join |
//! | Any other node in the library's memory | No | Nothing |
//!
//! Nothing is freed until all of it has been found, since nodes are shared. A program frees trees when memory is short,
//! so loose nodes, which nobody else would free, are marked in place and chained through their own `num`.

use std::cell::RefCell;
use std::ptr::NonNull;

use super::choices::Merges;
use super::trees::Trees;
use crate::support::addresses::Addresses;
use crate::support::memory::{Grow, NoMemory};
use crate::tree::{Directory, FreeFn, Node, Walk, stand_in};

#[derive(Default)]
pub(super) struct Freeing(RefCell<Found>);

#[derive(Default)]
struct Found {
    /// The first of a chain of loose nodes, and the function that is freeing them. If that does not return, the rest
    /// of the chain stays here.
    chain: Option<(Node, FreeFn)>,
    /// Nodes that were the roots of held trees when they were found.
    roots: Vec<Node>,
    /// Scratch space.
    seen: Addresses,
    walk: Walk,
}

impl Freeing {
    /// Frees what the table above says. Without memory, some trees that it holds may have to wait for `clear`.
    ///
    /// # Safety
    /// The program must have given up `root`, and all its own nodes that this reaches.
    #[inline(always)]
    pub(super) unsafe fn free_from(&self, trees: &Trees, merges: &Merges, root: Node) -> Result<(), NoMemory> {
        if self.0.borrow().chain.is_none() && !trees.has_choices() && trees.free(root) {
            return Ok(());
        }
        // SAFETY: by the caller's promise.
        unsafe { self.find_and_free(trees, merges, root) }
    }

    /// # Safety
    /// As for `free_from`.
    unsafe fn find_and_free(&self, trees: &Trees, merges: &Merges, root: Node) -> Result<(), NoMemory> {
        self.free_chain(merges);
        self.0.borrow_mut().roots.clear();
        let mut found = Ok(());
        if trees.root_is_choice(root).is_some() {
            self.0.borrow_mut().roots.try_push(root)?;
        } else if let Some(free) = trees.allocator().free
            && trees.may_meet_loose()?
        {
            // SAFETY: by the caller's promise.
            found = Directory::with(|directory| unsafe { self.chain_loose(trees, root, free, directory) });
        }
        found = found.and(self.add_inner_roots(trees));
        self.free_chain(merges);
        loop {
            let Some(root) = self.0.borrow_mut().roots.pop() else { return found };
            merges.forget(root);
            trees.free(root);
        }
    }

    /// Chains the loose nodes that `root` reaches, and lists the held trees that those point to.
    ///
    /// # Safety
    /// As for `free_from`.
    unsafe fn chain_loose(
        &self,
        trees: &Trees,
        root: Node,
        free: FreeFn,
        directory: &Directory,
    ) -> Result<(), NoMemory> {
        let Found { chain, roots, seen, .. } = &mut *self.0.borrow_mut();
        // A merge function may pass a node of the open tree, which other stacks still use.
        let open = trees.store.loose.addresses()?;
        let is_loose = |node: Node| {
            !directory.is_held(node.to_bits()) && !open.contains(node.to_bits()) && trees.root_is_choice(node).is_none()
        };
        if !is_loose(root) {
            return Ok(());
        }
        let (mut next, mut last, mut result) = (Some(root), root, Ok(()));
        // SAFETY: only loose nodes are written to, which the program has given up. Each has its number set as it joins
        // the chain.
        unsafe {
            root.mark(true);
            root.set_number(0);
            seen.clear();
            while let Some(node) = next {
                for child in node.children().filter(|&child| child != stand_in()) {
                    if !is_loose(child) {
                        result = result.and(roots.try_extend(trees.root_is_choice(child).map(|_| child)));
                    } else if !child.mark(true) {
                        child.set_number(0);
                        last.set_number(child.to_bits());
                        last = child;
                    }
                }
                if let Some(array) = node.array()
                    && (directory.is_held(array.addr().get()) || !claim_array(node, seen))
                {
                    node.take_array();
                }
                next = next_in_chain(node);
            }
            if !seen.is_empty() {
                // An array goes with its childless node, even if another node claimed it before that was found.
                let chain = std::iter::successors(Some(root), |&node| next_in_chain(node));
                for node in chain.filter(|node| node.child_count() > 0) {
                    if node.array().is_some_and(|array| seen.contains(array.addr().get())) {
                        node.take_array();
                    }
                }
            }
        }
        *chain = Some((root, free));
        result
    }

    /// Adds to the roots the lone choices in their trees, and the roots that those join.
    fn add_inner_roots(&self, trees: &Trees) -> Result<(), NoMemory> {
        let Found { roots, seen, walk, .. } = &mut *self.0.borrow_mut();
        seen.clear();
        let mut done = 0;
        while let Some(&root) = roots.get(done).filter(|_| trees.has_choices()) {
            done += 1;
            if !seen.insert(root.to_bits())? {
                continue;
            }
            if trees.root_is_choice(root) == Some(true) {
                // A side may have been freed already, so it is only read if it is still a root.
                roots.try_extend(root.children().filter(|&side| trees.root_is_choice(side).is_some()))?;
                continue;
            }
            walk.start(root)?;
            while let Some(node) = walk.next_node()? {
                roots.try_extend((trees.root_is_choice(node) == Some(true)).then_some(node))?;
            }
        }
        Ok(())
    }

    pub(super) fn free_chain(&self, merges: &Merges) {
        loop {
            let Some((node, free)) = self.0.borrow().chain else { return };
            // SAFETY: the node is in the chain, which holds each block once. The header asks that they come from
            // `parse_alloc`.
            unsafe {
                let block = node.take_array().map_or(node.place(), NonNull::cast);
                if block == node.place() {
                    merges.forget(node);
                    self.0.borrow_mut().chain = next_in_chain(node).map(|next| (next, free));
                }
                free(block.as_ptr().cast());
            }
        }
    }
}

/// # Safety
/// The node must be in a chain.
unsafe fn next_in_chain(node: Node) -> Option<Node> {
    // SAFETY: its number is then 0 or the next node.
    (node.number() != 0).then(|| unsafe { Node::from_bits(node.number()) })
}

/// Returns whether `node` is the first to have its array, which it shares with any copy of it. The first writes the
/// stand-in over the first child. An array without children may have no room for that, and goes into `childless`; if
/// that has no memory, losing the array is better than freeing it twice.
///
/// # Safety
/// The program must have given up the array.
unsafe fn claim_array(node: Node, childless: &mut Addresses) -> bool {
    let Some(array) = node.array() else { return false };
    if node.child_count() == 0 {
        return childless.insert(array.addr().get()) == Ok(true);
    }
    // SAFETY: the node has a first child, and by the caller's promise.
    unsafe { array.replace(stand_in().as_ptr()) != stand_in().as_ptr() }
}
