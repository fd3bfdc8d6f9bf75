//! Cuts a description into words, and skips blanks and comments.

use crate::error::Span;
use crate::grammar::Associativity;
use crate::support::text::after_mark;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Name,
    /// A name with a colon after it. The span covers the name alone.
    Head,
    Number(i32),
    /// `'x'`.
    Byte(u8),
    Term,
    Anode,
    Rank(Associativity),
    /// Any other character, by its first byte.
    Mark(u8),
    /// A comment, number or literal that is not well formed, with what is wrong.
    Malformed(&'static str),
    End,
}

pub(super) const OPEN_COMMENT: &str = "this comment is never closed: expected `*/`";

/// How `'\''` is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quoting {
    Classic,
    Escaped,
}

pub(super) struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    quoting: Quoting,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a [u8], quoting: Quoting) -> Self {
        Scanner { text, at: after_mark(text), quoting }
    }

    pub(super) fn next(&mut self) -> (Word, Span) {
        if !self.skip_blanks() {
            let start = std::mem::replace(&mut self.at, self.text.len());
            return (Word::Malformed(OPEN_COMMENT), start..start + 2);
        }
        let from = self.at;
        let word = match self.text.get(from) {
            None => Word::End,
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_') => return self.name(),
            Some(b'0'..=b'9') => {
                let digits = self.take_while(|byte| byte.is_ascii_digit());
                let add = |sum: i32, digit: &u8| sum.checked_mul(10)?.checked_add(i32::from(digit - b'0'));
                digits.iter().try_fold(0, add).map_or(Word::Malformed("this number is too large"), Word::Number)
            }
            Some(b'\'') => self.byte(),
            Some(&mark) => {
                self.at += 1;
                self.take_while(|byte| byte & 0xc0 == 0x80 && !mark.is_ascii());
                Word::Mark(mark)
            }
        };
        (word, from..self.at)
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let taken = &rest[..rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Returns false at a comment that never ends.
    fn skip_blanks(&mut self) -> bool {
        loop {
            self.take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            match &self.text[self.at..] {
                [b'/', b'/', ..] => _ = self.take_while(|byte| byte != b'\n' && byte != b'\r'),
                [b'/', b'*', rest @ ..] => match rest.windows(2).position(|pair| pair == b"*/") {
                    Some(length) => self.at += length + 4,
                    None => return false,
                },
                _ => return true,
            }
        }
    }

    fn name(&mut self) -> (Word, Span) {
        let from = self.at;
        let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let span = from..self.at;
        let word = match name {
            b"TERM" => Word::Term,
            b"ANODE" => Word::Anode,
            b"LEFT" => Word::Rank(Associativity::Left),
            b"RIGHT" => Word::Rank(Associativity::Right),
            b"NONASSOC" => Word::Rank(Associativity::None),
            _ if self.skip_blanks() && self.text.get(self.at) == Some(&b':') => {
                self.at += 1;
                Word::Head
            }
            _ => Word::Name,
        };
        (word, span)
    }

    fn byte(&mut self) -> Word {
        let inside = &self.text[self.at + 1..];
        let escaped = escape(inside).filter(|&(byte, length)| {
            inside.get(length) == Some(&b'\'') && (byte != b'\'' || length > 2 || self.quoting == Quoting::Escaped)
        });
        let (word, length) = match (escaped, inside) {
            (Some((byte, length)), _) => (Word::Byte(byte), length + 2),
            (None, [byte, b'\'', ..]) if *byte != 0 => (Word::Byte(*byte), 3),
            _ => (Word::Malformed("expected one byte or an escape between single quotes"), 1),
        };
        self.at += length;
        word
    }
}

/// The byte that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
    let hex = |digit: &u8| char::from(*digit).to_digit(16);
    match text.strip_prefix(b"\\")? {
        [b'n', ..] => Some((b'\n', 2)),
        [b't', ..] => Some((b'\t', 2)),
        [b'r', ..] => Some((b'\r', 2)),
        [b'0', ..] => Some((0, 2)),
        [byte @ (b'\\' | b'\''), ..] => Some((*byte, 2)),
        [b'x', high, low, ..] => Some(((hex(high)? * 16 + hex(low)?) as u8, 4)),
        _ => None,
    }
}
