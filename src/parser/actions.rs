//! The parse table that all the tiers run on. It is a cache, filled in as the input asks for its entries.
//!
//! An entry answers: with a state on top, push a nonterminal (none, if it is `$S`); what are the actions before this
//! terminal? The answer has already gone through the goto, and through every unit rule that only passes a value on.
//! Those are most of the reductions of a real grammar, and no tier ever sees them.

use super::input::Token;
use super::memo::{Key, Memo};
use super::stack::{At, Links};
use crate::grammar::{Nonterminal, Rule, Terminal};
use crate::support::memory::{Grow, NoMemory};
use crate::support::names::Interner;
use crate::support::stress::threshold;
use crate::tables::{State, Tables, Verdict};

/// The table starts afresh once it takes this much memory, which no real grammar's input comes near.
const MOST_BYTES: usize = threshold(8 << 20, 0);

/// A key holds a terminal under a nonterminal, and a state under the verdict on a dynamic operator, if there is one.
const TERMINAL_BITS: u32 = 14;
const VERDICT_SHIFT: u32 = 30;

/// What a stack does before a token. With no shift and no rule it is stuck.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Actions {
    /// The state on top once the unit rules are done, and in which the actions are taken.
    pub(super) state: State,
    /// The state to shift to, or 0, to which no transition leads.
    target: State,
    /// How many rules can be reduced. If it is one, `rules` is that; and otherwise the number of their list.
    pub(super) rule_count: u32,
    rules: u32,
    /// Whether an empty rule could be reduced here for ever, or as good as. Only the graph can do that.
    pub(super) is_endless: bool,
    /// Whether the levels of two operators must choose between the shift and the rule. See [`ActionTable::decide`].
    is_undecided: bool,
}

impl Actions {
    #[inline(always)]
    pub(super) fn shift(&self) -> Option<State> {
        (self.target != State(0)).then_some(self.target)
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.rule_count as usize + usize::from(self.target != State(0))
    }

    /// The rule, if there is one and no other, and a plain stack can reduce it.
    #[inline(always)]
    pub(super) fn only_rule(&self) -> Option<Rule> {
        (self.rule_count == 1 && !self.is_endless && !self.is_undecided).then_some(Rule(self.rules))
    }

    /// If the actions are undecided: how far below the top the rule's own operator lies.
    #[inline(always)]
    pub(super) fn operator_depth(&self, tables: &Tables) -> Option<Option<u32>> {
        self.is_undecided.then(|| tables.plan(Rule(self.rules)).operator)
    }
}

pub(super) struct ActionTable {
    memo: Memo<Actions>,
    lists: Interner<Rule>,
    scratch: Vec<Rule>,
    /// Whether there is a guard function. Without one, a guarded unit rule is like any other.
    guarded: bool,
}

impl ActionTable {
    pub(super) fn new(guarded: bool) -> Result<Self, NoMemory> {
        Ok(ActionTable { memo: Memo::new()?, lists: Interner::default(), scratch: Vec::new(), guarded })
    }

    /// Keeps the table within its budget. The caller must hold no `Actions`, since those can name a list.
    #[inline]
    pub(super) fn trim(&mut self) -> Result<(), NoMemory> {
        if self.memo.bytes() + self.lists.bytes() > MOST_BYTES {
            *self = ActionTable::new(self.guarded)?;
        }
        Ok(())
    }

    /// The actions with `state` on top of the stack.
    #[inline(always)]
    pub(super) fn at(&mut self, tables: &Tables, state: State, terminal: Terminal) -> Result<Actions, NoMemory> {
        self.after(tables, state, Nonterminal::ROOT, terminal)
    }

    /// The actions after a reduction to `lhs` has uncovered `under`.
    #[inline(always)]
    pub(super) fn after(
        &mut self,
        tables: &Tables,
        under: State,
        lhs: Nonterminal,
        terminal: Terminal,
    ) -> Result<Actions, NoMemory> {
        let key = Key { late: under.0, early: lhs.0 << TERMINAL_BITS | terminal.0 };
        match self.memo.get(key) {
            Some(&actions) => Ok(actions),
            None => self.learn(tables, key, None),
        }
    }

    /// What becomes of undecided actions in `state` before `token`, if the rule's own operator has `level`.
    #[cold]
    pub(super) fn decide(
        &mut self,
        tables: &Tables,
        state: State,
        token: &Token,
        level: u32,
    ) -> Result<Actions, NoMemory> {
        let verdict = token.operator.verdict(level);
        let key = Key { late: state.0 | (verdict as u32 + 1) << VERDICT_SHIFT, early: token.terminal.0 };
        self.memo.get(key).copied().map_or_else(|| self.learn(tables, key, Some(verdict)), Ok)
    }

    /// The `actions` of the stack that ends at `top`, decided if need be.
    #[inline(always)]
    pub(super) fn decided(
        &mut self,
        tables: &Tables,
        actions: Actions,
        links: &Links,
        top: At,
        token: &Token,
    ) -> Result<Actions, NoMemory> {
        let Some(depth) = actions.operator_depth(tables) else { return Ok(actions) };
        self.decide(tables, actions.state, token, depth.map_or(0, |depth| links.word_below(top, depth).level()))
    }

    /// One of the rules, which are in order.
    #[inline(always)]
    pub(super) fn rule(&self, actions: &Actions, index: u32) -> Rule {
        debug_assert!(index < actions.rule_count && !actions.is_undecided);
        if actions.rule_count == 1 {
            Rule(actions.rules)
        } else {
            self.lists.get(actions.rules as usize)[index as usize]
        }
    }

    #[cold]
    fn learn(&mut self, tables: &Tables, key: Key, verdict: Option<Verdict>) -> Result<Actions, NoMemory> {
        let under = State(key.late % (1 << VERDICT_SHIFT));
        let lhs = Nonterminal(key.early >> TERMINAL_BITS);
        let terminal = Terminal(key.early % (1 << TERMINAL_BITS));
        let mut state = if lhs == Nonterminal::ROOT { under } else { tables.goto(under, lhs) };
        let actions = loop {
            if let Some(rule) = tables.undecided(state, terminal).filter(|_| verdict.is_none()) {
                break Actions { state, rule_count: 1, rules: rule.0, is_undecided: true, ..Actions::default() };
            }
            let (shift, rules) = tables.decided_actions(state, terminal, verdict);
            self.scratch.clear();
            self.scratch.try_extend(rules)?;
            // A unit rule on top of the stack is not skipped: that takes the state under it, which only `after` knows.
            if let (None, &[rule]) = (shift, &self.scratch[..])
                && let plan = tables.plan(rule)
                && lhs != Nonterminal::ROOT
                && plan.is_transparent()
                && !(self.guarded && plan.guard.is_some())
            {
                state = tables.goto(under, plan.lhs);
                continue;
            }
            break Actions {
                state,
                target: shift.unwrap_or_default(),
                rule_count: self.scratch.len() as u32,
                rules: match self.scratch[..] {
                    [] => 0,
                    [only] => only.0,
                    _ => self.lists.intern(&self.scratch)?,
                },
                is_endless: tables.is_endless(state) && self.scratch.iter().any(|&rule| tables.plan(rule).len == 0),
                is_undecided: false,
            };
        };
        // One token can ask for any number of entries, so this cannot wait for `trim`. The lists stay.
        if self.memo.bytes() > 2 * MOST_BYTES {
            self.memo = Memo::new()?;
        }
        self.memo.insert(key, actions)?;
        Ok(actions)
    }
}
