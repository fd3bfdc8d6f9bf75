//! Which patterns can be the longest match together, and a short text for each such set.

use super::alphabet::{END, Letter};
use super::compile::ranked_patterns;
use super::dfa::{Dfa, STOP};
use super::nfa::{Lexer, Side};
use crate::grammar::{Grammar, Pattern};
use crate::support::memory::Map;

const LONGEST_SAMPLE: usize = 256;

/// Patterns that match the same text, where none matches more.
pub(crate) struct Tie {
    /// Indices of patterns, the best first.
    pub(crate) patterns: Vec<usize>,
    /// A shortest such text, unless it is long or needs more text around it.
    pub(crate) sample: Option<String>,
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) patterns: Vec<Pattern>,
    /// Those with shorter and plainer samples come first.
    pub(crate) ties: Vec<Tie>,
}

/// A state of the automaton, with the index of the one before it and the character between them.
type Visit = (u32, Option<(usize, char)>);

impl Survey {
    /// Works out the whole automaton, unless that is too large.
    pub(crate) fn new(grammar: &Grammar, lexer: &Lexer) -> Option<Self> {
        let (mut dfa, letters) = (Dfa::default(), plain_letters(lexer));
        let (mut visits, mut seen) = (Vec::<Visit>::new(), Map::default());
        let (mut ties, mut listed) = (Vec::new(), Map::<_, usize>::default());
        let mut done = 0;
        for before in Side::ALL.into_iter().take(if lexer.has_assertions { usize::MAX } else { 1 }) {
            visits.push((dfa.start(lexer, 0..lexer.entries.len(), before).ok()?, None));
            while let Some(&(state, _)) = visits.get(done) {
                for &(letter, character) in [(END, '\0')].iter().chain(&letters) {
                    let (next, set) = dfa.next(lexer, state, letter).ok().filter(|_| dfa.generation == 0)?;
                    if next < STOP && seen.insert(next, ()).is_none() {
                        visits.push((next, Some((done, character))));
                    }
                    if set != 0 {
                        let index = *listed.entry(set).or_insert_with(|| {
                            ties.push(Tie { patterns: dfa.patterns(set).collect(), sample: None });
                            ties.len() - 1
                        });
                        if letter == END && before == Side::Edge && ties[index].sample.is_none() {
                            ties[index].sample = sample(&visits, done);
                        }
                    }
                }
                done += 1;
            }
        }
        Some(Survey { patterns: ranked_patterns(grammar), ties })
    }
}

fn sample(visits: &[Visit], last: usize) -> Option<String> {
    let path = std::iter::successors(visits[last].1, |&(before, _)| visits[before].1);
    let backwards: Vec<char> = path.take(LONGEST_SAMPLE + 1).map(|(_, character)| character).collect();
    (backwards.len() <= LONGEST_SAMPLE).then(|| backwards.iter().rev().collect())
}

/// Each letter with a character of it, the plainest first.
fn plain_letters(lexer: &Lexer) -> Vec<(Letter, char)> {
    let plain = ('a'..='z').chain('1'..='9').chain('A'..='Z').chain(' '..='~').chain(['\n']);
    let all = plain.chain(lexer.alphabet.samples.iter().flatten().copied());
    let mut is_listed = vec![false; lexer.alphabet.len()];
    all.map(|character| (lexer.alphabet.letter(character.encode_utf8(&mut [0; 4]).as_bytes()).0, character))
        .filter(|&(letter, _)| !std::mem::replace(&mut is_listed[letter], true))
        .collect()
}
