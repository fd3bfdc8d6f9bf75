//! Works out one edge of the recogniser: takes the stacks of a shape over a token, as the list would take real ones.
//!
//! The outcome may depend on something that the shape does not have: the cells below it, or the answer of a guard. The
//! edge then leads to a *paused* state, which holds the shape, the token and the answers so far. That state's own edges,
//! one for each frame or answer, are learnt by running again with what was missing. So learning itself looks at no real
//! stack and calls no user code.

use super::automaton::{Automaton, Edge, Input, NO_STEPS, Path, StateId, Then};
use super::shape::{MOST_STACKS, NIL, Name, Outline, Place, Shape};
use crate::grammar::{Rule, Terminal};
use crate::parser::actions::{ActionTable, Actions};
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::order::{self, FEW_STACKS, Stacks, TooManyForks};
use crate::parser::stack::Word;
use crate::parser::step::{Change, Step};
use crate::support::memory::{Grow, NoMemory};
use crate::tables::{How, State};

/// The most turns and nodes of one edge. Past that the list is faster, and counts would not fit their fields.
const MOST_WORK: usize = 400;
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
    /// Its last change, in `Learner::events`.
    history: Option<u16>,
    /// The stack of the shape that it comes from.
    origin: u8,
    ambiguity: u8,
}

/// A change to one stack, the one before it on that stack, and the count of all stacks' nodes before and after it.
struct Event {
    change: Change,
    word: Word,
    previous: Option<u16>,
    nodes_before: u16,
    nodes_after: u16,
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
    1 << 63 | u64::from(answers.count) << 48 | u64::from(answers.bits) << 32 | u64::from(token.key())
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
        let depth_of = |index: u32| (plan.len - 1 - index) as u16;
        for depth in tables.plans.leaves(plan).map(depth_of) {
            let word = self.popped[usize::from(depth)].word;
            // Only the list leaves such tokens, after a merge or a repair, so it may as well finish with them.
            if !word.has(Word::RAW) || word.has(Word::INSERTED) {
                return Err(Halt::NeedsList);
            }
            if plan.how != How::Leaf {
                self.record(&mut fork, Change::Leaf { depth }, word.without(Word::RAW), 1)?;
            }
        }
        let value = match plan.how {
            How::Nil => Some(NIL),
            How::Pass => Some(self.popped[usize::from(depth_of(plan.pick))].value),
            How::Leaf | How::Node | How::Append => None,
        };
        self.record(&mut fork, Change::Reduce(rule), actions.state.into(), value.is_none().into())?;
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
            let state = self.shape.get(top).ok_or(Halt::NeedsFrame)?.word.state();
            let actions = self.table.at(self.env.tables, state, self.token.terminal)?;
            todo.try_push((Fork { top, history: None, origin: origin as u8, ambiguity: 0 }, actions))?;
            order::advance(self, todo, &mut forks)?;
        }
        Ok(())
    }

    fn record(&mut self, fork: &mut Fork, change: Change, word: Word, nodes: usize) -> Result<(), NoMemory> {
        let previous = fork.history.replace(self.events.len() as u16);
        let nodes_before = self.nodes as u16;
        self.nodes += nodes;
        self.events.try_push(Event { change, word, previous, nodes_before, nodes_after: self.nodes as u16 })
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
        let origins = self.shifted.iter().rev().fold(0, |origins, fork| origins << 4 | u32::from(fork.origin));
        let path = Path { shifted: self.shifted.len() as u8, origins, work: self.work as u16, ..Path::default() };
        for fork in self.shifted.iter() {
            let mut steps = self.steps(fork.history);
            let nothing =
                Step { change: Change::Nothing, word: Word::default(), shift: None, lost_before: 0, lost_after: 0 };
            let last = Step {
                shift: self.shape.get(fork.top).map(|cell| cell.word),
                lost_after: self.nodes as u16 - self.nodes_after(fork.history),
                ..steps.next().unwrap_or(nothing)
            };
            automaton.add_path(Path { ambiguity: fork.ambiguity, ..path }, [last].into_iter().chain(steps))?;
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
        let mut paths = NO_STEPS;
        if let Some(checkpoint) = self.checkpoint.filter(|checkpoint| checkpoint.work > 0) {
            paths = automaton.paths.len() as u32;
            let path = Path { work: checkpoint.work as u16, ..Path::default() };
            automaton.add_path(path, self.steps(checkpoint.fork.history))?;
            self.shape.tops[0] = checkpoint.fork.top;
            answers = checkpoint.answers;
        }
        Ok(self.pause(automaton, answers)?.map(|to| Edge::new(Then::Pop, to, paths)))
    }

    fn pause(&mut self, automaton: &mut Automaton, answers: Answers) -> Result<Option<StateId>, NoMemory> {
        self.shape.pack(paused(self.token, answers))?.map(|packed| automaton.state(packed)).transpose()
    }

    /// The steps of a stack, last first.
    fn steps(&self, history: Option<u16>) -> impl Iterator<Item = Step> {
        let event = |index: Option<u16>| index.map(|index| &self.events[usize::from(index)]);
        std::iter::successors(event(history), move |later| event(later.previous)).map(|event| Step {
            change: event.change,
            word: event.word,
            shift: None,
            lost_before: event.nodes_before - self.nodes_after(event.previous),
            lost_after: 0,
        })
    }

    fn nodes_after(&self, history: Option<u16>) -> u16 {
        history.map_or(0, |index| self.events[usize::from(index)].nodes_after)
    }
}
