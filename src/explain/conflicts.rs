//! Sorts the conflicts into their three kinds, and gives each its example.

use super::budget::{ALL_SEARCHES, Budget, MOST_FINDINGS};
use super::checker::Checker;
use super::derivation::TreePair;
use super::guide::{Ahead, Guide};
use super::judge::{Judge, Trees};
use super::report::{Finding, FindingKind};
use super::search::{self, Found, Goal, Seed};
use super::sites::{self, Causes, Choice, Site};
use super::wording::{SHOWN, name};
use crate::grammar::{Grammar, Rule};
use crate::tables::State;

/// One cause as it is written, on the terminals for which LR(1) tables have it too, or on those for which they do not.
struct Group {
    choices: Vec<Choice>,
    is_slr: bool,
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
        let (causes, is_whole) = sites::conflicts(tables, reached.copied());
        let mut states: Vec<_> = causes.values().flatten().map(|site| site.state).collect();
        states.sort_unstable();
        states.dedup();
        let mut groups = self.groups(causes);
        if !is_whole || groups.len() > MOST_FINDINGS {
            self.omit("there are more conflicts than are shown");
            groups.truncate(MOST_FINDINGS);
        }
        let (mut judge, mut budget) = (Judge::new(tables), Budget(ALL_SEARCHES));
        let mut preferring = tables.grammar.has_preferences.then(|| Judge::preferring(tables));
        for (index, group) in groups.iter().enumerate() {
            let search = |budget: &mut _| example(guide.as_mut()?, &mut judge, group, budget);
            let found = budget.share(groups.len() - index, search);
            let mut finding = self.conflict(group, found.as_ref());
            if let (Some((Goal::Ambiguity, found)), Some(judge)) = (&found, &mut preferring) {
                note_preference(&tables.grammar, found, judge, &mut finding);
            }
            self.conflicts.push(finding);
        }
        states
    }

    fn groups(&mut self, causes: Causes) -> Vec<Group> {
        let of_lr1 = if self.tables.grammar.is_lr1 || causes.is_empty() { None } else { self.conflicts_of_lr1() };
        let mut groups = Vec::new();
        for choices in sites::as_written(self.tables, causes) {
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
    fn conflicts_of_lr1(&mut self) -> Option<Causes> {
        let causes = self.variant(|grammar| grammar.is_lr1 = true).and_then(|tables| {
            let (contested, all_sites) = sites::contested(&tables);
            let (mut causes, all_pairs) = sites::conflicts(&tables, contested.into_iter());
            for sites in causes.values_mut() {
                sites.iter_mut().for_each(|site| site.state = tables.automaton.core(site.state));
                sites.sort_unstable();
            }
            (all_sites && all_pairs).then_some(causes)
        });
        if causes.is_none() {
            self.omit("LR(1) tables are too large for this grammar, so a `lookahead` conflict may really be `slr`");
        }
        causes
    }

    fn conflict(&self, group: &Group, found: Option<&(Goal, Found)>) -> Finding {
        let (grammar, words) = (&self.tables.grammar, &self.words);
        let terminals = sites::terminals(group.choices.iter().map(|(site, _)| site));
        let actions = match found {
            Some((Goal::Ambiguity | Goal::CommonPrefix, found)) => found.actions,
            _ => group.choices[0].1,
        };
        let (kind, claim) = match found {
            Some((Goal::Ambiguity, _)) => (FindingKind::Ambiguous, "the grammar is ambiguous"),
            _ if group.is_slr => (FindingKind::Slr, "SLR tables cannot choose"),
            _ => (FindingKind::Lookahead, "one token of lookahead cannot choose"),
        };
        let choice = if actions[1].rule().is_some() { "reduce/reduce" } else { "shift/reduce" };
        let message = format!("{claim}: a {choice} conflict on {}", words.list(&terminals));
        let mut finding = words.about_actions(kind, message, actions, &terminals);
        let mut rules: Vec<Rule> = actions.iter().filter_map(|action| action.rule()).collect();
        if let Some((goal, Found { derivations, fork, .. })) = found {
            let count = if *goal == Goal::CommonPrefix { 2 } else { 1 };
            finding.examples = derivations[..count].iter().map(|one| words.example(&one.tokens())).collect();
            finding.prefix = derivations[0].tokens_before(*fork).len();
            if *goal == Goal::Ambiguity {
                let trees = TreePair::new(grammar, derivations);
                rules.extend(trees.differing_rules());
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
        rules.sort_unstable();
        rules.dedup();
        for rule in rules.into_iter().map(|rule| grammar.rule(rule)).filter(|rule| rule.guard.is_some()).take(SHOWN) {
            let guard = rule.guard.unwrap_or_default();
            finding.guards.push(guard);
            finding.notes.push(format!("guard {guard}, on a rule for `{}`, may settle it", name(grammar, rule.lhs)));
        }
        finding
    }
}

/// Marks an ambiguity as settled, if one reading of its example has the highest score.
fn note_preference(grammar: &Grammar, found: &Found, judge: &mut Judge, finding: &mut Finding) {
    let tokens = found.derivations[0].tokens();
    if Budget(ALL_SEARCHES).share(1, |budget| judge.tokens(&tokens, budget)) == Some(Trees::One) {
        let [first, second] = found.derivations.each_ref().map(|derivation| derivation.score(grammar));
        finding.is_settled = true;
        finding.message += ", but `%prefer` settles the example";
        let others = if first == second { ", and a third scores more" } else { "" };
        finding.notes.push(format!("the first tree scores {first} and the second {second}{others}"));
    }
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
