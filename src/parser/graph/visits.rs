//! What the first pass over a token leaves for the second.

use crate::grammar::Rule;
use crate::parser::stack::At;
use crate::tables::State;

/// No visit, or no way.
pub(super) const NONE: u32 = u32::MAX;

/// What was done at a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// A reduction came here with `left` symbols still to pop.
    Pop { rule: Rule, left: u32 },
    /// Reductions ended here, and made an edge down to here from the node of this state.
    Edge(State),
}

#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) node: At,
    pub(super) task: Task,
    /// The visit before this one at the same node.
    pub(super) earlier: u32,
    /// The first way in which it was reached.
    pub(super) way: u32,
    /// For an edge, its link.
    pub(super) link: At,
    pub(super) ambiguity: u8,
    /// Whether it, or the popping that led to it, can be done in more than one way.
    pub(super) is_tie: bool,
    /// The best score of the rule with the symbols popped so far, or of the edge.
    pub(super) score: i64,
}

/// One way to reach a visit: from another, over an edge if a symbol was popped. Together these are a shared forest with
/// at most two children at each node. Ways after the first are kept only for a merge function or `%prefer`.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) from: u32,
    pub(super) edge: At,
    pub(super) other: u32,
}

#[derive(Default)]
pub(super) struct Record {
    pub(super) visits: Vec<Visit>,
    pub(super) ways: Vec<Way>,
    /// The first link of this token, and for each from there on that a reduction made, its visit.
    pub(super) first_link: usize,
    pub(super) edges: Vec<u32>,
}
