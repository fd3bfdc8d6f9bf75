//! Seeded property tests of parsers that are fed token by token: what they expect, and that neither asking, nor
//! pushing, nor an earlier parse changes a result or a count of steps.

use gecko::{ErrorKind, ParseError, Parser, Recovery, Tree};
use proptest::prelude::*;

use crate::seeded::{choices, config};
use crate::support::api::{parser, tokens};
use crate::support::case::{Case, STACK_LIMITS, Settings};
use crate::support::grammar::{Dice, Grammar, SEPARATOR, TERMINALS, allows, damage};
use crate::support::prefixes::followers;

fn recoveries() -> impl Strategy<Value = Recovery> {
    prop_oneof![Just(Recovery::Skip), Just(Recovery::Repair)]
}

fn with_limit(stack_limit: usize) -> Settings {
    Settings { stack_limit, ..Settings::default() }
}

/// All that a parse gives, as text.
fn outcome(result: Result<Tree<usize>, ParseError>) -> Result<String, String> {
    let tree = result.map_err(|error| error.to_string())?;
    let ids: Vec<_> = tree.root().descendants().map(|node| (node.id(), node.position())).collect();
    Ok(format!("{tree:?} {ids:?} {}", tree.is_ambiguous()))
}

/// With `peek`, it asks for the expected tokens before each one.
fn push_all(parser: &mut Parser<usize>, input: &[u8], peek: bool) -> Result<Tree<usize>, ParseError> {
    for (code, attr) in tokens(input) {
        if peek {
            parser.expected();
        }
        _ = parser.push(code, attr);
    }
    parser.finish()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn expected_tokens_match_brute_force(bytes in choices(), recovery in recoveries()) {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        grammar.add_guards(dice);
        if dice.one_in(3) {
            grammar = grammar.list(dice.one_in(2));
        }
        let mut input = grammar.sentence(dice, 12);
        input.truncate(12);
        if dice.one_in(2) {
            damage(dice, &mut input);
        }
        let wanted: Vec<_> = (0..=input.len()).map(|cut| followers(&grammar, &input[..cut])).collect();
        let fits = |at: usize| wanted[at].contains(&input.get(at).map_or(-1, |&code| code.into()));
        let first_error = (0..=input.len()).find(|&at| !fits(at));
        for stack_limit in STACK_LIMITS {
            let case = Case { grammar: grammar.clone(), settings: with_limit(stack_limit), tokens: input.clone() };
            let mut parser = parser(&grammar, case.settings).recovery(recovery);
            // A parser that has seen the input before takes shorter ways.
            for _ in 0..3 {
                for (at, wanted) in wanted.iter().enumerate() {
                    if first_error.is_none_or(|error| at <= error) {
                        assert_eq!(parser.expected(), *wanted, "after {at} tokens{case}");
                    }
                    input.get(at).inspect(|&&code| parser.push(code.into(), at).unwrap());
                }
                let tree = parser.finish().unwrap();
                let reported = tree.errors().first().map(|error| (error.position(), error.expected()));
                assert_eq!(reported, first_error.map(|at| (at, &wanted[at][..])), "the first report, {recovery:?}{case}");
            }
        }
    }

    /// Precedence takes sentences out of the language, so here the parser itself is asked about each token.
    #[test]
    fn expected_tokens_obey_precedence(bytes in choices()) {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        grammar.add_precedence(dice);
        let mut input = grammar.sentence(dice, 10);
        input.truncate(10);
        let mut judge = parser(&grammar, Settings::default()).recovery(Recovery::None);
        let mut parsers = STACK_LIMITS.map(|limit| parser(&grammar, with_limit(limit)).recovery(Recovery::None));
        for cut in 0..=input.len() {
            let mut fits = |next: &[u8]| match judge.parse(tokens([&input[..cut], next].concat())) {
                Ok(_) => true,
                Err(error) => error.syntax_error().unwrap().position() > cut,
            };
            let mut wanted = Vec::from_iter(fits(&[]).then_some(-1));
            wanted.extend(TERMINALS.iter().chain(&[SEPARATOR]).filter(|&&code| fits(&[code])).map(|&code| i32::from(code)));
            for parser in &mut parsers {
                assert_eq!(parser.expected(), wanted, "after {:?} in\n{grammar}", &input[..cut]);
                _ = input.get(cut).map(|&code| parser.push(code.into(), cut));
            }
            if input.get(cut).is_some_and(|&code| !wanted.contains(&code.into())) {
                break;
            }
        }
    }

    #[test]
    fn pushing_and_asking_change_no_result(bytes in choices(), recovery in recoveries()) {
        let case = Case::decode(&bytes);
        let new = || parser(&case.grammar, case.settings).recovery(recovery).guard(allows);
        let wanted = outcome(new().parse(tokens(&case.tokens)));
        let mut used = new();
        for peek in [false, true, true, false] {
            assert_eq!(outcome(push_all(&mut used, &case.tokens, peek)), wanted, "peek {peek}, {recovery:?}{case}");
        }
    }

    #[test]
    fn an_input_always_takes_the_same_steps(bytes in choices(), recovery in recoveries()) {
        let case = Case::decode(&bytes);
        let new = || parser(&case.grammar, case.settings).recovery(recovery);
        let runs_out = |result: Result<_, ParseError>| result.is_err_and(|error| error.kind() == ErrorKind::OutOfSteps);
        let (mut too_few, mut enough) = (0, 1u64 << 24);
        while enough - too_few > 1 {
            let budget = too_few.midpoint(enough);
            let short = runs_out(new().budget(budget).parse(tokens(&case.tokens)));
            *(if short { &mut too_few } else { &mut enough }) = budget;
        }
        let mut used = new();
        for peek in [false, false, true] {
            for budget in [enough, too_few] {
                used = used.budget(budget);
                let [pulled, pushed] = [used.parse(tokens(&case.tokens)), push_all(&mut used, &case.tokens, peek)];
                assert_eq!([runs_out(pulled), runs_out(pushed)], [budget < enough; 2], "{budget} steps, peek {peek}, {recovery:?}{case}");
            }
        }
    }
}
