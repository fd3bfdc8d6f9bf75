//! Sorts the conflicts into their three kinds, and makes one finding, with an example, for each cause.
//!
//! Each pair of actions is searched by itself, and only then joined with the others of its cause. One search for the
//! whole cause would stop at its first ambiguity, which says nothing of the other shifts.

use std::collections::BTreeSet;

use super::budget::{ALL_SEARCHES, Budget, MOST_FINDINGS};
use super::checker::Checker;
use super::derivation::TreePair;
use super::guide::{Ahead, Guide};
use super::judge::{Judge, Trees};
use super::report::{Finding, FindingKind};
use super::search::{self, Found, Goal, Seed};
use super::sites::{self, Action, Choice, Pairs, Site};
use super::wording::{SHOWN, name};
use crate::grammar::{Grammar, Rule};
use crate::tables::State;

/// One pair of actions as it is written, on the terminals for which LR(1) tables have it too, or on those for which
/// they do not.
struct Group {
    choices: Vec<Choice>,
    is_slr: bool,
}

/// What the search has shown of a group.
struct Outcome {
    group: Group,
    found: Option<(Goal, Found)>,
    /// The two that the example takes.
    actions: [Action; 2],
    kind: FindingKind,
    is_settled: bool,
    /// The rules whose guards may settle it.
    guarded: Vec<Rule>,
}

impl Outcome {
    fn new(grammar: &Grammar, group: Group, found: Option<(Goal, Found)>, preferring: Option<&mut Judge>) -> Self {
        let actions = match &found {
            Some((Goal::Ambiguity | Goal::CommonPrefix, found)) => found.actions,
            _ => group.choices[0].1,
        };
        let mut kind = if group.is_slr { FindingKind::Slr } else { FindingKind::Lookahead };
        let mut is_settled = false;
        let mut guarded: Vec<_> = actions.iter().filter_map(|action| action.rule()).collect();
        if let Some((Goal::Ambiguity, Found { derivations, .. })) = &found {
            kind = FindingKind::Ambiguous;
            is_settled = preferring.is_some_and(|judge| {
                Budget(ALL_SEARCHES).share(1, |budget| judge.tokens(&derivations[0].tokens(), budget))
                    == Some(Trees::One)
            });
            guarded.extend(TreePair::new(grammar, derivations).differing_rules());
        }
        guarded.retain(|&rule| grammar.rule(rule).guard.is_some());
        guarded.sort_unstable();
        guarded.dedup();
        Outcome { group, found, actions, kind, is_settled, guarded }
    }

    /// The rules that it reduces. The shift is no part of a cause: a rule that may end or go on meets another shift for
    /// each token that can come next.
    fn cause(&self, grammar: &Grammar) -> impl Ord + use<> {
        // Edition 2 makes several rules of one alternative. Other grammars may come from calls, and have no places.
        let written = |rule: Rule| {
            let span = &grammar.rule(rule).span;
            if grammar.is_edition_2 { (span.start, span.end) } else { (rule.index(), 0) }
        };
        let mut rules = self.actions.map(|action| action.rule().map(written));
        rules.sort_unstable();
        rules
    }

    /// All that a finding says or advises of its whole cause. Outcomes that differ in it must stay apart.
    fn verdict(&self, grammar: &Grammar) -> impl Ord + use<> {
        let guards: BTreeSet<_> = self.guarded.iter().map(|&rule| grammar.rule(rule).guard).collect();
        (self.kind as u8, self.is_settled, guards)
    }

    /// Least for the best example: one that shows both actions, and then the shortest.
    fn rank(&self) -> (bool, usize) {
        let Some((goal, found)) = &self.found else { return (true, usize::MAX) };
        (*goal == Goal::Sentence, found.derivations.iter().map(|one| one.tokens().len()).sum())
    }
}

impl Checker<'_> {
    /// Returns the states that have conflicts, ascending.
    pub(super) fn explain_conflicts(&mut self, contested: &[Site]) -> Vec<State> {
        let tables = self.tables;
        if contested.is_empty() {
            return Vec::new();
        }
        let mut guide = Guide::new(tables);
        let reached = contested.iter().filter(|site| guide.as_ref().is_none_or(|guide| guide.reaches(site.state)));
        let (pairs, is_whole) = sites::conflicts(tables, reached.copied());
        let mut states: Vec<_> = pairs.values().flatten().map(|site| site.state).collect();
        states.sort_unstable();
        states.dedup();
        let mut groups = self.groups(pairs);
        if !is_whole || groups.len() > MOST_FINDINGS {
            self.omit("there are more conflicts than are shown");
            groups.truncate(MOST_FINDINGS);
        }
        let (grammar, count) = (&tables.grammar, groups.len());
        let (mut judge, mut budget) = (Judge::new(tables), Budget(ALL_SEARCHES));
        let mut preferring = grammar.has_preferences.then(|| Judge::preferring(tables));
        let outcomes = groups.into_iter().enumerate().map(|(index, group)| {
            let found = budget.share(count - index, |budget| example(guide.as_mut()?, &mut judge, &group, budget));
            Outcome::new(grammar, group, found, preferring.as_mut())
        });
        for mut alike in sites::gather(outcomes, |outcome| (outcome.cause(grammar), outcome.verdict(grammar))) {
            let best = (0..alike.len()).min_by_key(|&index| alike[index].rank()).unwrap_or(0);
            alike[..=best].rotate_right(1);
            self.conflicts.push(self.conflict(&alike));
        }
        states
    }

    fn groups(&mut self, pairs: Pairs) -> Vec<Group> {
        let of_lr1 = if self.tables.grammar.is_lr1 || pairs.is_empty() { None } else { self.conflicts_of_lr1() };
        let mut groups = Vec::new();
        for choices in sites::as_written(self.tables, pairs) {
            let stays = |(site, actions): &Choice| {
                of_lr1.as_ref().is_none_or(|all| all.get(actions).is_some_and(|kept| kept.binary_search(site).is_ok()))
            };
            let (real, mut slr): (Vec<_>, Vec<_>) = choices.into_iter().partition(stays);
            let terminals = sites::terminals(real.iter().map(|(site, _)| site));
            slr.retain(|(site, _)| terminals.binary_search(&site.terminal).is_err());
            groups.extend([(real, false), (slr, true)].map(|(choices, is_slr)| Group { choices, is_slr }));
        }
        groups.retain(|group| !group.choices.is_empty());
        groups
    }

    /// The conflicts that LR(1) tables would have, by the states of the SLR ones.
    fn conflicts_of_lr1(&mut self) -> Option<Pairs> {
        let pairs = self.variant(|grammar| grammar.is_lr1 = true).and_then(|tables| {
            let (contested, all_sites) = sites::contested(&tables);
            let (mut pairs, all_pairs) = sites::conflicts(&tables, contested.into_iter());
            for sites in pairs.values_mut() {
                sites.iter_mut().for_each(|site| site.state = tables.automaton.core(site.state));
                sites.sort_unstable();
            }
            (all_sites && all_pairs).then_some(pairs)
        });
        if pairs.is_none() {
            self.omit("LR(1) tables are too large for this grammar, so a `lookahead` conflict may really be `slr`");
        }
        pairs
    }

    /// One finding for outcomes that have the same cause and verdict. The first gives the example.
    fn conflict(&self, alike: &[Outcome]) -> Finding {
        let (grammar, words) = (&self.tables.grammar, &self.words);
        let Outcome { found, kind, is_settled, guarded, .. } = &alike[0];
        let terminals = sites::terminals(alike.iter().flat_map(|one| &one.group.choices).map(|(site, _)| site));
        let actions: Vec<_> = alike.iter().flat_map(|one| one.actions).collect();
        let claim = match kind {
            FindingKind::Ambiguous => "the grammar is ambiguous",
            FindingKind::Slr => "SLR tables cannot choose",
            _ => "one token of lookahead cannot choose",
        };
        let choice = if actions[1].rule().is_some() { "reduce/reduce" } else { "shift/reduce" };
        let message = format!("{claim}: a {choice} conflict on {}", words.list(&terminals));
        let mut finding = words.about_actions(*kind, message, &actions, &terminals);
        if let Some((goal, Found { derivations, fork, .. })) = found {
            let count = if *goal == Goal::CommonPrefix { 2 } else { 1 };
            finding.examples = derivations[..count].iter().map(|one| words.example(&one.tokens())).collect();
            finding.prefix = derivations[0].tokens_before(*fork).len();
            if *goal == Goal::Ambiguity {
                let trees = TreePair::new(grammar, derivations);
                finding.trees = trees.written(true).into();
                let [first, second] = trees.written(false);
                let example = format!("example: {}", finding.examples[0]);
                finding.notes.extend([example, format!("first tree:  {first}"), format!("second tree: {second}")]);
                if first == second {
                    finding.notes.push("the trees differ in which options or lists take the tokens".to_owned());
                }
            }
        }
        let notes = continuations(&finding);
        finding.notes.extend(notes);
        for rule in guarded.iter().map(|&rule| grammar.rule(rule)).take(SHOWN) {
            let guard = rule.guard.unwrap_or_default();
            finding.guards.push(guard);
            finding.notes.push(format!("guard {guard}, on a rule for `{}`, may settle it", name(grammar, rule.lhs)));
        }
        if *is_settled && let Some((_, found)) = found {
            note_preference(grammar, found, &mut finding);
        }
        finding
    }
}

/// Marks an ambiguity as settled, with the scores of its trees.
fn note_preference(grammar: &Grammar, found: &Found, finding: &mut Finding) {
    let [first, second] = found.derivations.each_ref().map(|derivation| derivation.score(grammar));
    finding.is_settled = true;
    finding.message += ", but `%prefer` settles the example";
    let others = if first == second { ", and a third scores more" } else { "" };
    finding.notes.push(format!("the first tree scores {first} and the second {second}{others}"));
}

/// The notes on a conflict that has no two trees to show.
fn continuations(finding: &Finding) -> Vec<String> {
    let spaced = |names: &[String], none: &str| if names.is_empty() { none.to_owned() } else { names.join(" ") };
    let mut notes = Vec::new();
    match &finding.examples[..] {
        _ if finding.kind == FindingKind::Ambiguous => return notes,
        [] => notes.push("no example was found within the limits of the search".to_owned()),
        [only] => notes.push(format!("example: {only}")),
        both => {
            notes.push(format!("common prefix: {}", spaced(&both[0].tokens[..finding.prefix], "(empty)")));
            for (which, example) in ["first", "second"].into_iter().zip(both) {
                let rest = spaced(&example.tokens[finding.prefix..], "the end of input");
                notes.push(format!("the {which} action goes on with {rest}, as in {example}"));
            }
        }
    }
    notes.push(match finding.kind {
        FindingKind::Slr => "`%tables lr1 ;` removes this conflict".to_owned(),
        _ => "no input with two trees was found".to_owned(),
    });
    notes
}

/// The most telling example that the engine confirms.
fn example(guide: &mut Guide, judge: &mut Judge, group: &Group, budget: &mut Budget) -> Option<(Goal, Found)> {
    let tables = guide.tables;
    let mut search = |goal, seeds: &[Seed], budget: &mut Budget| {
        let confirms = |found: &Found, budget: &mut Budget| {
            found.derivations.iter().all(|one| one.first_refused(tables).is_none())
                && found.derivations.iter().all(|one| match judge.tokens(&one.tokens(), budget) {
                    Some(Trees::Several) => true,
                    trees => trees == Some(Trees::One) && goal != Goal::Ambiguity,
                })
        };
        search::find(guide, goal, seeds, budget, confirms).map(|found| (goal, found))
    };
    if !group.is_slr {
        let both: Vec<_> = group.choices.iter().map(|&(site, actions)| Seed::new(site, actions)).collect();
        let apart = budget.share(4, |budget| search(Goal::CommonPrefix, &both, budget));
        let spare = if apart.is_some() { 1 } else { 2 };
        if let found @ Some(_) = budget.share(spare, |budget| search(Goal::Ambiguity, &both, budget)).or(apart) {
            return found;
        }
    }
    let taking = |side: usize| group.choices.iter().map(move |&(site, actions)| Seed::new(site, [actions[side]; 2]));
    let mut either: Vec<_> = taking(0).chain(taking(1)).collect();
    budget.share(2, |budget| search(Goal::Sentence, &either, budget)).or_else(|| {
        // The terminal may be right for neither action. Then any sentence that gets to the state must do.
        either.retain(|seed| seed.actions[0].rule().is_some());
        either.iter_mut().for_each(|seed| seed.ahead = Ahead::Any);
        search(Goal::Sentence, &either, budget)
    })
}
