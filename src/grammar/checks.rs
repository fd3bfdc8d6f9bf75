//! The checks that need the whole grammar. Each takes linear time.

use super::{Grammar, Nonterminal, Rule};
use crate::error::{ErrorKind, Problems, Refused};
use crate::limits;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, collected, filled};
use crate::support::text::text;

impl Grammar {
    pub(super) fn check(&self, strict: bool, problems: &mut Problems) -> Result<(), Refused> {
        let mut blame = |kind, nonterminal: Nonterminal, fault: &str| {
            let message = text!["nonterm `", self.name(nonterminal), "' ", fault];
            problems.add(kind, &self.nonterminals[nonterminal.index()], message)
        };
        let (productive, reachable) = (self.deriving(true)?, self.reachable()?);
        let checked = if strict { 1..self.nonterminals.len() } else { 0..1 };
        for number in checked {
            if !productive[number] {
                blame(ErrorKind::Unproductive, Nonterminal(number as u32), "does not derive any term string")?;
            } else if !reachable[number] {
                blame(ErrorKind::Unreachable, Nonterminal(number as u32), "is not accessible from axiom")?;
            }
        }
        if let Some(looping) = self.first_looping()? {
            blame(ErrorKind::Loop, looping, "can derive only itself (grammar with loops)")?;
        }
        match self.terminals.iter().find(|terminal| terminal.code > limits::CODE) {
            Some(terminal) => {
                problems.add(ErrorKind::CodeTooLarge, &terminal.span, text!["term code range is more 10000"])
            }
            None => Ok(()),
        }
    }

    /// Which nonterminals derive a string of terminals, or, if `terminals` is false, the empty string.
    pub(super) fn deriving(&self, terminals: bool) -> Result<Vec<bool>, NoMemory> {
        let mut uses = Vec::new();
        let mut missing = filled(self.rules.len(), 0u32)?;
        for rule in self.all_rules() {
            for symbol in self.rhs(rule) {
                missing[rule.index()] += u32::from(symbol.nonterminal().is_some() || !terminals);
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
