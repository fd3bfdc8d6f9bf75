//! What a program implements to get its own values in place of a tree, and what its functions are given.

use std::cell::RefCell;
use std::fmt;
use std::ops::Range;

use crate::grammar::{Anode, Grammar};
use crate::parser::{Operator, Operators};
use crate::support::memory::push_made;
use crate::tree::Bytes;

/// Makes a program's own values from an input, in place of a tree. The input is a text that lasts for `'t`, or tokens
/// whose attributes have type `A`. See [`Parser::with_actions`](super::Parser::with_actions).
///
/// There is one call for each token and node of the reading that wins, children first and in the order of the input.
pub trait Actions<'t, A = ()> {
    /// What tokens and nodes become.
    type Value;
    /// What an action can fail the parse with.
    type Error;

    /// Makes the value of a token.
    fn token(&mut self, token: Token<'t, A>) -> Result<Self::Value, Self::Error>;

    /// Makes the value of a node or a list from those of its children.
    fn node(&mut self, node: Branch<'_, Self::Value>) -> Result<Self::Value, Self::Error>;

    /// Gets each value that no parent has taken, and that is not the result. By default it is dropped.
    fn discard(&mut self, _value: Self::Value) {}

    /// Replaces a node's children by its value. The macro does that without copying a large value several times over.
    #[doc(hidden)]
    #[inline(always)]
    fn replace_children(&mut self, node: Pending<'_, Self::Value>) -> Result<(), Self::Error> {
        let Pending { about, values, from } = node;
        let made = self.node(Branch { about, children: &mut values[from..] });
        discard_from(values, from, |child| self.discard(child));
        push_made(
            values,
            #[inline(always)]
            || made.map(Some),
        )
    }
}

/// A program that lends its actions has them back after the parse.
impl<'t, A, X: Actions<'t, A> + ?Sized> Actions<'t, A> for &mut X {
    type Value = X::Value;
    type Error = X::Error;

    #[inline(always)]
    fn token(&mut self, token: Token<'t, A>) -> Result<X::Value, X::Error> {
        X::token(self, token)
    }

    #[inline(always)]
    fn node(&mut self, node: Branch<'_, X::Value>) -> Result<X::Value, X::Error> {
        X::node(self, node)
    }

    #[inline(always)]
    fn discard(&mut self, value: X::Value) {
        X::discard(self, value);
    }
}

/// A token of a text that lasts for `'t`, or one that came with an attribute of type `A`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Token<'t, A = ()> {
    pub(super) text: &'t str,
    pub(super) start: u32,
    pub(super) code: u16,
    pub(super) is_inserted: bool,
    pub(super) attr: Option<A>,
}

impl<'t, A> Token<'t, A> {
    /// The code of its terminal. [`Grammar::terminal_name`](super::Grammar::terminal_name) gives the name.
    pub fn code(&self) -> i32 {
        self.code.into()
    }

    /// Its text, which is empty if it was inserted or the input is not a text.
    pub fn text(&self) -> &'t str {
        self.text
    }

    /// Its bytes in the text, or `0..0` if the input is not one.
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.text.len()
    }

    /// Whether a repair made it up.
    pub fn is_inserted(&self) -> bool {
        self.is_inserted
    }

    /// The attribute that it came with. It has none if it was inserted or is from a text.
    pub fn attr(&self) -> Option<&A> {
        self.attr.as_ref()
    }

    /// The same, to keep.
    pub fn into_attr(self) -> Option<A> {
        self.attr
    }
}

/// Shows its attribute, or else its text in quotes, or `<inserted>`.
impl<A: fmt::Debug> fmt::Debug for Token<'_, A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.attr {
            _ if self.is_inserted => out.write_str("<inserted>"),
            Some(attr) => attr.fmt(out),
            None => self.text.fmt(out),
        }
    }
}

/// All about a node but its children.
#[derive(Clone, Copy)]
pub(super) struct About<'b> {
    pub(super) grammar: &'b Grammar,
    pub(super) operators: &'b RefCell<Operators>,
    pub(super) name: Anode,
    pub(super) code: i32,
    pub(super) range: Bytes,
}

/// A node whose children are the values from index `from` on. There is room for one more. No program can name this type.
pub struct Pending<'b, V> {
    pub(super) about: About<'b>,
    pub(super) values: &'b mut Vec<Option<V>>,
    pub(super) from: usize,
}

/// Removes the values from index `from` on. Nearly all have been taken, and those are not moved.
#[inline(always)]
pub(super) fn discard_from<V>(values: &mut Vec<Option<V>>, from: usize, mut discard: impl FnMut(V)) {
    while values.len() > from {
        if let Some(child) = values.last_mut().filter(|child| child.is_some()).and_then(Option::take) {
            discard(child);
        }
        std::mem::forget(values.pop());
    }
}

/// A node that the tree would have had, with the values of its children. Those that are not taken are discarded.
pub struct Branch<'b, V> {
    pub(super) about: About<'b>,
    pub(super) children: &'b mut [Option<V>],
}

impl<'b, V> Branch<'b, V> {
    /// Its name, which for a repetition is `list`.
    pub fn name(&self) -> &'b str {
        self.about.grammar.anode_names.c_str(self.about.name.index()).to_str().unwrap_or_default()
    }

    /// The code that `ANODE` has given to its name, which is quicker to compare.
    #[inline]
    pub fn code(&self) -> Option<i32> {
        (self.about.code != -1).then_some(self.about.code)
    }

    /// Its bytes in the text, tokens that its rule dropped included; or `0..0` if the input is not a text.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        super::widen(self.about.range)
    }

    /// The label of each child, in order.
    pub fn labels(&self) -> impl Iterator<Item = Option<&'b str>> + use<'b, V> {
        let given = self
            .about
            .grammar
            .labels(self.about.name)
            .map(|label| label.to_str().ok().filter(|label| !label.is_empty()));
        given.chain(std::iter::repeat(None)).take(self.children.len())
    }

    /// Takes the value of the child at this index, unless that is nil or has been taken.
    #[inline]
    pub fn child(&mut self, index: usize) -> Option<V> {
        self.children.get_mut(index)?.take()
    }

    /// The same for the child that has this label.
    pub fn field(&mut self, label: &str) -> Option<V> {
        self.child(self.labels().position(|own| own == Some(label))?)
    }

    /// The same for each child in turn.
    #[inline]
    pub fn children(&mut self) -> impl DoubleEndedIterator<Item = Option<V>> + ExactSizeIterator {
        self.children.iter_mut().map(Option::take)
    }

    /// Gives a `%dynamic` operator its precedence in the text, from the second token after this node on.
    pub fn set_operator(&mut self, text: &str, operator: Operator) {
        self.about.operators.borrow_mut().set(text, operator);
    }
}

impl<V: fmt::Debug> fmt::Debug for Branch<'_, V> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Branch").field("name", &self.name()).field("children", &self.children).finish_non_exhaustive()
    }
}
