//! Turns the tokens of an example into a text that the lexer cuts into those tokens.

use super::budget::Budget;
use super::judge::Judge;
use crate::grammar::Terminal;
use crate::lexer::{Scanner, Survey};
use crate::support::memory::or_abort;
use crate::tables::Tables;

/// How many texts to skip are tried between tokens.
const SEPARATORS: usize = 4;
/// The steps for confirming one text.
const SPELLING: usize = 100_000;

pub(super) struct Speller {
    pub(super) survey: Survey,
    /// A short text for each terminal.
    samples: Vec<Option<String>>,
    /// What to try between tokens, the best first.
    separators: Vec<String>,
}

impl Speller {
    pub(super) fn new(tables: &Tables) -> Self {
        let survey = tables.lexer().ok().and_then(|lexer| Survey::new(&tables.grammar, lexer)).unwrap_or_default();
        let (mut samples, mut separators) = (vec![None; tables.grammar.terminals.len()], vec![String::new()]);
        // A text on which a terminal wins is better than one on which it only ties.
        for count in [1, usize::MAX] {
            for (tie, sample) in survey.ties.iter().filter_map(|tie| Some((tie, tie.sample.as_ref()?))) {
                for &pattern in tie.patterns.iter().take(count) {
                    match survey.patterns[pattern].terminal {
                        Some(terminal) => _ = samples[terminal.index()].get_or_insert_with(|| sample.clone()),
                        None if count == 1 => separators.extend([sample.clone(), format!("{sample}\n")]),
                        None => {}
                    }
                }
            }
        }
        separators.sort_by_key(|separator| separator != " ");
        separators.truncate(1 + 2 * SEPARATORS);
        Speller { survey, samples, separators }
    }

    /// A text that the lexer cuts into these tokens, and of which the engine makes the same as of them.
    pub(super) fn spell(&self, tables: &Tables, tokens: &[Terminal], judge: &mut Judge) -> Option<String> {
        let words: Vec<&str> =
            tokens.iter().map(|token| self.samples[token.index()].as_deref()).collect::<Option<_>>()?;
        let (lexer, budget) = (tables.lexer().ok()?, &mut Budget(SPELLING));
        let trees = judge.tokens(tokens, budget)?;
        self.separators.iter().find_map(|separator| {
            let (text, mut scanner, mut at, mut cut) = (words.join(separator), Scanner::default(), 0, Vec::new());
            while at < text.len() {
                let (found, end) = or_abort(scanner.next(lexer, text.as_bytes(), at));
                cut.extend(
                    found.is_none_or(|found| found.terminal.is_some()).then(|| text.get(at..end).unwrap_or_default()),
                );
                at = end;
            }
            (cut == words && judge.text(&text, budget)? == trees).then_some(text)
        })
    }
}
