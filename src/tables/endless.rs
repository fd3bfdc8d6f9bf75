//! Finds the states from which a plain stack could go on reducing empty rules without end, or nearly so.

use super::Automaton;
use crate::grammar::{Grammar, Nonterminal};
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, filled};

/// The most reductions that may make up one empty symbol. `A1 : A0 A0 ; A2 : A1 A1 ; ...` doubles them at each rule.
const MOST_REDUCTIONS: u32 = 1 << 16;

/// Whether each state can come back to itself over empty symbols (hidden left recursion), or begins a vast one.
pub(super) fn states(grammar: &Grammar, automaton: &Automaton) -> Result<Vec<bool>, NoMemory> {
    let sizes = empty_sizes(grammar)?;
    let (mut edges, mut endless) = (Vec::new(), filled(automaton.len(), false)?);
    for state in automaton.all_states() {
        for &(symbol, next) in automaton.transitions(state).iter().filter(|&&(symbol, _)| grammar.is_nullable(symbol)) {
            edges.try_push((state.0, next.0))?;
            endless[state.index()] |= symbol.nonterminal().is_some_and(|empty| sizes[empty.index()] > MOST_REDUCTIONS);
        }
    }
    let graph = Digraph::new(automaton.len(), &edges)?;
    graph.components(|component| {
        let on_cycle = graph.is_cycle(component);
        component.iter().for_each(|&state| endless[state as usize] |= on_cycle);
    })?;
    Ok(endless)
}

/// For each nonterminal, the most reductions in a derivation of the empty string.
fn empty_sizes(grammar: &Grammar) -> Result<Vec<u32>, NoMemory> {
    let parts = |rule| grammar.rhs(rule).iter().filter_map(|symbol| symbol.nonterminal());
    let is_empty = |rule: &_| grammar.rhs(*rule).iter().all(|&symbol| grammar.is_nullable(symbol));
    let mut edges = Vec::new();
    for rule in grammar.all_rules().filter(is_empty) {
        edges.try_extend(parts(rule).map(|part| (grammar.rule(rule).lhs.0, part.0)))?;
    }
    let mut sizes = filled(grammar.nonterminals.len(), 0u32)?;
    // A checked grammar has no loops, so each component is one nonterminal.
    Digraph::new(sizes.len(), &edges)?.components(|component| {
        let size = |rule| parts(rule).fold(1u32, |sum, part| sum.saturating_add(sizes[part.index()]));
        let most = grammar.rules_of(Nonterminal(component[0])).filter(is_empty).map(size).max();
        sizes[component[0] as usize] = most.unwrap_or(0);
    })?;
    Ok(sizes)
}
