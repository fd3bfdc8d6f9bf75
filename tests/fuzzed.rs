//! Replays the inputs in `tests/fuzz-inputs/`: the seeds of each fuzz target, and what it has found. The targets
//! that read their bytes as choices also get seeded random ones.

use std::fs;

use proptest::prelude::*;

use crate::fuzz;
use crate::seeded::{choices, config};
use crate::support::grammar::Dice;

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

/// A case of `edition2.corpus` with its first text, and with some of its words replaced by those of others.
fn changed_case(dice: &mut Dice) -> String {
    let cases: Vec<_> = include_str!("edition2.corpus").split("\n=== ").skip(1).collect();
    let draw = |dice: &mut Dice| dice.pick(&cases).split_once('\n').unwrap().1.split_once("\n> ").unwrap();
    let (description, questions) = draw(dice);
    let mut words: Vec<_> = description.split_whitespace().collect();
    for _ in 0..=dice.below(2) {
        let source = if dice.one_in(2) { description } else { draw(dice).0 };
        // The first three words are the edition.
        let at = 3 + dice.below(words.len() - 2);
        if dice.one_in(2) {
            let start = words[at..].iter().position(|&word| word == ";").map_or(words.len(), |end| at + end + 1);
            words.insert(start, dice.pick(&source.split_inclusive(" ;").collect::<Vec<_>>()));
        } else {
            let end = words.len().min(at + dice.below(2));
            words.splice(at..end, [dice.pick(&source.split_whitespace().collect::<Vec<_>>())]);
        }
    }
    let question = questions.lines().next().unwrap().trim_start_matches(|next| next != '"');
    format!("{}\0{}", words.join(" "), serde_json::from_str::<String>(question).unwrap_or_default())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn random_calls_pass(bytes in choices()) {
        fuzz::calls::check(&bytes);
    }

    #[test]
    fn changed_descriptions_of_edition_2_pass(bytes in choices()) {
        fuzz::description::check(changed_case(&mut Dice(&bytes)).as_bytes());
    }

    #[test]
    fn random_repairs_pass(bytes in choices()) {
        fuzz::repair::check(&bytes);
    }
}
