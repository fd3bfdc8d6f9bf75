//! The array that holds the stack while there is only one, and the base of all the stacks while there are several.

use std::ops::{Deref, DerefMut};

use super::cell::{Cell, Word};
use crate::support::memory::{Grow, NoMemory};

const CELL: usize = size_of::<Cell>();

/// As a slice, it is the cells from the bottom, which has state 0, to the top.
pub(crate) struct Array {
    /// There is always room for a cell above the top.
    cells: Vec<Cell>,
    /// Where the top lies, in bytes. The builder turns this into a pointer and back for each token that is pushed.
    top: usize,
}

impl Array {
    pub(crate) fn new() -> Result<Self, NoMemory> {
        let mut array = Array { cells: Vec::new(), top: 0 };
        array.set_len(1)?;
        Ok(array)
    }

    /// Moves the top. Cells that come into the stack hold what they last held.
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) -> Result<(), NoMemory> {
        assert!(len > 0);
        if len >= self.cells.len() {
            // The vector doubles, but its pages are only touched as they are needed.
            self.cells.try_resize(len + (len + 16).min(4096), Cell::placeholder(Word::default()))?;
        }
        self.top = (len - 1) * CELL;
        Ok(())
    }

    /// The top, and the last cell that there is room for. They are good until the array is next used in another way.
    #[inline(always)]
    pub(crate) fn pointers(&mut self) -> (*mut Cell, *mut Cell) {
        let bottom = self.cells.as_mut_ptr();
        (bottom.wrapping_byte_add(self.top), bottom.wrapping_add(self.cells.len() - 1))
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn top(&self) -> &Cell {
        // SAFETY: `top` is always the offset of a cell. With actions, every token of a text comes here.
        unsafe { &*self.cells.as_ptr().byte_add(self.top) }
    }

    pub(crate) fn index_of(&self, cell: *mut Cell) -> usize {
        (cell.addr() - self.cells.as_ptr().addr()) / CELL
    }

    /// # Safety
    /// `top` must point to a cell of the array, but not the last.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn set_top(&mut self, top: *mut Cell) {
        debug_assert!(self.index_of(top) + 1 < self.cells.len());
        self.top = top.addr() - self.cells.as_ptr().addr();
    }
}

impl Deref for Array {
    type Target = [Cell];

    fn deref(&self) -> &[Cell] {
        &self.cells[..self.top / CELL + 1]
    }
}

impl DerefMut for Array {
    fn deref_mut(&mut self) -> &mut [Cell] {
        &mut self.cells[..self.top / CELL + 1]
    }
}
