//! The box that makes a typed tree safe at any depth.

use std::cell::Cell;
use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use crate::api::Token;

/// `Debug` shows boxes to this depth.
const DEEPEST_SHOWN: usize = 100;

/// In a typed tree, holds the node of a rule that can contain itself, or is large, and derefs to it. Dropping it does not
/// recurse, and `Debug` writes `..` for what lies more than 100 boxes deep.
pub struct Boxed<N: Split>(
    /// The compiler checks drops by recursion, and would reach its limit on a long chain of rules. It stops at this wrapper.
    ManuallyDrop<Option<Box<N>>>,
);

/// A part of a typed tree.
pub trait Split {
    /// Moves the outermost boxes in it to `boxes`. It must then only be dropped.
    fn split<'s>(&mut self, boxes: &mut Vec<Box<dyn Split + 's>>)
    where
        Self: 's;
}

const IS_FULL: &str = "a box is emptied only to be dropped";

impl<N: Split> Boxed<N> {
    /// Puts a node in a box.
    pub fn new(node: N) -> Self {
        Boxed(ManuallyDrop::new(Some(Box::new(node))))
    }

    /// Takes the node out.
    pub fn into_inner(mut self) -> N {
        *self.0.take().expect(IS_FULL)
    }
}

impl<N: Split> Deref for Boxed<N> {
    type Target = N;

    fn deref(&self) -> &N {
        self.0.as_deref().expect(IS_FULL)
    }
}

impl<N: Split> DerefMut for Boxed<N> {
    fn deref_mut(&mut self) -> &mut N {
        self.0.as_deref_mut().expect(IS_FULL)
    }
}

impl<N: Split> Drop for Boxed<N> {
    #[inline]
    fn drop(&mut self) {
        let Some(mut node) = self.0.take() else { return };
        let mut boxes = Vec::new();
        node.split(&mut boxes);
        while let Some(mut node) = boxes.pop() {
            node.split(&mut boxes);
        }
    }
}

impl<N: Split + fmt::Debug> fmt::Debug for Boxed<N> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
        /// Puts the depth back, even if an attribute's `Debug` panics.
        struct Outer(usize);
        impl Drop for Outer {
            fn drop(&mut self) {
                DEPTH.set(self.0);
            }
        }
        let outer = Outer(DEPTH.replace(DEPTH.get() + 1));
        if outer.0 < DEEPEST_SHOWN { N::fmt(self, out) } else { out.write_str("..") }
    }
}

impl<N: Split> Split for Boxed<N> {
    fn split<'s>(&mut self, boxes: &mut Vec<Box<dyn Split + 's>>)
    where
        Self: 's,
    {
        if let Some(node) = self.0.take() {
            boxes.push(node);
        }
    }
}

impl<N: Split> Split for Option<N> {
    fn split<'s>(&mut self, boxes: &mut Vec<Box<dyn Split + 's>>)
    where
        Self: 's,
    {
        self.iter_mut().for_each(|node| node.split(boxes));
    }
}

impl<N: Split> Split for Vec<N> {
    fn split<'s>(&mut self, boxes: &mut Vec<Box<dyn Split + 's>>)
    where
        Self: 's,
    {
        self.iter_mut().for_each(|node| node.split(boxes));
    }
}

impl<A> Split for Token<'_, A> {
    fn split<'s>(&mut self, _: &mut Vec<Box<dyn Split + 's>>)
    where
        Self: 's,
    {
    }
}

impl Split for () {
    fn split<'s>(&mut self, _: &mut Vec<Box<dyn Split + 's>>)
    where
        Self: 's,
    {
    }
}
