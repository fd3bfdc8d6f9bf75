//! A shape: the tops of a few stacks, as a tree of cells with names for values, and its packed form.
//!
//! Packed, it is a count of cells, a count of borrowed cells, a word for each cell and a word for each top. Cells and
//! values are numbered in a fixed order, so that equal shapes pack equally.

use super::super::cell::Word;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;

/// A cell's number and its value's take six bits each, with one number to spare.
const MOST_CELLS: usize = 63;
const FIELD: u32 = 63;

/// Stands for the highest cell of the array that is not part of the shape.
pub(super) const BELOW: u16 = u16::MAX;
pub(super) const NIL: u16 = 0;

#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub(super) state: State,
    pub(super) parent: u16,
    /// Equal for the same node or the same token.
    pub(super) value: u16,
    pub(super) raw: bool,
    /// Whether this is a cell of the array, as it is there.
    pub(super) borrowed: bool,
}

#[derive(Default)]
pub(super) struct Shape {
    pub(super) cells: Vec<Outline>,
    pub(super) tops: Vec<u16>,
    /// The last name given to a value.
    pub(super) values: u16,
    pub(super) packed: Vec<u32>,
    /// Scratch space for packing: each cell's number and its count of stacks, each value's number, and one stack.
    numbers: Vec<(u16, u16)>,
    value_numbers: Vec<u32>,
    chain: Vec<u16>,
}

impl Shape {
    /// One stack, all of it in the array.
    pub(super) fn start(&mut self) -> Result<(), NoMemory> {
        self.unpack(&[0, 0, BELOW.into()])
    }

    pub(super) fn unpack(&mut self, packed: &[u32]) -> Result<(), NoMemory> {
        let (cells, tops) = packed[2..].split_at(packed[0] as usize);
        self.cells.clear();
        self.tops.clear();
        self.values = FIELD as u16;
        self.tops.try_extend(tops.iter().map(|&top| top as u16))?;
        self.cells.try_extend(cells.iter().zip(0..).map(|(&word, number)| Outline {
            state: Word(word).state(),
            raw: Word(word).has(Word::RAW),
            value: (word >> 20 & FIELD) as u16,
            parent: ((word >> 26) as u16).wrapping_sub(1),
            borrowed: number < packed[1],
        }))
    }

    /// Packs the cells that the tops reach, except borrowed ones that all the stacks share, which go back to being
    /// the array's. Returns how many those are, or `None` if the shape is too large.
    pub(super) fn pack(&mut self) -> Result<Option<u16>, NoMemory> {
        self.numbers.clear();
        self.numbers.try_resize(self.cells.len(), (BELOW, 0))?;
        self.value_numbers.clear();
        self.value_numbers.try_resize(usize::from(self.values) + 1, 0)?;
        for &top in &self.tops {
            ancestors(&self.cells, top).for_each(|cell| self.numbers[cell].1 += 1);
        }
        let all = self.tops.len() as u16;
        let is_released = |cell: &Outline, users: u16| cell.borrowed && users == all;
        let released = self.cells.iter().zip(&self.numbers).filter(|(cell, entry)| is_released(cell, entry.1)).count();

        self.packed.clear();
        self.packed.try_extend([0, 0])?;
        let mut values = 0;
        // The borrowed cells form one chain at the bottom, and are numbered first.
        for (borrowed_only, &top) in
            [true, false].into_iter().flat_map(|pass| self.tops.iter().map(move |top| (pass, top)))
        {
            self.chain.clear();
            self.chain.try_extend(ancestors(&self.cells, top).map(|cell| cell as u16))?;
            for at in self.chain.iter().rev().map(|&cell| usize::from(cell)) {
                let (cell, (number, users)) = (self.cells[at], self.numbers[at]);
                if number != BELOW || is_released(&cell, users) || (borrowed_only && !cell.borrowed) {
                    continue;
                }
                if self.packed[0] as usize == MOST_CELLS {
                    return Ok(None);
                }
                let value = &mut self.value_numbers[usize::from(cell.value)];
                if *value == 0 && cell.value != NIL {
                    values += 1;
                    *value = values;
                }
                let parent =
                    self.numbers.get(usize::from(cell.parent)).map_or(BELOW, |parent| parent.0).wrapping_add(1);
                let raw = if cell.raw { Word::RAW } else { 0 };
                self.packed.try_push(cell.state.0 | raw | *value << 20 | u32::from(parent) << 26)?;
                self.numbers[at].0 = self.packed[0] as u16;
                self.packed[0] += 1;
                self.packed[1] += u32::from(cell.borrowed);
            }
        }
        self.packed.try_extend(self.tops.iter().map(|&top| self.numbers[usize::from(top)].0.into()))?;
        Ok(Some(released as u16))
    }
}

/// The cells of one stack, from `top` down.
pub(super) fn ancestors(cells: &[Outline], top: u16) -> impl Iterator<Item = usize> {
    let real = |cell: u16| (cell != BELOW).then_some(usize::from(cell));
    std::iter::successors(real(top), move |&cell| real(cells[cell].parent))
}
