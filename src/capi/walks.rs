//! The memory of traversals.

use std::cell::UnsafeCell;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, PoisonError};

use super::ffi::boxed;
use crate::support::memory::NoMemory;
use crate::support::text::Text;
use crate::tree::Walk;

/// The memory of one traversal.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) walk: Walk,
    pub(super) line: Text,
}

#[derive(Default)]
struct Slot {
    /// The address of the stack frame that is using the slot, or 0.
    user: AtomicUsize,
    scratch: UnsafeCell<Scratch>,
}

/// Memory for traversals, which can be nested, which a callback can leave without notice, and which threads can make at
/// once on the trees of their parsers.
#[derive(Default)]
pub(super) struct Walks(Mutex<Vec<NonNull<Slot>>>);

impl Walks {
    pub(super) fn with(&self, work: impl FnOnce(&mut Scratch) -> Result<(), NoMemory>) -> Result<(), NoMemory> {
        // Two running calls cannot have one frame, so a slot that bears this address was left behind.
        let marker = 0u8;
        let frame = ptr::from_ref(std::hint::black_box(&marker)).addr();
        let slot = self.slot_for(frame)?;
        // SAFETY: the slot has no other user that is still running.
        let result = work(unsafe { &mut *slot.scratch.get() });
        slot.user.store(0, Release);
        result
    }

    fn slot_for(&self, frame: usize) -> Result<&Slot, NoMemory> {
        let slots = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: slots never move, and live as long as `self`.
        let known = slots
            .iter()
            .map(|slot| unsafe { slot.as_ref() })
            .find(|slot| [0, frame].contains(&slot.user.load(Acquire)));
        if let Some(slot) = known {
            slot.user.store(frame, Relaxed);
            return Ok(slot);
        }
        slots.try_reserve(1)?;
        let slot = NonNull::new(boxed(Slot { user: frame.into(), ..Slot::default() })).ok_or(NoMemory)?;
        slots.push(slot);
        // SAFETY: as above.
        Ok(unsafe { slot.as_ref() })
    }
}

impl Drop for Walks {
    fn drop(&mut self) {
        // SAFETY: each slot came from `boxed`, and is dropped once.
        self.0
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .drain(..)
            .for_each(|slot| drop(unsafe { Box::from_raw(slot.as_ptr()) }));
    }
}
