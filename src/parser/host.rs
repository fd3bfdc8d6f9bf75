//! What the engine is given by whoever drives it: settings, callbacks, tables and a place for nodes.

use super::calls::{Effects, Step};
use super::costs::Costs;
use super::input::{Operator, Token};
use super::meter::Meter;
use super::report::Report;
use crate::error::Fault;
use crate::grammar::{Rule, Terminal};
use crate::support::text::Text;
use crate::tables::Tables;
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
    /// Whether `%prefer` chooses among readings before any are merged.
    pub(crate) prefers: bool,
    /// Whether to call [`Host::act`], and make no tree.
    pub(crate) has_actions: bool,
    /// Whether to call [`Host::watch`], which rules out the fast paths.
    pub(crate) watched: bool,
    /// Whether reports list the tokens that were expected and those that were dropped.
    pub(crate) detailed: bool,
    pub(crate) recovery: Recovery,
    /// Whether the tokens come from a text, so that nodes get ranges.
    pub(crate) is_text: bool,
    /// How many tokens in a row must fit for recovery to end.
    pub(crate) recovery_match: usize,
    /// The most stacks to keep in a list.
    pub(crate) stack_limit: usize,
}

impl Settings {
    pub(crate) const DEFAULT: Settings = Settings {
        guarded: false,
        merging: false,
        prefers: false,
        has_actions: false,
        watched: false,
        detailed: false,
        recovery: Recovery::Skip,
        is_text: false,
        recovery_match: 5,
        stack_limit: 1024,
    };

    /// Whether what the parser has learnt under these settings holds under the others.
    pub(super) fn has_same_actions(&self, other: &Settings) -> bool {
        let key = |settings: &Settings| (settings.guarded, settings.merging, settings.prefers, settings.stack_limit);
        key(self) == key(other)
    }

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
    /// Plays steps, and so calls the program's actions. The text is the input, if that is one. A host without actions is
    /// asked only if a Rust program has leaked a parse that had some, and goes on with it.
    fn act(&self, _steps: &[Step], _effects: &Effects, _text: Option<&[u8]>) -> Result<(), Fault> {
        Err(Fault::Busy)
    }
    /// Shows the stacks after a token.
    fn watch(&self, _stacks: &Text) {}
}

/// Everything that a parse uses and does not own.
#[derive(Clone, Copy)]
pub(crate) struct Env<'a> {
    pub(super) tables: &'a Tables,
    pub(super) store: &'a Store,
    /// The code of each node name.
    pub(super) codes: &'a [i32],
    pub(super) settings: &'a Settings,
    pub(super) host: &'a dyn Host,
    pub(super) meter: &'a Meter,
    /// The text that is being parsed, or nothing.
    pub(super) text: &'a [u8],
}

impl Env<'_> {
    /// The guard to ask before reducing by a rule, if any.
    #[inline(always)]
    pub(super) fn guard_of(&self, rule: Rule) -> Option<i32> {
        if self.settings.guarded { self.tables.plan(rule).guard } else { None }
    }

    /// What a use of a rule adds to the score of a reading.
    #[inline(always)]
    pub(super) fn preference(&self, rule: Rule) -> i64 {
        if self.settings.prefers { self.tables.grammar.rule(rule).preference.into() } else { 0 }
    }

    /// Whether the tokens depend on what the stacks can take, as those of a text in edition 2 do.
    #[inline(always)]
    pub(super) fn lexes_by_context(&self) -> bool {
        cfg!(feature = "lexer") && self.settings.is_text && self.tables.grammar.is_edition_2
    }

    /// Gives a token from text the precedence that its spelling has now.
    #[inline(always)]
    pub(super) fn ranked(&self, mut token: Token) -> Token {
        let grammar = &self.tables.grammar;
        if grammar.has_dynamic
            && self.settings.is_text
            && (token.rivals != 0 || grammar.dynamic_level(token.terminal).is_some())
        {
            token.operator = self.host.operator(token.range[0] as usize..token.range[1] as usize);
        }
        token
    }
}
