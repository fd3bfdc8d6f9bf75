//! Recovery by repair: seeded properties, the corpus in `repair.corpus`, and inputs that strain its bounds.

use std::collections::BTreeSet;
use std::fmt::Write;

use gecko::{ErrorKind, Node, NodeKind, ParseError, Parser, Recovery, Tree};
use proptest::prelude::*;

use crate::seeded::{choices, config, with_tally};
use crate::support::api::{parser, tokens};
use crate::support::case::{DEFAULT_STACK_LIMIT, STACK_LIMITS, Settings};
use crate::support::derivations::derivations;
use crate::support::forest::{self, Forest};
use crate::support::grammar::{Dice, Grammar, SEPARATOR, TERMINALS, allows, damage};

/// Stands for the position of an inserted token.
const INSERTED: usize = usize::MAX;
const BRACKETS: &str = "E : 'v' # 0 | '(' E ')' # round (1 2) | '[' E ']' # square (1 2) ;";

fn repairer<'a>(description: impl ToString, stack_limit: usize, keep_all: bool) -> Parser<'a, usize> {
    parser(description, Settings { stack_limit, keep_all, ..Settings::default() }).recovery(Recovery::Repair)
}

fn limits() -> impl Strategy<Value = usize> {
    proptest::sample::select(&STACK_LIMITS)
}

/// A damaged sentence of the grammar. Or the grammar becomes that of a list, and the input a long one with many errors.
fn damaged_input(grammar: &mut Grammar, dice: &mut Dice, long: bool) -> Vec<u8> {
    let mut input = grammar.sentence(dice, 10);
    input.truncate(10);
    damage(dice, &mut input);
    if long {
        for _ in 0..12 {
            input.extend([SEPARATOR].into_iter().chain(grammar.sentence(dice, 6)));
        }
        damage(dice, &mut input);
        *grammar = grammar.list(dice.one_in(2));
    }
    input
}

/// The position and code of each token, once the reported edits have been made.
fn edited(input: &[u8], tree: &Tree<usize>) -> Vec<(usize, u8)> {
    let (mut result, mut next) = (Vec::new(), 0);
    for edit in tree.errors().iter().flat_map(|error| error.edits()) {
        assert!(edit.position >= next, "edits out of order: {tree:?}");
        result.extend((next..edit.position).map(|at| (at, input[at])));
        next = edit.position + usize::from(!edit.inserted);
        if edit.inserted {
            result.push((INSERTED, edit.code as u8));
        } else {
            assert_eq!(edit.code, i32::from(input[edit.position]), "a deletion names another token: {tree:?}");
        }
    }
    result.extend((next..input.len()).map(|at| (at, input[at])));
    result
}

/// The leaves of a tree without choices, if it is a derivation.
fn leaves(grammar: &Grammar, tree: &Tree<usize>) -> Option<Vec<(usize, u8)>> {
    let (mut found, mut copies) = (vec![tree.root()], Vec::new());
    while let Some(&node) = found.get(copies.len()) {
        let first = found.len();
        found.extend(node.children());
        copies.push(match node.kind() {
            NodeKind::Nil => forest::Node::Nil,
            NodeKind::Token => {
                assert_eq!(node.is_inserted(), node.attr().is_none());
                forest::Node::Leaf { code: node.code()? as u8, position: node.attr().copied().unwrap_or(INSERTED) }
            }
            _ => forest::Node::Branch { name: node.name().to_owned(), children: (first..found.len()).collect() },
        });
    }
    Forest(copies).derived(grammar, 0)
}

/// A tree as text, in which a node that is shared looks like one that is not.
fn outline(node: Node<usize>) -> String {
    forest::branch_text(node.name(), &node.children().map(outline).collect::<Vec<_>>())
}

fn readings(tree: &Tree<usize>) -> BTreeSet<String> {
    tree.readings().iter().map(|reading| outline(reading.root())).collect()
}

/// Parses from an iterator, and checks that pushing the tokens gives the same.
fn pull_and_push(parser: &mut Parser<usize>, input: &[u8]) -> Result<Tree<usize>, ParseError> {
    let pulled = parser.parse(tokens(input));
    tokens(input).into_iter().for_each(|(code, attr)| _ = parser.push(code, attr));
    let pushed = parser.finish();
    assert_eq!(format!("{pushed:?}"), format!("{pulled:?}"), "pushed and pulled");
    if let (Ok(pushed), Ok(pulled)) = (&pushed, &pulled) {
        assert_eq!(edited(input, pushed), edited(input, pulled), "pushed and pulled");
    }
    pulled
}

/// Checks that the tree is a parse of the edited input, and returns that.
fn check_repair(grammar: &Grammar, parser: &mut Parser<usize>, input: &[u8]) -> (Tree<usize>, Vec<u8>) {
    let tree = pull_and_push(parser, input).unwrap();
    let (wanted, case) = (edited(input, &tree), format!("\n{grammar}input: {}\n{tree:?}", input.escape_ascii()));
    assert!(tree.errors().iter().all(|error| !error.edits().is_empty()), "an error without edits{case}");
    for reading in tree.readings().iter().take(20) {
        assert_eq!(leaves(grammar, &reading).as_ref(), Some(&wanted), "{case}");
    }
    (tree, wanted.into_iter().map(|(_, code)| code).collect())
}

#[test]
fn a_forest_has_every_parse_of_the_edited_input() {
    with_tally(choices(), |bytes, tally| {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        let input = damaged_input(&mut grammar, dice, false);
        for limit in STACK_LIMITS {
            let parser = &mut repairer(&grammar, limit, true);
            let (forest, edited) = check_repair(&grammar, parser, &input);
            if tally.count(derivations(&grammar, &edited, 0..edited.len())).is_some() {
                let clean = parser.parse(tokens(&edited)).unwrap();
                assert!(clean.errors().is_empty());
                assert_eq!(readings(&forest), readings(&clean), "limit {}\n{}{:?}", limit, grammar, forest);
            }
        }
    });
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_tree_is_a_parse_of_the_edited_input(bytes in choices(), long: bool, guarded: bool, limit in limits()) {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        if guarded {
            grammar.add_guards(dice);
        }
        let input = damaged_input(&mut grammar, dice, long);
        check_repair(&grammar, &mut repairer(&grammar, limit, false).guard(|_| true), &input);
    }

    #[test]
    fn any_costs_give_a_parse_of_the_edited_input(bytes in choices(), costs: [(u16, u16); 4], shift in 0..16) {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        let input = damaged_input(&mut grammar, dice, false);
        let mut parser = repairer(&grammar, dice.pick(&STACK_LIMITS), false);
        for (&code, (insert, delete)) in TERMINALS.iter().zip(costs) {
            parser = parser.repair_costs(code.into(), Some(insert >> shift), delete >> shift);
        }
        check_repair(&grammar, &mut parser, &input);
    }

    /// Here repair may fall back on skipping, which drops subtrees without listing their tokens.
    #[test]
    fn with_refusals_the_tree_is_nil_or_a_parse_of_a_part(
        bytes in choices(),
        which in 1..8,
        long: bool,
        limit in limits(),
    ) {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::restricted(dice, which & 1 != 0, which & 2 != 0);
        let forbidden = (which & 4 != 0).then(|| dice.pick(TERMINALS));
        let input = damaged_input(&mut grammar, dice, long);
        let refused = (0..grammar.rules.len()).filter(|&rule| !grammar.rules[rule].guard.is_none_or(allows));
        let refused: Vec<_> = refused.map(|rule| format!("r{rule}")).collect();
        let case = format!("\nlimit {limit}, forbidden {forbidden:?}\n{grammar}input: {}", input.escape_ascii());
        let parser = repairer(&grammar, limit, false).guard(allows);
        let tree = match pull_and_push(&mut parser.repair_costs(forbidden.map_or(0, i32::from), None, 1), &input) {
            Ok(tree) => tree,
            Err(error) => {
                prop_assert!(error.kind() == ErrorKind::Overconstrained && !refused.is_empty(), "{}{}", error, case);
                return Ok(());
            }
        };
        let edited = edited(&input, &tree);
        prop_assert!(forbidden.is_none_or(|code| !edited.contains(&(INSERTED, code))), "{:?}{}", tree, case);
        prop_assert!(tree.root().descendants().all(|node| !refused.iter().any(|name| name == node.name())));
        if tree.root().kind() != NodeKind::Nil {
            let mut rest = edited.iter();
            let fits = leaves(&grammar, &tree).map(|all| all.iter().all(|leaf| rest.any(|token| token == leaf)));
            prop_assert_eq!(fits, Some(true), "{:?}{}", tree, case);
        }
    }

    #[test]
    fn valid_input_gives_the_same_tree_in_every_mode(bytes in choices(), keep_all: bool) {
        let dice = &mut Dice(&bytes);
        let grammar = Grammar::random(dice);
        let input = grammar.sentence(dice, 8);
        for limit in STACK_LIMITS.into_iter().filter(|_| input.len() <= 14) {
            let [none, skip, repair] = [Recovery::None, Recovery::Skip, Recovery::Repair].map(|recovery| {
                let tree = repairer(&grammar, limit, keep_all).recovery(recovery).parse(tokens(&input)).unwrap();
                (format!("{tree:?}"), tree.root().id(), tree.is_ambiguous())
            });
            prop_assert_eq!([&skip, &repair], [&none, &none]);
        }
    }
}

/// A case of the corpus again, with the results that the library gives.
fn replay(case: &str, stack_limit: usize) -> String {
    let mut lines = case.lines();
    let (header, description) = (lines.next().unwrap(), lines.next().unwrap());
    let mut parser = repairer(description, stack_limit, false);
    for (token, costs) in header.split(' ').filter_map(|word| word.split_once('=')) {
        let (insert, delete) = costs.split_once(',').unwrap();
        parser = parser.repair_costs(token.as_bytes()[0].into(), insert.parse().ok(), delete.parse().unwrap());
    }
    let mut out = format!("{header}\n{description}");
    for line in lines.filter(|line| line.starts_with("---")) {
        let tree = pull_and_push(&mut parser, line[3..].trim().as_bytes()).unwrap();
        write!(out, "\n{line}").unwrap();
        tree.errors().iter().for_each(|error| write!(out, "\n{}: {error}", error.position()).unwrap());
        write!(out, "\n{tree}").unwrap();
    }
    out
}

#[test]
fn the_corpus_replays() {
    let cases: Vec<_> = include_str!("repair.corpus").split("\n=== ").skip(1).map(str::trim_end).collect();
    assert!(!cases.is_empty());
    for limit in STACK_LIMITS {
        let results = cases.iter().map(|case| replay(case, limit));
        let wrong: Vec<_> = results.filter(|result| !cases.contains(&result.as_str())).collect();
        assert!(wrong.is_empty(), "with stack limit {limit} these differ:\n\n=== {}\n", wrong.join("\n\n=== "));
    }
}

/// The example in `docs/recovery.md`. The corpus has its repair.
#[test]
fn the_other_modes_skip_or_stop() {
    let description = "L : | L U # l (0 1) ; U : 'u' 'i' ';' # use (1) ;";
    let parse = |recovery| repairer(description, DEFAULT_STACK_LIMIT, false).recovery(recovery).parse(tokens("uiui;"));
    let (skipped, stopped) = (parse(Recovery::Skip).unwrap(), parse(Recovery::None).unwrap_err());
    assert_eq!(skipped.to_string(), "(l nil (use 'i'))");
    assert_eq!(skipped.errors()[0].to_string(), "unexpected 'u', expected ';'; delete 'u', delete 'i'");
    assert_eq!(stopped.syntax_error().unwrap().to_string(), "unexpected 'u', expected ';'");
}

#[test]
fn any_number_of_open_brackets_is_closed() {
    // More than a completion may have on a shallow stack.
    let pairs = 60_000;
    for limit in STACK_LIMITS {
        let tree = repairer(BRACKETS, limit, false).parse(tokens("([".repeat(pairs) + "v")).unwrap();
        let [error] = tree.errors() else { panic!("{} errors", tree.errors().len()) };
        assert!(error.edits().iter().all(|edit| edit.inserted && edit.position == 2 * pairs + 1));
        assert!(error.edits().iter().map(|edit| edit.code as u8).eq("])".repeat(pairs).bytes()));
        assert_eq!(tree.root().descendants().filter(|node| node.is_inserted()).count(), 2 * pairs);
    }
}

#[test]
fn junk_past_the_horizon_is_deleted_and_the_rest_kept() {
    let description = "TERM junk = 63 ; L : | L 'a' ';' # l (0 1) | L '{' L '}' # block (0 2) ;";
    let input = format!("a;{{a;{}a;}}a;", "?".repeat(2000));
    let tree = pull_and_push(&mut repairer(description, DEFAULT_STACK_LIMIT, false), input.as_bytes()).unwrap();
    assert_eq!(tree.to_string(), "(l (block (l nil 'a') (l (l nil 'a') 'a')) 'a')");
    assert_eq!(tree.errors().iter().map(|error| error.edits().len()).collect::<Vec<_>>(), [2000]);
}

#[test]
fn an_exponentially_long_completion_is_given_up() {
    for depth in [30, 70] {
        let doubling: String = (0..depth).map(|n| format!("N{n} : N{0} N{0} ;", n + 1)).collect();
        let description = format!("S : 'x' # 0 | 'x' '(' N0 ')' # 0 ; {doubling} N{depth} : 'a' ;");
        for input in ["x(", "x(aaa)x"] {
            let tree =
                repairer(&description, DEFAULT_STACK_LIMIT, false).budget(2_000_000).parse(tokens(input)).unwrap();
            assert_eq!(tree.to_string(), "'x'", "{input} at depth {depth}");
            assert!(!tree.errors().is_empty());
        }
    }
}

/// Guard 1 is on the reading with `a`, and guard 2 on that with `b`.
fn check_next_best(description: &str) {
    for (allowed, wanted) in [(1, "'a'"), (2, "'b'")] {
        let mut parser = repairer(description, DEFAULT_STACK_LIMIT, false).guard(|guard| guard == allowed);
        let tree = parser.parse(tokens("()")).unwrap();
        assert_eq!((tree.to_string().as_str(), tree.errors().len()), (wanted, 1));
    }
}

#[test]
fn a_guard_that_refuses_the_best_repair_gets_the_next() {
    check_next_best("S : '(' A ')' # 1 | '(' B ')' # 1 ; A : 'a' # 0 ? 1 ; B : 'b' # 0 ? 2 ;");
}

#[test]
fn a_guard_that_refuses_one_token_of_a_nonterminal_gets_another() {
    check_next_best("S : '(' T ')' # 1 ; T : 'a' # 0 ? 1 | 'b' # 0 ? 2 ;");
}

#[test]
fn the_budget_runs_out_inside_a_repair() {
    for input in ["([([v))(]v])", "([([([v"] {
        let parse = |recovery, steps| {
            repairer(BRACKETS, DEFAULT_STACK_LIMIT, false).recovery(recovery).budget(steps).parse(tokens(input))
        };
        let stops = |recovery, steps| parse(recovery, steps).is_err_and(|error| error.kind() == ErrorKind::OutOfSteps);
        let [to_error, to_end] = [Recovery::None, Recovery::Repair]
            .map(|recovery| (0..100_000).collect::<Vec<_>>().partition_point(|&steps| stops(recovery, steps)) as u64);
        assert!(to_end > to_error + 10, "the repair took {to_end} - {to_error} steps");
        assert!((to_error..to_end).step_by(7).all(|steps| stops(Recovery::Repair, steps)));
        let [just, plenty] = [to_end, u64::MAX].map(|steps| format!("{:?}", parse(Recovery::Repair, steps).unwrap()));
        assert_eq!(just, plenty);
    }
}

#[test]
fn cancelling_stops_a_repair_and_leaves_the_parser_usable() {
    let mut parser = repairer(BRACKETS, DEFAULT_STACK_LIMIT, false).on_error(|error| assert_eq!(error.position(), 2));
    let canceller = parser.canceller();
    // The last token is read only when the repair of the error at position 4 looks ahead.
    let input = tokens("(((v]v)))").into_iter().inspect(|&(_, position)| {
        if position == 8 {
            canceller.cancel();
        }
    });
    assert_eq!(parser.parse(input).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(parser.parse(tokens("(v")).unwrap().to_string(), "(round 'v' ')')");
}

/// The stray token can follow the list, so the tables reduce all of it before they find that it does not fit here.
#[test]
fn errors_on_a_right_recursive_list_take_linear_steps() {
    let description = "S : I S # s (0 1) | ; I : 'x' # 0 | '{' S '}' # 1 ;";
    let input = "xxxxxxxxxxxxxxxxxxx}".repeat(1000);
    let tree = repairer(description, DEFAULT_STACK_LIMIT, false)
        .budget(300 * input.len() as u64)
        .parse(tokens(&input))
        .unwrap();
    assert_eq!(tree.errors().len(), 1000);
    assert_eq!(tree.root().descendants().filter_map(|node| node.attr()).count(), 19_000);
}
