//! What happens when no stack can shift a token: a rival takes its place, or the error is reported and got past.

mod ahead;
mod diagnosis;
mod nearest;
mod pairs;
mod repair;
mod skip;

use super::host::{Recovery, Settings};
use super::input::{Source, Token};
use super::pass::Stack;
use super::report::Report;
use super::site::Site;
use crate::error::Fault;
use crate::grammar::Vocabulary;
use crate::support::lines::after_mark;
use crate::support::memory::Grow;
use crate::support::stress::threshold;
use diagnosis::Summary;
use repair::{Repair, Repaired};
use skip::Skip;

/// This many reductions on one token are a long chain.
const LONG_CHAIN: usize = threshold(64, 2);

/// A token that a repair inserts can make layout supply another, and that cause the next error. So after this many errors
/// with no text taken between them, skipping takes over, which inserts nothing.
const MOST_AT_ONE_PLACE: usize = 4;

#[derive(Default)]
pub(super) struct Recoverer {
    /// Which of the two has the error at hand. Where no repair is possible, skipping takes over.
    is_repairing: bool,
    repair: Repair,
    skip: Skip,
    summary: Summary,
    /// Made at the first error in a text.
    vocabulary: Option<Vocabulary>,
    /// A copy of the stacks at the last error of this parse.
    stacks: Vec<Stack>,
    /// Whether this parse has thrown away a long chain of reductions, on a token that then did not fit. From then on a
    /// probe, which has shortcuts, goes down such chains first. Otherwise each bad token would cost the stack's depth.
    probes_first: bool,
    /// Where lexing is by context: the end of the last token before the last error, and how many errors have had that.
    at_one_place: (u32, usize),
}

impl Recoverer {
    #[inline(always)]
    pub(super) fn reset(&mut self) {
        self.probes_first = false;
        // Most parses have no error, and a small one would notice this.
        if !self.stacks.is_empty() {
            self.stacks.clear();
            self.at_one_place = (0, 0);
            self.skip.nearest.reset();
            self.repair.reset();
        }
    }

    /// How many reductions tier 1 may make on one token, before it leaves that to `foresees_error` and the list.
    pub(super) fn most_reductions(&self) -> usize {
        if self.probes_first { LONG_CHAIN } else { usize::MAX }
    }

    /// Notes that this many reductions were made on a token that did not fit, and are to be taken back.
    pub(super) fn note_waste(&mut self, reductions: usize) {
        self.probes_first |= reductions >= LONG_CHAIN;
    }

    /// Whether a probe has gone first, and could not shift `token`. The stacks then count as stuck where they are.
    pub(super) fn foresees_error(&mut self, site: &mut Site, token: &Token) -> Result<bool, Fault> {
        if !self.probes_first {
            return Ok(false);
        }
        let (mut prober, stacks) = site.split();
        let fits = prober.can_shift(stacks, token)?;
        site.forks.outcome.clear();
        site.forks.outcome.stuck.try_extend(site.forks.stacks.iter().copied())?;
        Ok(!fits)
    }

    /// No stack has shifted the window's next token, after so many `reductions`. Puts a rival in its place and returns
    /// false; or else starts on the error, and `run` must follow.
    pub(super) fn begin(&mut self, site: &mut Site, reductions: usize) -> Result<bool, Fault> {
        let env = site.env;
        let token = site.window.get(site.window.next);
        // The classic recovery goes on from the stacks as far as they got. All else starts from before the token.
        let goes_back = env.settings.recovery == Recovery::Repair || token.rivals != 0 || env.lexes_by_context();
        self.note_waste(if goes_back { reductions } else { 0 });
        self.stacks.try_resize(site.forks.stacks.len(), site.forks.stacks[0])?;
        self.stacks.copy_from_slice(&site.forks.stacks);
        match site.rival(&self.stacks, &token)? {
            Some(same) if same.terminal == token.terminal => {}
            Some(rival) => {
                site.window.set_next(rival);
                return Ok(false);
            }
            None => {
                site.window.skip_blank(after_mark(env.text) as u32);
                return Ok(false);
            }
        }
        if site.forks.outcome.stuck.is_empty() {
            return Err(Fault::Overconstrained);
        }
        let ambiguities = &mut site.forks.merger.ambiguities;
        ambiguities.end_fork(env, self.stacks.iter().any(|stack| stack.ambiguity > 0));
        ambiguities.is_on = false;
        site.forget_places();
        let here = site.here()?;
        self.begin_report(site, token)?;
        let is_again = env.lexes_by_context() && self.at_one_place.0 == token.previous_end;
        self.at_one_place = (token.previous_end, if is_again { self.at_one_place.1 + 1 } else { 1 });
        self.is_repairing = env.settings.recovery == Recovery::Repair && self.at_one_place.1 <= MOST_AT_ONE_PLACE;
        match env.settings.recovery {
            Recovery::None => return env.host.report(site.report).and(Err(Fault::Syntax)),
            _ if self.is_repairing => {}
            _ if goes_back => self.skip.begin(&self.stacks, here, site.window)?,
            _ => self.skip.begin(&site.forks.outcome.stuck, here, site.window)?,
        }
        Ok(true)
    }

    /// Fills in all that is known before recovery.
    fn begin_report(&mut self, site: &mut Site, token: Token) -> Result<(), Fault> {
        let (Settings { is_text, detailed, recovery, .. }, tables) = (*site.env.settings, site.env.tables);
        let nonterminal = self.skip.nearest.nonterminal(tables, &site.forks.links, self.stacks[0].top)?;
        let (position, is_repair) = (site.error_number(), recovery == Recovery::Repair);
        *site.report =
            Report { nonterminal, after: true, position, stop: token, is_text, is_repair, ..Report::default() };
        site.report.token = site.diagnose(&self.stacks, token)?;
        if is_text && self.vocabulary.is_none() {
            self.vocabulary = Some(Vocabulary::new(&tables.grammar)?);
        }
        if detailed {
            self.summary.expect(site, &self.stacks)?;
        }
        self.vocabulary.iter().filter(|_| is_text).try_for_each(|words| site.note_open_pair(words, &self.stacks))
    }

    /// Goes on until the stacks and the window are past the error, and reports it. Returns false if the source paused.
    pub(super) fn run(&mut self, site: &mut Site, source: &mut dyn Source) -> Result<bool, Fault> {
        let words = self.vocabulary.as_ref().filter(|_| site.env.settings.is_text);
        if self.is_repairing {
            match self.repair.run(site, &self.stacks, words, source)? {
                Repaired::Yes => {
                    // Each repair that goes back ends further on than the last, so those cannot go round in a circle.
                    if site.report.has_gone_back() {
                        self.at_one_place.1 = 0;
                    }
                    if let Some(before) = self.repair.blame(site).filter(|_| site.env.settings.detailed) {
                        self.summary.expect(site, before)?;
                    }
                }
                Repaired::Paused => return Ok(false),
                Repaired::Impossible => {
                    self.is_repairing = false;
                    site.report.edits.clear();
                    self.skip.begin(&self.stacks, site.here()?, site.window)?;
                }
            }
        }
        if !self.is_repairing && !self.skip.run(site, source)? {
            return Ok(false);
        }
        self.repair.note_recovery(site.report.token.range[0], site.window.cursor.at + after_mark(site.env.text) as u32);
        site.forks.merger.ambiguities.note_change(site.report.changed());
        site.env.host.report(site.report)?;
        Ok(true)
    }
}
