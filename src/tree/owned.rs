//! A finished tree with a store of its own, which nothing writes to any more.

use super::node::Node;
use super::readings::Readings;
use super::store::Store;
use crate::error::Fault;

pub(crate) struct OwnedTree {
    root: Node,
    store: Store,
}

// SAFETY: the store is not used until it is dropped, and the nodes are only read.
unsafe impl Sync for OwnedTree {}

impl OwnedTree {
    /// Takes all the trees of `store`, of which `root` must be in one.
    pub(crate) fn take(store: &Store, root: Node) -> Self {
        OwnedTree { root, store: store.take_all() }
    }

    /// Frees the nodes, as dropping does. If the user's `free` does not return, this can be called again.
    pub(crate) fn clear(&mut self) {
        self.store.clear();
    }

    pub(crate) fn root(&self) -> Node {
        self.root
    }

    /// A copy of reading `number` of the forest under `root`, or `None` if there are not that many.
    pub(crate) fn reading(readings: &Readings, root: Node, number: u64) -> Result<Option<Self>, Fault> {
        if number >= readings.count() {
            return Ok(None);
        }
        let store = Store::new(readings.user());
        Ok(Some(OwnedTree { root: readings.copy(root, number, &store)?, store }))
    }
}
