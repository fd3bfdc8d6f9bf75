//! Folds each stack of a list into the first one that has the same states.

use super::cell::{Cell, Word};
use super::host::Env;
use super::links::{At, Links};
use super::list::Stack;
use crate::error::Fault;
use crate::support::memory::{Grow, SPREAD};

/// Up to this many stacks are merged in the order of the stacks that are kept, and more in the order of those that
/// are dropped. The difference shows in the order of merge calls.
pub(super) const FEW_STACKS: usize = 10;

/// A stack, with whatever its list keeps beside it.
pub(super) trait Entry: Copy {
    fn stack(&mut self) -> &mut Stack;

    /// In a list of more than a few, only entries with equal keys are merged.
    fn key(&self) -> impl Eq + std::hash::Hash + use<Self> {}
}

impl Entry for Stack {
    fn stack(&mut self) -> &mut Stack {
        self
    }
}

#[derive(Default)]
pub(super) struct Merger {
    /// The last context given to a merge.
    pub(super) contexts: usize,
    /// The links of two stacks, side by side from their tops to where they meet.
    pairs: Vec<(At, At)>,
    /// The new cells of the stack that is kept, from its top.
    cells: Vec<Cell>,
    /// An open hash table of the stacks that are kept.
    table: Vec<u32>,
}

impl Merger {
    pub(super) fn merge<T: Entry>(&mut self, env: &Env, links: &mut Links, list: &mut Vec<T>) -> Result<(), Fault> {
        if list.len() > FEW_STACKS {
            return self.merge_many(env, links, list);
        }
        let mut first = 0;
        while first + 1 < list.len() {
            let mut later = first + 1;
            while later < list.len() {
                let theirs = list[later].stack().top;
                if self.fold(env, links, list[first].stack(), theirs)? {
                    list.remove(later);
                } else {
                    later += 1;
                }
            }
            first += 1;
        }
        Ok(())
    }

    fn merge_many<T: Entry>(&mut self, env: &Env, links: &mut Links, list: &mut Vec<T>) -> Result<(), Fault> {
        use std::hash::BuildHasher;
        const VACANT: u32 = u32::MAX;
        let size = (2 * list.len()).next_power_of_two();
        self.table.clear();
        self.table.try_resize(size, VACANT)?;
        let mut kept = 0;
        for at in 0..list.len() {
            let mut entry = list[at];
            let top = entry.stack().top;
            let hash = links[top].hash ^ crate::support::memory::Fixed::default().hash_one(entry.key());
            let mut slot = (hash.wrapping_mul(SPREAD) >> (64 - size.ilog2())) as usize;
            loop {
                let Some(first) = list.get_mut(self.table[slot] as usize) else {
                    (self.table[slot], list[kept]) = (kept as u32, entry);
                    kept += 1;
                    break;
                };
                if first.key() == entry.key() && self.fold(env, links, first.stack(), top)? {
                    break;
                }
                slot = (slot + 1) & (size - 1);
            }
        }
        list.truncate(kept);
        Ok(())
    }

    /// Merges the stack at `theirs` into `kept`, if they have the same states.
    #[inline(always)]
    fn fold(&mut self, env: &Env, links: &mut Links, kept: &mut Stack, mut theirs: At) -> Result<bool, Fault> {
        let mut ours = kept.top;
        if links[ours].hash != links[theirs].hash {
            return Ok(false);
        }
        let (mut differing, mut cooks, mut leaves) = (0, false, 0);
        self.pairs.clear();
        while ours != theirs {
            // The default merge changes only raw tokens, and once the ambiguity is known, all that is left to do
            // below the last of ours is to count the leaves of theirs. From there on, the hash vouches for the states.
            if !env.settings.merging
                && (differing > 1 || kept.ambiguity > 1)
                && let Some(extra) = links.extra_raws(ours, theirs)
            {
                leaves = extra as usize;
                break;
            }
            let (our, their) = (&links[ours], &links[theirs]);
            // Only the bottom has state 0, so neither walk goes past it.
            if our.cell.word.state() != their.cell.word.state() {
                return Ok(false);
            }
            if differ(&our.cell, &their.cell) {
                differing += 1;
                cooks |= our.cell.word.has(Word::RAW) || their.cell.word.has(Word::RAW);
            }
            self.pairs.try_push((ours, theirs))?;
            (ours, theirs) = (our.parent, their.parent);
        }
        kept.ambiguity = kept.ambiguity.max(1 + u8::from(differing > 1));
        if env.settings.merging || cooks {
            self.join(env, links, kept, differing > 1)?;
        }
        env.store.skip(leaves);
        Ok(true)
    }

    /// Merges the values in `pairs` that differ, from the top down, into `kept`.
    fn join(&mut self, env: &Env, links: &mut Links, kept: &mut Stack, several: bool) -> Result<(), Fault> {
        self.contexts += usize::from(several);
        self.cells.clear();
        for (depth, &(ours, theirs)) in self.pairs.iter().enumerate() {
            let (ours, theirs) = (links[ours].cell, links[theirs].cell);
            if !differ(&ours, &theirs) {
                continue;
            }
            let mut value = env.tree_of(&ours)?;
            if env.settings.merging {
                value = env.host.merge(value, env.tree_of(&theirs)?, if several { self.contexts } else { 0 })?;
            } else {
                env.store.skip(theirs.word.has(Word::RAW).into());
            }
            if ours.node() != Some(value) {
                let unchanged = &self.pairs[self.cells.len()..depth];
                self.cells.try_extend(unchanged.iter().map(|pair| links[pair.0].cell))?;
                self.cells.try_push(Cell { value: value.to_bits(), word: ours.word.without(Word::RAW), ..ours })?;
            }
        }
        // Other stacks may share the links that changed, so the kept stack gets copies.
        if let Some(lowest) = self.cells.len().checked_sub(1) {
            kept.top = links[self.pairs[lowest].0].parent;
            for &cell in self.cells.iter().rev() {
                kept.top = links.push(kept.top, cell)?;
            }
        }
        Ok(())
    }
}

/// Tokens are compared by their attributes, and nodes by identity.
#[inline(always)]
fn differ(ours: &Cell, theirs: &Cell) -> bool {
    ours.value != theirs.value || ours.word.has(Word::RAW) != theirs.word.has(Word::RAW)
}
