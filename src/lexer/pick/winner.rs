//! The rules among the patterns that match at one place: the longest wins, unless a keyword or a longer word rules it out.

use super::{Contender, Picker, Subject};
use crate::lexer::alphabet::first_character;
use crate::lexer::dfa::Set;
use crate::lexer::modes::Mode;
use crate::lexer::words::{ends_in_word, is_in_word, is_name, is_word, reserves};
use crate::support::memory::{Grow, NoMemory};

impl Picker {
    /// The pattern that wins among those that may fit, and the end of its match.
    pub(super) fn winner(
        &mut self,
        subject: Subject,
        mode: Mode,
        at: usize,
    ) -> Result<Option<(usize, usize)>, NoMemory> {
        let Subject { grammar, lexer, text } = subject;
        let start = self.start(subject, mode, at)?;
        self.scanner.run(lexer, text, at, start, usize::MAX)?;
        self.modes.keep_to(self.scanner.dfa.generation);
        self.found.clear();
        self.found.try_extend(self.scanner.found.iter().copied())?;

        self.seen.clear();
        for index in (0..self.found.len()).rev() {
            let (set, end) = self.found[index];
            let mut best = self.best(subject, mode, set, !self.seen.is_empty());
            if index + 1 == self.found.len() {
                self.note_contenders(subject, set, &text[at..end])?;
            }
            if best.is_some_and(|best| is_word(&lexer.entries[best])) && self.is_cut_off(subject, at, end)? {
                best = self.best(subject, mode, set, true);
            }
            if let Some(best) = best {
                return Ok(Some((best, end)));
            }
            self.scanner.remember_past(at)?;
            // A name that would be a keyword does not match at all, not even less.
            let entries = self.scanner.dfa.patterns(set).map(|pattern| &lexer.entries[pattern]);
            for name in entries.filter(|entry| is_name(grammar, entry)).filter_map(|entry| entry.terminal) {
                self.seen.try_extend((!self.seen.contains(&name)).then_some(name))?;
            }
        }
        Ok(None)
    }

    /// The patterns of a set that neither a keyword nor a longer word rules out, the best first.
    fn allowed(
        &self,
        Subject { grammar, lexer, .. }: Subject,
        set: Set,
        is_in_word: bool,
    ) -> impl Iterator<Item = usize> {
        let patterns = self.scanner.dfa.patterns(set);
        let is_keyword = patterns.clone().any(|pattern| reserves(grammar, &lexer.entries[pattern]));
        patterns.filter(move |&pattern| match &lexer.entries[pattern] {
            entry if is_word(entry) => !is_in_word,
            entry => !is_keyword || !is_name(grammar, entry),
        })
    }

    /// The first of those that may fit, and has no longer match.
    fn best(&self, subject: Subject, mode: Mode, set: Set, is_in_word: bool) -> Option<usize> {
        let may_win = |terminal| self.modes.may_fit(mode, terminal) && !self.seen.contains(&terminal);
        self.allowed(subject, set, is_in_word)
            .find(|&pattern| subject.lexer.entries[pattern].terminal.is_none_or(may_win))
    }

    /// Notes what `pick_quickly` needs to know of a set, which has matched this text.
    fn note_contenders(&mut self, subject: Subject, set: Set, matched: &[u8]) -> Result<(), NoMemory> {
        let mut contenders = <[Contender; 4]>::default();
        for (contender, pattern) in contenders.iter_mut().zip(self.allowed(subject, set, false)) {
            let entry = &subject.lexer.entries[pattern];
            let is_soft = entry.terminal.is_some_and(|terminal| subject.grammar.roles(terminal).is_soft);
            *contender = Contender {
                terminal: entry.terminal.unwrap_or_default().0 as u16,
                is_skip: entry.terminal.is_none() && entry.closer.is_none(),
                is_plain: entry.closer.is_none() && !is_soft,
                is_word: is_word(entry) && ends_in_word(matched),
            };
            // An opener that is text to skip always wins.
            if entry.terminal.is_none() {
                break;
            }
        }
        self.contenders.try_resize(self.contenders.len().max(set as usize + 1), Default::default())?;
        self.contenders[set as usize] = contenders;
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
