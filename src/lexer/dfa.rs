//! The deterministic automaton of the patterns. It is a cache, filled in as the text asks for its transitions.
//!
//! It learns of a match one character late, which lets a pattern look at the character after it.

use super::alphabet::{END, Letter, SURELY_WIDE};
use super::nfa::{Lexer, Side, Step};
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};
use crate::support::names::Interner;
use crate::support::stress::threshold;

/// The states are dropped once they take this much memory. A pattern can have exponentially many.
const MOST_BYTES: usize = threshold(32 << 20, 4000);

/// In a transition, says that no longer match is possible. The other bits are then the set of patterns that matched
/// before this character.
pub(super) const STOP: u32 = 1 << 31;
/// A transition that has not been worked out.
pub(super) const UNKNOWN: u32 = u32::MAX;

/// The number of a set of patterns that match the same text. 0 is the empty set.
pub(super) type Set = u32;

/// What edition 1 makes of a set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    /// That of the best pattern, or `None` for text to skip.
    pub(crate) terminal: Option<Terminal>,
    /// The set, if it has other terminals too, and otherwise 0.
    pub(crate) rivals: u32,
}

#[derive(Default)]
pub(super) struct Dfa {
    /// A row for each state, with a transition for each letter. A state is the offset of its row. At least 256
    /// entries follow each.
    pub(super) table: Vec<u32>,
    /// For each transition that is known, the set that matched before it.
    matched: Vec<Set>,
    /// For each state: the [`Side`] of the last character, and then the steps that have read it.
    states: Interner<u32>,
    /// Changes whenever the states are dropped. The sets stay.
    pub(super) generation: u64,
    sets: Interner<u32>,
    pub(super) matches: Vec<Match>,
    /// Scratch space. A step has been visited if it has the number of this visit.
    key: Vec<u32>,
    kept: Vec<u32>,
    todo: Vec<u32>,
    found: Vec<u32>,
    visited: Vec<u64>,
    visits: u64,
}

impl Dfa {
    /// The patterns of a set, the best first.
    pub(super) fn patterns(&self, set: Set) -> impl Iterator<Item = usize> + Clone {
        self.sets.get(set as usize).iter().map(|&pattern| pattern as usize)
    }

    /// The patterns that can still match after a transition, in order.
    pub(super) fn patterns_alive(&self, lexer: &Lexer, target: u32) -> impl Iterator<Item = usize> {
        let mut steps = if target < STOP { &self.states.get(target as usize / lexer.alphabet.len())[1..] } else { &[] };
        std::iter::from_fn(move || {
            let pattern = lexer.owner(*steps.first()?);
            steps = &steps[steps.partition_point(|&step| step < lexer.entries[pattern].end)..];
            Some(pattern)
        })
    }

    /// Whether the sets have come to take so much memory that the next text should start afresh.
    pub(super) fn has_many_sets(&self) -> bool {
        self.sets.bytes() > MOST_BYTES
    }

    /// The state in which these patterns, ascending, begin after a character of the given kind.
    pub(super) fn start(
        &mut self,
        lexer: &Lexer,
        patterns: impl Iterator<Item = usize>,
        before: Side,
    ) -> Result<u32, NoMemory> {
        self.key.clear();
        self.key.try_push(before as u32)?;
        self.key.try_extend(patterns.map(|pattern| lexer.entries[pattern].start))?;
        self.state_of_key(lexer)
    }

    /// The transition of a state on a letter, and the set that has matched before that letter. If this changes the
    /// generation, the result is the only state that is left.
    #[inline(always)]
    pub(super) fn next(&mut self, lexer: &Lexer, state: u32, letter: Letter) -> Result<(u32, Set), NoMemory> {
        let at = state as usize + letter;
        if self.table[at] == UNKNOWN {
            self.work_out(lexer, state, letter)
        } else {
            Ok((self.table[at], self.matched[at]))
        }
    }

    /// The state after a letter, if some pattern can read it.
    pub(super) fn go_on(&mut self, lexer: &Lexer, state: u32, letter: Letter) -> Result<Option<u32>, NoMemory> {
        Ok(Some(self.next(lexer, state, letter)?.0).filter(|&target| target < STOP))
    }

    /// The set that would match if the text ended with `letters`. It keeps `state` good, whatever is dropped.
    pub(super) fn match_after(&mut self, lexer: &Lexer, state: &mut u32, letters: &[Letter]) -> Result<Set, NoMemory> {
        let generation = self.generation;
        self.kept.clear();
        self.kept.try_extend(self.states.get(*state as usize / lexer.alphabet.len()).iter().copied())?;
        let after = letters.iter().try_fold(Some(*state), |state, &letter| {
            state.map_or(Ok(None), |state| self.go_on(lexer, state, letter))
        })?;
        let set = after.map_or(Ok((0, 0)), |after| self.next(lexer, after, END))?.1;
        if generation != self.generation {
            std::mem::swap(&mut self.key, &mut self.kept);
            *state = self.state_of_key(lexer)?;
        }
        Ok(set)
    }

    #[cold]
    fn work_out(&mut self, lexer: &Lexer, state: u32, letter: Letter) -> Result<(u32, Set), NoMemory> {
        let is_like_all_wide = self.read(lexer, state, letter)?;
        let set = self.set_of_found(lexer)?;
        let generation = self.generation;
        let target = if self.key.len() == 1 { STOP | set } else { self.state_of_key(lexer)? };
        if generation == self.generation {
            (self.table[state as usize + letter], self.matched[state as usize + letter]) = (target, set);
            if is_like_all_wide && target == state {
                self.table[state as usize + SURELY_WIDE] = state;
            }
        }
        Ok((target, set))
    }

    /// Sets `key` to where the steps of a state get by reading a letter, and `found` to the patterns that match before it.
    /// Returns whether the letter has characters beyond ASCII, and all such characters would do the same.
    fn read(&mut self, lexer: &Lexer, state: u32, letter: Letter) -> Result<bool, NoMemory> {
        let Dfa { states, key, todo, found, visited, visits, .. } = self;
        let from = states.get(state as usize / lexer.alphabet.len());
        let ahead = lexer.alphabet.samples[letter];
        let after =
            if letter == END { Side::Edge } else { Side::of(ahead.and_then(|one| one.try_into().ok()).or(Some(0))) };
        let pair = Side::ALL[from[0] as usize].pair(after);
        let mut is_like_all_wide = lexer.alphabet.has_wide[letter];
        visited.try_resize(lexer.steps.len(), 0)?;
        *visits += 1;
        found.clear();
        key.clear();
        key.try_push(if lexer.has_assertions { after } else { Side::Edge } as u32)?;
        let (mut steps, mut pattern) = (&from[1..], 0);
        while let Some(&first) = steps.first() {
            if lexer.entries[pattern].end <= first {
                pattern = if lexer.entries[pattern + 1].end > first { pattern + 1 } else { lexer.owner(first) };
            }
            let (entry, begin) = (&lexer.entries[pattern], key.len());
            let own;
            let is_lazy = entry.is_lazy && lexer.heeds_laziness;
            (own, steps) = steps.split_at(steps.iter().take_while(|&&step| step < entry.end).count());
            todo.clear();
            todo.try_extend(own.iter().rev().copied())?;
            while let Some(step) = todo.pop() {
                if let Step::Read { class, .. } | Step::Peek { class, .. } = lexer.steps[step as usize] {
                    is_like_all_wide = is_like_all_wide && !lexer.classes[class as usize].tells_wide_apart();
                }
                match lexer.steps[step as usize] {
                    _ if std::mem::replace(&mut visited[step as usize], *visits) == *visits => {}
                    Step::Read { class, next } if lexer.classes[class as usize].has(ahead) => key.try_push(next)?,
                    Step::Read { .. } => {}
                    Step::Match => {
                        found.try_push(pattern as u32)?;
                        // All that is left is less preferred than this match.
                        todo.truncate(if is_lazy { 0 } else { usize::MAX });
                    }
                    other => todo.try_extend(lexer.onward(other, pair, ahead).into_iter().rev().flatten())?,
                }
            }
            if !is_lazy {
                key[begin..].sort_unstable();
            }
        }
        // An opener beats every pattern but a longer opener.
        let is_opener = |pattern: usize| lexer.entries[pattern].closer.is_some();
        if found.iter().any(|&pattern| is_opener(pattern as usize)) {
            found.retain(|&pattern| is_opener(pattern as usize));
            let mut is_first = true;
            key.retain(|&step| std::mem::take(&mut is_first) || is_opener(lexer.owner(step)));
        }
        Ok(is_like_all_wide)
    }

    fn set_of_found(&mut self, lexer: &Lexer) -> Result<Set, NoMemory> {
        self.matches.try_reserve(2)?;
        if self.matches.is_empty() {
            self.sets.intern(&[])?;
            self.matches.push(Match { terminal: None, rivals: 0 });
        }
        let set = self.sets.intern(&self.found)?;
        if set as usize == self.matches.len() {
            let mut terminals = self.found.iter().map(|&pattern| lexer.entries[pattern as usize].terminal);
            let terminal = terminals.next().flatten();
            self.matches
                .push(Match { terminal, rivals: if terminals.all(|other| other == terminal) { 0 } else { set } });
        }
        Ok(set)
    }

    fn state_of_key(&mut self, lexer: &Lexer) -> Result<u32, NoMemory> {
        let width = lexer.alphabet.len();
        if let Some(number) = self.states.find(&self.key) {
            return Ok(number * width as u32);
        }
        if 2 * size_of_val(&self.table[..]) + size_of_val(self.states.pool()) > MOST_BYTES {
            self.generation += 1;
            self.states.clear();
        }
        let row = self.states.len() * width;
        self.table.truncate(row);
        self.table.try_resize(row + width.max(256), UNKNOWN)?;
        self.matched.try_resize(row + width, 0)?;
        self.states.intern(&self.key).map(|_| row as u32)
    }
}
