//! Tier 1: a finite automaton over the top parts of all the live stacks, built as the input asks for it.
//!
//! It has no values and makes no nodes. A token is one look-up, which gives the next state and adds an entry to a log.
//! Later, the steps of the stack that survived are taken from the log in a batch, and a builder plays them on the array.
//! So the stack that the recogniser stands for is in three parts, from the top down: the shape that is its state, a
//! stack of frames, and the first `unseen` cells of the array, which no step in the log touches.
//!
//! The recogniser is a cache of what the list does. At any moment it may hand over, and the list then starts again from
//! the end of the last batch, and comes to the same stacks, the same guards and the same count of steps. It does so at
//! an error, at a merge that needs real values, and where the stacks are too many or its memory is full.

mod automaton;
mod learn;
mod log;
mod shape;

use super::actions::ActionTable;
use super::host::Env;
use super::input::{Token, Window};
use super::script::{Entry, Script};
use super::stack::{Array, At, Links, Word};
use crate::error::Fault;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use automaton::{Automaton, Edge, Input, NO_PATHS, START, StateId, Then};
use learn::Learner;
use log::Log;

/// A batch is due after this many entries. Its tokens and steps then still lie in the processor's first cache.
const BATCH: usize = threshold(256, 3);
/// The most entries to log while a fork stays undecided.
const LONGEST_FORK: usize = threshold(1 << 16, 6);

/// What became of a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taken {
    Shifted,
    Accepted,
    /// The list must take over. Only `take_batch` and `answers` may come before the next `restart`.
    Refused,
}

/// The part of the log up to the last token that left one stack.
pub(super) struct Batch<'a> {
    pub(super) script: Script<'a>,
    /// The ambiguity that the winner has gained.
    pub(super) ambiguity: u8,
}

pub(super) struct Recogniser {
    automaton: Automaton,
    learner: Learner,
    state: u32,
    /// The first `depth` are in use. The one after them is written by every edge, so that a push needs no branch.
    frames: Vec<StateId>,
    depth: usize,
    unseen: usize,
    log: Log,
}

impl Recogniser {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Ok(Recogniser {
            automaton: Automaton::new()?,
            learner: Learner::default(),
            state: START.into(),
            frames: Vec::new(),
            depth: 0,
            unseen: 0,
            log: Log::default(),
        })
    }

    /// Drops all that it has learnt. A `restart` must follow.
    #[cold]
    pub(super) fn forget(&mut self) -> Result<(), NoMemory> {
        self.automaton = Automaton::new()?;
        Ok(())
    }

    /// Starts from the stack in the array.
    pub(super) fn restart(&mut self, env: &Env, array: &Array) -> Result<(), NoMemory> {
        if self.automaton.is_full() {
            self.forget()?;
        }
        self.state = START.into();
        self.depth = 0;
        self.unseen = array.top + 1;
        self.log.clear();
        self.plan_batch(env)
    }

    /// Takes a token, and returns whether that is all there is to do. If not, `go_on` must follow.
    #[inline(always)]
    pub(super) fn try_shift(&mut self, token: &Token, is_text: bool) -> bool {
        let has_room = self.log.len + 1 < self.log.entries.len();
        let entry = self.log.begin(token, is_text);
        let Some(mut edge) = self.automaton.likely_edge(self.state, Input::Token(entry.key())) else { return false };
        let mut depth = self.depth;
        if edge.then() != Then::Read {
            if !edge.is_bare_pop() { return false; }
            let Some(&frame) = self.frames.get(depth.wrapping_sub(1)) else { return false };
            let Some(second) = self.automaton.likely_edge(edge.to.into(), Input::Frame(frame)) else { return false };
            if second.then() != Then::Read { return false; }
            edge = second;
            depth -= 1;
        }
        if has_room && let Some(frame) = self.frames.get_mut(depth) {
            entry.path = edge.paths();
            *frame = edge.frame;
            self.depth = depth + usize::from(edge.frame != START);
            self.state = edge.to.into();
            self.log.len += 1;
            return true;
        }
        false
    }

    /// Takes the token at hand along as many edges as that needs, but over no more than `most_frames`.
    #[inline(always)]
    pub(super) fn go_on(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        array: &Array,
        mut most_frames: usize,
    ) -> Result<Taken, Fault> {
        let mut input = Input::Token(self.log.entries[self.log.len].key());
        loop {
            let edge = match self.automaton.edge(self.state, input) {
                Some(edge) => edge,
                None => self.learn(env, table, input)?,
            };
            self.state = edge.to.into();
            match edge.then() {
                Then::Read | Then::Accept => {
                    self.log.entries[self.log.len].path = edge.paths();
                    self.log.len += 1;
                    if self.frames.len() < self.depth + 2 {
                        self.frames.try_resize(2 * self.depth + 16, START)?;
                    }
                    self.frames[self.depth] = edge.frame;
                    self.depth += usize::from(edge.frame != START);
                    return Ok(if edge.then() == Then::Read { Taken::Shifted } else { Taken::Accepted });
                }
                Then::Pop if most_frames > 0 => {
                    if edge.paths() != NO_PATHS {
                        self.log.add_unfinished(edge.paths())?;
                    }
                    most_frames -= 1;
                    input = self.pop(env, array);
                }
                Then::Ask => {
                    env.meter.check()?;
                    let token = self.log.token(self.log.len);
                    let answer = env.guard_of(edge.rule()).is_none_or(|guard| env.ask(guard, &token));
                    self.log.answers.try_push((self.log.len, answer))?;
                    input = Input::Answer(answer);
                }
                Then::Pop | Then::HandOver => return Ok(Taken::Refused),
            }
        }
    }

    /// Takes off what lies below the shape. No reduction pops the array's first cell, so there is always something.
    #[inline(always)]
    fn pop(&mut self, env: &Env, array: &Array) -> Input {
        if self.depth > 0 {
            self.depth -= 1;
            return Input::Frame(self.frames[self.depth]);
        }
        self.unseen -= 1;
        let cell = &array.cells[self.unseen];
        Input::Cell { word: cell.word().without(Word::MIRRORED).0, is_nil: cell.node() == Some(env.store.nil()) }
    }

    #[cold]
    #[inline(never)]
    fn learn(&mut self, env: &Env, table: &mut ActionTable, input: Input) -> Result<Edge, NoMemory> {
        // The log and the frames refer to the automaton, so it can only be emptied at the restart after a hand-over.
        if self.automaton.is_full() {
            return Ok(Edge::HAND_OVER);
        }
        let edge = self.learner.edge(env, table, &mut self.automaton, self.state as StateId, input, &self.log.token(self.log.len))?;
        self.automaton.add_edge(self.state, input, edge)?;
        Ok(edge)
    }

    #[inline(always)]
    pub(super) fn is_batch_due(&self) -> bool {
        self.log.len == self.log.entries.len()
    }

    /// Has `build` play all that is decided on the array, and then drops that from the log.
    pub(super) fn with_batch<T>(&mut self, env: &Env, build: impl FnOnce(Batch) -> Result<T, Fault>) -> Result<T, Fault> {
        let (count, ambiguity) = self.log.decide(&self.automaton);
        let script = self.log.script(&self.automaton, count);
        let work = |entry: &Entry| usize::from(self.automaton.outcomes[entry.path as usize].work);
        env.meter.spend(if env.meter.is_limited() { script.entries.iter().map(work).sum() } else { 0 })?;
        let built = build(Batch { script, ambiguity })?;
        self.log.remove(count);
        self.plan_batch(env)?;
        Ok(built)
    }

    /// Steps are counted by the batch, so batches get shorter as the budget runs out. While a fork is undecided they
    /// get longer, since each attempt looks through all of it.
    fn plan_batch(&mut self, env: &Env) -> Result<(), NoMemory> {
        let affordable = usize::try_from(env.meter.left() / 16).unwrap_or(usize::MAX);
        let room = if self.log.len < BATCH / 2 { BATCH - self.log.len } else { self.log.len + 1 };
        self.log.set_room(affordable.clamp(1, room).max(self.log.len), env.settings.is_text)
    }

    pub(super) fn is_fork_too_long(&self) -> bool {
        self.log.len > LONGEST_FORK
    }

    /// Gives back the tokens since the last batch, and adds what guards have said on them to `answers`, last first.
    pub(super) fn hand_over(&self, taken: Taken, window: &mut Window, answers: &mut Vec<bool>) -> Result<(), NoMemory> {
        if taken == Taken::Refused {
            window.put_back(self.log.token(self.log.len))?;
        }
        for index in (0..self.log.len).rev() {
            if self.automaton.paths[self.log.entries[index].path as usize].shifts() {
                window.put_back(self.log.token(index))?;
            }
        }
        answers.try_extend(self.log.answers.iter().rev().map(|&(_, answer)| answer))
    }

    /// Takes `tops`, the stacks before entry `from` of the log, to its end on states alone. Returns its length.
    pub(super) fn follow(&self, from: usize, links: &mut Links, tops: &mut Vec<At>) -> Result<usize, NoMemory> {
        self.log.follow(&self.automaton, from, links, tops)?;
        Ok(self.log.len)
    }
}

impl Drop for Recogniser {
    fn drop(&mut self) {
        if std::env::var("STAT").is_ok() {
            let a = &self.automaton;
            eprintln!(
                "states {} edges {} paths {} steps {} pool {}",
                a.states.len(),
                a.edge_count(),
                a.paths.len(),
                a.steps.len(),
                0
            );
        }
    }
}
