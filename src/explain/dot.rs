//! The automaton as a graph for Graphviz.

use super::report::Report;
use super::wording::{item, name};
use crate::support::escape::{Dot, Visible};

impl Report {
    /// The automaton as a graph for Graphviz. States with conflicts are red.
    pub fn to_dot(&self) -> String {
        let Report { tables, states, .. } = self;
        let (grammar, automaton) = (&tables.grammar, &tables.automaton);
        let quoted = |text: &str| Dot(&Visible(text).to_string()).to_string();
        let mut out = "digraph {\n  rankdir=LR;\n  node [shape=box];\n".to_owned();
        for state in automaton.all_states() {
            let kernel = automaton.kernel(state).iter().map(|one| (one.rule(), one.dot()));
            let empty =
                automaton.finished(state).iter().map(|one| (one.rule, 0)).filter(|one| grammar.rhs(one.0).is_empty());
            out += &format!("  s{0} [label=\"state {0}\\l", state.0);
            for line in kernel.chain(empty).map(|(rule, dot)| quoted(&item(grammar, rule, dot))) {
                // The lines share one pair of quotes.
                out.extend([&line[1..line.len() - 1], "\\l"]);
            }
            out += if states.binary_search(&state).is_ok() { "\", color=red];\n" } else { "\"];\n" };
            for &(symbol, next) in automaton.transitions(state) {
                let is_dropped = symbol.terminal().is_some_and(|terminal| tables.actions(state, terminal).0.is_none());
                let style = if is_dropped { ", style=dashed" } else { "" };
                out += &format!("  s{} -> s{} [label={}{style}];\n", state.0, next.0, quoted(&name(grammar, symbol)));
            }
        }
        out + "}\n"
    }
}
