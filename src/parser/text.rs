//! A text as a source of tokens.

use super::cell::Token;
use super::host::Env;
use super::input::{Source, Style, Window};
use super::{Engine, Parsed};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::{Lexer, Match};
use crate::support::memory::Grow;
use crate::support::text::after_mark;
use crate::tables::Tables;

struct Lexing<'a> {
    env: &'a Env<'a>,
    lexer: &'a Lexer,
    /// The text after its byte-order mark, which patterns must not see, and the length of the mark.
    text: &'a [u8],
    mark: usize,
    /// How far `next` and `list_starts` have got in `text`.
    at: usize,
    listed: usize,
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
                let range = [start, end].map(|offset| (self.mark + offset) as u32);
                return Ok(Some(self.env.ranked(window.place(terminal, range, rivals))));
            }
        }
        // The end of input stands right after the last token, which is where something would be missing.
        Ok(Some(window.place(Terminal::END, [window.end; 2], 0)))
    }

    fn list_starts(&mut self, end: u32, starts: &mut Vec<u32>, window: &mut Window) -> Result<(), Fault> {
        while self.mark + self.listed < end as usize {
            let start = (self.mark + self.listed) as u32;
            let (found, next) = window.second_scanner.next(self.lexer, self.text, self.listed)?;
            if found.terminal.is_some() && window.blanks.binary_search(&start).is_err() {
                starts.try_push(start)?;
            }
            self.listed = next;
        }
        Ok(())
    }
}

impl Engine {
    /// Parses a whole text. The parse must have begun with `text` in its settings.
    #[inline(never)]
    pub(crate) fn run_text(&mut self, env: &Env, text: &[u8]) -> Result<Parsed, Fault> {
        u32::try_from(text.len()).map_err(|_| Fault::TextTooLong)?;
        let mark = after_mark(text);
        self.window.scanner.reset();
        self.window.second_scanner.reset();
        self.window.blanks.clear();
        self.window.end = mark as u32;
        let source = &mut Lexing { env, lexer: env.tables.lexer()?, text: &text[mark..], mark, at: 0, listed: 0 };
        self.run(env, source)?.ok_or(Fault::Overconstrained)
    }
}
