//! The rules of edition 2 against brute force: sentences, automatic trees, labels, gaps and preferences.
//!
//! The bytes are choices, first for a grammar and then for some texts.

mod model;
mod oracle;

use std::collections::BTreeSet;

use gecko::{ErrorKind, Grammar, Parser, Recovery, Tree};

use super::actions::{by_actions, check_actions};
use super::ranges::check_ranges;
use crate::support::grammar::Dice;
use crate::support::sexp::{Detail, sexp};
use model::Model;
use oracle::{Oracle, Reading};

const TEXTS: usize = 8;
const MOST_READINGS: usize = 300;

pub fn check(bytes: &[u8]) {
    sentences_checked(bytes);
}

/// Makes the check, and returns how many of its texts were sentences.
pub fn sentences_checked(bytes: &[u8]) -> usize {
    let dice = &mut Dice(bytes);
    let drawn = (0..4).find_map(|_| {
        let model = Model::draw(dice);
        match Grammar::lenient(&model.to_string()) {
            Ok(grammar) => Some((model, grammar)),
            Err(error) if matches!(error.kind(), ErrorKind::Loop | ErrorKind::Unproductive) => None,
            Err(error) => panic!("{error}\n{model}"),
        }
    });
    let Some((model, grammar)) = drawn else { return 0 };
    let mut parsers = [1024, 2, 1].map(|limit| {
        let parser = || Parser::new(&grammar).stack_limit(limit).recovery(Recovery::None);
        let recovering = |mode| parser().recovery(mode);
        (
            limit,
            [
                parser(),
                parser().keep_best(),
                parser().keep_all(),
                recovering(Recovery::Repair),
                recovering(Recovery::Skip),
            ],
        )
    });
    let mut sentences = 0;
    for _ in 0..TEXTS {
        let tokens = model.draw_tokens(dice);
        let text: String = tokens
            .iter()
            .map(|&(gap, code)| format!("{}{}", ["", " ", "\n"][gap as usize], char::from(code)))
            .collect();
        let mut oracle = Oracle::new(&model, &tokens);
        let Some(all) = oracle.readings().filter(|all| all.len() <= MOST_READINGS) else { continue };
        sentences += usize::from(!all.is_empty());
        for (limit, parsers) in &mut parsers {
            let about = format!("\n{model}{text:?} with the stack limit {limit}");
            check_text(parsers, &text, &all, !oracle.has_clash, &about);
            let [one, _, every, repaired, skipped] = parsers;
            check_actions(one, &text, false, &about);
            check_actions(repaired, &text, false, &about);
            check_actions(skipped, &text, true, &about);
            by_actions(every, &text, &about);
        }
    }
    sentences
}

fn check_text(parsers: &mut [Parser<()>; 5], text: &str, all: &[Reading], has_labels: bool, about: &str) {
    let [one, best, every, repaired, skipped] = parsers.each_mut().map(|parser| parser.parse_text(text));
    let Some(top) = all.iter().map(|reading| reading.score).max() else {
        assert!(one.is_err() && best.is_err() && every.is_err(), "it is no sentence{about}");
        for result in [repaired, skipped] {
            let tree = result.unwrap_or_else(|error| panic!("recovery fails: {error}{about}"));
            assert!(!tree.errors().is_empty(), "it is no sentence, but has no error{about}");
            check_ranges(&tree, about);
        }
        return;
    };
    let [one, best, every, repaired, skipped] =
        [one, best, every, repaired, skipped].map(|result| result.unwrap_or_else(|error| panic!("{error}{about}")));
    let winners: Vec<_> = all.iter().filter(|reading| reading.score == top).collect();
    let wanted: BTreeSet<_> = winners.iter().map(|reading| comparable(&reading.tree, has_labels)).collect();
    let trees = |tree: &Tree<()>| -> BTreeSet<_> {
        assert!(tree.errors().is_empty(), "{:?}{about}", tree.errors());
        let readings = tree.readings();
        let shown = readings.iter().take(4 * MOST_READINGS).map(|reading| {
            check_ranges(&reading, about);
            comparable(&sexp(reading.root(), Detail::Labels), has_labels)
        });
        shown.collect()
    };
    for tree in [&one, &repaired, &skipped] {
        let got = trees(tree);
        assert!(got.len() == 1 && got.is_subset(&wanted), "{got:?} is not one of the best, {wanted:?}{about}");
        assert_eq!(tree.is_ambiguous(), winners.len() > 1, "whether it is ambiguous, with {wanted:?}{about}");
    }
    assert_eq!(trees(&best), wanted, "the best readings{about}");
    assert_eq!(best.is_ambiguous(), winners.len() > 1, "whether the best readings tie{about}");
    let wanted: BTreeSet<_> = all.iter().map(|reading| comparable(&reading.tree, has_labels)).collect();
    assert_eq!(trees(&every), wanted, "all readings{about}");
}

/// The tree without the labels that the oracle does not know.
fn comparable(tree: &str, has_labels: bool) -> String {
    let words = tree.split(' ').map(|word| match word.split_once('=') {
        Some((_, child)) if !has_labels || child.starts_with("nil") => child,
        _ => word,
    });
    words.collect::<Vec<_>>().join(" ")
}
