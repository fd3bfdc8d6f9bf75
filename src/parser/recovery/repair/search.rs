//! The search for cheap edits, after CPCT+ (Diekmann and Tratt, "Don't Panic! Better, Fewer, Syntax Errors for LR
//! Parsers"), over sets of stacks, and on states alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::tuning::{EXTRA_COST, HORIZON, IN_A_ROW, MOST_ATTEMPTS, SEARCH_STEPS, TOKENS_PER_COST};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::recovery::ahead::Place;
use crate::parser::site::Site;
use crate::parser::stack::StackId;
use crate::support::memory::{Grow, Map, NoMemory, collected, put};
use crate::support::names::Interner;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    Insert(Terminal),
    Delete,
    Shift,
}

/// Where some edits and shifts lead.
#[derive(Clone, Copy)]
struct Trial<'a> {
    tops: &'a [Stack],
    next: Place,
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

/// How far a parse gets: the index of the first token that does not fit, or `usize::MAX` past the horizon; and whether
/// that token is the end of input.
type Reach = (usize, bool);

/// The best repairs of the error at the window's next token, the best last. The window reaches to the horizon.
///
/// The search runs no user code, so it can own its memory on the call stack.
pub(super) fn best_repairs(
    site: &mut Site,
    stacks: &[Stack],
    favourites: &[(Terminal, u32)],
) -> Result<Vec<Vec<Op>>, Fault> {
    let arena = &Bump::new();
    let (trials, jobs, classes, tested, reaches, found, running) = Default::default();
    let mut search = Search { site, favourites, arena, trials, jobs, classes, tested, reaches, found, running };
    let end = search.site.forks.links.end();
    search.run(stacks)?;
    search.site.forks.links.truncate(end);
    let Search { trials, mut found, .. } = search;
    found.sort_unstable_by_key(|&(index, reach)| {
        let Trial { cost, tie_break, .. } = trials[index];
        (reach as i128 - i128::from(cost) * TOKENS_PER_COST as i128, Reverse((cost, tie_break, index)))
    });
    let mut repairs = Vec::new();
    for &(index, _) in &found[found.len().saturating_sub(MOST_ATTEMPTS)..] {
        let steps = std::iter::successors(trials[index].from, |&(before, _)| trials[before].from);
        let mut script = collected(steps.map(|(_, op)| op))?;
        script.reverse();
        repairs.try_push(script)?;
    }
    Ok(repairs)
}

struct Search<'a, 'b> {
    site: &'a mut Site<'b>,
    favourites: &'a [(Terminal, u32)],
    arena: &'a Bump,
    trials: Vec<Trial<'a>>,
    jobs: BinaryHeap<Reverse<(u32, Job, u64, usize)>>,
    /// See `class_of_running`.
    classes: Interner<(StackId, Nonterminal)>,
    /// The trials that have been tested, by next token and class.
    tested: Map<(Place, u32), ()>,
    /// How far the parse gets from places that it has passed. Repairs soon come to the same stacks.
    reaches: Map<(Place, u32), Reach>,
    /// The trials that work, each with the index that it reaches.
    found: Vec<(usize, usize)>,
    running: Vec<Stack>,
}

impl<'a> Search<'a, '_> {
    fn run(&mut self, tops: &'a [Stack]) -> Result<(), Fault> {
        self.trials.try_push(Trial { tops, next: self.site.here()?, cost: 0, from: None, tie_break: 0 })?;
        self.schedule(0, Job::Edit)?;
        let mut most_cost = u32::MAX;
        let last_step = self.site.probe.work + SEARCH_STEPS;
        while let Some(Reverse((cost, job, _, index))) = self.jobs.pop() {
            if cost > most_cost || self.site.probe.work > last_step {
                break;
            }
            if job == Job::Edit {
                self.edit(index)?;
            } else if let Some(reach) = self.test(index)? {
                self.found.try_push((index, reach))?;
                // Trials come in order of preference, so no later one can beat one that gets all the way. But a guard
                // may refuse that one, so then the others of its cost are wanted too.
                let enough = if self.site.env.settings.guarded { cost } else { 0 };
                most_cost = most_cost.min(if reach == usize::MAX { enough } else { cost + EXTRA_COST });
            }
        }
        Ok(())
    }

    /// Numbers the `running` stacks as a set, so that sets which will behave alike are followed once. A stack counts as its
    /// id with `$S`; or as the id below its top, with the nonterminal that the top must become.
    ///
    /// This sees only the first path of a node of the graph. The search may then pass over a repair, but never takes a
    /// wrong one, since the repair that it chooses is parsed for real.
    fn class_of_running(&mut self) -> Result<u32, NoMemory> {
        let (env, links) = (self.site.env, &mut self.site.forks.links);
        let members = self.arena.try_alloc_slice_fill_default(self.running.len())?;
        for (member, &Stack { top, .. }) in members.iter_mut().zip(&self.running) {
            // Tokens that can only become the same nonterminal, as a dozen names of types do, count as that.
            *member = match env.tables.only_reduction(links.state(top)).map(|rule| env.tables.plan(rule)) {
                Some(plan) if plan.len == 1 && plan.guard.is_none() => (links.id(links[top].parent)?, plan.lhs),
                _ => (links.id(top)?, Nonterminal::ROOT),
            };
        }
        members.sort_unstable();
        self.classes.intern(members)
    }

    fn schedule(&mut self, index: usize, job: Job) -> Result<(), NoMemory> {
        let Trial { cost, tie_break, .. } = self.trials[index];
        self.jobs.try_reserve(1)?;
        self.jobs.push(Reverse((cost.saturating_add((job == Job::Edit).into()), job, tie_break, index)));
        Ok(())
    }

    /// Adds the trial that comes of inserting or shifting a token after trial `index`, if that can be done.
    fn shift(&mut self, index: usize, op: Op) -> Result<Option<usize>, Fault> {
        let trial = self.trials[index];
        let end = self.site.forks.links.end();
        let (tops, next) = if let Op::Insert(terminal) = op {
            let fits = !self.site.prober().shift(trial.tops, &Token::new(terminal, 0))?.is_empty();
            let next = fits.then(|| self.site.inserted(trial.next, terminal)).transpose()?;
            (self.site.probe.shifted(), next)
        } else {
            self.running.clear();
            self.running.try_extend(trial.tops.iter().copied())?;
            let next = self.site.advance(&mut self.running, trial.next)?;
            (&self.running[..], next)
        };
        let Some(next) = next else {
            self.site.forks.links.truncate(end);
            return Ok(None);
        };
        let tops = self.arena.try_alloc_slice_copy(tops).map_err(NoMemory::from)?;
        self.trials.try_push(Trial { tops, next, from: Some((index, op)), ..trial })?;
        Ok(Some(self.trials.len() - 1))
    }

    fn edit(&mut self, index: usize) -> Result<(), Fault> {
        let trial = self.trials[index];
        // Once some repair works, a dearer one must not get further by mending the next error too.
        if !self.found.is_empty() && trial.next.index >= self.site.window.next + IN_A_ROW {
            return Ok(());
        }
        let tie_break = |site: &Site, terminal| {
            trial.tie_break + u64::from(u32::MAX / site.window.uses(terminal).saturating_add(1))
        };
        // Inserting after a deletion is the same as inserting before it.
        for &(terminal, cost) in self.favourites.iter().filter(|_| !matches!(trial.from, Some((_, Op::Delete)))) {
            if let Some(made) = self.shift(index, Op::Insert(terminal))? {
                self.trials[made].cost = trial.cost.saturating_add(cost);
                self.trials[made].tie_break = tie_break(self.site, terminal);
                self.schedule(made, Job::Test)?;
            }
        }
        let (Token { terminal, .. }, next) = self.site.peek(trial.tops, trial.next)?;
        if terminal != Terminal::END && trial.next.index + IN_A_ROW < self.site.window.next + HORIZON {
            let cost = trial.cost.saturating_add(self.site.env.host.costs(terminal).delete.max(1).into());
            // Among equals, a repair that takes no leaf out of the tree comes first.
            let tie_break = tie_break(self.site, terminal)
                + (u64::from(self.site.env.tables.plans.is_picked[terminal.index()]) << 32);
            let from = Some((index, Op::Delete));
            self.trials.try_push(Trial { next, cost, from, tie_break, ..trial })?;
            self.schedule(self.trials.len() - 1, Job::Test)?;
        }
        Ok(())
    }

    /// If the input fits after a trial, returns how far. If not, each place up to where it does not can have edits.
    fn test(&mut self, index: usize) -> Result<Option<usize>, Fault> {
        let Trial { tops, next, .. } = self.trials[index];
        self.running.clear();
        self.running.try_extend(tops.iter().copied())?;
        let class = self.class_of_running()?;
        if put(&mut self.tested, (next, class), ())?.is_some() {
            return Ok(None);
        }
        let (reach, is_at_end) = self.reach(next)?;
        // What is still open at the end of input can be closed without a search.
        let ends = is_at_end && self.site.report.token.terminal != Terminal::END;
        if reach >= next.index + IN_A_ROW || ends {
            return Ok(Some(reach));
        }
        let mut at = Some(index);
        while let Some(index) = at {
            self.schedule(index, Job::Edit)?;
            at = if self.trials[index].next.index < reach { self.shift(index, Op::Shift)? } else { None };
        }
        Ok(None)
    }

    /// How far the `running` stacks get from the place `next`.
    fn reach(&mut self, mut next: Place) -> Result<Reach, Fault> {
        let (start, end) = (next.index, self.site.forks.links.end());
        let (mut passed, mut before) = (Vec::new(), Vec::new());
        let reach = loop {
            if next.index >= self.site.window.next + HORIZON || self.site.is_past_end(next) {
                break (usize::MAX, false);
            }
            if next.index >= start + IN_A_ROW && next.index.is_multiple_of(4) {
                let place = (next, self.class_of_running()?);
                if let Some(&reach) = self.reaches.get(&place) {
                    break reach;
                }
                passed.try_push(place)?;
            }
            before.clear();
            before.try_extend(self.running.iter().copied().filter(|_| self.site.env.lexes_by_context()))?;
            match self.site.advance(&mut self.running, next)? {
                Some(after) => next = after,
                None => break (next.index, self.site.peek(&before, next)?.0.terminal == Terminal::END),
            }
        };
        self.site.forks.links.truncate(end);
        passed.iter().try_for_each(|&place| put(&mut self.reaches, place, reach).map(drop))?;
        Ok(reach)
    }
}
