//! Tier 2: at a fork, looks ahead to see which stack wins, and then builds that one alone.
//!
//! Most forks end within a few tokens, and the same few situations come up again and again. So the recogniser leaves the
//! array as it is, and runs a finite automaton that it builds as the input asks for it. A state stands for the top parts
//! of all the live stacks, without their values. A token is one look-up, which gives the next state and adds an entry to
//! a log. When one stack is left, it is followed back through the log, and its steps are played on the array. The nodes of
//! the other stacks are counted, and never made.
//!
//! So each stack is in three parts, from the top down: the shape that is the state, a stack of frames, and the first
//! `unseen` cells of the array.
//!
//! A guard is a question that an edge asks, at the same moment as the list would, and the answer chooses the next edge.
//!
//! Until it plays, the recogniser changes nothing. So it can hand over at any moment, and the list then starts again from
//! the fork. It does so at an error, at a merge that needs real values, and where the stacks are too many or too tall.

mod automaton;
mod learn;
mod shape;

use super::ambiguities::Ambiguities;
use super::build::{Output, Top};
use super::host::Env;
use super::input::{Token, Window};
use super::pass::Stack;
use super::single::Single;
use super::stack::{Array, Cell, Links, Word};
use crate::error::Fault;
use crate::support::memo::Key;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use crate::tables::{State, Tables};
use automaton::{Automaton, Edge, Input, Meeting, START, StateId};
use learn::Learner;

/// The most tokens to look ahead.
const LONGEST_FORK: usize = threshold(1 << 16, 6);

/// What became of a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taken {
    /// Several stacks have shifted it.
    Undecided,
    /// One has. `play` must follow.
    Decided,
    /// The list must take over.
    Refused,
    /// The automaton was full, and has been emptied. The log is no good any more.
    Forgotten,
}

pub(super) struct Recogniser {
    automaton: Automaton,
    learner: Learner,
    state: StateId,
    frames: Vec<StateId>,
    unseen: usize,
    /// For each token since the fork, the first path of the edge that shifted it.
    log: Vec<u32>,
}

impl Recogniser {
    pub(super) fn new() -> Result<Self, NoMemory> {
        let automaton = Automaton::new()?;
        let learner = Learner::default();
        Ok(Recogniser { automaton, learner, state: START, frames: Vec::new(), unseen: 0, log: Vec::new() })
    }

    /// Drops all that it has learnt. `begin` must follow.
    #[cold]
    pub(super) fn forget(&mut self) -> Result<(), NoMemory> {
        self.automaton = Automaton::new()?;
        Ok(())
    }

    /// Starts at a fork, from the stack in the array.
    #[inline(always)]
    pub(super) fn begin(&mut self, array: &Array) {
        self.state = START;
        self.unseen = array.len();
        self.frames.clear();
        self.log.clear();
    }

    /// The states on top of the stacks, once they have taken a token.
    pub(super) fn tops(&self) -> impl Iterator<Item = State> {
        shape::Shape::tops_of(self.automaton.states.get(self.state.into())).map(Word::state)
    }

    /// Takes a token, along as many edges as that needs.
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        env: &Env,
        single: &mut Single,
        token: &Token,
        output: Output,
    ) -> Result<Taken, Fault> {
        let mut key = Input::Token(token.key()).key(self.state);
        loop {
            let edge = match self.automaton.edges.cached(key) {
                Some(&edge) => edge,
                None => match self.find_edge(env, single, key, *token)? {
                    Some(edge) => edge,
                    None => return Ok(Taken::Forgotten),
                },
            };
            match edge {
                Edge::Pop { to } => key = self.pop(env, &single.builder.array, to, output),
                Edge::Ask { rule, to } => key = Input::Answer(single.guards.allow(env, rule, token)?).key(to),
                Edge::Read { paths, frame, to } if self.log.len() < LONGEST_FORK => {
                    self.log.try_push(paths)?;
                    self.state = to;
                    self.frames.try_push(frame)?;
                    self.frames.truncate(self.frames.len() - usize::from(frame == START));
                    return Ok(Taken::Undecided);
                }
                Edge::Play { path } => return Ok(self.log.try_push(path).map(|()| Taken::Decided)?),
                _ => return Ok(Taken::Refused),
            }
        }
    }

    /// Takes off what lies below the shape, and shows it to `state`. No reduction pops the array's first cell, so there is always something.
    #[inline(always)]
    fn pop(&mut self, env: &Env, array: &Array, state: StateId, output: Output) -> Key {
        if let Some(frame) = self.frames.pop() {
            return Input::Frame(frame).key(state);
        }
        self.unseen -= 1;
        let cell = &array[self.unseen];
        // With actions all cells are raw, which would have each merge handed over.
        let word = cell.word().without(Word::MIRRORED | if output.has_actions { Word::RAW } else { 0 });
        Input::Cell { word, is_nil: !output.has_actions && cell.bits() == env.store.nil().to_bits() }.key(state)
    }

    /// An edge that is not in the cache; or `None` if that has filled the automaton, which is then empty.
    #[cold]
    #[inline(never)]
    fn find_edge(&mut self, env: &Env, single: &mut Single, key: Key, token: Token) -> Result<Option<Edge>, Fault> {
        let edge = match self.automaton.edges.get(key) {
            Some(edge) => edge,
            None => {
                let edge = self.learner.edge(env, &mut single.table, &mut self.automaton, key, &token)?;
                self.automaton.edges.insert(key, edge)?;
                if self.automaton.is_full() {
                    return Ok(self.forget().map(|()| None)?);
                }
                edge
            }
        };
        Ok(Some(*self.automaton.edges.cache(key, edge)?))
    }

    /// Builds the stack that is left, over the window's shifted tokens. Returns the ambiguity that it has gained.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn play(
        &mut self,
        env: &Env,
        single: &mut Single,
        window: &Window,
        output: Output,
        ambiguities: &mut Ambiguities,
    ) -> Result<u8, Fault> {
        let is_text = output.is_text;
        let Automaton { paths, steps, .. } = &self.automaton;
        let mut winner = 0;
        let mut ambiguity = 0;
        for entry in self.log.iter_mut().rev() {
            *entry += winner;
            let path = &paths[*entry as usize];
            winner = path.origin.into();
            ambiguity = ambiguity.max(path.ambiguity);
        }
        env.meter.spend(single.reductions)?;
        debug_assert_eq!(self.log.len(), window.shifted().len());
        let mut top = Top::new(env, &mut single.builder, output);
        for (&entry, token) in self.log.iter().zip(window.shifted()) {
            let path = &paths[entry as usize];
            top.begin_token(env);
            let meeting = Some(path.meeting).filter(|_| is_text && path.ambiguity > 0 && ambiguities.is_on);
            let mut note = |top: &Top, done: usize| match meeting {
                Some(Meeting { steps, depth }) if done == steps.into() => {
                    ambiguities.note(top.start(depth.into()), token.previous_end)
                }
                _ => Ok(()),
            };
            note(&top, 0)?;
            for (done, step) in (1..).zip(path.steps.of(steps)) {
                env.store.skip(step.lost.into());
                // SAFETY: the automaton was shown this array and these tokens, and the path is what one stack did.
                unsafe { top.reduce(env, &step.reduction, token) }?;
                top.set_word(step.word);
                note(&top, done)?;
            }
            env.store.skip(path.lost.into());
            top.shift(token, path.shift)?;
        }
        top.park();
        if is_text {
            ambiguities.end_fork(env, true);
        }
        Ok(ambiguity)
    }

    /// Takes `tops`, the stacks before entry `from` of the log, to its end on states alone. Returns its length.
    pub(super) fn follow(
        &self,
        tables: &Tables,
        from: usize,
        links: &mut Links,
        tops: &mut Vec<Stack>,
    ) -> Result<usize, NoMemory> {
        for &entry in &self.log[from..] {
            let paths = &self.automaton.paths[entry as usize..];
            let before = tops.len();
            for path in &paths[..paths[0].stacks.into()] {
                let mut top = tops[usize::from(path.origin)].top;
                for step in path.steps.of(&self.automaton.steps) {
                    let under = links.below(top, tables.plan(step.reduction.rule).len);
                    top = links.push(under, Cell::placeholder(step.word))?;
                }
                tops.try_push(Stack::new(links.push(top, Cell::placeholder(path.shift))?, 0))?;
            }
            tops.drain(..before);
        }
        Ok(self.log.len())
    }
}
