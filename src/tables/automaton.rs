//! The LR(0) automaton, or a finer one with the same kernels. Its size, and the time to build it, follow the number of items and not states times symbols.

use crate::error::{Problems, Refused};
use crate::grammar::{Grammar, Nonterminal, Rule, Symbol};
use crate::limits;
use crate::support::memory::{Grow, NoMemory, filled};
use crate::support::names::Interner;
use crate::support::{Run, index_type};

index_type!(
    /// A state of the automaton. Parsing starts in state 0, to which no transition leads.
    State
);

/// A rule with a position in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item(u64);

impl Item {
    fn start(rule: Rule) -> Self {
        Item(u64::from(rule.0) << 32)
    }

    pub(crate) fn rule(self) -> Rule {
        Rule((self.0 >> 32) as u32)
    }

    /// How many symbols of the rule lie behind.
    pub(crate) fn dot(self) -> usize {
        self.0 as u32 as usize
    }

    pub(super) fn end(grammar: &Grammar, rule: Rule) -> Self {
        Item(Item::start(rule).0 + grammar.rhs(rule).len() as u64)
    }

    pub(super) fn before(self) -> Self {
        Item(self.0 - 1)
    }

    fn advanced(self) -> Self {
        Item(self.0 + 1)
    }
}

/// A rule that is finished in a state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finished {
    pub(crate) rule: Rule,
    /// The row of the lookahead sets that holds the terminals on which to reduce.
    pub(crate) lookahead: u32,
}

#[derive(Clone, Copy, Debug)]
struct StateInfo {
    /// The symbol on every transition into the state.
    symbol: Symbol,
    /// The state of the LR(0) automaton that has its kernel.
    core: State,
    transitions: Run,
    finished: Run,
}

#[derive(Debug, Default)]
pub(crate) struct Automaton {
    states: Vec<StateInfo>,
    kernels: Interner<Item>,
    /// Sorted by symbol within each state.
    transitions: Vec<(Symbol, State)>,
    /// In rule order within each state.
    finished: Vec<Finished>,
}

impl Automaton {
    /// Builds the automaton. A finished rule's lookahead row is its left side, as SLR needs.
    pub(super) fn new(grammar: &Grammar, problems: &mut Problems) -> Result<Self, Refused> {
        let mut automaton = Automaton::default();
        automaton.state_of(Nonterminal::ROOT.into(), &[Item::start(Rule(0))])?;
        let mut moves = Moves::new(grammar)?;
        let (mut state, mut items) = (0, 0);
        while state < automaton.len() {
            moves.find(grammar, automaton.kernels.get(state))?;
            items += moves.items.len();
            problems.limit(items, limits::ITEMS, "items in the states of its automaton", &(0..0))?;

            let from = automaton.finished.len();
            let finished = moves.finished.iter().map(|&rule| Finished { rule, lookahead: grammar.rule(rule).lhs.0 });
            automaton.finished.try_extend(finished)?;
            automaton.states[state].finished = Run::since(from, &automaton.finished);

            let from = automaton.transitions.len();
            for &symbol in &moves.symbols {
                let (kernel, last) = &mut moves.kernels[symbol.index()];
                kernel.sort_unstable();
                // Most states reach the same kernel on a symbol as the last state did, which saves hashing it.
                if automaton.kernels.get(last.index()) != kernel {
                    *last = automaton.state_of(symbol, kernel)?;
                }
                automaton.transitions.try_push((symbol, *last))?;
                kernel.clear();
            }
            automaton.states[state].transitions = Run::since(from, &automaton.transitions);
            problems.limit(automaton.len(), limits::STATES, "states in its automaton", &(0..0))?;
            state += 1;
        }
        Ok(automaton)
    }

    fn state_of(&mut self, symbol: Symbol, kernel: &[Item]) -> Result<State, NoMemory> {
        let state = State(self.kernels.intern(kernel)?);
        if state.index() == self.len() {
            self.states.try_push(StateInfo {
                symbol,
                core: state,
                transitions: Run::default(),
                finished: Run::default(),
            })?;
        }
        Ok(state)
    }

    /// An automaton whose states are copies of this one's, each with its own targets for the transitions. Its finished
    /// rules take the lookahead rows from `first_row` on, in order.
    pub(super) fn copied(
        &self,
        states: impl Iterator<Item = (State, impl Iterator<Item = State>)>,
        first_row: usize,
    ) -> Result<Self, NoMemory> {
        let mut copy = Automaton::default();
        self.all_states().try_for_each(|core| copy.kernels.add_hidden(self.kernel(core)).map(drop))?;
        for (core, targets) in states {
            let (from, first) = (copy.transitions.len(), copy.finished.len());
            copy.transitions.try_extend(self.transitions(core).iter().map(|&(symbol, _)| symbol).zip(targets))?;
            let rows = (first_row + first) as u32..;
            copy.finished.try_extend(
                self.finished(core).iter().zip(rows).map(|(one, lookahead)| Finished { lookahead, ..*one }),
            )?;
            let (transitions, finished) = (Run::since(from, &copy.transitions), Run::since(first, &copy.finished));
            copy.states.try_push(StateInfo { symbol: self.symbol(core), core, transitions, finished })?;
        }
        Ok(copy)
    }

    pub(crate) fn core(&self, state: State) -> State {
        self.states[state.index()].core
    }

    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn all_states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.len() as u32).map(State)
    }

    pub(crate) fn symbol(&self, state: State) -> Symbol {
        self.states[state.index()].symbol
    }

    pub(crate) fn kernel(&self, state: State) -> &[Item] {
        self.core_kernel(self.core(state))
    }

    /// The kernel of a state of the LR(0) automaton.
    pub(crate) fn core_kernel(&self, core: State) -> &[Item] {
        self.kernels.get(core.index())
    }

    pub(crate) fn transitions(&self, state: State) -> &[(Symbol, State)] {
        self.states[state.index()].transitions.of(&self.transitions)
    }

    pub(crate) fn finished(&self, state: State) -> &[Finished] {
        self.states[state.index()].finished.of(&self.finished)
    }

    pub(crate) fn next(&self, state: State, symbol: impl Into<Symbol>) -> Option<State> {
        let transitions = self.transitions(state);
        transitions.binary_search_by_key(&symbol.into(), |&(on, _)| on).ok().map(|at| transitions[at].1)
    }
}

/// Where the items of one state lead. The buffers serve every state in turn.
struct Moves {
    /// The closure of the kernel.
    items: Vec<Item>,
    /// The rules that are finished, and the symbols after a dot, both ascending.
    finished: Vec<Rule>,
    symbols: Vec<Symbol>,
    /// For each symbol, the items moved over it, and the state that it last led to.
    kernels: Vec<(Vec<Item>, State)>,
}

impl Moves {
    fn new(grammar: &Grammar) -> Result<Self, NoMemory> {
        let kernels = filled(grammar.symbol_bound(), (Vec::new(), State(0)))?;
        Ok(Moves { items: Vec::new(), finished: Vec::new(), symbols: Vec::new(), kernels })
    }

    fn find(&mut self, grammar: &Grammar, kernel: &[Item]) -> Result<(), NoMemory> {
        self.items.clear();
        self.finished.clear();
        self.symbols.clear();
        self.items.try_extend(kernel.iter().copied())?;
        let mut done = 0;
        while let Some(&item) = self.items.get(done) {
            done += 1;
            let Some(&symbol) = grammar.rhs(item.rule()).get(item.dot()) else {
                self.finished.try_push(item.rule())?;
                continue;
            };
            let moved = &mut self.kernels[symbol.index()].0;
            if moved.is_empty() {
                self.symbols.try_push(symbol)?;
                if let Some(nonterminal) = symbol.nonterminal() {
                    self.items.try_extend(grammar.rules_of(nonterminal).map(Item::start))?;
                }
            }
            moved.try_push(item.advanced())?;
        }
        self.finished.sort_unstable();
        self.symbols.sort_unstable();
        Ok(())
    }
}
