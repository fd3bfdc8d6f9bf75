//! The finished trees of a handle, by their roots, and what else it keeps until it is cleared.
//!
//! Callbacks use this in the middle of a parse, and the allocator may leave by `longjmp`, so every method takes `&self`
//! and borrows nothing across a call of user code.

use std::cell::{Cell, RefCell};
use std::ptr;

use crate::error::Fault;
use crate::support::memory::{Map, NoMemory};
use crate::tree::{Allocator, Block, Directory, Holding, Node, Store, TreeKind, TreeMemory};

/// Whose trees they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::capi) enum User {
    /// Only a handle of the program's makes loose trees.
    Handle,
    Parser,
    /// `gp_nth_parse`.
    Copy,
}

pub(in crate::capi) struct Trees {
    pub(in crate::capi) store: Store,
    user: User,
    /// The copy of the grammar's node names that new nodes point into, and the allocator of the last tree.
    names: Cell<Option<*const [u8]>>,
    last_allocator: Cell<Allocator>,
    /// Whether all the blocks are in the directory. Memory can run out while the older ones are being listed.
    is_listed: Cell<bool>,
    has_been_loose: Cell<bool>,
    ledger: RefCell<Ledger>,
}

#[derive(Default)]
struct Ledger {
    /// The tree that was closed last is kept out of the map, as it is often freed before the next is made.
    newest: Option<(Node, Tree)>,
    older: Map<Node, Tree>,
    /// How many of the trees are lone choices.
    choices: usize,
    /// What lasts until everything is cleared.
    lasting: Vec<Holding>,
}

struct Tree {
    memory: TreeMemory,
    is_choice: bool,
}

impl Ledger {
    #[inline(always)]
    fn get(&self, root: Node) -> Option<&Tree> {
        match &self.newest {
            Some((newest, tree)) if *newest == root => Some(tree),
            _ => self.older.get(&root),
        }
    }

    /// There must be room for one more in `older`.
    #[inline(always)]
    fn insert(&mut self, root: Node, tree: Tree) {
        self.choices += usize::from(tree.is_choice);
        if let Some((root, tree)) = self.newest.replace((root, tree)) {
            self.older.insert(root, tree);
        }
    }

    #[inline(always)]
    fn remove(&mut self, root: Node) -> Option<TreeMemory> {
        let newest = self.newest.take_if(|(newest, _)| *newest == root);
        let tree = newest.map(|(_, tree)| tree).or_else(|| self.older.remove(&root))?;
        self.choices -= usize::from(tree.is_choice);
        Some(tree.memory)
    }

    /// Takes out any one holding.
    fn pop(&mut self) -> Option<Holding> {
        self.choices = 0;
        if let Some((_, tree)) = self.newest.take() {
            return Some(tree.memory.holding);
        }
        // Taking trees out of the map one by one is slow, but needs no memory.
        let batch = if self.lasting.try_reserve(self.older.len()).is_ok() { self.older.len() } else { 1 };
        let mut trees = self.older.extract_if(|_, _| true).take(batch).map(|(_, tree)| tree.memory.holding);
        let first = trees.next();
        self.lasting.extend(trees);
        first.or_else(|| self.lasting.pop())
    }
}

impl Drop for Trees {
    fn drop(&mut self) {
        self.clear();
    }
}

impl Trees {
    pub(in crate::capi) fn new(user: User) -> Self {
        Trees {
            // SAFETY: the header asks a program to use no node after its tree has been freed, and a parse that begins
            // uses none of the one before.
            store: unsafe { Store::for_c() },
            user,
            names: Cell::new(None),
            last_allocator: Cell::default(),
            is_listed: Cell::new(false),
            has_been_loose: Cell::new(false),
            ledger: RefCell::default(),
        }
    }

    pub(in crate::capi) fn allocator(&self) -> &Cell<Allocator> {
        &self.store.arena.allocator
    }

    /// Begins a tree, whose abstract nodes take their names from `names`. Those must be the same until `clear`.
    #[inline(always)]
    pub(in crate::capi) fn open(&self, names: &[u8], mut kind: TreeKind) -> Result<(), Fault> {
        self.store.abandon();
        let allocator = self.allocator().get();
        if !allocator.shares_names_with(&self.last_allocator.replace(allocator)) {
            self.names.set(None);
        }
        kind.is_loose = self.user == User::Handle && !allocator.arena && !kind.is_ranged;
        self.has_been_loose.set(self.has_been_loose.get() || kind.is_loose);
        if self.user == User::Copy || kind.is_ranged || !allocator.arena {
            self.start_listing()?;
        }
        self.ledger.borrow_mut().older.try_reserve(1).map_err(NoMemory::from)?;
        let names = match self.names.get() {
            Some(copy) => copy,
            None => self.copy_names(names, allocator)?,
        };
        // SAFETY: the copy lasts until all the trees are cleared, or for good.
        unsafe { self.store.open(names, kind) }
    }

    fn copy_names(&self, names: &[u8], allocator: Allocator) -> Result<*const [u8], Fault> {
        if names.is_empty() {
            return Ok(&[]);
        }
        self.ledger.borrow_mut().lasting.try_reserve(1).map_err(NoMemory::from)?;
        let block = Block::allocate(&allocator, names.len(), false, false)?;
        // SAFETY: the block is new, and as long as the names.
        unsafe { ptr::copy_nonoverlapping(names.as_ptr(), block.start(), names.len()) };
        self.ledger.borrow_mut().lasting.extend(allocator.free.map(|_| Holding::of(allocator, block)));
        let copy = ptr::slice_from_raw_parts(block.start(), names.len());
        self.names.set(Some(copy));
        Ok(copy)
    }

    /// Ends the open tree, which lives from now on under its root.
    #[inline(always)]
    pub(in crate::capi) fn close(&self, root: Node) -> Result<(), Fault> {
        // A merge function can return a node of an earlier tree, which may then be the root of both.
        let is_shared = self.ledger.borrow().get(root).is_some();
        self.ledger.borrow_mut().lasting.try_reserve(is_shared.into()).map_err(NoMemory::from)?;
        match self.store.close(root)? {
            Some(memory) if is_shared => self.ledger.borrow_mut().lasting.push(memory.holding),
            Some(memory) => self.ledger.borrow_mut().insert(root, Tree { memory, is_choice: false }),
            None => {}
        }
        Ok(())
    }

    /// Whether `node` is the root of a live tree, and if so, whether that is a lone choice.
    #[inline(always)]
    pub(super) fn root_is_choice(&self, node: Node) -> Option<bool> {
        self.ledger.borrow().get(node).map(|tree| tree.is_choice)
    }

    pub(super) fn has_choices(&self) -> bool {
        self.ledger.borrow().choices > 0
    }

    /// Frees the tree of which `root` is the root, and returns whether there is one.
    #[inline(always)]
    pub(in crate::capi) fn free(&self, root: Node) -> bool {
        self.store.arena.release(|| self.ledger.borrow_mut().remove(root))
    }

    /// Moves every finished tree to a new owner.
    pub(in crate::capi) fn take_all(&self) -> Trees {
        // The trees hold their chunks, so this frees nothing.
        self.store.arena.leave_chunk();
        let all = Trees::new(self.user);
        all.allocator().set(self.allocator().get());
        all.store.arena.is_listing.set(self.store.arena.is_listing.get());
        all.ledger.swap(&self.ledger);
        self.names.set(None);
        all
    }

    /// Frees every tree, and all other memory.
    pub(in crate::capi) fn clear(&self) {
        self.store.abandon();
        self.names.set(None);
        while self.store.arena.release(|| self.ledger.borrow_mut().pop().map(TreeMemory::from)) {}
        self.store.arena.leave_chunk();
    }
}

/// Telling the library's nodes from the program's.
impl Trees {
    /// Lists the blocks that there are in the directory, and from now on each new one.
    fn start_listing(&self) -> Result<(), NoMemory> {
        if !self.is_listed.get() {
            let arena = &self.store.arena;
            arena.is_listing.set(true);
            let Ledger { newest, older, lasting, .. } = &*self.ledger.borrow();
            let trees = older.values().chain(newest.iter().map(|(_, tree)| tree));
            let holdings = trees.map(|tree| &tree.memory.holding).chain(lasting);
            holdings.flat_map(Holding::blocks).try_for_each(|block| arena.list(block))?;
            arena.list_own()?;
            self.is_listed.set(true);
        }
        Ok(())
    }

    /// Whether the program may own nodes that it gives to this handle.
    pub(in crate::capi) fn may_be_loose(&self) -> bool {
        self.user == User::Handle && (self.has_been_loose.get() || !self.allocator().get().arena)
    }

    /// The same, and if so, makes sure that all of the library's own are in the directory.
    pub(super) fn may_meet_loose(&self) -> Result<bool, NoMemory> {
        let may = self.may_be_loose();
        if may {
            self.start_listing()?;
        }
        Ok(may)
    }
}

/// A lone choice is a tree of its own, whatever tree is open.
impl Trees {
    /// Keeps the choice that `make` writes into a new block of this size.
    pub(super) fn add_lone(
        &self,
        size: usize,
        is_ranged: bool,
        make: impl FnOnce(Block) -> Node,
    ) -> Result<Node, Fault> {
        if is_ranged {
            self.start_listing()?;
        }
        // The open tree may have reserved the only place that there is.
        self.ledger.borrow_mut().older.try_reserve(2).map_err(NoMemory::from)?;
        let allocator = self.allocator().get();
        let block = Block::allocate(&allocator, size, false, is_ranged)?;
        let root = make(block);
        self.ledger.borrow_mut().insert(root, Tree { memory: Holding::of(allocator, block).into(), is_choice: true });
        self.store.arena.list(block).inspect_err(|_| _ = self.free(root))?;
        Ok(root)
    }

    /// Stops holding a lone choice, if it does, without freeing it.
    pub(super) fn disown(&self, choice: Node) {
        let block = self.ledger.borrow_mut().remove(choice).and_then(|memory| memory.holding.first());
        if let Some(block) = block.filter(|_| self.store.arena.is_listing.get()) {
            Directory::unlist(block.span());
        }
    }
}
