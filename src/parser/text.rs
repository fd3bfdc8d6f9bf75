//! A text as a source of tokens, in either edition.

use super::host::Env;
use super::input::{Guess, Source, Token, Window};
use crate::error::Fault;
use crate::grammar::{Gap, Terminal};
use crate::lexer::{Cursor, Fit, Lexeme, Match, Mode, Reader, Skipped, Subject};
use crate::support::lines::after_mark;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;

/// The environment's text, with what cuts it.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    env: &'a Env<'a>,
    /// It has the text after its byte-order mark, which patterns must not see. The lexer's offsets count from there.
    pub(super) subject: Subject<'a>,
    pub(super) mark: u32,
}

impl<'a> Text<'a> {
    pub(super) fn new(env: &'a Env<'a>) -> Result<Self, Fault> {
        let (lexer, mark) = (env.tables.lexer()?, after_mark(env.text));
        u32::try_from(env.text.len()).map_err(|_| Fault::TextTooLong)?;
        let subject = Subject { grammar: &env.tables.grammar, lexer, text: &env.text[mark..] };
        Ok(Text { env, subject, mark: mark as u32 })
    }

    /// The token with these bytes, after one that ends at `previous_end`.
    #[inline(always)]
    pub(super) fn token(&self, terminal: Terminal, range: [u32; 2], previous_end: u32) -> Token {
        let attr = self.subject.text.as_ptr().expose_provenance() + range[0] as usize;
        let (range, previous_end) = (range.map(|offset| self.mark + offset), self.mark + previous_end);
        Token { range, previous_end, ..Token::new(terminal, attr) }
    }

    /// The token for what has been read.
    #[inline(always)]
    pub(super) fn token_of(&self, lexeme: &Lexeme, previous_end: u32) -> Token {
        let Lexeme { terminal, range, gap, flaw } = *lexeme;
        self.env.ranked(Token {
            gap: self.subject.grammar.gaps.as_seen(gap),
            flaw,
            ..self.token(terminal, range, previous_end)
        })
    }

    /// The token to ask the parser about, for a terminal with these bytes after this gap.
    pub(super) fn question(&self, terminal: Terminal, range: [usize; 2], gap: Gap) -> Token {
        let lexeme = Lexeme { terminal, range: range.map(|offset| offset as u32), gap, flaw: Default::default() };
        self.token_of(&lexeme, 0)
    }

    /// What the states on top of the stacks say about the terminals that fit.
    #[inline(always)]
    pub(super) fn mode(&self, reader: &mut Reader, mut tops: impl Iterator<Item = State>) -> Result<Mode, NoMemory> {
        let Some(first) = tops.next() else { return reader.mode(self.subject.grammar, std::iter::empty(), false) };
        let mut mode = self.mode_of(reader, first)?;
        for state in tops {
            let other = self.mode_of(reader, state)?;
            mode = reader.join(mode, other)?;
        }
        Ok(mode)
    }

    #[inline(always)]
    fn mode_of(&self, reader: &mut Reader, state: State) -> Result<Mode, NoMemory> {
        match reader.state_modes.get(state.index()) {
            Some(&mode) if mode != Mode::NONE => Ok(mode),
            _ => learn_mode(self.env, reader, state),
        }
    }
}

#[cold]
fn learn_mode(&Env { tables, .. }: &Env, reader: &mut Reader, state: State) -> Result<Mode, NoMemory> {
    let last = tables.automaton.symbol(state).terminal();
    let is_after_verbatim = last.is_some_and(|last| tables.grammar.roles(last).is_verbatim);
    let mode = reader.mode(&tables.grammar, tables.candidates(state), is_after_verbatim)?;
    reader.state_modes.try_resize(tables.automaton.len(), Mode::NONE)?;
    reader.state_modes[state.index()] = mode;
    Ok(mode)
}

/// Edition 1: each token is the longest match.
pub(super) struct Longest<'a>(pub(super) Text<'a>);

impl Longest<'_> {
    /// Takes the token at a cursor.
    #[inline(always)]
    pub(super) fn read(&self, reader: &mut Reader, cursor: &mut Cursor) -> Result<Token, NoMemory> {
        let Subject { grammar, lexer, text } = self.0.subject;
        let (mut end, previous_end) = (cursor.at as usize, cursor.end);
        while end < text.len() {
            let (start, scanner) = (end, reader.scanner());
            let set;
            (set, end) = scanner.next(lexer, text, start)?;
            let Match { terminal, rivals } =
                if set == 0 { Match { terminal: Some(grammar.unknown()), rivals: 0 } } else { scanner.meaning(set) };
            if let Some(terminal) = terminal {
                (cursor.at, cursor.end) = (end as u32, end as u32);
                let token = self.0.token(terminal, [start as u32, end as u32], previous_end);
                return Ok(self.0.env.ranked(Token { rivals, ..token }));
            }
        }
        cursor.at = end as u32;
        // The end of input stands right after the last token, which is where something would be missing.
        Ok(self.0.token(Terminal::END, [previous_end; 2], previous_end))
    }
}

impl Source for Longest<'_> {
    fn is_text(&self) -> bool {
        true
    }

    #[inline(always)]
    fn next(&mut self, window: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(Some(self.read(&mut window.reader, &mut window.cursor)?))
    }
}

/// Edition 2: each token is a *guess*, made from the states on top of the stacks alone. It is right if the parser can
/// shift it, as it nearly always can. Where a guess will not do, this pauses, and the engine reads the token exactly.
pub(super) struct Guessing<'a> {
    pub(super) text: Text<'a>,
    /// One that has been read exactly, and comes next.
    pub(super) exact: Option<Token>,
}

struct Unasked;

impl Fit for Unasked {
    const IS_EXACT: bool = false;
    type Error = NoMemory;

    fn fits(&mut self, _: Terminal, _: [usize; 2], _: Gap) -> Result<bool, NoMemory> {
        Ok(true)
    }
}

impl Source for Guessing<'_> {
    fn is_text(&self) -> bool {
        true
    }

    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(None)
    }

    #[inline(always)]
    fn next_after<I>(&mut self, window: &mut Window, tops: impl FnOnce() -> I) -> Result<Option<Token>, Fault>
    where
        I: Iterator<Item = State>,
    {
        let text = &self.text;
        if window.has_guessed_wrong || self.exact.is_some() {
            return Ok(self.exact.take());
        }
        let mode = text.mode(&mut window.reader, tops())?;
        let previous_end = window.cursor.end;
        match window.reader.guess(text.subject, &mut window.cursor, mode) {
            Ok(lexeme) => Ok(Some(Token { guess: Guess::Plain, ..text.token_of(&lexeme, previous_end) })),
            Err(skipped) => {
                let Some(lexeme) = guess_slowly(text, window, skipped, mode)? else { return Ok(None) };
                Ok(Some(Token { guess: Guess::Other, ..text.token_of(&lexeme, previous_end) }))
            }
        }
    }
}

#[inline(never)]
fn guess_slowly(text: &Text, window: &mut Window, skipped: Skipped, mode: Mode) -> Result<Option<Lexeme>, NoMemory> {
    let before = window.cursor;
    let lexeme = window.reader.read_on(text.subject, &mut window.cursor, skipped, mode, &mut Unasked)?;
    match &lexeme {
        Some(lexeme) => {
            window.cursor.taken(text.subject.grammar, lexeme);
            window.cursor_before = before;
        }
        None => window.cursor = before,
    }
    Ok(lexeme)
}

/// Takes the window's last token back if it is a guess, and returns whether it was.
pub(super) fn take_guess_back(env: &Env, window: &mut Window) -> bool {
    let Some(token) = window.pop_guess() else { return false };
    match token.guess {
        Guess::Plain => window.cursor.take_back(
            &env.tables.grammar,
            token.terminal,
            token.previous_end - after_mark(env.text) as u32,
        ),
        _ => window.cursor = window.cursor_before,
    }
    window.has_guessed_wrong = true;
    true
}
