//! A cache whose hits cost one load and one branch that is almost always predicted.
#![allow(unsafe_code)]

use crate::support::memory::{Grow, NoMemory, SPREAD, filled, held};
use crate::support::stress::weakened;

/// A key has two halves. `late` is the one that the parser learns last, and is only added to the hash of the other,
/// which takes the multiplication out of the chain of loads that decides the parser's speed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key {
    pub(super) late: u32,
    pub(super) early: u32,
}

impl Key {
    #[inline(always)]
    fn bits(self) -> u64 {
        u64::from(self.early) << 32 | u64::from(self.late)
    }

    #[inline(always)]
    fn hash(self) -> usize {
        ((weakened(u64::from(self.early).wrapping_mul(SPREAD), 2) >> 40) + u64::from(self.late)) as usize
    }
}

/// No real key has all its bits set.
const VACANT: u64 = u64::MAX;

/// An open hash table. A second probe costs a mispredicted branch, so the table is kept sparse, and when it grows the
/// oldest keys, which tend to be the most used, choose their slots first.
pub(super) struct Memo<T> {
    /// Always `mask + 1` long.
    slots: Vec<(u64, T)>,
    mask: usize,
    /// The slots in use, oldest first.
    used: Vec<u32>,
}

impl<T: Copy + Default> Memo<T> {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Self::with_slots(64)
    }

    fn with_slots(count: usize) -> Result<Self, NoMemory> {
        Ok(Memo { slots: filled(count, (VACANT, T::default()))?, mask: count - 1, used: Vec::new() })
    }

    pub(super) fn len(&self) -> usize {
        self.used.len()
    }

    pub(super) fn bytes(&self) -> usize {
        held(&self.slots) + held(&self.used)
    }

    /// The value of `key`, if it is there and no other key took its slot.
    #[inline(always)]
    pub(super) fn at_home(&self, key: Key) -> Option<&T> {
        // SAFETY: the mask keeps the index within the table. Every step of a parse comes here.
        let (found, value) = unsafe { self.slots.get_unchecked(key.hash() & self.mask) };
        (*found == key.bits()).then_some(value)
    }

    /// The slot that holds `key`, or where it would go. Homes come in runs, so each key probes with its own stride.
    #[inline]
    fn slot(&self, key: Key) -> usize {
        let (mut slot, stride) = (key.hash() & self.mask, (key.bits().wrapping_mul(SPREAD) >> 40) as usize | 1);
        while self.slots[slot].0 != key.bits() && self.slots[slot].0 != VACANT {
            slot = (slot + stride) & self.mask;
        }
        slot
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<&T> {
        self.at_home(key).or_else(|| {
            let (found, value) = &self.slots[self.slot(key)];
            (*found == key.bits()).then_some(value)
        })
    }

    /// Adds a key that is not there yet.
    pub(super) fn insert(&mut self, key: Key, value: T) -> Result<(), NoMemory> {
        // Past the size of the processor's caches, sparseness costs more than it saves.
        let sparseness = if self.slots.len() < 1 << 16 { 8 } else { 2 };
        // A small table has few keys, all of them hot, and would rather grow than let two collide.
        while self.used.len() * sparseness >= self.slots.len() || self.slots.len() < 1 << 12 && self.is_taken(key) {
            let mut wider = Self::with_slots(self.slots.len() * if self.slots.len() < 1 << 14 { 4 } else { 2 })?;
            for &slot in &self.used {
                let (bits, value) = self.slots[slot as usize];
                wider.place(Key { late: bits as u32, early: (bits >> 32) as u32 }, value)?;
            }
            *self = wider;
        }
        self.place(key, value)
    }

    fn is_taken(&self, key: Key) -> bool {
        self.slots[key.hash() & self.mask].0 != VACANT
    }

    fn place(&mut self, key: Key, value: T) -> Result<(), NoMemory> {
        let slot = self.slot(key);
        self.used.try_push(slot as u32)?;
        self.slots[slot] = (key.bits(), value);
        Ok(())
    }
}
