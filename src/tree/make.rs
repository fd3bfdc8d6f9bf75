//! Makes nodes in the store's open tree: one at a time, or in the inner loop with one test for room.
//!
//! An abstract node has its children right behind it, and between the two its range, if it came from text.

use std::ffi::c_int;
use std::ptr;

use super::layout::{Alt, Anode, Nil, NodeType, Opt, TreeNode, Val};
use super::node::{Bytes, Leaf, Node};
use super::store::Store;
use crate::error::Fault;

pub(super) const WORD: usize = size_of::<usize>();
const NODE: usize = size_of::<TreeNode>();

/// All of an abstract node but its children.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    /// An offset into the names given to [`Store::open`].
    pub(crate) name: u32,
    pub(crate) code: i32,
    pub(crate) range: Option<Bytes>,
}

impl Label {
    /// How many slots behind the node come before its children.
    #[inline(always)]
    fn gap(&self) -> usize {
        self.range.is_some().into()
    }
}

impl Store {
    #[inline(always)]
    pub(crate) fn nil(&self) -> Node {
        Node::from_bits(self.nil.get())
    }

    pub(super) fn make_nil(&self) -> Result<(), Fault> {
        self.count.set(usize::MAX);
        let nil = self.make(NodeType::Nil, -1, 0, |_| Val { nil: Nil { dummy: 0 } })?;
        self.nil.set(nil.to_bits());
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

    #[inline]
    pub(crate) fn leaf(&self, leaf: Leaf) -> Result<Node, Fault> {
        self.make(NodeType::Term, leaf.aux(), 0, |_| leaf.val()).map(|node| node.with_range(leaf.range, true))
    }

    #[inline]
    pub(crate) fn branch(&self, label: Label, children: &[Node]) -> Result<Node, Fault> {
        let made = self.make(NodeType::Anode, label.code, label.gap() + children.len() + 1, |slots| {
            // SAFETY: `make` gives as many slots as asked for.
            unsafe {
                let slots = slots.add(label.gap());
                children.iter().enumerate().for_each(|(at, child)| slots.add(at).write(child.as_ptr()));
                slots.add(children.len()).write(ptr::null_mut());
                self.anode(label, children.len() as u32, slots)
            }
        });
        made.map(|node| node.with_range(label.range, false))
    }

    /// Makes an ALT node, or, with a context, an OPT node.
    pub(crate) fn choice(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        let (kind, val) = choice(sides, context);
        self.make(kind, -1, 0, |_| val)
    }

    /// Makes such a node outside any parse, as a tree of its own.
    pub(crate) fn lone_choice(&self, sides: [Node; 2], context: Option<usize>) -> Result<Node, Fault> {
        let (kind, val) = choice(sides, context);
        // SAFETY: the block has the size of a node, and an allocator aligns its blocks.
        self.lone(NODE, |place| unsafe { self.write(place, kind, -1, val) })
    }

    /// Makes a node with room for `slots` pointers behind it.
    #[inline(always)]
    fn make(
        &self,
        kind: NodeType,
        aux: i32,
        slots: usize,
        val: impl FnOnce(*mut *mut TreeNode) -> Val,
    ) -> Result<Node, Fault> {
        let reused = self.tentative.borrow_mut().reuse(slots);
        let place = match reused {
            Some(node) => node.as_ptr().cast(),
            None => self.take(NODE + slots * WORD)?,
        };
        // SAFETY: `place` has room for a node and the slots, whether it is new or was a node with as many.
        let node = unsafe { self.write(place, kind, aux, val(place.add(NODE).cast())) };
        self.tentative.borrow_mut().note(node, slots)?;
        Ok(node)
    }

    #[inline(always)]
    fn anode(&self, label: Label, count: u32, children: *mut *mut TreeNode) -> Val {
        let name = self.names.get().wrapping_add(label.name as usize).cast();
        Val { anode: Anode { children_num: count as c_int, name, children } }
    }

    /// Writes a node with the next number.
    ///
    /// # Safety
    /// `place` must be aligned room for a node.
    #[inline(always)]
    unsafe fn write(&self, place: *mut u8, r#type: NodeType, aux: i32, val: Val) -> Node {
        let (node, num) = (place.cast::<TreeNode>(), self.count.get().wrapping_add(1));
        self.count.set(num);
        // SAFETY: by the caller's promise.
        unsafe { node.write(TreeNode { r#type, aux, num, val }) };
        Node::from_bits(node.expose_provenance())
    }
}

/// For the inner loop.
impl Store {
    /// The room that a node with `count` children can need, if all of them are new leaves. It covers `spare` slots.
    pub(crate) const fn room_for(count: usize, spare: usize) -> usize {
        NODE + count * (NODE + WORD) + (spare + 2) * WORD
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.end.get().addr() - self.next.get().addr() >= bytes
    }

    /// # Safety
    /// There must be room for a node.
    #[inline(always)]
    pub(crate) unsafe fn quick_leaf(&self, leaf: Leaf) -> Node {
        let place = self.next.replace(self.next.get().wrapping_add(NODE));
        // SAFETY: the caller made sure of the room.
        unsafe { self.write(place, NodeType::Term, leaf.aux(), leaf.val()) }.with_range(leaf.range, true)
    }

    /// Makes an abstract node. `fill` writes its `count` children, and may make leaves for them. Until it does so, it
    /// may also write to spare slots behind the children.
    ///
    /// # Safety
    /// There must be `room_for` the children and the spare slots.
    #[inline(always)]
    pub(crate) unsafe fn quick_branch(&self, label: Label, count: u32, fill: impl FnOnce(*mut usize)) -> Node {
        let place = self.next.get();
        // SAFETY: the caller made sure of the room, and a node's bits have the layout of a pointer.
        unsafe {
            let slots = place.add(NODE).cast::<usize>().add(label.gap());
            self.next.set(slots.add(count as usize + 1).cast());
            fill(slots);
            slots.add(count as usize).write(0);
            self.write(place, NodeType::Anode, label.code, self.anode(label, count, slots.cast()))
                .with_range(label.range, false)
        }
    }
}

fn choice(sides: [Node; 2], context: Option<usize>) -> (NodeType, Val) {
    let [first, second] = sides.map(Node::as_ptr);
    match context {
        None => (NodeType::Alt, Val { alt: Alt { first, second } }),
        Some(context_num) => (NodeType::Opt, Val { opt: Opt { context_num, first, second } }),
    }
}

/// A nil node that is in no tree, for a value that nobody will see. It must not be written to.
pub(crate) fn stand_in() -> Node {
    static NIL: [usize; NODE / WORD] = [0; NODE / WORD];
    Node::from_bits(NIL.as_ptr().expose_provenance())
}
