//! The description language: text in, calls of the grammar builder out.
//!
//! `scanner` cuts the text into words, `reader` takes them, and `items` and `rules` arrange them as a tree of `syntax`.
//! Declarations come in any order, so only then can `declare` and `roles` resolve the terminals. Groups and repetitions
//! become plain rules by `expand` in edition 1, and by `flatten/` in edition 2.

mod declare;
mod expand;
mod flatten;
mod foreign;
mod items;
mod reader;
mod roles;
mod rules;
mod scanner;
mod syntax;

use bumpalo::Bump;

use crate::error::{Problems, Refused};
use crate::grammar::Builder;
use crate::limits;
use crate::support::text::text;
use flatten::Chooser;
#[cfg(in_macro)]
pub(crate) use flatten::types::{Field, Shape, Type, Variant};
use scanner::Quoting;

/// Gives `builder` the terminals and rules that `text` describes.
pub(crate) fn read(text: &[u8], builder: &mut Builder) -> Result<(), Refused> {
    read_then(text, builder, |_, _| Ok(()))
}

/// The same for the macro, which also gets the grammar's types.
#[cfg(in_macro)]
pub(crate) fn read_types(text: &[u8], builder: &mut Builder, types: &mut Vec<Type>) -> Result<(), Refused> {
    builder.set_typed();
    read_then(text, builder, |chooser, problems| flatten::types::types(chooser, problems).map(|found| *types = found))
}

/// In edition 2, `then` is shown how the rules were flattened.
fn read_then(
    text: &[u8],
    builder: &mut Builder,
    then: impl FnOnce(&Chooser, &mut Problems) -> Result<(), Refused>,
) -> Result<(), Refused> {
    builder.problems.limit(text.len(), limits::DESCRIPTION, "bytes in the description", &(0..0))?;
    let arena = Bump::new();
    // `'\''` is an escaped quote, unless the whole text makes sense with it read as the original did: `'\'`, then `'`.
    // Few texts have a backslash, and the search for one byte is much faster.
    let is_quoting_ambiguous = text.contains(&b'\\') && text.windows(4).any(|four| four == br"'\''");
    let classic = is_quoting_ambiguous.then(|| items::read(text, Quoting::Classic, &arena, &mut Problems::default()));
    let description = match classic {
        Some(Ok(description)) if !description.is_extended => description,
        _ => items::read(text, Quoting::Escaped, &arena, &mut builder.problems)
            .map_err(|Refused| foreign::explain(text, &mut builder.problems))?,
    };
    if let Some(is_lr1) = description.is_lr1.or(description.is_edition_2.then_some(true)) {
        builder.set_lr1(is_lr1);
    }
    builder.source(text)?;
    let names = declare::declare(text, &description, builder)?;
    if !description.is_edition_2 && builder.is_typed() {
        let detail = text!["the macro needs edition 2: begin the description with `%edition 2 ;`"];
        return Err(builder.problems.misuse(&(0..0), detail).err().unwrap_or(Refused));
    }
    if !description.is_edition_2 {
        return expand::expand(&description, &names, builder);
    }
    builder.set_edition_2();
    roles::assign(&description, &names, builder)?;
    let chooser = flatten::flatten(&description, &names, &arena, builder)?;
    then(&chooser, &mut builder.problems)
}
