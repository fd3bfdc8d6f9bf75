//! A *mode* is what is known, at some place, of the terminals that fit there: those that may, and those that surely do.
//!
//! Each has a number, and keeps what the lexer has worked out for it.

use super::dfa::UNKNOWN;
use super::nfa::Initials;
use crate::grammar::Terminal;
use crate::support::index_type;
use crate::support::memory::{Grow, Map, NoMemory, put};
use crate::support::names::Interner;
use crate::support::stress::threshold;

const MOST_BYTES: usize = threshold(16 << 20, 20_000);

index_type!(
    /// The number of a mode.
    Mode
);

impl Mode {
    pub(crate) const NONE: Mode = Mode(u32::MAX);
}

/// What the lexer has worked out for a mode.
#[derive(Clone, Copy)]
pub(super) struct Learnt {
    /// The automaton's state before the first character, after each kind of character, or `UNKNOWN`.
    pub(super) starts: [u32; 5],
    /// Where its key starts among those of all modes.
    key: u32,
    /// The characters with which a pattern that may fit begins; and those of them for which the parser may have to be
    /// asked first. Both are known once some start is.
    pub(super) possible: Initials,
    pub(super) risky: Initials,
    /// Whether it is known that a space can only begin text to skip.
    pub(super) skips_spaces: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Change {
    Join(Mode),
    Learn(Terminal, bool),
}

#[derive(Default)]
pub(super) struct Modes {
    /// A word that says whether the last token was verbatim; then, for each 64 terminals, a word of those that may fit
    /// and one of those that do.
    keys: Interner<u64>,
    key: Vec<u64>,
    pub(super) learnt: Vec<Learnt>,
    changes: Map<(Mode, Change), Mode>,
    /// The generation of the automaton that the states here belong to.
    generation: u64,
}

impl Modes {
    pub(super) fn is_full(&self) -> bool {
        size_of_val(&self.learnt[..]) + self.keys.bytes() + 32 * self.changes.len() > MOST_BYTES
    }

    /// The mode in which these of so many terminals may fit. Each comes with whether it surely does.
    pub(super) fn make(
        &mut self,
        count: usize,
        terminals: impl Iterator<Item = (Terminal, bool)>,
        is_after_verbatim: bool,
    ) -> Result<Mode, NoMemory> {
        self.key.clear();
        self.key.try_resize(1 + 2 * count.div_ceil(64), 0)?;
        self.key[0] = is_after_verbatim.into();
        for (terminal, is_sure) in terminals {
            let (word, bit) = place(terminal);
            self.key[word] |= bit;
            self.key[word + 1] |= if is_sure { bit } else { 0 };
        }
        self.mode_of_key()
    }

    /// The mode of the stacks of both.
    #[inline]
    pub(super) fn join(&mut self, one: Mode, other: Mode) -> Result<Mode, NoMemory> {
        if one == other { Ok(one) } else { self.change(one, Change::Join(other)) }
    }

    /// The mode once it is known whether a terminal fits.
    pub(super) fn learn(&mut self, mode: Mode, terminal: Terminal, fits: bool) -> Result<Mode, NoMemory> {
        self.change(mode, Change::Learn(terminal, fits))
    }

    fn change(&mut self, mode: Mode, change: Change) -> Result<Mode, NoMemory> {
        if let Some(&changed) = self.changes.get(&(mode, change)) {
            return Ok(changed);
        }
        self.key.clear();
        self.key.try_extend(self.keys.get(mode.index()).iter().copied())?;
        match change {
            Change::Join(other) => {
                self.key.iter_mut().zip(self.keys.get(other.index())).for_each(|(word, more)| *word |= more);
            }
            Change::Learn(terminal, fits) => {
                let (word, bit) = place(terminal);
                self.key[word..word + 2]
                    .iter_mut()
                    .for_each(|word| *word = if fits { *word | bit } else { *word & !bit });
            }
        }
        let changed = self.mode_of_key()?;
        put(&mut self.changes, (mode, change), changed).map(|_| changed)
    }

    fn mode_of_key(&mut self) -> Result<Mode, NoMemory> {
        self.learnt.try_reserve(1)?;
        let mode = Mode(self.keys.intern(&self.key)?);
        if mode.index() == self.learnt.len() {
            let (key, none) = (self.keys.offset(mode.index()) as u32, Initials::default());
            self.learnt.push(Learnt { starts: [UNKNOWN; 5], key, possible: none, risky: none, skips_spaces: false });
        }
        Ok(mode)
    }

    /// Whether a terminal fits, if the mode knows.
    #[inline]
    pub(super) fn fits(&self, mode: Mode, terminal: Terminal) -> Option<bool> {
        let (key, (word, bit)) = (self.keys.get(mode.index()), place(terminal));
        let [may, does] = [key[word] & bit != 0, key[word + 1] & bit != 0];
        (may == does).then_some(does)
    }

    #[inline(always)]
    pub(super) fn may_fit(&self, mode: Mode, terminal: Terminal) -> bool {
        let (word, bit) = place(terminal);
        self.keys.pool()[self.learnt[mode.index()].key as usize + word] & bit != 0
    }

    pub(super) fn is_after_verbatim(&self, mode: Mode) -> bool {
        self.keys.get(mode.index())[0] != 0
    }

    /// Must be called whenever the automaton may have dropped its states.
    pub(super) fn keep_to(&mut self, generation: u64) {
        if std::mem::replace(&mut self.generation, generation) != generation {
            self.learnt.iter_mut().for_each(|learnt| learnt.starts = [UNKNOWN; 5]);
        }
    }
}

/// The first of a terminal's two words in a key, and its bit in both.
#[inline(always)]
fn place(terminal: Terminal) -> (usize, u64) {
    (1 + terminal.index() / 64 * 2, 1 << (terminal.0 % 64))
}
