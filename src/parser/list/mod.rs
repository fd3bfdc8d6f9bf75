//! Tier 3: a list of real stacks, which share their cells.
//!
//! This is the plain form of the classic algorithm, and defines what the recogniser must do. It takes the tokens that
//! the recogniser hands over, and all those of error recovery.

mod duplicates;
mod merge;

pub(super) use merge::{Entry, Merger};

use super::actions::{ActionTable, Actions};
use super::ambiguities::Reduced;
use super::build::Reducer;
use super::order::{self, Halt, Stacks};
use super::pass::{Pass, Stack};
use super::stack::{Cell, Word};
use crate::grammar::{Nonterminal, Rule};
use crate::support::memory::Grow;
use crate::tables::How;
use duplicates::Duplicates;

#[derive(Clone, Copy)]
struct Fork {
    stack: Stack,
    is_duplicate: bool,
}

#[derive(Default)]
pub(super) struct List {
    todo: Vec<Fork>,
    duplicates: Duplicates,
    popped: Vec<Cell>,
    reducer: Reducer,
}

impl List {
    /// Takes `stacks` over the token, with at most `forks` forks, and adds what becomes of them to the outcome.
    pub(super) fn advance(
        &mut self,
        pass: &mut Pass,
        stacks: impl Iterator<Item = Stack>,
        forks: &mut usize,
    ) -> Result<(), Halt> {
        pass.table.trim()?;
        self.duplicates.begin(pass.env, stacks.size_hint().0);
        for Stack { top, ambiguity, .. } in stacks {
            if pass.links[top].has_many_paths {
                return Err(Halt::NeedsNextTier);
            }
            let first = Fork { stack: Stack::new(top, ambiguity), is_duplicate: false };
            order::advance(&mut RealStacks { pass, list: self }, first, forks)?;
        }
        Ok(())
    }
}

struct RealStacks<'a, 'b> {
    pass: &'a mut Pass<'b>,
    list: &'a mut List,
}

impl Stacks for RealStacks<'_, '_> {
    type Stack = Fork;

    fn table(&self) -> &ActionTable {
        self.pass.table
    }

    fn todo(&mut self) -> &mut Vec<Fork> {
        &mut self.list.todo
    }

    #[inline(always)]
    fn begin_turn(&mut self, fork: &mut Fork, forks: &mut usize) -> Result<Actions, Halt> {
        if fork.is_duplicate {
            // Each turn that it runs through is a step, and a choice of two.
            let before = self.pass.outcome.shifted.len();
            fork.stack.top = self.list.duplicates.run(self.pass, fork.stack)?;
            let turns = self.pass.outcome.shifted.len() - before;
            self.pass.env.meter.spend(turns)?;
            *forks = forks.checked_sub(2 * turns).ok_or(Halt::NeedsNextTier)?;
        } else {
            self.list.duplicates.note(self.pass.links, fork.stack.top)?;
        }
        let Pass { env, links, table, token, .. } = &mut *self.pass;
        env.meter.spend(1)?;
        Ok(table.on(env.tables, links, fork.stack.top, token)?)
    }

    #[inline(always)]
    fn shift(&mut self, Fork { stack, .. }: Fork, target: Word) -> Result<(), Halt> {
        let top = self.pass.links.shift(stack.top, self.pass.token, target)?;
        Ok(self.pass.outcome.shifted.try_push(Stack { top, ..stack })?)
    }

    fn stuck(&mut self, fork: Fork) -> Result<(), Halt> {
        Ok(self.pass.outcome.stuck.try_push(fork.stack)?)
    }

    #[inline(always)]
    fn allows(&mut self, rule: Rule) -> Result<bool, Halt> {
        Ok(self.pass.guards.allow(self.pass.env, rule, self.pass.token)?)
    }

    #[inline(always)]
    fn reduce(&mut self, Fork { stack, is_duplicate }: Fork, rule: Rule) -> Result<Fork, Halt> {
        let Pass { env, links, table, token, ambiguities, .. } = &mut *self.pass;
        let plan = env.tables.plan(rule);
        if self.list.popped.len() < plan.len as usize {
            self.list.popped.try_resize(plan.len as usize, Cell::placeholder(Word::default()))?;
        }
        let popped = &mut self.list.popped[..plan.len as usize];
        let mut under = stack.top;
        for cell in popped.iter_mut().rev() {
            *cell = links[under].cell;
            under = links[under].parent;
        }
        let word = table.after(env.tables, links.word(under), plan.lhs, token.lookahead())?.word;
        let node = self.list.reducer.value(env, rule, popped, token)?;
        let top = links.push(under, Cell::reduced(popped, token).with_node(node, word))?;
        if env.settings.prefers {
            let score = links.scores(stack.top).take(plan.len as usize).fold(env.preference(rule), i64::saturating_add);
            links.set_score(top, score);
        }
        if ambiguities.is_on {
            let (is_append, end) = (plan.how == How::Append, token.previous_end);
            ambiguities.note_reduction(Reduced { made: top, from: stack.top, is_append, end })?;
        }
        let reduced = if stack.reduced == Nonterminal::ROOT { plan.lhs } else { stack.reduced };
        let has_met = !is_duplicate && self.list.duplicates.includes(links, top)?;
        if has_met && ambiguities.is_on {
            let first = if plan.how == How::Append { stack.top } else { top };
            ambiguities.note(links[first].cell.range[0], token.previous_end)?;
        }
        let is_duplicate = is_duplicate || has_met;
        Ok(Fork { stack: Stack { top, reduced, ..stack }, is_duplicate })
    }
}
