//! The Rust interface, as a program uses it.

#![forbid(unsafe_code)]

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use gecko::{
    Associativity, Canceller, Choice, ErrorKind, Grammar, GrammarBuilder, GrammarError, Node, NodeKind, ParseError,
    Parser, Recovery, Rule, SyntaxError, Tree,
};

const SUM: &str = "E : E '+' E # add (0 2) | 'a' # 0 ;";
const STATEMENTS: &str = "L : | L E ';' # list (0 1) ; E : 'a' # 0 ? 1 | E '+' E # add (0 2) ;";

fn parser<'a>(description: &str) -> Parser<'a, char> {
    Parser::new(&description.parse().unwrap()).recovery(Recovery::Skip)
}

fn parse(parser: &mut Parser<char>, text: &str) -> Result<Tree<char>, ParseError> {
    parser.parse(text.chars().map(|c| (c as i32, c)))
}

fn shown(parser: &mut Parser<char>, text: &str) -> String {
    parse(parser, text).unwrap().to_string()
}

const _: () = {
    const fn shared<T: Send + Sync>() {}
    const fn sent<T: Send>() {}
    const fn error<T: Error + Clone + Send + Sync + 'static>() {}
    shared::<(Grammar, GrammarBuilder, Canceller, Tree<String>, Node<String>)>();
    sent::<Parser<String>>();
    error::<GrammarError>();
    error::<ParseError>();
    error::<SyntaxError>();
};

#[test]
fn a_builder_takes_its_parts_in_any_order() {
    let grammar = Grammar::builder()
        .rule(Rule::new("E", &["E", "^", "E"]).node("power", [Some(2), None, Some(0)]))
        .rule(Rule::new("E", &["número"]).pass(0).guard(4))
        .rule(Rule::new("E", &["número"]).guard(5))
        .operator("^", 7, 1, Associativity::Right)
        .terminal("número", 0)
        .node_code("power", 9)
        .build()
        .unwrap();
    let tree = Parser::new(&grammar).guard(|guard| guard == 4).parse([0, 7, 0, 7, 0].map(|code| (code, ()))).unwrap();
    assert_eq!(tree.to_string(), "(power (power número nil número) nil número)");
    assert_eq!((tree.root().code(), tree.is_ambiguous()), (Some(9), false));
    assert_eq!(["número", "$eof", "E"].map(|name| grammar.terminal_code(name)), [Some(0), Some(-1), None]);
    assert_eq!([7, -1, -2, 8].map(|code| grammar.terminal_name(code)), [Some("^"), Some("$eof"), None, None]);
}

#[test]
fn a_builder_refuses_bad_parts() {
    let good = || Grammar::builder().terminal("a", 1).rule(Rule::new("S", &["a"])).clone();
    let rule = || Rule::new("S", &["a", "a"]);
    for (builder, kind) in [
        (&mut Grammar::builder(), ErrorKind::NoRules),
        (good().terminal("a", 2), ErrorKind::RepeatedTerminal),
        (good().terminal("b", 1), ErrorKind::RepeatedCode),
        (good().terminal("b", -1), ErrorKind::NegativeCode),
        (good().terminal("b", i32::MAX), ErrorKind::CodeTooLarge),
        (good().terminal("$eof", 2), ErrorKind::ReservedName),
        (good().terminal("b\0", 2), ErrorKind::WrongArgument),
        (good().node_code("n\0", 2), ErrorKind::WrongArgument),
        (good().rule(rule().node("n\0", [0])), ErrorKind::WrongArgument),
        (good().rule(rule().pass(2)), ErrorKind::IndexOutOfRange),
        (good().rule(rule().pass(i32::MAX as usize)), ErrorKind::IndexOutOfRange),
        (good().rule(rule().node("n", [usize::MAX])), ErrorKind::IndexOutOfRange),
        (good().rule(rule().node("n", [1, 1])), ErrorKind::RepeatedIndex),
        (good().rule(Rule::new("a", &[])), ErrorKind::TerminalOnLeft),
        (good().rule(Rule::new("T", &[])), ErrorKind::Unreachable),
        (good().rule(Rule::new("S", &["T"])), ErrorKind::Unproductive),
        (good().rule(Rule::new("S", &["S"])), ErrorKind::Loop),
    ] {
        let error = builder.build().expect_err(&format!("{builder:?}"));
        assert_eq!((error.kind(), error.problems()[0].line_column()), (kind, None), "{error}");
        assert_eq!(
            builder.lenient().build().is_ok(),
            [ErrorKind::Unreachable, ErrorKind::Unproductive].contains(&kind)
        );
    }
}

#[test]
fn a_description_reports_each_problem_with_its_place() {
    let description = "S : 'a' | Missing ;\n/* é */ Lost : 'b' ;";
    let error = Grammar::new(description).unwrap_err();
    let problems = error.problems();
    let found: Vec<_> =
        problems.iter().map(|one| (one.kind(), &description[one.range().unwrap()], one.line_column())).collect();
    assert_eq!(
        found,
        [(ErrorKind::Unproductive, "Missing", Some((1, 11))), (ErrorKind::Unreachable, "Lost", Some((2, 9)))]
    );
    assert_eq!(error.to_string(), format!("1:11: {}\n2:9: {}", problems[0].message(), problems[1].message()));
    assert!(Grammar::lenient(description).is_ok());
    for bad in ["", "S : 'a' \0 ;", "S : é ;", "S : 'a' /* é"] {
        let error = Grammar::new(bad).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::DescriptionSyntax);
        assert!(bad.get(error.problems()[0].range().unwrap()).is_some(), "{bad:?} is cut inside a character");
    }
}

#[test]
fn nodes_tell_what_they_are() {
    let tree = parse(&mut parser("ANODE pair = 3 ; S : 'x' 'a' T # pair (1 - 2) ; T : # empty ;"), "xa").unwrap();
    let root = tree.root();
    let facts = root.descendants().map(|node| (node.kind(), node.name(), node.code(), node.position(), node.attr()));
    let wanted = [
        (NodeKind::Branch, "pair", Some(3), None, None),
        (NodeKind::Token, "'a'", Some(97), Some(1), Some(&'a')),
        (NodeKind::Nil, "", None, None, None),
        (NodeKind::Branch, "empty", None, None, None),
    ];
    assert_eq!(facts.collect::<Vec<_>>(), wanted);
    assert!(root.children().eq((0..).map_while(|index| root.child(index))) && root.children().len() == 3);
    assert_eq!([0, 1, 2].map(|position| tree.attr(position)), [Some(&'x'), Some(&'a'), None]);
    assert_eq!(tree.readings().iter().map(|tree| tree.to_string()).collect::<Vec<_>>(), ["(pair 'a' nil (empty))"]);
}

#[test]
fn display_labels_shared_nodes_and_escapes_names() {
    let mut shared = parser("S : A # one (0) | A # other (0) ; A : 'a' # a (0) ;").keep_all();
    assert_eq!(shown(&mut shared, "a"), "(| (other #1=(a 'a')) (one #1#))");
    let grammar = Grammar::builder().rule(Rule::new("S", &[]).node("\x1b[2J\n", [None])).build().unwrap();
    assert!(!shown(&mut Parser::new(&grammar), "").contains(char::is_control));
}

#[test]
fn syntax_errors_come_with_the_tree_and_to_the_callback() {
    let mut heard = Vec::new();
    let mut parser = parser(&format!("TERM stray = 63 ; {STATEMENTS}")).on_error(|error| heard.push(error.position()));
    let tree = parse(&mut parser, "a;?a;a;a;a+").unwrap();
    assert!(parse(&mut parser, "a;").unwrap().errors().is_empty());
    drop(parser);
    let [stray, end] = tree.errors() else { panic!("{tree:?}") };
    assert_eq!((stray.code(), stray.expected(), tree.attr(stray.position())), (63, &[-1, 97][..], Some(&'?')));
    assert_eq!(
        Vec::from_iter(stray.edits().iter().map(|edit| (edit.inserted, edit.code, edit.position))),
        [(false, 63, 2)]
    );
    assert_eq!(stray.to_string(), "unexpected stray, expected 'a' or end of input; delete stray");
    assert_eq!((end.code(), end.expected()), (-1, &[97][..]));
    assert_eq!(heard, [2, 11]);
}

#[test]
fn repair_is_the_default_and_obeys_costs() {
    let new = || Parser::new(&Grammar::new(STATEMENTS).unwrap()).repair_costs(43, Some(1), 2);
    let tree = parse(&mut new(), "a+;").unwrap();
    let made_up = tree.root().descendants().filter(|node| node.is_inserted());
    assert_eq!(
        Vec::from_iter(made_up.map(|node| (node.code(), node.position(), node.attr()))),
        [(Some(97), None, None)]
    );
    assert!(tree.readings().get(0).unwrap().root().descendants().any(Node::is_inserted));
    assert_eq!(shown(&mut new().repair_costs(97, None, 1), "a+;"), "(list nil 'a')");
    assert_eq!(shown(&mut new(), "a+;"), "(list nil (add 'a' 'a'))");
}

#[test]
fn a_failure_lasts_until_the_parse_is_ended() {
    let mut parser = parser(SUM).recovery(Recovery::None);
    for (code, kind) in [(43, ErrorKind::Syntax), (63, ErrorKind::InvalidToken), (-1, ErrorKind::InvalidToken)] {
        let error = parser.push(code, '?').unwrap_err();
        assert_eq!((error.kind(), error.syntax_error().is_some()), (kind, kind == ErrorKind::Syntax));
        assert_eq!(parser.push(97, 'a').unwrap_err().to_string(), error.to_string());
        assert!(parser.expected().is_empty());
        assert_eq!(parser.finish().unwrap_err().to_string(), error.to_string());
        assert_eq!(parser.parse([(code, '?')]).unwrap_err().to_string(), error.to_string());
        assert_eq!(shown(&mut parser, "a+a"), "(add 'a' 'a')");
    }
    let refused = parse(&mut self::parser(STATEMENTS).guard(|_| false), "a;");
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Overconstrained);
}

#[test]
fn parse_goes_on_from_what_was_pushed() {
    let mut parser = parser(SUM);
    parser.push(97, 'x').unwrap();
    let tree = parse(&mut parser, "+a").unwrap();
    assert_eq!(String::from_iter(tree.root().descendants().filter_map(Node::attr)), "xa");
}

#[test]
fn a_closure_chooses_between_readings() {
    for limit in [1, 1024] {
        let mut parser = parser(SUM).stack_limit(limit).choose(|first, second| {
            assert!([first, second].iter().all(|side| side.descendants().filter_map(Node::attr).eq(&['a'; 3])));
            if first.child(0).unwrap().kind() == NodeKind::Branch { Choice::First } else { Choice::Second }
        });
        let tree = parse(&mut parser, "a+a+a").unwrap();
        assert_eq!((&*tree.to_string(), tree.is_ambiguous()), ("(add (add 'a' 'a') 'a')", true));
    }
}

#[test]
fn attributes_live_as_long_as_their_trees() {
    let attr = Rc::new(());
    let mut parser = Parser::new(&Grammar::new(SUM).unwrap());
    let tree = parser.parse(b"a+a".map(|byte| (byte.into(), attr.clone()))).unwrap();
    let reading = tree.readings().get(0).unwrap();
    parser.push(97, attr.clone()).unwrap();
    assert_eq!(Rc::strong_count(&attr), 5);
    parser.reset();
    drop((parser, tree));
    assert_eq!((Rc::strong_count(&attr), &*reading.to_string()), (4, "(add 'a' 'a')"));
    drop(reading);
    assert_eq!(Rc::strong_count(&attr), 1);
}

#[test]
fn deep_trees_need_no_deep_stack() {
    const DEPTH: usize = 50_000;
    let work = || {
        let mut parser = parser("S : 'a' S # s (1) | B ';' # 0 ; B : 'b' # one | 'b' # other ;").keep_all();
        let forest = parse(&mut parser, &("a".repeat(DEPTH) + "b;")).unwrap();
        assert_eq!(forest.root().descendants().count(), DEPTH + 3);
        assert_eq!(format!("{forest} {forest:?}").matches("(s ").count(), 2 * DEPTH);
        assert!(forest.readings().iter().map(|tree| tree.root().descendants().count()).eq([DEPTH + 1; 2]));
    };
    thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn threads_share_a_grammar_and_a_tree() {
    let grammar = Grammar::new(SUM).unwrap();
    let work = || parse(&mut Parser::new(&grammar).keep_all(), "a+a+a+a+a").unwrap();
    let forest = thread::scope(|scope| scope.spawn(work).join().unwrap());
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..50).for_each(|_| assert_eq!(work().to_string(), forest.to_string())));
        }
    });
}

#[test]
fn another_thread_cancels_an_endless_input() {
    let mut parser = parser(STATEMENTS);
    let (canceller, (running, started)) = (parser.canceller(), mpsc::channel());
    let thread = thread::spawn(move || started.recv().map(|()| canceller.cancel()));
    let endless = "a+a+a;".chars().cycle().inspect(|_| _ = running.send(()));
    assert_eq!(parser.parse(endless.map(|c| (c as i32, c))).unwrap_err().kind(), ErrorKind::Cancelled);
    thread.join().unwrap().unwrap();
    assert_eq!(shown(&mut parser, "a;"), "(list nil 'a')");
    parser.canceller().cancel();
    assert_eq!(parse(&mut parser, "a;").unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn each_parse_has_the_whole_budget() {
    let mut parser = parser(SUM).budget(100);
    assert_eq!(parse(&mut parser, &"a+".repeat(100)).unwrap_err().kind(), ErrorKind::OutOfSteps);
    (0..100).for_each(|_| assert_eq!(shown(&mut parser, "a+a"), "(add 'a' 'a')"));
}

#[test]
fn a_parser_works_again_after_a_panic_and_a_reset() {
    const INPUT: &str = "a+a+a;+a;";
    for limit in [1, 1024] {
        let wanted = shown(&mut parser(STATEMENTS).stack_limit(limit).guard(|_| true).keep_all(), INPUT);
        // The calls of all three callbacks and of the iterator count down together.
        for nth in 1.. {
            let left = std::sync::atomic::AtomicI32::new(nth);
            let reach = || {
                if left.fetch_sub(1, std::sync::atomic::Ordering::Relaxed) == 1 {
                    std::panic::resume_unwind(Box::new(()));
                }
            };
            let mut parser = parser(STATEMENTS).stack_limit(limit).on_error(|_| reach());
            parser = parser.guard(|_| (reach(), true).1).choose(|_, _| (reach(), Choice::Both).1);
            let tokens = INPUT.chars().inspect(|_| reach()).map(|c| (c as i32, c));
            if catch_unwind(AssertUnwindSafe(|| parser.parse(tokens))).is_ok() {
                assert!(nth > INPUT.len() as i32 + 5);
                break;
            }
            assert_eq!(parser.push(97, 'a').unwrap_err().kind(), ErrorKind::WrongArgument);
            parser.reset();
            assert_eq!(shown(&mut parser, INPUT), wanted);
        }
    }
}
