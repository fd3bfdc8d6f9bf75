//! The grammar itself: what is known of each symbol and rule, and the ways to look that up.

use super::gaps::Gaps;
use super::indices::{Anode, Nonterminal, Rule, Symbol, Terminal};
use super::lexis::{Layout, Pattern, Roles};
use crate::error::Span;
use crate::support::Run;
use crate::support::digraph::Digraph;
use crate::support::labels;
use crate::support::names::Names;

/// The names of the two symbols of the added rule.
pub(super) const ROOT_NAME: &[u8] = b"$S";
/// The name of the node that a repetition gives.
pub(crate) const LIST: &[u8] = b"list";
pub(super) const END_NAME: &[u8] = b"$eof";

/// How operators of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// `a < b < c` is an error.
    None,
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a = b = c` is `a = (b = c)`.
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Precedence {
    /// A higher level binds tighter.
    pub(crate) level: u32,
    pub(crate) associativity: Associativity,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TerminalInfo {
    pub(crate) code: i32,
    pub(crate) precedence: Option<Precedence>,
    /// Whether, against rules of its own level, each token brings its own precedence.
    pub(crate) is_dynamic: bool,
    pub(crate) roles: Roles,
    pub(crate) span: Span,
}

/// How a rule comes by its node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Making {
    #[default]
    New,
    /// It is the first pick, a list, with the second added to it.
    Append,
    /// It is a copy of the last symbol's node, with the picks filled in. That symbol is the rest of a long alternative.
    Fill,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RuleInfo {
    pub(crate) lhs: Nonterminal,
    pub(super) rhs: Run,
    /// The node that the rule makes. Without one, it passes on its only pick, or nil.
    pub(crate) anode: Option<Anode>,
    pub(super) picks: Run,
    /// The nil picks that stand for a list without items.
    pub(super) empty_lists: Run,
    pub(crate) making: Making,
    /// What each use adds to the score of a reading.
    pub(crate) preference: i32,
    /// Whether the macro has a method for it. That is called even if no rule uses its value.
    pub(crate) has_method: bool,
    pub(crate) guard: Option<i32>,
    /// The level that it was given, or else that of its last terminal that has one.
    pub(crate) level: Option<u32>,
    pub(crate) span: Span,
}

/// A name on a precedence line.
#[derive(Clone, Debug)]
pub(crate) struct Rank {
    /// `None` for a name after `%level`.
    pub(crate) terminal: Option<Terminal>,
    pub(crate) level: u32,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    /// The description that spans refer to, and its precedence lines. Both are empty for a grammar given by calls.
    pub(crate) source: Vec<u8>,
    pub(crate) ranks: Vec<Rank>,
    /// Those that the description spells out, by terminal. A terminal such as `'x'` needs none.
    pub(crate) patterns: Vec<Pattern>,
    /// Those of `%pattern`, each with the place of its name.
    pub(crate) named_patterns: Vec<(Span, Pattern)>,
    pub(crate) is_edition_2: bool,
    pub(crate) layout: Layout,
    pub(crate) verbatims: Vec<Terminal>,
    pub(crate) gaps: Gaps,
    pub(crate) has_preferences: bool,
    /// Whether it asks for LR(1) tables, and whether it has dynamic terminals.
    pub(crate) is_lr1: bool,
    pub(crate) has_dynamic: bool,
    pub(crate) terminals: Vec<TerminalInfo>,
    pub(crate) terminal_names: Names,
    /// Where each nonterminal is first defined, or else first used.
    pub(crate) nonterminals: Vec<Span>,
    pub(crate) nonterminal_names: Names,
    /// A name comes once for each set of [labels](crate::support::labels) that its nodes can have.
    pub(crate) anode_names: Names,
    /// The code that the description gives to each node name.
    pub(crate) anode_codes: Vec<Option<i32>>,
    pub(crate) rules: Vec<RuleInfo>,
    /// Whether each nonterminal derives the empty string.
    pub(super) nullable: Vec<bool>,
    /// From each nonterminal to its rules.
    pub(super) alternatives: Digraph,
    pub(super) symbols: Vec<Symbol>,
    pub(super) picks: Vec<Option<u32>>,
    pub(super) empty_lists: Vec<EmptyList>,
    /// The name `list`, if there are any of those.
    pub(crate) list: Anode,
}

/// A list that is absent from a rule of edition 2, and so has no symbol there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EmptyList {
    /// The index of its pick, and how many symbols come before it.
    pub(crate) slot: u32,
    pub(crate) dot: u32,
}

impl Grammar {
    pub(crate) fn rule(&self, rule: Rule) -> &RuleInfo {
        &self.rules[rule.index()]
    }

    pub(crate) fn all_rules(&self) -> impl Iterator<Item = Rule> + use<> {
        (0..self.rules.len() as u32).map(Rule)
    }

    pub(crate) fn all_terminals(&self) -> impl Iterator<Item = Terminal> + use<> {
        (0..self.unknown().0).map(Terminal)
    }

    /// The added terminal for text that matches no pattern. It is in no rule, and not among `all_terminals`.
    pub(crate) fn unknown(&self) -> Terminal {
        Terminal(self.terminals.len() as u32 - 1)
    }

    /// Whether a nonterminal stands for a group, an option or a repetition. Its name is then that as it was written.
    pub(crate) fn is_generated(&self, nonterminal: Nonterminal) -> bool {
        self.nonterminal_names.get(nonterminal.index()).contains(&0)
    }

    pub(crate) fn rules_of(&self, lhs: Nonterminal) -> impl Iterator<Item = Rule> {
        self.alternatives.from(lhs.index()).iter().map(|&rule| Rule(rule))
    }

    pub(crate) fn rhs(&self, rule: Rule) -> &[Symbol] {
        self.rule(rule).rhs.of(&self.symbols)
    }

    /// The items of a rule's translation: indices into its right side, or `None` for nil.
    pub(crate) fn picks(&self, rule: Rule) -> &[Option<u32>] {
        self.rule(rule).picks.of(&self.picks)
    }

    pub(crate) fn empty_lists(&self, rule: Rule) -> &[EmptyList] {
        self.rule(rule).empty_lists.of(&self.empty_lists)
    }

    #[inline(always)]
    pub(crate) fn roles(&self, terminal: Terminal) -> Roles {
        self.terminals[terminal.index()].roles
    }

    pub(crate) fn start(&self) -> Symbol {
        self.rhs(Rule(0))[0]
    }

    pub(crate) fn code(&self, terminal: Terminal) -> i32 {
        self.terminals[terminal.index()].code
    }

    /// The level of a terminal that is dynamic.
    pub(crate) fn dynamic_level(&self, terminal: Terminal) -> Option<u32> {
        let info = &self.terminals[terminal.index()];
        info.precedence.filter(|_| info.is_dynamic).map(|precedence| precedence.level)
    }

    /// The last terminal of a rule that has a precedence, with its level.
    pub(crate) fn last_operator(&self, rhs: &[Symbol]) -> Option<(Terminal, u32)> {
        let mut terminals = rhs.iter().rev().filter_map(|symbol| symbol.terminal());
        terminals.find_map(|terminal| Some((terminal, self.terminals[terminal.index()].precedence?.level)))
    }

    pub(crate) fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().is_some_and(|nonterminal| self.nullable[nonterminal.index()])
    }

    /// One more than the highest [`Symbol`].
    pub(crate) fn symbol_bound(&self) -> usize {
        2 * self.terminals.len().max(self.nonterminals.len())
    }

    pub(crate) fn c_name(&self, symbol: impl Into<Symbol>) -> &std::ffi::CStr {
        let symbol: Symbol = symbol.into();
        let names = if symbol.terminal().is_some() { &self.terminal_names } else { &self.nonterminal_names };
        names.c_str(symbol.index() / 2)
    }

    /// A terminal as a message for people names it.
    pub(crate) fn shown(&self, terminal: Terminal) -> &[u8] {
        if terminal == Terminal::END { b"end of input" } else { self.name(terminal) }
    }

    /// The text of a terminal, if it is one literal and nothing else.
    pub(crate) fn literal(&self, terminal: Terminal) -> Option<&[u8]> {
        let from = self.patterns.partition_point(|pattern| pattern.terminal < Some(terminal));
        let mut patterns = self.patterns[from..].iter().take_while(|pattern| pattern.terminal == Some(terminal));
        match (patterns.next(), patterns.next(), self.name(terminal)) {
            (Some(only), None, _) if only.is_literal && only.closer.is_none() => Some(&only.source),
            (None, _, [b'\'', byte @ .., b'\'']) if byte.len() == 1 => Some(byte),
            _ => None,
        }
    }

    /// The terminal with this name, which for a literal includes its quotes.
    pub(crate) fn terminal_named(&self, name: &[u8]) -> Option<Terminal> {
        self.terminal_names.find(name).map(Terminal).or((name == END_NAME).then_some(Terminal::END))
    }

    /// The label of each child of the nodes with this name, up to the last that has one. The others have an empty one.
    pub(crate) fn labels(&self, anode: Anode) -> impl Iterator<Item = &std::ffi::CStr> {
        let names = &self.anode_names;
        labels::behind(&names.pool()[names.offset(anode.index())..][..=names.get(anode.index()).len()])
    }

    pub(crate) fn name(&self, symbol: impl Into<Symbol>) -> &[u8] {
        self.c_name(symbol).to_bytes()
    }
}
