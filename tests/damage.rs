//! Recovery on damaged copies of the samples in `examples/`.

use std::cell::RefCell;

use gecko::{ErrorKind, ParseError, Parser, Recovery, Tree};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::fuzz::actions::check_actions;
use crate::seeded::{choices, config};
use crate::support::grammar::Dice;
use crate::support::sexp::{Detail, sexp};
use crate::support_examples::{EXAMPLES, Example};
use crate::support_text::{STACK_LIMITS, check_nesting};

/// Far more than the bounds on recovery allow for a sample, so a parse that needs more would never end.
const AMPLE_STEPS: u64 = 1 << 28;
const MODES: [Recovery; 2] = [Recovery::Repair, Recovery::Skip];

/// What opens, closes or lays out something in one of the languages.
const PIECES: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "\"", "'", "`", "${", "{{", "}}", "{%", "/*", "*/", "[[", "--[=[", "\"\"\"", "/",
    ">>>", "<", "\\", "\n", "\n   ", "\n\t", "\r", " ", ";", ",", ":", "=", "++", " if ", " match ", " end ", "é",
    "\0", "§",
];

fn damaged(sample: &str, dice: &mut Dice) -> String {
    let mut text: Vec<char> = sample.chars().collect();
    for _ in 0..=dice.below(3) {
        let start = (256 * dice.below(256) + dice.below(256)) % (text.len() + 1);
        let end = text.len().min(start + dice.pick(&[1, 1, 2, 5, 30]));
        match dice.below(8) {
            0..3 => drop(text.drain(start..end)),
            3..6 => drop(text.splice(start..start, dice.pick(PIECES).chars())),
            6 => drop(text.splice(start..start, text[start..end].to_vec())),
            _ => text.truncate(start),
        }
    }
    text.into_iter().collect()
}

fn outcome(result: &Result<Tree<()>, ParseError>) -> String {
    match result {
        Ok(tree) => format!("{} {:?} {}", sexp(tree.root(), Detail::Ranges), tree.errors(), tree.is_ambiguous()),
        Err(error) => error.to_string(),
    }
}

fn parser(example: &Example, mode: Recovery, limit: usize) -> Parser<'static, ()> {
    Parser::new(&example.grammar).recovery(mode).stack_limit(limit).budget(AMPLE_STEPS)
}

/// Runs a property on damaged texts. It is given a way to make a fresh parser, and gives back the used one that it got.
fn for_damaged_texts(
    cases: u32,
    property: impl Fn(&Example, &str, &dyn Fn() -> Parser<'static, ()>, Parser<'static, ()>) -> Parser<'static, ()>,
) {
    let used = RefCell::new(std::collections::HashMap::new());
    // Smaller choices make other damage, and not less.
    let result = TestRunner::new(ProptestConfig { cases, ..config() }).run(&choices().no_shrink(), |bytes| {
        let dice = &mut Dice(&bytes);
        let key @ (example, mode, limit) = (dice.below(EXAMPLES.len()), dice.below(2), dice.pick(&STACK_LIMITS));
        let example = &EXAMPLES[example];
        let fresh = || parser(example, MODES[mode], limit);
        let text = damaged(&example.sample, dice);
        // A failure's output then ends with the text to blame.
        println!("{} with {:?} and the stack limit {limit}: {text:?}", example.name, MODES[mode]);
        let old = used.borrow_mut().remove(&key).unwrap_or_else(fresh);
        used.borrow_mut().insert(key, property(example, &text, &fresh, old));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn recovery_gives_a_tree_and_begins_at_the_first_error() {
    for_damaged_texts(3 * config().cases, |example, text, fresh, mut used| {
        let result = used.parse_text(text);
        assert_eq!(outcome(&result), outcome(&fresh().parse_text(text)), "a used parser and a fresh one");
        let tree = result.unwrap();
        check_nesting(&tree);
        let strict = parser(example, Recovery::None, STACK_LIMITS[0]).parse_text(text);
        let wanted = strict.as_ref().err().map(|error| error.syntax_error().unwrap());
        let [got, wanted] =
            [tree.errors().first(), wanted].map(|error| error.map(|error| error.range().unwrap().start));
        // A misspelt keyword or an unclosed string can lie before the token that does not fit.
        let is_earlier = tree.errors().first().is_some_and(|error| error.reason().is_some()) && got < wanted;
        assert!(got == wanted || is_earlier, "the first error of {:?} is not at {wanted:?}", tree.errors());
        let starts: Vec<_> = tree.errors().iter().map(|error| error.range().unwrap().start).collect();
        assert!(starts.is_sorted(), "the errors are at {starts:?}");
        used
    });
}

#[test]
fn actions_get_the_tree_and_its_errors() {
    for_damaged_texts(3 * config().cases, |_, text, _, mut used| {
        let may_skip = format!("{used:?}").contains("Skip");
        check_actions(&mut used, text, may_skip, "");
        used
    });
}

#[test]
fn a_used_parser_takes_the_steps_of_a_fresh_one() {
    for_damaged_texts(config().cases / 8, |_, text, fresh, mut used| {
        let runs_out = |result: Result<_, ParseError>| result.is_err_and(|error| error.kind() == ErrorKind::OutOfSteps);
        let (mut too_few, mut enough) = (0, AMPLE_STEPS);
        while too_few + 1 < enough {
            let steps = too_few.midpoint(enough).min(4 * too_few + 1024);
            used = used.budget(steps);
            *if runs_out(used.parse_text(text)) { &mut too_few } else { &mut enough } = steps;
        }
        assert!(!runs_out(fresh().budget(enough).parse_text(text)), "a used parser takes only {enough} steps");
        assert!(too_few == 0 || runs_out(fresh().budget(too_few).parse_text(text)), "a used one takes {enough} steps");
        used
    });
}
