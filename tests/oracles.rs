//! Random grammars of edition 2 against the oracles in `support/fuzz/rules` and `support/fuzz/lexing`.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::fuzz::{lexing, rules};
use crate::seeded::with_tally;

/// A case with no sentence among its texts counts as one that the oracle gave up on.
fn run(sentences_checked: fn(&[u8]) -> usize) {
    with_tally(vec(any::<u8>(), 800), |bytes, tally| {
        tally.count((sentences_checked(&bytes) > 0).then_some(()));
    });
}

#[test]
fn rules_give_the_readings_that_brute_force_finds() {
    run(rules::sentences_checked);
}

#[test]
fn tokens_are_those_that_the_manual_names() {
    run(lexing::sentences_checked);
}
