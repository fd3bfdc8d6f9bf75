//! What `gp_free_tree` frees. It can meet three kinds of node.
//!
//! | Node | Is freed | And under it |
//! |---|---|---|
//! | A loose one, or one that the program made | With its array | Everything |
//! | The root of a tree that the store holds | With all of that tree | Lone choices, and the roots that those join |
//! | Any other node in the library's memory | No | Nothing |
//!
//! Nothing is freed until all of it has been found, since nodes are shared. A program frees trees when memory is short,
//! so loose nodes, which nobody else would free, are marked in place and chained through their own `num`.

use std::ptr::NonNull;

use super::addresses::Addresses;
use super::blocks::FreeFn;
use super::directory::Directory;
use super::make::stand_in;
use super::node::Node;
use super::store::Store;
use super::walk::Walk;
use crate::support::memory::{Grow, NoMemory};

#[derive(Default)]
pub(super) struct Freeing {
    /// The first of a chain of loose nodes, and the function that is freeing them. If that does not return, the rest
    /// of the chain stays here.
    chain: Option<(Node, FreeFn)>,
    /// Nodes that were the roots of held trees when they were found.
    roots: Vec<Node>,
    /// Scratch space.
    seen: Addresses,
    walk: Walk,
}

impl Store {
    /// Frees what the table above says. Without memory, some trees that it holds may have to wait for `clear`.
    pub(crate) fn free_from(&self, root: Node) -> Result<(), NoMemory> {
        self.free_chain();
        self.freeing.borrow_mut().roots.clear();
        let mut found = Ok(());
        if self.root_is_choice(root).is_some() {
            if !self.has_choices() {
                self.free(root);
                return Ok(());
            }
            self.freeing.borrow_mut().roots.try_push(root)?;
        } else if let Some(free) = self.allocator.get().free
            && self.may_meet_loose()?
        {
            found = Directory::with(|directory| self.chain_loose(root, free, directory));
        }
        found = found.and(self.add_inner_roots());
        self.free_chain();
        loop {
            let Some(root) = self.freeing.borrow_mut().roots.pop() else { return found };
            self.merges.borrow_mut().forget(root);
            self.free(root);
        }
    }

    /// Chains the loose nodes that `root` reaches, and lists the held trees that those point to.
    fn chain_loose(&self, root: Node, free: FreeFn, directory: &Directory) -> Result<(), NoMemory> {
        let Freeing { chain, roots, seen, .. } = &mut *self.freeing.borrow_mut();
        // A merge function may pass a node of the open tree, which other stacks still use.
        let loose = &mut *self.loose.borrow_mut();
        let open = loose.addresses()?;
        let is_loose = |node: Node| {
            !directory.is_held(node.to_bits()) && !open.contains(node.to_bits()) && self.root_is_choice(node).is_none()
        };
        if !is_loose(root) {
            return Ok(());
        }
        let (mut next, mut last, mut result) = (Some(root), root, Ok(()));
        root.mark(true);
        root.set_number(0);
        seen.clear();
        while let Some(node) = next {
            for child in node.children().filter(|&child| child != stand_in()) {
                if !is_loose(child) {
                    result = result.and(roots.try_extend(self.root_is_choice(child).map(|_| child)));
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
            for node in chain.filter(|node| !node.slots().is_empty()) {
                if node.array().is_some_and(|array| seen.contains(array.addr().get())) {
                    node.take_array();
                }
            }
        }
        *chain = Some((root, free));
        result
    }

    /// Adds to the roots the lone choices in their trees, and the roots that those join.
    fn add_inner_roots(&self) -> Result<(), NoMemory> {
        let Freeing { roots, seen, walk, .. } = &mut *self.freeing.borrow_mut();
        seen.clear();
        let mut done = 0;
        while let Some(&root) = roots.get(done).filter(|_| self.has_choices()) {
            done += 1;
            if !seen.insert(root.to_bits())? {
                continue;
            }
            if self.root_is_choice(root) == Some(true) {
                // A side may have been freed already, so it is only read if it is still a root.
                roots.try_extend(root.children().filter(|&side| self.root_is_choice(side).is_some()))?;
                continue;
            }
            walk.start(root)?;
            while let Some(node) = walk.next_node()? {
                roots.try_extend((self.root_is_choice(node) == Some(true)).then_some(node))?;
            }
        }
        Ok(())
    }

    pub(super) fn free_chain(&self) {
        loop {
            let Some((node, free)) = self.freeing.borrow().chain else { return };
            let block = node.take_array().map_or(node.place(), NonNull::cast);
            if block == node.place() {
                self.merges.borrow_mut().forget(node);
                self.freeing.borrow_mut().chain = next_in_chain(node).map(|next| (next, free));
            }
            // SAFETY: the header asks that such blocks come from `parse_alloc`, and each is in the chain once.
            unsafe { free(block.as_ptr().cast()) };
        }
    }
}

fn next_in_chain(node: Node) -> Option<Node> {
    (node.number() != 0).then(|| Node::from_bits(node.number()))
}

/// Returns whether `node` is the first to have its array, which it shares with any copy of it. The first writes the
/// stand-in over the first child. An array without children may have no room for that, and goes into `childless`; if
/// that has no memory, losing the array is better than freeing it twice.
fn claim_array(node: Node, childless: &mut Addresses) -> bool {
    let Some(array) = node.array() else { return false };
    if node.slots().is_empty() {
        return childless.insert(array.addr().get()) == Ok(true);
    }
    // SAFETY: the node has a first child, and its array is the program's, which has given it up.
    unsafe { array.replace(stand_in().as_ptr()) != stand_in().as_ptr() }
}
