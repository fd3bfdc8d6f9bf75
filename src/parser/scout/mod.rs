//! The fast form of tier 2: look ahead to see which fork wins, and then parse that one alone.
//!
//! Most forks end within a few tokens, and the same few situations come up again and again. So at a fork the scout
//! leaves the array as it is, and runs a finite automaton over the next tokens. Its states are *shapes*: the tops of
//! all the stacks, without values. A move, worked out once by `sketch`, says what the list of stacks would have done
//! with a token. When one stack is left, the scout follows it back through the moves and plays its reductions on the
//! array. Nodes of the other stacks are counted, and never made.
//!
//! Stacks often run in lockstep, through a whole expression say. What lies under them is then frozen as a *layer* on a
//! side stack, and thawed when a reduction reaches it. That keeps shapes small and few.
//!
//! Scouting calls no user code but the token reader, so it can give up at any point, and let the list start over from
//! the fork. It does so at a guard, an error, a merge that needs real values, or a shape that is too large.

mod shape;
mod sketch;

use super::cell::{Array, Cell, Token, Word};
use super::host::Env;
use super::input::{Source, Style, Window};
use super::memo::{Key, Memo};
use super::single::Cursor;
use super::steps::{Reduction, Steps};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::Run;
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::support::names::Interner;
use crate::support::stress::threshold;
use crate::tables::State;
use sketch::{Scene, Sketch};

/// The most tokens to look ahead.
const LONGEST_TRIP: usize = threshold(1 << 16, 6);
/// The scout forgets everything before its next trip once its moves take this many bytes. It cannot forget during a trip,
/// which refers to them. So a trip is given up once its own moves take as much, even if they were known before: the
/// steps of a parse must not depend on earlier ones.
const MOST_BYTES: usize = threshold(8 << 20, 2000);

/// The numbers of the automaton's nodes. Below `FIRST_SHAPE`, the start of a trip before that terminal. A question
/// is a move that cannot go on without seeing more of what is under the shape.
const FIRST_SHAPE: u32 = 1 << 14;
const FIRST_QUESTION: u32 = 1 << 31;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Then {
    /// Show the next cell of the array to question `next`.
    Look,
    /// Show the next layer to question `next`.
    Thaw,
    /// Show the next token to shape `next`.
    Read,
    /// One stack is left.
    Finish,
    #[default]
    GiveUp,
}

/// Keyed by a node's number and what is shown to it.
#[derive(Clone, Copy, Default)]
struct Move {
    next: u32,
    /// The index of the first stack's [`Path`]. Those of the others follow.
    paths: u32,
    /// The shape to push as a layer, or 0.
    frozen: u32,
    /// How many cells of the array that were looked at are no longer part of the shape.
    released: u16,
    then: Then,
}

/// How one stack got over one token.
#[derive(Clone, Copy)]
struct Path {
    plays: Run,
    /// The nodes that other stacks made after the last of `plays`.
    skipped: u32,
    target: State,
    /// In the first path of a move: the memory of that move, with its questions, as if it shared nothing.
    bytes: u32,
    /// The stack that it came from, in the shape before.
    from: u8,
    ambiguity: u8,
}

/// One reduction, after other stacks have made `skipped` nodes.
#[derive(Clone, Copy)]
struct Play {
    reduction: Reduction,
    skipped: u32,
    state: State,
}

/// All that has been worked out so far.
#[derive(Default)]
struct Atlas {
    shapes: Interner<u32>,
    paths: Vec<Path>,
    plays: Vec<Play>,
    questions: u32,
    /// The memory of all the moves, apart from the room that vectors keep for growing.
    bytes: usize,
}

/// The different moves among the first `tokens` of a trip, by their paths, and their memory. This is only worked out
/// once the atlas is full, and so for its last trip.
#[derive(Default)]
struct Weighed {
    tokens: usize,
    moves: Map<u32, ()>,
    bytes: usize,
}

pub(super) enum Scouted {
    Paused,
    /// The tokens are back in the window.
    GaveUp,
    OneLeft,
}

pub(super) struct Scout {
    moves: Memo<Move>,
    atlas: Atlas,
    sketch: Sketch,
    /// The tokens of the trip so far, each with the `paths` of its move.
    trip: Vec<(Token, u32)>,
    layers: Vec<u32>,
    weighed: Weighed,
    /// Where a paused trip stands: its shape, and how many cells of the array lie below that.
    shape: u32,
    below: usize,
}

impl Scout {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Ok(Scout {
            moves: Memo::new()?,
            atlas: Atlas::default(),
            sketch: Sketch::default(),
            trip: Vec::new(),
            layers: Vec::new(),
            weighed: Weighed::default(),
            shape: 0,
            below: 0,
        })
    }

    /// Drops all that it has learnt. It must not be out on a trip.
    #[cold]
    pub(super) fn forget(&mut self) -> Result<(), NoMemory> {
        self.moves = Memo::new()?;
        self.atlas = Atlas::default();
        self.weighed = Weighed::default();
        Ok(())
    }

    pub(super) fn reset(&mut self) {
        self.trip.clear();
    }

    #[inline(always)]
    pub(super) fn is_out(&self) -> bool {
        !self.trip.is_empty()
    }

    /// The tokens of the trip so far.
    pub(super) fn tokens(&self) -> impl ExactSizeIterator<Item = &Token> {
        self.trip.iter().map(|(token, _)| token)
    }

    /// Sets out from a `fork` before that token, or goes on after a pause.
    #[inline(always)]
    pub(super) fn explore(
        &mut self,
        env: &Env,
        array: &Array,
        steps: &mut Steps,
        mut fork: Option<Token>,
        source: &mut impl Source,
        window: &mut Window,
    ) -> Result<Scouted, Fault> {
        let (cells, nil) = (array.in_use(), env.store.nil().to_bits());
        let (mut shape, mut below) = (self.shape, self.below);
        if fork.is_some() {
            (shape, below) = (0, cells.len());
            self.layers.clear();
            if self.atlas.bytes > MOST_BYTES {
                self.forget()?;
            }
        }
        loop {
            let (token, first) = match fork.take() {
                Some(token) => {
                    below -= 1;
                    (token, key(token.terminal.0, look(&cells[below], nil)))
                }
                None => {
                    let Some(token) = source.next(env.tables, window)? else {
                        (self.shape, self.below) = (shape, below);
                        return Ok(Scouted::Paused);
                    };
                    (token, key(shape, token.terminal.0))
                }
            };
            let (mut at, mut unseen, mut frozen) = (first, below, self.layers.len());
            let step = loop {
                match self.moves.get(at) {
                    Some(&Move { next, then: Then::Look, .. }) => {
                        unseen -= 1;
                        at = key(next, look(&cells[unseen], nil));
                    }
                    Some(&Move { next, then: Then::Thaw, .. }) => {
                        frozen -= 1;
                        at = key(next, self.layers[frozen]);
                    }
                    Some(&step) => break step,
                    None => {
                        let cells = if shape == 0 { cells } else { &cells[..below] };
                        self.learn(env, steps, (shape, token.terminal, first), cells)?;
                        (at, unseen, frozen) = (first, below, self.layers.len());
                    }
                }
            };
            self.trip.try_push((token, step.paths))?;
            if source.style().careful {
                env.meter.spend(1)?;
            }
            if step.then == Then::Finish {
                return Ok(Scouted::OneLeft);
            }
            if step.then == Then::GiveUp
                || self.trip.len() >= LONGEST_TRIP
                || self.atlas.bytes > MOST_BYTES && self.weigh_trip()? > MOST_BYTES
            {
                window.unread(self.trip.drain(..).map(|(token, _)| token))?;
                return Ok(Scouted::GaveUp);
            }
            self.layers.truncate(frozen);
            self.layers.try_push(step.frozen)?;
            self.layers.truncate(frozen + usize::from(step.frozen != 0));
            (shape, below) = (step.next, unseen + usize::from(step.released));
        }
    }

    /// The memory that the moves of the trip take.
    #[cold]
    fn weigh_trip(&mut self) -> Result<usize, NoMemory> {
        for &(_, paths) in &self.trip[self.weighed.tokens..] {
            if put(&mut self.weighed.moves, paths, ())?.is_none() {
                self.weighed.bytes += self.atlas.paths[paths as usize].bytes as usize;
            }
        }
        self.weighed.tokens = self.trip.len();
        Ok(self.weighed.bytes)
    }

    /// Works out the move from `shape` before `terminal`, and files it behind the questions that follow key `at`.
    #[cold]
    fn learn(
        &mut self,
        env: &Env,
        steps: &mut Steps,
        (shape, terminal, mut at): (u32, Terminal, Key),
        cells: &[Cell],
    ) -> Result<(), NoMemory> {
        steps.trim();
        let mut scene = Scene { env, steps, atlas: &mut self.atlas, terminal, cells, layers: &self.layers };
        let found = self.sketch.work_out(shape, &mut scene)?;
        // The first key of a trip has the top cell in it already.
        for &(then, shown) in &self.sketch.seen[usize::from(shape == 0)..] {
            let next = self.moves.get(at).map_or(FIRST_QUESTION + self.atlas.questions, |known| known.next);
            if next == FIRST_QUESTION + self.atlas.questions {
                self.moves.insert(at, Move { next, then, ..Move::default() })?;
                self.atlas.questions += 1;
            }
            at = key(next, shown);
        }
        self.moves.insert(at, found)
    }

    /// Parses the tokens of the trip as the stack that was left did. Returns the last token's terminal.
    #[inline(always)]
    pub(super) fn play(
        &mut self,
        env: &Env,
        mut stack: Cursor,
        style: Style,
        ambiguity: &mut u8,
    ) -> Result<Terminal, Fault> {
        let (mut winner, mut last) = (0, Terminal::END);
        for (_, path) in self.trip.iter_mut().rev() {
            *path += winner;
            winner = self.atlas.paths[*path as usize].from.into();
        }
        for (token, path) in &self.trip {
            let path = &self.atlas.paths[*path as usize];
            for play in path.plays.of(&self.atlas.plays) {
                env.store.skip(play.skipped as usize);
                stack.reduce(env, &play.reduction, token, (style, false))?;
                stack.set_state(play.state);
            }
            env.store.skip(path.skipped as usize);
            stack.push(Cell::shifted(token, path.target))?;
            (*ambiguity, last) = (path.ambiguity.max(*ambiguity), token.terminal);
        }
        stack.park();
        self.trip.clear();
        Ok(last)
    }
}

#[inline(always)]
fn key(node: u32, shown: u32) -> Key {
    Key { late: shown, early: node }
}

/// Marks, in what a question is shown, a cell whose value is nil. Two such cells do not differ in a merge.
const IS_NIL: u32 = Word::MIRRORED;

/// All that a move may depend on in a cell of the array.
#[inline(always)]
fn look(cell: &Cell, nil: usize) -> u32 {
    cell.word.without(IS_NIL).0 | if cell.value == nil { IS_NIL } else { 0 }
}
