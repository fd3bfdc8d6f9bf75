//! The nodes that a parse with actions makes while it has several stacks. No program sees them.

use super::node::{Bytes, Node};
use super::store::Store;
use crate::error::Fault;

/// Its address marks a derivation. As in a pool of names, an empty one follows.
static NAME: [u8; 2] = [0; 2];

impl Node {
    /// The number of its rule, if this is a derivation.
    pub(crate) fn derived_by(self) -> Option<u32> {
        (self.name_pointer() == NAME.as_ptr().cast()).then(|| self.aux() as u32)
    }
}

impl Store {
    pub(crate) fn derivation(&self, rule: u32, range: Option<Bytes>, children: &[Node]) -> Result<Node, Fault> {
        self.named_branch(NAME.as_ptr().cast(), rule as i32, range, children)
    }

    /// Takes back all the nodes of the open tree.
    ///
    /// # Safety
    /// None may be used again.
    pub(crate) unsafe fn clear(&self) -> Result<(), Fault> {
        // SAFETY: the names are those that the tree was opened with.
        unsafe { self.open(self.names.get(), self.kind()) }
    }
}
