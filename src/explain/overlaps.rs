//! Warnings on tokens in a row that spell a longer token, so that a sentence is refused when it is written as text.
//!
//! In edition 1 the longer token wins even where it does not fit. In edition 2 it wins only where it fits, and `%soft`
//! lets the parser try both. Each of the candidates from `runs` needs a sentence whose text the engine refuses.

use std::collections::BTreeSet;

use super::budget::Budget;
use super::budget::overlaps::{LONGEST_LEAD, SEARCHES, SENTENCES};
use super::checker::{Checker, tables_of};
use super::guide::{Ahead, Guide};
use super::judge::{Judge, Trees};
use super::report::{Finding, FindingKind};
use super::runs::{Run, RunFinder};
use super::search::{self, Found, Seed};
use super::sites::{self, Action, Site};
use super::speller::Speller;
use super::wording::{Wording, name};
use crate::error::Span;
use crate::grammar::{Grammar, Terminal};
use crate::support::digraph::Digraph;
use crate::tables::{State, Tables};

/// A sentence whose text is refused, because `longer` wins where `shorter` was meant.
struct Overlap {
    shorter: Terminal,
    longer: Terminal,
    tokens: Vec<Terminal>,
    text: String,
}

/// Tells whether a sentence shows an overlap.
struct Trial<'a, 'b> {
    speller: &'a Speller<'b>,
    finder: RunFinder<'a, 'b>,
    judge: Judge<'a>,
    /// In edition 2, one for the grammar with all the longer tokens made soft.
    soft_judge: Option<Judge<'a>>,
}

/// Looks for sentences that have a run.
struct Hunt<'a, 'b> {
    guide: Guide<'a>,
    shifts: Digraph,
    contested: &'a [Site],
    trial: Trial<'a, 'b>,
}

impl Checker<'_> {
    pub(super) fn find_overlaps(&mut self, used: &[bool], contested: &[Site]) {
        let Some(overlaps) = self.overlaps(used, contested) else {
            return self.omit("the grammar is too large to be searched for tokens that spell a longer one");
        };
        let grammar = &self.tables.grammar;
        for (span, overlap) in overlaps {
            self.warn(|words| finding(grammar, words, &span, overlap));
        }
    }

    /// One for each pattern that is the longer match in some, with its place.
    fn overlaps(&self, used: &[bool], contested: &[Site]) -> Option<Vec<(Span, Overlap)>> {
        let (tables, speller) = (self.tables, self.words.speller());
        let patterns = &speller.survey.patterns;
        let mut finder = RunFinder::new(&tables.grammar, self.written.lexer().ok()?, speller);
        let runs = finder.runs(tables, used)?;
        if runs.is_empty() {
            return Some(Vec::new());
        }
        let mut softened = None;
        if tables.grammar.is_edition_2 {
            let mut grammar = self.written.grammar.clone();
            for longer in runs.keys().filter_map(|&pattern| patterns[pattern].terminal) {
                grammar.terminals[longer.index()].roles.is_soft = true;
            }
            softened = Some(tables_of(grammar)?);
        }
        let trial =
            Trial { speller, finder, judge: Judge::new(self.written), soft_judge: softened.as_ref().map(Judge::new) };
        let mut hunt = Hunt { guide: Guide::new(tables)?, shifts: sites::shifts(tables), contested, trial };
        let (mut budget, mut overlaps) = (Budget(SEARCHES), Vec::new());
        for (index, (&pattern, candidates)) in runs.iter().enumerate() {
            let Some(longer) = patterns[pattern].terminal else { continue };
            let overlap = budget.share(runs.len() - index, |budget| {
                candidates.iter().find_map(|run| budget.share(2, |budget| hunt.overlap(run, longer, budget)))
            });
            overlaps.extend(overlap.map(|overlap| (patterns[pattern].span.clone(), overlap)));
        }
        Some(overlaps)
    }
}

fn finding(grammar: &Grammar, words: &Wording, span: &Span, overlap: Overlap) -> Finding {
    let (shorter, longer) = (name(grammar, overlap.shorter), name(grammar, overlap.longer));
    let example = words.text_example(overlap.text, &overlap.tokens);
    let (kind, message) = if grammar.is_edition_2 {
        let claim = format!("{longer} wins over {shorter} where both fit, so {example} is refused");
        (FindingKind::NeedsSoft, format!("{claim}; `%soft {longer} ;` would try both"))
    } else {
        let claim = format!("{shorter} loses to a longer {longer} that does not fit, so {example} is refused");
        (FindingKind::HiddenToken, format!("{claim}; edition 2 would try only the terminals that fit"))
    };
    let notes = vec![format!("the text stands for `{}`", example.tokens.join(" "))];
    Finding { notes, examples: vec![example], ..Finding::new(kind, words.place(span), message) }
}

impl Hunt<'_, '_> {
    fn overlap(&mut self, run: &Run, longer: Terminal, budget: &mut Budget) -> Option<Overlap> {
        let (tables, first) = (self.guide.tables, run.tokens[0]);
        budget.spend(self.shifts.from(first.index()).len())?;
        let states = self.shifts.from(first.index()).iter().map(|&state| State(state));
        let states = states.filter(|&state| tables.grammar.is_edition_2 || tables.actions(state, longer).0.is_none());
        let sites = states.map(|state| Site { state, terminal: first });
        let seeds: Vec<_> = sites.filter_map(|site| Some(Seed::new(site, [shift(tables, site)?; 2]))).collect();
        if !tables.grammar.is_edition_2 {
            return self.search(&seeds, &[], run, longer, budget);
        }
        budget.share(4, |budget| self.search(&seeds, &[], run, longer, budget)).or_else(|| {
            // The longer token may fit only another stack, as `>>` does after `a < b < c`. The shortest sentences with the
            // run seldom have that stack, so these begin at a fork on a token that the run may close.
            let openers = openers(&tables.grammar, first, budget)?;
            let seeds = self.forks_on(&openers, budget)?;
            // Openers, names and numbers are enough to get from there to the run, and keep the search small.
            let regular = tables.grammar.patterns.iter().filter(|one| !one.is_literal).filter_map(|one| one.terminal);
            let fillers: BTreeSet<_> = regular.chain(openers).collect();
            let leads = [self.guide.among(&Vec::from_iter(fillers)); LONGEST_LEAD];
            (1..=LONGEST_LEAD)
                .find_map(|length| budget.share(2, |budget| self.search(&seeds, &leads[..length], run, longer, budget)))
        })
    }

    /// Each action of the conflicts on some terminals.
    fn forks_on(&self, openers: &BTreeSet<Terminal>, budget: &mut Budget) -> Option<Vec<Seed>> {
        let tables = self.guide.tables;
        budget.spend(self.contested.len() / 8)?;
        let mut seeds = Vec::new();
        for &site in self.contested.iter().filter(|site| openers.contains(&site.terminal)) {
            let reductions = tables.actions(site.state, site.terminal).1.map(Action::Reduce);
            let actions: Vec<_> = reductions.chain(shift(tables, site)).collect();
            if actions.len() > 1 {
                seeds.extend(actions.into_iter().map(|action| Seed::new(site, [action; 2])));
            }
        }
        Some(seeds)
    }

    /// Tries the shortest sentences that go on from a seed with the tokens of `lead`, and then the run.
    fn search(
        &mut self,
        seeds: &[Seed],
        lead: &[Ahead],
        run: &Run,
        longer: Terminal,
        budget: &mut Budget,
    ) -> Option<Overlap> {
        let script: Vec<_> = lead.iter().copied().chain(run.tokens.iter().copied().map(Ahead::One)).skip(1).collect();
        let (tables, mut overlap) = (self.guide.tables, None);
        let confirms = |Found { derivations: [only, _], fork, .. }: &Found, budget: &mut Budget| {
            let (tokens, at) = (only.tokens(), only.tokens_before(*fork).len() + lead.len());
            if only.first_refused(tables).is_none() {
                let text = self.trial.refused_text(&tokens, at, run, longer, budget);
                overlap = text.map(|text| Overlap { shorter: run.tokens[0], longer, tokens, text });
            }
            overlap.is_some()
        };
        search::find_with(&mut self.guide, seeds, &script, SENTENCES, budget, confirms);
        overlap
    }
}

/// The terminals that come before `closer` in some rule.
fn openers(grammar: &Grammar, closer: Terminal, budget: &mut Budget) -> Option<BTreeSet<Terminal>> {
    let mut openers = BTreeSet::new();
    for rhs in grammar.all_rules().map(|rule| grammar.rhs(rule)) {
        budget.spend(1 + rhs.len() / 8)?;
        let before = rhs.iter().rposition(|&symbol| symbol == closer.into()).unwrap_or(0);
        openers.extend(rhs[..before].iter().filter_map(|symbol| symbol.terminal()));
    }
    Some(openers)
}

fn shift(tables: &Tables, site: Site) -> Option<Action> {
    tables.actions(site.state, site.terminal).0.map(|next| Action::Shift(tables.automaton.core(next)))
}

impl Trial<'_, '_> {
    /// The text of a sentence that has the run at index `at`, if `longer` makes the parser refuse it.
    fn refused_text(
        &mut self,
        tokens: &[Terminal],
        at: usize,
        run: &Run,
        longer: Terminal,
        budget: &mut Budget,
    ) -> Option<String> {
        let Trial { speller, finder, judge, soft_judge } = self;
        let mut words = speller.words(tokens)?;
        words.splice(at..at + run.tokens.len(), [(run.tokens[0], &run.text[..])]);
        let mut texts = speller.spacings.iter().map(|spacing| speller.join(&words, spacing));
        if let Some(soft_judge) = soft_judge {
            judge.fits(&tokens[..at], longer, budget).filter(|&fits| fits)?;
            return texts.take(2).find(|text| {
                judge.text(text, budget) == Some(Trees::None)
                    && soft_judge.text(text, budget).is_some_and(|trees| trees != Trees::None)
            });
        }
        // What comes after the run can make the match longer still.
        let winners = finder.winners(&speller.join(&words[at..], &speller.spacings[0]))?;
        let is_hidden = winners.contains(&longer)
            && winners.iter().all(|&winner| judge.fits(&tokens[..at], winner, budget) == Some(false));
        texts.next().filter(|text| is_hidden && judge.text(text, budget) == Some(Trees::None))
    }
}
