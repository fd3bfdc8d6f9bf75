//! What a stack is made of, and the array that holds the one stack of tier 1 and the base of all the others.

use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use crate::tables::State;
use crate::tree::Node;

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
    /// The bits from here up are the level of a dynamic operator.
    pub(super) const LEVEL_SHIFT: u32 = 22;

    #[inline(always)]
    pub(super) fn state(self) -> State {
        State(self.0 & ((1 << Self::STATE_BITS) - 1))
    }

    /// All that decides what a stack does: the state and the level.
    #[inline(always)]
    pub(super) fn identity(self) -> u32 {
        self.0 & !(Self::RAW | Self::MIRRORED | Self::INSERTED)
    }

    /// The level of the dynamic operator in the cell.
    pub(super) fn level(self) -> u32 {
        self.0 >> Self::LEVEL_SHIFT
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
    /// For a token from text, the offset of its end.
    pub(crate) attr: usize,
    /// Its position in the input, which may wrap, as only differences matter; or its offset in the text.
    pub(crate) start: u32,
    pub(crate) terminal: Terminal,
    /// The top of its cell's word, from `INSERTED` up; below that an operator's associativity; and in place of a state
    /// the number of its list of rivals.
    pub(super) marks: u32,
    /// For a token from text, the end of the last token that was kept before it.
    pub(super) before: u32,
}

impl Token {
    pub(super) fn rivals(&self) -> u32 {
        Word(self.marks).state().0
    }

    /// The same token, settled as being of this terminal.
    pub(super) fn as_a(&self, terminal: Terminal) -> Token {
        Token { terminal, marks: self.marks - self.rivals(), ..*self }
    }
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
        Cell {
            value: token.attr,
            word: Word(target.0 | Word::RAW | token.marks & !(Word::INSERTED - 1)),
            start: token.start,
        }
    }

    #[inline(always)]
    pub(super) fn node(&self) -> Option<Node> {
        (!self.word.has(Word::RAW)).then(|| Node::from_bits(self.value))
    }
}

/// This many reductions on one token are a long chain.
pub(super) const LONG_CHAIN: usize = threshold(64, 2);

/// A cell that a reduction overwrote.
pub(super) struct Undo {
    pub(super) cell: Cell,
    pub(super) index: u32,
    /// If the cell held a list that was added to, how long that was; and otherwise 0.
    pub(super) items: u32,
    /// Where the range of that list ended.
    pub(super) end: u32,
}

/// A contiguous stack. The cells above `top` are room to grow.
#[derive(Default)]
pub(super) struct Array {
    pub(super) cells: Vec<Cell>,
    pub(super) top: usize,
    /// The cells that were overwritten on the token at hand, and the top before that token.
    pub(super) undo: Vec<Undo>,
    pub(super) top_before: usize,
    /// Whether this parse has had to undo a long chain of reductions. From then on, a probe goes down those first, or
    /// each bad token on a deep stack would cost its depth.
    pub(super) is_wary: bool,
}

impl Array {
    /// Leaves only the cell for state 0.
    pub(super) fn reset(&mut self, nil: Node) -> Result<(), NoMemory> {
        (self.top, self.is_wary) = Default::default();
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
