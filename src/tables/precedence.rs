//! How precedence resolves a conflict between a shift and reductions.

use super::automaton::State;
use crate::grammar::{Associativity, Grammar, Precedence, Rule, Terminal};

/// What precedence makes of a choice between a shift and a reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Shift,
    Reduce,
    Neither,
}

impl Verdict {
    /// The verdict on a rule of `level` before a terminal of the given precedence. A rule with no level loses.
    pub(crate) fn new(level: Option<u32>, terminal: Precedence) -> Self {
        match (level.cmp(&Some(terminal.level)), terminal.associativity) {
            (std::cmp::Ordering::Less, _) | (std::cmp::Ordering::Equal, Associativity::Right) => Verdict::Shift,
            (std::cmp::Ordering::Equal, Associativity::None) => Verdict::Neither,
            _ => Verdict::Reduce,
        }
    }
}

/// Applies precedence to a shift and some reductions. In edition 2, a rule with no level stays beside the shift.
/// Rules on the level of a dynamic terminal get the verdict `decided`.
pub(super) fn resolve(
    grammar: &Grammar,
    (shift, rules): (Option<State>, impl Iterator<Item = Rule> + Clone),
    terminal: Terminal,
    decided: Option<Verdict>,
) -> (Option<State>, impl Iterator<Item = Rule> + Clone) {
    let precedence = shift.and(grammar.terminals[terminal.index()].precedence);
    let verdict = move |rule| match (grammar.rule(rule).level, precedence?) {
        (None, _) if grammar.is_edition_2 => None,
        (level @ Some(_), _) if level == grammar.dynamic_level(terminal) => decided,
        (level, precedence) => Some(Verdict::new(level, precedence)),
    };
    let may_shift = rules.clone().all(|rule| verdict(rule).is_none_or(|verdict| verdict == Verdict::Shift));
    (
        shift.filter(|_| may_shift),
        rules.filter(move |&rule| verdict(rule).is_none_or(|verdict| verdict == Verdict::Reduce)),
    )
}
