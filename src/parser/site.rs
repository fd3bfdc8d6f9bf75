//! The parts of the engine that work on real stacks, for recovery and for reading a text exactly.

use super::forks::Forks;
use super::host::Env;
use super::input::Window;
use super::pass::Stack;
use super::probe::{Probe, Prober};
use super::report::Report;
use super::single::Single;
use crate::lexer::Cursor;
use crate::support::memory::{Grow, Map, NoMemory};

/// In recovery, the stacks in `forks` are as they were before the token that does not fit, which is the window's next.
pub(crate) struct Site<'a> {
    pub(super) env: &'a Env<'a>,
    pub(super) forks: &'a mut Forks,
    pub(super) single: &'a mut Single,
    pub(super) window: &'a mut Window,
    pub(super) probe: &'a mut Probe,
    pub(super) report: &'a mut Report,
    pub(super) branches: &'a mut Branches,
}

impl Site<'_> {
    pub(super) fn prober(&mut self) -> Prober<'_> {
        self.split().0
    }

    /// A prober, and the parse's own stacks.
    pub(super) fn split(&mut self) -> (Prober<'_>, &[Stack]) {
        let Forks { links, stacks, .. } = self.forks;
        (Prober { env: self.env, links, table: &mut self.single.table, probe: self.probe }, stacks)
    }
}

/// What reading a text of edition 2 needs, other than the lexer.
#[derive(Default)]
pub(super) struct Branches {
    /// The stacks that read next.
    pub(super) stacks: Vec<Stack>,
    /// Those of other readings, each with where it is and where its stretch ends.
    pub(super) waiting: Vec<(Cursor, u32, Stack)>,
    /// The cursors that recovery has met at this error, by number and the other way round.
    pub(super) cursors: Vec<Cursor>,
    pub(super) numbers: Map<Cursor, u32>,
}

impl Branches {
    pub(super) fn set_stacks(&mut self, stacks: &[Stack]) -> Result<(), NoMemory> {
        self.stacks.clear();
        self.stacks.try_extend(stacks.iter().copied())
    }
}
