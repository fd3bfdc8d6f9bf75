//! The cheapest tokens that close all that is open on a stack, computed from the grammar.
//!
//! Each kernel item of a state says what is missing from its rule, and how many cells the rule then pops. So this is a
//! shortest path down the stack, by Dijkstra's method. Precedence and guards are not considered, so the caller must try
//! the result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tuning::LONGEST_COMPLETION;
use crate::error::Fault;
use crate::grammar::{Cheapest, Grammar, NEVER, Nonterminal, Rule, Symbol, Terminal};
use crate::parser::host::Env;
use crate::parser::pass::Stack;
use crate::parser::site::Site;
use crate::parser::stack::At;
use crate::support::memory::{Grow, Map, NoMemory, collected, empty, put};
use crate::tables::State;

/// A rule that still has to pop `left` cells, from `at` down.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pending {
    at: At,
    rule: Rule,
    left: u32,
}

/// How a pending rule was come to: after an earlier one, and by inserting its symbols from `dot` on.
#[derive(Clone, Copy)]
struct Route {
    pending: Pending,
    earlier: Option<usize>,
    dot: Option<u32>,
}

impl Site<'_> {
    /// The terminals that may be inserted. Those that the input has used most come first.
    pub(super) fn favourites(&mut self) -> Result<Vec<Terminal>, NoMemory> {
        let is_allowed = |&terminal: &Terminal| self.env.host.costs(terminal).insert.is_some();
        let mut favourites = collected(self.env.tables.grammar.all_terminals().skip(1).filter(is_allowed))?;
        favourites.sort_unstable_by_key(|&terminal| (Reverse(self.window.uses(terminal)), terminal));
        self.probe.work += favourites.len();
        Ok(favourites)
    }
}

#[derive(Default)]
pub(super) struct Completer {
    cheapest: Cheapest,
    /// Whether `cheapest` is for this parse.
    pub(super) is_weighed: bool,
    heap: BinaryHeap<Reverse<(u64, usize)>>,
    routes: Vec<Route>,
    visited: Map<Pending, ()>,
    /// Scratch space.
    least: Map<(Nonterminal, u32), u64>,
    symbols: Vec<Symbol>,
    pub(super) tokens: Vec<Terminal>,
}

impl Completer {
    fn offer(&mut self, weight: u64, index: usize) -> Result<(), NoMemory> {
        self.heap.try_reserve(1)?;
        self.heap.extend((weight != NEVER).then_some(Reverse((weight, index))));
        Ok(())
    }

    /// Weighs the grammar, once in a parse.
    fn weigh(&mut self, site: &mut Site) -> Result<(), NoMemory> {
        if !self.is_weighed {
            let host = site.env.host;
            let cost = |terminal| u64::from(host.costs(terminal).insert.unwrap_or_default().max(1));
            let weights =
                site.favourites()?.into_iter().zip(0..).map(|(terminal, rank)| (terminal, cost(terminal) << 24 | rank));
            self.cheapest.weigh(&site.env.tables.grammar, weights)?;
            self.is_weighed = true;
        }
        Ok(())
    }

    /// Sets `tokens` to the cheapest completion of any of `tops`, with the end of input last. After `steps` steps it
    /// makes do with the beginning of one, and past `longest` tokens it cuts it short. With none, `tokens` is empty.
    pub(super) fn complete(
        &mut self,
        site: &mut Site,
        tops: &[Stack],
        mut steps: usize,
        longest: usize,
    ) -> Result<(), Fault> {
        self.weigh(site)?;
        let (env, links) = (site.env, &site.forks.links);
        self.heap.clear();
        self.routes.clear();
        empty(&mut self.visited);
        for stack in tops {
            self.enter(env, links.state(stack.top), stack.top, 0, 0, None)?;
        }
        let mut last = None;
        while let Some(Reverse((weight, index))) = self.heap.pop() {
            let pending @ Pending { at, rule, left } = self.routes[index].pending;
            if put(&mut self.visited, pending, ())?.is_some() {
                continue;
            }
            env.meter.spend(1)?;
            steps -= 1;
            if rule == Rule(0) || steps == 0 {
                last = Some(index);
                break;
            }
            if left == 0 {
                let state = env.tables.goto(links.state(at), env.tables.plan(rule).lhs);
                self.enter(env, state, at, 1, weight, Some(index))?;
                continue;
            }
            for edge in links.edges(at) {
                let pending = Pending { at: links[edge].parent, rule, left: left - 1 };
                self.routes.try_push(Route { pending, earlier: Some(index), dot: None })?;
                self.offer(weight, self.routes.len() - 1)?;
            }
        }
        site.probe.work += 4 * self.routes.len();
        let most = LONGEST_COMPLETION.0 + LONGEST_COMPLETION.1 * links.end();
        Ok(self.spell(&env.tables.grammar, last, longest.min(most))?)
    }

    /// Offers the kernel items of `state`, which stands on `at` if `above` is 1, and is that link's own if it is 0.
    fn enter(
        &mut self,
        env: &Env,
        state: State,
        at: At,
        above: u32,
        weight: u64,
        earlier: Option<usize>,
    ) -> Result<(), NoMemory> {
        empty(&mut self.least);
        for item in env.tables.automaton.kernel(state) {
            let (rule, dot) = (item.rule(), item.dot() as u32);
            let pending = Pending { at, rule, left: dot - above };
            let missing = self.cheapest.weight_of(&env.tables.grammar.rhs(rule)[item.dot()..]);
            // Items that pop alike and leave the same nonterminal differ only in their weight.
            let kind = (env.tables.plan(rule).lhs, dot);
            if self.least.get(&kind).is_none_or(|&least| missing < least) {
                put(&mut self.least, kind, missing)?;
                self.routes.try_push(Route { pending, earlier, dot: Some(dot) })?;
                self.offer(weight.saturating_add(missing), self.routes.len() - 1)?;
            }
        }
        Ok(())
    }

    fn spell(&mut self, grammar: &Grammar, last: Option<usize>, longest: usize) -> Result<(), NoMemory> {
        self.tokens.clear();
        self.symbols.clear();
        for route in std::iter::successors(last, |&index| self.routes[index].earlier).map(|index| self.routes[index]) {
            let missing = route.dot.map_or(&[][..], |dot| &grammar.rhs(route.pending.rule)[dot as usize..]);
            self.symbols.try_extend(missing.iter().rev().copied())?;
        }
        while let Some(symbol) = self.symbols.pop().filter(|_| self.tokens.len() < longest) {
            self.tokens.try_extend(symbol.terminal())?;
            if let Some(inner) = symbol.nonterminal().filter(|_| !grammar.is_nullable(symbol)) {
                self.symbols.try_extend(grammar.rhs(self.cheapest.rule(inner)).iter().rev().copied())?;
            }
        }
        Ok(())
    }
}
