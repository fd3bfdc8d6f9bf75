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
mod split;

use bumpalo::Bump;

use super::automaton::{Automaton, Item, State};
use super::precedence::resolve;
use crate::error::{Problems, Refused};
use crate::grammar::{Grammar, Sets, Terminal};
use crate::support::bits::BitRows;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, collected, filled};
use flow::{Flow, ItemSets};

/// The finer automaton, and its lookahead sets, which follow the FOLLOW sets.
pub(super) fn refine(
    grammar: &Grammar,
    sets: Sets,
    cores: &Automaton,
    problems: &mut Problems,
) -> Result<(Automaton, BitRows), Refused> {
    let flow = Flow::new(grammar, &sets.first, cores)?;
    let (conflicts, masks) = conflicts(&flow)?;
    let arena = Bump::new();
    let split = split::split(&flow, &conflicts, &masks, &arena, problems)?;
    let leaders = merge::leaders(&split, cores.len())?;
    let kept = collected((0..leaders.len()).filter(|&state| leaders[state] as usize == state))?;
    let mut numbers = filled(leaders.len(), State(0))?;
    kept.iter().zip(0..).for_each(|(&state, number)| numbers[state] = State(number));
    let states = kept
        .iter()
        .map(|&state| &split[state])
        .map(|state| (state.core, state.targets.iter().map(|&target| numbers[leaders[target as usize] as usize])));
    let automaton = cores.copied(states, grammar.nonterminals.len())?;

    let (kernels, _) = flow.lookaheads(&automaton)?;
    let mut lookaheads = sets.follow;
    for state in automaton.all_states() {
        lookaheads.append(&flow.finished(automaton.core(state), kernels.of(state))?)?;
    }
    Ok((automaton, lookaheads))
}

/// Steps 1 and 2: from each core to the terminals on which its actions could depend on the context, and the masks.
fn conflicts(flow: &Flow) -> Result<(Digraph, ItemSets), NoMemory> {
    let (grammar, cores) = (flow.grammar, flow.cores);
    let (kernels, mut edges) = flow.lookaheads(cores)?;
    let items = cores.all_states().map(|core| cores.kernel(core).len()).sum();
    let (mut found, mut masks) = (Vec::new(), BitRows::new(items, grammar.terminals.len())?);
    for core in cores.all_states().filter(|&core| !cores.finished(core).is_empty()) {
        let rows = flow.finished(core, kernels.of(core))?;
        // The terminals that have an action so far, and those that have two.
        let mut seen = BitRows::new(2, grammar.terminals.len())?;
        let shifted = cores.transitions(core).iter().filter_map(|(symbol, _)| symbol.terminal());
        shifted.for_each(|terminal| seen.insert(0, terminal.index()));
        for row in 0..cores.finished(core).len() {
            for (word, &bits) in rows.row(row).iter().enumerate() {
                seen.row_mut(1)[word] |= seen.row(0)[word] & bits;
            }
            seen.add(0, rows.row(row));
        }
        for terminal in seen.members(1).map(|terminal| Terminal(terminal as u32)) {
            let (shift, rules) = (cores.next(core, terminal), flow.reducible(core, &rows, terminal));
            let (left, mut kept) = resolve(grammar, (shift, rules.clone()), terminal, None);
            // A shift that beats every rule does so in every context.
            if left.is_some() && kept.next().is_none() {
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
