//! Reads a regular expression, with the two things that edition 2 adds to `regex-syntax`: `{NAME}` and look-ahead.
//!
//! Each of those is rewritten as a named group, which comes through parsing and simplification whole.

use regex_syntax::hir::{Capture, Hir};

use crate::error::Span;
use crate::grammar::Pattern;
use crate::support::text::{Text, text};

/// A fault in a pattern, at its place in the description.
pub(super) type Complaint = (Span, Text);

/// The groups that stand for additions have this and a number for their names.
const PREFIX: &str = "gecko.addition.";

#[derive(Clone, Copy)]
pub(super) enum Addition<'a> {
    Named(&'a str),
    Peek { is_wanted: bool },
}

pub(super) struct Regex<'a> {
    pub(super) hir: Hir,
    additions: Vec<(Addition<'a>, Span)>,
}

impl<'a> Regex<'a> {
    pub(super) fn new(pattern: &'a Pattern, has_additions: bool) -> Result<Self, Complaint> {
        let source = source_of(pattern)?;
        // The source begins after the slash.
        let placed = |span: Span| pattern.span.start + 1 + span.start..pattern.span.start + 1 + span.end;
        let found = if has_additions { additions(source, pattern.flags.has(b'x')) } else { Vec::new() };
        // After each addition, the offset in the rewritten text and that in the source.
        let (mut rewritten, mut offsets) = (String::new(), vec![(0, 0)]);
        for (number, (addition, span)) in found.iter().enumerate() {
            rewritten += &source[offsets[number].1..span.start];
            let rest = if matches!(addition, Addition::Named(_)) { "x)" } else { "" };
            rewritten += &format!("(?<{PREFIX}{number}>{rest}");
            offsets.push((rewritten.len(), span.end));
        }
        rewritten += &source[offsets[found.len()].1..];
        let original = |offset: usize| {
            let at = offsets.partition_point(|&(new, _)| new <= offset) - 1;
            (offsets[at].1 + offset - offsets[at].0).min(found.get(at).map_or(source.len(), |(_, span)| span.end))
        };

        let has = |letter| pattern.flags.has(letter);
        let mut parser = regex_syntax::ParserBuilder::new();
        parser.case_insensitive(has(b'i')).multi_line(has(b'm'));
        parser.dot_matches_new_line(has(b's')).ignore_whitespace(has(b'x'));
        let hir = parser.build().parse(&rewritten).map_err(|error| {
            let (inner, reason) = match &error {
                regex_syntax::Error::Parse(error) => (*error.span(), error.kind().to_string()),
                regex_syntax::Error::Translate(error) => (*error.span(), error.kind().to_string()),
                _ => return (pattern.span.clone(), text!["this regular expression is malformed"]),
            };
            let hint = match (reason.starts_with("look-around"), has_additions) {
                (true, true) => ": a pattern may only end in `(?=c)` or `(?!c)`",
                (true, false) => ": with `%edition 2 ;`, a pattern may end in `(?=c)` or `(?!c)`",
                (false, _) => "",
            };
            let span = placed(original(inner.start.offset)..original(inner.end.offset));
            (span, text!["malformed regular expression: ", reason.as_str(), hint])
        })?;
        Ok(Regex { hir, additions: found.into_iter().map(|(addition, span)| (addition, placed(span))).collect() })
    }

    /// What a group stands for, and where that is written, unless it is the user's own.
    pub(super) fn addition(&self, group: &Capture) -> Option<&(Addition<'a>, Span)> {
        self.additions.get(group.name.as_deref()?.strip_prefix(PREFIX)?.parse::<usize>().ok()?)
    }
}

pub(super) fn source_of(pattern: &Pattern) -> Result<&str, Complaint> {
    str::from_utf8(&pattern.source).map_err(|_| (pattern.span.clone(), text!["this pattern is not UTF-8"]))
}

/// Each `{NAME}`, `(?=` and `(?!` that is not in a class, an escape or a comment.
fn additions(source: &str, has_comments: bool) -> Vec<(Addition<'_>, Span)> {
    let (mut found, mut at, mut brackets) = (Vec::new(), 0, 0);
    let bytes = source.as_bytes();
    while at < bytes.len() {
        let rest = &bytes[at..];
        let braced = || rest.iter().position(|&byte| byte == b'}').map_or(rest.len(), |end| end + 1);
        at += match rest {
            [b'\\', b'p' | b'P' | b'x' | b'u' | b'U', b'{', ..] => braced(),
            [b'\\', b'b', b'{', inside @ ..] if inside.starts_with(b"start") || inside.starts_with(b"end") => braced(),
            [b'\\', ..] => 2,
            [b'[', inside @ ..] => {
                brackets += 1;
                // A closing bracket that comes first is a member.
                1 + [&b"]"[..], b"^]"].into_iter().find(|first| inside.starts_with(first)).map_or(0, <[u8]>::len)
            }
            [byte, ..] if brackets > 0 => {
                brackets -= usize::from(*byte == b']');
                1
            }
            [b'#', ..] if has_comments => break,
            [b'(', b'?', sign @ (b'=' | b'!'), ..] => {
                found.push((Addition::Peek { is_wanted: *sign == b'=' }, at..at + 3));
                3
            }
            [b'{', b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => {
                let length =
                    1 + rest[1..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
                if rest.get(length) == Some(&b'}') {
                    found.push((Addition::Named(&source[at + 1..at + length]), at..at + length + 1));
                }
                length
            }
            _ => 1,
        };
    }
    found
}
