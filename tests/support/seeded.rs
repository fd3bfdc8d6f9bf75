//! How the property tests draw their cases. It is apart from `mod.rs`, since the fuzzers do without proptest.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn config() -> ProptestConfig {
    let given = ProptestConfig::default();
    let rng_seed = if given.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { given.rng_seed };
    ProptestConfig { rng_seed, max_shrink_iters: 500, failure_persistence: None, ..given }
}

pub fn choices() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 400)
}
