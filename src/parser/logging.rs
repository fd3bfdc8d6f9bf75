//! The inner loop of tier 1 in a parse with actions. It takes a token that is plain, and leaves all others to `single`.
//!
//! It must keep up with a generated parser that has its actions inline. So it first follows the token on states alone,
//! which leaves nothing to undo. Only when that has come to a shift does it give out the steps.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::actions::{ActionTable, Kind, Reduction};
use super::build::Log;
use super::calls::{self, Effects, Step};
use super::host::{Env, Host};
use super::input::Token;
use super::stack::{Array, Cell, Word};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Rule};
use crate::support::stress::threshold;
use crate::tables::{Make, State};

/// A token with more reductions than this is not plain.
const MOST_REDUCTIONS: usize = threshold(32, 2);

/// A reduction, and in a text where it begins.
type Made = (MaybeUninit<Rule>, MaybeUninit<u32>);

/// Where steps go.
pub(super) trait Sink {
    fn effects(&self) -> &Effects;
    /// The mark of a cell that begins now.
    fn mark(&self) -> usize;
    fn add(&mut self, step: Step) -> Result<(), Fault>;
}

/// For a text, where they may have to wait.
impl Sink for Log {
    #[inline(always)]
    fn effects(&self) -> &Effects {
        &self.effects
    }

    #[inline(always)]
    fn mark(&self) -> usize {
        Log::mark(self)
    }

    #[inline(always)]
    fn add(&mut self, step: Step) -> Result<(), Fault> {
        Ok(Log::add(self, step)?)
    }
}

/// For tokens that are pushed, straight to the host. The log is empty between those.
pub(super) struct AtOnce<'a, H>(pub(super) &'a Effects, pub(super) &'a H);

impl<H: Host> Sink for AtOnce<'_, H> {
    #[inline(always)]
    fn effects(&self) -> &Effects {
        self.0
    }

    fn mark(&self) -> usize {
        0
    }

    #[inline(always)]
    fn add(&mut self, step: Step) -> Result<(), Fault> {
        self.1.act(&[step], self.0, None)
    }
}

/// Takes a token if it is plain. Otherwise it changes nothing, and returns `None`. `is_text` is a constant.
///
/// # Safety
/// The parse must have actions, and tier 1 must be between tokens. `due` must be none, or the reduction that the table
/// has given for the state on top.
#[inline(always)]
pub(super) unsafe fn try_take(
    env: &Env,
    array: &mut Array,
    table: &ActionTable,
    due: &mut Reduction,
    token: &Token,
    is_text: bool,
    sink: &mut impl Sink,
) -> Option<Result<(), Fault>> {
    let mut top = array.pointers().0;
    let mut made: [Made; MOST_REDUCTIONS] = [(MaybeUninit::uninit(), MaybeUninit::uninit()); MOST_REDUCTIONS];
    let mut count = 0;
    // SAFETY: by the caller's promise, each rule is one of the grammar's and has its right side on the stack. The first
    // `count` entries have been written. There is always a cell above the top.
    unsafe {
        let mut reduction = &*due;
        let actions = 'shift: {
            if reduction.make == Make::Nothing {
                let actions = table.cached((*top).word(), Nonterminal::ROOT, token.lookahead())?;
                if actions.kind != Kind::Reduce {
                    break 'shift actions;
                }
                reduction = &actions.reduction;
            }
            loop {
                if reduction.under == 0 || count == MOST_REDUCTIONS {
                    return None;
                }
                let under = top.byte_offset(reduction.under.into());
                top = under.add(1);
                made[count].0.write(reduction.rule);
                if is_text {
                    made[count].1.write((*top).range[0]);
                }
                count += 1;
                let actions = table.cached((*under).word(), reduction.lhs, token.lookahead())?;
                if actions.kind != Kind::Reduce {
                    break actions;
                }
                reduction = &actions.reduction;
            }
        };
        if actions.kind != Kind::Shift || top.add(1) == array.pointers().1 || env.meter.spend(count + 1).is_err() {
            return None;
        }
        // The cell of a reduction keeps its mark and its start.
        if count > 0 {
            (*top).set_raw_word(actions.word);
        }
        let cell = top.add(1);
        (*cell).set_raw_word(Word::shifted(token, actions.target));
        (*cell).position = token.position;
        array.set_top(cell);
        *due = actions.reduction;
        Some(give(&made[..count], &mut *cell, actions.target.state(), token, is_text, sink))
    }
}

/// Gives out the steps of some reductions, and then that of the token in `cell`, which has led to `state`.
///
/// # Safety
/// The rules and the state must be the grammar's. Each rule must have been written, and in a text each start.
#[inline(always)]
unsafe fn give(
    made: &[Made],
    cell: &mut Cell,
    state: State,
    token: &Token,
    is_text: bool,
    sink: &mut impl Sink,
) -> Result<(), Fault> {
    // SAFETY: by the caller's promise.
    unsafe {
        for (rule, start) in made {
            let effect = sink.effects().of_rule_unchecked(rule.assume_init());
            if !effect.step.is(calls::Kind::Nothing) {
                let ends_list = sink.effects().ends_list(effect, token.terminal);
                sink.add(effect.step.at(is_text.then(|| token.covered_from(start.assume_init()))))?;
                if ends_list {
                    sink.add(Step::new(calls::Kind::Close, 0))?;
                }
            }
        }
        if is_text {
            cell.range = token.range;
            *cell = cell.with_mark(sink.mark());
        }
        let step = sink.effects().of_state_unchecked(state);
        if step.is(calls::Kind::Token) {
            sink.add(step.with_attr(token.attr).at(is_text.then_some(token.range)))
        } else if step.is(calls::Kind::Nil) {
            sink.add(Step::new(calls::Kind::Nil, 0))
        } else {
            Ok(())
        }
    }
}
