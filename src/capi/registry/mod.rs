//! Who owns each node that a C program has been given, and so what frees it. Rust needs none of this.

mod choices;
mod freeing;
mod trees;

pub(super) use trees::{Trees, User};

use crate::error::Fault;
use crate::support::memory::NoMemory;
use crate::tree::{Node, TreeKind};

/// The trees of a handle, with what is under way among them.
pub(super) struct Registry {
    pub(super) trees: Trees,
    merges: choices::Merges,
    freeing: freeing::Freeing,
}

impl Registry {
    pub(super) fn new(user: User) -> Self {
        Registry { trees: Trees::new(user), merges: Default::default(), freeing: Default::default() }
    }

    #[inline(always)]
    pub(super) fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault> {
        self.merges.clear();
        self.trees.open(names, kind)
    }

    #[inline(always)]
    pub(super) fn close(&self, root: Node) -> Result<(), Fault> {
        self.merges.clear();
        self.trees.close(root)
    }

    /// Releases the open tree, if there is one.
    pub(super) fn abandon(&self) {
        self.merges.clear();
        self.trees.abandon();
    }

    /// Frees every tree, and all other memory.
    pub(super) fn clear(&self) {
        self.abandon();
        self.freeing.free_chain(&self.merges);
        self.trees.clear();
    }

    /// Runs a program's merge function on two readings.
    #[inline]
    pub(super) fn merge_by(
        &self,
        sides: [Node; 2],
        call: impl FnOnce() -> Option<Node>,
    ) -> Result<Option<Node>, Fault> {
        self.merges.merge_by(&self.trees, sides, call)
    }

    /// Makes an ALT node, or, with a context, an OPT node.
    pub(super) fn choice(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        self.merges.choice(&self.trees, sides, context)
    }

    /// # Safety
    /// The program must have given up `root`, and all its own nodes that this reaches.
    #[inline(always)]
    pub(super) unsafe fn free_from(&self, root: Node) -> Result<(), NoMemory> {
        // SAFETY: by the caller's promise.
        unsafe { self.freeing.free_from(&self.trees, &self.merges, root) }
    }
}
