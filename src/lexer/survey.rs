//! Which patterns can be the longest match together, and a short text for each such set.

use super::build::ranked_patterns;
use super::table::{Lexer, STOP};
use crate::error::Problems;
use crate::grammar::{Grammar, Pattern, Terminal};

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

impl Survey {
    pub(crate) fn new(grammar: &Grammar) -> Option<Self> {
        let patterns = ranked_patterns(grammar);
        // With a terminal of its own for each pattern, the lexer's matches tell patterns apart.
        let apart = patterns.iter().zip(0..).map(|(one, at)| Pattern { terminal: Some(Terminal(at)), ..one.clone() });
        let lexer = Lexer::of(&apart.collect::<Vec<_>>(), grammar.unknown(), &mut Problems::default()).ok()?;
        let mut is_listed = vec![false; lexer.matches.len()];
        let mut ties = Vec::new();
        let mut list = |number: u32, sample: &dyn Fn() -> Option<String>| {
            if number != 0 && !std::mem::replace(&mut is_listed[number as usize], true) {
                let found = lexer.matches[number as usize];
                let all = [&found.terminal].into_iter().chain(lexer.rivals(found.rivals));
                ties.push(Tie { patterns: all.flatten().map(|one| one.index()).collect(), sample: sample() });
            }
        };
        let rows = lexer.shortest_texts();
        for (at, &(row, ..)) in rows.iter().enumerate() {
            list(lexer.match_in(lexer.table[row as usize + lexer.end]), &|| {
                let path = std::iter::successors(Some(at), |&at| Some(rows[at].1)).take_while(|&at| at != 0);
                let mut bytes: Vec<u8> = path.take(LONGEST_SAMPLE + 1).map(|at| rows[at].2).collect();
                bytes.reverse();
                String::from_utf8(bytes).ok().filter(|text| text.len() <= LONGEST_SAMPLE)
            });
        }
        for row in lexer.table.chunks(lexer.end + 2) {
            let onward = &row[..=lexer.end];
            onward.iter().filter(|&&next| next >= STOP).for_each(|&next| list(next - STOP, &|| None));
            // The match that is noted in a row stands if the next byte can leave it the last.
            if onward.iter().any(|&next| lexer.match_in(next) == 0) {
                list(row[lexer.end + 1], &|| None);
            }
        }
        Some(Survey { patterns, ties })
    }
}

impl Lexer {
    /// The number of the match that a transition reports, or 0.
    fn match_in(&self, transition: u32) -> u32 {
        transition.checked_sub(STOP).unwrap_or_else(|| self.table[transition as usize + self.end + 1])
    }

    /// The rows that the start of a text leads to, breadth first, each with the index of the one before and the byte.
    fn shortest_texts(&self) -> Vec<(u32, usize, u8)> {
        let plain = (b'a'..=b'z').chain(b'1'..=b'9').chain(b'A'..=b'Z').chain(b' '..=b'~').chain([b'\n']);
        let mut is_sampled = [false; 256];
        let class = |byte: u8| usize::from(self.classes[usize::from(byte)]);
        let bytes: Vec<u8> =
            plain.chain(0..=255).filter(|&byte| !std::mem::replace(&mut is_sampled[class(byte)], true)).collect();
        let (mut rows, mut is_seen) = (vec![(self.starts[256], 0, 0)], vec![false; self.table.len()]);
        let mut done = 0;
        while let Some(&(row, ..)) = rows.get(done) {
            for &byte in &bytes {
                let next = self.table[row as usize + class(byte)];
                if next < STOP && !std::mem::replace(&mut is_seen[next as usize], true) {
                    rows.push((next, done, byte));
                }
            }
            done += 1;
        }
        rows
    }
}
