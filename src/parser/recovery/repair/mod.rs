//! Recovery that edits the input, and never pops the stack, so that the tree keeps all that was parsed.
//!
//! At the end of input it inserts the cheapest `completion`. Elsewhere it takes the best repair that the `search` finds.
//! If there is none, it skips tokens until they fit, either as they are or after the first few of a completion (the
//! method of Röhrich). A repair is chosen on states alone, and then carried out; only then can a guard refuse it.

mod completion;
mod search;
mod tuning;

use super::ahead::Place;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::Flaw;
use crate::parser::context::Manner;
use crate::parser::input::{Source, Token};
use crate::parser::pass::Stack;
use crate::parser::report::Edit;
use crate::parser::site::Site;
use crate::support::memory::{Grow, collected};
use search::Op;
use tuning::{CLOSER_STEPS, HORIZON, IN_A_ROW, MOST_ATTEMPTS, MOST_CLOSERS};

pub(super) enum Repaired {
    /// The stacks and the window have moved past the error, and the report has the edits.
    Yes,
    Paused,
    /// No edits lead to a sentence: insertions are forbidden, or guards or precedence refuse them.
    Impossible,
}

#[derive(Default)]
pub(super) struct Repair {
    /// The terminals that may be inserted, with their costs; those that the input has used most come first.
    favourites: Vec<(Terminal, u32)>,
    /// Those of the search that are yet to be tried.
    repairs: Vec<Vec<Op>>,
    completer: completion::Completer,
    /// Once the search has failed, the place to try going on from.
    skipping: Option<Place>,
    /// The beginning of a completion, and the tops after each number of its tokens.
    closers: Vec<Terminal>,
    anchors: Vec<Vec<Stack>>,
    /// The repair to carry out, and the stacks as it goes.
    script: Vec<Op>,
    running: Vec<Stack>,
    /// In a text, the end of the last token that it has kept, and how many were text to skip.
    end: u32,
    blanks: usize,
}

impl Repair {
    pub(super) fn reset(&mut self) {
        self.completer.is_weighed = false;
        self.skipping = None;
    }

    /// Repairs the error at the window's next token, or goes on doing so after a pause. `stacks` are those of the parse.
    pub(super) fn run(
        &mut self,
        site: &mut Site,
        stacks: &[Stack],
        source: &mut dyn Source,
    ) -> Result<Repaired, Fault> {
        if self.skipping.is_none() {
            if !site.reach(site.window.next + HORIZON, source)? {
                return Ok(Repaired::Paused);
            }
            if self.by_search(site, stacks)? {
                return Ok(Repaired::Yes);
            }
            self.find_anchors(site, stacks)?;
        }
        let repaired = self.by_skipping(site, stacks, source)?;
        self.skipping.take_if(|_| !matches!(repaired, Repaired::Paused));
        Ok(repaired)
    }

    fn by_search(&mut self, site: &mut Site, stacks: &[Stack]) -> Result<bool, Fault> {
        let (env, window) = (site.env, &*site.window);
        let insertable = |terminal| Some((terminal, env.host.costs(terminal).insert?.max(1).into()));
        self.favourites.clear();
        self.favourites.try_extend(env.tables.grammar.all_terminals().skip(1).filter_map(insertable))?;
        self.favourites.sort_unstable_by_key(|&(terminal, _)| (std::cmp::Reverse(window.uses(terminal)), terminal));
        self.script.clear();
        // A token that is only too far from the one before is taken as it is.
        let Token { terminal, flaw, .. } = site.report.token;
        if (terminal == Terminal::END || flaw == Flaw::Gap) && self.carry_out(site)? {
            return Ok(true);
        }
        self.repairs = search::best_repairs(site, stacks, &self.favourites)?;
        while let Some(script) = self.repairs.pop() {
            self.script = script;
            if self.carry_out(site)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn find_anchors(&mut self, site: &mut Site, stacks: &[Stack]) -> Result<(), Fault> {
        self.completer.weigh(&site.env.tables.grammar, &self.favourites)?;
        self.completer.complete(&site.prober(), stacks, CLOSER_STEPS, MOST_CLOSERS)?;
        std::mem::swap(&mut self.closers, &mut self.completer.tokens);
        self.anchors.clear();
        self.running.clear();
        self.running.try_extend(stacks.iter().copied())?;
        for &terminal in self.closers.iter().chain([&Terminal::END]) {
            self.anchors.try_push(collected(self.running.iter().copied())?)?;
            if terminal == Terminal::END || site.prober().shift(&self.running, &Token::new(terminal, 0))?.is_empty() {
                break;
            }
            site.probe.take_shifted(&mut self.running);
        }
        self.skipping = Some(site.here()?);
        Ok(())
    }

    fn by_skipping(&mut self, site: &mut Site, stacks: &[Stack], source: &mut dyn Source) -> Result<Repaired, Fault> {
        // Each attempt deletes all that was skipped, so those that guards refuse must be few.
        let mut attempts = 0;
        while let Some(next) = self.skipping.filter(|_| attempts < MOST_ATTEMPTS) {
            if !site.reach(next.index + IN_A_ROW, source)? {
                return Ok(Repaired::Paused);
            }
            let (token, after) = site.peek(stacks, next)?;
            let at_end = token.terminal == Terminal::END;
            if let Some(closers) = if at_end { Some(0) } else { self.anchor_for(site, next)? } {
                self.script.clear();
                self.script.try_extend(self.closers[..closers].iter().map(|&terminal| Op::Insert(terminal)))?;
                self.script.try_resize(closers + next.index - site.window.next, Op::Delete)?;
                // What is deleted must be read by the stacks that have read it here.
                self.script.rotate_left(if site.env.lexes_by_context() { closers } else { 0 });
                if self.carry_out(site)? {
                    return Ok(Repaired::Yes);
                }
                attempts += 1;
            }
            self.skipping = (!at_end).then_some(after);
        }
        Ok(Repaired::Impossible)
    }

    /// The fewest closers after which the input fits from `from` on.
    fn anchor_for(&mut self, site: &mut Site, mut from: Place) -> Result<Option<usize>, Fault> {
        let end = site.forks.links.end();
        for (closers, tops) in self.anchors.iter().enumerate() {
            self.running.clear();
            self.running.try_extend(tops.iter().copied())?;
            let mut next = Some(from);
            while let Some(place) = next.filter(|place| place.index < from.index + IN_A_ROW)
                && site.peek(&self.running, place)?.0.terminal != Terminal::END
            {
                next = site.advance(&mut self.running, place)?;
            }
            site.forks.links.truncate(end);
            if next.is_some() {
                return Ok(Some(closers));
            }
            from = self.closers.get(closers).map_or(Ok(from), |&closer| site.inserted(from, closer))?;
        }
        Ok(None)
    }

    /// Parses the script for real, and then the next token, which for the end of input may need a completion. Returns
    /// false, with the stacks and the window as they were, if that cannot be done.
    fn carry_out(&mut self, site: &mut Site) -> Result<bool, Fault> {
        let mut next = site.here()?;
        self.end = site.window.get(next.index).previous_end;
        site.report.edits.clear();
        self.blanks = 0;
        self.running.clear();
        self.running.try_extend(site.forks.stacks.iter().copied())?;
        if self.script.is_empty() && site.report.token.flaw == Flaw::Gap {
            next = site.without_gap(&self.running, next)?;
        }
        for at in 0..self.script.len() {
            if !self.perform(site, self.script[at], &mut next)? {
                return Ok(false);
            }
        }
        let token = site.peek(&self.running, next)?.0;
        site.report.stop = token;
        if token.terminal == Terminal::END && !site.prober().can_shift(&self.running, &token)? {
            self.completer.weigh(&site.env.tables.grammar, &self.favourites)?;
            self.completer.complete(&site.prober(), &self.running, usize::MAX, usize::MAX)?;
            if self.completer.tokens.pop() != Some(Terminal::END) {
                return Ok(false);
            }
            for at in 0..self.completer.tokens.len() {
                // Layout makes its own tokens, once what was open has been closed.
                let wanted = self.completer.tokens[at];
                let is_there = site.peek(&self.running, next)?.0.terminal == wanted;
                if !self.perform(site, if is_there { Op::Shift } else { Op::Insert(wanted) }, &mut next)? {
                    return Ok(false);
                }
            }
            // It may make some that the completion has no use for.
            while let (token, after) = site.peek(&self.running, next)?
                && token.terminal != Terminal::END
            {
                next = after;
            }
        }
        let done = self.perform(site, Op::Shift, &mut next)?;
        if done {
            std::mem::swap(&mut site.forks.stacks, &mut self.running);
            site.resume_at(next);
            site.window.blanks += self.blanks;
        }
        Ok(done)
    }

    fn perform(&mut self, site: &mut Site, op: Op, next: &mut Place) -> Result<bool, Fault> {
        if op == Op::Shift && site.env.lexes_by_context() {
            *next = site.advance_in_text(&mut self.running, *next, Manner::Building)?.unwrap_or(*next);
            self.end = site.end_before(*next)?;
            return Ok(!self.running.is_empty());
        }
        let (token, after) = site.peek(&self.running, *next)?;
        let mut token = Token { previous_end: self.end, ..token };
        let position = site.window.number(next.index);
        *next = if let Op::Insert(terminal) = op { site.inserted(*next, terminal)? } else { after };
        match op {
            // In a text, a new token stands at the end of the one before.
            Op::Insert(terminal) => {
                let Token { position, previous_end, .. } = token;
                let range = [previous_end; 2];
                token = Token { position, previous_end, range, is_inserted: true, ..Token::new(terminal, 0) };
            }
            Op::Delete => {}
            Op::Shift => {
                let Some(fitting) = site.interpret(&self.running, &token)? else {
                    self.blanks += 1;
                    return Ok(true);
                };
                token = fitting;
                self.end = token.range[1];
            }
        }
        if op != Op::Shift {
            site.report.edits.try_push(Edit { inserted: op != Op::Delete, token, position })?;
        }
        if op != Op::Delete {
            site.forks.allow_forks(site.env);
            site.forks.attempt(site.env, site.single, &self.running, &token)?;
            std::mem::swap(&mut self.running, &mut site.forks.outcome.shifted);
            site.forks.merge(site.env, &mut self.running)?;
        }
        Ok(!self.running.is_empty())
    }
}
