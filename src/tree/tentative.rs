//! Takes back the nodes of readings that lost, so that they cost no memory in the long run.
//!
//! While the parser has several stacks, the nodes that it makes are listed. A collection finds what the stacks still
//! reach, and the rest of the list is used again for later nodes. Nothing moves, and tier 1 lists nothing.

use super::addresses::Addresses;
use super::make::node_size;
use super::node::Node;
use super::ranges::Ranges;
use super::store::Store;
use crate::support::memory::{Grow, NoMemory};

#[derive(Default)]
pub(super) struct Tentative {
    listing: bool,
    /// The nodes that may yet lose, each with its number of slots.
    nodes: Vec<(Node, u32)>,
    /// The number of the last node that was made before any of them.
    last_certain: usize,
    /// Nodes that lost, by their number of slots.
    lost: Vec<Vec<Node>>,
    /// Scratch space.
    todo: Vec<Node>,
    reached: Addresses,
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

    /// Marks the listed nodes that `roots` reach, and leaves in `todo` all that it marked. Each node points only to older
    /// ones, so the search can stop at those that are certain. Twins have old numbers, so it never stops at an empty node.
    #[inline]
    fn mark(&mut self, roots: impl Iterator<Item = Node>, ranges: Ranges) -> Result<(), NoMemory> {
        let reach = |marked: &mut Vec<Node>, node: Node| -> Result<(), NoMemory> {
            let may_be_listed =
                node.number() > self.last_certain || ranges.extent(node).is_some_and(|[from, to]| from == to);
            if may_be_listed && !node.is_marked() {
                marked.try_push(node)?;
                node.mark(true);
            }
            Ok(())
        };
        self.todo.clear();
        roots.into_iter().try_for_each(|root| reach(&mut self.todo, root))?;
        let mut done = 0;
        while let Some(&node) = self.todo.get(done) {
            node.children().try_for_each(|child| reach(&mut self.todo, child))?;
            done += 1;
        }
        Ok(())
    }

    /// Finds all the memory that `roots` reach, and returns how many nodes that is. It assumes nothing of the nodes and
    /// writes to none, since they may be a program's own. A copy keeps alive the array and the range that it points to.
    #[inline(never)]
    fn trace(&mut self, roots: impl Iterator<Item = Node>, ranges: Ranges) -> Result<usize, NoMemory> {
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

impl Store {
    /// Starts or stops listing new nodes.
    pub(crate) fn set_tentative(&self, listing: bool) {
        let tentative = &mut *self.tentative.borrow_mut();
        tentative.listing = listing;
        if tentative.nodes.is_empty() {
            tentative.last_certain = self.count();
        }
    }

    pub(crate) fn tentative_count(&self) -> usize {
        self.tentative.borrow().nodes.len()
    }

    /// Declares that the listed nodes are there to stay.
    pub(crate) fn confirm(&self) {
        self.tentative.borrow_mut().nodes.clear();
    }

    /// Takes back the listed nodes that `roots` do not reach, and returns how many nodes it looked at. If user code may
    /// have `touched` the nodes, any of them can point to any other, and `roots` must be all the cells of all the stacks.
    #[inline]
    pub(crate) fn collect(&self, roots: impl Iterator<Item = Node>, touched: bool) -> Result<usize, NoMemory> {
        if self.tentative_count() == 0 {
            return Ok(0);
        }
        self.generation.set(self.generation.get() + 1);
        // A program may have resized the array of a loose node, so that is freed and not used again.
        if touched && self.is_loose.get() {
            self.confirm();
            return self.free_unreached(roots, false);
        }
        let tentative = &mut *self.tentative.borrow_mut();
        if touched {
            let work = tentative.trace(roots, self.ranges())?;
            let span = |node: Node, slots| node.to_bits()..node.to_bits() + node_size(slots, self.is_ranged.get());
            return tentative.sweep(|reached, node, slots| reached.meets(span(node, slots))).map(|()| work);
        }
        let done = tentative.mark(roots, self.ranges()).and_then(|()| tentative.sweep(|_, node, _| node.is_marked()));
        let work = tentative.todo.len();
        tentative.todo.drain(..).for_each(|node| _ = node.mark(false));
        done.map(|()| work)
    }

    /// Frees the loose nodes that `roots` do not reach, and returns how many they do.
    pub(super) fn free_unreached(&self, roots: impl Iterator<Item = Node>, is_final: bool) -> Result<usize, NoMemory> {
        let work = self.tentative.borrow_mut().trace(roots, Ranges::Absent)?;
        // Unless a merge function has added nodes, all that were reached are in the list.
        let live = if self.is_shown.get() { 0 } else { work };
        let kept = self.loose.borrow_mut().put_garbage_last(&self.tentative.borrow().reached, live, is_final);
        self.free_loose(kept);
        Ok(work)
    }
}
