//! A map whose usual look-up costs one load and one branch that is almost always predicted.
//!
//! A hash table that probes would mispredict a branch at every collision. So in front of the map stands a direct-mapped
//! cache, where each key has one slot, and the key that was used last has it.
#![allow(unsafe_code)]

use super::memory::{Map, NoMemory, filled, put};
use super::stress::threshold;

/// The cache grows from the first number of slots to the second, and on to the third if there are more keys than slots.
const SLOTS: (usize, usize, usize) = (threshold(128, 2), threshold(1 << 13, 8), threshold(1 << 15, 8));

/// A key is its own hash: its bits from the third up choose its slot. So whoever makes keys must spread them there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub(crate) u64);

/// No real key has all its bits set.
const VACANT: Key = Key(u64::MAX);

/// The value comes first, so that its address is the slot's. No slot lies across two lines of the processor's cache.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Slot<T>(T, Key);

pub(crate) struct Memo<T> {
    slots: Vec<Slot<T>>,
    /// Four times the index of the last slot.
    mask: usize,
    /// How often a slot has been filled since the cache last grew.
    misses: usize,
    all: Map<Key, T>,
}

impl<T: Copy + Default> Memo<T> {
    pub(crate) fn new() -> Result<Self, NoMemory> {
        let slots = filled(SLOTS.0, Slot(T::default(), VACANT))?;
        Ok(Memo { slots, mask: 4 * (SLOTS.0 - 1), misses: 0, all: Map::default() })
    }

    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    /// The value of `key`, if it is in the cache.
    #[inline(always)]
    pub(crate) fn cached(&self, key: Key) -> Option<&T> {
        // A quarter of a slot is a scale that an address can have, so this takes no shift.
        let offset = (key.0 as usize & self.mask) * (size_of::<Slot<T>>() / 4);
        // SAFETY: the mask leaves a multiple of 4, and keeps that within the table. Every step of a parse comes here.
        let Slot(value, found) = unsafe { &*self.slots.as_ptr().byte_add(offset) };
        (*found == key).then_some(value)
    }

    /// The value of `key`, if it is known. This does not look in the cache.
    #[inline(always)]
    pub(crate) fn get(&self, key: Key) -> Option<T> {
        self.all.get(&key).copied()
    }

    pub(crate) fn insert(&mut self, key: Key, value: T) -> Result<(), NoMemory> {
        put(&mut self.all, key, value).map(drop)
    }

    /// Puts a value that was not there into the cache.
    #[inline(always)]
    pub(crate) fn cache(&mut self, key: Key, value: T) -> Result<&T, NoMemory> {
        // A larger cache takes time to clear, and more of the processor's own. So it must be earned by misses.
        self.misses += 1;
        let has_cause = self.slots.len() < SLOTS.1 || self.slots.len() < self.all.len().min(SLOTS.2);
        if self.misses > self.slots.len() / 4 && has_cause {
            self.slots = filled(4 * self.slots.len(), Slot(T::default(), VACANT))?;
            self.mask = 4 * (self.slots.len() - 1);
            self.misses = 0;
        }
        let slot = &mut self.slots[(key.0 as usize & self.mask) / 4];
        *slot = Slot(value, key);
        Ok(&slot.0)
    }
}
