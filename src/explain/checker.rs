//! The state of one check, to which each kind of finding adds its own methods.

use triomphe::Arc;

use super::budget::MOST_FINDINGS;
use super::report::Finding;
use super::wording::Wording;
use crate::error::Problems;
use crate::grammar::Grammar;
use crate::tables::Tables;

/// The findings so far, and the means to word them.
pub(super) struct Checker<'a> {
    /// The tables without `%sameline` and `%adjacent`, which are the ones to search; and those that users parse with.
    pub(super) tables: &'a Arc<Tables>,
    pub(super) written: &'a Arc<Tables>,
    pub(super) words: Wording<'a>,
    pub(super) conflicts: Vec<Finding>,
    pub(super) warnings: Vec<Finding>,
    /// What could not be done, each once.
    pub(super) omissions: Vec<&'static str>,
}

impl Checker<'_> {
    pub(super) fn omit(&mut self, what: &'static str) {
        if !self.omissions.contains(&what) {
            self.omissions.push(what);
        }
    }

    /// Adds a warning, which is only worded if there is room for it.
    pub(super) fn warn(&mut self, warning: impl FnOnce(&Wording) -> Finding) {
        if self.warnings.len() < MOST_FINDINGS {
            self.warnings.push(warning(&self.words));
        } else {
            self.omit("there are more warnings than are shown");
        }
    }

    /// The tables of a changed copy of the grammar, unless they are too large.
    pub(super) fn variant(&self, change: impl FnOnce(&mut Grammar)) -> Option<Arc<Tables>> {
        let mut grammar = self.tables.grammar.clone();
        change(&mut grammar);
        tables_of(grammar)
    }
}

pub(super) fn tables_of(grammar: Grammar) -> Option<Arc<Tables>> {
    Tables::of(grammar, &mut Problems::default()).ok().map(Arc::new)
}
