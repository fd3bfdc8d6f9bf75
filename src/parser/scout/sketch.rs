//! Works out one move of the scout: takes a shape over a token just as `list` and `merge` take real stacks, in the
//! same order, but with names for values and a count for nodes.

use super::super::cell::{Cell, Word};
use super::super::host::Env;
use super::super::memo::Memo;
use super::super::merge::FEW_STACKS;
use super::super::steps::{Kind, Reduction, Step, Steps};
use super::shape::{ARRAY, FIRST_CELL, FIRST_PORT, NIL, Outline, Place, Shape};
use super::{Atlas, FIRST_SHAPE, IS_NIL, Move, Path, Play, Then, look};
use crate::grammar::{Rule, Terminal};
use crate::support::Run;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::{Child, How};

/// The most cells that one move may make or look at.
const MOST_WORK: usize = 400;
/// The bytes that the atlas needs for a shape besides its words.
const SHAPE_OVERHEAD: usize = 24;

/// Why a move cannot be worked out.
enum Halt {
    GiveUp,
    NoMemory,
}

impl From<NoMemory> for Halt {
    fn from(_: NoMemory) -> Self {
        Halt::NoMemory
    }
}

#[derive(Clone, Copy)]
struct Fork {
    top: Place,
    /// Its last reduction.
    history: Option<usize>,
    from: u8,
    ambiguity: u8,
}

/// A reduction, the one before it on the same stack, and the count of nodes before and after it.
struct Event {
    play: Play,
    previous: Option<usize>,
    nodes: (u32, u32),
}

#[derive(Default)]
pub(super) struct Sketch {
    shape: Shape,
    todo: Vec<(Fork, Step)>,
    shifted: Vec<Fork>,
    events: Vec<Event>,
    popped: Vec<Outline>,
    nodes: u32,
    shape_bytes: usize,
    /// What the move depends on, in the order in which it was seen, and how many cells and layers that is.
    pub(super) seen: Vec<(Then, u32)>,
    looks: usize,
    thaws: usize,
}

/// The token that a move is for, and what lies under the shape.
pub(super) struct Scene<'a> {
    pub(super) env: &'a Env<'a>,
    pub(super) steps: &'a mut Steps,
    pub(super) atlas: &'a mut Atlas,
    pub(super) terminal: Terminal,
    pub(super) cells: &'a [Cell],
    pub(super) layers: &'a [u32],
}

impl Sketch {
    /// The move from `shape`, or from the start if that is 0.
    pub(super) fn work_out(&mut self, shape: u32, scene: &mut Scene) -> Result<Move, NoMemory> {
        match shape.checked_sub(FIRST_SHAPE) {
            Some(number) => self.shape.unpack(scene.atlas.shapes.get(number as usize))?,
            None => self.shape.reset(ARRAY)?,
        }
        (self.nodes, self.looks, self.thaws) = (0, 0, 0);
        self.seen.clear();
        self.todo.clear();
        self.shifted.clear();
        self.events.clear();
        self.shape_bytes = 0;
        let (paths, plays) = (scene.atlas.paths.len(), scene.atlas.plays.len());
        let found = self.advance(scene).and_then(|()| self.merge(scene.env)).and_then(|()| self.record(scene.atlas));
        let atlas = &mut *scene.atlas;
        let bytes = (1 + self.seen.len()) * Memo::<Move>::ENTRY_BYTES
            + size_of_val(&atlas.paths[paths..])
            + size_of_val(&atlas.plays[plays..])
            + self.shape_bytes;
        atlas.bytes += bytes;
        if let Some(first) = atlas.paths.get_mut(paths) {
            first.bytes = bytes as u32;
        }
        match found {
            Ok(found) => Ok(found),
            Err(Halt::GiveUp) => Ok(Move::default()),
            Err(Halt::NoMemory) => Err(NoMemory),
        }
    }

    fn advance(&mut self, scene: &mut Scene) -> Result<(), Halt> {
        let token = self.name();
        for from in (0..self.shape.tops.len()).rev() {
            let top = self.uncover(scene, self.shape.tops[from])?;
            let step = scene.steps.at(scene.env.tables, self.cell(top).state.into(), scene.terminal)?;
            self.todo.try_push((Fork { top, history: None, from: from as u8, ambiguity: 0 }, step))?;
            while let Some((fork, step)) = self.todo.pop() {
                if matches!(step.kind, Kind::General | Kind::Endless | Kind::Undecided) {
                    return Err(Halt::GiveUp);
                }
                if let Some(state) = step.shift() {
                    let top =
                        self.add(Outline { state, parent: fork.top, value: token, raw: true, borrowed: false })?;
                    self.shifted.try_push(Fork { top, ..fork })?;
                }
                let mut index = 0;
                while let Some(rule) = scene.steps.rule(&step, index) {
                    self.reduce(scene, fork, rule)?;
                    index += 1;
                }
            }
        }
        Ok(())
    }

    fn reduce(&mut self, scene: &mut Scene, fork: Fork, rule: Rule) -> Result<(), Halt> {
        let tables = scene.env.tables;
        let (plan, before) = (tables.plan(rule), self.nodes);
        let mut under = fork.top;
        self.popped.clear();
        for _ in 0..plan.len {
            self.popped.try_push(self.cell(under))?;
            under = self.uncover(scene, self.cell(under).parent)?;
        }
        self.popped.reverse();
        let value = match plan.how {
            How::Nil => NIL,
            How::Pass | How::Leaf if !self.popped[plan.pick as usize].raw => self.popped[plan.pick as usize].value,
            _ => {
                let children = plan.children.of(&tables.plans.children).iter();
                let leaves = children.filter(|child| child.from != Child::NIL && self.popped[child.from as usize].raw);
                self.nodes += 1 + leaves.count() as u32;
                self.name()
            }
        };
        let step = scene.steps.after(tables, self.cell(under).state.into(), plan.lhs, scene.terminal)?;
        let top = self.add(Outline { state: step.state, parent: under, value, raw: false, borrowed: false })?;
        let reduction = Reduction::new(tables, rule).ok_or(Halt::GiveUp)?;
        let play = Play { reduction, skipped: 0, state: step.state };
        self.events.try_push(Event { play, previous: fork.history, nodes: (before, self.nodes) })?;
        Ok(self.todo.try_push((Fork { top, history: Some(self.events.len() - 1), ..fork }, step))?)
    }

    fn cell(&self, place: Place) -> Outline {
        self.shape.cells[usize::from(place)]
    }

    fn name(&mut self) -> u16 {
        self.shape.values += 1;
        self.shape.values
    }

    fn add(&mut self, cell: Outline) -> Result<Place, Halt> {
        if self.shape.cells.len() >= MOST_WORK {
            return Err(Halt::GiveUp);
        }
        self.shape.cells.try_push(cell)?;
        Ok(self.shape.cells.len() as u16 - 1)
    }

    /// The cell at a place, which is thawed from its layer or borrowed from the array if need be.
    fn uncover(&mut self, scene: &Scene, mut place: Place) -> Result<Place, Halt> {
        if (FIRST_PORT..FIRST_CELL).contains(&place) && self.shape.cells.len() < MOST_WORK {
            self.thaws += 1;
            let layer = scene.layers[scene.layers.len() - self.thaws];
            self.seen.try_push((Then::Thaw, layer))?;
            place = self.shape.thaw(scene.atlas.shapes.get((layer - FIRST_SHAPE) as usize), place)?;
        }
        if place != ARRAY {
            return if place < FIRST_CELL { Err(Halt::GiveUp) } else { Ok(place) };
        }
        self.looks += 1;
        let word = Word(look(&scene.cells[scene.cells.len() - self.looks], scene.env.store.nil().to_bits()));
        self.seen.try_push((Then::Look, word.0))?;
        let raw = word.has(Word::RAW);
        let value = if word.has(IS_NIL) && !raw { NIL } else { self.name() };
        let place = self.add(Outline { state: word.state(), parent: ARRAY, value, raw, borrowed: true })?;
        let above = self.shape.cells[FIRST_CELL.into()..place.into()].iter_mut().filter(|cell| cell.parent == ARRAY);
        above.for_each(|cell| cell.parent = place);
        Ok(place)
    }

    /// Folds each stack into the first with the same states. The default merge keeps that one's values.
    fn merge(&mut self, env: &Env) -> Result<(), Halt> {
        let mut first = 0;
        while first < self.shifted.len() {
            let mut later = first + 1;
            while later < self.shifted.len() {
                let (ours, theirs) = (self.shifted[first].top, self.shifted[later].top);
                if !self.shape.same_states(ours, theirs) {
                    later += 1;
                    continue;
                }
                let pairs = self.shape.stack(ours).zip(self.shape.stack(theirs));
                let differing = || pairs.clone().filter(|(ours, theirs)| ours.value != theirs.value);
                // Whether two tokens differ depends on their attributes.
                if differing().any(|(ours, theirs)| env.settings.merging || ours.raw || theirs.raw) {
                    return Err(Halt::GiveUp);
                }
                // With a merge function, contexts are numbered; but none is used up by stacks that do not differ.
                let ambiguity = if differing().count() > 1 { 2 } else { 1 };
                self.shifted[first].ambiguity = self.shifted[first].ambiguity.max(ambiguity);
                self.shifted.remove(later);
            }
            first += 1;
        }
        if (1..=FEW_STACKS.min(env.settings.stack_limit)).contains(&self.shifted.len()) && env.settings.fork_limit() > 0
        {
            Ok(())
        } else {
            Err(Halt::GiveUp)
        }
    }

    fn record(&mut self, atlas: &mut Atlas) -> Result<Move, Halt> {
        let mut found = Move { paths: atlas.paths.len() as u32, then: Then::Finish, ..Move::default() };
        self.record_paths(atlas)?;
        if self.shifted.len() == 1 {
            return Ok(found);
        }
        self.shape.tops.clear();
        self.shape.tops.try_extend(self.shifted.iter().map(|fork| fork.top))?;
        let mut keep = |shape: &mut Shape| -> Result<u32, Halt> {
            found.released += shape.pack()?.ok_or(Halt::GiveUp)?;
            self.shape_bytes += size_of_val(&shape.packed[..]) + SHAPE_OVERHEAD;
            Ok(FIRST_SHAPE + atlas.shapes.intern(&shape.packed)?)
        };
        let mut frozen = 0;
        if self.shape.in_lockstep() {
            // What is under the tops becomes a layer, so that the moves above it serve every such context.
            for (top, fork) in self.shape.tops.iter_mut().zip(&self.shifted) {
                *top = self.shape.cells[usize::from(fork.top)].parent;
            }
            frozen = keep(&mut self.shape)?;
            for ((top, fork), port) in self.shape.tops.iter_mut().zip(&self.shifted).zip(FIRST_PORT..) {
                (*top, self.shape.cells[usize::from(fork.top)].parent) = (fork.top, port);
            }
        }
        let next = keep(&mut self.shape)?;
        Ok(Move { next, frozen, then: Then::Read, ..found })
    }

    fn record_paths(&self, atlas: &mut Atlas) -> Result<(), NoMemory> {
        for fork in &self.shifted {
            let end_of = |event: Option<usize>| event.map_or(0, |event| self.events[event].nodes.1);
            let (start, mut event) = (atlas.plays.len(), fork.history);
            while let Some(Event { play, previous, nodes }) = event.map(|event| &self.events[event]) {
                atlas.plays.try_push(Play { skipped: nodes.0 - end_of(*previous), ..*play })?;
                event = *previous;
            }
            atlas.plays[start..].reverse();
            let (plays, skipped) = (Run::since(start, &atlas.plays), self.nodes - end_of(fork.history));
            let target = self.cell(fork.top).state;
            atlas.paths.try_push(Path {
                plays,
                skipped,
                target,
                bytes: 0,
                from: fork.from,
                ambiguity: fork.ambiguity,
            })?;
        }
        Ok(())
    }
}
