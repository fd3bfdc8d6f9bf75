//! The same tokens give the same result in every tier, from every source and with any blanks between them, on grammars
//! with empty rules, lists and `%dynamic` operators.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;
use std::ops::Range;

use gecko::{Associativity, Grammar, Node, NodeKind, Operator, ParseError, Parser, Recovery, Tree};

use crate::seeded::{Tally, choices, with_tally};
use crate::support::capi::Handle;
use crate::support::case::{STACK_LIMITS, Settings};
use crate::support::forest::{Forest, NIL, branch_text, leaf_text};
use crate::support::grammar::Dice;

/// The code of the dynamic terminal, and each of its spellings with its precedence. The first has the default.
const OP: u8 = b'o';
const OPERATORS: [(u8, u32, Associativity); 4] = [
    (b'+', 0, Associativity::Left),
    (b'*', 1, Associativity::Left),
    (b'^', 2, Associativity::Right),
    (b'<', 1, Associativity::None),
];
const MOST_TOKENS: usize = 12;
const MOST_READINGS: u64 = 100;

#[derive(Clone, Copy)]
enum Atom {
    Token(u8),
    Nonterminal(usize),
}

/// A symbol, and what follows it to make it an option or a list.
type Item = (Atom, &'static str);

/// The alternatives of each nonterminal. The first alternative names only later nonterminals, and so ends a derivation.
struct Rules(Vec<Vec<Vec<Item>>>);

impl Rules {
    fn random(dice: &mut Dice) -> Self {
        let count = 1 + dice.below(3);
        let alternative = |dice: &mut Dice, lhs: usize, lowest: usize| -> Vec<Item> {
            let (own, op) = ((Atom::Nonterminal(lhs), ""), (Atom::Token(OP), ""));
            match dice.below(if lowest == 0 { 8 } else { 5 }) {
                5 | 6 => return vec![own, op, own],
                7 => return vec![own, op, own, (Atom::Token(b':'), ""), own],
                _ => {}
            }
            let item = |dice: &mut Dice| {
                let atom = if lowest < count && dice.one_in(2) {
                    Atom::Nonterminal(lowest + dice.below(count - lowest))
                } else {
                    Atom::Token(dice.pick(&[b'a', b'a', b'b', OP]))
                };
                // Without a separator, a list of what can be empty would be refused.
                let lists = if matches!(atom, Atom::Token(_)) { ["*", "+"] } else { ["*[',']", "+[',']"] };
                (atom, dice.pick(&["", "", "", "", "?", lists[0], lists[1]]))
            };
            (0..dice.pick(&[1, 0, 2, 2, 3])).map(|_| item(dice)).collect()
        };
        let alternatives = |dice: &mut Dice, lhs| {
            (0..2 + dice.below(2)).map(|at| alternative(dice, lhs, if at == 0 { lhs + 1 } else { 0 })).collect()
        };
        Rules((0..count).map(|lhs| alternatives(dice, lhs)).collect())
    }

    fn describe(&self, dice: &mut Dice) -> String {
        let mut text = String::from("TERM OP = 111 /[+*^<]/ ; ");
        text += dice.pick(&["%skip / +/ ; %dynamic OP ;\n", "%skip / +/ ; %dynamic OP ; %tables lr1 ;\n"]);
        for (lhs, alternatives) in self.0.iter().enumerate() {
            for (number, items) in alternatives.iter().enumerate() {
                write!(text, "N{lhs} :").unwrap();
                for (atom, suffix) in items {
                    match *atom {
                        Atom::Token(OP) => write!(text, " OP{suffix}"),
                        Atom::Token(code) => write!(text, " '{}'{suffix}", char::from(code)),
                        Atom::Nonterminal(inner) => write!(text, " N{inner}{suffix}"),
                    }
                    .unwrap();
                }
                let all: Vec<_> = (0..items.len()).map(|at| at.to_string()).collect();
                match dice.below(8) {
                    6 if !items.is_empty() => writeln!(text, " # {} ;", dice.below(items.len())),
                    7 => writeln!(text, " ;"),
                    _ => writeln!(text, " # n{lhs}_{number} ({}) ;", all.join(" ")),
                }
                .unwrap();
            }
        }
        text + "AllTokens : 'a' 'b' ',' ':' ;\n"
    }

    /// A sentence, if precedence is left aside, with each operator as its spelling.
    fn sentence(&self, dice: &mut Dice, mut steps: usize) -> Vec<u8> {
        let (mut tokens, mut pending) = (Vec::new(), vec![(Atom::Nonterminal(0), "")]);
        while let Some(item) = pending.pop() {
            match item {
                (Atom::Token(OP), "") => tokens.push(dice.pick(&OPERATORS).0),
                (Atom::Token(code), "") => tokens.push(code),
                (Atom::Nonterminal(lhs), "") => {
                    let chosen = if steps > 0 { dice.below(self.0[lhs].len()) } else { 0 };
                    steps = steps.saturating_sub(1);
                    pending.extend(self.0[lhs][chosen].iter().rev());
                }
                (atom, suffix) => {
                    let count = dice.below(if suffix == "?" { 2 } else { 4 }).max(suffix.starts_with('+').into());
                    for at in 0..count {
                        pending.extend((at > 0 && suffix.contains(',')).then_some((Atom::Token(b','), "")));
                        pending.push((atom, ""));
                    }
                }
            }
        }
        tokens
    }
}

fn operator(spelling: u8) -> Option<Operator> {
    let &(_, level, associativity) = OPERATORS.iter().find(|known| known.0 == spelling)?;
    Operator::new(level, associativity)
}

fn code(spelling: u8) -> u8 {
    if operator(spelling).is_some() { OP } else { spelling }
}

/// One way to write the tokens as text.
struct Spacing {
    text: String,
    starts: Vec<usize>,
}

impl Spacing {
    fn new(tokens: &[u8], opening: &str, mut blanks: impl FnMut() -> usize) -> Self {
        let (mut text, mut starts) = (opening.to_owned(), Vec::new());
        for &token in tokens {
            text += &" ".repeat(blanks());
            starts.push(text.len());
            text.push(token.into());
        }
        Spacing { text: text + &" ".repeat(blanks()), starts }
    }

    /// A range of bytes as a range of tokens.
    fn tokens(&self, bytes: Range<usize>) -> Range<usize> {
        let before = |offset| self.starts.partition_point(|&start| start < offset);
        before(bytes.start)..before(bytes.end)
    }
}

/// A tree with the position of each token, and whatever `note` says of each other node.
fn written(node: Node<()>, spacing: Option<&Spacing>, note: &dyn Fn(Node<()>) -> String) -> String {
    let children: Vec<_> = node.children().map(|child| written(child, spacing, note)).collect();
    match node.kind() {
        NodeKind::Nil => NIL.to_owned(),
        NodeKind::Token if node.is_inserted() => format!("+{}", node.name()),
        NodeKind::Token => {
            let position = spacing.map_or(node.position(), |spacing| Some(spacing.tokens(node.range()?).start));
            leaf_text(node.code().unwrap() as u8, position.unwrap())
        }
        _ => branch_text(&format!("{}{}", node.name(), note(node)), &children),
    }
}

type Parsed = Result<Tree<()>, ParseError>;

fn shares_a_node(tree: &Tree<()>) -> bool {
    let mut children = HashSet::new();
    let mut all = tree.root().descendants().flat_map(Node::children).filter(|child| child.kind() != NodeKind::Nil);
    !all.all(|child| children.insert(child.id()))
}

/// All that a parse with the default merge returns, but for ranges.
fn outcome(parsed: &Parsed, spacing: Option<&Spacing>, with_ids: bool) -> String {
    let tree = match parsed {
        Ok(tree) => tree,
        Err(error) => return format!("{:?}", error.syntax_error().map(|error| (error.position(), error.expected()))),
    };
    let mut text =
        written(tree.root(), spacing, &|node| if with_ids { format!("#{}", node.id()) } else { String::new() });
    for error in tree.errors() {
        let edits: Vec<_> = error.edits().iter().map(|edit| (edit.inserted, edit.code, edit.position)).collect();
        write!(text, "\nat {}, expected {:?}, edits {edits:?}", error.position(), error.expected()).unwrap();
    }
    // Only a text tells the readings that recovery has made from the others.
    text + if tree.is_ambiguous() && tree.errors().is_empty() { "\nambiguous" } else { "" }
}

/// Each child lies inside its parent, and after the child before it.
fn check_ranges(tree: &Tree<()>, about: &str) {
    for parent in tree.root().descendants().filter(|node| node.kind() == NodeKind::Branch) {
        let outer = parent.range().unwrap();
        let inner = parent.children().filter_map(Node::range).flat_map(|inner| [inner.start, inner.end]);
        let edges: Vec<_> = [outer.start].into_iter().chain(inner).chain([outer.end]).collect();
        assert!(edges.is_sorted(), "{parent} has the edges {edges:?}{about}");
    }
}

/// An ambiguous text has places, in order, and none holds another.
fn check_ambiguities(tree: &Tree<()>, about: &str) {
    let places = tree.ambiguities();
    assert_eq!(!places.is_empty(), tree.is_ambiguous(), "{places:?}{about}");
    assert!(places.iter().all(|place| tree.text().get(place.clone()).is_some()), "{places:?}{about}");
    assert!(places.windows(2).all(|two| two[0].start < two[1].start && two[0].end <= two[1].end), "{places:?}{about}");
}

fn check_ids(tree: &Tree<()>, about: &str) {
    let mut ids = HashSet::new();
    assert!(tree.root().descendants().all(|node| ids.insert(node.id())), "two nodes of {tree} have one id{about}");
}

struct Input<'a> {
    description: &'a str,
    grammar: &'a Grammar,
    tokens: &'a [u8],
    spacings: [Spacing; 3],
}

impl Input<'_> {
    fn parser(&self, recovery: Recovery, limit: usize) -> Parser<'static, ()> {
        let mut parser = Parser::new(self.grammar).recovery(recovery).recovery_match(3).stack_limit(limit);
        for (spelling, ..) in OPERATORS {
            parser.operators().set(&char::from(spelling).to_string(), operator(spelling).unwrap());
        }
        parser
    }

    fn push(&self, parser: &mut Parser<()>) -> Parsed {
        for &token in self.tokens {
            // A failure comes again from `finish`.
            _ = parser.push_operator(code(token).into(), (), operator(token).unwrap_or_default());
        }
        parser.finish()
    }

    fn about(&self, what: impl std::fmt::Debug) -> String {
        format!("\n{what:?}\n{}tokens: {}", self.description, self.tokens.escape_ascii())
    }

    /// In one tier, with the default merge: the very same tree, numbers and errors.
    fn check_sources(&self, recovery: Recovery, limit: usize) {
        let (mut parser, about) = (self.parser(recovery, limit), self.about((recovery, limit)));
        let pushed = self.push(&mut parser);
        // The graph can give two parents one empty node. In a text, they may need one each, with its own id.
        let with_ids = !pushed.as_ref().is_ok_and(shares_a_node);
        let wanted = outcome(&pushed, None, with_ids);
        for spacing in &self.spacings {
            let (parsed, about) = (parser.parse_text(&spacing.text), format!("{about}\ntext: {:?}", spacing.text));
            // A text can have repairs that tokens cannot, since it can be read again.
            if let (Recovery::Repair, Ok(tree), Ok(pushed)) = (recovery, &parsed, &pushed)
                && !pushed.errors().is_empty()
            {
                let first =
                    |tree: &Tree<()>| tree.errors().first().map(|error| (error.position(), error.expected().to_vec()));
                assert_eq!(first(tree), first(pushed), "{about}");
            } else {
                assert_eq!(outcome(&parsed, Some(spacing), with_ids), wanted, "{about}");
            }
            if let Ok(tree) = &parsed {
                check_ambiguities(tree, &about);
                check_ranges(tree, &about);
                check_ids(tree, &about);
            }
        }
        // An iterator and C's reader have no way to give levels.
        if self.tokens.iter().any(|&token| operator(token).is_some_and(|one| one != Operator::default())) {
            return;
        }
        let codes: Vec<u8> = self.tokens.iter().copied().map(code).collect();
        assert_eq!(
            outcome(&parser.parse(codes.iter().map(|&code| (code.into(), ()))), None, with_ids),
            wanted,
            "{about}"
        );
        if let (Recovery::Skip, Ok(tree)) = (recovery, &pushed) {
            let handle = Handle::load(self.description, false).unwrap();
            for arena in [true, false] {
                let settings = Settings { stack_limit: limit, arena, recovery_match: 3, keep_all: false };
                let parse = handle.parse(&codes, settings).unwrap();
                let wanted = BTreeSet::from([written(tree.root(), None, &|_| String::new())]);
                assert_eq!(parse.forest.trees(Forest::ROOT), wanted, "from C, arena {arena}{about}");
                assert_eq!(parse.errors, tree.errors().len(), "from C, arena {arena}{about}");
            }
        }
    }

    /// Across tiers: the first error, or else the set of readings with their ranges. The oracle is the list of stacks,
    /// fed with tokens. Returns `None` if that has too many readings to compare.
    fn check_tiers(&self) -> Option<()> {
        let readings = |forest: &Tree<()>, spacing: Option<&Spacing>, note: &dyn Fn(Node<()>) -> String| {
            forest.readings().iter().map(|tree| written(tree.root(), spacing, note)).collect::<BTreeSet<_>>()
        };
        let reference = self.push(&mut self.parser(Recovery::None, STACK_LIMITS[0]).keep_all());
        let Ok(reference) = &reference else {
            for limit in STACK_LIMITS {
                let failed = self.push(&mut self.parser(Recovery::None, limit));
                assert_eq!(outcome(&failed, None, false), outcome(&reference, None, false), "{}", self.about(limit));
            }
            return Some(());
        };
        if reference.readings().len() > MOST_READINGS {
            return None;
        }
        let wanted = readings(reference, None, &|_| String::new());
        let mut with_ranges = [const { None }; 3];
        for limit in STACK_LIMITS {
            let (mut parser, about) = (self.parser(Recovery::None, limit), self.about(limit));
            let one = self.push(&mut parser).unwrap_or_else(|error| panic!("{error}{about}"));
            assert!(wanted.contains(&written(one.root(), None, &|_| String::new())), "{one} is no reading{about}");
            assert_eq!(one.is_ambiguous(), reference.is_ambiguous(), "the ambiguity flag{about}");
            let mut all = self.parser(Recovery::None, limit).keep_all();
            assert_eq!(readings(&self.push(&mut all).unwrap(), None, &|_| String::new()), wanted, "{about}");
            let range = |node: Node<()>| format!("@{:?}", node.range().unwrap());
            for (spacing, known) in self.spacings.iter().zip(&mut with_ranges) {
                let about = format!("{about}\ntext: {:?}", spacing.text);
                let forest = all.parse_text(&spacing.text).unwrap();
                check_ids(&forest, &about);
                forest.readings().iter().for_each(|tree| check_ranges(&tree, &about));
                assert_eq!(readings(&forest, Some(spacing), &|_| String::new()), wanted, "{about}");
                let ranged = readings(&forest, Some(spacing), &range);
                let one = written(parser.parse_text(&spacing.text).unwrap().root(), Some(spacing), &range);
                assert!(ranged.contains(&one), "{one} is not among {ranged:?}{about}");
                assert_eq!(&ranged, known.get_or_insert_with(|| ranged.clone()), "{about}");
            }
        }
        Some(())
    }
}

fn check(bytes: &[u8], tally: &Tally) {
    let dice = &mut Dice(bytes);
    let rules = Rules::random(dice);
    let description = &rules.describe(dice);
    let grammar = match Grammar::lenient(description) {
        Err(error) if error.kind() == gecko::ErrorKind::Loop => {
            tally.count(None::<()>);
            return;
        }
        loaded => loaded.unwrap_or_else(|error| panic!("{description}{error}")),
    };
    for (steps, mistakes) in [(4, 0), (8, 0), (8, 1), (12, 3)] {
        let mut tokens = rules.sentence(dice, steps);
        tokens.truncate(MOST_TOKENS);
        for _ in 0..mistakes {
            let at = dice.below(tokens.len() + 1);
            tokens.splice(at..tokens.len().min(at + dice.below(2)), [dice.pick(b"ab,:+*")]);
        }
        let spacings = [
            Spacing::new(&tokens, "", || 0),
            Spacing::new(&tokens, "\u{feff}", || 5),
            Spacing::new(&tokens, "", || dice.below(3)),
        ];
        let input = Input { description, grammar: &grammar, tokens: &tokens, spacings };
        tally.count(input.check_tiers());
        for recovery in [Recovery::None, Recovery::Skip, Recovery::Repair] {
            STACK_LIMITS.into_iter().for_each(|limit| input.check_sources(recovery, limit));
        }
    }
}

#[test]
fn tiers_sources_and_spacings_agree() {
    with_tally(choices(), |bytes, tally| check(&bytes, tally));
}
