//! Small tools that know nothing of grammars: growth that can fail, byte text, bit sets, a cached map and graph order.

pub(crate) mod addresses;
pub(crate) mod bits;
pub(crate) mod digraph;
pub(crate) mod escape;
pub(crate) mod labels;
pub(crate) mod lines;
pub(crate) mod memo;
pub(crate) mod memory;
pub(crate) mod names;
pub(crate) mod render;
pub(crate) mod stress;
pub(crate) mod text;

/// Declares a type that numbers one kind of thing from 0.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            #[inline(always)]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// A run of items in a vector that many runs share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run {
    from: u32,
    to: u32,
}

impl Run {
    /// The items of `pool` from index `from` to its end.
    pub(crate) fn since<T>(from: usize, pool: &[T]) -> Self {
        Run { from: from as u32, to: pool.len() as u32 }
    }

    #[inline(always)]
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.from as usize..self.to as usize
    }

    #[inline(always)]
    pub(crate) fn of<T>(self, pool: &[T]) -> &[T] {
        &pool[self.range()]
    }
}
