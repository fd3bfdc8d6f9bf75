//! Gets blocks for a store's nodes, and lists them in the [`Directory`] once that can matter.

use std::ptr;

use super::blocks::{Block, Holding};
use super::directory::Directory;
use super::node::Node;
use super::store::{Ledger, Store, Tree, User};
use crate::error::Fault;
use crate::support::memory::NoMemory;
use crate::support::stress::threshold;

/// A chunk is a sixteenth of the tree so far, within these bounds, so that little of the last one goes unused.
const CHUNK_SIZES: (usize, usize) = (threshold(4 << 10, 512), threshold(1 << 20, 1024));

/// Whether a store's blocks are in the [`Directory`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    Off,
    /// Memory ran out while those that it already had were being listed.
    Partial,
    On,
}

/// Telling the library's nodes from the program's.
impl Store {
    pub(super) fn is_listing(&self) -> bool {
        self.listing.get() != Listing::Off
    }

    /// Lists the blocks that it has in the directory, and from now on each new one.
    pub(super) fn start_listing(&self) -> Result<(), NoMemory> {
        if self.listing.get() != Listing::On {
            self.listing.set(Listing::Partial);
            let Ledger { current, open, trees, lasting, .. } = &*self.ledger.borrow();
            let holdings = trees.values().chain(open).map(|tree| &tree.holding).chain(lasting).chain([current]);
            holdings.flat_map(Holding::blocks).try_for_each(|block| self.list(block))?;
            self.listing.set(Listing::On);
        }
        Ok(())
    }

    pub(super) fn list(&self, block: Block) -> Result<(), NoMemory> {
        if self.is_listing() { Directory::list(block.span(), block.is_ranged) } else { Ok(()) }
    }

    /// Whether the program may own nodes that it gives to this store.
    pub(crate) fn may_be_loose(&self) -> bool {
        self.user == User::CHandle && (self.has_been_loose.get() || !self.allocator.get().arena)
    }

    /// The same, and if so, makes sure that all the store's own are in the directory.
    pub(super) fn may_meet_loose(&self) -> Result<bool, NoMemory> {
        let may = self.may_be_loose();
        if may {
            self.start_listing()?;
        }
        Ok(may)
    }
}

/// Memory for nodes.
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
        let allocator = self.allocator_in_use.get();
        let mut size = bytes;
        if allocator.arena {
            self.leave_chunk();
            let usual = (self.ledger.borrow().open_bytes / 16).clamp(CHUNK_SIZES.0, CHUNK_SIZES.1);
            size = (usual & !(Block::HEADER - 1)).max(Block::HEADER + bytes);
        }
        self.ledger.borrow_mut().open.as_mut().ok_or(Fault::NoTreeMemory)?.holding.reserve()?;
        let mut block = Block::allocate(&allocator, size)?;
        block.is_ranged = self.is_ranged.get();
        if allocator.arena {
            block = block.into_chunk();
        }
        let ledger = &mut *self.ledger.borrow_mut();
        ledger.open_bytes += size;
        ledger.open.iter_mut().for_each(|tree| tree.holding.hold(block));
        self.list(block)?;
        if !allocator.arena {
            return Ok(block.start.as_ptr());
        }
        ledger.current = Holding::of(allocator, block);
        let place = block.start.as_ptr().wrapping_add(Block::HEADER);
        self.next.set(place.wrapping_add(bytes));
        self.end.set(block.start.as_ptr().wrapping_add(size));
        Ok(place)
    }

    /// A block for a lone choice, which is a tree of its own, whatever tree is open.
    pub(super) fn lone_block(&self, size: usize, is_ranged: bool) -> Result<*mut u8, Fault> {
        if is_ranged {
            self.start_listing()?;
        }
        // The open tree may have reserved the only place that there is.
        self.ledger.borrow_mut().trees.try_reserve(2).map_err(NoMemory::from)?;
        let allocator = self.allocator.get();
        let mut block = Block::allocate(&allocator, size)?;
        block.is_ranged = is_ranged;
        let root = Node::from_bits(block.start.as_ptr().expose_provenance());
        let holding = Holding::of(allocator, block);
        let tree = Tree { holding, from: ptr::null_mut(), to: ptr::null_mut(), is_choice: true };
        self.ledger.borrow_mut().trees.insert(root, tree);
        self.ledger.borrow_mut().choices += 1;
        self.list(block).inspect_err(|_| self.free(root))?;
        Ok(block.start.as_ptr())
    }

    /// Stops holding a lone choice, if it does, without freeing it.
    pub(super) fn disown(&self, choice: Node) {
        let block = self.ledger.borrow_mut().remove(choice).and_then(|tree| tree.holding.first());
        if let Some(block) = block.filter(|_| self.is_listing()) {
            Directory::unlist(block.span());
        }
    }

    /// Gives the open tree the block of a lone choice.
    pub(super) fn take_over(&self, mut block: Block, choice: Node) -> Result<(), NoMemory> {
        block.is_ranged = self.is_ranged.get();
        self.ledger.borrow_mut().open.as_mut().ok_or(NoMemory)?.holding.reserve()?;
        self.disown(choice);
        self.ledger.borrow_mut().open.iter_mut().for_each(|tree| tree.holding.hold(block));
        self.list(block)
    }
}
