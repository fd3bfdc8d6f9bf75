//! How lookaheads flow through the LR(0) automaton, and the LALR(1) sets that this gives on it or on a finer one.

use crate::grammar::{Grammar, Rule, Symbol, Terminal};
use crate::support::bits::BitRows;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::automaton::{Automaton, Item, State};

/// For each nonterminal that one state has a transition on, by that transition's index: the terminals that follow it
/// there in any case, and the kernel items whose lookaheads follow it too.
struct Closure {
    fixed: BitRows,
    inherited: BitRows,
}

pub(super) struct Flow<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) cores: &'a Automaton,
    closures: Vec<Closure>,
}

/// A set of terminals for each kernel item of each state.
pub(super) struct ItemSets {
    pub(super) rows: BitRows,
    /// Each state's first row.
    pub(super) first: Vec<usize>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(grammar: &'a Grammar, first: &BitRows, cores: &'a Automaton) -> Result<Self, NoMemory> {
        let mut flow = Flow { grammar, cores, closures: Vec::new() };
        for state in cores.all_states() {
            let closure = flow.closure(first, state)?;
            flow.closures.try_push(closure)?;
        }
        Ok(flow)
    }

    fn row(&self, state: State, symbol: Symbol) -> usize {
        self.cores.transitions(state).partition_point(|&(on, _)| on < symbol)
    }

    fn closure(&self, first: &BitRows, state: State) -> Result<Closure, NoMemory> {
        let (grammar, kernel, transitions) = (self.grammar, self.cores.kernel(state), self.cores.transitions(state));
        let rows =
            transitions.iter().rposition(|(symbol, _)| symbol.nonterminal().is_some()).map_or(0, |last| last + 1);
        let (mut fixed, mut inherited) =
            (BitRows::new(rows, grammar.terminals.len())?, BitRows::new(rows, kernel.len())?);
        // Notes what follows the first of `rest`, and returns its row if all that can be empty.
        let mut note = |rest: &[Symbol]| {
            let (&next, after) = rest.split_first().filter(|(next, _)| next.nonterminal().is_some())?;
            let row = self.row(state, next);
            let is_open = after.iter().all(|&symbol| {
                symbol.terminal().inspect(|terminal| fixed.insert(row, terminal.index()));
                symbol.nonterminal().inspect(|inner| fixed.add(row, first.row(inner.index())));
                grammar.is_nullable(symbol)
            });
            is_open.then_some(row)
        };
        for (index, item) in kernel.iter().enumerate() {
            note(&grammar.rhs(item.rule())[item.dot()..]).inspect(|&row| inherited.insert(row, index));
        }
        let mut edges = Vec::new();
        for (outer, lhs) in
            transitions.iter().enumerate().filter_map(|(row, (symbol, _))| Some((row, symbol.nonterminal()?)))
        {
            let rules = grammar.rules_of(lhs).filter(|&rule| self.cores.gap(state) <= grammar.gaps.allowed(rule, 0));
            edges.try_extend(rules.filter_map(|rule| Some((note(grammar.rhs(rule))? as u32, outer as u32))))?;
        }
        let graph = Digraph::new(rows, &edges)?;
        graph.gather(&mut fixed).and(graph.gather(&mut inherited)).map(|()| Closure { fixed, inherited })
    }

    /// Where the lookahead of an item of a core comes from: some terminals, and the lookaheads of some kernel items.
    #[inline]
    pub(super) fn sources(&self, core: State, item: Item) -> (&[u64], impl Iterator<Item = usize>) {
        // Only the kernel of the first state has an item that is at the start of its rule.
        let may_be_own = item.dot() > 0 || core == State(0);
        let own = may_be_own.then(|| self.cores.kernel(core).binary_search(&item).ok()).flatten();
        let row = own.is_none().then(|| self.row(core, self.grammar.rule(item.rule()).lhs.into()));
        let Closure { fixed, inherited } = &self.closures[core.index()];
        (row.map_or(&[][..], |row| fixed.row(row)), row.into_iter().flat_map(|row| inherited.members(row)).chain(own))
    }

    /// Adds to row `into` the lookahead of an item of a core, given those of its kernel items by `kernel`.
    pub(super) fn add_lookahead<'k>(
        &self,
        (core, item): (State, Item),
        kernel: impl Fn(usize) -> &'k [u64],
        rows: &mut BitRows,
        into: usize,
    ) {
        let (fixed, inherited) = self.sources(core, item);
        rows.add(into, fixed);
        inherited.for_each(|index| rows.add(into, kernel(index)));
    }

    /// The LALR(1) lookaheads of an automaton with these cores, and the edges along which its items inherit them.
    pub(super) fn lookaheads(&self, automaton: &Automaton) -> Result<(ItemSets, Vec<(u32, u32)>), NoMemory> {
        let mut first = Vec::new();
        let items = automaton
            .all_states()
            .try_fold(0, |sum, state| first.try_push(sum).map(|()| sum + automaton.kernel(state).len()))?;
        let (mut rows, mut edges) = (BitRows::new(items, self.grammar.terminals.len())?, Vec::new());
        for state in automaton.all_states() {
            for &(_, next) in automaton.transitions(state) {
                for (row, item) in (first[next.index()]..).zip(automaton.kernel(next)) {
                    let (fixed, inherited) = self.sources(automaton.core(state), item.before());
                    rows.add(row, fixed);
                    edges.try_extend(inherited.map(|index| (row as u32, (first[state.index()] + index) as u32)))?;
                }
            }
        }
        Digraph::new(items, &edges)?.gather(&mut rows)?;
        Ok((ItemSets { rows, first }, edges))
    }

    /// The terminals on which `state` can reduce each of its finished rules, given its kernel items' by `kernel`.
    pub(super) fn finished<'k>(
        &self,
        core: State,
        kernel: impl Fn(usize) -> &'k [u64] + Copy,
    ) -> Result<BitRows, NoMemory> {
        let finished = self.cores.finished(core);
        let mut rows = BitRows::new(finished.len(), self.grammar.terminals.len())?;
        for (row, one) in finished.iter().enumerate() {
            self.add_lookahead((core, Item::end(self.grammar, one.rule)), kernel, &mut rows, row);
        }
        Ok(rows)
    }

    /// The rules that a core can reduce on `terminal`, given the lookaheads of its finished rules.
    pub(super) fn reducible(
        &self,
        core: State,
        rows: &BitRows,
        terminal: Terminal,
    ) -> impl Iterator<Item = Rule> + Clone {
        let finished = self.cores.finished(core).iter().enumerate();
        finished.filter(move |&(row, _)| rows.has(row, terminal.index())).map(|(_, one)| one.rule)
    }
}

impl ItemSets {
    pub(super) fn of<'a>(&'a self, state: State) -> impl Fn(usize) -> &'a [u64] + Copy {
        move |index| self.rows.row(self.first[state.index()] + index)
    }
}
