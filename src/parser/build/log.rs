//! What the winning stack makes in a parse with actions: a log of steps, which the host plays once they are final.
//!
//! The cells of the array then hold no values. Each is raw, and has its *mark* for an attribute: the number of steps that
//! came before its first. So a cell whose steps have not been played can be popped as if it had never been there.

use super::values::empty_list;
use crate::error::Fault;
use crate::grammar::{Rule, Terminal};
use crate::parser::calls::{Effects, Kind, Step};
use crate::parser::host::{Env, Recovery};
use crate::parser::input::Token;
use crate::parser::stack::Cell;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;
use crate::tree::Bytes;

/// A repair of a text can go back over tokens that fitted, so this many steps wait where the program cannot tell.
const HELD_STEPS: usize = 1 << 16;
/// Of those that have waited, so many are played between two looks at whether the parse has been cancelled.
const STEPS_AT_ONCE: usize = 256;

#[derive(Default)]
pub(crate) struct Log {
    pub(crate) effects: Effects,
    has_effects: bool,
    pub(super) steps: Vec<Step>,
    /// How many came before those. If none must wait, not all are counted, and marks serve only within one token.
    played: usize,
    /// How many must wait.
    held: usize,
}

impl Log {
    #[inline(never)]
    pub(super) fn reset(&mut self, env: &Env) -> Result<(), NoMemory> {
        if !self.has_effects {
            self.effects = Effects::new(env.tables, env.codes)?;
            self.has_effects = true;
        }
        // Only guards and the table of operators let an action have a say in how a text is parsed.
        let has_say = env.settings.guarded || env.tables.grammar.has_dynamic;
        let may_go_back = env.settings.is_text && env.settings.recovery == Recovery::Repair;
        self.effects.is_skipping = env.settings.recovery == Recovery::Skip;
        self.held = if may_go_back && !has_say { HELD_STEPS } else { 0 };
        self.played = 0;
        self.steps.clear();
        Ok(())
    }

    /// The mark of a cell that begins now.
    #[inline(always)]
    pub(crate) fn mark(&self) -> usize {
        self.played.wrapping_add(self.steps.len())
    }

    /// Whether a cell can be popped without the program ever hearing of it, or of the end of a list just before it.
    pub(crate) fn can_take_back(&self, mark: usize) -> bool {
        self.held > 0 && (usize::from(self.played != 0)..=self.steps.len()).contains(&mark.wrapping_sub(self.played))
    }

    /// Drops the steps from a mark on, which must not have been played.
    #[inline(always)]
    pub(crate) fn take_back(&mut self, mark: usize) {
        self.steps.truncate(mark.wrapping_sub(self.played));
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, step: Step) -> Result<(), NoMemory> {
        if step.is(Kind::Nothing) { Ok(()) } else { self.steps.try_push(step) }
    }

    /// Notes a token that leads to `state`.
    #[inline(always)]
    pub(super) fn shift(&mut self, state: State, token: &Token, is_text: bool) -> Result<(), NoMemory> {
        let step = self.effects.of_state(state);
        self.add(token_step(step, token.is_inserted, token.attr, is_text.then_some(token.range)))
    }

    /// Notes a reduction before the terminal `next`, once its empty lists have been.
    #[inline(always)]
    pub(super) fn reduce(&mut self, rule: Rule, range: Option<Bytes>, next: Terminal) -> Result<(), NoMemory> {
        let effect = self.effects.of_rule(rule);
        let ends_list = self.effects.ends_list(effect, next);
        self.add(effect.step.at(range))?;
        if ends_list { self.steps.try_push(Step::new(Kind::Close, 0)) } else { Ok(()) }
    }

    /// Notes the empty lists of a rule whose right side is `cells`.
    pub(super) fn empty_lists(&mut self, env: &Env, rule: Rule, cells: &[Cell], next: &Token) -> Result<(), NoMemory> {
        let children = env.tables.plans.children(env.tables.plan(rule));
        let lists = children.iter().filter_map(|child| empty_list(env, child, cells, next));
        let is_wanted = self.effects.of_rule(rule).has_empty_lists;
        self.steps.try_extend(lists.filter(|_| is_wanted).map(|list| Step::new(Kind::EmptyList, 0).at(list.range)))
    }

    /// Notes that recovery has popped these cells of the array.
    pub(super) fn pop(&mut self, env: &Env, mut cells: &[Cell]) -> Result<(), NoMemory> {
        if cells.is_empty() {
            return Ok(());
        }
        while let [below @ .., top] = cells
            && self.can_take_back(top.bits())
        {
            self.take_back(top.bits());
            cells = below;
        }
        // The token that ended a list may be gone.
        self.steps.pop_if(|last| last.is(Kind::Close));
        let slots = |cell: &Cell| self.effects.width(env.tables.automaton.symbol(cell.word().state()));
        self.steps.try_extend(cells.iter().rev().map(|cell| Step::new(Kind::Pop, slots(cell))))
    }

    /// Has the host play the steps that are due. It must only be called between tokens.
    #[inline(always)]
    pub(crate) fn deliver(&mut self, env: &Env) -> Result<(), Fault> {
        if self.steps.len() <= 2 * self.held {
            return Ok(());
        }
        if self.held > 0 {
            return self.play(env, self.held);
        }
        env.host.act(&self.steps, &self.effects, env.settings.is_text.then_some(env.text))?;
        self.steps.clear();
        Ok(())
    }

    /// Has all the steps played, at the end of input.
    pub(super) fn finish(&mut self, env: &Env) -> Result<(), Fault> {
        self.steps.try_push(Step::new(Kind::Finish, 0))?;
        self.play(env, 0)
    }

    /// Has all but the last `kept` steps played.
    #[inline(never)]
    fn play(&mut self, env: &Env, kept: usize) -> Result<(), Fault> {
        let count = self.steps.len() - kept;
        for steps in self.steps[..count].chunks(STEPS_AT_ONCE) {
            env.host.act(steps, &self.effects, env.settings.is_text.then_some(env.text))?;
            env.meter.check()?;
        }
        self.played = self.played.wrapping_add(count);
        self.steps.drain(..count);
        Ok(())
    }
}

/// Completes the step of a token.
#[inline(always)]
pub(super) fn token_step(step: Step, is_inserted: bool, attr: usize, range: Option<Bytes>) -> Step {
    let step = if is_inserted && step.is(Kind::Token) { Step::new(Kind::Inserted, step.id()) } else { step };
    step.with_attr(attr).at(range)
}
