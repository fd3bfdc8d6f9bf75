//! Asks the program's guards, each once.
//!
//! When one tier hands over to the next, that one goes back some way, and comes to the same guards in the same order. The
//! program must not be asked twice, and its answers may by then be others. So they are recorded, and played back.

use super::host::Env;
use super::input::Token;
use crate::grammar::Rule;
use crate::support::memory::{Grow, NoMemory};

#[derive(Default)]
pub(crate) struct Guards {
    /// The answers since the point that a tier may go back to.
    pub(super) given: Vec<bool>,
    /// Those to give again, last first.
    to_replay: Vec<bool>,
}

impl Guards {
    pub(super) fn clear(&mut self) {
        self.given.clear();
        self.to_replay.clear();
    }

    /// Whether `rule` may be reduced before the token `next`.
    #[inline(always)]
    pub(super) fn allow(&mut self, env: &Env, rule: Rule, next: &Token) -> Result<bool, NoMemory> {
        let Some(guard) = env.guard_of(rule) else { return Ok(true) };
        let answer = self.to_replay.pop().unwrap_or_else(|| env.host.allows(guard, next.previous_end as usize));
        self.given.try_push(answer)?;
        Ok(answer)
    }

    /// Goes back to when only `count` answers had been given.
    pub(super) fn rewind(&mut self, count: usize) -> Result<(), NoMemory> {
        self.to_replay.try_extend(self.given.drain(count..).rev())
    }
}
