//! What can go wrong: the numbered kinds that C and Rust share, and a problem with its messages and place.

use std::ops::Range;

use crate::support::memory::NoMemory;
use crate::support::text::Text;

/// The kinds of failure. Each has the number of its `GP_` macro in C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    NoMemory = 1,
    NoGrammar = 2,
    WrongArgument = 3,
    DescriptionSyntax = 4,
    ReservedName = 5,
    RepeatedTerminal = 6,
    NegativeCode = 7,
    CodeTooLarge = 8,
    RepeatedCode = 9,
    RepeatedPrecedence = 10,
    UndefinedPrecedence = 11,
    WrongAssociativity = 12,
    RepeatedNodeCode = 13,
    NoRules = 14,
    TerminalOnLeft = 15,
    BadTranslation = 16,
    IndexOutOfRange = 17,
    RepeatedIndex = 18,
    Unreachable = 19,
    Unproductive = 20,
    Loop = 21,
    InvalidToken = 22,
    Overconstrained = 23,
}

/// Bytes of a description. Empty at 0 when there is no description.
pub(crate) type Span = Range<usize>;

/// One fault of a grammar.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) kind: ErrorKind,
    /// The classic wording, which programs compare.
    pub(crate) message: Text,
    #[expect(dead_code, reason = "no interface shows places yet")]
    pub(crate) span: Span,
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
    pub(crate) fn add(&mut self, kind: ErrorKind, span: &Span, message: Text) -> Result<(), Refused> {
        message.check()?;
        self.list.try_reserve(1).map_err(NoMemory::from)?;
        self.list.push(Problem { kind, message, span: span.clone() });
        if self.list.len() < Self::MOST { Ok(()) } else { Err(Refused) }
    }

    /// Notes a fault that ends the load.
    pub(crate) fn fatal(&mut self, kind: ErrorKind, span: &Span, message: Text) -> Refused {
        self.add(kind, span, message).err().unwrap_or(Refused)
    }

    /// Ends the load if any fault has been noted.
    pub(crate) fn stop_at_first(&self) -> Result<(), Refused> {
        if self.list.is_empty() { Ok(()) } else { Err(Refused) }
    }

    /// Refuses a grammar that has more than `most` of `what`.
    pub(crate) fn limit(&mut self, count: usize, most: usize, what: &str, span: &Span) -> Result<(), Refused> {
        if count <= most {
            return Ok(());
        }
        let message = crate::support::text::text!["grammar is too large: more than ", most, " ", what];
        Err(self.fatal(ErrorKind::NoMemory, span, message))
    }
}

/// Why a parse failed. Small enough to come back in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    NoMemory,
    /// The allocator of tree memory returned NULL.
    NoTreeMemory,
    NoGrammar,
    NullMerge,
    InvalidToken(i32),
    Overconstrained,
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
            Fault::NullMerge => ErrorKind::WrongArgument,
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
            Fault::NullMerge => "null result of node merge func",
            Fault::InvalidToken(code) => return write!(out, "invalid token code {code}"),
            Fault::Overconstrained => "grammar is overconstrained by rule guards -- can do nothing",
        })
    }
}
