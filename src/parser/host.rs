//! What the engine is given by whoever drives it: settings, callbacks, tables and a place for nodes.

use super::cell::Token;
use crate::error::Fault;
use crate::grammar::Nonterminal;
use crate::support::text::Text;
use crate::tables::Tables;
use crate::tree::{Node, Store};

/// Fixed for the length of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    /// Whether to call [`Host::allows`].
    pub(crate) guarded: bool,
    /// Whether to call [`Host::merge`]. If not, the first reading is kept.
    pub(crate) merging: bool,
    /// Whether to call [`Host::watch`], which rules out the fast paths.
    pub(crate) watched: bool,
    /// How many tokens in a row must fit for recovery to end.
    pub(crate) recovery_match: usize,
    /// The most stacks to keep in a list.
    pub(crate) stack_limit: usize,
}

impl Settings {
    pub(crate) const DEFAULT: Settings =
        Settings { guarded: false, merging: false, watched: false, recovery_match: 5, stack_limit: 1024 };

    /// The most forks that the list may make on one token.
    pub(super) fn fork_limit(&self) -> usize {
        if self.stack_limit > 1 { self.stack_limit.saturating_mul(64) } else { 0 }
    }
}

/// A syntax error, once the parser has got past it.
pub(crate) struct Report {
    /// The error is in this nonterminal, or after it.
    pub(crate) nonterminal: Nonterminal,
    pub(crate) after: bool,
    pub(crate) token: Token,
    /// The first token after those that were skipped.
    pub(crate) stop: Token,
}

/// The user's code. Any call may fail to return, so the engine owns nothing on the call stack while it makes one.
pub(crate) trait Host {
    fn allows(&self, guard: i32) -> bool;
    fn merge(&self, ours: Node, theirs: Node, context: usize) -> Result<Node, Fault>;
    fn report(&self, report: &Report) -> Result<(), Fault>;
    /// Shows the stacks after a token.
    fn watch(&self, _stacks: &Text) {}
}

/// Everything that a parse uses and does not own.
#[derive(Clone, Copy)]
pub(crate) struct Env<'a> {
    pub(crate) tables: &'a Tables,
    pub(crate) store: &'a Store,
    /// The code of each node name.
    pub(crate) codes: &'a [i32],
    pub(crate) settings: &'a Settings,
    pub(crate) host: &'a dyn Host,
}

impl Env<'_> {
    /// Asks the rule's guard, if it has one.
    #[inline(always)]
    pub(super) fn allows(&self, plan: &crate::tables::Plan) -> bool {
        !self.settings.guarded || plan.guard.is_none_or(|guard| self.host.allows(guard))
    }
}
