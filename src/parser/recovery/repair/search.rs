//! The search for cheap edits, after CPCT+ (Diekmann and Tratt, "Don't Panic! Better, Fewer, Syntax Errors for LR
//! Parsers"), over sets of stacks, and on states alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tuning::{EXTRA_COST, HORIZON, IN_A_ROW, SEARCH_STEPS, TOKENS_PER_COST};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::parser::input::{Token, Window};
use crate::parser::pass::Stack;
use crate::parser::probe::Prober;
use crate::parser::stack::StackId;
use crate::support::Run;
use crate::support::memory::{Grow, Map, NoMemory, empty, put};
use crate::support::names::Interner;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    Insert(Terminal),
    Delete,
    Shift,
}

/// Where some edits and shifts lead.
#[derive(Clone, Copy)]
struct Trial {
    tops: Run,
    /// The index in the window of the next token.
    next: usize,
    cost: u32,
    /// The trial before, and what was done to it.
    from: Option<(usize, Op)>,
    /// Decides among equals: lower for tokens that the input has used more, and far higher for a lost leaf.
    tie_break: u64,
}

/// What is to be done with a trial, in order at the same cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Job {
    /// Make the trials that have one edit more. This is put off until they could be the cheapest.
    Edit,
    /// See whether the input fits from here.
    Test,
}

/// A repair that works.
#[derive(Clone, Copy)]
struct Found {
    trial: usize,
    /// The index of the first token that does not fit after it, or `usize::MAX` past the horizon.
    reach: usize,
}

/// Numbers sets of stacks, so that those which will behave alike are followed once.
#[derive(Default)]
struct Classes {
    /// Each stack as its id with `$S`; or as the id below its top, with the nonterminal that the top must become.
    known: Interner<(StackId, Nonterminal)>,
    members: Vec<(StackId, Nonterminal)>,
}

impl Classes {
    /// It sees only the first path of a node of the graph. The search may then pass over a repair, but never takes a
    /// wrong one, since the repair that it chooses is parsed for real.
    fn of(&mut self, prober: &mut Prober, tops: &[Stack]) -> Result<u32, NoMemory> {
        let (tables, links) = (prober.env.tables, &mut *prober.links);
        self.members.clear();
        for &Stack { top, .. } in tops {
            // Tokens that can only become the same nonterminal, as a dozen names of types do, count as that.
            let member = match tables.only_reduction(links.state(top)).map(|rule| tables.plan(rule)) {
                Some(plan) if plan.len == 1 && plan.guard.is_none() => (links.id(links[top].parent)?, plan.lhs),
                _ => (links.id(top)?, Nonterminal::ROOT),
            };
            self.members.try_push(member)?;
        }
        self.members.sort_unstable();
        self.known.intern(&self.members)
    }
}

#[derive(Default)]
pub(super) struct Search {
    classes: Classes,
    trials: Vec<Trial>,
    tops: Vec<Stack>,
    jobs: BinaryHeap<Reverse<(u32, Job, u64, usize)>>,
    /// The trials that have been tested, by next token and class.
    tested: Map<(usize, u32), ()>,
    /// How far the parse gets from places that it has passed. Repairs soon come to the same stacks.
    reaches: Map<(usize, u32), usize>,
    passed: Vec<(usize, u32)>,
    running: Vec<Stack>,
    found: Vec<Found>,
}

impl Search {
    /// Finds the best repairs of the error at the window's next token. The window reaches to the horizon.
    pub(super) fn run(
        &mut self,
        prober: &mut Prober,
        stacks: &[Stack],
        window: &Window,
        favourites: &[(Terminal, u32)],
    ) -> Result<(), Fault> {
        self.forget();
        self.tops.try_extend(stacks.iter().copied())?;
        self.trials.try_push(Trial {
            tops: Run::since(0, &self.tops),
            next: window.next,
            cost: 0,
            from: None,
            tie_break: 0,
        })?;
        self.schedule(0, Job::Edit)?;
        let (mut most_cost, last_step) = (u32::MAX, prober.work() + SEARCH_STEPS);
        while let Some(Reverse((cost, job, _, index))) = self.jobs.pop() {
            if cost > most_cost || prober.work() > last_step {
                break;
            }
            if job == Job::Edit {
                self.edit(prober, index, window, favourites)?;
            } else if let Some(reach) = self.test(prober, index, window)? {
                self.found.try_push(Found { trial: index, reach })?;
                // Trials come in order of preference, so no later one can beat one that gets all the way. But a guard
                // may refuse that one, so then the others of its cost are wanted too.
                let enough = if prober.env.settings.guarded { cost } else { 0 };
                most_cost = most_cost.min(if reach == usize::MAX { enough } else { cost + EXTRA_COST });
            }
        }
        let worth = |found: &Found| {
            let Trial { cost, tie_break, .. } = self.trials[found.trial];
            (found.reach as i128 - i128::from(cost) * TOKENS_PER_COST as i128, Reverse((cost, tie_break, found.trial)))
        };
        self.found.sort_unstable_by_key(worth);
        Ok(())
    }

    fn forget(&mut self) {
        self.trials.clear();
        self.tops.clear();
        self.jobs.clear();
        self.found.clear();
        self.classes.known.clear();
        empty(&mut self.tested);
        empty(&mut self.reaches);
    }

    /// Sets `script` to the best repair that has not been taken yet. Returns false if there is none.
    pub(super) fn take_best(&mut self, script: &mut Vec<Op>) -> Result<bool, NoMemory> {
        let Some(found) = self.found.pop() else { return Ok(false) };
        script.clear();
        let steps = std::iter::successors(self.trials[found.trial].from, |&(before, _)| self.trials[before].from);
        script.try_extend(steps.map(|(_, op)| op))?;
        script.reverse();
        Ok(true)
    }

    fn schedule(&mut self, index: usize, job: Job) -> Result<(), NoMemory> {
        let Trial { cost, tie_break, .. } = self.trials[index];
        self.jobs.try_reserve(1)?;
        self.jobs.push(Reverse((cost.saturating_add((job == Job::Edit).into()), job, tie_break, index)));
        Ok(())
    }

    /// Adds the trial that comes of shifting `token` after trial `index`, if that can be done.
    fn shift(&mut self, prober: &mut Prober, index: usize, token: &Token, op: Op) -> Result<Option<usize>, Fault> {
        let (trial, from, end) = (self.trials[index], self.tops.len(), prober.links.end());
        let tops = prober.shift(trial.tops.of(&self.tops), token)?;
        if tops.is_empty() {
            prober.links.truncate(end);
            return Ok(None);
        }
        self.tops.try_extend(tops.iter().copied())?;
        let next = trial.next + usize::from(op == Op::Shift);
        self.trials.try_push(Trial { tops: Run::since(from, &self.tops), next, from: Some((index, op)), ..trial })?;
        Ok(Some(self.trials.len() - 1))
    }

    fn edit(
        &mut self,
        prober: &mut Prober,
        index: usize,
        window: &Window,
        favourites: &[(Terminal, u32)],
    ) -> Result<(), Fault> {
        let trial = self.trials[index];
        // Once some repair works, a dearer one must not get further by mending the next error too.
        if !self.found.is_empty() && trial.next >= window.next + IN_A_ROW {
            return Ok(());
        }
        let tie_break = |terminal| trial.tie_break + u64::from(u32::MAX / window.uses(terminal).saturating_add(1));
        // Inserting after a deletion is the same as inserting before it.
        for &(terminal, cost) in favourites.iter().filter(|_| !matches!(trial.from, Some((_, Op::Delete)))) {
            if let Some(made) = self.shift(prober, index, &Token::new(terminal, 0), Op::Insert(terminal))? {
                self.trials[made].cost = trial.cost.saturating_add(cost);
                self.trials[made].tie_break = tie_break(terminal);
                self.schedule(made, Job::Test)?;
            }
        }
        let terminal = window.get(trial.next).terminal;
        if terminal != Terminal::END && trial.next + IN_A_ROW < window.next + HORIZON {
            let cost = trial.cost.saturating_add(prober.env.host.costs(terminal).delete.max(1).into());
            // Among equals, a repair that takes no leaf out of the tree comes first.
            let tie_break =
                tie_break(terminal) + (u64::from(prober.env.tables.plans.is_picked[terminal.index()]) << 32);
            let from = Some((index, Op::Delete));
            self.trials.try_push(Trial { next: trial.next + 1, cost, from, tie_break, ..trial })?;
            self.schedule(self.trials.len() - 1, Job::Test)?;
        }
        Ok(())
    }

    /// If the input fits after a trial, returns how far. If not, each place up to where it does not can have edits.
    fn test(&mut self, prober: &mut Prober, index: usize, window: &Window) -> Result<Option<usize>, Fault> {
        let Trial { tops, next, .. } = self.trials[index];
        if put(&mut self.tested, (next, self.classes.of(prober, tops.of(&self.tops))?), ())?.is_some() {
            return Ok(None);
        }
        let reach = self.reach(prober, tops, next, window)?;
        // What is still open at the end of input can be closed without a search.
        let ends = reach != usize::MAX
            && window.get(reach).terminal == Terminal::END
            && window.get(window.next).terminal != Terminal::END;
        if reach >= next + IN_A_ROW || ends {
            return Ok(Some(reach));
        }
        let mut at = Some(index);
        while let Some(index) = at {
            self.schedule(index, Job::Edit)?;
            let next = self.trials[index].next;
            at = if next < reach { self.shift(prober, index, &window.get(next), Op::Shift)? } else { None };
        }
        Ok(None)
    }

    fn reach(&mut self, prober: &mut Prober, tops: Run, mut next: usize, window: &Window) -> Result<usize, Fault> {
        let (start, end) = (next, prober.links.end());
        self.running.clear();
        self.running.try_extend(tops.of(&self.tops).iter().copied())?;
        self.passed.clear();
        let reach = loop {
            if next >= window.next + HORIZON || next == window.len() {
                break usize::MAX;
            }
            if next >= start + IN_A_ROW && next.is_multiple_of(4) {
                let place = (next, self.classes.of(prober, &self.running)?);
                if let Some(&reach) = self.reaches.get(&place) {
                    break reach;
                }
                self.passed.try_push(place)?;
            }
            if !prober.advance(&mut self.running, &window.get(next))? {
                break next;
            }
            next += 1;
        };
        prober.links.truncate(end);
        self.passed.iter().try_for_each(|&place| put(&mut self.reaches, place, reach).map(drop))?;
        Ok(reach)
    }
}
