//! The places in the tables that have more than one action, and the pairs of actions that clash there.

use std::collections::BTreeMap;

use super::budget::{Budget, MOST_SITES, PASS};
use crate::grammar::{Grammar, Rule, Terminal};
#[cfg(feature = "lexer")]
use crate::support::{digraph::Digraph, memory::or_abort};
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

/// The sites of each pair of actions, in order of state.
pub(super) type Pairs = BTreeMap<[Action; 2], Vec<Site>>;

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
pub(super) fn conflicts(tables: &Tables, sites: impl Iterator<Item = Site>) -> (Pairs, bool) {
    let (mut pairs, mut budget) = (Pairs::new(), Budget(MOST_SITES));
    for site in sites {
        let (shift, rules) = tables.actions(site.state, site.terminal);
        let (rules, dynamic) = (rules.collect::<Vec<_>>(), tables.grammar.dynamic_level(site.terminal));
        for (at, &rule) in rules.iter().enumerate() {
            let is_dynamic = dynamic.is_some() && tables.grammar.rule(rule).level == dynamic;
            let shift = shift.filter(|_| !is_dynamic).map(|next| Action::Shift(tables.automaton.core(next)));
            for rival in shift.into_iter().chain(rules[at + 1..].iter().copied().map(Action::Reduce)) {
                pairs.entry([Action::Reduce(rule), rival]).or_default().push(site);
                if budget.spend(1).is_none() {
                    return (pairs, false);
                }
            }
        }
    }
    (pairs, true)
}

/// A site, with two of its actions.
pub(super) type Choice = (Site, [Action; 2]);

/// Gathers the pairs that are one to the grammar's author. In edition 2, an alternative is a rule for each way to
/// choose its options and operators, and all of those can be in the same conflict.
pub(super) fn as_written(tables: &Tables, pairs: Pairs) -> Vec<Vec<Choice>> {
    let choices = pairs.into_iter().map(|(actions, sites)| sites.into_iter().map(|site| (site, actions)).collect());
    if !tables.grammar.is_edition_2 {
        return choices.collect();
    }
    let key = |choices: &Vec<Choice>| {
        let actions = choices[0].1;
        let mut key = actions.map(|action| (action.rule().is_some(), places(tables, action)));
        if actions.iter().all(|action| action.rule().is_some()) {
            key.sort();
        }
        key
    };
    gather(choices, key).into_iter().map(|alike| alike.concat()).collect()
}

/// Puts together the items that have equal keys. The lists are in the order of their first items.
pub(super) fn gather<T, K: Ord>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let (mut lists, mut numbers) = (Vec::new(), BTreeMap::new());
    for item in items {
        let number = *numbers.entry(key(&item)).or_insert(lists.len());
        if number == lists.len() {
            lists.push(Vec::new());
        }
        lists[number].push(item);
    }
    lists
}

/// Where the rules of an action are written, ascending.
fn places(tables: &Tables, action: Action) -> Vec<(usize, usize)> {
    let mut places = match action {
        Action::Reduce(rule) => vec![place(&tables.grammar, rule)],
        Action::Shift(core) => {
            tables.automaton.core_kernel(core).iter().map(|item| place(&tables.grammar, item.rule())).collect()
        }
    };
    places.sort_unstable();
    places.dedup();
    places
}

/// The bytes of a rule's alternative. If that is one token in a group, as in `('+' | '-')`, those of the group.
fn place(grammar: &Grammar, rule: Rule) -> (usize, usize) {
    let (own, group) = (&grammar.rule(rule).span, &grammar.nonterminals[grammar.rule(rule).lhs.index()]);
    let is_token = matches!(grammar.rhs(rule), [only] if only.terminal().is_some());
    let span = if is_token && group.start < own.start && own.end < group.end { group } else { own };
    (span.start, span.end)
}

/// From each terminal to the states that have a transition on it.
#[cfg(feature = "lexer")]
pub(super) fn shifts(tables: &Tables) -> Digraph {
    let (automaton, mut shifts) = (&tables.automaton, Vec::new());
    for state in automaton.all_states() {
        shifts.extend(automaton.transitions(state).iter().filter_map(|(on, _)| Some((on.terminal()?.0, state.0))));
    }
    or_abort(Digraph::new(tables.grammar.terminals.len(), &shifts))
}

/// The terminals of some sites, ascending and each once.
pub(super) fn terminals<'a>(sites: impl IntoIterator<Item = &'a Site>) -> Vec<Terminal> {
    let mut terminals: Vec<_> = sites.into_iter().map(|site| site.terminal).collect();
    terminals.sort_unstable();
    terminals.dedup();
    terminals
}
