//! What the recogniser tells a builder: the steps of the stack that won.

use super::stack::Word;
use crate::grammar::Rule;

/// What a step does to the cells on top of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Change {
    Nothing,
    /// Gives a leaf to the token at this depth, which is raw and was not inserted. A reduction is about to pick it.
    Leaf {
        depth: u16,
    },
    /// Replaces the rule's right side by its value. If that is a leaf, the token is raw and was not inserted. If it
    /// is a node with children, those that are tokens have had their `Leaf` steps.
    Reduce(Rule),
}

/// A change, and then perhaps the shift of the next token. Most tokens take one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub(super) change: Change,
    /// The new word of the cell that was changed.
    pub(super) word: Word,
    /// The word of the token's cell, if the step shifts it.
    pub(super) shift: Option<Word>,
    /// How many nodes the stacks that lost would have made before and after the change. The classic interface promises
    /// the number of each node, and those count.
    pub(super) lost_before: u16,
    pub(super) lost_after: u16,
}

/// An input has few different steps, so they are numbered, and a builder can prepare each one once.
pub(super) type StepId = u16;

/// The steps that take the array over some tokens.
pub(super) struct Script<'a> {
    /// Every step by its number. This only grows, as long as `generation` stays the same.
    pub(super) steps: &'a [Step],
    pub(super) generation: u64,
    /// The steps to take, last first: a winner is only known at its end.
    pub(super) reversed: &'a [StepId],
}
