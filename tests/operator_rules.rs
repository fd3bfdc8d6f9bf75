//! In edition 2 a rule takes the level of the operator that was found in it, however that is wrapped. The oracle is an
//! operator-precedence parser.

use gecko::{Node, NodeKind, Recovery};
use proptest::prelude::*;

use crate::seeded::{choices, config};
use crate::support::grammar::Dice;
use crate::support_text::{load, parsers};

const INFIX: [char; 5] = ['+', '-', '*', '/', '<'];
const PREFIX: [char; 2] = ['!', '~'];
const ASSOCIATIVITIES: [&str; 3] = ["LEFT", "RIGHT", "NONASSOC"];

/// The associativity and the operators of each level, from the loosest.
struct Levels(Vec<(&'static str, Vec<char>)>);

impl Levels {
    fn of(&self, operator: char) -> usize {
        self.0.iter().position(|level| level.1.contains(&operator)).unwrap()
    }

    /// Reads the operand that follows the operator `before`. Gives `None` where `NONASSOC` forbids the text.
    fn operand(&self, rest: &mut &str, before: Option<char>) -> Option<String> {
        let first = rest.chars().next()?;
        *rest = &rest[1..];
        let mut tree =
            if first == 'n' { first.into() } else { format!("({first}{})", self.operand(rest, Some(first))?) };
        while let Some(next) = rest.chars().next() {
            let level = self.of(next);
            match (before.map(|before| self.of(before)), self.0[level].0) {
                (Some(earlier), _) if earlier > level => break,
                (Some(earlier), "LEFT") if earlier == level => break,
                (Some(earlier), "NONASSOC") if earlier == level => return None,
                _ => *rest = &rest[1..],
            }
            tree = format!("({tree}{next}{})", self.operand(rest, Some(next))?);
        }
        Some(tree)
    }
}

/// Writes a symbol that matches any of the operators, and adds the rules that it needs.
fn wrap(operators: &[char], depth: usize, dice: &mut Dice, rules: &mut Vec<String>) -> String {
    let alternatives = match operators {
        [only] if depth > 1 || !dice.one_in(3) => return format!("'{only}'"),
        [_] => wrap(operators, depth + 1, dice, rules),
        _ => {
            let (some, others) = operators.split_at(1 + dice.below(operators.len() - 1));
            format!("{} | {}", wrap(some, depth + 1, dice, rules), wrap(others, depth + 1, dice, rules))
        }
    };
    // These are in no text.
    let tail = dice.pick(&["", "", "", " '.'? # wrapped", " '.'? ','? # 0"]);
    if dice.one_in(2) {
        return format!("({alternatives}{tail})");
    }
    rules.push(format!("op{} : {alternatives}{tail} ;\n", rules.len()));
    format!("op{}", rules.len() - 1)
}

/// The text, with brackets around each operation.
fn bracketed(node: Node<()>) -> String {
    match (node.kind(), node.name()) {
        (NodeKind::Branch, "operation") => format!("({})", node.children().map(bracketed).collect::<String>()),
        _ => node.text().unwrap_or_default().to_owned(),
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn wrapped_operators_group_by_their_levels(bytes in choices()) {
        check(&mut Dice(&bytes));
    }
}

fn check(dice: &mut Dice) {
    let mut levels = Levels((0..4).map(|_| (ASSOCIATIVITIES[dice.pick(&[0, 0, 1, 1, 2])], Vec::new())).collect());
    for operator in INFIX.into_iter().chain(PREFIX) {
        levels.0[dice.below(4)].1.push(operator);
    }
    let mut description = format!("%edition 2 ; {}\n", dice.pick(&["", "%tables slr ;"]));
    for (associativity, operators) in levels.0.iter().filter(|level| !level.1.is_empty()) {
        let operators: String = operators.iter().map(|operator| format!(" '{operator}'")).collect();
        description += &format!("{associativity}{operators} ;\n");
    }
    let mut rules = Vec::new();
    let (some, others) = INFIX.split_at(1 + dice.below(INFIX.len() - 1));
    description += "e : 'n'\n";
    for (left, operators) in [("e", some), ("e", others), ("", &PREFIX)] {
        let options = dice.pick(&["", "", "'A'?", "'A'*", "'A'? 'B'? 'C'? 'D'? 'E'? 'F'? 'G'?"]);
        description += &format!("  | {left} op={} {options} e # operation\n", wrap(operators, 0, dice, &mut rules));
    }
    description += &format!(";\n{}", rules.concat());
    let mut parsers = parsers(&load(&description), &[Recovery::None]);
    for _ in 0..8 {
        let mut text = String::new();
        for index in 0..=dice.below(6) {
            text.extend((index > 0).then(|| dice.pick(&INFIX)));
            text.extend((0..dice.pick(&[0, 0, 0, 1, 2])).map(|_| dice.pick(&PREFIX)));
            text.push('n');
        }
        let wanted = levels.operand(&mut text.as_str(), None);
        for parser in &mut parsers {
            let tree = parser.parse_text(&text).ok();
            assert_eq!(tree.as_ref().map(|tree| bracketed(tree.root())), wanted, "\n{description}{text}");
            assert!(tree.is_none_or(|tree| !tree.is_ambiguous()), "it is ambiguous\n{description}{text}");
        }
    }
}
