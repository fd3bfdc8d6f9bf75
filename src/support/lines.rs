//! Offsets in a text as lines and columns, in constant time however long the lines are.
//!
//! The command compiles this file too, so it uses nothing else of the library.

use std::collections::TryReserveError;

/// The place of one offset in this many is kept.
const SPACING: usize = 256;

/// A line and a column, both from 1. A column is a character of UTF-8.
pub type Place = (usize, usize);

#[derive(Clone, Debug)]
pub struct Lines(Vec<Place>);

impl Lines {
    pub fn new(text: &[u8]) -> Result<Self, TryReserveError> {
        let (chunks, mut places) = (text[after_mark(text)..].chunks_exact(SPACING), Vec::new());
        places.try_reserve_exact(chunks.len() + 1)?;
        places.push((1, 1));
        chunks.for_each(|chunk| places.push(after(places[places.len() - 1], chunk)));
        Ok(Lines(places))
    }

    pub fn place(&self, text: &[u8], offset: usize) -> Place {
        let before = text.get(after_mark(text)..offset.min(text.len())).unwrap_or_default();
        let known = (before.len() / SPACING).min(self.0.len() - 1);
        after(self.0[known], &before[known * SPACING..])
    }
}

fn after((line, column): Place, passed: &[u8]) -> Place {
    let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
    match memchr::memrchr(b'\n', passed) {
        Some(last) => (line + memchr::memchr_iter(b'\n', passed).count(), 1 + characters(&passed[last + 1..])),
        None => (line, column + characters(passed)),
    }
}

/// The length of the byte-order mark at the start of `text`, or 0.
pub fn after_mark(text: &[u8]) -> usize {
    let mark = "\u{feff}".as_bytes();
    if text.starts_with(mark) { mark.len() } else { 0 }
}
