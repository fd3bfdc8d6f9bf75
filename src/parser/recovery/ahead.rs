//! The input around an error, as recovery sees it.
//!
//! Tokens from a program wait in the window. But the tokens of a text in edition 2 depend on the stacks that take them,
//! and in either edition a repair can change how the text is cut. There each attempt has a cursor of its own, and reads
//! the text again.

use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::Cursor;
use crate::parser::context::Manner;
use crate::parser::input::{Source, Token};
use crate::parser::pass::Stack;
use crate::parser::site::Site;
use crate::parser::text::{Longest, Text};
use crate::support::memory::{Grow, NoMemory, empty};
use crate::support::stress::threshold;

const FEW_PLACES: usize = threshold(256, 0);

/// A place between two tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// How many tokens come before it.
    pub(super) number: usize,
    /// That of its cursor, unless its token is in the window.
    cursor: Option<u32>,
}

impl Place {
    /// The place after a token of the window.
    pub(super) fn next(self) -> Place {
        Place { number: self.number + 1, ..self }
    }

    /// Equal for places from which the same input follows. In a text, that can be after more or fewer tokens.
    pub(super) fn identity(self) -> usize {
        self.cursor.map_or(self.number, |cursor| cursor as usize)
    }
}

impl Site<'_> {
    /// Forgets the places of the last error.
    pub(super) fn forget_places(&mut self) {
        self.branches.cursors.clear();
        empty(&mut self.branches.numbers);
    }

    /// Lets go of all other places, so that a long way through a text takes little memory.
    pub(super) fn keep_only(&mut self, place: Place) -> Result<Place, NoMemory> {
        let Some(cursor) = self.cursor(place).filter(|_| self.branches.cursors.len() > FEW_PLACES) else {
            return Ok(place);
        };
        self.forget_places();
        self.place(place.number, cursor)
    }

    /// How many tokens come before the error.
    pub(super) fn error_number(&self) -> usize {
        self.window.number(self.window.next)
    }

    /// The place of the error, for skipping.
    pub(super) fn here(&mut self) -> Result<Place, NoMemory> {
        let number = self.error_number();
        if self.env.lexes_by_context() {
            self.place(number, self.window.cursor_before)
        } else {
            Ok(Place { number, cursor: None })
        }
    }

    /// The same for repairs, which read any text again.
    pub(super) fn here_to_repair(&mut self) -> Result<Place, Fault> {
        if !self.env.settings.is_text || self.env.lexes_by_context() {
            return Ok(self.here()?);
        }
        let (Token { previous_end, range, .. }, mark) = (self.window.get(self.window.next), Text::new(self.env)?.mark);
        Ok(self.place(self.error_number(), Cursor::plain([previous_end - mark, range[0] - mark], false))?)
    }

    pub(super) fn place(&mut self, number: usize, cursor: Cursor) -> Result<Place, NoMemory> {
        let branches = &mut *self.branches;
        branches.numbers.try_reserve(1)?;
        let index = *branches.numbers.entry(cursor).or_insert(branches.cursors.len() as u32);
        if index as usize == branches.cursors.len() {
            branches.cursors.try_push(cursor)?;
        }
        Ok(Place { number, cursor: Some(index) })
    }

    pub(super) fn cursor(&self, place: Place) -> Option<Cursor> {
        place.cursor.map(|index| self.branches.cursors[index as usize])
    }

    /// Reads so many tokens past the one at a place, if they are the window's. Returns false if the source paused first.
    pub(super) fn reach(&mut self, place: Place, more: usize, source: &mut dyn Source) -> Result<bool, Fault> {
        Ok(place.cursor.is_some() || self.window.reach(place.number - self.window.done + more, source)?)
    }

    /// Whether the end of input lies before a place.
    pub(super) fn is_past_end(&self, place: Place) -> bool {
        match self.cursor(place) {
            Some(cursor) => cursor.is_past_end(),
            None => (place.number - self.window.done)
                .checked_sub(1)
                .is_some_and(|before| self.window.get(before).terminal == Terminal::END),
        }
    }

    /// The token that `tops` find at a place, and the place after dropping it.
    #[inline]
    pub(super) fn peek(&mut self, tops: &[Stack], place: Place) -> Result<(Token, Place), Fault> {
        let Some(cursor) = self.cursor(place) else {
            return Ok((self.window.get(place.number - self.window.done), place.next()));
        };
        let (token, after) = if self.env.lexes_by_context() {
            self.branches.set_stacks(tops)?;
            let reading = self.read(cursor)?;
            (reading.token, reading.dropped(self)?)
        } else {
            self.read_longest(cursor)?
        };
        Ok((token, self.place(place.number + 1, after)?))
    }

    /// Edition 1: the token at a cursor, and the cursor after dropping it.
    fn read_longest(&mut self, cursor: Cursor) -> Result<(Token, Cursor), Fault> {
        let mut taken = cursor;
        let token = Longest(Text::new(self.env)?).read(&mut self.window.reader, &mut taken)?;
        self.probe.charge_for_reading(taken.at - cursor.at);
        let position = self.window.position(self.window.next);
        Ok((Token { position, ..token }, Cursor::plain([cursor.end, taken.at], token.terminal == Terminal::END)))
    }

    /// The place once the gap before the token that `tops` find there is overlooked.
    pub(super) fn without_gap(&mut self, tops: &[Stack], place: Place) -> Result<Place, Fault> {
        let Some(cursor) = self.cursor(place) else { return Ok(place) };
        self.branches.set_stacks(tops)?;
        let start = self.read(cursor)?.start();
        Ok(self.place(place.number, start.without_gap())?)
    }

    /// The place once a token has been made up there.
    pub(super) fn inserted(&mut self, place: Place, terminal: Terminal) -> Result<Place, NoMemory> {
        let Some(mut cursor) = self.cursor(place).filter(|_| self.env.lexes_by_context()) else { return Ok(place) };
        self.window.reader.inserted(&self.env.tables.grammar, &mut cursor, terminal)?;
        self.place(place.number, cursor)
    }

    /// The place once the text from the token that `tops` find there up to `end` has been taken for one of `terminal`.
    pub(super) fn replaced(
        &mut self,
        tops: &[Stack],
        place: Place,
        terminal: Terminal,
        end: u32,
    ) -> Result<Place, Fault> {
        let end = end - Text::new(self.env)?.mark;
        let cursor = match self.cursor(place).filter(|_| self.env.lexes_by_context()) {
            Some(cursor) => {
                self.branches.set_stacks(tops)?;
                self.read(cursor)?.replaced(self, terminal, end)
            }
            None => Cursor::plain([end; 2], false),
        };
        Ok(self.place(place.number + 1, cursor)?)
    }

    /// Edition 1: the place after dropping a token becomes that after taking it. The window's places are the same for both.
    pub(super) fn taken(&mut self, after: Place) -> Result<Place, NoMemory> {
        let Some(cursor) = self.cursor(after).filter(|cursor| !cursor.is_past_end()) else { return Ok(after) };
        self.place(after.number, Cursor::plain([cursor.at; 2], false))
    }

    /// Takes `tops` over the token at a place on states alone, and returns the place after it, if they can.
    pub(super) fn advance(&mut self, tops: &mut Vec<Stack>, place: Place) -> Result<Option<Place>, Fault> {
        if self.env.lexes_by_context() {
            return self.advance_by_context(tops, place, Manner::Probing);
        }
        let (token, after) = self.peek(tops, place)?;
        let is_blank =
            self.prober().shift(tops, &token)?.is_empty() && token.rivals != 0 && self.rival(tops, &token)?.is_none();
        self.probe.take_shifted(tops);
        Ok(if tops.is_empty() { None } else { Some(if is_blank { after } else { self.taken(after)? }) })
    }

    /// The same where lexing is by context, in either manner.
    pub(super) fn advance_by_context(
        &mut self,
        tops: &mut Vec<Stack>,
        place: Place,
        manner: Manner,
    ) -> Result<Option<Place>, Fault> {
        self.branches.set_stacks(tops)?;
        tops.clear();
        let Some(cursor) = self.shift_text(self.cursor(place).unwrap_or_default(), manner)? else { return Ok(None) };
        std::mem::swap(tops, &mut self.branches.stacks);
        Ok(Some(self.place(place.number + 1, cursor)?))
    }

    /// In a text, the end of the last token that was taken before a place.
    pub(super) fn end_before(&self, place: Place) -> Result<u32, Fault> {
        self.cursor(place).map_or(Ok(0), |cursor| Ok(Text::new(self.env)?.mark + cursor.end))
    }

    /// Has the parse go on from a place.
    pub(super) fn resume_at(&mut self, place: Place) {
        match self.cursor(place) {
            Some(cursor) => self.window.skip_to(place.number, cursor),
            None => self.window.next = place.number - self.window.done,
        }
    }

    /// What `tops` take a token for: itself if they can shift it or none of its rivals. `None` is text to skip.
    pub(super) fn interpret(&mut self, tops: &[Stack], token: &Token) -> Result<Option<Token>, Fault> {
        if token.rivals == 0 || self.prober().can_shift(tops, token)? {
            return Ok(Some(*token));
        }
        let end = self.forks.links.end();
        let rival = self.rival(tops, token)?;
        self.forks.links.truncate(end);
        Ok(rival)
    }

    /// Has the probe shift the first rival of `token` that it can, and returns that; or else returns the token.
    pub(super) fn rival(&mut self, tops: &[Stack], token: &Token) -> Result<Option<Token>, Fault> {
        let mut index = 0;
        while token.rivals != 0
            && let Some(rival) = self.window.reader.scanner().rival(self.env.tables.lexer()?, token.rivals, index)
        {
            let Some(rival) = rival.map(|terminal| token.as_a(terminal)) else {
                return Ok(self.probe.stay(tops).map(|()| None)?);
            };
            if !self.prober().shift(tops, &rival)?.is_empty() {
                return Ok(Some(rival));
            }
            index += 1;
        }
        Ok(Some(*token))
    }
}
