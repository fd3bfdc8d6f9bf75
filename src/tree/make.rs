//! Makes nodes in the store's open tree: one at a time, or in the inner loop with one test for room.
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

use super::addresses::WORD;
use super::layout::{Alt, Anode, NodeType, Opt, TreeNode, Val};
use super::node::{Bytes, Leaf, Node};
use super::store::Store;
use crate::error::Fault;

pub(super) const NODE: usize = size_of::<TreeNode>();
const RANGE: usize = size_of::<Bytes>();

/// The bytes before a node's slots, if it has any.
#[inline(always)]
pub(super) const fn head_size(is_ranged: bool) -> usize {
    if is_ranged { NODE + RANGE + WORD } else { NODE }
}

/// The bytes of a node with this many slots.
#[inline(always)]
pub(super) const fn node_size(slots: usize, is_ranged: bool) -> usize {
    if slots == 0 && is_ranged { NODE + RANGE } else { head_size(is_ranged) + slots * WORD }
}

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

impl Draft {
    pub(super) const NIL: Draft = Draft { kind: NodeType::Nil, aux: -1, val: ZEROS, range: None };

    #[inline(always)]
    fn leaf(leaf: Leaf) -> Self {
        Draft { kind: NodeType::Term, aux: leaf.aux(), val: leaf.val(), range: leaf.range }
    }

    #[inline(always)]
    fn branch(name: *const c_char, aux: i32, range: Option<Bytes>, children: *mut *mut TreeNode, count: usize) -> Self {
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
}

/// A program can make a leaf of any node, and the last word of a leaf is read. So no node leaves it unwritten.
const ZEROS: Val = Val { opt: Opt { context_num: 0, first: ptr::null_mut(), second: ptr::null_mut() } };

impl Store {
    #[inline(always)]
    pub(crate) fn nil(&self) -> Node {
        Node::from_bits(self.nil.get())
    }

    pub(super) fn make_nil(&self) -> Result<(), Fault> {
        self.count.set(usize::MAX);
        self.nil.set(self.make(0, |_| Draft::NIL)?.to_bits());
        Ok(())
    }

    pub(crate) fn count(&self) -> usize {
        self.count.get()
    }

    /// Uses up the numbers of nodes that nobody would see.
    #[inline(always)]
    pub(crate) fn skip(&self, numbers: usize) {
        self.count.set(self.count.get().wrapping_add(numbers));
    }

    /// Gives the node that was made last the number of `other`, and takes its own back.
    pub(super) fn numbered_as(&self, last: Node, other: Node) -> Node {
        debug_assert_eq!(last.number(), self.count());
        last.set_number(other.number());
        self.count.set(self.count().wrapping_sub(1));
        last
    }

    #[inline]
    pub(crate) fn leaf(&self, leaf: Leaf) -> Result<Node, Fault> {
        self.make(0, |_| Draft::leaf(leaf))
    }

    #[inline]
    pub(crate) fn branch(&self, label: Label, children: &[Node]) -> Result<Node, Fault> {
        self.named_branch(self.name_of(label), label.code, label.range, children)
    }

    /// An abstract node with the name and the code of `model`.
    pub(super) fn branch_like(&self, model: Node, range: Option<Bytes>, children: &[Node]) -> Result<Node, Fault> {
        self.named_branch(model.name_pointer(), model.aux(), range, children)
    }

    #[inline]
    pub(super) fn named_branch(
        &self,
        name: *const c_char,
        aux: i32,
        range: Option<Bytes>,
        children: &[Node],
    ) -> Result<Node, Fault> {
        c_int::try_from(children.len()).map_err(|_| Fault::NoTreeMemory)?;
        self.make(children.len() + 1, |slots| {
            // SAFETY: `make` gives as many slots as asked for.
            unsafe {
                children.iter().enumerate().for_each(|(at, child)| slots.add(at).write(child.as_ptr()));
                slots.add(children.len()).write(ptr::null_mut());
            }
            Draft::branch(name, aux, range, slots, children.len())
        })
    }

    /// Makes an ALT node, or, with a context, an OPT node.
    pub(crate) fn choice(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        let draft = Draft::choice(sides, context, sides.map(|side| self.ranges().extent(side)));
        self.make(0, |_| draft)
    }

    /// Makes a node with this many slots, which `fill` must write.
    #[inline(always)]
    fn make(&self, slots: usize, fill: impl FnOnce(*mut *mut TreeNode) -> Draft) -> Result<Node, Fault> {
        let is_ranged = self.is_ranged.get();
        let reused = self.tentative.borrow_mut().reuse(slots);
        let (place, array) = if self.is_loose.get() {
            self.take_loose(reused, slots)?
        } else {
            let place = match reused {
                Some(node) => node.as_ptr().cast(),
                None => self.take(node_size(slots, is_ranged))?,
            };
            (place, place.wrapping_add(head_size(is_ranged)))
        };
        // SAFETY: there is room for the node and the slots, whether that is new or was a node with as many.
        let node = unsafe { self.write(place, fill(array.cast()), is_ranged) };
        self.tentative.borrow_mut().note(node, slots)?;
        Ok(node)
    }

    #[inline(always)]
    fn name_of(&self, label: Label) -> *const c_char {
        self.names.get().wrapping_add(label.name as usize).cast()
    }

    /// Writes a node with the next number.
    ///
    /// # Safety
    /// `place` must be aligned room for all the parts that this kind of node has before its slots.
    #[inline(always)]
    pub(super) unsafe fn write(&self, place: *mut u8, draft: Draft, is_ranged: bool) -> Node {
        let Draft { kind, aux, val, range } = draft;
        let num = self.count.get().wrapping_add(1);
        self.count.set(num);
        let node = Node::from_bits(place.expose_provenance());
        // SAFETY: by the caller's promise.
        unsafe {
            place.cast::<TreeNode>().write(TreeNode { r#type: kind, aux, num, val });
            if is_ranged {
                node.set_range(range);
                match kind {
                    NodeType::Term => node.last_word().write(node.as_origin()),
                    NodeType::Anode => place.add(NODE + RANGE).cast::<usize>().write(node.as_origin()),
                    _ => {}
                }
            }
        }
        node
    }
}

/// For the inner loop. Here a node has a range exactly if the tree is from text, which is known at compile time.
impl Store {
    /// The room that a node with `count` children can need, if all of them are new leaves. It covers `spare` slots.
    pub(crate) const fn room_for(count: usize, spare: usize) -> usize {
        node_size(count + 1 + spare, true) + count * node_size(0, true)
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.end.get().addr() - self.next.get().addr() >= bytes
    }

    /// # Safety
    /// There must be room for a node.
    #[inline(always)]
    pub(crate) unsafe fn quick_leaf(&self, leaf: Leaf) -> Node {
        let is_ranged = leaf.range.is_some();
        debug_assert_eq!(is_ranged, self.is_ranged.get());
        let place = self.next.replace(self.next.get().wrapping_add(node_size(0, is_ranged)));
        // SAFETY: the caller made sure of the room.
        unsafe { self.write(place, Draft::leaf(leaf), is_ranged) }
    }

    /// Makes an abstract node. `fill` writes its `count` children, and may make leaves for them. Until it does so, it
    /// may also write to spare slots behind the children.
    ///
    /// # Safety
    /// There must be `room_for` the children and the spare slots.
    #[inline(always)]
    pub(crate) unsafe fn quick_branch(&self, label: Label, count: u32, fill: impl FnOnce(*mut usize)) -> Node {
        let (place, is_ranged) = (self.next.get(), label.range.is_some());
        debug_assert_eq!(is_ranged, self.is_ranged.get());
        // SAFETY: the caller made sure of the room, and a node's bits have the layout of a pointer.
        unsafe {
            let slots = place.add(head_size(is_ranged)).cast::<usize>();
            self.next.set(slots.add(count as usize + 1).cast());
            fill(slots);
            slots.add(count as usize).write(0);
            let draft = Draft::branch(self.name_of(label), label.code, label.range, slots.cast(), count as usize);
            self.write(place, draft, is_ranged)
        }
    }
}

/// A nil node that is in no tree, for a value that nobody will see. It must not be written to.
pub(crate) fn stand_in() -> Node {
    static NIL: [usize; NODE / WORD] = [0; NODE / WORD];
    Node::from_bits(NIL.as_ptr().expose_provenance())
}
