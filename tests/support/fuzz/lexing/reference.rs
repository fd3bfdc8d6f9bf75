//! The manual's rules on which token wins and on layout, followed word for word, with no regard for speed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::model::{DEDENT, END, FIRST_CODE, INDENT, Layout, Model, NEWLINE, SKIPS, TERMINATOR, Twin, longest_match};

const MOST_ROWS: usize = 24;

/// A token's code, and the offsets of its start and end.
pub type Token = (i32, usize, usize);
/// The ways in which the text so far has been cut into tokens.
pub type Rows = BTreeSet<Vec<Token>>;

/// Why there is no sentence.
#[derive(Debug)]
pub enum Stop {
    /// A syntax error, with the offset of its token where the manual says what that is.
    Error(Option<usize>),
    /// The manual does not say what happens, or there are too many ways to go on.
    Unknown,
}

#[derive(Clone, Copy, PartialEq)]
struct Match {
    /// `None` for text to skip.
    code: Option<i32>,
    length: usize,
    is_literal: bool,
}

pub struct Reference<'a> {
    pub model: &'a Model,
    pub twin: &'a mut Twin,
    pub text: &'a str,
}

impl Reference<'_> {
    pub fn sentences(&mut self) -> Result<Rows, Stop> {
        let Reference { model, text, .. } = *self;
        let has_lines = matches!(model.layout, Layout::Lines | Layout::Indentation);
        let mut rows = Rows::from([Vec::new()]);
        let (mut at, mut last_end, mut open_pairs) = (0, 0, 0);
        let mut blocks = vec![0];
        // Whether the layout before the next token has been dealt with.
        let mut is_laid_out = false;
        while at < text.len() {
            // With layout, no terminal begins as text to skip does.
            let is_token = model.layout != Layout::None && !text[at..].starts_with([' ', '\n', '#']);
            let follows_line_end = text[last_end..at].contains('\n');
            if is_token && !is_laid_out {
                is_laid_out = true;
                if has_lines && open_pairs == 0 && (follows_line_end || last_end == 0) {
                    if last_end > 0 {
                        rows = self.supply(&rows, NEWLINE, last_end)?;
                    }
                    if model.layout == Layout::Indentation {
                        let line = text[..at].rsplit('\n').next().unwrap();
                        let column = line.len() - line.trim_start().len();
                        rows = self.indent(rows, &mut blocks, column, last_end)?;
                    }
                }
                let is_allowed = follows_line_end || (text[at..].starts_with(')') && model.code_of(")").is_some());
                if is_allowed && self.fitting(&rows).contains(&TERMINATOR) && self.winner(&rows, at, &[]).is_none() {
                    rows = self.supply(&rows, TERMINATOR, last_end)?;
                }
            }
            let is_plain = model.terminals.iter().all(|terminal| !terminal.is_soft);
            let winner = self.winner(&rows, at, &[]).ok_or(Stop::Error(is_plain.then_some(at)))?;
            // Where a soft token was skipped in some rows, the manual does not say that they must share the next.
            if rows.iter().any(|row| row.last().map(|token| token.2) != Some(last_end)) && rows.len() > 1 {
                for row in &rows {
                    if self.winner(&Rows::from([row.clone()]), at, &[]).is_some_and(|own| own != winner) {
                        return Err(Stop::Unknown);
                    }
                }
            }
            rows = self.take(&rows, at, winner, &[])?;
            at += winner.length;
            if winner.code.is_some() {
                last_end = at;
                is_laid_out = false;
            }
            if has_lines && model.has_pairs() {
                open_pairs +=
                    i32::from(winner.code == model.code_of("(")) - i32::from(winner.code == model.code_of(")"));
            }
            if open_pairs < 0 || (open_pairs > 0 && at == text.len()) {
                return Err(Stop::Unknown);
            }
        }
        if has_lines && last_end > 0 {
            rows = self.supply(&rows, NEWLINE, last_end)?;
            rows = self.indent(rows, &mut blocks, 0, last_end)?;
        }
        if model.layout == Layout::Terminator && !self.fitting(&rows).contains(&END) {
            rows = self.supply(&rows, TERMINATOR, last_end)?;
        }
        rows.retain(|row| self.fits(row, END));
        if rows.is_empty() { Err(Stop::Error(None)) } else { Ok(rows) }
    }

    fn indent(&mut self, mut rows: Rows, blocks: &mut Vec<usize>, column: usize, at: usize) -> Result<Rows, Stop> {
        if blocks.last() < Some(&column) {
            blocks.push(column);
            return self.supply(&rows, INDENT, at);
        }
        while blocks.pop_if(|block| *block > column).is_some() {
            rows = self.supply(&rows, DEDENT, at)?;
        }
        if blocks.last() == Some(&column) { Ok(rows) } else { Err(Stop::Error(None)) }
    }

    fn fits(&mut self, row: &[Token], code: i32) -> bool {
        self.twin.fitting(row.iter().map(|token| token.0)).contains(&code)
    }

    fn fitting(&mut self, rows: &Rows) -> BTreeSet<i32> {
        rows.iter().flat_map(|row| self.twin.fitting(row.iter().map(|token| token.0))).collect()
    }

    fn shift(&mut self, rows: &Rows, token: Token) -> Rows {
        rows.iter().filter(|row| self.fits(row, token.0)).map(|row| [&row[..], &[token]].concat()).collect()
    }

    fn supply(&mut self, rows: &Rows, code: i32, at: usize) -> Result<Rows, Stop> {
        Some(self.shift(rows, (code, at, at))).filter(|rows| !rows.is_empty()).ok_or(Stop::Error(None))
    }

    /// Goes past a winner. If that is soft, it also goes as far without it.
    fn take(&mut self, rows: &Rows, start: usize, winner: Match, left_out: &[i32]) -> Result<Rows, Stop> {
        let end = start + winner.length;
        let Some(code) = winner.code else { return Ok(rows.clone()) };
        let mut taken = self.shift(rows, (code, start, end));
        if self.model.terminals[(code - FIRST_CODE) as usize].is_soft {
            let (mut others, mut at) = (rows.clone(), start);
            let mut left_out = [left_out, &[code]].concat();
            while at < end {
                let Some(next) = self.winner(&others, at, &left_out) else {
                    if at == start && self.fitting(&others).contains(&TERMINATOR) {
                        return Err(Stop::Unknown);
                    }
                    break;
                };
                if at + next.length > end && next.code.is_some_and(|code| self.is_soft(code)) {
                    return Err(Stop::Unknown);
                }
                others = self.take(&others, at, next, &left_out)?;
                at += next.length;
                left_out.clear();
            }
            taken.extend(others.into_iter().filter(|_| at == end));
        }
        if taken.len() > MOST_ROWS { Err(Stop::Unknown) } else { Ok(taken) }
    }

    fn is_soft(&self, code: i32) -> bool {
        self.model.terminals[(code - FIRST_CODE) as usize].is_soft
    }

    fn winner(&mut self, rows: &Rows, at: usize, left_out: &[i32]) -> Option<Match> {
        let fitting = self.fitting(rows);
        let rest = &self.text[at..];
        let terminals = || self.model.terminals.iter().zip(FIRST_CODE..);
        let is_reserved = |word: &str| terminals().any(|(one, _)| one.is_literal && !one.is_soft && one.source == word);
        let (mut matches, mut name_length) = (Vec::new(), 0);
        for (terminal, code) in terminals() {
            let length = match terminal.is_literal {
                true => usize::from(rest.starts_with(terminal.source)) * terminal.source.len(),
                false => longest_match(terminal.source, rest),
            };
            if terminal.is_name {
                name_length = length;
            }
            if terminal.is_name && is_reserved(&rest[..length]) {
                continue;
            }
            matches.push(Match { code: Some(code), length, is_literal: terminal.is_literal });
        }
        let was_last = |code| rows.iter().any(|row| row.last().is_some_and(|token| token.0 == code));
        if !terminals().any(|(one, code)| one.is_verbatim && (fitting.contains(&code) || was_last(code))) {
            matches.extend(SKIPS.map(|skip| Match {
                code: None,
                length: longest_match(skip, rest),
                is_literal: false,
            }));
        }
        let longest = matches.iter().map(|one| one.length).max()?;
        let is_in_word = |end: usize| rest.as_bytes()[end - 1..=end].iter().all(u8::is_ascii_alphanumeric);
        let is_cut_off = |end: usize| end < name_length || (end < longest && is_in_word(end));
        // A soft terminal that is left out still keeps a word whole.
        let may_win = |code| fitting.contains(&code) && !left_out.contains(&code);
        matches.retain(|one| one.length > 0 && one.code.is_none_or(may_win));
        matches.retain(|one| !(one.is_literal && is_cut_off(one.length)));
        matches.into_iter().min_by_key(|one| (Reverse(one.length), one.code.is_none(), !one.is_literal))
    }
}
