//! Edition 2: which pattern wins at one place. `docs/lexer.md` has the rules.
//!
//! A mode runs the patterns that may fit. It also runs all literals and the terminals under `%keywords`, since the rules
//! on words need those; that also lets modes share their states. A winner that fits is the true winner, whatever else was
//! run. So the parser is asked about the winner alone, or may just try it.

use super::alphabet::first_character;
use super::delimited;
use super::dfa::{STOP, Set};
use super::modes::{Mode, Modes, Outcome};
use super::nfa::{Entry, Lexer};
use super::scan::Scanner;
use crate::error::Fault;
use crate::grammar::{Gap, Grammar, Terminal};
use crate::support::memory::{Grow, NoMemory};

/// A text, and what it is cut by.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) lexer: &'a Lexer,
    pub(crate) text: &'a [u8],
}

/// The parser, as the lexer sees it.
pub(crate) trait Fit {
    /// Whether it can answer. If not, it will try the token that it gets, and come back with answers if that fails.
    const IS_EXACT: bool;

    /// Whether some stack can shift a terminal with these bytes, after this gap.
    fn fits(&mut self, terminal: Terminal, range: [usize; 2], gap: Gap) -> Result<bool, Fault>;
}

#[derive(Clone, Copy)]
pub(super) enum Picked {
    /// With its end, as below.
    Skip(usize),
    Token(Terminal, usize),
    /// An opener that has no closer.
    Unclosed(usize),
    Nothing,
    /// It takes an answer that the parser cannot give.
    Undecided,
}

#[derive(Default)]
pub(super) struct Picker {
    pub(super) scanner: Scanner,
    pub(super) modes: Modes,
    /// Scratch space: the matches at one place, and the terminals under `%keywords` that have had their longest.
    found: Vec<(Set, usize)>,
    seen: Vec<Terminal>,
}

impl Picker {
    /// The winner at `at`, which is not the end of the text.
    #[inline(always)]
    pub(super) fn pick<F: Fit>(
        &mut self,
        subject: Subject,
        mode: Mode,
        at: usize,
        fit: &mut F,
    ) -> Result<Picked, Fault> {
        let Subject { lexer, text, .. } = subject;
        let learnt = &self.modes.learnt[mode.index()];
        if let Some(&state @ ..STOP) = learnt.first.get(usize::from(text[at]))
            && let Some((set, end)) = self.scanner.run_quickly(lexer, text, at + 1, state)
        {
            let terminal = match learnt.outcomes.get(set as usize) {
                Some(Outcome::Skip) => return Ok(Picked::Skip(end)),
                Some(&Outcome::Token(terminal)) => Some(terminal),
                Some(&Outcome::Word(terminal)) if !may_begin_word(text[end]) => Some(terminal),
                _ => None,
            };
            if let Some(terminal) = terminal.map(|terminal| Terminal(terminal.into()))
                && (!F::IS_EXACT || self.modes.fits(mode, terminal) == Some(true))
            {
                return Ok(Picked::Token(terminal, end));
            }
        }
        self.pick_slowly(subject, mode, at, fit)
    }

    #[inline(never)]
    fn pick_slowly<F: Fit>(
        &mut self,
        subject: Subject,
        mut mode: Mode,
        at: usize,
        fit: &mut F,
    ) -> Result<Picked, Fault> {
        loop {
            let (doubt, end) = match self.doubt(subject, mode, at)? {
                Some(doubt) => (doubt, at),
                None => {
                    let Some((pattern, end)) = self.winner(subject, mode, at)? else { return Ok(Picked::Nothing) };
                    let Entry { terminal, ref closer, .. } = subject.lexer.entries[pattern];
                    if !F::IS_EXACT && terminal.is_some_and(|terminal| subject.grammar.roles(terminal).is_soft) {
                        return Ok(Picked::Undecided);
                    }
                    let may_try = !F::IS_EXACT && closer.is_none();
                    match terminal.filter(|&terminal| !may_try && self.modes.fits(mode, terminal).is_none()) {
                        Some(terminal) => (terminal, end),
                        None => return Ok(self.completed(subject, pattern, [at, end])?),
                    }
                }
            };
            if !F::IS_EXACT {
                return Ok(Picked::Undecided);
            }
            mode = self.modes.learn(mode, doubt, fit.fits(doubt, [at, end], Gap::None)?)?;
        }
    }

    fn completed(&mut self, subject: Subject, pattern: usize, [at, mut end]: [usize; 2]) -> Result<Picked, NoMemory> {
        let entry = &subject.lexer.entries[pattern];
        if let Some(closer) = &entry.closer {
            let closed = delimited::end(&mut self.scanner, subject.lexer, subject.text, (pattern, closer), [at, end]);
            self.modes.keep_to(self.scanner.dfa.generation);
            let Some(closed) = closed? else { return Ok(Picked::Unclosed(end)) };
            end = closed;
        }
        Ok(entry.terminal.map_or(Picked::Skip(end), |terminal| Picked::Token(terminal, end)))
    }

    /// The state in which a mode begins at `at`.
    fn start(&mut self, subject: Subject, mode: Mode, at: usize) -> Result<u32, NoMemory> {
        let Subject { grammar, lexer, text } = subject;
        let before = lexer.side_before(text, at);
        self.modes.keep_to(self.scanner.dfa.generation);
        if let Some(state) = self.modes.learnt[mode.index()].starts[before as usize] {
            return Ok(state);
        }
        let fits = |terminal| self.modes.fits(mode, terminal);
        let is_verbatim =
            self.modes.is_after_verbatim(mode) || grammar.verbatims.iter().copied().any(|one| fits(one) == Some(true));
        let is_run = |entry: &Entry| match entry.terminal {
            None => !is_verbatim,
            Some(terminal) => fits(terminal) != Some(false) || is_always_run(grammar, entry),
        };
        let patterns = (0..lexer.entries.len()).filter(|&pattern| is_run(&lexer.entries[pattern]));
        let state = self.scanner.dfa.start(lexer, patterns, before)?;
        self.modes.keep_to(self.scanner.dfa.generation);
        self.modes.learnt[mode.index()].starts[before as usize] = Some(state);
        Ok(state)
    }

    /// A terminal that the parser must be asked about before the patterns are run: one that would stop the skipping, or
    /// one that could scan far in vain, in the place of another that begins alike.
    fn doubt(&mut self, subject: Subject, mode: Mode, at: usize) -> Result<Option<Terminal>, NoMemory> {
        let Subject { grammar, lexer, text } = subject;
        if self.modes.learnt[mode.index()].first.get(usize::from(text[at])).is_some_and(|&state| state < STOP) {
            return Ok(None);
        }
        let start = self.start(subject, mode, at)?;
        let (state, _) = self.scanner.dfa.next(lexer, start, lexer.alphabet.letter(&text[at..]).0)?;
        self.modes.keep_to(self.scanner.dfa.generation);
        let steps = if state < STOP { self.scanner.dfa.steps(lexer, state) } else { &[] };
        let fits = |terminal| self.modes.fits(mode, terminal);
        let alive = steps.iter().map(|&step| &lexer.entries[lexer.owner(step)]);
        let mut alive = alive.filter(|entry| entry.terminal.is_none_or(|terminal| fits(terminal) != Some(false)));
        let skips = alive.clone().any(|entry| entry.terminal.is_none());
        let is_contested = alive.clone().zip(alive.clone().skip(1)).any(|(one, next)| one.terminal != next.terminal);
        let doubt =
            grammar.verbatims.iter().copied().find(|&terminal| skips && fits(terminal).is_none()).or_else(|| {
                let may_scan_far =
                    |entry: &Entry| is_contested && entry.closer.is_none() && !is_always_run(grammar, entry);
                alive.find_map(|entry| {
                    entry.terminal.filter(|&terminal| may_scan_far(entry) && fits(terminal).is_none())
                })
            });
        if doubt.is_none() && text[at].is_ascii() && !lexer.has_assertions {
            self.modes.learnt[mode.index()].first[usize::from(text[at])] = state;
        }
        Ok(doubt)
    }

    /// The pattern that wins among those that may fit, and the end of its match.
    fn winner(&mut self, subject: Subject, mode: Mode, at: usize) -> Result<Option<(usize, usize)>, NoMemory> {
        let Subject { grammar, lexer, text } = subject;
        let start = self.start(subject, mode, at)?;
        self.scanner.run(lexer, text, at, start, usize::MAX)?;
        self.modes.keep_to(self.scanner.dfa.generation);
        std::mem::swap(&mut self.found, &mut self.scanner.found);
        self.seen.clear();

        for index in (0..self.found.len()).rev() {
            let (set, end) = self.found[index];
            let mut best = self.best(subject, mode, set, !self.seen.is_empty());
            if index + 1 == self.found.len() {
                self.note_outcome(subject, mode, set, best, &text[at..end])?;
            }
            if best.is_some_and(|best| is_word(&lexer.entries[best])) && self.is_cut_off(subject, at, end)? {
                best = self.best(subject, mode, set, true);
            }
            if let Some(best) = best {
                return Ok(Some((best, end)));
            }
            // A name that would be a keyword does not match at all, not even less.
            let entries = self.scanner.dfa.patterns(set).map(|pattern| &lexer.entries[pattern]);
            for name in entries.filter(|entry| is_name(grammar, entry)).filter_map(|entry| entry.terminal) {
                self.seen.try_extend((!self.seen.contains(&name)).then_some(name))?;
            }
        }
        Ok(None)
    }

    /// The best pattern of a set that may fit, and that neither a keyword nor a longer word rules out.
    fn best(&self, Subject { grammar, lexer, .. }: Subject, mode: Mode, set: Set, is_in_word: bool) -> Option<usize> {
        let mut patterns = self.scanner.dfa.patterns(set);
        let is_keyword = patterns.clone().any(|pattern| reserves(grammar, &lexer.entries[pattern]));
        patterns.find(|&pattern| {
            let entry = &lexer.entries[pattern];
            let is_ruled_out = if is_word(entry) { is_in_word } else { is_keyword && is_name(grammar, entry) };
            let may_fit = |terminal| self.modes.fits(mode, terminal) != Some(false) && !self.seen.contains(&terminal);
            !is_ruled_out && entry.terminal.is_none_or(may_fit)
        })
    }

    /// Notes what `pick` may make of a longest match, given the best pattern in it that may fit.
    fn note_outcome(
        &mut self,
        subject: Subject,
        mode: Mode,
        set: Set,
        best: Option<usize>,
        matched: &[u8],
    ) -> Result<(), NoMemory> {
        let outcomes = &mut self.modes.learnt[mode.index()].outcomes;
        self.modes.outcomes += (set as usize + 1).saturating_sub(outcomes.len());
        outcomes.try_resize(outcomes.len().max(set as usize + 1), Outcome::Unknown)?;
        outcomes[set as usize] = match best.map(|best| &subject.lexer.entries[best]) {
            None | Some(Entry { closer: Some(_), .. }) => Outcome::Involved,
            Some(Entry { terminal: None, .. }) => Outcome::Skip,
            Some(&Entry { terminal: Some(terminal), .. }) if subject.grammar.roles(terminal).is_soft => {
                Outcome::Involved
            }
            Some(entry @ Entry { terminal: Some(terminal), .. }) if is_word(entry) && ends_in_word(matched) => {
                Outcome::Word(terminal.0 as u16)
            }
            Some(Entry { terminal: Some(terminal), .. }) => Outcome::Token(terminal.0 as u16),
        };
        Ok(())
    }

    /// Whether a literal from `at` to `end` ends in the middle of a word that some longer match has.
    fn is_cut_off(&mut self, Subject { lexer, text, .. }: Subject, at: usize, end: usize) -> Result<bool, NoMemory> {
        if !first_character(&text[end..]).is_some_and(is_in_word) || !ends_in_word(&text[at..end]) {
            return Ok(false);
        }
        let patterns = (0..lexer.entries.len()).filter(|&pattern| lexer.entries[pattern].closer.is_none());
        let start = self.scanner.dfa.start(lexer, patterns, lexer.side_before(text, at))?;
        let longest = self.scanner.run(lexer, text, at, start, end)?;
        self.modes.keep_to(self.scanner.dfa.generation);
        Ok(longest.is_some_and(|(_, longest)| longest > end))
    }
}

/// Whether the pattern is a literal that is a whole token.
fn is_word(entry: &Entry) -> bool {
    entry.is_literal && entry.closer.is_none() && entry.terminal.is_some()
}

/// Whether it is one that no keyword can be.
fn is_name(grammar: &Grammar, entry: &Entry) -> bool {
    let is_listed = entry.terminal.is_some_and(|terminal| grammar.roles(terminal).is_under_keywords);
    is_listed && !entry.is_literal && entry.closer.is_none()
}

fn reserves(grammar: &Grammar, entry: &Entry) -> bool {
    is_word(entry) && entry.terminal.is_some_and(|terminal| !grammar.roles(terminal).is_soft)
}

fn is_always_run(grammar: &Grammar, entry: &Entry) -> bool {
    is_word(entry) || is_name(grammar, entry)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

#[inline(always)]
fn may_begin_word(byte: u8) -> bool {
    !byte.is_ascii() || is_in_word(byte.into())
}

fn ends_in_word(text: &[u8]) -> bool {
    let last = text.iter().rposition(|&byte| byte & 0xc0 != 0x80);
    last.and_then(|last| first_character(&text[last..])).is_some_and(is_in_word)
}
