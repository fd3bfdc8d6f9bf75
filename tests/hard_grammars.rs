//! Grammars and inputs that break a GLR parser which copies or lists its stacks, or which mishandles empty rules.
//!
//! Each grammar keeps all its tokens in the tree, so a right parse has a leaf for each. Each case has a budget of about
//! one and a half times the steps that it takes, so a worse order of growth fails it on any machine.

use gecko::{ErrorKind, Recovery};

use crate::support::api::{parser, tokens};
use crate::support::capi::Handle;
use crate::support::case::{STACK_LIMITS, Settings};

const MIXED: &str = "E : E '+' E # add (0 1 2) | E '*' E # mul (0 1 2) | 'a' # 0 ;";
const HIDDEN: &str = "S : A S 'b' # s (1 2) | 'x' # 0 ; A : ;";
const LIST: &str = "L : # - | L U # l (0 1) ;
                    U : 'u' 'i' ';' # use (0 1 2) | '{' L '}' # block (0 1 2) | 'd' '=' # d (0 1) ;";

/// Pieces of text, each with how often it is repeated.
type Input<'a> = &'a [(&'a str, usize)];

/// Steps under each of the `STACK_LIMITS`.
type Budgets = [u64; STACK_LIMITS.len()];

struct Outcome<'a> {
    /// The tree's tokens, in order.
    leaves: Input<'a>,
    /// How many of those a repair made up.
    inserted: usize,
    errors: usize,
    budgets: Budgets,
}

fn spell(input: Input) -> Vec<u8> {
    input.iter().flat_map(|(piece, times)| piece.repeat(*times).into_bytes()).collect()
}

#[track_caller]
fn check(description: &str, input: Input, recovery: Recovery, wanted: Outcome) {
    let (text, wanted_leaves) = (spell(input), spell(wanted.leaves));
    for (stack_limit, budget) in STACK_LIMITS.into_iter().zip(wanted.budgets) {
        let settings = Settings { stack_limit, ..Settings::default() };
        let case = format!("{recovery:?}, a stack limit of {stack_limit} and {budget} steps");
        let parse = |steps| parser(description, settings).recovery(recovery).budget(steps).parse(tokens(&text));

        let tree = parse(budget).unwrap_or_else(|error| panic!("{error}, with {case}"));
        let nodes: Vec<_> = tree.root().descendants().collect();
        let leaves: Vec<_> = nodes.iter().filter_map(|node| node.code()).map(|code| code as u8).collect();
        let inserted = nodes.iter().filter(|node| node.is_inserted()).count();
        assert_eq!(tree.errors().len(), wanted.errors, "errors, with {case}");
        assert_eq!(inserted, wanted.inserted, "inserted tokens, with {case}");
        assert_eq!(leaves.len(), wanted_leaves.len(), "leaves, with {case}");
        assert!(leaves == wanted_leaves, "the leaves are `{:.200}`, with {case}", String::from_utf8_lossy(&leaves));

        // A budget that the parser has left far behind would hide the next regression.
        let starved = parse(budget / 3).err().map(|error| error.kind());
        assert_eq!(starved, Some(ErrorKind::OutOfSteps), "lower the budget: a third is enough, with {case}");

        // `gp_parse` has a loop of its own, and skips by default. It has no budget, so it comes last.
        if recovery == Recovery::Skip {
            let classic = Handle::load(description, true).unwrap().parse(&text, settings).unwrap();
            assert_eq!((classic.forest.leaves(), classic.errors), (leaves.len(), wanted.errors), "in C, with {case}");
        }
    }
}

#[track_caller]
fn parses(description: &str, input: Input, budgets: Budgets) {
    check(description, input, Recovery::Skip, Outcome { leaves: input, inserted: 0, errors: 0, budgets });
}

#[track_caller]
fn skips(description: &str, input: Input, leaves: Input, errors: usize, budgets: Budgets) {
    check(description, input, Recovery::Skip, Outcome { leaves, inserted: 0, errors, budgets });
}

#[track_caller]
fn repairs(description: &str, input: Input, wanted: Outcome) {
    check(description, input, Recovery::Repair, wanted);
}

#[test]
fn mixed_operators() {
    parses(MIXED, &[("a", 1), ("+a*a", 40)], [88_000, 39_000, 39_000, 39_000]);
}

#[test]
fn one_operator() {
    parses("E : E '+' E # add (0 1 2) | 'a' # 0 ;", &[("a", 1), ("+a", 80)], [400_000, 30_000, 30_000, 30_000]);
}

#[test]
fn long_ambiguous_rules() {
    parses(
        "S : S S S S S # five (0 1 2 3 4) | S S # two (0 1) | 'b' # 0 ;",
        &[("b", 50)],
        [290_000, 63_000, 63_000, 63_000],
    );
}

#[test]
fn hidden_left_recursion() {
    parses(HIDDEN, &[("x", 1), ("b", 20_000)], [300_000; 4]);
}

#[test]
fn optional_blanks() {
    let blanks = "L : W L W '+' W 'n' W # add (0 1 2 3 4 5 6) | W 'n' W # one (0 1 2) ; W : | W '_' # w (0 1) ;";
    parses(blanks, &[("n", 1), ("_+_n", 200)], [20_000; 4]);
}

#[test]
fn right_nullable_rules() {
    parses(
        "S : 'a' S B B # s (0 1 2 3) | 'x' # 0 ; B : | 'b' # 0 ;",
        &[("a", 40), ("x", 1), ("b", 30)],
        [150_000, 7_400, 7_400, 7_400],
    );
}

#[test]
fn palindrome() {
    parses("S : 'a' S 'a' # a (0 1 2) | 'b' S 'b' # b (0 1 2) | ;", &[("a", 300)], [70_000, 140_000, 140_000, 140_000]);
}

#[test]
fn deep_nesting() {
    parses("E : '(' E ')' # p (0 1 2) | 'n' # 0 ;", &[("(", 50_000), ("n", 1), (")", 50_000)], [220_000; 4]);
}

#[test]
fn forks_on_a_deep_stack() {
    let forks = "E : A 'x' 'p' E # p (1 2 3) | B 'x' 'q' E # q (1 2 3) | 'n' # 0 ; A : ; B : ;";
    parses(forks, &[("xpxq", 10_000), ("n", 1)], [120_000, 360_000, 120_000, 120_000]);
}

#[test]
fn two_deep_stacks() {
    let two = "S : A L 'p' # p (1 2) | B L 'q' # q (1 2) ; A : ; B : ; L : 'x' # 0 | 'x' L # l (0 1) ;";
    parses(two, &[("x", 70_000), ("q", 1)], [520_000; 4]);
}

#[test]
fn empty_input() {
    let one = "S : 'a' # 0 ;";
    skips(one, &[], &[], 1, [8; 4]);
    repairs(one, &[], Outcome { leaves: &[("a", 1)], inserted: 1, errors: 1, budgets: [14; 4] });
}

#[test]
fn a_long_run_of_junk() {
    let input = &[("ui;", 10), ("=", 20_000), ("ui;", 10)];
    skips(LIST, input, &[("ui;", 20)], 1, [30_000; 4]);
    let leaves = &[("ui;", 20)];
    repairs(LIST, input, Outcome { leaves, inserted: 0, errors: 1, budgets: [180_000; 4] });
}

#[test]
fn many_errors() {
    let input = &[("ui;ui;ui;=", 2_000)];
    skips(LIST, input, &[("ui;", 6_000)], 2_000, [100_000; 4]);
    let leaves = &[("ui;ui;ui;d=", 2_000)];
    repairs(LIST, input, Outcome { leaves, inserted: 2_000, errors: 2_000, budgets: [930_000; 4] });
}

#[test]
fn unclosed_brackets() {
    let input = &[("ui;", 1), ("{", 20_000)];
    // Skipping cannot close a bracket, and keeps nothing here, not even the whole statement before them.
    skips(LIST, input, &[], 1, [61_000; 4]);
    let leaves = &[("ui;", 1), ("{", 20_000), ("}", 20_000)];
    repairs(LIST, input, Outcome { leaves, inserted: 20_000, errors: 1, budgets: [270_000; 4] });
}

#[test]
fn errors_deep_in_a_stack() {
    let input = &[("{", 2_000), ("ui;ui;ui;=", 2_000), ("ui;", 2), ("}", 2_000)];
    skips(LIST, input, &[("{", 2_000), ("ui;", 6_002), ("}", 2_000)], 2_000, [120_000; 4]);
    let leaves = &[("{", 2_000), ("ui;ui;ui;d=", 2_000), ("ui;", 2), ("}", 2_000)];
    repairs(LIST, input, Outcome { leaves, inserted: 2_000, errors: 2_000, budgets: [600_000; 4] });
}

#[test]
fn an_error_among_many_stacks() {
    let input = &[("a", 1), ("+a*a", 20), ("a", 1), ("+a*a", 20)];
    skips(MIXED, input, &[("a", 1), ("+a*a", 40)], 1, [90_000, 42_000, 42_000, 42_000]);
    let leaves = &[("a", 1), ("+a*a", 20), ("+a", 1), ("+a*a", 20)];
    repairs(MIXED, input, Outcome { leaves, inserted: 1, errors: 1, budgets: [120_000, 70_000, 70_000, 70_000] });
}

#[test]
fn an_error_in_hidden_recursion() {
    let input = &[("xbbbxbbbbbb", 1)];
    skips(HIDDEN, input, &[("x", 1), ("b", 6)], 1, [270; 4]);
    let leaves = &[("x", 1), ("b", 9)];
    repairs(HIDDEN, input, Outcome { leaves, inserted: 0, errors: 1, budgets: [310; 4] });
}
