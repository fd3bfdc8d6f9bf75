//! Ways to show a user's text, so that it stays text on a terminal, in JSON and in DOT.
//!
//! The command compiles this file too, so it uses nothing else of the library.

use std::fmt::{self, Display, Formatter, Write};

/// Text with escapes for the characters that a terminal would obey or hide.
pub struct Visible<'a>(pub &'a str);

/// The same in double quotes.
pub struct Quoted<'a>(pub &'a str);

/// The same, but only the start of a long text.
pub struct Excerpt<'a>(pub &'a str);

/// A JSON string.
pub struct Json<'a>(pub &'a str);

/// A DOT string that Graphviz draws as this text, which must be visible already.
pub struct Dot<'a>(pub &'a str);

/// Controls, odd spaces, and the marks that have no width or turn the direction of writing.
pub fn is_hidden(character: char) -> bool {
    character.is_control()
        || (character.is_whitespace() && character != ' ')
        || matches!(character, '\u{ad}' | '\u{61c}' | '\u{feff}')
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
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
            // No hidden character needs more than four digits.
            _ => write!(out, "\\u{:04x}", u32::from(character)),
        })
    }
}

impl Display for Dot<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        // Graphviz reads HTML entities in every label.
        write_quoted(out, &self.0.replace('&', "&amp;"), backslash)
    }
}
