//! A set of addresses, as one bit for each word of the pages that they lie in.

use std::ops::Range;

use super::memory::{Grow, Map, NoMemory, empty, put};

pub(crate) const WORD: usize = size_of::<usize>();

/// The words of memory that one page of bits stands for.
const PAGE: usize = 64 * 64;

#[derive(Default)]
pub(crate) struct Addresses {
    /// Each page that has a member, with its number.
    pages: Vec<(usize, [u64; PAGE / 64])>,
    /// The index in `pages` of each page number.
    places: Map<usize, usize>,
    /// The index of the last page that was added to, which is most often the next one too.
    last: usize,
}

impl Addresses {
    pub(crate) fn clear(&mut self) {
        empty(&mut self.places);
        self.pages.clear();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// Returns whether the address is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, address: usize) -> Result<bool, NoMemory> {
        let word = address / WORD;
        let bits = &mut self.page_for(word / PAGE)?[word % PAGE / 64];
        let is_new = *bits & 1 << (word % 64) == 0;
        *bits |= 1 << (word % 64);
        Ok(is_new)
    }

    #[inline]
    pub(crate) fn contains(&self, address: usize) -> bool {
        let word = address / WORD;
        self.place(word / PAGE).is_some_and(|place| self.pages[place].1[word % PAGE / 64] & 1 << (word % 64) != 0)
    }

    /// Whether any word of `span` is a member.
    pub(crate) fn meets(&self, span: Range<usize>) -> bool {
        by_pages(span).any(|(page, words)| {
            self.place(page).is_some_and(|place| masks(words).any(|(at, mask)| self.pages[place].1[at] & mask != 0))
        })
    }

    pub(crate) fn insert_span(&mut self, span: Range<usize>) -> Result<(), NoMemory> {
        for (page, words) in by_pages(span) {
            let bits = self.page_for(page)?;
            if words.len() == PAGE {
                bits.fill(u64::MAX);
            } else {
                masks(words).for_each(|(at, mask)| bits[at] |= mask);
            }
        }
        Ok(())
    }

    /// Needs no memory, and gives all of it back when the set becomes empty.
    pub(crate) fn remove_span(&mut self, span: Range<usize>) {
        for (page, words) in by_pages(span) {
            let Some(place) = self.place(page) else { continue };
            let bits = &mut self.pages[place].1;
            let is_whole = words.len() == PAGE;
            if !is_whole {
                masks(words).for_each(|(at, mask)| bits[at] &= !mask);
            }
            if is_whole || bits.iter().fold(0, |all, bits| all | bits) == 0 {
                self.places.remove(&page);
                self.pages.swap_remove(place);
                if let Some(moved) = self.pages.get(place).and_then(|(page, _)| self.places.get_mut(page)) {
                    *moved = place;
                }
            }
        }
        if self.pages.is_empty() {
            *self = Addresses::default();
        }
    }

    #[inline(always)]
    fn place(&self, page: usize) -> Option<usize> {
        match self.pages.get(self.last) {
            Some(&(last, _)) if last == page => Some(self.last),
            _ => self.places.get(&page).copied(),
        }
    }

    #[inline(always)]
    fn page_for(&mut self, page: usize) -> Result<&mut [u64; PAGE / 64], NoMemory> {
        self.last = match self.place(page) {
            Some(place) => place,
            None => self.add_page(page)?,
        };
        Ok(&mut self.pages[self.last].1)
    }

    #[cold]
    fn add_page(&mut self, page: usize) -> Result<usize, NoMemory> {
        self.pages.try_reserve(1)?;
        put(&mut self.places, page, self.pages.len())?;
        self.pages.try_push((page, [0; PAGE / 64]))?;
        Ok(self.pages.len() - 1)
    }
}

/// Each page that `span` touches, with the words that it covers there.
fn by_pages(span: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    let words = span.start / WORD..span.end.div_ceil(WORD);
    cut(words, PAGE)
}

/// The bits for some words of a page, as indices with masks.
fn masks(words: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    cut(words, 64).map(|(at, bits)| (at, u64::MAX >> (64 - bits.len()) << bits.start))
}

/// Cuts a range that is not empty at the multiples of `size`. Each part comes with its number, and counts from 0.
fn cut(range: Range<usize>, size: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    (range.start / size..range.end.div_ceil(size))
        .map(move |part| (part, range.start.saturating_sub(part * size)..size.min(range.end - part * size)))
}
