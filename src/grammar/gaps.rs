//! `%sameline` and `%adjacent`: how wide a gap each place in a rule allows.
//!
//! A wider gap before the next token rules out some items of the state on top, so the parser goes to a *narrowed* state
//! that lacks them. To the engine that is one more reduction: the symbol `X` on top becomes `X` *before that gap*, by a
//! rule that `narrowing.rs` adds, and the state below has a transition on that.

use super::indices::{Nonterminal, Rule, Symbol};
use super::lexis::Gap;
use crate::support::memory::Map;

#[derive(Clone, Debug, Default)]
pub(crate) struct Gaps {
    /// By a rule and the number of its symbols before the place.
    pub(super) allowed: Map<(Rule, u32), Gap>,
    /// For each nonterminal, the least that is allowed where it begins.
    pub(super) leading: Vec<Gap>,
    /// How many kinds of gap the rules tell from none: 1 with `%sameline`, and 2 with `%adjacent`.
    pub(super) kinds: u8,
    pub(super) narrowing: Map<(Symbol, Gap), Rule>,
    /// The left sides of those rules are the last nonterminals, from this one on.
    pub(super) first_narrowed: Option<Nonterminal>,
}

impl Gaps {
    pub(crate) fn exist(&self) -> bool {
        !self.allowed.is_empty()
    }

    /// The narrowest gap that the rules cannot tell from this one. The parse table then needs fewer entries.
    #[inline(always)]
    pub(crate) fn as_seen(&self, gap: Gap) -> Gap {
        if gap as u8 + self.kinds > Gap::Line as u8 { gap } else { Gap::None }
    }

    /// Makes every place allow any gap.
    pub(crate) fn lift(&mut self) {
        self.allowed.clear();
        self.kinds = 0;
    }

    pub(crate) fn allowed(&self, rule: Rule, dot: usize) -> Gap {
        if self.exist() { self.allowed.get(&(rule, dot as u32)).copied().unwrap_or(Gap::Line) } else { Gap::Line }
    }

    /// The gaps that a token can have and that are wider than `allowed`.
    pub(crate) fn wider_than(&self, allowed: Gap) -> impl Iterator<Item = Gap> + use<> {
        let least = if self.kinds == 2 { Gap::Space } else { Gap::Line };
        [Gap::Space, Gap::Line].into_iter().filter(move |&gap| gap > allowed && gap >= least)
    }

    /// The rule that turns `symbol` into that symbol before `gap`.
    pub(crate) fn narrowing(&self, symbol: Symbol, gap: Gap) -> Option<Rule> {
        self.narrowing.get(&(symbol, gap)).copied()
    }

    pub(crate) fn is_narrowed(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().zip(self.first_narrowed).is_some_and(|(nonterminal, first)| nonterminal >= first)
    }
}
