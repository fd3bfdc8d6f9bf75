//! Makes the nodes of the tree that is being built, and numbers them.
//!
//! Callbacks use the store in the middle of a parse, and the allocator may leave by `longjmp`, so every method takes
//! `&self` and borrows nothing across a call of user code.

use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int};
use std::mem::take;
use std::ptr;

use super::arena::{Arena, CHUNK_SIZES, TreeMemory};
use super::draft::{Draft, Label};
use super::layout::TreeNode;
use super::loose::Loose;
use super::node::{Bytes, Leaf, Node, head_size, node_size, shared_nil};
use super::ranges::Ranges;
use super::tentative::Tentative;
use crate::error::Fault;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct TreeKind {
    /// Whether its nodes have [ranges](super::ranges).
    pub(crate) is_ranged: bool,
    /// Whether user code sees its nodes before it is closed.
    pub(crate) is_shown: bool,
    /// See [`Loose`].
    pub(crate) is_loose: bool,
}

pub(crate) struct Store {
    pub(crate) arena: Arena,
    /// Whether the trees go to a C program, which can change them.
    is_for_c: bool,
    /// Of the open tree, or of the last.
    pub(super) kind: Cell<TreeKind>,
    /// The number of the last node.
    pub(super) count: Cell<usize>,
    nil: Cell<Node>,
    /// The C strings that new abstract nodes take their names from.
    pub(super) names: Cell<*const [u8]>,
    /// Changes whenever the address of a node of the open tree may come to be that of another.
    pub(super) generation: Cell<u64>,
    /// Whether the open tree may have lists that are still in pieces, and twins.
    pub(super) has_pieces: Cell<bool>,
    pub(super) has_twins: Cell<bool>,
    pub(crate) tentative: RefCell<Tentative>,
    pub(crate) loose: Loose,
}

// SAFETY: the pointers lead into blocks that the store alone holds, and an allocator must serve any thread.
unsafe impl Send for Store {}

impl Drop for Store {
    fn drop(&mut self) {
        self.abandon();
        self.arena.leave_chunk();
    }
}

/// The life of a tree.
impl Store {
    /// A store whose small trees share their chunks.
    ///
    /// # Safety
    /// A [`Node`] has no lifetime. The caller must see to it that none is used once its tree has been abandoned, by
    /// `abandon`, `open`, `start_again` or dropping the store, or once the memory that `close` gave has been released.
    pub(crate) unsafe fn for_c() -> Self {
        Store::new(true, CHUNK_SIZES.0)
    }

    /// A store whose trees stand alone, and so begin with a chunk for three nodes.
    ///
    /// # Safety
    /// As for `for_c`. Its allocator must stay the default.
    pub(crate) unsafe fn for_rust() -> Self {
        Store::new(false, 192)
    }

    fn new(is_for_c: bool, first_chunk: usize) -> Self {
        Store {
            arena: Arena::new(first_chunk),
            is_for_c,
            kind: Cell::default(),
            count: Cell::new(0),
            nil: Cell::new(shared_nil()),
            names: Cell::new(&[]),
            generation: Cell::new(0),
            has_pieces: Cell::new(false),
            has_twins: Cell::new(false),
            tentative: RefCell::default(),
            loose: Loose::default(),
        }
    }

    /// Begins a tree.
    ///
    /// # Safety
    /// `names` must end with a NUL unless it is empty, and must live as long as the tree.
    pub(crate) unsafe fn open(&self, names: *const [u8], kind: TreeKind) -> Result<(), Fault> {
        self.abandon();
        self.kind.set(kind);
        self.arena.open(kind.is_ranged)?;
        self.names.set(names);
        self.start()
    }

    /// Begins a tree of the same kind in the place of the open one, which it abandons. See [`Arena::can_start_again`].
    #[inline(always)]
    pub(crate) fn start_again(&self) -> Result<(), Fault> {
        self.arena.start_again();
        self.start()
    }

    #[inline(always)]
    fn start(&self) -> Result<(), Fault> {
        let kind = self.kind.get();
        self.tentative.borrow_mut().clear();
        self.generation.set(self.generation.get() + 1);
        self.has_pieces.set(false);
        self.has_twins.set(false);
        if self.is_for_c {
            let place = match kind.is_loose {
                true => self.loose.take(&self.arena, None, 0)?.0,
                false => self.arena.take(node_size(0, kind.is_ranged))?,
            };
            // SAFETY: that is room for a node without slots.
            self.nil.set(unsafe { Draft::NIL.write(place, 0, kind.is_ranged) });
        }
        self.count.set(0);
        Ok(())
    }

    /// Ends the open tree, and returns its memory, unless there is nothing that could ever be freed through that.
    pub(crate) fn close(&self, root: Node) -> Result<Option<TreeMemory>, Fault> {
        self.tentative.borrow_mut().clear();
        let is_pool = self.arena.in_use.get().is_pool();
        if !self.kind.get().is_loose && !is_pool {
            return Ok(self.arena.close());
        }
        if !is_pool {
            self.free_unreached([root].into_iter(), true)?;
        }
        self.loose.forget();
        self.abandon();
        Ok(None)
    }

    /// Releases the open tree, if there is one.
    pub(crate) fn abandon(&self) {
        self.tentative.borrow_mut().clear();
        if self.kind.get().is_loose {
            self.loose.abandon(&self.arena);
        }
        self.arena.abandon();
    }

    pub(crate) fn kind(&self) -> TreeKind {
        self.kind.get()
    }

    /// About how many nodes the open tree has memory for. A loose tree counts as none.
    pub(crate) fn rough_size(&self) -> usize {
        self.arena.open_bytes() / node_size(2, self.kind().is_ranged)
    }

    /// How the ranges of the open tree are found.
    #[inline(always)]
    pub(crate) fn ranges(&self) -> Ranges {
        match self.kind.get() {
            TreeKind { is_ranged: false, .. } => Ranges::ABSENT,
            TreeKind { is_shown: true, .. } if self.is_for_c => Ranges::UNKNOWN,
            _ => Ranges::BEHIND,
        }
    }

    /// Takes back the tentative nodes that `roots` do not reach, and returns how many nodes it looked at.
    ///
    /// # Safety
    /// No tentative node may be used again unless `roots` reach it. If the tree is shown, any node can have come to
    /// point to any other, so the roots must then be all the cells of all the stacks.
    #[inline]
    pub(crate) unsafe fn collect(&self, roots: impl Iterator<Item = Node>) -> Result<usize, Fault> {
        if self.tentative.borrow().len() == 0 {
            return Ok(0);
        }
        self.generation.set(self.generation.get() + 1);
        let kind = self.kind.get();
        // Later reductions will use nil, whether a stack has it now or not.
        let roots = roots.chain([self.nil()]);
        // A program may have resized the array of a loose node, so that is freed and not used again.
        if kind.is_shown && kind.is_loose {
            self.tentative.borrow_mut().confirm();
            return self.free_unreached(roots, false);
        }
        let tentative = &mut *self.tentative.borrow_mut();
        match kind.is_shown {
            true => Ok(tentative.collect_by_tracing(roots, self.ranges(), kind.is_ranged)?),
            // SAFETY: a tree that is not shown has only nodes of its own.
            false => Ok(unsafe { tentative.collect_by_marking(roots, self.ranges()) }?),
        }
    }

    /// Frees the loose nodes that `roots` do not reach, and returns how many they do.
    fn free_unreached(&self, roots: impl Iterator<Item = Node>, is_final: bool) -> Result<usize, Fault> {
        let work = self.tentative.borrow_mut().trace(roots, Ranges::ABSENT)?;
        // Unless a merge function has added nodes, all that were reached are in the list.
        let live = if self.kind.get().is_shown { 0 } else { work };
        // The set is not kept: its size depends on how `malloc` has scattered the nodes, and so could creep up for long.
        let kept = self.loose.put_garbage_last(&take(&mut self.tentative.borrow_mut().reached), live, is_final);
        self.loose.free_garbage(&self.arena, kept);
        Ok(work)
    }
}

/// Nodes and their numbers.
impl Store {
    pub(crate) fn nil(&self) -> Node {
        self.nil.get()
    }

    pub(crate) fn count(&self) -> usize {
        self.count.get()
    }

    /// Uses up the numbers of nodes that nobody would see.
    pub(crate) fn skip(&self, numbers: usize) {
        self.count.set(self.count.get().wrapping_add(numbers));
    }

    /// Has `make` make one node, with the number of `other` and not a new one.
    pub(super) fn numbered_as(&self, other: Node, make: impl FnOnce() -> Result<Node, Fault>) -> Result<Node, Fault> {
        let node = make()?;
        assert_eq!(node.number(), self.count());
        // SAFETY: the node is the newest of the open tree.
        unsafe { node.set_number(other.number()) };
        self.count.set(self.count().wrapping_sub(1));
        Ok(node)
    }

    #[inline]
    pub(crate) fn leaf(&self, leaf: Leaf) -> Result<Node, Fault> {
        self.make(0, |_| Draft::leaf(leaf))
    }

    #[inline]
    pub(crate) fn branch(&self, label: Label, children: &[Node]) -> Result<Node, Fault> {
        assert!((label.name as usize) < self.names.get().len());
        let name = self.names.get().cast::<c_char>().wrapping_add(label.name as usize);
        self.named_branch(name, label.code, label.range, children)
    }

    /// An abstract node with the name and the code of `model`.
    pub(crate) fn branch_like(&self, model: Node, range: Option<Bytes>, children: &[Node]) -> Result<Node, Fault> {
        self.named_branch(model.name_pointer(), model.aux(), range, children)
    }

    #[inline]
    pub(super) fn named_branch(
        &self,
        name: *const c_char,
        aux: i32,
        range: Option<Bytes>,
        children: &[Node],
    ) -> Result<Node, Fault> {
        c_int::try_from(children.len()).map_err(|_| Fault::NoTreeMemory)?;
        self.make(children.len() + 1, |slots| {
            // SAFETY: `make` gives as many slots as asked for.
            unsafe {
                children.iter().enumerate().for_each(|(at, child)| slots.add(at).write(child.as_ptr()));
                slots.add(children.len()).write(ptr::null_mut());
            }
            Draft::branch(name, aux, range, slots, children.len())
        })
    }

    /// Makes an ALT node, or, with a context, an OPT node.
    pub(crate) fn choice(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        let draft = Draft::choice(sides, context, sides.map(|side| self.ranges().extent(side)));
        self.make(0, |_| draft)
    }

    /// Makes a node with this many slots, which `fill` must write.
    #[inline(always)]
    fn make(&self, slots: usize, fill: impl FnOnce(*mut *mut TreeNode) -> Draft) -> Result<Node, Fault> {
        let TreeKind { is_ranged, is_loose, .. } = self.kind.get();
        let reused = self.tentative.borrow_mut().reuse(slots);
        let (place, array) = if is_loose {
            self.loose.take(&self.arena, reused, slots)?
        } else {
            let place = match reused {
                Some(node) => node.as_ptr().cast(),
                None => self.arena.take(node_size(slots, is_ranged))?,
            };
            (place, place.wrapping_add(head_size(is_ranged)))
        };
        // SAFETY: there is room for the node and the slots, whether that is new or was a node with as many.
        let node = unsafe { self.write(place, fill(array.cast()), is_ranged) };
        self.tentative.borrow_mut().note(node, slots)?;
        Ok(node)
    }

    /// Writes a node with the next number.
    ///
    /// # Safety
    /// As for [`Draft::write`].
    #[inline(always)]
    pub(super) unsafe fn write(&self, place: *mut u8, draft: Draft, is_ranged: bool) -> Node {
        self.skip(1);
        // SAFETY: by the caller's promise.
        unsafe { draft.write(place, self.count(), is_ranged) }
    }

    /// Makes a choice that is in no tree, with the next number.
    ///
    /// # Safety
    /// `place` must be aligned room for a node without slots.
    pub(crate) unsafe fn choice_at(
        &self,
        place: *mut u8,
        sides: [Node; 2],
        context: Option<usize>,
        is_ranged: bool,
    ) -> Node {
        let draft = Draft::choice(sides, context, sides.map(|side| Ranges::UNKNOWN.extent(side)));
        // SAFETY: by the caller's promise.
        unsafe { self.write(place, draft, is_ranged) }
    }
}
