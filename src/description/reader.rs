//! The syntax of a description, read with one word of lookahead and no recursion.

use super::scanner::{OPEN_COMMENT, Quoting, Scanner, Word};
use super::{Alternative, Declaration, Description, Mention, Ranking, line_of};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::grammar::Associativity;
use crate::support::Run;
use crate::support::memory::Grow;
use crate::support::text::{Plain, text};

pub(super) fn read(text: &[u8], quoting: Quoting, problems: &mut Problems) -> Result<Description, Refused> {
    let mut scanner = Scanner::new(text, quoting);
    let (word, span) = scanner.next();
    let mut reader =
        Reader { text, scanner, word, span, last_end: 0, levels: 0, problems, found: Description::default() };
    loop {
        reader.item()?;
        reader.take(Word::Mark(b';'));
        if reader.word == Word::End {
            return Ok(reader.found);
        }
    }
}

struct Reader<'a> {
    text: &'a [u8],
    scanner: Scanner<'a>,
    /// The next word, and its place.
    word: Word,
    span: Span,
    /// Where the word before it ended.
    last_end: usize,
    levels: u32,
    problems: &'a mut Problems,
    found: Description,
}

impl Reader<'_> {
    /// Moves past the next word, and returns its place.
    fn advance(&mut self) -> Span {
        let (word, span) = self.scanner.next();
        (self.word, self.last_end) = (word, self.span.end);
        std::mem::replace(&mut self.span, span)
    }

    fn take(&mut self, word: Word) -> Option<Span> {
        (self.word == word).then(|| self.advance())
    }

    fn unexpected(&mut self, expected: &str) -> Refused {
        // The classic line of a comment that never ends is the last.
        let at = if self.word == Word::Malformed(OPEN_COMMENT) { self.text.len() } else { self.span.start };
        let message = text!["description syntax error on ln ", line_of(self.text, at)];
        let found = &self.text[self.span.clone()];
        let detail = match self.word {
            Word::Malformed(fault) => text![fault],
            Word::End => text!["found the end of the text, expected ", expected],
            _ => text!["found `", Plain(found), "`, expected ", expected],
        };
        self.problems.fatal(ErrorKind::DescriptionSyntax, &self.span, message, detail)
    }

    fn number(&mut self) -> Result<i32, Refused> {
        let Word::Number(number) = self.word else { return Err(self.unexpected("a number")) };
        self.advance();
        Ok(number)
    }

    fn symbol(&mut self) -> Option<Mention> {
        let byte = match self.word {
            Word::Name => None,
            Word::Byte(byte) => Some(byte),
            _ => return None,
        };
        Some(Mention { span: self.advance(), byte })
    }

    fn item(&mut self) -> Result<(), Refused> {
        match self.word {
            Word::Term | Word::Anode => self.declarations(),
            Word::Rank(associativity) => self.rankings(associativity),
            Word::Head => self.rule(),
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

    fn declarations(&mut self) -> Result<(), Refused> {
        let terminals = self.word == Word::Term;
        self.advance();
        while let Some(span) = self.take(Word::Name) {
            let code = self.take(Word::Mark(b'=')).map(|_| self.number()).transpose()?;
            let list = if terminals { &mut self.found.terminals } else { &mut self.found.anodes };
            list.try_push(Declaration { name: Mention { span, byte: None }, code })?;
        }
        Ok(())
    }

    fn rankings(&mut self, associativity: Associativity) -> Result<(), Refused> {
        self.advance();
        self.levels += 1;
        while let Some(name) = self.symbol() {
            self.found.rankings.try_push(Ranking { name, level: self.levels, associativity })?;
        }
        Ok(())
    }

    fn rule(&mut self) -> Result<(), Refused> {
        let lhs = self.advance();
        let mut opener = Some(lhs.clone());
        while let Some(before) = opener {
            let (start, from) = (self.span.start, self.found.symbols.len());
            while let Some(symbol) = self.symbol() {
                if let Some(byte) = symbol.byte {
                    self.found.terminals.try_push(Declaration { name: symbol.clone(), code: Some(byte.into()) })?;
                }
                self.found.symbols.try_push(symbol)?;
            }
            let (rhs, from) = (Run::since(from, &self.found.symbols), self.found.picks.len());
            let anode = self.translation()?;
            let picks = Run::since(from, &self.found.picks);
            let guard = self.take(Word::Mark(b'?')).map(|_| self.number()).transpose()?;
            let span = if start < self.last_end { start..self.last_end } else { before };
            self.found.alternatives.try_push(Alternative { lhs: lhs.clone(), rhs, anode, picks, guard, span })?;
            opener = self.take(Word::Mark(b'|'));
        }
        Ok(())
    }

    /// Reads `#` and what follows it, if it is there. Returns the node's name.
    fn translation(&mut self) -> Result<Option<Span>, Refused> {
        if self.take(Word::Mark(b'#')).is_none() {
            return Ok(None);
        }
        let anode = self.take(Word::Name);
        if anode.is_none() {
            self.pick()?;
        } else if self.take(Word::Mark(b'(')).is_some() {
            while self.pick()? {}
            self.take(Word::Mark(b')')).ok_or_else(|| self.unexpected("the index of a symbol, `-` or `)`"))?;
        }
        Ok(anode)
    }

    fn pick(&mut self) -> Result<bool, Refused> {
        match self.word {
            Word::Number(index) => self.found.picks.try_push(Some(index as u32))?,
            Word::Mark(b'-') => self.found.picks.try_push(None)?,
            _ => return Ok(false),
        }
        self.advance();
        Ok(true)
    }
}
