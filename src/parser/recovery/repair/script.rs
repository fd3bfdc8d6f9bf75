//! A repair as a list of steps, and how the one that was chosen is parsed for real. Only here can a guard refuse it.

use super::completion::Completer;
use super::past::Rewind;
use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::lexer::Flaw;
use crate::parser::context::Manner;
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::recovery::ahead::Place;
use crate::parser::report::{Edit, Pair};
use crate::parser::site::Site;
use crate::support::memory::Grow;

/// A report names the openers of so many closers that were inserted.
const MOST_PAIRS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    Insert(Terminal),
    Delete,
    Shift,
    /// These take the text from the next token up to an offset for a keyword, and for a string.
    Respell(Terminal, u32),
    Close(Terminal, u32),
}

#[derive(Default)]
pub(super) struct Script {
    /// Where it begins, and on which stacks, if that is before the error. The parse then goes on from its end, and so
    /// comes to the place of the error again.
    pub(super) start: Option<(Rewind, Vec<Stack>)>,
    pub(super) ops: Vec<Op>,
}

/// The token that a repair has replaced, which is then the one to report.
#[derive(Clone, Copy)]
struct Culprit {
    token: Token,
    position: usize,
    meant: Terminal,
}

#[derive(Default)]
pub(super) struct Performer {
    running: Vec<Stack>,
    /// How many tokens were text to skip.
    blanks: usize,
    pairs: Vec<Pair>,
    /// With the stacks that stood before it.
    culprit: Option<Culprit>,
    before_culprit: Vec<Stack>,
}

impl Performer {
    /// Parses the script, and then the next token, which for the end of input may need a completion. Returns false, with
    /// the stacks and the window as they were, if that cannot be done.
    pub(super) fn carry_out(
        &mut self,
        site: &mut Site,
        script: &Script,
        completer: &mut Completer,
        words: Option<&Vocabulary>,
    ) -> Result<bool, Fault> {
        let (mut next, stacks) = match &script.start {
            Some((start, tops)) => (site.place(start.number, start.cursor)?, tops),
            None => (site.here_to_repair()?, &site.forks.stacks),
        };
        self.running.clear();
        self.running.try_extend(stacks.iter().copied())?;
        let blanks = |(start, _): &(Rewind, _)| (start.number as u32).wrapping_sub(start.position.0) as usize;
        (self.blanks, self.culprit) = (script.start.as_ref().map_or(site.window.blanks, blanks), None);
        site.report.edits.clear();
        self.pairs.clear();
        if script.ops.is_empty() && site.report.token.flaw == Flaw::Gap {
            next = site.without_gap(&self.running, next)?;
        }
        for &op in &script.ops {
            next = site.keep_only(next)?;
            if !self.perform(site, op, &mut next, words)? {
                return Ok(false);
            }
        }
        site.report.stop = site.peek(&self.running, next)?.0;
        if site.report.stop.terminal == Terminal::END && !self.complete(site, &mut next, completer, words)? {
            return Ok(false);
        }
        if !self.perform(site, Op::Shift, &mut next, words)? {
            return Ok(false);
        }
        std::mem::swap(&mut site.forks.stacks, &mut self.running);
        std::mem::swap(&mut site.report.pairs, &mut self.pairs);
        site.resume_at(next);
        site.window.blanks = self.blanks;
        Ok(true)
    }

    pub(super) fn blame(&mut self, site: &mut Site) -> Option<&[Stack]> {
        let Culprit { token, position, meant } = self.culprit.take()?;
        (site.report.token, site.report.position, site.report.meant) = (token, position, meant);
        Some(&self.before_culprit)
    }

    /// Closes all that is open, where the end of input comes next.
    fn complete(
        &mut self,
        site: &mut Site,
        next: &mut Place,
        completer: &mut Completer,
        words: Option<&Vocabulary>,
    ) -> Result<bool, Fault> {
        let end = site.report.stop;
        if site.prober().can_shift(&self.running, &end)? {
            return Ok(true);
        }
        completer.complete(site, &self.running, usize::MAX, usize::MAX)?;
        if completer.tokens.pop() != Some(Terminal::END) {
            return Ok(false);
        }
        for &wanted in &completer.tokens {
            // Layout makes its own tokens, once what was open has been closed.
            let is_there = site.peek(&self.running, *next)?.0.terminal == wanted;
            if !self.perform(site, if is_there { Op::Shift } else { Op::Insert(wanted) }, next, words)? {
                return Ok(false);
            }
        }
        // It may make some that the completion has no use for.
        while let (token, after) = site.peek(&self.running, *next)?
            && token.terminal != Terminal::END
        {
            *next = after;
        }
        Ok(true)
    }

    /// Returns whether any stack is left.
    fn perform(
        &mut self,
        site: &mut Site,
        op: Op,
        next: &mut Place,
        words: Option<&Vocabulary>,
    ) -> Result<bool, Fault> {
        if op == Op::Shift && site.env.lexes_by_context() {
            *next = site.advance_by_context(&mut self.running, *next, Manner::Building)?.unwrap_or(*next);
            return Ok(!self.running.is_empty());
        }
        let (found, after) = site.peek(&self.running, *next)?;
        let Token { position, previous_end, .. } = found;
        let made = |terminal, at| Token {
            position,
            previous_end,
            range: [at; 2],
            is_inserted: true,
            ..Token::new(terminal, 0)
        };
        let edit = |token: Token| Edit { inserted: token.is_inserted, token, position: after.number - 1 };
        let token = match op {
            Op::Delete => {
                *next = after;
                return Ok(site.report.edits.try_push(edit(found)).map(|()| true)?);
            }
            Op::Shift => {
                let Some(fitting) = site.interpret(&self.running, &found)? else {
                    self.blanks += 1;
                    *next = after;
                    return Ok(true);
                };
                *next = site.taken(after)?;
                fitting
            }
            // In a text, a new token stands at the end of the one before.
            Op::Insert(terminal) => {
                *next = site.inserted(*next, terminal)?;
                site.report.edits.try_push(edit(made(terminal, previous_end)))?;
                made(terminal, previous_end)
            }
            Op::Respell(meant, end) | Op::Close(meant, end) => {
                let token = match op {
                    Op::Respell(..) => Token { flaw: Flaw::Misspelt, ..found },
                    _ => site.as_string(Token { range: [found.range[0], end], ..found }),
                };
                self.culprit = Some(Culprit { token, position: next.number, meant });
                self.before_culprit.clear();
                self.before_culprit.try_extend(self.running.iter().copied())?;
                *next = site.replaced(&self.running, *next, meant, end)?;
                let made = Token { gap: found.gap, ..made(meant, found.range[0]) };
                site.report.edits.try_extend([edit(made), edit(token)])?;
                made
            }
        };
        site.forks.allow_forks(site.env);
        site.forks.attempt(site.env, site.single, &self.running, &token)?;
        std::mem::swap(&mut self.running, &mut site.forks.outcome.shifted);
        site.forks.merge(site.env, &mut self.running)?;
        if let Some(words) = words.filter(|_| matches!(op, Op::Insert(_)) && self.pairs.len() < MOST_PAIRS) {
            self.pairs.try_extend(site.pair(words, &self.running))?;
        }
        Ok(!self.running.is_empty())
    }
}
