//! Keeps the nodes that cover no text inside their parents.
//!
//! An empty node is made at the end of the token before it. If it then turns out to come first in its parent, it belongs
//! at the parent's start, past any blanks. Other stacks and other parents may have the same node and want it elsewhere,
//! so it is never changed: the parent gets a *twin*. A twin has the same number, so that numbers do not depend on blanks.

use super::node::{Leaf, Node, Shape};
use super::ranges::Ranges;
use super::store::Store;
use super::walk::Walk;
use crate::error::Fault;
use crate::support::memory::{Grow, Map, empty, put};

/// Scratch space for making twins.
#[derive(Default)]
pub(crate) struct Twins {
    /// Nodes, each with whether its children have been dealt with.
    todo: Vec<(Node, bool)>,
    /// The twin of each node for each start, as of `generation`. A forest can have a long chain of choices that many
    /// parents want moved, and copying it for each would take quadratic time.
    made: Map<(Node, u32), Node>,
    generation: u64,
    children: Vec<Node>,
    numbers: Map<usize, ()>,
}

impl Store {
    /// `root` as it must be in a parent that begins at the offset `start`.
    #[inline]
    pub(crate) fn not_before(&self, root: Node, start: u32, twins: &mut Twins) -> Result<Node, Fault> {
        if is_early(self.ranges(), root, start) { self.move_to(root, start, twins) } else { Ok(root) }
    }

    fn move_to(&self, root: Node, start: u32, twins: &mut Twins) -> Result<Node, Fault> {
        let Twins { todo, made, generation, children, .. } = twins;
        self.has_twins.set(true);
        if root.child_count() == 0 {
            return self.twin(root, start, &[]);
        }
        todo.clear();
        // Without a merge function there are no choices, and a twin that is a list may be appended to.
        if std::mem::replace(generation, self.generation.get()) != self.generation.get() || !self.kind().is_shown {
            empty(made);
        }
        todo.try_push((root, false))?;
        while let Some((node, is_ready)) = todo.pop() {
            if is_ready {
                children.clear();
                children
                    .try_extend(node.children().map(|child| made.get(&(child, start)).copied().unwrap_or(child)))?;
                put(made, (node, start), self.twin(node, start, children)?)?;
            } else if is_early(self.ranges(), node, start) && !made.contains_key(&(node, start)) {
                put(made, (node, start), node)?;
                todo.try_push((node, true))?;
                todo.try_extend(node.children().map(|child| (child, false)))?;
            }
        }
        Ok(made[&(root, start)])
    }

    fn twin(&self, node: Node, start: u32, children: &[Node]) -> Result<Node, Fault> {
        let range = Some([start; 2]);
        match (node.shape(), children) {
            (Shape::Term(leaf), _) => self.numbered_as(node, || self.leaf(Leaf { range, ..leaf })),
            (Shape::Anode, _) => self.numbered_as(node, || self.branch_like(node, range, children)),
            (_, &[first, second]) => self.numbered_as(node, || self.choice([first, second], node.context())),
            _ => Ok(node),
        }
    }

    /// Where nodes are shared, a node and its twins can all be in the tree. This gives each a number of its own.
    pub(crate) fn number_twins(&self, root: Node, walk: &mut Walk, twins: &mut Twins) -> Result<(), Fault> {
        if !self.has_twins.get() {
            return Ok(());
        }
        empty(&mut twins.numbers);
        walk.start(root)?;
        while let Some(node) = walk.next_node()? {
            let may_be_twin = self.ranges().extent(node).is_some_and(|[from, to]| from == to || node.is_choice());
            if may_be_twin
                && self.ranges().origin(node) == Some(node)
                && put(&mut twins.numbers, node.number(), ())?.is_some()
            {
                self.skip(1);
                // SAFETY: a node that is its own origin lies in a block of ours, and so is not read-only.
                unsafe { node.set_number(self.count()) };
            }
        }
        Ok(())
    }
}

/// Whether the node is an empty one before `start`, or a choice that may have one as a side.
#[inline]
fn is_early(ranges: Ranges, node: Node, start: u32) -> bool {
    ranges.extent(node).is_some_and(|[from, to]| from < start && (from == to || node.is_choice()))
}
