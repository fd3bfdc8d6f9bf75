//! A loaded grammar.

use std::fmt;

use triomphe::Arc;

use super::GrammarError;
use crate::description;
use crate::error::Refused;
use crate::explain::{self, Report};
use crate::grammar::{Builder, Terminal};
use crate::tables::Tables;

/// A checked grammar with its tables. It never changes, is cheap to clone, and serves any number of threads at once.
#[derive(Clone)]
pub struct Grammar(pub(super) Arc<Tables>);

impl Grammar {
    /// Loads a grammar from its description. Every nonterminal must be reachable, and must match some input.
    pub fn new(description: &str) -> Result<Self, GrammarError> {
        Self::describe(description, true)
    }

    /// As [`Grammar::new`], but allows nonterminals that are unreachable or match no input.
    pub fn lenient(description: &str) -> Result<Self, GrammarError> {
        Self::describe(description, false)
    }

    fn describe(description: &str, strict: bool) -> Result<Self, GrammarError> {
        let text = description.as_bytes();
        Self::load(strict, Some(text), |builder| description::read(text, builder))
    }

    pub(super) fn load(
        strict: bool,
        text: Option<&[u8]>,
        fill: impl FnOnce(&mut Builder) -> Result<(), Refused>,
    ) -> Result<Self, GrammarError> {
        Tables::load(&mut Builder::default(), strict, text, fill).map(Grammar).map_err(GrammarError::new)
    }

    /// Explains each conflict by an example, and warns of likely mistakes. The work is bounded by a number of steps, so
    /// a grammar always gets the same report.
    ///
    /// ```
    /// use gecko::{FindingKind, Grammar};
    ///
    /// let report = Grammar::new("E : E '-' E | 'n' ;")?.check();
    /// assert_eq!(report.conflicts()[0].kind(), FindingKind::Ambiguous);
    /// assert_eq!(report.conflicts()[0].tokens(), ["'n'", "'-'", "'n'", "'-'", "'n'"]);
    /// # Ok::<(), gecko::GrammarError>(())
    /// ```
    pub fn check(&self) -> Report {
        explain::check(&self.0)
    }

    /// Whether some rule has a translation, as all have in edition 2. If none has, every tree is nil.
    pub fn has_translations(&self) -> bool {
        let grammar = &self.0.grammar;
        let mut written = grammar.all_rules().filter(|&rule| !grammar.is_generated(grammar.rule(rule).lhs));
        grammar.is_edition_2
            || written.any(|rule| grammar.rule(rule).anode.is_some() || !grammar.picks(rule).is_empty())
    }

    /// The code of the terminal with this name. The name of a literal includes its quotes.
    pub fn terminal_code(&self, name: &str) -> Option<i32> {
        self.0.grammar.terminal_named(name.as_bytes()).map(|terminal| self.0.grammar.code(terminal))
    }

    /// The name of the terminal with this code. For -1, the end of input, it is `$eof`.
    pub fn terminal_name(&self, code: i32) -> Option<&str> {
        self.0.terminal_or_end(code).filter(|_| code >= -1).map(|terminal| self.name(terminal))
    }

    /// The text of the terminal with this code, if its only pattern is a literal. Escapes are resolved.
    pub fn terminal_literal(&self, code: i32) -> Option<String> {
        let terminal = self.0.terminal(code)?;
        match self.0.grammar.literal(terminal) {
            Some(literal) => String::from_utf8(literal.into()).ok(),
            None if self.name(terminal).starts_with('\'') => Some(char::from(u8::try_from(code).ok()?).into()),
            None => None,
        }
    }

    /// Names that came from Rust are UTF-8.
    pub(super) fn name(&self, terminal: Terminal) -> &str {
        str::from_utf8(self.0.grammar.name(terminal)).unwrap_or_default()
    }
}

impl std::str::FromStr for Grammar {
    type Err = GrammarError;

    fn from_str(description: &str) -> Result<Self, GrammarError> {
        Self::new(description)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (rules, states) = (self.0.grammar.rules.len() - 1, self.0.automaton.len());
        out.debug_struct("Grammar").field("rules", &rules).field("states", &states).finish_non_exhaustive()
    }
}
