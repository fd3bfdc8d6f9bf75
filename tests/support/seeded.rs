//! How the property tests draw their cases. It is apart from `mod.rs`, since the fuzzers do without proptest.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

pub fn config() -> ProptestConfig {
    let given = ProptestConfig::default();
    let rng_seed = if given.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { given.rng_seed };
    ProptestConfig { rng_seed, max_shrink_iters: 500, failure_persistence: None, ..given }
}

pub fn choices() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 400)
}

/// Counts how often an oracle gives up, as it may on a case that is too large for it.
#[derive(Default)]
pub struct Tally {
    asked: Cell<usize>,
    skipped: Cell<usize>,
}

impl Tally {
    /// Passes on the oracle's answer, which is `None` if it gave up.
    pub fn count<T>(&self, answer: Option<T>) -> Option<T> {
        self.asked.set(self.asked.get() + 1);
        self.skipped.set(self.skipped.get() + usize::from(answer.is_none()));
        answer
    }
}

/// Runs a property, and fails if its oracle gave up more than a third of the time: it would then prove little.
pub fn with_tally<S: Strategy>(cases: S, property: impl Fn(S::Value, &Tally)) {
    let tally = Tally::default();
    let result = TestRunner::new(config()).run(&cases, |case| {
        property(case, &tally);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    let (asked, skipped) = (tally.asked.get(), tally.skipped.get());
    println!("the oracle was skipped {skipped} times in {asked}");
    assert!(asked > 0 && 3 * skipped <= asked, "the oracle was skipped {skipped} times in {asked}");
}
