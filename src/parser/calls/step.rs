//! One thing to do to the stack of values.

use crate::tree::Bytes;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Never in the log.
    #[default]
    Nothing,

    /// Pushes the value of the token whose code is `id`.
    Token,
    /// The same for one that a repair made up.
    Inserted,
    Nil,
    /// Pushes the value of a list without items.
    EmptyList,
    /// Makes the value of the open list on top, which the next token cannot continue.
    Close,
    /// Discards `id` slots, which recovery has given up.
    Pop,

    // The others first *arrange* the slots of the rule `id`: only its children are left there, in their order.
    /// Does no more.
    Arrange,
    /// Makes a node of them.
    Node,
    /// Opens a list with the one child.
    First,
    /// Adds the one child to the list below it.
    Append,
    /// Notes the name of a node whose alternative was cut into several rules. Only the last of those knows its labels.
    Tail,
    /// Makes that node.
    Whole,
}

/// In a text, many of these wait for a possible repair, so they are small.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    pub(crate) kind: Kind,
    pub(crate) id: u32,
    /// In a text, the range. Otherwise a token's attribute.
    data: u64,
}

impl Step {
    #[inline(always)]
    pub(crate) fn new(kind: Kind, id: u32) -> Self {
        Step { kind, id, data: 0 }
    }

    #[inline(always)]
    pub(crate) fn at(self, range: Option<Bytes>) -> Self {
        Step { data: range.map_or(self.data, |[from, to]| u64::from(from) | u64::from(to) << 32), ..self }
    }

    #[inline(always)]
    pub(crate) fn with_attr(self, attr: usize) -> Self {
        Step { data: attr as u64, ..self }
    }

    /// Only in a text.
    #[inline(always)]
    pub(crate) fn range(self) -> Bytes {
        [self.data as u32, (self.data >> 32) as u32]
    }

    /// Only for a token that is not from a text.
    #[inline(always)]
    pub(crate) fn attr(self) -> usize {
        self.data as usize
    }
}
