//! The parse table that all the tiers run on. It is a cache, filled in as the input asks for its entries.
//!
//! An entry answers: with a state on top, push a nonterminal (none, if it is `$S`); what are the actions before this
//! terminal? The answer has already gone through the goto, and through every unit rule that only passes a value on.
//! Those are most of the reductions of a real grammar, and no tier ever sees them.

use super::input::{Lookahead, Token};
use super::stack::{At, Cell, Links, Word};
use crate::grammar::{Nonterminal, Rule, Terminal};
use crate::support::addresses::WORD;
use crate::support::memo::{Key, Memo};
use crate::support::memory::{Grow, NoMemory};
use crate::support::names::Interner;
use crate::support::stress::threshold;
use crate::tables::{Make, Plan, State, Tables, Verdict};

/// The table starts afresh once its entries take this much memory, or its lists of rules a third of that,
/// which no real grammar's input comes near.
const MOST_BYTES: usize = threshold(3 << 20, 100);

/// The key of an entry: the word, the nonterminal and the terminal, as the digits of a number in a mixed radix.
///
/// Each look-up needs the result of the one before, and that chain decides the parser's speed. The word is the last link
/// in it, so it is only added. The radices are not round, so that the other digits move a key in the cache too.
#[inline(always)]
fn key(under: Word, lhs: Nonterminal, ahead: Lookahead) -> Key {
    const LHS: u64 = (1 << 30) + 4 * 0x9e37;
    const TERMINAL: u64 = (1 << 49) + 4 * 0x6a09;
    const _: () = assert!((FIRST_VERDICT as u64 + 4) * LHS < TERMINAL);
    Key(u64::from(ahead.0) * TERMINAL + u64::from(lhs.0) * LHS + u64::from(under.plain().0))
}

/// In the key of actions that have been decided, the verdict is a nonterminal from this one on. No grammar has those.
const FIRST_VERDICT: u32 = crate::limits::NONTERMINALS as u32 + 2;

fn as_lhs(verdict: Verdict) -> Nonterminal {
    Nonterminal(FIRST_VERDICT + verdict as u32)
}

/// The part of a plan that tier 1 needs first. An entry has a copy, which takes a load out of that chain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reduction {
    pub(super) rule: Rule,
    pub(super) lhs: Nonterminal,
    pub(super) make: Make,
    /// How many machine words above the top its pick lies, unless it is `Make::Other`; and how many bytes above the top
    /// the cell under its right side does, or 0 unless the plan is simple. Neither is positive. An address can have these units
    /// without a multiplication.
    pub(super) pick: i8,
    pub(super) under: i16,
}

impl Reduction {
    #[inline(always)]
    pub(super) fn new(tables: &Tables, rule: Rule) -> Self {
        let &Plan { lhs, make, len, pick, is_simple, .. } = tables.plan(rule);
        let under = if is_simple { -(len as i16) * size_of::<Cell>() as i16 } else { 0 };
        if make == Make::Other {
            return Reduction { rule, lhs, make, under, pick: 0 };
        }
        let pick = (pick + 1).wrapping_sub(len) as i8 * (size_of::<Cell>() / WORD) as i8;
        Reduction { rule, lhs, make, pick, under }
    }
}

/// What tier 1 makes of some actions, so that it needs one comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A shift, but not of the end of input. Any rules would only lead through unit rules to a stuck stack.
    Shift,
    /// A shift of the end of input, and no rule.
    Accept,
    /// One rule, with no guard.
    Reduce,
    /// Several actions, with no guard.
    Fork,
    /// An empty rule that could be reduced for ever, or as good as. Only the graph can do that.
    Endless,
    /// The levels of two operators must choose between the shift and the rule. See [`ActionTable::decide`].
    Undecided,
    /// No action, or some that depend on guards. `single::choose` asks those.
    #[default]
    Other,
}

/// What a stack does before a token. With no shift and no rule it is stuck. With its key, this takes 32 bytes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Actions {
    /// For `Kind::Reduce`, the reduction. For `Kind::Shift`, the one that is due next whatever follows, if there is one.
    /// Wherever there are rules, it has the number of the only one, or else that of their list.
    pub(super) reduction: Reduction,
    /// The state on top once the unit rules are done, and in which the actions are taken.
    pub(super) word: Word,
    /// The state to shift to, as a raw token's word; or the default.
    pub(super) target: Word,
    rules: Rules,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Rules {
    #[default]
    None,
    One,
    Several,
}

impl Actions {
    /// What tier 1 is to do, once it has chosen one of the actions. Nothing else may use the result.
    pub(super) fn only(self, kind: Kind, reduction: Reduction) -> Self {
        Actions { kind, reduction, ..self }
    }

    pub(super) fn shift(&self) -> Option<Word> {
        (self.target != Word::default()).then_some(self.target)
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.rules == Rules::None && self.shift().is_none()
    }

    /// The rule, if there is one and no other, and a plain stack can reduce it.
    #[inline(always)]
    pub(super) fn only_rule(&self) -> Option<Rule> {
        (self.rules == Rules::One && !matches!(self.kind, Kind::Endless | Kind::Undecided))
            .then_some(self.reduction.rule)
    }

    /// If the actions are undecided: how far below the top the rule's own operator lies, if it has one.
    #[inline(always)]
    pub(super) fn operator_depth(&self, tables: &Tables) -> Option<Option<u32>> {
        (self.kind == Kind::Undecided).then(|| tables.plan(self.reduction.rule).operator)
    }
}

pub(crate) struct ActionTable {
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
        if self.lists.bytes() > MOST_BYTES / 3 {
            *self = ActionTable::new(self.guarded)?;
        }
        Ok(())
    }

    /// The actions with `top` on top of the stack.
    #[inline(always)]
    pub(super) fn at(&mut self, tables: &Tables, top: Word, ahead: Lookahead) -> Result<Actions, NoMemory> {
        self.after(tables, top, Nonterminal::ROOT, ahead).copied()
    }

    /// The actions after a reduction to `lhs` has uncovered `under`.
    #[inline(always)]
    pub(super) fn after(
        &mut self,
        tables: &Tables,
        under: Word,
        lhs: Nonterminal,
        ahead: Lookahead,
    ) -> Result<&Actions, NoMemory> {
        // The compiler makes one look-up of these two. The borrow checker needs both.
        if self.cached(under, lhs, ahead).is_some() {
            return self.cached(under, lhs, ahead).ok_or(NoMemory);
        }
        self.search(tables, under, lhs, ahead, None)
    }

    /// The same, if they are at hand.
    #[inline(always)]
    pub(super) fn cached(&self, under: Word, lhs: Nonterminal, ahead: Lookahead) -> Option<&Actions> {
        self.memo.cached(key(under, lhs, ahead))
    }

    /// What becomes of undecided actions in the state of `word` before `token`, if the rule's own operator has `level`.
    pub(super) fn decide(
        &mut self,
        tables: &Tables,
        word: Word,
        token: &Token,
        level: u32,
    ) -> Result<Actions, NoMemory> {
        let verdict = token.operator.verdict(level);
        match self.cached(word, as_lhs(verdict), token.lookahead()) {
            Some(&actions) => Ok(actions),
            None => self.search(tables, word, Nonterminal::ROOT, token.lookahead(), Some(verdict)).copied(),
        }
    }

    /// The actions of the stack that ends at `top`, decided if need be.
    #[inline(always)]
    pub(super) fn on(&mut self, tables: &Tables, links: &Links, top: At, token: &Token) -> Result<Actions, NoMemory> {
        let actions = self.at(tables, links.word(top), token.lookahead())?;
        let Some(depth) = actions.operator_depth(tables) else { return Ok(actions) };
        self.decide(tables, actions.word, token, depth.map_or(0, |depth| links.word_below(top, depth).level()))
    }

    #[inline(always)]
    pub(super) fn rule_count(&self, actions: &Actions) -> usize {
        match actions.rules {
            Rules::None => 0,
            Rules::One => 1,
            Rules::Several => self.lists.get(actions.reduction.rule.index()).len(),
        }
    }

    /// One of the rules, which are in order.
    #[inline(always)]
    pub(super) fn rule(&self, actions: &Actions, index: usize) -> Rule {
        debug_assert!(index < self.rule_count(actions) && actions.kind != Kind::Undecided);
        let rule = actions.reduction.rule;
        if actions.rules == Rules::One { rule } else { self.lists.get(rule.index())[index] }
    }

    #[cold]
    fn search(
        &mut self,
        tables: &Tables,
        under: Word,
        lhs: Nonterminal,
        ahead: Lookahead,
        verdict: Option<Verdict>,
    ) -> Result<&Actions, NoMemory> {
        let key = key(under, verdict.map_or(lhs, as_lhs), ahead);
        if let Some(actions) = self.memo.get(key) {
            return self.memo.cache(key, actions);
        }
        let actions = self.work_out(tables, under.state(), lhs, ahead, verdict)?;
        // One token can ask for any number of entries, so this cannot wait for `trim`. The lists stay.
        if self.memo.len() * size_of::<(Key, Actions)>() > MOST_BYTES {
            self.memo = Memo::new()?;
        }
        self.memo.insert(key, actions)?;
        self.memo.cache(key, actions)
    }

    fn work_out(
        &mut self,
        tables: &Tables,
        under: State,
        lhs: Nonterminal,
        ahead: Lookahead,
        verdict: Option<Verdict>,
    ) -> Result<Actions, NoMemory> {
        let (terminal, gap) = ahead.parts();
        let mut state = if lhs == Nonterminal::ROOT { under } else { tables.goto(under, lhs) };
        let guarded = |rule: Rule| self.guarded && tables.plan(rule).guard.is_some();
        // To skip a unit rule takes the state under it, which is not known of the top of a stack.
        let skippable = |rule: Rule| lhs != Nonterminal::ROOT && tables.plan(rule).is_transparent && !guarded(rule);
        let leads_nowhere = |mut rule: Rule| {
            while skippable(rule) {
                let (shift, mut rules) = tables.actions(tables.goto(under, tables.plan(rule).lhs), terminal);
                match (shift, rules.next(), rules.next()) {
                    (None, Some(only), None) => rule = only,
                    (shift, first, _) => return shift.is_none() && first.is_none(),
                }
            }
            false
        };
        // Tier 1 makes a reduction that is due before it knows that the token allows it.
        if lhs != Nonterminal::ROOT && !tables.may_follow(lhs, terminal) {
            return Ok(Actions { word: state.into(), ..Actions::default() });
        }
        let shift = loop {
            let narrowing = tables.narrowing(state, gap);
            if let Some(rule) = tables.undecided(state, terminal).filter(|_| verdict.is_none() && narrowing.is_none()) {
                let undecided = Actions { word: state.into(), kind: Kind::Undecided, ..Actions::default() };
                return Ok(Actions { rules: Rules::One, reduction: Reduction::new(tables, rule), ..undecided });
            }
            let (shift, rules) = tables.decided_actions(state, terminal, verdict);
            let shift = shift.filter(|_| narrowing.is_none());
            self.scratch.clear();
            self.scratch.try_extend(rules.filter(|_| narrowing.is_none()).chain(narrowing.flatten()))?;
            match (shift, &self.scratch[..]) {
                (None, &[rule]) if skippable(rule) => state = tables.goto(under, tables.plan(rule).lhs),
                _ => break shift,
            }
        };
        let rules = &self.scratch[..];
        let kind = match (shift, rules) {
            _ if tables.is_endless(state) && rules.iter().any(|&rule| tables.plan(rule).len == 0) => Kind::Endless,
            (Some(_), []) if terminal == Terminal::END => Kind::Accept,
            (Some(_), _) if terminal != Terminal::END && rules.iter().all(|&rule| leads_nowhere(rule)) => Kind::Shift,
            (None, &[rule]) if !guarded(rule) => Kind::Reduce,
            _ if rules.len() + usize::from(shift.is_some()) > 1 && !rules.iter().any(|&rule| guarded(rule)) => {
                Kind::Fork
            }
            _ => Kind::Other,
        };
        let is_plain = |&rule: &Rule| !guarded(rule) && tables.plan(rule).len > 0;
        let (rules, reduction) = match (rules, shift.and_then(|target| tables.only_reduction(target)).filter(is_plain))
        {
            ([], None) => (Rules::None, Reduction::default()),
            ([], Some(due)) => (Rules::None, Reduction::new(tables, due)),
            (&[rule], _) if kind == Kind::Reduce => (Rules::One, Reduction::new(tables, rule)),
            (&[rule], _) => (Rules::One, Reduction { rule, ..Reduction::default() }),
            _ => (Rules::Several, Reduction { rule: Rule(self.lists.intern(rules)?), ..Reduction::default() }),
        };
        let target = shift.map_or(Word::default(), |target| Word(Word::from(target).0 | Word::RAW));
        Ok(Actions { word: state.into(), target, reduction, rules, kind })
    }
}
