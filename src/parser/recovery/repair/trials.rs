//! The tree of edits that a search has tried, and how far the parse gets after each. All of it is on states alone.

use bumpalo::Bump;

use super::budget::Budget;
use super::past::Rewind;
use super::script::{Op, Script};
use super::tuning::{CLOSE_BY, HORIZON, IN_A_ROW, IN_STEP, TEXT_HORIZON};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::recovery::ahead::Place;
use crate::parser::site::Site;
use crate::parser::stack::StackId;
use crate::support::memory::{Grow, Map, NoMemory, collected, put};
use crate::support::names::Interner;
use crate::tree::Bytes;

/// The reach of a parse that gets to the horizon, or to the end of a sentence.
pub(super) const ALL_THE_WAY: usize = usize::MAX;
/// One place in this many remembers how far the parse gets from it.
const SPACING: usize = 4;
/// The steps that a trial costs, besides those of the probe.
const STEPS_PER_TRIAL: usize = 2;

/// Where some edits and shifts lead.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub(super) tops: &'a [Stack],
    pub(super) next: Place,
    pub(super) cost: u32,
    /// In a text, how many openers have been inserted.
    pub(super) opens: u32,
    /// Decides among equals: lower for tokens that the input has used more, and far higher for a lost leaf.
    pub(super) tie_break: u64,
    /// The trial before, and what was done to it.
    pub(super) from: Option<(usize, Op)>,
}

/// Where a parse stops: after how many tokens of the input, whether at its end, and in a text at which bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    pub(super) tokens: usize,
    pub(super) is_at_end: bool,
    pub(super) range: Bytes,
}

/// Trial 0 stands at the error. A search runs no user code, so it can own this on the call stack.
pub(super) struct Trials<'a, 'b> {
    pub(super) site: &'a mut Site<'b>,
    pub(super) budget: &'a mut Budget,
    pub(super) all: Vec<Trial<'a>>,
    /// Where the trials begin that do not come from trial 0.
    pub(super) rewind: Option<Rewind>,
    arena: &'a Bump,
    /// See `situation`.
    classes: Interner<(StackId, Nonterminal, bool)>,
    tested: Map<(usize, u32), ()>,
    /// How far the parse gets from situations that it has passed. Repairs soon come to the same stacks.
    reaches: Map<(usize, u32), Reach>,
    /// Repairs can cut a text into more or fewer tokens. So that stopping at the same offset counts as getting equally
    /// far, this has the count of the first that did.
    counts: Map<u32, usize>,
    running: Vec<Stack>,
}

impl<'a, 'b> Trials<'a, 'b> {
    pub(super) fn new(
        site: &'a mut Site<'b>,
        budget: &'a mut Budget,
        arena: &'a Bump,
        tops: &[Stack],
    ) -> Result<Self, Fault> {
        let (all, classes, tested, reaches, mut counts, running) = Default::default();
        let next = site.here_to_repair()?;
        put(&mut counts, site.end_before(next)?, next.number)?;
        let mut trials = Trials { site, budget, all, rewind: None, arena, classes, tested, reaches, counts, running };
        trials.add_root(tops, next)?;
        Ok(trials)
    }

    pub(super) fn add_root(&mut self, tops: &[Stack], next: Place) -> Result<usize, NoMemory> {
        let tops = self.arena.try_alloc_slice_copy(tops)?;
        self.all.try_push(Trial { tops, next, cost: 0, opens: 0, tie_break: 0, from: None })?;
        Ok(self.all.len() - 1)
    }

    /// The steps that the search has left.
    pub(super) fn share(&self) -> usize {
        self.budget.share(self.site.probe.work)
    }

    /// Adds the trial that comes of one step after trial `index`, if that can be taken.
    pub(super) fn step(&mut self, index: usize, op: Op) -> Result<Option<usize>, Fault> {
        let (trial, end, site) = (self.all[index], self.site.forks.links.end(), &mut *self.site);
        let (tops, next) = match op {
            Op::Insert(terminal) => {
                let fits = !site.prober().shift(trial.tops, &Token::new(terminal, 0))?.is_empty();
                let next = fits.then(|| site.inserted(trial.next, terminal)).transpose()?;
                (site.probe.shifted(), next)
            }
            Op::Respell(terminal, to) | Op::Close(terminal, to) => {
                let token = Token { gap: site.peek(trial.tops, trial.next)?.0.gap, ..Token::new(terminal, 0) };
                let next = site.replaced(trial.tops, trial.next, terminal, to)?;
                let fits = !site.prober().shift(trial.tops, &token)?.is_empty();
                (site.probe.shifted(), fits.then_some(next))
            }
            Op::Delete => {
                let (token, next) = site.peek(trial.tops, trial.next)?;
                (trial.tops, (token.terminal != Terminal::END).then_some(next))
            }
            Op::Shift => {
                self.running.clear();
                self.running.try_extend(trial.tops.iter().copied())?;
                let next = site.advance(&mut self.running, trial.next)?;
                (&self.running[..], next)
            }
        };
        let Some(next) = next else {
            self.site.forks.links.truncate(end);
            return Ok(None);
        };
        let tops = self.arena.try_alloc_slice_copy(tops).map_err(NoMemory::from)?;
        self.site.probe.work += STEPS_PER_TRIAL;
        self.all.try_push(Trial { tops, next, from: Some((index, op)), ..trial })?;
        Ok(Some(self.all.len() - 1))
    }

    pub(super) fn script(&self, index: usize) -> Result<Script, NoMemory> {
        let steps = std::iter::successors(self.all[index].from, |&(before, _)| self.all[before].from);
        let root = steps.clone().last().map_or(0, |(root, _)| root);
        let tops = collected(self.all[root].tops.iter().copied())?;
        let mut ops = collected(steps.map(|(_, op)| op))?;
        ops.reverse();
        Ok(Script { start: self.rewind.filter(|_| root != 0).map(|rewind| (rewind, tops)), ops })
    }

    /// Notes that the parse goes from trial `index` to the error.
    pub(super) fn leads_to_error(&mut self, index: usize) -> Result<(), NoMemory> {
        let Trial { tops, next, .. } = self.all[index];
        if next.identity().is_multiple_of(SPACING) {
            self.run_from(tops)?;
            let situation = self.situation(next)?;
            put(&mut self.reaches, situation, Reach::default())?;
        }
        Ok(())
    }

    fn run_from(&mut self, tops: &[Stack]) -> Result<(), NoMemory> {
        self.running.clear();
        self.running.try_extend(tops.iter().copied())
    }

    /// A place with a number for the `running` stacks as a set, so that sets which will behave alike are followed once. A
    /// stack counts as its id with `$S`; or as the id below its top, with the nonterminal that the top must become.
    ///
    /// Of a node of the graph this sees only the first path, and whether there are others. The search may then pass over a
    /// repair, but never takes a wrong one, since the repair that it chooses is parsed for real.
    fn situation(&mut self, place: Place) -> Result<(usize, u32), NoMemory> {
        let (env, links) = (self.site.env, &mut self.site.forks.links);
        let members = self.arena.try_alloc_slice_fill_default(self.running.len())?;
        for (member, &Stack { top, .. }) in members.iter_mut().zip(&self.running) {
            // Tokens that can only become the same nonterminal, as a dozen names of types do, count as that.
            let (id, symbol) = match env.tables.only_reduction(links.state(top)).map(|rule| env.tables.plan(rule)) {
                Some(plan) if plan.len == 1 && plan.guard.is_none() => (links.id(links[top].parent)?, plan.lhs),
                _ => (links.id(top)?, Nonterminal::ROOT),
            };
            *member = (id, symbol, links[top].has_many_paths);
        }
        members.sort_unstable();
        self.site.probe.work += STEPS_PER_TRIAL;
        Ok((place.identity(), self.classes.intern(members)?))
    }

    /// How many tokens at least fit after a trial, and how far the parse gets; unless it is barred, or one like it has been tested.
    pub(super) fn test(&mut self, index: usize, is_suspect: bool) -> Result<Option<(usize, Reach)>, Fault> {
        let Trial { tops, next: start, .. } = self.all[index];
        if self.rewind.is_some() && matches!(self.all[index].from, Some((_, Op::Delete))) {
            let terminal = self.site.peek(tops, start)?.0.terminal;
            if self.site.is_barred(self.rewind, tops, terminal) {
                return Ok(None);
            }
        }
        self.run_from(tops)?;
        let situation = self.situation(start)?;
        if put(&mut self.tested, situation, ())?.is_some() && !is_suspect {
            return Ok(None);
        }
        let (error, end) = (self.all[0].next.number, self.site.forks.links.end());
        let horizon = error + if self.site.env.settings.is_text { TEXT_HORIZON } else { HORIZON };
        let (mut next, mut passed, mut before) = (start, Vec::new(), Vec::new());
        let reach = loop {
            if next.number >= horizon || self.site.is_past_end(next) {
                break Reach { tokens: ALL_THE_WAY, ..Reach::default() };
            }
            if next.number >= start.number + IN_A_ROW && next.identity().is_multiple_of(SPACING) {
                let situation = self.situation(next)?;
                if let Some(&reach) = self.reaches.get(&situation) {
                    break reach;
                }
                passed.try_push(situation)?;
                if next.number > error + CLOSE_BY {
                    self.budget.read(next.number);
                }
                if self.share() == 0 && next.number >= start.number + IN_STEP {
                    break self.stop_at(next)?;
                }
            }
            before.clear();
            before.try_extend(self.running.iter().copied().filter(|_| self.site.env.lexes_by_context()))?;
            match self.site.advance(&mut self.running, next)? {
                Some(after) => next = after,
                None => {
                    let Token { terminal, range, .. } = self.site.peek(&before, next)?.0;
                    break Reach { is_at_end: terminal == Terminal::END, range, ..self.stop_at(next)? };
                }
            }
        };
        self.site.forks.links.truncate(end);
        passed.iter().try_for_each(|&situation| put(&mut self.reaches, situation, reach).map(drop))?;
        Ok(Some((next.number - start.number, reach)))
    }

    fn stop_at(&mut self, place: Place) -> Result<Reach, Fault> {
        let (end, error) = (self.site.end_before(place)?, self.site.report.token.previous_end);
        let tokens = if !self.site.env.settings.is_text {
            place.number
        } else if end < error {
            0
        } else {
            self.counts.try_reserve(1).map_err(NoMemory::from)?;
            *self.counts.entry(end).or_insert(place.number)
        };
        Ok(Reach { tokens, ..Reach::default() })
    }
}
