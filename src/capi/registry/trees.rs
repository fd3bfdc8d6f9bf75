//! The finished trees of a handle, by their roots, and what else it keeps until it is cleared.
//!
//! Callbacks use this in the middle of a parse, and the allocator may leave by `longjmp`, so every method takes `&self`
//! and borrows nothing across a call of user code.

use std::cell::{Cell, RefCell};
use std::ptr;

use crate::error::Fault;
use crate::support::labels;
use crate::support::memory::{Map, NoMemory};
use crate::tree::{Allocator, Block, Directory, Holding, Node, Store, TreeKind, TreeMemory};

/// Whose trees they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum User {
    /// Only a handle of the program's makes loose trees.
    Handle,
    Parser,
    /// `gp_nth_parse`.
    Copy,
}

pub(crate) struct Trees {
    pub(crate) store: Store,
    user: User,
    /// The copy of the grammar's node names that new nodes point into, and the allocator of the last tree.
    names: Cell<Option<*const [u8]>>,
    last_allocator: Cell<Allocator>,
    /// Whether all the blocks are in the directory. Memory can run out while the older ones are being listed.
    is_listed: Cell<bool>,
    has_been_loose: Cell<bool>,
    ledger: RefCell<Ledger>,
    last: Cell<Last>,
}

/// Many programs parse a short input, free its tree, and begin again. Entering each such tree in the ledger would take
/// longer than parsing it. So the last tree stays open in the store until anything else happens, and `file_last` is called.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    /// The store has no tree open, or one that is being built.
    Filed,
    Closed(Node),
    /// Its memory is all in the current chunk, and the next tree can take its place.
    Freed,
}

#[derive(Default)]
struct Ledger {
    trees: Map<Node, Tree>,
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
    fn remove(&mut self, root: Node) -> Option<TreeMemory> {
        let tree = self.trees.remove(&root)?;
        self.choices -= usize::from(tree.is_choice);
        Some(tree.memory)
    }

    /// Takes out any one holding.
    fn pop(&mut self) -> Option<Holding> {
        self.choices = 0;
        // Taking trees out of the map one by one is slow, but needs no memory.
        let batch = if self.lasting.try_reserve(self.trees.len()).is_ok() { self.trees.len() } else { 1 };
        let mut trees = self.trees.extract_if(|_, _| true).take(batch).map(|(_, tree)| tree.memory.holding);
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
    pub(crate) fn new(user: User) -> Self {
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
            last: Cell::new(Last::Filed),
        }
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.store.arena.allocator.get()
    }

    /// The setting, to change it.
    pub(crate) fn allocator_setting(&self) -> &Cell<Allocator> {
        self.file_last();
        &self.store.arena.allocator
    }

    fn file_last(&self) {
        match self.last.replace(Last::Filed) {
            Last::Filed => {}
            Last::Freed => self.store.abandon(),
            // `open` has made room for it, and closing a tree in an arena cannot fail.
            Last::Closed(root) => {
                if let Ok(Some(memory)) = self.store.close(root) {
                    self.ledger.borrow_mut().trees.insert(root, Tree { memory, is_choice: false });
                }
            }
        }
    }

    /// Releases the tree that is being built, if there is one.
    pub(crate) fn abandon(&self) {
        self.file_last();
        self.store.abandon();
    }

    /// Begins a tree, whose abstract nodes take their names from `names`. Those must be the same until `clear`.
    #[inline(always)]
    pub(crate) fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault> {
        if self.last.get() == Last::Freed && kind == self.store.kind() {
            self.last.set(Last::Filed);
            return self.store.start_again();
        }
        self.open_new(names, kind)
    }

    fn open_new(&self, names: &[u8], mut kind: TreeKind) -> Result<(), Fault> {
        self.abandon();
        let allocator = self.allocator();
        if !allocator.shares_names_with(&self.last_allocator.replace(allocator)) {
            self.names.set(None);
        }
        kind.is_loose = self.user == User::Handle && !allocator.arena && !kind.is_ranged;
        self.has_been_loose.set(self.has_been_loose.get() || kind.is_loose);
        if self.user == User::Copy || kind.is_ranged || !allocator.arena {
            self.start_listing()?;
        }
        self.ledger.borrow_mut().trees.try_reserve(1).map_err(NoMemory::from)?;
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
        // Labels are read only from names that are in the directory, where they count as the ranges do.
        let has_labels = labels::are_in(names);
        if has_labels {
            self.start_listing()?;
        }
        let block = Block::allocate(&allocator, names.len(), false, has_labels)?;
        // SAFETY: the block is new, and as long as the names.
        unsafe { ptr::copy_nonoverlapping(names.as_ptr(), block.start(), names.len()) };
        self.ledger.borrow_mut().lasting.extend(allocator.free.map(|_| Holding::of(allocator, block)));
        if has_labels {
            self.store.arena.list(block)?;
            if allocator.free.is_none() {
                Directory::orphan(block.span(), true);
            }
        }
        let copy = ptr::slice_from_raw_parts(block.start(), names.len());
        self.names.set(Some(copy));
        Ok(copy)
    }

    /// Ends the open tree, which lives from now on under its root.
    #[inline(always)]
    pub(crate) fn close(&self, root: Node) -> Result<(), Fault> {
        if self.store.arena.is_listing.get() || self.store.kind().is_shown {
            return self.close_now(root);
        }
        debug_assert!(!self.store.kind().is_loose, "with the arena off, blocks are listed");
        self.last.set(Last::Closed(root));
        Ok(())
    }

    fn close_now(&self, root: Node) -> Result<(), Fault> {
        // A merge function can return a node of an earlier tree, which may then be the root of both.
        let is_shared = self.ledger.borrow().trees.contains_key(&root);
        self.ledger.borrow_mut().lasting.try_reserve(is_shared.into()).map_err(NoMemory::from)?;
        match self.store.close(root)? {
            Some(memory) if is_shared => self.ledger.borrow_mut().lasting.push(memory.holding),
            Some(memory) => _ = self.ledger.borrow_mut().trees.insert(root, Tree { memory, is_choice: false }),
            None => {}
        }
        Ok(())
    }

    /// Whether `node` is the root of a live tree, and if so, whether that is a lone choice.
    pub(super) fn root_is_choice(&self, node: Node) -> Option<bool> {
        if self.last.get() == Last::Closed(node) {
            return Some(false);
        }
        self.ledger.borrow().trees.get(&node).map(|tree| tree.is_choice)
    }

    pub(super) fn has_choices(&self) -> bool {
        self.ledger.borrow().choices > 0
    }

    /// Frees the tree of which `root` is the root, and returns whether there is one.
    #[inline(always)]
    pub(crate) fn free(&self, root: Node) -> bool {
        if self.last.get() == Last::Closed(root) && self.store.arena.can_start_again() {
            self.last.set(Last::Freed);
            return true;
        }
        self.file_last();
        self.store.arena.release(|| self.ledger.borrow_mut().remove(root))
    }

    /// Moves every finished tree to a new owner.
    pub(crate) fn take_all(&self) -> Trees {
        self.file_last();
        // The trees hold their chunks, so this frees nothing.
        self.store.arena.leave_chunk();
        let all = Trees::new(self.user);
        all.allocator_setting().set(self.allocator());
        all.store.arena.is_listing.set(self.store.arena.is_listing.get());
        all.ledger.swap(&self.ledger);
        self.names.set(None);
        all
    }

    /// Frees every tree, and all other memory.
    pub(crate) fn clear(&self) {
        self.abandon();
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
            self.file_last();
            let arena = &self.store.arena;
            arena.is_listing.set(true);
            let Ledger { trees, lasting, .. } = &*self.ledger.borrow();
            let holdings = trees.values().map(|tree| &tree.memory.holding).chain(lasting);
            holdings.flat_map(Holding::blocks).try_for_each(|block| arena.list(block))?;
            arena.list_own()?;
            self.is_listed.set(true);
        }
        Ok(())
    }

    /// Whether the program may own nodes that it gives to this handle.
    pub(crate) fn may_be_loose(&self) -> bool {
        self.user == User::Handle && (self.has_been_loose.get() || !self.allocator().arena)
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
        self.file_last();
        if is_ranged {
            self.start_listing()?;
        }
        // The open tree may have reserved the only place that there is.
        self.ledger.borrow_mut().trees.try_reserve(2).map_err(NoMemory::from)?;
        let allocator = self.allocator();
        let block = Block::allocate(&allocator, size, false, is_ranged)?;
        let root = make(block);
        self.ledger
            .borrow_mut()
            .trees
            .insert(root, Tree { memory: Holding::of(allocator, block).into(), is_choice: true });
        self.ledger.borrow_mut().choices += 1;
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
