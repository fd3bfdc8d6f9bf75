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
    /// Says that the next token cannot continue the open list on top.
    Close,
    /// Makes all the values that are still to be made, at the end of input.
    Finish,
    /// Discards `id` slots, which recovery has given up.
    Pop,

    /// Makes a node named `id` of the top `count` slots.
    Plain,

    /// Adds the top slot to the list of the rule `id`, which lies below it.
    Item,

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

const KINDS: [Kind; 16] = {
    use Kind::*;
    [
        Nothing, Token, Inserted, Nil, EmptyList, Close, Finish, Pop, Plain, Item, Arrange, Node, First, Append, Tail,
        Whole,
    ]
};

/// In a text, many of these wait for a possible repair, so they are small. As two plain words, they are copied as such.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    /// From the lowest bits up: the kind, the `count` and the `id`.
    head: u64,
    /// In a text, the range. Otherwise a token's attribute.
    data: u64,
}

impl Step {
    #[inline(always)]
    pub(crate) fn new(kind: Kind, id: u32) -> Self {
        debug_assert_eq!(KINDS[kind as usize], kind);
        Step { head: kind as u64 | u64::from(id) << 32, data: 0 }
    }

    pub(super) fn plain(name: u32, count: u16) -> Self {
        Step { head: Step::new(Kind::Plain, name).head | u64::from(count) << 16, data: 0 }
    }

    #[inline(always)]
    pub(crate) fn with_attr(self, attr: usize) -> Self {
        Step { data: attr as u64, ..self }
    }

    #[inline(always)]
    pub(crate) fn at(self, range: Option<Bytes>) -> Self {
        Step { data: range.map_or(self.data, |[from, to]| u64::from(from) | u64::from(to) << 32), ..self }
    }

    #[inline(always)]
    pub(crate) fn is(self, kind: Kind) -> bool {
        self.head as u8 == kind as u8
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        KINDS[self.head as usize % KINDS.len()]
    }

    #[inline(always)]
    pub(super) fn count(self) -> usize {
        (self.head >> 16) as u16 as usize
    }

    #[inline(always)]
    pub(crate) fn id(self) -> u32 {
        (self.head >> 32) as u32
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
