//! Blocks from the user's allocator, and who holds them.
//!
//! With the arena on, a block is a chunk of many nodes. Small trees share a chunk, which begins with a count of its
//! holders. With the arena off, a block is one node and has one holder.

use std::ffi::c_void;
use std::ops::Range;
use std::ptr::NonNull;

use super::directory::Directory;
use super::node::{Node, node_size};
use crate::error::Fault;
use crate::support::addresses::WORD;
use crate::support::memory::NoMemory;

pub(crate) type AllocFn = unsafe extern "C-unwind" fn(usize) -> *mut c_void;
pub(crate) type FreeFn = unsafe extern "C-unwind" fn(*mut c_void);

/// Where tree memory comes from. The functions must behave as `malloc` and `free` do.
#[derive(Clone, Copy)]
pub(crate) struct Allocator {
    pub(crate) alloc: AllocFn,
    pub(crate) free: Option<FreeFn>,
    pub(crate) arena: bool,
}

// Declared here, and not taken from `libc`, to have the type of a callback.
unsafe extern "C-unwind" {
    fn malloc(size: usize) -> *mut c_void;
    pub(super) fn free(block: *mut c_void);
}

impl Default for Allocator {
    fn default() -> Self {
        Allocator { alloc: malloc, free: Some(free), arena: true }
    }
}

impl Allocator {
    pub(crate) fn is(&self, other: &Allocator) -> bool {
        let key = |one: &Allocator| (one.alloc as usize, one.free.map(|free| free as usize), one.arena);
        key(self) == key(other)
    }

    /// Whether blocks of an earlier tree must be left alone: the program may have emptied its pool since.
    pub(crate) fn is_pool(&self) -> bool {
        self.free.is_none() && !self.arena
    }

    /// Whether the names that `earlier` gave memory for serve the trees of this one too.
    pub(crate) fn shares_names_with(&self, earlier: &Allocator) -> bool {
        self.is(&Allocator { arena: self.arena, ..*earlier }) && !self.is_pool() && !earlier.is_pool()
    }

    /// The function that frees what `self` gave, now that the settings are `current`. A new `free` applies to old
    /// blocks only if `alloc` is still the same.
    pub(crate) fn freeing(&self, current: &Allocator) -> Option<FreeFn> {
        self.free.and(if std::ptr::fn_addr_eq(self.alloc, current.alloc) { current.free } else { self.free })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Block {
    start: NonNull<u8>,
    /// Its size, rounded up.
    words: u32,
    /// Whether it is a chunk. Any other block has one holder.
    is_chunk: bool,
    /// Whether its nodes have ranges. Trees from text share chunks only with each other.
    pub(super) is_ranged: bool,
}

impl Block {
    /// The bytes at the start of a chunk that count its holders.
    pub(super) const HEADER: usize = size_of::<u64>();

    /// A new block, which nobody holds yet.
    pub(crate) fn allocate(
        allocator: &Allocator,
        size: usize,
        is_chunk: bool,
        is_ranged: bool,
    ) -> Result<Block, Fault> {
        assert!(!is_chunk || size > Block::HEADER);
        let words = u32::try_from(size.div_ceil(WORD)).map_err(|_| Fault::NoTreeMemory)?;
        // SAFETY: an `Allocator` holds a function that behaves as `malloc` does.
        let start = NonNull::new(unsafe { (allocator.alloc)(size) }.cast()).ok_or(Fault::NoTreeMemory)?;
        let block = Block { start, words, is_chunk, is_ranged };
        Directory::reclaim(block.span());
        block.set_holders(0);
        Ok(block)
    }

    /// # Safety
    /// The node must have no slots, and be alone in a block from the allocator.
    pub(crate) unsafe fn of_node(node: Node, is_ranged: bool) -> Block {
        Block { start: node.place(), words: (node_size(0, is_ranged) / WORD) as u32, is_chunk: false, is_ranged }
    }

    pub(crate) fn start(self) -> *mut u8 {
        self.start.as_ptr()
    }

    pub(crate) fn span(self) -> Range<usize> {
        self.start.addr().get()..self.start.addr().get() + self.words as usize * WORD
    }

    pub(super) fn holders(self) -> usize {
        // SAFETY: the chunk is held, and `allocate` has written its header.
        if self.is_chunk { unsafe { self.start.cast::<usize>().read() } } else { 1 }
    }

    fn set_holders(self, count: usize) {
        if self.is_chunk {
            // SAFETY: the chunk is new or held, and is aligned and larger than its header.
            unsafe { self.start.cast::<usize>().write(count) }
        }
    }
}

/// The blocks behind one tree.
#[derive(Default)]
pub(crate) struct Holding {
    pub(super) allocator: Allocator,
    /// The first block is kept apart, so that a small tree needs no list.
    first: Option<Block>,
    rest: Vec<Block>,
}

impl Holding {
    pub(crate) fn new(allocator: Allocator) -> Self {
        Holding { allocator, first: None, rest: Vec::new() }
    }

    pub(crate) fn of(allocator: Allocator, block: Block) -> Self {
        let mut holding = Holding::new(allocator);
        holding.hold(block);
        holding
    }

    pub(crate) fn first(&self) -> Option<Block> {
        self.first
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Block> {
        self.first.into_iter().chain(self.rest.iter().copied())
    }

    pub(crate) fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.rest.len()
    }

    /// Makes sure that the next `hold` cannot fail.
    pub(crate) fn reserve(&mut self) -> Result<(), NoMemory> {
        Ok(self.rest.try_reserve(self.first.is_some().into())?)
    }

    pub(super) fn hold(&mut self, block: Block) {
        block.set_holders(block.holders() + 1);
        match self.first {
            None => self.first = Some(block),
            Some(_) => self.rest.push(block),
        }
    }

    /// Lets go of blocks until it comes to one that nobody else holds, and returns that.
    pub(super) fn next_to_free(&mut self) -> Option<Block> {
        loop {
            let block = self.rest.pop().or_else(|| self.first.take())?;
            if block.holders() == 1 {
                return Some(block);
            }
            block.set_holders(block.holders() - 1);
        }
    }
}
