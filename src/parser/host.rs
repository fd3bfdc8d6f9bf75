//! What the engine is given by whoever drives it: settings, callbacks, tables and a place for nodes.

use super::cell::Token;
use super::meter::Meter;
use super::operators::Operator;
use super::recovery::Costs;
use super::report::Report;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::text::Text;
use crate::tables::{Plan, Tables};
use crate::tree::{Node, Store};

/// What a parser does at a syntax error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovery {
    /// Throws tokens and subtrees away until the input fits again, as the original Gecko does.
    Skip,
    /// Inserts and deletes as few tokens as it can, and keeps all that was parsed. It reads up to 250 tokens past the
    /// error before it decides.
    Repair,
    /// Reports the error, and fails.
    None,
}

/// Which of two readings of the same tokens to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The first.
    First,
    /// The second.
    Second,
    /// Both, under a node that stands for the choice.
    Both,
}

impl Choice {
    pub(crate) fn take(self, store: &Store, sides: [Node; 2], context: usize) -> Result<Node, Fault> {
        match self {
            Choice::First => Ok(sides[0]),
            Choice::Second => Ok(sides[1]),
            Choice::Both => store.choice(sides, (context != 0).then_some(context)),
        }
    }
}

/// Fixed for the length of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    /// Whether to call [`Host::allows`].
    pub(crate) guarded: bool,
    /// Whether to call [`Host::merge`]. If not, the first reading is kept.
    pub(crate) merging: bool,
    /// Whether to call [`Host::watch`], which rules out the fast paths.
    pub(crate) watched: bool,
    /// Whether reports list the tokens that were expected and those that were dropped.
    pub(crate) detailed: bool,
    pub(crate) recovery: Recovery,
    /// If the tokens come from a text, its address.
    pub(crate) text: Option<usize>,
    /// How many tokens in a row must fit for recovery to end.
    pub(crate) recovery_match: usize,
    /// The most stacks to keep in a list.
    pub(crate) stack_limit: usize,
}

impl Settings {
    pub(crate) const DEFAULT: Settings = Settings {
        guarded: false,
        merging: false,
        watched: false,
        detailed: false,
        recovery: Recovery::Skip,
        text: None,
        recovery_match: 5,
        stack_limit: 1024,
    };

    /// The most forks that the list may make on one token.
    pub(super) fn fork_limit(&self) -> usize {
        if self.stack_limit > 1 { self.stack_limit.saturating_mul(64) } else { 0 }
    }
}

/// The user's code. Any call may fail to return, so the engine owns nothing on the call stack while it makes one.
pub(crate) trait Host {
    /// In a text, the rule ends at `offset`.
    fn allows(&self, guard: i32, offset: usize) -> bool;
    /// The precedence of the operator with these bytes of the text. This one runs no user code.
    fn operator(&self, _range: std::ops::Range<usize>) -> Operator {
        Operator::default()
    }
    fn merge(&self, ours: Node, theirs: Node, context: usize) -> Result<Node, Fault>;
    fn report(&self, report: &Report) -> Result<(), Fault>;
    /// What repairs pay for a terminal. This one runs no user code.
    fn costs(&self, terminal: Terminal) -> Costs;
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
    pub(crate) meter: &'a Meter,
}

impl Env<'_> {
    /// Asks the rule's guard, if it has one.
    #[inline(always)]
    pub(super) fn allows(&self, plan: &Plan, next: &Token) -> bool {
        !self.settings.guarded || plan.guard.is_none_or(|guard| self.host.allows(guard, next.before as usize))
    }

    /// Gives a token from text the precedence that its spelling has now.
    #[inline(always)]
    pub(super) fn ranked(&self, token: Token) -> Token {
        let grammar = &self.tables.grammar;
        if grammar.has_dynamic
            && self.settings.text.is_some()
            && (token.rivals() != 0 || grammar.dynamic_level(token.terminal).is_some())
        {
            return token.with_operator(self.host.operator(token.start as usize..token.attr));
        }
        token
    }
}
