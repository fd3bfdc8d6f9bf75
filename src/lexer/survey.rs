//! What a check of the grammar asks of the patterns: which can match together, and what they make of a short text.

use super::alphabet::{END, Letter};
use super::compile::ranked_patterns;
use super::delimited::first_group;
use super::dfa::{Dfa, STOP};
use super::nfa::{Lexer, Side};
use crate::error::Span;
use crate::grammar::{Grammar, Pattern};
use crate::support::memory::{Map, or_abort};

const LONGEST_SAMPLE: usize = 256;

/// Patterns that match the same text, where none matches more. In edition 2 others may, since they need not fit.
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
        let sides = Side::ALL.into_iter().take(if lexer.has_assertions { usize::MAX } else { 1 });
        // An opener beats all other patterns, but only where it fits. So the openers are surveyed apart.
        for (before, of_openers) in sides.flat_map(|before| [(before, false), (before, true)]) {
            let patterns = (0..lexer.entries.len()).filter(|&at| lexer.entries[at].closer.is_some() == of_openers);
            visits.push((dfa.start(lexer, patterns, before).ok()?, None));
            while let Some(&(state, _)) = visits.get(done) {
                for &(letter, character) in [(END, '\0')].iter().chain(&letters) {
                    let (next, set) = dfa.next(lexer, state, letter).ok().filter(|_| dfa.generation == 0)?;
                    if next < STOP && seen.insert(next, ()).is_none() {
                        visits.push((next, Some((done, character))));
                    }
                    if set != 0 && (grammar.is_edition_2 || next >= STOP || can_fail(&mut dfa, lexer, next, &letters)?)
                    {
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

/// What some patterns make of the start of a text.
pub(crate) struct Trace {
    /// Those with the longest match, the best first, and its end. That is 0 if there are none.
    pub(crate) patterns: Vec<usize>,
    pub(crate) end: usize,
    /// If more text could give a longer match: a number that is equal for texts that go on alike.
    pub(crate) state: Option<u32>,
}

/// Runs some of the patterns, whatever fits.
pub(crate) struct Matcher<'a> {
    lexer: &'a Lexer,
    dfa: Dfa,
    patterns: Vec<usize>,
    /// Where they begin, and the generation of the automaton that this belongs to.
    start: Option<(u32, u64)>,
}

impl<'a> Matcher<'a> {
    /// `patterns` are ascending.
    pub(crate) fn new(lexer: &'a Lexer, patterns: Vec<usize>) -> Self {
        Matcher { lexer, dfa: Dfa::default(), patterns, start: None }
    }

    pub(crate) fn trace(&mut self, text: &str) -> Trace {
        let Matcher { lexer, dfa, patterns, start } = self;
        let mut state = match *start {
            Some((state, generation)) if generation == dfa.generation => state,
            _ => or_abort(dfa.start(lexer, patterns.iter().copied(), Side::Edge)),
        };
        *start = Some((state, dfa.generation));
        let (mut at, mut longest, mut end) = (0, 0, 0);
        loop {
            let (letter, length) = lexer.alphabet.letter(&text.as_bytes()[at..]);
            let (next, set) = or_abort(dfa.next(lexer, state, letter));
            if set != 0 {
                longest = set;
                end = at;
            }
            if next >= STOP || letter == END {
                return Trace {
                    patterns: dfa.patterns(longest).collect(),
                    end,
                    state: (letter == END).then_some(state),
                };
            }
            state = next;
            at += length;
        }
    }
}

impl Lexer {
    /// The places of the patterns that have lazy repetition.
    pub(crate) fn lazy_patterns(&self, grammar: &Grammar) -> Vec<Span> {
        let patterns = ranked_patterns(grammar).into_iter().zip(&self.entries);
        patterns.filter(|(_, entry)| entry.is_lazy).map(|(pattern, _)| pattern.span).collect()
    }

    /// A whole token, from a text that a pattern matches: if that is an opener, its closer is added.
    pub(crate) fn closed(&self, pattern: usize, text: &str) -> String {
        let Some(closer) = &self.entries[pattern].closer else { return text.to_owned() };
        let group = or_abort(first_group(self, text.as_bytes(), pattern, 0, text.len()));
        // The blank keeps the opener from running into the closer.
        format!("{text} {}", String::from_utf8_lossy(&closer.pieces.join(&text.as_bytes()[group])))
    }
}

/// Whether the next character can leave a state without a match, so that the match before it may be the longest.
fn can_fail(dfa: &mut Dfa, lexer: &Lexer, state: u32, letters: &[(Letter, char)]) -> Option<bool> {
    for letter in [END].into_iter().chain(letters.iter().map(|&(letter, _)| letter)) {
        if dfa.next(lexer, state, letter).ok().filter(|_| dfa.generation == 0)?.1 == 0 {
            return Some(true);
        }
    }
    Some(false)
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
