//! A cache whose hits cost one multiplication, one load and one branch that is almost always predicted.
#![allow(unsafe_code)]

use crate::support::memory::{Grow, NoMemory, SPREAD, filled};

/// No real key has all its bits set.
const VACANT: u64 = u64::MAX;

/// A table with linear probing. A second probe costs a mispredicted branch, so the table is kept sparse, and when it
/// grows the oldest keys, which tend to be the most used, choose their slots first.
pub(super) struct Memo<T> {
    /// Always `1 << (64 - shift)` long.
    slots: Vec<(u64, T)>,
    shift: u32,
    /// The slots in use, oldest first.
    used: Vec<u32>,
}

impl<T: Copy + Default> Memo<T> {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Self::with_slots(64)
    }

    fn with_slots(count: usize) -> Result<Self, NoMemory> {
        Ok(Memo { slots: filled(count, (VACANT, T::default()))?, shift: 64 - count.ilog2(), used: Vec::new() })
    }

    pub(super) fn len(&self) -> usize {
        self.used.len()
    }

    pub(super) fn clear(&mut self) {
        self.used.drain(..).for_each(|slot| self.slots[slot as usize].0 = VACANT);
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        (key.wrapping_mul(SPREAD) >> self.shift) as usize
    }

    /// The value of `key`, if it is there and no other key took its slot.
    #[inline(always)]
    pub(super) fn at_home(&self, key: u64) -> Option<&T> {
        // SAFETY: a home has `64 - shift` bits, which is the size of the table. Every step of a parse comes here.
        let (found, value) = unsafe { self.slots.get_unchecked(self.home(key)) };
        (*found == key).then_some(value)
    }

    /// The slot that holds `key`, or where it would go.
    #[inline]
    fn slot(&self, key: u64) -> usize {
        let mut slot = self.home(key);
        while self.slots[slot].0 != key && self.slots[slot].0 != VACANT {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline]
    pub(super) fn get(&self, key: u64) -> Option<&T> {
        let (found, value) = &self.slots[self.slot(key)];
        (*found == key).then_some(value)
    }

    /// Adds a key that is not there yet.
    pub(super) fn insert(&mut self, key: u64, value: T) -> Result<(), NoMemory> {
        // Past the size of the processor's caches, sparseness costs more than it saves.
        let sparseness = if self.slots.len() < 1 << 15 { 8 } else { 2 };
        if self.used.len() * sparseness >= self.slots.len() {
            let mut wider = Self::with_slots(self.slots.len() * if self.slots.len() < 1 << 14 { 4 } else { 2 })?;
            for &slot in &self.used {
                let (key, value) = self.slots[slot as usize];
                wider.place(key, value)?;
            }
            *self = wider;
        }
        self.place(key, value)
    }

    fn place(&mut self, key: u64, value: T) -> Result<(), NoMemory> {
        let slot = self.slot(key);
        self.used.try_push(slot as u32)?;
        self.slots[slot] = (key, value);
        Ok(())
    }
}
