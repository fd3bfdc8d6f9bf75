//! The bytes of text that a node covers, kept where the classic layout has room.
//!
//! Leaves and abstract nodes both begin their data with an `int` and then a pointer, so on a 64-bit machine four bytes
//! of padding lie between. Those say whether the node has a range. A leaf has it in the last word of its data, which it
//! does not use, and an abstract node in the word behind it.

use super::layout::TreeNode;
use super::node::{Bytes, Node, Shape};
use crate::support::memory::{Grow, NoMemory};

const HAS_PADDING: bool = size_of::<usize>() == 8;

#[cfg(feature = "lexer")]
const _: () = assert!(HAS_PADDING, "the lexer needs a 64-bit machine: build without the `lexer` feature");

impl Node {
    /// The padding, and the place of the range.
    #[inline(always)]
    fn places(self, is_leaf: bool) -> (*mut u32, *mut Bytes) {
        let node = self.as_ptr();
        let flag = node.wrapping_byte_add(std::mem::offset_of!(TreeNode, val) + size_of::<u32>());
        (flag.cast(), node.wrapping_add(1).cast::<Bytes>().wrapping_sub(is_leaf.into()))
    }

    /// Gives a leaf or an abstract node its range, or says that it has none. It must have been made with room for one.
    #[inline(always)]
    pub(super) fn with_range(self, range: Option<Bytes>, is_leaf: bool) -> Node {
        let (flag, place) = self.places(is_leaf);
        if HAS_PADDING {
            // SAFETY: both places belong to the node, and no field of it lies there.
            unsafe {
                flag.write(range.is_some().into());
                range.inspect(|&range| place.write(range));
            }
        }
        self
    }

    /// The range of a leaf or an abstract node that the library made.
    #[inline(always)]
    pub(crate) fn own_range(self, is_leaf: bool) -> Option<Bytes> {
        let (flag, place) = self.places(is_leaf);
        // SAFETY: `with_range` wrote the flag, and the range too if the flag is set.
        unsafe { (HAS_PADDING && flag.read() == 1).then(|| place.read()) }
    }

    /// The bytes that a node covers, if it came from text and is not nil. A choice covers what its readings do.
    pub(crate) fn range(self) -> Option<Bytes> {
        // Choices nest on their first side, so the second is the quick way down.
        let mut node = self;
        while node.is_choice() {
            node = node.children().rev().find(|side| side.shape() != Shape::Nil)?;
        }
        match node.shape() {
            Shape::Nil => None,
            shape => node.own_range(shape != Shape::Anode),
        }
    }

    /// Moves the empty nodes with which this one begins up to its start. Until now, they stood at the end of the token
    /// before. `todo` is scratch space.
    pub(crate) fn gather_empties(self, todo: &mut Vec<Node>) -> Result<(), NoMemory> {
        let Some([start, _]) = self.range() else { return Ok(()) };
        todo.clear();
        todo.try_extend(self.children())?;
        while let Some(node) = todo.pop() {
            if node.range().is_some_and(|[from, to]| from == to && from < start) {
                todo.try_extend(node.children())?;
                if !node.is_choice() {
                    node.with_range(Some([start; 2]), node.shape() != Shape::Anode);
                }
            }
        }
        Ok(())
    }
}
