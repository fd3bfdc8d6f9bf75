//! Takes back the nodes of readings that lost, so that they cost no memory in the long run.
//!
//! While the parser has several stacks, the nodes that it makes are listed. A collection marks what the stacks still
//! reach, and the rest of the list is used again for later nodes. Nothing moves, and tier 1 lists nothing.

use super::node::Node;
use super::store::Store;
use crate::support::memory::{Grow, NoMemory};

#[derive(Default)]
pub(super) struct Tentative {
    listing: bool,
    /// The nodes that may yet lose, oldest first, each with the number of slots behind it.
    nodes: Vec<(Node, u32)>,
    /// Nodes that lost, by their number of slots.
    lost: Vec<Vec<Node>>,
    marked: Vec<Node>,
}

impl Tentative {
    pub(super) fn clear(&mut self) {
        self.listing = false;
        self.nodes.clear();
        self.lost.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    pub(super) fn reuse(&mut self, slots: usize) -> Option<Node> {
        self.lost.get_mut(slots)?.pop()
    }

    #[inline(always)]
    pub(super) fn note(&mut self, node: Node, slots: usize) -> Result<(), NoMemory> {
        if self.listing { self.nodes.try_push((node, slots as u32)) } else { Ok(()) }
    }

    /// Marks the nodes from number `oldest` on that `roots` reach.
    fn mark(&mut self, roots: impl Iterator<Item = Node>, oldest: usize) -> Result<(), NoMemory> {
        let reach = |marked: &mut Vec<Node>, node: Node| -> Result<(), NoMemory> {
            if node.number() >= oldest && !node.is_marked() {
                marked.try_push(node)?;
                node.mark(true);
            }
            Ok(())
        };
        roots.into_iter().try_for_each(|root| reach(&mut self.marked, root))?;
        let mut done = 0;
        while let Some(&node) = self.marked.get(done) {
            node.children().try_for_each(|child| reach(&mut self.marked, child))?;
            done += 1;
        }
        Ok(())
    }

    fn sweep(&mut self) -> Result<(), NoMemory> {
        let mut kept = 0;
        for at in 0..self.nodes.len() {
            let (node, slots) = self.nodes[at];
            if node.is_marked() {
                self.nodes[kept] = (node, slots);
                kept += 1;
                continue;
            }
            if self.lost.len() <= slots as usize {
                self.lost.try_resize(slots as usize + 1, Vec::new())?;
            }
            self.lost[slots as usize].try_push(node)?;
        }
        self.nodes.truncate(kept);
        Ok(())
    }
}

impl Store {
    /// Starts or stops listing new nodes.
    pub(crate) fn set_tentative(&self, listing: bool) {
        self.tentative.borrow_mut().listing = listing;
    }

    pub(crate) fn tentative_count(&self) -> usize {
        self.tentative.borrow().nodes.len()
    }

    /// Declares that the listed nodes are there to stay.
    pub(crate) fn confirm(&self) {
        self.tentative.borrow_mut().nodes.clear();
    }

    /// Takes back the listed nodes that `roots` do not reach, and returns how many nodes it looked at.
    ///
    /// Unless user code has `touched` the nodes, each points only to older ones, so the search can stop at the oldest
    /// on the list.
    pub(crate) fn collect(&self, roots: impl Iterator<Item = Node>, touched: bool) -> Result<usize, NoMemory> {
        let tentative = &mut *self.tentative.borrow_mut();
        let Some(&(oldest, _)) = tentative.nodes.first() else { return Ok(0) };
        let done = tentative.mark(roots, if touched { 0 } else { oldest.number() }).and_then(|()| tentative.sweep());
        let work = tentative.marked.len();
        tentative.marked.drain(..).for_each(|node| _ = node.mark(false));
        done.map(|()| work)
    }
}
