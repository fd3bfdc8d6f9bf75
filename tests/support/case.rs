//! A grammar, settings and tokens, decoded from any string of bytes.
//!
//! The files in `tests/fuzz-inputs/engine/` are such strings: a change here or in `grammar.rs` changes what they test.

use std::fmt;

use super::grammar::{Dice, Grammar, SEPARATOR, TERMINALS, damage};

pub const DEFAULT_STACK_LIMIT: usize = 1024;
/// The default keeps to the list where it can, 1 takes the graph at every fork, and the others switch back and forth.
pub const STACK_LIMITS: [usize; 4] = [DEFAULT_STACK_LIMIT, 1, 2, 3];

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub stack_limit: usize,
    /// Merge into choice nodes, and not by default.
    pub keep_all: bool,
    pub arena: bool,
    pub recovery_match: i32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { stack_limit: DEFAULT_STACK_LIMIT, keep_all: false, arena: true, recovery_match: 5 }
    }
}

pub struct Case {
    pub grammar: Grammar,
    pub settings: Settings,
    pub tokens: Vec<u8>,
}

impl Case {
    const MOST_TOKENS: usize = 40;

    pub fn decode(bytes: &[u8]) -> Self {
        let dice = &mut Dice(bytes);
        let settings = Settings {
            stack_limit: dice.pick(&[1, 2, 3, 8, DEFAULT_STACK_LIMIT]),
            keep_all: dice.one_in(2),
            arena: !dice.one_in(4),
            recovery_match: dice.pick(&[5, 1, 2, 3]),
        };
        let mut grammar = Grammar::random(dice);
        for vary in [Grammar::vary_translations, Grammar::add_guards, Grammar::add_precedence] {
            if dice.one_in(4) {
                vary(&mut grammar, dice);
            }
        }
        if dice.one_in(3) {
            grammar = grammar.list(dice.one_in(2));
        }
        let steps = dice.below(40);
        let mut tokens = grammar.sentence(dice, steps);
        match dice.below(4) {
            0 => {}
            1 | 2 => damage(dice, &mut tokens),
            _ => {
                let codes = [TERMINALS, &[SEPARATOR]].concat();
                tokens.extend((0..dice.below(Self::MOST_TOKENS)).map(|_| dice.pick(&codes)));
            }
        }
        // A forest of all readings must be small enough to build thousands of times.
        tokens.truncate(if settings.keep_all { 14 } else { Self::MOST_TOKENS });
        Self { grammar, settings, tokens }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "\n{:?}\n{}input: {}", self.settings, self.grammar, self.tokens.escape_ascii())
    }
}
