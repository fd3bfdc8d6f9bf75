//! The stress build, which `GECKO_STRESS=1` selects, makes rare paths common.
//!
//! Its hashes have a few bits, so unequal things collide all the time. Its thresholds are tiny, so collectors run and
//! caches are emptied on inputs of a few tokens. Whatever the manual promises must come out the same.

/// A threshold that no promised result depends on: `usual`, or `tiny` in the stress build.
pub(crate) const fn threshold(usual: usize, tiny: usize) -> usize {
    if cfg!(stress) { tiny } else { usual }
}

/// The hash as it is, or in the stress build its top `bits` alone. They are repeated at the bottom, since some tables
/// use the low bits of a hash and some the high ones.
#[inline(always)]
pub(crate) const fn weakened(hash: u64, bits: u32) -> u64 {
    let kept = hash >> (64 - bits);
    if cfg!(stress) { kept << (64 - bits) | kept } else { hash }
}

/// The hasher of every map in the stress build.
#[cfg(stress)]
#[derive(Default)]
pub(crate) struct WeakHasher(std::hash::DefaultHasher);

#[cfg(stress)]
impl std::hash::Hasher for WeakHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        weakened(self.0.finish(), 6)
    }
}
