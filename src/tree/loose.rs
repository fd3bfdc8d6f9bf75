//! *Loose* trees, which `gp_parse` makes with the arena off, and which belong to the program.
//!
//! Each node and each child array is a block of its own. The store lists the nodes while their tree is open. When it
//! closes, the store frees those that the root does not reach, and forgets the others: the program may now free, grow
//! or graft any of them, so nothing that we remembered could be trusted.

use std::cell::{RefCell, RefMut};
use std::ptr;

use super::arena::Arena;
use super::blocks::Block;
use super::layout::TreeNode;
use super::node::{NODE, Node};
use crate::error::Fault;
use crate::support::addresses::{Addresses, WORD};
use crate::support::memory::{Grow, NoMemory};

/// The nodes of the open tree, if that is loose.
#[derive(Default)]
pub(crate) struct Loose {
    nodes: RefCell<Vec<Node>>,
    /// The addresses of some of the first nodes, and how many. These are only worked out when they are asked for.
    index: RefCell<(Addresses, usize)>,
}

impl Loose {
    /// # Safety
    /// The node and its array must be blocks from the tree's allocator, which nothing else will free.
    pub(crate) unsafe fn add(&self, node: Node) -> Result<(), NoMemory> {
        self.nodes.borrow_mut().try_push(node)
    }

    pub(super) fn forget(&self) {
        self.nodes.borrow_mut().clear();
        self.forget_index();
    }

    fn forget_index(&self) {
        let (index, indexed) = &mut *self.index.borrow_mut();
        index.clear();
        *indexed = 0;
    }

    pub(crate) fn addresses(&self) -> Result<RefMut<'_, Addresses>, NoMemory> {
        let (mut index, mut indexed) = RefMut::map_split(self.index.borrow_mut(), |(index, indexed)| (index, indexed));
        while let Some(node) = self.nodes.borrow().get(*indexed) {
            index.insert(node.to_bits())?;
            *indexed += 1;
        }
        Ok(index)
    }

    /// Blocks for a node and for its slots, if it has any. A node that is `reused` still has its array.
    #[inline(never)]
    pub(super) fn take(&self, arena: &Arena, reused: Option<Node>, slots: usize) -> Result<(*mut u8, *mut u8), Fault> {
        if let Some(node) = reused {
            return Ok((node.as_ptr().cast(), node.array().map_or(ptr::null_mut(), |array| array.as_ptr().cast())));
        }
        self.nodes.borrow_mut().try_reserve(1).map_err(NoMemory::from)?;
        let allocate = |size| Block::allocate(&arena.in_use.get(), size, false, false).map(Block::start);
        let place = allocate(NODE)?;
        // The next allocation may fail or never return, and the list must then hold a node that can be freed.
        // SAFETY: the block is new and has the size of a node, and one that is all zeros is nil.
        unsafe {
            place.cast::<TreeNode>().write_bytes(0, 1);
            self.add(Node::from_bits(place.expose_provenance()))?;
        }
        Ok((place, if slots == 0 { ptr::null_mut() } else { allocate(slots * WORD)? }))
    }

    /// Moves the nodes that are not `reached` to the end, and returns how many come before them. Each of those keeps its
    /// array only if that is to be freed with it: a merge function that copies a node makes two share one. This needs no
    /// memory, since it also cleans up after a lack of it.
    ///
    /// Unless this `is_final`, a node stays while its array is reached, or nothing would free that if the copy lost too.
    /// The search ends once only as many are left as are `surely_live`. Often the only garbage is nil, the first node.
    pub(super) fn put_garbage_last(&self, reached: &Addresses, surely_live: usize, is_final: bool) -> usize {
        self.forget_index();
        let nodes = &mut *self.nodes.borrow_mut();
        let has_live_array = |node: Node| node.array().is_some_and(|array| reached.contains(array.addr().get()));
        let (mut at, mut kept) = (0, nodes.len());
        while at < kept && kept > surely_live {
            if reached.contains(nodes[at].to_bits()) || !is_final && has_live_array(nodes[at]) {
                at += 1;
            } else {
                kept -= 1;
                nodes.swap(at, kept);
            }
        }
        nodes[kept..].sort_unstable_by_key(|node| node.array());
        let mut last = None;
        for node in &nodes[kept..] {
            let array = node.array();
            if array == last || has_live_array(*node) {
                // SAFETY: the node is about to be freed.
                unsafe { node.take_array() };
            }
            last = array;
        }
        kept
    }

    /// Frees the garbage that `put_garbage_last` has found, each array before its node. If the program's `free` does not
    /// return, the list is left with what is still to be freed.
    pub(super) fn free_garbage(&self, arena: &Arena, kept: usize) {
        let Some(free) = arena.in_use.get().freeing(&arena.allocator.get()) else {
            return self.nodes.borrow_mut().truncate(kept);
        };
        loop {
            let Some(node) = self.nodes.borrow().get(kept..).and_then(<[Node]>::last).copied() else { return };
            // SAFETY: nothing reaches the node, and its blocks came from the allocator that `free` belongs to.
            unsafe {
                let array = node.take_array();
                if array.is_none() {
                    self.nodes.borrow_mut().pop();
                }
                free(array.map_or(node.as_ptr().cast(), |array| array.as_ptr().cast()));
            }
        }
    }

    /// Frees all the nodes.
    pub(super) fn abandon(&self, arena: &Arena) {
        // The nodes of a pool must not be looked at: the program may have emptied it after a `longjmp`.
        if arena.in_use.get().freeing(&arena.allocator.get()).is_some() {
            self.put_garbage_last(&Addresses::default(), 0, true);
        }
        self.free_garbage(arena, 0);
        self.forget();
    }
}
