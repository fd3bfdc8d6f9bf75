//! Lazy repetition, look-ahead, flags and named patterns, against the Pike VM of `regex-automata`.

use gecko::{ErrorKind, Grammar, Parser, Recovery};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input, MatchKind};

use crate::seeded::{choices, with_tally};
use crate::support::grammar::Dice;

/// An expression as a description has it, and as `regex` would.
#[derive(Default)]
struct Expression {
    ours: String,
    theirs: String,
    named: Vec<String>,
    is_lazy: bool,
}

impl Expression {
    fn add(&mut self, text: &str) {
        self.ours += text;
        self.theirs += text;
    }

    fn draw_sequence(&mut self, dice: &mut Dice, depth: usize) {
        for _ in 0..=dice.below(3) {
            self.draw_atom(dice, depth);
            let sign = dice.pick(&["", "", "", "", "", "*", "+", "?", "{1,2}", "*?", "+?", "??", "{0,2}?", "{2,}?"]);
            self.is_lazy |= sign.len() > 1 && sign.ends_with('?');
            self.add(sign);
        }
    }

    fn draw_alternatives(&mut self, dice: &mut Dice, depth: usize) {
        self.draw_sequence(dice, depth);
        while dice.one_in(3) {
            self.add("|");
            self.draw_sequence(dice, depth);
        }
    }

    fn draw_atom(&mut self, dice: &mut Dice, depth: usize) {
        match dice.below(if depth < 2 { 8 } else { 5 }) {
            ..5 => self.add(dice.pick(&["a", "a", "b", "b", "é", ".", "[ab]", "[^a]"])),
            5 | 6 => {
                self.add("(");
                self.draw_alternatives(dice, depth + 1);
                self.add(")");
            }
            _ => {
                let flags = dice.pick(&["", "i", "s"]);
                let outer = std::mem::take(&mut self.ours);
                self.theirs += &format!("(?-is:(?{flags}:");
                self.draw_alternatives(dice, depth + 1);
                self.theirs += "))";
                let name = format!("P{}", self.named.len());
                self.named.push(format!("%pattern {name} /{}/{flags} ;\n", self.ours));
                self.ours = format!("{outer}{{{name}}}");
            }
        }
    }
}

/// The end of the first group in a match at `start`.
fn match_end(machine: &PikeVM, text: &str, start: usize) -> Option<usize> {
    let mut captures = machine.create_captures();
    let input = Input::new(text).range(start..).anchored(Anchored::Yes);
    machine.search(&mut machine.create_cache(), &input, &mut captures);
    captures.get_group(1).map(|group| group.end)
}

#[test]
fn a_pattern_matches_what_regex_would_if_it_is_lazy_and_else_the_most() {
    with_tally(choices(), |bytes, tally| {
        let dice = &mut Dice(&bytes);
        let mut expression = Expression::default();
        expression.draw_sequence(dice, 0);
        let Expression { ours, theirs, named, is_lazy } = expression;
        let flags = dice.pick(&["", "", "i", "s", "is"]);
        // `regex` has no look-ahead, so there the next character is matched, outside the group.
        let (ahead, after) = dice.pick(&[
            ("", ""),
            ("", ""),
            ("(?=a)", "a"),
            ("(?=[bé])", "[bé]"),
            ("(?!a)", r"(?:[^a]|\z)"),
            ("(?![bé])", r"(?:[^bé]|\z)"),
        ]);
        let description = format!(
            "%edition 2 ;\n{}TERM MATCH /{ours}{ahead}/{flags} OTHER /./s ;\nall : (MATCH | OTHER)* ;",
            named.concat()
        );
        let machine = |pattern: String, kind| {
            PikeVM::builder().configure(PikeVM::config().match_kind(kind)).build(&pattern).unwrap()
        };
        let can_be_empty = match_end(&machine(format!("({theirs})"), MatchKind::All), "", 0).is_some();
        let grammar = match Grammar::new(&description) {
            Ok(grammar) => Some(grammar),
            Err(error) if can_be_empty && error.kind() == ErrorKind::BadPattern => None,
            Err(error) => panic!("{error}\n{description}"),
        };
        assert_eq!(grammar.is_none(), can_be_empty, "whether it is refused\n{description}");
        let Some(grammar) = tally.count(grammar) else { return };
        let kind = if is_lazy { MatchKind::LeftmostFirst } else { MatchKind::All };
        let machine = machine(format!("(?{flags}:({theirs}){after})"), kind);
        let mut parser = Parser::new(&grammar).recovery(Recovery::None);
        for _ in 0..6 {
            let text: String = (0..dice.below(12)).map(|_| dice.pick(&['a', 'a', 'b', 'b', 'é', 'A', '\n'])).collect();
            let (mut wanted, mut start) = (Vec::new(), 0);
            while let Some(next) = text[start..].chars().next() {
                let (name, end) =
                    match_end(&machine, &text, start).map_or(("OTHER", start + next.len_utf8()), |end| ("MATCH", end));
                wanted.push((name, start..end));
                start = end;
            }
            let tree = parser.parse_text(&text).unwrap_or_else(|error| panic!("{error}\n{description}\n{text:?}"));
            let got: Vec<_> = tree.root().children().map(|token| (token.name(), token.range().unwrap())).collect();
            assert_eq!(got, wanted, "\n{description}\n{text:?}");
        }
    });
}
