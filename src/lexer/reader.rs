//! Edition 2: the next token at a place in a text, past what is skipped, and with the tokens that layout makes.

use super::cursor::{Cursor, Flaw, Lexeme, Line, nesting};
use super::indentation::{Blocks, Width};
use super::modes::Mode;
use super::pick::{Fit, Picked, Picker, Subject};
use super::quotes::{Ending, Quotes};
use super::scan::Scanner;
use crate::grammar::{Gap, Grammar, Terminal};
use crate::support::memory::NoMemory;

/// `cursor_at` looks at no more indentation than this.
const WIDEST: usize = 256;

/// How far skipping has got from a cursor.
#[derive(Clone, Copy)]
pub(crate) struct Skipped {
    at: u32,
    gap: Gap,
}

enum Found {
    Lexeme(Lexeme),
    /// No pattern that fits matches at the cursor.
    Nothing,
    Undecided,
}

/// Answers for a mode that knows all.
struct Certain;

impl Fit for Certain {
    const IS_EXACT: bool = true;
    type Error = NoMemory;

    fn fits(&mut self, _: Terminal, _: [usize; 2], _: Gap) -> Result<bool, NoMemory> {
        Ok(false)
    }
}

/// The modes that do not come from the parser.
#[derive(Clone, Copy)]
enum Fixed {
    OnlySkipping,
    EndsStatement,
    All,
    AllWithoutSkipping,
}

/// All that one parser's lexer has learnt and keeps.
#[derive(Default)]
pub(crate) struct Reader {
    picker: Picker,
    blocks: Blocks,
    quotes: Quotes,
    fixed: [Option<Mode>; 4],
    /// The mode of each of the parser's states, once it is known.
    pub(crate) state_modes: Vec<Mode>,
}

impl Reader {
    /// Makes ready for another text.
    pub(crate) fn begin(&mut self, subject: Subject) -> Result<(), NoMemory> {
        if self.picker.scanner.dfa.has_many_sets() {
            *self = Reader::default();
        }
        self.blocks.reset();
        self.quotes = Quotes::default();
        self.picker.begin(subject)
    }

    pub(crate) fn scanner(&mut self) -> &mut Scanner {
        &mut self.picker.scanner
    }

    /// Keeps the modes within their budget. The caller must hold none.
    pub(crate) fn trim(&mut self) {
        if self.picker.modes.is_full() {
            (self.picker.modes, self.fixed, self.state_modes) = Default::default();
        }
    }

    /// The mode in which these terminals may fit. Each comes with whether it surely does.
    pub(crate) fn mode(
        &mut self,
        grammar: &Grammar,
        terminals: impl Iterator<Item = (Terminal, bool)>,
        is_after_verbatim: bool,
    ) -> Result<Mode, NoMemory> {
        self.picker.modes.make(grammar.terminals.len(), terminals, is_after_verbatim)
    }

    #[inline]
    pub(crate) fn join(&mut self, one: Mode, other: Mode) -> Result<Mode, NoMemory> {
        self.picker.modes.join(one, other)
    }

    /// The mode in which a terminal is as if it did not match.
    pub(crate) fn without(&mut self, mode: Mode, terminal: Terminal) -> Result<Mode, NoMemory> {
        self.picker.modes.learn(mode, terminal, false)
    }

    /// Guesses a token and moves the cursor past it, as `read` and `taken` would, if that is plain: it follows another
    /// token, and layout has no part in it. This is the inner loop. Otherwise it gives what it has skipped, for `read_on`.
    #[inline(always)]
    pub(crate) fn guess(&self, subject: Subject, cursor: &mut Cursor, mode: Mode) -> Result<Lexeme, Skipped> {
        let Subject { grammar, text, .. } = subject;
        let (mut at, mut gap) = (cursor.at as usize, cursor.gap);
        if cursor.line == Line::Begun && cursor.at == cursor.end && !cursor.is_terminated {
            let space = self.picker.lone_space(mode, text, at);
            (at, gap) = (at + space, if space == 0 { Gap::None } else { Gap::Space });
            loop {
                match self.picker.guess(subject, mode, at) {
                    Some(Picked::Token(terminal, end)) => {
                        let Some(pairs) = cursor.pairs.checked_add_signed(nesting(grammar, terminal)) else { break };
                        (cursor.at, cursor.end, cursor.pairs) = (end as u32, end as u32, pairs);
                        return Ok(Lexeme { terminal, range: [at as u32, end as u32], gap, flaw: Flaw::None });
                    }
                    Some(Picked::Skip(end)) if new_line(grammar, cursor, &text[at..end]).is_none() => {
                        (at, gap) = (end, widened(gap, grammar, &text[at..end]));
                    }
                    _ => break,
                }
            }
        }
        Err(Skipped { at: at as u32, gap })
    }

    /// Reads the next token, and moves the cursor to its end. `taken` or `dropped` must follow. If `fit` is not exact,
    /// the token is right only if the parser can shift it, and there is none where that is not enough to know.
    #[inline(always)]
    pub(crate) fn read<F: Fit>(
        &mut self,
        subject: Subject,
        cursor: &mut Cursor,
        mode: Mode,
        fit: &mut F,
    ) -> Result<Option<Lexeme>, F::Error> {
        self.read_on(subject, cursor, Skipped { at: cursor.at, gap: cursor.gap }, mode, fit)
    }

    /// The same, once something has been skipped.
    #[inline(always)]
    pub(crate) fn read_on<F: Fit>(
        &mut self,
        subject: Subject,
        cursor: &mut Cursor,
        Skipped { at, gap }: Skipped,
        mode: Mode,
        fit: &mut F,
    ) -> Result<Option<Lexeme>, F::Error> {
        let before = std::mem::replace(cursor, Cursor { at, gap, ..*cursor });
        let found = match self.find(subject, cursor, [mode; 2], usize::MAX, fit)? {
            Found::Lexeme(lexeme) => Some(lexeme),
            Found::Nothing => None,
            Found::Undecided => return Ok(None),
        };
        if let Some(lexeme) = found {
            let has_text = lexeme.range[0] < lexeme.range[1];
            if subject.grammar.layout.terminator.is_none()
                || has_text && (!F::IS_EXACT || !subject.grammar.gaps.exist() || lexeme.gap == Gap::None)
            {
                return Ok(found);
            }
        }
        self.read_slowly(subject, (before, cursor), mode, found, fit)
    }

    /// Supplies a terminator if `found` cannot be shifted; or, if nothing was found, reads the token to blame.
    #[inline(never)]
    fn read_slowly<F: Fit>(
        &mut self,
        subject: Subject,
        (before, cursor): (Cursor, &mut Cursor),
        mode: Mode,
        found: Option<Lexeme>,
        fit: &mut F,
    ) -> Result<Option<Lexeme>, F::Error> {
        if let Some(terminator) = subject.grammar.layout.terminator.filter(|_| !before.is_terminated)
            && !found.map_or(Ok(false), |found| self.may_go_on(subject, *cursor, mode, found, fit))?
        {
            let (start, gap) = match found {
                Some(Lexeme { range: [start, end], gap, .. }) if start < end => (start, gap),
                _ => (cursor.at, cursor.gap),
            };
            let supplied = marker(terminator, &before);
            if self.ends_statement(subject, start as usize, gap)?
                && self.may_go_on(subject, before, mode, supplied, fit)?
            {
                *cursor = Cursor { is_terminated: true, ..before };
                return Ok(Some(supplied));
            }
        }
        if found.is_some() || !F::IS_EXACT { Ok(found) } else { Ok(Some(self.blame(subject, cursor)?)) }
    }

    /// Whether the parser may be able to shift a token that ends at the cursor, or another reading of it if it is soft.
    fn may_go_on<F: Fit>(
        &mut self,
        subject: Subject,
        mut cursor: Cursor,
        mode: Mode,
        mut token: Lexeme,
        fit: &mut F,
    ) -> Result<bool, F::Error> {
        let (mut first, limit) = (mode, cursor.at);
        loop {
            let Lexeme { terminal, range, gap, .. } = token;
            if self.picker.modes.fits(mode, terminal) != Some(false)
                && (!F::IS_EXACT || fit.fits(terminal, range.map(|offset| offset as usize), gap)?)
            {
                return Ok(true);
            }
            if !subject.grammar.roles(terminal).is_soft || range[0] >= limit {
                return Ok(false);
            }
            (first, cursor) = (self.without(first, terminal)?, cursor.before(&token));
            let Some(other) = self.read_within(subject, &mut cursor, [first, mode], limit, fit)? else {
                return Ok(false);
            };
            token = other;
        }
    }

    /// Whether a terminator may be supplied in a gap that ends at `at`.
    fn ends_statement(&mut self, subject: Subject, at: usize, gap: Gap) -> Result<bool, NoMemory> {
        Ok(gap == Gap::Line
            || at == subject.text.len()
            || matches!(self.pick_in(subject, Fixed::EndsStatement, at)?, Picked::Token(..)))
    }

    /// Reads a token of a stretch that ends at `limit`, in the first mode at the cursor and in the other after that.
    pub(crate) fn read_within<F: Fit>(
        &mut self,
        subject: Subject,
        cursor: &mut Cursor,
        modes: [Mode; 2],
        limit: u32,
        fit: &mut F,
    ) -> Result<Option<Lexeme>, F::Error> {
        let Found::Lexeme(lexeme) = self.find(subject, cursor, modes, limit as usize, fit)? else { return Ok(None) };
        Ok(Some(lexeme).filter(|lexeme| lexeme.range[1] <= limit || lexeme.range[0] >= limit))
    }

    /// The next token that fits, or that layout makes. Nothing is skipped across `limit`.
    #[inline(always)]
    fn find<F: Fit>(
        &mut self,
        subject: Subject,
        cursor: &mut Cursor,
        [mut mode, later_mode]: [Mode; 2],
        limit: usize,
        fit: &mut F,
    ) -> Result<Found, F::Error> {
        let Subject { grammar, text, .. } = subject;
        let space = self.picker.lone_space(later_mode, text, cursor.at as usize);
        let mut at = cursor.at as usize + space;
        cursor.gap = cursor.gap.max([Gap::None, Gap::Space][space]);
        let picked = loop {
            if at == text.len() || cursor.dedents > 0 || cursor.indents {
                cursor.at = at as u32;
                return Ok(Found::Lexeme(self.due(subject, cursor)?));
            }
            let end = match self.picker.pick(subject, mode, at, fit)? {
                Picked::Skip(end) if at < limit && limit < end => break Picked::Nothing,
                Picked::Skip(end) => end,
                picked => break picked,
            };
            cursor.gap = widened(cursor.gap, grammar, &text[at..end]);
            if let Some((newline, length)) = new_line(grammar, cursor, &text[at..end]) {
                cursor.line_start = (at + length) as u32;
                if std::mem::take(&mut cursor.line) == Line::Begun {
                    cursor.at = end as u32;
                    return Ok(Found::Lexeme(marker(newline, cursor)));
                }
            }
            (at, mode) = (end, later_mode);
        };
        cursor.at = at as u32;
        if matches!(picked, Picked::Undecided) {
            return Ok(Found::Undecided);
        }
        if cursor.line == Line::New && grammar.layout.indent.is_some() {
            let (width, length) = Width::of(&text[cursor.line_start as usize..at]);
            cursor.line = Line::Measured;
            if !self.blocks.has_width(cursor.blocks, width) {
                // If the token does not fit after all, this line may be one to skip.
                if !F::IS_EXACT && !matches!(self.pick_in(subject, Fixed::OnlySkipping, at)?, Picked::Nothing) {
                    return Ok(Found::Undecided);
                }
                if let Some(lexeme) = self.indent(subject, cursor, width, length)? {
                    return Ok(Found::Lexeme(lexeme));
                }
            }
        }
        Ok(lexeme(subject, cursor, picked).map_or(Found::Nothing, Found::Lexeme))
    }

    /// The first token for a line that is indented otherwise than its block, by blanks of this length, if there is one.
    #[inline(never)]
    fn indent(
        &mut self,
        subject: Subject,
        cursor: &mut Cursor,
        width: Width,
        length: usize,
    ) -> Result<Option<Lexeme>, NoMemory> {
        let change = self.blocks.enter(cursor.blocks, width)?;
        (cursor.blocks, cursor.dedents, cursor.indents) = (change.stack, change.closes, change.opens);
        if change.is_unclear || change.matches_none {
            let flaw = if change.is_unclear { Flaw::Tabs } else { Flaw::Indentation };
            let range = [cursor.line_start, cursor.line_start + length as u32];
            return Ok(Some(Lexeme { range, flaw, ..marker(subject.grammar.unknown(), cursor) }));
        }
        (change.opens || change.closes > 0).then(|| self.due(subject, cursor)).transpose()
    }

    /// The `INDENT` or the next `DEDENT` that is due, or else the next token at the end of the text.
    #[inline(never)]
    fn due(&mut self, subject: Subject, cursor: &mut Cursor) -> Result<Lexeme, NoMemory> {
        let layout = subject.grammar.layout;
        if let Some(indent) = layout.indent.filter(|_| std::mem::take(&mut cursor.indents)) {
            return Ok(marker(indent, cursor));
        }
        if cursor.dedents == 0 && cursor.pairs == 0 {
            if let Some(newline) = layout.newline.filter(|_| cursor.line == Line::Begun) {
                cursor.line = Line::Measured;
                return Ok(marker(newline, cursor));
            }
            let change = self.blocks.enter(cursor.blocks, Width::default())?;
            (cursor.blocks, cursor.dedents) = (change.stack, change.closes);
        }
        if let Some(dedent) = layout.dedent.filter(|_| cursor.dedents > 0) {
            cursor.dedents -= 1;
            return Ok(marker(dedent, cursor));
        }
        cursor.line = Line::Past;
        Ok(Lexeme { gap: cursor.gap, ..marker(Terminal::END, cursor) })
    }

    /// The token that an error is about where nothing fits: the longest match of all, or the text up to the next.
    fn blame(&mut self, subject: Subject, cursor: &mut Cursor) -> Result<Lexeme, NoMemory> {
        let mut end = cursor.at as usize;
        let picked = self.pick_in(subject, Fixed::AllWithoutSkipping, end)?;
        if let Some(lexeme) = lexeme(subject, cursor, picked) {
            return Ok(lexeme);
        }
        end += 1;
        while end < subject.text.len() && matches!(self.pick_in(subject, Fixed::All, end)?, Picked::Nothing) {
            end += 1;
        }
        Ok(token(cursor, subject.grammar.unknown(), end))
    }

    fn pick_in(&mut self, subject: Subject, fixed: Fixed, at: usize) -> Result<Picked, NoMemory> {
        let grammar = subject.grammar;
        let fits = |&terminal: &Terminal| match fixed {
            Fixed::OnlySkipping => false,
            Fixed::EndsStatement => grammar.roles(terminal).ends_statement,
            Fixed::All | Fixed::AllWithoutSkipping => !grammar.roles(terminal).is_verbatim,
        };
        let terminals = grammar.all_terminals().filter(fits).map(|terminal| (terminal, true));
        let skips = matches!(fixed, Fixed::OnlySkipping | Fixed::All);
        let mode = self.fixed[fixed as usize].map_or_else(|| self.mode(grammar, terminals, !skips), Ok)?;
        self.fixed[fixed as usize] = Some(mode);
        self.picker.pick(subject, mode, at, &mut Certain)
    }

    /// Sets `found` to the places at which a string could end that begins at `start`.
    pub(crate) fn endings(&mut self, subject: Subject, start: u32, found: &mut Vec<Ending>) -> Result<(), NoMemory> {
        let Picker { scanner, modes, .. } = &mut self.picker;
        let result = self.quotes.endings(scanner, subject.lexer, subject.text, start as usize, found);
        scanner.drop_stale_states();
        modes.keep_to(scanner.dfa.generation);
        result
    }

    /// The cursor before the token at `at`, after one that ends at `end`. `open` has the terminals on the stack from the
    /// bottom up, each with the start of what follows it. This is right if the rules pair brackets and blocks as layout does.
    pub(crate) fn cursor_at(
        &mut self,
        Subject { grammar, text, .. }: Subject,
        [end, at]: [u32; 2],
        open: impl Iterator<Item = (Terminal, u32)>,
    ) -> Result<Cursor, NoMemory> {
        let (layout, skipped) = (grammar.layout, &text[end as usize..at as usize]);
        let gap = if skipped.is_empty() { Gap::None } else { widened(Gap::None, grammar, skipped) };
        let mut cursor = Cursor { at, end, gap, line: Line::Begun, ..Cursor::default() };
        for (terminal, next) in open {
            cursor.pairs = cursor.pairs.saturating_add_signed(nesting(grammar, terminal));
            if Some(terminal) == layout.indent {
                let line = &text[(next as usize).saturating_sub(WIDEST)..next as usize];
                let line = &line[memchr::memrchr(b'\n', line).map_or(0, |at| at + 1)..];
                cursor.blocks = self.blocks.enter(cursor.blocks, Width::of(line).0)?.stack;
            } else if Some(terminal) == layout.dedent {
                cursor.blocks = self.blocks.outer(cursor.blocks);
            }
        }
        if layout.newline.is_some() && cursor.pairs == 0 && skipped.contains(&b'\n') {
            cursor.line = Line::Measured;
        }
        Ok(cursor)
    }

    /// The cursor after a token that a repair has made up.
    pub(crate) fn inserted(
        &mut self,
        grammar: &Grammar,
        cursor: &mut Cursor,
        terminal: Terminal,
    ) -> Result<(), NoMemory> {
        let layout = grammar.layout;
        if Some(terminal) == layout.indent {
            (cursor.blocks, cursor.line) = (self.blocks.opened(cursor.blocks)?, Line::Measured);
        } else if Some(terminal) == layout.dedent && cursor.dedents > 0 {
            cursor.dedents -= 1;
        } else if Some(terminal) == layout.dedent {
            cursor.blocks = self.blocks.closed(cursor.blocks)?;
        } else if Some(terminal) == layout.newline {
            cursor.line = Line::New;
        } else if Some(terminal) == layout.terminator {
            cursor.is_terminated = true;
        } else {
            cursor.begin_line(grammar, terminal);
        }
        Ok(())
    }

    /// The cursor after a token that was read, and that recovery has dropped.
    pub(crate) fn dropped(
        &mut self,
        grammar: &Grammar,
        cursor: &mut Cursor,
        terminal: Terminal,
    ) -> Result<(), NoMemory> {
        if Some(terminal) == grammar.layout.indent {
            cursor.blocks = self.blocks.closed(cursor.blocks)?;
        }
        Ok(())
    }
}

/// A token without text.
fn marker(terminal: Terminal, cursor: &Cursor) -> Lexeme {
    Lexeme { terminal, range: [cursor.end; 2], gap: Gap::None, flaw: Flaw::None }
}

/// The token that was picked at the cursor, if it is one. The cursor moves past it.
#[inline(always)]
fn lexeme(subject: Subject, cursor: &mut Cursor, picked: Picked) -> Option<Lexeme> {
    match picked {
        Picked::Token(terminal, end) => Some(token(cursor, terminal, end)),
        Picked::Unclosed(end) => {
            let opener = token(cursor, subject.grammar.unknown(), end);
            cursor.at = subject.text.len() as u32;
            Some(Lexeme { flaw: Flaw::Unclosed, ..opener })
        }
        Picked::Skip(_) | Picked::Nothing | Picked::Undecided => None,
    }
}

#[inline(always)]
fn token(cursor: &mut Cursor, terminal: Terminal, end: usize) -> Lexeme {
    let lexeme = Lexeme { terminal, range: [cursor.at, end as u32], gap: cursor.gap, flaw: Flaw::None };
    (cursor.at, cursor.gap) = (end as u32, Gap::None);
    lexeme
}

/// A gap once some more has been skipped. Its line ends are only looked for if they can matter. Unicode's separators of
/// lines and paragraphs count here, as they do in JavaScript.
#[inline(always)]
fn widened(gap: Gap, grammar: &Grammar, skipped: &[u8]) -> Gap {
    let ends_line = |at: usize| matches!(skipped[at..], [b'\n', ..] | [0xe2, 0x80, 0xa8 | 0xa9, ..]);
    let matters = grammar.layout.terminator.is_some() || grammar.gaps.exist();
    let has_line_end = || skipped[0] == b'\n' || memchr::memchr2_iter(b'\n', 0xe2, skipped).any(ends_line);
    if gap == Gap::Line || matters && has_line_end() { Gap::Line } else { Gap::Space }
}

/// If a skipped match begins a logical line: the terminal for that, and the match's length up to the start of the line.
#[inline(always)]
fn new_line(grammar: &Grammar, cursor: &Cursor, skipped: &[u8]) -> Option<(Terminal, usize)> {
    let newline = grammar.layout.newline.filter(|_| cursor.pairs == 0 && !skipped[0].is_ascii_graphic())?;
    let last = skipped.iter().rposition(|&byte| byte == b'\n')?;
    let is_blank = skipped.iter().all(|byte| matches!(byte, b' ' | b'\t'..=b'\r'))
        || str::from_utf8(skipped).is_ok_and(|text| text.trim().is_empty());
    is_blank.then_some((newline, last + 1))
}
