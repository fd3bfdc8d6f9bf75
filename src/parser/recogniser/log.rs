//! The edges that the recogniser has taken and no builder has yet seen, and the steps of the stack that won.

use super::automaton::{Automaton, COPIED};
use crate::parser::stack::{At, Cell, Links};
use crate::parser::step::{Change, Script, StepId};
use crate::support::memory::{Grow, NoMemory};
use crate::tables::Tables;

/// The part of the log up to the last token that left one stack.
pub(in crate::parser) struct Batch<'a> {
    pub(in crate::parser) script: Script<'a>,
    /// Its steps in the sense of a budget, those of the stacks that lost included.
    pub(in crate::parser) work: usize,
    /// The ambiguity that the winner has gained.
    pub(in crate::parser) ambiguity: u8,
}

#[derive(Default)]
pub(super) struct Log {
    /// The index of each edge's first path.
    pub(super) entries: Vec<u32>,
    script: Vec<StepId>,
}

impl Log {
    /// Takes out all that is decided.
    pub(super) fn take_batch<'a>(&'a mut self, automaton: &'a Automaton) -> Result<Batch<'a>, NoMemory> {
        let paths = &automaton.paths[..];
        let decided = self.entries.iter().rposition(|&entry| paths[entry as usize].shifted == 1).map_or(0, |at| at + 1);
        let (mut winner, mut len, mut work, mut ambiguity) = (0, 0, 0, 0);
        for &entry in self.entries[..decided].iter().rev() {
            let path = &paths[entry as usize + winner];
            winner = paths[entry as usize].origin(winner);
            let (first, count) = (path.first as usize, usize::from(path.count));
            if self.script.len() < len + count + COPIED {
                self.script.try_resize(2 * (len + count + COPIED), 0)?;
            }
            // A copy of a fixed length is one load and one store, where a loop would be mispredicted.
            self.script[len..][..COPIED].copy_from_slice(&automaton.pool[first..][..COPIED]);
            if count > COPIED {
                self.script[len..][..count].copy_from_slice(automaton.steps_of(path));
            }
            len += count;
            work += usize::from(path.work);
            ambiguity = ambiguity.max(path.ambiguity);
        }
        debug_assert_eq!(winner, 0, "the log begins with one stack");
        self.entries.drain(..decided);
        let script =
            Script { steps: &automaton.steps, generation: automaton.generation, reversed: &self.script[..len] };
        Ok(Batch { script, work, ambiguity })
    }

    /// Takes `tops` through the entries from `from` on, on states alone. They become all the stacks that are alive.
    pub(super) fn follow(
        &self,
        automaton: &Automaton,
        tables: &Tables,
        from: usize,
        links: &mut Links,
        tops: &mut Vec<At>,
    ) -> Result<(), NoMemory> {
        for &entry in &self.entries[from..] {
            let (paths, before) = (&automaton.paths[entry as usize..], tops.len());
            let count = if paths[0].shifted == 0 { before } else { paths[0].shifted.into() };
            for (index, path) in paths[..count].iter().enumerate() {
                let mut top = tops[path.origin(index)];
                for step in automaton.steps_of(path).iter().rev().map(|&id| automaton.steps[usize::from(id)]) {
                    if let Change::Reduce(rule) = step.change {
                        top = links.push(links.below(top, tables.plan(rule).len), Cell::placeholder(step.word))?;
                    }
                    if let Some(word) = step.shift {
                        top = links.push(top, Cell::placeholder(word))?;
                    }
                }
                tops.try_push(top)?;
            }
            tops.drain(..before);
        }
        Ok(())
    }
}
