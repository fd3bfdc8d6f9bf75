//! What each token and each rule does to the stack of values.
//!
//! A symbol has the same number of *slots* there wherever it stands, so a rule finds its children without looking at
//! cells. A terminal has one if some rule picks it, and otherwise none. A nonterminal has one; but the tail of a long
//! alternative has one for each child of its node. So a rule such as `'(' expr ')' # 1` has no effect at all.

use super::step::{Kind, Step};
use crate::grammar::{Anode, Grammar, Making, Nonterminal, Rule, Sets, Symbol, Terminal};
use crate::support::Run;
use crate::support::bits::BitRows;
use crate::support::memory::{Grow, NoMemory, collected, filled};
use crate::tables::{self, State, Tables};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effect {
    /// Without its range.
    pub(crate) step: Step,
    /// Whether the rule has lists without items. Each is pushed by a step of its own, just before that of the rule.
    pub(crate) has_empty_lists: bool,
    /// The list that it begins or adds to.
    list: Option<Nonterminal>,
    /// Whether its slots are its children already.
    pub(super) is_arranged: bool,
    /// How many slots it takes, with those of the empty lists, and without that of a list that it adds to.
    pub(super) slots: u32,
    pub(super) anode: Anode,
    sources: Run,
}

#[derive(Default)]
pub(crate) struct Effects {
    of_rule: Vec<Effect>,
    /// For each node name, where it lies in the grammar's pool, and its code.
    names: Vec<(u32, i32)>,
    pub(super) list: Anode,
    /// Whether the parse recovers by skipping, which may yet pop the token that has ended a list.
    pub(crate) is_skipping: bool,
    /// For each child of each rule, the slot that it comes from, unless it is nil.
    sources: Vec<Option<u32>>,
    of_state: Vec<Step>,
    widths: Vec<u32>,
    /// Whether the value of each symbol can end up in the result. No action is called for one that cannot.
    is_wanted: Vec<bool>,
    /// For each list, the terminals that can begin a further item or its separator.
    continuations: BitRows,
}

impl Effects {
    pub(crate) fn new(tables: &Tables, codes: &[i32]) -> Result<Self, NoMemory> {
        let grammar = &tables.grammar;
        let is_wanted = wanted(grammar)?;
        let (widths, continuations) = (widths(grammar, &is_wanted)?, continuations(grammar)?);
        let names =
            collected(codes.iter().enumerate().map(|(at, &code)| (grammar.anode_names.offset(at) as u32, code)))?;
        let mut effects = Effects { is_wanted, widths, continuations, names, list: grammar.list, ..Effects::default() };
        let mut roles = filled(grammar.nonterminals.len(), Kind::Node)?;
        for rule in grammar.all_rules() {
            match (grammar.rule(rule).making, grammar.rhs(rule).last().and_then(|last| last.nonterminal())) {
                (Making::Append, _) => roles[grammar.rule(rule).lhs.index()] = Kind::First,
                (Making::Fill, Some(tail)) => roles[tail.index()] = Kind::Tail,
                _ => {}
            }
        }
        for rule in grammar.all_rules() {
            let effect = effects.effect(tables, rule, roles[grammar.rule(rule).lhs.index()])?;
            effects.of_rule.try_push(effect)?;
        }
        let step = |state| {
            let terminal = tables.automaton.symbol(state).terminal();
            let step = |terminal| effects.token(grammar, terminal, effects.may_pick(tables, state));
            terminal.map_or(Step::default(), step)
        };
        effects.of_state = collected(tables.automaton.all_states().map(step))?;
        Ok(effects)
    }

    /// `role` is what a rule of this left side does with a new node.
    fn effect(&mut self, tables: &Tables, rule: Rule, role: Kind) -> Result<Effect, NoMemory> {
        let (grammar, plan) = (&tables.grammar, tables.plan(rule));
        let (info, rhs) = (grammar.rule(rule), grammar.rhs(rule));
        let is_wanted = self.is_wanted[Symbol::from(info.lhs).index()];
        let kind = match info.making {
            _ if !is_wanted || info.anode.is_none() => Kind::Arrange,
            Making::New => role,
            Making::Append => Kind::Append,
            Making::Fill if role == Kind::Tail => Kind::Arrange,
            Making::Fill => Kind::Whole,
        };
        // A list stays where it is: as a symbol and as a child, it is the first.
        let first = usize::from(kind == Kind::Append);
        let (mut starts, mut slots) = (filled(first, 0)?, 0);
        for &symbol in &rhs[first..] {
            starts.try_push(slots)?;
            slots += self.width(symbol);
        }
        let from = self.sources.len();
        let count = if is_wanted && info.anode.is_some() { plan.count as usize - first } else { 1 };
        let tail = starts.last().filter(|_| is_wanted && info.making == Making::Fill);
        self.sources.try_extend((0..count as u32).map(|child| tail.map(|tail| tail + child)))?;
        for child in tables.plans.children(plan).iter().filter(|child| is_wanted && child.slot as usize >= first) {
            let is_empty_list = matches!(child.source, tables::Source::EmptyList { .. });
            let source = if is_empty_list { slots } else { starts[child.from as usize] };
            self.sources[from + child.slot as usize - first] = Some(source);
            slots += u32::from(is_empty_list);
        }
        let is_arranged = self.sources[from..].iter().copied().eq((0..slots).map(Some));
        let is_idle = kind == Kind::Arrange && is_arranged || grammar.gaps.is_narrowed(info.lhs.into());
        let step = match u16::try_from(slots) {
            _ if is_idle => Step::default(),
            Ok(count) if kind == Kind::Node && is_arranged => Step::plain(plan.anode.0, count),
            _ if kind == Kind::Append && is_arranged => Step::new(Kind::Item, rule.0),
            _ => Step::new(kind, rule.0),
        };
        Ok(Effect {
            step,
            list: matches!(kind, Kind::First | Kind::Append).then_some(info.lhs),
            has_empty_lists: is_wanted && !grammar.empty_lists(rule).is_empty(),
            is_arranged,
            slots,
            anode: plan.anode,
            sources: Run::since(from, &self.sources),
        })
    }

    #[inline(always)]
    pub(crate) fn of_rule(&self, rule: Rule) -> &Effect {
        &self.of_rule[rule.index()]
    }

    /// # Safety
    /// The rule must be one of the grammar's.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn of_rule_unchecked(&self, rule: Rule) -> &Effect {
        debug_assert!(rule.index() < self.of_rule.len());
        // SAFETY: by the caller's promise. Every reduction comes here.
        unsafe { self.of_rule.get_unchecked(rule.index()) }
    }

    /// Where a node name lies in the grammar's pool, and its code.
    #[inline(always)]
    pub(crate) fn name(&self, name: Anode) -> (usize, i32) {
        let (offset, code) = self.names[name.index()];
        (offset as usize, code)
    }

    /// The step of the token that leads to `state`, without its data.
    #[inline(always)]
    pub(crate) fn of_state(&self, state: State) -> Step {
        self.of_state[state.index()]
    }

    /// # Safety
    /// The state must be one of the automaton's.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn of_state_unchecked(&self, state: State) -> Step {
        debug_assert!(state.index() < self.of_state.len());
        // SAFETY: by the caller's promise. Every token comes here.
        unsafe { *self.of_state.get_unchecked(state.index()) }
    }

    #[inline(always)]
    pub(super) fn sources(&self, effect: &Effect) -> &[Option<u32>] {
        effect.sources.of(&self.sources)
    }

    pub(crate) fn width(&self, symbol: Symbol) -> u32 {
        self.widths[symbol.index()]
    }

    /// The step of a token, without its data.
    pub(crate) fn token(&self, grammar: &Grammar, terminal: Terminal, is_picked: bool) -> Step {
        match self.width(terminal.into()) {
            0 => Step::default(),
            _ if is_picked => Step::new(Kind::Token, grammar.code(terminal) as u32),
            _ => Step::new(Kind::Nil, 0),
        }
    }

    /// Whether a rule uses the value of its symbol with this index.
    pub(crate) fn picks(&self, grammar: &Grammar, rule: Rule, index: usize) -> bool {
        self.is_wanted[Symbol::from(grammar.rule(rule).lhs).index()]
            && grammar.picks(rule).contains(&Some(index as u32))
    }

    /// Whether some rule may use the value of the symbol that leads to `state`.
    pub(crate) fn may_pick(&self, tables: &Tables, state: State) -> bool {
        let mut items = tables.automaton.kernel(state).iter();
        items.any(|item| item.dot() > 0 && self.picks(&tables.grammar, item.rule(), item.dot() - 1))
    }

    /// Whether a rule with this effect completes a list, if it is reduced before `next`.
    #[inline(always)]
    pub(crate) fn ends_list(&self, effect: &Effect, next: Terminal) -> bool {
        effect.list.is_some_and(|list| !self.continuations.has(list.index(), next.index()))
    }
}

/// Whether the start symbol picks each symbol, directly or through others.
fn wanted(grammar: &Grammar) -> Result<Vec<bool>, NoMemory> {
    let mut is_wanted = filled(grammar.symbol_bound(), false)?;
    let mut todo = collected([grammar.start()])?;
    todo.try_extend(grammar.rules.iter().filter(|rule| rule.has_method).map(|rule| Symbol::from(rule.lhs)))?;
    while let Some(symbol) = todo.pop() {
        let is_new = !std::mem::replace(&mut is_wanted[symbol.index()], true);
        for rule in symbol.nonterminal().filter(|_| is_new).into_iter().flat_map(|lhs| grammar.rules_of(lhs)) {
            let rhs = grammar.rhs(rule);
            todo.try_extend(grammar.picks(rule).iter().flatten().map(|&pick| rhs[pick as usize]))?;
            todo.try_extend(rhs.last().copied().filter(|_| grammar.rule(rule).making == Making::Fill))?;
        }
    }
    Ok(is_wanted)
}

/// How many slots each symbol has.
fn widths(grammar: &Grammar, is_wanted: &[bool]) -> Result<Vec<u32>, NoMemory> {
    let usual = |index: usize| u32::from(is_wanted[index] || Symbol(index as u32).nonterminal().is_some());
    let mut widths = collected((0..is_wanted.len()).map(usual))?;
    // The rules that narrow come last.
    for rule in grammar.all_rules() {
        let (lhs, Some(last)) = (Symbol::from(grammar.rule(rule).lhs), grammar.rhs(rule).last()) else { continue };
        if grammar.gaps.is_narrowed(lhs) {
            widths[lhs.index()] = widths[last.index()];
        } else if grammar.rule(rule).making == Making::Fill && is_wanted[last.index()] {
            widths[last.index()] = grammar.picks(rule).len() as u32;
        }
    }
    Ok(widths)
}

fn continuations(grammar: &Grammar) -> Result<BitRows, NoMemory> {
    let first = Sets::first(grammar)?;
    let mut continuations = BitRows::new(grammar.nonterminals.len(), grammar.terminals.len())?;
    for rule in grammar.all_rules().filter(|&rule| grammar.rule(rule).making == Making::Append) {
        let list = grammar.rule(rule).lhs.index();
        for &symbol in &grammar.rhs(rule)[1..] {
            match symbol.nonterminal() {
                Some(inner) => continuations.add(list, first.row(inner.index())),
                None => symbol.terminal().into_iter().for_each(|terminal| continuations.insert(list, terminal.index())),
            }
            if !grammar.is_nullable(symbol) {
                break;
            }
        }
    }
    Ok(continuations)
}
