//! What the engine does when no stack can shift a token, and how it finds the tokens that one could.

use super::host::{Env, Recovery};
use super::input::Source;
use super::list::Stack;
use super::probe::Prober;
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
        (self.mode, self.fork_at) = (Mode::Recovering, None);
        if env.settings.recovery == Recovery::Skip {
            return Ok(self.skip.begin(&self.forks.outcome.stuck, &self.window)?);
        }
        (report.nonterminal, report.after) =
            (self.skip.nearest.nonterminal(env.tables, &self.forks.links, self.stacks[0].top)?, true);
        env.host.report(report)?;
        Err(Fault::Syntax)
    }

    /// Goes on with recovery. Returns `None` if the source paused.
    pub(super) fn recover(&mut self, env: &Env, source: &mut dyn Source) -> Result<Option<Exit>, Fault> {
        let (parts, window) = ((&mut self.forks, &mut self.steps), &mut self.window);
        let Some(resumed) = self.skip.run(env, parts, (window, source), &mut self.stacks)? else { return Ok(None) };
        let report = &mut self.report;
        ((report.nonterminal, report.after), report.stop) = (resumed.blame, window.get(resumed.stop));
        if env.settings.detailed {
            let dropped = |at| Edit { inserted: false, token: window.get(at), position: window.position(at) };
            report.edits.try_extend(
                (window.next..resumed.stop).map(dropped).filter(|edit| edit.token.terminal != Terminal::END),
            )?;
        }
        env.host.report(report)?;
        window.next = resumed.next;
        self.after_token(env).map(Some)
    }

    /// Sets `found` to the terminals that can be shifted next. There are none while recovery is waiting for tokens.
    pub(super) fn expected(&mut self, env: &Env, found: &mut Vec<Terminal>) -> Result<(), Fault> {
        if self.mode == Mode::Recovering {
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
                let tops = prober.shift(&self.stacks, token)?;
                self.stacks.clear();
                self.stacks.try_extend(tops.iter().copied())?;
            }
            self.followed = (count > 0).then_some((trip_start, count));
        }
        prober.expected(&self.stacks, found)
    }
}
