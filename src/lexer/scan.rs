//! Runs the automaton over a text, in linear time.
//!
//! A longest match can look far ahead and then fall back, as at a comment that never ends, and do so again at each
//! token. So the places from which no match can be reached are remembered (Reps, "Maximal-Munch" Tokenization in Linear
//! Time).

use super::table::{Lexer, Match, STOP};
use crate::support::memory::{Grow, Map, NoMemory, empty, put};
use crate::support::stress::threshold;

/// Only offsets that are multiples of this are remembered.
const SPACING: usize = threshold(32, 2);

#[derive(Default)]
pub(crate) struct Scanner {
    /// Offsets, each with a state in which no match lies ahead, and the offset after the last of them.
    hopeless: Map<(usize, u32), ()>,
    hopeless_until: usize,
    passed: Vec<(usize, u32)>,
}

impl Scanner {
    pub(crate) fn reset(&mut self) {
        self.hopeless = Map::default();
        self.hopeless_until = 0;
    }

    /// The longest match at `start`, and its end. Text that matches nothing is match 0, up to the next match.
    #[inline(always)]
    pub(crate) fn next(&mut self, lexer: &Lexer, text: &[u8], start: usize) -> Result<(Match, usize), NoMemory> {
        // Nearly every token ends where the automaton stops, so this loop need not note the matches that it passes.
        let (mut state, mut bytes) = (start_state(lexer, text, start), text[start..].iter());
        while start >= self.hopeless_until && state < STOP {
            // Most bytes leave the state as it is. Looking for one that does not, no load waits for the one before.
            let row = &lexer.table[state as usize..];
            let mut targets = bytes.by_ref().map(|&byte| row[usize::from(lexer.classes[usize::from(byte)])]);
            state = targets.find(|&target| target != state).unwrap_or(STOP);
        }
        let (number, end) = match state.checked_sub(STOP + 1) {
            Some(number) => (number + 1, text.len() - bytes.len() - 1),
            None => self.next_carefully(lexer, text, start)?,
        };
        Ok((lexer.matches[number as usize], end))
    }

    #[inline(never)]
    fn next_carefully(&mut self, lexer: &Lexer, text: &[u8], start: usize) -> Result<(u32, usize), NoMemory> {
        if let Some(found) = self.longest(lexer, text, start)? {
            return Ok(found);
        }
        let mut end = start + 1;
        while end < text.len() && self.longest(lexer, text, end)?.is_none() {
            end += 1;
        }
        Ok((0, end))
    }

    fn longest(&mut self, lexer: &Lexer, text: &[u8], start: usize) -> Result<Option<(u32, usize)>, NoMemory> {
        if start >= self.hopeless_until && !self.hopeless.is_empty() {
            empty(&mut self.hopeless);
        }
        let (mut state, mut best) = (start_state(lexer, text, start), None);
        self.passed.clear();
        for at in start.. {
            if at.is_multiple_of(SPACING) && at > start {
                if self.hopeless.contains_key(&(at, state)) {
                    break;
                }
                self.passed.try_push((at, state))?;
            }
            state = lexer.table
                [state as usize + text.get(at).map_or(lexer.end, |&byte| lexer.classes[usize::from(byte)].into())];
            let number = state.checked_sub(STOP).unwrap_or_else(|| lexer.table[state as usize + lexer.end + 1]);
            if number != 0 {
                best = Some((number, at));
                self.passed.clear();
            }
            if state >= STOP {
                break;
            }
        }
        for &place in &self.passed {
            put(&mut self.hopeless, place, ())?;
            self.hopeless_until = self.hopeless_until.max(place.0);
        }
        Ok(best)
    }
}

#[inline(always)]
fn start_state(lexer: &Lexer, text: &[u8], start: usize) -> u32 {
    lexer.starts[text.get(start.wrapping_sub(1)).map_or(256, |&before| before.into())]
}
