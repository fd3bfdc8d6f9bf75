//! The search for the best edits. From the error on it follows CPCT+ (Diekmann and Tratt, "Don't Panic! Better, Fewer,
//! Syntax Errors for LR Parsers"), over sets of stacks. In a text it also tries single edits before the error.

mod back;
mod resume;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::anchors::Anchors;
use super::budget::Budget;
use super::completion::Completer;
use super::history::History;
use super::script::{Op, Script};
use super::suspects::{self, Passed, Suspect};
use super::trials::{ALL_THE_WAY, Reach, Trial, Trials};
use super::tuning::*;
use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::site::Site;
use crate::support::memory::{Grow, NoMemory};

/// What all the repairs of an input work with.
#[derive(Default)]
pub(super) struct Means {
    pub(super) budget: Budget,
    pub(super) history: History,
    pub(super) completer: Completer,
    pub(super) anchors: Anchors,
}

/// What is to be done with a trial, in order at the same cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Job {
    /// Make the trials that have one edit more. This is put off until they could be the cheapest.
    Edit,
    /// See whether the input fits from here.
    Test,
}

/// Why an edit was tried, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Sure,
    Suspect,
    AtError,
    BeforeError,
    OutOfStep,
}

/// A trial that works.
#[derive(Clone, Copy)]
struct Found {
    index: usize,
    reach: usize,
    is_at_end: bool,
    reason: Reason,
}

pub(super) struct Search<'a, 'b> {
    trials: Trials<'a, 'b>,
    completer: &'a mut Completer,
    /// There are some for a text.
    words: Option<&'a Vocabulary>,
    favourites: Vec<Terminal>,
    jobs: BinaryHeap<Reverse<(u32, Job, u64, usize)>>,
    found: Vec<Found>,
    /// The trials shortly before the error at which its line and the phrases on the stack begin.
    starts: Vec<usize>,
    /// Whether no other repair is needed. With guards there always may be.
    is_solved: bool,
    /// No dearer edits are tried at the error.
    most_cost: u32,
}

impl Search<'_, '_> {
    /// The best repairs of the error at the window's next token, the best last. The window reaches to the horizon. If the
    /// search `completes`, that token is the end of input, and the completion stands for all edits there.
    pub(super) fn best(
        site: &mut Site,
        stacks: &[Stack],
        words: Option<&Vocabulary>,
        Means { budget, history, completer, anchors }: &mut Means,
        completes: bool,
    ) -> Result<Vec<Script>, Fault> {
        let (arena, end) = (&Bump::new(), site.forks.links.end());
        let trials = Trials::new(site, budget, arena, stacks)?;
        let (favourites, jobs, found, starts, is_solved) = Default::default();
        let mut search =
            Search { trials, completer, words, favourites, jobs, found, starts, is_solved, most_cost: u32::MAX };
        search.run(history, anchors, completes)?;
        search.trials.site.forks.links.truncate(end);
        let (mut found, trials) = (std::mem::take(&mut search.found), &search.trials);
        found.sort_unstable_by_key(|found| {
            let Trial { cost, tie_break, .. } = trials.all[found.index];
            (search.score(found), Reverse((cost, found.reason, tie_break, found.index)))
        });
        let mut scripts = Vec::new();
        for found in &found[found.len().saturating_sub(MOST_ATTEMPTS)..] {
            scripts.try_push(trials.script(found.index)?)?;
        }
        Ok(scripts)
    }

    fn run(&mut self, history: &History, anchors: &mut Anchors, completes: bool) -> Result<(), Fault> {
        let Token { terminal, range, .. } = self.trials.site.report.token;
        let at_error = Passed { trial: 0, terminal, range, pair: None };
        if completes {
            // The empty script closes all that is open. Only a suspect that gets all the way is better.
            self.is_solved = true;
            let reach = ALL_THE_WAY - 2 * TOKENS_PER_COST;
            self.found.try_push(Found { index: 0, reach, is_at_end: true, reason: Reason::AtError })?;
            return self.look_back(history, at_error, anchors);
        }
        if let Some(words) = self.words {
            let suspects = suspects::misspelt(self.trials.site, words, &[at_error], history)?;
            if self.try_suspects(suspects)? {
                return Ok(());
            }
        }
        if self.trials.share() <= self.trials.site.least_steps() {
            history.last.iter().rev().try_for_each(|ops| self.try_again(ops))?;
            if !self.found.is_empty() || self.trials.share() == 0 {
                return Ok(());
            }
        }
        self.favourites = self.trials.site.favourites()?;
        self.schedule(0, Job::Edit)?;
        self.try_at_error(1)?;
        self.look_back(history, at_error, anchors)?;
        self.try_at_error(if self.is_solved { 0 } else { u32::MAX })?;
        if self.words.is_some() { self.get_in_step(anchors) } else { Ok(()) }
    }

    /// How far a repair gets, less what it costs.
    fn score(&self, found: &Found) -> i128 {
        let Trial { cost, opens, .. } = self.trials.all[found.index];
        // What it opens must be closed, and unless that has been seen, the repair may well be the cause of another error.
        let risk = if found.reach == ALL_THE_WAY { 0 } else { opens };
        found.reach as i128 - (i128::from(cost) + i128::from(risk)) * TOKENS_PER_COST as i128
    }

    /// Tries the edits that mended an earlier error.
    fn try_again(&mut self, ops: &[Op]) -> Result<(), Fault> {
        let mut index = 0;
        for &op in ops {
            let Some(made) = self.edit(index, op)? else { return Ok(()) };
            index = made;
        }
        self.judge(index, Reason::AtError).map(drop)
    }

    /// Returns whether one of them gets all the way.
    fn try_suspects(&mut self, suspects: Vec<Suspect>) -> Result<bool, Fault> {
        // Some steps are kept for other edits, but a few that work at the error itself are always worth finding.
        let kept = self.trials.share() / 4;
        for Suspect { trial: index, op, is_sure } in suspects {
            if self.trials.share() <= kept && (index != 0 || self.found.len() >= LEAST_SUSPECTS) {
                break;
            }
            if let Some(made) = self.edit(index, op)? {
                self.trials.all[made].tie_break = 0;
                if self.judge(made, if is_sure { Reason::Sure } else { Reason::Suspect })? == Some(ALL_THE_WAY) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Goes on with the edits from the error on, cheapest first, up to a cost.
    fn try_at_error(&mut self, most: u32) -> Result<(), Fault> {
        while let Some(&Reverse((cost, job, _, index))) = self.jobs.peek()
            && cost <= most.min(self.most_cost)
            && self.trials.share() > 0
        {
            self.jobs.pop();
            if job == Job::Edit {
                self.branch(index)?;
            } else if let Some(reach) = self.judge(index, Reason::AtError)? {
                // Trials come in order of preference, so no later one can beat one that gets all the way. But a guard
                // may refuse that one, so then the others of its cost are wanted too.
                self.most_cost = self.most_cost.min(match reach - self.trials.all[0].next.number.min(reach) {
                    _ if reach == ALL_THE_WAY => cost * u32::from(self.trials.site.env.settings.guarded),
                    HORIZON.. => cost + 1,
                    _ => cost + EXTRA_COST,
                });
            }
        }
        Ok(())
    }

    fn schedule(&mut self, index: usize, job: Job) -> Result<(), NoMemory> {
        let Trial { cost, tie_break, .. } = self.trials.all[index];
        self.jobs.try_reserve(1)?;
        self.jobs.push(Reverse((cost.saturating_add((job == Job::Edit).into()), job, tie_break, index)));
        Ok(())
    }

    /// Schedules the trials that have one edit more.
    fn branch(&mut self, index: usize) -> Result<(), Fault> {
        let (Trial { next, from, .. }, error) = (self.trials.all[index], self.trials.all[0].next.number);
        // Once some repair works, a dearer one must not get further by mending the next error too.
        if !self.found.is_empty() && next.number >= error + IN_A_ROW {
            return Ok(());
        }
        // Inserting after a deletion is the same as inserting before it.
        let insertions = if matches!(from, Some((_, Op::Delete))) { 0 } else { self.favourites.len() };
        for at in 0..insertions + usize::from(next.number + IN_A_ROW < error + HORIZON) {
            let op = self.favourites[..insertions].get(at).copied().map_or(Op::Delete, Op::Insert);
            if let Some(made) = self.edit(index, op)? {
                self.schedule(made, Job::Test)?;
            }
        }
        Ok(())
    }

    /// Adds the trial that comes of an edit, with its cost, if the edit is allowed and fits.
    fn edit(&mut self, index: usize, op: Op) -> Result<Option<usize>, Fault> {
        let Some(made) = self.trials.step(index, op)? else { return Ok(None) };
        let (Trial { tops, next, .. }, site) = (self.trials.all[index], &mut *self.trials.site);
        let (terminal, cost) = match op {
            Op::Shift => return Ok(Some(made)),
            Op::Insert(terminal) | Op::Respell(terminal, _) | Op::Close(terminal, _) => {
                (terminal, site.env.host.costs(terminal).insert)
            }
            Op::Delete => {
                let terminal = site.peek(tops, next)?.0.terminal;
                (terminal, Some(site.env.host.costs(terminal).delete))
            }
        };
        if op != Op::Delete && site.is_barred(self.trials.rewind, tops, terminal) {
            return Ok(None);
        }
        let (Some(cost), trial) = (cost, &mut self.trials.all[made]) else { return Ok(None) };
        trial.cost = trial.cost.saturating_add(cost.max(1).into());
        trial.opens +=
            u32::from(matches!(op, Op::Insert(_)) && self.words.is_some_and(|words| words.is_opener(terminal)));
        // Among equals, a repair that takes no leaf out of the tree comes first.
        let loses_leaf = op == Op::Delete && site.env.tables.plans.is_picked[terminal.index()];
        let rarity = u32::MAX / site.window.uses(terminal).saturating_add(1);
        let usual = if index == 0 && op != Op::Delete { suspects::separator_rank(site, terminal) } else { None };
        trial.tie_break += u64::from(usual.unwrap_or(rarity)) + (u64::from(loses_leaf) << 32);
        Ok(Some(made))
    }

    /// A quote that is a token of its own can turn all the rest into a string, which fits however wrong it is.
    fn inserts_quote(&self, index: usize) -> bool {
        let Some((_, Op::Insert(terminal))) = self.trials.all[index].from else { return false };
        self.words.is_some()
            && matches!(self.trials.site.env.tables.grammar.literal(terminal), Some([b'"' | b'\'' | b'`']))
    }

    /// Whether a trial mends the error, and the parse then stops at what is plainly a mistake of its own: an end of input that
    /// comes too early, or a misspelt keyword. In a short text, a few wild edits could otherwise hide both.
    fn meets_another_mistake(&self, index: usize, Reach { tokens, is_at_end, range: [start, end] }: Reach) -> bool {
        let (Some(words), site) = (self.words, &self.trials.site) else { return false };
        match self.trials.all[index].from {
            // Any suspect gets that far. One that closes something has got closer.
            Some((_, Op::Insert(terminal) | Op::Respell(terminal, _)))
                if site.report.token.terminal == Terminal::END =>
            {
                is_at_end && words.is_closer(terminal)
            }
            _ if tokens == ALL_THE_WAY || tokens <= self.trials.all[0].next.number => false,
            Some((_, Op::Respell(..)))
                if words.near_misses(&site.env.text[start as usize..end as usize]).next().is_some() =>
            {
                true
            }
            _ => is_at_end,
        }
    }

    /// If the input fits after a trial, notes that and returns how far. If not, and the trial is at the error, each place
    /// up to where the input does not fit can have more edits.
    fn judge(&mut self, index: usize, reason: Reason) -> Result<Option<usize>, Fault> {
        let Some((fitting, reach)) = self.trials.test(index, reason <= Reason::Suspect)? else { return Ok(None) };
        if reach.tokens != ALL_THE_WAY && self.inserts_quote(index) {
            return Ok(None);
        }
        if reason == Reason::Sure && (fitting > 0 || reach.is_at_end) && self.meets_another_mistake(index, reach) {
            // That beats a repair which needs two edits to get all the way.
            let reach = ALL_THE_WAY - TOKENS_PER_COST / 2;
            self.found.try_push(Found { index, reach, is_at_end: true, reason })?;
            self.most_cost = self.most_cost.min(1);
            return Ok(Some(reach));
        }
        let is_past = reason == Reason::AtError || reach.tokens >= self.trials.all[0].next.number + IN_A_ROW;
        // What is still open at the end of input can be closed without a search.
        if fitting >= IN_A_ROW && is_past
            || reach.tokens == ALL_THE_WAY
            || reach.is_at_end && self.trials.site.report.token.terminal != Terminal::END
        {
            self.found.try_push(Found { index, reach: reach.tokens, is_at_end: reach.is_at_end, reason })?;
            self.is_solved |= reach.tokens == ALL_THE_WAY && !self.trials.site.env.settings.guarded;
            return Ok(Some(reach.tokens));
        }
        let mut at = Some(index).filter(|_| reason == Reason::AtError);
        for left in (0..=fitting).rev() {
            let Some(index) = at else { break };
            self.schedule(index, Job::Edit)?;
            at = if left > 0 { self.trials.step(index, Op::Shift)? } else { None };
        }
        Ok(None)
    }
}
