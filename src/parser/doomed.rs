//! Spares the list the work of stacks that cannot win.
//!
//! With the default merge and no guards, a stack that comes to the same states as an earlier one on the same token is
//! *doomed*: all that it leads to will be merged away. Its nodes only have to be counted. On a sum of n operands, all
//! but one step in n is of this kind.

use super::cell::{Cell, Token, Word};
use super::host::Env;
use super::links::{At, Links, StackId};
use super::list::Stack;
use super::steps::{Kind, Steps};
use crate::grammar::Nonterminal;
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::tables::How;
use crate::tree::stand_in;

#[derive(Default)]
pub(super) struct Doomed {
    active: bool,
    /// The stacks that have had their turn on this token.
    done: Map<StackId, ()>,
    /// For each reduction in a run, by what it uncovered and made: the run, and how far things had got after it.
    passed: Map<(At, Nonterminal), (usize, Progress)>,
    /// For each run: how far things had got when it ended, and the top that it ended with.
    runs: Vec<(Progress, At)>,
}

/// How many stacks have shifted, and how many nodes have been numbered.
type Progress = (usize, usize);

impl Doomed {
    /// Starts a token. No stack counts as doomed unless `active`.
    pub(super) fn begin(&mut self, active: bool) {
        if std::mem::replace(&mut self.active, active) {
            self.done.clear();
            self.passed.clear();
            self.runs.clear();
        }
    }

    /// Notes that the stack at `top` has its turn.
    #[inline(always)]
    pub(super) fn note(&mut self, links: &mut Links, top: At) -> Result<(), NoMemory> {
        if self.active {
            put(&mut self.done, links.id(top)?, ())?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn includes(&self, links: &mut Links, top: At) -> Result<bool, NoMemory> {
        Ok(self.active && self.done.contains_key(&links.id(top)?))
    }

    /// Takes a doomed stack through a run of steps that both shift and make a node, and returns its top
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
        let (tables, store, mut top) = (env.tables, env.store, stack.top);
        let mut step = steps.at(tables, links.state(top).into(), token.terminal)?;
        while step.kind == Kind::Both && step.due.reduction.how == How::Node {
            shifted.try_push(Stack { top: links.push(top, Cell::shifted(token, step.target))?, ..stack })?;
            let (picks, mut under) = (tables.grammar.picks(step.due.reduction.rule), top);
            for at in (0..u32::from(step.due.reduction.len)).rev() {
                store.skip((links[under].cell.word.has(Word::RAW) && picks.contains(&Some(at))).into());
                under = links[under].parent;
            }
            store.skip(1);
            if let Some(&(run, from)) = self.passed.get(&(under, step.lhs())) {
                let (to, last) = self.runs[run];
                shifted.try_reserve(to.0 - from.0)?;
                shifted.extend_from_within(from.0..to.0);
                store.skip(to.1 - from.1);
                top = last;
                break;
            }
            // Where runs do meet, they pass no more places than the stacks that had their turn did.
            if self.passed.len() < self.done.len() {
                put(&mut self.passed, (under, step.lhs()), (self.runs.len(), (shifted.len(), store.count())))?;
            }
            step = steps.after(tables, links[under].cell.word, step.lhs(), token.terminal)?;
            top = links.push(under, Cell { value: stand_in().to_bits(), word: step.state.into(), start: 0 })?;
        }
        self.runs.try_push(((shifted.len(), store.count()), top))?;
        Ok(top)
    }
}
