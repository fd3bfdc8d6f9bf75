//! What must hold for any input. The property tests and the fuzzers both call these, which panic on a fault.

use std::collections::BTreeSet;

use super::capi::{Failure, Handle, Parse};
use super::case::{Case, STACK_LIMITS, Settings};
use super::derivations::derivations;
use super::forest::{Forest, Node};
use super::grammar::{Translation, allows};

const INVALID_TOKEN_CODE: i32 = 22;
const BAD_RULE_GUARDS: i32 = 23;
const BAD_PATTERN: i32 = 27;

/// Any bytes are refused with a message, or load as a grammar that parses in every tier.
pub fn check_description(bytes: &[u8]) {
    // The literals of the description serve as input.
    let literals = bytes.windows(3).filter(|word| word[0] == b'\'' && word[2] == b'\'');
    let tokens: Vec<u8> = literals.map(|word| word[1]).take(8).collect();
    for strict in [true, false] {
        match Handle::load(bytes, strict) {
            Err(Failure { code, message }) => {
                assert!(matches!(code, 1..=21 | BAD_PATTERN) && !message.is_empty(), "error {code}")
            }
            Ok(handle) => {
                let stack_limit = STACK_LIMITS[usize::from(strict)];
                if let Err(failure) = handle.parse(&tokens, Settings { stack_limit, ..Settings::default() }) {
                    assert!([INVALID_TOKEN_CODE, BAD_RULE_GUARDS].contains(&failure.code), "{failure:?}");
                }
            }
        }
    }
}

/// Parses, and makes every check that applies to the case. Returns the parse if it met no error.
pub fn check_case(case: &Case) -> Option<Parse> {
    let Case { grammar, settings, tokens } = case;
    let handle = Handle::load(grammar.to_string(), false).unwrap_or_else(|failure| panic!("{failure:?}{case}"));
    let result = handle.parse(tokens, *settings);
    assert!(result == handle.parse(tokens, *settings), "a second parse differs{case}");
    match &result {
        Ok(parse) if grammar.rules.iter().all(|rule| rule.translation == Translation::Whole) => {
            check_subsequence(case, parse);
        }
        Ok(_) => {}
        Err(failure) => {
            let can_refuse = grammar.rules.iter().any(|rule| !rule.guard.is_none_or(allows));
            assert!(can_refuse && failure.code == BAD_RULE_GUARDS, "{failure:?}{case}");
        }
    }
    let clean = result.ok().filter(|parse| parse.errors == 0);
    let Some(all) = derivations(grammar, tokens, 0..tokens.len()) else { return clean };
    if grammar.levels.is_empty() {
        assert_eq!(clean.is_some(), !all.is_empty(), "whether it is a sentence{case}");
    }
    if let Some(parse) = &clean {
        let trees = parse.forest.trees(Forest::ROOT);
        if grammar.levels.is_empty() {
            assert_eq!(parse.ambiguous, all.len() > 1, "the ambiguity flag{case}");
            check_trees(case, &trees, all);
        } else {
            assert!(trees.iter().all(|tree| all.contains(tree)), "{trees:?} are not all derivable{case}");
        }
    }
    clean
}

/// A forest holds exactly the derivable trees, and the default merge picks one of them.
pub fn check_trees(case: &Case, trees: &BTreeSet<String>, derivable: Vec<String>) {
    let derivable = BTreeSet::from_iter(derivable);
    if case.settings.keep_all {
        assert_eq!(*trees, derivable, "the forest{case}");
    } else {
        assert!(trees.len() == 1 && trees.is_subset(&derivable), "{trees:?} is not one of {derivable:?}{case}");
    }
}

/// The tree derives the input. After errors it is nil, or derives a subsequence of the input.
fn check_subsequence(case: &Case, Parse { forest, errors, .. }: &Parse) {
    if *errors > 0 && forest.0 == [Node::Nil] {
        return;
    }
    // The classic recovery merges stacks that stand at different tokens, so there a second side can repeat a token.
    for side in 0..if *errors > 0 { 1 } else { 2 } {
        let leaves = forest.derived(&case.grammar, side).unwrap_or_else(|| panic!("no derivation: {forest:?}{case}"));
        assert!(leaves.is_sorted_by(|a, b| a.0 < b.0), "leaves out of order: {leaves:?}{case}");
        assert!(leaves.iter().all(|&(at, code)| case.tokens.get(at) == Some(&code)), "leaves made up{case}");
        assert!(*errors > 0 || leaves.len() == case.tokens.len(), "tokens lost without a report{case}");
    }
}
