//! Operators whose precedence comes with the token, and the table in which those from a text are looked up.

use crate::grammar::{Associativity, Precedence};
use crate::support::memory::{Map, NoMemory, collected, put};
use crate::tables::Verdict;

/// The precedence of one token of a `%dynamic` terminal. The default is level 0, grouping to the left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operator(u16);

/// An operator holds an index into this in its two low bits, and its level above them.
const ASSOCIATIVITIES: [Associativity; 3] = [Associativity::Left, Associativity::Right, Associativity::None];

impl Operator {
    /// The highest level.
    pub const MAX_LEVEL: u32 = 1023;

    /// An operator of this level, where a higher one binds tighter; or `None` above [`Operator::MAX_LEVEL`].
    pub fn new(level: u32, associativity: Associativity) -> Option<Self> {
        let number = ASSOCIATIVITIES.iter().position(|&known| known == associativity)? as u16;
        (level <= Self::MAX_LEVEL).then_some(Operator((level as u16) << 2 | number))
    }

    pub(crate) fn bits(self) -> u16 {
        self.0
    }

    pub(crate) fn level(self) -> u32 {
        u32::from(self.0 >> 2)
    }

    /// Whether to shift this operator, or to reduce a rule whose own operator has `level`.
    pub(crate) fn verdict(self, level: u32) -> Verdict {
        let associativity = ASSOCIATIVITIES[usize::from(self.0 & 3)];
        Verdict::new(Some(level), Precedence { level: self.level(), associativity })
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
