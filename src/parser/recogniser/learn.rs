//! Works out one edge of the recogniser: takes the stacks of a shape over a token, as the list would take real ones.
//!
//! The outcome may depend on something that the shape does not have: the cells below it, or the answer of a guard. The
//! edge then leads to a *paused* state, which holds the shape, the token and the answers so far. That state's own edges,
//! one for each frame or answer, are learnt by running again with what was missing. So learning itself looks at no real
//! stack and calls no user code.

use super::automaton::{Automaton, Edge, Input, Meeting, Path, START, Step};
use super::shape::{MOST_STACKS, NIL, Name, Outline, Place, Shape};
use crate::error::Fault;
use crate::grammar::Rule;
use crate::parser::actions::{ActionTable, Actions, Reduction};
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::order::{self, FEW_STACKS, Halt, Stacks};
use crate::parser::stack::Word;
use crate::support;
use crate::support::memo::Key;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use crate::tables::How;

/// The most cells and nodes of one edge. Past that the list is faster, and counts would not fit their fields.
const MOST_WORK: usize = 400;
/// A shape is cut once a stack has this many cells under its token. See `should_cut`.
const CUT_AT: usize = threshold(6, 2);

const _: () = assert!(MOST_STACKS <= FEW_STACKS, "the list treats more stacks in another way");

/// The answers of guards on one token, the first in the lowest bit.
#[derive(Clone, Copy, Default)]
struct Answers {
    bits: u16,
    count: u16,
}

#[derive(Clone, Copy)]
struct Fork {
    top: Place,
    /// Its last step, in `Learner::events`.
    history: Option<u16>,
    /// The stack of the shape that it comes from.
    origin: u8,
    ambiguity: u8,
    meeting: Meeting,
}

/// A step of one stack, and the one before it on that stack.
struct Event {
    step: Step,
    previous: Option<u16>,
    /// The top of the stack before it.
    from: Place,
    /// The count of all the stacks' nodes after it.
    nodes: usize,
}

/// What one run works with. It is kept for its buffers.
#[derive(Default)]
pub(super) struct Learner {
    shape: Shape,
    todo: Vec<Fork>,
    shifted: Vec<Fork>,
    events: Vec<Event>,
    popped: Vec<Outline>,
    /// Those that are yet to be used.
    answers: Answers,
    /// The token is one value, in however many stacks.
    token_name: Option<Name>,
    /// How many nodes all the stacks have made so far.
    nodes: usize,
}

impl Learner {
    /// The edge with this key, while the parser takes `token`.
    pub(super) fn edge(
        &mut self,
        env: &Env,
        table: &mut ActionTable,
        automaton: &mut Automaton,
        key: Key,
        token: &Token,
    ) -> Result<Edge, Fault> {
        let (state, input) = Input::of_key(key);
        let mut answers = answers_in(self.shape.unpack(automaton.states.get(state.into()))?);
        match input {
            Input::Token(_) => {}
            Input::Frame(frame) => self.shape.add_frame(automaton.states.get(frame.into()))?,
            Input::Cell { word, is_nil } => self.shape.add_cell(word, is_nil)?,
            Input::Answer(answer) => {
                answers.bits |= u16::from(answer) << answers.count;
                answers.count += 1;
            }
        }
        table.trim()?;
        self.shifted.clear();
        self.events.clear();
        self.answers = answers;
        self.token_name = None;
        self.nodes = 0;
        let mut pause = |learner: &mut Learner| {
            learner.shape.pack(paused(token, answers))?.map(|packed| automaton.state(packed)).transpose()
        };
        let edge = match self.advance(env, table, token).and_then(|()| self.merge(env)) {
            Ok(()) => self.shifting_edge(env, automaton)?,
            Err(Halt::NeedsFrame) => pause(self)?.map(|to| Edge::Pop { to }),
            Err(Halt::NeedsAnswer(rule)) if answers.count < 16 => pause(self)?.map(|to| Edge::Ask { rule, to }),
            Err(Halt::NeedsAnswer(_) | Halt::NeedsNextTier) => None,
            Err(Halt::Fault(fault)) => return Err(fault),
        };
        Ok(edge.unwrap_or(Edge::HandOver))
    }
}

/// The header of a paused state. The top bit keeps it from being 0.
fn paused(token: &Token, answers: Answers) -> u64 {
    1 << 63 | u64::from(answers.count) << 48 | u64::from(answers.bits) << 32 | u64::from(token.key())
}

fn answers_in(header: u64) -> Answers {
    Answers { bits: (header >> 32) as u16, count: (header >> 48) as u8 as u16 }
}

/// Where two stacks have met that have shifted the token, and have the same states.
fn meeting(env: &Env, shape: &Shape, events: &[Event], forks: [&Fork; 2]) -> Meeting {
    let event = |index: Option<u16>| index.map(|index| &events[usize::from(index)]);
    let (mut tops, mut last) =
        (forks.map(|fork| shape.get(fork.top).map_or(0, |cell| cell.parent)), forks.map(|fork| event(fork.history)));
    while let [Some(ours), Some(theirs)] = last
        && ours.from != theirs.from
        && shape.same_states(ours.from, theirs.from)
    {
        (tops, last) = ([ours.from, theirs.from], [event(ours.previous), event(theirs.previous)]);
    }
    let steps = std::iter::successors(last[0], |later| event(later.previous)).count();
    let is_append = last.iter().flatten().any(|last| env.tables.plan(last.step.reduction.rule).how == How::Append);
    let apart =
        shape.stack(tops[0]).zip(shape.stack(tops[1])).take_while(|&(ours, theirs)| !std::ptr::eq(ours, theirs));
    let [steps, depth] =
        if is_append { [steps.saturating_sub(1), 0] } else { [steps, apart.count().saturating_sub(1)] };
    Meeting { steps: steps.try_into().unwrap_or(u8::MAX), depth: depth.try_into().unwrap_or(u8::MAX) }
}

/// The stacks of a shape on their way over a token.
struct Run<'a> {
    env: &'a Env<'a>,
    table: &'a mut ActionTable,
    token: &'a Token,
    learner: &'a mut Learner,
}

impl Stacks for Run<'_> {
    type Stack = Fork;

    fn table(&self) -> &ActionTable {
        self.table
    }

    fn todo(&mut self) -> &mut Vec<Fork> {
        &mut self.learner.todo
    }

    fn begin_turn(&mut self, fork: &mut Fork, _: &mut usize) -> Result<Actions, Halt> {
        let word = self.learner.shape.get(fork.top).ok_or(Halt::NeedsFrame)?.word;
        let mut actions = self.table.at(self.env.tables, word, self.token.lookahead())?;
        if let Some(depth) = actions.operator_depth(self.env.tables) {
            let level_at = |depth| self.learner.shape.stack(fork.top).nth(depth as usize).map(|cell| cell.word.level());
            let level = depth.map_or(Some(0), level_at).ok_or(Halt::NeedsFrame)?;
            actions = self.table.decide(self.env.tables, actions.word, self.token, level)?;
        }
        Ok(actions)
    }

    fn shift(&mut self, fork: Fork, target: Word) -> Result<(), Halt> {
        let top = self.learner.shape.push(fork.top, Word::shifted(self.token, target), self.learner.token_name)?;
        self.learner.token_name.get_or_insert(top);
        Ok(self.learner.shifted.try_push(Fork { top, ..fork })?)
    }

    fn allows(&mut self, rule: Rule) -> Result<bool, Halt> {
        if self.env.guard_of(rule).is_none() {
            return Ok(true);
        }
        let answer = self.learner.answers.bits & 1 == 1;
        self.learner.answers.count = self.learner.answers.count.checked_sub(1).ok_or(Halt::NeedsAnswer(rule))?;
        self.learner.answers.bits >>= 1;
        Ok(answer)
    }

    fn reduce(&mut self, mut fork: Fork, rule: Rule) -> Result<Fork, Halt> {
        let tables = self.env.tables;
        let plan = tables.plan(rule);
        let mut under = fork.top;
        self.learner.popped.clear();
        for _ in 0..plan.len {
            let cell = self.learner.shape.get(under).ok_or(Halt::NeedsFrame)?;
            self.learner.popped.try_push(*cell)?;
            under = cell.parent;
        }
        let word = self.learner.shape.get(under).ok_or(Halt::NeedsFrame)?.word;
        let actions = *self.table.after(tables, word, plan.lhs, self.token.lookahead())?;
        let popped = |index: u32| self.learner.popped[(plan.len - 1 - index) as usize];
        let leaves = tables.plans.leaves(plan).filter(|&index| popped(index).word.has(Word::RAW)).count();
        let value = match plan.how {
            How::Nil => Some(NIL),
            How::Pass | How::Leaf if leaves == 0 => Some(popped(plan.pick).value),
            _ => None,
        };
        let previous = fork.history.replace(self.learner.events.len() as u16);
        let step = Step {
            reduction: Reduction::new(tables, rule),
            word: actions.word,
            lost: self.learner.lost_since(previous),
        };
        self.learner.nodes += leaves + usize::from(matches!(plan.how, How::Node | How::Append));
        if self.learner.nodes + self.learner.shape.len() > MOST_WORK {
            return Err(Halt::NeedsNextTier);
        }
        self.learner.events.try_push(Event { step, previous, from: fork.top, nodes: self.learner.nodes })?;
        let score =
            self.env.preference(rule) + self.learner.popped.iter().map(|cell| i64::from(cell.score)).sum::<i64>();
        fork.top = self.learner.shape.push(under, actions.word, value)?;
        self.learner.shape.set_score(fork.top, i8::try_from(score).map_err(|_| Halt::NeedsNextTier)?);
        Ok(fork)
    }
}

impl Learner {
    /// Takes all the stacks over the token, last first, as `Forks::advance` does.
    fn advance(&mut self, env: &Env, table: &mut ActionTable, token: &Token) -> Result<(), Halt> {
        let mut forks = env.settings.fork_limit();
        for origin in (0..self.shape.tops.len()).rev() {
            let first = Fork {
                top: self.shape.tops[origin],
                history: None,
                origin: origin as u8,
                ambiguity: 0,
                meeting: Meeting::default(),
            };
            order::advance(&mut Run { env, table, token, learner: self }, first, &mut forks)?;
        }
        Ok(())
    }

    /// Folds each stack into the first with the same states. The default merge keeps that one's values, so the other
    /// just ends. A merge function needs real nodes, and whether two raw tokens differ depends on their attributes.
    fn merge(&mut self, env: &Env) -> Result<(), Halt> {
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
            let lead: i32 = pairs.clone().map(|(ours, theirs)| i32::from(ours.score) - i32::from(theirs.score)).sum();
            if lead != 0 {
                *first = if lead > 0 { *first } else { fork };
                continue;
            }
            let differing = pairs.filter(|(ours, theirs)| ours.value != theirs.value);
            let is_raw = |(ours, theirs): (&Outline, &Outline)| ours.word.has(Word::RAW) || theirs.word.has(Word::RAW);
            if env.settings.merging || differing.clone().any(is_raw) {
                return Err(Halt::NeedsNextTier);
            }
            let meeting = meeting(env, &self.shape, &self.events, [first, &fork]);
            first.meeting = if first.ambiguity == 0 { meeting } else { meeting.min(first.meeting) };
            first.ambiguity = first.ambiguity.max(if differing.count() > 1 { 2 } else { 1 });
        }
        self.shifted.truncate(kept);
        // With none left this is an error, which is the list's business too.
        if (1..=env.settings.stack_limit.clamp(1, MOST_STACKS)).contains(&kept) {
            Ok(())
        } else {
            Err(Halt::NeedsNextTier)
        }
    }

    /// The edge once the token is shifted, or `None` if the new shape is too large.
    fn shifting_edge(&mut self, env: &Env, automaton: &mut Automaton) -> Result<Option<Edge>, NoMemory> {
        let paths = automaton.paths.len() as u32;
        for fork in self.shifted.iter() {
            let event = |index: Option<u16>| index.map(|index| &self.events[usize::from(index)]);
            let first = automaton.steps.len();
            let events = std::iter::successors(event(fork.history), |later| event(later.previous));
            automaton.steps.try_extend(events.map(|event| event.step))?;
            automaton.steps[first..].reverse();
            automaton.paths.try_push(Path {
                steps: support::Run::since(first, &automaton.steps),
                lost: self.lost_since(fork.history),
                shift: self.shape.get(fork.top).map_or(Word::default(), |cell| cell.word),
                origin: fork.origin,
                ambiguity: fork.ambiguity,
                meeting: fork.meeting,
                stacks: self.shifted.len() as u8,
            })?;
        }
        if self.shifted.len() == 1 {
            return Ok(Some(Edge::Play { path: paths }));
        }
        self.shape.tops.clear();
        self.shape.tops.try_extend(self.shifted.iter().map(|fork| fork.top))?;
        let mut frame = START;
        if self.should_cut(env) && self.shape.may_cut() {
            let Some(packed) = self.shape.cut()? else { return Ok(None) };
            frame = automaton.state(packed)?;
        }
        let Some(packed) = self.shape.pack(0)? else { return Ok(None) };
        Ok(Some(Edge::Read { paths, frame, to: automaton.state(packed)? }))
    }

    /// Whether to put what lies under the token on the stack of frames, and go on with the token alone.
    ///
    /// A cut costs a second look-up when a reduction reaches below it. But without cuts every phrase would be learnt
    /// again in each of its surroundings. So the cut is where that gains most, at an opening bracket; and wherever a
    /// shape grows large.
    fn should_cut(&self, env: &Env) -> bool {
        self.shape.tops.iter().any(|&top| {
            let mut cells = self.shape.stack(top);
            cells.next().is_some_and(|cell| env.tables.opens_brackets(cell.word.state())) || cells.count() >= CUT_AT
        })
    }

    /// How many nodes have been made since a stack's last step, and so by others.
    fn lost_since(&self, history: Option<u16>) -> u16 {
        (self.nodes - history.map_or(0, |index| self.events[usize::from(index)].nodes)) as u16
    }
}
