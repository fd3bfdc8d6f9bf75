//! Works out one edge of the recogniser: takes the stacks of a shape over a token, as the list would take real ones.
//!
//! The outcome may depend on something that the shape does not have: the cells below it, or the answer of a guard. The
//! edge then leads to a *paused* state, which holds the shape, the token and the answers so far. That state's own edges,
//! one for each frame or answer, are learnt by running again with what was missing. So learning itself looks at no real
//! stack and calls no user code.

use super::automaton::{Automaton, Edge, Input, NO_PATHS, Outcome, StateId, Then};
use super::shape::{MOST_STACKS, NIL, Name, Outline, Place, Shape};
use crate::grammar::{Rule, Terminal};
use crate::parser::actions::{ActionTable, Actions};
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::order::{self, FEW_STACKS, Stacks, TooManyForks};
use crate::parser::stack::Word;
use crate::parser::script::{Change, Offset, Path, Step};
use crate::support::memory::{Grow, NoMemory};
use crate::tables::{How, State};

/// The most turns and nodes of one edge. Past that the list is faster, and counts would not fit their fields.
const MOST_WORK: usize = 120;
/// A shape is cut once it has this many cells. See `should_cut`.
const CUT_AT: usize = 12;

const _: () = assert!(MOST_STACKS <= FEW_STACKS, "the list treats more stacks in another way");

/// Why the stacks did not get over the token.
enum Halt {
    NeedsFrame,
    NeedsAnswer(Rule),
    NeedsList,
    NoMemory,
}

impl From<NoMemory> for Halt {
    fn from(_: NoMemory) -> Self {
        Halt::NoMemory
    }
}

impl From<TooManyForks> for Halt {
    fn from(_: TooManyForks) -> Self {
        Halt::NeedsList
    }
}

/// The answers of guards on one token, the first in the lowest bit.
#[derive(Clone, Copy)]
struct Answers {
    bits: u16,
    count: u16,
}

#[derive(Clone, Copy)]
struct Fork {
    top: Place,
    /// Its top before the shift: how far that is above the one that it began with, and its word.
    height: Offset,
    word: Word,
    /// Its last step, in `Learner::events`.
    history: Option<u8>,
    /// The stack of the shape that it comes from.
    origin: u8,
    ambiguity: u8,
}

/// A step of one stack, and the one before it on that stack.
struct Event {
    step: Step,
    previous: Option<u8>,
    /// The count of all the stacks' nodes after it.
    nodes: u8,
}

/// The last moment at which there had only ever been one stack. If a frame is needed later, the edge takes the steps up
/// to here and pauses with the smaller shape, so that phrases of any shape share the edges that follow.
#[derive(Clone, Copy)]
struct Checkpoint {
    fork: Fork,
    work: usize,
    answers: Answers,
}

/// Scratch space.
#[derive(Default)]
pub(super) struct Learner {
    shape: Shape,
    todo: Vec<(Fork, Actions)>,
    shifted: Vec<Fork>,
    events: Vec<Event>,
    popped: Vec<Outline>,
}

impl Learner {
    /// The edge from `state` on `input`, while the parser takes `token`.
    pub(super) fn edge(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        automaton: &mut Automaton,
        state: StateId,
        input: Input,
        token: &Token,
    ) -> Result<Edge, NoMemory> {
        let Learner { shape, todo, shifted, events, popped } = self;
        let header = shape.unpack(automaton.states.get(state.into()))?;
        debug_assert_eq!(header, if header == 0 { 0 } else { paused(token, answers_in(header)) });
        let mut answers = answers_in(header);
        match input {
            Input::Token(_) => {}
            Input::Frame(frame) => shape.add_frame(automaton.states.get(frame.into()))?,
            Input::Cell { word, is_nil } => shape.add_cell(Word(word), is_nil)?,
            Input::Answer(answer) => {
                answers.bits |= u16::from(answer) << answers.count;
                answers.count += 1;
            }
        }
        table.trim()?;
        shifted.clear();
        events.clear();
        let has_forked = shape.tops.len() > 1;
        let mut run = Run {
            env,
            table,
            token,
            shape,
            shifted,
            events,
            popped,
            answers,
            has_forked,
            checkpoint: None,
            token_name: None,
            work: 0,
            nodes: 0,
        };
        let edge = match run.advance(todo).and_then(|()| run.merge()) {
            Ok(()) => run.shifting_edge(automaton)?,
            Err(Halt::NeedsFrame) => run.popping_edge(automaton, answers)?,
            Err(Halt::NeedsAnswer(rule)) if answers.count < 15 => {
                run.pause(automaton, answers)?.map(|to| Edge::new(Then::Ask, to, rule.0))
            }
            Err(Halt::NeedsAnswer(_) | Halt::NeedsList) => None,
            Err(Halt::NoMemory) => return Err(NoMemory),
        };
        Ok(edge.unwrap_or(Edge::HAND_OVER))
    }
}

/// The header of a paused state. The top bit keeps it from being 0.
fn paused(token: &Token, answers: Answers) -> u64 {
    1 << 63 | u64::from(answers.count) << 48 | u64::from(answers.bits) << 32 | u64::from(token.operator.bits()) << 16 | u64::from(token.terminal.0)
}

fn answers_in(header: u64) -> Answers {
    Answers { bits: (header >> 32) as u16, count: (header >> 48) as u8 as u16 }
}

/// The stacks of a shape on their way over a token.
struct Run<'a> {
    env: &'a Env<'a>,
    table: &'a mut ActionTable,
    token: &'a Token,
    shape: &'a mut Shape,
    shifted: &'a mut Vec<Fork>,
    events: &'a mut Vec<Event>,
    popped: &'a mut Vec<Outline>,
    /// Those that are yet to be used.
    answers: Answers,
    has_forked: bool,
    checkpoint: Option<Checkpoint>,
    /// The token is one value, in however many stacks.
    token_name: Option<Name>,
    /// The turns and the nodes so far.
    work: usize,
    nodes: usize,
}

impl Stacks for Run<'_> {
    type Stack = Fork;
    type Error = Halt;

    fn table(&self) -> &ActionTable {
        self.table
    }

    fn begin_turn(&mut self, fork: &mut Fork, mut actions: Actions, _: &mut usize) -> Result<Actions, Halt> {
        if !self.has_forked {
            self.checkpoint = Some(Checkpoint { fork: *fork, work: self.work, answers: self.answers });
        }
        self.work += 1;
        if self.work + self.nodes > MOST_WORK {
            return Err(Halt::NeedsList);
        }
        if let Some(depth) = actions.operator_depth(self.env.tables) {
            let level_at = |depth| self.shape.stack(fork.top).nth(depth as usize).map(|cell| cell.word.level());
            let level = depth.map_or(Some(0), level_at).ok_or(Halt::NeedsFrame)?;
            actions = self.table.decide(self.env.tables, actions.state, self.token, level)?;
        }
        self.has_forked |= actions.len() > 1;
        Ok(actions)
    }

    fn shift(&mut self, fork: Fork, target: State) -> Result<(), Halt> {
        let top = self.shape.push(fork.top, Word::shifted(self.token, target), self.token_name)?;
        self.token_name.get_or_insert(top);
        Ok(self.shifted.try_push(Fork { top, ..fork })?)
    }

    fn stuck(&mut self, _: Fork) -> Result<(), Halt> {
        Ok(())
    }

    fn allows(&mut self, rule: Rule) -> Result<bool, Halt> {
        if self.env.guard_of(rule).is_none() {
            return Ok(true);
        }
        let answer = self.answers.bits & 1 == 1;
        self.answers.count = self.answers.count.checked_sub(1).ok_or(Halt::NeedsAnswer(rule))?;
        self.answers.bits >>= 1;
        Ok(answer)
    }

    fn reduce(&mut self, mut fork: Fork, rule: Rule) -> Result<(Fork, Actions), Halt> {
        let tables = self.env.tables;
        let plan = tables.plan(rule);
        let mut under = fork.top;
        self.popped.clear();
        for _ in 0..plan.len {
            let cell = self.shape.get(under).ok_or(Halt::NeedsFrame)?;
            self.popped.try_push(*cell)?;
            under = cell.parent;
        }
        let state = self.shape.get(under).ok_or(Halt::NeedsFrame)?.word.state();
        let actions = self.table.after(tables, state, plan.lhs, self.token.terminal)?;
        let first = i32::from(fork.height) + 1 - plan.len as i32;
        let offset = |index: u32| Offset::try_from(first + index as i32).map_err(|_| Halt::NeedsList);
        let popped = |run: &Self, index: u32| run.popped[(plan.len - 1 - index) as usize];
        for index in tables.plans.leaves(plan) {
            let word = popped(self, index).word;
            // Only the list leaves such tokens, after a merge or a repair, so it may as well finish with them.
            if !word.has(Word::RAW) || word.has(Word::INSERTED) {
                return Err(Halt::NeedsList);
            }
            if plan.how != How::Leaf {
                let change = Change::Leaf { from: offset(index)?, code: tables.code_before(word.state()) as u16 };
                self.record(&mut fork, change, offset(index)?, word.without(Word::RAW), 1)?;
            }
        }
        let (change, value) = match plan.how {
            How::Nil if plan.len > 0 => (Change::Nil, Some(NIL)),
            How::Nil => (Change::Reduce(rule), Some(NIL)),
            How::Pass => (Change::Pass { from: offset(plan.pick)? }, Some(popped(self, plan.pick).value)),
            How::Leaf => (Change::Leaf { from: offset(plan.pick)?, code: plan.code as u16 }, None),
            How::Node | How::Append => (Change::Reduce(rule), None),
        };
        // The last step made the cell on top. If that step made no node, and this one drops its value, nobody sees it.
        if let Some(last) = fork.history.map(|index| &self.events[usize::from(index)])
            && change == Change::Nil
            && matches!(last.step.change, Change::Nil | Change::Pass { .. })
        {
            fork.history = last.previous;
        }
        fork.height = offset(0)?;
        fork.word = actions.state.into();
        let cell = fork.height;
        self.record(&mut fork, change, cell, actions.state.into(), value.is_none().into())?;
        fork.top = self.shape.push(under, actions.state.into(), value)?;
        Ok((fork, actions))
    }
}

impl Run<'_> {
    /// Takes all the stacks over the token, last first, as `Forks::step` does.
    fn advance(&mut self, todo: &mut Vec<(Fork, Actions)>) -> Result<(), Halt> {
        let mut forks = self.env.settings.fork_limit();
        todo.clear();
        for origin in (0..self.shape.tops.len()).rev() {
            let top = self.shape.tops[origin];
            let word = self.shape.get(top).ok_or(Halt::NeedsFrame)?.word;
            let actions = self.table.at(self.env.tables, word.state(), self.token.terminal)?;
            todo.try_push((Fork { top, height: 0, word, history: None, origin: origin as u8, ambiguity: 0 }, actions))?;
            order::advance(self, todo, &mut forks)?;
        }
        Ok(())
    }

    fn record(&mut self, fork: &mut Fork, change: Change, cell: Offset, word: Word, nodes: usize) -> Result<(), Halt> {
        if self.work + self.nodes + nodes > MOST_WORK || self.events.len() > MOST_WORK {
            return Err(Halt::NeedsList);
        }
        let previous = fork.history.replace(self.events.len() as u8);
        let step = Step { change, cell, word, lost: self.nodes as u8 - self.nodes_after(previous) };
        self.nodes += nodes;
        Ok(self.events.try_push(Event { step, previous, nodes: self.nodes as u8 })?)
    }

    /// Folds each stack into the first with the same states. The default merge keeps that one's values, so the other
    /// just ends. A merge function needs real nodes, and whether two raw tokens differ depends on their attributes.
    fn merge(&mut self) -> Result<(), Halt> {
        let mut kept = 0;
        for index in 0..self.shifted.len() {
            let fork = self.shifted[index];
            let Some(first) = self.shifted[..kept].iter_mut().find(|first| self.shape.same_states(first.top, fork.top))
            else {
                self.shifted[kept] = fork;
                kept += 1;
                continue;
            };
            let pairs = self.shape.stack(first.top).zip(self.shape.stack(fork.top));
            let differing = pairs.filter(|(ours, theirs)| ours.value != theirs.value);
            let is_raw = |(ours, theirs): (&Outline, &Outline)| ours.word.has(Word::RAW) || theirs.word.has(Word::RAW);
            if self.env.settings.merging || differing.clone().any(is_raw) {
                return Err(Halt::NeedsList);
            }
            first.ambiguity = first.ambiguity.max(if differing.count() > 1 { 2 } else { 1 });
        }
        self.shifted.truncate(kept);
        // With none left this is an error, which is the list's business too.
        if (1..=self.env.settings.stack_limit.clamp(1, MOST_STACKS)).contains(&kept) {
            Ok(())
        } else {
            Err(Halt::NeedsList)
        }
    }

    /// The edge once the token is shifted, or `None` if the new shape is too large.
    fn shifting_edge(&mut self, automaton: &mut Automaton) -> Result<Option<Edge>, NoMemory> {
        self.shape.tops.clear();
        self.shape.tops.try_extend(self.shifted.iter().map(|fork| fork.top))?;
        let mut frame = Default::default();
        if self.should_cut() && self.shape.may_cut() {
            let Some(packed) = self.shape.cut()? else { return Ok(None) };
            frame = automaton.state(packed)?;
        }
        let Some(packed) = self.shape.pack(0)? else { return Ok(None) };
        let then = if self.token.terminal == Terminal::END { Then::Accept } else { Then::Read };
        let mut edge = Edge::new(then, automaton.state(packed)?, automaton.paths.len() as u32);
        edge.frame = frame;
        let mut outcome = Outcome { stacks: self.shifted.len() as u8, work: self.work as u8, ..Outcome::default() };
        for fork in self.shifted.iter().rev() {
            outcome.origins = outcome.origins << 4 | u32::from(fork.origin);
            outcome.ambiguities = outcome.ambiguities << 4 | u32::from(fork.ambiguity);
        }
        automaton.has_forks |= outcome.stacks > 1 || outcome.ambiguities != 0;
        for fork in self.shifted.iter() {
            let shift = self.shape.get(fork.top).map_or(Word::default(), |cell| cell.word);
            self.add_path(automaton, fork, shift, self.nodes as u8, outcome)?;
        }
        Ok(Some(edge))
    }

    /// Whether to put what lies under the token on the stack of frames, and go on with the token alone.
    ///
    /// A cut costs a second look-up when a reduction reaches below it. But without cuts every phrase would be learnt
    /// again in each of its surroundings. So the cut is where that gains most, at an opening bracket; and wherever a
    /// shape grows large.
    fn should_cut(&self) -> bool {
        static K: std::sync::LazyLock<Vec<usize>> = std::sync::LazyLock::new(|| {
            std::env::var("K").unwrap_or("12,1,12".into()).split(',').map(|x| x.parse().unwrap()).collect()
        });
        let _ = CUT_AT;
        self.shape.tops.iter().any(|&top| {
            let mut cells = self.shape.stack(top);
            let opens = cells.next().is_some_and(|cell| self.env.tables.opens_brackets(cell.word.state()));
            let n = cells.count();
            opens && n >= K[1] || n >= if self.shape.tops.len() > 1 { K[2] } else { K[0] }
        })
    }

    /// The edge that asks for the next frame.
    fn popping_edge(&mut self, automaton: &mut Automaton, mut answers: Answers) -> Result<Option<Edge>, NoMemory> {
        let mut paths = NO_PATHS;
        if let Some(checkpoint) = self.checkpoint.filter(|checkpoint| checkpoint.work > 0) {
            paths = automaton.paths.len() as u32;
            let outcome = Outcome { work: checkpoint.work as u8, ..Outcome::default() };
            self.add_path(automaton, &checkpoint.fork, Word::default(), self.nodes_after(checkpoint.fork.history), outcome)?;
            self.shape.tops[0] = checkpoint.fork.top;
            answers = checkpoint.answers;
        }
        Ok(self.pause(automaton, answers)?.map(|to| Edge::new(Then::Pop, to, paths)))
    }

    fn pause(&mut self, automaton: &mut Automaton, answers: Answers) -> Result<Option<StateId>, NoMemory> {
        self.shape.pack(paused(self.token, answers))?.map(|packed| automaton.state(packed)).transpose()
    }

    /// Adds the path of a fork, by the end of which all the stacks have made so many `nodes`.
    fn add_path(&self, automaton: &mut Automaton, fork: &Fork, shift: Word, nodes: u8, outcome: Outcome) -> Result<(), NoMemory> {
        let event = |index: Option<u8>| index.map(|index| &self.events[usize::from(index)]);
        let mut history = fork.history;
        let mut is_nil = false;
        // A last step that moves no value is part of the path itself.
        if let Some(Event { step, previous, .. }) = event(history)
            && (step.change == Change::Nil || step.change == Change::Pass { from: step.cell })
        {
            history = *previous;
            is_nil = step.change == Change::Nil;
        }
        let first = automaton.steps.len();
        automaton.steps.try_extend(std::iter::successors(event(history), |later| event(later.previous)).map(|event| event.step))?;
        automaton.steps[first..].reverse();
        automaton.outcomes.try_push(outcome)?;
        automaton.paths.try_push(Path {
            first: first as u32,
            count: (automaton.steps.len() - first) as u8,
            top: fork.height,
            word: fork.word,
            is_nil,
            lost: nodes - self.nodes_after(history),
            shift,
        })
    }

    fn nodes_after(&self, history: Option<u8>) -> u8 {
        history.map_or(0, |index| self.events[usize::from(index)].nodes)
    }
}
