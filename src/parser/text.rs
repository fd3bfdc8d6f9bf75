//! A text as a source of tokens.

use super::cell::Token;
use super::host::Env;
use super::input::{Source, Style, Window};
use super::{Engine, Parsed};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::{Lexer, Match};
use crate::support::text::after_mark;
use crate::tables::Tables;

struct Lexing<'a> {
    env: &'a Env<'a>,
    lexer: &'a Lexer,
    text: &'a [u8],
    at: usize,
}

impl Source for Lexing<'_> {
    #[inline(always)]
    fn style(&self) -> Style {
        Style { careful: true, text: true }
    }

    #[inline(always)]
    fn next(&mut self, _: &Tables, window: &mut Window) -> Result<Option<Token>, Fault> {
        while self.at < self.text.len() {
            let start = self.at;
            let (Match { terminal, rivals }, end) = window.scanner.next(self.lexer, self.text, start)?;
            self.at = end;
            if let Some(terminal) = terminal {
                return Ok(Some(self.env.ranked(window.place(terminal, [start as u32, end as u32], rivals))));
            }
        }
        // The end of input stands right after the last token, which is where something would be missing.
        Ok(Some(window.place(Terminal::END, [window.end; 2], 0)))
    }
}

impl Engine {
    /// Parses a whole text. The parse must have begun with `text` in its settings.
    #[inline(never)]
    pub(crate) fn run_text(&mut self, env: &Env, text: &[u8]) -> Result<Parsed, Fault> {
        u32::try_from(text.len()).map_err(|_| Fault::TextTooLong)?;
        let at = after_mark(text);
        self.window.scanner.reset();
        self.window.end = at as u32;
        self.run(env, &mut Lexing { env, lexer: env.tables.lexer()?, text, at })?.ok_or(Fault::Overconstrained)
    }
}
