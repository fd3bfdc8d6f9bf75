//! Warnings on patterns: those that can never win, and terminals that have none.

use super::budget::{Budget, PASS};
use super::checker::Checker;
use super::report::{Finding, FindingKind};
use super::wording::name;
use crate::lexer::{Survey, Tie};
use crate::support::digraph::Digraph;
use crate::support::escape::Excerpt;
use crate::support::memory::or_abort;
use crate::tables::{State, Tables};

impl Checker<'_> {
    pub(super) fn check_patterns(&mut self, used: &[bool]) {
        let (tables, grammar) = (self.tables, &self.tables.grammar);
        if grammar.patterns.is_empty() {
            return;
        }
        let survey = &self.words.speller().survey;
        let mut has_pattern = vec![false; used.len()];
        survey.patterns.iter().filter_map(|pattern| pattern.terminal).for_each(|one| has_pattern[one.index()] = true);
        let Some(losers) = losers(tables, survey, used).filter(|_| !survey.patterns.is_empty()) else {
            return self.omit("the patterns are too many to be checked");
        };
        let spans: Vec<_> = losers
            .into_iter()
            .map(|(pattern, tie)| {
                let beaten = tie.map(|tie| (survey.patterns[tie.patterns[0]].span.clone(), tie.sample.clone()));
                (survey.patterns[pattern].span.clone(), beaten)
            })
            .collect();
        for (span, beaten) in spans {
            self.warn(|words| {
                let reason = match beaten {
                    None => "it matches nothing, or a longer match always beats it".to_owned(),
                    Some((better, sample)) => {
                        let sample = sample.map(|text| format!(" on {}", Excerpt(&text))).unwrap_or_default();
                        let better = words.source(&better);
                        format!("wherever it is wanted, a better one matches as much, as `{better}` does{sample}")
                    }
                };
                let message = format!("the pattern `{}` can never win: {reason}", words.source(&span));
                Finding::new(FindingKind::UselessPattern, words.place(&span), message)
            });
        }
        for terminal in grammar.all_terminals().skip(1).filter(|one| used[one.index()] && !has_pattern[one.index()]) {
            self.warn(|words| {
                let message = format!("terminal `{}` has no pattern, so no text can hold it", name(grammar, terminal));
                Finding::new(
                    FindingKind::MissingPattern,
                    words.place(&grammar.terminals[terminal.index()].span),
                    message,
                )
            });
        }
    }
}

/// The patterns that give no token on any text, each with a tie that it loses if it is in one.
fn losers<'a>(tables: &Tables, survey: &'a Survey, used: &[bool]) -> Option<Vec<(usize, Option<&'a Tie>)>> {
    let (automaton, mut shifts, mut budget) = (&tables.automaton, Vec::new(), Budget(PASS));
    for state in automaton.all_states() {
        shifts.extend(automaton.transitions(state).iter().filter_map(|(on, _)| Some((on.terminal()?.0, state.0))));
    }
    let shifts = or_abort(Digraph::new(used.len(), &shifts));
    let (mut wins, mut lost) = (vec![false; survey.patterns.len()], vec![None; survey.patterns.len()]);
    survey.ties.iter().for_each(|tie| wins[tie.patterns[0]] = true);
    for tie in &survey.ties {
        let terminals: Vec<_> = tie.patterns.iter().map(|&pattern| survey.patterns[pattern].terminal).collect();
        for (at, &pattern) in tie.patterns.iter().enumerate() {
            lost[pattern].get_or_insert(tie);
            // Text to skip comes last, and is wanted wherever no token is. It can lose only to other text to skip.
            let Some(terminal) = terminals[at] else {
                wins[pattern] |= at > 0 && terminals[at - 1].is_some();
                continue;
            };
            for &state in shifts.from(terminal.index()) {
                if wins[pattern] {
                    break;
                }
                budget.spend(at)?;
                let mut betters = terminals[..at].iter().flatten();
                wins[pattern] = betters.all(|&better| tables.actions(State(state), better).0.is_none());
            }
        }
    }
    // An unused terminal has a warning of its own.
    let is_wanted = |pattern: usize| survey.patterns[pattern].terminal.is_none_or(|terminal| used[terminal.index()]);
    Some(lost.into_iter().enumerate().filter(|&(pattern, _)| !wins[pattern] && is_wanted(pattern)).collect())
}
