//! Tells a program, between two tokens, which tokens can come next.
//!
//! Asking must change nothing, not even the count of steps. So this has a probe of its own, and in the middle of a fork it
//! follows the recogniser's log on states alone.

use super::actions::ActionTable;
use super::host::Env;
use super::pass::Stack;
use super::probe::{Probe, Prober};
use super::recogniser::Recogniser;
use super::stack::{Array, At, Links};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::Grow;

#[derive(Default)]
pub(super) struct Expected {
    probe: Probe,
    /// How many entries of the log `tops` have been taken through, so that asking at every token follows each one once.
    followed: Option<usize>,
    tops: Vec<At>,
    stacks: Vec<Stack>,
    found: Vec<Terminal>,
}

impl Expected {
    pub(super) fn reset(&mut self) {
        self.probe.reset();
    }

    /// Must be called at each fork.
    pub(super) fn forget_stacks(&mut self) {
        self.followed = None;
    }

    /// While the array has the stack, or the recogniser has those of a fork from it. The links are then free for this.
    pub(super) fn of_array(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        links: &mut Links,
        array: &mut Array,
        recogniser: Option<&Recogniser>,
    ) -> Result<&[Terminal], Fault> {
        let followed = self.followed.take().filter(|_| recogniser.is_some());
        if followed.is_none() {
            self.tops.clear();
            self.tops.try_push(links.mirror(array)?)?;
        }
        if let Some(recogniser) = recogniser {
            self.followed = Some(recogniser.follow(env.tables, followed.unwrap_or(0), links, &mut self.tops)?);
        }
        self.stacks.clear();
        self.stacks.try_extend(self.tops.iter().map(|&top| Stack::new(top, 0)))?;
        Prober { env, links, table, probe: &mut self.probe }.expected(&self.stacks, &mut self.found)?;
        Ok(&self.found)
    }

    pub(super) fn of_stacks(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        links: &mut Links,
        stacks: &[Stack],
    ) -> Result<&[Terminal], Fault> {
        Prober { env, links, table, probe: &mut self.probe }.expected(stacks, &mut self.found)?;
        Ok(&self.found)
    }
}
