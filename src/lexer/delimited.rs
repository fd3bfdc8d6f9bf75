//! Finds the end of a token that runs from an opener to a closer.

use super::alphabet::first_character;
use super::nfa::{Lexer, Side, Step};
use super::scan::Scanner;
use crate::grammar::Closer;
use crate::support::memory::{Grow, Map, NoMemory, put};

/// The end of the token of a pattern whose opener has matched `from..to`, unless it is never closed.
pub(super) fn end(
    scanner: &mut Scanner,
    lexer: &Lexer,
    text: &[u8],
    (pattern, closer): (usize, &Closer),
    [from, to]: [usize; 2],
) -> Result<Option<usize>, NoMemory> {
    let group = |from, to| match closer.pieces.len() {
        1 => Ok(&text[..0]),
        _ => first_group(lexer, text, pattern, from, to).map(|group| &text[group]),
    };
    let (own_group, mut spelled) = (group(from, to)?, Vec::new());
    let wanted = match &closer.pieces[..] {
        [only] => only,
        pieces => {
            for (index, piece) in pieces.iter().enumerate() {
                spelled.try_extend(own_group.iter().filter(|_| index > 0).chain(piece).copied())?;
            }
            &spelled
        }
    };
    let finder = memchr::memmem::Finder::new(wanted);
    let find = |at: usize| match closer.ignores_case {
        true => text[at..].windows(wanted.len()).position(|window| window.eq_ignore_ascii_case(wanted)),
        false => finder.find(&text[at..]),
    };
    let (mut at, mut depth, mut start) = (to, 1usize, None);
    while let Some(close) = find(at).map(|distance| at + distance) {
        while closer.is_nested && at < close {
            let key = (lexer.side_before(text, at), scanner.dfa.generation);
            let state = match start {
                Some((known, state)) if known == key => state,
                _ => scanner.dfa.start(lexer, [pattern].into_iter(), key.0)?,
            };
            start = Some((key, state));
            let opener = scanner.run(lexer, text, at, state, usize::MAX)?;
            // One with another group has another closer.
            depth += usize::from(opener.map(|(_, end)| group(at, end)).transpose()? == Some(own_group));
            at = opener.map_or(at + 1, |(_, end)| end);
        }
        // An opener may have run into this closer, as in `/*/`.
        if at <= close {
            (at, depth) = (close + wanted.len(), depth - 1);
        }
        if depth == 0 {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

/// What the first group takes when a pattern matches `from..to`. This follows all ways at once, in order of preference.
pub(super) fn first_group(
    lexer: &Lexer,
    text: &[u8],
    pattern: usize,
    from: usize,
    to: usize,
) -> Result<std::ops::Range<usize>, NoMemory> {
    let (mut todo, mut moved, mut visited) = (Vec::new(), Vec::new(), Map::default());
    moved.try_push((lexer.entries[pattern].start, [from; 2]))?;
    let mut at = from;
    while !moved.is_empty() {
        let ahead = first_character(&text[at..]);
        let pair = lexer.side_before(text, at).pair(Side::of(text.get(at).copied()));
        visited.clear();
        todo.try_extend(moved.drain(..).rev())?;
        while let Some((step, mut group)) = todo.pop() {
            let what = lexer.steps[step as usize];
            match what {
                _ if put(&mut visited, step, ())?.is_some() => continue,
                Step::Match if at == to => return Ok(group[0]..group[1]),
                Step::Read { class, next } if at < to && lexer.classes[class as usize].has(ahead) => {
                    moved.try_push((next, group))?;
                }
                Step::Mark { is_end, .. } => group[is_end.into()..].fill(at),
                _ => {}
            }
            todo.try_extend(lexer.onward(what, pair, ahead).into_iter().rev().flatten().map(|next| (next, group)))?;
        }
        at += ahead.map_or(0, char::len_utf8);
    }
    Ok(from..from)
}
