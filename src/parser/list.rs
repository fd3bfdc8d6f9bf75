//! Tier 2: takes a list of stacks over one token.
//!
//! The order is part of the classic interface, since it decides the numbers of nodes, the order of callbacks and which
//! reading the default merge keeps. A stack shifts first, and then makes each of its reductions in rule order; the
//! results go on last to first, depth first.

use super::cell::{Cell, Token};
use super::doomed::Doomed;
use super::host::Env;
use super::links::{At, Links};
use super::steps::{Kind, Steps};
use super::values::Scratch;
use crate::error::Fault;
use crate::grammar::Nonterminal;
use crate::support::memory::Grow;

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

/// What taking stacks over one token works with.
pub(super) struct Pass<'a> {
    pub(super) env: &'a Env<'a>,
    pub(super) links: &'a mut Links,
    pub(super) steps: &'a mut Steps,
    pub(super) token: &'a Token,
    pub(super) outcome: &'a mut Outcome,
}

#[derive(Default)]
pub(super) struct List {
    /// Forks that wait their turn, each with whether it is doomed.
    todo: Vec<(Stack, bool)>,
    pub(super) doomed: Doomed,
    pub(super) has_asked: bool,
    popped: Vec<Cell>,
    scratch: Scratch,
}

impl List {
    /// Runs `stack` and its forks until each has shifted the token or cannot go on, and adds them to the outcome.
    /// Returns false, with its work half done, if that takes the graph or more than `forks` forks.
    pub(super) fn advance(&mut self, pass: &mut Pass, stack: Stack, forks: &mut usize) -> Result<bool, Fault> {
        let Pass { env, links, steps, token, outcome } = pass;
        if links[stack.top].tangled {
            return Ok(false);
        }
        let tables = env.tables;
        self.todo.clear();
        self.todo.try_push((Stack::new(stack.top, stack.ambiguity), false))?;
        while let Some((mut stack, doomed)) = self.todo.pop() {
            let before = outcome.shifted.len();
            if doomed {
                stack.top = self.doomed.run(env, (links, steps), stack, token, &mut outcome.shifted)?;
            } else {
                self.doomed.note(links, stack.top)?;
            }
            let step = steps.on(tables, links, stack.top, token)?;
            env.meter.spend(1 + outcome.shifted.len() - before)?;
            // Each action of a choice counts as a fork. A step of a doomed run is a choice of two.
            let actions =
                (0..).map_while(|index| steps.rule(&step, index)).count() + usize::from(step.shift().is_some());
            match forks.checked_sub(2 * (outcome.shifted.len() - before) + if actions > 1 { actions } else { 0 }) {
                Some(left) if step.kind != Kind::Endless => *forks = left,
                _ => return Ok(false),
            }
            if let Some(target) = step.shift() {
                let top = links.push(stack.top, Cell::shifted(token, target))?;
                outcome.shifted.try_push(Stack { top, ..stack })?;
            } else if step.kind == Kind::Stuck {
                outcome.stuck.try_push(stack)?;
            }
            let mut index = 0;
            while let Some(plan) = steps.rule(&step, index).map(|rule| tables.plan(rule)) {
                index += 1;
                self.has_asked |= env.settings.guarded && plan.guard.is_some();
                if !env.allows(plan, token) {
                    continue;
                }
                self.popped.try_resize(self.popped.len().max(plan.len as usize), Cell::default())?;
                let (popped, mut under) = (&mut self.popped[..plan.len as usize], stack.top);
                for cell in popped.iter_mut().rev() {
                    (*cell, under) = (links[under].cell, links[under].parent);
                }
                let value = env.translate(plan, popped, token, &mut self.scratch)?.to_bits();
                let start = popped.first().map_or(token.start, |first| first.start);
                let state = steps.find(tables, links[under].cell.word, plan.lhs, token.terminal)?.state;
                let top = links.push(under, Cell { value, word: state.into(), start })?;
                let reduced = if stack.reduced == Nonterminal::ROOT { plan.lhs } else { stack.reduced };
                let doomed = doomed || self.doomed.includes(links, top)?;
                self.todo.try_push((Stack { top, reduced, ..stack }, doomed))?;
            }
        }
        Ok(true)
    }
}
