//! One thing to do to the stack of values.

use crate::tree::Bytes;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u16)]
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
    /// Says that the next token cannot continue the open list on top.
    Close,
    /// Makes all the values that are still to be made, at the end of input.
    Finish,
    /// Discards `id` slots, which recovery has given up.
    Pop,

    /// Makes a node named `id` of the top `count` slots.
    Plain,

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
#[repr(C, align(8))]
pub(crate) struct Step {
    pub(crate) kind: Kind,
    pub(super) count: u16,
    pub(crate) id: u32,
    /// In a text, the range. Otherwise a token's attribute.
    data: Bytes,
}

impl Step {
    #[inline(always)]
    pub(crate) fn new(kind: Kind, id: u32) -> Self {
        Step { kind, count: 0, id, data: [0; 2] }
    }

    pub(super) fn plain(name: u32, count: u16) -> Self {
        Step { count, ..Step::new(Kind::Plain, name) }
    }

    pub(crate) fn at(mut self, range: Option<Bytes>) -> Self {
        range.into_iter().for_each(|range| self.set_range(range));
        self
    }

    #[inline(always)]
    pub(crate) fn set_range(&mut self, range: Bytes) {
        self.data = range;
    }

    #[inline(always)]
    pub(crate) fn set_attr(&mut self, attr: usize) {
        self.data = [attr as u32, (attr as u64 >> 32) as u32];
    }

    /// Only in a text.
    #[inline(always)]
    pub(crate) fn range(self) -> Bytes {
        self.data
    }

    /// Only for a token that is not from a text.
    #[inline(always)]
    pub(crate) fn attr(self) -> usize {
        (u64::from(self.data[0]) | u64::from(self.data[1]) << 32) as usize
    }
}
