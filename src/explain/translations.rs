//! The warning on a group that is picked for the tree, but has no translation and so gives nil in place of its text.

use super::checker::Checker;
use super::report::{Finding, FindingKind};
use super::wording::name;
use crate::grammar::{Grammar, Nonterminal, Rule, Symbol, Terminal};
use crate::support::digraph::Digraph;
use crate::support::memory::or_abort;

fn picked(grammar: &Grammar, rule: Rule) -> impl Iterator<Item = Symbol> {
    grammar.picks(rule).iter().flatten().map(move |&at| grammar.rhs(rule)[at as usize])
}

/// Whether a rule is an alternative of a group that has several symbols and no `#`. A lone `#` asks for nil.
fn is_untranslated(grammar: &Grammar, rule: Rule) -> bool {
    let info = grammar.rule(rule);
    grammar.is_generated(info.lhs)
        && grammar.rhs(rule).len() > 1
        && info.anode.is_none()
        && grammar.picks(rule).is_empty()
        && !grammar.source[info.span.clone()].ends_with(b"#")
}

/// For each symbol, a terminal with a regular expression that its tree can hold, or could if all groups were translated.
fn texts(grammar: &Grammar) -> Vec<Option<Terminal>> {
    let mut edges = Vec::new();
    for rule in grammar.all_rules() {
        let dropped = if is_untranslated(grammar, rule) { grammar.rhs(rule) } else { &[] };
        let lhs = Symbol::from(grammar.rule(rule).lhs);
        edges.extend(picked(grammar, rule).chain(dropped.iter().copied()).map(|symbol| (symbol.0, lhs.0)));
    }
    let holders = or_abort(Digraph::new(grammar.symbol_bound(), &edges));
    let regular = grammar.patterns.iter().rev().filter(|pattern| !pattern.is_literal).filter_map(|one| one.terminal);
    let mut pending: Vec<_> = regular.map(|terminal| (Symbol::from(terminal).index(), terminal)).collect();
    let mut texts = vec![None; grammar.symbol_bound()];
    while let Some((symbol, terminal)) = pending.pop() {
        if texts[symbol].is_none() {
            texts[symbol] = Some(terminal);
            pending.extend(holders.from(symbol).iter().map(|&holder| (holder as usize, terminal)));
        }
    }
    texts
}

/// Whether each nonterminal is a named one, or is picked by one, also through options, lists and groups.
fn wanted(grammar: &Grammar) -> Vec<bool> {
    let all = (0..grammar.nonterminals.len() as u32).map(Nonterminal);
    let mut pending: Vec<_> = all.filter(|&nonterminal| !grammar.is_generated(nonterminal)).collect();
    let mut is_wanted = vec![false; grammar.nonterminals.len()];
    while let Some(nonterminal) = pending.pop() {
        if !std::mem::replace(&mut is_wanted[nonterminal.index()], true) {
            let symbols = grammar.rules_of(nonterminal).flat_map(|rule| picked(grammar, rule));
            pending.extend(symbols.filter_map(|symbol| symbol.nonterminal()));
        }
    }
    is_wanted
}

impl Checker<'_> {
    pub(super) fn find_dropped_text(&mut self) {
        let grammar = &self.tables.grammar;
        let (texts, is_wanted, mut last) = (texts(grammar), wanted(grammar), None);
        for rule in grammar.all_rules().filter(|&rule| is_untranslated(grammar, rule)) {
            let (lhs, span) = (grammar.rule(rule).lhs, &grammar.rule(rule).span);
            let mut lost = grammar.rhs(rule).iter().filter_map(|symbol| texts[symbol.index()]);
            let Some(terminal) = lost.next().filter(|_| is_wanted[lhs.index()]) else { continue };
            // An alternative with a group of operators is a rule for each.
            if last.replace(span) == Some(span) {
                continue;
            }
            self.warn(|words| {
                let message = format!(
                    "`{}` has no translation, so its group gives nil and the text of `{}` is lost; edition 2 would keep it",
                    words.source(span),
                    name(grammar, terminal)
                );
                let notes = vec!["say what to keep inside the group, as `# 1` does, or `# -` for nothing".to_owned()];
                Finding { notes, ..Finding::new(FindingKind::DroppedText, words.place(span), message) }
            });
        }
    }
}
