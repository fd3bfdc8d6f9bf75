//! The tokens that the parser still needs.

use super::token::{Position, Token};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};

/// A supply of tokens. The engine's inner loop is compiled once for each kind, so that reading is inlined into it.
pub(crate) trait Source {
    /// The next token, or `None` if the parse must pause. Never called after the end of input.
    fn next(&mut self, window: &mut Window) -> Result<Option<Token>, Fault>;
}

/// One token, and then a pause.
impl Source for Option<Token> {
    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(self.take())
    }
}

/// Two indices divide the tokens, with `kept <= next <= len`.
///
/// | Tokens | Are |
/// |---|---|
/// | Before `kept` | Done with, and dropped when that is cheap |
/// | From `kept` to `next` | Shifted, but the builder has yet to see them, or another tier may start again from there |
/// | From `next` on | Waiting, since recovery has read ahead or the parser has gone back |
#[derive(Default)]
pub(crate) struct Window {
    tokens: Vec<Token>,
    kept: usize,
    pub(in crate::parser) next: usize,
    /// How many tokens have been dropped.
    dropped: usize,
    /// How many tokens turned out to be text to skip. They have no position.
    pub(in crate::parser) blanks: usize,
    /// For repairs: how many of the first `counted` tokens here, and of those dropped, were of each terminal.
    uses: Vec<u32>,
    counted: usize,
    /// In a text, where the last token that was read ends.
    pub(in crate::parser) end: u32,
    /// It is here, and not in the source, since a callback may leave by `longjmp` and the source is on the call stack.
    #[cfg(feature = "lexer")]
    pub(in crate::parser) scanner: crate::lexer::Scanner,
}

impl Window {
    /// Goes back to before the first token. Uses are counted for this many terminals, which may be none.
    pub(in crate::parser) fn reset(&mut self, terminals: usize) -> Result<(), NoMemory> {
        self.tokens.clear();
        self.kept = 0;
        self.next = 0;
        self.dropped = 0;
        self.blanks = 0;
        self.counted = 0;
        self.uses.clear();
        self.uses.try_resize(terminals, 0)
    }

    /// How many tokens have been read in all.
    #[inline(always)]
    pub(crate) fn read(&self) -> usize {
        self.dropped + self.tokens.len()
    }

    /// How many tokens were read before the one at `index` here.
    #[inline(always)]
    pub(in crate::parser) fn number(&self, index: usize) -> usize {
        self.dropped + index
    }

    #[inline(always)]
    fn position(&self, index: usize) -> Position {
        Position((self.number(index) - self.blanks) as u32)
    }

    #[inline(always)]
    pub(in crate::parser) fn len(&self) -> usize {
        self.tokens.len()
    }

    #[inline(always)]
    pub(in crate::parser) fn has_waiting(&self) -> bool {
        self.next < self.tokens.len()
    }

    #[inline(always)]
    pub(in crate::parser) fn push(&mut self, token: Token) -> Result<(), NoMemory> {
        self.tokens.try_push(Token { position: self.position(self.tokens.len()), ..token })
    }

    /// Reads up to the token at `index`, or to the end of input. Returns false if the source paused first.
    pub(in crate::parser) fn reach(&mut self, index: usize, source: &mut dyn Source) -> Result<bool, Fault> {
        while self.tokens.len() <= index && self.tokens.last().is_none_or(|last| last.terminal != Terminal::END) {
            let Some(token) = source.next(self)? else { return Ok(false) };
            self.push(token)?;
        }
        Ok(true)
    }

    /// The token at an index that was reached. Past the end of input, that is the end.
    pub(in crate::parser) fn get(&self, index: usize) -> Token {
        let index = index.min(self.tokens.len() - 1);
        Token { position: self.position(index), ..self.tokens[index] }
    }

    /// The token that was taken last.
    #[inline(always)]
    pub(in crate::parser) fn current(&self) -> &Token {
        &self.tokens[self.next - 1]
    }

    pub(in crate::parser) fn set_next(&mut self, token: Token) {
        // Uses are those of the terminals that were read, and not of their rivals.
        if token.terminal != self.tokens[self.next].terminal {
            self.count_uses();
        }
        self.tokens[self.next] = token;
    }

    /// Passes over the next token, as if it had never been in the text.
    pub(in crate::parser) fn skip_blank(&mut self) {
        let end = self.tokens[self.next].previous_end;
        self.next += 1;
        self.blanks += 1;
        *self.tokens.get_mut(self.next).map_or(&mut self.end, |token| &mut token.previous_end) = end;
    }

    /// The tokens that were shifted and are still kept.
    pub(in crate::parser) fn kept(&self) -> &[Token] {
        &self.tokens[self.kept..self.next]
    }

    /// Makes the kept tokens wait again.
    pub(in crate::parser) fn rewind(&mut self) {
        self.next = self.kept;
    }

    /// Stops keeping the first `count` kept tokens, in amortized constant time for each. Indices change.
    pub(in crate::parser) fn release(&mut self, count: usize) {
        self.kept += count;
        debug_assert!(self.kept <= self.next);
        if self.kept * 2 >= self.tokens.len() {
            self.count_uses();
            self.tokens.drain(..self.kept);
            self.dropped += self.kept;
            self.counted -= self.kept;
            self.next -= self.kept;
            self.kept = 0;
        }
    }

    /// Brings `uses` up to date. Counting in bulk keeps this work out of the inner loop.
    pub(in crate::parser) fn count_uses(&mut self) {
        if !self.uses.is_empty() {
            for token in &self.tokens[self.counted..] {
                let uses = &mut self.uses[token.terminal.index()];
                *uses = uses.wrapping_add(1);
            }
        }
        self.counted = self.tokens.len();
    }

    pub(in crate::parser) fn uses(&self, terminal: Terminal) -> u32 {
        debug_assert_eq!(self.counted, self.tokens.len());
        self.uses[terminal.index()]
    }
}
