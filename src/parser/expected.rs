//! Tells a program, between two tokens, which tokens can come next.
//!
//! Asking must change nothing, not even the count of steps. So this has a probe of its own, and in the middle of a fork it
//! follows the recogniser's log on states alone.

use super::pass::Stack;
use super::probe::Probe;
use super::recogniser::Recogniser;
use super::stack::{Array, Links};
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::Tables;

#[derive(Default)]
pub(crate) struct Expected {
    pub(super) probe: Probe,
    pub(super) found: Vec<Terminal>,
    /// How many entries of the log the stacks have been taken through, so that asking at every token follows each one
    /// once. It must be `None` at the start of a fork.
    pub(super) followed: Option<usize>,
}

impl Expected {
    /// Sets `stacks` to the one in the array, or to those that the `recogniser` has since a fork from it. The links and the
    /// stacks are free for this, as neither the list nor the graph is running.
    pub(super) fn find_stacks(
        &mut self,
        tables: &Tables,
        links: &mut Links,
        stacks: &mut Vec<Stack>,
        array: &mut Array,
        recogniser: Option<&Recogniser>,
    ) -> Result<(), NoMemory> {
        let followed = self.followed.take().filter(|_| recogniser.is_some());
        if followed.is_none() {
            stacks.clear();
            stacks.try_push(Stack::new(links.mirror(array)?, 0))?;
        }
        if let Some(recogniser) = recogniser {
            self.followed = Some(recogniser.follow(tables, followed.unwrap_or(0), links, stacks)?);
        }
        Ok(())
    }
}
