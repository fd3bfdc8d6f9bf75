//! Directed graphs, and their strongly connected components by Tarjan's method, in linear time and without recursion.

use super::bits::BitRows;
use super::memory::{Grow, NoMemory, filled};

/// Edges grouped by their source, each group in the order given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Digraph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Digraph {
    pub(crate) fn new(nodes: usize, edges: &[(u32, u32)]) -> Result<Self, NoMemory> {
        let mut starts = filled(nodes + 1, 0u32)?;
        for &(from, _) in edges {
            starts[from as usize] += 1;
        }
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        let mut targets = filled(edges.len(), 0)?;
        for &(from, to) in edges.iter().rev() {
            starts[from as usize] -= 1;
            targets[starts[from as usize] as usize] = to;
        }
        Ok(Digraph { starts, targets })
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn from(&self, node: usize) -> &[u32] {
        &self.targets[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// Calls `found` with each component, after all the others that it reaches.
    pub(crate) fn components(&self, mut found: impl FnMut(&[u32])) -> Result<(), NoMemory> {
        const UNSEEN: usize = 0;
        const DONE: usize = usize::MAX;
        // The lowest height in `open` that each node is known to reach.
        let mut low = filled(self.len(), UNSEEN)?;
        let mut open: Vec<u32> = Vec::new();
        // Each node being searched, with its own height and its next edge.
        let mut path: Vec<(usize, usize, usize)> = Vec::new();
        for root in 0..self.len() {
            let mut entering = (low[root] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    open.try_push(node as u32)?;
                    low[node] = open.len();
                    path.try_push((node, open.len(), 0))?;
                }
                let Some(&mut (node, height, ref mut edge)) = path.last_mut() else { break };
                match self.from(node).get(*edge).map(|&next| next as usize) {
                    Some(next) if low[next] == UNSEEN => entering = Some(next),
                    Some(next) => {
                        low[node] = low[node].min(low[next]);
                        *edge += 1;
                    }
                    None => {
                        path.pop();
                        if low[node] == height {
                            found(&open[height - 1..]);
                            open.drain(height - 1..).for_each(|member| low[member as usize] = DONE);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the nodes of a component lie on a cycle.
    pub(crate) fn is_cycle(&self, component: &[u32]) -> bool {
        component.len() > 1 || self.from(component[0] as usize).contains(&component[0])
    }

    /// Adds to each node's set the sets of all the nodes that it reaches (DeRemer and Pennello's `Digraph`).
    pub(crate) fn gather(&self, sets: &mut BitRows) -> Result<(), NoMemory> {
        self.components(|component| {
            let leader = component[0] as usize;
            for &member in component {
                self.from(member as usize).iter().for_each(|&next| sets.add_row(leader, next as usize));
            }
            component[1..].iter().for_each(|&member| sets.add_row(member as usize, leader));
        })
    }
}
