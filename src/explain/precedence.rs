//! Warnings on precedence: where it loses a sentence that had only one tree, where it chooses against a rule that has
//! no level, and where it does nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::{ALL_SEARCHES, Budget, MOST_SITES};
use super::checker::Checker;
use super::derivation::TreePair;
use super::guide::Guide;
use super::judge::{Judge, Trees};
use super::report::{Finding, FindingKind};
use super::search::{self, Found, Goal, Seed};
use super::sites::{self, Action, Choice, Pairs, Site};
use super::wording::name;
use crate::grammar::{Gap, Grammar, Rank, Rule};
use crate::tables::{Item, Tables, Verdict};

const UNFINISHED: &str = "not every action that precedence drops could be searched for a lost sentence";

/// The rules that precedence weighs against a shift at a site.
fn weighed(tables: &Tables, Site { state, terminal }: Site) -> impl Iterator<Item = Rule> {
    let applies = tables.grammar.terminals[terminal.index()].precedence.and(tables.automaton.next(state, terminal));
    let is_weighed = |&rule: &Rule| !tables.grammar.is_edition_2 || tables.grammar.rule(rule).level.is_some();
    applies.into_iter().flat_map(move |_| tables.reducible(state, terminal)).filter(is_weighed)
}

/// The sites, by LR(0) state, of each action that precedence drops and the one that it was weighed against.
fn dropped(tables: &Tables, contested: &[Site]) -> Pairs {
    let (grammar, automaton, mut pairs) = (&tables.grammar, &tables.automaton, Pairs::new());
    let rivals = contested.iter().flat_map(|&site| weighed(tables, site).map(move |rule| (site, rule)));
    for (Site { state, terminal }, rule) in rivals.take(MOST_SITES) {
        let (level, info) = (grammar.rule(rule).level, &grammar.terminals[terminal.index()]);
        let Some((precedence, next)) = info.precedence.zip(automaton.next(state, terminal)) else { continue };
        if info.is_dynamic && level == Some(precedence.level) {
            continue;
        }
        let (shift, reduce) = (Action::Shift(automaton.core(next)), Action::Reduce(rule));
        for (winning, actions) in [(Verdict::Shift, [shift, reduce]), (Verdict::Reduce, [reduce, shift])] {
            if Verdict::new(level, precedence) != winning {
                pairs.entry(actions).or_default().push(Site { state: automaton.core(state), terminal });
            }
        }
    }
    pairs
}

fn remove_precedence(grammar: &mut Grammar) {
    (grammar.is_lr1, grammar.has_dynamic) = (false, false);
    grammar.terminals.iter_mut().for_each(|terminal| (terminal.precedence, terminal.is_dynamic) = (None, false));
}

impl Checker<'_> {
    /// Searches tables without precedence for what the dropped actions would have led to.
    pub(super) fn check_dropped_actions(&mut self, contested: &[Site]) {
        // Where `%sameline` or `%adjacent` can rule the winner out, a text with a wider gap keeps the other action.
        let (automaton, written) = (&self.tables.automaton, &self.written.grammar);
        let limits_gap = |item: &Item| written.allowed_in_closure(item.rule(), item.dot()) < Gap::Line;
        let mut contested = contested.to_vec();
        contested.retain(|site| !written.gaps.exist() || !automaton.kernel(site.state).iter().any(limits_gap));
        let pairs = dropped(self.tables, &contested);
        if pairs.is_empty() {
            return;
        }
        let Some(plain) = self.variant(remove_precedence) else { return self.omit(UNFINISHED) };
        let Some(mut guide) = Guide::new(&plain) else { return self.omit(UNFINISHED) };
        let mut without = Judge::new(&plain);
        self.find_rules_without_level(&pairs, &mut guide, &mut without);
        self.find_lost_sentences(&sites::as_written(self.tables, pairs), &mut guide, &mut without);
    }

    /// Looks for sentences that need a dropped action, have one tree without precedence, and none with it.
    fn find_lost_sentences(&mut self, pairs: &[Vec<Choice>], guide: &mut Guide, without: &mut Judge) {
        let tables = self.tables;
        let (mut with, mut budget) = (Judge::new(tables), Budget(ALL_SEARCHES));
        for (index, choices) in pairs.iter().enumerate() {
            let seeds: Vec<_> = choices.iter().map(|&(site, actions)| Seed::new(site, [actions[0]; 2])).collect();
            let mut is_tried = false;
            let is_lost = |Found { derivations: [only, _], fork, .. }: &Found, budget: &mut Budget| {
                is_tried = true;
                only.first_refused(tables) == Some(*fork)
                    && without.tokens(&only.tokens(), budget) == Some(Trees::One)
                    && with.tokens(&only.tokens(), budget) == Some(Trees::None)
            };
            let (found, is_spent) = budget.share(pairs.len() - index, |budget| {
                (search::find(guide, Goal::Sentence, &seeds, budget, is_lost), budget.is_spent())
            });
            if is_spent && !is_tried {
                self.omit(UNFINISHED);
            }
            let Some(Found { derivations: [only, _], actions: [taken, _], .. }) = found else { continue };
            let actions = choices.iter().find(|(_, actions)| actions[0] == taken).unwrap_or(&choices[0]).1;
            self.warn(|words| {
                let (example, terminals) =
                    (words.example(&only.tokens()), sites::terminals(choices.iter().map(|(site, _)| site)));
                let action = if actions[0].rule().is_some() { "a reduction before" } else { "the shift of" };
                let message = format!(
                    "precedence drops {action} {}, so {example} is refused, though it has only one tree",
                    words.list(&terminals)
                );
                let mut finding = words.about_actions(FindingKind::LostSentence, message, &actions, &terminals);
                finding.notes.push("the first action is the one that is dropped".to_owned());
                Finding { examples: vec![example], ..finding }
            });
        }
    }

    /// Looks for sentences with two trees, of which one is lost because a rule has no level.
    fn find_rules_without_level(&mut self, pairs: &Pairs, guide: &mut Guide, without: &mut Judge) {
        let (tables, grammar) = (self.tables, &self.tables.grammar);
        let mut losers: BTreeMap<Rule, Vec<Choice>> = BTreeMap::new();
        for (&actions, sites) in pairs {
            if let Some(rule) = actions[0].rule().filter(|&rule| grammar.rule(rule).level.is_none()) {
                losers.entry(rule).or_default().extend(sites.iter().map(|&site| (site, actions)));
            }
        }
        let mut budget = Budget(ALL_SEARCHES / 4);
        for (index, choices) in losers.values().enumerate() {
            let seeds: Vec<_> = choices.iter().map(|&(site, actions)| Seed::new(site, actions)).collect();
            let is_settled = |Found { derivations: [lost, kept], fork, .. }: &Found, budget: &mut Budget| {
                lost.first_refused(tables) == Some(*fork)
                    && kept.first_refused(tables).is_none()
                    && without.tokens(&kept.tokens(), budget) == Some(Trees::Several)
            };
            let search = |budget: &mut _| search::find(guide, Goal::Ambiguity, &seeds, budget, is_settled);
            let Some(Found { derivations, fork, actions }) = budget.share(losers.len() - index, search) else {
                continue;
            };
            let tokens = derivations[1].tokens();
            let winner = [tokens[derivations[1].tokens_before(fork).len()]];
            self.warn(|words| {
                let message = format!(
                    "this rule has no level, so it always loses to {}, and that settles an ambiguity; edition 2 would \
                     give it the level of the operator that is found in it, or else keep both trees",
                    words.list(&winner)
                );
                let mut finding = words.about_actions(FindingKind::RuleWithoutLevel, message, &actions, &winner);
                let (example, [lost, kept]) =
                    (words.example(&tokens), TreePair::new(grammar, &derivations).written(false));
                finding.notes.extend([
                    format!("example: {example}"),
                    format!("kept tree: {kept}"),
                    format!("lost tree: {lost}"),
                    "if that is the tree that you want, say so: give the rule a level with `%prec`".to_owned(),
                ]);
                Finding { examples: vec![example], ..finding }
            });
        }
    }

    pub(super) fn find_idle_precedence(&mut self, contested: &[Site], used: &[bool]) {
        let (tables, grammar) = (self.tables, &self.tables.grammar);
        let (mut terminals, mut rules) = (vec![false; used.len()], vec![false; grammar.rules.len()]);
        for &site in contested {
            weighed(tables, site)
                .for_each(|rule| (terminals[site.terminal.index()], rules[rule.index()]) = (true, true));
        }
        let mut levels = BTreeSet::new();
        for rule in grammar.all_rules().filter(|rule| rules[rule.index()]) {
            match borrowed_level(grammar, rule) {
                Some(level) => _ = levels.insert(level),
                None => {
                    grammar.last_operator(grammar.rhs(rule)).iter().for_each(|(last, _)| terminals[last.index()] = true)
                }
            }
        }
        // A grammar that was given by calls has no precedence lines.
        let by_calls = grammar.all_terminals().filter(|_| grammar.ranks.is_empty()).filter_map(|terminal| {
            let level = grammar.terminals[terminal.index()].precedence?.level;
            Some(Rank { terminal: Some(terminal), level, span: 0..0 })
        });
        for Rank { terminal, level, span } in grammar.ranks.iter().cloned().chain(by_calls) {
            // An unused terminal has a warning of its own.
            if levels.contains(&level) || terminal.is_some_and(|one| terminals[one.index()] || !used[one.index()]) {
                continue;
            }
            self.warn(|words| {
                let name = terminal.map_or_else(|| words.source(&span), |terminal| name(grammar, terminal));
                let message = format!("the precedence of `{name}` resolves no conflict");
                Finding::new(FindingKind::UselessPrecedence, words.place(&span), message)
            });
        }
    }
}

/// The level of a rule, if `%prec` gives it one that its terminals do not.
pub(super) fn borrowed_level(grammar: &Grammar, rule: Rule) -> Option<u32> {
    let own = grammar.last_operator(grammar.rhs(rule)).map(|(_, level)| level);
    grammar.rule(rule).level.filter(|&level| Some(level) != own)
}
