//! Merges split states again, wherever that changes no action that is left after precedence.

use std::cell::Cell;

use super::split::SplitState;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, collected};

/// Merging stops after this many steps. The states that are left are still right.
const MOST_STEPS: usize = 50_000_000;

/// Sets of states, each under its first, with changes that can be taken back.
struct Classes<'a> {
    states: &'a [SplitState<'a>],
    parents: Vec<u32>,
    /// What the last join changed: the states that got a parent, and the outcomes that were 0.
    joined: Vec<u32>,
    filled: Vec<&'a Cell<u32>>,
    todo: Vec<(u32, u32)>,
    steps: usize,
}

/// For each state, the first state of its class.
pub(super) fn leaders(states: &[SplitState], cores: usize) -> Result<Vec<u32>, NoMemory> {
    let count = states.len() as u32;
    let (joined, filled, todo) = Default::default();
    let parents = collected(0..count)?;
    let mut classes = Classes { states, parents, joined, filled, todo, steps: 0 };
    let twins = Digraph::new(cores, &collected(states.iter().zip(0..).map(|(state, number)| (state.core.0, number)))?)?;
    for state in 0..count {
        for &earlier in twins.from(states[state as usize].core.index()).iter().take_while(|&&twin| twin < state) {
            classes.steps += 1;
            if classes.leader(state) != state || classes.steps > MOST_STEPS {
                break;
            }
            if classes.leader(earlier) == earlier && !classes.join(earlier, state)? {
                classes.take_back();
            }
        }
    }
    collected((0..count).map(|state| classes.leader(state)))
}

impl Classes<'_> {
    fn leader(&self, mut state: u32) -> u32 {
        while self.parents[state as usize] != state {
            state = self.parents[state as usize];
        }
        state
    }

    /// Joins two states, and with them all the pairs that they lead to. Returns false at a pair that disagrees.
    fn join(&mut self, one: u32, other: u32) -> Result<bool, NoMemory> {
        self.joined.clear();
        self.filled.clear();
        self.todo.clear();
        self.todo.try_push((one, other))?;
        while let Some((one, other)) = self.todo.pop() {
            self.steps += 1;
            let (one, other) = (self.leader(one), self.leader(other));
            if one == other {
                continue;
            }
            let [kept, gone] = [one.min(other), one.max(other)].map(|state| &self.states[state as usize]);
            for (ours, theirs) in kept.outcomes.iter().zip(gone.outcomes) {
                match (ours.get(), theirs.get()) {
                    (_, 0) => {}
                    (0, outcome) => {
                        self.filled.try_push(ours)?;
                        ours.set(outcome);
                    }
                    (ours, theirs) if ours != theirs => return Ok(false),
                    _ => {}
                }
            }
            self.joined.try_push(one.max(other))?;
            self.parents[one.max(other) as usize] = one.min(other);
            let [ours, theirs] = [kept, gone].map(|state| state.targets.iter().copied());
            self.todo.try_extend(ours.zip(theirs).filter(|(ours, theirs)| ours != theirs))?;
        }
        Ok(true)
    }

    fn take_back(&mut self) {
        self.joined.iter().for_each(|&state| self.parents[state as usize] = state);
        self.filled.iter().for_each(|outcome| outcome.set(0));
    }
}
