//! Makes nodes, and keeps each tree's memory until the tree is freed.
//!
//! A tree is freed by releasing its blocks, not by visiting its nodes. Callbacks use the store in the middle of a
//! parse, and the allocator may leave by `longjmp`, so every method takes `&self` and borrows nothing across a call
//! of user code.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::ptr::{self, NonNull};

use super::blocks::{Allocator, Block, Holding};
use super::layout::{Alt, Anode, Nil, NodeType, Opt, TreeNode, Val};
use super::node::{Leaf, Node};
use super::tentative::Tentative;
use crate::error::Fault;
use crate::support::memory::{Map, NoMemory};

const WORD: usize = size_of::<usize>();
const NODE: usize = size_of::<TreeNode>();

/// A chunk is a sixteenth of the tree so far, within these bounds, so that little of the last one goes unused.
const CHUNK_SIZES: (usize, usize) = (4 << 10, 1 << 20);

/// The name of an abstract node, as an offset into the names given to [`Store::open`], and its code.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    pub(crate) name: u32,
    pub(crate) code: i32,
}

pub(crate) struct Store {
    /// The free part of the current chunk. Both are null with the arena off.
    next: Cell<*mut u8>,
    end: Cell<*mut u8>,
    /// The number of the last node.
    count: Cell<usize>,
    nil: Cell<usize>,
    /// The copy of the grammar's node names that new nodes point into.
    names: Cell<*const u8>,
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
        self.begin(false)?;
        if self.names.get().is_null() && !names.is_empty() {
            self.ledger.borrow_mut().lasting.try_reserve(1).map_err(NoMemory::from)?;
            let mut holding = Holding::new(Allocator { arena: false, ..self.allocator.get() });
            let block = allocate(&holding.allocator, names.len())?;
            // SAFETY: the block is new, and as long as the names.
            unsafe { ptr::copy_nonoverlapping(names.as_ptr(), block.0.as_ptr(), names.len()) };
            holding.hold(block);
            self.ledger.borrow_mut().lasting.push(holding);
            self.names.set(block.0.as_ptr());
        }
        let place = self.take(NODE)?;
        // SAFETY: `take` gave room for a node.
        self.nil.set(unsafe { write(place, NodeType::Nil, -1, 0, Val { nil: Nil { dummy: 0 } }) }.to_bits());
        self.count.set(0);
        Ok(())
    }

    fn begin(&self, is_choice: bool) -> Result<(), Fault> {
        let allocator = self.allocator.get();
        if !allocator.is(&self.ledger.borrow().current.allocator) {
            self.leave_chunk();
            self.names.set(ptr::null());
        }
        let ledger = &mut *self.ledger.borrow_mut();
        ledger.trees.try_reserve(1).map_err(NoMemory::from)?;
        let mut holding = Holding::new(allocator);
        ledger.current.first().inspect(|&chunk| holding.hold(chunk));
        ledger.open = Some(Tree { holding, from: self.next.get(), to: ptr::null_mut(), is_choice });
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
            Some(tree) => {
                ledger.choices += usize::from(tree.is_choice);
                ledger.trees.insert(root, Tree { to: self.next.get(), ..tree });
            }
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

/// Making nodes one at a time, in the open tree.
impl Store {
    #[inline(always)]
    pub(crate) fn nil(&self) -> Node {
        Node::from_bits(self.nil.get())
    }

    pub(crate) fn count(&self) -> usize {
        self.count.get()
    }

    /// Uses up the numbers of nodes that nobody would see.
    #[inline(always)]
    pub(crate) fn skip(&self, numbers: usize) {
        self.count.set(self.count.get().wrapping_add(numbers));
    }

    #[inline]
    pub(crate) fn leaf(&self, leaf: Leaf) -> Result<Node, Fault> {
        self.make(NodeType::Term, leaf.aux(), 0, |_| leaf.val())
    }

    #[inline]
    pub(crate) fn branch(&self, label: Label, children: &[Node]) -> Result<Node, Fault> {
        self.make(NodeType::Anode, label.code, children.len() + 1, |slots| {
            // SAFETY: `make` gives as many slots as asked for, and a `Node` has the layout of a pointer.
            unsafe {
                children.iter().enumerate().for_each(|(at, child)| slots.add(at).write(child.as_ptr()));
                slots.add(children.len()).write(ptr::null_mut());
            }
            self.anode(label, children.len() as u32, slots)
        })
    }

    /// Makes an ALT node, or, with a context, an OPT node. After a parse, it is a tree of its own.
    pub(crate) fn choice(&self, sides: [Option<Node>; 2], context: Option<usize>) -> Result<Node, Fault> {
        let alone = self.ledger.borrow().open.as_ref().is_none_or(|tree| tree.is_choice);
        if alone {
            self.abandon();
            self.begin(true)?;
        }
        let [first, second] = sides.map(|side| side.map_or(ptr::null_mut(), Node::as_ptr));
        let node = match context {
            None => self.make(NodeType::Alt, -1, 0, |_| Val { alt: Alt { first, second } }),
            Some(context_num) => self.make(NodeType::Opt, -1, 0, |_| Val { opt: Opt { context_num, first, second } }),
        }?;
        if alone {
            self.close(node)?;
        }
        Ok(node)
    }

    /// Makes a node with room for `slots` pointers behind it.
    #[inline(always)]
    fn make(
        &self,
        kind: NodeType,
        aux: i32,
        slots: usize,
        val: impl FnOnce(*mut *mut TreeNode) -> Val,
    ) -> Result<Node, Fault> {
        let reused = self.tentative.borrow_mut().reuse(slots);
        let place = match reused {
            Some(node) => node.as_ptr().cast(),
            None => self.take(NODE + slots * WORD)?,
        };
        self.skip(1);
        // SAFETY: `place` has room for a node and the slots, whether it is new or was a node with as many.
        let node = unsafe { write(place, kind, aux, self.count.get(), val(place.add(NODE).cast())) };
        self.tentative.borrow_mut().note(node, slots)?;
        Ok(node)
    }

    #[inline(always)]
    fn anode(&self, label: Label, count: u32, children: *mut *mut TreeNode) -> Val {
        let name = self.names.get().wrapping_add(label.name as usize).cast();
        Val { anode: Anode { children_num: count as c_int, name, children } }
    }

    #[inline(always)]
    fn take(&self, bytes: usize) -> Result<*mut u8, Fault> {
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

/// Making nodes in the inner loop, with one test for room and none for anything else.
impl Store {
    /// The room that a node with `count` children can need, if all of them are new leaves. It covers `spare` slots.
    pub(crate) const fn room_for(count: usize, spare: usize) -> usize {
        NODE + count * (NODE + WORD) + (spare + 1) * WORD
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.end.get().addr() - self.next.get().addr() >= bytes
    }

    /// # Safety
    /// There must be room for a node.
    #[inline(always)]
    pub(crate) unsafe fn quick_leaf(&self, leaf: Leaf) -> Node {
        let (place, number) = (self.next.get(), self.count.get().wrapping_add(1));
        self.next.set(place.wrapping_add(NODE));
        self.count.set(number);
        // SAFETY: the caller made sure of the room.
        unsafe { write(place, NodeType::Term, leaf.aux(), number, leaf.val()) }
    }

    /// Makes an abstract node. `fill` writes its `count` children, and may make leaves for them. Until it does so, it
    /// may also write to spare slots behind the children.
    ///
    /// # Safety
    /// There must be `room_for` the children and the spare slots.
    #[inline(always)]
    pub(crate) unsafe fn quick_branch(&self, label: Label, count: u32, fill: impl FnOnce(*mut usize)) -> Node {
        let place = self.next.get();
        // SAFETY: the caller made sure of the room, and a node's bits have the layout of a pointer.
        unsafe {
            let slots = place.add(NODE).cast::<usize>();
            self.next.set(slots.add(count as usize + 1).cast());
            fill(slots);
            slots.add(count as usize).write(0);
            let number = self.count.get().wrapping_add(1);
            self.count.set(number);
            write(place, NodeType::Anode, label.code, number, self.anode(label, count, slots.cast()))
        }
    }
}

/// A nil node that is in no tree, for a value that nobody will see. It must not be written to.
pub(crate) fn stand_in() -> Node {
    static NIL: [usize; NODE / WORD] = [0; NODE / WORD];
    Node::from_bits(NIL.as_ptr().expose_provenance())
}

fn allocate(allocator: &Allocator, size: usize) -> Result<Block, Fault> {
    // SAFETY: an `Allocator` holds a function that behaves as `malloc` does.
    NonNull::new(unsafe { (allocator.alloc)(size) }.cast()).map(Block).ok_or(Fault::NoTreeMemory)
}

/// # Safety
/// `place` must be aligned room for a node.
#[inline(always)]
unsafe fn write(place: *mut u8, r#type: NodeType, aux: i32, num: usize, val: Val) -> Node {
    let node = place.cast::<TreeNode>();
    // SAFETY: by the caller's promise.
    unsafe { node.write(TreeNode { r#type, aux, num, val }) };
    Node::from_bits(node.expose_provenance())
}
