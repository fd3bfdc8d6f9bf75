//! What the recogniser tells a builder: what the stack that won did with each token.

use super::input::{Operator, Position, Token};
use super::stack::Word;
use crate::grammar::{Rule, Terminal};
use crate::tree::Bytes;

/// A cell, by its distance from the one that is on top when a path begins. Those below are negative.
pub(super) type Offset = i8;

/// The new value of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// A leaf for the token in a cell, which is raw and was not inserted.
    Leaf { from: Offset, code: u16 },
    /// The translation of the rule whose right side begins at the cell. The tokens that it picks have had their leaves.
    Reduce(Rule),
    /// The value of another cell.
    Pass { from: Offset },
    Nil,
}

/// One change to the stack. Reductions whose results nobody sees have none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) change: Change,
    pub(super) cell: Offset,
    /// The cell's new word.
    pub(super) word: Word,
    /// How many nodes the stacks that lost would have made before this. The classic interface promises the number of
    /// each node, and those count.
    pub(super) lost: u8,
}

/// How one stack got over one edge: some steps, then a last change that makes no node, and then the shift. Half of all
/// tokens need no steps at all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Path {
    /// Its steps are these of `Script::steps`.
    pub(super) first: u32,
    pub(super) count: u8,
    /// The cell that is then on top, its word, and whether it becomes nil.
    pub(super) top: Offset,
    pub(super) word: Word,
    pub(super) is_nil: bool,
    /// As in a step, for the rest of the token.
    pub(super) lost: u8,
    /// The word of the token's cell; or the default, if the token is only shifted by a later entry.
    pub(super) shift: Word,
}

impl Path {
    #[inline(always)]
    pub(super) fn shifts(&self) -> bool {
        self.shift != Word::default()
    }

    #[inline(always)]
    pub(super) fn steps(&self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + usize::from(self.count)
    }
}

/// A token, and a path that was taken on it. This is written for every token, so it has only what all tokens have.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub(super) attr: usize,
    pub(super) terminal: u16,
    pub(super) operator: Operator,
    pub(super) path: u32,
}

/// The rest of a token from text.
#[derive(Clone, Copy, Default)]
pub(super) struct Lexeme {
    pub(super) range: Bytes,
    pub(super) previous_end: u32,
    pub(super) rivals: u32,
}

impl Entry {
    /// All that the parser's actions on this token depend on, as a number.
    #[inline(always)]
    pub(super) fn key(&self) -> u32 {
        u32::from(self.terminal) | u32::from(self.operator.bits()) << 16
    }

    #[inline(always)]
    pub(super) fn token(&self, lexeme: Option<&Lexeme>, position: Position) -> Token {
        let Lexeme { range, previous_end, rivals } = lexeme.copied().unwrap_or_default();
        let token = Token::new(Terminal(self.terminal.into()), self.attr);
        Token { operator: self.operator, position, range, previous_end, rivals, is_ranked: true, ..token }
    }
}

const _: () = assert!(crate::limits::CODE < u16::MAX as i32, "codes and terminals take 16 bits");

/// Takes the array over some tokens. The last entry shifts.
pub(super) struct Script<'a> {
    pub(super) entries: &'a [Entry],
    /// One for each entry, or none if the tokens are not from a text.
    pub(super) lexemes: &'a [Lexeme],
    pub(super) paths: &'a [Path],
    pub(super) steps: &'a [Step],
}
