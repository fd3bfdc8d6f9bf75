//! What can go wrong: the numbered kinds that C and Rust share, and a problem with its messages and place.

use std::ops::Range;

use crate::support::lines::Lines;
use crate::support::memory::NoMemory;
use crate::support::text::{Text, text};

/// The kinds of failure. Each has the number of its `GP_` macro in C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Memory ran out, or the grammar is over a size limit.
    NoMemory = 1,
    /// A C handle has no grammar.
    NoGrammar = 2,
    /// An argument is wrong, or a call came at the wrong time.
    WrongArgument = 3,
    /// The description is malformed.
    DescriptionSyntax = 4,
    /// A symbol is named `$S` or `$eof`.
    ReservedName = 5,
    /// Two terminals have one name.
    RepeatedTerminal = 6,
    /// A terminal's code is negative.
    NegativeCode = 7,
    /// A terminal's code is above 9998.
    CodeTooLarge = 8,
    /// Two terminals have one code, or one has two.
    RepeatedCode = 9,
    /// A terminal has two precedence levels.
    RepeatedPrecedence = 10,
    /// A name with a precedence level is not a terminal.
    UndefinedPrecedence = 11,
    /// C gave a number that is no associativity.
    WrongAssociativity = 12,
    /// A node name has two codes.
    RepeatedNodeCode = 13,
    /// The grammar has no rules.
    NoRules = 14,
    /// A rule defines a terminal.
    TerminalOnLeft = 15,
    /// A translation has several items and no node name.
    BadTranslation = 16,
    /// A translation names a symbol past the end of its rule.
    IndexOutOfRange = 17,
    /// A translation names a symbol twice.
    RepeatedIndex = 18,
    /// The start symbol does not lead to some nonterminal.
    Unreachable = 19,
    /// A nonterminal matches no input.
    Unproductive = 20,
    /// A nonterminal can derive itself and nothing else beside.
    Loop = 21,
    /// A token's code is no terminal's.
    InvalidToken = 22,
    /// Guards refused every way to go on.
    Overconstrained = 23,
    /// The input has a syntax error, and recovery is off.
    Syntax = 24,
    /// The parse was cancelled.
    Cancelled = 25,
    /// The parse used up its budget of steps.
    OutOfSteps = 26,
    /// A pattern is malformed, matches the empty string, or is too large.
    BadPattern = 27,
    /// An action failed the parse.
    Action = 28,
}

/// Bytes of a description. Empty at 0 when there is no description.
pub(crate) type Span = Range<usize>;

/// One fault of a grammar.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) kind: ErrorKind,
    /// The classic wording, which programs compare.
    pub(crate) message: Text,
    /// The same for people.
    pub(crate) detail: Text,
    pub(crate) span: Span,
    /// The line and column of the span, from 1, or zeros if there is no description.
    pub(crate) place: (usize, usize),
    /// Whether it only follows from another fault, which is the one to show to people.
    pub(crate) is_secondary: bool,
}

/// The faults of a grammar in the order of the checks, so that the first is the one that the classic interface reports.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    pub(crate) list: Vec<Problem>,
}

/// Loading cannot go on. The reason is in [`Problems`], or, if that is empty, a lack of memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refused;

impl From<NoMemory> for Refused {
    fn from(_: NoMemory) -> Self {
        Refused
    }
}

impl Problems {
    /// More would help nobody.
    const MOST: usize = 100;

    /// Notes a fault that later checks can work around.
    pub(crate) fn add(&mut self, kind: ErrorKind, span: &Span, message: Text, detail: Text) -> Result<(), Refused> {
        message.check().and(detail.check())?;
        self.list.try_reserve(1).map_err(NoMemory::from)?;
        self.list.push(Problem { kind, message, detail, span: span.clone(), place: (0, 0), is_secondary: false });
        if self.list.len() < Self::MOST { Ok(()) } else { Err(Refused) }
    }

    /// Notes that a directive or a label is used wrongly. The classic interface has no words of its own for that.
    pub(crate) fn misuse(&mut self, span: &Span, detail: Text) -> Result<(), Refused> {
        self.add(ErrorKind::DescriptionSyntax, span, text![detail], detail)
    }

    /// Notes a fault that ends the load.
    pub(crate) fn fatal(&mut self, kind: ErrorKind, span: &Span, message: Text, detail: Text) -> Refused {
        self.add(kind, span, message, detail).err().unwrap_or(Refused)
    }

    /// Gives each fault its line and column in the description.
    pub(crate) fn locate(&mut self, text: &[u8]) {
        if let Some(Ok(lines)) = (!self.list.is_empty()).then(|| Lines::new(text)) {
            self.list.iter_mut().for_each(|problem| problem.place = lines.place(text, problem.span.start));
        }
    }

    /// The faults to show to people.
    pub(crate) fn causes(&self) -> impl Iterator<Item = &Problem> {
        let all_secondary = self.list.iter().all(|problem| problem.is_secondary);
        self.list.iter().filter(move |problem| all_secondary || !problem.is_secondary)
    }

    /// Ends the load if any fault has been noted.
    pub(crate) fn stop_at_first(&self) -> Result<(), Refused> {
        if self.list.is_empty() { Ok(()) } else { Err(Refused) }
    }

    /// Refuses a grammar that has more than `most` of `what`.
    #[inline]
    pub(crate) fn limit(&mut self, count: usize, most: usize, what: &str, span: &Span) -> Result<(), Refused> {
        if count <= most { Ok(()) } else { Err(self.too_large(most, what, span)) }
    }

    #[cold]
    fn too_large(&mut self, most: usize, what: &str, span: &Span) -> Refused {
        let message = text!["grammar is too large: more than ", most, " ", what];
        self.fatal(ErrorKind::NoMemory, span, text![message], message)
    }
}

/// Why a parse failed. Small enough to come back in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    NoMemory,
    /// The allocator of tree memory returned NULL.
    NoTreeMemory,
    NoGrammar,
    BadMerge,
    InvalidToken(i32),
    Overconstrained,
    Syntax,
    Cancelled,
    OutOfSteps,
    /// The host has kept the error of the action.
    Action,
    /// A parser got a token after the end of input, or from one of its own callbacks.
    Finished,
    Busy,
    /// A parser got a text after tokens.
    Started,
    /// Offsets in a text have 32 bits.
    TextTooLong,
    #[cfg(not(feature = "lexer"))]
    NoLexer,
}

impl From<NoMemory> for Fault {
    fn from(_: NoMemory) -> Self {
        Fault::NoMemory
    }
}

impl Fault {
    pub(crate) fn kind(self) -> ErrorKind {
        match self {
            Fault::NoMemory | Fault::NoTreeMemory => ErrorKind::NoMemory,
            Fault::NoGrammar => ErrorKind::NoGrammar,
            Fault::BadMerge | Fault::Finished | Fault::Busy | Fault::Started => ErrorKind::WrongArgument,
            Fault::TextTooLong => ErrorKind::WrongArgument,
            #[cfg(not(feature = "lexer"))]
            Fault::NoLexer => ErrorKind::WrongArgument,
            Fault::Syntax => ErrorKind::Syntax,
            Fault::Cancelled => ErrorKind::Cancelled,
            Fault::OutOfSteps => ErrorKind::OutOfSteps,
            Fault::Action => ErrorKind::Action,
            Fault::InvalidToken(_) => ErrorKind::InvalidToken,
            Fault::Overconstrained => ErrorKind::Overconstrained,
        }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Fault::NoMemory => "no memory",
            Fault::NoTreeMemory => "no memory for parse tree",
            Fault::NoGrammar => "undefined or bad grammar",
            Fault::TextTooLong => "the text is too long: it must be under 4 GiB",
            #[cfg(not(feature = "lexer"))]
            Fault::NoLexer => "this library was built without its lexer",
            Fault::Syntax => "syntax error",
            Fault::Cancelled => "parse cancelled",
            Fault::OutOfSteps => "parse used up its budget of steps",
            Fault::Action => "an action failed",
            Fault::Finished => "the input has ended: reset the parser first",
            Fault::Started => "a text cannot follow tokens: reset the parser first",
            Fault::Busy => "the parser is inside a callback, or was left from one and needs a reset",
            Fault::BadMerge => "wrong result of node merge func",
            Fault::InvalidToken(code) => return write!(out, "invalid token code {code}"),
            Fault::Overconstrained => "grammar is overconstrained by rule guards -- can do nothing",
        })
    }
}
