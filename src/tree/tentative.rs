//! Takes back the nodes of readings that lost, so that they cost no memory in the long run.
//!
//! While the parser has several stacks, the nodes that it makes are listed. A collection finds what the stacks still
//! reach, and the rest of the list is used again for later nodes. Nothing moves, and the first two tiers list nothing.

use super::node::{Node, node_size};
use super::ranges::Ranges;
use crate::support::addresses::Addresses;
use crate::support::memory::{Grow, NoMemory};

#[derive(Default)]
pub(crate) struct Tentative {
    is_noting: bool,
    /// The nodes that may yet lose, each with its number of slots.
    nodes: Vec<(Node, u32)>,
    /// The number of the last node that was made before any of them.
    last_certain: usize,
    /// Nodes that lost, by their number of slots.
    lost: Vec<Vec<Node>>,
    /// The pieces of lists that are there to stay, in order, unless user code may have changed them.
    pub(super) pieces: Vec<Node>,
    /// Scratch space.
    todo: Vec<Node>,
    pub(super) reached: Addresses,
}

impl Tentative {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.is_noting = false;
        self.nodes.clear();
        self.pieces.clear();
        self.lost.iter_mut().for_each(Vec::clear);
    }

    /// Starts or stops noting new nodes. `count` is the number of the last node so far.
    pub(crate) fn set_noting(&mut self, is_noting: bool, count: usize) {
        self.is_noting = is_noting;
        if self.nodes.is_empty() {
            self.last_certain = count;
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Declares that the listed nodes are there to stay.
    pub(crate) fn confirm(&mut self) {
        self.nodes.clear();
    }

    /// Notes the pieces among the listed nodes, which no user code may have seen.
    pub(crate) fn note_pieces(&mut self) -> Result<(), NoMemory> {
        self.pieces.try_extend(self.nodes.iter().map(|&(node, _)| node).filter(|node| node.is_continued()))
    }

    #[inline(always)]
    pub(super) fn reuse(&mut self, slots: usize) -> Option<Node> {
        self.lost.get_mut(slots)?.pop()
    }

    #[inline(always)]
    pub(crate) fn note(&mut self, node: Node, slots: usize) -> Result<(), NoMemory> {
        if self.is_noting { self.nodes.try_push((node, slots as u32)) } else { Ok(()) }
    }

    /// Collects among nodes that no user code has seen, and returns how many it looked at. Each node points only to older
    /// ones, so the search can stop at those that are certain. Twins have old numbers, so it never stops at an empty node.
    ///
    /// # Safety
    /// All that `roots` reach must be nil or in the open tree.
    #[inline]
    pub(super) unsafe fn collect_by_marking(
        &mut self,
        mut roots: impl Iterator<Item = Node>,
        ranges: Ranges,
    ) -> Result<usize, NoMemory> {
        let reach = |marked: &mut Vec<Node>, node: Node| -> Result<(), NoMemory> {
            let may_be_listed =
                node.number() > self.last_certain || ranges.extent(node).is_some_and(|[from, to]| from == to);
            if may_be_listed && !node.is_marked() {
                marked.try_push(node)?;
                // SAFETY: by the caller's promise. Nil has the number 0, and no range.
                unsafe { node.mark(true) };
            }
            Ok(())
        };
        self.todo.clear();
        let mut result = roots.try_for_each(|root| reach(&mut self.todo, root));
        let mut done = 0;
        while let (Ok(()), Some(&node)) = (result, self.todo.get(done)) {
            result = node.children().try_for_each(|child| reach(&mut self.todo, child));
            done += 1;
        }
        result = result.and_then(|()| self.sweep(|_, node, _| node.is_marked()));
        for node in self.todo.drain(..) {
            // SAFETY: as above. The marks must go even if memory has run out.
            unsafe { node.mark(false) };
        }
        result.map(|()| done)
    }

    /// Collects among nodes that user code may have changed, and returns how many it looked at.
    pub(super) fn collect_by_tracing(
        &mut self,
        roots: impl Iterator<Item = Node>,
        ranges: Ranges,
        is_ranged: bool,
    ) -> Result<usize, NoMemory> {
        let work = self.trace(roots, ranges)?;
        self.sweep(|reached, node, slots| reached.meets(node.to_bits()..node.to_bits() + node_size(slots, is_ranged)))?;
        Ok(work)
    }

    /// Finds all the memory that `roots` reach, and returns how many nodes that is. It assumes nothing of the nodes and
    /// writes to none, since they may be a program's own. A copy keeps alive the array and the range that it points to.
    #[inline(never)]
    pub(super) fn trace(&mut self, roots: impl Iterator<Item = Node>, ranges: Ranges) -> Result<usize, NoMemory> {
        self.reached.clear();
        self.todo.clear();
        self.todo.try_extend(roots)?;
        let mut count = 0;
        while let Some(node) = self.todo.pop() {
            if !self.reached.insert(node.to_bits())? {
                continue;
            }
            count += 1;
            if let Some(array) = node.array() {
                self.reached.insert(array.addr().get())?;
            }
            if let Some(origin) = ranges.origin(node) {
                self.reached.insert(origin.range_place().addr())?;
            }
            self.todo.try_extend(node.children())?;
        }
        Ok(count)
    }

    /// Moves the listed nodes that are not live to `lost`.
    fn sweep(&mut self, is_live: impl Fn(&Addresses, Node, usize) -> bool) -> Result<(), NoMemory> {
        let mut kept = 0;
        for at in 0..self.nodes.len() {
            let (node, slots) = self.nodes[at];
            if is_live(&self.reached, node, slots as usize) {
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
