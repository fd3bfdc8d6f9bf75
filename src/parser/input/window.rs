//! Where tokens come from, and where they wait unless the recogniser takes them at once.

use std::collections::VecDeque;

use super::token::{Position, Token};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};

/// A supply of tokens. The engine's inner loop is compiled once for each kind, so that reading is inlined into it.
pub(crate) trait Source {
    /// Whether its tokens have ranges. If not, the inner loop does not copy them.
    #[inline(always)]
    fn is_text(&self) -> bool {
        false
    }

    /// The next token, or `None` if the parse must pause. Never called after the end of input.
    fn next(&mut self, window: &mut Window) -> Result<Option<Token>, Fault>;
}

/// One token, and then a pause.
impl Source for Option<Token> {
    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(self.take())
    }
}

/// The tokens from index `next` on are waiting, since recovery has read ahead or the recogniser has handed over. Those
/// before it are shifted, and are kept as long as the graph may start again from the first.
#[derive(Default)]
pub(crate) struct Window {
    tokens: VecDeque<Token>,
    pub(in crate::parser) next: usize,
    /// How many tokens are done with. While the recogniser has the stacks, those in its log come after these.
    pub(in crate::parser) done: usize,
    /// How many tokens turned out to be text to skip. They have no position.
    pub(in crate::parser) blanks: usize,
    /// For repairs, and otherwise empty: how many tokens were read of each terminal, but for those in the log.
    uses: Vec<u32>,
    /// In a text, where the last token that was read ends.
    pub(in crate::parser) end: u32,
    /// It is here, and not in the source, since a callback may leave by `longjmp` and the source is on the call stack.
    #[cfg(feature = "lexer")]
    pub(in crate::parser) scanner: crate::lexer::Scanner,
}

impl Window {
    /// Goes back to before the first token. Uses are counted for this many terminals.
    pub(in crate::parser) fn reset(&mut self, terminals: usize) -> Result<(), NoMemory> {
        self.tokens.clear();
        self.next = 0;
        self.done = 0;
        self.blanks = 0;
        self.uses.clear();
        self.uses.try_resize(terminals, 0)
    }

    /// How many tokens were read before the one at `index` here.
    pub(in crate::parser) fn number(&self, index: usize) -> usize {
        self.done + index
    }

    pub(in crate::parser) fn position(&self, index: usize) -> Position {
        Position((self.number(index) - self.blanks) as u32)
    }

    #[inline(always)]
    pub(in crate::parser) fn len(&self) -> usize {
        self.tokens.len()
    }

    /// Reads up to the token at `index`, or to the end of input. Returns false if the source paused first.
    pub(in crate::parser) fn reach(&mut self, index: usize, source: &mut dyn Source) -> Result<bool, Fault> {
        while self.tokens.len() <= index && self.tokens.back().is_none_or(|last| last.terminal != Terminal::END) {
            self.tokens.try_reserve(1).map_err(NoMemory::from)?;
            let Some(token) = source.next(self)? else { return Ok(false) };
            self.count([token.terminal], 1);
            self.tokens.push_back(token);
        }
        Ok(true)
    }

    /// The token at an index that was reached. Past the end of input, that is the end.
    pub(in crate::parser) fn get(&self, index: usize) -> Token {
        let index = index.min(self.tokens.len() - 1);
        Token { position: self.position(index), ..self.tokens[index] }
    }

    pub(in crate::parser) fn set_next(&mut self, token: Token) {
        self.tokens[self.next] = token;
    }

    /// Passes over the next token, as if it had never been in the text.
    pub(in crate::parser) fn skip_blank(&mut self) {
        let end = self.tokens[self.next].previous_end;
        self.next += 1;
        self.blanks += 1;
        *self.tokens.get_mut(self.next).map_or(&mut self.end, |token| &mut token.previous_end) = end;
    }

    /// Drops the tokens that are shifted. Indices change.
    pub(in crate::parser) fn release(&mut self) {
        while self.next > 0 {
            self.tokens.pop_front();
            self.next -= 1;
            self.done += 1;
        }
    }

    /// Takes out the first token, for the recogniser.
    pub(in crate::parser) fn take(&mut self) -> Option<Token> {
        debug_assert_eq!(self.next, 0);
        let token = self.tokens.pop_front()?;
        self.count([token.terminal], -1);
        Some(token)
    }

    /// The reverse of `take`, for any token in the recogniser's log.
    pub(in crate::parser) fn put_back(&mut self, token: Token) -> Result<(), NoMemory> {
        self.tokens.try_reserve(1)?;
        self.count([token.terminal], 1);
        self.tokens.push_front(token);
        Ok(())
    }

    /// Adds to the uses of each of these, if they are counted.
    #[inline(always)]
    pub(in crate::parser) fn count(&mut self, terminals: impl IntoIterator<Item = Terminal>, change: i32) {
        if !self.uses.is_empty() {
            let uses = &mut self.uses[..];
            for terminal in terminals {
                uses[terminal.index()] = uses[terminal.index()].wrapping_add_signed(change);
            }
        }
    }

    pub(in crate::parser) fn uses(&self, terminal: Terminal) -> u32 {
        self.uses[terminal.index()]
    }
}
