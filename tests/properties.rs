//! Seeded property tests of every tier against brute force.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more cases or for others.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::seeded::{choices, config, with_tally};
use crate::support::case::{Case, STACK_LIMITS, Settings};
use crate::support::checks::{check_case, check_description, check_trees};
use crate::support::derivations::derivations;
use crate::support::forest::{Forest, Node};
use crate::support::grammar::{Dice, Grammar, SEPARATOR, damage};

/// The words of descriptions, and near misses.
const WORDS: &str = "TERM LEFT RIGHT NONASSOC ANODE S A b $S $eof : : ; | # ? ( ) - = 0 1 2 300 9999 2147483647 \
                     99999999999 'a' 'b' ''' '\\' '\\n' '\\x4' '\\xff' ' /* */ // \n \r \u{feff}";

/// The input under each stack limit.
fn in_every_tier(grammar: &Grammar, tokens: &[u8], keep_all: bool) -> [Case; 4] {
    STACK_LIMITS.map(|stack_limit| Case {
        grammar: grammar.clone(),
        settings: Settings { stack_limit, keep_all, ..Settings::default() },
        tokens: tokens.to_vec(),
    })
}

fn both_merges(grammar: &Grammar, tokens: &[u8]) -> impl Iterator<Item = Case> {
    [false, true].into_iter().flat_map(|keep_all| in_every_tier(grammar, tokens, keep_all))
}

/// The items of a tree of [`Grammar::list`], in the order of the input.
fn items(forest: &Forest, right_recursive: bool) -> Vec<usize> {
    let (mut items, mut list) = (Vec::new(), Forest::ROOT);
    while let Node::Branch { children, .. } = &forest.0[list]
        && let [first, second, third] = children[..]
    {
        items.insert(if right_recursive { items.len() } else { 0 }, if right_recursive { first } else { second });
        list = if right_recursive { third } else { first };
    }
    items
}

#[test]
fn forests_match_brute_force() {
    with_tally(choices(), |bytes, tally| {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        if dice.one_in(2) {
            grammar.vary_translations(dice);
        }
        for steps in [3, 6, 12] {
            let tokens = grammar.sentence(dice, steps);
            if tally.count(derivations(&grammar, &tokens, 0..tokens.len())).is_some() {
                both_merges(&grammar, &tokens).for_each(|case| assert!(check_case(&case).is_some(), "refused{case}"));
            }
        }
    });
}

/// The stacks narrow to one at each separator, so the engine changes tiers again and again.
#[test]
fn long_inputs_match_brute_force_piece_by_piece() {
    with_tally((choices(), any::<bool>()), |(bytes, right_recursive), tally| {
        let dice = &mut Dice(&bytes);
        let grammar = Grammar::random(dice);
        let (mut tokens, mut pieces) = (Vec::new(), Vec::new());
        for _ in 0..30 {
            let start = tokens.len();
            tokens.extend(grammar.sentence(dice, 8));
            match tally.count(derivations(&grammar, &tokens, start..tokens.len())) {
                Some(trees) => {
                    pieces.push(trees);
                    tokens.push(SEPARATOR);
                }
                None => tokens.truncate(start),
            }
        }
        for case in both_merges(&grammar.list(right_recursive), &tokens) {
            let parse = check_case(&case).unwrap_or_else(|| panic!("refused{case}"));
            assert_eq!(parse.ambiguous, pieces.iter().any(|trees| trees.len() > 1), "the ambiguity flag{case}");
            let items = items(&parse.forest, right_recursive);
            assert_eq!(items.len(), pieces.len(), "the number of items{case}");
            for (item, trees) in items.into_iter().zip(&pieces) {
                check_trees(&case, &parse.forest.trees(item), trees.clone());
            }
        }
    });
}

#[test]
fn the_graph_obeys_precedence_and_guards_as_the_list_does() {
    with_tally((choices(), 1..4), |(bytes, which), tally| {
        let dice = &mut Dice(&bytes);
        let grammar = Grammar::restricted(dice, which & 1 != 0, which & 2 != 0);
        for steps in [3, 6, 12] {
            let tokens = grammar.sentence(dice, steps);
            if tally.count(derivations(&grammar, &tokens, 0..tokens.len())).is_none() {
                continue;
            }
            let outcome = |case| check_case(case).map(|parse| (parse.ambiguous, parse.forest.trees(Forest::ROOT)));
            let [list, others @ ..] = &in_every_tier(&grammar, &tokens, true);
            let wanted = outcome(list);
            others.iter().for_each(|case| assert_eq!(outcome(case), wanted, "{case}"));
        }
    });
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn damaged_input_gives_nil_or_a_parse_of_a_subsequence(bytes in choices()) {
        let dice = &mut Dice(&bytes);
        let grammar = Grammar::random(dice);
        let mut tokens = grammar.sentence(dice, 12);
        tokens.truncate(12);
        damage(dice, &mut tokens);
        both_merges(&grammar, &tokens).for_each(|case| drop(check_case(&case)));
    }

    #[test]
    fn any_mix_of_features_and_settings_holds_up(bytes in choices()) {
        check_case(&Case::decode(&bytes));
    }

    #[test]
    fn any_bytes_load_or_are_refused(bytes in vec(1..=u8::MAX, 0..60)) {
        check_description(&bytes);
    }

    #[test]
    fn a_description_with_stray_words_loads_or_is_refused(
        bytes in choices(),
        strays in vec((any::<usize>(), select(WORDS.split(' ').collect::<Vec<_>>())), 1..4),
    ) {
        let description = Case::decode(&bytes).grammar.to_string();
        let mut words: Vec<_> = description.split(' ').collect();
        for (at, word) in strays {
            words.insert(at % words.len(), word);
        }
        check_description(words.join(" ").as_bytes());
    }
}
