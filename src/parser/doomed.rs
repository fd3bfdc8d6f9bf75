//! Spares the list the work of stacks that cannot win.
//!
//! With the default merge and no guards, a stack that comes to the same states as an earlier one on the same token is
//! *doomed*: all that it leads to will be merged away. Its nodes only have to be counted. On a sum of n operands, all
//! but one step in n is of this kind.

use super::cell::{Cell, Token};
use super::host::Env;
use super::links::{At, Links};
use super::list::Stack;
use super::steps::{Kind, Steps};
use crate::grammar::Nonterminal;
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::tables::How;

#[derive(Default)]
pub(super) struct Doomed {
    active: bool,
    /// The hashes of the stacks that have had their turn on this token.
    done: Map<u64, ()>,
    /// For each reduction in a run, by what it uncovered and made: the run, and how many stacks had shifted by then.
    passed: Map<(At, Nonterminal), (usize, usize)>,
    /// For each run: how many stacks had shifted when it ended, and the top that it ended with.
    runs: Vec<(usize, At)>,
}

impl Doomed {
    /// Starts a token. No stack counts as doomed unless `active`.
    pub(super) fn begin(&mut self, active: bool) {
        if std::mem::replace(&mut self.active, active) {
            self.done.clear();
            self.passed.clear();
            self.runs.clear();
        }
    }

    /// Notes that the stack with this hash has its turn.
    pub(super) fn note(&mut self, hash: u64) -> Result<(), NoMemory> {
        if self.active { put(&mut self.done, hash, ()).map(drop) } else { Ok(()) }
    }

    pub(super) fn includes(&self, hash: u64) -> bool {
        self.active && self.done.contains_key(&hash)
    }

    /// Takes a doomed stack through a run of steps that both shift and make a node of nonterminals, and returns its top
    /// at the first step of another kind. Where it meets an earlier run, it repeats that one's results.
    #[inline(never)]
    pub(super) fn run(
        &mut self,
        env: &Env,
        (links, steps): (&mut Links, &mut Steps),
        stack: Stack,
        token: &Token,
        shifted: &mut Vec<Stack>,
    ) -> Result<At, NoMemory> {
        let (tables, before, mut top) = (env.tables, shifted.len(), stack.top);
        let mut step = steps.at(tables, links.state(top).into(), token.terminal)?;
        while step.kind == Kind::Both && step.reduction.how == How::Node && !tables.plan(step.reduction.rule).has_tokens
        {
            shifted.try_push(Stack { top: links.push(top, Cell::shifted(token, step.target))?, ..stack })?;
            let under = (0..step.reduction.len).fold(top, |at, _| links[at].parent);
            if let Some((run, from)) = put(&mut self.passed, (under, step.lhs()), (self.runs.len(), shifted.len()))? {
                let (to, last) = self.runs[run];
                shifted.try_reserve(to - from)?;
                shifted.extend_from_within(from..to);
                top = last;
                break;
            }
            step = steps.after(tables, links[under].cell.word, step.lhs(), token.terminal)?;
            top =
                links.push(under, Cell { value: env.store.stand_in().to_bits(), word: step.state.into(), start: 0 })?;
        }
        // Each step shifted once and made one node.
        env.store.skip(shifted.len() - before);
        self.runs.try_push((shifted.len(), top))?;
        Ok(top)
    }
}
