//! *Loose* trees, which `gp_parse` makes with the arena off, and which belong to the program.
//!
//! Each node and each child array is a block of its own. The store lists the nodes while their tree is open. When it
//! closes, the store frees those that the root does not reach, and forgets the others: the program may now free, grow
//! or graft any of them, so nothing that we remembered could be trusted.

use std::ptr;

use super::addresses::{Addresses, WORD};
use super::blocks::Block;
use super::layout::TreeNode;
use super::make::NODE;
use super::node::Node;
use super::store::Store;
use crate::error::Fault;
use crate::support::memory::{Grow, NoMemory};

/// The nodes of the open tree, if that is loose.
#[derive(Default)]
pub(super) struct Loose {
    nodes: Vec<Node>,
    /// The addresses of the first `indexed` of them. These are only worked out when they are asked for.
    index: Addresses,
    indexed: usize,
}

impl Loose {
    pub(super) fn add(&mut self, node: Node) -> Result<(), NoMemory> {
        self.nodes.try_push(node)
    }

    pub(super) fn forget(&mut self) {
        self.nodes.clear();
        self.forget_index();
    }

    fn forget_index(&mut self) {
        self.index.clear();
        self.indexed = 0;
    }

    pub(super) fn addresses(&mut self) -> Result<&Addresses, NoMemory> {
        while let Some(node) = self.nodes.get(self.indexed) {
            self.index.insert(node.to_bits())?;
            self.indexed += 1;
        }
        Ok(&self.index)
    }

    /// Moves the nodes that are not `reached` to the end, and returns how many come before them. Each of those keeps its
    /// array only if that is to be freed with it: a merge function that copies a node makes two share one. This needs no
    /// memory, since it also cleans up after a lack of it.
    ///
    /// Unless this `is_final`, a node stays while its array is reached, or nothing would free that if the copy lost too.
    /// The search ends once only as many are left as are `surely_live`. Often the only garbage is nil, the first node.
    pub(super) fn put_garbage_last(&mut self, reached: &Addresses, surely_live: usize, is_final: bool) -> usize {
        self.forget_index();
        let has_live_array = |node: Node| node.array().is_some_and(|array| reached.contains(array.addr().get()));
        let (mut at, mut kept) = (0, self.nodes.len());
        while at < kept && kept > surely_live {
            if reached.contains(self.nodes[at].to_bits()) || !is_final && has_live_array(self.nodes[at]) {
                at += 1;
            } else {
                kept -= 1;
                self.nodes.swap(at, kept);
            }
        }
        self.nodes[kept..].sort_unstable_by_key(|node| node.array());
        let mut last = None;
        for node in &self.nodes[kept..] {
            let array = node.array();
            if array == last || has_live_array(*node) {
                node.take_array();
            }
            last = array;
        }
        kept
    }

    /// Gives up the last block after the first `kept` nodes: an array before its node.
    fn next_to_free(&mut self, kept: usize) -> Option<*mut u8> {
        let node = *self.nodes.get(kept..)?.last()?;
        match node.take_array() {
            Some(array) => Some(array.as_ptr().cast()),
            None => self.nodes.pop().map(|node| node.as_ptr().cast()),
        }
    }
}

impl Store {
    /// Blocks for a node and for its slots, if it has any. A node that is `reused` still has its array.
    #[inline(never)]
    pub(super) fn take_loose(&self, reused: Option<Node>, slots: usize) -> Result<(*mut u8, *mut u8), Fault> {
        if let Some(node) = reused {
            return Ok((node.as_ptr().cast(), node.array().map_or(ptr::null_mut(), |array| array.as_ptr().cast())));
        }
        self.loose.borrow_mut().nodes.try_reserve(1).map_err(NoMemory::from)?;
        let allocator = self.allocator_in_use.get();
        let place = Block::allocate(&allocator, NODE)?.start.as_ptr();
        // The next allocation may fail or never return, and the list must then hold a node that can be freed.
        // SAFETY: the block has the size of a node, and one that is all zeros is nil.
        unsafe { place.cast::<TreeNode>().write_bytes(0, 1) };
        self.loose.borrow_mut().add(Node::from_bits(place.expose_provenance()))?;
        let array =
            if slots == 0 { ptr::null_mut() } else { Block::allocate(&allocator, slots * WORD)?.start.as_ptr() };
        Ok((place, array))
    }

    /// Before a node is overwritten: in a loose tree, makes a copy of it, through which its array will be freed.
    pub(super) fn keep_array_of(&self, node: Node) -> Result<(), Fault> {
        if self.is_loose.get() {
            let (place, _) = self.take_loose(None, 0)?;
            // SAFETY: the block is new and has the size of a node, and the node is alive.
            unsafe { ptr::copy_nonoverlapping(node.as_ptr(), place.cast(), 1) };
        }
        Ok(())
    }

    /// Frees the garbage that `put_garbage_last` has found. If the program's `free` does not return, the list is left
    /// with what is still to be freed.
    pub(super) fn free_loose(&self, kept: usize) {
        let free = self.allocator_in_use.get().freeing(&self.allocator.get());
        loop {
            let Some(free) = free else { return self.loose.borrow_mut().nodes.truncate(kept) };
            let Some(block) = self.loose.borrow_mut().next_to_free(kept) else { return };
            // SAFETY: the block came from the allocator that `free` belongs to, and nothing reaches it.
            unsafe { free(block.cast()) };
        }
    }

    /// Frees all of the open tree's loose nodes.
    pub(super) fn abandon_loose(&self) {
        // The nodes of a pool must not be looked at: the program may have emptied it after a `longjmp`.
        if self.allocator_in_use.get().freeing(&self.allocator.get()).is_some() {
            self.loose.borrow_mut().put_garbage_last(&Addresses::default(), 0, true);
        }
        self.free_loose(0);
        self.loose.borrow_mut().forget();
    }
}
