//! Splits the states of the LR(0) automaton: the canonical LR(1) construction, on masked lookaheads.

use std::cell::Cell;

use bumpalo::Bump;

use super::flow::{Flow, ItemSets};
use crate::error::{Problems, Refused};
use crate::grammar::Terminal;
use crate::limits;
use crate::support::bits::BitRows;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, filled, move_to_arena};
use crate::support::names::Interner;
use crate::tables::automaton::State;
use crate::tables::precedence::resolve;

pub(super) struct SplitState<'a> {
    pub(super) core: State,
    /// Where each transition of the core leads.
    pub(super) targets: &'a [u32],
    /// For each conflict of the core, a number for the actions that are left; or 0 if there were none at all, in which
    /// case any reduction would only put off the error. Merging fills in zeros from the states that it joins to this one.
    pub(super) outcomes: &'a [Cell<u32>],
}

/// `conflicts` leads from each core to the terminals on which its actions could depend on the context.
pub(super) fn split<'a>(
    flow: &Flow,
    conflicts: &Digraph,
    masks: &ItemSets,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Result<Vec<SplitState<'a>>, Refused> {
    let (grammar, cores, width) = (flow.grammar, flow.cores, flow.grammar.terminals.len().div_ceil(64));
    // A state is its core's number, and then the masked lookahead of each kernel item.
    let (mut keys, mut key, mut next_key) = (Interner::<u64>::default(), filled(1 + width, 0)?, Vec::new());
    let (mut states, mut targets, mut outcomes) = (Vec::new(), Vec::new(), Vec::new());
    let (mut action_sets, mut actions) = (Interner::<u32>::default(), Vec::new());
    let (mut lookahead, mut work) = (BitRows::new(1, grammar.terminals.len())?, 0);
    // For each core: its only copy, if no lookahead can split it; and the copy that was reached last.
    let (mut unsplit, mut last_copies) = (filled(cores.len(), None)?, filled(cores.len(), 0)?);
    keys.intern(&key)?;
    while states.len() < keys.len() {
        key.clear();
        key.try_extend(keys.get(states.len()).iter().copied())?;
        let (core, kernel) = (State(key[0] as u32), |index: usize| &key[1 + index * width..][..width]);
        for &(_, next) in cores.transitions(core) {
            if let Some(only) = unsplit[next.index()] {
                work += 1 + cores.kernel(next).len() * width;
                targets.try_push(only)?;
                continue;
            }
            let mut is_masked = false;
            next_key.clear();
            next_key.try_push(next.0.into())?;
            for (index, item) in cores.kernel(next).iter().enumerate() {
                let mask = masks.of(next)(index);
                lookahead.row_mut(0).fill(0);
                if mask.iter().any(|&word| word != 0) {
                    is_masked = true;
                    flow.add_lookahead((core, item.before()), kernel, &mut lookahead, 0);
                }
                next_key.try_extend(lookahead.row(0).iter().zip(mask).map(|(word, mask)| word & mask))?;
            }
            work += next_key.len();
            // Most states reach the same copy of a core as the last one did, which saves hashing it.
            let last = &mut last_copies[next.index()];
            if keys.get(*last as usize) != next_key {
                *last = keys.intern(&next_key)?;
            }
            unsplit[next.index()] = (!is_masked).then_some(*last);
            targets.try_push(*last)?;
        }
        problems.limit(keys.len(), limits::STATES, "states in its LR(1) automaton", &(0..0))?;
        problems.limit(work, limits::ITEMS, "items in the states of its LR(1) automaton", &(0..0))?;

        let rows = flow.finished(core, kernel)?;
        for terminal in conflicts.from(core.index()).iter().map(|&terminal| Terminal(terminal)) {
            let (shift, mut rules) = (cores.next(core, terminal), flow.reducible(core, &rows, terminal));
            let (left, kept) = resolve(grammar, (shift, rules.clone()), terminal, None);
            actions.clear();
            actions.try_extend([left.is_some().into()].into_iter().chain(kept.map(|rule| rule.0)))?;
            let had_any = shift.is_some() || rules.next().is_some();
            outcomes.try_push(Cell::new(if had_any { action_sets.intern(&actions)? + 1 } else { 0 }))?;
        }
        states.try_push(SplitState {
            core,
            targets: move_to_arena(arena, &mut targets, 0)?,
            outcomes: move_to_arena(arena, &mut outcomes, 0)?,
        })?;
    }
    Ok(states)
}
