//! Recovery that edits the input, so that the tree keeps all that was parsed.
//!
//! | File | Job |
//! |---|---|
//! | `search/`, `trials`, `history` | Find the best edits, on states alone |
//! | `past`, `suspects` | In a text: go back to before the error, and tell the edits that are likely there |
//! | `completion`, `anchors` | The cheapest tokens that close what is open, and skipping until the input fits after some |
//! | `script` | Parses the edits that were chosen |
//! | `budget`, `tuning` | The bounds |

mod anchors;
mod budget;
mod completion;
mod history;
mod past;
mod script;
mod search;
mod suspects;
mod trials;
mod tuning;

use super::ahead::Place;
use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::lexer::Flaw;
use crate::parser::input::{Source, Token};
use crate::parser::pass::Stack;
use crate::parser::site::Site;
use crate::support::memory::Grow;
use script::{Op, Performer, Script};
use search::{Means, Search};
use tuning::{HORIZON, IN_A_ROW, MOST_ATTEMPTS};

pub(super) enum Repaired {
    /// The stacks and the window have moved past the error, and the report has the edits.
    Yes,
    Paused,
    /// No edits lead to a sentence: insertions are forbidden, or guards or precedence refuse them.
    Impossible,
}

/// How far skipping has got, once the search has failed.
#[derive(Clone, Copy)]
struct Skipping {
    next: Place,
    has_anchors: bool,
}

#[derive(Default)]
pub(super) struct Repair {
    means: Means,
    skipping: Option<Skipping>,
    /// Those of the search that are yet to be tried, and the one at hand.
    scripts: Vec<Script>,
    script: Script,
    performer: Performer,
}

impl Repair {
    pub(super) fn reset(&mut self) {
        self.means.budget = Default::default();
        self.means.history.reset();
        self.means.completer.is_weighed = false;
        self.skipping = None;
    }

    /// Notes that recovery of either kind has got past an error. No later repair goes back beyond there.
    pub(super) fn note_recovery(&mut self, error: u32, end: u32) {
        (self.means.history.reported, self.means.history.floor) = (error, end);
    }

    /// After a repair that replaced a token: has the report name that one, and returns the stacks before it.
    pub(super) fn blame(&mut self, site: &mut Site) -> Option<&[Stack]> {
        self.performer.blame(site)
    }

    /// Repairs the error at the window's next token, or goes on doing so after a pause. `stacks` are those of the parse.
    /// There are `words` for a text.
    pub(super) fn run(
        &mut self,
        site: &mut Site,
        stacks: &[Stack],
        words: Option<&Vocabulary>,
        source: &mut dyn Source,
    ) -> Result<Repaired, Fault> {
        let mut repaired = Repaired::Yes;
        if self.skipping.is_none() {
            let next = site.here_to_repair()?;
            if !site.reach(next, HORIZON, source)? {
                return Ok(Repaired::Paused);
            }
            self.means.budget.begin(site.probe.work, next.number, site.least_steps());
            self.skipping = (!self.by_search(site, stacks, words)?).then_some(Skipping { next, has_anchors: false });
        }
        if self.skipping.is_some() {
            repaired = self.by_skipping(site, stacks, words, source)?;
        }
        if !matches!(repaired, Repaired::Paused) {
            self.skipping = None;
            self.means.budget.end(site.probe.work, site.error_number());
        }
        Ok(repaired)
    }

    fn by_search(&mut self, site: &mut Site, stacks: &[Stack], words: Option<&Vocabulary>) -> Result<bool, Fault> {
        let Token { terminal, flaw, .. } = site.report.token;
        // A token that is only too far from the one before is taken as it is.
        self.script = Script::default();
        if flaw == Flaw::Gap && self.performer.carry_out(site, &self.script, &mut self.means.completer, words)? {
            return Ok(true);
        }
        // Precedence or guards may refuse a completion, and then the search must find another.
        for &completes in if terminal == Terminal::END { &[true, false][..] } else { &[false] } {
            self.scripts = Search::best(site, stacks, words, &mut self.means, completes)?;
            while let Some(script) = self.scripts.pop() {
                self.script = script;
                if self.performer.carry_out(site, &self.script, &mut self.means.completer, words)? {
                    return Ok(self.means.history.note(&self.script).map(|()| true)?);
                }
            }
        }
        Ok(false)
    }

    /// Deletes tokens until they fit. Closers are tried first, for as long as the budget lasts.
    fn by_skipping(
        &mut self,
        site: &mut Site,
        stacks: &[Stack],
        words: Option<&Vocabulary>,
        source: &mut dyn Source,
    ) -> Result<Repaired, Fault> {
        // Each attempt deletes all that was skipped, so those that guards refuse must be few.
        let mut attempts = 0;
        while let Some(skipping) = self.skipping.as_mut().filter(|_| attempts < MOST_ATTEMPTS) {
            let next = site.keep_only(skipping.next)?;
            if !site.reach(next, IN_A_ROW, source)? {
                return Ok(Repaired::Paused);
            }
            self.means.budget.skip(next.number);
            let has_steps = self.means.budget.left(site.probe.work) > 0;
            if has_steps && !std::mem::replace(&mut skipping.has_anchors, true) {
                self.means.anchors.find(site, stacks, &mut self.means.completer)?;
            }
            let (token, after) = site.peek(stacks, next)?;
            let (at_end, most) = (token.terminal == Terminal::END, if has_steps { usize::MAX } else { 0 });
            skipping.next = after;
            if let Some(closers) =
                if at_end { Some(0) } else { self.means.anchors.fitting(site, stacks, next, most)? }
            {
                let ops = &mut self.script.ops;
                ops.clear();
                ops.try_extend(
                    self.means.anchors.closers[..closers].iter().map(|&(terminal, _)| Op::Insert(terminal)),
                )?;
                ops.try_resize(closers + next.number - site.error_number(), Op::Delete)?;
                // What is deleted must be read by the stacks that have read it here.
                ops.rotate_left(if site.env.lexes_by_context() { closers } else { 0 });
                self.script.start = None;
                if self.performer.carry_out(site, &self.script, &mut self.means.completer, words)? {
                    return Ok(Repaired::Yes);
                }
                attempts += 1;
            }
            if at_end {
                break;
            }
        }
        Ok(Repaired::Impossible)
    }
}
