//! Edits of a text that its spelling or its indentation suggests. They may lie far before the error.

use super::history::History;
use super::script::Op;
use super::tuning::NEAR;
use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::lexer::{Ending, has_odd_quotes};
use crate::parser::input::Token;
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

/// An edit, with the trial that it is to follow. Lists of these have the likeliest first.
pub(super) struct Suspect {
    pub(super) trial: usize,
    pub(super) op: Op,
    /// Whether the text gives so good a reason for it that it need not mend everything.
    pub(super) is_sure: bool,
}

/// What people leave out most: a semicolon at the end of a line, and then a comma.
pub(super) fn separator_rank(site: &Site, terminal: Terminal) -> Option<u32> {
    let Token { previous_end, range: [start, _], .. } = site.report.token;
    let gap = || site.env.text[previous_end as usize..start.max(previous_end) as usize].iter().take(LONGEST_LINE);
    match site.env.tables.grammar.literal(terminal).filter(|_| site.env.settings.is_text)? {
        b";" if gap().any(|&byte| byte == b'\n') => Some(0),
        b"," => Some(1),
        _ => None,
    }
}

/// Strings that may lack their closing quote, and then words that may be keywords.
pub(super) fn misspelt(
    site: &mut Site,
    words: &Vocabulary,
    passed: &[Passed],
    history: &History,
) -> Result<Vec<Suspect>, Fault> {
    let (text, mut found, mut endings) = (Text::new(site.env)?, Vec::new(), Vec::new());
    let grammar = text.subject.grammar;
    let tokens = || passed.iter().rev().filter(|token| (history.reported..token.range[1]).contains(&token.range[0]));
    for &Passed { trial, terminal, range: [start, _], .. } in tokens().take(NEAR) {
        if terminal == grammar.unknown() || has_odd_quotes(site.env.text, start as usize) {
            site.window.reader.endings(text.subject, start - text.mark, &mut endings)?;
            site.probe.work += endings.iter().map(|one| (one.end + text.mark - start) as usize / 2).max().unwrap_or(0);
            let close = |&Ending { terminal, end, .. }| Suspect {
                trial,
                op: Op::Close(terminal, end + text.mark),
                is_sure: true,
            };
            found.try_extend(endings.iter().map(close))?;
        }
    }
    for &Passed { trial, range: [start, end], .. } in tokens().filter(|token| grammar.literal(token.terminal).is_none())
    {
        let word = &site.env.text[start as usize..end as usize];
        site.probe.work += words.keyword_count() / 32;
        let mut keywords = words.near_misses(word).peekable();
        let before =
            &site.env.text[history.floor.max(start.saturating_sub(FAMILIAR)).min(start) as usize..start as usize];
        site.probe.work += keywords.peek().map_or(0, |_| before.len() / 256);
        if keywords.peek().is_some() && !has_word(before, word) {
            found.try_extend(keywords.map(|keyword| Suspect {
                trial,
                op: Op::Respell(keyword, end),
                is_sure: true,
            }))?;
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
/// closed at the error, the innermost first. The tokens that were `passed` follow one that ends at `from`.
///
/// Once a closer is lost, each opener around it takes the closer of the next, which is indented less than it. After one
/// too many, closers are indented more than their openers. Either way the first such pair shows the mistake.
pub(super) fn misindented(
    site: &mut Site,
    words: &Vocabulary,
    (from, passed): (u32, &[Passed]),
    open: &[Pair],
) -> Result<Vec<Suspect>, NoMemory> {
    let (text, mut lost, mut extra) = (site.env.text, Vec::new(), Vec::new());
    let closed = passed.iter().enumerate().filter_map(|(at, token)| Some((token.pair?, Some(at))));
    for (Pair { closer, range, .. }, at) in closed.chain(open.iter().map(|&pair| (pair, None))) {
        // The lines right after the opener must be among those that were passed.
        let Some(opener) = Line::at(text, range[0]).filter(|_| range[1] >= from) else { continue };
        let mut indentation = opener.indentation;
        if let Some(token) = at.map(|at| passed[at]) {
            let Some(line) = Line::at(text, token.range[0]).filter(|line| line.start != opener.start) else { continue };
            indentation = opener.header(text, range);
            if line.indentation > opener.indentation {
                extra.try_push(Suspect { trial: token.trial, op: Op::Delete, is_sure: false })?;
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
        let (mut tried, is_indented) = (0, lines.peek().is_some_and(|(_, body)| body.indentation > indentation));
        while let Some((token, line)) = lines.next().filter(|_| tried < LINES_TRIED) {
            // An `else` is indented like its `if`, and like what follows that. But it has a body, and opens nothing.
            let has_body = lines.peek().is_some_and(|(_, next)| next.indentation > line.indentation);
            let goes_on = has_body
                && words.is_keyword(closer)
                && words.is_keyword(token.terminal)
                && !words.is_opener(token.terminal);
            if line.indentation < indentation || line.indentation == indentation && !goes_on {
                // Where nothing is indented, indentation proves nothing.
                lost.try_push(Suspect {
                    trial: token.trial,
                    op: Op::Insert(closer),
                    is_sure: at.is_some() || is_indented,
                })?;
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
