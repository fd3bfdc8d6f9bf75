//! A map whose usual look-up costs one load and one branch that is almost always predicted.
//!
//! A hash table that probes would mispredict a branch at every collision. So in front of the map stands a direct-mapped
//! cache, where each key has one slot, and the key that was used last has it.
#![allow(unsafe_code)]

use crate::support::memory::{Map, NoMemory, filled, held, put};
use crate::support::stress::{threshold, weakened};

/// The cache grows between these numbers of slots.
const SLOTS: (usize, usize) = (threshold(64, 4), threshold(1 << 15, 16));

/// A key has two halves. `late` is the one that the parser learns last, and is only added to the hash of the other,
/// which takes the multiplication out of the chain of loads that decides the parser's speed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) late: u32,
    pub(super) early: u32,
}

impl Key {
    /// No real key has all its bits set.
    const VACANT: Key = Key { late: u32::MAX, early: u32::MAX };

    /// The factor is 2^32 over the golden ratio, which spreads a key into the high bits.
    #[inline(always)]
    fn hash(self) -> usize {
        let product = u64::from(self.early.wrapping_mul(0x9e37_79b9)) << 32;
        ((weakened(product, 2) >> 48) as u32).wrapping_add(self.late) as usize
    }
}

pub(super) struct Memo<T> {
    /// Always `mask + 1` long.
    slots: Vec<(Key, T)>,
    mask: usize,
    /// How often a slot has been filled since the cache last grew.
    misses: usize,
    all: Map<Key, T>,
}

impl<T: Copy + Default> Memo<T> {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Ok(Memo { slots: filled(SLOTS.0, (Key::VACANT, T::default()))?, mask: SLOTS.0 - 1, misses: 0, all: Map::default() })
    }

    pub(super) fn len(&self) -> usize { self.all.len() }

    pub(super) fn bytes(&self) -> usize {
        held(&self.slots) + self.all.allocation_size()
    }

    /// The value of `key`, if it is in the cache.
    #[inline(always)]
    pub(super) fn cached(&self, key: Key) -> Option<&T> {
        // SAFETY: the mask keeps the index within the table. Every step of a parse comes here.
        let (found, value) = unsafe { self.slots.get_unchecked(key.hash() & self.mask) };
        (*found == key).then_some(value)
    }

    /// The value of `key`, if it is known. It does not look in the cache.
    pub(super) fn get(&self, key: Key) -> Option<T> {
        self.all.get(&key).copied()
    }

    pub(super) fn insert(&mut self, key: Key, value: T) -> Result<(), NoMemory> {
        put(&mut self.all, key, value).map(drop)
    }

    /// Puts a value that was not there into the cache.
    pub(super) fn cache(&mut self, key: Key, value: T) -> Result<&T, NoMemory> {
        static K: std::sync::LazyLock<Vec<usize>> = std::sync::LazyLock::new(|| std::env::var("M").unwrap_or("2,32768".into()).split(',').map(|x| x.parse().unwrap()).collect());
        // A larger cache takes time to clear, and more of the processor's own. So it must be earned by misses.
        self.misses += 1;
        if self.misses * K[0] > self.slots.len() && self.slots.len() < K[1] {
            let mut slots = filled(4 * self.slots.len(), (Key::VACANT, T::default()))?;
            self.mask = slots.len() - 1;
            for &(key, value) in self.slots.iter().filter(|(key, _)| *key != Key::VACANT) {
                slots[key.hash() & self.mask] = (key, value);
            }
            self.slots = slots;
            self.misses = 0;
        }
        let slot = &mut self.slots[key.hash() & self.mask];
        *slot = (key, value);
        Ok(&slot.1)
    }
}
