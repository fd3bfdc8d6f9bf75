//! Tier 2: takes a list of stacks over one token.
//!
//! The order is part of the classic interface, since it decides the numbers of nodes, the order of callbacks and which
//! reading the default merge keeps. A stack shifts first, and then makes each of its reductions in rule order; the
//! results go on last to first, depth first.

use super::cell::{Cell, Token};
use super::host::Env;
use super::links::{At, Links};
use super::steps::{Step, Steps};
use crate::error::Fault;
use crate::grammar::Nonterminal;
use crate::support::memory::Grow;
use crate::tree::Node;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stack {
    pub(super) top: At,
    /// The first nonterminal that it reduced to on the last token, or `$S`. Recovery names it in its report.
    pub(super) reduced: Nonterminal,
    /// 1 if it has been merged with another stack, 2 if they differed in several cells.
    pub(super) ambiguity: u8,
}

impl Stack {
    pub(super) fn new(top: At, ambiguity: u8) -> Self {
        Stack { top, reduced: Nonterminal::ROOT, ambiguity }
    }
}

/// Where stacks end up after a token.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) shifted: Vec<Stack>,
    /// Those that had no action, as far as they got. A stack that a guard ended is in neither list.
    pub(super) stuck: Vec<Stack>,
}

impl Outcome {
    pub(super) fn clear(&mut self) {
        self.shifted.clear();
        self.stuck.clear();
    }
}

#[derive(Default)]
pub(super) struct List {
    todo: Vec<(Stack, Step)>,
    popped: Vec<Cell>,
    children: Vec<Node>,
}

impl List {
    /// Runs `stack` and its forks until each has shifted `token` or cannot go on, and adds them to `outcome`.
    pub(super) fn advance(
        &mut self,
        env: &Env,
        (links, steps): (&mut Links, &mut Steps),
        stack: Stack,
        token: &Token,
        outcome: &mut Outcome,
    ) -> Result<(), Fault> {
        let tables = env.tables;
        self.todo.clear();
        let first = steps.at(tables, links.state(stack.top).into(), token.terminal)?;
        let mut next = Some((Stack::new(stack.top, stack.ambiguity), first));
        while let Some((stack, step)) = next.take().or_else(|| self.todo.pop()) {
            match step.shift() {
                Some(target) => {
                    let top = links.push(stack.top, Cell::shifted(token, target))?;
                    outcome.shifted.try_push(Stack { top, ..stack })?;
                }
                None if steps.rule(&step, 0).is_none() => outcome.stuck.try_push(stack)?,
                None => {}
            }
            let mut index = 0;
            while let Some(plan) = steps.rule(&step, index).map(|rule| tables.plan(rule)) {
                index += 1;
                if !env.allows(plan) {
                    continue;
                }
                self.popped.try_resize(self.popped.len().max(plan.len as usize), Cell::default())?;
                let (popped, mut under) = (&mut self.popped[..plan.len as usize], stack.top);
                for cell in popped.iter_mut().rev() {
                    (*cell, under) = (links[under].cell, links[under].parent);
                }
                let value = env.translate(plan, popped, &mut self.children)?.to_bits();
                let start = popped.first().map_or(token.start, |first| first.start);
                let after = steps.after(tables, links[under].cell.word, plan.lhs, token.terminal)?;
                let top = links.push(under, Cell { value, word: after.state.into(), start })?;
                let reduced = if stack.reduced == Nonterminal::ROOT { plan.lhs } else { stack.reduced };
                if let Some(earlier) = next.replace((Stack { top, reduced, ..stack }, after)) {
                    self.todo.try_push(earlier)?;
                }
            }
        }
        Ok(())
    }
}
