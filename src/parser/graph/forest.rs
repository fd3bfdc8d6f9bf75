//! Gives values and ambiguity levels to the edges that a token added to the graph.
//!
//! An edge is evaluated after everything that it is made of, so no value is merged after it was used. Grammars have no
//! loops, so that order exists.

use super::visits::{NONE, Record, Task, Visit, Way};
use crate::error::Fault;
use crate::parser::build::{Reducer, is_second_chosen};
use crate::parser::pass::Pass;
use crate::parser::stack::{At, Cell};
use crate::support::memory::{Grow, NoMemory};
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
    reducer: Reducer,
}

fn ways_of<'a>(ways: &'a [Way], visit: &Visit) -> impl Iterator<Item = &'a Way> + use<'a> {
    std::iter::successors(ways.get(visit.way as usize), |way| ways.get(way.other as usize))
}

/// Leaves a visit only its ways of the highest score; and only the first of those, unless they are to be merged.
fn keep_best(pass: &Pass, Record { visits, ways, .. }: &mut Record, index: usize) {
    let score = |way: &Way| {
        let popped = if way.edge == At::NONE { 0 } else { pass.links[way.edge].score };
        visits[way.from as usize].score.saturating_add(popped)
    };
    let Some(best) = ways_of(ways, &visits[index]).map(score).max() else { return };
    let (mut next, mut first, mut last, mut is_tie) = (visits[index].way, NONE, NONE, false);
    while let Some(&way) = ways.get(next as usize) {
        ways[next as usize].other = NONE;
        if score(&way) == best && first == NONE {
            (first, last) = (next, next);
        } else if score(&way) == best {
            is_tie = true;
            if pass.env.settings.merging {
                ways[std::mem::replace(&mut last, next) as usize].other = next;
            }
        }
        next = way.other;
    }
    visits[index] = Visit { way: first, score: best, is_tie, ..visits[index] };
}

/// Notes the place of an edge that has several readings. `last` is the last visit of its first reduction.
fn note_place(
    pass: &mut Pass,
    Record { visits, ways, .. }: &Record,
    edge: &Visit,
    last: &Visit,
) -> Result<(), NoMemory> {
    let is_append = matches!(last.task, Task::Pop { rule, .. } if pass.env.tables.plan(rule).how == How::Append);
    let way = |visit: &Visit| ways.get(visit.way as usize);
    let item = way(last).and_then(|list| way(&visits[list.from as usize])).filter(|_| is_append);
    pass.ambiguities.note(pass.links[item.map_or(edge.link, |item| item.edge)].cell.range[0], pass.token.previous_end)
}

impl Forest {
    pub(super) fn evaluate(&mut self, pass: &mut Pass, record: &mut Record) -> Result<(), Fault> {
        self.todo.clear();
        self.started.clear();
        self.started.try_resize(record.visits.len(), false)?;
        for root in 0..record.edges.len() {
            self.todo.try_push((record.edges[root], false))?;
            while let Some((index, ready)) = self.todo.pop() {
                if ready {
                    self.conclude(pass, record, index as usize)?;
                } else if !std::mem::replace(&mut self.started[index as usize], true) {
                    self.todo.try_push((index, true))?;
                    for way in ways_of(&record.ways, &record.visits[index as usize]) {
                        let new_edge = record.edges.get(way.edge.index().wrapping_sub(record.first_link));
                        self.todo
                            .try_extend([Some(&way.from), new_edge].into_iter().flatten().map(|&part| (part, false)))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn conclude(&mut self, pass: &mut Pass, record: &mut Record, index: usize) -> Result<(), Fault> {
        if pass.env.settings.prefers {
            keep_best(pass, record, index);
        }
        let visit = record.visits[index];
        let Some(first) = record.ways.get(visit.way as usize) else { return Ok(()) };
        let before = record.visits[first.from as usize];
        let ambiguity = before.ambiguity.max(visit.is_tie.into());
        record.visits[index].is_tie |= before.is_tie;
        record.visits[index].ambiguity = match visit.task {
            Task::Pop { .. } => ambiguity.max(pass.links[first.edge].ambiguity),
            Task::Edge(_) => {
                let mut value = None;
                for way in ways_of(&record.ways, &visit) {
                    self.read(pass, record, way.from, &mut value)?;
                }
                pass.links.set_ambiguity(visit.link, ambiguity);
                pass.links.set_score(visit.link, visit.score);
                if let Some((value, start)) = value {
                    pass.links.set_value(visit.link, value, start);
                }
                if pass.ambiguities.is_on && record.visits[index].is_tie {
                    note_place(pass, record, &visit, &before)?;
                }
                ambiguity
            }
        };
        Ok(())
    }

    /// Merges into `merged` the value of each reading of the reduction whose last visit is `last`, and its first offset in
    /// a text. Readings can begin at different tokens if one of them has skipped some.
    fn read(
        &mut self,
        Pass { env, links, token, .. }: &Pass,
        Record { visits, ways, .. }: &Record,
        last: u32,
        merged: &mut Option<(Node, u32)>,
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
            let value = self.reducer.value(env, rule, &self.cells, token)?;
            let start = Cell::reduced(&self.cells, token).range[0];
            *merged = Some(match *merged {
                Some(earlier) if env.settings.has_actions => match is_second_chosen(env, [earlier.0, value])? {
                    Some(true) => (value, earlier.1.min(start)),
                    _ => (earlier.0, earlier.1.min(start)),
                },
                Some((earlier, first)) if earlier != value => (env.host.merge(earlier, value, 0)?, first.min(start)),
                Some(earlier) => earlier,
                None => (value, start),
            });
            // Readings that differ only after the last symbol that is picked have one value.
            self.trail.truncate(match plan.how {
                How::Nil => 0,
                How::Pass | How::Leaf => plan.pick as usize + 1,
                How::Node | How::Append | How::Fill | How::EmptyList => plan.len as usize,
            });
            let Some(turn) = self.trail.iter().rposition(|&way| ways[way as usize].other != NONE) else {
                return Ok(());
            };
            self.trail[turn] = ways[self.trail[turn] as usize].other;
            self.trail.truncate(turn + 1);
        }
    }
}
