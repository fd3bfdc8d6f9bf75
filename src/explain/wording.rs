//! Names, rules, places and examples as a report shows them. Each has a bounded length, whatever the grammar.

use std::collections::BTreeSet;

use triomphe::Arc;

use super::report::{Example, Finding, FindingKind, Involved, Place};
use super::sites::Action;
#[cfg(feature = "lexer")]
use super::speller::Speller;
use crate::error::Span;
use crate::grammar::{Grammar, Rule, Symbol, Terminal};
use crate::support::lines::Lines;
use crate::support::memory::or_abort;
use crate::tables::Tables;

/// The most terminals to list in a message, items for a shift, and symbols on each side of a dot.
pub(super) const SHOWN: usize = 12;
const LONGEST_NAME: usize = 160;

fn clipped(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_NAME)]);
    if bytes.len() > LONGEST_NAME { format!("{}...", text.trim_end_matches('\u{fffd}')) } else { text.into_owned() }
}

pub(super) fn name(grammar: &Grammar, symbol: impl Into<Symbol>) -> String {
    clipped(grammar.name(symbol))
}

/// Whether a rule is only the end of a long alternative of edition 2.
pub(super) fn is_tail(grammar: &Grammar, rule: Rule) -> bool {
    grammar.is_edition_2 && grammar.name(grammar.rule(rule).lhs) == b"..."
}

/// The name of the rule or group that a rule is written in.
pub(super) fn owner(grammar: &Grammar, rule: Rule) -> String {
    let lhs = grammar.rule(rule).lhs;
    if is_tail(grammar, rule) {
        clipped(&grammar.source[grammar.nonterminals[lhs.index()].clone()])
    } else {
        name(grammar, lhs)
    }
}

/// A rule with a dot in it.
pub(super) fn item(grammar: &Grammar, rule: Rule, dot: usize) -> String {
    let (rhs, mut words) = (grammar.rhs(rule), vec![owner(grammar, rule), ":".to_owned()]);
    let (from, to) = (dot.saturating_sub(SHOWN), rhs.len().min(dot + SHOWN));
    words.extend((from > 0 || is_tail(grammar, rule)).then(|| "...".to_owned()));
    words.extend(rhs[from..dot].iter().map(|&symbol| name(grammar, symbol)));
    words.push(".".to_owned());
    words.extend(rhs[dot..to].iter().map(|&symbol| name(grammar, symbol)));
    words.extend((to < rhs.len()).then(|| "...".to_owned()));
    words.join(" ")
}

pub(super) struct Wording<'a> {
    tables: &'a Tables,
    lines: Lines,
    #[cfg(feature = "lexer")]
    written: &'a Arc<Tables>,
    #[cfg(feature = "lexer")]
    speller: std::cell::OnceCell<Speller<'a>>,
}

impl<'a> Wording<'a> {
    /// Items are those of `tables`, and texts are spelt for `_written`.
    pub(super) fn new(tables: &'a Tables, _written: &'a Arc<Tables>) -> Self {
        Wording {
            tables,
            #[cfg(feature = "lexer")]
            written: _written,
            lines: or_abort(Lines::new(&tables.grammar.source)),
            #[cfg(feature = "lexer")]
            speller: Default::default(),
        }
    }

    #[cfg(feature = "lexer")]
    pub(super) fn speller(&self) -> &Speller<'a> {
        self.speller.get_or_init(|| Speller::new(self.written))
    }

    pub(super) fn place(&self, span: &Span) -> Option<Place> {
        let source = &self.tables.grammar.source;
        let (line, column) = self.lines.place(source, span.start);
        (!source.is_empty()).then(|| Place { range: span.clone(), line, column })
    }

    /// Some text of the description.
    pub(super) fn source(&self, span: &Span) -> String {
        clipped(self.tables.grammar.source.get(span.clone()).unwrap_or_default())
    }

    pub(super) fn list(&self, terminals: &[Terminal]) -> String {
        let mut names: Vec<_> =
            terminals.iter().take(SHOWN).map(|&one| clipped(self.tables.grammar.shown(one))).collect();
        names.extend((terminals.len() > SHOWN).then(|| format!("{} more", terminals.len() - SHOWN)));
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }

    fn names(&self, terminals: &[Terminal]) -> Vec<String> {
        terminals.iter().map(|&terminal| name(&self.tables.grammar, terminal)).collect()
    }

    pub(super) fn example(&self, terminals: &[Terminal]) -> Example {
        #[cfg(feature = "lexer")]
        if let Some(input) = self.speller().spell(terminals) {
            return self.text_example(input, terminals);
        }
        let tokens = self.names(terminals);
        Example { input: tokens.join(" "), is_text: false, tokens }
    }

    #[cfg(feature = "lexer")]
    pub(super) fn text_example(&self, input: String, terminals: &[Terminal]) -> Example {
        Example { input, is_text: true, tokens: self.names(terminals) }
    }

    /// A finding on some actions, with each of their items once, and notes on the first few. Its place is that of the
    /// first action.
    pub(super) fn about_actions(
        &self,
        kind: FindingKind,
        message: String,
        actions: &[Action],
        terminals: &[Terminal],
    ) -> Finding {
        let (grammar, automaton, mut rules) = (&self.tables.grammar, &self.tables.automaton, Vec::new());
        let mut seen = BTreeSet::new();
        let mut involve = |action, rule, dot| {
            if seen.insert((rule, dot)) {
                let place = self.place(&grammar.rule(rule).span);
                rules.push(Involved { action, item: item(grammar, rule, dot), place });
            }
        };
        for &action in actions {
            match action {
                Action::Reduce(rule) => involve("reduce", rule, grammar.rhs(rule).len()),
                Action::Shift(core) => {
                    let mut items = automaton.core_kernel(core).to_vec();
                    if grammar.is_edition_2 {
                        // One of the rules that an alternative has become stands for all.
                        items.dedup_by_key(|item| &grammar.rule(item.rule()).span);
                    }
                    items.iter().take(SHOWN).for_each(|item| involve("shift", item.rule(), item.dot() - 1));
                }
            }
        }
        let mut notes: Vec<_> = rules.iter().take(1 + SHOWN).map(Involved::to_string).collect();
        if rules.len() > notes.len() {
            notes.push(format!("and {} more", rules.len() - notes.len()));
        }
        let place = rules[0].place.clone();
        Finding { terminals: self.names(terminals), rules, notes, ..Finding::new(kind, place, message) }
    }
}
