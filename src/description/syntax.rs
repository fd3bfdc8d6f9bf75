//! The syntax tree of a description. Names are ranges of its text, and the lists inside rules are in an arena.

use super::scanner::Word;
use crate::error::Span;
use crate::grammar::{Associativity, Gap};

/// A word that names a symbol, a node or a pattern.
#[derive(Clone, Debug)]
pub(super) struct Mention {
    pub(super) word: Word,
    pub(super) span: Span,
}

/// A name after `TERM` or `ANODE`, with what follows it; or a literal, which declares itself.
#[derive(Debug)]
pub(super) struct Declaration {
    pub(super) name: Mention,
    pub(super) code: Option<i32>,
    pub(super) pattern: Option<Spelling>,
}

/// A pattern as it is written.
#[derive(Clone, Debug)]
pub(super) struct Spelling {
    pub(super) first: Mention,
    /// What follows `..`, and whether `%nested` does.
    pub(super) closer: Option<(Mention, bool)>,
}

impl From<Mention> for Spelling {
    fn from(first: Mention) -> Self {
        Spelling { first, closer: None }
    }
}

/// What a directive of edition 2 makes of a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Keywords,
    Soft,
    Verbatim,
    Newline,
    Opens,
    Closes,
    Indent,
    Dedent,
    Terminator,
    Before,
}

impl Role {
    pub(super) fn is_layout(self) -> bool {
        matches!(self, Role::Newline | Role::Indent | Role::Dedent | Role::Terminator)
    }
}

/// A name after `LEFT`, `RIGHT`, `NONASSOC` or `%dynamic`.
#[derive(Debug)]
pub(super) struct Ranking {
    pub(super) name: Mention,
    pub(super) level: u32,
    pub(super) associativity: Associativity,
    /// Whether it comes after `%level`, and so is no terminal.
    pub(super) is_level: bool,
    /// Whether it comes after `%dynamic`.
    pub(super) is_dynamic: bool,
}

/// What counts as one symbol in a rule.
#[derive(Clone, Debug)]
pub(super) enum Part {
    Symbol(Mention),
    /// The index of a construct.
    Construct(usize),
}

#[derive(Debug)]
pub(super) enum Construct<'a> {
    Group(&'a [Alternative<'a>]),
    Option(Part),
    Repetition { item: Part, separator: Option<Part>, may_be_empty: bool },
}

/// What stands before the part of an alternative with this index, or at its end.
#[derive(Clone, Debug)]
pub(super) enum Note {
    Label(usize, Span),
    Gap(usize, Gap),
}

impl Note {
    pub(super) fn index(&self) -> usize {
        let (Note::Label(index, _) | Note::Gap(index, _)) = *self;
        index
    }
}

#[derive(Debug, Default)]
pub(super) struct Alternative<'a> {
    pub(super) rhs: &'a [Part],
    pub(super) anode: Option<Span>,
    /// `None` where there is no `#`, or only a name after it.
    pub(super) picks: Option<&'a [Option<u32>]>,
    pub(super) notes: &'a [Note],
    pub(super) preference: i32,
    pub(super) guard: Option<i32>,
    /// The name after `%prec`.
    pub(super) level: Option<Mention>,
    pub(super) span: Span,
    /// No other in the description has the same. It grows from one alternative of a rule to the next.
    pub(super) number: u32,
}

/// What a description says, in its order.
#[derive(Debug, Default)]
pub(super) struct Description<'a> {
    pub(super) terminals: Vec<Declaration>,
    pub(super) anodes: Vec<Declaration>,
    pub(super) rankings: Vec<Ranking>,
    pub(super) skips: Vec<Spelling>,
    /// Those of `%pattern`: each name, and its pattern.
    pub(super) named_patterns: Vec<(Span, Mention)>,
    pub(super) roles: Vec<(Role, Mention)>,
    /// Each left side with its alternatives.
    pub(super) rules: Vec<(Span, &'a [Alternative<'a>])>,
    pub(super) constructs: Vec<(Span, Construct<'a>)>,
    /// How many there are in all.
    pub(super) alternatives: u32,
    /// Whether `%tables` asks for LR(1), if it is there.
    pub(super) is_lr1: Option<bool>,
    /// Whether it uses anything that the classic language does not have.
    pub(super) is_extended: bool,
    pub(super) is_edition_2: bool,
}
