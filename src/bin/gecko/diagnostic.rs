//! Writes errors and warnings to standard error as a compiler does, in time that is linear however long the lines are.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::Range;
use std::sync::LazyLock;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::escape::Visible;

/// The most characters of a line to show before the marked text, of it, and after it.
const WINDOW: usize = 60;

/// An error or a warning. Its texts may hold any character.
pub struct Diagnostic {
    level: (Level<'static>, &'static str),
    message: String,
    range: Option<Range<usize>>,
    footers: Vec<(Level<'static>, String)>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Diagnostic { level: (Level::ERROR, "error"), message: message.into(), range: None, footers: Vec::new() }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Diagnostic { level: (Level::WARNING, "warning"), ..Self::error(message) }
    }

    /// Sets the bytes to mark. Without them, it is about the whole file.
    pub fn at(self, range: Option<Range<usize>>) -> Self {
        Diagnostic { range, ..self }
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.footers.push((Level::NOTE, text.into()));
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.footers.push((Level::HELP, text.into()));
        self
    }
}

/// An offset, with its line and column.
#[derive(Clone, Copy)]
pub struct Place {
    offset: usize,
    line: usize,
    column: usize,
}

impl Place {
    pub const START: Place = Place { offset: 0, line: 1, column: 1 };

    /// The place of `offset`, counted from here if it lies ahead.
    fn moved(self, text: &str, offset: usize) -> Place {
        let from = if offset < self.offset { Place::START } else { self };
        text[from.offset..offset].chars().fold(Place { offset, ..from }, |place, character| match character {
            '\n' => Place { line: place.line + 1, column: 1, ..place },
            _ => Place { column: place.column + 1, ..place },
        })
    }
}

/// Reports on one file, most quickly in order of position. All is written by the time that it is dropped.
pub struct Reporter<'a> {
    name: &'a str,
    text: &'a str,
    /// Where the last report was. Another reporter on the same text can go on from there.
    pub place: Place,
    renderer: Renderer,
    out: Box<dyn Write + 'a>,
}

impl<'a> Reporter<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self::to(name, text, BufWriter::new(io::stderr()))
    }

    /// Writes to `out`, which is to reach standard error in the end.
    pub fn to(name: &'a str, text: &'a str, out: impl Write + 'a) -> Self {
        static COLOURED: LazyLock<bool> = LazyLock::new(|| {
            let setting = |name| std::env::var_os(name).unwrap_or_default();
            io::stderr().is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
        });
        // Lines are cut here, so the renderer need not cut them again.
        let renderer = if *COLOURED { Renderer::styled() } else { Renderer::plain() }.term_width(WINDOW * 40);
        Reporter { name, text, place: Place::START, renderer, out: Box::new(out) }
    }

    pub fn report(&mut self, Diagnostic { level: (level, word), message, range, footers }: Diagnostic) {
        let snippet = range.map(|range| self.snippet(range));
        let place =
            if snippet.is_some() { format!(":{}:{}", self.place.line, self.place.column) } else { String::new() };
        let level = level.with_name(format!("{}{place}: {word}", Visible(self.name)));
        let group = Group::with_title(level.primary_title(Visible(&message).to_string()))
            .elements(snippet)
            .elements(footers.into_iter().map(|(level, text)| level.message(Visible(&text).to_string())));
        // There is nowhere to report that standard error failed.
        _ = writeln!(self.out, "{}", self.renderer.render(&[group]));
    }

    /// Moves to the start of `range`, and gives the part of its first line that lies around it.
    fn snippet(&mut self, range: Range<usize>) -> Snippet<'static, annotate_snippets::Annotation<'static>> {
        let text = self.text;
        let boundary = |offset: usize| (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (start, end) = (boundary(range.start), boundary(range.end.max(range.start)));
        self.place = self.place.moved(text, start);

        let from = start - reach(text[..start].chars().rev());
        let marked_to = start + reach(text[start..end].chars());
        let to = marked_to + if marked_to == end { reach(text[end..].chars()) } else { 0 };
        let cut = |next: Option<char>| if next.is_some_and(|next| next != '\n') { "..." } else { "" };
        let before = cut(text[..from].chars().next_back()).to_owned() + &shown(&text[from..start]);
        let marked = shown(&text[start..marked_to]);
        let line = format!("{before}{marked}{}{}\n", shown(&text[marked_to..to]), cut(text[to..].chars().next()));

        let more_lines = text[start..end].trim_end_matches('\n').matches('\n').count();
        let label = (more_lines > 0).then(|| format!("from here to line {}", self.place.line + more_lines));
        let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len()).label(label);
        Snippet::source(line).line_start(self.place.line).annotation(mark)
    }
}

/// How many bytes of these characters are in the window and on the line.
fn reach(characters: impl Iterator<Item = char>) -> usize {
    characters.take(WINDOW).take_while(|&character| character != '\n').map(char::len_utf8).sum()
}

fn shown(source: &str) -> String {
    Visible(&source.replace('\t', "    ")).to_string()
}
