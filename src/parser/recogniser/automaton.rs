//! All that the recogniser has learnt: its states, its edges, and the steps that the edges stand for.
//!
//! This is a cache, and holds nothing of any one parse. It has a budget in bytes, and is emptied as a whole.

use super::shape::{MOST_STACKS, Shape};
use crate::grammar::Rule;
use crate::parser::memo::{Key, Memo};
use crate::parser::step::{Step, StepId};
use crate::support::memory::{Grow, Map, NoMemory, held, put};
use crate::support::names::Interner;
use crate::support::stress::threshold;

const MOST_BYTES: usize = threshold(16 << 20, 6000);
/// States and steps have numbers of 16 bits. Learning stops this far below, which is more than one edge can add.
const MOST_IDS: usize = (1 << 16) - (1 << 13);

/// A packed shape. Between tokens its header is 0; in the middle of one, it says how far that has got.
pub(super) type StateId = u16;
/// The shape without cells. As a frame, it means none.
pub(super) const START: StateId = 0;

/// What a state is shown to choose an edge. Each state takes tokens, or what lies below, or answers.
#[derive(Clone, Copy)]
pub(super) enum Input {
    /// By its key.
    Token(u32),
    Frame(StateId),
    /// A cell of the array, which lies below the frames.
    Cell {
        word: u32,
        is_nil: bool,
    },
    Answer(bool),
}

impl Input {
    #[inline(always)]
    fn key(self, state: StateId) -> Key {
        let (early, tag) = match self {
            Input::Token(key) => (key, 0),
            Input::Frame(frame) => (frame.into(), 0),
            Input::Answer(answer) => (answer.into(), 0),
            Input::Cell { word, is_nil } => (word, 1 + u32::from(is_nil)),
        };
        Key { late: u32::from(state) | tag << 16, early }
    }
}

/// What the recogniser does after an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Then {
    /// The token is shifted. Reads the next.
    Read,
    /// The end of input is shifted.
    Accept,
    /// A reduction reaches below the shape. Pops a frame, and shows it to the new state.
    Pop,
    /// Asks the guard of a rule, and shows the answer to the new state.
    Ask,
    /// Lets the list take over.
    HandOver,
}

/// With its key, an edge takes 16 bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub(super) to: StateId,
    /// The frame to push, or `START`.
    pub(super) frame: StateId,
    /// A `Then` in the top byte. Under it, the rule to ask about, or else the index of the first of the edge's paths.
    packed: u32,
}

impl Edge {
    pub(super) const HAND_OVER: Edge = Edge::new(Then::HandOver, START, 0);

    pub(super) const fn new(then: Then, to: StateId, index: u32) -> Edge {
        debug_assert!(index < 1 << 24);
        Edge { to, frame: START, packed: (then as u32) << 24 | index }
    }

    #[inline(always)]
    pub(super) fn then(self) -> Then {
        match self.packed >> 24 {
            0 => Then::Read,
            1 => Then::Accept,
            2 => Then::Pop,
            3 => Then::Ask,
            _ => Then::HandOver,
        }
    }

    #[inline(always)]
    pub(super) fn paths(self) -> u32 {
        self.packed % (1 << 24)
    }

    pub(super) fn rule(self) -> Rule {
        Rule(self.paths())
    }
}

/// How one stack got over an edge. An edge has a path for each stack that is left after it, in their order.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    /// Its steps, last first, are these entries of `Automaton::pool`.
    pub(super) first: u32,
    pub(super) count: u16,
    /// The ambiguity that merges have given the stack.
    pub(super) ambiguity: u8,
    /// The rest is the same in all the paths of an edge. How many there are, or 0 if the token is not yet shifted.
    pub(super) shifted: u8,
    /// Four bits for each path: the stack that it comes from. With all of them in one place, following a stack back
    /// through the log does not wait for a load at each entry.
    pub(super) origins: u32,
    /// The steps, in the sense of a budget, of all the stacks.
    pub(super) work: u16,
}

impl Path {
    #[inline(always)]
    pub(super) fn origin(&self, stack: usize) -> usize {
        (self.origins >> (4 * stack)) as usize % MOST_STACKS
    }
}

/// The paths of an edge that leaves every stack as it is.
pub(super) const NO_STEPS: u32 = 0;
/// So many steps of a path are copied whether it has them or not. The pool always has this many to spare at its end.
pub(super) const COPIED: usize = 8;

pub(super) struct Automaton {
    edges: Memo<Edge>,
    pub(super) states: Interner<u64>,
    pub(super) paths: Vec<Path>,
    pub(super) pool: Vec<StepId>,
    pub(super) steps: Vec<Step>,
    step_ids: Map<Step, StepId>,
    /// How often it has been emptied.
    pub(super) generation: u64,
}

impl Automaton {
    pub(super) fn new(generation: u64) -> Result<Self, NoMemory> {
        let mut states = Interner::default();
        states.intern(&Shape::EMPTY)?;
        let mut paths = Vec::new();
        paths.try_resize(MOST_STACKS, Path { origins: 0x7654_3210, ..Path::default() })?;
        let mut pool = Vec::new();
        pool.try_resize(COPIED, 0)?;
        Ok(Automaton {
            edges: Memo::new()?,
            states,
            paths,
            pool,
            steps: Vec::new(),
            step_ids: Map::default(),
            generation,
        })
    }

    pub(super) fn is_full(&self) -> bool {
        let steps = held(&self.steps) + self.step_ids.allocation_size();
        let bytes = self.edges.bytes() + self.states.bytes() + held(&self.paths) + held(&self.pool) + steps;
        bytes > MOST_BYTES || self.states.len().max(self.steps.len()) > MOST_IDS
    }

    /// The edge, if it is known and can be found at the first try.
    #[inline(always)]
    pub(super) fn likely_edge(&self, state: StateId, input: Input) -> Option<Edge> {
        self.edges.at_home(input.key(state)).copied()
    }

    #[inline(always)]
    pub(super) fn edge(&self, state: StateId, input: Input) -> Option<Edge> {
        self.edges.get(input.key(state)).copied()
    }

    pub(super) fn add_edge(&mut self, state: StateId, input: Input, edge: Edge) -> Result<(), NoMemory> {
        self.edges.insert(input.key(state), edge)
    }

    pub(super) fn state(&mut self, packed: &[u64]) -> Result<StateId, NoMemory> {
        StateId::try_from(self.states.intern(packed)?).map_err(|_| NoMemory)
    }

    /// Adds a path with these steps, last first.
    pub(super) fn add_path(&mut self, path: Path, steps: impl Iterator<Item = Step>) -> Result<(), NoMemory> {
        let first = self.pool.len() - COPIED;
        let mut count = 0;
        for step in steps {
            self.pool[first + count] = self.step_id(step)?;
            self.pool.try_push(0)?;
            count += 1;
        }
        self.paths.try_push(Path { first: first as u32, count: count as u16, ..path })
    }

    fn step_id(&mut self, step: Step) -> Result<StepId, NoMemory> {
        if let Some(&id) = self.step_ids.get(&step) {
            return Ok(id);
        }
        let id = StepId::try_from(self.steps.len()).map_err(|_| NoMemory)?;
        self.steps.try_push(step)?;
        put(&mut self.step_ids, step, id)?;
        Ok(id)
    }

    pub(super) fn steps_of(&self, path: &Path) -> &[StepId] {
        &self.pool[path.first as usize..][..path.count.into()]
    }
}
impl Automaton {
    pub(super) fn edge_count(&self) -> usize {
        self.edges.len()
    }
}
