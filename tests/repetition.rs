//! Options, lists and groups: their trees in every tier and mode of recovery, against a parser that tries everything.

use std::collections::BTreeSet;
use std::fmt;

use gecko::{ErrorKind, Grammar, Node, NodeKind, Parser, Recovery, Tree};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::seeded;
use crate::support_text::{STACK_LIMITS, accepts, check, check_nesting, load, parsers, show, show_with};

#[test]
fn a_construct_counts_as_one_symbol() {
    let description = "S : 'a'? 'b'* 'c'+ ('d' | 'e' 'f' | 'g' 'h' # 1 | 'i' 'j' # pair (1 0) |) '.' # s (0 1 2 3 4) ;";
    let cases = [
        ("c.", "s(- list() list(c) - .)"),
        ("abbccd.", "s(a list(b b) list(c c) d .)"),
        ("cef.", "s(- list() list(c) - .)"),
        ("cgh.", "s(- list() list(c) h .)"),
        ("cij.", "s(- list() list(c) pair(j i) .)"),
    ];
    check(description, &cases);
}

#[test]
fn separators_are_left_out() {
    let description = r#"S : 'a'*[','] ';' 'b'?+[(',' | "and")] # s (0 2) ;"#;
    check(description, &[(";", "s(list() list(-))"), ("a,a,a;bandb,,b", "s(list(a a a) list(b b - b))")]);
    for text in ["a,;", ",a;", "aa;"] {
        assert!(!accepts(&load(description), text), "{text}");
    }
}

#[test]
fn a_list_of_lists_stays_nested() {
    check("S : 'a'+[',']*[';'] # 0 ;", &[("a,a;a;a,a,a", "list(list(a a) list(a) list(a a a))")]);
    check("S : L+ # 0 ; L : 'a' 'b' # list (0 1) ;", &[("abab", "list(list(a b) list(a b))")]);
}

#[test]
fn a_question_mark_before_a_number_is_a_guard() {
    let grammar = load("S : ('a' ? 1 | 'a' # other ? 2) 'b'? # s (0 1) | 'c'? ? 3 ;");
    let parse = |text, allowed| {
        let mut parser = Parser::new(&grammar).recovery(Recovery::None).guard(move |guard| guard == allowed);
        parser.parse_text(text).ok().map(|tree| show(&tree))
    };
    assert_eq!(parse("ab", 1).unwrap(), "s(a b)");
    assert_eq!(parse("a", 2).unwrap(), "s(other() -)");
    assert_eq!([parse("", 3), parse("", 1)], [Some("-".to_owned()), None]);
}

#[test]
fn a_long_list_is_flat_under_forks() {
    let forks = [
        "S : (A 'b' 'c' # 0 | B 'b' 'd' # 0)* # 0 ; A : 'a' # 0 ; B : 'a' # 0 ;",
        "S : (A 'b' 'c' # 0)* # 0 | (B 'b' 'c' # 0)* 'x' # 0 ; A : 'a' # 0 ; B : 'a' # 0 ;",
        "S : (A | B)* # 0 ; A : 'a' 'b' 'c' # 0 ; B : 'a' 'b' 'c' # 0 ;",
    ];
    for mut parser in forks.iter().flat_map(|description| parsers(&load(description), &[Recovery::Repair])) {
        let tree = parser.parse_text("abc".repeat(20_000)).unwrap();
        let starts = tree.root().children().map(|item| item.range().unwrap().start);
        assert!(starts.eq((0..60_000).step_by(3)));
    }
}

#[test]
fn a_forest_continues_a_list_after_a_choice() {
    let grammar = load("S : ('a' | 'a' 'a' # two | 'b')+ # 0 ;");
    for limit in STACK_LIMITS {
        let forest = Parser::new(&grammar).stack_limit(limit).keep_all().parse_text("aabb").unwrap();
        assert!(forest.root().is_continued());
        assert_eq!(forest.root().child(0).unwrap().kind(), NodeKind::Choice);
        let readings: BTreeSet<_> = forest.readings().iter().map(|tree| show(&tree)).collect();
        assert_eq!(Vec::from_iter(readings), ["list(a a b b)", "list(two() b b)"]);
    }
}

#[test]
fn a_list_gives_back_an_item_that_an_error_undoes() {
    // The table lets `]` follow the list, so the last `a` has joined it by the time the error is found.
    let grammar = load("S : '(' 'a'+ 'a' ')' # s (1 2) | '[' 'a'+ ']' # 1 ;");
    for mut parser in parsers(&grammar, &[Recovery::Repair]) {
        let tree = parser.parse_text("(aaa])").unwrap();
        assert_eq!(show(&tree), "s(list(a a) a)");
        assert_eq!(tree.root().child(0).unwrap().range(), Some(1..3));
    }
}

/// A symbol of a random grammar, whose one rule is `S : part # 0`.
#[derive(Clone, Debug)]
enum Part {
    Token(char),
    /// `S` in brackets, which are dropped.
    Nested,
    /// Each alternative makes a node of all its symbols.
    Group(Vec<Vec<Part>>),
    Option(Box<Part>),
    List {
        item: Box<Part>,
        may_be_empty: bool,
        has_commas: bool,
    },
}

impl fmt::Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Part::Token(token) => write!(out, "'{token}'"),
            Part::Nested => write!(out, "('(' S ')' # 1)"),
            Part::Group(alternatives) => {
                for (number, parts) in alternatives.iter().enumerate() {
                    out.write_str(if number == 0 { "(" } else { " | " })?;
                    parts.iter().try_for_each(|part| write!(out, "{part} "))?;
                    write!(out, "# n{number} ({})", &"0 1 2 "[..2 * parts.len()])?;
                }
                out.write_str(")")
            }
            Part::Option(item) => write!(out, "{item}?"),
            Part::List { item, may_be_empty, has_commas } => {
                write!(out, "{item}{}{}", if *may_be_empty { '*' } else { '+' }, if *has_commas { "[',']" } else { "" })
            }
        }
    }
}

impl Part {
    fn any() -> impl Strategy<Value = Part> {
        let token = prop_oneof![3 => Just(Part::Token('a')), 2 => Just(Part::Token('b')), 1 => Just(Part::Nested)];
        token.prop_recursive(4, 14, 2, |inner| {
            let list = (inner.clone().prop_map(Box::new), any::<[bool; 2]>());
            prop_oneof![
                3 => vec(vec(inner.clone(), 0..4), 1..3).prop_map(Part::Group),
                1 => inner.prop_map(|item| Part::Option(Box::new(item))),
                4 => list.prop_map(|(item, [may_be_empty, has_commas])| Part::List { item, may_be_empty, has_commas }),
            ]
        })
    }

    /// Adds tokens that this part matches, until there are too many to be of use.
    fn derive(&self, start: &Part, choose: &mut impl FnMut(usize) -> usize, tokens: &mut Vec<char>) {
        match self {
            _ if tokens.len() > MOST_TOKENS => {}
            Part::Token(token) => tokens.push(*token),
            Part::Nested => {
                tokens.push('(');
                start.derive(start, choose, tokens);
                tokens.push(')');
            }
            Part::Group(alternatives) => {
                alternatives[choose(alternatives.len())].iter().for_each(|part| part.derive(start, choose, tokens));
            }
            Part::Option(item) => (0..choose(2)).for_each(|_| item.derive(start, choose, tokens)),
            Part::List { item, may_be_empty, has_commas } => {
                for number in 0..choose(4).max((!may_be_empty).into()) {
                    tokens.extend((*has_commas && number > 0).then_some(','));
                    item.derive(start, choose, tokens);
                }
            }
        }
    }
}

const MOST_TOKENS: usize = 7;

/// Finds every reading by backtracking. In the text, each token has a space before it.
struct Reference<'a> {
    start: &'a Part,
    tokens: &'a [char],
    with_ranges: bool,
}

/// Where some symbols end, and their trees.
type Sequence = (usize, Vec<String>);

impl Reference<'_> {
    fn readings(&self) -> BTreeSet<String> {
        self.matches(self.start, 0)
            .into_iter()
            .filter(|(end, _)| *end == self.tokens.len())
            .map(|(_, tree)| tree)
            .collect()
    }

    fn label(&self, name: impl fmt::Display, from: usize, to: usize) -> String {
        if self.with_ranges && from < to { format!("{name}@{}..{}", 2 * from + 1, 2 * to) } else { name.to_string() }
    }

    fn then(&self, sequences: &[Sequence], part: &Part) -> Vec<Sequence> {
        let longer = |(at, trees): &Sequence| {
            self.matches(part, *at)
                .into_iter()
                .map(|(end, tree)| (end, [&trees[..], &[tree]].concat()))
                .collect::<Vec<_>>()
        };
        sequences.iter().flat_map(longer).collect()
    }

    fn matches(&self, part: &Part, from: usize) -> BTreeSet<(usize, String)> {
        let after = |at: usize, token| (self.tokens.get(at) == Some(&token)).then_some(at + 1);
        let node =
            |name: &str, (end, trees): Sequence| (end, format!("{}({})", self.label(name, from, end), trees.join(" ")));
        let nothing = vec![(from, Vec::new())];
        match part {
            Part::Token(token) => {
                after(from, *token).map(|end| (end, self.label(token, from, end))).into_iter().collect()
            }
            Part::Nested => (after(from, '(').into_iter().flat_map(|at| self.matches(self.start, at)))
                .filter_map(|(at, tree)| Some((after(at, ')')?, tree)))
                .collect(),
            Part::Group(alternatives) => (alternatives.iter().enumerate())
                .flat_map(|(number, parts)| {
                    let sequences = parts.iter().fold(nothing.clone(), |so_far, part| self.then(&so_far, part));
                    sequences.into_iter().map(move |sequence| node(&format!("n{number}"), sequence))
                })
                .collect(),
            Part::Option(item) => self.matches(item, from).into_iter().chain([(from, "-".to_owned())]).collect(),
            Part::List { item, may_be_empty, has_commas } => {
                let mut longest = self.then(&nothing, item);
                let mut all = if *may_be_empty { nothing } else { Vec::new() };
                while !longest.is_empty() {
                    all.extend_from_slice(&longest);
                    if *has_commas {
                        longest =
                            longest.into_iter().filter_map(|(at, trees)| Some((after(at, ',')?, trees))).collect();
                    }
                    longest = self.then(&longest, item);
                }
                all.into_iter().map(|sequence| node("list", sequence)).collect()
            }
        }
    }
}

fn written(tree: &Tree<()>, with_ranges: bool) -> String {
    show_with(tree.root(), &|node: Node<()>| {
        let range = node.range().filter(|range| with_ranges && !range.is_empty());
        node.name().trim_matches('\'').to_owned() + &range.map(|range| format!("@{range:?}")).unwrap_or_default()
    })
}

/// The tokens that are left when the edits of recovery have been made.
fn edited(tokens: &[char], tree: &Tree<()>) -> Vec<char> {
    let mut result = tokens.to_vec();
    for edit in tree.errors().iter().flat_map(|error| error.edits()).rev() {
        if edit.inserted {
            result.insert(edit.position, edit.code as u8 as char);
        } else {
            result.remove(edit.position);
        }
    }
    result
}

fn check_random(start: &Part, grammar: &Grammar, tokens: &[char]) {
    let readings = |tokens: &[char], with_ranges| Reference { start, tokens, with_ranges }.readings();
    let (wanted, text) = (readings(tokens, true), tokens.iter().flat_map(|&token| [' ', token]).collect::<String>());
    let about = format!("S : {start} # 0 on{text}");
    for (mode, limit) in [Recovery::None, Recovery::Repair, Recovery::Skip]
        .into_iter()
        .flat_map(|mode| STACK_LIMITS.map(|limit| (mode, limit)))
    {
        let about = format!("{about}, {mode:?}, limit {limit}");
        let mut parser = Parser::new(grammar).recovery(mode).recovery_match(2).stack_limit(limit);
        let Ok(tree) = parser.parse_text(text.as_str()) else {
            assert!(wanted.is_empty() && mode == Recovery::None, "{about}");
            continue;
        };
        check_nesting(&tree);
        assert_eq!(tree.errors().is_empty(), !wanted.is_empty(), "{about}");
        let shape = written(&tree, false);
        if !wanted.is_empty() {
            assert!(wanted.contains(&written(&tree, true)), "{about}: {}", written(&tree, true));
            let from_tokens = parser.parse(tokens.iter().map(|&token| (token as i32, ()))).unwrap();
            assert_eq!(written(&from_tokens, false), shape, "{about}");
            let forest = parser.keep_all().parse_text(text.as_str()).unwrap();
            if forest.readings().len() < 200 {
                let all: BTreeSet<_> = forest.readings().iter().map(|reading| written(&reading, true)).collect();
                assert_eq!(all, wanted, "{about}");
            }
        } else if mode == Recovery::Repair {
            assert!(readings(&edited(tokens, &tree), false).contains(&shape), "{about}: {shape}");
        } else if shape != "-" && !about.contains("','") && !about.contains("'('") {
            // No token is dropped, so the tree shows all those that recovery kept.
            let leaves = tree.root().descendants().filter(|node| node.kind() == NodeKind::Token);
            let kept: Vec<_> = leaves.map(|leaf| leaf.code().unwrap() as u8 as char).collect();
            assert!(readings(&kept, false).contains(&shape), "{about}: {shape}");
        }
    }
}

proptest! {
    #![proptest_config(seeded::config())]

    #[test]
    fn random_constructs_give_the_trees_of_the_reference(start in Part::any(), choices in seeded::choices()) {
        let grammar = match Grammar::new(&format!("%skip ' ' ; S : {start} # 0 ;")) {
            Ok(grammar) => grammar,
            Err(error) => {
                prop_assert!(matches!(error.kind(), ErrorKind::Loop | ErrorKind::Unproductive), "{}", error);
                return Ok(());
            }
        };
        let mut choices = choices.into_iter();
        let mut choose = |count: usize| usize::from(choices.next().unwrap_or_default()) % count;
        for _ in 0..3 {
            let mut tokens = Vec::new();
            start.derive(&start, &mut choose, &mut tokens);
            tokens.truncate(MOST_TOKENS);
            check_random(&start, &grammar, &tokens);
            tokens.insert(choose(tokens.len() + 1), ['a', 'b', ',', ')'][choose(4)]);
            check_random(&start, &grammar, &tokens);
        }
    }
}
