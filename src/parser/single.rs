//! Tier 1: one stack, with one action at a time. This loop does nearly all the work on real input.
#![allow(unsafe_code)]

use std::ptr;

use super::actions::{ActionTable, Actions, Kind, Reduction};
use super::build::{Builder, Top};
use super::guards::Guards;
use super::host::Env;
use super::input::{Source, Token, Window};
use super::stack::Word;
use crate::error::Fault;
use crate::grammar::{Nonterminal, Rule, Terminal};
use crate::support::memory::NoMemory;
use crate::support::stress::threshold;
use crate::tables::Make;

/// `try_push` leaves a token with this many steps to the general loop, which knows its limit.
const LONGEST_PUSH: usize = threshold(32, 2);

/// Why tier 1 has stopped in the middle of a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Accepted,
    /// There are several actions.
    Fork,
    /// There is none, or the token has taken too many.
    NeedsList,
}

/// The array with all that works on it. The other tiers use these parts too.
pub(super) struct Single {
    pub(super) builder: Builder,
    pub(super) table: ActionTable,
    pub(super) guards: Guards,
    /// After most shifts only one rule can be reduced, whatever comes next. Starting with that saves a look-up. This is
    /// always of `Kind::Reduce`, and has that reduction or none.
    due: Actions,
    /// How many reductions one token may take here.
    most_reductions: usize,
    /// Those made on the token at which it has stopped. They have not yet been counted as steps.
    pub(super) reductions: usize,
}

impl Single {
    pub(super) fn new() -> Result<Self, NoMemory> {
        let table = ActionTable::new(false)?;
        Ok(Single {
            builder: Builder::new()?,
            table,
            guards: Guards::default(),
            due: Actions::due(),
            most_reductions: 0,
            reductions: 0,
        })
    }

    /// Must be called when another tier has changed the array.
    pub(super) fn resume(&mut self, most_reductions: usize) {
        self.due = Actions::due();
        self.most_reductions = most_reductions;
    }

    /// Takes tokens until the source pauses, or until one stops it. The window must be empty, and then has that token.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        env: &Env,
        source: &mut impl Source,
        window: &mut Window,
    ) -> Result<Option<Stop>, Fault> {
        while let Some((token, actions)) = self.run_plainly(env, source, window)? {
            if actions.kind == Kind::Accept {
                window.done += 1;
                return env.meter.spend(self.reductions + 1).map(|()| Some(Stop::Accepted));
            }
            let token = Token { is_ranked: true, ..token };
            self.guards.given.clear();
            let stop =
                if actions.kind == Kind::Fork { Some(Stop::Fork) } else { self.finish_token(env, actions, &token)? };
            if stop.is_some() {
                window.push(token)?;
                return Ok(stop);
            }
            window.done += 1;
        }
        Ok(None)
    }

    /// Takes tokens for as long as each has one action at a time, with no guard. Returns the one that has not, with the
    /// actions that it has come to, unless the source pauses first.
    #[inline(always)]
    fn run_plainly(
        &mut self,
        env: &Env,
        source: &mut impl Source,
        window: &mut Window,
    ) -> Result<Option<(Token, Actions)>, Fault> {
        let mut top = Top::new(env, &mut self.builder, source.is_text());
        let mut due = &raw const self.due.reduction;
        while let Some(token) = source.next(window)? {
            let token = if source.is_classic() { window.place(token) } else { window.enter(token, 0) };
            let most = if source.is_classic() { usize::MAX } else { self.most_reductions };
            let mut reductions = 0;
            top.begin_token(env);
            // SAFETY: the table has not changed since the last shift, whose entry had this reduction.
            let actions = unsafe { reduce_all(env, &mut self.table, &mut top, due, &token, &mut reductions, most) }?;
            if actions.kind != Kind::Shift {
                let actions = *actions;
                self.reductions = if source.is_classic() { 0 } else { reductions };
                top.park_early()?;
                return Ok(Some((token, actions)));
            }
            due = &raw const actions.reduction;
            top.shift(&token, Word::shifted(&token, actions.target))?;
            window.done += 1;
            if !source.is_classic() {
                env.meter.spend(reductions + 1)?;
            }
        }
        top.park();
        // SAFETY: as above.
        self.due.reduction = unsafe { *due };
        Ok(None)
    }

    /// Takes one token, if that needs no call at all, and otherwise changes nothing. A program that pushes its tokens
    /// comes in here for each, and a function that makes no calls has far less to save and to set up.
    #[inline(always)]
    pub(super) fn try_push(&mut self, env: &Env, token: Token, window: &mut Window) -> bool {
        let mark = env.store.mark();
        if self.shift_quickly(env, &window.place(token)).is_none() {
            // SAFETY: the nodes that were made since are in no cell.
            unsafe { env.store.go_back_to(mark) };
            return false;
        }
        window.count(token.terminal);
        window.done += 1;
        true
    }

    #[inline(always)]
    fn shift_quickly(&mut self, env: &Env, token: &Token) -> Option<()> {
        let mut top = Top::new(env, &mut self.builder, false);
        let mut actions = &self.due;
        if actions.reduction.make == Make::Nothing {
            actions = self.table.cached(top.word(), Nonterminal::ROOT, token.terminal)?;
        }
        let mut steps = 1;
        while actions.kind == Kind::Reduce && steps < LONGEST_PUSH {
            // SAFETY: the table has given this rule for the state on top.
            let under = unsafe { top.reduce_quickly(env, &actions.reduction, token) }?;
            actions = self.table.cached(under, actions.reduction.lhs, token.terminal)?;
            top.set_word(actions.word);
            steps += 1;
        }
        if actions.kind != Kind::Shift || !top.has_room() || env.meter.spend(steps).is_err() {
            return None;
        }
        top.shift_in_room(token, Word::shifted(token, actions.target));
        top.park();
        self.due.reduction = actions.reduction;
        Some(())
    }

    /// Takes a token that has waited in the window. Returns why it was not shifted, if it was not.
    pub(super) fn take_waiting(&mut self, env: &Env, token: &Token) -> Result<Option<Stop>, Fault> {
        let mut top = Top::new(env, &mut self.builder, env.settings.is_text);
        top.begin_token(env);
        self.reductions = 0;
        self.guards.given.clear();
        let actions = self.table.at(env.tables, top.word(), token.terminal)?;
        top.park_early()?;
        self.finish_token(env, actions, token)
    }

    /// Goes on with a token for as long as the levels of operators, and guards, leave one action. Returns why it was not
    /// shifted, if it was not.
    #[inline(never)]
    fn finish_token(&mut self, env: &Env, mut actions: Actions, token: &Token) -> Result<Option<Stop>, Fault> {
        loop {
            if let Some(depth) = actions.operator_depth(env.tables) {
                let array = &self.builder.array;
                let level = depth.map_or(0, |depth| array[array.len() - 1 - depth as usize].word().level());
                actions = self.table.decide(env.tables, actions.word, token, level)?;
            }
            let rule = match self.choose(env, &actions, token)? {
                Ok(rule) => rule,
                Err(stop) => return Ok(Some(stop)),
            };
            let mut top = Top::new(env, &mut self.builder, env.settings.is_text);
            if let Some(rule) = rule {
                let reduction = &Reduction::new(env.tables, rule);
                // SAFETY: the table has given this rule for the state on top.
                actions = *unsafe {
                    reduce_all(
                        env,
                        &mut self.table,
                        &mut top,
                        reduction,
                        token,
                        &mut self.reductions,
                        self.most_reductions,
                    )
                }?;
                if actions.kind != Kind::Shift {
                    top.park_early()?;
                    continue;
                }
            }
            top.shift(token, Word::shifted(token, actions.target))?;
            top.park();
            self.due.reduction = if actions.kind == Kind::Shift { actions.reduction } else { Reduction::default() };
            env.meter.spend(self.reductions + 1)?;
            return Ok((token.terminal == Terminal::END).then_some(Stop::Accepted));
        }
    }

    /// Asks the guards of the rules, in order. If one action is left, returns its rule, or `None` for the shift.
    #[inline(always)]
    fn choose(&mut self, env: &Env, actions: &Actions, token: &Token) -> Result<Result<Option<Rule>, Stop>, NoMemory> {
        if actions.kind == Kind::Shift {
            return Ok(Ok(None));
        }
        if self.reductions >= self.most_reductions || actions.kind == Kind::Endless {
            return Ok(Err(Stop::NeedsList));
        }
        let asked = self.guards.given.len();
        let mut count = usize::from(actions.shift().is_some());
        let mut chosen = None;
        for index in 0..self.table.rule_count(actions) {
            let rule = self.table.rule(actions, index);
            if self.guards.allow(env, rule, token)? {
                count += 1;
                chosen = Some(rule);
            }
        }
        if count == 1 {
            return Ok(Ok(chosen));
        }
        self.guards.rewind(asked)?;
        Ok(Err(if count == 0 { Stop::NeedsList } else { Stop::Fork }))
    }
}

/// Reduces for as long as that is the only action and their `count` is below `most`. Returns the actions after that.
///
/// # Safety
/// `first` must point to no reduction, or to one by a rule that is finished in the state on top. It may point into the
/// table, which saves copying it for every token: it is not read after the first look-up.
#[inline(always)]
unsafe fn reduce_all<'a>(
    env: &Env,
    table: &'a mut ActionTable,
    top: &mut Top,
    first: *const Reduction,
    token: &Token,
    count: &mut usize,
    most: usize,
) -> Result<&'a Actions, Fault> {
    // SAFETY: by the caller's promise; and each later reduction is the one that the table gives for the state on top. An
    // entry is not used after the next look-up, which may move it.
    unsafe {
        let mut reduction = first;
        if (*reduction).make == Make::Nothing {
            let actions = ptr::from_ref(table.find(env.tables, top.word(), Nonterminal::ROOT, token.terminal)?);
            if (*actions).kind != Kind::Reduce {
                return Ok(&*actions);
            }
            reduction = &raw const (*actions).reduction;
        }
        loop {
            let under = top.reduce(env, &*reduction, token)?;
            let actions = ptr::from_ref(table.find(env.tables, under, (*reduction).lhs, token.terminal)?);
            top.set_word((*actions).word);
            *count += 1;
            if (*actions).kind != Kind::Reduce || most != usize::MAX && *count == most {
                return Ok(&*actions);
            }
            reduction = &raw const (*actions).reduction;
        }
    }
}
