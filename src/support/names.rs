//! Sequences that are stored once and numbered in order of first mention: names, and the sets behind states.

use std::ffi::CStr;
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

use super::Run;
use super::memory::{Fixed, Grow, NoMemory, held};

/// Distinct sequences of `T` in one pool. Each is followed there by `T::default()`, which ends a C string.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner<T> {
    pool: Vec<T>,
    runs: Vec<Run>,
    table: HashTable<u32>,
}

impl<T: Copy + Default + Eq + Hash> Interner<T> {
    pub(crate) fn len(&self) -> usize {
        self.runs.len()
    }

    pub(crate) fn clear(&mut self) {
        // Clearing a table takes time for its capacity, so one large use must not slow many small ones after it.
        if self.table.capacity() > 256 + 16 * self.len() {
            self.table = HashTable::new();
        }
        self.table.clear();
        self.pool.clear();
        self.runs.clear();
    }

    /// Makes room to number `count` more sequences. A table that grows must hash all its sequences again.
    pub(crate) fn reserve(&mut self, count: usize) -> Result<(), NoMemory> {
        self.runs.try_reserve(count)?;
        let hash = |&number: &u32| Fixed::default().hash_one(self.runs[number as usize].of(&self.pool));
        Ok(self.table.try_reserve(count, hash)?)
    }

    /// The memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        held(&self.pool) + held(&self.runs) + self.table.allocation_size()
    }

    pub(crate) fn get(&self, number: usize) -> &[T] {
        self.runs[number].of(&self.pool)
    }

    /// Every sequence with its terminator, in order.
    pub(crate) fn pool(&self) -> &[T] {
        &self.pool
    }

    /// Where a sequence starts in the pool.
    pub(crate) fn offset(&self, number: usize) -> usize {
        self.runs[number].range().start
    }

    pub(crate) fn find(&self, items: &[T]) -> Option<u32> {
        self.table.find(Fixed::default().hash_one(items), |&number| self.get(number as usize) == items).copied()
    }

    /// The number of `items`, which is `len()` if they are new.
    pub(crate) fn intern(&mut self, items: &[T]) -> Result<u32, NoMemory> {
        if let Some(number) = self.find(items) {
            return Ok(number);
        }
        let hash = |pool: &[T], run: Run| Fixed::default().hash_one(run.of(pool));
        self.table.try_reserve(1, |&number| hash(&self.pool, self.runs[number as usize]))?;
        let number = self.add_hidden(items)?;
        let rehash = |&number: &u32| hash(&self.pool, self.runs[number as usize]);
        self.table.insert_unique(rehash(&number), number, rehash);
        Ok(number)
    }

    /// Gives `items` the next number, under which `find` will not find them.
    pub(crate) fn add_hidden(&mut self, items: &[T]) -> Result<u32, NoMemory> {
        let from = self.pool.len();
        u32::try_from(from + items.len() + 1).map_err(|_| NoMemory)?;
        self.pool.try_reserve(items.len() + 1)?;
        self.runs.try_reserve(1)?;
        self.pool.extend_from_slice(items);
        self.runs.try_push(Run::since(from, &self.pool))?;
        self.pool.push(T::default());
        Ok(self.runs.len() as u32 - 1)
    }
}

/// Names, which hold no NUL.
pub(crate) type Names = Interner<u8>;

impl Names {
    pub(crate) fn c_str(&self, number: usize) -> &CStr {
        CStr::from_bytes_until_nul(&self.pool[self.offset(number)..]).unwrap_or_default()
    }
}
