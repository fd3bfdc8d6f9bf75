//! The readings of a forest: counted and listed against brute force in every tier, and on forests too large to list.

use std::collections::HashSet;

use gecko::{NodeKind, Parser, Rule, Tree};
use proptest::prelude::*;

use crate::seeded::{choices, with_tally};
use crate::support::api::{parser, text, tokens};
use crate::support::case::{DEFAULT_STACK_LIMIT, STACK_LIMITS, Settings};
use crate::support::derivations::derivations;
use crate::support::grammar::{Dice, Grammar};

const SUM: &str = "E : E '+' E # add (0 2) | 'a' # 0 ;";
/// The two readings of `aaa;` differ in two cells of one stack, so each such item has a context of its own.
const PAIRS: &str = "L : | L A A ';' # list (0 1 2) ; A : 'a' # one | 'a' 'a' # two ;";

fn forest(description: impl ToString, stack_limit: usize, input: impl AsRef<[u8]>) -> Tree<usize> {
    parser(description, Settings { stack_limit, keep_all: true, ..Settings::default() }).parse(tokens(input)).unwrap()
}

fn listed(forest: &Tree<usize>) -> Vec<String> {
    let readings = forest.readings();
    let mut texts: Vec<_> = (0..readings.len()).map(|number| text(readings.get(number).unwrap().root())).collect();
    assert!(readings.get(readings.len()).is_none());
    texts.sort();
    texts
}

fn contexts(forest: &Tree<usize>) -> usize {
    forest.root().descendants().filter_map(|node| node.context()).collect::<HashSet<_>>().len()
}

#[test]
fn readings_are_exactly_the_derivations() {
    with_tally((choices(), any::<bool>()), |(bytes, whole), tally| {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        if !whole {
            grammar.vary_translations(dice);
        }
        if dice.one_in(4) {
            grammar = grammar.list(dice.one_in(2));
        }
        for steps in [3, 6, 9, 12] {
            let input = grammar.sentence(dice, steps);
            let Some(mut wanted) = tally.count(derivations(&grammar, &input, 0..input.len())) else { continue };
            wanted.sort();
            wanted.dedup();
            for limit in STACK_LIMITS {
                let mut got = listed(&forest(&grammar, limit, &input));
                // Derivations that translate to the same tree may or may not be kept apart.
                if !whole {
                    got.dedup();
                }
                assert_eq!(got, wanted, "limit {limit}, input {}\n{grammar}", input.escape_ascii());
            }
        }
    });
}

#[test]
fn a_node_of_the_grammar_may_have_the_name_and_code_of_a_continued_list() {
    let mut builder = gecko::Grammar::builder();
    builder.terminal("a", 0).node_code("list", -3);
    builder.rule(Rule::new("L", &["L", "a"]).node("list", [0, 1])).rule(Rule::new("L", &["a"]).node("list", [0]));
    let tree = Parser::new(&builder.build().unwrap()).parse([(0, ()); 3]).unwrap();
    assert_eq!((tree.root().is_continued(), tree.root().code()), (false, Some(-3)));
    assert_eq!(tree.readings().get(0).unwrap().to_string(), "(list (list (list a) a) a)");
}

#[test]
fn sums_have_a_catalan_number_of_readings() {
    let mut catalan = 1u128;
    for operators in 0..=37 {
        let input = "a+".repeat(operators) + "a";
        for limit in STACK_LIMITS.into_iter().filter(|&limit| limit == 1 || operators <= 12) {
            let wanted = catalan.try_into().unwrap_or(u64::MAX);
            assert_eq!(forest(SUM, limit, &input).readings().len(), wanted, "{operators} operators, limit {limit}");
        }
        catalan = catalan * (4 * operators as u128 + 2) / (operators as u128 + 2);
    }
}

#[test]
fn nested_contexts_give_each_reading_once() {
    let forest = forest(SUM, DEFAULT_STACK_LIMIT, "a+".repeat(7) + "a");
    assert!(contexts(&forest) > 5);
    assert_eq!(HashSet::<String>::from_iter(listed(&forest)).len(), 429);
}

#[test]
fn the_choices_of_a_context_go_together() {
    let forest = forest(PAIRS, DEFAULT_STACK_LIMIT, "aaa;");
    assert_eq!(forest.root().descendants().filter(|node| node.kind() == NodeKind::Choice).count(), 2);
    assert_eq!(listed(&forest), ["list(- one() two())", "list(- two() one())"]);
}

#[test]
fn independent_contexts_multiply_and_saturate() {
    let right_recursive = "L : | A A ';' L # list (0 1 3) ; A : 'a' # one | 'a' 'a' # two ;";
    for description in [PAIRS, right_recursive] {
        for (items, wanted) in [(63, 1 << 63), (64, u64::MAX), (20_000, u64::MAX)] {
            let forest = forest(description, DEFAULT_STACK_LIMIT, "aaa;".repeat(items));
            assert_eq!(contexts(&forest), items);
            let readings = forest.readings();
            assert_eq!(readings.len(), wanted);
            let texts = [0, 1, wanted / 3, wanted - 1].map(|number| readings.get(number).unwrap().to_string());
            assert!(texts.iter().all(|text| text.matches("one").count() == items && !text.contains('|')));
            assert_eq!(HashSet::from(texts).len(), 4);
        }
    }
}
