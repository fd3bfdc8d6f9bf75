//! A *shape*: the top parts of a few stacks, without their values. Shapes are the recogniser's states and its frames.
//!
//! The cells form a tree, since stacks share what lies under a fork. The lowest stand on *ports*: port `i` is the top of
//! stack `i` of the frame below. Stacks on different ports are taken to have different states, which
//! [`Shape::may_cut`] makes sure of.

use crate::parser::stack::Word;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;

/// The most stacks in a shape. Their places, and their origins, fit in one number.
pub(super) const MOST_STACKS: usize = 8;
/// The most cells in a shape that is packed.
const MOST_CELLS: usize = threshold(64, 12);

/// A port, or from `FIRST_CELL` on a cell.
pub(super) type Place = u16;
const FIRST_CELL: Place = MOST_STACKS as Place;

/// Stands for a value. It is `NIL`, or the place of a cell that has had this node or token. A merge needs to know which
/// cells of two stacks differ, and nothing more.
pub(super) type Name = Place;
pub(super) const NIL: Name = 0;

/// A cell of a shape.
#[derive(Clone, Copy, Default)]
pub(super) struct Outline {
    pub(super) word: Word,
    pub(super) parent: Place,
    pub(super) value: Name,
    /// As in a link.
    pub(super) score: i8,
    /// What `pack` has made of this cell's place, and of the name that it gave; or 0.
    packed_place: Place,
    packed_name: Name,
}

/// A shape that is being worked on. Cells are only ever added, so a place stands for one stack for good.
#[derive(Default)]
pub(super) struct Shape {
    /// By place, so the first few are unused.
    cells: Vec<Outline>,
    pub(super) tops: Vec<Place>,
    /// What `pack` gives: a header, the places of the tops as bytes, and then one number for each cell.
    packed: Vec<u64>,
    chain: Vec<Place>,
}

impl Shape {
    /// The packed shape without cells: one stack, all of which is below.
    pub(super) const EMPTY: [u64; 2] = [0, 1];

    pub(super) fn len(&self) -> usize {
        self.cells.len() - usize::from(FIRST_CELL)
    }

    /// The cell at a place, or `None` for a port.
    #[inline(always)]
    pub(super) fn get(&self, place: Place) -> Option<&Outline> {
        (place >= FIRST_CELL).then(|| &self.cells[usize::from(place)])
    }

    /// Adds a cell. With no `value`, it has a new one.
    #[inline(always)]
    pub(super) fn push(&mut self, parent: Place, word: Word, value: Option<Name>) -> Result<Place, NoMemory> {
        let place = self.cells.len() as Place;
        self.cells.try_push(Outline { word, parent, value: value.unwrap_or(place), ..Outline::default() })?;
        Ok(place)
    }

    pub(super) fn set_score(&mut self, place: Place, score: i8) {
        self.cells[usize::from(place)].score = score;
    }

    /// The words on top of the stacks of a packed shape, which must all be in it.
    pub(super) fn tops_of(packed: &[u64]) -> impl Iterator<Item = Word> {
        let tops = packed[1].to_le_bytes().into_iter().map_while(|top| top.checked_sub(1));
        tops.map(|top| Word(packed[2 + usize::from(top) - usize::from(FIRST_CELL)] as u32))
    }

    /// Makes this the shape that was packed, and returns its header.
    pub(super) fn unpack(&mut self, packed: &[u64]) -> Result<u64, NoMemory> {
        self.cells.try_resize(FIRST_CELL.into(), Outline::default())?;
        self.tops.clear();
        self.tops.try_extend(packed[1].to_le_bytes().iter().map_while(|top| top.checked_sub(1)).map(Place::from))?;
        self.append(packed, 0)?;
        Ok(packed[0])
    }

    fn append(&mut self, packed: &[u64], offset: Place) -> Result<(), NoMemory> {
        self.cells.try_reserve(packed.len())?;
        self.cells.extend(packed[2..].iter().map(|&bits| Outline {
            word: Word(bits as u32),
            parent: moved(((bits >> 32) as u8).into(), offset),
            score: (bits >> 40) as i8,
            value: moved((bits >> 48) as Name, offset),
            ..Outline::default()
        }));
        Ok(())
    }

    /// Adds the cells of the frame that this shape stands on.
    pub(super) fn add_frame(&mut self, frame: &[u64]) -> Result<(), NoMemory> {
        let offset = self.len() as Place;
        self.connect(|port| moved(Place::from(frame[1].to_le_bytes()[usize::from(port)] - 1), offset));
        self.append(frame, offset)
    }

    /// Adds the cell of the array that this shape stands on.
    pub(super) fn add_cell(&mut self, word: Word, is_nil: bool) -> Result<(), NoMemory> {
        let place = self.cells.len() as Place;
        self.connect(|_| place);
        // The attribute of a raw token can be anything.
        self.push(0, word, (is_nil && !word.has(Word::RAW)).then_some(NIL)).map(drop)
    }

    /// Puts a cell in the place of each port that is in use.
    fn connect(&mut self, cell_for: impl Fn(Place) -> Place) {
        let parents = self.cells[FIRST_CELL.into()..].iter_mut().map(|cell| &mut cell.parent);
        for place in parents.chain(&mut self.tops).filter(|place| **place < FIRST_CELL) {
            *place = cell_for(*place);
        }
    }

    /// The cells of one stack, from `top` down.
    pub(super) fn stack(&self, top: Place) -> impl Iterator<Item = &Outline> + Clone {
        std::iter::successors(self.get(top), |cell| self.get(cell.parent))
    }

    /// Whether two stacks have the same states, all the way down.
    pub(super) fn same_states(&self, mut ours: Place, mut theirs: Place) -> bool {
        while ours != theirs {
            let (Some(our), Some(their)) = (self.get(ours), self.get(theirs)) else { return false };
            if our.word.identity() != their.word.identity() {
                return false;
            }
            ours = our.parent;
            theirs = their.parent;
        }
        true
    }

    /// Whether what lies under the tops can become a frame. It can if no stack's part is the beginning of another's, for
    /// then no two stacks can come to have the same states before they reach into the frame again.
    pub(super) fn may_cut(&self) -> bool {
        let under = |&top: &Place| self.cells[usize::from(top)].parent;
        let begins = |short: Place, long: Place| self.stack(long).any(|cell| self.same_states(short, cell.parent));
        let parts = || self.tops.iter().map(under);
        !parts().any(|short| parts().any(|long| begins(short, long)))
    }

    /// Packs what lies under the tops as a frame, and leaves the tops standing on its ports.
    pub(super) fn cut(&mut self) -> Result<Option<&[u64]>, NoMemory> {
        let mut parts = [0; MOST_STACKS];
        for (port, &top) in self.tops.iter().enumerate() {
            parts[port] = std::mem::replace(&mut self.cells[usize::from(top)].parent, port as Place);
        }
        self.pack_stacks(0, &parts[..self.tops.len()])
    }

    /// Packs the cells that the tops reach, or returns `None` if they are too many.
    pub(super) fn pack(&mut self, header: u64) -> Result<Option<&[u64]>, NoMemory> {
        let mut tops = [0; MOST_STACKS];
        tops[..self.tops.len()].copy_from_slice(&self.tops);
        self.pack_stacks(header, &tops[..self.tops.len()])
    }

    /// Cells and names are numbered as they are met, stack by stack from the bottom, so that equal shapes pack equally.
    /// No cell may be packed twice.
    fn pack_stacks(&mut self, header: u64, tops: &[Place]) -> Result<Option<&[u64]>, NoMemory> {
        self.packed.clear();
        self.packed.try_extend([header, 0])?;
        for (index, &top) in tops.iter().enumerate() {
            let mut under = top;
            self.chain.clear();
            while let Some(&Outline { parent, packed_place: 0, .. }) = self.get(under) {
                self.chain.try_push(under)?;
                under = parent;
            }
            if self.packed.len() - 2 + self.chain.len() > MOST_CELLS {
                return Ok(None);
            }
            let mut parent = self.get(under).map_or(under, |cell| cell.packed_place);
            for &at in self.chain.iter().rev() {
                let place = FIRST_CELL + self.packed.len() as Place - 2;
                let Outline { word, value, score, .. } = self.cells[usize::from(at)];
                let name = &mut self.cells[usize::from(value)].packed_name;
                if *name == 0 && value != NIL {
                    *name = place;
                }
                let high = u64::from(parent) | u64::from(score as u8) << 8 | u64::from(*name) << 16;
                self.packed.try_push(u64::from(word.0) | high << 32)?;
                self.cells[usize::from(at)].packed_place = place;
                parent = place;
            }
            self.packed[1] |= u64::from(parent + 1) << (8 * index);
        }
        Ok(Some(&self.packed))
    }
}

/// A place or a name of a frame, once its cells have been added after `offset` others. Ports and nil stay as they are.
fn moved(place: Place, offset: Place) -> Place {
    if place < FIRST_CELL { place } else { place + offset }
}
