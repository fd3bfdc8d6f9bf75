//! Edition 2: turns the rules as they are written into plain ones.
//!
//! Each part of an alternative has some *choices*: an option is there or not, and a list has items or none. The
//! alternative becomes one rule for each way to choose, so that options and lists need no empty rules, which could cause
//! conflicts.
//!
//! A nonterminal can bring something to the rule that uses it: the level of an operator, or a label. It is then split
//! into one nonterminal for each *kind* of thing that it brings, and those are the choices where it is used.
//!
//! | File | Job |
//! |---|---|
//! | `outline` | What the rules say of their trees, and what follows from that |
//! | `choices` | The choices of a part, and the kinds of each nonterminal |
//! | `emit` | The rules of each nonterminal |
//! | `types` | What the macro makes of them. Only that compiles this file. |

mod choices;
mod emit;
mod outline;
#[cfg(in_macro)]
pub(super) mod types;

use bumpalo::Bump;

use super::declare::Names;
use super::syntax::Description;
use crate::error::Refused;
use crate::grammar::Builder;

pub(super) use choices::Chooser;

pub(super) fn flatten<'a>(
    description: &'a Description<'a>,
    names: &'a Names<'a>,
    arena: &'a Bump,
    builder: &mut Builder,
) -> Result<Chooser<'a>, Refused> {
    let outline = outline::Outline::new(description, names, builder)?;
    outline.check(builder)?;
    builder.problems.stop_at_first()?;
    emit::emit(Chooser::new(outline, arena, builder)?, builder)
}
