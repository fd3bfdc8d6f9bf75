//! Finds the nearest cell of a stack that has some property, without walking a deep stack again for every error.

use crate::grammar::{Nonterminal, Terminal};
use crate::parser::stack::{At, Links};
use crate::support::memory::{Grow, Map, NoMemory, mix, put};
use crate::support::stress::threshold;
use crate::tables::{State, Tables};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wanted {
    /// A state with an action on this terminal.
    ActionOn(Terminal),
    Nonterminal,
}

impl Wanted {
    fn is_met(self, tables: &Tables, state: State) -> bool {
        match self {
            Wanted::Nonterminal => tables.automaton.symbol(state).nonterminal().is_some(),
            Wanted::ActionOn(terminal) => {
                let (shift, mut reductions) = tables.actions(state, terminal);
                shift.is_some() || reductions.next().is_some()
            }
        }
    }
}

/// One link in this many remembers the answers of the walks that passed it. They are chosen by a hash of the index, which
/// spaces them evenly. The link's own hash can run in a cycle on a stack that repeats itself, and never choose any.
const SPACING: u32 = threshold(16, 2) as u32;
/// So many answers are always worth keeping.
const LEAST_ANSWERS: usize = threshold(4096, 0);

/// A link, its version, and the question.
type Key = (At, u64, Wanted);

/// The link that was found and the one above it.
type Answer = Option<(At, At)>;

#[derive(Default)]
pub(super) struct Nearest {
    known: Map<Key, Answer>,
    passed: Vec<Key>,
}

impl Nearest {
    pub(super) fn reset(&mut self) {
        if !self.known.is_empty() {
            self.known = Map::default();
        }
    }

    /// The highest nonterminal on a stack.
    pub(super) fn nonterminal(&mut self, tables: &Tables, links: &Links, top: At) -> Result<Nonterminal, NoMemory> {
        let symbol = |at| tables.automaton.symbol(links.state(at)).nonterminal();
        let below = self.below(tables, links, top, Wanted::Nonterminal)?;
        Ok(symbol(top).or(below.and_then(|(at, _)| symbol(at))).unwrap_or_default())
    }

    /// The nearest link strictly below `top` that is as wanted, and the link above it.
    pub(super) fn below(
        &mut self,
        tables: &Tables,
        links: &Links,
        top: At,
        wanted: Wanted,
    ) -> Result<Answer, NoMemory> {
        // Stale answers pile up. Those of every terminal for a stack of this size are still worth keeping.
        let worth_keeping = (links.depth() + links.len()) / SPACING as usize * 2 * (tables.grammar.terminals.len() + 1);
        if self.known.len() > LEAST_ANSWERS + worth_keeping {
            self.known.clear();
        }
        self.passed.clear();
        let mut above = top;
        let answer = loop {
            let link = &links[above];
            if above == At::BOTTOM {
                break None;
            }
            if wanted.is_met(tables, links.state(link.parent)) {
                break Some((link.parent, above));
            }
            if mix(0, above.0).is_multiple_of(SPACING) {
                let key = (above, links.version(above), wanted);
                if let Some(&answer) = self.known.get(&key) {
                    break answer;
                }
                self.passed.try_push(key)?;
            }
            above = link.parent;
        };
        self.passed.iter().try_for_each(|&key| put(&mut self.known, key, answer).map(drop))?;
        Ok(answer)
    }
}
