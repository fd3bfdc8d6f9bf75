//! The allocator of tree memory. It knows each live block, and who may free it.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::ffi::Opaque;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The library asked for it.
    Library,
    /// The program made it for a tree of its own, so `gp_free_tree` frees it if it reaches it.
    Given,
    /// The program made it for a tree of the library's, and only the program may free it.
    Lent,
}

thread_local! {
    /// The size and origin of the block at each address.
    static LIVE: RefCell<BTreeMap<Opaque, (usize, Origin)>> = const { RefCell::new(BTreeMap::new()) };
}

/// The block is filled with the `int` 1, so that a field or padding that is read unset looks like a flag or a count.
pub fn allocate(size: usize, origin: Origin) -> Opaque {
    // SAFETY: the block is written only if there is one, and within its size.
    let block = unsafe {
        let block = libc::malloc(size.max(1));
        assert!(!block.is_null());
        (0..size / size_of::<u32>()).for_each(|at| block.cast::<u32>().add(at).write(1));
        block
    };
    LIVE.with_borrow_mut(|live| live.insert(block, (size, origin)));
    block
}

/// Frees a block, and panics if it is not live.
///
/// # Safety
/// Nothing may use the block again.
pub unsafe fn free(block: Opaque) -> Origin {
    let (size, origin) = LIVE.with_borrow_mut(|live| live.remove(&block)).expect("a block was freed that is not live");
    // SAFETY: it came from `malloc` with this size. Spoiling it shows a later use even without a sanitizer.
    unsafe {
        block.write_bytes(0xdd, size);
        libc::free(std::hint::black_box(block));
    }
    origin
}

/// The origin of the live block that starts at this address.
pub fn origin(block: Opaque) -> Option<Origin> {
    LIVE.with_borrow(|live| live.get(&block).map(|&(_, origin)| origin))
}

/// Frees every block, and returns the sizes of those that the library asked for.
///
/// # Safety
/// Nothing may use any block again.
pub unsafe fn free_all() -> Vec<usize> {
    let mut sizes = Vec::new();
    for (block, (size, _)) in LIVE.with_borrow(BTreeMap::clone) {
        // SAFETY: by the caller's promise.
        if unsafe { free(block) } == Origin::Library {
            sizes.push(size);
        }
    }
    sizes
}
