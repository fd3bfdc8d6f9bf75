//! The description language: text in, calls of the grammar builder out.
//!
//! `scanner` cuts the text into words, and `reader` arranges them as a [`Description`]. Declarations come in any order,
//! so only then can `declare` settle the terminals, and `expand` turn groups and repetitions into plain rules.

mod declare;
mod expand;
mod reader;
mod scanner;

use crate::error::{Problems, Refused, Span};
use crate::grammar::{Associativity, Builder};
use crate::limits;
use scanner::{Quoting, Word};

/// A word that names a symbol, a node or a pattern.
#[derive(Clone, Debug)]
struct Mention {
    word: Word,
    span: Span,
}

/// A name after `TERM` or `ANODE`, with what follows it; or a literal, which declares itself.
#[derive(Debug)]
struct Declaration {
    name: Mention,
    code: Option<i32>,
    pattern: Option<Mention>,
}

/// A name after `LEFT`, `RIGHT`, `NONASSOC` or `%dynamic`.
#[derive(Debug)]
struct Ranking {
    name: Mention,
    level: u32,
    associativity: Associativity,
    /// Whether it comes after `%level`, and so is no terminal.
    is_level: bool,
    /// Whether it comes after `%dynamic`.
    is_dynamic: bool,
}

/// What counts as one symbol in a rule.
#[derive(Clone, Debug)]
enum Part {
    Symbol(Mention),
    /// The index of a construct.
    Construct(usize),
}

#[derive(Debug)]
enum Construct {
    Group(Vec<Alternative>),
    Option(Part),
    Repetition { item: Part, separator: Option<Part>, may_be_empty: bool },
}

#[derive(Debug, Default)]
struct Alternative {
    rhs: Vec<Part>,
    anode: Option<Span>,
    picks: Vec<Option<u32>>,
    guard: Option<i32>,
    /// The name after `%prec`.
    level: Option<Mention>,
    span: Span,
}

/// What a description says, in its order.
#[derive(Debug, Default)]
struct Description {
    terminals: Vec<Declaration>,
    anodes: Vec<Declaration>,
    rankings: Vec<Ranking>,
    skips: Vec<Mention>,
    /// Each alternative with its left side.
    rules: Vec<(Span, Alternative)>,
    constructs: Vec<(Span, Construct)>,
    /// Whether `%tables` asks for LR(1), if it is there.
    is_lr1: Option<bool>,
    /// Whether it uses anything that the classic language does not have.
    is_extended: bool,
}

/// Gives `builder` the terminals and rules that `text` describes.
pub(crate) fn read(text: &[u8], builder: &mut Builder) -> Result<(), Refused> {
    builder.problems.limit(text.len(), limits::DESCRIPTION, "bytes in the description", &(0..0))?;
    // `'\''` is an escaped quote, unless the whole text makes sense with it read as the original did: `'\'`, then `'`.
    let classic = text
        .windows(4)
        .any(|four| four == br"'\''")
        .then(|| reader::read(text, Quoting::Classic, &mut Problems::default()));
    let description = match classic {
        Some(Ok(description)) if !description.is_extended => description,
        _ => reader::read(text, Quoting::Escaped, &mut builder.problems)?,
    };
    description.is_lr1.inspect(|&on| builder.set_lr1(on));
    builder.source(text)?;
    let names = declare::declare(text, &description, builder)?;
    expand::expand(&description, &names, builder)
}

/// The line of the byte at `offset`, from 1.
fn line_of(text: &[u8], offset: usize) -> usize {
    1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count()
}
