//! All that the recogniser has learnt: its states, its edges, and the steps that the edges stand for.
//!
//! This is a cache, and holds nothing of any one parse. It has a budget in bytes, and is emptied as a whole.

use super::shape::{MOST_STACKS, Shape};
use crate::grammar::Rule;
use crate::parser::memo::{Key, Memo};
use crate::parser::script::{Path, Step};
use crate::support::memory::{NoMemory, held};
use crate::support::names::Interner;
use crate::support::stress::threshold;

const MOST_BYTES: usize = threshold(16 << 20, 6000);
/// States have numbers of 16 bits, and one edge can add two.
const MOST_STATES: usize = StateId::MAX as usize - 2;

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
    fn key(self, state: u32) -> Key {
        let (early, tag) = match self {
            Input::Token(key) => (key, 0),
            Input::Frame(frame) => (frame.into(), 0),
            Input::Answer(answer) => (answer.into(), 0),
            Input::Cell { word, is_nil } => (word, 1 + u32::from(is_nil)),
        };
        Key { late: state | tag << 16, early }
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

    #[inline(always)]
    pub(super) fn is_bare_pop(self) -> bool { self.packed == Edge::new(Then::Pop, START, NO_PATHS).packed }

    pub(super) fn rule(self) -> Rule {
        Rule(self.paths())
    }
}

/// What became of the stacks on an edge. An edge has a [`Path`] for each stack that is left, in their order.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// Four bits for each path: the stack that it comes from, and the ambiguity that merges have given it. With all the
    /// paths in one place, following a stack back through the log does not wait for a load at each entry.
    pub(super) origins: u32,
    pub(super) ambiguities: u32,
    /// How many paths there are; or 0 for the one path of an edge that does not yet shift the token.
    pub(super) stacks: u8,
    /// The steps, in the sense of a budget, of all the stacks.
    pub(super) work: u8,
}

impl Outcome {
    #[inline(always)]
    pub(super) fn origin(&self, stack: u32) -> u32 {
        (self.origins >> (4 * stack)) % MOST_STACKS as u32
    }
}

/// In place of the paths of an edge that leaves every stack as it is. Such an edge is not logged.
pub(super) const NO_PATHS: u32 = (1 << 24) - 1;

pub(super) struct Automaton {
    edges: Memo<Edge>,
    pub(super) states: Interner<u64>,
    /// An edge's outcome is there once for each of its paths. The two are apart since the builder only reads the paths.
    pub(super) paths: Vec<Path>,
    pub(super) outcomes: Vec<Outcome>,
    pub(super) steps: Vec<Step>,
    /// Whether any edge leaves several stacks, or has merged some.
    pub(super) has_forks: bool,
}

impl Automaton {
    pub(super) fn new() -> Result<Self, NoMemory> {
        let mut states = Interner::default();
        states.intern(&Shape::EMPTY)?;
        Ok(Automaton { edges: Memo::new()?, states, paths: Vec::new(), outcomes: Vec::new(), steps: Vec::new(), has_forks: false })
    }

    pub(super) fn is_full(&self) -> bool {
        let paths = held(&self.paths) + held(&self.outcomes) + held(&self.steps);
        self.edges.bytes() + self.states.bytes() + paths > MOST_BYTES || self.states.len() > MOST_STATES
    }

    /// The edge, if it is known and can be found at the first try.
    #[inline(always)]
    pub(super) fn likely_edge(&self, state: u32, input: Input) -> Option<Edge> {
        self.edges.at_home(input.key(state)).copied()
    }

    #[inline(always)]
    pub(super) fn edge(&self, state: u32, input: Input) -> Option<Edge> {
        self.edges.get(input.key(state)).copied()
    }

    pub(super) fn add_edge(&mut self, state: u32, input: Input, edge: Edge) -> Result<(), NoMemory> {
        self.edges.insert(input.key(state), edge)
    }

    pub(super) fn state(&mut self, packed: &[u64]) -> Result<StateId, NoMemory> {
        StateId::try_from(self.states.intern(packed)?).map_err(|_| NoMemory)
    }

}
impl Automaton {
    pub(super) fn edge_count(&self) -> usize {
        self.edges.len()
    }
}
