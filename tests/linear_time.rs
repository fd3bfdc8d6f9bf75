//! Ten times the text takes about ten times the steps, where the lexing and the preferences of edition 2 could make it more.

use gecko::{ErrorKind, Grammar, Parser, Recovery};

use crate::support_examples::example;
use crate::support_text::{STACK_LIMITS, load};

const REPEATS: usize = 40;

/// `text` makes a text from a number of repeats.
#[track_caller]
fn check(grammar: &Grammar, text: impl Fn(usize) -> String) {
    for limit in STACK_LIMITS {
        let is_enough = |steps, repeats| {
            let mut parser = Parser::new(grammar).recovery(Recovery::Repair).stack_limit(limit).budget(steps);
            parser.parse_text(text(repeats)).map_err(|error| assert_eq!(error.kind(), ErrorKind::OutOfSteps)).is_ok()
        };
        let mut budgets = std::iter::successors(Some(16), |steps| Some(steps + steps / 2)).take(40);
        let steps = budgets.find(|&steps| is_enough(steps, REPEATS)).unwrap();
        assert!(is_enough(15 * steps, 10 * REPEATS), "{:?} with the stack limit {limit}", text(2));
    }
}

#[test]
fn soft_tokens_on_every_line() {
    check(&example("python").grammar, |count| "match(a)\nmatch (a):\n case [b]: case = b\n".repeat(count));
    check(&example("javascript").grammar, |count| "async\nlet of = async(get)\n".repeat(count));
    check(&example("java").grammar, |count| format!("class A {{ {} }}", "A<B<C<D>>> a = b >>> c;".repeat(count)));
}

#[test]
fn a_run_of_soft_tokens() {
    let grammar = load(r#"%edition 2 ; %soft ">>" ">>>" ; s : ('>' | ">>" %prefer 1 | ">>>" %prefer 3)+ ;"#);
    check(&grammar, |count| ">>>".repeat(count));
}

#[test]
fn deep_indentation() {
    check(&example("python").grammar, |count| {
        (0..count).map(|depth| format!("if a:\n {}", " ".repeat(depth))).collect::<String>() + "b"
    });
}

#[test]
fn terminators_on_every_line() {
    check(&example("javascript").grammar, |count| "a\n++b\n{ c }\n".repeat(count));
}

#[test]
fn an_opener_that_is_never_closed() {
    check(&example("lua").grammar, |count| "a = [==[ b ]]\n".repeat(count));
}

#[test]
fn a_preference_in_every_statement() {
    check(&example("c11").grammar, |count| format!("void f (void) {{ {} }}", "a * b; g (x);".repeat(count)));
}
