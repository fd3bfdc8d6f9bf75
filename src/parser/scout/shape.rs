//! A shape: the tops of a few stacks, as a tree of cells with names for values, and its packed form.
//!
//! A shape stands on the array, or on a *layer*: a shape that was frozen, and whose tops are its *ports*.
//!
//! Packed, it is a count of cells, a count of borrowed cells, a word for each cell and a word for each top. Cells and
//! values are numbered in a fixed order, so that equal shapes pack equally.

use super::super::cell::Word;
use super::super::merge::FEW_STACKS;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;

/// What a cell stands on: `ARRAY`, then one number for each port, then the cells of the shape.
pub(super) type Place = u16;
pub(super) const ARRAY: Place = 0;
pub(super) const FIRST_PORT: Place = 1;
pub(super) const FIRST_CELL: Place = FIRST_PORT + FEW_STACKS as Place;

/// A place and a value take six bits each when packed.
const FIELD: u32 = 63;

pub(super) const NIL: u16 = 0;

#[derive(Clone, Copy, Default)]
pub(super) struct Outline {
    pub(super) state: State,
    pub(super) parent: Place,
    /// Equal for the same node or the same token.
    pub(super) value: u16,
    pub(super) raw: bool,
    /// Whether this is a cell of the array, as it is there.
    pub(super) borrowed: bool,
}

#[derive(Default)]
pub(super) struct Shape {
    /// Indexed by place, so the first few are unused.
    pub(super) cells: Vec<Outline>,
    pub(super) tops: Vec<Place>,
    /// The last name given to a value.
    pub(super) values: u16,
    pub(super) packed: Vec<u32>,
    /// Scratch space for packing: each cell's new place and its count of stacks, each value's number, and one stack.
    places: Vec<(Option<Place>, usize)>,
    value_numbers: Vec<u32>,
    chain: Vec<Place>,
}

impl Shape {
    /// No cells, and one stack, which stands on `place`.
    pub(super) fn reset(&mut self, place: Place) -> Result<(), NoMemory> {
        self.cells.try_resize(FIRST_CELL.into(), Outline::default())?;
        self.values = NIL;
        self.tops.clear();
        self.tops.try_push(place)
    }

    pub(super) fn unpack(&mut self, packed: &[u32]) -> Result<(), NoMemory> {
        self.reset(ARRAY)?;
        self.tops.clear();
        self.tops.try_extend(packed[2 + packed[0] as usize..].iter().map(|&top| top as Place))?;
        self.thaw(packed, ARRAY).map(drop)
    }

    /// Adds the cells of the layer that this shape stands on, and returns the place that `port` has become.
    pub(super) fn thaw(&mut self, layer: &[u32], port: Place) -> Result<Place, NoMemory> {
        let (cells, ports) = layer[2..].split_at(layer[0] as usize);
        let (offset, values) = (self.cells.len() as Place - FIRST_CELL, self.values);
        let moved = |place: Place| if place < FIRST_CELL { place } else { place + offset };
        let opened = |place: Place| match place {
            FIRST_PORT..FIRST_CELL => moved(ports[usize::from(place - FIRST_PORT)] as Place),
            _ => place,
        };
        self.cells.iter_mut().for_each(|cell| cell.parent = opened(cell.parent));
        self.values += cells.len() as u16;
        self.cells.try_extend(cells.iter().zip(0..).map(|(&word, number)| Outline {
            state: Word(word).state(),
            raw: Word(word).has(Word::RAW),
            value: Some((word >> 20 & FIELD) as u16).filter(|&value| value != NIL).map_or(NIL, |value| value + values),
            parent: moved((word >> 26) as Place),
            borrowed: number < layer[1],
        }))?;
        Ok(opened(port))
    }

    /// The cells of one stack, from `top` down.
    pub(super) fn stack(&self, top: Place) -> impl Iterator<Item = Outline> + Clone {
        places(&self.cells, top).map(|place| self.cells[usize::from(place)])
    }

    /// Whether two stacks have the same states, all the way down.
    pub(super) fn same_states(&self, mut ours: Place, mut theirs: Place) -> bool {
        while ours != theirs {
            let (our, their) = (&self.cells[usize::from(ours)], &self.cells[usize::from(theirs)]);
            if ours.min(theirs) < FIRST_CELL || our.state != their.state {
                return false;
            }
            (ours, theirs) = (our.parent, their.parent);
        }
        true
    }

    /// Whether the stacks are in lockstep: all in one state, and none a beginning of another. They then do the same
    /// things, and cannot merge with each other, for as long as their top cells stay.
    pub(super) fn in_lockstep(&self) -> bool {
        let state = |top: Place| self.cells[usize::from(top)].state;
        let begins =
            |short: Place, long: Place| places(&self.cells, long).skip(1).any(|inner| self.same_states(short, inner));
        self.tops.iter().all(|&top| state(top) == state(self.tops[0]))
            && !self.tops.iter().any(|&short| self.tops.iter().any(|&long| begins(short, long)))
    }

    /// Packs the cells that the tops reach, except borrowed ones that all the stacks share, which go back to being
    /// the array's. Returns how many those are, or `None` if the shape is too large.
    pub(super) fn pack(&mut self) -> Result<Option<u16>, NoMemory> {
        self.places.clear();
        self.places
            .try_extend((0..self.cells.len() as Place).map(|place| ((place < FIRST_CELL).then_some(place), 0)))?;
        self.value_numbers.clear();
        self.value_numbers.try_resize(usize::from(self.values) + 1, 0)?;
        let mut released = 0;
        for &top in &self.tops {
            for at in places(&self.cells, top).map(usize::from).filter(|&at| self.cells[at].borrowed) {
                self.places[at].1 += 1;
                if self.places[at].1 == self.tops.len() {
                    (self.places[at].0, released) = (Some(ARRAY), released + 1);
                }
            }
        }
        self.chain.clear();
        self.packed.clear();
        self.packed.try_extend([0, 0])?;
        let mut values = 0;
        // The borrowed cells form one chain at the bottom, and are numbered first.
        let borrowed = self
            .tops
            .iter()
            .filter_map(|&top| places(&self.cells, top).find(|&at| self.cells[usize::from(at)].borrowed));
        for top in borrowed.chain(self.tops.iter().copied()) {
            self.chain
                .try_extend(places(&self.cells, top).take_while(|&at| self.places[usize::from(at)].0.is_none()))?;
            while let Some(at) = self.chain.pop().map(usize::from) {
                let (cell, place) = (self.cells[at], self.packed[0] + u32::from(FIRST_CELL));
                if place > FIELD {
                    return Ok(None);
                }
                let value = &mut self.value_numbers[usize::from(cell.value)];
                if *value == 0 && cell.value != NIL {
                    values += 1;
                    *value = values;
                }
                let parent = self.places[usize::from(cell.parent)].0.unwrap_or(ARRAY);
                let raw = if cell.raw { Word::RAW } else { 0 };
                self.packed.try_push(cell.state.0 | raw | *value << 20 | u32::from(parent) << 26)?;
                self.places[at].0 = Some(place as Place);
                self.packed[0] += 1;
                self.packed[1] += u32::from(cell.borrowed);
            }
        }
        self.packed
            .try_extend(self.tops.iter().map(|&top| u32::from(self.places[usize::from(top)].0.unwrap_or(ARRAY))))?;
        Ok(Some(released))
    }
}

fn places(cells: &[Outline], top: Place) -> impl Iterator<Item = Place> + Clone {
    std::iter::successors(Some(top), |&place| Some(cells[usize::from(place)].parent))
        .take_while(|&place| place >= FIRST_CELL)
}
