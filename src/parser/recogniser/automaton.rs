//! All that the recogniser has learnt: its states, its edges, and the steps that the edges stand for.
//!
//! This is a cache, and holds nothing of any one parse. It has a budget in bytes, and is emptied as a whole.

use super::shape::Shape;
use crate::grammar::Rule;
use crate::parser::actions::Reduction;
use crate::parser::stack::Word;
use crate::support::Run;
use crate::support::memo::{Key, Memo};
use crate::support::memory::NoMemory;
use crate::support::names::Interner;
use crate::support::stress::threshold;

const MOST_BYTES: usize = threshold(8 << 20, 2000);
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
        word: Word,
        is_nil: bool,
    },
    Answer(bool),
}

/// A key has the state and the input as its digits. The radix is not round, so that both move the key in the cache.
const RADIX: u64 = (4 << StateId::BITS) + 4 * 0x1e37;

impl Input {
    /// The key of the edge from `state`. The inner loop keeps this in place of the input, which saves it a `match`.
    #[inline(always)]
    pub(super) fn key(self, state: StateId) -> Key {
        let (number, tag) = match self {
            Input::Token(key) => (key, 0),
            Input::Frame(frame) => (frame.into(), 1),
            Input::Answer(answer) => (answer.into(), 2),
            Input::Cell { word, is_nil } => (word.0, 3 + u64::from(is_nil)),
        };
        Key((tag << 32 | u64::from(number)) * RADIX + 4 * u64::from(state))
    }

    pub(super) fn of_key(Key(key): Key) -> (StateId, Input) {
        let number = (key / RADIX) as u32;
        let input = match (key / RADIX) >> 32 {
            0 => Input::Token(number),
            1 => Input::Frame(number as StateId),
            2 => Input::Answer(number != 0),
            tag => Input::Cell { word: Word(number), is_nil: tag == 4 },
        };
        ((key % RADIX / 4) as StateId, input)
    }
}

/// What the recogniser does next.
#[derive(Clone, Copy, Default)]
pub(super) enum Edge {
    /// Several stacks have shifted the token, by the paths from this index on. Pushes the frame, unless that is `START`.
    Read { paths: u32, frame: StateId, to: StateId },
    /// One has, and has won.
    Play { path: u32 },
    /// A reduction reaches below the shape. Pops a frame, and shows it to the new state.
    Pop { to: StateId },
    /// Asks the guard of a rule, and shows the answer to the new state.
    Ask { rule: Rule, to: StateId },
    /// Lets the list take over.
    #[default]
    HandOver,
}

/// How one stack got over a token. An edge has a path for each stack that is left after it, in their order.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub(super) steps: Run,
    /// As in a step, for the rest of the token.
    pub(super) lost: u16,
    /// The word of the token's cell.
    pub(super) shift: Word,
    /// The stack that it comes from, and the ambiguity that merges have given it.
    pub(super) origin: u8,
    pub(super) ambiguity: u8,
    /// How many paths the edge has.
    pub(super) stacks: u8,
    /// Of the first merge, if it has had any.
    pub(super) meeting: Meeting,
}

/// Where the place of an [ambiguity](crate::parser::ambiguities) begins: at the cell so far under the top, after so many
/// steps. Too large a number is cut short.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Meeting {
    pub(super) steps: u8,
    pub(super) depth: u8,
}

/// One reduction, and the state that it leads to.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) reduction: Reduction,
    pub(super) word: Word,
    /// How many nodes the other stacks would have made before this. The classic interface promises the number of each
    /// node, and those count.
    pub(super) lost: u16,
}

pub(super) struct Automaton {
    pub(super) edges: Memo<Edge>,
    pub(super) states: Interner<u64>,
    pub(super) paths: Vec<Path>,
    pub(super) steps: Vec<Step>,
}

impl Automaton {
    pub(super) fn new() -> Result<Self, NoMemory> {
        let mut states = Interner::default();
        states.intern(&Shape::EMPTY)?;
        Ok(Automaton { edges: Memo::new()?, states, paths: Vec::new(), steps: Vec::new() })
    }

    /// This depends on what it holds and not on how that came about, so a part of an automaton is never larger than it.
    /// Vectors and maps take up to twice as much.
    pub(super) fn is_full(&self) -> bool {
        let states = size_of_val(self.states.pool()) + self.states.len() * 3 * size_of::<u32>();
        let paths = size_of_val(&self.paths[..]) + size_of_val(&self.steps[..]);
        self.edges.len() * size_of::<(Key, Edge)>() + states + paths > MOST_BYTES || self.states.len() > MOST_STATES
    }

    pub(super) fn state(&mut self, packed: &[u64]) -> Result<StateId, NoMemory> {
        StateId::try_from(self.states.intern(packed)?).map_err(|_| NoMemory)
    }
}
