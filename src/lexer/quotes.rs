//! Strings that lack their closing quote. The patterns say nothing of quotes, so a string is whatever one would complete.

use super::nfa::Lexer;
use super::scan::Scanner;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};

/// Any string is followed this far.
const SHORT: usize = 1000;
/// Of a long string's ends, those near its start and near its other end are kept.
const MOST_ENDINGS: usize = 400;
/// The most letters before the opening quote, as in Python's `rb"`.
const LONGEST_PREFIX: usize = 3;

/// A place at which a string could end.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    pub(crate) terminal: Terminal,
    pub(crate) end: u32,
    /// The offset of a character that its pattern does not allow, if that is what is wrong, and not a missing quote.
    pub(crate) flaw: Option<u32>,
}

/// The offset of the opening quote, if a string begins at `start`.
fn opening_quote(text: &[u8], start: usize) -> Option<usize> {
    let quote = start + text[start..].iter().take(LONGEST_PREFIX).take_while(|byte| byte.is_ascii_alphabetic()).count();
    text.get(quote).filter(|byte| b"\"'`".contains(byte)).map(|_| quote)
}

fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())]
}

/// The offsets of the quotes that are like the first byte, and have no backslash before them.
fn quotes(line: &[u8]) -> impl Iterator<Item = usize> {
    let mut is_escaped = false;
    (0..line.len()).filter(move |&at| {
        let is_quote = line[at] == line[0] && !is_escaped;
        is_escaped = line[at] == b'\\' && !is_escaped;
        is_quote
    })
}

/// Whether a string begins at `start`, and may have taken the opening quote of the next for its closing one.
pub(crate) fn has_odd_quotes(text: &[u8], start: usize) -> bool {
    let has_triple = |line: &[u8]| line[1..].windows(3).any(|three| three == [line[0]; 3]);
    let line = opening_quote(text, start).map(|quote| first_line(&text[quote..text.len().min(quote + SHORT)]));
    line.is_some_and(|line| quotes(line).count() % 2 == 1 || line.len() == SHORT || has_triple(line))
}

#[derive(Default)]
pub(super) struct Quotes {
    /// The last string that was followed far. No other that begins inside it is, so that all take linear time.
    long: std::ops::Range<usize>,
}

impl Quotes {
    /// Sets `found` to the likely ends of a string that begins at `start`, the likeliest first. One with three quotes may
    /// end at the end of any line, and any other only on its first.
    pub(super) fn endings(
        &mut self,
        scanner: &mut Scanner,
        lexer: &Lexer,
        text: &[u8],
        start: usize,
        found: &mut Vec<Ending>,
    ) -> Result<(), NoMemory> {
        found.clear();
        let Some(quote) = opening_quote(text, start) else { return Ok(()) };
        let is_inside = self.long.start != start && start < self.long.end;
        let rest = &text[quote..if is_inside { text.len().min(quote + SHORT) } else { text.len() }];
        let count = if rest.starts_with(&[rest[0]; 3]) { 3 } else { 1 };
        let rest = if count == 3 { rest } else { first_line(rest) };
        let (dfa, limit, closer) = (&mut scanner.dfa, quote + rest.len(), [lexer.alphabet.letter(&rest[..1]).0; 3]);
        if rest.len() > SHORT {
            self.long = start..limit;
        }
        let is_plain =
            |&pattern: &usize| lexer.entries[pattern].terminal.is_some() && lexer.entries[pattern].closer.is_none();
        let mut state =
            Some(dfa.start(lexer, (0..lexer.entries.len()).filter(is_plain), lexer.side_before(text, start))?);
        let (mut at, mut last) = (start, None);
        while let Some(mut alive) = state {
            if at >= quote + count {
                let set = dfa.match_after(lexer, &mut alive, &closer[..count])?;
                let terminal = dfa.patterns(set).next().and_then(|pattern| lexer.entries[pattern].terminal);
                last = terminal.map(|terminal| (terminal, at)).or(last);
                // Nobody ends a string inside a word, and it makes no difference to end it after a blank.
                let is_likely = at == limit
                    || if count == 3 {
                        text[at] == b'\n'
                    } else {
                        !text[at].is_ascii_alphanumeric() && text[at - 1] != b' '
                    };
                if found.len() == MOST_ENDINGS {
                    found.drain(MOST_ENDINGS / 4..MOST_ENDINGS / 2);
                }
                found.try_extend(terminal.filter(|_| is_likely).map(|terminal| Ending {
                    terminal,
                    end: at as u32,
                    flaw: None,
                }))?;
            }
            if at >= limit {
                break;
            }
            let (letter, length) = lexer.alphabet.letter(&text[at..]);
            state = dfa.go_on(lexer, alive, letter)?;
            at += length;
        }
        if count == 1 {
            let close = quotes(rest).nth(1).map(|close| quote + close).filter(|_| state.is_none());
            if let Some(((terminal, flaw), close)) = last.zip(close).filter(|&((_, flaw), close)| flaw < close) {
                found.try_push(Ending { terminal, end: close as u32 + 1, flaw: Some(flaw as u32) })?;
            }
            // The longest is the likeliest on one line. Over several, it would take in the rest of the text.
            found.reverse();
        }
        Ok(())
    }
}
