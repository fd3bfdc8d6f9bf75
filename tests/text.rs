//! The lexer: which token wins, text that matches nothing, and the ranges of nodes.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::LazyLock;

use gecko::{ErrorKind, Grammar, NodeKind, Parser, Recovery, Tree};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::seeded;
use crate::support_text::{accepts, check, check_nesting, load, parsers, show, show_with};

const RECOVERING: [Recovery; 2] = [Recovery::Repair, Recovery::Skip];
const UNKNOWN: i32 = -2;

const STATEMENTS: &str = r#"
    TERM NAME /[a-z]+/ ; %skip /\s+/ ;
    block : statement* # 0 ;
    statement : "if" NAME "then" statement # if (1 3) | "print" NAME+[','] ';' # print (1)
              | "let" NAME '=' NAME ';' # let (1 3) | NAME ';' # use (0) ;"#;

#[test]
fn the_longest_match_wins() {
    let description = r#"TERM N /[0-9]+(\.[0-9]+)?/ ; %skip ' ' ; S : (N | '.' | "..." | '<' | "<<" | "<<=")* # 0 ;"#;
    check(description, &[("<<<<=<", "list(<< <<= <)"), ("1.5 1. 1...2..3", "list(1.5 1 . 1 ... 2 . . 3)")]);
    check(STATEMENTS, &[("iffy; prints;", "list(use(iffy) use(prints))")]);
}

#[test]
fn among_equals_a_literal_wins_and_then_the_first_declared() {
    let grammar =
        load(r#"TERM HEX /[a-f]+/ WORD /[a-z]+/ FEE "fee" ; %skip ' ' ; S : (WORD | HEX | FEE | 'a')* # 0 ;"#);
    let tree = Parser::new(&grammar).parse_text("bed fee fez a").unwrap();
    assert_eq!(tree.to_string(), "(list HEX FEE WORD 'a')");
}

#[test]
fn a_keyword_is_a_name_where_no_keyword_fits() {
    check(
        STATEMENTS,
        &[
            ("if if then then;", "list(if(if use(then)))"),
            ("print print, let, if; then;", "list(print(list(print let if)) use(then))"),
            ("let let = then;", "list(let(let then))"),
        ],
    );
    assert!(!accepts(&load(STATEMENTS), "if;"), "a keyword that fits is one, whatever comes next");
}

#[test]
fn a_keyword_that_only_the_table_allows_is_a_name() {
    // `end` can follow an `item`, but only in brackets. By then the list has been reduced.
    let description = r#"TERM NAME /[a-z]+/ ; %skip ' ' ;
        S : item+ '.' NAME # s (0 2) | item+ NAME # s (0 1) | '(' item+ "end" ')' # 1 ; item : '1' # one | '1' '2' # two ;"#;
    check(description, &[("1 1 end", "s(list(one() one()) end)"), ("(1 12 end)", "list(one() two())")]);
}

#[test]
fn a_keyword_that_any_stack_can_take_is_one() {
    let description = r#"TERM NAME /[a-z]+/ ; %skip ' ' ;
        S : A '1' "on" NAME # a (3) | B '1' NAME NAME # b (2 3) ; A : '0' ; B : '0' ;"#;
    check(description, &[("01 on on", "a(on)"), ("01 off on", "b(off on)")]);
}

#[test]
fn keywords_are_names_during_recovery_too() {
    for mut parser in parsers(&load(STATEMENTS), &RECOVERING) {
        let tree = parser.parse_text("a; = print if, let, then; let if = if;").unwrap();
        assert_eq!(show(&tree), "list(use(a) print(list(if let then)) let(if if))", "{parser:?}");
        assert_eq!(tree.errors().len(), 1);
    }
}

#[test]
fn text_to_skip_is_a_token_where_one_fits() {
    let lines = r"TERM N /[0-9]/ ; %skip /[ \n]/ ; S : (E '\n' # 0)* # 0 ; E : N # 0 | E '+' N # add (0 2) ;";
    check(lines, &[("\n\n1 +\n\n2\n\n3\n\n", "list(add(1 2) 3)"), ("\n", "list()")]);
    let documented = r"TERM DOC /#.*/ ; %skip /#.*/ /\s+/ ; S : (DOC? 'f' ';' # f (0))+ # 0 ;";
    check(documented, &[("#a\n#b\nf #c\n; f;", "list(f(#a) f(-))")]);
}

#[test]
fn skipping_counts_neither_bytes_nor_line_ends_that_are_no_tokens() {
    let grammar = load(
        r"%skip /\s/ ; P : S* # 0 ; S : 'a' '=' E ';' # set (2) | '!' '\n' ;
          E : 'a' # 0 | E '+' 'a' # add (0 2) | '(' E ')' # 1 ;",
    );
    let mut parser = Parser::new(&grammar).recovery(Recovery::Skip);
    let valid: Vec<_> = "a=a+a;a=(a+a)+a;a=a;a=a;a=(a+a)+a;a=a;".chars().collect();
    for (at, wrong) in (0..20).flat_map(|at| "a=;+()".chars().map(move |wrong| (at, wrong))) {
        let mut tokens = valid.clone();
        (tokens[at], tokens[at + 12]) = (wrong, wrong);
        let [tight, wide, tall] = ["", "    ", "\n\n"].map(|blank| {
            let text: String = tokens.iter().map(|token| format!("{token}{blank}")).collect();
            let tree = parser.parse_text(text).unwrap();
            let kept = tree.root().descendants().filter(|node| node.kind() == NodeKind::Token);
            (show(&tree), kept.map(|leaf| leaf.range().unwrap().start / (1 + blank.len())).collect::<Vec<_>>())
        });
        assert_eq!([&wide, &tall], [&tight, &tight], "{}", String::from_iter(tokens));
    }
}

#[test]
fn patterns_know_unicode_and_can_ignore_case() {
    let description = r#"TERM GREEK /\p{Greek}+/ HEX /0x[a-f]+/i ; %skip /\s+/ ;
        S : (GREEK | HEX | "select"i # select | "été"i # summer | '→' | "\u{1F98E}\t")* # 0 ;"#;
    let cases = [("αβγ\u{a0}0XaB → SeLeCt ÉTÉ", "list(αβγ 0XaB → select() summer())"), ("🦎\t", "list(🦎\t)")];
    check(description, &cases);
    assert!(!accepts(&load(r#"S : "select" ;"#), "SELECT"));
}

#[test]
fn patterns_can_look_at_the_bytes_around_them() {
    let description = r"TERM FIRST /(?m:^)x/ LAST /x(?m:$)/ X /x/ ; %skip '\n' ; S : (FIRST | LAST | X)* # 0 ;";
    let tree = Parser::new(&load(description)).parse_text("xxx\nxx").unwrap();
    assert_eq!(tree.to_string(), "(list FIRST X LAST FIRST LAST)");
}

#[test]
fn the_text_and_its_first_line_start_after_a_byte_order_mark() {
    check(r"TERM LINE /(?m:^)#/ TEXT /\A!/ ; S : (LINE | TEXT) # 0 ;", &[("\u{feff}#", "#"), ("\u{feff}!", "!")]);
}

#[test]
fn a_part_that_never_matches_does_not_hide_an_empty_match() {
    let load =
        |pattern| Grammar::new(&format!("TERM A /{pattern}/ ; S : A* # 0 ;")).map(drop).map_err(|error| error.kind());
    for pattern in ["[a&&b]*", "[a&&b]?", "x?(y[a&&b])*", "[a&&b]x|", "(x*|[a&&b]y){2}", "(?m:^)|[a&&b]x"] {
        assert_eq!(load(pattern), Err(ErrorKind::BadPattern), "{pattern}");
    }
    for pattern in ["[a&&b]", "x[a&&b]*", "x|[a&&b]+"] {
        assert_eq!(load(pattern), Ok(()), "{pattern}");
    }
}

#[test]
fn a_classic_description_parses_text_with_its_literals() {
    check("LEFT '+' ; E : E '+' E # add (0 2) | 'a' # 0 ;", &[("a+a+a", "add(add(a a) a)"), ("\u{feff}a", "a")]);
}

#[test]
fn text_that_matches_nothing_is_one_error() {
    let (grammar, text) = (load(STATEMENTS), "a;\n é@@€ b; c; d;");
    for mut parser in parsers(&grammar, &RECOVERING) {
        let tree = parser.parse_text(text).unwrap();
        assert_eq!(show(&tree), "list(use(a) use(b) use(c) use(d))");
        let [error] = tree.errors() else { panic!("{:?}", tree.errors()) };
        assert_eq!((error.code(), &text[error.range().unwrap()]), (UNKNOWN, "é@@€"));
    }
    let failure = Parser::new(&grammar).recovery(Recovery::None).parse_text(text).unwrap_err();
    assert_eq!(failure.syntax_error().unwrap().range(), Some(4..11));
}

/// Each of these would take some 10^11 steps if the lexer looked to the end of the text at each token.
#[test]
fn falling_back_does_not_read_the_text_again() {
    let grammar = load(r"TERM LONG /a+b/ OTHER /c+d/ ; S : (LONG | OTHER | 'a')* # 0 ;");
    let tree = Parser::new(&grammar).parse_text("a".repeat(400_000)).unwrap();
    assert_eq!(tree.root().children().len(), 400_000);
    let tree = Parser::new(&grammar).parse_text("c".repeat(400_000)).unwrap();
    assert_eq!(tree.errors().iter().map(|error| error.range()).collect::<Vec<_>>(), [Some(0..400_000)]);
}

const CALLS: &str = r"
    TERM NAME /\w+/ ; %skip /\s+/ ; LEFT '+' ;
    S : '!'* E ';' # s (0 1) ;
    E : E '+' E # add (0 2) | '(' E ')' # 1 | NAME # 0 | NAME '[' E*[','] ']' # call (0 2) ;";

fn with_ranges(tree: &Tree<()>) -> String {
    check_nesting(tree);
    show_with(tree.root(), &|node| format!("{}@{:?}", node.name(), node.range().unwrap()))
}

#[test]
fn a_range_covers_dropped_tokens_and_no_outer_blanks() {
    for mut parser in parsers(&load(CALLS), &RECOVERING) {
        let mut ranges = |text| with_ranges(&parser.parse_text(text).unwrap());
        assert_eq!(ranges("! (a) + (b) ; "), "s@0..13(list@0..1('!'@0..1) add@2..11(NAME@3..4 NAME@9..10))");
        assert_eq!(ranges("  f[ ];"), "s@2..7(list@2..2() call@2..6(NAME@2..3 list@4..4()))");
        assert_eq!(ranges("f[(a),(b)];"), "s@0..11(list@0..0() call@0..10(NAME@0..1 list@2..9(NAME@3..4 NAME@7..8)))");
    }
}

#[test]
fn an_empty_node_that_readings_share_lies_inside_each_parent() {
    for parser in parsers(&load("%skip / +/ ; E : # e | E '+' E # add (0 2) ;"), &[Recovery::None]) {
        let forest = parser.keep_all().parse_text("+ +").unwrap();
        let readings: BTreeSet<_> = forest.readings().iter().map(|tree| with_ranges(&tree)).collect();
        let wanted =
            ["add@0..3(add@0..1(e@0..0() e@1..1()) e@3..3())", "add@0..3(e@0..0() add@2..3(e@2..2() e@3..3()))"];
        assert_eq!(Vec::from_iter(readings), wanted);
    }
}

/// Each item gives the chain of choices before it one more parent, which wants its empty node past the blank.
#[test]
fn moving_empty_nodes_keeps_a_forest_linear() {
    let grammar = load("%skip ' ' ; S : 'b' L # s (1) ; L : L X # l (0 1) | L Y # 0 | # e ; X : 'a' # x ; Y : 'a' ;");
    let forest = Parser::new(&grammar).keep_all().parse_text(format!("b{}", " a".repeat(500))).unwrap();
    let nodes = forest.root().descendants().count();
    assert!(nodes < 10 * 500, "{nodes} nodes");
}

#[test]
fn an_empty_node_that_a_rule_passes_on_lies_inside_its_parent() {
    let grammar = load("%skip ' ' ; S : 'x' P # s (1) ; P : A 'b' # p (0) ; A : E 'a' # 0 ; E : # e ;");
    assert_eq!(with_ranges(&Parser::new(&grammar).parse_text("x a b").unwrap()), "s@0..5(p@2..5(e@2..2()))");
}

#[test]
fn a_refused_text_leaves_the_tokens_that_were_pushed() {
    let mut parser = Parser::new(&load("S : 'a' 'b' # s (0 1) ;"));
    parser.push(b'a'.into(), ()).unwrap();
    assert_eq!(parser.parse_text("ab").unwrap_err().kind(), ErrorKind::WrongArgument);
    parser.push(b'b'.into(), ()).unwrap();
    let tree = parser.finish().unwrap();
    assert!(tree.errors().is_empty() && tree.root().range().is_none());
    assert_eq!(tree.root().children().map(|leaf| leaf.position()).collect::<Vec<_>>(), [Some(0), Some(1)]);
}

#[test]
fn an_inserted_token_covers_nothing() {
    for parser in parsers(&load(CALLS), &[Recovery::Repair]) {
        let mut parser = parser.repair_costs('+' as i32, None, 9);
        let tree = parser.parse_text("a +  ;").unwrap();
        assert_eq!(with_ranges(&tree), "s@0..6(list@0..0() add@0..3(NAME@0..1 NAME@3..3))");
        assert_eq!(tree.errors()[0].edits()[0].range, Some(3..3));
        assert_eq!(parser.parse_text("a \n").unwrap().errors()[0].range(), Some(1..1), "the end of input");
    }
}

#[test]
fn an_offset_turns_into_a_line_and_a_column() {
    let tree = Parser::new(&load(CALLS)).parse_text("\u{feff}größe +\r\n\n\té + b;").unwrap();
    let tokens = tree.root().descendants().filter(|node| node.kind() == NodeKind::Token);
    let places: Vec<_> = tokens.map(|token| tree.line_column(token.range().unwrap().start)).collect();
    assert_eq!(places, [(1, 1), (3, 2), (3, 6)]);
}

#[test]
fn a_parser_takes_texts_and_tokens_in_turn() {
    let mut parser = Parser::new(&load("S : 'a'+ # 0 ;"));
    assert_eq!(parser.parse_text("aa").unwrap().root().range(), Some(0..2));
    let tree = parser.parse([('a' as i32, ())]).unwrap();
    assert!(tree.root().descendants().all(|node| node.range().is_none()));
    assert_eq!(show(&parser.parse_text("a").unwrap()), "list(a)");
}

/// A regular expression, for the reference lexer.
#[derive(Clone, Debug)]
enum Regex {
    Text(String),
    Then(Box<[Regex; 2]>),
    Or(Box<[Regex; 2]>),
    Star(Box<Regex>),
    /// A class with nothing in it.
    Never,
}

impl Regex {
    fn any() -> impl Strategy<Value = Regex> {
        prop_oneof![12 => "[abé]{1,2}".prop_map(Regex::Text), 1 => Just(Regex::Never)].prop_recursive(3, 8, 2, |inner| {
            let pair = [inner.clone(), inner.clone()].prop_map(Box::new);
            let around = [inner.clone(), inner.clone(), inner.clone()].prop_map(|[open, middle, close]| {
                Regex::Then(Box::new([Regex::Then(Box::new([open, Regex::Star(Box::new(middle))])), close]))
            });
            let star = inner.prop_map(|item| Regex::Star(Box::new(item)));
            prop_oneof![2 => pair.clone().prop_map(Regex::Then), 3 => pair.prop_map(Regex::Or), 3 => around, 1 => star]
        })
    }

    fn source(&self) -> String {
        match self {
            Regex::Text(text) => text.clone(),
            Regex::Then(pair) => pair[0].source() + &pair[1].source(),
            Regex::Or(pair) => format!("({}|{})", pair[0].source(), pair[1].source()),
            Regex::Star(item) => format!("({})*", item.source()),
            Regex::Never => "[a&&b]".to_owned(),
        }
    }

    fn is_literal(&self) -> bool {
        matches!(self, Regex::Text(_))
    }

    fn pattern(&self) -> String {
        format!("{0}{1}{0}", if self.is_literal() { '"' } else { '/' }, self.source())
    }

    /// Where the matches that begin at `starts` end.
    fn ends(&self, text: &str, starts: &BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Regex::Text(own) => {
                starts.iter().filter(|&&at| text[at..].starts_with(own)).map(|at| at + own.len()).collect()
            }
            Regex::Then(pair) => pair[1].ends(text, &pair[0].ends(text, starts)),
            Regex::Or(pair) => &pair[0].ends(text, starts) | &pair[1].ends(text, starts),
            Regex::Never => BTreeSet::new(),
            Regex::Star(item) => {
                let (mut all, mut fresh) = (starts.clone(), starts.clone());
                while !fresh.is_empty() {
                    fresh = &item.ends(text, &fresh) - &all;
                    all.extend(&fresh);
                }
                all
            }
        }
    }

    fn longest(&self, text: &str, start: usize) -> Option<usize> {
        self.ends(text, &[start].into()).pop_last()
    }
}

/// The code and range of each token, found by trying every pattern at every place.
fn reference_tokens(terminals: &[Regex], skips: &[Regex], text: &str) -> Vec<(i32, Range<usize>)> {
    let mut ranked: Vec<_> = terminals.iter().zip((256..).map(Some)).collect();
    ranked.sort_by_key(|(regex, _)| !regex.is_literal());
    ranked.extend(skips.iter().map(|regex| (regex, None)));
    let (mut tokens, mut at) = (Vec::<(i32, Range<usize>)>::new(), 0);
    while let Some(next) = text[at..].chars().next() {
        let matches = ranked.iter().rev().filter_map(|&(regex, code)| Some((code, regex.longest(text, at)?)));
        let (code, end) = matches.max_by_key(|&(_, end)| end).unwrap_or((Some(UNKNOWN), at + next.len_utf8()));
        match tokens.last_mut() {
            Some((UNKNOWN, before)) if code == Some(UNKNOWN) && before.end == at => before.end = end,
            _ => tokens.extend(code.map(|code| (code, at..end))),
        }
        at = end;
    }
    tokens
}

static GRAMMARS: LazyLock<[Grammar; 2]> = LazyLock::new(|| [CALLS, STATEMENTS].map(load));

proptest! {
    #![proptest_config(seeded::config())]

    /// The texts have long runs, so that a match can go far and then fall back.
    #[test]
    fn the_lexer_agrees_with_a_naive_one(
        terminals in vec(Regex::any(), 1..5),
        skips in vec(Regex::any(), 0..2),
        texts in vec("([abé?]{1,4}|a{20,50}|(ab){10,30}|é{10,30}){0,5}", 3),
    ) {
        let names: Vec<_> = (0..terminals.len()).map(|number| format!("T{number}")).collect();
        let mut description = format!("S : ({})* # 0 ;", names.join("|"));
        description.extend(names.iter().zip(&terminals).map(|(name, regex)| format!("TERM {name} {} ;", regex.pattern())));
        description.extend(skips.iter().map(|regex| format!("%skip {} ;", regex.pattern())));
        if terminals.iter().chain(&skips).any(|regex| regex.longest("", 0).is_some()) {
            prop_assert_eq!(Grammar::new(&description).unwrap_err().kind(), ErrorKind::BadPattern);
            return Ok(());
        }
        let mut parser = Parser::new(&load(&description));
        for text in texts {
            let tree = parser.parse_text(text.as_str()).unwrap();
            let kept = tree.root().children().map(|token| (token.code().unwrap(), token.range().unwrap()));
            let edits = tree.errors().iter().flat_map(|error| error.edits());
            let mut tokens: Vec<_> = kept.chain(edits.map(|edit| (edit.code, edit.range.clone().unwrap()))).collect();
            tokens.sort_by_key(|(_, range)| range.start);
            prop_assert_eq!(tokens, reference_tokens(&terminals, &skips, &text), "{} on {}", description, text);
        }
    }

    #[test]
    fn ranges_nest_after_any_error(
        calls in "( ?(a|f\\[|[\\[\\](),+;!@])){0,16}",
        statements in "( (if|then|print|let|a|[,;=@])){0,16}",
    ) {
        for (grammar, text) in GRAMMARS.iter().zip([calls, statements]) {
            for mut parser in parsers(grammar, &RECOVERING) {
                check_nesting(&parser.parse_text(text.as_str()).unwrap());
            }
        }
    }
}
