//! Takes terminals and then rules, by name, and checks each as it comes. Every way of loading ends here.

use super::checks::Deriving;
use super::definition::{
    Associativity, END_NAME, EmptyList, Grammar, LIST, Making, Precedence, ROOT_NAME, Rank, RuleInfo, TerminalInfo,
};
use super::indices::{Anode, Nonterminal, Rule, Terminal};
use super::lexis::{Gap, Layout, Pattern, Roles};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::limits;
use crate::support::Run;
use crate::support::digraph::Digraph;
use crate::support::labels;
use crate::support::memory::{Grow, Map, NoMemory, collected, put};
use crate::support::text::text;

pub(crate) struct TerminalDraft<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) code: i32,
    pub(crate) level: Option<u32>,
    /// C can give a number that is no associativity.
    pub(crate) associativity: Result<Associativity, i32>,
    pub(crate) span: Span,
}

/// What only a description can say of a rule.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    pub(crate) level: Option<u32>,
    pub(crate) making: Making,
    pub(crate) preference: i32,
    pub(crate) has_method: bool,
    pub(crate) empty_lists: &'a [EmptyList],
    /// The places that limit their gap, each by how many symbols come before it.
    pub(crate) gaps: &'a [(u32, Gap)],
}

pub(crate) struct RuleDraft<'a, Rhs, Picks> {
    pub(crate) lhs: (&'a [u8], Span),
    /// Each symbol's name and place.
    pub(crate) rhs: Rhs,
    pub(crate) anode: Option<&'a [u8]>,
    /// Indices into `rhs`, or `None` for nil.
    pub(crate) picks: Picks,
    pub(crate) guard: Option<i32>,
    pub(crate) extras: Extras<'a>,
    pub(crate) span: Span,
}

#[derive(Default)]
pub(crate) struct Builder {
    pub(crate) problems: Problems,
    /// Whether the grammar is for the macro: each alternative then makes a node, whose code tells which it is.
    is_typed: bool,
    grammar: Grammar,
    codes: Map<i32, Terminal>,
    /// Whether each nonterminal has had a rule.
    defined: Vec<bool>,
    /// Whether each symbol of the rule at hand has been picked.
    picked: Vec<bool>,
}

impl Builder {
    /// Adds `$eof` and `$S`, before anything else.
    fn begin(&mut self) -> Result<(), Refused> {
        let grammar = &mut self.grammar;
        if grammar.terminals.is_empty() {
            grammar.terminal_names.add_hidden(END_NAME)?;
            grammar.terminals.try_push(TerminalInfo { code: -1, ..TerminalInfo::default() })?;
            grammar.nonterminal_names.add_hidden(ROOT_NAME)?;
            grammar.nonterminals.try_push(0..0)?;
            self.defined.try_push(true)?;
        }
        Ok(())
    }

    /// Makes room for so many terminals, which saves growing step by step.
    pub(crate) fn reserve_terminals(&mut self, count: usize) -> Result<(), NoMemory> {
        self.codes.try_reserve(count)?;
        self.grammar.terminal_names.reserve(count)
    }

    /// The same for nonterminals. More than a grammar may have are refused later, and get no room here.
    pub(crate) fn reserve_nonterminals(&mut self, count: usize) -> Result<(), NoMemory> {
        self.grammar.nonterminal_names.reserve(count.min(limits::NONTERMINALS))
    }

    pub(crate) fn terminal(&mut self, draft: TerminalDraft) -> Result<(), Refused> {
        self.begin()?;
        let TerminalDraft { name, code, span, .. } = draft;
        if code < 0 {
            let detail = text!["terminal `", name, "` has the negative code ", code];
            self.problems.add(ErrorKind::NegativeCode, &span, text!["term `", name, "' has negative code"], detail)?;
        }
        if let Err(number) = draft.associativity {
            let message = text!["term `", name, "' has wrong associativity ", number];
            let detail = text!["terminal `", name, "` has associativity ", number, ", which is not 0, 1 or 2"];
            self.problems.add(ErrorKind::WrongAssociativity, &span, message, detail)?;
        }
        if self.grammar.terminal_names.find(name).is_some() {
            let message = text!["repeated declaration of term `", name, "'"];
            return self.problems.add(
                ErrorKind::RepeatedTerminal,
                &span,
                message,
                text!["terminal `", name, "` is declared twice"],
            );
        }
        if let Some(other) = put(&mut self.codes, code, Terminal(self.grammar.terminals.len() as u32))? {
            let message = text!["repeated code ", code, " in term `", name, "'"];
            let detail =
                text!["terminal `", name, "` has code ", code, ", which belongs to `", self.grammar.name(other), "`"];
            self.problems.add(ErrorKind::RepeatedCode, &span, message, detail)?;
        }
        let precedence =
            draft.level.zip(draft.associativity.ok()).map(|(level, associativity)| Precedence { level, associativity });
        self.grammar.terminal_names.intern(name)?;
        Ok(self.grammar.terminals.try_push(TerminalInfo { code, precedence, span, ..TerminalInfo::default() })?)
    }

    /// Makes the terminal that was added last dynamic.
    pub(crate) fn make_dynamic(&mut self) {
        self.grammar.has_dynamic = true;
        self.grammar.terminals.last_mut().into_iter().for_each(|terminal| terminal.is_dynamic = true);
    }

    pub(crate) fn set_lr1(&mut self, on: bool) {
        self.grammar.is_lr1 = on;
    }

    #[cfg(feature = "lexer")]
    pub(crate) fn set_typed(&mut self) {
        self.is_typed = true;
    }

    pub(crate) fn is_typed(&self) -> bool {
        self.is_typed
    }

    pub(crate) fn set_edition_2(&mut self) {
        self.grammar.is_edition_2 = true;
    }

    pub(crate) fn terminal_named(&self, name: &[u8]) -> Option<Terminal> {
        self.grammar.terminal_named(name)
    }

    pub(crate) fn roles_mut(&mut self, terminal: Terminal) -> &mut Roles {
        &mut self.grammar.terminals[terminal.index()].roles
    }

    pub(crate) fn layout_mut(&mut self) -> &mut Layout {
        &mut self.grammar.layout
    }

    /// Adds a pattern of `%pattern`, whose name is at this place in the description.
    pub(crate) fn named_pattern(&mut self, name: Span, pattern: Pattern) -> Result<(), Refused> {
        Ok(self.grammar.named_patterns.try_push((name, pattern))?)
    }

    /// Keeps the description, so that a check of the grammar can name places in it.
    pub(crate) fn source(&mut self, text: &[u8]) -> Result<(), Refused> {
        self.grammar.source.try_reserve_exact(text.len()).map_err(|_| Refused)?;
        self.grammar.source.extend_from_slice(text);
        Ok(())
    }

    /// Notes where the terminal with this name, or else a name after `%level`, is given its level.
    pub(crate) fn rank(&mut self, terminal: Option<&[u8]>, level: u32, span: Span) -> Result<(), Refused> {
        let terminal = terminal.and_then(|name| self.grammar.terminal_named(name));
        Ok(self.grammar.ranks.try_push(Rank { terminal, level, span })?)
    }

    /// Adds the pattern of the terminal with this name, or of text to skip.
    pub(crate) fn pattern(&mut self, terminal: Option<&[u8]>, pattern: Pattern) -> Result<(), Refused> {
        let terminal = terminal.and_then(|name| self.grammar.terminal_named(name));
        Ok(self.grammar.patterns.try_push(Pattern { terminal, ..pattern })?)
    }

    pub(crate) fn anode_code(&mut self, name: &[u8], code: i32) -> Result<(), Refused> {
        let anode = self.anode(name)?;
        self.grammar.anode_codes[anode.index()] = Some(code);
        Ok(())
    }

    pub(crate) fn rule<'a>(
        &mut self,
        draft: RuleDraft<'a, impl Iterator<Item = (&'a [u8], Span)>, impl Iterator<Item = Option<u32>>>,
    ) -> Result<(), Refused> {
        self.begin()?;
        let RuleDraft { lhs: (name, lhs_span), span, .. } = draft;
        if self.grammar.terminal_names.find(name).is_some() {
            let message = text!["term `", name, "' in the left hand side of rule"];
            return self.problems.add(
                ErrorKind::TerminalOnLeft,
                &lhs_span,
                message,
                text!["`", name, "` is a terminal, so no rule can define it"],
            );
        }
        let from = self.grammar.picks.len();
        self.grammar.picks.try_extend(draft.picks.take(limits::RULE_LENGTH + 1))?;
        let picks = Run::since(from, &self.grammar.picks);
        if draft.anode.is_none() && picks.range().len() > 1 {
            let message = text!["rule for `", name, "' has incorrect translation"];
            self.problems.add(
                ErrorKind::BadTranslation,
                &span,
                message,
                text!["a rule for `", name, "` picks several symbols, so it needs a node name"],
            )?;
        }
        let lhs = self.left_side(name, lhs_span)?;
        let from = self.grammar.symbols.len();
        for (name, span) in draft.rhs.take(limits::RULE_LENGTH + 1) {
            let symbol = match self.grammar.terminal_names.find(name) {
                Some(terminal) => Terminal(terminal).into(),
                None => self.nonterminal(name, &span)?.into(),
            };
            self.grammar.symbols.try_push(symbol)?;
        }
        let rhs = Run::since(from, &self.grammar.symbols);
        let (problems, grammar) = (&mut self.problems, &self.grammar);
        problems.limit(rhs.range().len().max(picks.range().len()), limits::RULE_LENGTH, "symbols in a rule", &span)?;
        problems.limit(grammar.rules.len(), limits::RULES, "rules", &span)?;
        problems.limit(grammar.symbols.len() + grammar.picks.len(), limits::SYMBOLS, "symbols in all rules", &span)?;
        let shown = name.split(|&byte| byte == 0).next().unwrap_or(name);
        check_picks(problems, &mut self.picked, shown, rhs.range().len(), picks.of(&grammar.picks), &span)?;

        let anode = draft.anode.map(|name| self.anode(name)).transpose()?;
        let Extras { level, making, preference, has_method, .. } = draft.extras;
        let empty_lists = self.extras(&draft.extras)?;
        let grammar = &mut self.grammar;
        let level = level.or_else(|| grammar.last_operator(rhs.of(&grammar.symbols)).map(|(_, level)| level));
        let guard = draft.guard;
        let rule = RuleInfo { lhs, rhs, anode, picks, empty_lists, making, preference, has_method, guard, level, span };
        Ok(grammar.rules.try_push(rule)?)
    }

    /// Notes what the next rule has that lies outside its own record, and returns its empty lists.
    fn extras(&mut self, extras: &Extras) -> Result<Run, Refused> {
        if !extras.empty_lists.is_empty() {
            self.grammar.list = self.anode(LIST)?;
        }
        let grammar = &mut self.grammar;
        grammar.has_preferences |= extras.preference != 0;
        let rule = Rule(grammar.rules.len() as u32);
        for &(dot, gap) in extras.gaps {
            let least = gap.min(grammar.gaps.allowed(rule, dot as usize));
            put(&mut grammar.gaps.allowed, (rule, dot), least)?;
        }
        let from = grammar.empty_lists.len();
        grammar.empty_lists.try_extend(extras.empty_lists.iter().copied())?;
        Ok(Run::since(from, &grammar.empty_lists))
    }

    /// Checks the indices of a translation, in an alternative for `lhs` that has `len` symbols.
    pub(crate) fn check_picks(
        &mut self,
        lhs: &[u8],
        len: usize,
        picks: &[Option<u32>],
        span: &Span,
    ) -> Result<(), Refused> {
        check_picks(&mut self.problems, &mut self.picked, lhs, len, picks, span)
    }

    /// The nonterminal that a rule defines. The first is the start symbol, and brings rule 0 with it.
    fn left_side(&mut self, name: &[u8], span: Span) -> Result<Nonterminal, Refused> {
        let first = self.grammar.rules.is_empty();
        for reserved in [ROOT_NAME, END_NAME] {
            if first && (name == reserved || self.grammar.terminal_names.find(reserved).is_some()) {
                return Err(self.reserved(reserved, &span));
            }
        }
        let lhs = self.nonterminal(name, &span)?;
        let grammar = &mut self.grammar;
        if first {
            grammar.symbols.try_extend([lhs.into(), Terminal::END.into()])?;
            let rhs = Run::since(0, &grammar.symbols);
            grammar.rules.try_push(RuleInfo { rhs, span: span.clone(), ..RuleInfo::default() })?;
        }
        if !std::mem::replace(&mut self.defined[lhs.index()], true) {
            grammar.nonterminals[lhs.index()] = span;
        }
        Ok(lhs)
    }

    fn reserved(&mut self, name: &[u8], span: &Span) -> Refused {
        self.problems.fatal(
            ErrorKind::ReservedName,
            span,
            text!["do not use fixed name `", name, "'"],
            text!["the name `", name, "` is reserved"],
        )
    }

    fn nonterminal(&mut self, name: &[u8], span: &Span) -> Result<Nonterminal, Refused> {
        if name == ROOT_NAME || name == END_NAME {
            return Err(self.reserved(name, span));
        }
        let nonterminal = Nonterminal(self.grammar.nonterminal_names.intern(name)?);
        if nonterminal.index() == self.defined.len() {
            self.problems.limit(nonterminal.index(), limits::NONTERMINALS, "nonterminals", span)?;
            self.grammar.nonterminals.try_push(span.clone())?;
            self.defined.try_push(false)?;
        }
        if !self.defined[nonterminal.index()] && span.start < self.grammar.nonterminals[nonterminal.index()].start {
            self.grammar.nonterminals[nonterminal.index()] = span.clone();
        }
        Ok(nonterminal)
    }

    fn anode(&mut self, name: &[u8]) -> Result<Anode, Refused> {
        let Grammar { anode_names, anode_codes, .. } = &mut self.grammar;
        let anode = Anode(anode_names.intern(name)?);
        if anode.index() == anode_codes.len() {
            // With labels, a name has the code that it has without.
            let plain = anode_names.find(anode_names.c_str(anode.index()).to_bytes());
            anode_codes.try_push(plain.and_then(|plain| *anode_codes.get(plain as usize)?))?;
        }
        Ok(anode)
    }

    /// Runs the checks of the whole grammar, and hands it over. It is sound only if there are no problems.
    pub(crate) fn finish(&mut self, strict: bool) -> Result<Grammar, Refused> {
        let mut grammar = std::mem::take(&mut self.grammar);
        if grammar.rules.is_empty() {
            return Err(self.problems.fatal(
                ErrorKind::NoRules,
                &(0..0),
                text!["grammar does not contain rules"],
                text!["the grammar has no rules"],
            ));
        }
        grammar.terminal_names.add_hidden(b"unknown text")?;
        grammar.terminals.try_push(TerminalInfo { code: -2, ..TerminalInfo::default() })?;
        if grammar.anode_names.len() > 0 {
            labels::end(&mut grammar.anode_names)?;
        }
        grammar.patterns.sort_unstable_by_key(|pattern| (pattern.terminal, pattern.span.start));
        grammar.verbatims = collected(grammar.all_terminals().filter(|&one| grammar.roles(one).is_verbatim))?;
        index(&mut grammar)?;
        grammar.check(strict, &mut self.problems)?;
        if grammar.gaps.exist() {
            grammar.add_narrowing(&mut self.problems)?;
            index(&mut grammar)?;
        }
        Ok(grammar)
    }
}

/// `picked` is scratch space.
fn check_picks(
    problems: &mut Problems,
    picked: &mut Vec<bool>,
    lhs: &[u8],
    len: usize,
    picks: &[Option<u32>],
    span: &Span,
) -> Result<(), Refused> {
    picked.clear();
    picked.try_resize(len, false)?;
    for pick in picks.iter().flatten().map(|&pick| pick as usize) {
        let subject = || text!["translation symbol number ", pick, " in rule for `", lhs, "'"];
        let detail = || text!["a rule for `", lhs, "` picks symbol ", pick];
        match picked.get_mut(pick) {
            None => {
                let detail = text![detail(), ", but they count from 0 and it has only ", len];
                problems.add(ErrorKind::IndexOutOfRange, span, text![subject(), " is out of range"], detail)?;
            }
            Some(true) => problems.add(
                ErrorKind::RepeatedIndex,
                span,
                text!["repeated ", subject()],
                text![detail(), " twice"],
            )?,
            Some(picked) => *picked = true,
        }
    }
    Ok(())
}

/// Works out each nonterminal's rules, and whether it can be empty.
fn index(grammar: &mut Grammar) -> Result<(), NoMemory> {
    let owners = collected(grammar.all_rules().map(|rule| (grammar.rule(rule).lhs.0, rule.0)))?;
    grammar.alternatives = Digraph::new(grammar.nonterminals.len(), &owners)?;
    grammar.nullable = grammar.deriving(Deriving::Empty)?;
    Ok(())
}
