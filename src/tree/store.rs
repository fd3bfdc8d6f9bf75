//! Keeps each tree's memory until the tree is freed.
//!
//! A tree is freed by releasing its blocks, not by visiting its nodes; only [loose](super::loose) trees are not held
//! here. Callbacks use the store in the middle of a parse, and the allocator may leave by `longjmp`, so every method
//! takes `&self` and borrows nothing across a call of user code.

use std::cell::{Cell, RefCell};
use std::ptr;

use super::blocks::{Allocator, Block, Holding};
use super::choices::Merges;
use super::directory::Directory;
use super::freeing::Freeing;
use super::loose::Loose;
use super::make::stand_in;
use super::node::Node;
use super::ranges::Ranges;
use super::supply::Listing;
use super::tentative::Tentative;
use crate::error::Fault;
use crate::support::memory::{Map, NoMemory};

/// Whom a store's trees are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum User {
    /// Rust code, which can only read them.
    Rust,
    /// A C program, through a parser object or as a copy.
    CParser,
    CCopy,
    /// A C program, through its handle. Only this store makes loose trees.
    CHandle,
}

pub(crate) struct Store {
    /// The free part of the current chunk. Both are null with the arena off.
    pub(super) next: Cell<*mut u8>,
    pub(super) end: Cell<*mut u8>,
    /// The number of the last node.
    pub(super) count: Cell<usize>,
    pub(super) nil: Cell<usize>,
    /// The copy of the grammar's node names that new nodes point into.
    pub(super) names: Cell<*const u8>,
    /// What kind of tree is open, or was last.
    pub(super) is_ranged: Cell<bool>,
    pub(super) is_loose: Cell<bool>,
    pub(super) is_shown: Cell<bool>,
    /// Changes whenever the address of a node of the open tree may come to be that of another.
    pub(super) generation: Cell<u64>,
    /// Whether it may have lists that are still in pieces, and twins.
    pub(super) has_pieces: Cell<bool>,
    pub(super) has_twins: Cell<bool>,
    /// The setting, and what it was when the last tree was opened.
    pub(crate) allocator: Cell<Allocator>,
    pub(super) allocator_in_use: Cell<Allocator>,
    pub(super) user: User,
    pub(super) listing: Cell<Listing>,
    pub(super) has_been_loose: Cell<bool>,
    pub(super) ledger: RefCell<Ledger>,
    pub(super) tentative: RefCell<Tentative>,
    pub(super) loose: RefCell<Loose>,
    pub(super) merges: RefCell<Merges>,
    pub(super) freeing: RefCell<Freeing>,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// The store's own hold on the current chunk.
    pub(super) current: Holding,
    /// The tree that is being built, and its size so far.
    pub(super) open: Option<Tree>,
    pub(super) open_bytes: usize,
    /// Finished trees, by their roots, and how many of them are lone choices.
    pub(super) trees: Map<Node, Tree>,
    pub(super) choices: usize,
    /// What lasts until the store is cleared.
    pub(super) lasting: Vec<Holding>,
    /// What is being released. It stays here, so that a `free` that never returns loses nothing.
    releasing: Holding,
}

pub(super) struct Tree {
    pub(super) holding: Holding,
    /// Where the tree began and ended in the chunks.
    pub(super) from: *mut u8,
    pub(super) to: *mut u8,
    pub(super) is_choice: bool,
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
    pub(crate) fn new(user: User) -> Self {
        Store {
            next: Cell::new(ptr::null_mut()),
            end: Cell::new(ptr::null_mut()),
            count: Cell::new(0),
            nil: Cell::new(stand_in().to_bits()),
            names: Cell::new(ptr::null()),
            is_ranged: Cell::new(false),
            is_loose: Cell::new(false),
            is_shown: Cell::new(false),
            generation: Cell::new(0),
            has_pieces: Cell::new(false),
            has_twins: Cell::new(false),
            allocator: Cell::default(),
            allocator_in_use: Cell::default(),
            user,
            listing: Cell::new(Listing::Off),
            has_been_loose: Cell::new(false),
            ledger: RefCell::default(),
            tentative: RefCell::default(),
            loose: RefCell::default(),
            merges: RefCell::default(),
            freeing: RefCell::default(),
        }
    }

    /// Begins a tree, whose abstract nodes take their names from `names`. Those must be the same until `clear`. Its nodes
    /// have ranges if `is_ranged`. `is_shown` says whether user code will see them before the tree is closed.
    pub(crate) fn open(&self, names: &[u8], is_ranged: bool, is_shown: bool) -> Result<(), Fault> {
        self.abandon();
        let allocator = self.allocator.get();
        if !allocator.is(&self.allocator_in_use.get()) || self.is_ranged.get() != is_ranged {
            self.leave_chunk();
        }
        if !allocator.shares_names_with(&self.allocator_in_use.replace(allocator)) {
            self.names.set(ptr::null());
        }
        self.is_ranged.set(is_ranged);
        self.is_loose.set(self.user == User::CHandle && !allocator.arena && !is_ranged);
        self.has_been_loose.set(self.has_been_loose.get() || self.is_loose.get());
        self.is_shown.set(is_shown);
        self.generation.set(self.generation.get() + 1);
        self.has_pieces.set(false);
        self.has_twins.set(false);
        if self.user == User::CCopy || self.user != User::Rust && (is_ranged || !allocator.arena) {
            self.start_listing()?;
        }
        self.begin()?;
        if self.names.get().is_null() && !names.is_empty() {
            self.copy_names(names)?;
        }
        self.make_nil()
    }

    fn begin(&self) -> Result<(), NoMemory> {
        let ledger = &mut *self.ledger.borrow_mut();
        ledger.trees.try_reserve(1)?;
        let mut holding = Holding::new(self.allocator_in_use.get());
        ledger.current.first().inspect(|&chunk| holding.hold(chunk));
        ledger.open = Some(Tree { holding, from: self.next.get(), to: ptr::null_mut(), is_choice: false });
        ledger.open_bytes = 0;
        // Letting go of an earlier tree in the same chunk has made an orphan of that.
        ledger
            .current
            .first()
            .filter(|_| self.allocator_in_use.get().free.is_none())
            .map_or(Ok(()), |chunk| self.list(chunk))
    }

    fn copy_names(&self, names: &[u8]) -> Result<(), Fault> {
        let allocator = self.allocator_in_use.get();
        self.ledger.borrow_mut().lasting.try_reserve(1).map_err(NoMemory::from)?;
        let block = Block::allocate(&allocator, names.len())?;
        // SAFETY: the block is new, and as long as the names.
        unsafe { ptr::copy_nonoverlapping(names.as_ptr(), block.start.as_ptr(), names.len()) };
        self.ledger.borrow_mut().lasting.extend(allocator.free.map(|_| Holding::of(allocator, block)));
        self.names.set(block.start.as_ptr());
        Ok(())
    }

    /// How the ranges of the open tree are found.
    #[inline(always)]
    pub(crate) fn ranges(&self) -> Ranges {
        match self.is_ranged.get() {
            false => Ranges::Absent,
            true if self.is_shown.get() && self.user != User::Rust => Ranges::Unknown,
            true => Ranges::Behind,
        }
    }

    /// Ends the open tree, which lives from now on under its root.
    pub(crate) fn close(&self, root: Node) -> Result<(), Fault> {
        self.tentative.borrow_mut().clear();
        self.merges.borrow_mut().clear();
        let is_pool = self.allocator_in_use.get().is_pool();
        if self.is_loose.get() && !is_pool {
            self.free_unreached([root].into_iter(), true)?;
        }
        // Nothing is left to free of such a tree, so there is no need to keep it on record.
        if self.is_loose.get() || is_pool {
            self.loose.borrow_mut().forget();
            self.abandon();
            return Ok(());
        }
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
        self.merges.borrow_mut().clear();
        if self.is_loose.get() {
            self.abandon_loose();
        }
        self.release(|ledger| ledger.open.take().map(|tree| tree.holding));
    }

    /// Whether `node` is the root of a live tree, and if so, whether that is a lone choice.
    pub(super) fn root_is_choice(&self, node: Node) -> Option<bool> {
        self.ledger.borrow().trees.get(&node).map(|tree| tree.is_choice)
    }

    pub(super) fn has_choices(&self) -> bool {
        self.ledger.borrow().choices > 0
    }

    /// Frees the tree of which `root` is the root, if there is one.
    pub(crate) fn free(&self, root: Node) {
        self.release(|ledger| {
            let tree = ledger.remove(root)?;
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
        let all = Store::new(self.user);
        all.allocator.set(self.allocator.get());
        all.listing.set(self.listing.get());
        all.ledger.swap(&self.ledger);
        self.names.set(ptr::null());
        self.next.set(ptr::null_mut());
        self.end.set(ptr::null_mut());
        all
    }

    /// Frees every tree that it holds, and all other memory.
    pub(crate) fn clear(&self) {
        self.abandon();
        self.free_chain();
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

    pub(super) fn leave_chunk(&self) {
        self.release(|ledger| {
            self.next.set(ptr::null_mut());
            self.end.set(ptr::null_mut());
            Some(std::mem::take(&mut ledger.current))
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
            self.next.set(chunk.start.as_ptr().wrapping_add(Block::HEADER));
        }
        true
    }

    /// Returns false if the blocks are never to be freed. They then stay held, and so are not used again either.
    fn finish_releasing(&self) -> bool {
        let Some(free) = self.ledger.borrow().releasing.allocator.freeing(&self.allocator.get()) else {
            let ledger = &mut *self.ledger.borrow_mut();
            let blocks = std::mem::take(&mut ledger.releasing);
            // While a tree is open, this is a chunk that it has filled, and still holds.
            if self.is_listing() && ledger.open.is_none() {
                blocks.blocks().for_each(|block| Directory::orphan(block.span(), block.is_ranged));
            }
            return false;
        };
        loop {
            let Some(block) = self.ledger.borrow_mut().releasing.next_to_free() else { return true };
            if self.is_listing() {
                Directory::unlist(block.span());
            }
            // SAFETY: the block came from the allocator that `free` belongs to, and nothing holds it any more.
            unsafe { free(block.start.as_ptr().cast()) };
        }
    }
}

impl Ledger {
    #[inline(always)]
    pub(super) fn remove(&mut self, root: Node) -> Option<Tree> {
        self.trees.remove(&root).inspect(|tree| self.choices -= usize::from(tree.is_choice))
    }
}
