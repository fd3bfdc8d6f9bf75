//! The bytes of text that a node covers.
//!
//! The classic layout has no room for them, so in a tree from text every node has its range right behind it. A program
//! that copies a node copies only the struct. So that the copy keeps the range, the struct leads to its *origin*, the
//! place where it was made: a leaf has that address in the last word of its data, which it does not use, and an abstract
//! node in the word before its children. The address is made odd, which tells it from a pointer that a program put there.

use super::directory::Directory;
use super::layout::TreeNode;
use super::node::{Bytes, Node, Shape, head_size};

/// What stands behind a node that has no range: nil, or the copy of a node that a program made.
const NO_RANGE: Bytes = [u32::MAX, 0];

/// What is known about the nodes of a tree, and so how their ranges are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ranges {
    may_exist: bool,
    /// Private, since with it ranges are read unchecked.
    are_behind: bool,
}

impl Ranges {
    /// The tree did not come from text.
    pub(crate) const ABSENT: Ranges = Ranges { may_exist: false, are_behind: false };
    /// It did, and every node is as the library made it.
    pub(super) const BEHIND: Ranges = Ranges { may_exist: true, are_behind: true };
    /// A C program has had it, so any node may be that program's.
    pub(crate) const UNKNOWN: Ranges = Ranges { may_exist: true, are_behind: false };

    /// # Safety
    /// The result may only be used on nodes of a tree from text that no C program has had.
    #[cfg(feature = "lexer")]
    pub(crate) unsafe fn behind() -> Ranges {
        Ranges::BEHIND
    }

    /// The bytes that a node covers, if it came from text and is not nil. A choice covers what its readings do.
    pub(crate) fn of(self, mut node: Node) -> Option<Bytes> {
        // Choices nest on their first side, so the second is the quick way down.
        while node.is_choice() {
            node = node.children().rev().find(|side| side.shape() != Shape::Nil)?;
        }
        self.extent(node)
    }

    /// The same, except that the extent of a choice takes in both its sides.
    #[inline]
    pub(crate) fn extent(self, node: Node) -> Option<Bytes> {
        // SAFETY: an origin was made with a range behind it.
        let range = unsafe { self.origin(node)?.range_place().read() };
        (range != NO_RANGE).then_some(range)
    }

    /// The node behind which the range of `node` stands.
    #[inline]
    pub(super) fn origin(self, node: Node) -> Option<Node> {
        match self {
            Ranges::ABSENT => None,
            _ if node.is_nil() => None,
            Ranges::BEHIND => Some(node),
            _ => Directory::with(|directory| look_up_origin(directory, node)),
        }
    }
}

fn look_up_origin(directory: &Directory, node: Node) -> Option<Node> {
    let link = match (node.shape(), node.array()) {
        (Shape::Term(leaf), _) if leaf.attr != 0 || leaf.inserted => node.last_word(),
        (_, Some(array)) => array.as_ptr().cast::<usize>().wrapping_sub(1),
        _ => std::ptr::null_mut(),
    };
    // An orphan may be the program's again, so there a node must first look like one of ours.
    let may_read = directory.is_ranged(link.addr())
        && (directory.is_held(link.addr()) || directory.is_ranged(node.to_bits()) && looks_ours(node));
    // SAFETY: the word lies in a block of a tree from text, where it is written for every such node.
    let linked = may_read.then(|| unsafe { link.read() }).filter(|link| link & 1 == 1).map(|link| link - 1);
    // A node that leads to no origin, because a program has changed its type or its array, is its own if it is ours.
    let own = Some(node).filter(|node| directory.is_ranged(node.to_bits()) && directory.is_held(node.to_bits()));
    // SAFETY: we write such a link only with the address of a node. Only its range is read unless its block is held.
    let linked = linked.filter(|&place| directory.is_ranged(place)).map(|place| unsafe { Node::from_bits(place) });
    linked.filter(|&origin| !is_other_leaf(node, origin, directory)).or(own)
}

/// Whether `origin` is plainly not where a leaf came from. A leaf that a program made and assigned over one of our nodes
/// brings whatever its last word held, which may be left over from a copy.
fn is_other_leaf(node: Node, origin: Node, directory: &Directory) -> bool {
    if !matches!(node.shape(), Shape::Term(_)) || node == origin {
        return false;
    }
    // Only memory that is held is sure to be there.
    !directory.is_held(origin.to_bits())
        || match (node.shape(), origin.shape()) {
            (Shape::Term(ours), Shape::Term(theirs)) => {
                // SAFETY: the origin lies in a block of a tree from text, where the word is written for every node.
                let is_in_place = unsafe { origin.last_word().read() } == origin.as_origin();
                is_in_place && ours.attr != theirs.attr && node.number() != origin.number()
            }
            _ => false,
        }
}

/// Whether a node's children, if it has any, are where we put them: right behind it, unless it is a list.
fn looks_ours(node: Node) -> bool {
    node.array()
        .is_none_or(|array| array.addr().get() == node.to_bits() + head_size(true) || node.name() == Some(c"list"))
}

impl Node {
    pub(super) fn range_place(self) -> *mut Bytes {
        self.as_ptr().wrapping_add(1).cast()
    }

    pub(super) fn last_word(self) -> *mut usize {
        self.as_ptr().wrapping_byte_add(size_of::<TreeNode>()).cast::<usize>().wrapping_sub(1)
    }

    /// The word by which a copy of this node finds it.
    pub(super) fn as_origin(self) -> usize {
        self.to_bits() | 1
    }

    /// # Safety
    /// The node must be in the open tree, and that must be from text.
    #[inline(always)]
    pub(super) unsafe fn set_range(self, range: Option<Bytes>) {
        // SAFETY: by the caller's promise, the node was made with room for a range.
        unsafe { self.range_place().write(range.unwrap_or(NO_RANGE)) }
    }
}
