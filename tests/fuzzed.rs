//! Replays the inputs in `tests/fuzz-inputs/`: the seeds of each fuzz target, and what it has found. The targets
//! that read their bytes as choices also get seeded random ones.

use std::fs;

use proptest::prelude::*;

use crate::fuzz;
use crate::seeded::{choices, config};

fn replay(target: &str, check: fn(&[u8])) {
    let files: Vec<_> = fs::read_dir(format!("tests/fuzz-inputs/{target}")).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let path = file.unwrap().path();
        // A failure's output then ends with the input to blame.
        println!("{}", path.display());
        check(&fs::read(path).unwrap());
    }
}

#[test]
fn kept_inputs_of_calls_pass() {
    replay("calls", fuzz::calls::check);
}

#[test]
fn kept_inputs_of_description_pass() {
    replay("description", fuzz::description::check);
}

#[test]
fn kept_inputs_of_engine_pass() {
    replay("engine", fuzz::engine::check);
}

#[test]
fn kept_inputs_of_patterns_pass() {
    replay("patterns", fuzz::patterns::check);
}

#[test]
fn kept_inputs_of_repair_pass() {
    replay("repair", fuzz::repair::check);
}

#[test]
fn kept_inputs_of_lexing_pass() {
    replay("lexing", fuzz::lexing::check);
}

#[test]
fn kept_inputs_of_rules_pass() {
    replay("rules", fuzz::rules::check);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn random_calls_pass(bytes in choices()) {
        fuzz::calls::check(&bytes);
    }

    #[test]
    fn random_repairs_pass(bytes in choices()) {
        fuzz::repair::check(&bytes);
    }
}
