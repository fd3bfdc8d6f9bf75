//! Tables with the power of canonical LR(1), and about as many states as LALR(1). The aim is that of IELR (Denny and
//! Malloy); the way there is plainer.
//!
//! 1. The LALR(1) lookaheads show where states could have conflicts.
//! 2. Each kernel item gets a mask: the terminals that could flow from it to such a conflict.
//! 3. The canonical construction runs on masked lookaheads, and precedence is applied to each state that it makes.
//! 4. States are merged where they agree on what is left.
//! 5. The lookaheads of the result are computed as for LALR(1).

mod flow;
mod merge;

use super::automaton::{Automaton, Item, State};
use super::resolve;
use crate::error::{Problems, Refused};
use crate::grammar::{Grammar, Rule, Sets, Terminal};
use crate::limits;
use crate::support::Run;
use crate::support::bits::BitRows;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, collected, filled};
use crate::support::names::Interner;
use flow::{Flow, ItemSets};

/// The states of step 3.
#[derive(Default)]
struct Split {
    states: Vec<SplitState>,
    /// Where each transition of a state's core leads.
    targets: Vec<u32>,
    /// For each conflict of a state's core, a number for the actions that are left; or 0 if there were none at all, in
    /// which case any reduction would only put off the error.
    outcomes: Vec<u32>,
}

struct SplitState {
    core: State,
    targets: Run,
    outcomes: Run,
}

/// The finer automaton, and its lookahead sets, which follow the FOLLOW sets.
pub(super) fn refine(
    grammar: &Grammar,
    sets: Sets,
    cores: &Automaton,
    problems: &mut Problems,
) -> Result<(Automaton, BitRows), Refused> {
    let flow = Flow::new(grammar, &sets.first, cores)?;
    let (conflicts, masks) = conflicts(&flow)?;
    let split = split(&flow, &conflicts, &masks, problems)?;
    let leaders = merge::leaders(&split, cores.len())?;
    let kept = collected((0..leaders.len()).filter(|&state| leaders[state] as usize == state))?;
    let mut numbers = filled(leaders.len(), State(0))?;
    kept.iter().zip(0..).for_each(|(&state, number)| numbers[state] = State(number));
    let states = kept.iter().map(|&state| &split.states[state]).map(|state| {
        (state.core, state.targets.of(&split.targets).iter().map(|&target| numbers[leaders[target as usize] as usize]))
    });
    let automaton = cores.copied(states, grammar.nonterminals.len())?;

    let (kernels, _) = flow.lookaheads(&automaton)?;
    let mut lookaheads = sets.follow;
    for state in automaton.all_states() {
        lookaheads.append(&flow.finished(automaton.core(state), kernels.of(state))?)?;
    }
    Ok((automaton, lookaheads))
}

/// The rules that a core can reduce on `terminal`, given the lookaheads of its finished rules.
fn reducible<'a>(
    flow: &'a Flow,
    core: State,
    rows: &'a BitRows,
    terminal: Terminal,
) -> impl Iterator<Item = Rule> + Clone {
    flow.cores
        .finished(core)
        .iter()
        .enumerate()
        .filter(move |&(row, _)| rows.has(row, terminal.index()))
        .map(|(_, one)| one.rule)
}

/// Steps 1 and 2: from each core to the terminals on which its actions could depend on the context, and the masks.
fn conflicts(flow: &Flow) -> Result<(Digraph, ItemSets), NoMemory> {
    let (grammar, cores) = (flow.grammar, flow.cores);
    let (kernels, mut edges) = flow.lookaheads(cores)?;
    let items = cores.all_states().map(|core| cores.kernel(core).len()).sum();
    let (mut found, mut masks) = (Vec::new(), BitRows::new(items, grammar.terminals.len())?);
    for core in cores.all_states().filter(|&core| !cores.finished(core).is_empty()) {
        let rows = flow.finished(core, kernels.of(core))?;
        let mut any = BitRows::new(1, grammar.terminals.len())?;
        (0..cores.finished(core).len()).for_each(|row| any.add(0, rows.row(row)));
        for terminal in any.members(0).map(|terminal| Terminal(terminal as u32)) {
            let (shift, rules) = (cores.next(core, terminal), reducible(flow, core, &rows, terminal));
            let (left, mut kept) = resolve(grammar, (shift, rules.clone()), terminal, None);
            // A shift that beats every rule does so in every context.
            if shift.is_none() && rules.clone().count() < 2 || left.is_some() && kept.next().is_none() {
                continue;
            }
            found.try_push((core.0, terminal.0))?;
            for index in rules.flat_map(|rule| flow.sources(core, Item::end(grammar, rule)).1) {
                masks.insert(kernels.first[core.index()] + index, terminal.index());
            }
        }
    }
    edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
    Digraph::new(items, &edges)?.gather(&mut masks)?;
    Ok((Digraph::new(cores.len(), &found)?, ItemSets { rows: masks, first: kernels.first }))
}

/// Step 3.
fn split(flow: &Flow, conflicts: &Digraph, masks: &ItemSets, problems: &mut Problems) -> Result<Split, Refused> {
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
            let (shift, mut rules) = (cores.next(core, terminal), reducible(flow, core, &rows, terminal));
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
