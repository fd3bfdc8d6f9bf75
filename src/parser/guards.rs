//! Asks the program's guards, each once for a stack and a token.
//!
//! When one tier hands over to the next, that one goes back some way, and comes to the same guards again. The program
//! must not be asked twice, and its answers may by then be others. So they are recorded, and played back.

use super::host::Env;
use super::input::{Position, Token};
use crate::grammar::Rule;
use crate::support::memory::{Grow, NoMemory};

#[derive(Clone, Copy)]
pub(super) struct Answer {
    position: Position,
    rule: Rule,
    allows: bool,
}

#[derive(Default)]
pub(crate) struct Guards {
    /// The answers since the point that a tier may go back to.
    pub(super) given: Vec<Answer>,
    /// Those to give again, last first.
    pub(super) to_replay: Vec<Answer>,
}

impl Guards {
    /// Whether `rule` may be reduced before the token `next`.
    #[inline(always)]
    pub(super) fn allow(&mut self, env: &Env, rule: Rule, next: &Token) -> Result<bool, NoMemory> {
        let Some(guard) = env.guard_of(rule) else { return Ok(true) };
        // The recogniser and the list ask in the order of the record. The graph has an order of its own, and as it shares
        // the work of stacks, it may leave answers over.
        while self.to_replay.pop_if(|answer| next.position.since(answer.position) > 0).is_some() {}
        let mut on_this_token = self.to_replay.iter().rev().take_while(|answer| answer.position == next.position);
        let allows = match on_this_token.position(|answer| answer.rule == rule) {
            Some(depth) => self.to_replay.remove(self.to_replay.len() - 1 - depth).allows,
            None => env.host.allows(guard, next.previous_end as usize),
        };
        self.given.try_push(Answer { position: next.position, rule, allows })?;
        Ok(allows)
    }

    /// Goes back to when only `count` answers had been given.
    pub(super) fn rewind(&mut self, count: usize) -> Result<(), NoMemory> {
        self.to_replay.try_extend(self.given.drain(count..).rev())
    }
}
