//! Edition 2: reads a text exactly, asking a probe which terminals fit, and takes stacks over what it reads.
//!
//! Where a `%soft` token wins, the text has several readings as tokens: a keyword or a name, `>>` or `>` twice, a line end
//! taken or skipped. Each reading is a *branch*. The branch that is furthest behind moves next, and branches that come to
//! the same place go on together. So the stacks leave such a stretch in step, as if it had been one token.

use super::host::Env;
use super::input::{Token, Window};
use super::order::Halt;
use super::pass::Stack;
use super::probe::Prober;
use super::single::Single;
use super::site::Site;
use super::text::Text;
use crate::error::Fault;
use crate::grammar::{Gap, Terminal};
use crate::lexer::{Cursor, Fit, Lexeme};
use crate::support::memory::Grow;

/// Whether stacks move on states alone, or build their nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    Probing,
    Building,
}

/// A token that has been read.
#[derive(Clone, Copy)]
pub(super) struct Scanned {
    pub(super) token: Token,
    lexeme: Lexeme,
    /// At its end, before it has been taken or dropped.
    cursor: Cursor,
}

impl Scanned {
    pub(super) fn taken(mut self, site: &Site) -> Cursor {
        self.cursor.taken(&site.env.tables.grammar, &self.lexeme);
        self.cursor
    }

    /// The place after a token of `terminal` that a repair has made of the text from this one's start to `end`.
    pub(super) fn replaced(&self, site: &Site, terminal: Terminal, end: u32) -> Cursor {
        let lexeme = Lexeme { terminal, range: [self.lexeme.range[0], end], ..self.lexeme };
        let mut cursor = self.cursor;
        cursor.at = end;
        cursor.taken(&site.env.tables.grammar, &lexeme);
        cursor
    }

    /// The place just before it, past what was skipped.
    pub(super) fn start(&self) -> Cursor {
        self.cursor.before(&self.lexeme)
    }

    pub(super) fn dropped(mut self, site: &mut Site) -> Result<Cursor, Fault> {
        site.window.reader.dropped(&site.env.tables.grammar, &mut self.cursor, self.lexeme.terminal)?;
        Ok(self.cursor)
    }
}

struct Asker<'a> {
    prober: Prober<'a>,
    stacks: &'a [Stack],
    text: Text<'a>,
}

impl Fit for Asker<'_> {
    const IS_EXACT: bool = true;
    type Error = Fault;

    fn fits(&mut self, terminal: Terminal, range: [usize; 2], gap: Gap) -> Result<bool, Fault> {
        self.prober.can_shift(self.stacks, &self.text.question(terminal, range, gap))
    }
}

/// Asks tier 1, which is far quicker than a probe but may not know.
struct PlainAsker<'a> {
    env: &'a Env<'a>,
    single: &'a mut Single,
    text: &'a Text<'a>,
}

impl Fit for PlainAsker<'_> {
    const IS_EXACT: bool = true;
    type Error = Halt;

    fn fits(&mut self, terminal: Terminal, range: [usize; 2], gap: Gap) -> Result<bool, Halt> {
        self.single.can_shift(self.env, &self.text.question(terminal, range, gap))?.ok_or(Halt::NeedsNextTier)
    }
}

/// Reads the window's next token for the one stack in the array, unless that takes a probe or the token is soft.
pub(super) fn read_plainly(
    env: &Env,
    text: &Text,
    single: &mut Single,
    window: &mut Window,
) -> Result<Option<Token>, Fault> {
    let top = single.builder.array.last().map(|cell| cell.word().state());
    window.reader.trim();
    let (mode, mut cursor) = (text.mode(&mut window.reader, top.into_iter())?, window.cursor);
    let lexeme = match window.reader.read(text.subject, &mut cursor, mode, &mut PlainAsker { env, single, text }) {
        Ok(Some(lexeme)) if !env.tables.grammar.roles(lexeme.terminal).is_soft => lexeme,
        Err(Halt::Fault(fault)) => return Err(fault),
        _ => return Ok(None),
    };
    let token = text.token_of(&lexeme, cursor.end);
    cursor.taken(text.subject.grammar, &lexeme);
    window.move_to(cursor);
    Ok(Some(token))
}

/// These work on the stacks in `branches.stacks`.
impl Site<'_> {
    /// The token at a cursor. If none fits, it is the one to blame.
    pub(super) fn read(&mut self, cursor: Cursor) -> Result<Scanned, Fault> {
        self.read_but(cursor, &[], 0)?.ok_or(Fault::Overconstrained)
    }

    /// Before `limit`, only a token that fits, is none of `excluded`, and stays on one side of the limit.
    fn read_but(&mut self, from: Cursor, excluded: &[Terminal], limit: u32) -> Result<Option<Scanned>, Fault> {
        let Site { env, forks, single, window, probe, branches, .. } = self;
        let (text, reader, stacks, mut cursor) = (Text::new(env)?, &mut window.reader, &branches.stacks, from);
        reader.trim();
        let mode = text.mode(reader, stacks.iter().map(|stack| forks.links.state(stack.top)))?;
        let asker = &mut Asker {
            prober: Prober { env, links: &mut forks.links, table: &mut single.table, probe },
            stacks,
            text,
        };
        let lexeme = if cursor.at < limit {
            let first = excluded.iter().try_fold(mode, |mode, &terminal| reader.without(mode, terminal))?;
            reader.read_within(text.subject, &mut cursor, [first, mode], limit, asker)?
        } else {
            reader.read(text.subject, &mut cursor, mode, asker)?
        };
        probe.charge_for_reading(cursor.at.saturating_sub(from.at));
        let position = window.position(window.next);
        Ok(lexeme.map(|lexeme| Scanned {
            token: Token { position, ..text.token_of(&lexeme, cursor.end) },
            lexeme,
            cursor,
        }))
    }

    /// Whether what was read is soft, and the text has another reading there.
    pub(super) fn has_other_reading(&mut self, reading: &Scanned) -> Result<bool, Fault> {
        let Scanned { lexeme, cursor, .. } = reading;
        let is_soft = self.env.tables.grammar.roles(lexeme.terminal).is_soft;
        Ok(is_soft && self.read_but(cursor.before(lexeme), &[lexeme.terminal], cursor.at)?.is_some())
    }

    /// Takes the stacks over the token at a cursor, or over all the readings of a soft one. Returns where they have got
    /// to, unless they cannot move at all.
    pub(super) fn shift_text(&mut self, mut cursor: Cursor, manner: Manner) -> Result<Option<Cursor>, Fault> {
        self.branches.waiting.clear();
        let (mut limit, mut has_moved) = (0, false);
        loop {
            self.branch_out(cursor, limit, manner)?;
            let branches = &mut *self.branches;
            // If the last branch can go no further, it is where the error is.
            let Some(&(next, ..)) = branches.waiting.iter().min_by_key(|(cursor, ..)| cursor.progress()) else {
                return Ok(has_moved.then_some(cursor));
            };
            (cursor, limit, has_moved) = (next, 0, true);
            branches.stacks.clear();
            for (_, own_limit, stack) in
                branches.waiting.extract_if(.., |(other, ..)| other.progress() == next.progress())
            {
                branches.stacks.try_push(stack)?;
                limit = limit.max(own_limit);
            }
            if manner == Manner::Building {
                self.forks.merge(self.env, &mut branches.stacks)?;
            }
            if branches.waiting.is_empty() && cursor.at >= limit {
                return Ok(Some(cursor));
            }
        }
    }

    /// Adds the branches that the stacks lead to by each reading of one token, within a stretch that ends at `limit`.
    fn branch_out(&mut self, mut from: Cursor, mut limit: u32, manner: Manner) -> Result<(), Fault> {
        // Soft terminals that match the same text, or one another's beginnings, are few.
        let (mut excluded, mut count) = ([Terminal::END; 16], 0);
        while let Some(reading) = self.read_but(from, &excluded[..count], limit)? {
            let Scanned { token, lexeme, cursor } = reading;
            let taken = reading.taken(self);
            let Site { env, forks, single, probe, branches, .. } = self;
            let shifted = match manner {
                Manner::Probing => {
                    Prober { env, links: &mut forks.links, table: &mut single.table, probe }
                        .shift(&branches.stacks, &token)?;
                    probe.shifted()
                }
                Manner::Building => {
                    forks.allow_forks(env);
                    forks.attempt(env, single, &branches.stacks, &token)?;
                    &forks.outcome.shifted
                }
            };
            branches.waiting.try_extend(shifted.iter().map(|&stack| (taken, limit, stack)))?;
            count = if lexeme.range[0] == from.at { count } else { 0 };
            if !env.tables.grammar.roles(lexeme.terminal).is_soft || count == excluded.len() {
                break;
            }
            excluded[count] = lexeme.terminal;
            count += 1;
            (from, limit) = (cursor.before(&lexeme), limit.max(cursor.at));
        }
        Ok(())
    }
}
