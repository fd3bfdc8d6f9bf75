//! Operators whose precedence comes with the token, and the table in which those from a text are looked up.

use super::cell::{Token, Word};
use crate::grammar::{Associativity, Precedence};
use crate::support::memory::{Map, NoMemory, collected, put};
use crate::tables::Verdict;

/// The precedence of one token of a `%dynamic` terminal. The default is level 0, grouping to the left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operator(u32);

/// In a token's marks, the associativity takes the place of two flags that only cells have.
const ASSOCIATIVITY_SHIFT: u32 = Word::STATE_BITS;
const ASSOCIATIVITIES: [Associativity; 3] = [Associativity::Left, Associativity::Right, Associativity::None];

impl Operator {
    /// The highest level.
    pub const MAX_LEVEL: u32 = u32::MAX >> Word::LEVEL_SHIFT;

    /// An operator of this level, where a higher one binds tighter; or `None` above [`Operator::MAX_LEVEL`].
    pub fn new(level: u32, associativity: Associativity) -> Option<Self> {
        let number = ASSOCIATIVITIES.iter().position(|&known| known == associativity)? as u32;
        (level <= Self::MAX_LEVEL).then_some(Operator(level << Word::LEVEL_SHIFT | number << ASSOCIATIVITY_SHIFT))
    }
}

impl Token {
    #[inline(always)]
    pub(crate) fn with_operator(self, operator: Operator) -> Token {
        Token { marks: self.rivals() | self.marks & Word::INSERTED | operator.0, ..self }
    }

    /// Whether to shift this token, or to reduce a rule whose own operator is in the cell with `word`.
    pub(super) fn verdict(&self, word: Option<Word>) -> Verdict {
        let associativity = ASSOCIATIVITIES[(self.marks >> ASSOCIATIVITY_SHIFT & 3) as usize % 3];
        let level = word.map_or(0, Word::level);
        Verdict::new(Some(level), Precedence { level: self.marks >> Word::LEVEL_SHIFT, associativity })
    }
}

/// The precedence of operators in a text, by their spelling. One that is not here has the default.
#[derive(Clone, Debug, Default)]
pub struct Operators(Map<Vec<u8>, Operator>);

impl Operators {
    /// Gives an operator its precedence, from the next token that is read on.
    pub fn set(&mut self, text: &str, operator: Operator) {
        self.0.insert(text.into(), operator);
    }

    pub(crate) fn try_set(&mut self, text: &[u8], operator: Operator) -> Result<(), NoMemory> {
        put(&mut self.0, collected(text.iter().copied())?, operator).map(drop)
    }

    pub(crate) fn get(&self, text: &[u8]) -> Operator {
        self.0.get(text).copied().unwrap_or_default()
    }
}
