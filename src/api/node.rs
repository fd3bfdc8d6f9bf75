//! A borrowed node, and the ways to go through the nodes under it. None of them recurses.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use super::waiting::Waiting;
use super::{Grammar, SyntaxError, or_abort};
use crate::support::escape::Plain;
use crate::support::lines::Lines;
use crate::support::text::text;
use crate::tree::{self, Labels, Leaf, Ranges, Shape, Walk};

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// The empty translation.
    Nil,
    /// A token.
    Token,
    /// A named node with children.
    Branch,
    /// Two readings, which are its children. If its [`context`](Node::context) is shared, so is the choice.
    Choice,
}

/// What gives meaning to the nodes of a tree.
pub(super) struct Input<A> {
    pub(super) grammar: Grammar,
    /// The attribute of each token, by position.
    pub(super) attrs: Vec<A>,
    /// Takes the place of that in a parse with actions.
    pub(super) waiting: Waiting<A>,
    /// The text that was parsed, or nothing, and its lines once they have been asked for.
    pub(super) text: String,
    pub(super) lines: OnceLock<Box<Lines>>,
    /// Both are empty until the parse has ended.
    pub(super) errors: Box<[SyntaxError]>,
    pub(super) ambiguities: Box<[std::ops::Range<usize>]>,
    /// Whether the nodes have ranges. It must be right, since those lie behind the nodes that do.
    pub(super) ranges: Ranges,
    pub(super) labels: Labels,
}

impl<A> Input<A> {
    #[allow(unsafe_code)]
    pub(super) fn new(grammar: &Grammar) -> Self {
        Input {
            grammar: grammar.clone(),
            attrs: Vec::new(),
            waiting: Waiting::default(),
            text: String::new(),
            lines: OnceLock::new(),
            errors: Box::default(),
            ambiguities: Box::default(),
            ranges: Ranges::ABSENT,
            // SAFETY: the trees of this interface never go to C.
            labels: unsafe { Labels::ours() },
        }
    }

    /// Keeps the text that is about to be parsed.
    #[cfg(feature = "lexer")]
    #[allow(unsafe_code)]
    pub(super) fn set_text(&mut self, text: String) {
        self.text = text;
        // SAFETY: this goes with the nodes of one parse, of this text, which no program can change.
        self.ranges = unsafe { Ranges::behind() };
    }

    /// The lines of the text that is parsed. With actions, that is not kept here.
    pub(super) fn lines_of(&self, text: &str) -> &Lines {
        self.lines.get_or_init(|| Box::new(or_abort(Lines::new(text.as_bytes()))))
    }
}

/// A node of a [`Tree`](super::Tree) whose tokens have attributes of type `A`. Nodes are equal if they are the same node.
pub struct Node<'tree, A> {
    pub(super) node: tree::Node,
    pub(super) input: &'tree Input<A>,
}

impl<'tree, A> Node<'tree, A> {
    fn with(self, node: tree::Node) -> Self {
        Node { node, ..self }
    }

    /// What the node is.
    pub fn kind(self) -> NodeKind {
        match self.node.shape() {
            Shape::Nil => NodeKind::Nil,
            Shape::Term(_) => NodeKind::Token,
            Shape::Anode => NodeKind::Branch,
            Shape::Alt | Shape::Opt { .. } => NodeKind::Choice,
        }
    }

    /// The name of a branch, or of a token's terminal. It is empty for other nodes.
    pub fn name(self) -> &'tree str {
        match self.node.shape() {
            Shape::Term(Leaf { code, .. }) => self.input.grammar.terminal_name(code),
            _ => self.node.name().and_then(|name| name.to_str().ok()),
        }
        .unwrap_or_default()
    }

    /// The code of a token, or of a branch whose name was given one.
    pub fn code(self) -> Option<i32> {
        match self.node.shape() {
            Shape::Term(Leaf { code, .. }) => Some(code),
            Shape::Anode => Some(self.node.aux()).filter(|&code| code != -1 && !self.is_continued()),
            _ => None,
        }
    }

    /// The position of a token that was pushed or came from an iterator.
    pub fn position(self) -> Option<usize> {
        // Attributes are numbered from 1, which leaves 0 for a token that has none.
        if let Shape::Term(Leaf { attr, .. }) = self.node.shape() {
            attr.checked_sub(1).filter(|_| self.range().is_none())
        } else {
            None
        }
    }

    /// The attribute of a token.
    pub fn attr(self) -> Option<&'tree A> {
        let position = self.position()?;
        self.input.attrs.get(position).or_else(|| self.input.waiting.get(position + 1))
    }

    /// The bytes that the node covers, tokens that its rule dropped included, if it came from text and is not nil. An
    /// empty node and an inserted token cover none.
    pub fn range(self) -> Option<Range<usize>> {
        self.input.ranges.of(self.node).map(super::widen)
    }

    /// The text in that range.
    pub fn text(self) -> Option<&'tree str> {
        self.input.text.get(self.range()?)
    }

    /// Whether this is a `list` whose first child is not an item, but stands for the items before the others. In a
    /// finished tree, that child is a choice between lists.
    pub fn is_continued(self) -> bool {
        self.node.is_continued()
    }

    /// Whether this is a token that a repair made up. It has no position and no attribute.
    pub fn is_inserted(self) -> bool {
        matches!(self.node.shape(), Shape::Term(Leaf { inserted: true, .. }))
    }

    /// For a choice, the number that it shares with those that must go the same way, if it has one.
    pub fn context(self) -> Option<usize> {
        self.node.context()
    }

    /// A number that no other node of the tree has.
    pub fn id(self) -> usize {
        self.node.number()
    }

    /// The child at this index.
    pub fn child(self, index: usize) -> Option<Self> {
        self.node.child(index).map(|child| self.with(child))
    }

    /// The child that has this label in the grammar. An option that is absent is there, as nil.
    ///
    /// ```
    /// # #[cfg(feature = "lexer")] {
    /// let grammar = gecko::Grammar::new("%edition 2 ; TERM WORD /[a-z]+/ ; pair : key=WORD '=' value=WORD ;")?;
    /// let tree = gecko::Parser::new(&grammar).parse_text("colour=green")?;
    /// assert_eq!(tree.root().field("value").and_then(|value| value.text()), Some("green"));
    /// assert_eq!(tree.root().labels().collect::<Vec<_>>(), [Some("key"), None, Some("value")]);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field(self, label: &str) -> Option<Self> {
        self.input.labels.child(self.node, label.as_bytes()).map(|child| self.with(child))
    }

    /// The label of each child, in order.
    pub fn labels(self) -> impl Iterator<Item = Option<&'tree str>> {
        let given = self.input.labels.of(self.node).map(|label| label.to_str().ok().filter(|label| !label.is_empty()));
        given.chain(std::iter::repeat(None)).take(self.node.child_count())
    }

    /// The children of a branch, or the two sides of a choice.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..self.node.child_count()).map(move |index| self.with(self.node.child(index).unwrap_or(tree::stand_in())))
    }

    /// This node and those under it, parents first. A node that is shared, as nil is, comes once.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut walk = Walk::default();
        or_abort(walk.start(self.node));
        std::iter::from_fn(move || or_abort(walk.next_node()).map(|node| self.with(node)))
    }
}

/// An S-expression: `(name child ...)`, a token's name, `nil`, or `(| one other)` for a choice, with its context after
/// the bar. A branch or choice that occurs again is written `#1=(...)` the first time and `#1#` after that.
impl<A> fmt::Display for Node<'_, A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // For each node with children: how many parents it has, and its label once it has been written.
        let mut uses: HashMap<tree::Node, (usize, usize)> = HashMap::new();
        for child in self.descendants().flat_map(Node::children).filter(|child| child.child(0).is_some()) {
            uses.entry(child.node).or_default().0 += 1;
        }
        let (mut todo, mut labels) = (vec![Some(*self)], 0);
        while let Some(next) = todo.pop() {
            let Some(node) = next else {
                out.write_str(")")?;
                continue;
            };
            out.write_str(if node == *self { "" } else { " " })?;
            if let Some((2.., label)) = uses.get_mut(&node.node) {
                if *label != 0 {
                    write!(out, "#{label}#")?;
                    continue;
                }
                labels += 1;
                *label = labels;
                write!(out, "#{label}=")?;
            }
            let name = text![Plain(node.name().as_bytes())];
            match (node.kind(), node.context()) {
                (NodeKind::Nil, _) => out.write_str("nil"),
                (NodeKind::Token, _) => write!(out, "{name}"),
                (NodeKind::Branch, _) => write!(out, "({name}"),
                (NodeKind::Choice, None) => out.write_str("(|"),
                (NodeKind::Choice, Some(context)) => write!(out, "(|{context}"),
            }?;
            if matches!(node.kind(), NodeKind::Branch | NodeKind::Choice) {
                todo.push(None);
                todo.extend(node.children().rev().map(Some));
            }
        }
        Ok(())
    }
}

impl<A> fmt::Debug for Node<'_, A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl<A> Clone for Node<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Node<'_, A> {}

impl<A> PartialEq for Node<'_, A> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl<A> Eq for Node<'_, A> {}

impl<A> std::hash::Hash for Node<'_, A> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}
