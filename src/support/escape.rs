//! Ways to show a user's text, so that it stays text on a terminal, in JSON and in DOT.
//!
//! The command compiles this file too, so it uses nothing else of the library.

use std::fmt::{self, Display, Formatter, Write};

/// Text with escapes for the characters that a terminal would obey or hide.
pub struct Visible<'a>(pub &'a str);

/// The same for bytes, of which those that are no UTF-8 are spelled out too.
pub struct Plain<'a>(pub &'a [u8]);

/// Visible text in double quotes.
pub struct Quoted<'a>(pub &'a str);

/// The same, but only the start of a long text.
pub struct Excerpt<'a>(pub &'a str);

/// A JSON string.
pub struct Json<'a>(pub &'a str);

/// A DOT string that Graphviz draws as this text, which must be visible already.
pub struct Dot<'a>(pub &'a str);

/// Whether a terminal would obey the character, draw nothing for it, or draw it like a space. XML refuses some of these
/// too. Accents and other marks that can be seen are not hidden.
///
/// The ranges are those of Unicode 16. They are written out because a build without the lexer has no Unicode tables.
pub fn is_hidden(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_control();
    }
    let code = u32::from(character);
    character.is_control()
        || character.is_whitespace()
        || is_default_ignorable(code)
        || is_other_format(code)
        || is_noncharacter(code)
        || is_blank(code)
}

/// The property `Default_Ignorable_Code_Point`: joiners, direction marks, variation selectors, Hangul fillers and tags.
fn is_default_ignorable(code: u32) -> bool {
    matches!(
        code,
        0xad | 0x34f
            | 0x61c
            | 0x115f..=0x1160
            | 0x17b4..=0x17b5
            | 0x180b..=0x180f
            | 0x200b..=0x200f
            | 0x202a..=0x202e
            | 0x2060..=0x206f
            | 0x3164
            | 0xfe00..=0xfe0f
            | 0xfeff
            | 0xffa0
            | 0xfff0..=0xfff8
            | 0x1bca0..=0x1bca3
            | 0x1d173..=0x1d17a
            | 0xe0000..=0xe0fff
    )
}

/// The characters of the category `Format` that are not ignorable. They change how their neighbours are laid out.
fn is_other_format(code: u32) -> bool {
    matches!(
        code,
        0x600..=0x605 | 0x6dd | 0x70f | 0x890..=0x891 | 0x8e2 | 0xfff9..=0xfffb | 0x110bd | 0x110cd | 0x13430..=0x1343f
    )
}

/// One block, and the last two code points of each plane.
fn is_noncharacter(code: u32) -> bool {
    matches!(code, 0xfdd0..=0xfdef) || code & 0xffff >= 0xfffe
}

/// Characters with an empty glyph, which no property marks: the blanks of Braille and of hieroglyphs, the Khitan filler
/// and the null notehead.
fn is_blank(code: u32) -> bool {
    matches!(code, 0x2800 | 0x13441..=0x13442 | 0x16fe4 | 0x1d159)
}

/// Writes `text`, with `escape` for each character that `is_special` picks.
fn write_escaped(
    out: &mut Formatter,
    text: &str,
    is_special: impl Fn(char) -> bool,
    escape: impl Fn(&mut Formatter, char) -> fmt::Result,
) -> fmt::Result {
    let mut written = 0;
    for (at, special) in text.char_indices().filter(|&(_, character)| is_special(character)) {
        out.write_str(&text[written..at])?;
        escape(out, special)?;
        written = at + special.len_utf8();
    }
    out.write_str(&text[written..])
}

fn write_quoted(out: &mut Formatter, text: &str, escape: impl Fn(&mut Formatter, char) -> fmt::Result) -> fmt::Result {
    out.write_char('"')?;
    write_escaped(out, text, |character| is_hidden(character) || matches!(character, '"' | '\\'), escape)?;
    out.write_char('"')
}

fn backslash(out: &mut Formatter, character: char) -> fmt::Result {
    character.escape_default().fmt(out)
}

impl Display for Visible<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_escaped(out, self.0, is_hidden, backslash)
    }
}

impl Display for Plain<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.0
            .utf8_chunks()
            .try_for_each(|chunk| write!(out, "{}{}", Visible(chunk.valid()), chunk.invalid().escape_ascii()))
    }
}

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_quoted(out, self.0, backslash)
    }
}

impl Display for Excerpt<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        const MOST_CHARACTERS: usize = 40;
        match self.0.char_indices().nth(MOST_CHARACTERS) {
            Some((end, _)) => write!(out, "{}...", Quoted(&self.0[..end])),
            None => Quoted(self.0).fmt(out),
        }
    }
}

impl Display for Json<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_quoted(out, self.0, |out, character| match character {
            '"' | '\\' | '\n' | '\r' | '\t' => backslash(out, character),
            // An escape has four digits, so a character above U+FFFF takes a surrogate pair.
            _ => character.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}")),
        })
    }
}

impl Display for Dot<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        // Graphviz reads HTML entities in every label.
        write_quoted(out, &self.0.replace('&', "&amp;"), backslash)
    }
}
