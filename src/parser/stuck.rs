//! What the engine does when no stack can shift a token, and how it finds the tokens that one could.

use super::cell::{LONG_CHAIN, Token};
use super::host::{Env, Recovery};
use super::input::Source;
use super::list::Stack;
use super::probe::Prober;
use super::recovery::{Repaired, Site};
use super::report::Edit;
use super::{Engine, Exit, Mode};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::Grow;

impl Engine {
    /// Whether a probe can shift `token` as it is. If not, the stacks count as stuck where they are.
    pub(super) fn may_shift(&mut self, env: &Env, token: &Token) -> Result<bool, Fault> {
        let mut prober = Prober { env, links: &mut self.forks.links, steps: &mut self.steps, probe: &mut self.probe };
        let may = prober.can_shift(&self.stacks, &token.as_a(token.terminal))?;
        self.forks.outcome.clear();
        self.forks.outcome.stuck.try_extend(self.stacks.iter().copied())?;
        Ok(may)
    }

    /// No stack has shifted the window's next token, before which there were this many `links`. Puts a rival in its
    /// place, or else starts on the error.
    pub(super) fn begin_error(&mut self, env: &Env, links: usize) -> Result<(), Fault> {
        let (token, was_refused) = (self.window.get(self.window.next), self.forks.outcome.stuck.is_empty());
        // Tier 1 may have reduced on this token before it found that it cannot shift it.
        let go_back = env.settings.recovery == Recovery::Repair || token.rivals() != 0;
        self.array.is_wary |= go_back && self.array.undo.len() + self.forks.links.end() - links >= LONG_CHAIN;
        if let Some(top) = self.forks.links.before_token(env.store, &mut self.array, go_back)? {
            self.stacks.clear();
            self.stacks.try_push(Stack::new(top, self.ambiguity))?;
        }
        self.fork_at = None;
        let mut prober = Prober { env, links: &mut self.forks.links, steps: &mut self.steps, probe: &mut self.probe };
        match if token.rivals() == 0 { Some(token) } else { prober.rival(&self.stacks, &token)? } {
            Some(same) if same.terminal == token.terminal => {}
            other => return Ok(self.window.replace_next(other)?),
        }
        if was_refused {
            return Err(Fault::Overconstrained);
        }
        let report = &mut self.report;
        report.text = env.settings.text;
        (report.token, report.stop, report.position) = (token, token, self.window.position(self.window.next));
        report.expected.clear();
        report.edits.clear();
        if env.settings.detailed {
            prober.expected(&self.stacks, &mut report.expected)?;
        }
        let nonterminal = self.skip.nearest.nonterminal(env.tables, &self.forks.links, self.stacks[0].top)?;
        (report.nonterminal, report.after) = (nonterminal, true);
        match env.settings.recovery {
            Recovery::Repair => self.mode = Mode::Repairing,
            Recovery::Skip => {
                self.mode = Mode::Skipping;
                self.skip.begin(if go_back { &self.stacks } else { &self.forks.outcome.stuck }, &self.window)?;
            }
            Recovery::None => return env.host.report(report).and(Err(Fault::Syntax)),
        }
        Ok(())
    }

    /// Goes on with recovery. Returns `None` if the source paused.
    pub(super) fn recover(&mut self, env: &Env, source: &mut dyn Source) -> Result<Option<Exit>, Fault> {
        let Engine { forks, steps, probe, window, stacks, report, .. } = self;
        let site = &mut Site { env, forks, steps, probe, window, stacks, report };
        if self.mode == Mode::Repairing {
            match self.repair.run(site, source)? {
                Repaired::Yes => {}
                Repaired::Paused => return Ok(None),
                Repaired::Impossible => {
                    self.mode = Mode::Skipping;
                    site.report.edits.clear();
                    self.skip.begin(site.stacks, site.window)?;
                }
            }
        }
        if self.mode == Mode::Skipping {
            let Some(resumed) = self.skip.run(site, source)? else { return Ok(None) };
            let Site { window, report, .. } = site;
            ((report.nonterminal, report.after), report.stop) = (resumed.blame, window.get(resumed.stop));
            let dropped = |at| Edit { inserted: false, token: window.get(at), position: window.position(at) };
            report.edits.try_extend(self.skip.skipped().map(dropped))?;
            report.edits.reverse();
            window.next = resumed.next;
        }
        env.host.report(site.report)?;
        self.after_token(env).map(Some)
    }

    /// Sets `found` to the terminals that can be shifted next. There are none while recovery is waiting for tokens.
    pub(super) fn expected(&mut self, env: &Env, found: &mut Vec<Terminal>) -> Result<(), Fault> {
        if matches!(self.mode, Mode::Skipping | Mode::Repairing) {
            return Ok(());
        }
        // Outside the forked mode the links are free for this. Where the scout is out, they follow its trip, and go on
        // from where the last call left them.
        let (links, trip) = (&mut self.forks.links, self.scout.tokens());
        let trip_start = self.window.position(self.window.tokens.len()) - trip.len();
        let known = self.followed.take().filter(|&(start, _)| start == trip_start).map(|(_, count)| count);
        if self.mode == Mode::Single && known.is_none() {
            self.stacks.clear();
            self.stacks.try_push(Stack::new(links.mirror(&mut self.array)?, 0))?;
        }
        let mut prober = Prober { env, links, steps: &mut self.steps, probe: &mut self.curiosity };
        if self.mode == Mode::Single {
            let count = trip.len();
            for token in trip.skip(known.unwrap_or(0)) {
                prober.advance(&mut self.stacks, token)?;
            }
            self.followed = (count > 0).then_some((trip_start, count));
        }
        prober.expected(&self.stacks, found)
    }
}
