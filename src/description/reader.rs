//! Takes the words of a description, with one of lookahead. `items` and `rules` have its syntax.

use bumpalo::Bump;

use super::scanner::{OPEN_COMMENT, Quoting, Scanner, Word};
use super::syntax::{Alternative, Description, Mention, Note, Part};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::support::escape::Plain;
use crate::support::text::{Text, text};

pub(super) struct Reader<'a, 'p> {
    pub(super) text: &'a [u8],
    pub(super) scanner: Scanner<'a>,
    /// The next word, and its place.
    pub(super) word: Word,
    pub(super) span: Span,
    /// Where the word before it ended.
    pub(super) last_end: usize,
    pub(super) levels: u32,
    /// How many constructs are open.
    pub(super) depth: usize,
    /// Whether the last refusal was for a syntax error, after which reading can go on.
    pub(super) is_lost: bool,
    pub(super) problems: &'p mut Problems,
    pub(super) arena: &'a Bump,
    /// The lists that are being read, those of the innermost group last. Each moves to the arena when it is whole.
    pub(super) parts: Vec<Part>,
    pub(super) notes: Vec<Note>,
    pub(super) picks: Vec<Option<u32>>,
    pub(super) alternatives: Vec<Alternative<'a>>,
    pub(super) found: Description<'a>,
}

impl<'a, 'p> Reader<'a, 'p> {
    pub(super) fn new(text: &'a [u8], quoting: Quoting, arena: &'a Bump, problems: &'p mut Problems) -> Self {
        let mut scanner = Scanner::new(text, quoting);
        let (word, span) = scanner.next();
        let (last_end, levels, depth, is_lost, parts, notes, picks, alternatives, found) = Default::default();
        Reader {
            text,
            scanner,
            word,
            span,
            last_end,
            levels,
            depth,
            is_lost,
            problems,
            arena,
            parts,
            notes,
            picks,
            alternatives,
            found,
        }
    }

    /// Moves past the next word, and returns it.
    pub(super) fn advance(&mut self) -> Mention {
        let (word, span) = self.scanner.next();
        self.last_end = self.span.end;
        self.found.is_extended |= matches!(self.word, Word::Directive | Word::Literal { .. } | Word::Regex(_));
        Mention { word: std::mem::replace(&mut self.word, word), span: std::mem::replace(&mut self.span, span) }
    }

    /// Inlined, the comparison with a constant word is one of a byte or two.
    #[inline(always)]
    pub(super) fn take(&mut self, word: Word) -> Option<Mention> {
        (self.word == word).then(|| self.advance())
    }

    /// The next word, if it is a directive, and otherwise nothing.
    pub(super) fn directive(&self) -> &'a [u8] {
        if self.word == Word::Directive { &self.text[self.span.clone()] } else { &[] }
    }

    pub(super) fn take_directive(&mut self, name: &str) -> bool {
        let is_next = self.directive() == name.as_bytes();
        if is_next {
            self.advance();
        }
        is_next
    }

    /// The word after the next.
    pub(super) fn peek(&self) -> Word {
        self.scanner.clone().next().0
    }

    /// Refuses the next word, which begins `what`, unless this is edition 2.
    pub(super) fn need_edition_2(&mut self, what: &[u8]) -> Result<(), Refused> {
        if self.found.is_edition_2 {
            return Ok(());
        }
        Err(self.refuse(text![what, " belongs to edition 2: begin the description with `%edition 2 ;`"]))
    }

    pub(super) fn unexpected(&mut self, expected: &str) -> Refused {
        self.refuse(match self.word {
            Word::Malformed(fault) => text![fault],
            Word::Template => text![r#"`\1` can only stand in a closer, as in `/<(\w+)>/ .. "</\1>"`"#],
            Word::End => text!["found the end of the text, expected ", expected],
            Word::Head => {
                text!["found the start of the rule `", self.text[self.span.clone()], "`, expected ", expected]
            }
            _ => text!["found `", Plain(&self.text[self.span.clone()]), "`, expected ", expected],
        })
    }

    /// Notes a syntax error at the next word.
    pub(super) fn refuse(&mut self, detail: Text) -> Refused {
        // The classic line of a comment that never ends is the last.
        let at = if self.word == Word::Malformed(OPEN_COMMENT) { self.text.len() } else { self.span.start };
        let message = text!["description syntax error on ln ", line_of(self.text, at)];
        self.is_lost = self.problems.add(ErrorKind::DescriptionSyntax, &self.span, message, detail).is_ok();
        Refused
    }

    pub(super) fn expect(&mut self, mark: u8, expected: &str) -> Result<(), Refused> {
        self.take(Word::Mark(mark)).map(drop).ok_or_else(|| self.unexpected(expected))
    }

    pub(super) fn number(&mut self, expected: &str) -> Result<i32, Refused> {
        let Word::Number(number) = self.word else { return Err(self.unexpected(expected)) };
        self.advance();
        Ok(number)
    }

    pub(super) fn symbol(&mut self) -> Option<Mention> {
        self.word.is_symbol().then(|| self.advance())
    }
}

/// The line of the byte at `offset`, from 1.
fn line_of(text: &[u8], offset: usize) -> usize {
    1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count()
}
