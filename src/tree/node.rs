//! A handle on one node. It reads the fields afresh each time, since C programs edit trees in place.

use std::ffi::{CStr, c_char};
use std::ptr::{self, NonNull};

use super::layout::{NodeType, Term, TreeNode};
use crate::support::addresses::WORD;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Node(NonNull<TreeNode>);

// SAFETY: a node is written only by the thread that has its store, before any other can know of it.
unsafe impl Send for Node {}
// SAFETY: as above.
unsafe impl Sync for Node {}

/// The kind of a node, with its data other than children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Nil,
    /// Without its range, which a node that a program made does not have.
    Term(Leaf),
    Anode,
    Alt,
    Opt {
        context: usize,
    },
}

/// The offsets in a text of a first byte and of the one after the last.
pub(crate) type Bytes = [u32; 2];

pub(super) const NODE: usize = size_of::<TreeNode>();
pub(super) const RANGE: usize = size_of::<Bytes>();

/// The bytes before a node's slots, if it has any.
pub(super) const fn head_size(is_ranged: bool) -> usize {
    if is_ranged { NODE + RANGE + WORD } else { NODE }
}

/// The bytes of a node with this many slots.
#[inline(always)]
pub(crate) const fn node_size(slots: usize, is_ranged: bool) -> usize {
    if slots == 0 && is_ranged { NODE + RANGE } else { head_size(is_ranged) + slots * WORD }
}

/// What a leaf says of its token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Leaf {
    pub(crate) code: i32,
    pub(crate) attr: usize,
    /// Whether a repair made it up.
    pub(crate) inserted: bool,
    pub(crate) range: Option<Bytes>,
}

impl Leaf {
    /// The `aux` of an inserted token.
    pub(crate) const INSERTED: i32 = -2;
}

/// Set in the type of a node that a collection has reached, until that ends; and of one that is about to be freed.
const MARK: u32 = 1 << 31;

impl Node {
    /// # Safety
    /// A pointer that is not null must point to a well-formed node for as long as the result is used.
    pub(crate) unsafe fn from_ptr(pointer: *mut TreeNode) -> Option<Node> {
        NonNull::new(pointer).map(Node)
    }

    pub(crate) fn as_ptr(self) -> *mut TreeNode {
        self.0.as_ptr()
    }

    pub(crate) fn place(self) -> NonNull<u8> {
        self.0.cast()
    }

    /// The node as a number, the form in which it shares a stack cell with token attributes.
    pub(crate) fn to_bits(self) -> usize {
        self.as_ptr().expose_provenance()
    }

    /// # Safety
    /// The bits must be the address of a well-formed node, whose provenance was exposed.
    #[inline(always)]
    pub(crate) unsafe fn from_bits(bits: usize) -> Node {
        debug_assert_ne!(bits, 0);
        // SAFETY: by the caller's promise, and a node is not null.
        Node(unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(bits)) })
    }

    /// The type as a plain number, which C could have set to anything.
    fn tag(self) -> u32 {
        // SAFETY: the node is alive, and begins with its type, which has the size of a `u32`.
        unsafe { self.as_ptr().cast::<u32>().read() }
    }

    /// Sets or clears the mark, and returns what it was.
    ///
    /// # Safety
    /// The node must be in an open tree, or about to be freed. Others may be read-only, or in use on other threads.
    pub(crate) unsafe fn mark(self, marked: bool) -> bool {
        let tag = self.tag();
        // SAFETY: as in `tag`, and by the caller's promise.
        unsafe { self.as_ptr().cast::<u32>().write(if marked { tag | MARK } else { tag & !MARK }) };
        tag & MARK != 0
    }

    pub(super) fn is_marked(self) -> bool {
        self.tag() & MARK != 0
    }

    fn is(self, kind: NodeType) -> bool {
        self.tag() & !MARK == kind as u32
    }

    pub(crate) fn number(self) -> usize {
        // SAFETY: the node is alive.
        unsafe { (*self.as_ptr()).num }
    }

    /// # Safety
    /// As for `mark`.
    pub(crate) unsafe fn set_number(self, number: usize) {
        // SAFETY: by the caller's promise.
        unsafe { (*self.as_ptr()).num = number }
    }

    pub(crate) fn aux(self) -> i32 {
        // SAFETY: the node is alive.
        unsafe { (*self.as_ptr()).aux }
    }

    pub(super) fn is_nil(self) -> bool {
        self.is(NodeType::Nil)
    }

    pub(crate) fn is_choice(self) -> bool {
        self.is(NodeType::Alt) || self.is(NodeType::Opt)
    }

    /// The context of an OPT node.
    pub(crate) fn context(self) -> Option<usize> {
        if let Shape::Opt { context } = self.shape() { Some(context) } else { None }
    }

    pub(crate) fn shape(self) -> Shape {
        let node = self.as_ptr();
        // SAFETY: the node is alive, and each member of the union is read under its own type.
        unsafe {
            if self.is(NodeType::Term) {
                let Term { code, attr } = (*node).val.term;
                Shape::Term(Leaf {
                    code,
                    attr: attr.expose_provenance(),
                    inserted: self.aux() == Leaf::INSERTED,
                    range: None,
                })
            } else if self.is(NodeType::Anode) {
                Shape::Anode
            } else if self.is(NodeType::Alt) {
                Shape::Alt
            } else if self.is(NodeType::Opt) {
                Shape::Opt { context: (*node).val.opt.context_num }
            } else {
                Shape::Nil
            }
        }
    }

    /// The name of an abstract node. It lives as long as the tree.
    pub(crate) fn name<'tree>(self) -> Option<&'tree CStr> {
        let name = self.name_pointer();
        // SAFETY: the name of an abstract node is a C string or, if a program cleared it, null.
        (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) })
    }

    /// Null, unless this is an abstract node.
    pub(super) fn name_pointer(self) -> *const c_char {
        // SAFETY: the node is alive, and the member is read under its own type.
        if self.is(NodeType::Anode) { unsafe { (*self.as_ptr()).val.anode.name } } else { ptr::null() }
    }

    /// Where the children of an abstract node are.
    pub(crate) fn array(self) -> Option<NonNull<*mut TreeNode>> {
        // SAFETY: the node is alive, and the member is read under its own type.
        if self.is(NodeType::Anode) { NonNull::new(unsafe { (*self.as_ptr()).val.anode.children }) } else { None }
    }

    /// Leaves a node that is about to be freed without its array, and returns that.
    ///
    /// # Safety
    /// As for `mark`.
    pub(crate) unsafe fn take_array(self) -> Option<NonNull<*mut TreeNode>> {
        // SAFETY: the node is alive, and is an abstract one if it has an array.
        self.array().inspect(|_| unsafe { (*self.as_ptr()).val.anode.children = ptr::null_mut() })
    }

    /// The children, or the two sides of a choice. A program may have set some to null.
    #[inline]
    fn slots(self) -> *const [Option<Node>] {
        let node = self.as_ptr();
        // SAFETY: the node is alive, and each member is read under its own type. `first` and `second` are adjacent, an
        // abstract node has `children_num` children, and `Option<Node>` has the layout of a pointer.
        unsafe {
            let (first, count) = if self.is(NodeType::Anode) {
                ((*node).val.anode.children, (*node).val.anode.children_num.max(0) as usize)
            } else if self.is(NodeType::Alt) {
                (&raw mut (*node).val.alt.first, 2)
            } else if self.is(NodeType::Opt) {
                (&raw mut (*node).val.opt.first, 2)
            } else {
                return &[];
            };
            if first.is_null() { &[] } else { ptr::slice_from_raw_parts(first.cast(), count) }
        }
    }

    #[inline]
    pub(crate) fn child_count(self) -> usize {
        self.slots().len()
    }

    #[inline]
    pub(crate) fn child(self, index: usize) -> Option<Node> {
        // SAFETY: the node is alive, and the reference ends here.
        unsafe { &*self.slots() }.get(index).copied().flatten()
    }

    #[inline]
    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = Node> {
        let slots = self.slots();
        // SAFETY: the library frees an array only with its tree, and never shortens one.
        (0..slots.len()).filter_map(move |index| unsafe { slots.cast::<Option<Node>>().add(index).read() })
    }
}

/// Nil nodes that are in no tree, and read-only. All zeros is nil.
static NILS: [[usize; NODE / WORD]; 3] = [[0; NODE / WORD]; 3];

/// For a value that nobody will see. It is not the nil of any tree.
pub(crate) fn stand_in() -> Node {
    Node(NonNull::from(&NILS[0]).cast())
}

/// For a value that has gone to a program's actions.
pub(crate) fn logged() -> Node {
    Node(NonNull::from(&NILS[2]).cast())
}

/// The nil of all the trees that no program can write to.
pub(super) fn shared_nil() -> Node {
    Node(NonNull::from(&NILS[1]).cast())
}
