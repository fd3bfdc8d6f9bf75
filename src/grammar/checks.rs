//! The checks that need the whole grammar. Each takes linear time.

use super::{Grammar, Nonterminal, Rule};
use crate::error::{ErrorKind, Problems, Refused};
use crate::limits;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, collected, filled};
use crate::support::text::text;

/// What a nonterminal is asked to derive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Deriving {
    Empty,
    Terminals,
    /// Terminals, and nonterminals that have no rules.
    Leaves,
}

impl Grammar {
    pub(super) fn check(&self, strict: bool, problems: &mut Problems) -> Result<(), Refused> {
        let mut blame = |kind, nonterminal: Nonterminal, fault: &str, reason: &str, is_secondary| {
            let message = text!["nonterm `", self.name(nonterminal), "' ", fault];
            let subject =
                self.start().nonterminal().filter(|_| nonterminal == Nonterminal::ROOT).unwrap_or(nonterminal);
            problems.add(
                kind,
                &self.nonterminals[subject.index()],
                message,
                text!["`", self.name(subject), "` ", reason],
            )?;
            problems.list.last_mut().into_iter().for_each(|problem| problem.is_secondary = is_secondary);
            Ok::<_, Refused>(())
        };
        let (productive, reachable) = (self.deriving(Deriving::Terminals)?, self.reachable()?);
        // Leave out most of the faults that only follow from others, lest they crowd those out.
        let nearly = if productive.contains(&false) { self.deriving(Deriving::Leaves)? } else { Vec::new() };
        let mut secondary_faults = 0;
        let checked = if strict { 1..self.nonterminals.len() as u32 } else { 0..1 };
        for nonterminal in checked.map(Nonterminal) {
            let only_needs_others = !productive[nonterminal.index()]
                && nearly[nonterminal.index()]
                && self.rules_of(nonterminal).next().is_some();
            let is_secondary = strict && (self.is_generated(nonterminal) || only_needs_others);
            secondary_faults +=
                usize::from(is_secondary && !(productive[nonterminal.index()] && reachable[nonterminal.index()]));
            if is_secondary && secondary_faults > 1 {
                continue;
            }
            if !productive[nonterminal.index()] {
                let reason = match self.rules_of(nonterminal).next() {
                    None => "is not declared as a terminal, and no rule defines it",
                    Some(_) => "matches no input: each of its rules needs a symbol that matches none",
                };
                blame(ErrorKind::Unproductive, nonterminal, "does not derive any term string", reason, is_secondary)?;
            } else if !reachable[nonterminal.index()] {
                let reason = "is never used: the start symbol does not lead to it";
                blame(ErrorKind::Unreachable, nonterminal, "is not accessible from axiom", reason, is_secondary)?;
            }
        }
        if let Some(looping) = self.first_looping()? {
            let reason = "leads to a loop of rules that take no input, so it has endless readings";
            blame(ErrorKind::Loop, looping, "can derive only itself (grammar with loops)", reason, false)?;
        }
        let Some(terminal) = self.all_terminals().find(|&terminal| self.code(terminal) > limits::CODE) else {
            return Ok(());
        };
        let detail = text![
            "terminal `",
            self.name(terminal),
            "` has code ",
            self.code(terminal),
            ", and the highest is ",
            limits::CODE
        ];
        let span = &self.terminals[terminal.index()].span;
        problems.add(ErrorKind::CodeTooLarge, span, text!["term code range is more 10000"], detail)
    }

    /// Which nonterminals derive a string of what is `wanted`.
    pub(super) fn deriving(&self, wanted: Deriving) -> Result<Vec<bool>, NoMemory> {
        let mut uses = Vec::new();
        let mut missing = filled(self.rules.len(), 0u32)?;
        for rule in self.all_rules() {
            for symbol in self.rhs(rule) {
                let given = match symbol.nonterminal() {
                    None => wanted != Deriving::Empty,
                    Some(inner) => wanted == Deriving::Leaves && self.rules_of(inner).next().is_none(),
                };
                missing[rule.index()] += u32::from(!given);
                uses.try_extend(symbol.nonterminal().map(|used| (used.0, rule.0)))?;
            }
        }
        let uses = Digraph::new(self.nonterminals.len(), &uses)?;
        let mut derives = filled(self.nonterminals.len(), false)?;
        let mut complete = collected(self.all_rules().filter(|rule| missing[rule.index()] == 0))?;
        while let Some(rule) = complete.pop() {
            let lhs = self.rule(rule).lhs.index();
            if !std::mem::replace(&mut derives[lhs], true) {
                for &user in uses.from(lhs) {
                    missing[user as usize] -= 1;
                    complete.try_extend((missing[user as usize] == 0).then_some(Rule(user)))?;
                }
            }
        }
        Ok(derives)
    }

    fn reachable(&self) -> Result<Vec<bool>, NoMemory> {
        let mut reached = filled(self.nonterminals.len(), false)?;
        let mut todo = collected([Nonterminal::ROOT])?;
        while let Some(nonterminal) = todo.pop() {
            if !std::mem::replace(&mut reached[nonterminal.index()], true) {
                let used = self.rules_of(nonterminal).flat_map(|rule| self.rhs(rule));
                todo.try_extend(used.filter_map(|symbol| symbol.nonterminal()).filter(|used| !reached[used.index()]))?;
            }
        }
        Ok(reached)
    }

    /// The first nonterminal that something yields and from which yielding can go on for ever. A yields B when a rule
    /// for A holds B, and everything else in it can be empty.
    fn first_looping(&self) -> Result<Option<Nonterminal>, NoMemory> {
        let mut edges = Vec::new();
        for rule in self.all_rules() {
            let solid = self.rhs(rule).iter().filter(|&&symbol| !self.is_nullable(symbol)).count();
            let yielded = self.rhs(rule).iter().filter(|&&symbol| solid == usize::from(!self.is_nullable(symbol)));
            edges.try_extend(yielded.filter_map(|symbol| Some((self.rule(rule).lhs.0, symbol.nonterminal()?.0))))?;
        }
        let yields = Digraph::new(self.nonterminals.len(), &edges)?;
        let mut endless = filled(self.nonterminals.len(), false)?;
        yields.components(|component| {
            if yields.is_cycle(component) || yields.from(component[0] as usize).iter().any(|&to| endless[to as usize]) {
                component.iter().for_each(|&member| endless[member as usize] = true);
            }
        })?;
        Ok(edges.iter().map(|&(_, to)| Nonterminal(to)).filter(|to| endless[to.index()]).min())
    }
}
