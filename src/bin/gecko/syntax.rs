//! Puts a syntax error into words: what was found, what was expected, and the repair made.

use std::ops::Range;

use gecko::{Edit, Grammar, Recovery, SyntaxError};

use crate::diagnostic::Diagnostic;
use crate::escape::Excerpt;

const END_OF_INPUT: i32 = -1;
const UNMATCHED_TEXT: i32 = -2;

/// The most expected tokens, and the most edits, to name.
const MOST_NAMED: usize = 12;

pub fn describe(error: &SyntaxError, grammar: &Grammar, text: &str, recovery: Recovery) -> Diagnostic {
    if let Some(reason) = error.reason() {
        return Diagnostic::error(reason).at(error.range());
    }
    let words = Words { grammar, text };
    let mut message = format!("unexpected {}", words.token(error.code(), error.range()));
    if !error.expected().is_empty() {
        message += &format!(", expected {}", words.expected(error.expected()));
    }
    let mut diagnostic = Diagnostic::error(message).at(error.range());
    if !error.edits().is_empty() {
        let mode = if recovery == Recovery::Skip { "skip" } else { "repair" };
        diagnostic = diagnostic.note(format!("{mode}: {}", words.edits(error.edits())));
    }
    match (error.code(), words.text(error.range()).trim_ascii()) {
        (UNMATCHED_TEXT, "") => diagnostic.help(r"to ignore white space, add `%skip /\s+/ ;` to the grammar"),
        (UNMATCHED_TEXT, _) => diagnostic.note("no pattern of the grammar matches this text"),
        _ => diagnostic,
    }
}

/// Whether a terminal is named by its literal, as `'+'` and `"while"` are.
pub fn is_literal(name: &str) -> bool {
    name.starts_with(['\'', '"'])
}

struct Words<'a> {
    grammar: &'a Grammar,
    text: &'a str,
}

impl Words<'_> {
    fn text(&self, range: Option<Range<usize>>) -> &str {
        range.and_then(|range| self.text.get(range)).unwrap_or_default()
    }

    /// A literal goes by its text, even if it has a name.
    fn name(&self, code: i32) -> String {
        match (self.grammar.terminal_name(code).unwrap_or("text"), self.grammar.terminal_literal(code)) {
            _ if code == END_OF_INPUT => "end of input".to_owned(),
            (name, Some(literal)) if !is_literal(name) => Excerpt(&literal).to_string(),
            (name, _) => name.to_owned(),
        }
    }

    /// A token's name, and its text if it has any that the name does not give.
    fn token(&self, code: i32, range: Option<Range<usize>>) -> String {
        let (name, text) = (self.name(code), self.text(range));
        if text.is_empty() || is_literal(&name) { name } else { format!("{name} {}", Excerpt(text)) }
    }

    fn expected(&self, codes: &[i32]) -> String {
        let mut codes = codes.to_vec();
        // The end of input reads best last.
        codes.sort_by_key(|&code| code == END_OF_INPUT);
        list(codes.iter().map(|&code| self.name(code)), "or")
    }

    fn edits(&self, edits: &[Edit]) -> String {
        let verb = |edit: &Edit| if edit.inserted { "inserted" } else { "deleted" };
        list(edits.iter().map(|edit| format!("{} {}", verb(edit), self.token(edit.code, edit.range.clone()))), "and")
    }
}

/// `a, b or c`, with a count for the rest of a long list.
fn list(items: impl ExactSizeIterator<Item = String>, conjunction: &str) -> String {
    let count = items.len();
    let mut named: Vec<_> = items.take(if count > MOST_NAMED + 1 { MOST_NAMED } else { count }).collect();
    let last =
        if named.len() < count { format!("{} more", count - named.len()) } else { named.pop().unwrap_or_default() };
    if named.is_empty() { last } else { format!("{} {conjunction} {last}", named.join(", ")) }
}
