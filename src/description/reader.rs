//! The syntax of a description, read with one word of lookahead. Only groups recurse, to a limited depth.
//!
//! After a syntax error it goes on from the next item, so that one run finds them all.

use bumpalo::Bump;

use super::scanner::{OPEN_COMMENT, Quoting, Scanner, Word};
use super::syntax::{Alternative, Construct, Declaration, Description, Mention, Part, Ranking};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::grammar::Associativity;
use crate::limits;
use crate::support::memory::{Grow, move_to_arena};
use crate::support::text::{Plain, text};

pub(super) fn read<'a>(
    text: &'a [u8],
    quoting: Quoting,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Result<Description<'a>, Refused> {
    let mut scanner = Scanner::new(text, quoting);
    let (word, span) = scanner.next();
    let mut reader = Reader {
        text,
        scanner,
        word,
        span,
        last_end: 0,
        levels: 0,
        depth: 0,
        is_lost: false,
        problems,
        arena,
        parts: Vec::new(),
        picks: Vec::new(),
        alternatives: Vec::new(),
        found: Description::default(),
    };
    loop {
        let start = reader.span.start;
        if reader.item().is_err() {
            std::mem::take(&mut reader.is_lost).then_some(()).ok_or(Refused)?;
            while reader.word != Word::End && (reader.span.start == start || !reader.word.parts_items()) {
                reader.advance();
            }
        }
        reader.take(Word::Mark(b';'));
        if reader.word == Word::End {
            return reader.problems.stop_at_first().map(|()| reader.found);
        }
    }
}

struct Reader<'a, 'p> {
    text: &'a [u8],
    scanner: Scanner<'a>,
    /// The next word, and its place.
    word: Word,
    span: Span,
    /// Where the word before it ended.
    last_end: usize,
    levels: u32,
    /// How many constructs are open.
    depth: usize,
    /// Whether the last refusal was for a syntax error, after which reading can go on.
    is_lost: bool,
    problems: &'p mut Problems,
    arena: &'a Bump,
    /// The lists that are being read, those of the innermost group last. Each moves to the arena when it is whole.
    parts: Vec<Part>,
    picks: Vec<Option<u32>>,
    alternatives: Vec<Alternative<'a>>,
    found: Description<'a>,
}

impl<'a> Reader<'a, '_> {
    /// Moves past the next word, and returns it.
    fn advance(&mut self) -> Mention {
        let (word, span) = self.scanner.next();
        self.last_end = self.span.end;
        self.found.is_extended |= matches!(self.word, Word::Directive | Word::Literal { .. } | Word::Regex { .. });
        Mention { word: std::mem::replace(&mut self.word, word), span: std::mem::replace(&mut self.span, span) }
    }

    /// Inlined, the comparison with a constant word is one of a byte or two.
    #[inline(always)]
    fn take(&mut self, word: Word) -> Option<Mention> {
        (self.word == word).then(|| self.advance())
    }

    fn take_directive(&mut self, name: &str) -> bool {
        let is_next = self.word == Word::Directive && &self.text[self.span.clone()] == name.as_bytes();
        if is_next {
            self.advance();
        }
        is_next
    }

    fn unexpected(&mut self, expected: &str) -> Refused {
        // The classic line of a comment that never ends is the last.
        let at = if self.word == Word::Malformed(OPEN_COMMENT) { self.text.len() } else { self.span.start };
        let message = text!["description syntax error on ln ", line_of(self.text, at)];
        let detail = match self.word {
            Word::Malformed(fault) => text![fault],
            Word::End => text!["found the end of the text, expected ", expected],
            Word::Head => {
                text!["found the start of the rule `", self.text[self.span.clone()], "`, expected ", expected]
            }
            _ => text!["found `", Plain(&self.text[self.span.clone()]), "`, expected ", expected],
        };
        self.is_lost = self.problems.add(ErrorKind::DescriptionSyntax, &self.span, message, detail).is_ok();
        Refused
    }

    fn expect(&mut self, mark: u8, expected: &str) -> Result<(), Refused> {
        self.take(Word::Mark(mark)).map(drop).ok_or_else(|| self.unexpected(expected))
    }

    fn number(&mut self) -> Result<i32, Refused> {
        let Word::Number(number) = self.word else { return Err(self.unexpected("a number")) };
        self.advance();
        Ok(number)
    }

    fn symbol(&mut self) -> Option<Mention> {
        matches!(self.word, Word::Name | Word::Byte(_) | Word::Literal { .. }).then(|| self.advance())
    }

    fn pattern(&mut self) -> Option<Mention> {
        matches!(self.word, Word::Regex { .. } | Word::Literal { .. }).then(|| self.advance())
    }

    fn item(&mut self) -> Result<(), Refused> {
        self.depth = 0;
        if self.take_directive("%skip") {
            return self.skips();
        }
        if self.take_directive("%tables") {
            return self.tables();
        }
        if self.take_directive("%dynamic") {
            return self.rankings(Associativity::Left, false, true);
        }
        let is_level = self.take_directive("%level");
        match self.word {
            Word::Rank(associativity) => {
                self.advance();
                self.rankings(associativity, is_level, false)
            }
            _ if is_level => Err(self.unexpected("`LEFT`, `RIGHT` or `NONASSOC`")),
            Word::Term | Word::Anode => self.declarations(),
            Word::Head => {
                let lhs = self.advance().span;
                let alternatives = self.alternatives(lhs.clone())?;
                Ok(self.found.rules.try_push((lhs, alternatives))?)
            }
            Word::Directive => Err(self.unexpected("`%skip`, `%level`, `%dynamic` or `%tables`")),
            Word::Regex { .. } => Err(self.unexpected("a name: a regular expression is declared as `TERM NAME /.../`")),
            _ => {
                // After a name, what is wrong is the word that stands where the colon should.
                let named = self.take(Word::Name).is_some();
                Err(self.unexpected(if named {
                    "`:` after the name of a rule"
                } else {
                    "a rule, a declaration or `;`"
                }))
            }
        }
    }

    fn tables(&mut self) -> Result<(), Refused> {
        let kind = [&b"slr"[..], b"lr1"]
            .iter()
            .position(|&name| self.word == Word::Name && name == &self.text[self.span.clone()]);
        self.found.is_lr1 = Some(kind.ok_or_else(|| self.unexpected("`slr` or `lr1`"))? == 1);
        self.advance();
        Ok(())
    }

    fn skips(&mut self) -> Result<(), Refused> {
        let before = self.found.skips.len();
        while let Some(pattern) = self.pattern().or_else(|| matches!(self.word, Word::Byte(_)).then(|| self.advance()))
        {
            self.found.skips.try_push(pattern)?;
        }
        if self.found.skips.len() > before {
            Ok(())
        } else {
            Err(self.unexpected("a /regular expression/ or a \"literal\""))
        }
    }

    fn declarations(&mut self) -> Result<(), Refused> {
        let terminals = self.advance().word == Word::Term;
        while let Some(name) = self.take(Word::Name) {
            let code = self.take(Word::Mark(b'=')).map(|_| self.number()).transpose()?;
            let pattern = if terminals { self.pattern() } else { None };
            let list = if terminals { &mut self.found.terminals } else { &mut self.found.anodes };
            list.try_push(Declaration { name, code, pattern })?;
        }
        Ok(())
    }

    fn rankings(&mut self, associativity: Associativity, is_level: bool, is_dynamic: bool) -> Result<(), Refused> {
        self.levels += 1;
        while let Some(name) = if is_level { self.take(Word::Name) } else { self.symbol() } {
            self.found.rankings.try_push(Ranking { name, level: self.levels, associativity, is_level, is_dynamic })?;
        }
        Ok(())
    }

    /// Reads alternatives. An empty one is placed at the word before it, which for the first is `opener`.
    fn alternatives(&mut self, opener: Span) -> Result<&'a [Alternative<'a>], Refused> {
        let first_alternative = self.alternatives.len();
        let mut opener = Some(opener);
        while let Some(before) = opener {
            let start = self.span.start;
            let first_part = self.parts.len();
            while let Some(part) = self.part()? {
                self.parts.try_push(part)?;
            }
            let rhs = move_to_arena(self.arena, &mut self.parts, first_part)?;
            let mut alternative = Alternative { rhs, ..Alternative::default() };
            alternative.level = self.level()?;
            if self.take(Word::Mark(b'#')).is_some() {
                self.translation(&mut alternative)?;
            } else if self.depth > 0 && alternative.rhs.len() == 1 {
                alternative.picks = &[Some(0)];
            }
            if alternative.level.is_none() {
                alternative.level = self.level()?;
            }
            alternative.guard = self.take(Word::Mark(b'?')).map(|_| self.number()).transpose()?;
            alternative.span = if start < self.last_end { start..self.last_end } else { before };
            self.alternatives.try_push(alternative)?;
            opener = self.take(Word::Mark(b'|')).map(|bar| bar.span);
        }
        Ok(move_to_arena(self.arena, &mut self.alternatives, first_alternative)?)
    }

    fn level(&mut self) -> Result<Option<Mention>, Refused> {
        if !self.take_directive("%prec") {
            return Ok(None);
        }
        self.symbol().map(Some).ok_or_else(|| self.unexpected("a terminal or the name of a level"))
    }

    /// Reads a symbol or a group, with the signs after it.
    fn part(&mut self) -> Result<Option<Part>, Refused> {
        let (start, depth) = (self.span.start, self.depth);
        let mut part = if let Some(name) = self.symbol() {
            if name.word != Word::Name {
                self.found.terminals.try_push(Declaration { name: name.clone(), code: None, pattern: None })?;
            }
            Part::Symbol(name)
        } else if self.word == Word::Mark(b'(') {
            let opener = self.open()?;
            let alternatives = self.alternatives(opener.span)?;
            self.expect(b')', "a symbol, `|` or `)`")?;
            self.construct(start, Construct::Group(alternatives))?
        } else {
            return Ok(None);
        };
        loop {
            let construct = match self.word {
                // Before a number, `?` begins a guard.
                Word::Mark(b'?') if !matches!(self.scanner.clone().next().0, Word::Number(_)) => {
                    self.open().map(|_| Construct::Option(part))?
                }
                Word::Mark(b'*' | b'+') => {
                    let may_be_empty = self.open()?.word == Word::Mark(b'*');
                    Construct::Repetition { item: part, separator: self.separator()?, may_be_empty }
                }
                _ => break,
            };
            part = self.construct(start, construct)?;
        }
        self.depth = depth;
        Ok(Some(part))
    }

    /// Moves past the word that opens a construct.
    fn open(&mut self) -> Result<Mention, Refused> {
        (self.depth, self.found.is_extended) = (self.depth + 1, true);
        self.problems.limit(self.depth, limits::NESTING, "groups and repetitions inside one another", &self.span)?;
        Ok(self.advance())
    }

    fn separator(&mut self) -> Result<Option<Part>, Refused> {
        if self.take(Word::Mark(b'[')).is_none() {
            return Ok(None);
        }
        let separator = self.part()?.ok_or_else(|| self.unexpected("a separator"))?;
        self.expect(b']', "`]` after the separator").map(|()| Some(separator))
    }

    fn construct(&mut self, start: usize, construct: Construct<'a>) -> Result<Part, Refused> {
        self.found.constructs.try_push((start..self.last_end, construct))?;
        Ok(Part::Construct(self.found.constructs.len() - 1))
    }

    /// Reads what follows `#`.
    fn translation(&mut self, alternative: &mut Alternative<'a>) -> Result<(), Refused> {
        let first_pick = self.picks.len();
        alternative.anode = self.take(Word::Name).map(|name| name.span);
        if alternative.anode.is_none() {
            self.pick()?;
        } else if self.take(Word::Mark(b'(')).is_some() {
            while self.pick()? {}
            self.expect(b')', "the index of a symbol, `-` or `)`")?;
        }
        alternative.picks = move_to_arena(self.arena, &mut self.picks, first_pick)?;
        Ok(())
    }

    fn pick(&mut self) -> Result<bool, Refused> {
        match self.word {
            // As in the original, this is `GP_NIL_TRANSLATION_NUMBER` in a description too.
            Word::Number(i32::MAX) => self.picks.try_push(None)?,
            Word::Number(index) => self.picks.try_push(Some(index as u32))?,
            Word::Mark(b'-') => self.picks.try_push(None)?,
            _ => return Ok(false),
        }
        self.advance();
        Ok(true)
    }
}

/// The line of the byte at `offset`, from 1.
fn line_of(text: &[u8], offset: usize) -> usize {
    1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count()
}
