//! The tokens that the recogniser has taken and no builder has yet seen, each with the edge that it took.

use super::automaton::Automaton;
use crate::parser::input::{Position, Token};
use crate::parser::script::{Entry, Lexeme, Script};
use crate::parser::stack::{At, Cell, Links};
use crate::support::memory::{Grow, NoMemory};

#[derive(Default)]
pub(super) struct Log {
    /// The first `len` are in use, each with the first path of its edge. The one after them has the token at hand. A batch
    /// is due when the vector is full.
    pub(super) entries: Vec<Entry>,
    pub(super) len: usize,
    /// As long as `entries` for a text, and otherwise empty.
    lexemes: Vec<Lexeme>,
    /// What guards have said, each with the index of its token's entry.
    pub(super) answers: Vec<(usize, bool)>,
}

impl Log {
    pub(super) fn clear(&mut self) {
        self.len = 0;
        self.answers.clear();
    }

    /// Makes room for this many more entries.
    pub(super) fn set_room(&mut self, room: usize, is_text: bool) -> Result<(), NoMemory> {
        self.entries.try_resize(self.len + room, Entry::default())?;
        self.lexemes.try_resize(if is_text { self.entries.len() } else { 0 }, Lexeme::default())
    }

    /// Makes `token` the one at hand. There must be room.
    #[inline(always)]
    pub(super) fn begin(&mut self, token: &Token, is_text: bool) -> &mut Entry {
        if is_text {
            self.lexemes[self.len] = Lexeme { range: token.range, previous_end: token.previous_end, rivals: token.rivals };
        }
        let entry = &mut self.entries[self.len];
        entry.attr = token.attr;
        entry.terminal = token.terminal.0 as u16;
        entry.operator = token.operator;
        entry
    }

    /// Logs an edge that does not yet shift the token at hand.
    #[inline(always)]
    pub(super) fn add_unfinished(&mut self, path: u32) -> Result<(), NoMemory> {
        if self.len + 2 > self.entries.len() {
            self.set_room(2, !self.lexemes.is_empty())?;
        }
        self.entries[self.len + 1] = self.entries[self.len];
        self.entries[self.len].path = path;
        if !self.lexemes.is_empty() {
            self.lexemes[self.len + 1] = self.lexemes[self.len];
        }
        self.len += 1;
        Ok(())
    }

    /// The token of an entry, without its position.
    #[inline(always)]
    pub(super) fn token(&self, index: usize) -> Token {
        self.entries[index].token(self.lexemes.get(index), Position::default())
    }

    /// Finds the last token that left one stack, and follows that stack back, so that each entry up to there has the
    /// winner's path. Returns how many entries those are, and the ambiguity that the winner has gained.
    pub(super) fn decide(&mut self, automaton: &Automaton) -> (usize, u8) {
        let outcome = |entry: &Entry| &automaton.outcomes[entry.path as usize];
        let last = self.entries[..self.len].iter().rposition(|entry| outcome(entry).stacks == 1);
        let decided = last.map_or(0, |last| last + 1);
        let mut winner = 0;
        let mut ambiguities = 0;
        if automaton.has_forks {
            for entry in self.entries[..decided].iter_mut().rev() {
                let outcome = outcome(entry);
                entry.path += winner;
                ambiguities |= outcome.ambiguities >> (4 * winner);
                winner = outcome.origin(winner);
            }
        }
        debug_assert_eq!(winner, 0, "the log begins with one stack");
        (decided, (ambiguities as u8 & 3).min(2))
    }

    pub(super) fn script<'a>(&'a self, automaton: &'a Automaton, count: usize) -> Script<'a> {
        let lexemes = self.lexemes.get(..count).unwrap_or_default();
        Script { entries: &self.entries[..count], lexemes, paths: &automaton.paths, steps: &automaton.steps }
    }

    /// Drops the first `count` entries, and keeps the token at hand.
    pub(super) fn remove(&mut self, count: usize) {
        let rest = count..self.entries.len().min(self.len + 1);
        self.entries.copy_within(rest.clone(), 0);
        if !self.lexemes.is_empty() {
            self.lexemes.copy_within(rest, 0);
        }
        self.len -= count;
        self.answers.retain_mut(|(index, _)| index.checked_sub(count).map(|moved| *index = moved).is_some());
    }

    /// Takes `tops` through the entries from `from` on, on states alone. They become all the stacks that are alive.
    pub(super) fn follow(&self, automaton: &Automaton, from: usize, links: &mut Links, tops: &mut Vec<At>) -> Result<(), NoMemory> {
        for entry in &self.entries[from..self.len] {
            let outcome = &automaton.outcomes[entry.path as usize];
            let before = tops.len();
            for index in 0..outcome.stacks.max(1).into() {
                let path = &automaton.paths[(entry.path + index) as usize];
                let mut top = tops[outcome.origin(index) as usize];
                // The cells that a path leaves are written by its last change, and by the steps before empty rules.
                let mut height: i8 = 0;
                let steps = automaton.steps[path.steps()].iter().map(|step| (step.cell, step.word));
                for (cell, word) in steps.chain([(path.top, path.word)]) {
                    while height < cell {
                        top = links.push(top, Cell::placeholder(word))?;
                        height += 1;
                    }
                    top = links.below(top, height.abs_diff(cell).into());
                    height = cell;
                    if links[top].cell.word().identity() != word.identity() {
                        top = links.push(links[top].parent, Cell::placeholder(word))?;
                    }
                }
                if path.shifts() {
                    top = links.push(top, Cell::placeholder(path.shift))?;
                }
                tops.try_push(top)?;
            }
            tops.drain(..before);
        }
        Ok(())
    }
}
