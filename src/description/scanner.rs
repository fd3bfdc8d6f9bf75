//! Cuts a description into words, and skips blanks and comments.

use crate::error::Span;
use crate::grammar::{Associativity, Flags};
use crate::support::lines::after_mark;
use crate::support::memory::{Grow, NoMemory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Name,
    /// A name with a colon after it. The span covers the name alone.
    Head,
    Number(i32),
    /// `'x'`.
    Byte(u8),
    /// `"text"`, or one character beyond ASCII in single quotes. An `i` right after says to ignore case.
    Literal {
        ignores_case: bool,
    },
    Regex(Flags),
    /// A literal with `\1` in it, which only a closer can be.
    Template,
    /// `%name`.
    Directive,
    Term,
    Anode,
    Rank(Associativity),
    /// Any other character, by its first byte.
    Mark(u8),
    /// A comment, number or literal that is not well formed, with what is wrong.
    Malformed(&'static str),
    End,
}

impl Word {
    pub(super) fn is_symbol(self) -> bool {
        matches!(self, Word::Name | Word::Byte(_) | Word::Literal { .. })
    }

    /// Whether the word begins an item, or ends one.
    pub(super) fn parts_items(self) -> bool {
        matches!(self, Word::Head | Word::Term | Word::Anode | Word::Rank(_) | Word::Mark(b';'))
    }
}

const GROUP: &[u8] = br"\1";
const TYPOGRAPHIC: &str = "this is a typographic quote, as word processors make: write a plain `'` or `\"`";
pub(super) const OPEN_COMMENT: &str = "this comment is never closed: expected `*/`";

/// How `'\''` is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quoting {
    Classic,
    Escaped,
}

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    quoting: Quoting,
    pub(super) is_edition_2: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a [u8], quoting: Quoting) -> Self {
        Scanner { text, at: after_mark(text), quoting, is_edition_2: false }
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
            Some(b'"') => self.literal(),
            Some(b'/') => self.regex(),
            Some(b'%') if self.text.get(from + 1).is_some_and(u8::is_ascii_alphabetic) => {
                self.at += 1;
                self.take_while(is_in_name);
                Word::Directive
            }
            Some(&mark) if mark.is_ascii() => {
                self.at += 1;
                Word::Mark(mark)
            }
            Some(&mark) => {
                self.at += 1;
                self.take_while(|byte| byte & 0xc0 == 0x80);
                let is_quote = |quote: &str| quote.as_bytes() == &self.text[from..self.at];
                if ["‘", "’", "‚", "“", "”", "„", "«", "»"].into_iter().any(is_quote) {
                    Word::Malformed(TYPOGRAPHIC)
                } else {
                    Word::Mark(mark)
                }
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
    #[inline(always)]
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
        let name = self.take_while(is_in_name);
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
            _ => match character(inside).filter(|&(_, length)| inside.get(length) == Some(&b'\'') && length > 1) {
                Some((_, length)) => (Word::Literal { ignores_case: false }, length + 2),
                None => (
                    Word::Malformed("expected one character between single quotes: longer text takes double quotes"),
                    1,
                ),
            },
        };
        self.at += length;
        word
    }

    fn literal(&mut self) -> Word {
        self.at += 1;
        let (mut fault, mut is_template) = (None, false);
        loop {
            let rest = &self.text[self.at..];
            match rest.first() {
                Some(b'"') => break,
                None | Some(b'\n' | b'\r') => return Word::Malformed("this literal is never closed: expected `\"`"),
                Some(_) if self.is_edition_2 && rest.starts_with(GROUP) => (self.at, is_template) = (self.at + 2, true),
                Some(_) => {
                    self.at +=
                        character(rest).map(|(_, length)| length).ok_or_else(|| fault = Some(rest[0])).unwrap_or(1)
                }
            }
        }
        let ignores_case = self.close();
        match fault {
            Some(b'\\') => {
                Word::Malformed(r#"this literal has an escape that is not \n \t \r \0 \\ \' \" \xHH or \u{H}"#)
            }
            Some(_) => Word::Malformed("this literal is not UTF-8"),
            None if is_template && ignores_case => {
                Word::Malformed(r"a closer with `\1` cannot ignore case: leave out the `i`")
            }
            None if is_template => Word::Template,
            None => Word::Literal { ignores_case },
        }
    }

    /// A regular expression ends at a slash that is neither escaped nor in brackets.
    fn regex(&mut self) -> Word {
        self.at += 1;
        // The depth of brackets, and the first slash inside them, which ends the pattern if they are never closed.
        let (mut brackets, mut inner_slash) = (0, None);
        loop {
            self.at += match &self.text[self.at..] {
                [b'/', ..] if brackets == 0 => break,
                [] | [b'\n' | b'\r', ..] => {
                    let Some(slash) = inner_slash else {
                        return Word::Malformed("this regular expression is never closed: expected `/`");
                    };
                    self.at = slash;
                    break;
                }
                [b'\\', next, ..] if !matches!(next, b'\n' | b'\r') => 2,
                [b'[', rest @ ..] => {
                    brackets += 1;
                    // A closing bracket that comes first is a member.
                    1 + [&b"]"[..], b"^]"].into_iter().find(|first| rest.starts_with(first)).map_or(0, <[u8]>::len)
                }
                [byte, ..] => {
                    brackets -= usize::from(*byte == b']' && brackets > 0);
                    inner_slash = inner_slash.or((*byte == b'/').then_some(self.at));
                    1
                }
            };
        }
        if !self.is_edition_2 {
            return Word::Regex(if self.close() { Flags::IGNORE_CASE } else { Flags::default() });
        }
        self.at += 1;
        let flags = self.take_while(is_in_name).iter().try_fold(Flags::default(), |flags, &letter| flags.with(letter));
        flags.map_or(Word::Malformed("the flags of a regular expression are `i`, `m`, `s` and `x`"), Word::Regex)
    }

    /// Moves past the end of a pattern, and returns whether an `i` came after it.
    fn close(&mut self) -> bool {
        let after = &self.text[self.at + 1..];
        let ignores_case = after.first() == Some(&b'i') && !after.get(1).copied().is_some_and(is_in_name);
        self.at += 1 + usize::from(ignores_case);
        ignores_case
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

fn is_in_name(byte: u8) -> bool {
    // A table, since this runs for most bytes of a description.
    const IS_IN_NAME: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0;
        while byte < table.len() {
            table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
            byte += 1;
        }
        table
    };
    IS_IN_NAME[usize::from(byte)]
}

/// The character or escape at the start of a literal's text, and its length.
fn character(text: &[u8]) -> Option<(char, usize)> {
    match text {
        [b'\\', b'"', ..] => Some(('"', 2)),
        [b'\\', b'u', b'{', rest @ ..] => {
            let digits = str::from_utf8(&rest[..rest.iter().take(7).position(|&byte| byte == b'}')?]).ok()?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 4))
        }
        [b'\\', ..] => escape(text).map(|(byte, length)| (byte.into(), length)),
        _ => {
            let first = text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()?;
            Some((first, first.len_utf8()))
        }
    }
}

/// The text that a well-formed literal stands for.
pub(super) fn literal_text(spelled: &[u8]) -> Result<Vec<u8>, NoMemory> {
    unescape(&mut &spelled[1..], spelled[0])
}

/// The texts before, between and after each `\1` of a well-formed literal or template.
pub(super) fn pieces(spelled: &[u8]) -> Result<Vec<Vec<u8>>, NoMemory> {
    let (mut rest, mut pieces) = (Some(&spelled[1..]), Vec::new());
    while let Some(mut piece) = rest {
        pieces.try_push(unescape(&mut piece, spelled[0])?)?;
        rest = piece.strip_prefix(GROUP);
    }
    Ok(pieces)
}

/// Takes characters from `rest` up to a quote or to what is none.
fn unescape(rest: &mut &[u8], quote: u8) -> Result<Vec<u8>, NoMemory> {
    let mut text = Vec::new();
    while let Some((next, length)) = character(rest).filter(|_| rest[0] != quote) {
        text.try_extend(next.encode_utf8(&mut [0; 4]).bytes())?;
        *rest = &rest[length..];
    }
    Ok(text)
}
