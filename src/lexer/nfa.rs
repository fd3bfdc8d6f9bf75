//! All the patterns of a grammar as one nondeterministic automaton, in the manner of Thompson.
//!
//! It reads characters and not bytes, so a class such as `\w` is one state, and takes no time to build.

use super::alphabet::{Alphabet, Class};
use crate::grammar::{Closer, Terminal};

/// What an assertion can know of the character on one side of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    /// The start or the end of the text.
    Edge,
    LineFeed,
    Return,
    /// A letter, a digit or `_` in ASCII.
    Word,
    Other,
}

impl Side {
    pub(super) const ALL: [Side; 5] = [Side::Edge, Side::LineFeed, Side::Return, Side::Word, Side::Other];

    pub(super) fn of(byte: Option<u8>) -> Side {
        match byte {
            None => Side::Edge,
            Some(b'\n') => Side::LineFeed,
            Some(b'\r') => Side::Return,
            Some(b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_') => Side::Word,
            Some(_) => Side::Other,
        }
    }

    /// The bit of a place with this before it and `after` after it.
    pub(super) fn pair(self, after: Side) -> u32 {
        1 << (5 * self as u32 + after as u32)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Read {
        class: u32,
        next: u32,
    },
    /// Goes both ways. Lazy repetition prefers the first.
    Split([u32; 2]),
    /// Goes on at the places whose [`Side::pair`] is among these.
    Assert {
        pairs: u32,
        next: u32,
    },
    /// Goes on if the next character is in the class, or if it is not.
    Peek {
        class: u32,
        is_wanted: bool,
        next: u32,
    },
    /// Where the first group begins or ends.
    Mark {
        is_end: bool,
        next: u32,
    },
    Match,
}

/// A set of first bytes. All from 127 up count as one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Initials(pub(super) u128);

impl Initials {
    #[inline(always)]
    pub(super) fn has(self, byte: u8) -> bool {
        self.0 >> byte.min(127) & 1 == 1
    }
}

/// One pattern in the automaton.
#[derive(Debug)]
pub(super) struct Entry {
    /// `None` for text to skip.
    pub(super) terminal: Option<Terminal>,
    pub(super) start: u32,
    /// Its steps lie between the end of the one before and this.
    pub(super) end: u32,
    pub(super) initials: Initials,
    pub(super) is_literal: bool,
    /// Whether running it can take a scan far: it repeats something, and is not the pattern of names.
    pub(super) reads_far: bool,
    /// Whether it has lazy repetition. In edition 2 it then ends at its most preferred match, and not at its longest.
    pub(super) is_lazy: bool,
    pub(super) closer: Option<Closer>,
}

#[derive(Debug)]
pub(crate) struct Lexer {
    /// In the order in which they win ties.
    pub(super) entries: Vec<Entry>,
    /// The indices of those that read far.
    pub(super) far_readers: Vec<usize>,
    pub(super) steps: Vec<Step>,
    pub(super) classes: Vec<Class>,
    pub(super) alphabet: Alphabet,
    /// Whether a match can depend on the character before it.
    pub(super) has_assertions: bool,
    pub(super) heeds_laziness: bool,
}

impl Lexer {
    /// The index of the pattern that a step belongs to.
    pub(super) fn owner(&self, step: u32) -> usize {
        self.entries.partition_point(|entry| entry.end <= step)
    }

    /// The terminal that is just this sign, if no other pattern can begin with that.
    pub(super) fn sign(&self, byte: u8) -> Option<Terminal> {
        if !byte.is_ascii_punctuation() || byte == b'_' {
            return None;
        }
        let mut entries = self.entries.iter().filter(|entry| entry.initials.has(byte));
        let only =
            entries.next().filter(|only| only.is_literal && only.closer.is_none() && entries.next().is_none())?;
        let Step::Read { next, .. } = self.steps[only.start as usize] else { return None };
        only.terminal.filter(|_| matches!(self.steps[next as usize], Step::Match))
    }

    /// What assertions see before `offset`.
    #[inline(always)]
    pub(super) fn side_before(&self, text: &[u8], offset: usize) -> Side {
        if self.has_assertions { Side::of(text.get(offset.wrapping_sub(1)).copied()) } else { Side::Edge }
    }

    /// Where a step leads without reading, the preferred way first. `pair` is the place, and `ahead` what comes there.
    pub(super) fn onward(&self, step: Step, pair: u32, ahead: Option<char>) -> [Option<u32>; 2] {
        match step {
            Step::Read { .. } | Step::Match => [None; 2],
            Step::Split(both) => both.map(Some),
            Step::Assert { pairs, next } => [(pairs & pair != 0).then_some(next), None],
            Step::Peek { class, is_wanted, next } => {
                [(self.classes[class as usize].has(ahead) == is_wanted).then_some(next), None]
            }
            Step::Mark { next, .. } => [Some(next), None],
        }
    }
}
