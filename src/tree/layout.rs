//! The node as C sees it.

use std::ffi::{c_char, c_int, c_void};

/// Says which member of a node's `val` is in use.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum NodeType {
    /// The empty translation.
    Nil,
    /// A token.
    Term,
    /// A named node with children.
    Anode,
    /// Two readings of the same tokens.
    Alt,
    /// Two readings, to be chosen together with the others of the same context.
    Opt,
}

/// The nil node has no data.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Nil {
    /// Never read.
    pub dummy: c_int,
}

/// A token.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Term {
    /// Its code.
    pub code: c_int,
    /// The attribute that came with it.
    pub attr: *mut c_void,
}

/// An abstract node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Anode {
    /// How many children it has.
    pub children_num: c_int,
    /// Its name in the grammar.
    pub name: *const c_char,
    /// The children, followed by NULL.
    pub children: *mut *mut TreeNode,
}

/// A choice between two readings.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Alt {
    /// One reading.
    pub first: *mut TreeNode,
    /// The other.
    pub second: *mut TreeNode,
}

/// A choice that goes with others: take `first` in all the nodes of a context, or `second` in all of them.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Opt {
    /// The context.
    pub context_num: usize,
    /// One reading.
    pub first: *mut TreeNode,
    /// The other.
    pub second: *mut TreeNode,
}

/// The data of a node.
#[repr(C)]
#[derive(Clone, Copy)]
pub union Val {
    /// For `GP_NIL`.
    pub nil: Nil,
    /// For `GP_TERM`.
    pub term: Term,
    /// For `GP_ANODE`.
    pub anode: Anode,
    /// For `GP_ALT`.
    pub alt: Alt,
    /// For `GP_OPT`.
    pub opt: Opt,
}

/// A node of a syntax tree. Nodes can be shared, so a tree is in general a directed acyclic graph.
#[repr(C)]
pub struct TreeNode {
    /// Which member of `val` is in use.
    pub r#type: NodeType,
    /// The code of an abstract node, if it has one, and otherwise -1.
    pub aux: c_int,
    /// Unique in its parse: 0 for the nil node, and from 1 for the others.
    pub num: usize,
    /// The data.
    pub val: Val,
}

const _: () = assert!(size_of::<TreeNode>() == 2 * size_of::<c_int>() + 4 * size_of::<usize>());
const _: () = assert!(size_of::<NodeType>() == size_of::<u32>());
