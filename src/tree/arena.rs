//! The memory of the tree that is being built.
//!
//! A tree is freed by releasing its blocks, not by visiting its nodes. The allocator is the program's, and may call back
//! in or leave by `longjmp`. So every method takes `&self`, and borrows and owns nothing across a call of it.

use std::cell::{Cell, RefCell};
use std::ptr;

use super::blocks::{Allocator, Block, Holding};
use super::directory::Directory;
use crate::error::Fault;
use crate::support::memory::NoMemory;
use crate::support::stress::threshold;

/// Chunks double up to the first size. From then on each is a sixteenth of the tree so far, up to the second, so that
/// little of the last one goes unused.
pub(super) const CHUNK_SIZES: (usize, usize) = (threshold(4 << 10, 512), threshold(1 << 20, 1024));

#[derive(Default)]
pub(crate) struct Arena {
    /// The free part of the current chunk. Both are null if there is none, as with the arena off.
    pub(super) next: Cell<*mut u8>,
    pub(super) end: Cell<*mut u8>,
    /// The setting, and what it was when the last tree was opened.
    pub(crate) allocator: Cell<Allocator>,
    pub(super) in_use: Cell<Allocator>,
    /// Whether the nodes of the open tree, or of the last, have ranges.
    pub(super) is_ranged: Cell<bool>,
    /// Whether new blocks go into the [`Directory`], and come out of it when they are freed.
    pub(crate) is_listing: Cell<bool>,
    first_chunk: usize,
    held: RefCell<Held>,
}

#[derive(Default)]
struct Held {
    /// The arena's own hold on the current chunk, which the next tree may share.
    current: Holding,
    open: Option<TreeMemory>,
    open_bytes: usize,
    /// What is being released. It stays here, so that a `free` that never returns loses nothing.
    releasing: Holding,
}

pub(crate) struct TreeMemory {
    pub(crate) holding: Holding,
    /// Where the tree began and ended in the chunks, or null.
    from: *mut u8,
    to: *mut u8,
}

impl From<Holding> for TreeMemory {
    fn from(holding: Holding) -> Self {
        TreeMemory { holding, from: ptr::null_mut(), to: ptr::null_mut() }
    }
}

impl Arena {
    pub(super) fn new(first_chunk: usize) -> Self {
        Arena { first_chunk, ..Arena::default() }
    }

    /// Begins a tree. None may be open.
    pub(super) fn open(&self, is_ranged: bool) -> Result<(), NoMemory> {
        let allocator = self.allocator.get();
        if !allocator.is(&self.in_use.get()) || self.is_ranged.get() != is_ranged {
            self.leave_chunk();
            self.in_use.set(allocator);
            self.is_ranged.set(is_ranged);
        }
        let held = &mut *self.held.borrow_mut();
        debug_assert!(held.open.is_none());
        held.open_bytes = 0;
        let tree = held.open.insert(TreeMemory { from: self.next.get(), ..Holding::new(allocator).into() });
        let Some(chunk) = held.current.first() else { return Ok(()) };
        tree.holding.hold(chunk);
        // Without a `free`, letting go of an earlier tree in the same chunk has made an orphan of that.
        if allocator.free.is_none() { self.list(chunk) } else { Ok(()) }
    }

    /// Ends the open tree, and gives its memory to the caller.
    pub(super) fn close(&self) -> Option<TreeMemory> {
        self.held.borrow_mut().open.take().map(|tree| TreeMemory { to: self.next.get(), ..tree })
    }

    /// Whether the open tree lies in the current chunk alone, and its memory may be used again.
    #[inline(always)]
    pub(crate) fn can_start_again(&self) -> bool {
        let held = self.held.borrow();
        let is_small = held.open_bytes == 0 && held.open.as_ref().is_some_and(|tree| !tree.from.is_null());
        // A callback may have changed the setting during the parse.
        is_small && self.in_use.get().is(&self.allocator.get()) && self.allocator.get().free.is_some()
    }

    #[inline(always)]
    pub(super) fn start_again(&self) {
        let held = self.held.borrow();
        assert_eq!(held.open_bytes, 0);
        self.next.set(held.open.as_ref().map_or(self.next.get(), |tree| tree.from));
    }

    pub(super) fn abandon(&self) {
        self.release(|| self.held.borrow_mut().open.take().map(|tree| tree.holding.into()));
    }

    pub(super) fn open_bytes(&self) -> usize {
        self.held.borrow().open_bytes
    }

    /// Room for a node or an array of the open tree. `bytes` must be a whole number of words.
    #[inline(always)]
    pub(super) fn take(&self, bytes: usize) -> Result<*mut u8, Fault> {
        debug_assert!(bytes.is_multiple_of(size_of::<usize>()));
        let place = self.next.get();
        if self.end.get().addr() - place.addr() < bytes {
            return self.take_block(bytes);
        }
        self.next.set(place.wrapping_add(bytes));
        Ok(place)
    }

    #[inline(never)]
    fn take_block(&self, bytes: usize) -> Result<*mut u8, Fault> {
        let allocator = self.in_use.get();
        let mut size = bytes;
        if allocator.arena {
            self.leave_chunk();
            let so_far = self.held.borrow().open_bytes;
            let usual = (so_far / 16).clamp(so_far.clamp(self.first_chunk, CHUNK_SIZES.0), CHUNK_SIZES.1);
            size = (usual & !(Block::HEADER - 1)).max(Block::HEADER + bytes);
        }
        self.reserve()?;
        let block = Block::allocate(&allocator, size, allocator.arena, self.is_ranged.get())?;
        self.held.borrow_mut().open_bytes += size;
        self.hold(block)?;
        if !allocator.arena {
            return Ok(block.start());
        }
        self.held.borrow_mut().current = Holding::of(allocator, block);
        let place = block.start().wrapping_add(Block::HEADER);
        self.next.set(place.wrapping_add(bytes));
        self.end.set(block.start().wrapping_add(size));
        Ok(place)
    }

    /// Makes sure that the next `hold` takes its block, even if it then fails to list it.
    pub(crate) fn reserve(&self) -> Result<(), NoMemory> {
        self.held.borrow_mut().open.as_mut().ok_or(NoMemory)?.holding.reserve()
    }

    /// Gives the open tree a block.
    pub(crate) fn hold(&self, block: Block) -> Result<(), NoMemory> {
        self.held.borrow_mut().open.as_mut().ok_or(NoMemory)?.holding.hold(block);
        self.list(block)
    }

    pub(crate) fn list(&self, block: Block) -> Result<(), NoMemory> {
        if self.is_listing.get() { Directory::list(block.span(), block.is_ranged) } else { Ok(()) }
    }

    /// Lists the blocks that it holds itself.
    pub(crate) fn list_own(&self) -> Result<(), NoMemory> {
        let Held { current, open, .. } = &*self.held.borrow();
        let holdings = open.iter().map(|tree| &tree.holding).chain([current]);
        holdings.flat_map(Holding::blocks).try_for_each(|block| self.list(block))
    }

    /// Lets go of the current chunk, so that the next tree shares none with earlier ones.
    pub(crate) fn leave_chunk(&self) {
        self.release(|| {
            self.next.set(ptr::null_mut());
            self.end.set(ptr::null_mut());
            Some(std::mem::take(&mut self.held.borrow_mut().current).into())
        });
    }

    /// Releases the memory that `take` gives, and returns whether it gave any. It is only asked for it once an earlier
    /// release, which a `longjmp` cut short, is complete.
    pub(crate) fn release(&self, take: impl FnOnce() -> Option<TreeMemory>) -> bool {
        if self.held.borrow().releasing.first().is_some() {
            self.finish_releasing();
        }
        let Some(TreeMemory { holding, from, to }) = take() else { return false };
        let is_newest = {
            let held = &mut *self.held.borrow_mut();
            let is_in_chunk = holding.len() == 1 && holding.first() == held.current.first();
            held.releasing = holding;
            is_in_chunk && held.open.is_none() && !from.is_null() && to == self.next.get()
        };
        if !self.finish_releasing() {
            return true;
        }
        // What no tree holds of the current chunk is used again, so that parsing and freeing in a loop does not grow.
        match self.held.borrow().current.first() {
            Some(chunk) if chunk.holders() == 1 => self.next.set(chunk.start().wrapping_add(Block::HEADER)),
            Some(_) if is_newest => self.next.set(from),
            _ => {}
        }
        true
    }

    /// Returns false if the blocks are never to be freed. They then stay held, and so are not used again either.
    fn finish_releasing(&self) -> bool {
        let Some(free) = self.held.borrow().releasing.allocator.freeing(&self.allocator.get()) else {
            let held = &mut *self.held.borrow_mut();
            let blocks = std::mem::take(&mut held.releasing);
            // While a tree is open, this is a chunk that it has filled, and still holds.
            if self.is_listing.get() && held.open.is_none() {
                blocks.blocks().for_each(|block| Directory::orphan(block.span(), block.is_ranged));
            }
            return false;
        };
        loop {
            let Some(block) = self.held.borrow_mut().releasing.next_to_free() else { return true };
            if self.is_listing.get() {
                Directory::unlist(block.span());
            }
            // SAFETY: the block came from the allocator that `free` belongs to, and nothing holds it any more.
            unsafe { free(block.start().cast()) };
        }
    }
}
