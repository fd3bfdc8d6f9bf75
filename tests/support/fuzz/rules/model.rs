//! A small grammar of edition 2, as data: how it is drawn, how it is written, and texts that it may match.

use std::fmt::{self, Display};

use crate::support::grammar::Dice;

/// The terminal `N` matches this. All other tokens are literals.
pub const NAMED: u8 = b'n';
const TOKENS: &[u8] = b"abcn";
const DEEPEST: usize = 2;
const LONGEST_TEXT: usize = 7;

/// What is skipped before a token, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    Nothing,
    Blank,
    Line,
}

pub type Token = (Gap, u8);

pub enum Part {
    Token(u8),
    Rule(usize),
    Group(Vec<Alternative>),
    Option(Box<Part>),
    List { item: Box<Part>, separator: Option<Box<Part>>, may_be_empty: bool },
}

pub struct Item {
    /// The most that may be skipped before it.
    pub gap: Gap,
    pub label: Option<usize>,
    pub part: Part,
}

pub enum Translation {
    Automatic,
    Named(usize),
    Pass(usize),
    Picks(usize, Vec<usize>),
}

pub struct Alternative {
    pub items: Vec<Item>,
    pub translation: Translation,
    pub preference: i32,
}

pub struct Model {
    pub rules: Vec<Vec<Alternative>>,
    is_slr: bool,
}

struct Drawer<'a, 'b> {
    dice: &'a mut Dice<'b>,
    rules: usize,
    names: usize,
    has_gaps: bool,
    has_preferences: bool,
}

impl Drawer<'_, '_> {
    fn name(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    /// A label must not move up to the item of a list, so there only an alternative that makes a node has any.
    fn alternative(&mut self, depth: usize, is_in_list: bool) -> Alternative {
        let has_many_options = depth == 0 && self.dice.one_in(10);
        let length =
            if has_many_options { 7 + self.dice.below(3) } else { self.dice.pick(&[1, 1, 1, 2, 2, 2, 3, 3, 0]) };
        let translation = match self.dice.below(8) {
            4 | 5 => Translation::Named(self.name()),
            6 if length > 0 => Translation::Pass(self.dice.below(length)),
            7 => Translation::Picks(self.name(), (0..length).rev().filter(|_| !self.dice.one_in(3)).collect()),
            _ => Translation::Automatic,
        };
        let is_in_list = is_in_list && matches!(translation, Translation::Automatic | Translation::Pass(_));
        let item = |_| {
            let is_limited = self.has_gaps && self.dice.one_in(4);
            let gap = if is_limited { self.dice.pick(&[Gap::Nothing, Gap::Blank]) } else { Gap::Line };
            let label = (!is_in_list && self.dice.one_in(5)).then(|| self.name());
            let part = if has_many_options && !self.dice.one_in(6) {
                Part::Option(Box::new(self.part(DEEPEST, is_in_list)))
            } else {
                self.part(depth + usize::from(has_many_options), is_in_list)
            };
            Item { gap, label, part }
        };
        let items = (0..length).map(item).collect();
        let preference = if self.has_preferences { self.dice.pick(&[0, 0, 0, 1, -1, 2]) } else { 0 };
        Alternative { items, translation, preference }
    }

    fn part(&mut self, depth: usize, is_in_list: bool) -> Part {
        match self.dice.below(if depth < DEEPEST { 12 } else { 6 }) {
            0..4 => Part::Token(self.dice.pick(TOKENS)),
            4 | 5 => Part::Rule(self.dice.below(self.rules)),
            6 | 7 => Part::Option(Box::new(self.part(depth + 1, is_in_list))),
            8 | 9 => Part::Group((0..=self.dice.below(2)).map(|_| self.alternative(depth + 1, is_in_list)).collect()),
            _ => Part::List {
                item: Box::new(self.part(depth + 1, true)),
                separator: self.dice.one_in(2).then(|| Box::new(self.part(depth + 1, true))),
                may_be_empty: self.dice.one_in(2),
            },
        }
    }
}

impl Model {
    pub fn draw(dice: &mut Dice) -> Self {
        let rules = 1 + dice.below(3);
        let is_slr = dice.one_in(5);
        let mut drawer = Drawer { rules, names: 0, has_gaps: dice.one_in(3), has_preferences: dice.one_in(2), dice };
        let rule = |_| (0..=drawer.dice.below(3)).map(|_| drawer.alternative(0, false)).collect();
        Model { rules: (0..rules).map(rule).collect(), is_slr }
    }

    /// Often a sentence, but for its gaps. Nothing is skipped before the first token.
    pub fn draw_tokens(&self, dice: &mut Dice) -> Vec<Token> {
        let mut codes = Vec::new();
        self.derive(&Part::Rule(0), 0, dice, &mut codes);
        codes.truncate(LONGEST_TEXT);
        if dice.one_in(5) {
            codes.insert(dice.below(codes.len() + 1), dice.pick(TOKENS));
        }
        let gaps = [Gap::Nothing, Gap::Nothing, Gap::Blank, Gap::Line];
        codes
            .iter()
            .enumerate()
            .map(|(at, &code)| (if at == 0 { Gap::Nothing } else { dice.pick(&gaps) }, code))
            .collect()
    }

    fn derive(&self, part: &Part, depth: usize, dice: &mut Dice, codes: &mut Vec<u8>) {
        let alternatives = match part {
            _ if depth > 5 || codes.len() >= LONGEST_TEXT => return,
            Part::Token(code) => return codes.push(*code),
            Part::Option(_) if dice.one_in(2) => return,
            Part::Option(inner) => return self.derive(inner, depth, dice, codes),
            Part::List { item, separator, may_be_empty } => {
                for index in 0..dice.below(3) + usize::from(!may_be_empty) {
                    separator.iter().filter(|_| index > 0).for_each(|part| self.derive(part, depth, dice, codes));
                    self.derive(item, depth, dice, codes);
                }
                return;
            }
            Part::Rule(rule) => &self.rules[*rule],
            Part::Group(alternatives) => alternatives,
        };
        for item in &alternatives[dice.below(alternatives.len())].items {
            self.derive(&item.part, depth + usize::from(matches!(part, Part::Rule(_))), dice, codes);
        }
    }
}

fn joined(all: &[impl ToString], separator: &str) -> String {
    all.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

impl Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Part::Token(NAMED) => write!(out, "N"),
            Part::Token(code) => write!(out, "'{}'", char::from(*code)),
            Part::Rule(rule) => write!(out, "r{rule}"),
            Part::Group(alternatives) => write!(out, "({})", joined(alternatives, "| ")),
            Part::Option(inner) => write!(out, "{inner}?"),
            Part::List { item, separator, may_be_empty } => {
                write!(out, "{item}{}", if *may_be_empty { '*' } else { '+' })?;
                separator.iter().try_for_each(|separator| write!(out, "[{separator}]"))
            }
        }
    }
}

impl Display for Alternative {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for Item { gap, label, part } in &self.items {
            out.write_str(["%adjacent ", "%sameline ", ""][*gap as usize])?;
            label.iter().try_for_each(|label| write!(out, "l{label}="))?;
            write!(out, "{part} ")?;
        }
        match &self.translation {
            Translation::Automatic => Ok(()),
            Translation::Named(name) => write!(out, "# n{name} "),
            Translation::Pass(index) => write!(out, "# {index} "),
            Translation::Picks(name, picks) => write!(out, "# n{name} ({}) ", joined(picks, " ")),
        }?;
        if self.preference == 0 { Ok(()) } else { write!(out, "%prefer {} ", self.preference) }
    }
}

impl Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, r"%edition 2 ; TERM N /n/ ; %skip /\s+/ ; {}", if self.is_slr { "%tables slr ;" } else { "" })?;
        self.rules.iter().enumerate().try_for_each(|(index, rule)| writeln!(out, "r{index} : {};", joined(rule, "| ")))
    }
}
