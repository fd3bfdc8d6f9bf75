//! Lays out an error or a warning as a compiler does, with its line of source. It allocates nothing.
//!
//! The command compiles this file too, so it uses nothing else of the library but `escape` and `lines`.

use std::fmt::{self, Display, Formatter, Write};
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::escape::Plain;
use super::lines::{Lines, Place, after_mark};

/// The most characters of a line to show before the marked text, of it, and after it.
const WINDOW: usize = 60;

/// The codes that a terminal takes for styles.
const BOLD: &str = "1";
const MARGIN: &str = "1;94";

/// How grave a message is: its word, and its style.
#[derive(Clone, Copy)]
pub struct Level(pub &'static str, pub &'static str);

pub const ERROR: Level = Level("error", "1;91");

/// The part of a line that lies around some text. It holds a `T` of bytes, so that it can be kept without the whole text.
#[derive(Clone, Debug)]
pub struct Snippet<T> {
    pub bytes: T,
    pub layout: Layout,
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// Where the text begins, and the line of its end.
    pub place: Place,
    last_line: usize,
    marked: Range<usize>,
    /// Whether the line goes on, before and after.
    is_cut: [bool; 2],
}

impl<'a> Snippet<&'a [u8]> {
    pub fn new(text: &'a [u8], lines: &Lines, range: Range<usize>) -> Self {
        let (start, end) = (range.start.min(text.len()), range.end.max(range.start).min(text.len()));
        let mark = after_mark(text).min(start);
        let from = start - reach(text[mark..start].iter().rev());
        let from = from + text[from..start].iter().take_while(|&&byte| from > mark && is_inner(byte)).take(3).count();
        let marked_to = start + reach(text[start..end].iter());
        let to = marked_to + if marked_to == end { reach(text[end..].iter()) } else { 0 };
        let is_cut = [text[mark..from].last(), text.get(to)].map(|next| next.is_some_and(|&next| next != b'\n'));
        let to = to - usize::from(to > marked_to && text[to - 1..].starts_with(b"\r\n"));
        let last = text[start..end].iter().rposition(|&byte| byte != b'\n').map_or(start, |last| start + last);
        let (place, (last_line, _)) = (lines.place(text, start), lines.place(text, last));
        Snippet {
            bytes: &text[from..to],
            layout: Layout { place, last_line, marked: start - from..marked_to - from, is_cut },
        }
    }
}

fn is_inner(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// How many of these bytes are in the window and on the line.
fn reach<'a>(bytes: impl Iterator<Item = &'a u8>) -> usize {
    let mut characters = 0;
    let is_shown = |&&byte: &&u8| {
        characters += usize::from(!is_inner(byte));
        characters <= WINDOW && byte != b'\n'
    };
    bytes.take(4 * WINDOW).take_while(is_shown).count()
}

/// A whole message. With `{:#}` it has colours. Its texts may hold any character.
pub struct Rendered<'a, Footers> {
    pub name: &'a [u8],
    pub level: Level,
    pub message: &'a str,
    pub snippet: Option<Snippet<&'a [u8]>>,
    /// Each with its word, such as `note`.
    pub footers: Footers,
}

impl<'a, Footers: Iterator<Item = (&'static str, &'a str)> + Clone> Display for Rendered<'a, Footers> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Rendered { name, level: Level(word, style), message, ref snippet, ref footers } = *self;
        let place = snippet.as_ref().map(|snippet| snippet.layout.place);
        match place {
            Some((line, column)) => styled(out, style, format_args!("{}:{line}:{column}: {word}", Plain(name)))?,
            None => styled(out, style, format_args!("{}: {word}", Plain(name)))?,
        }
        styled(out, BOLD, format_args!(": {}", Plain(message.as_bytes())))?;
        let digits = place.map_or(0, |(line, _)| line.ilog10() as usize + 1);
        let margin = |out: &mut Formatter, sign| {
            out.write_char('\n').and_then(|()| styled(out, MARGIN, format_args!("{:digits$} {sign}", "")))
        };
        if let Some(Snippet { bytes, layout: Layout { place: (line, _), last_line, marked, is_cut } }) = snippet {
            let [before, after] = is_cut.map(|is_cut| if is_cut { "..." } else { "" });
            margin(out, '|')?;
            out.write_char('\n')?;
            styled(out, MARGIN, format_args!("{line} |"))?;
            write!(out, "{}{before}{}{after}", if bytes.is_empty() { "" } else { " " }, Source(bytes))?;
            margin(out, '|')?;
            repeat(out, "                                ", 1 + before.len() + width(&bytes[..marked.start]))?;
            let label = Label(width(&bytes[marked.clone()]).max(1), Some(*last_line).filter(|last| last > line));
            styled(out, style, format_args!("{label}"))?;
        }
        for (at, (word, text)) in footers.clone().enumerate() {
            if at == 0 {
                margin(out, '|')?;
            }
            margin(out, '=')?;
            styled(out, BOLD, format_args!(" {word}"))?;
            write!(out, ": {}", Plain(text.as_bytes()))?;
        }
        Ok(())
    }
}

fn styled(out: &mut Formatter, style: &str, text: fmt::Arguments) -> fmt::Result {
    if out.alternate() { write!(out, "\x1b[{style}m{text}\x1b[0m") } else { out.write_fmt(text) }
}

/// Writes so many of a sign. It comes many times over, since a piece takes as long to write as a character.
fn repeat(out: &mut Formatter, signs: &str, count: usize) -> fmt::Result {
    (0..count).step_by(signs.len()).try_for_each(|done| out.write_str(&signs[..signs.len().min(count - done)]))
}

/// So many carets, and the line to which they go on.
struct Label(usize, Option<usize>);

impl Display for Label {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        repeat(out, "^^^^^^^^", self.0)?;
        self.1.map_or(Ok(()), |line| write!(out, " from here to line {line}"))
    }
}

/// Part of a line, as it is shown.
struct Source<'a>(&'a [u8]);

impl Display for Source<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut pieces = self.0.split(|&byte| byte == b'\t').enumerate();
        pieces.try_for_each(|(at, piece)| write!(out, "{}{}", if at == 0 { "" } else { "    " }, Plain(piece)))
    }
}

/// How many cells of a terminal that takes.
fn width(source: &[u8]) -> usize {
    struct Cells(usize);
    impl Write for Cells {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 += if text.is_ascii() { text.len() } else { text.width() };
            Ok(())
        }
    }
    let mut cells = Cells(0);
    _ = write!(cells, "{}", Source(source));
    cells.0
}
