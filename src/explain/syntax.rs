//! A syntax error in words: what was found, what was wanted, and what recovery did. Every interface shows these.

use std::fmt::Display;

use crate::grammar::{Gap, Grammar, Symbol, Terminal};
use crate::lexer::Flaw;
use crate::parser::{Edit, Report, Token};
use crate::support::escape::{Excerpt, Plain};
use crate::support::lines::Lines;
use crate::support::memory::{Grow, NoMemory, collected};
use crate::support::render::{ERROR, Rendered, Snippet};
use crate::support::text::{Text, text};
use crate::tree::Bytes;

/// A list names no more than this many tokens, and one on the line of the message no more than this many edits.
const MOST_NAMED: usize = 12;
const MOST_EDITS: usize = 8;
/// A list of up to this many keeps its order.
const SHORT_LIST: usize = 4;
/// No more of a token's text is looked at than an excerpt can show.
const LONGEST_EXCERPT: usize = 200;

/// It holds all that it needs, so it outlasts the text. Its strings are UTF-8, and each has a NUL after it for C.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    /// The headline, and then the edits in short.
    line: Text,
    headline: usize,
    pub(crate) notes: Vec<Note>,
    snippet: Option<Snippet<Vec<u8>>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Note {
    word: &'static str,
    pub(crate) text: Text,
    pub(crate) range: Option<Bytes>,
}

impl Note {
    pub(crate) fn as_str(&self) -> &str {
        without_nul(&self.text)
    }
}

fn without_nul(text: &Text) -> &str {
    str::from_utf8(&text.bytes()[..text.bytes().len() - 1]).unwrap_or_default()
}

impl Message {
    /// `source` is the text that is being parsed, if there is one.
    pub(crate) fn new(report: &Report, grammar: &Grammar, source: Option<(&[u8], &Lines)>) -> Result<Self, NoMemory> {
        let (words, mut line, mut notes) = (Words { report, grammar, source }, Text::default(), Vec::new());
        words.headline(&mut line);
        let headline = line.bytes().len();
        words.edits_in_short(&mut line);
        line.add("\0").check()?;
        words.notes(|word, mut text, range| {
            text.add("\0").check()?;
            notes.try_push(Note { word, text, range })
        })?;
        let [start, end] = report.token.range.map(|offset| offset as usize);
        let snippet = source.map(|(text, lines)| Snippet::new(text, lines, start..end));
        let own = |Snippet { bytes, layout }: Snippet<&[u8]>| {
            collected(bytes.iter().copied()).map(|bytes| Snippet { bytes, layout })
        };
        Ok(Message { line, headline, notes, snippet: snippet.map(own).transpose()? })
    }

    /// For instance, `unexpected ')', expected NAME or '('`.
    pub(crate) fn headline(&self) -> &str {
        &self.line()[..self.headline]
    }

    /// The same with the edits after it, as in `...; delete ')'`.
    pub(crate) fn line(&self) -> &str {
        without_nul(&self.line)
    }

    pub(crate) fn c_line(&self) -> &[u8] {
        self.line.bytes()
    }

    pub(crate) fn place(&self) -> Option<(usize, usize)> {
        self.snippet.as_ref().map(|snippet| snippet.layout.place)
    }

    /// All of it, for the file with this name.
    pub(crate) fn render<'a>(&'a self, name: &'a [u8]) -> impl Display + 'a {
        let snippet = self.snippet.as_ref().map(|own| Snippet { bytes: &own.bytes[..], layout: own.layout.clone() });
        let footers = self.notes.iter().map(|note| (note.word, note.as_str()));
        Rendered { name, level: ERROR, message: self.headline(), snippet, footers }
    }
}

struct Words<'a> {
    report: &'a Report,
    grammar: &'a Grammar,
    source: Option<(&'a [u8], &'a Lines)>,
}

impl Words<'_> {
    fn headline(&self, out: &mut Text) {
        let Report { token, meant, fault, .. } = *self.report;
        let cause = match (token.flaw, token.gap) {
            (Flaw::None, _) => return self.expected(self.token(out.add("unexpected "), &token)),
            (Flaw::Misspelt, _) => {
                let keyword = self.grammar.keyword_like(meant, self.text(token.range)).unwrap_or_default();
                self.token(out.add("unexpected "), &token).add(": did you mean `").add(&Plain(keyword));
                "`?"
            }
            (Flaw::Malformed, _) => {
                let rest = self.text([fault, u32::MAX]);
                let characters = if rest.starts_with(b"\\") { 2 } else { 1 };
                let end =
                    (1..rest.len()).filter(|&at| rest[at] & 0xc0 != 0x80).nth(characters - 1).unwrap_or(rest.len());
                out.add("malformed string: the trouble begins with `").add(&Plain(&rest[..end])).add("`");
                return self.at(out, fault);
            }
            (Flaw::Quote, _) => "unclosed string: its closing quote is missing",
            (Flaw::Unclosed, _) => "unclosed: the text ends before what this opens does",
            (Flaw::Indentation, _) => "this indentation matches no open block",
            (Flaw::Tabs, _) => "this indentation mixes tabs and spaces, so its order among the lines before is unclear",
            (Flaw::Gap, Gap::Line) => "this must be on the same line as the token before it",
            (Flaw::Gap, _) => "this must follow the token before it with nothing in between",
        };
        out.add(cause);
    }

    /// The edits that the headline does not imply.
    fn edits(&self) -> &[Edit] {
        match (self.report.token.flaw, &self.report.edits[..]) {
            (Flaw::Unclosed | Flaw::Indentation | Flaw::Tabs | Flaw::Gap, _) => &[],
            (_, [_, replaced, rest @ ..])
                if replaced.token.flaw != Flaw::None && replaced.token.range == self.report.token.range =>
            {
                rest
            }
            (_, all) => all,
        }
    }

    /// A closer that is missing reads best first, and so does what was inserted if the list is long. The end of input
    /// reads best last.
    fn expected(&self, out: &mut Text) {
        let Report { wanted, pairs, edits, .. } = self.report;
        let inserted =
            edits.first().filter(|edit| edit.inserted && wanted.len() > SHORT_LIST).map(|edit| edit.token.terminal);
        let first = pairs.first().map(|pair| pair.closer).or(inserted).map(Symbol::from);
        let rank =
            |symbol: Symbol| if Some(symbol) == first { 0 } else { 1 + usize::from(symbol == Terminal::END.into()) };
        let ordered = (0..3).flat_map(|turn| wanted.iter().filter(move |&&symbol| rank(symbol) == turn));
        out.add(if wanted.is_empty() { "" } else { ", expected " });
        list(out, ordered, wanted.len(), " or ", |out, &symbol| match symbol.terminal() {
            Some(terminal) => _ = self.terminal(out, terminal),
            None => _ = out.add(&Plain(self.grammar.name(symbol))),
        });
    }

    fn edits_in_short(&self, out: &mut Text) {
        let edits = self.edits();
        for (at, edit) in edits.iter().take(MOST_EDITS).enumerate() {
            out.add(if at == 0 { "; " } else { ", " }).add(if edit.inserted { "insert " } else { "delete " });
            self.terminal(out, edit.token.terminal);
        }
        if edits.len() > MOST_EDITS {
            out.add(" and ").add(&(edits.len() - MOST_EDITS)).add(" more");
        }
    }

    /// Calls `add` with the word, the text and the place of each note.
    fn notes(
        &self,
        mut add: impl FnMut(&'static str, Text, Option<Bytes>) -> Result<(), NoMemory>,
    ) -> Result<(), NoMemory> {
        let (report @ Report { token, .. }, edits) = (self.report, self.edits());
        for pair in report.pairs.iter().filter(|_| token.flaw == Flaw::None || !edits.is_empty()) {
            let mut note = Text::default();
            self.terminal(&mut note, pair.closer).add(" would close the ");
            self.token(&mut note, &Token { range: pair.range, ..Token::new(pair.opener, 0) });
            self.at(&mut note, pair.range[0]);
            add("note", note, Some(pair.range))?;
        }
        if let Some(first) = edits.first() {
            let mut note = text![if report.is_repair { "repair: " } else { "skip: " }];
            list(&mut note, edits.iter(), edits.len(), " and ", |out, edit| {
                self.token(out.add(if edit.inserted { "inserted " } else { "deleted " }), &edit.token);
                if edit.token.range[0] < token.previous_end {
                    self.at(out, edit.token.range[0]);
                }
            });
            add("note", note, report.range(&first.token))?;
        }
        match self.text(token.range).trim_ascii() {
            _ if token.terminal != self.grammar.unknown() || token.flaw != Flaw::None => Ok(()),
            [] => add("help", text![r"to ignore white space, add `%skip /\s+/ ;` to the grammar"], None),
            _ => add("note", text!["no pattern of the grammar matches this text"], None),
        }
    }

    fn text(&self, [start, end]: Bytes) -> &[u8] {
        let rest = self.source.and_then(|(text, _)| text.get(start as usize..)).unwrap_or_default();
        &rest[..rest.len().min(LONGEST_EXCERPT).min((end - start) as usize)]
    }

    fn at(&self, out: &mut Text, offset: u32) {
        if let Some((line, column)) = self.source.map(|(text, lines)| lines.place(text, offset as usize)) {
            out.add(" at ").add(&line).add(":").add(&column);
        }
    }

    /// In a text, a literal goes by its spelling, even if it has a name.
    fn terminal<'t>(&self, out: &'t mut Text, terminal: Terminal) -> &'t mut Text {
        let name = self.grammar.shown(terminal);
        match self.grammar.literal(terminal).filter(|_| self.source.is_some() && !is_quoted(name)) {
            Some(literal) => excerpt(out, literal),
            None if terminal == self.grammar.unknown() => out.add("text"),
            None => out.add(&Plain(name)),
        }
    }

    /// A token's terminal, and its text if it has any that the terminal does not give.
    fn token<'t>(&self, out: &'t mut Text, &Token { terminal, range, .. }: &Token) -> &'t mut Text {
        let is_spelt = is_quoted(self.grammar.name(terminal)) || self.grammar.literal(terminal).is_some();
        match self.text(range) {
            text @ [_, ..] if !is_spelt => excerpt(self.terminal(out, terminal).add(" "), text),
            _ => self.terminal(out, terminal),
        }
    }
}

fn is_quoted(name: &[u8]) -> bool {
    matches!(name, [b'\'' | b'"', ..])
}

fn excerpt<'t>(out: &'t mut Text, text: &[u8]) -> &'t mut Text {
    match text.utf8_chunks().next().map(|chunk| (chunk.valid(), chunk.invalid())) {
        Some(("", stray)) => out.add("\"").add(&Plain(stray)).add("\""),
        chunk => out.add(&format_args!("{}", Excerpt(chunk.unwrap_or_default().0))),
    }
}

/// Writes `a, b or c`, with a count for the rest of a long list.
fn list<T>(out: &mut Text, items: impl Iterator<Item = T>, count: usize, last: &str, write: impl Fn(&mut Text, T)) {
    let named = if count > MOST_NAMED + 1 { MOST_NAMED } else { count };
    for (at, item) in items.take(named).enumerate() {
        out.add(match at {
            0 => "",
            _ if at + 1 == count => last,
            _ => ", ",
        });
        write(out, item);
    }
    if named < count {
        out.add(last).add(&(count - named)).add(" more");
    }
}
