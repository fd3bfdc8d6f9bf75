//! Many small sets of numbers, as rows of one bit matrix.

use super::memory::{Grow, NoMemory, filled};

#[derive(Clone, Debug, Default)]
pub(crate) struct BitRows {
    words: Vec<u64>,
    /// Words in each row.
    width: usize,
}

impl BitRows {
    pub(crate) fn new(rows: usize, columns: usize) -> Result<Self, NoMemory> {
        let width = columns.div_ceil(64);
        Ok(BitRows { words: filled(rows.checked_mul(width).ok_or(NoMemory)?, 0)?, width })
    }

    pub(crate) fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }

    pub(crate) fn has(&self, row: usize, column: usize) -> bool {
        self.words[row * self.width + column / 64] >> (column % 64) & 1 != 0
    }

    pub(crate) fn insert(&mut self, row: usize, column: usize) {
        self.words[row * self.width + column / 64] |= 1 << (column % 64);
    }

    /// Adds a row of a matrix with as many columns.
    pub(crate) fn add(&mut self, row: usize, other: &[u64]) {
        self.row_mut(row).iter_mut().zip(other).for_each(|(word, more)| *word |= more);
    }

    /// Puts the rows of a matrix with as many columns after these.
    pub(crate) fn append(&mut self, other: &BitRows) -> Result<(), NoMemory> {
        self.words.try_extend(other.words.iter().copied())
    }

    /// Adds row `from` to row `into`.
    pub(crate) fn add_row(&mut self, into: usize, from: usize) {
        for word in 0..self.width {
            self.words[into * self.width + word] |= self.words[from * self.width + word];
        }
    }

    /// The members of a row, ascending. Written with `flat_map`, this compiles to code that Valgrind takes for a use of
    /// uninitialised memory.
    pub(crate) fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        let words = self.row(row);
        let mut words_read = 0;
        let mut rest: u64 = 0;
        std::iter::from_fn(move || {
            while rest == 0 {
                rest = *words.get(words_read)?;
                words_read += 1;
            }
            let bit = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            Some((words_read - 1) * 64 + bit)
        })
    }
}
