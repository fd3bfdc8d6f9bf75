//! What a stack is made of.
#![allow(unsafe_code)]

use crate::parser::input::{Operator, Position, Token};
use crate::tables::State;
use crate::tree::{Bytes, Node, stand_in};

/// Two flags, a state of 19 bits, another flag, and the level of a dynamic operator. With the state in that place, a word
/// goes into the hash of the parse table as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word(pub(in crate::parser) u32);

impl Word {
    const STATE: u32 = ((1 << 19) - 1) << 2;
    /// The cell holds a token that has no leaf. Most tokens never get one, as no translation picks them.
    pub(crate) const RAW: u32 = 1;
    /// This cell of the array and all below it have their copies among the links. Whoever writes a new word clears
    /// the flag without knowing of it, so the builder keeps that record at no cost.
    pub(crate) const MIRRORED: u32 = 2;
    /// The token was made up by a repair.
    pub(crate) const INSERTED: u32 = 1 << 21;
    const LEVEL_SHIFT: u32 = 22;

    /// The word of the cell that shifting `token` pushes, where the parse table has given `target`.
    #[inline(always)]
    pub(crate) fn shifted(token: &Token, target: Word) -> Word {
        let inserted = if token.is_inserted { Word::INSERTED } else { 0 };
        Word(target.0 | inserted | token.operator.level() << Word::LEVEL_SHIFT)
    }

    pub(crate) fn state(self) -> State {
        State((self.0 & Self::STATE) >> 2)
    }

    /// The word without its flags and its level.
    pub(crate) fn plain(self) -> Word {
        Word(self.0 & Self::STATE)
    }

    /// All that decides what a stack does: the state and the level.
    pub(crate) fn identity(self) -> u32 {
        self.0 & !(Self::RAW | Self::MIRRORED | Self::INSERTED)
    }

    pub(crate) fn level(self) -> u32 {
        self.0 >> Self::LEVEL_SHIFT
    }

    pub(crate) fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    /// Whether the cell holds a token of the input that has no leaf yet.
    pub(crate) fn is_plain_token(self) -> bool {
        self.0 & (Word::RAW | Word::INSERTED) == Word::RAW
    }

    pub(crate) fn without(self, flag: u32) -> Word {
        Word(self.0 & !flag)
    }
}

const _: () = assert!(crate::limits::STATES <= Word::STATE as usize >> 2);
const _: () = assert!(Operator::MAX_LEVEL == u32::MAX >> Word::LEVEL_SHIFT);

impl From<State> for Word {
    fn from(state: State) -> Self {
        Word(state.0 << 2)
    }
}

/// What a cell holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value {
    Node(Node),
    /// A raw token.
    Token {
        attr: usize,
    },
}

/// One symbol on a stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    /// A [`Value`], whose tag is the word's `RAW` flag, so that the builder can copy either kind without a branch.
    /// Both fields are private, since they must agree.
    bits: usize,
    word: Word,
    /// That of the first token under the cell; or, for an empty symbol, that of the token after it.
    pub(crate) position: Position,
    /// In a text, the bytes of that same token.
    pub(crate) range: Bytes,
}

impl Cell {
    pub(crate) fn token(token: &Token, word: Word) -> Self {
        Cell { bits: token.attr, word: Word(word.0 | Word::RAW), position: token.position, range: token.range }
    }

    /// A cell for a parse on states alone, or one that is yet to get its value.
    #[inline(always)]
    pub(crate) fn placeholder(word: Word) -> Self {
        Cell::token(&Token::default(), word).with_node(stand_in(), word)
    }

    /// Where the cell begins that replaces `right_side` before the token `next`.
    #[inline(always)]
    pub(crate) fn reduced(right_side: &[Cell], next: &Token) -> Self {
        right_side.first().copied().unwrap_or_else(|| Cell::token(next, Word::default()))
    }

    /// A cell that begins where this one does.
    #[inline(always)]
    pub(crate) fn with_node(self, node: Node, word: Word) -> Self {
        Cell { bits: node.to_bits(), word: word.without(Word::RAW), ..self }
    }

    /// A cell of the array in a parse with actions, which begins where this one does.
    pub(crate) fn with_mark(self, mark: usize) -> Self {
        Cell { bits: mark, word: Word(self.word.0 | Word::RAW), ..self }
    }

    pub(crate) fn word(&self) -> Word {
        self.word
    }

    #[inline(always)]
    pub(crate) fn value(&self) -> Value {
        if self.word.has(Word::RAW) {
            return Value::Token { attr: self.bits };
        }
        // SAFETY: without the flag, the bits are those of a node, as `with_node` or a caller of `set` has put there.
        Value::Node(unsafe { Node::from_bits(self.bits) })
    }

    #[inline(always)]
    pub(crate) fn node(&self) -> Option<Node> {
        match self.value() {
            Value::Node(node) => Some(node),
            Value::Token { .. } => None,
        }
    }

    /// The bits of the node, the attribute, or the mark.
    pub(crate) fn bits(&self) -> usize {
        self.bits
    }

    /// # Safety
    /// Unless `word` is raw, `bits` must be those of a node.
    #[inline(always)]
    pub(crate) unsafe fn set(&mut self, bits: usize, word: Word) {
        self.bits = bits;
        self.word = word;
    }

    #[inline(always)]
    pub(crate) fn set_raw_word(&mut self, word: Word) {
        self.word = Word(word.0 | Word::RAW);
    }

    pub(crate) fn set_mirrored(&mut self, is_mirrored: bool) {
        self.word.0 = self.word.without(Word::MIRRORED).0 | if is_mirrored { Word::MIRRORED } else { 0 };
    }
}
