//! The parts of the engine that recovery works on.

use crate::parser::forks::Forks;
use crate::parser::host::Env;
use crate::parser::input::Window;
use crate::parser::pass::Stack;
use crate::parser::probe::{Probe, Prober};
use crate::parser::report::Report;
use crate::parser::single::Single;

/// The stacks in `forks` are as they were before the token that does not fit, which is the window's next.
pub(crate) struct Site<'a> {
    pub(crate) env: &'a Env<'a>,
    pub(crate) forks: &'a mut Forks,
    pub(crate) single: &'a mut Single,
    pub(crate) window: &'a mut Window,
    pub(crate) probe: &'a mut Probe,
    pub(crate) report: &'a mut Report,
}

impl Site<'_> {
    pub(super) fn split(&mut self) -> (Prober<'_>, &[Stack], &Window) {
        let Forks { links, stacks, .. } = self.forks;
        (Prober { env: self.env, links, table: &mut self.single.table, probe: self.probe }, stacks, self.window)
    }
}
