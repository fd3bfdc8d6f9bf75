//! Strings that lack their closing quote. The patterns say nothing of quotes, so a string is whatever one would complete.

use super::nfa::Lexer;
use super::scan::Scanner;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};

/// How far to look for the end of a string.
const LONGEST: usize = 1000;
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

/// The rest of the line from a string's opening quote, if a string begins at `start`.
fn quoted(text: &[u8], start: usize) -> Option<(usize, &[u8])> {
    let quote = start + text[start..].iter().take(LONGEST_PREFIX).take_while(|byte| byte.is_ascii_alphabetic()).count();
    text.get(quote).filter(|byte| b"\"'`".contains(byte))?;
    let rest = &text[quote..text.len().min(quote + LONGEST)];
    Some((quote, &rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())]))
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
    quoted(text, start)
        .is_some_and(|(_, line)| quotes(line).count() % 2 == 1 || line.len() == LONGEST || has_triple(line))
}

/// Sets `found` to the likely ends of a string that begins at `start`, in order.
pub(super) fn endings(
    scanner: &mut Scanner,
    lexer: &Lexer,
    text: &[u8],
    start: usize,
    found: &mut Vec<Ending>,
) -> Result<(), NoMemory> {
    found.clear();
    let Some((quote, line)) = quoted(text, start) else { return Ok(()) };
    let (dfa, limit, closer) = (&mut scanner.dfa, quote + line.len(), lexer.alphabet.letter(&line[..1]).0);
    let is_plain =
        |&pattern: &usize| lexer.entries[pattern].terminal.is_some() && lexer.entries[pattern].closer.is_none();
    let mut state =
        Some(dfa.start(lexer, (0..lexer.entries.len()).filter(is_plain), lexer.side_before(text, start))?);
    let (mut at, mut last) = (start, None);
    while let Some(mut alive) = state {
        if at > quote {
            let set = dfa.match_after(lexer, &mut alive, closer)?;
            let terminal = dfa.patterns(set).next().and_then(|pattern| lexer.entries[pattern].terminal);
            last = terminal.map(|terminal| (terminal, at)).or(last);
            // Nobody ends a string inside a word, and it makes no difference to end it after a blank.
            let is_likely = at == limit || !text[at].is_ascii_alphanumeric() && text[at - 1] != b' ';
            found.try_extend(terminal.filter(|_| is_likely).map(|terminal| Ending {
                terminal,
                end: at as u32,
                flaw: None,
            }))?;
        }
        if at >= limit {
            return Ok(());
        }
        let (letter, length) = lexer.alphabet.letter(&text[at..]);
        state = dfa.go_on(lexer, alive, letter)?;
        at += length;
    }
    let close = quotes(line).nth(1).map(|close| quote + close);
    if let Some(((terminal, flaw), close)) = last.zip(close).filter(|&((_, flaw), close)| flaw < close) {
        found.try_push(Ending { terminal, end: close as u32 + 1, flaw: Some(flaw as u32) })?;
    }
    Ok(())
}
