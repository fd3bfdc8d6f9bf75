//! Checks a loaded grammar: explains each conflict by an example, and warns of likely mistakes.
//!
//! `sites` finds where the tables have a choice. `search` finds sentences that pass through such a place, led by
//! `guide`, and `judge` has the real engine confirm them. `conflicts`, `precedence`, `symbols`, `translations`,
//! `patterns` and `overlaps` make the findings of the `report`. `syntax` stands apart: it words a syntax error.
//!
//! All work that is not linear in the tables is paid for from a `budget` of steps. A lack of memory aborts.

mod budget;
mod checker;
mod conflicts;
mod derivation;
mod dot;
mod guide;
mod json;
mod judge;
#[cfg(feature = "lexer")]
mod overlaps;
#[cfg(feature = "lexer")]
mod patterns;
mod precedence;
mod report;
#[cfg(feature = "lexer")]
mod runs;
mod search;
mod sites;
#[cfg(feature = "lexer")]
mod speller;
mod stacks;
mod symbols;
mod syntax;
mod translations;
mod wording;

pub use report::{Finding, FindingKind, Report};
pub(crate) use syntax::Message;

use triomphe::Arc;

use crate::tables::Tables;
use checker::Checker;
use wording::Wording;

pub(crate) fn check(written: &Arc<Tables>) -> Report {
    // `%sameline` and `%adjacent` only take readings away from some texts, so the conflicts are those without them.
    let tables = &without_gaps(written).unwrap_or_else(|| written.clone());
    let words = Wording::new(tables, written);
    let mut checker =
        Checker { tables, written, words, conflicts: Vec::new(), warnings: Vec::new(), omissions: Vec::new() };
    let (sites, is_whole) = sites::contested(tables);
    if !is_whole {
        checker.omit("the tables are too large to be searched for all their conflicts");
    }
    let states = checker.explain_conflicts(&sites);
    let used = symbols::used_terminals(&tables.grammar);
    checker.check_dropped_actions(&sites);
    if is_whole {
        checker.find_idle_precedence(&sites, &used);
    }
    checker.find_unused_terminals(&used);
    checker.find_hidden_left_recursion();
    if !tables.grammar.is_edition_2 {
        checker.find_dropped_text();
    }
    #[cfg(feature = "lexer")]
    checker.check_patterns(&used, &sites);

    let Checker { mut conflicts, mut warnings, omissions, .. } = checker;
    for findings in [&mut conflicts, &mut warnings] {
        findings.sort_by_key(|finding| finding.range().map(|range| range.start));
    }
    warnings.extend(omissions.into_iter().map(|what| Finding::new(FindingKind::Incomplete, None, what.to_owned())));
    Report { tables: tables.clone(), conflicts, warnings, states }
}

fn without_gaps(tables: &Tables) -> Option<Arc<Tables>> {
    let mut grammar = tables.grammar.gaps.exist().then(|| tables.grammar.clone())?;
    grammar.gaps.lift();
    checker::tables_of(grammar)
}
