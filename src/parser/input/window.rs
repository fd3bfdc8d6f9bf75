//! Where tokens come from, and where they wait unless tier 1 shifts them at once.

use super::token::{Guess, Position, Token};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::{Cursor, Reader, Subject};
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;
use crate::tree::Bytes;

/// How many tokens of a text are remembered.
const RECENT: usize = 256;

/// A supply of tokens. The engine's inner loop is compiled once for each kind, so that reading is inlined into it.
pub(crate) trait Source {
    /// Whether its tokens have ranges. If not, the inner loop does not copy them.
    fn is_text(&self) -> bool {
        false
    }

    /// Whether this is the reader of `gp_parse`, with recovery by skipping. Such a parse has no budget, cannot be
    /// cancelled and makes no repairs, so the inner loop counts nothing.
    fn is_classic(&self) -> bool {
        false
    }

    /// Whether the parse has actions, and so makes no tree.
    fn has_actions(&self) -> bool {
        false
    }

    /// The next token, or `None` if the parse must pause. Never called after the end of input.
    fn next(&mut self, window: &mut Window) -> Result<Option<Token>, Fault>;

    /// The same, from a tier that can tell the states on top of its stacks.
    #[inline(always)]
    fn next_after<I>(&mut self, window: &mut Window, _tops: impl FnOnce() -> I) -> Result<Option<Token>, Fault>
    where
        I: Iterator<Item = State>,
        Self: Sized,
    {
        self.next(window)
    }
}

/// A source in a parse with actions, which so gets an inner loop of its own.
pub(crate) struct Acting<'a, S>(pub(crate) &'a mut S);

impl<S: Source> Source for Acting<'_, S> {
    #[inline(always)]
    fn is_text(&self) -> bool {
        self.0.is_text()
    }

    #[inline(always)]
    fn has_actions(&self) -> bool {
        true
    }

    #[inline(always)]
    fn next(&mut self, window: &mut Window) -> Result<Option<Token>, Fault> {
        self.0.next(window)
    }

    #[inline(always)]
    fn next_after<I>(&mut self, window: &mut Window, tops: impl FnOnce() -> I) -> Result<Option<Token>, Fault>
    where
        I: Iterator<Item = State>,
    {
        self.0.next_after(window, tops)
    }
}

/// One token, and then a pause.
impl Source for Option<Token> {
    #[inline(always)]
    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(self.take())
    }
}

/// The tokens from index `next` on are waiting, since recovery has read ahead or a tier has gone back. Those before it
/// are shifted, and are kept as long as a tier may go back to the fork.
#[derive(Default)]
pub(crate) struct Window {
    /// Those before `first` are done with, and are dropped when that is cheap. Indices count from `first`.
    tokens: Vec<Token>,
    first: usize,
    pub(crate) next: usize,
    /// How many tokens are done with.
    pub(crate) done: usize,
    /// How many tokens turned out to be text to skip. They have no position.
    pub(crate) blanks: usize,
    /// For repairs, and otherwise empty: how many tokens were read of each terminal.
    uses: Vec<u32>,
    /// For repairs in a text, and otherwise empty: for the last tokens, by their positions, where the one before ends and
    /// where they begin. A stack tells only the second.
    recent: Vec<Bytes>,
    /// It is here, and not in the source, since a callback may leave by `longjmp` and the source is on the call stack.
    pub(crate) reader: Reader,
    /// The place after the last token that was read; and, where lexing is by context, that before it, unless it is a
    /// plain guess.
    pub(crate) cursor: Cursor,
    pub(crate) cursor_before: Cursor,
    /// Whether the token at the cursor has been guessed, and taken back.
    pub(crate) has_guessed_wrong: bool,
}

impl Window {
    /// Goes back to before the first token. Uses are counted for this many terminals.
    #[inline(always)]
    pub(crate) fn reset(&mut self, terminals: usize) -> Result<(), NoMemory> {
        self.tokens.clear();
        self.first = 0;
        self.next = 0;
        self.done = 0;
        self.blanks = 0;
        self.recent.clear();
        self.uses.clear();
        self.uses.try_resize(terminals, 0)
    }

    /// How many tokens were read before the one at `index` here.
    pub(crate) fn number(&self, index: usize) -> usize {
        self.done + index
    }

    #[inline(always)]
    pub(crate) fn position(&self, index: usize) -> Position {
        Position(self.number(index).wrapping_sub(self.blanks) as u32)
    }

    pub(crate) fn len(&self) -> usize {
        self.tokens.len() - self.first
    }

    /// Gives a token that has just been read the position after the window's last, and notes what repairs need of it.
    #[inline(always)]
    pub(crate) fn enter(&mut self, token: Token, index: usize, is_text: bool) -> Token {
        let token = Token { position: self.position(index), ..token };
        // A parse without repairs pays for this one test.
        if !self.uses.is_empty() {
            self.count(token.terminal);
            if is_text {
                self.remember(&token);
            }
        }
        token
    }

    /// Remembers the gap before a token of a text, which has its position.
    #[inline(always)]
    pub(crate) fn remember(&mut self, token: &Token) {
        if let Some(slot) = self.recent.get_mut(token.position.0 as usize % RECENT) {
            *slot = [token.previous_end, token.range[0]];
        }
    }

    /// Where the token before the one with this position and start ends, if that is remembered.
    pub(crate) fn end_before(&self, position: Position, start: u32) -> Option<u32> {
        self.recent.get(position.0 as usize % RECENT).filter(|gap| gap[1] == start).map(|gap| gap[0])
    }

    /// Counts a token that is not from text, and that has been shifted without coming here.
    #[inline(always)]
    pub(crate) fn pass(&mut self, terminal: Terminal) {
        self.count(terminal);
        self.done += 1;
    }

    #[inline(always)]
    fn count(&mut self, terminal: Terminal) {
        if let Some(uses) = self.uses.get_mut(terminal.index()) {
            *uses = uses.wrapping_add(1);
        }
    }

    /// Gives a token that is not from text its position, while the window is empty.
    pub(crate) fn place(&self, token: Token) -> Token {
        Token { position: Position(self.done as u32), ..token }
    }

    /// Adds a token that has been entered.
    #[inline(always)]
    pub(crate) fn push(&mut self, token: Token) -> Result<(), NoMemory> {
        self.tokens.try_push(token)
    }

    /// Reads up to the token at `index`, or to the end of input. Returns false if the source paused first.
    pub(crate) fn reach(&mut self, index: usize, source: &mut dyn Source) -> Result<bool, Fault> {
        while self.len() <= index && self.tokens.last().is_none_or(|last| last.terminal != Terminal::END) {
            let Some(token) = source.next(self)? else { return Ok(false) };
            let token = self.enter(token, self.len(), source.is_text());
            self.push(token)?;
        }
        Ok(true)
    }

    /// The token at an index that was reached. Past the end of input, that is the end.
    pub(crate) fn get(&self, index: usize) -> Token {
        let index = index.min(self.len() - 1);
        Token { position: self.position(index), ..self.tokens[self.first + index] }
    }

    pub(crate) fn shifted(&self) -> &[Token] {
        &self.tokens[self.first..][..self.next]
    }

    pub(crate) fn set_next(&mut self, token: Token) {
        self.tokens[self.first + self.next] = token;
    }

    /// Passes over the next token, as if it had never been in the text, whose byte-order mark has this length.
    pub(crate) fn skip_blank(&mut self, mark: u32) {
        let end = self.get(self.next).previous_end;
        self.next += 1;
        self.blanks += 1;
        match self.tokens.get_mut(self.first + self.next) {
            Some(token) => token.previous_end = end,
            None => self.cursor.end = end - mark,
        }
    }

    /// Makes ready for a text.
    pub(crate) fn begin_text(&mut self, subject: Subject) -> Result<(), NoMemory> {
        (self.cursor, self.has_guessed_wrong) = (Cursor::default(), false);
        self.recent.try_resize(if self.uses.is_empty() { 0 } else { RECENT }, [u32::MAX; 2])?;
        self.reader.begin(subject)
    }

    /// Notes that a token has been read, up to `cursor`.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, cursor: Cursor) {
        self.cursor_before = std::mem::replace(&mut self.cursor, cursor);
    }

    /// Removes the last token, if it is a guess.
    pub(crate) fn pop_guess(&mut self) -> Option<Token> {
        if self.len() > 0 { self.tokens.pop_if(|last| last.guess != Guess::No) } else { None }
    }

    /// Drops all the tokens, and goes on at a cursor as if its token had this number.
    pub(crate) fn skip_to(&mut self, number: usize, cursor: Cursor) {
        self.tokens.clear();
        (self.done, self.first, self.next, self.cursor) = (number, 0, 0, cursor);
    }

    /// Drops the tokens that are shifted. Indices change.
    #[inline(always)]
    pub(crate) fn release(&mut self) {
        self.done += self.next;
        self.first += std::mem::take(&mut self.next);
        if self.first == self.tokens.len() {
            self.tokens.clear();
            self.first = 0;
        } else if 2 * self.first > self.tokens.len() {
            self.tokens.drain(..std::mem::take(&mut self.first));
        }
    }

    pub(crate) fn uses(&self, terminal: Terminal) -> u32 {
        self.uses[terminal.index()]
    }
}
