//! The tables as text, for the debug levels.

use super::Tables;
use crate::grammar::{Nonterminal, Rule, Sets, Terminal};
use crate::support::memory::NoMemory;
use crate::support::text::Text;

impl Tables {
    /// Writes `lhs : rhs`, with a dot before the symbol at `dot`.
    pub(crate) fn write_rule(&self, rule: Rule, dot: Option<usize>, out: &mut Text) {
        let rhs = self.grammar.rhs(rule);
        out.add(self.grammar.name(self.grammar.rule(rule).lhs)).add(" :");
        for at in 0..=rhs.len() {
            out.add(if dot == Some(at) { " ." } else { "" });
            if let Some(&symbol) = rhs.get(at) {
                out.add(" ").add(self.grammar.name(symbol));
            }
        }
    }

    /// Writes each place where more than one action is left.
    pub(crate) fn write_conflicts(&self, out: &mut Text) {
        for state in self.automaton.all_states().filter(|&state| !self.automaton.finished(state).is_empty()) {
            for terminal in self.grammar.all_terminals() {
                let (shift, reductions) = self.actions(state, terminal);
                if usize::from(shift.is_some()) + reductions.clone().count() > 1 {
                    out.add("Conflict in state ").add(&state.index()).add(" on ").add(self.grammar.name(terminal));
                    out.add(if shift.is_some() { ":\n  shift" } else { ":" });
                    reductions.for_each(|rule| self.write_rule(rule, None, out.add("\n  reduce ")));
                    out.add("\n");
                }
            }
        }
    }

    /// Writes the rules, the FIRST and FOLLOW sets, and the states.
    pub(crate) fn write_all(&self, out: &mut Text) -> Result<(), NoMemory> {
        let (grammar, sets) = (&self.grammar, Sets::new(&self.grammar)?);
        out.add("Rules:");
        grammar.all_rules().for_each(|rule| self.write_rule(rule, None, out.add("\n  ")));
        for (title, rows) in [("\nFIRST of ", &sets.first), ("\nFOLLOW of ", &sets.follow)] {
            for number in 0..grammar.nonterminals.len() {
                out.add(title).add(grammar.name(Nonterminal(number as u32))).add(":");
                for terminal in rows.members(number) {
                    out.add(" ").add(grammar.name(Terminal(terminal as u32)));
                }
            }
        }
        for state in self.automaton.all_states() {
            out.add("\nState ").add(&state.index()).add(":");
            for item in self.automaton.kernel(state) {
                self.write_rule(item.rule(), Some(item.dot()), out.add("\n  "));
            }
            for &(symbol, next) in self.automaton.transitions(state) {
                out.add("\n  on ").add(grammar.name(symbol)).add(" go to ").add(&next.index());
            }
        }
        out.add("\n").check()
    }
}
