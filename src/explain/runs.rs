//! Finds tokens in a row whose text begins with a longer token, as `'>' '>'` does with `">>"`.
//!
//! It goes by the patterns, and by which terminal may follow which. So no sentence need have such a run.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::budget::overlaps::{LONGEST_RUN, MOST_RUNS};
use super::budget::{Budget, PASS};
use super::speller::{Speller, run_together};
use crate::grammar::{Grammar, Terminal};
use crate::lexer::{Lexer, Matcher, Trace, is_in_word};
use crate::support::bits::BitRows;
use crate::support::memory::or_abort;
use crate::tables::Tables;

/// Tokens that may follow one another, and a text for them in which a match is longer than the first.
#[derive(Clone)]
pub(super) struct Run {
    pub(super) tokens: Vec<Terminal>,
    pub(super) text: String,
}

pub(super) struct RunFinder<'a, 'b> {
    grammar: &'a Grammar,
    speller: &'a Speller<'b>,
    /// In edition 2 it has only the literals, since only those are suggested for `%soft`.
    matcher: Matcher<'a>,
}

/// For each terminal, those that may come right after it.
fn followers(tables: &Tables, budget: &mut Budget) -> Option<BitRows> {
    let count = tables.grammar.terminals.len();
    let mut followers = or_abort(BitRows::new(count, count));
    for state in tables.automaton.all_states() {
        let Some(last) = tables.automaton.symbol(state).terminal() else { continue };
        for (next, _) in tables.candidates(state) {
            budget.spend(1)?;
            followers.insert(last.index(), next.index());
        }
    }
    Some(followers)
}

impl<'a, 'b> RunFinder<'a, 'b> {
    pub(super) fn new(grammar: &'a Grammar, lexer: &'a Lexer, speller: &'a Speller<'b>) -> Self {
        let patterns = &speller.survey.patterns;
        let is_literal = |&index: &usize| patterns[index].is_literal && patterns[index].closer.is_none();
        let rivals = (0..patterns.len()).filter(|index| !grammar.is_edition_2 || is_literal(index));
        RunFinder { grammar, speller, matcher: Matcher::new(lexer, rivals.collect()) }
    }

    /// The terminals with the longest match at the start of a text, unless that can be skipped.
    pub(super) fn winners(&mut self, text: &str) -> Option<Vec<Terminal>> {
        self.matcher.trace(text).patterns.iter().map(|&pattern| self.terminal(pattern)).collect()
    }

    /// A few runs for each pattern that is the longer match in some, unless there are too many to try.
    pub(super) fn runs(&mut self, tables: &Tables, used: &[bool]) -> Option<BTreeMap<usize, Vec<Run>>> {
        let (speller, mut budget, mut runs) = (self.speller, Budget(PASS), BTreeMap::<_, Vec<Run>>::new());
        let followers = followers(tables, &mut budget)?;
        let blank = self.matcher.trace(" ");
        let skips_blank = blank.patterns.iter().any(|&pattern| self.terminal(pattern).is_none());
        for first in self.grammar.all_terminals().filter(|first| used[first.index()]) {
            let Some(sample) = speller.sample(first) else { continue };
            let own = self.matcher.trace(sample);
            if own.end < sample.len() || !own.patterns.iter().any(|&pattern| self.terminal(pattern) == Some(first)) {
                continue;
            }
            let (mut pending, mut seen) = (VecDeque::new(), BTreeSet::new());
            pending.extend(own.state.map(|_| Run { tokens: vec![first], text: sample.to_owned() }));
            while let Some(run) = pending.pop_front() {
                // Few patterns go on past a blank, and nothing else needs the trials with one.
                let tries_blank = skips_blank
                    && !self.grammar.is_edition_2
                    && self.matcher.trace(&format!("{} ", run.text)).state.is_some();
                let gaps: &[&str] = if tries_blank { &["", " "] } else { &[""] };
                let nexts = followers.members(run.tokens[run.tokens.len() - 1].index());
                let words =
                    nexts.filter_map(|next| Some((Terminal(next as u32), speller.sample(Terminal(next as u32))?)));
                for ((next, word), gap) in words.flat_map(|word| gaps.iter().map(move |gap| (word, gap))) {
                    budget.spend(1)?;
                    // Everyone knows to put a blank between two words.
                    if word.is_empty() || gap.is_empty() && run_together(&run.text, word) {
                        continue;
                    }
                    let longer =
                        Run { tokens: [&run.tokens[..], &[next]].concat(), text: [&run.text, *gap, word].concat() };
                    budget.spend(16 + longer.text.len())?;
                    let trace = self.matcher.trace(&longer.text);
                    if trace.end > run.text.len() && self.is_overlap(&longer, &own, &trace) {
                        let known = runs.entry(trace.patterns[0]).or_default();
                        known.extend((known.len() < MOST_RUNS).then(|| longer.clone()));
                    }
                    if longer.tokens.len() < LONGEST_RUN && trace.state.is_some_and(|state| seen.insert((state, next)))
                    {
                        pending.push_back(longer);
                    }
                }
            }
        }
        Some(runs)
    }

    fn terminal(&self, pattern: usize) -> Option<Terminal> {
        self.speller.survey.patterns[pattern].terminal
    }

    /// Whether the `longest` match in a run is one to warn of. `own` is that in the text of its first token alone.
    fn is_overlap(&self, run: &Run, own: &Trace, longest: &Trace) -> bool {
        let Some(longer) = self.terminal(longest.patterns[0]) else { return false };
        if self.grammar.is_edition_2 {
            // The readings of a soft token must end where it does.
            return longest.end == run.text.len() && !self.grammar.roles(longer).is_soft;
        }
        let (first, rest) = run.text.split_at(own.end);
        let is_keyword_in_name = first.ends_with(is_in_word)
            && !rest.starts_with(' ')
            && self.speller.survey.patterns[own.patterns[0]].is_literal
            && own.patterns.contains(&longest.patterns[0]);
        !is_keyword_in_name && longest.patterns.iter().all(|&pattern| self.terminal(pattern) != Some(run.tokens[0]))
    }
}
