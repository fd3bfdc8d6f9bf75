//! The stress build, which `GECKO_STRESS=1` selects, makes rare paths common.
//!
//! Its hashes have a few bits, so unequal things collide all the time. Its thresholds are tiny, so collectors run and
//! caches are emptied on inputs of a few tokens. Whatever the manual promises must come out the same.

/// A threshold that no promised result depends on: `usual`, or `tiny` in the stress build.
pub(crate) const fn threshold(usual: usize, tiny: usize) -> usize {
    if cfg!(stress) { tiny } else { usual }
}

/// The hash as it is, or in the stress build one of `2^bits` values. Those are scrambled over the whole word, since some
/// tables use the low bits of a hash and some the high ones.
#[inline(always)]
pub(crate) const fn weakened(hash: u64, bits: u32) -> u64 {
    if cfg!(stress) { (hash >> (64 - bits)).wrapping_mul(0xbf58_476d_1ce4_e5b9) } else { hash }
}

/// The hasher of every map in the stress build. With fewer bits, the maps of the larger tests would take minutes.
#[cfg(stress)]
#[derive(Default)]
pub(crate) struct WeakHasher(std::hash::DefaultHasher);

#[cfg(stress)]
impl std::hash::Hasher for WeakHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        weakened(self.0.finish(), 10)
    }
}
