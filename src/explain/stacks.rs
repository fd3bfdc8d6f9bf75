//! The stacks of a search. Only the top part of each is known, and equal ones have one number.

use bumpalo::Bump;

use super::budget::Budget;
use super::guide::Guide;
use crate::grammar::{NEVER, Rule};
use crate::support::index_type;
use crate::support::memory::{Map, or_abort};
use crate::tables::{Item, State};

index_type!(
    /// A stack, by its top cell.
    Stack
);

struct Cell<'a> {
    below: Option<Stack>,
    state: State,
    /// For each kernel item, the fewest tokens of a sentence that lie under the known cells or after its rule.
    around: &'a [u64],
    /// The fewest tokens that the whole stack lacks to be a sentence.
    lack: u64,
    height: usize,
}

pub(super) struct Stacks<'a> {
    arena: &'a Bump,
    cells: Vec<Cell<'a>>,
    known: Map<(Option<Stack>, State), Stack>,
}

impl<'a> Stacks<'a> {
    pub(super) fn new(arena: &'a Bump) -> Self {
        Stacks { arena, cells: Vec::new(), known: Map::default() }
    }

    pub(super) fn push(
        &mut self,
        below: Option<Stack>,
        state: State,
        guide: &mut Guide,
        budget: &mut Budget,
    ) -> Option<Stack> {
        budget.spend(1)?;
        if let Some(&stack) = self.known.get(&(below, state)) {
            return Some(stack);
        }
        let (automaton, mut lack) = (&guide.tables.automaton, NEVER);
        budget.spend(automaton.kernel(state).len())?;
        let around = or_abort(self.arena.try_alloc_slice_fill_copy(automaton.kernel(state).len(), NEVER));
        // Rules that begin here have the same weight if they have the same left side, and those tend to be neighbours.
        let mut begun = None;
        for (index, &item) in automaton.kernel(state).iter().enumerate() {
            let lhs = guide.tables.grammar.rule(item.rule()).lhs;
            let least = match (below, begun) {
                (None, _) => guide.around(state)[index],
                (Some(below), _) if item.dot() > 1 || item.rule() == Rule(0) => {
                    self.around(below, (item.rule(), item.dot() - 1), guide).unwrap_or(NEVER)
                }
                (_, Some((same, least))) if same == lhs => least,
                (Some(below), _) => begun.insert((lhs, self.around_begun(below, item, guide, budget)?)).1,
            };
            around[index] = least;
            lack = lack.min(least.saturating_add(guide.rest(item)));
        }
        let (stack, height) = (Stack(self.cells.len() as u32), below.map_or(0, |below| self.height(below) + 1));
        self.cells.push(Cell { below, state, around, lack, height });
        self.known.insert((below, state), stack);
        Some(stack)
    }

    /// The weight around an item, if that is in the kernel on top of a stack.
    fn around(&self, stack: Stack, item: (Rule, usize), guide: &Guide) -> Option<u64> {
        let cell = &self.cells[stack.index()];
        let index =
            guide.tables.automaton.kernel(cell.state).binary_search_by_key(&item, |one| (one.rule(), one.dot()));
        Some(cell.around[index.ok()?])
    }

    /// The weight around an item whose rule begins right above a stack.
    fn around_begun(&self, stack: Stack, item: Item, guide: &mut Guide, budget: &mut Budget) -> Option<u64> {
        let cell = &self.cells[stack.index()];
        let mut earlier = guide.tables.automaton.kernel(cell.state).iter().zip(cell.around);
        earlier.try_fold(NEVER, |least, (&from, weight)| {
            Some(least.min(weight.saturating_add(guide.carry(from, item, budget)?)))
        })
    }

    /// The stack and those below it.
    pub(super) fn down(&self, stack: Stack) -> impl Iterator<Item = Stack> {
        std::iter::successors(Some(stack), |stack| self.cells[stack.index()].below)
    }

    pub(super) fn top(&self, stack: Stack) -> State {
        self.cells[stack.index()].state
    }

    pub(super) fn bottom(&self, stack: Stack) -> State {
        self.top(self.down(stack).last().unwrap_or(stack))
    }

    /// How many cells can be popped.
    pub(super) fn height(&self, stack: Stack) -> usize {
        self.cells[stack.index()].height
    }

    /// The stack with `state` put under it.
    pub(super) fn deepen(
        &mut self,
        stack: Stack,
        state: State,
        guide: &mut Guide,
        budget: &mut Budget,
    ) -> Option<Stack> {
        let states: Vec<_> = self.down(stack).map(|stack| self.top(stack)).collect();
        let bottom = self.push(None, state, guide, budget)?;
        states.into_iter().rev().try_fold(bottom, |below, state| self.push(Some(below), state, guide, budget))
    }

    /// The fewest tokens that a stack lacks to be a sentence, if it is to reduce `rule` first.
    pub(super) fn lack(&self, stack: Stack, rule: Option<Rule>, guide: &Guide) -> u64 {
        let finished = rule.and_then(|rule| self.around(stack, (rule, guide.tables.grammar.rhs(rule).len()), guide));
        finished.unwrap_or(self.cells[stack.index()].lack)
    }
}
