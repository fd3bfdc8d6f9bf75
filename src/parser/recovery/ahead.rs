//! The input after an error, as recovery sees it.
//!
//! Mostly that is the window. But the tokens of a text in edition 2 depend on the stacks that take them, and its layout
//! on the edits before, so there each attempt has a cursor of its own and reads the text again.

use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::Cursor;
use crate::parser::context::Manner;
use crate::parser::input::{Source, Token};
use crate::parser::pass::Stack;
use crate::parser::site::Site;
use crate::parser::text::Text;
use crate::support::memory::{Grow, NoMemory, empty, put};

/// A place between two tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// The index in the window that the next token has, or would have.
    pub(super) index: usize,
    /// Where lexing is by context, the number of the cursor.
    cursor: u32,
}

impl Site<'_> {
    /// Forgets the places of the last error.
    pub(super) fn forget_places(&mut self) {
        self.branches.cursors.clear();
        empty(&mut self.branches.numbers);
    }

    /// The place of the error.
    pub(super) fn here(&mut self) -> Result<Place, NoMemory> {
        let index = self.window.next;
        if self.env.lexes_by_context() {
            self.place(index, self.window.cursor_before)
        } else {
            Ok(Place { index, cursor: 0 })
        }
    }

    fn place(&mut self, index: usize, cursor: Cursor) -> Result<Place, NoMemory> {
        let number = self.branches.numbers.get(&cursor).copied().unwrap_or(self.branches.cursors.len() as u32);
        if number as usize == self.branches.cursors.len() {
            self.branches.cursors.try_push(cursor)?;
            put(&mut self.branches.numbers, cursor, number)?;
        }
        Ok(Place { index, cursor: number })
    }

    fn cursor(&self, place: Place) -> Option<Cursor> {
        self.env.lexes_by_context().then(|| self.branches.cursors[place.cursor as usize])
    }

    /// Reads up to the token at `index`, if tokens can be read ahead. Returns false if the source paused first.
    pub(super) fn reach(&mut self, index: usize, source: &mut dyn Source) -> Result<bool, Fault> {
        Ok(self.env.lexes_by_context() || self.window.reach(index, source)?)
    }

    /// Whether the end of input lies before a place.
    pub(super) fn is_past_end(&self, place: Place) -> bool {
        match self.cursor(place) {
            Some(cursor) => cursor.is_past_end(),
            None => place.index > 0 && self.window.get(place.index - 1).terminal == Terminal::END,
        }
    }

    /// The token that `tops` find at a place, and the place after dropping it.
    #[inline]
    pub(super) fn peek(&mut self, tops: &[Stack], place: Place) -> Result<(Token, Place), Fault> {
        let Some(cursor) = self.cursor(place) else { return Ok((self.window.get(place.index), place.next())) };
        self.branches.set_stacks(tops)?;
        let reading = self.read(cursor)?;
        let after = reading.dropped(self)?;
        Ok((reading.token, self.place(place.index + 1, after)?))
    }

    /// The place once the gap before the token that `tops` find there is overlooked.
    pub(super) fn without_gap(&mut self, tops: &[Stack], place: Place) -> Result<Place, Fault> {
        let Some(cursor) = self.cursor(place) else { return Ok(place) };
        self.branches.set_stacks(tops)?;
        let start = self.read(cursor)?.start();
        Ok(self.place(place.index, start.without_gap())?)
    }

    /// The place once a token has been made up there.
    pub(super) fn inserted(&mut self, place: Place, terminal: Terminal) -> Result<Place, NoMemory> {
        let Some(mut cursor) = self.cursor(place) else { return Ok(place) };
        self.window.reader.inserted(&self.env.tables.grammar, &mut cursor, terminal)?;
        self.place(place.index, cursor)
    }

    /// Takes `tops` over the token at a place on states alone, and returns the place after it, if they can.
    pub(super) fn advance(&mut self, tops: &mut Vec<Stack>, place: Place) -> Result<Option<Place>, Fault> {
        if self.env.lexes_by_context() {
            return self.advance_in_text(tops, place, Manner::Probing);
        }
        let token = self.window.get(place.index);
        if self.prober().shift(tops, &token)?.is_empty() && token.rivals != 0 {
            self.rival(tops, &token)?;
        }
        self.probe.take_shifted(tops);
        Ok((!tops.is_empty()).then_some(place.next()))
    }

    /// The same where lexing is by context, in either manner.
    pub(super) fn advance_in_text(
        &mut self,
        tops: &mut Vec<Stack>,
        place: Place,
        manner: Manner,
    ) -> Result<Option<Place>, Fault> {
        self.branches.set_stacks(tops)?;
        tops.clear();
        let Some(cursor) = self.shift_text(self.branches.cursors[place.cursor as usize], manner)? else {
            return Ok(None);
        };
        std::mem::swap(tops, &mut self.branches.stacks);
        Ok(Some(self.place(place.index + 1, cursor)?))
    }

    /// Where lexing is by context, the end of the last token that was taken before a place.
    pub(super) fn end_before(&self, place: Place) -> Result<u32, Fault> {
        Ok(Text::new(self.env)?.mark + self.branches.cursors[place.cursor as usize].end)
    }

    /// Has the parse go on from a place.
    pub(super) fn resume_at(&mut self, place: Place) {
        match self.cursor(place) {
            Some(cursor) => self.window.skip_to(place.index, cursor),
            None => self.window.next = place.index,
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

impl Place {
    /// The place after a token of the window.
    pub(super) fn next(self) -> Place {
        Place { index: self.index + 1, ..self }
    }
}
