//! Warnings that the rules alone give: unused terminals, and hidden left recursion.

use std::collections::BTreeSet;

use super::checker::Checker;
use super::precedence::borrowed_level;
use super::report::{Finding, FindingKind};
use super::wording::{item, name, owner};
use crate::grammar::{Grammar, Nonterminal, Rule};
use crate::support::digraph::Digraph;
use crate::support::memory::or_abort;

/// Whether each terminal is in some rule.
pub(super) fn used_terminals(grammar: &Grammar) -> Vec<bool> {
    let mut used = vec![false; grammar.terminals.len()];
    let symbols = grammar.all_rules().flat_map(|rule| grammar.rhs(rule));
    symbols.filter_map(|symbol| symbol.terminal()).for_each(|terminal| used[terminal.index()] = true);
    used
}

/// The nonterminals of a rule before which all can be empty, with their indices.
fn leading(grammar: &Grammar, rule: Rule) -> impl Iterator<Item = (usize, Nonterminal)> {
    let rhs = grammar.rhs(rule);
    let empty = rhs.iter().take_while(|&&symbol| grammar.is_nullable(symbol)).count();
    rhs.iter().take(empty + 1).filter_map(|symbol| symbol.nonterminal()).enumerate()
}

impl Checker<'_> {
    pub(super) fn find_unused_terminals(&mut self, used: &[bool]) {
        let grammar = &self.tables.grammar;
        let borrowed: BTreeSet<_> = grammar.all_rules().filter_map(|rule| borrowed_level(grammar, rule)).collect();
        // A literal after `%keywords` is there to be reserved. One like `'x'` has no entry among the patterns.
        let regular: BTreeSet<_> =
            grammar.patterns.iter().filter(|one| !one.is_literal).map(|one| one.terminal).collect();
        let is_reserved = |terminal| grammar.roles(terminal).is_under_keywords && !regular.contains(&Some(terminal));
        for terminal in grammar.all_terminals().filter(|&terminal| !used[terminal.index()] && !is_reserved(terminal)) {
            let info = &grammar.terminals[terminal.index()];
            if !info.precedence.is_some_and(|precedence| borrowed.contains(&precedence.level)) {
                self.warn(|words| {
                    let message = format!("terminal `{}` is in no rule", name(grammar, terminal));
                    Finding::new(FindingKind::UnusedTerminal, words.place(&info.span), message)
                });
            }
        }
    }

    pub(super) fn find_hidden_left_recursion(&mut self) {
        let grammar = &self.tables.grammar;
        let edges = |rule| leading(grammar, rule).map(move |(_, first)| (grammar.rule(rule).lhs.0, first.0));
        let edges: Vec<_> = grammar.all_rules().flat_map(edges).collect();
        let mut leaders = vec![0; grammar.nonterminals.len()];
        or_abort(or_abort(Digraph::new(leaders.len(), &edges)).components(|component| {
            component.iter().for_each(|&member| leaders[member as usize] = component[0]);
        }));
        let mut last = None;
        for rule in grammar.all_rules() {
            let (lhs, span) = (grammar.rule(rule).lhs, &grammar.rule(rule).span);
            let mut hidden = leading(grammar, rule).skip(1);
            if let Some((dot, _)) = hidden.find(|(_, inner)| leaders[inner.index()] == leaders[lhs.index()])
                && (!grammar.is_edition_2 || last.replace(span) != Some(span))
            {
                self.warn(|words| {
                    let message =
                        format!("`{}` is left-recursive behind symbols that can be empty", owner(grammar, rule));
                    let notes = vec![
                        format!("all before the dot can be empty in `{}`", item(grammar, rule, dot)),
                        "the parser takes its slowest path there, a graph of stacks".to_owned(),
                    ];
                    Finding { notes, ..Finding::new(FindingKind::HiddenLeftRecursion, words.place(span), message) }
                });
            }
        }
    }
}
