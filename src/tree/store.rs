//! Keeps each tree's memory until the tree is freed.
//!
//! A tree is freed by releasing its blocks, not by visiting its nodes. Callbacks use the store in the middle of a
//! parse, and the allocator may leave by `longjmp`, so every method takes `&self` and borrows nothing across a call
//! of user code.

use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use super::blocks::{Allocator, Block, Holding};
use super::make::stand_in;
use super::node::Node;
use super::tentative::Tentative;
use crate::error::Fault;
use crate::support::memory::{Map, NoMemory};

/// A chunk is a sixteenth of the tree so far, within these bounds, so that little of the last one goes unused.
const CHUNK_SIZES: (usize, usize) = (4 << 10, 1 << 20);

pub(crate) struct Store {
    /// The free part of the current chunk. Both are null with the arena off.
    pub(super) next: Cell<*mut u8>,
    pub(super) end: Cell<*mut u8>,
    /// The number of the last node.
    pub(super) count: Cell<usize>,
    pub(super) nil: Cell<usize>,
    /// The copy of the grammar's node names that new nodes point into.
    pub(super) names: Cell<*const u8>,
    /// Whether the open tree may have lists that are still in pieces.
    pub(super) unspliced: Cell<bool>,
    /// The setting, which takes effect when the next tree is opened.
    pub(crate) allocator: Cell<Allocator>,
    ledger: RefCell<Ledger>,
    pub(super) tentative: RefCell<Tentative>,
}

#[derive(Default)]
struct Ledger {
    /// The store's own hold on the current chunk, with the allocator in effect.
    current: Holding,
    /// The tree that is being built, and its size so far.
    open: Option<Tree>,
    open_bytes: usize,
    /// Finished trees, by their roots, and how many of them are choices made after a parse.
    trees: Map<Node, Tree>,
    choices: usize,
    /// What lasts until the store is cleared.
    lasting: Vec<Holding>,
    /// What is being released. It stays here, so that a `free` that never returns loses nothing.
    releasing: Holding,
}

struct Tree {
    holding: Holding,
    /// Where the tree began and ended in the chunks.
    from: *mut u8,
    to: *mut u8,
    is_choice: bool,
}

impl Default for Store {
    fn default() -> Self {
        Store {
            next: Cell::new(ptr::null_mut()),
            end: Cell::new(ptr::null_mut()),
            count: Cell::new(0),
            nil: Cell::new(stand_in().to_bits()),
            names: Cell::new(ptr::null()),
            unspliced: Cell::new(false),
            allocator: Cell::default(),
            ledger: RefCell::default(),
            tentative: RefCell::default(),
        }
    }
}

// SAFETY: the pointers lead into blocks that the store alone holds, and an allocator must serve any thread.
unsafe impl Send for Store {}

impl Drop for Store {
    fn drop(&mut self) {
        self.clear();
    }
}

/// The life of trees.
impl Store {
    /// Begins a tree, whose abstract nodes take their names from `names`. They must be the same until `clear`.
    pub(crate) fn open(&self, names: &[u8]) -> Result<(), Fault> {
        self.abandon();
        self.begin()?;
        if self.names.get().is_null() && !names.is_empty() {
            self.ledger.borrow_mut().lasting.try_reserve(1).map_err(NoMemory::from)?;
            let (holding, block) = self.own_block(names.len())?;
            // SAFETY: the block is new, and as long as the names.
            unsafe { ptr::copy_nonoverlapping(names.as_ptr(), block.0.as_ptr(), names.len()) };
            self.ledger.borrow_mut().lasting.push(holding);
            self.names.set(block.0.as_ptr());
        }
        self.unspliced.set(false);
        self.make_nil()?;
        Ok(())
    }

    /// Gives `make` a block of this size, for a node that is a tree of its own, whatever tree is open.
    pub(super) fn lone(&self, size: usize, make: impl FnOnce(*mut u8) -> Node) -> Result<Node, Fault> {
        // The open tree may have reserved the only place that there is.
        self.ledger.borrow_mut().trees.try_reserve(2).map_err(NoMemory::from)?;
        let (holding, block) = self.own_block(size)?;
        let (node, ledger) = (make(block.0.as_ptr()), &mut *self.ledger.borrow_mut());
        ledger.choices += 1;
        ledger.trees.insert(node, Tree { holding, from: ptr::null_mut(), to: ptr::null_mut(), is_choice: true });
        Ok(node)
    }

    /// A block outside the arena, with its one holder.
    fn own_block(&self, size: usize) -> Result<(Holding, Block), Fault> {
        let allocator = Allocator { arena: false, ..self.allocator.get() };
        let (block, mut holding) = (allocate(&allocator, size)?, Holding::new(allocator));
        holding.hold(block);
        Ok((holding, block))
    }

    fn begin(&self) -> Result<(), Fault> {
        let allocator = self.allocator.get();
        if !allocator.is(&self.ledger.borrow().current.allocator) {
            self.leave_chunk();
            self.names.set(ptr::null());
        }
        let ledger = &mut *self.ledger.borrow_mut();
        ledger.trees.try_reserve(1).map_err(NoMemory::from)?;
        let mut holding = Holding::new(allocator);
        ledger.current.first().inspect(|&chunk| holding.hold(chunk));
        ledger.open = Some(Tree { holding, from: self.next.get(), to: ptr::null_mut(), is_choice: false });
        ledger.open_bytes = 0;
        Ok(())
    }

    /// Ends the open tree, which lives from now on under its root.
    pub(crate) fn close(&self, root: Node) -> Result<(), Fault> {
        self.tentative.borrow_mut().clear();
        let ledger = &mut *self.ledger.borrow_mut();
        // A merge function can return a node of an earlier tree, which may then be the root of both.
        let shared = ledger.trees.contains_key(&root);
        ledger.lasting.try_reserve(shared.into()).map_err(NoMemory::from)?;
        match ledger.open.take() {
            Some(tree) if shared => ledger.lasting.push(tree.holding),
            Some(tree) => _ = ledger.trees.insert(root, Tree { to: self.next.get(), ..tree }),
            None => {}
        }
        Ok(())
    }

    /// Releases the open tree, if there is one.
    pub(crate) fn abandon(&self) {
        self.tentative.borrow_mut().clear();
        self.release(|ledger| ledger.open.take().map(|tree| tree.holding));
    }

    /// Whether `node` is the root of a live tree, and if so, whether that is a choice made after a parse.
    pub(crate) fn root_is_choice(&self, node: Node) -> Option<bool> {
        self.ledger.borrow().trees.get(&node).map(|tree| tree.is_choice)
    }

    pub(crate) fn has_choices(&self) -> bool {
        self.ledger.borrow().choices > 0
    }

    /// Frees the tree of which `root` is the root, if there is one.
    pub(crate) fn free(&self, root: Node) {
        self.release(|ledger| {
            let tree = ledger.trees.remove(&root)?;
            ledger.choices -= usize::from(tree.is_choice);
            let freed = tree.holding.allocator.freeing(&self.allocator.get()).is_some();
            let is_last = ledger.open.is_none() && tree.to == self.next.get() && tree.holding.len() == 1;
            if freed && is_last && tree.holding.first() == ledger.current.first() && !tree.from.is_null() {
                self.next.set(tree.from);
            }
            Some(tree.holding)
        });
    }

    /// Moves every tree to a new store, and leaves this one as it was at first, but for its allocator.
    pub(super) fn take_all(&self) -> Store {
        let all = Store::default();
        all.allocator.set(self.allocator.get());
        all.ledger.swap(&self.ledger);
        self.names.set(ptr::null());
        self.next.set(ptr::null_mut());
        self.end.set(ptr::null_mut());
        all
    }

    /// Frees every tree, and all other memory.
    pub(crate) fn clear(&self) {
        self.abandon();
        self.names.set(ptr::null());
        while self.release(|ledger| {
            ledger.choices = 0;
            // Taking trees out of the map one by one is slow, but needs no memory.
            let batch = if ledger.lasting.try_reserve(ledger.trees.len()).is_ok() { ledger.trees.len() } else { 1 };
            let mut trees = ledger.trees.extract_if(|_, _| true).take(batch).map(|(_, tree)| tree.holding);
            let first = trees.next();
            ledger.lasting.extend(trees);
            first.or_else(|| ledger.lasting.pop())
        }) {}
        self.leave_chunk();
    }

    fn leave_chunk(&self) {
        self.release(|ledger| {
            self.next.set(ptr::null_mut());
            self.end.set(ptr::null_mut());
            Some(std::mem::replace(&mut ledger.current, Holding::new(self.allocator.get())))
        });
    }

    /// Releases the holding that `take` gives, and returns whether it gave one.
    fn release(&self, take: impl FnOnce(&mut Ledger) -> Option<Holding>) -> bool {
        self.finish_releasing();
        {
            let ledger = &mut *self.ledger.borrow_mut();
            let Some(holding) = take(ledger) else { return false };
            ledger.releasing = holding;
        }
        if self.finish_releasing()
            && let Some(chunk) = self.ledger.borrow().current.first().filter(|chunk| chunk.holders() == 1)
        {
            self.next.set(chunk.0.as_ptr().wrapping_add(Block::HEADER));
        }
        true
    }

    /// Returns false if the blocks are never to be freed. They then stay held, and so are not used again either.
    fn finish_releasing(&self) -> bool {
        let Some(free) = self.ledger.borrow().releasing.allocator.freeing(&self.allocator.get()) else {
            self.ledger.borrow_mut().releasing = Holding::default();
            return false;
        };
        loop {
            let Some(block) = self.ledger.borrow_mut().releasing.next_to_free() else { return true };
            // SAFETY: the block came from the allocator that `free` belongs to, and nothing holds it any more.
            unsafe { free(block.0.as_ptr().cast()) };
        }
    }
}

/// Memory for the open tree.
impl Store {
    #[inline(always)]
    pub(super) fn take(&self, bytes: usize) -> Result<*mut u8, Fault> {
        let place = self.next.get();
        if self.end.get().addr() - place.addr() < bytes {
            return self.take_block(bytes);
        }
        self.next.set(place.wrapping_add(bytes));
        Ok(place)
    }

    #[inline(never)]
    fn take_block(&self, bytes: usize) -> Result<*mut u8, Fault> {
        let (allocator, size) = {
            let ledger = &mut *self.ledger.borrow_mut();
            let holding = &mut ledger.open.as_mut().ok_or(Fault::NoTreeMemory)?.holding;
            holding.reserve().then_some(()).ok_or(Fault::NoMemory)?;
            let chunk = (ledger.open_bytes / 16).clamp(CHUNK_SIZES.0, CHUNK_SIZES.1).max(Block::HEADER + bytes);
            (holding.allocator, if holding.allocator.arena { chunk } else { bytes })
        };
        if allocator.arena {
            self.leave_chunk();
        }
        let block = allocate(&allocator, size)?;
        let (ledger, mut place) = (&mut *self.ledger.borrow_mut(), block.0.as_ptr());
        if allocator.arena {
            block.set_holders(0);
            ledger.current = Holding::new(allocator);
            ledger.current.hold(block);
            self.end.set(place.wrapping_add(size));
            place = place.wrapping_add(Block::HEADER);
            self.next.set(place.wrapping_add(bytes));
        }
        ledger.open_bytes += size;
        ledger.open.iter_mut().for_each(|tree| tree.holding.hold(block));
        Ok(place)
    }
}

fn allocate(allocator: &Allocator, size: usize) -> Result<Block, Fault> {
    // SAFETY: an `Allocator` holds a function that behaves as `malloc` does.
    NonNull::new(unsafe { (allocator.alloc)(size) }.cast()).map(Block).ok_or(Fault::NoTreeMemory)
}
