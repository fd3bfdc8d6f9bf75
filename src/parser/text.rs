//! A text as a source of tokens.

use super::host::Env;
use super::input::{Source, Token, Window};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::{Lexer, Match};
use crate::support::text::after_mark;

pub(crate) struct Lexing<'a> {
    env: &'a Env<'a>,
    lexer: &'a Lexer,
    /// The text after its byte-order mark, which patterns must not see, and the length of the mark.
    text: &'a [u8],
    mark: usize,
    /// How far the lexer has got in `text`.
    at: usize,
}

impl<'a> Lexing<'a> {
    pub(super) fn new(env: &'a Env<'a>, text: &'a [u8], window: &mut Window) -> Result<Self, Fault> {
        u32::try_from(text.len()).map_err(|_| Fault::TextTooLong)?;
        let mark = after_mark(text);
        window.scanner.reset();
        window.end = mark as u32;
        Ok(Lexing { env, lexer: env.tables.lexer()?, text: &text[mark..], mark, at: 0 })
    }

    /// The token from `start` to `end`, which count from after the mark.
    #[inline(always)]
    fn token(&self, terminal: Terminal, start: usize, end: usize, window: &mut Window) -> Token {
        let range = [start, end].map(|offset| (self.mark + offset) as u32);
        let previous_end = std::mem::replace(&mut window.end, range[1]);
        Token { range, previous_end, ..Token::new(terminal, self.text.as_ptr().expose_provenance() + start) }
    }
}

impl Source for Lexing<'_> {
    fn is_text(&self) -> bool {
        true
    }

    #[inline(always)]
    fn next(&mut self, window: &mut Window) -> Result<Option<Token>, Fault> {
        while self.at < self.text.len() {
            let start = self.at;
            let (Match { terminal, rivals }, end) = window.scanner.next(self.lexer, self.text, start)?;
            self.at = end;
            if let Some(terminal) = terminal {
                return Ok(Some(self.env.ranked(Token { rivals, ..self.token(terminal, start, end, window) })));
            }
        }
        // The end of input stands right after the last token, which is where something would be missing.
        let end = window.end as usize - self.mark;
        Ok(Some(self.token(Terminal::END, end, end, window)))
    }
}
