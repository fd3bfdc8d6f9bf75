//! Small random grammars, their sentences, and damage to those.
//!
//! Every choice comes from a string of bytes, so a property test can shrink it and a fuzzer can mutate it.

use std::fmt;

/// The terminals of every random grammar. A token's code is its byte.
pub const TERMINALS: &[u8] = b"abcd";
/// The terminal that ends each item of [`Grammar::list`].
pub const SEPARATOR: u8 = b'z';

/// A source of choices. When its bytes run out it gives 0, which is always the simplest choice.
pub struct Dice<'a>(pub &'a [u8]);

impl Dice<'_> {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % bound)
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Terminal(u8),
    Nonterminal(usize),
}
use Symbol::{Nonterminal, Terminal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Translation {
    /// A node named `r` and the rule's index, with a child for each symbol.
    Whole,
    /// The tree of one symbol.
    Pass(usize),
    Nil,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub lhs: usize,
    pub rhs: Vec<Symbol>,
    pub translation: Translation,
    pub guard: Option<i32>,
}

impl Rule {
    fn new(lhs: usize, rhs: Vec<Symbol>) -> Self {
        Self { lhs, rhs, translation: Translation::Whole, guard: None }
    }
}

/// The verdict of a guard, which is the same at every place in the input.
pub fn allows(guard: i32) -> bool {
    guard % 2 == 0
}

/// A grammar that loads when not strict. It displays as its description.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub start: usize,
    pub rules: Vec<Rule>,
    /// The keyword and the terminal of each precedence level.
    pub levels: Vec<(&'static str, u8)>,
}

impl Grammar {
    /// Rich in ambiguity, empty rules, hidden left recursion and rules that end in nullable symbols.
    pub fn random(dice: &mut Dice) -> Self {
        let (nonterminals, terminals) = (1 + dice.below(4), &TERMINALS[..1 + dice.below(TERMINALS.len())]);
        let mut grammar = Self { start: 0, rules: Vec::new(), levels: Vec::new() };
        for lhs in 0..nonterminals {
            for alternative in 0..1 + dice.below(4) {
                // A first rule names only later nonterminals, so taking first rules ends every derivation.
                let lowest = if alternative == 0 { lhs + 1 } else { 0 };
                let rhs = (0..dice.pick(&[0, 1, 1, 2, 2, 3, 3, 4])).map(|_| {
                    if lowest < nonterminals && dice.below(5) >= 2 {
                        Nonterminal(lowest + dice.below(nonterminals - lowest))
                    } else {
                        Terminal(dice.pick(terminals))
                    }
                });
                grammar.rules.push(Rule::new(lhs, rhs.collect()));
            }
        }
        while let Some(rule) = (0..grammar.rules.len()).rev().find(|&rule| grammar.loops(rule)) {
            let rhs = &mut grammar.rules[rule].rhs;
            rhs.insert(rhs.len() - dice.below(rhs.len() + 1), Terminal(dice.pick(terminals)));
        }
        grammar
    }

    /// A random grammar with precedence, guards or both.
    pub fn restricted(dice: &mut Dice, precedence: bool, guards: bool) -> Self {
        let mut grammar = Self::random(dice);
        if precedence {
            grammar.add_precedence(dice);
        }
        if guards {
            grammar.add_guards(dice);
        }
        grammar
    }

    /// Makes some rules drop symbols from the tree.
    pub fn vary_translations(&mut self, dice: &mut Dice) {
        for rule in &mut self.rules {
            match dice.below(6) {
                3 | 4 if !rule.rhs.is_empty() => rule.translation = Translation::Pass(dice.below(rule.rhs.len())),
                5 => rule.translation = Translation::Nil,
                _ => {}
            }
        }
    }

    pub fn add_guards(&mut self, dice: &mut Dice) {
        for rule in &mut self.rules {
            rule.guard = dice.pick(&[None, None, None, Some(0), Some(2), Some(1)]);
        }
    }

    pub fn add_precedence(&mut self, dice: &mut Dice) {
        for &terminal in TERMINALS {
            if let Some(keyword) = dice.pick(&[None, None, Some("LEFT"), Some("RIGHT"), Some("NONASSOC")]) {
                self.levels.insert(dice.below(self.levels.len() + 1), (keyword, terminal));
            }
        }
    }

    /// The grammar of any number of this one's sentences, each followed by [`SEPARATOR`].
    pub fn list(&self, right_recursive: bool) -> Self {
        let mut list = Self { start: self.nonterminals(), ..self.clone() };
        let mut rhs = vec![Nonterminal(list.start), Nonterminal(self.start), Terminal(SEPARATOR)];
        rhs.rotate_left(usize::from(right_recursive));
        list.rules.extend([Rule::new(list.start, Vec::new()), Rule::new(list.start, rhs)]);
        list
    }

    pub fn nonterminals(&self) -> usize {
        self.rules.iter().map(|rule| rule.lhs + 1).max().unwrap_or(0)
    }

    /// The rules of a nonterminal, with their indices.
    pub fn rules_of(&self, lhs: usize) -> impl Iterator<Item = (usize, &Rule)> {
        self.rules.iter().enumerate().filter(move |(_, rule)| rule.lhs == lhs)
    }

    /// The symbols that can be empty.
    pub fn nullable(&self) -> Vec<Symbol> {
        let mut found = Vec::new();
        while let Some(rule) = self.rules.iter().find(|rule| {
            !found.contains(&Nonterminal(rule.lhs)) && rule.rhs.iter().all(|symbol| found.contains(symbol))
        }) {
            found.push(Nonterminal(rule.lhs));
        }
        found
    }

    /// Whether the rule's left side can derive just itself, starting with this rule.
    fn loops(&self, rule: usize) -> bool {
        let nullable = self.nullable();
        let (mut pending, mut seen) = (vec![&self.rules[rule]], Vec::new());
        while let Some(Rule { rhs, .. }) = pending.pop() {
            for (at, &symbol) in rhs.iter().enumerate() {
                let alone = rhs[..at].iter().chain(&rhs[at + 1..]).all(|other| nullable.contains(other));
                if let (Nonterminal(next), true) = (symbol, alone && !seen.contains(&symbol)) {
                    seen.push(symbol);
                    pending.extend(self.rules_of(next).map(|(_, rule)| rule));
                }
            }
        }
        seen.contains(&Nonterminal(self.rules[rule].lhs))
    }

    /// A sentence, if guards and precedence are left aside, whose first `steps` rules are chosen freely.
    pub fn sentence(&self, dice: &mut Dice, mut steps: usize) -> Vec<u8> {
        let (mut tokens, mut pending) = (Vec::new(), vec![Nonterminal(self.start)]);
        while let Some(symbol) = pending.pop() {
            match symbol {
                Terminal(code) => tokens.push(code),
                Nonterminal(lhs) => {
                    let rules: Vec<_> = self.rules_of(lhs).map(|(_, rule)| rule).collect();
                    let rule = if steps > 0 { dice.pick(&rules) } else { rules[0] };
                    steps = steps.saturating_sub(1);
                    pending.extend(rule.rhs.iter().rev());
                }
            }
        }
        tokens
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "TERM")?;
        for &code in TERMINALS.iter().chain(&[SEPARATOR]) {
            write!(out, " {} = {code}", char::from(code))?;
        }
        for &(keyword, code) in &self.levels {
            write!(out, " ;\n{keyword} {}", char::from(code))?;
        }
        let others = self.rules.iter().enumerate().filter(|(_, rule)| rule.lhs != self.start);
        for (index, rule) in self.rules_of(self.start).chain(others) {
            write!(out, " ;\nN{} :", rule.lhs)?;
            for &symbol in &rule.rhs {
                match symbol {
                    Terminal(code) => write!(out, " {}", char::from(code))?,
                    Nonterminal(index) => write!(out, " N{index}")?,
                }
            }
            match rule.translation {
                Translation::Whole => {
                    let children: Vec<_> = (0..rule.rhs.len()).map(|at| at.to_string()).collect();
                    write!(out, " # r{index} ({})", children.join(" "))?;
                }
                Translation::Pass(at) => write!(out, " # {at}")?,
                Translation::Nil => {}
            }
            if let Some(guard) = rule.guard {
                write!(out, " ? {guard}")?;
            }
        }
        writeln!(out, " ;")
    }
}

/// Inserts, drops or replaces up to four tokens.
pub fn damage(dice: &mut Dice, tokens: &mut Vec<u8>) {
    for _ in 0..1 + dice.below(4) {
        let at = dice.below(tokens.len() + 1);
        let dropped = at..tokens.len().min(at + dice.below(2));
        let inserted = (dropped.is_empty() || dice.one_in(2)).then(|| dice.pick(TERMINALS));
        tokens.splice(dropped, inserted);
    }
}
