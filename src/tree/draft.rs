//! What is written to make a node.
//!
//! A node is one piece of memory, with these parts. The exception is a [loose](super::loose) tree, where the children
//! are a block of their own.
//!
//! | Part | In |
//! |---|---|
//! | The struct | Every node |
//! | Its [range](super::ranges) | Every node of a tree from text |
//! | Its address, made odd | An abstract node of a tree from text |
//! | *Slots* for the children and a NULL | An abstract node |

use std::ffi::{c_char, c_int};
use std::ptr;

use super::layout::{Alt, Anode, NodeType, Opt, Term, TreeNode, Val};
use super::node::{Bytes, Leaf, NODE, Node, RANGE};

/// All of an abstract node but its children.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    /// An offset into the names given to [`Store::open`].
    pub(crate) name: u32,
    pub(crate) code: i32,
    pub(crate) range: Option<Bytes>,
}

/// All of a node but its number and its place.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    kind: NodeType,
    aux: i32,
    val: Val,
    range: Option<Bytes>,
}

/// A program can make a leaf of any node, and the last word of a leaf is read. So no node leaves it unwritten.
const ZEROS: Val = Val { opt: Opt { context_num: 0, first: ptr::null_mut(), second: ptr::null_mut() } };

impl Draft {
    pub(super) const NIL: Draft = Draft { kind: NodeType::Nil, aux: -1, val: ZEROS, range: None };

    #[inline(always)]
    pub(super) fn leaf(leaf: Leaf) -> Self {
        let aux = if leaf.inserted { Leaf::INSERTED } else { -1 };
        let term = Term { code: leaf.code, attr: ptr::with_exposed_provenance_mut(leaf.attr) };
        Draft { kind: NodeType::Term, aux, val: Val { term }, range: leaf.range }
    }

    #[inline(always)]
    pub(super) fn branch(
        name: *const c_char,
        aux: i32,
        range: Option<Bytes>,
        children: *mut *mut TreeNode,
        count: usize,
    ) -> Self {
        let anode = Anode { children_num: count as c_int, name, children };
        Draft { kind: NodeType::Anode, aux, val: Val { anode }, range }
    }

    /// An ALT node, or, with a context, an OPT node. `extents` are those of its sides.
    pub(super) fn choice(sides: [Node; 2], context: Option<usize>, extents: [Option<Bytes>; 2]) -> Self {
        let [first, second] = sides.map(Node::as_ptr);
        let range = extents.into_iter().flatten().reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])]);
        let mut draft = Draft { range, ..Draft::NIL };
        if let Some(context_num) = context {
            draft.kind = NodeType::Opt;
            draft.val.opt = Opt { context_num, first, second };
        } else {
            draft.kind = NodeType::Alt;
            draft.val.alt = Alt { first, second };
        }
        draft
    }

    /// # Safety
    /// `place` must be aligned room for all the parts that this kind of node has before its slots.
    #[inline(always)]
    pub(super) unsafe fn write(self, place: *mut u8, num: usize, is_ranged: bool) -> Node {
        let Draft { kind, aux, val, range } = self;
        // SAFETY: by the caller's promise.
        unsafe {
            place.cast::<TreeNode>().write(TreeNode { r#type: kind, aux, num, val });
            let node = Node::from_bits(place.expose_provenance());
            if is_ranged {
                node.set_range(range);
                match kind {
                    NodeType::Term => node.last_word().write(node.as_origin()),
                    NodeType::Anode => place.add(NODE + RANGE).cast::<usize>().write(node.as_origin()),
                    _ => {}
                }
            }
            node
        }
    }
}
