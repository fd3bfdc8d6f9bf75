//! Writes errors and warnings to standard error as a compiler does.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::Range;
use std::sync::LazyLock;

use crate::lines::Lines;
use crate::render::{ERROR, Level, Rendered, Snippet};

const WARNING: Level = Level("warning", "1;33");

/// An error or a warning. Its texts may hold any character.
pub struct Diagnostic {
    level: Level,
    message: String,
    range: Option<Range<usize>>,
    footers: Vec<(&'static str, String)>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Diagnostic { level: ERROR, message: message.into(), range: None, footers: Vec::new() }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Diagnostic { level: WARNING, ..Self::error(message) }
    }

    /// Sets the bytes to mark. Without them, it is about the whole file.
    pub fn at(self, range: Option<Range<usize>>) -> Self {
        Diagnostic { range, ..self }
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.footers.push(("note", text.into()));
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.footers.push(("help", text.into()));
        self
    }
}

/// Whether messages are to have colours.
fn has_colours() -> bool {
    static COLOURED: LazyLock<bool> = LazyLock::new(|| {
        let setting = |name| std::env::var_os(name).unwrap_or_default();
        io::stderr().is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
    });
    *COLOURED
}

/// Writes a message that has been rendered, in one piece.
pub fn emit(mut out: impl Write, rendered: impl Display) {
    let text = if has_colours() { format!("{rendered:#}\n") } else { format!("{rendered}\n") };
    // There is nowhere to report that standard error failed.
    _ = out.write_all(text.as_bytes());
}

/// Reports on one file. All is written by the time that it is dropped.
pub struct Reporter<'a> {
    name: &'a str,
    text: &'a [u8],
    /// Made for the first place.
    lines: Option<Lines>,
    out: Box<dyn Write + 'a>,
}

impl<'a> Reporter<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self::to(name, text, BufWriter::new(io::stderr()))
    }

    /// Writes to `out`, which is to reach standard error in the end.
    pub fn to(name: &'a str, text: &'a str, out: impl Write + 'a) -> Self {
        Reporter { name, text: text.as_bytes(), lines: None, out: Box::new(out) }
    }

    pub fn report(&mut self, Diagnostic { level, message, range, footers }: Diagnostic) {
        if range.is_some() && self.lines.is_none() {
            self.lines = Lines::new(self.text).ok();
        }
        let snippet = range.zip(self.lines.as_ref()).map(|(range, lines)| Snippet::new(self.text, lines, range));
        let footers = footers.iter().map(|(word, text)| (*word, text.as_str()));
        emit(&mut self.out, Rendered { name: self.name.as_bytes(), level, message: &message, snippet, footers });
    }
}
