//! Tells a program, between two tokens, which tokens can come next.
//!
//! Asking must change nothing, not even the count of steps. So this has a probe of its own, and does not have the
//! recogniser's log built, which would call the program's allocator. It follows the log on states alone instead.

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

    /// Must be called when the log loses entries.
    pub(super) fn forget_stacks(&mut self) {
        self.followed = None;
    }

    /// While the recogniser has the stacks. The links are then free for this.
    pub(super) fn of_log(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        links: &mut Links,
        array: &mut Array,
        recogniser: &Recogniser,
    ) -> Result<&[Terminal], Fault> {
        let followed = self.followed.take();
        if followed.is_none() {
            self.tops.clear();
            self.tops.try_push(links.mirror(array)?)?;
        }
        self.followed = Some(recogniser.follow(followed.unwrap_or(0), links, &mut self.tops)?);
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
