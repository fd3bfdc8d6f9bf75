//! Reads, makes and copies nodes as a C program does: by the fields in the header, and never the padding.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{CStr, c_int};
use std::{ptr, slice};

use super::ffi::{Name, Opaque, gp_node_range};
use super::heap::{self, Origin};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub enum Type {
    Nil,
    Term,
    Anode,
    Alt,
    Opt,
}

/// `struct gp_tree_node`.
#[repr(C)]
struct Raw {
    kind: u32,
    aux: c_int,
    num: usize,
    val: Value,
}

#[repr(C)]
union Value {
    term: Term,
    anode: Anode,
    alt: [Node; 2],
    opt: Opt,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Term {
    code: c_int,
    attr: usize,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Anode {
    count: c_int,
    name: Name,
    children: *mut Node,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Opt {
    context: usize,
    sides: [Node; 2],
}

/// A pointer to a node, or NULL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Node(pub Opaque);

/// What a node holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Fields {
    pub kind: Type,
    aux: c_int,
    /// A token's code and attribute.
    token: Option<(c_int, usize)>,
    /// An abstract node's name and array.
    pub name: Option<Name>,
    array: Option<Opaque>,
    pub children: Vec<Node>,
}

/// The nodes under a root.
pub type Snapshot = BTreeMap<Node, Fields>;

/// The nodes and child arrays of a tree.
pub fn blocks(snapshot: &Snapshot) -> BTreeSet<Opaque> {
    snapshot.iter().flat_map(|(node, fields)| fields.array.into_iter().chain([node.0])).collect()
}

impl Node {
    pub const NULL: Node = Node(ptr::null_mut());

    fn raw(self) -> *mut Raw {
        self.0.cast()
    }

    /// A node with only the fields that all types have. Its number is one that the library's nodes have too.
    fn blank(kind: Type, origin: Origin) -> Node {
        let node = Node(heap::allocate(size_of::<Raw>(), origin));
        // SAFETY: the block is new, and has the size of a node.
        unsafe {
            (*node.raw()).kind = kind as u32;
            (*node.raw()).aux = -1;
            (*node.raw()).num = 1;
        }
        node
    }

    pub fn leaf(origin: Origin) -> Node {
        let node = Node::blank(Type::Term, origin);
        // SAFETY: the node is live, and is whole once these fields are set.
        unsafe {
            (*node.raw()).val.term.code = b'a'.into();
            (*node.raw()).val.term.attr = 0;
            assert_eq!(node.range(), None, "the range of a leaf that the program made");
        }
        node
    }

    /// # Safety
    /// The children must be live.
    pub unsafe fn branch(children: &[Node], origin: Origin) -> Node {
        const NAME: &CStr = c"made";
        let node = Node::blank(Type::Anode, origin);
        // SAFETY: the node is live, and is whole once these fields are set.
        unsafe {
            (*node.raw()).val.anode.name = NAME.as_ptr();
            node.set_children(children, origin);
            assert_eq!(node.range(), None, "the range of a branch that the program made");
        }
        node
    }

    pub fn choice(sides: [Node; 2], origin: Origin) -> Node {
        let node = Node::blank(Type::Alt, origin);
        // SAFETY: the node is live.
        unsafe { (*node.raw()).val.alt = sides };
        node
    }

    /// Gives an abstract node a new array.
    ///
    /// # Safety
    /// The node must be a live abstract one.
    pub unsafe fn set_children(self, children: &[Node], origin: Origin) {
        let array = heap::allocate(size_of_val(children) + size_of::<Node>(), origin).cast::<Node>();
        // SAFETY: the array has room for the children and a NULL, and the node is live by the caller's promise.
        unsafe {
            array.copy_from_nonoverlapping(children.as_ptr(), children.len());
            array.add(children.len()).write(Node::NULL);
            (*self.raw()).val.anode.count = children.len() as c_int;
            (*self.raw()).val.anode.children = array;
        }
    }

    /// A copy by struct assignment, which shares the array of an abstract node.
    ///
    /// # Safety
    /// The node must be live.
    pub unsafe fn copy(self, origin: Origin) -> Node {
        let copy = Node(heap::allocate(size_of::<Raw>(), origin));
        // SAFETY: the block has the size of a node, and `self` is live by the caller's promise.
        unsafe { copy.assign(self) };
        copy
    }

    /// `*self = *source`.
    ///
    /// # Safety
    /// Both must be live.
    pub unsafe fn assign(self, source: Node) {
        // SAFETY: by the caller's promise.
        unsafe { self.raw().copy_from(source.raw(), 1) };
    }

    /// Where the node keeps its children.
    ///
    /// # Safety
    /// The node must be live.
    pub unsafe fn slots(self) -> *mut [Node] {
        // SAFETY: by the caller's promise. The type says which member of the union is set.
        unsafe {
            let value = &raw mut (*self.raw()).val;
            match self.kind() {
                Type::Nil | Type::Term => ptr::from_mut(&mut []),
                Type::Anode => ptr::slice_from_raw_parts_mut((*value).anode.children, (*value).anode.count as usize),
                Type::Alt => &raw mut (*value).alt,
                Type::Opt => &raw mut (*value).opt.sides,
            }
        }
    }

    /// # Safety
    /// The node must be live.
    pub unsafe fn kind(self) -> Type {
        // SAFETY: by the caller's promise.
        let number = unsafe { (*self.raw()).kind };
        *[Type::Nil, Type::Term, Type::Anode, Type::Alt, Type::Opt].get(number as usize).expect("a node has no type")
    }

    /// # Safety
    /// The node must be live, and so must those under it.
    pub unsafe fn range(self) -> Option<(usize, usize)> {
        let (mut from, mut to) = (0, 0);
        // SAFETY: by the caller's promise.
        unsafe { gp_node_range(self, &mut from, &mut to) }.then_some((from, to))
    }

    /// # Safety
    /// The node must be live.
    unsafe fn fields(self) -> Fields {
        // SAFETY: by the caller's promise. The type says which member of the union is set.
        unsafe {
            let (raw, kind, slots) = (self.raw(), self.kind(), self.slots());
            let token = (kind == Type::Term).then(|| ((*raw).val.term.code, (*raw).val.term.attr));
            let anode = (kind == Type::Anode).then(|| (*raw).val.anode);
            let children = slice::from_raw_parts(slots.cast::<Node>(), slots.len()).to_vec();
            assert!(!children.contains(&Node::NULL), "a child is NULL");
            if let Some(anode) = anode {
                assert_eq!(anode.children.add(children.len()).read(), Node::NULL, "the end of an array");
            }
            let (name, array) = anode.map(|anode| (anode.name, anode.children.cast())).unzip();
            Fields { kind, aux: (*raw).aux, token, name, array, children }
        }
    }

    /// # Safety
    /// The node must be live, and so must those under it.
    pub unsafe fn snapshot(self) -> Snapshot {
        let (mut snapshot, mut todo) = (Snapshot::new(), vec![self]);
        while let Some(node) = todo.pop() {
            snapshot.entry(node).or_insert_with(|| {
                // SAFETY: by the caller's promise.
                let fields = unsafe { node.fields() };
                todo.extend(&fields.children);
                fields
            });
        }
        snapshot
    }
}

/// The nodes of a tree in an order that does not depend on their addresses, so that an input always picks the same one.
pub fn in_order(root: Node, snapshot: &Snapshot) -> Vec<Node> {
    let (mut order, mut seen, mut todo) = (Vec::new(), BTreeSet::new(), vec![root]);
    while let Some(node) = todo.pop() {
        if seen.insert(node) {
            order.push(node);
            todo.extend(&snapshot[&node].children);
        }
    }
    order
}
