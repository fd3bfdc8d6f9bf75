//! Tier 4: a graph-structured stack (Tomita), for when the list would be too long or endless.
//!
//! All the stacks that come to one state on one token share a node, whose *edges* are sibling links. A token is taken
//! in two passes. This file makes the nodes and edges, on states alone; `forest` then gives the edges their values.
//!
//! A reduction pops one symbol at a time, and each (node, rule, symbols left) is *visited* once, which makes the time
//! cubic for any length of rule. A node of this token can gain an edge after it was visited, through empty rules. The
//! visits that it has had are then taken over the new edge too, which does the work of Farshi's correction.

mod forest;
mod visits;

use super::pass::{Pass, Stack};
use super::stack::{At, Cell, Links, Word};
use crate::error::Fault;
use crate::grammar::Rule;
use crate::support::memory::{Grow, NoMemory};
use crate::support::names::Interner;
use crate::tables::Tables;
use visits::{NONE, Record, Task, Visit, Way};

#[derive(Default)]
pub(super) struct Graph {
    record: Record,
    /// How many visits have been carried out, and how many edges they have gone over.
    done: usize,
    crossed: usize,
    /// The nodes of this token, by the index that `slot` gives. Each comes with the number of the pass that made it.
    nodes: Vec<(u64, At)>,
    passes: u64,
    /// With dynamic operators: numbers each state together with their levels; and scratch space for that.
    levelled_states: Interner<u32>,
    levelled_state: Vec<u32>,
    /// The nodes that shift, each with the state to shift to.
    shifts: Vec<(Stack, Word)>,
    /// Whether a guard has refused a rule.
    refused: bool,
    forest: forest::Forest,
}

impl Graph {
    /// Takes `stacks` over the token, and adds the nodes that shifted it or had no action to the outcome. The new
    /// edges get values only if `valued`.
    pub(super) fn advance(
        &mut self,
        pass: &mut Pass,
        stacks: impl Iterator<Item = Stack> + Clone,
        valued: bool,
    ) -> Result<(), Fault> {
        pass.table.trim()?;
        self.done = 0;
        self.crossed = 0;
        self.refused = false;
        self.record.first_link = pass.links.end();
        self.record.visits.clear();
        self.record.ways.clear();
        self.record.edges.clear();
        self.shifts.clear();
        self.passes += 1;
        self.levelled_states.clear();
        self.nodes.try_resize(pass.env.tables.automaton.len(), (0, At::NONE))?;
        let stopped = self.close(pass, stacks.clone());
        self.record.visits.iter().for_each(|visit| *pass.links.note_mut(visit.node) = NONE);
        // Stacks that would reduce empty rules for ever, and do nothing else, are as good as stuck.
        if self.shifts.is_empty() && pass.outcome.stuck.is_empty() && !self.refused {
            pass.outcome.stuck.try_extend(stacks.map(|stack| Stack::new(stack.top, stack.ambiguity)))?;
        }
        stopped?;
        if valued {
            self.forest.evaluate(pass, &mut self.record)?;
        }
        Ok(self.shift(pass)?)
    }

    /// How many edges the last token's reductions went over, and one for the token.
    pub(super) fn work(&self) -> usize {
        1 + self.crossed
    }

    /// Makes every reduction.
    fn close(&mut self, pass: &mut Pass, stacks: impl Iterator<Item = Stack>) -> Result<(), Fault> {
        for stack in stacks {
            self.enter(pass, Stack::new(stack.top, stack.ambiguity))?;
        }
        pass.env.meter.spend(1)?;
        while let Some(&visit) = self.record.visits.get(self.done) {
            let index = self.done as u32;
            self.done += 1;
            pass.env.meter.spend(1)?;
            match visit.task {
                Task::Edge(_) => {}
                Task::Pop { rule, left: 0 } => self.finish(pass, rule, index)?,
                Task::Pop { .. } => {
                    let mut edge = visit.node;
                    while edge != At::NONE {
                        self.pop(pass, index, edge)?;
                        edge = pass.links[edge].sibling;
                    }
                }
            }
        }
        Ok(())
    }

    /// Starts the actions of a node.
    fn enter(&mut self, pass: &mut Pass, stack: Stack) -> Result<(), NoMemory> {
        let actions = pass.table.on(pass.env.tables, pass.links, stack.top, pass.token)?;
        if let Some(target) = actions.shift() {
            self.shifts.try_push((stack, target))?;
        } else if pass.table.rule_count(&actions) == 0 {
            pass.outcome.stuck.try_push(stack)?;
        }
        for index in 0..pass.table.rule_count(&actions) {
            let rule = pass.table.rule(&actions, index);
            let plan = pass.env.tables.plan(rule);
            if pass.guards.allow(pass.env, rule, pass.token)? {
                let visit = self.visit(pass.links, stack.top, Task::Pop { rule, left: plan.len }, NONE)?;
                (visit.ambiguity, visit.score) = (stack.ambiguity, pass.env.preference(rule));
            } else {
                self.refused = true;
            }
        }
        Ok(())
    }

    fn visit(&mut self, links: &mut Links, node: At, task: Task, way: u32) -> Result<&mut Visit, NoMemory> {
        let index = self.record.visits.len();
        let note = u32::try_from(index).map_err(|_| NoMemory)?;
        self.record.visits.try_push(Visit {
            node,
            task,
            earlier: links[node].note,
            way,
            link: At::NONE,
            ambiguity: 0,
            is_tie: false,
            score: 0,
        })?;
        *links.note_mut(node) = note;
        Ok(&mut self.record.visits[index])
    }

    /// Notes one more way to do `task` at `node`. Returns whether it is the first.
    #[inline(always)]
    fn arrive(&mut self, pass: &mut Pass, node: At, task: Task, from: u32, edge: At) -> Result<bool, NoMemory> {
        self.crossed += 1;
        let mut known = pass.links[node].note;
        while let Some(visit) = self.record.visits.get(known as usize).filter(|visit| visit.task != task) {
            known = visit.earlier;
        }
        let way = u32::try_from(self.record.ways.len()).map_err(|_| NoMemory)?;
        let Some(visit) = self.record.visits.get_mut(known as usize) else {
            self.record.ways.try_push(Way { from, edge, other: NONE })?;
            return self.visit(pass.links, node, task, way).map(|_| true);
        };
        // With `%prefer`, that is known once the ways have their scores.
        visit.is_tie = !pass.env.settings.prefers;
        if pass.env.settings.merging || pass.env.settings.prefers {
            let other = std::mem::replace(&mut self.record.ways[visit.way as usize].other, way);
            self.record.ways.try_push(Way { from, edge, other })?;
        }
        Ok(false)
    }

    /// Takes a visit over one edge of its node, if it has symbols left to pop.
    fn pop(&mut self, pass: &mut Pass, visit: u32, edge: At) -> Result<(), NoMemory> {
        if let Task::Pop { rule, left: left @ 1.. } = self.record.visits[visit as usize].task {
            self.arrive(pass, pass.links[edge].parent, Task::Pop { rule, left: left - 1 }, visit, edge)?;
        }
        Ok(())
    }

    /// Ends a reduction, whose last visit is `last`, with an edge.
    fn finish(&mut self, pass: &mut Pass, rule: Rule, last: u32) -> Result<(), NoMemory> {
        let tables = pass.env.tables;
        let Visit { node: under, way, .. } = self.record.visits[last as usize];
        let word =
            pass.table.after(tables, pass.links.word(under), tables.plan(rule).lhs, pass.token.lookahead())?.word;
        if !self.arrive(pass, under, Task::Edge(word.state()), last, At::NONE)? {
            return Ok(());
        }
        let first = self.record.ways.get(way as usize).map(|way| pass.links[way.edge].cell);
        let cell = Cell::reduced(first.as_slice(), pass.token).with_node(pass.env.store.nil(), word);
        let (node, edge) = self.link(pass, under, cell)?;
        let made = self.record.visits.len() - 1;
        self.record.visits[made].link = edge;
        self.record.edges.try_push(made as u32)?;
        if node == edge {
            return self.enter(pass, Stack::new(node, 0));
        }
        let mut visit = pass.links[node].note;
        while visit != NONE {
            if (visit as usize) < self.done {
                self.pop(pass, visit, edge)?;
            }
            visit = self.record.visits[visit as usize].earlier;
        }
        Ok(())
    }

    /// Adds an edge to this token's node for the cell's state, which it makes if need be. Returns the node and the edge.
    fn link(&mut self, pass: &mut Pass, under: At, cell: Cell) -> Result<(At, At), NoMemory> {
        let edge = pass.links.push(under, cell)?;
        let slot = self.slot(pass.env.tables, pass.links, edge)?;
        let (made_in, node) = &mut self.nodes[slot];
        if std::mem::replace(made_in, self.passes) == self.passes {
            pass.links.add_sibling(*node, edge);
        } else {
            *node = edge;
        }
        Ok((*node, edge))
    }

    /// The index in `nodes` of the node that an edge belongs to. Without dynamic operators, that is its state.
    ///
    /// With them, what a stack does also depends on the levels of the operators in the rules that it is in the middle
    /// of. Stacks share a node only if those are equal too, so that any path down from it gives the right level.
    fn slot(&mut self, tables: &Tables, links: &Links, edge: At) -> Result<usize, NoMemory> {
        let state = links.state(edge);
        if !tables.grammar.has_dynamic {
            return Ok(state.index());
        }
        self.levelled_state.clear();
        self.levelled_state.try_push(state.0)?;
        self.levelled_state
            .try_extend(tables.pending_operators(state).map(|depth| links.word_below(edge, depth).level()))?;
        let slot = tables.automaton.len() + self.levelled_states.intern(&self.levelled_state)? as usize;
        self.nodes.try_resize(self.nodes.len().max(slot + 1), (0, At::NONE))?;
        Ok(slot)
    }

    fn shift(&mut self, pass: &mut Pass) -> Result<(), NoMemory> {
        let before = pass.outcome.shifted.len();
        for at in 0..self.shifts.len() {
            let (from, target) = self.shifts[at];
            let (node, edge) = self.link(pass, from.top, Cell::token(pass.token, Word::shifted(pass.token, target)))?;
            pass.links.set_ambiguity(edge, from.ambiguity);
            pass.outcome.shifted.try_extend((node == edge).then_some(Stack::new(node, 0)))?;
        }
        pass.links.seal(self.record.first_link);
        for stack in pass.outcome.shifted[before..].iter_mut().chain(&mut pass.outcome.stuck) {
            stack.ambiguity = stack.ambiguity.max(pass.links.certain_ambiguity(stack.top));
        }
        Ok(())
    }
}
