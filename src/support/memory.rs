//! Growth that reports a lack of memory. `Vec::push` would abort the host program.

use bumpalo::Bump;

use super::stress::weakened;

/// An allocation failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NoMemory;

impl From<std::collections::TryReserveError> for NoMemory {
    fn from(_: std::collections::TryReserveError) -> Self {
        NoMemory
    }
}

impl From<hashbrown::TryReserveError> for NoMemory {
    fn from(_: hashbrown::TryReserveError) -> Self {
        NoMemory
    }
}

impl From<bumpalo::AllocErr> for NoMemory {
    fn from(_: bumpalo::AllocErr) -> Self {
        NoMemory
    }
}

/// What a function gives that has no way to report a lack of memory: it fails as `Vec` does.
pub(crate) fn or_abort<T, E>(result: Result<T, E>) -> T {
    result.unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<usize>()))
}

/// The fallible forms of `Vec`'s growing methods.
pub(crate) trait Grow<T> {
    fn try_push(&mut self, item: T) -> Result<(), NoMemory>;
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), NoMemory>;
    fn try_resize(&mut self, len: usize, item: T) -> Result<(), NoMemory>
    where
        T: Clone;
}

impl<T> Grow<T> for Vec<T> {
    #[inline(always)]
    fn try_push(&mut self, item: T) -> Result<(), NoMemory> {
        #[cold]
        fn widen<T>(items: &mut Vec<T>) -> Result<(), NoMemory> {
            Ok(items.try_reserve(1)?)
        }
        if self.len() == self.capacity() {
            widen(self)?;
        }
        self.push(item);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), NoMemory> {
        let mut items = items.into_iter();
        self.try_reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.try_push(item))
    }

    #[inline]
    fn try_resize(&mut self, len: usize, item: T) -> Result<(), NoMemory>
    where
        T: Clone,
    {
        self.try_reserve(len.saturating_sub(self.len()))?;
        self.resize(len, item);
        Ok(())
    }
}

/// Pushes what `make` returns, where there must be room. `push` would have a large value made elsewhere, in case it must
/// grow, and then copy it in wider pieces than it was written in, for which a processor has to wait.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn push_made<T, E>(items: &mut Vec<T>, make: impl FnOnce() -> Result<T, E>) -> Result<(), E> {
    let len = items.len();
    let place = &mut items.spare_capacity_mut()[0];
    place.write(make()?);
    // SAFETY: the item after the last has just been written.
    unsafe { items.set_len(len + 1) };
    Ok(())
}

/// `vec![item; len]`.
pub(crate) fn filled<T: Clone>(len: usize, item: T) -> Result<Vec<T>, NoMemory> {
    let mut items = Vec::new();
    items.try_resize(len, item)?;
    Ok(items)
}

/// `items.collect()`.
pub(crate) fn collected<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>, NoMemory> {
    let mut all = Vec::new();
    all.try_extend(items)?;
    Ok(all)
}

/// Moves the items from index `from` on into an arena, which will not drop them. The vector is left for the next list.
pub(crate) fn move_to_arena<'a, T>(arena: &'a Bump, items: &mut Vec<T>, from: usize) -> Result<&'a [T], NoMemory> {
    const { assert!(!std::mem::needs_drop::<T>()) };
    Ok(arena.try_alloc_slice_fill_iter(items.drain(from..))?)
}

/// The bytes that a vector holds, in use or not.
pub(crate) fn held<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}

/// Multiplying by this odd number, 2^64 over the golden ratio, spreads a key into the high bits.
pub(crate) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// Folds `word` into a running hash. Collisions are easy to find, so equal hashes prove nothing.
#[inline(always)]
pub(crate) fn mix(hash: u32, word: u32) -> u32 {
    let product = u64::from(hash ^ word).wrapping_add(1).wrapping_mul(SPREAD);
    (weakened(product, 2) >> 32) as u32
}

/// A fixed hasher. The seeded default allocates on first use, which could abort.
#[cfg(not(stress))]
pub(crate) type Fixed = foldhash::fast::FixedState;
#[cfg(stress)]
pub(crate) type Fixed = std::hash::BuildHasherDefault<super::stress::WeakHasher>;

/// A hash map. No result may depend on its order.
pub(crate) type Map<K, V> = hashbrown::HashMap<K, V, Fixed>;

/// Inserts into a map, and returns the value that the key had.
pub(crate) fn put<K: Eq + std::hash::Hash, V>(map: &mut Map<K, V>, key: K, value: V) -> Result<Option<V>, NoMemory> {
    map.try_reserve(1)?;
    Ok(map.insert(key, value))
}

/// Clears a map in time that follows its length. One large use must not slow many small ones after it.
pub(crate) fn empty<K, V>(map: &mut Map<K, V>) {
    if map.capacity() > 256 + 16 * map.len() {
        *map = Map::default();
    }
    map.clear();
}
