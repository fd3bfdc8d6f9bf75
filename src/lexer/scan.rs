//! Runs the automaton over a text, in linear time.
//!
//! A longest match can look far ahead and then fall back, as at a comment that never ends, and do so again at each
//! token. So the places that a run has passed beyond its token are remembered (Reps, "Maximal-Munch" Tokenization in Linear
//! Time), each with the matches that lie ahead of it. There are some only if a long match has lost to a shorter one.

use super::dfa::{Dfa, Match, STOP, Set, UNKNOWN};
use super::nfa::Lexer;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, Map, NoMemory, empty, put};
use crate::support::stress::threshold;

/// How many bytes of a token are read by the loop for short ones.
const SHORT: usize = threshold(12, 2);
/// One offset in this many is remembered.
const SPACING: usize = threshold(32, 4);

/// The column of each byte of the text at hand.
struct Columns([u8; 256]);

impl Default for Columns {
    fn default() -> Self {
        Columns([0; 256])
    }
}

#[derive(Default)]
pub(crate) struct Scanner {
    pub(super) dfa: Dfa,
    columns: Columns,
    /// The generation of the automaton that the states here belong to.
    generation: u64,
    /// Where all the patterns begin, after each kind of character.
    starts: [Option<u32>; 5],
    /// Offsets, each with a state, and the part of `ahead` that a run from there finds. None is beyond `known_until`.
    known: Map<(usize, u32), [u32; 2]>,
    known_until: usize,
    ahead: Vec<(Set, usize)>,
    /// The places of the last run that are not known.
    passed: Vec<(usize, u32)>,
    /// The sets that the last run has found, each with its end, in order. Of the same set in a row, only the last.
    pub(super) found: Vec<(Set, usize)>,
}

impl Scanner {
    /// Makes ready for a text. Without this, the scanner is right but slow.
    pub(super) fn begin(&mut self, lexer: &Lexer, text: &[u8]) {
        self.columns = Columns(lexer.alphabet.columns(text));
        self.forget_places();
    }

    fn forget_places(&mut self) {
        self.known = Map::default();
        self.ahead.clear();
        self.known_until = 0;
    }

    /// The terminals of a set but the best, in order. `None` is text to skip.
    pub(crate) fn rival(&self, lexer: &Lexer, set: u32, index: usize) -> Option<Option<Terminal>> {
        self.dfa.patterns(set).nth(index + 1).map(|pattern| lexer.entries[pattern].terminal)
    }

    /// Edition 1: the set with the longest match at `start`, and its end. Text that matches nothing is set 0, up to
    /// the next match.
    #[inline(always)]
    pub(crate) fn next(&mut self, lexer: &Lexer, text: &[u8], start: usize) -> Result<(Set, usize), NoMemory> {
        let state = self.starts[lexer.side_before(text, start) as usize].filter(|_| start >= self.known_until);
        match state.map(|state| self.run_staying(lexer, text, start, state)) {
            Some((stop, end)) if stop != STOP => Ok((stop - STOP, end)),
            _ => self.next_carefully(lexer, text, start),
        }
    }

    /// What edition 1 makes of a set that is not empty.
    #[inline(always)]
    pub(crate) fn meaning(&self, set: Set) -> Match {
        self.dfa.matches[set as usize]
    }

    #[inline(never)]
    fn next_carefully(&mut self, lexer: &Lexer, text: &[u8], start: usize) -> Result<(Set, usize), NoMemory> {
        for at in start..text.len() {
            let before = lexer.side_before(text, at);
            let state = self.starts[before as usize];
            let state = state.map_or_else(|| self.dfa.start(lexer, 0..lexer.entries.len(), before), Ok)?;
            self.drop_stale_states();
            self.starts[before as usize] = Some(state);
            match self.run(lexer, text, at, state, usize::MAX)? {
                Some(longest) if at == start => return Ok(longest),
                Some(_) => return Ok((0, at)),
                None => {}
            }
        }
        Ok((0, text.len()))
    }

    /// Runs from `state` at `at`, if the automaton knows the way and the longest match ends where it stops. Nearly all
    /// do, so this loop need not note the matches that it passes.
    #[inline(always)]
    pub(super) fn run_quickly(&self, lexer: &Lexer, text: &[u8], at: usize, mut state: u32) -> Option<(Set, usize)> {
        if at < self.known_until {
            return None;
        }
        let (stop, end) = 'run: {
            let Some(bytes) = text[at..].first_chunk::<SHORT>() else {
                break 'run self.run_far(lexer, text, at, state);
            };
            // A short token goes through several states, and one loop for them all is mispredicted only once.
            let mut length = 0;
            for &byte in bytes {
                let target = self.dfa.table[state as usize + usize::from(self.columns.0[usize::from(byte)])];
                if target >= STOP {
                    if target == UNKNOWN {
                        break;
                    }
                    break 'run (target, at + length);
                }
                (state, length) = (target, length + 1);
            }
            self.run_far(lexer, text, at + length, state)
        };
        (stop != STOP).then_some((stop - STOP, end))
    }

    #[inline(never)]
    fn run_far(&self, lexer: &Lexer, text: &[u8], at: usize, state: u32) -> (u32, usize) {
        // This is mostly the inside of a string or a comment.
        let row = &self.dfa.table[state as usize..][..256];
        let stays = |&byte: &u8| row[usize::from(self.columns.0[usize::from(byte)])] == state;
        let fours = text[at..].chunks_exact(4).take_while(|four| four.iter().all(stays)).count();
        self.run_staying(lexer, text, at + 4 * fours, state)
    }

    /// The loop for tokens that go through few states. Returns the transition that stops the run, and its offset. That is a
    /// bare `STOP` if the way is not known.
    #[inline(always)]
    fn run_staying(&self, lexer: &Lexer, text: &[u8], mut at: usize, mut target: u32) -> (u32, usize) {
        let (table, mut state) = (&self.dfa.table[..], target);
        loop {
            let mut bytes = text[at..].iter();
            while target < STOP {
                // Most bytes leave the state as it is. Looking for one that does not, no load waits for the one before.
                state = target;
                let column = |&byte: &u8| usize::from(self.columns.0[usize::from(byte)]);
                let mut targets = bytes.by_ref().map(|byte| table[state as usize + column(byte)]);
                target = targets.find(|&target| target != state).unwrap_or(STOP);
            }
            at = text.len().wrapping_sub(bytes.len() + 1);
            if target != UNKNOWN {
                return (target, at);
            }
            let (letter, length) = lexer.alphabet.letter(&text[at..]);
            match table[state as usize + letter] {
                UNKNOWN => return (STOP, at),
                stop @ STOP.. => return (stop, at),
                next => (target, at) = (next, at + length),
            }
        }
    }

    /// Runs from `state` at `start`, and returns the longest match; or the first that ends after `enough`.
    pub(super) fn run(
        &mut self,
        lexer: &Lexer,
        text: &[u8],
        start: usize,
        mut state: u32,
        enough: usize,
    ) -> Result<Option<(Set, usize)>, NoMemory> {
        self.drop_stale_states();
        if start >= self.known_until && !self.known.is_empty() {
            empty(&mut self.known);
            self.ahead.clear();
        }
        self.passed.clear();
        self.found.clear();
        let mut at = start;
        loop {
            let (letter, length) = lexer.alphabet.letter(&text[at..]);
            let set;
            (state, set) = self.dfa.next(lexer, state, letter)?;
            self.drop_stale_states();
            if set != 0 {
                self.found.pop_if(|last| last.0 == set);
                self.found.try_push((set, at))?;
            }
            if set != 0 && at > enough {
                self.passed.clear();
                break;
            }
            if state >= STOP {
                break;
            }
            at += length;
            if at % SPACING < length {
                if let Some(&[from, to]) = self.known.get(&(at, state)) {
                    self.found.try_extend(self.ahead[from as usize..to as usize].iter().copied())?;
                    break;
                }
                self.passed.try_push((at, state))?;
            }
        }
        let longest = self.found.last().copied();
        self.remember_past(longest.map_or(start, |(_, end)| end)).map(|()| longest)
    }

    /// Remembers the places of the last run that lie beyond `end`, for later runs to stop at.
    pub(super) fn remember_past(&mut self, end: usize) -> Result<(), NoMemory> {
        let (first, mut found) = (self.ahead.len(), self.found.iter().rev().peekable());
        let places = self.passed.partition_point(|place| place.0 <= end);
        let Some(&(nearest, _)) = self.passed.get(places) else { return Ok(()) };
        // Of each set, only its longest match can win.
        while let Some(&(set, end)) = found.next_if(|found| found.1 >= nearest) {
            if self.ahead[first..].iter().all(|other| other.0 != set) {
                self.ahead.try_push((set, end))?;
            }
        }
        self.ahead[first..].reverse();
        for place in self.passed.drain(places..) {
            let from = first + self.ahead[first..].partition_point(|found| found.1 < place.0);
            put(&mut self.known, place, [from as u32, self.ahead.len() as u32])?;
            self.known_until = self.known_until.max(place.0);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn drop_stale_states(&mut self) {
        if self.generation != self.dfa.generation {
            self.generation = self.dfa.generation;
            self.starts = Default::default();
            self.passed.clear();
            self.forget_places();
        }
    }
}
