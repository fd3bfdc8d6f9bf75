//! Works out one move of the scout: takes a shape over a token just as `list` and `merge` take real stacks, in the
//! same order, but with names for values and a count for nodes.

use super::super::cell::{Cell, Word};
use super::super::host::Env;
use super::super::merge::FEW_STACKS;
use super::super::steps::{Kind, Reduction, Step, Steps};
use super::shape::{BELOW, NIL, Outline, Shape, ancestors};
use super::{Atlas, FIRST_SHAPE, IS_NIL, Move, Path, Play, Then, look};
use crate::grammar::{Rule, Terminal};
use crate::support::Run;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::{Child, How};

/// The most cells that one move may make or look at.
const MOST_WORK: usize = 400;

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
    top: u16,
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
    /// How many cells of the array have been looked at.
    looks: usize,
}

impl Sketch {
    /// The move from `shape`, or from the start if that is 0, and how many of the top `cells` it depends on.
    pub(super) fn work_out(
        &mut self,
        env: &Env,
        steps: &mut Steps,
        atlas: &mut Atlas,
        shape: u32,
        terminal: Terminal,
        cells: &[Cell],
    ) -> Result<(Move, usize), NoMemory> {
        match shape.checked_sub(FIRST_SHAPE) {
            Some(number) => self.shape.unpack(atlas.shapes.get(number as usize))?,
            None => self.shape.start()?,
        }
        (self.nodes, self.looks) = (0, 0);
        self.todo.clear();
        self.shifted.clear();
        self.events.clear();
        match self.advance(env, steps, terminal, cells).and_then(|()| self.merge(env)).and_then(|()| self.record(atlas))
        {
            Ok(found) => Ok((found, self.looks)),
            Err(Halt::GiveUp) => Ok((Move::default(), self.looks)),
            Err(Halt::NoMemory) => Err(NoMemory),
        }
    }

    fn advance(&mut self, env: &Env, steps: &mut Steps, terminal: Terminal, cells: &[Cell]) -> Result<(), Halt> {
        let token = self.name();
        for from in (0..self.shape.tops.len()).rev() {
            let top = self.uncover(env, self.shape.tops[from], cells)?;
            let step = steps.at(env.tables, self.cell(top).state.into(), terminal)?;
            self.todo.try_push((Fork { top, history: None, from: from as u8, ambiguity: 0 }, step))?;
            while let Some((fork, step)) = self.todo.pop() {
                if matches!(step.kind, Kind::General | Kind::Cyclic) {
                    return Err(Halt::GiveUp);
                }
                if let Some(state) = step.shift() {
                    let top =
                        self.add(Outline { state, parent: fork.top, value: token, raw: true, borrowed: false })?;
                    self.shifted.try_push(Fork { top, ..fork })?;
                }
                let mut index = 0;
                while let Some(rule) = steps.rule(&step, index) {
                    self.reduce(env, steps, fork, rule, terminal, cells)?;
                    index += 1;
                }
            }
        }
        Ok(())
    }

    fn reduce(
        &mut self,
        env: &Env,
        steps: &mut Steps,
        fork: Fork,
        rule: Rule,
        terminal: Terminal,
        cells: &[Cell],
    ) -> Result<(), Halt> {
        let (plan, before) = (env.tables.plan(rule), self.nodes);
        let mut under = fork.top;
        self.popped.clear();
        for _ in 0..plan.len {
            self.popped.try_push(self.cell(under))?;
            under = self.uncover(env, self.cell(under).parent, cells)?;
        }
        self.popped.reverse();
        let value = match plan.how {
            How::Nil => NIL,
            How::Pass | How::Leaf if !self.popped[plan.pick as usize].raw => self.popped[plan.pick as usize].value,
            _ => {
                let children = plan.children.of(&env.tables.plans.children).iter();
                let leaves = children.filter(|child| child.from != Child::NIL && self.popped[child.from as usize].raw);
                self.nodes += 1 + leaves.count() as u32;
                self.name()
            }
        };
        let step = steps.after(env.tables, self.cell(under).state.into(), plan.lhs, terminal)?;
        let top = self.add(Outline { state: step.state, parent: under, value, raw: false, borrowed: false })?;
        let reduction = Reduction::new(env.tables, rule).ok_or(Halt::GiveUp)?;
        let play = Play { reduction, skipped: 0, state: step.state };
        self.events.try_push(Event { play, previous: fork.history, nodes: (before, self.nodes) })?;
        Ok(self.todo.try_push((Fork { top, history: Some(self.events.len() - 1), ..fork }, step))?)
    }

    fn cell(&self, number: u16) -> Outline {
        self.shape.cells[usize::from(number)]
    }

    fn name(&mut self) -> u16 {
        self.shape.values += 1;
        self.shape.values
    }

    fn add(&mut self, cell: Outline) -> Result<u16, Halt> {
        if self.shape.cells.len() >= MOST_WORK {
            return Err(Halt::GiveUp);
        }
        self.shape.cells.try_push(cell)?;
        Ok(self.shape.cells.len() as u16 - 1)
    }

    /// The cell with this number, which is borrowed from the array if it is `BELOW`.
    fn uncover(&mut self, env: &Env, number: u16, cells: &[Cell]) -> Result<u16, Halt> {
        if number != BELOW {
            return Ok(number);
        }
        let word = Word(look(&cells[cells.len() - 1 - self.looks], env.store.nil().to_bits()));
        let raw = word.has(Word::RAW);
        let value = if word.has(IS_NIL) && !raw { NIL } else { self.name() };
        let number = self.add(Outline { state: word.state(), parent: BELOW, value, raw, borrowed: true })?;
        self.looks += 1;
        let above = self.shape.cells[..number.into()].iter_mut().filter(|cell| cell.parent == BELOW);
        above.for_each(|cell| cell.parent = number);
        Ok(number)
    }

    /// Folds each stack into the first with the same states. The default merge keeps that one's values.
    fn merge(&mut self, env: &Env) -> Result<(), Halt> {
        let mut first = 0;
        while first < self.shifted.len() {
            let mut later = first + 1;
            while later < self.shifted.len() {
                let stack =
                    |at: usize| ancestors(&self.shape.cells, self.shifted[at].top).map(|cell| self.shape.cells[cell]);
                if !stack(first).map(|cell| cell.state).eq(stack(later).map(|cell| cell.state)) {
                    later += 1;
                    continue;
                }
                let differing = || stack(first).zip(stack(later)).filter(|(ours, theirs)| ours.value != theirs.value);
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
        if (1..=FEW_STACKS).contains(&self.shifted.len()) { Ok(()) } else { Err(Halt::GiveUp) }
    }

    fn record(&mut self, atlas: &mut Atlas) -> Result<Move, Halt> {
        let mut found = Move { paths: atlas.paths.len() as u32, then: Then::Finish, ..Move::default() };
        if self.shifted.len() > 1 {
            self.shape.tops.clear();
            self.shape.tops.try_extend(self.shifted.iter().map(|fork| fork.top))?;
            let released = self.shape.pack()?.ok_or(Halt::GiveUp)?;
            found = Move {
                next: FIRST_SHAPE + atlas.shapes.intern(&self.shape.packed)?,
                released,
                then: Then::Read,
                ..found
            };
        }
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
            atlas.paths.try_push(Path { plays, skipped, target, from: fork.from, ambiguity: fork.ambiguity })?;
        }
        Ok(found)
    }
}
