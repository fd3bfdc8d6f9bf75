//! Goes through a tree or forest in the order of writing, and into each shared node once.

use std::collections::HashMap;

use gecko::NodeKind;

use super::subject::{Node, Subject};

pub enum Step<'tree> {
    /// A node. If it is a branch or choice that is not [`Sharing::Again`], its children follow, and then a `Close`.
    Node(Visit<'tree>),
    Close,
}

pub struct Visit<'tree> {
    pub node: Node<'tree>,
    /// Its label in its parent.
    pub field: Option<&'tree str>,
    pub sharing: Sharing,
    pub depth: usize,
    /// Its place among its siblings.
    pub is_first: bool,
    pub is_last: bool,
}

/// A node that has children and several parents gets a label, from 1.
#[derive(Clone, Copy)]
pub enum Sharing {
    Alone,
    First(usize),
    Again(usize),
}

pub fn walk<'tree>(subject: &Subject<'tree>) -> impl Iterator<Item = Step<'tree>> {
    // For each id, how many parents the node has, and its label once it has been visited.
    let mut uses: HashMap<usize, (usize, Option<usize>)> = HashMap::new();
    if subject.is_forest {
        for child in subject.root.descendants().flat_map(Node::children).filter(|child| child.child(0).is_some()) {
            uses.entry(child.id()).or_default().0 += 1;
        }
    }
    // The nodes that are open, each with the index of its next child, and the labels from there on.
    let mut open: Vec<(Node, usize, _)> = Vec::new();
    let (mut root, mut labels) = (Some(subject.root), 0);
    std::iter::from_fn(move || {
        let (node, field, is_first, is_last) = match open.last_mut() {
            None => (root.take()?, None, true, true),
            Some((parent, next, fields)) => {
                let Some(child) = parent.child(*next) else { return open.pop().map(|_| Step::Close) };
                *next += 1;
                (child, Iterator::next(fields).flatten(), *next == 1, *next == parent.children().len())
            }
        };
        let sharing = match uses.get_mut(&node.id()) {
            Some((_, Some(label))) => Sharing::Again(*label),
            Some((2.., label)) => {
                labels += 1;
                Sharing::First(*label.insert(labels))
            }
            _ => Sharing::Alone,
        };
        let depth = open.len();
        if matches!(node.kind(), NodeKind::Branch | NodeKind::Choice) && !matches!(sharing, Sharing::Again(_)) {
            open.push((node, 0, node.labels()));
        }
        Some(Step::Node(Visit { node, field, sharing, depth, is_first, is_last }))
    })
}
