//! Adds the rules by which a parser narrows a state. See [`Gaps`](super::gaps::Gaps).

use super::definition::{Grammar, RuleInfo};
use super::indices::{Nonterminal, Rule, Symbol};
use super::lexis::Gap;
use crate::error::{Problems, Refused};
use crate::support::Run;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, filled, put};
use crate::support::text::text;

impl Grammar {
    /// The widest gap that an item allows, and all those in its closure too.
    pub(crate) fn allowed_in_closure(&self, rule: Rule, dot: usize) -> Gap {
        let next = self.rhs(rule).get(dot).and_then(|next| next.nonterminal());
        self.gaps.allowed(rule, dot).min(next.map_or(Gap::Line, |next| self.gaps.leading[next.index()]))
    }

    /// The symbol that `symbol` is a narrowed form of, or else itself.
    pub(crate) fn before_narrowing(&self, symbol: Symbol) -> Symbol {
        let narrowed = symbol.nonterminal().filter(|_| self.gaps.is_narrowed(symbol));
        narrowed.and_then(|lhs| self.rules_of(lhs).next()).map_or(symbol, |rule| self.rhs(rule)[0])
    }

    /// Adds the rules that narrow. The caller must then index the rules afresh.
    pub(super) fn add_narrowing(&mut self, problems: &mut Problems) -> Result<(), Refused> {
        self.gaps.leading = self.leading_gaps()?;
        self.gaps.kinds = 1 + u8::from(self.gaps.allowed.values().any(|&gap| gap == Gap::None));
        self.gaps.first_narrowed = Some(Nonterminal(self.nonterminals.len() as u32));
        for rule in self.all_rules() {
            for dot in 1..=self.rhs(rule).len() {
                let symbol = self.rhs(rule)[dot - 1];
                for gap in self.gaps.wider_than(self.allowed_in_closure(rule, dot)) {
                    if symbol.terminal().is_some_and(|terminal| self.dynamic_level(terminal).is_some()) {
                        let detail = text![
                            "`%sameline` and `%adjacent` cannot follow the `%dynamic` operator `",
                            self.name(symbol),
                            "`: end its pattern with a look-ahead such as `(?!\\s)` instead"
                        ];
                        return Err(problems.misuse(&self.rule(rule).span, detail).err().unwrap_or(Refused));
                    }
                    if self.gaps.narrowing(symbol, gap).is_none() {
                        self.add_narrowing_rule(symbol, gap, rule)?;
                    }
                }
            }
        }
        let most = crate::limits::NONTERMINALS;
        problems.limit(self.nonterminals.len() - 1, most, "nonterminals", &(0..0))
    }

    fn leading_gaps(&self) -> Result<Vec<Gap>, NoMemory> {
        let (mut leading, mut edges) = (filled(self.nonterminals.len(), Gap::Line)?, Vec::new());
        for rule in self.all_rules() {
            let lhs = self.rule(rule).lhs;
            leading[lhs.index()] = leading[lhs.index()].min(self.gaps.allowed(rule, 0));
            edges.try_extend(self.rhs(rule).first().and_then(|first| Some((lhs.0, first.nonterminal()?.0))))?;
        }
        let begins_with = Digraph::new(leading.len(), &edges)?;
        begins_with.components(|component| {
            let reached = component.iter().flat_map(|&member| begins_with.from(member as usize)).chain(component);
            let least = reached.map(|&member| leading[member as usize]).min().unwrap_or(Gap::Line);
            component.iter().for_each(|&member| leading[member as usize] = least);
        })?;
        Ok(leading)
    }

    fn add_narrowing_rule(&mut self, symbol: Symbol, gap: Gap, cause: Rule) -> Result<(), NoMemory> {
        let lhs = Nonterminal(self.nonterminal_names.add_hidden(&text![self.name(symbol), "\0"].finish()?)?);
        let span = self.rule(cause).span.clone();
        self.nonterminals.try_push(span.clone())?;
        self.symbols.try_push(symbol)?;
        self.picks.try_push(Some(0))?;
        let rhs = Run::since(self.symbols.len() - 1, &self.symbols);
        let picks = Run::since(self.picks.len() - 1, &self.picks);
        put(&mut self.gaps.narrowing, (symbol, gap), Rule(self.rules.len() as u32))?;
        self.rules.try_push(RuleInfo { lhs, rhs, picks, span, ..RuleInfo::default() })
    }
}
