//! What needs the lexer: tokens spelled as text, and warnings on patterns.

use super::Checker;
use super::budget::{Budget, PASS};
use super::judge::Judge;
use super::report::{Finding, FindingKind};
use super::wording::name;
use crate::grammar::Terminal;
use crate::lexer::{Scanner, Survey, Tie};
use crate::support::digraph::Digraph;
use crate::support::escape::Excerpt;
use crate::support::memory::or_abort;
use crate::tables::{State, Tables};

/// How many texts to skip are tried between tokens.
const SEPARATORS: usize = 4;
/// The steps for confirming one text.
const SPELLING: usize = 100_000;

pub(super) struct Speller {
    survey: Survey,
    /// A short text for each terminal.
    samples: Vec<Option<String>>,
    /// What to try between tokens, the best first.
    separators: Vec<String>,
}

impl Speller {
    pub(super) fn new(tables: &Tables) -> Self {
        let survey = Survey::new(&tables.grammar).unwrap_or_default();
        let (mut samples, mut separators) = (vec![None; tables.grammar.terminals.len()], vec![String::new()]);
        // A text on which a terminal wins is better than one on which it only ties.
        for count in [1, usize::MAX] {
            for (tie, sample) in survey.ties.iter().filter_map(|tie| Some((tie, tie.sample.as_ref()?))) {
                for &pattern in tie.patterns.iter().take(count) {
                    match survey.patterns[pattern].terminal {
                        Some(terminal) => _ = samples[terminal.index()].get_or_insert_with(|| sample.clone()),
                        None if count == 1 => separators.extend([sample.clone(), format!("{sample}\n")]),
                        None => {}
                    }
                }
            }
        }
        separators.sort_by_key(|separator| separator != " ");
        separators.truncate(1 + 2 * SEPARATORS);
        Speller { survey, samples, separators }
    }

    /// A text that the lexer cuts into these tokens, and of which the engine makes the same as of them.
    pub(super) fn spell(&self, tables: &Tables, tokens: &[Terminal], judge: &mut Judge) -> Option<String> {
        let words: Vec<&str> =
            tokens.iter().map(|token| self.samples[token.index()].as_deref()).collect::<Option<_>>()?;
        let (lexer, budget) = (tables.lexer().ok()?, &mut Budget(SPELLING));
        let trees = judge.tokens(tokens, budget)?;
        self.separators.iter().find_map(|separator| {
            let (text, mut scanner, mut at, mut cut) = (words.join(separator), Scanner::default(), 0, Vec::new());
            while at < text.len() {
                let (found, end) = or_abort(scanner.next(lexer, text.as_bytes(), at));
                cut.extend(found.terminal.map(|_| text.get(at..end).unwrap_or_default()));
                at = end;
            }
            (cut == words && judge.text(&text, budget)? == trees).then_some(text)
        })
    }
}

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
