//! Where tokens come from, and where they wait when the parser has read ahead.

use super::cell::Token;
use super::host::Env;
use super::operators::Operator;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::Tables;

/// What tier 1 does beyond the classic work. It is a constant for each source, so what is off costs nothing.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// Whether it counts its steps, keeps what it needs to undo a token, and looks out for inserted ones.
    pub(crate) careful: bool,
    /// Whether nodes get ranges.
    pub(crate) text: bool,
}

impl Style {
    /// That of tokens, from all but the classic reader.
    pub(super) const TOKENS: Style = Style { careful: true, text: false };
}

/// A supply of tokens. The engine is compiled once for each kind, so that reading is inlined into tier 1.
pub(crate) trait Source {
    #[inline(always)]
    fn style(&self) -> Style {
        Style::TOKENS
    }

    /// The next token, or `None` if the parse must pause. Never called after the end of input.
    fn next(&mut self, tables: &Tables, window: &mut Window) -> Result<Option<Token>, Fault>;

    /// For a text: adds to `starts` the offsets of its next tokens that begin before `end`, except the window's `blanks`.
    fn list_starts(&mut self, _end: u32, _starts: &mut Vec<u32>, _: &mut Window) -> Result<(), Fault> {
        Ok(())
    }
}

/// Tokens that were read and are not yet shifted, from index `next` on.
#[derive(Default)]
pub(crate) struct Window {
    pub(super) tokens: Vec<Token>,
    pub(super) next: usize,
    /// How many tokens have been read in all.
    pub(crate) read: usize,
    /// How many of them were of each terminal, if repairs will want to know.
    uses: Vec<u32>,
    /// In a text, where the last token that was read ends.
    pub(super) end: u32,
    /// Where the tokens begin that turned out to be text to skip, in order.
    pub(super) blanks: Vec<u32>,
    #[cfg(feature = "lexer")]
    pub(super) scanner: crate::lexer::Scanner,
    /// For [`Source::list_starts`], which goes over the text at its own pace.
    #[cfg(feature = "lexer")]
    pub(super) second_scanner: crate::lexer::Scanner,
}

impl Window {
    /// Makes the token that is read next. It is counted among the uses of its terminal if the source is `careful`.
    #[inline(always)]
    pub(crate) fn number(&mut self, terminal: Terminal, attr: usize, careful: bool) -> Token {
        if careful && let Some(uses) = self.uses.get_mut(terminal.index()) {
            *uses = uses.wrapping_add(1);
        }
        self.read += 1;
        Token { attr, start: (self.read - 1) as u32, terminal, marks: 0, before: 0 }
    }

    /// Makes the token that is read next from text.
    #[cfg(feature = "lexer")]
    #[inline(always)]
    pub(super) fn place(&mut self, terminal: Terminal, [start, end]: crate::tree::Bytes, rivals: u32) -> Token {
        let before = std::mem::replace(&mut self.end, end);
        Token { start, marks: rivals, before, ..self.number(terminal, end as usize, true) }
    }

    /// Puts another token in place of the next; or passes over that one, as if it had never been in the text.
    pub(super) fn replace_next(&mut self, other: Option<Token>) -> Result<(), NoMemory> {
        if let Some(other) = other {
            self.tokens[self.next] = other;
            return Ok(());
        }
        let Token { start, before, .. } = self.tokens[self.next];
        self.next += 1;
        *self.tokens.get_mut(self.next).map_or(&mut self.end, |token| &mut token.before) = before;
        self.blanks.try_push(start)
    }

    /// Starts counting the uses of this many terminals.
    pub(super) fn count_uses(&mut self, terminals: usize) -> Result<(), NoMemory> {
        self.uses.clear();
        self.uses.try_resize(terminals, 0)
    }

    pub(super) fn uses(&self, terminal: Terminal) -> u32 {
        self.uses[terminal.index()]
    }

    /// The index in the input of the token at `index` here.
    pub(super) fn position(&self, index: usize) -> usize {
        self.read + index - self.tokens.len()
    }

    pub(super) fn clear(&mut self) {
        self.tokens.clear();
        self.next = 0;
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.next == self.tokens.len()
    }

    /// Forgets shifted tokens, in amortized constant time. Indices change.
    pub(super) fn trim(&mut self) {
        if self.next * 2 >= self.tokens.len() {
            self.tokens.drain(..self.next);
            self.next = 0;
        }
    }

    /// Puts back the tokens that were read last.
    pub(super) fn unread(&mut self, tokens: impl ExactSizeIterator<Item = Token>) -> Result<(), NoMemory> {
        if self.is_empty() {
            self.clear();
            return self.tokens.try_extend(tokens);
        }
        self.next -= tokens.len();
        Ok(())
    }

    /// Reads up to the token at `index`, or to the end of input. Returns false if the source paused first.
    pub(super) fn reach(&mut self, index: usize, tables: &Tables, source: &mut dyn Source) -> Result<bool, Fault> {
        while self.tokens.len() <= index && self.tokens.last().is_none_or(|last| last.terminal != Terminal::END) {
            self.tokens.try_reserve(1).map_err(NoMemory::from)?;
            let Some(token) = source.next(tables, self)? else { return Ok(false) };
            self.tokens.push(token);
        }
        Ok(true)
    }

    /// The token at an index that was reached. Past the end of input, that is the end.
    pub(super) fn get(&self, index: usize) -> Token {
        self.tokens[index.min(self.tokens.len() - 1)]
    }
}

/// The tokens in the window, as a source for tier 1.
pub(super) struct Waiting<'a>(pub(super) &'a Env<'a>);

impl Source for Waiting<'_> {
    fn style(&self) -> Style {
        Style { careful: true, text: self.0.settings.text.is_some() }
    }

    #[inline(always)]
    fn next(&mut self, _: &Tables, window: &mut Window) -> Result<Option<Token>, Fault> {
        let token = window.tokens.get_mut(window.next).map(|token| {
            *token = self.0.ranked(*token);
            *token
        });
        window.next += usize::from(token.is_some());
        Ok(token)
    }
}

/// One token, and then a pause.
pub(super) struct Pushed(pub(super) Option<(Terminal, usize, Operator)>);

impl Source for Pushed {
    #[inline(always)]
    fn next(&mut self, _: &Tables, window: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(self.0.take().map(|(terminal, attr, operator)| window.number(terminal, attr, true).with_operator(operator)))
    }
}
