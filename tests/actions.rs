//! Actions in Rust. `support/fuzz/actions.rs` compares them with the tree on random grammars and damaged texts.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Mutex;

use gecko::{Actions, Associativity, Branch, Cause, Choice, ErrorKind, Grammar, Operator, Parser, Recovery, Token};
use proptest::prelude::*;

use crate::fuzz::actions::{Writer, by_actions, by_tree, check_actions, written};
use crate::seeded::{choices, config};
use crate::support::api::tokens;
use crate::support::case::Case;
use crate::support::grammar::allows;
use crate::support_examples::{EXAMPLES, example};
use crate::support_text::{STACK_LIMITS, load, parsers};

const MODES: [Recovery; 3] = [Recovery::Repair, Recovery::Skip, Recovery::None];

/// Notes each call: a token by its character, a node by its name, and a discarded value with a `-`.
#[derive(Default)]
struct Diary {
    calls: Vec<String>,
    /// The call that fails, and the one that panics.
    fails: &'static str,
    panics: &'static str,
}

impl Diary {
    fn note(&mut self, call: &str) -> Result<String, String> {
        assert_ne!(call, self.panics);
        self.calls.push(call.into());
        if call == self.fails { Err(format!("no {call}")) } else { Ok(call.into()) }
    }

    fn take(&mut self) -> String {
        std::mem::take(&mut self.calls).join(" ")
    }
}

impl<A> Actions<'_, A> for Diary {
    type Value = String;
    type Error = String;

    fn token(&mut self, token: Token<A>) -> Result<String, String> {
        self.note(&char::from(token.code() as u8).to_string())
    }

    fn node(&mut self, mut node: Branch<String>) -> Result<String, String> {
        let value = self.note(node.name())?;
        node.children().for_each(drop);
        Ok(value)
    }

    fn discard(&mut self, value: String) {
        self.calls.push(format!("-{value}"));
    }
}

/// Checks the calls for a text, in every tier and every mode.
#[track_caller]
fn check_calls(description: &str, text: &str, wanted: &str) {
    for mut parser in parsers(&load(description), &MODES) {
        let mut diary = Diary::default();
        parser.with_actions(&mut diary).parse_text(text).unwrap();
        assert_eq!(diary.take(), wanted, "{parser:?}");
    }
}

/// The calls that each push causes, and then those of the finish.
fn calls_by_push(mut parser: Parser<usize>, input: &str) -> Vec<String> {
    let mut diary = Diary::default();
    let mut run = parser.with_actions(&mut diary);
    let mut calls = Vec::new();
    for (code, attr) in tokens(input) {
        run.push(code, attr).unwrap();
        calls.push(run.actions().take());
    }
    run.finish().unwrap();
    calls.push(diary.take());
    calls
}

#[test]
fn calls_come_in_the_order_of_the_text() {
    check_calls("S : 'a' '=' E ';' 'c' # s (4 2 0) ; E : 'b' # e (0) ;", "a=b;c", "a b e c s");
    check_calls("S : '(' 'a'*[','] ')' E # s (1 3) ; E : 'b' # e (0) ;", "(a,a)b", "a a list b e s");
    check_calls("%edition 2 ; S : 'a'+ 'b'? 'c'+ 'd' # s ;", "aaccd", "a a list c c list s");
}

#[test]
fn nothing_is_called_for_what_no_tree_can_have() {
    check_calls("S : A B # s (1) ; A : C C # a (0 1) ; C : 'c' # c (0) ; B : 'b' # 0 ;", "ccb", "b s");
}

#[test]
fn what_a_rule_turns_out_to_drop_is_discarded() {
    check_calls("S : A 'x' # x () | A 'y' # y (0) ; A : 'a' # a () ;", "ax", "a -a x");
}

#[test]
fn only_the_reading_that_wins_causes_calls() {
    let description = "S : A 'z' 'x' # s (0) | B 'z' 'y' # s (0) ; A : 'c' # a (0) ; B : 'c' # b (0) ;";
    check_calls(description, "czy", "c b s");
    let preferred = "%edition 2 ; S : A | B %prefer 1 ; A : 'c' # a ; B : 'c' # b ;";
    check_calls(preferred, "c", "b");
}

#[test]
fn a_push_that_leaves_one_stack_holds_nothing_back() {
    let grammar =
        load("S : (I ';' # 0)* # 0 ; I : A 'z' 'x' # p (0) | B 'z' 'y' # q (0) ; A : 'c' # a () ; B : 'c' # b () ;");
    for limit in STACK_LIMITS {
        let calls = calls_by_push(Parser::new(&grammar).stack_limit(limit), "czy;czx;");
        assert_eq!(calls, ["", "", "b", "q", "", "", "a", "p", "list"]);
    }
}

#[test]
fn a_list_is_made_at_the_token_after_it_unless_skipping_may_go_back_into_it() {
    let grammar = load("S : '[' 'a'+ ']' ';' 'b' # s (1 4) ;");
    assert_eq!(calls_by_push(Parser::new(&grammar), "[a];b"), ["", "a", "list", "", "b", "s"]);
    let skipping = || Parser::new(&grammar).recovery(Recovery::Skip);
    assert_eq!(calls_by_push(skipping(), "[a];b"), ["", "a", "", "", "list b", "s"]);
    let mut parser = Parser::new(&grammar).recovery(Recovery::Skip);
    assert_eq!(by_actions(&mut parser, "[aa];aaaaa];b", ""), by_tree(&mut parser, "[aa];aaaaa];b"));
}

#[test]
fn a_list_that_skipping_opens_again_loses_its_earlier_items() {
    let mut parser = Parser::new(&load("S : 'a'+ 'b' 'c' # s (0 1) ;")).recovery(Recovery::Skip).recovery_match(3);
    let mut diary = Diary::default();
    assert_eq!(parser.with_actions(&mut diary).parse_text("abaaabc").unwrap().errors.len(), 1);
    assert_eq!(diary.take(), "a list b -b a -list a a list b s");
}

#[test]
fn a_repair_that_goes_back_calls_nothing_twice() {
    let lua = &example("lua").grammar;
    let text = format!("{}if x then\n  y = 1\n{}", "a = f(1, 2)\n".repeat(30_000), "b = g(3)\n".repeat(200));
    let mut parser = Parser::new(lua);
    assert_eq!(parser.parse_text(&text).unwrap().errors()[0].edits()[0].range, Some(360_017..360_017));
    assert!(by_actions(&mut parser, &text, "") == by_tree(&mut parser, &text));
}

#[test]
fn the_examples_give_their_trees() {
    for example in EXAMPLES.iter() {
        for mut parser in parsers(&example.grammar, &MODES) {
            check_actions(&mut parser, &example.sample, false, &example.name);
        }
    }
}

#[test]
fn a_long_alternative_has_all_its_children_and_labels() {
    let options: String = ('a'..='l').map(|letter| format!("{letter}='{letter}'? ")).collect();
    for mut parser in parsers(&load(&format!("%edition 2 ; S : ({options} z='z'* ';' # item)+ ;")), &MODES) {
        check_actions(&mut parser, "abcdefghijklzz;;al;fgz;", false, "");
    }
}

#[test]
fn a_function_can_choose_the_reading() {
    let grammar = load("E : E '-' E # sub (0 2) | 'n' # 0 ;");
    for limit in STACK_LIMITS {
        for choice in [Choice::First, Choice::Second] {
            let mut parser = Parser::new(&grammar).stack_limit(limit).choose(move |_, _| choice);
            check_actions(&mut parser, "n-n-n", false, "");
        }
    }
    let seen = Mutex::new(Vec::new());
    let grammar = load("S : A # 0 | B # 0 ; A : 'c' 'd' # a (1) ; B : X 'd' # b (1) ; X : 'c' ;");
    let mut parser = Parser::new(&grammar).choose(|first, second| {
        seen.lock()
            .unwrap()
            .extend([first, second].map(|side| (side.name().to_owned(), side.child(0).unwrap().attr().copied())));
        if first.name() == "a" { Choice::First } else { Choice::Second }
    });
    assert_eq!(parser.with_actions(Diary::default()).parse(tokens("cd")).unwrap().value.unwrap(), "a");
    seen.lock().unwrap().sort();
    assert_eq!(*seen.lock().unwrap(), [("a".into(), Some(1)), ("b".into(), Some(1))]);
}

#[test]
fn a_choice_between_ways_to_skip_brings_no_token_in_twice() {
    let grammar = load("%edition 2 ;  s : 'x' 'b'+ 'b'* 'e'? # s ;");
    let mut parser = Parser::new(&grammar).recovery(Recovery::Skip).choose(|_, _| Choice::Second);
    let tree = parser.parse(tokens("xxbbbe")).unwrap();
    assert_eq!(Vec::from_iter(tree.root().descendants().filter_map(|node| node.attr().copied())), [2, 3, 4, 5]);
    let mut diary = Diary::default();
    parser.with_actions(&mut diary).parse(tokens("xxbbbe")).unwrap();
    assert_eq!(diary.calls.iter().filter(|call| *call == "b").count(), 3);
}

#[test]
fn a_cancel_is_seen_among_calls_that_have_waited() {
    struct Cancelling(gecko::Canceller);
    impl Actions<'_> for Cancelling {
        type Value = ();
        type Error = ();

        fn token(&mut self, _: Token) -> Result<(), ()> {
            self.0.cancel();
            Ok(())
        }

        fn node(&mut self, _: Branch<()>) -> Result<(), ()> {
            Ok(())
        }
    }
    let mut parser = Parser::new(&load(PAIRS));
    let actions = Cancelling(parser.canceller());
    let failure = parser.with_actions(actions).parse_text("abxy").unwrap_err();
    assert!(matches!(failure.cause, Cause::Parser(error) if error.kind() == ErrorKind::Cancelled));
}

const PAIRS: &str = "S : P* # 0 ; P : 'a' 'b' # p (0 1) | 'x' 'y' # q (0 1) ;";

#[test]
fn an_action_fails_the_parse_with_its_own_error() {
    let (mut parser, mut diary) = (Parser::new(&load(PAIRS)), Diary { fails: "q", ..Diary::default() });
    let mut run = parser.with_actions(&mut diary);
    let kinds: Vec<_> =
        "abxyab".bytes().map(|byte| run.push(byte.into(), ()).err().map(|error| error.kind())).collect();
    assert_eq!(kinds, [None, None, None, None, Some(ErrorKind::Action), Some(ErrorKind::Action)]);
    let failure = run.finish().unwrap_err();
    assert!(matches!(&failure.cause, Cause::Action(error) if error == "no q") && failure.to_string() == "no q");
    assert_eq!(diary.take(), "a b p x y q -y -x -p");
    let failure = parser.with_actions(&mut diary).parse_text("abbxy").unwrap_err();
    assert_eq!((failure.to_string(), failure.errors.len()), ("no q".into(), 1));
}

#[test]
fn values_are_discarded_however_a_parse_ends() {
    let grammar = load(PAIRS);
    let (mut parser, mut diary) = (Parser::new(&grammar).recovery(Recovery::None), Diary::default());
    let kind = |failure: gecko::Failure<String>| match failure.cause {
        Cause::Parser(error) => error.kind(),
        Cause::Action(error) => panic!("{error}"),
    };
    assert_eq!(kind(parser.with_actions(&mut diary).parse_text("abay").unwrap_err()), ErrorKind::Syntax);
    assert_eq!(diary.take(), "a b p a -a -p");

    let canceller = parser.canceller();
    let mut run = parser.with_actions(&mut diary);
    run.push('a' as i32, ()).unwrap();
    canceller.cancel();
    assert_eq!(kind(run.parse([('b' as i32, ())]).unwrap_err()), ErrorKind::Cancelled);
    assert_eq!(diary.take(), "a -a");

    parser.with_actions(&mut diary).push('x' as i32, ()).unwrap();
    assert_eq!(diary.take(), "x -x");

    diary.panics = "q";
    catch_unwind(AssertUnwindSafe(|| parser.with_actions(&mut diary).parse_text("abxy"))).unwrap_err();
    assert_eq!(diary.take(), "a b p x y -y -x -p");
    assert_eq!(parser.parse_text("xy").unwrap().to_string(), "(list (q 'x' 'y'))");
}

#[test]
fn a_parse_that_is_leaked_does_no_harm() {
    let mut parser = Parser::new(&load(PAIRS));
    for finishes in [true, false] {
        let mut run = parser.with_actions(Diary::default());
        run.push('a' as i32, ()).unwrap();
        std::mem::forget(run);
        let result = if finishes { parser.finish() } else { parser.parse([]) };
        assert!(result.is_err());
        assert_eq!(parser.parse_text("ab").unwrap().to_string(), "(list (p 'a' 'b'))");
    }
}

/// Counts the attributes that it is given.
struct Count;

impl Actions<'_, Rc<()>> for Count {
    type Value = usize;
    type Error = ();

    fn token(&mut self, token: Token<Rc<()>>) -> Result<usize, ()> {
        Ok(token.into_attr().into_iter().count())
    }

    fn node(&mut self, mut node: Branch<usize>) -> Result<usize, ()> {
        Ok(node.children().flatten().sum())
    }
}

#[test]
fn attributes_are_not_kept() {
    let mut parser =
        Parser::new(&load("S : S I ';' # s (0 1) | ; I : A 'z' 'x' # 0 | B 'z' 'y' # 0 ; A : 'c' # 0 ; B : 'c' # 0 ;"));
    let (attr, most) = (Rc::new(()), Cell::new(0));
    let input = b"czy;".iter().cycle().take(4000).map(|&byte| {
        most.set(most.get().max(Rc::strong_count(&attr)));
        (byte.into(), attr.clone())
    });
    assert_eq!(parser.with_actions(Count).parse(input).unwrap().value, Some(1000));
    assert_eq!((most.get(), Rc::strong_count(&attr)), (2, 1));
}

#[test]
fn an_action_can_declare_an_operator() {
    struct Declarer;
    impl<'t> Actions<'t> for Declarer {
        type Value = String;
        type Error = ();

        fn token(&mut self, token: Token) -> Result<String, ()> {
            Ok(token.text().into())
        }

        fn node(&mut self, mut node: Branch<String>) -> Result<String, ()> {
            let text = node.children().flatten().collect::<String>();
            if node.name() == "right" {
                node.set_operator(&text, Operator::new(1, Associativity::Right).unwrap());
            }
            Ok(format!("({text})"))
        }
    }
    let grammar = load(
        "TERM OP /[-+]/ ; %dynamic OP ; S : D ';' E # 2 ; D : 'r' OP # right (1) ; E : E OP E # e (0 1 2) | 'n' # 0 | D # 0 ;",
    );
    let mut parser = Parser::new(&grammar);
    assert_eq!(parser.with_actions(Declarer).parse_text("r+;n-n-n").unwrap().value.unwrap(), "((n-n)-n)");
    assert_eq!(parser.with_actions(Declarer).parse_text("r-;n-n-n").unwrap().value.unwrap(), "(n-(n-n))");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn tokens_give_the_tree_of_any_grammar(bytes in choices(), mode in 0..3usize) {
        let case = Case::decode(&bytes);
        let parser = Parser::new(&Grammar::lenient(&case.grammar.to_string()).unwrap()).guard(allows);
        let mut parser = parser.recovery(MODES[mode]).stack_limit(case.settings.stack_limit);
        let wanted = parser.parse(tokens(&case.tokens)).map(|tree| (written(tree.root()), format!("{:?}", tree.errors())));
        let got = parser.with_actions(Writer::default()).parse(tokens(&case.tokens));
        let got = got.map(|parsed| (parsed.value.map_or("nil".into(), |value| value.0), format!("{:?}", parsed.errors)));
        prop_assert_eq!(got.ok(), wanted.ok(), "{}", case);
    }
}
