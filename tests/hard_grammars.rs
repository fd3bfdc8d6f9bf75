//! Grammars and inputs that break a GLR parser which copies or lists its stacks, or which mishandles empty rules.
//!
//! Each grammar keeps all its tokens in the tree, so a right parse has a leaf for each.

use crate::support::capi::Handle;
use crate::support::case::{STACK_LIMITS, Settings};

const MIXED: &str = "E : E '+' E # add (0 1 2) | E '*' E # mul (0 1 2) | 'a' # 0 ;";
const HIDDEN: &str = "S : A S 'b' # s (1 2) | 'x' # 0 ; A : ;";
const LIST: &str = "L : # - | L U # l (0 1) ;
                    U : 'u' 'i' ';' # use (0 1 2) | '{' L '}' # block (0 1 2) | 'd' '=' # d (0 1) ;";

/// Pieces of text, each with how often it is repeated.
type Input<'a> = &'a [(&'a str, usize)];

/// Under each stack limit, the tree lacks no token; or, with `most_lost`, errors are reported and it lacks few.
fn check(description: &str, input: Input, most_lost: Option<usize>) {
    let handle = Handle::load(description, true).unwrap();
    let text: String = input.iter().map(|(piece, times)| piece.repeat(*times)).collect();
    for stack_limit in STACK_LIMITS {
        let parse = handle.parse(text.as_bytes(), Settings { stack_limit, ..Settings::default() }).unwrap();
        assert_eq!(parse.errors > 0, most_lost.is_some(), "errors, with a limit of {stack_limit}");
        let lost = text.len().checked_sub(parse.forest.leaves()).expect("more leaves than tokens");
        assert!(lost <= most_lost.unwrap_or(0), "{lost} tokens lost, with a limit of {stack_limit}");
    }
}

fn parses(description: &str, input: Input) {
    check(description, input, None);
}

fn recovers(description: &str, input: Input, most_lost: usize) {
    check(description, input, Some(most_lost));
}

#[test]
fn mixed_operators() {
    parses(MIXED, &[("a", 1), ("+a*a", 40)]);
}

#[test]
fn one_operator() {
    parses("E : E '+' E # add (0 1 2) | 'a' # 0 ;", &[("a", 1), ("+a", 80)]);
}

#[test]
fn long_ambiguous_rules() {
    parses("S : S S S S S # five (0 1 2 3 4) | S S # two (0 1) | 'b' # 0 ;", &[("b", 50)]);
}

#[test]
fn hidden_left_recursion() {
    parses(HIDDEN, &[("x", 1), ("b", 20_000)]);
}

#[test]
fn optional_blanks() {
    let blanks = "L : W L W '+' W 'n' W # add (0 1 2 3 4 5 6) | W 'n' W # one (0 1 2) ; W : | W '_' # w (0 1) ;";
    parses(blanks, &[("n", 1), ("_+_n", 200)]);
}

#[test]
fn right_nullable_rules() {
    parses("S : 'a' S B B # s (0 1 2 3) | 'x' # 0 ; B : | 'b' # 0 ;", &[("a", 40), ("x", 1), ("b", 30)]);
}

#[test]
fn palindrome() {
    parses("S : 'a' S 'a' # a (0 1 2) | 'b' S 'b' # b (0 1 2) | ;", &[("a", 300)]);
}

#[test]
fn deep_nesting() {
    parses("E : '(' E ')' # p (0 1 2) | 'n' # 0 ;", &[("(", 50_000), ("n", 1), (")", 50_000)]);
}

#[test]
fn forks_on_a_deep_stack() {
    let forks = "E : A 'x' 'p' E # p (1 2 3) | B 'x' 'q' E # q (1 2 3) | 'n' # 0 ; A : ; B : ;";
    parses(forks, &[("xpxq", 10_000), ("n", 1)]);
}

#[test]
fn two_deep_stacks() {
    let two = "S : A L 'p' # p (1 2) | B L 'q' # q (1 2) ; A : ; B : ; L : 'x' # 0 | 'x' L # l (0 1) ;";
    parses(two, &[("x", 70_000), ("q", 1)]);
}

#[test]
fn empty_input() {
    recovers("S : 'a' # 0 ;", &[], 0);
}

#[test]
fn a_long_run_of_junk() {
    recovers(LIST, &[("ui;", 10), ("=", 20_000), ("ui;", 10)], 20_006);
}

#[test]
fn many_errors() {
    recovers(LIST, &[("ui;ui;ui;=", 2_000)], 3_000);
}

#[test]
fn unclosed_brackets() {
    recovers(LIST, &[("ui;", 1), ("{", 20_000)], 20_003);
}

#[test]
fn errors_deep_in_a_stack() {
    recovers(LIST, &[("{", 2_000), ("ui;ui;ui;=", 2_000), ("ui;", 2), ("}", 2_000)], 4_006);
}

#[test]
fn an_error_among_many_stacks() {
    recovers(MIXED, &[("a", 1), ("+a*a", 20), ("a", 1), ("+a*a", 20)], 12);
}

#[test]
fn an_error_in_hidden_recursion() {
    recovers(HIDDEN, &[("xbbbxbbbbbb", 1)], 10);
}
