//! Finds shortest sentences that pass through a conflict. After Isradisaikul and Myers, "Finding Counterexamples from
//! Parsing Conflicts" (PLDI 2015).
//!
//! As there, two copies of the parser start at the conflict, and each takes one of its actions. They read the same
//! tokens, and the stack under them is chosen only when a reduction needs it. If their stacks become equal, the input
//! is a unifying counterexample. Unlike there, the copies run on the real tables, so precedence counts; they go on to
//! the end of a sentence; and the order is that of A*, by the least length that the sentence can have.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::budget::{Budget, LONGEST_EXAMPLE};
use super::derivation::{Derivation, Step};
use super::guide::{Ahead, Guide};
use super::sites::{Action, Site};
use super::stacks::{Stack, Stacks};
use crate::grammar::{Rule, Symbol, Terminal};
use crate::support::memory::Map;
use crate::tables::State;

/// How many sentences to try, if the shortest will not do.
const RETRIES: u8 = 6;
/// The steps that a node costs, which keeps memory in proportion to the budget.
const NODE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// One sentence that has a derivation for each action.
    Ambiguity,
    /// A sentence for each action, alike up to and including the terminal of the conflict.
    CommonPrefix,
    /// One sentence that takes the first action.
    Sentence,
}

/// Where a search starts.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) state: State,
    pub(super) ahead: Ahead,
    pub(super) actions: [Action; 2],
}

impl Seed {
    pub(super) fn new(site: Site, actions: [Action; 2]) -> Self {
        Seed { state: site.state, ahead: Ahead::One(site.terminal), actions }
    }
}

/// A derivation for each action. They have the same steps up to `fork`, where they take it.
pub(super) struct Found {
    pub(super) derivations: [Derivation; 2],
    pub(super) fork: usize,
    /// Those of the seed that it grew from.
    pub(super) actions: [Action; 2],
}

/// Which copy moves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    /// The first picks a token, and then the second must shift it too.
    Lead,
    Follow,
    /// Their stacks are equal, so they move as one.
    Both,
    /// One goes on to the end by itself.
    Alone(u8),
    Done,
}

impl Turn {
    fn sides(self) -> std::ops::Range<usize> {
        match self {
            Turn::Lead | Turn::Alone(0) => 0..1,
            Turn::Follow | Turn::Alone(_) => 1..2,
            Turn::Both | Turn::Done => 0..2,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    stacks: [Stack; 2],
    /// The action that each copy must take next.
    bound: [Option<Action>; 2],
    ahead: Ahead,
    turn: Turn,
    /// How much of the script has been asked for.
    scripted: u8,
}

#[derive(Clone, Copy)]
enum Move {
    Start([Action; 2]),
    /// The symbol goes before all that was known of the input.
    Prepend(Symbol),
    Take(Step),
}

#[derive(Clone, Copy)]
struct Node {
    at: Configuration,
    /// The tokens that each copy has so far.
    lengths: [u64; 2],
    parent: usize,
    last: Move,
}

struct Search<'a, 'b> {
    guide: &'a mut Guide<'b>,
    budget: &'a mut Budget,
    goal: Goal,
    /// What the tokens after the first must be.
    script: &'a [Ahead],
    stacks: Stacks<'a>,
    nodes: Vec<Node>,
    /// By the least length of the result, then by the tokens that it lacks, and then the newest first.
    queue: BinaryHeap<(Reverse<(u64, u64)>, usize)>,
    /// How often each configuration has been expanded, and how often it may be.
    visits: Map<Configuration, u8>,
    most_visits: u8,
}

/// The shortest result from any of the seeds that `accepts` agrees to, if the budget is enough to find it.
pub(super) fn find(
    guide: &mut Guide,
    goal: Goal,
    seeds: &[Seed],
    budget: &mut Budget,
    accepts: impl FnMut(&Found, &mut Budget) -> bool,
) -> Option<Found> {
    search(guide, Wanted { goal, script: &[], retries: RETRIES }, seeds, budget, accepts)
}

/// The same for one sentence in which `script` admits the tokens after that of the seed.
#[cfg(feature = "lexer")]
pub(super) fn find_with(
    guide: &mut Guide,
    seeds: &[Seed],
    script: &[Ahead],
    retries: u8,
    budget: &mut Budget,
    accepts: impl FnMut(&Found, &mut Budget) -> bool,
) -> Option<Found> {
    search(guide, Wanted { goal: Goal::Sentence, script, retries }, seeds, budget, accepts)
}

struct Wanted<'a> {
    goal: Goal,
    script: &'a [Ahead],
    retries: u8,
}

fn search(
    guide: &mut Guide,
    Wanted { goal, script, retries }: Wanted,
    seeds: &[Seed],
    budget: &mut Budget,
    mut accepts: impl FnMut(&Found, &mut Budget) -> bool,
) -> Option<Found> {
    for most_visits in [1, retries] {
        let arena = Bump::new();
        let stacks = Stacks::new(&arena);
        let (nodes, queue, visits) = Default::default();
        let mut search = Search { guide, budget, goal, script, stacks, nodes, queue, visits, most_visits };
        seeds.iter().try_for_each(|&seed| search.start(seed))?;
        for _ in 0..most_visits {
            let end = search.run()?;
            if let Some(found) = search.replay(end).filter(|found| accepts(found, search.budget)) {
                return Some(found);
            }
        }
    }
    None
}

impl Search<'_, '_> {
    fn start(&mut self, Seed { state, ahead, actions }: Seed) -> Option<()> {
        let stacks = [self.stacks.push(None, state, self.guide, self.budget)?; 2];
        let turn = if self.goal == Goal::Sentence { Turn::Both } else { Turn::Lead };
        let at = Configuration { stacks, bound: actions.map(Some), ahead, turn, scripted: 0 };
        self.offer(Node { at, lengths: [0; 2], parent: 0, last: Move::Start(actions) })
    }

    fn offer(&mut self, node: Node) -> Option<()> {
        self.budget.spend(NODE)?;
        let Configuration { stacks, bound, .. } = node.at;
        let lacks = [0, 1].map(|side| self.stacks.lack(stacks[side], bound[side].and_then(Action::rule), self.guide));
        let [first, second] = [0, 1].map(|side| node.lengths[side].saturating_add(lacks[side]));
        if first.max(second) <= LONGEST_EXAMPLE {
            let least = if self.goal == Goal::CommonPrefix { first + second } else { first.max(second) };
            self.queue.push((Reverse((least, lacks[0] + lacks[1])), self.nodes.len()));
            self.nodes.push(node);
        }
        Some(())
    }

    /// Goes on to the next node in which both copies have accepted.
    fn run(&mut self) -> Option<usize> {
        loop {
            let (_, index) = self.queue.pop()?;
            let at = self.nodes[index].at;
            if at.turn == Turn::Done {
                return Some(index);
            }
            let visits = self.visits.entry(at).or_default();
            if *visits < self.most_visits {
                *visits += 1;
                self.expand(Node { parent: index, ..self.nodes[index] })?;
            }
        }
    }

    /// Offers each move of the copy whose turn it is. `node` has the parent that the results get.
    fn expand(&mut self, node: Node) -> Option<()> {
        let (tables, side) = (self.guide.tables, node.at.turn.sides().start);
        let (state, bound) = (self.stacks.top(node.at.stacks[side]), node.at.bound[side]);
        let (transitions, finished) = (tables.automaton.transitions(state), tables.automaton.finished(state));
        self.budget.spend(finished.len() + transitions.len() / 8)?;
        if bound.and_then(Action::rule).is_none() {
            // The last to be offered is tried first, so examples favour the terminals that are declared first.
            for terminal in transitions.iter().rev().filter_map(|(symbol, _)| symbol.terminal()) {
                if self.guide.admits(node.at.ahead, terminal) {
                    self.budget.spend(finished.len())?;
                    tables.actions(state, terminal).0.map_or(Some(()), |next| self.shift(node, terminal, next))?;
                }
            }
        }
        for rule in finished.iter().map(|one| one.rule).filter(|&rule| bound.is_none_or(|it| it.rule() == Some(rule))) {
            if let Some(ahead) = self.guide.narrow(node.at.ahead, state, rule, self.budget) {
                self.reduce(Node { at: Configuration { ahead, ..node.at }, ..node }, rule)?;
            }
        }
        Some(())
    }

    fn shift(&mut self, mut node: Node, terminal: Terminal, next: State) -> Option<()> {
        let (at, is_end) = (&mut node.at, terminal == Terminal::END);
        let stack = self.stacks.push(Some(at.stacks[at.turn.sides().start]), next, self.guide, self.budget)?;
        for side in at.turn.sides() {
            (at.stacks[side], at.bound[side]) = (stack, None);
            node.lengths[side] += u64::from(!is_end);
        }
        at.ahead = if at.turn == Turn::Lead { Ahead::One(terminal) } else { Ahead::Any };
        if let Some(&next) = self.script.get(usize::from(at.scripted)) {
            if is_end {
                return Some(());
            }
            at.ahead = next;
            at.scripted += 1;
        }
        at.turn = match at.turn {
            Turn::Lead => Turn::Follow,
            Turn::Alone(0) if is_end => Turn::Alone(1),
            _ if is_end => Turn::Done,
            Turn::Follow if self.goal == Goal::CommonPrefix => Turn::Alone(0),
            Turn::Follow if at.stacks[0] == at.stacks[1] => Turn::Both,
            Turn::Follow => Turn::Lead,
            same => same,
        };
        self.offer(Node { last: Move::Take(Step::Shift(terminal)), ..node })
    }

    fn reduce(&mut self, mut node: Node, rule: Rule) -> Option<()> {
        let (tables, sides) = (self.guide.tables, node.at.turn.sides());
        let (stack, plan) = (node.at.stacks[sides.start], tables.plan(rule));
        self.budget.spend(self.stacks.height(stack).min(plan.len as usize))?;
        let Some(under) = self.stacks.down(stack).nth(plan.len as usize) else {
            sides.for_each(|side| node.at.bound[side] = Some(Action::Reduce(rule)));
            return self.deepen(node);
        };
        let stack =
            self.stacks.push(Some(under), tables.goto(self.stacks.top(under), plan.lhs), self.guide, self.budget)?;
        sides.for_each(|side| (node.at.stacks[side], node.at.bound[side]) = (stack, None));
        self.offer(Node { last: Move::Take(Step::Reduce(rule)), ..node })
    }

    /// Offers each state that can lie under what is known of the stacks.
    fn deepen(&mut self, node: Node) -> Option<()> {
        let bottom = self.stacks.bottom(node.at.stacks[0]);
        let symbol = self.guide.tables.automaton.symbol(bottom);
        let lengths = node.lengths.map(|length| length.saturating_add(self.guide.cheapest.weight(symbol)));
        for index in (0..self.guide.before(bottom).len()).rev() {
            let (state, mut at) = (State(self.guide.before(bottom)[index]), node.at);
            for stack in &mut at.stacks {
                *stack = self.stacks.deepen(*stack, state, self.guide, self.budget)?;
            }
            self.offer(Node { at, lengths, last: Move::Prepend(symbol), ..node })?;
        }
        Some(())
    }

    /// The derivations that the moves up to a node spell, unless they are too large.
    fn replay(&mut self, mut index: usize) -> Option<Found> {
        let (grammar, mut prefix, mut tails) = (&self.guide.tables.grammar, Vec::new(), [Vec::new(), Vec::new()]);
        // The end of input can be shifted with no reduction that would uncover the first state.
        prefix.extend((self.stacks.bottom(self.nodes[index].at.stacks[0]) != State(0)).then(|| grammar.start()));
        let actions = loop {
            let Node { parent, last, .. } = self.nodes[index];
            match last {
                Move::Start(actions) => break actions,
                Move::Prepend(symbol) => prefix.push(symbol),
                Move::Take(step) => self.nodes[parent].at.turn.sides().for_each(|side| tails[side].push(step)),
            }
            index = parent;
        };
        let common = Derivation::cheapest(grammar, &self.guide.cheapest, prefix, self.budget)?;
        let [first, second] = tails.map(|tail| common.followed_by(tail.into_iter().rev()));
        Some(Found { derivations: [first?, second?], fork: common.steps.len(), actions })
    }
}
