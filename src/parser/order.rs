//! The order in which a stack and its forks take one token.
//!
//! The classic interface promises this order, since it decides the numbers of nodes, the order of guard calls, and
//! which reading the default merge keeps. The list runs this code on real stacks, and the recogniser
//! runs it on outlines of stacks when it learns an edge, so the two cannot disagree. Both take their stacks last first.

use super::actions::{ActionTable, Actions, Kind};
use super::stack::Word;
use crate::error::Fault;
use crate::grammar::Rule;
use crate::support::memory::Grow;

/// Up to this many stacks are merged in the order of the stacks that are kept, and more in the order of those that
/// are dropped. The original does so, and the difference shows in the order of merge calls.
pub(super) const FEW_STACKS: usize = 10;

/// Why some stacks did not get over a token.
pub(crate) enum Halt {
    /// It is too much for this tier: the recogniser leaves it to the list, and the list to the graph.
    NeedsNextTier,
    /// Only the recogniser has these two. Its stacks lack their lower cells, and it does not call guards while it learns.
    NeedsFrame,
    NeedsAnswer(Rule),
    Fault(Fault),
}

impl<T: Into<Fault>> From<T> for Halt {
    fn from(fault: T) -> Self {
        Halt::Fault(fault.into())
    }
}

/// What the actions do to one kind of stack. A stack is a value: an action makes a new one, and leaves the old one
/// for the next action.
pub(crate) trait Stacks {
    type Stack: Copy;

    fn table(&self) -> &ActionTable;
    /// Scratch space for the forks that wait their turn.
    fn todo(&mut self) -> &mut Vec<Self::Stack>;
    /// Returns the stack's actions, which must be decided.
    fn begin_turn(&mut self, stack: &mut Self::Stack, forks: &mut usize) -> Result<Actions, Halt>;
    fn shift(&mut self, stack: Self::Stack, target: Word) -> Result<(), Halt>;
    fn stuck(&mut self, _: Self::Stack) -> Result<(), Halt> {
        Ok(())
    }
    /// Asks the rule's guard, if it has one.
    fn allows(&mut self, rule: Rule) -> Result<bool, Halt>;
    fn reduce(&mut self, stack: Self::Stack, rule: Rule) -> Result<Self::Stack, Halt>;
}

/// Runs the `first` stack and its forks until each has shifted the token or cannot go on.
///
/// A stack shifts first, and then makes each of its reductions in rule order. The results go on last to first, depth
/// first. Each action of a choice uses up one of `forks`.
#[inline(always)]
pub(super) fn advance<S: Stacks>(stacks: &mut S, first: S::Stack, forks: &mut usize) -> Result<(), Halt> {
    stacks.todo().clear();
    let mut next = Some(first);
    while let Some(mut stack) = next {
        let actions = stacks.begin_turn(&mut stack, forks)?;
        if actions.kind == Kind::Endless {
            return Err(Halt::NeedsNextTier);
        }
        let rules = stacks.table().rule_count(&actions);
        match rules + usize::from(actions.shift().is_some()) {
            0 => stacks.stuck(stack)?,
            1 => {}
            count => *forks = forks.checked_sub(count).ok_or(Halt::NeedsNextTier)?,
        }
        if let Some(target) = actions.shift() {
            stacks.shift(stack, target)?;
        }
        for index in 0..rules {
            let rule = stacks.table().rule(&actions, index);
            if stacks.allows(rule)? {
                let reduced = stacks.reduce(stack, rule)?;
                stacks.todo().try_push(reduced)?;
            }
        }
        next = stacks.todo().pop();
    }
    Ok(())
}
