//! Warnings on patterns: those that can never win or are lazy in vain, and terminals that have none or are skipped.

use super::budget::{Budget, PASS};
use super::checker::Checker;
use super::report::{Finding, FindingKind};
use super::sites::{self, Site};
use super::wording::name;
use crate::lexer::{Matcher, Survey, Tie};
use crate::support::escape::Excerpt;
use crate::tables::{State, Tables};

impl Checker<'_> {
    pub(super) fn check_patterns(&mut self, used: &[bool], contested: &[Site]) {
        let (tables, grammar) = (self.tables, &self.tables.grammar);
        if grammar.patterns.is_empty() {
            return;
        }
        if !grammar.is_edition_2 {
            self.find_lazy_patterns();
        }
        let survey = &self.words.speller().survey;
        let mut has_pattern: Vec<_> = grammar.all_terminals().map(|terminal| grammar.layout.has(terminal)).collect();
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
        if !grammar.is_edition_2 {
            self.find_swallowed_tokens(used);
        }
        self.find_overlaps(used, contested);
    }

    /// Edition 1: the terminals that become part of skipped text if a blank stands beside them.
    fn find_swallowed_tokens(&mut self, used: &[bool]) {
        let (grammar, speller) = (&self.tables.grammar, self.words.speller());
        let (Ok(lexer), patterns) = (self.written.lexer(), &speller.survey.patterns) else { return };
        let mut matcher = Matcher::new(lexer, (0..patterns.len()).collect());
        let mut whole = |text: &str| Some(matcher.trace(text)).filter(|trace| trace.end == text.len());
        let is_skip = |&pattern: &usize| patterns[pattern].terminal.is_none();
        let mut blanks = vec![" ", "\t", "\n"];
        blanks.retain(|blank| whole(blank).is_some_and(|trace| trace.patterns.iter().any(is_skip)));
        let mut found = Vec::new();
        for terminal in grammar.all_terminals().filter(|terminal| used[terminal.index()]) {
            let Some(sample) = speller.sample(terminal) else { continue };
            let mut texts = blanks.iter().flat_map(|blank| [format!("{blank}{sample}"), format!("{sample}{blank}")]);
            found.extend(texts.find_map(|text| {
                let skip = whole(&text)?.patterns.first().copied().filter(is_skip)?;
                let remedy = if sample.contains('\n') { "`%newline`" } else { "`%verbatim`" };
                Some((terminal, patterns[skip].span.clone(), text, remedy))
            }));
        }
        for (terminal, skip, text, remedy) in found {
            self.warn(|words| {
                let message = format!(
                    "{} is swallowed where `{}` skips all of {}; edition 2 would keep it, with {remedy}",
                    name(grammar, terminal),
                    words.source(&skip),
                    Excerpt(&text)
                );
                Finding::new(FindingKind::HiddenToken, words.place(&grammar.terminals[terminal.index()].span), message)
            });
        }
    }

    fn find_lazy_patterns(&mut self) {
        let Ok(lexer) = self.written.lexer() else { return };
        for span in lexer.lazy_patterns(&self.tables.grammar) {
            self.warn(|words| {
                let message = format!(
                    "the lazy repetition in `{}` has no effect, since a pattern matches as much as it can; edition 2 \
                     would repeat as little as it can",
                    words.source(&span)
                );
                Finding::new(FindingKind::LazyPattern, words.place(&span), message)
            });
        }
    }
}

/// The patterns that give no token on any text, each with a tie that it loses if it is in one.
fn losers<'a>(tables: &Tables, survey: &'a Survey, used: &[bool]) -> Option<Vec<(usize, Option<&'a Tie>)>> {
    let (shifts, mut budget) = (sites::shifts(tables), Budget(PASS));
    let (mut wins, mut lost) = (vec![false; survey.patterns.len()], vec![None; survey.patterns.len()]);
    survey.ties.iter().for_each(|tie| wins[tie.patterns[0]] = true);
    for tie in &survey.ties {
        let terminals: Vec<_> = tie.patterns.iter().map(|&pattern| survey.patterns[pattern].terminal).collect();
        let roles = |at: usize| terminals[at].map(|terminal| tables.grammar.roles(terminal)).unwrap_or_default();
        let is_literal = |at: usize| survey.patterns[tie.patterns[at]].is_literal;
        let is_keyword = (0..terminals.len()).any(|at| terminals[at].is_some() && is_literal(at) && !roles(at).is_soft);
        // After a soft terminal the parser goes on with the next best too, and a name does not match a keyword.
        let can_beat = |better: usize, terminal| {
            let is_barred = is_keyword && roles(better).is_under_keywords && !is_literal(better);
            terminals[better] == Some(terminal) || !roles(better).is_soft && !is_barred
        };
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
                let mut betters =
                    (0..at).filter(|&better| can_beat(better, terminal)).filter_map(|better| terminals[better]);
                wins[pattern] = betters.all(|better| tables.actions(State(state), better).0.is_none());
            }
        }
    }
    // An unused terminal has a warning of its own.
    let is_wanted = |pattern: usize| survey.patterns[pattern].terminal.is_none_or(|terminal| used[terminal.index()]);
    Some(lost.into_iter().enumerate().filter(|&(pattern, _)| !wins[pattern] && is_wanted(pattern)).collect())
}
