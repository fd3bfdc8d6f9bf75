//! Splits the states of the LR(0) automaton: the canonical LR(1) construction, on masked lookaheads.

use super::flow::{Flow, ItemSets};
use crate::error::{Problems, Refused};
use crate::grammar::Terminal;
use crate::limits;
use crate::support::Run;
use crate::support::bits::BitRows;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, filled};
use crate::support::names::Interner;
use crate::tables::automaton::State;
use crate::tables::precedence::resolve;

/// The states after splitting.
#[derive(Default)]
pub(super) struct Split {
    pub(super) states: Vec<SplitState>,
    /// Where each transition of a state's core leads.
    pub(super) targets: Vec<u32>,
    /// For each conflict of a state's core, a number for the actions that are left; or 0 if there were none at all, in
    /// which case any reduction would only put off the error.
    pub(super) outcomes: Vec<u32>,
}

pub(super) struct SplitState {
    pub(super) core: State,
    pub(super) targets: Run,
    pub(super) outcomes: Run,
}

/// `conflicts` leads from each core to the terminals on which its actions could depend on the context.
pub(super) fn split(
    flow: &Flow,
    conflicts: &Digraph,
    masks: &ItemSets,
    problems: &mut Problems,
) -> Result<Split, Refused> {
    let (grammar, cores, width) = (flow.grammar, flow.cores, flow.grammar.terminals.len().div_ceil(64));
    // A state is its core's number, and then the masked lookahead of each kernel item.
    let (mut keys, mut key, mut next_key) = (Interner::<u64>::default(), filled(1 + width, 0)?, Vec::new());
    let (mut split, mut outcomes, mut outcome) = (Split::default(), Interner::<u32>::default(), Vec::new());
    let (mut lookahead, mut work) = (BitRows::new(1, grammar.terminals.len())?, 0);
    keys.intern(&key)?;
    while split.states.len() < keys.len() {
        key.clear();
        key.try_extend(keys.get(split.states.len()).iter().copied())?;
        let (core, kernel) = (State(key[0] as u32), |index: usize| &key[1 + index * width..][..width]);
        let from = split.targets.len();
        for &(_, next) in cores.transitions(core) {
            next_key.clear();
            next_key.try_push(next.0.into())?;
            for (index, item) in cores.kernel(next).iter().enumerate() {
                let mask = masks.of(next)(index);
                lookahead.row_mut(0).fill(0);
                if mask.iter().any(|&word| word != 0) {
                    flow.add_lookahead((core, item.before()), kernel, &mut lookahead, 0);
                }
                next_key.try_extend(lookahead.row(0).iter().zip(mask).map(|(word, mask)| word & mask))?;
            }
            work += next_key.len();
            split.targets.try_push(keys.intern(&next_key)?)?;
        }
        problems.limit(keys.len(), limits::STATES, "states in its LR(1) automaton", &(0..0))?;
        problems.limit(work, limits::ITEMS, "items in the states of its LR(1) automaton", &(0..0))?;

        let (targets, from, rows) =
            (Run::since(from, &split.targets), split.outcomes.len(), flow.finished(core, kernel)?);
        for terminal in conflicts.from(core.index()).iter().map(|&terminal| Terminal(terminal)) {
            let (shift, mut rules) = (cores.next(core, terminal), flow.reducible(core, &rows, terminal));
            let (left, kept) = resolve(grammar, (shift, rules.clone()), terminal, None);
            outcome.clear();
            outcome.try_extend([left.is_some().into()].into_iter().chain(kept.map(|rule| rule.0)))?;
            let had_any = shift.is_some() || rules.next().is_some();
            split.outcomes.try_push(if had_any { outcomes.intern(&outcome)? + 1 } else { 0 })?;
        }
        split.states.try_push(SplitState { core, targets, outcomes: Run::since(from, &split.outcomes) })?;
    }
    Ok(split)
}
