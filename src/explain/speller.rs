//! Turns the tokens of an example into a text that the parser reads as those tokens.

use std::cell::RefCell;

use triomphe::Arc;

use super::budget::Budget;
use super::judge::Judge;
use crate::grammar::Terminal;
use crate::lexer::{Scanner, Survey, is_in_word};
use crate::support::memory::or_abort;
use crate::tables::Tables;

/// How many texts to skip are tried between tokens.
const SEPARATORS: usize = 4;
/// The steps for confirming one text.
const SPELLING: usize = 100_000;

/// What goes between two tokens: if they would run into one word, and otherwise.
pub(super) struct Spacing {
    in_word: String,
    elsewhere: String,
}

pub(super) struct Speller<'a> {
    tables: &'a Tables,
    /// One that sees all readings, and one that heeds `%prefer` if the grammar has it.
    judges: RefCell<Vec<Judge<'a>>>,
    pub(super) survey: Survey,
    /// A short text for each terminal.
    samples: Vec<Option<String>>,
    /// The best first.
    pub(super) spacings: Vec<Spacing>,
}

impl<'a> Speller<'a> {
    pub(super) fn new(tables: &'a Arc<Tables>) -> Self {
        let grammar = &tables.grammar;
        let survey = tables.lexer().ok().and_then(|lexer| Survey::new(grammar, lexer)).unwrap_or_default();
        let (mut samples, mut separators) = (vec![None; grammar.terminals.len()], vec![String::new()]);
        // A text on which a terminal wins is better than one on which it only ties.
        for count in [1, usize::MAX] {
            for (tie, sample) in survey.ties.iter().filter_map(|tie| Some((tie, tie.sample.as_ref()?))) {
                for &pattern in tie.patterns.iter().take(count) {
                    let whole = || tables.lexer().map(|lexer| lexer.closed(pattern, sample)).unwrap_or_default();
                    match survey.patterns[pattern].terminal {
                        Some(terminal) => _ = samples[terminal.index()].get_or_insert_with(whole),
                        None if count == 1 => separators.extend([whole(), whole() + "\n"]),
                        // In edition 2, a blank is skipped wherever the terminals that match it too do not fit.
                        None if grammar.is_edition_2 && sample == " " => separators.push(whole()),
                        None => {}
                    }
                }
            }
        }
        for terminal in grammar.all_terminals().filter(|&terminal| grammar.layout.has(terminal)) {
            samples[terminal.index()] = Some(String::new());
        }
        separators.sort_by_key(|separator| separator != " ");
        separators.dedup();
        separators.truncate(1 + 2 * SEPARATORS);
        let mut spacings: Vec<_> =
            separators.iter().map(|one| Spacing { in_word: one.clone(), elsewhere: one.clone() }).collect();
        if grammar.is_edition_2 && separators[0] == " " {
            // `%adjacent` allows no blank, and a `%verbatim` terminal would take it as its own.
            let tight = Spacing { in_word: " ".to_owned(), elsewhere: String::new() };
            spacings.insert(usize::from(grammar.verbatims.is_empty()), tight);
        }
        let judges = [Judge::new(tables)].into_iter().chain(grammar.has_preferences.then(|| Judge::preferring(tables)));
        Speller { tables, judges: RefCell::new(judges.collect()), survey, samples, spacings }
    }

    /// It is empty for a terminal of layout.
    pub(super) fn sample(&self, terminal: Terminal) -> Option<&str> {
        self.samples[terminal.index()].as_deref()
    }

    /// Each token with its sample.
    pub(super) fn words(&self, tokens: &[Terminal]) -> Option<Vec<(Terminal, &str)>> {
        tokens.iter().map(|&token| Some((token, self.sample(token)?))).collect()
    }

    /// The words as one text, with line ends and indentation for the tokens of layout.
    pub(super) fn join(&self, words: &[(Terminal, &str)], spacing: &Spacing) -> String {
        let layout = self.tables.grammar.layout;
        let (mut text, mut depth, mut is_line_over) = (String::new(), 0usize, false);
        for &(terminal, word) in words {
            if layout.has(terminal) {
                depth += usize::from(layout.indent == Some(terminal));
                depth = depth.saturating_sub(usize::from(layout.dedent == Some(terminal)));
                is_line_over = true;
                continue;
            }
            if std::mem::take(&mut is_line_over) {
                text += if text.is_empty() { "" } else { "\n" };
                text += &"  ".repeat(depth);
            } else if !text.is_empty() {
                text += if run_together(&text, word) { &spacing.in_word } else { &spacing.elsewhere };
            }
            text += word;
        }
        text
    }

    /// A text for these tokens, of which the engine makes the same as of them.
    pub(super) fn spell(&self, tokens: &[Terminal]) -> Option<String> {
        let (words, mut judges, budget) = (self.words(tokens)?, self.judges.borrow_mut(), &mut Budget(SPELLING));
        let verdicts: Vec<_> = judges.iter_mut().map(|judge| judge.tokens(tokens, budget)).collect::<Option<_>>()?;
        let mut texts = self.spacings.iter().map(|spacing| self.join(&words, spacing));
        // In edition 2 the cuts depend on the parser, so its verdict is all that there is to go by.
        let is_cut_right = |text: &str| self.tables.grammar.is_edition_2 || self.is_cut_into(text, &words);
        texts.find(|text| {
            is_cut_right(text)
                && judges.iter_mut().zip(&verdicts).all(|(judge, &trees)| judge.text(text, budget) == Some(trees))
        })
    }

    fn is_cut_into(&self, text: &str, words: &[(Terminal, &str)]) -> bool {
        let Ok(lexer) = self.tables.lexer() else { return false };
        let (mut scanner, mut at, mut cut) = (Scanner::default(), 0, Vec::new());
        while at < text.len() {
            let (found, end) = or_abort(scanner.next(lexer, text.as_bytes(), at));
            if found == 0 || scanner.meaning(found).terminal.is_some() {
                cut.push(text.get(at..end).unwrap_or_default());
            }
            at = end;
        }
        cut.into_iter().eq(words.iter().map(|&(_, word)| word))
    }
}

/// Whether two texts would make one word where they meet.
pub(super) fn run_together(first: &str, second: &str) -> bool {
    first.ends_with(is_in_word) && second.starts_with(is_in_word)
}
