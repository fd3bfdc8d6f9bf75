//! Visits each node of a tree once, however often it is shared, without recursion and without writing to it.

use super::node::Node;
use crate::support::addresses::{Addresses, WORD};
use crate::support::memory::{Grow, NoMemory};

#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub(crate) node: Node,
    pub(crate) parent: Option<Node>,
    /// False before the node's children, true after them.
    pub(crate) leaving: bool,
}

/// A traversal that the caller drives, so that it borrows nothing while user code runs.
#[derive(Default)]
pub(crate) struct Walk {
    /// Nodes, as bits with the lowest set once entered, and their parents.
    todo: Vec<(usize, Option<Node>)>,
    /// Numbers would not do: a program can join the trees of several parses, copy nodes, and add its own.
    seen: Addresses,
    /// But where callbacks can free nodes, a new one may come to have an address that was seen. A node then counts as
    /// seen only if its number was too.
    numbers: Addresses,
    checks_numbers: bool,
}

impl Walk {
    pub(crate) fn start(&mut self, root: Node) -> Result<(), NoMemory> {
        self.start_among(root, false)
    }

    /// Starts a walk during which nodes may be freed and made, if `are_mortal`.
    pub(crate) fn start_among(&mut self, root: Node, are_mortal: bool) -> Result<(), NoMemory> {
        self.todo.clear();
        self.seen.clear();
        self.numbers.clear();
        self.checks_numbers = are_mortal;
        self.claim(root)?;
        self.todo.try_push((root.to_bits(), None))
    }

    /// Returns whether the node is new.
    #[inline(always)]
    fn claim(&mut self, node: Node) -> Result<bool, NoMemory> {
        let has_new_number = self.checks_numbers && self.numbers.insert(node.number().wrapping_mul(WORD))?;
        Ok(self.seen.insert(node.to_bits())? || has_new_number)
    }

    /// The next visit. If `twice`, a node is also left: right after it is entered, unless `descend` comes in between.
    #[inline(always)]
    pub(crate) fn next(&mut self, twice: bool) -> Option<Visit> {
        let (bits, parent) = self.todo.pop()?;
        // SAFETY: the bits were a node's, whose lowest is 0.
        let visit = Visit { node: unsafe { Node::from_bits(bits & !1) }, parent, leaving: bits & 1 != 0 };
        // A walk runs back along the arena on its way down a list, and forward again on its way up, in strides that the
        // processor does not foresee. On a tree larger than the caches, these hints nearly halve its time.
        for offset in [-2112, -2048, -1984, 2048] {
            prefetch(visit.node.place().as_ptr().wrapping_offset(offset));
        }
        if twice && !visit.leaving {
            self.todo.push((bits | 1, parent));
        }
        Some(visit)
    }

    /// Goes on to those children of the node just entered that no other node has claimed.
    #[inline(always)]
    pub(crate) fn descend(&mut self, node: Node) -> Result<(), NoMemory> {
        for child in node.children().rev() {
            if self.claim(child)? {
                self.todo.try_push((child.to_bits(), Some(node)))?;
            }
        }
        Ok(())
    }

    /// The next node in preorder, for a caller that goes everywhere.
    pub(crate) fn next_node(&mut self) -> Result<Option<Node>, NoMemory> {
        self.next(false).map(|visit| self.descend(visit.node).map(|()| visit.node)).transpose()
    }
}

/// A hint that memory will be used soon. Any address will do.
#[inline(always)]
pub(super) fn prefetch(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch does nothing with an address that is not mapped, and every x86-64 has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
