//! What counts as a word, a keyword and a name.

use super::alphabet::first_character;
use super::nfa::Entry;
use crate::grammar::Grammar;

/// Whether the pattern is a literal that is a whole token.
pub(super) fn is_word(entry: &Entry) -> bool {
    entry.is_literal && entry.closer.is_none() && entry.terminal.is_some()
}

/// Whether it is one that no keyword can be.
pub(super) fn is_name(grammar: &Grammar, entry: &Entry) -> bool {
    let is_listed = entry.terminal.is_some_and(|terminal| grammar.roles(terminal).is_under_keywords);
    is_listed && !entry.is_literal && entry.closer.is_none()
}

/// Whether it is a keyword that no name can be.
pub(super) fn reserves(grammar: &Grammar, entry: &Entry) -> bool {
    is_word(entry) && entry.terminal.is_some_and(|terminal| !grammar.roles(terminal).is_soft)
}

pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether a byte can begin a character that `is_in_word`.
pub(super) const MAY_BEGIN_WORD: [bool; 256] = {
    let mut table = [true; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub(super) fn ends_in_word(text: &[u8]) -> bool {
    let last = text.iter().rposition(|&byte| byte & 0xc0 != 0x80);
    last.and_then(|last| first_character(&text[last..])).is_some_and(is_in_word)
}
