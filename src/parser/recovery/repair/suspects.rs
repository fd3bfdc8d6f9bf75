//! Edits of a text that its spelling or its indentation suggests. They may lie far before the error.

use super::script::Op;
use super::tuning::NEAR;
use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::lexer::{Ending, has_odd_quotes};
use crate::parser::report::Pair;
use crate::parser::site::Site;
use crate::parser::text::Text;
use crate::support::memory::{Grow, NoMemory};
use crate::tree::Bytes;

/// A line is looked at only if it is no longer than this, and a header only if it is no more lines up.
const LONGEST_LINE: usize = 400;
const LONGEST_HEADER: usize = 8;
/// A word that has caused no error in so many bytes before it is a name, however like a keyword it is.
const FAMILIAR: u32 = 4096;
/// At how many lines a lost closer is tried.
const LINES_TRIED: usize = 3;

/// A token of the text, with the trial that stands before it.
#[derive(Clone, Copy)]
pub(super) struct Passed {
    pub(super) trial: usize,
    pub(super) terminal: Terminal,
    pub(super) range: Bytes,
    /// What it closed.
    pub(super) pair: Option<Pair>,
}

/// Edits, each with the trial that it is to follow, the likeliest first.
pub(super) type Suspects = Vec<(usize, Op)>;

/// Strings that may lack their closing quote, and then words that may be keywords. There was no error after `floor`.
pub(super) fn misspelt(site: &mut Site, words: &Vocabulary, passed: &[Passed], floor: u32) -> Result<Suspects, Fault> {
    let (text, mut found, mut endings) = (Text::new(site.env)?, Vec::new(), Vec::new());
    let grammar = text.subject.grammar;
    let tokens = || passed.iter().rev().filter(|token| token.range[0] < token.range[1]);
    for &Passed { trial, terminal, range: [start, _], .. } in tokens().take(NEAR) {
        if terminal == grammar.unknown() || has_odd_quotes(site.env.text, start as usize) {
            site.window.reader.endings(text.subject, start - text.mark, &mut endings)?;
            site.probe.work += endings.last().map_or(0, |last| (last.end + text.mark - start) as usize / 2);
            let close = |&Ending { terminal, end, .. }| (trial, Op::Close(terminal, end + text.mark));
            found.try_extend(endings.iter().rev().map(close))?;
        }
    }
    for &Passed { trial, range: [start, end], .. } in tokens().filter(|token| grammar.literal(token.terminal).is_none())
    {
        let word = &site.env.text[start as usize..end as usize];
        site.probe.work += words.keyword_count() / 32;
        let mut keywords = words.near_misses(word).peekable();
        let before = &site.env.text[floor.max(start.saturating_sub(FAMILIAR)).min(start) as usize..start as usize];
        site.probe.work += keywords.peek().map_or(0, |_| before.len() / 256);
        if keywords.peek().is_some() && !has_word(before, word) {
            found.try_extend(keywords.map(|keyword| (trial, Op::Respell(keyword, end))))?;
        }
    }
    Ok(found)
}

fn has_word(text: &[u8], word: &[u8]) -> bool {
    let is_letter = |byte: Option<&u8>| byte.is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    memchr::memmem::find_iter(text, word)
        .any(|at| !is_letter(text[..at].last()) && !is_letter(text.get(at + word.len())))
}

/// Closers that seem to be missing, and then those that seem to be too many. `open` has the pairs that are yet to be
/// closed at the error, the innermost first.
///
/// Once a closer is lost, each opener around it takes the closer of the next, which is indented less than it. After one
/// too many, closers are indented more than their openers. Either way the first such pair shows the mistake.
pub(super) fn misindented(
    site: &mut Site,
    words: &Vocabulary,
    passed: &[Passed],
    open: &[Pair],
) -> Result<Suspects, NoMemory> {
    let (text, mut lost, mut extra) = (site.env.text, Vec::new(), Vec::new());
    let closed = passed.iter().enumerate().filter_map(|(at, token)| Some((token.pair?, Some(at))));
    for (Pair { closer, range, .. }, at) in closed.chain(open.iter().map(|&pair| (pair, None))) {
        let Some(opener) = Line::at(text, range[0]) else { continue };
        let mut indentation = opener.indentation;
        if let Some(token) = at.map(|at| passed[at]) {
            let Some(line) = Line::at(text, token.range[0]).filter(|line| line.start != opener.start) else { continue };
            indentation = opener.header(text, range);
            if line.indentation > opener.indentation {
                extra.try_push((token.trial, Op::Delete))?;
            }
            if line.indentation >= indentation || line.first != token.range[0] as usize {
                continue;
            }
        }
        let inside = &passed[..at.map_or(passed.len(), |at| at + 1)];
        let inside = inside[inside.partition_point(|token| token.range[0] <= range[0])..].iter();
        let mut lines = inside
            .inspect(|_| site.probe.work += 1)
            .filter_map(|token| Some((token, Line::begun_by(text, token)?)))
            .peekable();
        let mut tried = 0;
        while let Some((token, line)) = lines.next().filter(|_| tried < LINES_TRIED) {
            // An `else` is indented like its `if`, and like what follows that. But it has a body, and opens nothing.
            let has_body = lines.peek().is_some_and(|(_, next)| next.indentation > line.indentation);
            let goes_on = has_body
                && words.is_keyword(closer)
                && words.is_keyword(token.terminal)
                && !words.is_opener(token.terminal);
            if line.indentation < indentation || line.indentation == indentation && !goes_on {
                lost.try_push((token.trial, Op::Insert(closer)))?;
                tried += 1;
            }
        }
    }
    lost.try_extend(extra)?;
    Ok(lost)
}

/// The first character that is no blank on the line of an offset.
pub(super) fn line_start(text: &[u8], offset: u32) -> Option<u32> {
    Line::at(text, offset).map(|line| line.first as u32)
}

#[derive(Clone, Copy)]
struct Line {
    /// The offsets of its start, and of its first character that is no blank.
    start: usize,
    first: usize,
    indentation: usize,
}

impl Line {
    fn at(text: &[u8], offset: u32) -> Option<Line> {
        let from = (offset as usize).saturating_sub(LONGEST_LINE);
        let start = memchr::memrchr(b'\n', &text[from..offset as usize]).map(|at| from + at + 1);
        start.or((from == 0).then_some(0)).map(|start| Line::from(text, start))
    }

    fn begun_by(text: &[u8], token: &Passed) -> Option<Line> {
        Line::at(text, token.range[0]).filter(|line| line.first == token.range[0] as usize)
    }

    fn from(text: &[u8], start: usize) -> Line {
        let blanks = text[start..].iter().take(LONGEST_LINE).take_while(|byte| matches!(byte, b' ' | b'\t'));
        blanks.fold(Line { start, first: start, indentation: 0 }, |line, &blank| {
            let indentation = if blank == b'\t' { (line.indentation | 7) + 1 } else { line.indentation + 1 };
            Line { start, first: line.first + 1, indentation }
        })
    }

    /// The indentation at which the closer of an opener on this line belongs. That is less than its own if the opener ends a
    /// header that runs over several lines, as the `{` after a long condition does.
    fn header(self, text: &[u8], [start, end]: Bytes) -> usize {
        let rest = &text[end as usize..text.len().min(end as usize + LONGEST_LINE)];
        let blanks = rest.iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        let body =
            Line::at(text, end + blanks as u32).filter(|body| body.start != self.start && self.first != start as usize);
        let Some(body) = body else { return self.indentation };
        let up = |line: &Line| Line::at(text, line.start.checked_sub(1)? as u32);
        let mut lines = std::iter::successors(Some(self), up).take(LONGEST_HEADER);
        lines.find(|line| line.indentation < body.indentation).unwrap_or(self).indentation
    }
}
