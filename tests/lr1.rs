//! `%tables lr1` against a plain, unmerged LR(1) automaton, on random grammars with precedence.

use std::collections::{BTreeMap, BTreeSet};

use gecko::{Associativity, Parser, Recovery, Rule};
use proptest::prelude::*;

use crate::seeded::{choices, config, with_tally};
use crate::support::api::{parser, text, tokens};
use crate::support::case::{STACK_LIMITS, Settings};
use crate::support::derivations::derivations;
use crate::support::grammar::{Dice, Grammar, Symbol, damage};

const END: u8 = 0;

/// A rule, a dot and a lookahead. The rule past the last is `start END`.
type Item = (usize, usize, u8);
type State = BTreeSet<Item>;

/// Knuth's construction, done on demand and with no sharing of any kind.
struct Canonical<'a> {
    grammar: &'a Grammar,
    root: [Symbol; 2],
    nullable: Vec<Symbol>,
}

impl Canonical<'_> {
    fn rhs(&self, rule: usize) -> &[Symbol] {
        self.grammar.rules.get(rule).map_or(&self.root, |rule| &rule.rhs)
    }

    fn first(&self, symbols: &[Symbol], then: u8) -> BTreeSet<u8> {
        let (mut found, mut seen, mut todo) =
            (BTreeSet::new(), Vec::new(), vec![[symbols, &[Symbol::Terminal(then)]].concat()]);
        while let Some(symbols) = todo.pop() {
            let reach =
                symbols.iter().position(|symbol| !self.nullable.contains(symbol)).map_or(symbols.len(), |at| at + 1);
            for &symbol in &symbols[..reach] {
                match symbol {
                    Symbol::Terminal(code) => _ = found.insert(code),
                    Symbol::Nonterminal(lhs) if !seen.contains(&lhs) => {
                        seen.push(lhs);
                        todo.extend(self.grammar.rules_of(lhs).map(|(_, rule)| rule.rhs.clone()));
                    }
                    Symbol::Nonterminal(_) => {}
                }
            }
        }
        found
    }

    fn closure(&self, mut todo: Vec<Item>) -> State {
        let mut state = State::new();
        while let Some(item @ (rule, dot, lookahead)) = todo.pop() {
            if let (true, [Symbol::Nonterminal(lhs), rest @ ..]) = (state.insert(item), &self.rhs(rule)[dot..]) {
                let after = self.first(rest, lookahead);
                todo.extend(
                    self.grammar.rules_of(*lhs).flat_map(|(rule, _)| after.iter().map(move |&code| (rule, 0, code))),
                );
            }
        }
        state
    }

    fn next(&self, state: &State, symbol: Symbol) -> State {
        let moved = state.iter().filter(|&&(rule, dot, _)| self.rhs(rule).get(dot) == Some(&symbol));
        self.closure(moved.map(|&(rule, dot, lookahead)| (rule, dot + 1, lookahead)).collect())
    }

    /// Whether to shift, and the rules to reduce by.
    fn actions(&self, state: &State, code: u8) -> (bool, Vec<usize>) {
        let mut shifts = !self.next(state, Symbol::Terminal(code)).is_empty();
        let finished = state.iter().filter(|&&(rule, dot, lookahead)| dot == self.rhs(rule).len() && lookahead == code);
        let mut rules: Vec<_> = finished.map(|item| item.0).collect();
        let level_of =
            |symbol: &Symbol| self.grammar.levels.iter().position(|&(_, code)| Symbol::Terminal(code) == *symbol);
        if let Some(level) = level_of(&Symbol::Terminal(code)).filter(|_| shifts) {
            let keyword = self.grammar.levels[level].0;
            rules.retain(|&rule| {
                let own = self.rhs(rule).iter().rev().find_map(level_of);
                shifts &= own < Some(level) || own == Some(level) && keyword == "RIGHT";
                own > Some(level) || own == Some(level) && keyword == "LEFT"
            });
        }
        (shifts, rules)
    }

    /// Follows every action, on a graph whose nodes are a position and a state.
    fn accepts(&self, input: &[u8]) -> bool {
        let start = (0, self.closure(vec![(self.grammar.rules.len(), 0, END)]));
        let mut below = BTreeMap::from([(start, BTreeSet::new())]);
        for (at, &code) in input.iter().chain(&[END]).enumerate() {
            let mut growing = true;
            while std::mem::take(&mut growing) {
                for node in below.keys().filter(|node| node.0 == at).cloned().collect::<Vec<_>>() {
                    let (shifts, rules) = self.actions(&node.1, code);
                    let mut edges = Vec::from_iter(shifts.then(|| (at + 1, Symbol::Terminal(code), node.clone())));
                    for rule in rules {
                        let pop = |nodes: BTreeSet<_>, _| nodes.iter().flat_map(|node| below[node].clone()).collect();
                        let lhs = Symbol::Nonterminal(self.grammar.rules[rule].lhs);
                        edges.extend(
                            self.rhs(rule)
                                .iter()
                                .fold(BTreeSet::from([node.clone()]), pop)
                                .into_iter()
                                .map(|under| (at, lhs, under)),
                        );
                    }
                    for (position, symbol, under) in edges {
                        growing |= below.entry((position, self.next(&under.1, symbol))).or_default().insert(under);
                    }
                }
            }
        }
        below.keys().any(|node| node.0 > input.len())
    }
}

fn with_lr1(grammar: impl std::fmt::Display) -> String {
    format!("%tables lr1 ; {grammar}")
}

#[test]
fn the_forest_has_every_derivation() {
    with_tally(choices(), |bytes, tally| {
        let dice = &mut Dice(&bytes);
        let grammar = Grammar::random(dice);
        let (stack_limit, input) = (dice.pick(&STACK_LIMITS), grammar.sentence(dice, 6));
        if let Some(mut wanted) =
            tally.count((input.len() < 10).then(|| derivations(&grammar, &input, 0..input.len())).flatten())
        {
            let settings = Settings { stack_limit, keep_all: true, ..Settings::default() };
            let forest = parser(with_lr1(&grammar), settings).parse(tokens(&input)).unwrap();
            let mut found: Vec<_> = forest.readings().iter().map(|tree| text(tree.root())).collect();
            found.sort();
            wanted.sort();
            assert_eq!(found, wanted, "{}{}", grammar, input.escape_ascii());
        }
    });
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_language_is_that_of_unmerged_tables(bytes in choices()) {
        let dice = &mut Dice(&bytes);
        let mut grammar = Grammar::random(dice);
        grammar.add_precedence(dice);
        let root = [Symbol::Nonterminal(grammar.start), Symbol::Terminal(END)];
        let canonical = Canonical { grammar: &grammar, root, nullable: grammar.nullable() };
        let mut parser = parser(with_lr1(&grammar), Settings::default()).recovery(Recovery::None);
        for round in 0..6 {
            let mut input = grammar.sentence(dice, 2 * round);
            if round == 3 {
                damage(dice, &mut input);
            }
            input.truncate(7);
            prop_assert_eq!(parser.parse(tokens(&input)).is_ok(), canonical.accepts(&input), "{}{}", grammar, input.escape_ascii());
        }
    }
}

/// After `'b' 'x'`, only the rule for `B` can go on with `'+'`. SLR and LALR tables reduce `A` there, as they must after `'a'`.
const CONTEXTS: &str = "LEFT '+' 'x' ; S : 'a' P '+' | 'b' P ; P : A | B ; A : 'x' ; B : 'x' '+' 'y' ;";

#[test]
fn precedence_applies_only_where_there_is_a_conflict() {
    let accepts = |description: &str, input: &str| {
        parser(description, Settings::default()).recovery(Recovery::None).parse(tokens(input)).is_ok()
    };
    assert!(!accepts(CONTEXTS, "bx+y"));
    assert!(accepts(&with_lr1(CONTEXTS), "bx+y"));
    assert!(accepts(&with_lr1(CONTEXTS), "ax+") && !accepts(&with_lr1(CONTEXTS), "ax+y+"));
    assert!(!accepts(&with_lr1(format!("%tables slr ; {CONTEXTS}")), "bx+y"));
}

#[test]
fn the_builder_can_ask_for_them() {
    let mut builder = gecko::Grammar::builder();
    builder.terminal("a", 97).terminal("b", 98).terminal("y", 121);
    builder.operator("x", 120, 1, Associativity::Left).operator("+", 43, 1, Associativity::Left);
    for rule in ["S a P +", "S b P", "P x", "P x + y"].map(|rule| rule.split(' ').collect::<Vec<_>>()) {
        builder.rule(Rule::new(rule[0], &rule[1..]));
    }
    let accepts = |grammar| Parser::new(&grammar).recovery(Recovery::None).parse(tokens("bx+y")).is_ok();
    assert!(!accepts(builder.build().unwrap()));
    assert!(accepts(builder.lr1().build().unwrap()));
}

#[test]
fn c_needs_few_more_states() {
    let c = include_str!("../bench/c11.gecko");
    let states = |description: &str| {
        let shown = format!("{:?}", gecko::Grammar::new(description).unwrap());
        shown.split("states: ").nth(1).and_then(|rest| rest.split(',').next()?.parse::<usize>().ok()).unwrap()
    };
    assert!((states(c) + 1..states(c) + 10).contains(&states(&with_lr1(c))));
}
