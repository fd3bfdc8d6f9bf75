//! Whether one word is a near miss of another.

/// No word of more bytes is compared.
const LONGEST: usize = 48;
/// In a keyword of this many letters, two slips are a near miss.
const LONG_KEYWORD: usize = 8;

pub(super) fn is_word(text: &[u8]) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || *byte == b'_';
    (2..=LONGEST).contains(&text.len()) && !text[0].is_ascii_digit() && text.iter().all(is_letter)
}

/// The letters of a word, as they were written.
pub(super) struct Word {
    letters: [char; LONGEST],
    len: usize,
}

impl Word {
    pub(super) fn new(text: &[u8]) -> Word {
        let mut word = Word { letters: ['\0'; LONGEST], len: 0 };
        for letter in text[..text.len().min(LONGEST)].utf8_chunks().flat_map(|chunk| chunk.valid().chars()) {
            word.letters[word.len] = letter;
            word.len += 1;
        }
        word
    }

    pub(super) fn is_near(&self, keyword: &Word) -> bool {
        let (ours, theirs) = (&self.letters[..self.len], &keyword.letters[..keyword.len]);
        let is_near = match (ours, theirs) {
            ([] | [_], _) | (_, [] | [_]) => false,
            // Any change to so short a word makes another, but for a swap.
            ([_, _], [_, _]) => is_within(ours, theirs, 0) || is_swapped(ours, theirs),
            _ => is_within(ours, theirs, if theirs.len() < LONG_KEYWORD { 1 } else { 2 }),
        };
        is_near && ours != theirs
    }
}

fn is_same(ours: char, theirs: char) -> bool {
    ours.eq_ignore_ascii_case(&theirs) || !ours.is_ascii() && ours.to_lowercase().eq(theirs.to_lowercase())
}

/// Whether the first two letters are.
fn is_swapped(word: &[char], keyword: &[char]) -> bool {
    matches!((word, keyword), (&[a, b, ..], &[c, d, ..]) if is_same(a, d) && is_same(b, c))
}

/// Whether so many slips make one word of the other. A slip adds, drops or changes a letter, or swaps two. The recursion
/// is as deep as `slips`.
fn is_within(word: &[char], keyword: &[char], slips: usize) -> bool {
    if word.len().abs_diff(keyword.len()) > slips {
        return false;
    }
    let same = word.iter().zip(keyword).take_while(|&(&ours, &theirs)| is_same(ours, theirs)).count();
    let (word, keyword) = (&word[same..], &keyword[same..]);
    if word.is_empty() || keyword.is_empty() {
        return true;
    }
    let mut steps = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swapped(word, keyword).then_some((2, 2)));
    slips > 0 && steps.any(|(ours, theirs)| is_within(&word[ours..], &keyword[theirs..], slips - 1))
}
