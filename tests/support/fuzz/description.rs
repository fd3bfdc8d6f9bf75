//! Descriptions in the whole language. The bytes are a description, and after a NUL a text to parse with it.

use gecko::{ErrorKind, FindingKind, Grammar, GrammarError, Parser, Recovery};

use super::ranges::check_ranges_with_layout;
use super::{split_at_nul, start_of};
use crate::support::capi::Handle;
use crate::support::checks::check_description;

/// Any grammar may come, so these keep a parse short.
const MOST_TEXT: usize = 64;
const MOST_STEPS: u64 = 20_000;

pub fn check(bytes: &[u8]) {
    let (description, text) = split_at_nul(bytes);
    check_description(description);
    let Ok(description) = str::from_utf8(description) else { return };
    let loaded = Grammar::lenient(description);
    assert_eq!(loaded.is_ok(), Handle::load(description, false).is_ok(), "Rust and C disagree: {loaded:?}");
    match loaded {
        Ok(grammar) => {
            check_report(&grammar, description);
            check_text(&grammar, description, start_of(&text, MOST_TEXT));
        }
        Err(error) => check_refusal(&error, description),
    }
}

/// Each problem is one line of text, about a part of the description.
fn check_refusal(error: &GrammarError, description: &str) {
    assert!(!error.problems().is_empty());
    for problem in error.problems() {
        assert!(!problem.message().is_empty() && !problem.message().contains(char::is_control), "{problem:?}");
        let range = problem.range().unwrap_or_default();
        assert!(description.as_bytes().get(range).is_some(), "{problem:?} is outside the description");
    }
}

/// The report can be written in each form, and the parser agrees with its examples of ambiguity.
fn check_report(grammar: &Grammar, description: &str) {
    let report = grammar.check();
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(json["conflicts"].as_array().map(Vec::len), Some(report.conflicts().len()));
    for shown in [report.to_string(), report.to_dot()] {
        assert!(!shown.contains(|character: char| character.is_control() && character != '\n'), "{shown:?}");
    }
    for finding in report.conflicts().iter().filter(|finding| finding.kind() == FindingKind::Ambiguous) {
        let tokens = finding.tokens().iter().map(|name| (grammar.terminal_code(name).unwrap(), ()));
        match Parser::new(grammar).recovery(Recovery::None).budget(MOST_STEPS).keep_all().parse(tokens) {
            Ok(tree) => assert!(tree.is_ambiguous(), "one reading of {finding}\n{description}"),
            Err(error) => assert_eq!(error.kind(), ErrorKind::OutOfSteps, "{finding}\n{description}"),
        }
    }
}

fn check_text(grammar: &Grammar, description: &str, text: &str) {
    let has_layout = description.contains("%newline") || description.contains("%terminator");
    for (recovery, stack_limit) in [(Recovery::None, 1024), (Recovery::Skip, 2), (Recovery::Repair, 1)] {
        match Parser::new(grammar).recovery(recovery).stack_limit(stack_limit).budget(MOST_STEPS).parse_text(text) {
            Ok(tree) => {
                check_ranges_with_layout(&tree, |_| has_layout, &format!("\n{description}\n{text:?} with {recovery:?}"))
            }
            Err(error) if error.kind() == ErrorKind::Syntax => assert_eq!(recovery, Recovery::None),
            Err(error) => assert_eq!(error.kind(), ErrorKind::OutOfSteps, "{recovery:?}"),
        }
    }
}
