//! The syntax of a rule. Only groups recurse, to a limited depth.

use super::reader::Reader;
use super::scanner::Word;
use super::syntax::{Alternative, Construct, Declaration, Mention, Note, Part};
use crate::error::{Refused, Span};
use crate::grammar::Gap;
use crate::limits;
use crate::support::memory::{Grow, move_to_arena};
use crate::support::text::text;

impl<'a> Reader<'a, '_> {
    /// Reads alternatives. An empty one is placed at the word before it, which for the first is `opener`.
    pub(super) fn alternatives(&mut self, opener: Span) -> Result<&'a [Alternative<'a>], Refused> {
        let first_alternative = self.alternatives.len();
        let mut opener = Some(opener);
        while let Some(before) = opener {
            let start = self.span.start;
            let mut alternative = self.symbols()?;
            self.rankings_of(&mut alternative)?;
            if self.found.is_edition_2 && (self.word.is_symbol() || self.word == Word::Mark(b'(')) {
                return Err(
                    self.refuse(text!["this must stand before `%prec` and `%prefer`, which follow all the symbols"])
                );
            }
            if self.take(Word::Mark(b'#')).is_some() {
                self.translation(&mut alternative)?;
                self.rankings_of(&mut alternative)?;
            } else if self.depth > 0 && alternative.rhs.len() == 1 && !self.found.is_edition_2 {
                alternative.picks = Some(&[Some(0)]);
            }
            alternative.guard = self.take(Word::Mark(b'?')).map(|_| self.number("a number")).transpose()?;
            alternative.span = if start < self.last_end { start..self.last_end } else { before };
            alternative.number = self.found.alternatives;
            self.found.alternatives += 1;
            self.alternatives.try_push(alternative)?;
            opener = self.take(Word::Mark(b'|')).map(|bar| bar.span);
        }
        Ok(move_to_arena(self.arena, &mut self.alternatives, first_alternative)?)
    }

    /// Reads the parts of an alternative, with their labels and the limits on the gaps between them.
    fn symbols(&mut self) -> Result<Alternative<'a>, Refused> {
        let (first_part, first_note) = (self.parts.len(), self.notes.len());
        loop {
            let index = self.parts.len() - first_part;
            if let directive @ (b"%sameline" | b"%adjacent") = self.directive() {
                self.need_edition_2(text!["`", directive, "`"].bytes())?;
                self.advance();
                self.notes
                    .try_push(Note::Gap(index, if directive == b"%adjacent" { Gap::None } else { Gap::Space }))?;
                continue;
            }
            // A label is rare, so look at the text before asking the scanner.
            let next = || self.text[self.span.end..].iter().find(|byte| !byte.is_ascii_whitespace());
            let is_label = self.word == Word::Name && next() == Some(&b'=');
            if is_label {
                self.need_edition_2(b"a label")?;
                let label = self.advance().span;
                self.notes.try_push(Note::Label(index, label))?;
                self.advance();
            }
            match self.part()? {
                Some(part) => self.parts.try_push(part)?,
                None if is_label => {
                    return Err(self.unexpected("a symbol or a group after the label, as in `name=NAME`"));
                }
                None if self.word == Word::Mark(b'=') && self.found.is_edition_2 => {
                    return Err(self.refuse(text!["a label is one name with `=` right after it, as in `items=item*`"]));
                }
                None => break,
            }
        }
        let rhs = move_to_arena(self.arena, &mut self.parts, first_part)?;
        let notes = move_to_arena(self.arena, &mut self.notes, first_note)?;
        Ok(Alternative { rhs, notes, ..Alternative::default() })
    }

    /// Reads `%prec` and `%prefer`, each unless the alternative has had it.
    fn rankings_of(&mut self, alternative: &mut Alternative) -> Result<(), Refused> {
        loop {
            if alternative.level.is_none() && self.take_directive("%prec") {
                let level = self.symbol().ok_or_else(|| self.unexpected("a terminal or the name of a level"))?;
                alternative.level = Some(level);
            } else if alternative.preference == 0 && self.directive() == b"%prefer" {
                self.need_edition_2(b"`%prefer`")?;
                self.advance();
                let sign = if self.take(Word::Mark(b'-')).is_some() { -1 } else { 1 };
                alternative.preference = sign * self.number("a whole number, as in `%prefer 1` or `%prefer -1`")?;
            } else {
                return Ok(());
            }
        }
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
                Word::Mark(b'?') if !matches!(self.peek(), Word::Number(_)) => {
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
        } else {
            return Ok(());
        }
        alternative.picks = Some(move_to_arena(self.arena, &mut self.picks, first_pick)?);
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
