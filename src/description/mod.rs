//! The description language: text in, calls of the grammar builder out.
//!
//! `scanner` cuts the text into words, `reader` arranges them as a [`Description`], and `declare` settles what the
//! declarations mean, which it can only do at the end, as they come in any order.

mod declare;
mod reader;
mod scanner;

use crate::error::{Problems, Refused, Span};
use crate::grammar::{Associativity, Builder};
use crate::limits;
use crate::support::Run;
use scanner::Quoting;

/// A mention of a symbol or a node.
#[derive(Clone, Debug)]
struct Mention {
    span: Span,
    /// For `'x'`, the byte.
    byte: Option<u8>,
}

/// `name` or `name = code`, after `TERM` or `ANODE`; or a literal in a rule, which declares itself.
#[derive(Debug)]
struct Declaration {
    name: Mention,
    code: Option<i32>,
}

/// A name after `LEFT`, `RIGHT` or `NONASSOC`.
#[derive(Debug)]
struct Ranking {
    name: Mention,
    level: u32,
    associativity: Associativity,
}

#[derive(Debug)]
struct Alternative {
    lhs: Span,
    rhs: Run,
    anode: Option<Span>,
    picks: Run,
    guard: Option<i32>,
    span: Span,
}

/// What a description says, in its order.
#[derive(Debug, Default)]
struct Description {
    terminals: Vec<Declaration>,
    anodes: Vec<Declaration>,
    rankings: Vec<Ranking>,
    alternatives: Vec<Alternative>,
    symbols: Vec<Mention>,
    picks: Vec<Option<u32>>,
}

/// Gives `builder` the terminals and rules that `text` describes.
pub(crate) fn read(text: &[u8], builder: &mut Builder) -> Result<(), Refused> {
    builder.problems.limit(text.len(), limits::DESCRIPTION, "bytes in the description", &(0..0))?;
    // `'\''` is an escaped quote, unless the whole text makes sense with it read as the original did: `'\'`, then `'`.
    let classic = text.windows(4).any(|four| four == br"'\''").then(|| {
        let mut problems = Problems::default();
        reader::read(text, Quoting::Classic, &mut problems).ok().filter(|_| problems.list.is_empty())
    });
    let description = match classic.flatten() {
        Some(description) => description,
        None => reader::read(text, Quoting::Escaped, &mut builder.problems)?,
    };
    declare::declare(text, &description, builder)
}

/// The line of the byte at `offset`, from 1.
fn line_of(text: &[u8], offset: usize) -> usize {
    1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count()
}
