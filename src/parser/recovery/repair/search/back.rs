//! The edits of a text that lie before the error.

use super::{Reason, Search};
use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::parser::recovery::repair::anchors::Anchors;
use crate::parser::recovery::repair::history::History;
use crate::parser::recovery::repair::script::Op;
use crate::parser::recovery::repair::suspects::{self, Passed};
use crate::parser::recovery::repair::tuning::*;
use crate::support::memory::{Grow, collected};

impl Search<'_, '_> {
    /// In a text, tries single edits before the error: the suspects, and then any edit at a few places.
    pub(super) fn look_back(
        &mut self,
        history: &History,
        at_error: Passed,
        anchors: &mut Anchors,
    ) -> Result<(), Fault> {
        let Some(words) = self.words else { return Ok(()) };
        let is_closing = at_error.terminal == Terminal::END || words.is_closer(at_error.terminal);
        let far = (self.trials.share() / 2 / STEPS_TO_REPLAY).min(if is_closing { CLOSER_BACK } else { TEXT_HORIZON });
        let floor = history.floor;
        let mut passed = self.replay(words, far, floor)?;
        if passed.is_empty() && far > NEAR {
            passed = self.replay(words, NEAR, floor)?;
        }
        if passed.is_empty() {
            return Ok(());
        }
        let suspects = suspects::misspelt(self.trials.site, words, &passed, history)?;
        if self.try_suspects(suspects)? {
            return Ok(());
        }
        let from = self.trials.site.end_before(self.trials.all[passed[0].trial].next)?;
        let (stacks, site) = (self.trials.all[0].tops, &mut *self.trials.site);
        anchors.find(site, stacks, self.completer)?;
        let open = collected(anchors.closers.iter().filter_map(|(_, tops)| site.pair(words, tops)))?;
        passed.try_push(at_error)?;
        let suspects = suspects::misindented(site, words, (from, &passed), &open)?;
        passed.pop();
        if self.try_suspects(suspects)? || self.is_solved {
            return Ok(());
        }
        // An opener that has lost its closer can take in much before that shows.
        for pair in open.iter().take(PAIRS_BACK) {
            let inside = &passed[passed.partition_point(|token| token.range[0] <= pair.range[0])..];
            for token in inside.iter().take(NEAR) {
                self.try_back(token.trial, Op::Insert(pair.closer))?;
            }
        }
        let links = &self.trials.site.forks.links;
        let starts = collected(links.down_from(stacks[0].top).take(PHRASES_BACK).map(|at| links[at].cell.range[0]))?;
        let is_tried = |&(back, token): &(usize, &Passed)| back < TOKENS_BACK || starts.contains(&token.range[0]);
        let line = suspects::line_start(self.trials.site.env.text, at_error.range[0]);
        let is_start = |token: &&Passed| starts.contains(&token.range[0]) || Some(token.range[0]) == line;
        self.starts = collected(passed.iter().rev().take(NEAR).filter(is_start).map(|token| token.trial))?;
        let terminator = self.trials.site.env.tables.grammar.layout.terminator;
        for (_, token) in passed.iter().rev().enumerate().filter(is_tried) {
            // What is inserted may have to begin a statement.
            let terminated = terminator.map(|terminator| self.edit(token.trial, Op::Insert(terminator))).transpose()?;
            for index in [Some(token.trial), terminated.flatten()].into_iter().flatten() {
                (0..self.favourites.len()).try_for_each(|at| self.try_back(index, Op::Insert(self.favourites[at])))?;
            }
            self.try_back(token.trial, Op::Delete)?;
        }
        Ok(())
    }

    fn try_back(&mut self, index: usize, op: Op) -> Result<(), Fault> {
        if self.trials.share() > 0
            && !self.is_solved
            && let Some(made) = self.edit(index, op)?
        {
            self.judge(made, Reason::BeforeError)?;
        }
        Ok(())
    }

    /// Goes back by at most so many tokens, and returns those from there to the error. There are none if reading them
    /// again does not lead there, or takes too long.
    fn replay(&mut self, words: &Vocabulary, tokens: usize, floor: u32) -> Result<Vec<Passed>, Fault> {
        let (trials, mut passed) = (&mut self.trials, Vec::new());
        let (error, kept) = (trials.all[0], trials.share() / 3);
        let Some((mut rewind, tops)) = trials.site.rewind(error.tops, tokens, floor)? else { return Ok(passed) };
        let place = trials.site.place(0, rewind.cursor)?;
        let first = trials.add_root(&tops, place)?;
        let mut index = first;
        while !trials.site.is_back(trials.all[index].tops, trials.all[index].next, error.next)? {
            let is_late = trials.share() <= kept || passed.len() >= error.next.number;
            let Some(made) = trials.step(index, Op::Shift)?.filter(|_| !is_late) else { return Ok(Vec::new()) };
            let (tops, links) = (trials.all[made].tops, &trials.site.forks.links);
            let terminal =
                trials.site.env.tables.automaton.symbol(links.state(tops[0].top)).terminal().unwrap_or_default();
            // Text to skip leaves the stacks as they were.
            let [start, end] = links[tops[0].top].cell.range;
            let (start, pair) = if tops[0].top == trials.all[index].tops[0].top {
                (end, None)
            } else {
                (start, trials.site.pair(words, tops))
            };
            passed.try_push(Passed { trial: index, terminal, range: [start, end], pair })?;
            index = made;
        }
        rewind.number = error.next.number - passed.len();
        for index in first..trials.all.len() {
            trials.all[index].next.number += rewind.number;
            trials.leads_to_error(index)?;
        }
        trials.rewind = Some(rewind);
        Ok(passed)
    }
}
