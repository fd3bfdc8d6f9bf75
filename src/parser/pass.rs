//! What the list and the graph have in common: both take stacks made of links over one token.

use super::actions::ActionTable;
use super::ambiguities::Ambiguities;
use super::guards::Guards;
use super::host::Env;
use super::input::Token;
use super::stack::{At, Links};
use crate::grammar::Nonterminal;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stack {
    pub(super) top: At,
    /// The first nonterminal that it reduced to on the last token, or `$S`. Recovery names it in its report.
    pub(super) reduced: Nonterminal,
    /// 1 if it has been merged with another stack, 2 if they differed in several cells.
    pub(super) ambiguity: u8,
}

impl Stack {
    pub(super) fn new(top: At, ambiguity: u8) -> Self {
        Stack { top, reduced: Nonterminal::ROOT, ambiguity }
    }
}

/// Where stacks end up after a token.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(super) shifted: Vec<Stack>,
    /// Those that had no action, as far as they got. A stack that a guard ended is in neither list.
    pub(super) stuck: Vec<Stack>,
}

impl Outcome {
    pub(super) fn clear(&mut self) {
        self.shifted.clear();
        self.stuck.clear();
    }
}

/// What taking stacks over one token works with.
pub(crate) struct Pass<'a> {
    pub(super) env: &'a Env<'a>,
    pub(super) links: &'a mut Links,
    pub(super) table: &'a mut ActionTable,
    pub(super) guards: &'a mut Guards,
    pub(super) token: &'a Token,
    pub(super) outcome: &'a mut Outcome,
    pub(super) ambiguities: &'a mut Ambiguities,
}
