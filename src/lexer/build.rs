//! Checks the patterns, has `regex-automata` make their automaton, and copies that into the lexer's own table.

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, HirKind};

use super::table::{Lexer, Match, STOP};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::grammar::{Grammar, Pattern, Terminal};
use crate::limits;
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::support::names::Interner;
use crate::support::text::{Text, text};

type Dfa = dense::DFA<Vec<u32>>;

impl Lexer {
    /// It is large, so it is boxed, and kept out of the frames of a load that has no patterns.
    #[inline(never)]
    pub(crate) fn new(grammar: &Grammar, problems: &mut Problems) -> Result<Box<Self>, Refused> {
        Self::of(&ranked_patterns(grammar), grammar.unknown(), problems).map(Box::new)
    }

    pub(super) fn of(patterns: &[Pattern], unknown: Terminal, problems: &mut Problems) -> Result<Self, Refused> {
        let mut refuse = |span: &Span, reason: Text| {
            problems.add(ErrorKind::BadPattern, span, text!["bad pattern: ", reason], reason)
        };
        let (mut parsed, mut faults) = (Vec::new(), Vec::new());
        for pattern in patterns {
            parse(pattern).map_or_else(|fault| faults.push(fault), |hir| parsed.push(hir));
        }
        faults.sort_by_key(|(span, _)| span.start);
        faults.iter().try_for_each(|(span, reason)| refuse(span, text![reason]))?;
        if !faults.is_empty() {
            return Err(Refused);
        }
        if let Some(dfa) = determinize(&parsed) {
            return Ok(Copier::default().copy(&dfa, patterns, unknown)?);
        }
        // Halve the patterns for as long as one half is too large by itself.
        let mut guilty = 0..parsed.len();
        while guilty.len() > 1 {
            let middle = guilty.start + guilty.len() / 2;
            let halves = [middle..guilty.end, guilty.start..middle];
            let Some(half) = halves.into_iter().find(|half| determinize(&parsed[half.clone()]).is_none()) else {
                break;
            };
            guilty = half;
        }
        let subject = if guilty.len() > 1 { "together with the others, this pattern" } else { "this pattern" };
        let reason = text![subject, " is too large: its automaton is over the limit of ", limits::LEXER >> 20, " MiB"];
        refuse(&patterns[guilty.end - 1].span, reason).and(Err(Refused))
    }
}

/// All the patterns, in the order in which they win ties.
pub(super) fn ranked_patterns(grammar: &Grammar) -> Vec<Pattern> {
    let mut patterns = grammar.patterns.clone();
    patterns.extend(grammar.all_terminals().filter_map(|terminal| own_pattern(grammar, terminal)));
    // Among equals, a terminal beats text to skip, and a literal beats a regular expression.
    patterns.sort_by_key(|pattern| (pattern.terminal.is_none(), !pattern.is_literal, pattern.span.start));
    patterns
}

/// The pattern of a terminal such as `'x'`.
fn own_pattern(grammar: &Grammar, terminal: Terminal) -> Option<Pattern> {
    let byte = u8::try_from(grammar.code(terminal)).ok().filter(|_| grammar.name(terminal).starts_with(b"'"))?;
    let (source, span) = (char::from(byte).to_string().into_bytes(), grammar.terminals[terminal.index()].span.clone());
    Some(Pattern { terminal: Some(terminal), source, is_literal: true, ignores_case: false, span })
}

fn parse(pattern: &Pattern) -> Result<Hir, (Span, Text)> {
    let whole = |reason: &str| (pattern.span.clone(), text![reason]);
    let source = str::from_utf8(&pattern.source).map_err(|_| whole("this pattern is not UTF-8"))?;
    let source = if pattern.is_literal { regex_syntax::escape(source) } else { source.to_owned() };
    let mut parser = regex_syntax::ParserBuilder::new().case_insensitive(pattern.ignores_case).build();
    let hir = parser.parse(&source).map_err(|error| {
        let (inner, reason) = match &error {
            regex_syntax::Error::Parse(error) => (*error.span(), error.kind().to_string()),
            regex_syntax::Error::Translate(error) => (*error.span(), error.kind().to_string()),
            _ => return whole("this regular expression is malformed"),
        };
        // The source begins after the slash.
        let start = pattern.span.start + 1;
        (start + inner.start.offset..start + inner.end.offset, text!["malformed regular expression: ", reason.as_str()])
    })?;
    if can_be_empty(&hir) {
        return Err(whole("this pattern matches the empty string, and a token must have some text"));
    }
    if hir.properties().look_set().contains_word_unicode() {
        return Err(whole(
            r"a pattern cannot have a Unicode word boundary: use `(?-u:\b)`, or rely on the longest match",
        ));
    }
    Ok(hir)
}

/// Whether a pattern matches the empty string, if its assertions hold. `minimum_len` cannot say: it is `None` as soon as
/// any part can never match, as in `[a&&b]*`. The depth is bounded by the limit that `regex-syntax` puts on nesting.
fn can_be_empty(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => true,
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repetition) => repetition.min == 0 || can_be_empty(&repetition.sub),
        HirKind::Capture(capture) => can_be_empty(&capture.sub),
        HirKind::Concat(parts) => parts.iter().all(can_be_empty),
        HirKind::Alternation(parts) => parts.iter().any(can_be_empty),
    }
}

/// The automaton of the patterns, unless it is too large.
fn determinize(patterns: &[Hir]) -> Option<Dfa> {
    let limit = Some(limits::LEXER / 4);
    let nfa = thompson::Config::new().nfa_size_limit(limit).which_captures(thompson::WhichCaptures::None);
    let nfa = thompson::Compiler::new().configure(nfa).build_many_from_hir(patterns).ok()?;
    let dfa = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored).accelerate(false);
    dense::Builder::new()
        .configure(dfa.dfa_size_limit(Some(limits::LEXER)).determinize_size_limit(limit))
        .build_from_nfa(&nfa)
        .ok()
}

#[derive(Default)]
struct Copier {
    /// What each state of the automaton has become, and those that have a row, in order.
    known: Map<StateID, u32>,
    rows: Vec<StateID>,
    /// A byte of each class.
    samples: Vec<u8>,
    /// The terminals of each match.
    sets: Interner<Option<Terminal>>,
}

impl Copier {
    fn copy(mut self, dfa: &Dfa, patterns: &[Pattern], unknown: Terminal) -> Result<Lexer, NoMemory> {
        let classes: [u8; 256] = std::array::from_fn(|byte| dfa.byte_classes().get(byte as u8));
        self.samples = (0..=255)
            .filter(|&byte| byte == 0 || classes[usize::from(byte)] != classes[usize::from(byte) - 1])
            .collect();
        self.sets.intern(&[])?;
        let (mut starts, mut table) = ([0; 257], Vec::new());
        for (before, start) in starts.iter_mut().enumerate() {
            let config = start::Config::new().anchored(Anchored::Yes).look_behind(u8::try_from(before).ok());
            *start = self.row(dfa.start_state(&config).map_err(|_| NoMemory)?)?;
        }
        while let Some(&state) = self.rows.get(table.len() / (self.samples.len() + 2)) {
            for class in 0..self.samples.len() {
                table.try_push(self.target(dfa, patterns, dfa.next_state(state, self.samples[class]))?)?;
            }
            table.try_push(STOP | self.matched(dfa, patterns, dfa.next_eoi_state(state))?)?;
            table.try_push(self.matched(dfa, patterns, state)?)?;
        }
        let (mut matches, mut rivals) = (Vec::new(), Interner::default());
        rivals.intern(&[])?;
        for set in (0..self.sets.len()).map(|number| self.sets.get(number)) {
            let (terminal, others) =
                set.split_first().map_or((Some(unknown), &[][..]), |(&best, others)| (best, others));
            matches.try_push(Match { terminal, rivals: rivals.intern(others)? })?;
        }
        Ok(Lexer { table, classes, end: self.samples.len(), starts, matches, rivals })
    }

    fn row(&mut self, state: StateID) -> Result<u32, NoMemory> {
        if let Some(&row) = self.known.get(&state) {
            return Ok(row);
        }
        let row = (self.rows.len() * (self.samples.len() + 2)) as u32;
        self.rows.try_push(state)?;
        put(&mut self.known, state, row).map(|_| row)
    }

    /// The transition that leads to `state`.
    fn target(&mut self, dfa: &Dfa, patterns: &[Pattern], state: StateID) -> Result<u32, NoMemory> {
        let mut onward =
            self.samples.iter().map(|&byte| dfa.next_state(state, byte)).chain([dfa.next_eoi_state(state)]);
        if dfa.is_dead_state(state) || !self.known.contains_key(&state) && onward.all(|next| dfa.is_dead_state(next)) {
            return Ok(STOP | self.matched(dfa, patterns, state)?);
        }
        self.row(state)
    }

    fn matched(&mut self, dfa: &Dfa, patterns: &[Pattern], state: StateID) -> Result<u32, NoMemory> {
        let count = if dfa.is_match_state(state) { dfa.match_len(state) } else { 0 };
        let mut numbers: Vec<_> = (0..count).map(|at| dfa.match_pattern(state, at).as_usize()).collect();
        numbers.sort_unstable();
        let mut terminals: Vec<_> = numbers.into_iter().map(|number| patterns[number].terminal).collect();
        terminals.dedup();
        self.sets.intern(&terminals)
    }
}
