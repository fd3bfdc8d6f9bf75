//! Folds each stack of a list into the first one that has the same states.

use std::hash::{BuildHasher, Hash};

use crate::error::Fault;
use crate::parser::ambiguities::Ambiguities;
use crate::parser::build::{is_second_chosen, node_of};
use crate::parser::host::{Env, Settings};
use crate::parser::order::FEW_STACKS;
use crate::parser::pass::Stack;
use crate::parser::stack::{At, Cell, Links, Word};
use crate::support::memory::{Fixed, Grow, Map, NoMemory, mix, put};
use crate::tree::stand_in;

/// A stack, with whatever its list keeps beside it.
pub(crate) trait Entry: Copy {
    fn stack(&mut self) -> &mut Stack;

    /// In a list of more than a few, or where scores choose, only entries with equal keys are merged.
    fn key(&self) -> impl Eq + Hash + use<Self> {}
}

impl Entry for Stack {
    fn stack(&mut self) -> &mut Stack {
        self
    }
}

/// A fold that changed no stack. A long list has the same top many times over, since duplicates share their results,
/// and folding it again would only count the same leaves again.
#[derive(Clone, Copy)]
struct Fold {
    dropped: At,
    kept: At,
    /// The place of `kept` in the list.
    index: u32,
    leaves: u32,
}

#[derive(Default)]
pub(crate) struct Merger {
    /// The last context given to a merge function.
    pub(crate) contexts: usize,
    pub(crate) ambiguities: Ambiguities,
    /// The new cells of the stack that is kept, from its top.
    cells: Vec<Cell>,
    /// An open hash table of the stacks that are kept.
    table: Vec<u32>,
    /// A direct-mapped cache of this list's folds, by the top that was dropped.
    folds: Vec<Fold>,
    /// What `numbered` has made in this epoch of the links, and its scratch space.
    copies: Map<(At, u32), At>,
    epoch: u64,
    path: Vec<(At, u32)>,
}

impl Merger {
    pub(crate) fn merge<T: Entry>(&mut self, env: &Env, links: &mut Links, list: &mut Vec<T>) -> Result<(), Fault> {
        if list.len() > FEW_STACKS {
            return self.merge_many(env, links, list);
        }
        let mut first = 0;
        while first + 1 < list.len() {
            let mut later = first + 1;
            while later < list.len() {
                let theirs = *list[later].stack();
                let is_folded = if list[first].key() == list[later].key() {
                    self.fold(env, links, list[first].stack(), theirs)?
                } else {
                    self.fold_unlike(env, links, list[first].stack(), theirs)?
                };
                if is_folded {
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
        const VACANT: u32 = u32::MAX;
        let size = (2 * list.len()).next_power_of_two();
        self.table.clear();
        self.table.try_resize(size, VACANT)?;
        self.folds.clear();
        self.folds.try_resize(size.min(2048), Fold { dropped: At::NONE, kept: At::NONE, index: 0, leaves: 0 })?;
        let mut kept = 0;
        for at in 0..list.len() {
            let mut entry = list[at];
            let dropped = entry.stack().top;
            let place = dropped.index() & (self.folds.len() - 1);
            let known = self.folds[place];
            let first = &mut list[known.index as usize];
            if known.dropped == dropped && known.kept == first.stack().top && first.key() == entry.key() {
                env.store.skip(known.leaves as usize);
                continue;
            }
            let hash = mix(links[dropped].hash, Fixed::default().hash_one(entry.key()) as u32);
            let mut slot = ((u64::from(hash) * size as u64) >> 32) as usize;
            loop {
                let index = self.table[slot];
                let Some(first) = list.get_mut(index as usize) else {
                    self.table[slot] = kept as u32;
                    list[kept] = entry;
                    kept += 1;
                    break;
                };
                let (top, count) = (first.stack().top, env.store.count());
                if first.key() == entry.key() && self.fold(env, links, first.stack(), *entry.stack())? {
                    // A merge function must be called each time. If the fold gave `first` a new top, this never matches.
                    if !env.settings.merging {
                        let leaves = (env.store.count() - count) as u32;
                        self.folds[place] = Fold { dropped, kept: top, index, leaves };
                    }
                    break;
                }
                slot = (slot + 1) & (size - 1);
            }
        }
        list.truncate(kept);
        Ok(())
    }

    /// Folds entries whose keys differ. They may have read different tokens, so the values of the rival could bring one in
    /// twice. Only a classic merge function is offered those.
    #[inline(never)]
    fn fold_unlike(&mut self, env: &Env, links: &mut Links, kept: &mut Stack, rival: Stack) -> Result<bool, Fault> {
        let is_classic = !env.settings.has_actions && !env.tables.grammar.is_edition_2;
        let settings = &Settings { merging: env.settings.merging && is_classic, ..*env.settings };
        Ok(!settings.prefers && self.fold(&Env { settings, ..*env }, links, kept, rival)?)
    }

    /// Merges `rival` into `kept`, if they have the same states.
    #[inline(always)]
    fn fold(&mut self, env: &Env, links: &mut Links, kept: &mut Stack, rival: Stack) -> Result<bool, Fault> {
        let (mut ours, mut theirs, other) = (kept.top, rival.top, rival.top);
        if !links.same_states(ours, theirs)? {
            return Ok(false);
        }
        // These are nodes of the graph whose first paths are alike. Recovery makes do with one of them. The readings of
        // a soft token need both, and the graph joins them on a later token.
        if links[ours].has_many_paths || links[theirs].has_many_paths {
            return Ok(!env.lexes_by_context());
        }
        if env.settings.prefers {
            match lead(env, links, ours, theirs)? {
                0 => {}
                1.. => return Ok(true),
                _ => {
                    *kept = rival;
                    return Ok(true);
                }
            }
        }
        let merging = env.settings.merging;
        let has_ranges_ahead = merging && env.settings.is_text && !env.tables.is_accepting(links.state(ours));
        // The cells that differ, the tokens of theirs among them, and how deep the last cell of ours to change lies.
        let (mut differing, mut leaves, mut depth, mut changing) = (0, 0, 0, 0);
        let (mut base, mut sharing) = (None, true);
        while ours != theirs {
            let (our, their) = (&links[ours], &links[theirs]);
            debug_assert_eq!(our.cell.word().identity(), their.cell.word().identity());
            // A node that is made later has one range, so the readings under it must begin at the same place.
            if has_ranges_ahead && our.cell.range[0] != their.cell.range[0] {
                return Ok(false);
            }
            depth += 1;
            ours = our.parent;
            theirs = their.parent;
            if !differ(&our.cell, &their.cell) {
                continue;
            }
            differing += 1;
            leaves += u32::from(their.cell.word().has(Word::RAW));
            if merging || our.cell.word().has(Word::RAW) {
                changing = depth;
                leaves = 0;
            }
            if merging || differing < 2 && kept.ambiguity < 2 {
                continue;
            }
            // All that is left to do is to number raw tokens. If only one of the stacks has any of its own, that needs
            // no walk.
            if let Some(extra) = links.extra_raws(ours, theirs) {
                leaves += extra;
                break;
            }
            if let Some(extra) = links.extra_raws(theirs, ours).filter(|_| sharing) {
                base = self.numbered(env, links, ours, extra)?;
                sharing = false;
                if base.is_some() {
                    changing = depth;
                    leaves = extra;
                    break;
                }
            }
        }
        kept.ambiguity = kept.ambiguity.max(1 + u8::from(differing > 1));
        if self.ambiguities.is_on {
            self.ambiguities.note_merge(links, [kept.top, other])?;
        }
        if env.settings.has_actions {
            kept.top = chosen(env, links, kept.top, other)?;
        } else if changing > 0 {
            self.contexts += usize::from(merging && differing > 1);
            let context = if differing > 1 { self.contexts } else { 0 };
            let below = self.join(env, links, kept.top, other, changing, context)?;
            let copy = |parent, &cell| links.push(parent, cell);
            let top = self.cells[..changing].iter().rev().try_fold(base.unwrap_or(below), copy)?;
            links.note_copy(top, kept.top);
            if env.settings.prefers {
                links.copy_scores(top, kept.top);
            }
            kept.top = top;
        }
        env.store.skip(leaves as usize);
        Ok(true)
    }

    /// Merges the values that differ in the top `depth` cells of two stacks, from the top down, into `cells`, since
    /// other stacks may share those links. Returns the link of ours below them.
    #[inline(never)]
    fn join(
        &mut self,
        env: &Env,
        links: &Links,
        mut ours: At,
        mut theirs: At,
        depth: usize,
        context: usize,
    ) -> Result<At, Fault> {
        env.meter.spend(depth)?;
        self.cells.try_resize(depth.max(self.cells.len()), Cell::placeholder(Word::default()))?;
        for cell in &mut self.cells[..depth] {
            let (our, their) = (&links[ours], &links[theirs]);
            *cell = our.cell;
            ours = our.parent;
            theirs = their.parent;
            if differ(&our.cell, &their.cell) {
                let mut value = node_of(env, &our.cell)?;
                if env.settings.merging {
                    value = env.host.merge(value, node_of(env, &their.cell)?, context)?;
                } else {
                    env.store.skip(their.cell.word().has(Word::RAW).into());
                }
                *cell = cell.with_node(value, cell.word());
            }
        }
        Ok(ours)
    }

    /// The stack at `top` with its highest `count` raw tokens turned into leaves, if no rule would pick any of those.
    /// Nobody can see such leaves, so one copy serves all the stacks that share these links.
    #[inline(never)]
    fn numbered(&mut self, env: &Env, links: &mut Links, top: At, count: u32) -> Result<Option<At>, NoMemory> {
        if std::mem::replace(&mut self.epoch, links.epoch) != links.epoch {
            self.copies.clear();
        }
        let (mut at, mut left) = (top, count);
        self.path.clear();
        while left > 0 && !self.copies.contains_key(&(at, left)) {
            let word = links[at].cell.word();
            if word.has(Word::RAW) && env.tables.may_pick(word.state()) {
                return Ok(None);
            }
            self.path.try_push((at, left))?;
            at = links[at].parent;
            left -= u32::from(word.has(Word::RAW));
        }
        let mut copy = self.copies.get(&(at, left)).copied().unwrap_or(at);
        while let Some(key) = self.path.pop() {
            let cell = links[key.0].cell;
            copy = links.push(copy, cell.with_node(cell.node().unwrap_or(stand_in()), cell.word()))?;
            links.note_copy(copy, key.0);
            put(&mut self.copies, key, copy)?;
        }
        Ok(Some(copy))
    }
}

/// With actions, one of two stacks wins whole: the program is asked about the highest cells that it can tell apart.
#[inline(never)]
fn chosen(env: &Env, links: &Links, ours: At, theirs: At) -> Result<At, Fault> {
    let pairs = links.down_from(ours).zip(links.down_from(theirs));
    for (our, their) in pairs.take_while(|(our, their)| env.settings.merging && our != their) {
        let (our, their) = (&links[our].cell, &links[their].cell);
        env.meter.spend(1)?;
        if differ(our, their)
            && let Some(is_second) = is_second_chosen(env, [node_of(env, our)?, node_of(env, their)?])?
        {
            return Ok(if is_second { theirs } else { ours });
        }
    }
    Ok(ours)
}

/// By how much the score of one stack is above that of another with the same states.
#[inline(never)]
fn lead(env: &Env, links: &Links, ours: At, theirs: At) -> Result<i128, Fault> {
    let apart = links.down_from(ours).zip(links.down_from(theirs)).take_while(|(ours, theirs)| ours != theirs);
    let (cells, lead) = apart.fold((0, 0), |(cells, lead), (ours, theirs)| {
        (cells + 1, lead + i128::from(links[ours].score) - i128::from(links[theirs].score))
    });
    env.meter.spend(cells).map(|()| lead)
}

/// Nodes are compared by identity, and tokens by their attributes. An inserted token has none, but may have a range.
fn differ(ours: &Cell, theirs: &Cell) -> bool {
    ours.value() != theirs.value() || ours.word().has(Word::INSERTED) && ours.range != theirs.range
}
