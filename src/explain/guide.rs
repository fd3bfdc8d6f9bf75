//! What leads a search: how many tokens a sentence needs at least around each kernel item, which states come before
//! which, and the terminals on which each reduction is allowed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::{Budget, PASS};
use crate::grammar::{Cheapest, NEVER, Nonterminal, Rule, Terminal};
use crate::support::digraph::Digraph;
use crate::support::memory::{Map, or_abort};
use crate::support::names::Interner;
use crate::tables::{Item, State, Tables};

/// What the next token can be, after the reductions that were made in view of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ahead {
    Any,
    One(Terminal),
    /// The number of a sorted list.
    Among(u32),
}

pub(super) struct Guide<'a> {
    pub(super) tables: &'a Tables,
    pub(super) cheapest: Cheapest,
    /// For each rule and dot, the fewest tokens in the rest of the rule.
    rests: Vec<Vec<u64>>,
    /// For a nonterminal and one that it can begin with, the fewest tokens that come after the second in the first.
    corners: Map<(Nonterminal, Nonterminal), u64>,
    /// For each kernel item of each state, the fewest tokens of a sentence that lie before its dot or after its rule.
    around: Vec<Vec<u64>>,
    /// From each state to those that lead to it.
    before: Digraph,
    lists: Interner<Terminal>,
    narrowed: Map<(Ahead, State, Rule), u32>,
}

impl<'a> Guide<'a> {
    /// Fails if the tables are too large.
    pub(super) fn new(tables: &'a Tables) -> Option<Self> {
        let (grammar, automaton, mut cheapest) = (&tables.grammar, &tables.automaton, Cheapest::default());
        or_abort(cheapest.weigh(grammar, grammar.all_terminals().skip(1).map(|terminal| (terminal, 1))));
        let rests = grammar.all_rules().map(|rule| {
            let mut rests = vec![0u64; grammar.rhs(rule).len() + 1];
            for (at, &symbol) in grammar.rhs(rule).iter().enumerate().rev() {
                rests[at] = rests[at + 1].saturating_add(cheapest.weight(symbol));
            }
            rests
        });
        let around = automaton.all_states().map(|state| vec![NEVER; automaton.kernel(state).len()]).collect();
        let (rests, (corners, before, lists, narrowed)) = (rests.collect(), Default::default());
        let mut guide = Guide { tables, cheapest, rests, corners, around, before, lists, narrowed };
        guide.spread(&mut Budget(PASS)).map(|()| guide)
    }

    /// Fills `before`, and gives the states that each state leads to, over the transitions that precedence leaves.
    fn connect(&mut self, budget: &mut Budget) -> Option<Digraph> {
        let (tables, automaton) = (self.tables, &self.tables.automaton);
        let (mut pending, mut is_seen, mut edges) = (vec![State(0)], vec![false; automaton.len()], Vec::new());
        while let Some(state) = pending.pop() {
            for &(symbol, next) in automaton.transitions(state) {
                budget.spend(1 + automaton.finished(state).len())?;
                if symbol.terminal().is_none_or(|terminal| tables.actions(state, terminal).0.is_some()) {
                    edges.push((state.0, next.0));
                    pending.extend((!std::mem::replace(&mut is_seen[next.index()], true)).then_some(next));
                }
            }
        }
        edges.sort_unstable();
        let after = or_abort(Digraph::new(automaton.len(), &edges));
        edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
        self.before = or_abort(Digraph::new(automaton.len(), &edges));
        Some(after)
    }

    /// Fills `around`, by Dijkstra's method.
    fn spread(&mut self, budget: &mut Budget) -> Option<()> {
        let (automaton, after) = (&self.tables.automaton, self.connect(budget)?);
        let mut heap = BinaryHeap::from([Reverse((0u64, State(0), 0))]);
        self.around[0][0] = 0;
        while let Some(Reverse((weight, state, index))) = heap.pop() {
            if weight > self.around[state.index()][index] {
                continue;
            }
            for next in after.from(state.index()).iter().map(|&next| State(next)) {
                let weight = weight.saturating_add(self.cheapest.weight(automaton.symbol(next)));
                for (at, &item) in automaton.kernel(next).iter().enumerate() {
                    let weight = weight.saturating_add(self.carry(automaton.kernel(state)[index], item, budget)?);
                    if weight < self.around[next.index()][at] {
                        self.around[next.index()][at] = weight;
                        heap.push(Reverse((weight, next, at)));
                    }
                }
            }
        }
        Some(())
    }

    /// How many more tokens must come after the rule of `to`, in a next state, than after that of `from`. It is
    /// [`NEVER`] if the one item does not lead to the other.
    pub(super) fn carry(&mut self, from: Item, to: Item, budget: &mut Budget) -> Option<u64> {
        let grammar = &self.tables.grammar;
        budget.spend(1)?;
        if to.dot() > 1 || to.rule() == Rule(0) {
            return Some(if (from.rule(), from.dot() + 1) == (to.rule(), to.dot()) { 0 } else { NEVER });
        }
        let Some(outer) = grammar.rhs(from.rule()).get(from.dot()).and_then(|symbol| symbol.nonterminal()) else {
            return Some(NEVER);
        };
        if !self.corners.contains_key(&(outer, outer)) {
            self.find_corners(outer, budget)?;
        }
        let inside = self.corners.get(&(outer, grammar.rule(to.rule()).lhs)).copied().unwrap_or(NEVER);
        Some(inside.saturating_add(self.rests[from.rule().index()][from.dot() + 1]))
    }

    fn find_corners(&mut self, outer: Nonterminal, budget: &mut Budget) -> Option<()> {
        let (grammar, mut heap) = (&self.tables.grammar, BinaryHeap::from([Reverse((0u64, outer))]));
        while let Some(Reverse((weight, inner))) = heap.pop() {
            if self.corners.contains_key(&(outer, inner)) {
                continue;
            }
            self.corners.insert((outer, inner), weight);
            for rule in grammar.rules_of(inner) {
                budget.spend(8)?;
                if let Some(first) = grammar.rhs(rule).first().and_then(|symbol| symbol.nonterminal()) {
                    heap.push(Reverse((weight.saturating_add(self.rests[rule.index()][1]), first)));
                }
            }
        }
        Some(())
    }

    pub(super) fn rest(&self, item: Item) -> u64 {
        self.rests[item.rule().index()][item.dot()]
    }

    pub(super) fn around(&self, state: State) -> &[u64] {
        &self.around[state.index()]
    }

    pub(super) fn before(&self, state: State) -> &[u32] {
        self.before.from(state.index())
    }

    /// Whether the shifts that precedence leaves lead to a state.
    pub(super) fn reaches(&self, state: State) -> bool {
        state == State(0) || !self.before(state).is_empty()
    }

    /// `terminals` are ascending.
    #[cfg(feature = "lexer")]
    pub(super) fn among(&mut self, terminals: &[Terminal]) -> Ahead {
        Ahead::Among(or_abort(self.lists.intern(terminals)))
    }

    pub(super) fn admits(&self, ahead: Ahead, terminal: Terminal) -> bool {
        match ahead {
            Ahead::Any => true,
            Ahead::One(only) => only == terminal,
            Ahead::Among(list) => self.lists.get(list as usize).binary_search(&terminal).is_ok(),
        }
    }

    /// What is left of `ahead` if `rule` is reduced in `state`, unless that is nothing.
    pub(super) fn narrow(&mut self, ahead: Ahead, state: State, rule: Rule, budget: &mut Budget) -> Option<Ahead> {
        let (tables, cost) = (self.tables, self.tables.automaton.finished(state).len());
        let allows = |terminal| tables.actions(state, terminal).1.any(|allowed| allowed == rule);
        if let Ahead::One(terminal) = ahead {
            return budget.spend(cost).and(allows(terminal).then_some(ahead));
        }
        let list = match self.narrowed.get(&(ahead, state, rule)) {
            Some(&list) => list,
            None => {
                let mut left = match ahead {
                    Ahead::Among(list) => self.lists.get(list as usize).to_vec(),
                    _ => tables.grammar.all_terminals().collect(),
                };
                budget.spend(8 + cost * left.len())?;
                left.retain(|&terminal| allows(terminal));
                let list = or_abort(self.lists.intern(&left));
                *self.narrowed.entry((ahead, state, rule)).or_insert(list)
            }
        };
        (!self.lists.get(list as usize).is_empty()).then_some(Ahead::Among(list))
    }
}
