//! The result of a parse, and the readings of one that kept them all.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::node::Input;
use super::{Node, SyntaxError, or_abort};
use crate::tree::{self, OwnedTree};

/// A syntax tree or forest. It owns its nodes and the attributes of its tokens, and borrows nothing.
pub struct Tree<A> {
    pub(super) nodes: OwnedTree,
    pub(super) input: Arc<Input<A>>,
    pub(super) ambiguous: bool,
}

impl<A> Tree<A> {
    /// The translation of the start symbol.
    pub fn root(&self) -> Node<'_, A> {
        Node { node: self.nodes.root(), input: &self.input }
    }

    /// The syntax errors that the parser got past, in order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.input.errors
    }

    /// Whether the input had more than one reading, kept or not.
    pub fn is_ambiguous(&self) -> bool {
        self.ambiguous
    }

    /// The innermost stretches of a text that have more than one reading, in order. Those that recovery has changed do not
    /// count.
    pub fn ambiguities(&self) -> &[Range<usize>] {
        &self.input.ambiguities
    }

    /// The attribute of the token at this position, whether it is in the tree or not.
    pub fn attr(&self, position: usize) -> Option<&A> {
        self.input.attrs.get(position)
    }

    /// The text that was parsed. It is empty if the input was tokens.
    pub fn text(&self) -> &str {
        &self.input.text
    }

    /// The line and column, both from 1, of an offset in the text that was parsed. Columns count characters.
    pub fn line_column(&self, offset: usize) -> (usize, usize) {
        self.input.lines_of(self.text()).place(self.input.text.as_bytes(), offset)
    }

    /// The plain trees that this one stands for: one, unless it has choices in it.
    pub fn readings(&self) -> Readings<'_, A> {
        Readings {
            tree: self,
            readings: or_abort(tree::Readings::new(self.nodes.root(), self.input.ranges, self.input.labels)),
        }
    }
}

/// Shows the root.
impl<A> fmt::Display for Tree<A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.root().fmt(out)
    }
}

impl<A> fmt::Debug for Tree<A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Tree").field("root", &self.root()).field("errors", &self.input.errors).finish_non_exhaustive()
    }
}

/// The readings of a forest, counted and numbered but not yet made.
pub struct Readings<'tree, A> {
    tree: &'tree Tree<A>,
    readings: tree::Readings,
}

#[expect(clippy::len_without_is_empty, reason = "there is always a reading")]
impl<A> Readings<'_, A> {
    /// How many there are, or `u64::MAX` if there are that many or more.
    pub fn len(&self) -> u64 {
        self.readings.count()
    }

    /// The reading with this number, from 0, as a tree without choices.
    pub fn get(&self, number: u64) -> Option<Tree<A>> {
        let Tree { nodes, input, ambiguous } = self.tree;
        let nodes = or_abort(nodes.reading(&self.readings, number))?;
        Some(Tree { nodes, input: input.clone(), ambiguous: *ambiguous })
    }

    /// Each reading in turn.
    pub fn iter(&self) -> impl Iterator<Item = Tree<A>> {
        (0..self.len()).filter_map(|number| self.get(number))
    }
}

impl<A> fmt::Debug for Readings<'_, A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Readings").field("len", &self.len()).finish_non_exhaustive()
    }
}
