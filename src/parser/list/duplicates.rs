//! Spares the list the work of stacks that cannot win.
//!
//! With the default merge, and no guards or preferences, a stack that comes to the same states as an earlier one on the
//! same token is a *duplicate*: all that it leads to will be merged away, so its nodes only have to be counted. On a sum
//! of n operands, all but one step in n is of this kind.

use crate::grammar::Nonterminal;
use crate::parser::host::{Env, Settings};
use crate::parser::order::FEW_STACKS;
use crate::parser::pass::{Pass, Stack};
use crate::parser::stack::{At, Cell, Links, StackId, Word};
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::support::stress::threshold;
use crate::tables::How;

/// How far the work on a token has got.
#[derive(Clone, Copy)]
struct Progress {
    shifted: usize,
    nodes: usize,
}

#[derive(Default)]
pub(super) struct Duplicates {
    is_active: bool,
    /// The stacks that have had their turn on this token.
    done: Map<StackId, ()>,
    /// For each reduction in a run, by what it uncovered and made: the run, and the progress after it.
    passed: Map<(At, Nonterminal), (usize, Progress)>,
    /// For each run: the progress at its end, and the top that it ended with.
    runs: Vec<(Progress, At)>,
}

impl Duplicates {
    /// Starts a token. Looking for duplicates only pays among many stacks.
    pub(super) fn begin(&mut self, env: &Env, stacks: usize) {
        if self.is_active {
            self.done.clear();
            self.passed.clear();
            self.runs.clear();
        }
        let Settings { merging, guarded, prefers, .. } = env.settings;
        self.is_active = stacks > threshold(FEW_STACKS, 1) && !merging && !guarded && !prefers;
    }

    /// Notes that the stack at `top` has its turn.
    #[inline(always)]
    pub(super) fn note(&mut self, links: &mut Links, top: At) -> Result<(), NoMemory> {
        if self.is_active {
            put(&mut self.done, links.id(top)?, ())?;
        }
        Ok(())
    }

    pub(super) fn includes(&self, links: &mut Links, top: At) -> Result<bool, NoMemory> {
        Ok(self.is_active && self.done.contains_key(&links.id(top)?))
    }

    /// Takes a duplicate through a run of turns that both shift and make a node, and returns its top at the first
    /// turn of another kind. Where it meets an earlier run, it repeats that one's results.
    #[inline(never)]
    pub(super) fn run(&mut self, pass: &mut Pass, mut stack: Stack) -> Result<At, NoMemory> {
        let Env { tables, store, .. } = *pass.env;
        let Pass { links, table, token, outcome, .. } = pass;
        let shifted = &mut outcome.shifted;
        let mut actions = table.at(tables, links.word(stack.top), token.lookahead())?;
        while let (Some(target), Some(plan)) = (actions.shift(), actions.only_rule().map(|rule| tables.plan(rule)))
            && plan.how == How::Node
        {
            shifted.try_push(Stack { top: links.shift(stack.top, token, target)?, ..stack })?;
            let is_raw = |at: u32| links.word_below(stack.top, plan.len - 1 - at).has(Word::RAW);
            store.skip(tables.plans.leaves(plan).filter(|&at| is_raw(at)).count() + 1);
            let under = links.below(stack.top, plan.len);
            if let Some(&(run, from)) = self.passed.get(&(under, plan.lhs)) {
                let (to, last) = self.runs[run];
                shifted.try_reserve(to.shifted - from.shifted)?;
                shifted.extend_from_within(from.shifted..to.shifted);
                store.skip(to.nodes - from.nodes);
                stack.top = last;
                break;
            }
            // Where runs do meet, they pass no more places than the stacks that had their turn did.
            if self.passed.len() < self.done.len() {
                let progress = Progress { shifted: shifted.len(), nodes: store.count() };
                put(&mut self.passed, (under, plan.lhs), (self.runs.len(), progress))?;
            }
            actions = *table.after(tables, links.word(under), plan.lhs, token.lookahead())?;
            stack.top = links.push(under, Cell::placeholder(actions.word))?;
        }
        self.runs.try_push((Progress { shifted: shifted.len(), nodes: store.count() }, stack.top))?;
        Ok(stack.top)
    }
}
