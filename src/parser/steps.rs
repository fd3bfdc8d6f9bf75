//! The packed table that all the tiers run on, filled in as the input asks for its entries.
//!
//! A key is a cell's state, a nonterminal and a terminal. It asks: with that cell on top, push the nonterminal (none,
//! if it is `$S`); what happens next before that terminal? The answer, a [`Step`], has already gone through the goto
//! and through every unit rule that only passes a value on. So a token costs one look-up, plus one for each reduction
//! that does some work.

use super::cell::{Token, Word};
use super::links::{At, Links};
use super::memo::{Key, Memo};
use crate::grammar::{Nonterminal, Rule, Terminal};
use crate::support::memory::{Grow, NoMemory};
use crate::support::names::Interner;
use crate::support::stress::threshold;
use crate::tables::{How, State, Tables, Verdict};

/// The table starts afresh at this many entries, which no real grammar's input comes near. It then holds 8.5 MiB.
const MOST_STEPS: usize = threshold(1 << 17, 4);
/// It also does, between tokens, once its lists of rules hold this many bytes.
const MOST_LIST_BYTES: usize = threshold(1 << 20, 0);

/// In the order of their numbers. A key has one more than that above its state, or 0 for none.
const VERDICTS: [Verdict; 3] = [Verdict::Shift, Verdict::Reduce, Verdict::Neither];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Kind {
    /// The only action is a shift.
    Shift,
    /// The only action is `reduction`.
    Reduce,
    /// A shift and `reduction`, and no guard.
    Both,
    /// The only action is to shift the end of input.
    Accept,
    /// Any other choice of actions, with no guards.
    Fork,
    /// Actions that only the list can take: a guard must be asked, or a rule is too long to pack.
    General,
    /// An empty rule that could be reduced for ever, or as good as, which only the graph can do.
    Endless,
    /// The levels of two operators must decide. See [`Steps::decide`].
    Undecided,
    /// No action.
    #[default]
    Stuck,
}

/// What tier 1 needs at once to reduce by a rule.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reduction {
    pub(super) rule: Rule,
    pub(super) len: u8,
    pub(super) pick: u8,
    pub(super) how: How,
}

impl Reduction {
    pub(super) fn new(tables: &Tables, rule: Rule) -> Option<Self> {
        let plan = tables.plan(rule);
        Some(Reduction { rule, len: plan.len.try_into().ok()?, pick: plan.pick as u8, how: plan.how })
    }
}

/// A reduction with its left side; or a length of 0 and `$S`, for none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Due {
    pub(super) reduction: Reduction,
    pub(super) lhs: Nonterminal,
}

/// With its key, a step fills half a cache line.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step {
    /// The state on top once the unit rules are done, and in which the actions are taken.
    pub(super) state: State,
    /// The state to shift to, or 0.
    pub(super) target: State,
    /// For `Reduce`, `Both` and `Undecided`, the rule. For `Shift`, the rule that is due next, if only one can be. For
    /// the kinds with several rules, the rule's number is that of their list.
    pub(super) due: Due,
    pub(super) kind: Kind,
}

const _: () = assert!(size_of::<(u64, Step)>() == 32);

impl Step {
    #[inline(always)]
    pub(super) fn lhs(&self) -> Nonterminal {
        self.due.lhs
    }

    #[inline(always)]
    pub(super) fn shift(&self) -> Option<State> {
        (self.target != State(0)).then_some(self.target)
    }
}

pub(super) struct Steps {
    memo: Memo<Step>,
    lists: Interner<Rule>,
    scratch: Vec<Rule>,
    /// Whether there is a guard function. Without one, a guarded rule is like any other.
    guarded: bool,
}

impl Steps {
    pub(super) fn new(guarded: bool) -> Result<Self, NoMemory> {
        Ok(Steps { memo: Memo::new()?, lists: Interner::default(), scratch: Vec::new(), guarded })
    }

    /// Keeps the lists of rules within their bound. The caller must hold no step, since a step can name a list.
    #[inline]
    pub(super) fn trim(&mut self) {
        if self.lists.bytes() > MOST_LIST_BYTES {
            self.memo.clear();
            self.lists = Interner::default();
        }
    }

    /// The step with `top` on top of the stack.
    #[inline(always)]
    pub(super) fn at(&mut self, tables: &Tables, top: Word, terminal: Terminal) -> Result<Step, NoMemory> {
        self.after(tables, top, Nonterminal::ROOT, terminal)
    }

    /// The step after a reduction to `lhs` has uncovered `under`.
    #[inline(always)]
    pub(super) fn after(
        &mut self,
        tables: &Tables,
        under: Word,
        lhs: Nonterminal,
        terminal: Terminal,
    ) -> Result<Step, NoMemory> {
        self.find(tables, under, lhs, terminal).copied()
    }

    #[inline(always)]
    pub(super) fn find(
        &mut self,
        tables: &Tables,
        under: Word,
        lhs: Nonterminal,
        terminal: Terminal,
    ) -> Result<&Step, NoMemory> {
        let key = Key { late: under.state().0, early: lhs.0 << 14 | terminal.0 };
        // The compiler makes one look-up of these two. The borrow checker needs both.
        if self.memo.at_home(key).is_some() {
            return self.memo.at_home(key).ok_or(NoMemory);
        }
        self.search(tables, key)
    }

    /// What becomes of an undecided step before `token`. `word_at` gives the word at some depth of the stack.
    #[cold]
    #[inline(never)]
    pub(super) fn decide(
        &mut self,
        tables: &Tables,
        step: Step,
        token: &Token,
        word_at: impl FnOnce(u32) -> Word,
    ) -> Result<&Step, NoMemory> {
        let verdict = 1 + token.verdict(tables.plan(step.due.reduction.rule).operator.map(word_at)) as u32;
        self.search(tables, Key { late: step.state.0 | verdict << Word::STATE_BITS, early: token.terminal.0 })
    }

    /// The step of the stack that ends at `top`, decided if need be.
    #[inline(always)]
    pub(super) fn on(&mut self, tables: &Tables, links: &Links, top: At, token: &Token) -> Result<Step, NoMemory> {
        let step = self.at(tables, links[top].cell.word, token.terminal)?;
        if step.kind != Kind::Undecided {
            return Ok(step);
        }
        self.decide(tables, step, token, |depth| links.word_below(top, depth)).copied()
    }

    /// A step's reductions, in rule order.
    #[inline(always)]
    pub(super) fn rule(&self, step: &Step, index: usize) -> Option<Rule> {
        match step.kind {
            Kind::Shift | Kind::Accept | Kind::Undecided | Kind::Stuck => None,
            Kind::Reduce | Kind::Both => (index == 0).then_some(step.due.reduction.rule),
            _ => self.lists.get(step.due.reduction.rule.index()).get(index).copied(),
        }
    }

    #[cold]
    fn search(&mut self, tables: &Tables, key: Key) -> Result<&Step, NoMemory> {
        if self.memo.get(key).is_none() {
            let (lhs, terminal) = (Nonterminal(key.early >> 14), Terminal(key.early % (1 << 14)));
            let decided = VERDICTS.get(((key.late >> Word::STATE_BITS) as usize).wrapping_sub(1)).copied();
            let step = self.work_out(tables, Word(key.late).state(), lhs, (terminal, decided))?;
            if self.memo.len() >= MOST_STEPS {
                self.memo.clear();
            }
            self.memo.insert(key, step)?;
        }
        self.memo.get(key).ok_or(NoMemory)
    }

    fn work_out(
        &mut self,
        tables: &Tables,
        under: State,
        lhs: Nonterminal,
        (terminal, decided): (Terminal, Option<Verdict>),
    ) -> Result<Step, NoMemory> {
        let mut state = if lhs == Nonterminal::ROOT { under } else { tables.goto(under, lhs) };
        // Tier 1 asks about a reduction that is due before it knows that the token allows it.
        if lhs != Nonterminal::ROOT && !tables.may_follow(lhs, terminal) {
            return Ok(Step::default());
        }
        let guarded = |rule: Rule| self.guarded && tables.plan(rule).guard.is_some();
        let due = |rule| Some(Due { reduction: Reduction::new(tables, rule)?, lhs: tables.plan(rule).lhs });
        let skippable = |rule: Rule| lhs != Nonterminal::ROOT && tables.plan(rule).is_transparent() && !guarded(rule);
        // Whether a fork by this rule would go through unit rules and then be stuck. Only recovery could tell, and
        // it asks for a state's actions with `at`, as does the graph, where a node has many cells under it.
        let futile = |mut rule: Rule| {
            while skippable(rule) {
                let (shift, mut rules) = tables.actions(tables.goto(under, tables.plan(rule).lhs), terminal);
                match (shift, rules.next(), rules.next()) {
                    (None, Some(only), None) => rule = only,
                    (shift, first, _) => return shift.is_none() && first.is_none(),
                }
            }
            false
        };
        loop {
            if let Some(rule) = tables.undecided(state, terminal).filter(|_| decided.is_none()) {
                let reduction = Reduction { rule, ..Reduction::default() };
                return Ok(Step {
                    state,
                    due: Due { reduction, ..Due::default() },
                    kind: Kind::Undecided,
                    ..Step::default()
                });
            }
            let (shift, rules) = tables.decided_actions(state, terminal, decided);
            self.scratch.clear();
            self.scratch.try_extend(rules.filter(|&rule| shift.is_none() || !futile(rule)))?;
            let rules = &self.scratch[..];
            let mut step = Step { state, target: shift.unwrap_or_default(), ..Step::default() };
            step.kind = match (shift, rules) {
                (None, []) => Kind::Stuck,
                (Some(_), []) if terminal == Terminal::END => Kind::Accept,
                (Some(target), []) => {
                    let only = tables.only_reduction(target).filter(|&rule| !guarded(rule));
                    step.due = only.and_then(due).unwrap_or_default();
                    Kind::Shift
                }
                _ if tables.is_endless(state) && rules.iter().any(|&rule| tables.plan(rule).len == 0) => Kind::Endless,
                _ if rules.iter().any(|&rule| guarded(rule) || Reduction::new(tables, rule).is_none()) => Kind::General,
                (None, &[rule]) if skippable(rule) => {
                    state = tables.goto(under, tables.plan(rule).lhs);
                    continue;
                }
                (_, &[rule]) => {
                    let kind = if shift.is_some() { Kind::Both } else { Kind::Reduce };
                    return Ok(Step { kind, due: due(rule).unwrap_or_default(), ..step });
                }
                _ => Kind::Fork,
            };
            if !rules.is_empty() {
                step.due.reduction.rule = Rule(self.lists.intern(rules)?);
            }
            return Ok(step);
        }
    }
}
