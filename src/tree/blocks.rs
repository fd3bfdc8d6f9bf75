//! Blocks from the user's allocator, and who holds them.
//!
//! With the arena on, a block is a chunk of many nodes. Small trees share a chunk, which begins with a count of its
//! holders. With the arena off, a block is one node and has one holder.

use std::ffi::c_void;
use std::ptr::NonNull;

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
    fn free(block: *mut c_void);
}

impl Default for Allocator {
    fn default() -> Self {
        Allocator { alloc: malloc, free: Some(free), arena: true }
    }
}

impl Allocator {
    pub(super) fn is(&self, other: &Allocator) -> bool {
        let key = |one: &Allocator| (one.alloc as usize, one.free.map(|free| free as usize), one.arena);
        key(self) == key(other)
    }

    /// The function that frees what `self` gave, now that the settings are `current`. A new `free` applies to old
    /// blocks only if `alloc` is still the same.
    pub(super) fn freeing(&self, current: &Allocator) -> Option<FreeFn> {
        self.free.and(if std::ptr::fn_addr_eq(self.alloc, current.alloc) { current.free } else { self.free })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Block(pub(super) NonNull<u8>);

impl Block {
    /// The bytes at the start of a chunk that count its holders.
    pub(super) const HEADER: usize = size_of::<u64>();

    pub(super) fn holders(self) -> usize {
        // SAFETY: only called on a chunk that is held, whose header `set_holders` has written.
        unsafe { self.0.cast::<usize>().read() }
    }

    pub(super) fn set_holders(self, count: usize) {
        // SAFETY: only called on a chunk that is held, which is aligned and larger than its header.
        unsafe { self.0.cast::<usize>().write(count) }
    }
}

/// The blocks behind one tree.
#[derive(Default)]
pub(super) struct Holding {
    pub(super) allocator: Allocator,
    /// The first block is kept apart, so that a small tree needs no list.
    first: Option<Block>,
    rest: Vec<Block>,
}

impl Holding {
    pub(super) fn new(allocator: Allocator) -> Self {
        Holding { allocator, first: None, rest: Vec::new() }
    }

    pub(super) fn first(&self) -> Option<Block> {
        self.first
    }

    pub(super) fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.rest.len()
    }

    /// Makes sure that the next `hold` cannot fail.
    pub(super) fn reserve(&mut self) -> bool {
        self.first.is_none() || self.rest.try_reserve(1).is_ok()
    }

    pub(super) fn hold(&mut self, block: Block) {
        if self.allocator.arena {
            block.set_holders(block.holders() + 1);
        }
        match self.first {
            None => self.first = Some(block),
            Some(_) => self.rest.push(block),
        }
    }

    /// Lets go of blocks until it comes to one that nobody else holds, and returns that.
    pub(super) fn next_to_free(&mut self) -> Option<Block> {
        loop {
            let block = self.rest.pop().or_else(|| self.first.take())?;
            if !self.allocator.arena || block.holders() == 1 {
                return Some(block);
            }
            block.set_holders(block.holders() - 1);
        }
    }
}
