//! Finds the labels of a node's children, which lie [behind its name](crate::support::labels).

use std::ffi::CStr;

use super::directory::Directory;
use super::node::Node;
use crate::support::labels::MARK;

/// What is known about the names of a tree's nodes, and so whether the bytes behind them can be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Labels {
    /// Private, since with it they are read unchecked.
    are_ours: bool,
}

impl Labels {
    /// A C program has had the tree, so any name may be that program's. Ours are in the directory if they have labels.
    pub(crate) const UNKNOWN: Labels = Labels { are_ours: false };

    /// # Safety
    /// The result may only be used on nodes that no C program has had.
    pub(crate) unsafe fn ours() -> Labels {
        Labels { are_ours: true }
    }

    /// The label of each child up to the last that has one. Those that have none have an empty one.
    pub(crate) fn of<'tree>(self, node: Node) -> impl Iterator<Item = &'tree CStr> {
        let mut last = node.name();
        std::iter::from_fn(move || {
            let after = last?.as_ptr().wrapping_add(last?.count_bytes() + 1);
            let is_listed =
                |directory: &Directory| [node.name_pointer(), after].iter().all(|at| directory.is_ranged(at.addr()));
            // The bytes after the string are reached through the pointer to the whole pool.
            let after = node.name_pointer().with_addr(after.addr());
            // SAFETY: the string lies in a pool of ours, where another follows it. A label is a C string after its mark.
            last = unsafe {
                ((self.are_ours || Directory::with(is_listed)) && after.cast::<u8>().read() == MARK)
                    .then(|| CStr::from_ptr(after.add(1)))
            };
            last
        })
    }

    /// The child with this label.
    pub(crate) fn child(self, node: Node, label: &[u8]) -> Option<Node> {
        node.child(self.of(node).position(|own| !label.is_empty() && own.to_bytes() == label)?)
    }
}
