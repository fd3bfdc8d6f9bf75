//! The LR(0) automaton, or a finer one with the same kernels. Its size, and the time to build it, follow the number of items and not states times symbols.

use crate::error::{Problems, Refused};
use crate::grammar::{Gap, Grammar, Nonterminal, Rule, Symbol};
use crate::limits;
use crate::support::memory::{Grow, Map, NoMemory, collected, filled, put};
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

    fn next_symbol(self, grammar: &Grammar) -> Option<Symbol> {
        grammar.rhs(self.rule()).get(self.dot()).copied()
    }

    pub(super) fn allows(self, grammar: &Grammar, gap: Gap) -> bool {
        gap <= grammar.gaps.allowed(self.rule(), self.dot())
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
    /// The gap that it was narrowed for, and the widest that needs no narrowing of it.
    gap: Gap,
    allowed: Gap,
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
        // Most grammars have somewhat under two states for each rule.
        automaton.kernels.reserve(2 * grammar.rules.len())?;
        automaton.state_of(grammar, Nonterminal::ROOT.into(), &[Item::start(Rule(0))])?;
        // Nothing comes before the first token for it to be near to.
        automaton.states[0].allowed = Gap::Line;
        let mut narrowed = Map::default();
        let mut moves = Moves::new(grammar)?;
        let mut closures = Closures::default();
        let (mut state, mut items) = (State(0), 0);
        while state.index() < automaton.len() {
            let kernel = automaton.kernel(state);
            moves.start(grammar, kernel)?;
            let mut shared = Run::default();
            let gap = automaton.gap(state);
            let added = if gap != Gap::None {
                moves.close(grammar, gap)?
            } else if let Some(closure) = closures.find(&moves.symbols)? {
                moves.close_like(grammar, &automaton, closure.state)?;
                shared = automaton.states[closure.state.index()].transitions;
                closure.added
            } else {
                let added = moves.close(grammar, gap)?;
                // Sharing reads this state's kernel again each time, which must not cost more than it saves.
                if kernel.len() <= added {
                    closures.insert(Closure { state, added })?;
                }
                added
            };
            items += kernel.len() + added;
            problems.limit(items, limits::ITEMS, "items in the states of its automaton", &(0..0))?;

            let from = automaton.finished.len();
            moves.finished.sort_unstable();
            let finished = moves.finished.iter().map(|&rule| Finished { rule, lookahead: grammar.rule(rule).lhs.0 });
            automaton.finished.try_extend(finished)?;
            automaton.states[state.index()].finished = Run::since(from, &automaton.finished);
            let from = automaton.transitions.len();
            automaton.add_transitions(grammar, &mut moves, shared)?;
            if grammar.gaps.exist() {
                automaton.add_narrowed(grammar, from, &mut narrowed)?;
            }
            automaton.states[state.index()].transitions = Run::since(from, &automaton.transitions);
            problems.limit(automaton.len(), limits::STATES, "states in its automaton", &(0..0))?;
            state.0 += 1;
        }
        Ok(automaton)
    }

    /// Adds the transitions of one state: those of `moves`, and on all other symbols a copy of those in `shared`. New
    /// states are numbered in the order of the symbols.
    fn add_transitions(&mut self, grammar: &Grammar, moves: &mut Moves, shared: Run) -> Result<(), NoMemory> {
        let mut shared = shared.range();
        self.transitions.try_reserve(shared.len() + moves.symbols.len())?;
        for &symbol in &moves.symbols {
            if !shared.is_empty() {
                let rest = &self.transitions[shared.clone()];
                let before = rest.partition_point(|&(on, _)| on < symbol);
                let is_replaced = rest.get(before).is_some_and(|&(on, _)| on == symbol);
                self.transitions.extend_from_within(shared.start..shared.start + before);
                shared.start += before + usize::from(is_replaced);
            }
            let (kernel, last) = &mut moves.kernels[symbol.index()];
            if kernel.is_empty() {
                continue;
            }
            kernel.sort_unstable();
            // Most states reach the same kernel on a symbol as the last state did, which saves hashing it.
            if self.kernels.get(last.index()) != kernel {
                *last = self.state_of(grammar, symbol, kernel)?;
            }
            self.transitions.push((symbol, *last));
            kernel.clear();
        }
        self.transitions.extend_from_within(shared);
        Ok(())
    }

    /// Beside each transition from index `from` on, puts one for each gap that narrows its target.
    fn add_narrowed(
        &mut self,
        grammar: &Grammar,
        from: usize,
        known: &mut Map<(State, Gap), Option<State>>,
    ) -> Result<(), NoMemory> {
        let mut kept = from;
        for at in from..self.transitions.len() {
            // Those that came with a shared closure are the other state's.
            self.transitions[kept] = self.transitions[at];
            kept += usize::from(!grammar.gaps.is_narrowed(self.transitions[at].0));
        }
        self.transitions.truncate(kept);
        for at in from..kept {
            let (symbol, target) = self.transitions[at];
            for gap in grammar.gaps.wider_than(self.allowed(target)) {
                let narrowed =
                    known.get(&(target, gap)).copied().map_or_else(|| self.narrowed(grammar, target, gap), Ok)?;
                put(known, (target, gap), narrowed)?;
                let before_gap = grammar.gaps.narrowing(symbol, gap).map(|rule| grammar.rule(rule).lhs.into());
                self.transitions.try_extend(before_gap.zip(narrowed))?;
            }
        }
        if self.transitions.len() > kept {
            self.transitions[from..].sort_unstable();
        }
        Ok(())
    }

    /// A new state with the items of `state` that allow a gap, if any do.
    fn narrowed(&mut self, grammar: &Grammar, state: State, gap: Gap) -> Result<Option<State>, NoMemory> {
        let kernel = collected(self.kernel(state).iter().copied().filter(|item| item.allows(grammar, gap)))?;
        if kernel.is_empty() {
            return Ok(None);
        }
        let core = State(self.kernels.add_hidden(&kernel)?);
        self.states.try_push(StateInfo { core, gap, allowed: Gap::Line, ..self.states[state.index()] })?;
        Ok(Some(core))
    }

    fn state_of(&mut self, grammar: &Grammar, symbol: Symbol, kernel: &[Item]) -> Result<State, NoMemory> {
        let core = State(self.kernels.intern(kernel)?);
        if core.index() == self.len() {
            let limited = kernel.iter().filter(|_| grammar.gaps.exist());
            let allowed = limited.map(|item| grammar.allowed_in_closure(item.rule(), item.dot())).min();
            let (transitions, finished, gap) = Default::default();
            let allowed = allowed.unwrap_or(Gap::Line);
            self.states.try_push(StateInfo { symbol, core, transitions, finished, gap, allowed })?;
        }
        Ok(core)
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
            copy.states.try_push(StateInfo { transitions, finished, ..self.states[core.index()] })?;
        }
        Ok(copy)
    }

    pub(crate) fn core(&self, state: State) -> State {
        self.states[state.index()].core
    }

    /// The gap that a state was narrowed for.
    pub(super) fn gap(&self, state: State) -> Gap {
        self.states[state.index()].gap
    }

    /// The widest gap before which a state needs no narrowing.
    pub(super) fn allowed(&self, state: State) -> Gap {
        self.states[state.index()].allowed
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

/// The first state that had some closure, and how many items that added to its kernel.
#[derive(Clone, Copy)]
struct Closure {
    state: State,
    added: usize,
}

/// The items that a closure adds depend only on the nonterminals after the kernel's dots, and many states have the same
/// ones: in C, all those that expect an expression. Such states differ only on the symbols after their kernels' dots.
#[derive(Default)]
struct Closures {
    keys: Interner<Symbol>,
    list: Vec<Closure>,
    /// The nonterminals that were last looked for.
    key: Vec<Symbol>,
}

impl Closures {
    /// Real grammars have far fewer. In an exponential automaton each state has its own, and keeping them gains nothing.
    const MOST: usize = 4096;

    /// The closure of a kernel that has these symbols after its dots, if it is known.
    fn find(&mut self, symbols: &[Symbol]) -> Result<Option<Closure>, NoMemory> {
        self.key.clear();
        self.key.try_extend(symbols.iter().copied().filter(|symbol| symbol.nonterminal().is_some()))?;
        if self.key.is_empty() {
            return Ok(None);
        }
        self.key.sort_unstable();
        Ok(self.keys.find(&self.key).map(|number| self.list[number as usize]))
    }

    /// Notes the closure that `find` has just failed to find, if there is room.
    fn insert(&mut self, closure: Closure) -> Result<(), NoMemory> {
        if self.list.len() == Self::MOST {
            return Ok(());
        }
        self.keys.intern(&self.key)?;
        self.list.try_push(closure)
    }
}

/// Where the items of one state lead. The buffers serve every state in turn.
struct Moves {
    finished: Vec<Rule>,
    /// The symbols after a dot. Closing sorts them.
    symbols: Vec<Symbol>,
    /// For each symbol, the items moved over it, and the state that it last led to.
    kernels: Vec<(Vec<Item>, State)>,
}

impl Moves {
    fn new(grammar: &Grammar) -> Result<Self, NoMemory> {
        let kernels = filled(grammar.symbol_bound(), (Vec::new(), State(0)))?;
        Ok(Moves { finished: Vec::new(), symbols: Vec::new(), kernels })
    }

    /// Begins a state, with the moves of its kernel.
    fn start(&mut self, grammar: &Grammar, kernel: &[Item]) -> Result<(), NoMemory> {
        self.finished.clear();
        self.symbols.clear();
        kernel.iter().try_for_each(|&item| self.add(grammar, item))
    }

    #[inline(always)]
    fn add(&mut self, grammar: &Grammar, item: Item) -> Result<(), NoMemory> {
        let Some(symbol) = item.next_symbol(grammar) else { return self.finished.try_push(item.rule()) };
        let moved = &mut self.kernels[symbol.index()].0;
        if moved.is_empty() {
            self.symbols.try_push(symbol)?;
        }
        moved.try_push(item.advanced())
    }

    /// Adds the moves of the items that the closure adds to the kernel, and returns how many those are.
    fn close(&mut self, grammar: &Grammar, gap: Gap) -> Result<usize, NoMemory> {
        let (mut done, mut added) = (0, 0);
        while let Some(symbol) = self.symbols.get(done) {
            done += 1;
            let Some(nonterminal) = symbol.nonterminal() else { continue };
            for rule in
                grammar.rules_of(nonterminal).filter(|&rule| gap == Gap::None || gap <= grammar.gaps.allowed(rule, 0))
            {
                self.add(grammar, Item::start(rule))?;
                added += 1;
            }
        }
        self.symbols.sort_unstable();
        Ok(added)
    }

    /// As `close`, given an earlier state with the same closure, but only for the symbols after a dot in either kernel.
    /// On all others the two states have the same transitions. A symbol can be left with no items.
    fn close_like(&mut self, grammar: &Grammar, automaton: &Automaton, earlier: State) -> Result<(), NoMemory> {
        let finished = automaton.finished(earlier).iter().map(|one| one.rule);
        self.finished.try_extend(finished.filter(|&rule| grammar.rhs(rule).is_empty()))?;
        self.symbols.try_extend(automaton.kernel(earlier).iter().filter_map(|item| item.next_symbol(grammar)))?;
        self.symbols.sort_unstable();
        self.symbols.dedup();
        // A closure's items start at the first symbol of their rules. The only kernel item that does is that of state 0.
        let is_from_closure = |item: &Item| item.dot() == 1 && item.rule() != Rule(0);
        for &symbol in &self.symbols {
            if let Some(target) = automaton.next(earlier, symbol) {
                let moved = automaton.kernel(target).iter().copied().filter(is_from_closure);
                self.kernels[symbol.index()].0.try_extend(moved)?;
            }
        }
        Ok(())
    }
}
