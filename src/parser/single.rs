//! Tier 1: one stack, with one action at a time. This loop does nearly all the work on real input.
#![allow(unsafe_code)]

use super::actions::{ActionTable, Actions, Kind, Reduction};
use super::build::{Builder, Output, Top};
use super::guards::Guards;
use super::host::{Env, Host};
use super::input::{Source, Token, Window};
use super::logging::{AtOnce, try_take};
use super::stack::{Cell, Word};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::support::memory::NoMemory;
use crate::support::stress::threshold;
use crate::tables::Make;

/// `try_push` leaves a token with this many steps to the general loop, which knows its limit.
const LONGEST_PUSH: usize = threshold(32, 2);

/// Why tier 1 has stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    Accepted,
    /// There are several actions.
    Fork,
    /// There is no action, or the token has taken too many reductions.
    NeedsList,
}

/// The array with all that works on it. The other tiers use these parts too.
pub(crate) struct Single {
    pub(super) builder: Builder,
    pub(super) table: ActionTable,
    pub(super) guards: Guards,
    /// After most shifts only one rule can be reduced, whatever comes next. Starting with that saves a look-up. It does no
    /// harm if the token is wrong, since nothing is final until a shift. It is reduced unchecked, so it must be none or
    /// belong to the state on top: every shift here sets it, and `resume` clears it.
    due: Reduction,
    /// How many reductions one token may take here.
    most_reductions: usize,
    /// Those made on the token at which it has stopped. They have not yet been counted as steps.
    pub(super) reductions: usize,
}

impl Single {
    pub(super) fn new() -> Result<Self, NoMemory> {
        let builder = Builder::new()?;
        let table = ActionTable::new(false)?;
        let due = Reduction::default();
        Ok(Single { builder, table, guards: Guards::default(), due, most_reductions: 0, reductions: 0 })
    }

    /// Must be called when another tier has changed the array.
    pub(super) fn resume(&mut self, most_reductions: usize) {
        self.due = Reduction::default();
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
        debug_assert_eq!(window.len(), 0);
        while let Some((token, actions)) = match source.has_actions() {
            true => self.run_logging(env, source, window)?,
            false => self.run_plainly(env, source, window)?,
        } {
            if actions.kind == Kind::Accept {
                window.done += 1;
                return env.meter.spend(self.reductions + 1).map(|()| Some(Stop::Accepted));
            }
            self.guards.given.clear();
            let stop = if actions.kind == Kind::Fork { Some(Stop::Fork) } else { self.finish(env, actions, token)? };
            if stop.is_some() {
                window.push(Token { is_ranked: true, ..token })?;
                return Ok(stop);
            }
            window.done += 1;
        }
        Ok(None)
    }

    /// The inner loop. Takes tokens for as long as each has one action at a time, with no guard. Returns the one that has
    /// not, with the actions that it has come to, unless the source pauses first.
    #[inline(always)]
    fn run_plainly(
        &mut self,
        env: &Env,
        source: &mut impl Source,
        window: &mut Window,
    ) -> Result<Option<(Token, Actions)>, Fault> {
        let mut top = Top::new(env, &mut self.builder, Output::of(source));
        let most = if source.is_classic() { None } else { Some(self.most_reductions) };
        // From the first shift on this points into the table, which saves copying it for every token.
        let mut due = &raw const self.due;
        while let Some(token) = source.next_after(window, || std::iter::once(top.word().state()))? {
            let token =
                if source.is_classic() { window.place(token) } else { window.enter(token, 0, source.is_text()) };
            top.begin_token(env);
            let mut reductions = 0;
            // SAFETY: the table has not changed since the last shift, whose entry had this reduction.
            let actions = unsafe { reduce_all(env, &mut self.table, &mut top, due, &token, most, &mut reductions) }?;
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
            top.deliver(env)?;
        }
        top.park();
        // SAFETY: as above.
        self.due = unsafe { *due };
        Ok(None)
    }

    /// The same in a parse with actions.
    #[inline(always)]
    fn run_logging(
        &mut self,
        env: &Env,
        source: &mut impl Source,
        window: &mut Window,
    ) -> Result<Option<(Token, Actions)>, Fault> {
        while let Some(token) =
            source.next_after(window, || std::iter::once(self.builder.array.top().word().state()))?
        {
            let Single { builder: Builder { array, log, .. }, table, due, .. } = self;
            let placed = &Token { position: window.position(0), ..token };
            // SAFETY: `due` is always as that asks, and the source has actions.
            if let Some(given) = unsafe { try_take(env, array, table, due, placed, source.is_text(), log) } {
                given?;
                window.enter(token, 0, source.is_text());
                window.done += 1;
                log.deliver(env)?;
            } else if let Some(stopped) =
                self.log_slowly(&Env { ..*env }, Token { guess: token.guess, ..token }, window)?
            {
                return Ok(Some(stopped));
            }
        }
        Ok(None)
    }

    /// As `try_push`, in a parse of tokens with actions, which it calls.
    #[inline(always)]
    pub(super) fn try_act(&mut self, env: &Env, token: &Token, host: &impl Host) -> Option<Result<(), Fault>> {
        debug_assert!(Output::in_use(env) == Output { is_text: false, has_actions: true });
        let Single { builder: Builder { array, log, .. }, table, due, .. } = self;
        // SAFETY: `due` is always as that asks, and only a parse with actions comes here.
        unsafe { try_take(env, array, table, due, token, false, &mut AtOnce(&log.effects, host)) }
    }

    #[inline(never)]
    fn log_slowly(&mut self, env: &Env, token: Token, window: &mut Window) -> Result<Option<(Token, Actions)>, Fault> {
        self.run_plainly(env, &mut Unusual { token: Some(token), is_text: env.settings.is_text }, window)
    }

    /// Takes one token, if that needs no call at all, and otherwise changes nothing. A program that pushes its tokens
    /// comes in here for each, and a function that makes no calls has far less to save and to set up.
    #[inline(always)]
    pub(super) fn try_push(&mut self, env: &Env, token: &Token) -> bool {
        let mark = env.store.mark();
        let is_shifted = self.shift_quickly(env, token).is_some();
        if !is_shifted {
            // SAFETY: the nodes that were made since are in no cell.
            unsafe { env.store.go_back_to(mark) };
        }
        is_shifted
    }

    #[inline(always)]
    fn shift_quickly(&mut self, env: &Env, token: &Token) -> Option<()> {
        let mut top = Top::new(env, &mut self.builder, Output { is_text: false, has_actions: false });
        let mut reduction = &self.due;
        let mut steps = 1;
        let actions = loop {
            let mut under = top.word();
            if reduction.make != Make::Nothing {
                // SAFETY: the table has given this rule for the state on top.
                under = unsafe { top.reduce_quickly(env, reduction, token) }?;
                steps += 1;
            }
            let actions = self.table.cached(under, reduction.lhs, token.lookahead())?;
            top.set_word(actions.word);
            if actions.kind != Kind::Reduce || steps == LONGEST_PUSH {
                break actions;
            }
            reduction = &actions.reduction;
        };
        if actions.kind != Kind::Shift || !top.has_room() || env.meter.spend(steps).is_err() {
            return None;
        }
        top.shift(token, Word::shifted(token, actions.target)).ok()?;
        top.park();
        self.due = actions.reduction;
        Some(())
    }

    /// Whether the stack can shift a token, if a few reductions with no choice among them show that. It changes nothing.
    pub(super) fn can_shift(&mut self, env: &Env, token: &Token) -> Result<Option<bool>, NoMemory> {
        let stack = &self.builder.array[..];
        let mut top = stack.len() - 1;
        let mut actions = self.table.after(env.tables, stack[top].word(), Nonterminal::ROOT, token.lookahead())?;
        for _ in 0..LONGEST_PUSH {
            let plan = match actions.only_rule().map(|rule| env.tables.plan(rule)) {
                _ if actions.shift().is_some() => return Ok(Some(true)),
                Some(plan) if plan.len > 0 => plan,
                _ => return Ok(actions.is_stuck().then_some(false)),
            };
            top -= plan.len as usize - 1;
            actions = self.table.after(env.tables, stack[top - 1].word(), plan.lhs, token.lookahead())?;
        }
        Ok(None)
    }

    /// Takes a token that has waited in the window. Returns why it was not shifted, if it was not.
    pub(super) fn take_waiting(&mut self, env: &Env, token: Token) -> Result<Option<Stop>, Fault> {
        let mut top = Top::new(env, &mut self.builder, Output::in_use(env));
        top.begin_token(env);
        top.park_early()?;
        self.reductions = 0;
        self.guards.given.clear();
        let actions = self.table.at(env.tables, top.word(), token.lookahead())?;
        self.finish(env, actions, token)
    }

    /// Goes on with a token, on an array that is parked, for as long as the levels of operators and the guards leave one
    /// action. Returns why it was not shifted, if it was not.
    #[inline(never)]
    fn finish(&mut self, env: &Env, mut actions: Actions, token: Token) -> Result<Option<Stop>, Fault> {
        let Single { builder, table, guards, reductions, .. } = self;
        let most = self.most_reductions;
        let mut top = Top::new(env, builder, Output::in_use(env));
        while actions.kind != Kind::Shift {
            top.park_early()?;
            if *reductions == most {
                return Ok(Some(Stop::NeedsList));
            }
            actions = match choose(env, table, guards, top.array(), actions, &token)? {
                Ok(chosen) => chosen,
                Err(stop) => return Ok(Some(stop)),
            };
            if actions.kind == Kind::Reduce {
                // SAFETY: the table has given this rule for the state on top.
                actions =
                    *unsafe { reduce_all(env, table, &mut top, &actions.reduction, &token, Some(most), reductions) }?;
            }
        }
        top.shift(&token, Word::shifted(&token, actions.target))?;
        top.park();
        self.due = actions.reduction;
        env.meter.spend(self.reductions + 1)?;
        self.builder.deliver(env, env.settings.has_actions)?;
        Ok((token.terminal == Terminal::END).then_some(Stop::Accepted))
    }
}

/// A token that `logging` has not taken, and then a pause.
struct Unusual {
    token: Option<Token>,
    is_text: bool,
}

impl Source for Unusual {
    fn is_text(&self) -> bool {
        self.is_text
    }

    fn has_actions(&self) -> bool {
        true
    }

    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(self.token.take())
    }
}

/// Lets the levels of operators choose among the actions, and then asks the guards of the rules, in order. If one action
/// is left, returns that alone, as `Kind::Shift` or `Kind::Reduce`.
#[inline(always)]
fn choose(
    env: &Env,
    table: &mut ActionTable,
    guards: &mut Guards,
    stack: &[Cell],
    mut actions: Actions,
    token: &Token,
) -> Result<Result<Actions, Stop>, NoMemory> {
    if let Some(depth) = actions.operator_depth(env.tables) {
        let level = depth.map_or(0, |depth| stack[stack.len() - 1 - depth as usize].word().level());
        actions = table.decide(env.tables, actions.word, token, level)?;
    }
    if actions.kind == Kind::Endless {
        return Ok(Err(Stop::NeedsList));
    }
    let asked = guards.given.len();
    let mut count = usize::from(actions.shift().is_some());
    let mut chosen = actions.only(Kind::Shift, Reduction::default());
    for index in 0..table.rule_count(&actions) {
        let rule = table.rule(&actions, index);
        if guards.allow(env, rule, token)? {
            count += 1;
            chosen = actions.only(Kind::Reduce, Reduction::new(env.tables, rule));
        }
    }
    if count == 1 {
        return Ok(Ok(chosen));
    }
    // The next tier comes to the same guards, and gets the same answers without asking.
    guards.rewind(asked)?;
    Ok(Err(if count == 0 { Stop::NeedsList } else { Stop::Fork }))
}

/// Reduces for as long as that is the only action, and until the `count` has reached `most`. Returns the actions after that.
///
/// # Safety
/// `reduction` must point to none, or to one by a rule that is finished in the state on top. It may point into the table:
/// it is not read after the first look-up.
#[inline(always)]
unsafe fn reduce_all<'a>(
    env: &Env,
    table: &'a mut ActionTable,
    top: &mut Top,
    mut reduction: *const Reduction,
    token: &Token,
    most: Option<usize>,
    count: &mut usize,
) -> Result<&'a Actions, Fault> {
    // SAFETY: by the caller's promise; and each later reduction is the one that the table gives for the state on top. An
    // entry is not used after the next look-up, which may move it.
    unsafe {
        if (*reduction).make == Make::Nothing {
            let actions: *const Actions = table.after(env.tables, top.word(), Nonterminal::ROOT, token.lookahead())?;
            if (*actions).kind != Kind::Reduce {
                return Ok(&*actions);
            }
            reduction = &raw const (*actions).reduction;
        }
        loop {
            let under = top.reduce(env, &*reduction, token)?;
            let actions: *const Actions = table.after(env.tables, under, (*reduction).lhs, token.lookahead())?;
            top.set_word((*actions).word);
            *count += 1;
            if (*actions).kind != Kind::Reduce || Some(*count) == most {
                return Ok(&*actions);
            }
            reduction = &raw const (*actions).reduction;
        }
    }
}
