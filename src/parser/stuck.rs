//! What the engine does when no stack can shift a token, and how it finds the tokens that one could.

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
    /// Starts on the error at the window's next token.
    pub(super) fn begin_error(&mut self, env: &Env) -> Result<(), Fault> {
        // Tier 1 may have reduced on this token before it found that it cannot shift it.
        if let Some(top) = self.forks.links.before_token(&mut self.array)? {
            self.stacks.clear();
            self.stacks.try_push(Stack::new(top, self.ambiguity))?;
        }
        let (report, token) = (&mut self.report, self.window.get(self.window.next));
        (report.token, report.stop, report.position) = (token, token, self.window.position(self.window.next));
        report.expected.clear();
        report.edits.clear();
        if env.settings.detailed {
            let mut prober =
                Prober { env, links: &mut self.forks.links, steps: &mut self.steps, probe: &mut self.probe };
            prober.expected(&self.stacks, &mut report.expected)?;
        }
        let nonterminal = self.skip.nearest.nonterminal(env.tables, &self.forks.links, self.stacks[0].top)?;
        (report.nonterminal, report.after, self.fork_at) = (nonterminal, true, None);
        match env.settings.recovery {
            Recovery::Repair => self.mode = Mode::Repairing,
            Recovery::Skip => {
                self.mode = Mode::Skipping;
                self.skip.begin(&self.forks.outcome.stuck, &self.window)?;
            }
            Recovery::None => return env.host.report(report).and(Err(Fault::Syntax)),
        }
        Ok(())
    }

    /// Goes on with recovery. Returns `None` if the source paused.
    pub(super) fn recover(&mut self, env: &Env, source: &mut dyn Source) -> Result<Option<Exit>, Fault> {
        let Engine { forks, steps, probe, window, stacks, report, .. } = self;
        if self.mode == Mode::Repairing {
            match self.repair.run(&mut Site { env, forks, steps, probe, window, stacks, report }, source)? {
                Repaired::Yes => {}
                Repaired::Paused => return Ok(None),
                Repaired::Impossible => {
                    self.mode = Mode::Skipping;
                    report.edits.clear();
                    self.skip.begin(stacks, window)?;
                }
            }
        }
        if self.mode == Mode::Skipping {
            let Some(resumed) = self.skip.run(env, (forks, steps), (window, source), stacks)? else { return Ok(None) };
            ((report.nonterminal, report.after), report.stop) = (resumed.blame, window.get(resumed.stop));
            let dropped = |at| Edit { inserted: false, token: window.get(at), position: window.position(at) };
            let skipped = (window.next..resumed.stop).take_while(|_| env.settings.detailed).map(dropped);
            report.edits.try_extend(skipped.filter(|edit| edit.token.terminal != Terminal::END))?;
            window.next = resumed.next;
        }
        env.host.report(report)?;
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
