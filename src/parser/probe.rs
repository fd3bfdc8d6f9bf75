//! Parsing on states alone, to learn what would happen: no nodes, no user code, and every guard taken to allow.

use super::actions::{ActionTable, Kind};
use super::graph::Graph;
use super::host::{Env, Settings};
use super::input::{Lookahead, Token};
use super::pass::{Outcome, Pass, Stack};
use super::stack::{At, Cell, Links};
use crate::error::Fault;
use crate::grammar::{Gap, Nonterminal, Terminal};
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::support::stress::threshold;

/// A reduction that has uncovered a link.
type Landing = (At, Nonterminal);

/// A chain of reductions looks for a shortcut once it is this long, and then once in every `SPACING` cells.
const SHORT_CHAIN: usize = threshold(8, 0);
const SPACING: usize = threshold(16, 2);
/// The shortcuts are forgotten when there are this many, and 8 more for each cell of the base.
const LEAST_SHORTCUTS: usize = threshold(4096, 0);

#[derive(Default)]
pub(crate) struct Probe {
    graph: Graph,
    outcome: Outcome,
    /// How many steps it has taken in all.
    pub(super) work: usize,
    /// One token can reduce a deep stack all the way down. So that it need not be followed there at every error, some
    /// landings in the base, with the versions of their links, remember the last one that they led to.
    shortcuts: Map<(Landing, u64, Lookahead), Landing>,
    passed: Vec<(Landing, u64, Lookahead)>,
}

/// A probe with what it works on. It adds links, which the caller drops when it has its answer.
pub(crate) struct Prober<'a> {
    pub(super) env: &'a Env<'a>,
    pub(super) links: &'a mut Links,
    pub(super) table: &'a mut ActionTable,
    pub(super) probe: &'a mut Probe,
}

impl Prober<'_> {
    /// The tops that `tops` lead to by shifting `token`.
    pub(super) fn shift(&mut self, tops: &[Stack], token: &Token) -> Result<&[Stack], Fault> {
        self.probe.outcome.clear();
        let alone;
        let mut tops = tops;
        if let [only] = tops {
            let Some(top) = self.alone(only.top, token)? else { return Ok(&self.probe.outcome.shifted) };
            alone = [Stack::new(top, 0)];
            tops = &alone;
        }
        let env = &Env { settings: &Settings::DEFAULT, ..*self.env };
        let Prober { links, table, probe: Probe { graph, outcome, work, .. }, .. } = self;
        let (guards, ambiguities) = &mut Default::default();
        let pass = &mut Pass { env, links, table, guards, token, outcome, ambiguities };
        graph.advance(pass, tops.iter().copied(), false)?;
        *work += graph.work();
        Ok(&self.probe.outcome.shifted)
    }

    /// Takes one stack as far as it has one action and one path. Returns its top if the graph must go on from there.
    fn alone(&mut self, mut top: At, token: &Token) -> Result<Option<At>, Fault> {
        let (tables, ahead) = (self.env.tables, token.lookahead());
        let mut actions = self.table.at(tables, self.links.word(top), ahead)?;
        let (mut lowest, mut count) = (None, 1);
        self.probe.passed.clear();
        'reducing: while let (None, Some(rule)) = (actions.shift(), actions.only_rule()) {
            let mut landing = (top, tables.plan(rule).lhs);
            for _ in 0..tables.plan(rule).len {
                if self.links[landing.0].sibling != At::NONE {
                    break 'reducing;
                }
                landing.0 = self.links[landing.0].parent;
            }
            count += 1;
            if self.links.is_base(landing.0) {
                let is_far = |(last, _): Landing| last.index() / SPACING != landing.0.index() / SPACING;
                if count > SHORT_CHAIN && lowest.is_none_or(is_far) {
                    let key = (landing, self.links.version(landing.0), ahead);
                    landing = self.probe.shortcuts.get(&key).copied().unwrap_or(landing);
                    self.probe.passed.try_push(key)?;
                }
                lowest = Some(landing);
            }
            actions = *self.table.after(tables, self.links.word(landing.0), landing.1, ahead)?;
            top = self.links.push(landing.0, Cell::placeholder(actions.word))?;
        }
        self.env.meter.spend(count)?;
        self.probe.work += count;
        if let Some(lowest) = lowest.filter(|_| !self.probe.passed.is_empty()) {
            self.remember(lowest)?;
        }
        if actions.kind != Kind::Shift && self.table.rule_count(&actions) > 0 {
            return Ok(Some(top));
        }
        if let Some(target) = actions.shift() {
            self.probe.outcome.shifted.try_push(Stack::new(self.links.shift(top, token, target)?, 0))?;
        }
        Ok(None)
    }

    fn remember(&mut self, lowest: Landing) -> Result<(), NoMemory> {
        if self.probe.shortcuts.len() > LEAST_SHORTCUTS + 8 * self.links.depth() {
            self.probe.shortcuts.clear();
        }
        self.probe.passed.iter().try_for_each(|&key| put(&mut self.probe.shortcuts, key, lowest).map(drop))
    }

    pub(super) fn can_shift(&mut self, tops: &[Stack], token: &Token) -> Result<bool, Fault> {
        let end = self.links.end();
        let can = !self.shift(tops, token)?.is_empty();
        self.links.truncate(end);
        Ok(can)
    }

    /// Sets `found` to the terminals that `tops` can shift after a gap, in order of code.
    pub(super) fn expected(&mut self, tops: &[Stack], gap: Gap, found: &mut Vec<Terminal>) -> Result<(), Fault> {
        let grammar = &self.env.tables.grammar;
        found.clear();
        for terminal in grammar.all_terminals() {
            if self.can_shift(tops, &Token { gap, ..Token::new(terminal, 0) })? {
                found.try_push(terminal)?;
            }
        }
        found.sort_unstable_by_key(|&terminal| grammar.code(terminal));
        Ok(())
    }
}

impl Probe {
    /// Counts the work of reading a token of a text, in steps that take about as long as its own.
    pub(super) fn charge_for_reading(&mut self, bytes: u32) {
        self.work += 2 + bytes as usize / 32;
    }

    /// The tops that the last shift led to.
    pub(super) fn shifted(&self) -> &[Stack] {
        &self.outcome.shifted
    }

    pub(super) fn take_shifted(&mut self, tops: &mut Vec<Stack>) {
        std::mem::swap(tops, &mut self.outcome.shifted);
    }

    /// Takes the last token for text to skip, which leaves the tops as they are.
    pub(super) fn stay(&mut self, tops: &[Stack]) -> Result<(), NoMemory> {
        self.outcome.clear();
        self.outcome.shifted.try_extend(tops.iter().copied())
    }

    /// Forgets the shortcuts, so that the count of steps does not depend on earlier parses.
    pub(super) fn reset(&mut self) {
        if !self.shortcuts.is_empty() {
            self.shortcuts = Map::default();
        }
    }
}
