//! Edition 2: which pattern wins at one place. `docs/lexer.md` has the rules.
//!
//! A mode runs the patterns that may fit. It also runs all literals and the terminals under `%keywords`, since the rules
//! on words need those; that also lets modes share their states. A winner that fits is the true winner, whatever else was
//! run. So the parser is asked about the winner alone, or may just try it.
//!
//! A pattern that does not fit must not scan far, as the rest of a template string would from each `}` in code. So where
//! one is still alive after a few characters, the parser is asked about it first.

mod winner;

use super::delimited;
use super::dfa::{STOP, Set, UNKNOWN};
use super::modes::{Mode, Modes};
use super::nfa::{Entry, Initials, Lexer, Side};
use super::scan::Scanner;
use super::words::{MAY_BEGIN_WORD, is_name, is_word};
use crate::grammar::{Gap, Grammar, Terminal};
use crate::support::memory::{NoMemory, collected, filled};
use crate::support::stress::threshold;

/// How many characters a pattern may read before it is known to fit.
const NEAR: usize = threshold(6, 2);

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
    type Error: From<NoMemory>;

    /// Whether some stack can shift a terminal with these bytes, after this gap.
    fn fits(&mut self, terminal: Terminal, range: [usize; 2], gap: Gap) -> Result<bool, Self::Error>;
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

/// A pattern that can win when its set is the longest match. The default says that it takes more to tell.
#[derive(Clone, Copy, Default)]
struct Contender {
    terminal: u16,
    is_skip: bool,
    /// Whether it wins if it fits; and whether it does so only if no letter follows.
    is_plain: bool,
    is_word: bool,
}

#[derive(Default)]
pub(super) struct Picker {
    pub(super) scanner: Scanner,
    pub(super) modes: Modes,
    /// The best of each set.
    contenders: Vec<[Contender; 4]>,
    /// For each byte, 1 if a space before it is a whole match of text to skip, and otherwise 0.
    after_space: Vec<u8>,
    /// For each byte, the terminal that it is all by itself whatever follows, or else the end of input.
    signs: Vec<u16>,
    /// Scratch space: the matches at one place, and the terminals under `%keywords` that have had their longest.
    found: Vec<(Set, usize)>,
    seen: Vec<Terminal>,
}

impl Picker {
    /// Makes ready for a text.
    pub(super) fn begin(&mut self, Subject { grammar, lexer, text }: Subject) -> Result<(), NoMemory> {
        self.scanner.begin(lexer, text);
        if self.signs.is_empty() && grammar.is_edition_2 {
            let sign = |byte| lexer.sign(byte).filter(|&terminal| !grammar.roles(terminal).is_soft);
            self.signs = collected((0..=u8::MAX).map(|byte| sign(byte).unwrap_or(Terminal::END).0 as u16))?;
        }
        let opens = |entry: &Entry| entry.initials.has(b' ') && entry.closer.is_some();
        let is_plain = || !lexer.has_assertions && !lexer.entries.iter().any(opens);
        if !self.after_space.is_empty() || !grammar.is_edition_2 || !is_plain() {
            return Ok(());
        }
        let (dfa, mut after_space) = (&mut self.scanner.dfa, filled(256, 0)?);
        let skips = (0..lexer.entries.len()).filter(|&pattern| lexer.entries[pattern].terminal.is_none());
        let start = dfa.start(lexer, skips, Side::Edge)?;
        let (state, _) = dfa.next(lexer, start, lexer.alphabet.letter(b" ").0)?;
        let generation = dfa.generation;
        for byte in (b'!'..=b'~').filter(|_| state < STOP) {
            let is_end =
                dfa.generation == generation && dfa.next(lexer, state, lexer.alphabet.letter(&[byte]).0)?.0 > STOP;
            after_space[usize::from(byte)] = is_end.into();
        }
        self.modes.keep_to(dfa.generation);
        self.after_space = after_space;
        Ok(())
    }

    /// 1 if there is a lone space to skip at `at`, and otherwise 0. Whether one follows a token cannot be predicted, so
    /// this does not branch on it.
    #[inline(always)]
    pub(super) fn lone_space(&self, mode: Mode, text: &[u8], at: usize) -> usize {
        match (text.get(at..at + 2), self.after_space.first_chunk::<256>()) {
            (Some(&[space, next]), Some(after_space)) if self.modes.learnt[mode.index()].skips_spaces => {
                usize::from(u8::from(space == b' ') & after_space[usize::from(next)])
            }
            _ => 0,
        }
    }

    /// The winner at `at`, which is not the end of the text.
    #[inline(always)]
    pub(super) fn pick<F: Fit>(
        &mut self,
        subject: Subject,
        mode: Mode,
        at: usize,
        fit: &mut F,
    ) -> Result<Picked, F::Error> {
        if let Some(picked) = self.guess(subject, mode, at)
            && !(F::IS_EXACT
                && matches!(picked, Picked::Token(terminal, _) if self.modes.fits(mode, terminal).is_none()))
        {
            return Ok(picked);
        }
        self.pick_slowly(subject, mode, at, fit)
    }

    /// The winner among those that may fit, if that is plain and takes no risk.
    #[inline(always)]
    pub(super) fn guess(&self, subject: Subject, mode: Mode, at: usize) -> Option<Picked> {
        let byte = *subject.text.get(at)?;
        // Many tokens are brackets and commas, and those need no automaton.
        let sign = Terminal(self.signs.get(usize::from(byte)).map_or(0, |&sign| sign.into()));
        if sign != Terminal::END {
            return self.modes.may_fit(mode, sign).then_some(Picked::Token(sign, at + 1));
        }
        let learnt = &self.modes.learnt[mode.index()];
        let start = learnt.starts[subject.lexer.side_before(subject.text, at) as usize];
        if start == UNKNOWN || learnt.risky.has(byte) {
            return None;
        }
        self.pick_quickly(subject, mode, at, start)
    }

    /// The winner among those that may fit, if it is the longest match, and all that it takes has been worked out before.
    #[inline(always)]
    fn pick_quickly(&self, Subject { lexer, text, .. }: Subject, mode: Mode, at: usize, start: u32) -> Option<Picked> {
        let (set, end) = self.scanner.run_quickly(lexer, text, at, start)?;
        for contender in self.contenders.get(set as usize)? {
            let terminal = Terminal(contender.terminal.into());
            if contender.is_skip {
                return Some(Picked::Skip(end));
            }
            if self.modes.may_fit(mode, terminal) {
                let is_in_word = contender.is_word & MAY_BEGIN_WORD[usize::from(text[end])];
                return (contender.is_plain & !is_in_word).then_some(Picked::Token(terminal, end));
            }
        }
        None
    }

    #[inline(never)]
    fn pick_slowly<F: Fit>(
        &mut self,
        subject: Subject,
        mut mode: Mode,
        at: usize,
        fit: &mut F,
    ) -> Result<Picked, F::Error> {
        loop {
            let (asked, end) = match self.pick_or_ask::<F>(subject, mode, at)? {
                Ok(picked) => return Ok(picked),
                Err(_) if !F::IS_EXACT => return Ok(Picked::Undecided),
                Err(question) => question,
            };
            mode = self.modes.learn(mode, asked, fit.fits(asked, [at, end], Gap::None)?)?;
        }
    }

    /// The winner; or else a terminal that the parser must be asked about, with the end of its match if that is known.
    fn pick_or_ask<F: Fit>(
        &mut self,
        subject: Subject,
        mode: Mode,
        at: usize,
    ) -> Result<Result<Picked, (Terminal, usize)>, NoMemory> {
        let start = self.start(subject, mode, at)?;
        let learnt = self.modes.learnt[mode.index()];
        if !learnt.possible.has(subject.text[at]) {
            return Ok(Ok(Picked::Nothing));
        }
        if learnt.risky.has(subject.text[at])
            && let Some(terminal) = self.risk::<F>(subject, mode, at, start)?
        {
            return Ok(Err((terminal, at)));
        }
        let start = self.start(subject, mode, at)?;
        match self.pick_quickly(subject, mode, at, start) {
            Some(Picked::Token(terminal, end)) if F::IS_EXACT && self.modes.fits(mode, terminal).is_none() => {
                return Ok(Err((terminal, end)));
            }
            Some(picked) => return Ok(Ok(picked)),
            None => {}
        }
        let Some((pattern, end)) = self.winner(subject, mode, at)? else { return Ok(Ok(Picked::Nothing)) };
        let Entry { terminal, ref closer, .. } = subject.lexer.entries[pattern];
        let must_know = |&terminal: &Terminal| match self.modes.fits(mode, terminal) {
            _ if !F::IS_EXACT && subject.grammar.roles(terminal).is_soft => true,
            known => known.is_none() && (F::IS_EXACT || closer.is_some()),
        };
        match terminal.filter(must_know) {
            Some(terminal) => Ok(Err((terminal, end))),
            None => self.completed(subject, pattern, [at, end]).map(Ok),
        }
    }

    /// A terminal that may not fit, and that would stop the skipping, or is still alive after a few characters.
    fn risk<F: Fit>(
        &mut self,
        subject: Subject,
        mode: Mode,
        mut at: usize,
        mut state: u32,
    ) -> Result<Option<Terminal>, NoMemory> {
        let Subject { grammar, lexer, text } = subject;
        if let Some(&verbatim) = grammar.verbatims.iter().find(|&&terminal| self.modes.fits(mode, terminal).is_none()) {
            return Ok(Some(verbatim));
        }
        // For a parser that can answer, that is quicker than looking.
        if F::IS_EXACT {
            let is_risk = |entry: &&Entry| entry.initials.has(text[at]) && self.is_doubtful(mode, entry);
            return Ok(lexer
                .far_readers
                .iter()
                .map(|&pattern| &lexer.entries[pattern])
                .find(is_risk)
                .and_then(|entry| entry.terminal));
        }
        for _ in 0..NEAR {
            let (letter, length) = lexer.alphabet.letter(&text[at..]);
            (state, at) = (self.scanner.dfa.next(lexer, state, letter)?.0, at + length);
            if state >= STOP {
                break;
            }
        }
        self.modes.keep_to(self.scanner.dfa.generation);
        let mut alive = self.scanner.dfa.patterns_alive(lexer, state).map(|pattern| &lexer.entries[pattern]);
        Ok(alive.find(|entry| self.is_doubtful(mode, entry)).and_then(|entry| entry.terminal))
    }

    /// Whether a pattern can read far, and is run only because its terminal may fit, which is not sure.
    fn is_doubtful(&self, mode: Mode, entry: &Entry) -> bool {
        entry.reads_far && entry.terminal.is_some_and(|terminal| self.modes.fits(mode, terminal).is_none())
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
    #[inline]
    fn start(&mut self, subject: Subject, mode: Mode, at: usize) -> Result<u32, NoMemory> {
        let before = subject.lexer.side_before(subject.text, at);
        match self.modes.learnt[mode.index()].starts[before as usize] {
            UNKNOWN => self.learn_start(subject, mode, before),
            state => Ok(state),
        }
    }

    #[cold]
    fn learn_start(
        &mut self,
        Subject { grammar, lexer, .. }: Subject,
        mode: Mode,
        before: Side,
    ) -> Result<u32, NoMemory> {
        let has_verbatim = |fits| grammar.verbatims.iter().any(|&terminal| self.modes.fits(mode, terminal) == fits);
        let (skips, may_not_skip) =
            (!self.modes.is_after_verbatim(mode) && !has_verbatim(Some(true)), has_verbatim(None));
        let may_win = |entry: &Entry| entry.terminal.map_or(skips, |terminal| self.modes.may_fit(mode, terminal));
        // The characters that some pattern begins with, that two terminals do, that a doubtful one does, and that a skip may.
        let (mut once, mut twice, mut doubtful, mut skipped) = (0, 0, 0, 0);
        let (mut last, mut others) = (None, 0);
        for entry @ &Entry { initials: Initials(own), .. } in lexer.entries.iter().filter(|entry| may_win(entry)) {
            if last.replace(entry.terminal) != Some(entry.terminal) {
                others = once;
            }
            (once, twice) = (once | own, twice | others & own);
            doubtful |= if self.is_doubtful(mode, entry) { own } else { 0 };
            skipped |= if may_not_skip && entry.terminal.is_none() { own } else { 0 };
        }
        let takes_space = |entry: &Entry| entry.terminal.is_some() && entry.initials.has(b' ') && may_win(entry);
        let skips_spaces = skips && !may_not_skip && !lexer.entries.iter().any(takes_space);
        let is_run = |entry: &Entry| may_win(entry) || is_word(entry) || is_name(grammar, entry);
        let patterns = (0..lexer.entries.len()).filter(|&pattern| is_run(&lexer.entries[pattern]));
        let state = self.scanner.dfa.start(lexer, patterns, before)?;
        self.modes.keep_to(self.scanner.dfa.generation);
        let learnt = &mut self.modes.learnt[mode.index()];
        (learnt.possible, learnt.risky) = (Initials(once), Initials(twice & doubtful | skipped));
        (learnt.starts[before as usize], learnt.skips_spaces) = (state, skips_spaces);
        Ok(state)
    }
}
