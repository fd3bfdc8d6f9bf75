//! The three kinds of error: a grammar that does not load, a parse that fails, and a syntax error that it got past.

use std::error::Error;
use std::fmt;
use std::ops::Range;

use triomphe::Arc;

use crate::error::{ErrorKind, Fault, Problems};
use crate::explain::Message;
use crate::lexer::Flaw;
use crate::parser::Report;
use crate::tables::Tables;

/// Why a grammar did not load.
#[derive(Clone, Debug)]
pub struct GrammarError(Vec<Problem>);

/// One fault of a grammar.
#[derive(Clone, Debug)]
pub struct Problem {
    kind: ErrorKind,
    message: String,
    /// The bytes, and the line and column of the first.
    place: Option<(Range<usize>, (usize, usize))>,
}

impl GrammarError {
    pub(super) fn new(problems: Problems) -> Self {
        let mut list: Vec<_> = problems.causes().map(Problem::new).collect();
        if list.is_empty() {
            list.push(Problem { kind: ErrorKind::NoMemory, message: Fault::NoMemory.to_string(), place: None });
        }
        GrammarError(list)
    }

    /// The kind of the first problem.
    pub fn kind(&self) -> ErrorKind {
        self.0[0].kind
    }

    /// All the problems that were found, up to a hundred. There is at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }
}

impl Problem {
    fn new(problem: &crate::error::Problem) -> Self {
        let place = (problem.place.0 > 0).then_some((problem.span.clone(), problem.place));
        Problem { kind: problem.kind, message: problem.detail.to_string(), place }
    }

    /// What kind of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What was found and what was expected, or which symbol is at fault and why.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes of the description that are at fault, if the grammar came from one.
    pub fn range(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|(range, _)| range.clone())
    }

    /// The line and column at which that range starts, both from 1. Columns count characters.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|&(_, place)| place)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.line_column() {
            Some((line, column)) => write!(out, "{line}:{column}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

/// Shows each problem on a line.
impl fmt::Display for GrammarError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(at, problem)| write!(out, "{}{problem}", if at == 0 { "" } else { "\n" }))
    }
}

impl Error for GrammarError {}

/// Why a parse gave no tree.
#[derive(Clone, Debug)]
pub struct ParseError {
    pub(super) fault: Fault,
    syntax: Option<Box<SyntaxError>>,
}

impl ParseError {
    /// `errors` are those reported so far.
    pub(super) fn new(fault: Fault, errors: &[SyntaxError]) -> Self {
        ParseError { fault, syntax: errors.last().filter(|_| fault == Fault::Syntax).cloned().map(Box::new) }
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.fault.kind()
    }

    /// For [`ErrorKind::Syntax`], the error that stopped the parse.
    pub fn syntax_error(&self) -> Option<&SyntaxError> {
        self.syntax.as_deref()
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.fault)?;
        self.syntax.iter().try_for_each(|syntax| write!(out, ": {syntax}"))
    }
}

impl Error for ParseError {}

/// A change that recovery made to the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// Whether the token was made up. If not, it was deleted.
    pub inserted: bool,
    /// The token's code.
    pub code: i32,
    /// The position of the token that was deleted, or that the new one went before.
    pub position: usize,
    /// In a text, the bytes that were deleted, or the empty range at which the token was inserted.
    pub range: Option<Range<usize>>,
}

/// A place where the input did not fit the grammar, and what the parser did about it.
#[derive(Clone)]
pub struct SyntaxError {
    tables: Arc<Tables>,
    report: Report,
    message: Message,
    expected: Vec<i32>,
    edits: Vec<Edit>,
}

/// A remark on a [`SyntaxError`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note<'error> {
    /// For instance, `"end" would close the "if" at 3:3`.
    pub message: &'error str,
    /// The bytes of the text that it is about, if it is about any.
    pub range: Option<Range<usize>>,
}

impl SyntaxError {
    pub(super) fn new(tables: &Arc<Tables>, report: &Report, message: Message) -> Self {
        let code = |terminal| tables.grammar.code(terminal);
        let edits = report.edits.iter().map(|edit| Edit {
            inserted: edit.inserted,
            code: code(edit.token.terminal),
            position: edit.position,
            range: report.range(&edit.token).map(super::widen),
        });
        let expected = report.expected.iter().copied().map(code).collect();
        SyntaxError { tables: tables.clone(), report: report.clone(), message, expected, edits: edits.collect() }
    }

    /// The code of the first token that did not fit, or -1 for the end of input, or -2 for text that matches no
    /// pattern. If a repair has taken an earlier token for a misspelt keyword or an unclosed string, it is that one.
    pub fn code(&self) -> i32 {
        self.tables.grammar.code(self.report.token.terminal)
    }

    /// That token's position. [`Tree::attr`](super::Tree::attr) gives its attribute.
    pub fn position(&self) -> usize {
        self.report.position
    }

    /// That token's bytes, if it came from text. The end of input is the empty range after the last token.
    pub fn range(&self) -> Option<Range<usize>> {
        self.report.range(&self.report.token).map(super::widen)
    }

    /// The line and column at which that range starts, both from 1. Columns count characters.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.message.place()
    }

    /// What is wrong, on one line. For instance, `unexpected ';', expected expression`.
    pub fn message(&self) -> &str {
        self.message.headline()
    }

    /// The message, if more is wrong than that a token is unexpected: a keyword is misspelt, a string or a comment is not
    /// closed, indentation fits no block, or `%sameline` or `%adjacent` forbids a gap.
    pub fn reason(&self) -> Option<&str> {
        (self.report.token.flaw != Flaw::None).then(|| self.message())
    }

    /// What a missing closer would close, what recovery did, and the like.
    pub fn notes(&self) -> impl ExactSizeIterator<Item = Note<'_>> {
        self.message.notes.iter().map(|note| Note { message: note.as_str(), range: note.range.map(super::widen) })
    }

    /// Shows the error as the `gecko` command does, for a file with this name: with its place, its line of source and its
    /// notes, and no line end after those. With `{:#}` it has colours for a terminal.
    pub fn render<'a>(&'a self, name: &'a str) -> impl fmt::Display + 'a {
        self.message.render(name.as_bytes())
    }

    /// The codes of exactly the tokens that could have stood there, ascending.
    pub fn expected(&self) -> &[i32] {
        &self.expected
    }

    /// What recovery did to the input, in order. In a text, a repair can lie before the token.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }
}

/// For instance, `unexpected ')', expected NAME or '('; delete ')'`.
impl fmt::Display for SyntaxError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.message.line())
    }
}

impl fmt::Debug for SyntaxError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "SyntaxError(at {}: {self})", self.position())
    }
}

impl Error for SyntaxError {}
