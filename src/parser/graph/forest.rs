//! Gives values and ambiguity levels to the edges that a token added to the graph.
//!
//! An edge is evaluated after everything that it is made of, so no value is merged after it was used. Grammars have no
//! loops, so that order exists.

use super::super::cell::Cell;
use super::super::values::Scratch;
use super::{Graph, NONE, Pass, Task, Visit, Way};
use crate::error::Fault;
use crate::support::memory::Grow;
use crate::tables::How;
use crate::tree::Node;

/// Scratch space.
#[derive(Default)]
pub(super) struct Forest {
    /// Visits, each with whether what it is made of has been put above it.
    todo: Vec<(u32, bool)>,
    started: Vec<bool>,
    /// One reading of a rule: the way taken over each symbol, and the cells.
    trail: Vec<u32>,
    cells: Vec<Cell>,
    scratch: Scratch,
}

fn ways_of<'a>(ways: &'a [Way], visit: &Visit) -> impl Iterator<Item = &'a Way> + use<'a> {
    std::iter::successors(ways.get(visit.way as usize), |way| ways.get(way.other as usize))
}

impl Graph {
    pub(super) fn evaluate(&mut self, pass: &mut Pass) -> Result<(), Fault> {
        self.forest.todo.clear();
        self.forest.started.clear();
        self.forest.started.try_resize(self.visits.len(), false)?;
        for root in 0..self.edges.len() {
            self.forest.todo.try_push((self.edges[root], false))?;
            while let Some((index, ready)) = self.forest.todo.pop() {
                if ready {
                    self.conclude(pass, index as usize)?;
                } else if !std::mem::replace(&mut self.forest.started[index as usize], true) {
                    self.forest.todo.try_push((index, true))?;
                    for way in ways_of(&self.ways, &self.visits[index as usize]) {
                        let new_edge = self.edges.get(way.edge.index().wrapping_sub(self.first_link));
                        self.forest
                            .todo
                            .try_extend([Some(&way.from), new_edge].into_iter().flatten().map(|&part| (part, false)))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn conclude(&mut self, pass: &mut Pass, index: usize) -> Result<(), Fault> {
        let visit = self.visits[index];
        let Some(first) = self.ways.get(visit.way as usize) else { return Ok(()) };
        let ambiguity = visit.ambiguity.max(self.visits[first.from as usize].ambiguity);
        self.visits[index].ambiguity = match visit.task {
            Task::Pop { .. } => ambiguity.max(pass.links[first.edge].ambiguity),
            Task::Edge(_) => {
                let mut value = None;
                for way in ways_of(&self.ways, &visit) {
                    self.forest.read(pass, (&self.visits, &self.ways), way.from, &mut value)?;
                }
                pass.links.set_ambiguity(visit.link, ambiguity);
                value.inspect(|&value| pass.links.set_value(visit.link, value));
                ambiguity
            }
        };
        Ok(())
    }
}

impl Forest {
    /// Merges into `merged` the value of each reading of the reduction whose last visit is `last`.
    fn read(
        &mut self,
        Pass { env, links, token, .. }: &Pass,
        (visits, ways): (&[Visit], &[Way]),
        last: u32,
        merged: &mut Option<Node>,
    ) -> Result<(), Fault> {
        let Task::Pop { rule, .. } = visits[last as usize].task else { return Ok(()) };
        let plan = env.tables.plan(rule);
        self.trail.clear();
        loop {
            while self.trail.len() < plan.len as usize {
                let visit = self.trail.last().map_or(last, |&way| ways[way as usize].from);
                self.trail.try_push(visits[visit as usize].way)?;
            }
            env.meter.spend(1)?;
            self.cells.clear();
            self.cells.try_extend(self.trail.iter().map(|&way| links[ways[way as usize].edge].cell))?;
            let value = env.translate(plan, &self.cells, token, &mut self.scratch)?;
            *merged = Some(match *merged {
                Some(earlier) if earlier != value => env.host.merge(earlier, value, 0)?,
                _ => value,
            });
            // Readings that differ only after the last symbol that is picked have one value.
            self.trail.truncate(match plan.how {
                How::Nil => 0,
                How::Pass | How::Leaf => plan.pick as usize + 1,
                How::Node | How::Append => plan.len as usize,
            });
            let Some(turn) = self.trail.iter().rposition(|&way| ways[way as usize].other != NONE) else {
                return Ok(());
            };
            self.trail[turn] = ways[self.trail[turn] as usize].other;
            self.trail.truncate(turn + 1);
        }
    }
}
