//! The places in the tables that have more than one action, and the pairs of actions that clash there.

use std::collections::BTreeMap;

use super::budget::{Budget, MOST_SITES, PASS};
use crate::grammar::{Rule, Terminal};
use crate::tables::{State, Tables};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub(super) state: State,
    pub(super) terminal: Terminal,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Action {
    /// With the LR(0) state that it leads to. Its kernel is the items that shift, whatever state they are in.
    Shift(State),
    Reduce(Rule),
}

impl Action {
    pub(super) fn rule(self) -> Option<Rule> {
        if let Action::Reduce(rule) = self { Some(rule) } else { None }
    }
}

/// The sites of each cause, which is a pair of actions, in order of state.
pub(super) type Causes = BTreeMap<[Action; 2], Vec<Site>>;

/// The sites that have several actions before precedence, and whether those are all of them.
pub(super) fn contested(tables: &Tables) -> (Vec<Site>, bool) {
    let (automaton, mut budget, mut sites) = (&tables.automaton, Budget(PASS), Vec::new());
    let is_whole = automaton.all_states().all(|state| {
        let rules = automaton.finished(state).len();
        let terminals: Vec<_> = match rules {
            0 => return true,
            1 => automaton.transitions(state).iter().filter_map(|(symbol, _)| symbol.terminal()).collect(),
            _ => tables.grammar.all_terminals().collect(),
        };
        terminals.into_iter().all(|terminal| {
            if usize::from(automaton.next(state, terminal).is_some()) + tables.reducible(state, terminal).count() > 1 {
                sites.push(Site { state, terminal });
            }
            budget.spend(rules).is_some() && sites.len() < MOST_SITES
        })
    });
    (sites, is_whole)
}

/// The conflicts that precedence leaves and tokens do not resolve, and whether those are all of them.
pub(super) fn conflicts(tables: &Tables, sites: impl Iterator<Item = Site>) -> (Causes, bool) {
    let (mut causes, mut budget) = (Causes::new(), Budget(MOST_SITES));
    for site in sites {
        let (shift, rules) = tables.actions(site.state, site.terminal);
        let (rules, dynamic) = (rules.collect::<Vec<_>>(), tables.grammar.dynamic_level(site.terminal));
        for (at, &rule) in rules.iter().enumerate() {
            let is_dynamic = dynamic.is_some() && tables.grammar.rule(rule).level == dynamic;
            let shift = shift.filter(|_| !is_dynamic).map(|next| Action::Shift(tables.automaton.core(next)));
            for rival in shift.into_iter().chain(rules[at + 1..].iter().copied().map(Action::Reduce)) {
                causes.entry([Action::Reduce(rule), rival]).or_default().push(site);
                if budget.spend(1).is_none() {
                    return (causes, false);
                }
            }
        }
    }
    (causes, true)
}

/// The terminals of some sites, ascending and each once.
pub(super) fn terminals(sites: &[Site]) -> Vec<Terminal> {
    let mut terminals: Vec<_> = sites.iter().map(|site| site.terminal).collect();
    terminals.sort_unstable();
    terminals.dedup();
    terminals
}
