//! What a stack is made of, and the array that holds the one stack of tier 1 and the base of all the others.

use super::steps::Reduction;
use crate::grammar::{Nonterminal, Terminal};
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;
use crate::tree::{Leaf, Node};

/// A state in the low 19 bits, and flags above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Word(pub(super) u32);

impl Word {
    pub(super) const STATE_BITS: u32 = 19;
    /// The cell's value is a token's attribute. A token gets a node only when something needs one.
    pub(super) const RAW: u32 = 1 << 19;
    /// This cell of the array and all below it have their copies among the links. Writing a cell clears the flag, so
    /// tier 1 keeps that record at no cost.
    pub(super) const MIRRORED: u32 = 1 << 20;
    /// The token was made up by a repair.
    pub(super) const INSERTED: u32 = 1 << 21;

    #[inline(always)]
    pub(super) fn state(self) -> State {
        State(self.0 & ((1 << Self::STATE_BITS) - 1))
    }

    #[inline(always)]
    pub(super) fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    #[inline(always)]
    pub(super) fn without(self, flag: u32) -> Word {
        Word(self.0 & !flag)
    }
}

const _: () = assert!(crate::limits::STATES < 1 << Word::STATE_BITS);

impl From<State> for Word {
    #[inline(always)]
    fn from(state: State) -> Self {
        Word(state.0)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Token {
    pub(crate) attr: usize,
    /// Its position in the input. Only differences matter, so it may wrap.
    pub(crate) start: u32,
    pub(crate) terminal: Terminal,
    /// Flags for the word of its cell.
    pub(super) marks: u32,
}

/// One symbol on a stack. Sixteen bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    /// A node's bits, or a raw token's attribute.
    pub(super) value: usize,
    pub(super) word: Word,
    /// The position of the first token under the cell.
    pub(super) start: u32,
}

impl Cell {
    #[inline(always)]
    pub(super) fn shifted(token: &Token, target: State) -> Self {
        Cell { value: token.attr, word: Word(target.0 | Word::RAW | token.marks), start: token.start }
    }

    /// What goes into the leaf of a raw token.
    #[inline(always)]
    pub(super) fn leaf(&self, code: i32) -> Leaf {
        Leaf { code, attr: self.value, inserted: self.word.has(Word::INSERTED) }
    }

    #[inline(always)]
    pub(super) fn node(&self) -> Option<Node> {
        (!self.word.has(Word::RAW)).then(|| Node::from_bits(self.value))
    }
}

/// A contiguous stack. The cells above `top` are room to grow.
#[derive(Default)]
pub(super) struct Array {
    pub(super) cells: Vec<Cell>,
    pub(super) top: usize,
    /// The reduction that must follow the last shift, with its left side; or `$S` and a length of 0.
    pub(super) due: (Nonterminal, Reduction),
    /// The cells that were overwritten on the token at hand, with their indices, and the top before that token.
    pub(super) undo: Vec<(usize, Cell)>,
    pub(super) top_before: usize,
}

impl Array {
    /// Leaves only the cell for state 0.
    pub(super) fn reset(&mut self, nil: Node) -> Result<(), NoMemory> {
        (self.top, self.due) = Default::default();
        self.undo.clear();
        self.make_room(1)?;
        self.cells[0] = Cell { value: nil.to_bits(), ..Cell::default() };
        Ok(())
    }

    /// Makes sure of `count` cells above the top.
    #[inline]
    pub(super) fn make_room(&mut self, count: usize) -> Result<(), NoMemory> {
        if self.top + count < self.cells.len() {
            return Ok(());
        }
        // The vector doubles, but its pages are only touched as they are needed.
        self.cells.try_resize(self.top + count + 1 + (self.top + 64).min(4096), Cell::default())
    }

    pub(super) fn in_use(&self) -> &[Cell] {
        &self.cells[..=self.top]
    }
}
