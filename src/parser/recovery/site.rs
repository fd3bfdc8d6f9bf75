//! The parts of the engine that recovery works on.

use crate::parser::forks::Forks;
use crate::parser::host::Env;
use crate::parser::input::Window;
use crate::parser::pass::Stack;
use crate::parser::probe::{Probe, Prober};
use crate::parser::single::Single;

/// The stacks in `forks` are as they were before the token that does not fit, which is the window's next.
pub(in crate::parser) struct Site<'a> {
    pub(in crate::parser) env: &'a Env<'a>,
    pub(in crate::parser) forks: &'a mut Forks,
    pub(in crate::parser) single: &'a mut Single,
    pub(in crate::parser) window: &'a mut Window,
    pub(in crate::parser) probe: &'a mut Probe,
}

impl Site<'_> {
    pub(super) fn split(&mut self) -> (Prober<'_>, &[Stack], &Window) {
        let Forks { links, stacks, .. } = self.forks;
        (Prober { env: self.env, links, table: &mut self.single.table, probe: self.probe }, stacks, self.window)
    }
}
