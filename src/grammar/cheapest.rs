//! The cheapest string of terminals that each nonterminal derives, by Knuth's generalization of Dijkstra's method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Grammar, Nonterminal, Rule, Symbol, Terminal};
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, filled};

/// The weight of a symbol that has no string.
pub(crate) const NEVER: u64 = u64::MAX;

#[derive(Default)]
pub(crate) struct Cheapest {
    /// The weight of each symbol's cheapest string, and the rule that each nonterminal's begins with.
    weights: Vec<u64>,
    rules: Vec<Rule>,
    heap: BinaryHeap<Reverse<(u64, Rule)>>,
}

impl Cheapest {
    /// Finds the strings, given the terminals that they may use, each with its weight. The end of input weighs nothing.
    pub(crate) fn weigh(
        &mut self,
        grammar: &Grammar,
        terminals: impl Iterator<Item = (Terminal, u64)>,
    ) -> Result<(), NoMemory> {
        self.weights.clear();
        self.heap.clear();
        self.weights.try_resize(grammar.symbol_bound(), NEVER)?;
        self.rules.try_resize(grammar.nonterminals.len(), Rule(0))?;
        for (terminal, weight) in [(Terminal::END, 0)].into_iter().chain(terminals) {
            self.weights[Symbol::from(terminal).index()] = weight;
        }
        let (mut uses, mut missing) = (Vec::new(), filled(grammar.rules.len(), 0)?);
        for rule in grammar.all_rules() {
            let before = uses.len();
            uses.try_extend(grammar.rhs(rule).iter().filter_map(|symbol| Some((symbol.nonterminal()?.0, rule.0))))?;
            missing[rule.index()] = uses.len() - before;
            self.offer(grammar, rule)?;
        }
        let uses = Digraph::new(grammar.nonterminals.len(), &uses)?;
        while let Some(Reverse((weight, rule))) = self.heap.pop() {
            let lhs = grammar.rule(rule).lhs;
            if self.weight(lhs.into()) == NEVER {
                (self.weights[Symbol::from(lhs).index()], self.rules[lhs.index()]) = (weight, rule);
                for &user in uses.from(lhs.index()) {
                    missing[user as usize] -= 1;
                    if missing[user as usize] == 0 {
                        self.offer(grammar, Rule(user))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn offer(&mut self, grammar: &Grammar, rule: Rule) -> Result<(), NoMemory> {
        let weight = self.weight_of(grammar.rhs(rule));
        self.heap.try_reserve(1)?;
        self.heap.extend((weight != NEVER).then_some(Reverse((weight, rule))));
        Ok(())
    }

    pub(crate) fn weight(&self, symbol: Symbol) -> u64 {
        self.weights[symbol.index()]
    }

    pub(crate) fn weight_of(&self, symbols: &[Symbol]) -> u64 {
        symbols.iter().fold(0, |sum, &symbol| sum.saturating_add(self.weight(symbol)))
    }

    /// The rule that the cheapest string of a nonterminal begins with, if its weight is not [`NEVER`].
    pub(crate) fn rule(&self, nonterminal: Nonterminal) -> Rule {
        self.rules[nonterminal.index()]
    }
}
