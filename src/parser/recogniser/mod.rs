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

pub(super) use log::Batch;

use super::actions::ActionTable;
use super::host::Env;
use super::input::Window;
use super::stack::{Array, At, Links, Word};
use crate::error::Fault;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use crate::tables::Tables;
use automaton::{Automaton, Edge, Input, START, StateId, Then};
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

pub(super) struct Recogniser {
    automaton: Automaton,
    learner: Learner,
    state: StateId,
    /// The first `depth` are in use. The one after them is written by every edge, so that a push needs no branch.
    frames: Vec<StateId>,
    depth: usize,
    unseen: usize,
    log: Log,
    /// The length of the log at which a batch is due.
    limit: usize,
    /// What guards have said since the last batch, each with the number of its token.
    answers: Vec<(usize, bool)>,
}

impl Recogniser {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Ok(Recogniser {
            automaton: Automaton::new(0)?,
            learner: Learner::default(),
            state: START,
            frames: Vec::new(),
            depth: 0,
            unseen: 0,
            log: Log::default(),
            limit: 0,
            answers: Vec::new(),
        })
    }

    /// Drops all that it has learnt. A `restart` must follow.
    #[cold]
    pub(super) fn forget(&mut self) -> Result<(), NoMemory> {
        self.automaton = Automaton::new(self.automaton.generation + 1)?;
        Ok(())
    }

    /// Starts from the stack in the array.
    pub(super) fn restart(&mut self, env: &Env, array: &Array) -> Result<(), NoMemory> {
        if self.automaton.is_full() {
            self.forget()?;
        }
        self.state = START;
        self.depth = 0;
        self.unseen = array.top + 1;
        self.log.entries.clear();
        self.answers.clear();
        self.plan_batch(env);
        Ok(())
    }

    /// Shifts the token with this key, if that takes one look-up and no batch is due. Otherwise it changes nothing.
    #[inline(always)]
    pub(super) fn try_shift(&mut self, key: u32) -> bool {
        let entries = &mut self.log.entries;
        if let Some(edge) = self.automaton.likely_edge(self.state, Input::Token(key))
            && edge.then() == Then::Read
            && entries.len() < self.limit
            && entries.len() < entries.capacity()
            && let Some(frame) = self.frames.get_mut(self.depth)
        {
            *frame = edge.frame;
            self.depth += usize::from(edge.frame != START);
            self.state = edge.to;
            entries.push(edge.paths());
            return true;
        }
        false
    }

    /// Takes the window's current token, along as many edges as that needs, but over no more than `most_frames`.
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        array: &Array,
        window: &Window,
        mut most_frames: usize,
    ) -> Result<Taken, Fault> {
        let token = window.current();
        let mut input = Input::Token(token.key());
        loop {
            let edge = match self.automaton.edge(self.state, input) {
                Some(edge) => edge,
                None => self.learn(env, table, input, window)?,
            };
            self.state = edge.to;
            match edge.then() {
                Then::Read | Then::Accept => {
                    self.log.entries.try_push(edge.paths())?;
                    if self.frames.len() < self.depth + 2 {
                        self.frames.try_resize(2 * self.depth + 16, START)?;
                    }
                    self.frames[self.depth] = edge.frame;
                    self.depth += usize::from(edge.frame != START);
                    return Ok(if edge.then() == Then::Read { Taken::Shifted } else { Taken::Accepted });
                }
                Then::Pop if most_frames > 0 => {
                    self.log.entries.try_push(edge.paths())?;
                    most_frames -= 1;
                    input = self.pop(env, array);
                }
                Then::Ask => {
                    env.meter.check()?;
                    let answer = env.guard_of(edge.rule()).is_none_or(|guard| env.ask(guard, token));
                    self.answers.try_push((window.number(window.next - 1), answer))?;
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
    fn learn(&mut self, env: &Env, table: &mut ActionTable, input: Input, window: &Window) -> Result<Edge, NoMemory> {
        // The log and the frames refer to the automaton, so it can only be emptied at the restart after a hand-over.
        if self.automaton.is_full() {
            return Ok(Edge::HAND_OVER);
        }
        let edge = self.learner.edge(env, table, &mut self.automaton, self.state, input, window.current())?;
        self.automaton.add_edge(self.state, input, edge)?;
        Ok(edge)
    }

    #[inline(always)]
    pub(super) fn is_batch_due(&self) -> bool {
        self.log.entries.len() >= self.limit
    }

    /// Takes the steps up to the last token that left one stack out of the log. They must be played on the array, and
    /// `end_batch` must follow.
    pub(super) fn take_batch(&mut self) -> Result<Batch<'_>, NoMemory> {
        self.log.take_batch(&self.automaton)
    }

    /// Notes that the first `built` tokens of the input are done with.
    pub(super) fn end_batch(&mut self, env: &Env, built: usize) {
        self.answers.drain(..self.answers.partition_point(|&(token, _)| token < built));
        self.plan_batch(env);
    }

    /// Steps are counted by the batch, so batches get shorter as the budget runs out. While a fork is undecided they
    /// get longer, since each attempt looks through all of it.
    fn plan_batch(&mut self, env: &Env) {
        let affordable = usize::try_from(env.meter.left() / 16).unwrap_or(usize::MAX);
        self.limit = 2 * self.log.entries.len() + affordable.clamp(1, BATCH);
    }

    pub(super) fn is_fork_too_long(&self) -> bool {
        self.log.entries.len() > LONGEST_FORK
    }

    /// What guards have said on the tokens since the last batch, in order.
    pub(super) fn answers(&self) -> impl DoubleEndedIterator<Item = bool> {
        self.answers.iter().map(|&(_, answer)| answer)
    }

    /// Takes `tops`, the stacks before entry `from` of the log, to its end on states alone. Returns its length.
    pub(super) fn follow(
        &self,
        tables: &Tables,
        from: usize,
        links: &mut Links,
        tops: &mut Vec<At>,
    ) -> Result<usize, NoMemory> {
        self.log.follow(&self.automaton, tables, from, links, tops)?;
        Ok(self.log.entries.len())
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
                a.pool.len()
            );
        }
    }
}
