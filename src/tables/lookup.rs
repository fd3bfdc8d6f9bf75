//! The tables as one object: how it is loaded, and what a parser can look up in it.

use triomphe::Arc;

use super::automaton::{Automaton, State};
use super::precedence::{Verdict, resolve};
use super::{Plan, Plans, endless, lr1};
use crate::error::{Fault, Problems, Refused};
use crate::grammar::{Builder, Gap, Grammar, Nonterminal, Rule, Sets, Terminal};
use crate::lexer::Lexer;
use crate::support::bits::BitRows;
use crate::support::memory::filled;

#[derive(Debug)]
pub(crate) struct Tables {
    pub(crate) grammar: Grammar,
    pub(crate) automaton: Automaton,
    pub(crate) plans: Plans,
    /// The FOLLOW set of each nonterminal, and then, for LR(1) tables, the set of each finished rule of each state.
    lookaheads: BitRows,
    endless: Vec<bool>,
    /// The terminal of each code, or 0.
    terminals: Vec<u16>,
    /// Made at load if the description has patterns, and otherwise for the first text.
    lexer: std::sync::OnceLock<Option<Box<Lexer>>>,
}

/// The terminals by their codes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Codes<'a>(&'a [u16]);

impl Codes<'_> {
    /// The terminal with this code. The end of input has none.
    #[inline(always)]
    pub(crate) fn terminal(self, code: i32) -> Option<Terminal> {
        self.0.get(code as u32 as usize).filter(|&&number| number != 0).map(|&number| Terminal(number.into()))
    }
}

impl Tables {
    /// Loads the grammar that `fill` gives to `builder`, from `text` if it has a description. The builder is the
    /// caller's, since `fill` may never return. If there are no problems to show for a failure, memory ran out.
    pub(crate) fn load(
        builder: &mut Builder,
        strict: bool,
        text: Option<&[u8]>,
        fill: impl FnOnce(&mut Builder) -> Result<(), Refused>,
    ) -> Result<Arc<Self>, Problems> {
        *builder = Builder::default();
        let tables = fill(builder).and_then(|()| Arc::try_new(Self::new(builder, strict)?).map_err(|_| Refused));
        let mut problems = std::mem::take(builder).problems;
        text.inspect(|text| problems.locate(text));
        tables.map_err(|Refused| problems)
    }

    fn new(builder: &mut Builder, strict: bool) -> Result<Self, Refused> {
        let grammar = builder.finish(strict)?;
        #[cfg(feature = "lexer")]
        let lexer = match (&grammar.patterns[..], &grammar.named_patterns[..]) {
            ([], []) => Default::default(),
            _ => Some(Lexer::new(&grammar, &mut builder.problems)?).into(),
        };
        builder.problems.stop_at_first()?;
        let tables = Self::of(grammar, &mut builder.problems)?;
        #[cfg(feature = "lexer")]
        let tables = Tables { lexer, ..tables };
        Ok(tables)
    }

    /// The tables of a grammar that has passed its checks.
    pub(crate) fn of(grammar: Grammar, problems: &mut Problems) -> Result<Self, Refused> {
        let (cores, sets) = (Automaton::new(&grammar, problems)?, Sets::new(&grammar)?);
        let (automaton, lookaheads) =
            if grammar.is_lr1 { lr1::refine(&grammar, sets, &cores, problems)? } else { (cores, sets.follow) };
        let highest = grammar.terminals.iter().map(|terminal| terminal.code).max().unwrap_or(0);
        let mut terminals = filled((highest + 1) as usize, 0)?;
        for terminal in grammar.all_terminals().skip(1) {
            terminals[grammar.code(terminal) as usize] = terminal.0 as u16;
        }
        Ok(Tables {
            lookaheads,
            endless: endless::states(&grammar, &automaton)?,
            plans: Plans::new(&grammar)?,
            lexer: Default::default(),
            terminals,
            automaton,
            grammar,
        })
    }

    pub(crate) fn lexer(&self) -> Result<&Lexer, Fault> {
        #[cfg(feature = "lexer")]
        let (build, fault) = (|| Lexer::new(&self.grammar, &mut Problems::default()).ok(), Fault::NoMemory);
        #[cfg(not(feature = "lexer"))]
        let (build, fault) = (|| None, Fault::NoLexer);
        self.lexer.get_or_init(build).as_deref().ok_or(fault)
    }

    #[inline(always)]
    pub(crate) fn codes(&self) -> Codes<'_> {
        Codes(&self.terminals)
    }

    #[inline(always)]
    pub(crate) fn terminal(&self, code: i32) -> Option<Terminal> {
        self.codes().terminal(code)
    }

    /// The terminal with this code, or the end of input for a negative one.
    pub(crate) fn terminal_or_end(&self, code: i32) -> Option<Terminal> {
        if code < 0 { Some(Terminal::END) } else { self.terminal(code) }
    }

    #[inline(always)]
    pub(crate) fn plan(&self, rule: Rule) -> &Plan {
        &self.plans.of_rule[rule.index()]
    }

    /// The state after reducing to `lhs` on top of `under`, which every finished rule has.
    pub(crate) fn goto(&self, under: State, lhs: Nonterminal) -> State {
        self.automaton.next(under, lhs).unwrap_or_default()
    }

    pub(crate) fn may_follow(&self, lhs: Nonterminal, terminal: Terminal) -> bool {
        self.lookaheads.has(lhs.index(), terminal.index()) || self.grammar.gaps.is_narrowed(lhs.into())
    }

    /// The rule that is reduced in `state` before whatever may follow it, if nothing else can happen there.
    pub(crate) fn only_reduction(&self, state: State) -> Option<Rule> {
        match (self.automaton.transitions(state), self.automaton.finished(state)) {
            ([], [only]) if self.automaton.allowed(state) == Gap::Line => Some(only.rule),
            _ => None,
        }
    }

    /// If some items of `state` do not allow a gap: the rule that narrows it, unless none do.
    pub(crate) fn narrowing(&self, state: State, gap: Gap) -> Option<Option<Rule>> {
        (gap > self.automaton.allowed(state)).then(|| {
            let is_left = self.automaton.kernel(state).iter().any(|item| item.allows(&self.grammar, gap));
            self.grammar.gaps.narrowing(self.automaton.symbol(state), gap).filter(|_| is_left)
        })
    }

    /// The terminals on which `state` has an action, each with whether it surely shifts it.
    pub(crate) fn candidates(&self, state: State) -> impl Iterator<Item = (Terminal, bool)> {
        let shifted = self.automaton.transitions(state).iter().filter_map(|(symbol, _)| symbol.terminal());
        let is_sure =
            move |terminal| self.actions(state, terminal).0.is_some() && self.undecided(state, terminal).is_none();
        let reduced =
            self.automaton.finished(state).iter().flat_map(|one| self.lookaheads.members(one.lookahead as usize));
        shifted
            .map(move |terminal| (terminal, is_sure(terminal)))
            .chain(reduced.map(|one| (Terminal(one as u32), false)))
    }

    /// The code of the terminal that leads to `state`.
    #[inline(always)]
    pub(crate) fn code_before(&self, state: State) -> i32 {
        self.grammar.code(self.automaton.symbol(state).terminal().unwrap_or_default())
    }

    /// Whether the end of input leads to `state`.
    pub(crate) fn is_accepting(&self, state: State) -> bool {
        self.automaton.symbol(state) == Terminal::END.into()
    }

    /// Whether the token that leads to `state` can be an opening bracket: in some rule, a phrase and a token follow it.
    pub(crate) fn opens_brackets(&self, state: State) -> bool {
        self.automaton.kernel(state).iter().any(|item| match &self.grammar.rhs(item.rule())[item.dot()..] {
            [phrase, rest @ ..] => phrase.terminal().is_none() && rest.iter().any(|symbol| symbol.terminal().is_some()),
            [] => false,
        })
    }

    /// Whether some translation could pick the symbol that leads to `state`.
    pub(crate) fn may_pick(&self, state: State) -> bool {
        let mut items = self.automaton.kernel(state).iter();
        items.any(|item| self.grammar.picks(item.rule()).contains(&item.dot().checked_sub(1).map(|at| at as u32)))
    }

    /// For each rule that `state` is in the middle of, past its last dynamic operator: how far below the top that lies.
    pub(crate) fn pending_operators(&self, state: State) -> impl Iterator<Item = u32> {
        self.automaton.kernel(state).iter().filter_map(|item| {
            let plan = self.plan(item.rule());
            plan.operator?.checked_sub(plan.len - item.dot() as u32)
        })
    }

    pub(crate) fn is_endless(&self, state: State) -> bool {
        self.endless[state.index()]
    }

    /// The rules that could be reduced in `state` before `terminal`, if there were no precedence.
    pub(crate) fn reducible(&self, state: State, terminal: Terminal) -> impl Iterator<Item = Rule> + Clone {
        let finished = self.automaton.finished(state).iter();
        finished.filter(move |one| self.lookaheads.has(one.lookahead as usize, terminal.index())).map(|one| one.rule)
    }

    /// The shift and the reductions, in rule order, that are left after precedence. Where that depends on the tokens at
    /// hand, both are left.
    pub(crate) fn actions(
        &self,
        state: State,
        terminal: Terminal,
    ) -> (Option<State>, impl Iterator<Item = Rule> + Clone) {
        self.decided_actions(state, terminal, None)
    }

    /// The same, once the tokens at hand have given their verdict.
    pub(crate) fn decided_actions(
        &self,
        state: State,
        terminal: Terminal,
        decided: Option<Verdict>,
    ) -> (Option<State>, impl Iterator<Item = Rule> + Clone) {
        resolve(
            &self.grammar,
            (self.automaton.next(state, terminal), self.reducible(state, terminal)),
            terminal,
            decided,
        )
    }

    /// If it takes the tokens at hand to choose between a shift and a rule, that rule.
    pub(crate) fn undecided(&self, state: State, terminal: Terminal) -> Option<Rule> {
        let level = self.grammar.dynamic_level(terminal)?;
        self.automaton.next(state, terminal)?;
        self.reducible(state, terminal).find(|&rule| self.grammar.rule(rule).level == Some(level))
    }
}
