//! Getting past a syntax error.

mod nearest;
mod positions;
mod repair;
mod skip;

pub(crate) use repair::{CostTable, Costs};
pub(super) use repair::{Repair, Repaired};
pub(super) use skip::Skip;

use super::forks::Forks;
use super::host::Env;
use super::input::Window;
use super::list::Stack;
use super::probe::{Probe, Prober};
use super::report::Report;
use super::steps::Steps;

/// The parts of the engine that recovery works on.
pub(super) struct Site<'a> {
    pub(super) env: &'a Env<'a>,
    pub(super) forks: &'a mut Forks,
    pub(super) steps: &'a mut Steps,
    pub(super) probe: &'a mut Probe,
    pub(super) window: &'a mut Window,
    /// The stacks as they were before the token that does not fit.
    pub(super) stacks: &'a mut Vec<Stack>,
    pub(super) report: &'a mut Report,
}

impl Site<'_> {
    fn split(&mut self) -> (Prober<'_>, &[Stack], &Window) {
        (
            Prober { env: self.env, links: &mut self.forks.links, steps: self.steps, probe: self.probe },
            self.stacks,
            self.window,
        )
    }
}
