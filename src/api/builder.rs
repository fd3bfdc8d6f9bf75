//! A grammar given by calls, not by text.

use super::{Grammar, GrammarError};
use crate::error::{ErrorKind, Refused};
use crate::grammar::{Associativity, Builder, RuleDraft, TerminalDraft};
use crate::support::escape::Plain;
use crate::support::text::text;

/// One alternative of a nonterminal. It gives nil to the tree, unless it is told what to give.
#[derive(Clone, Debug)]
pub struct Rule {
    lhs: String,
    rhs: Vec<String>,
    node: Option<String>,
    picks: Vec<Option<usize>>,
    guard: Option<u16>,
}

impl Rule {
    /// The rule `lhs : rhs`. A name that is not a terminal's is a nonterminal.
    pub fn new(lhs: &str, rhs: &[&str]) -> Self {
        let rhs = rhs.iter().map(|&name| name.to_owned()).collect();
        Rule { lhs: lhs.to_owned(), rhs, node: None, picks: Vec::new(), guard: None }
    }

    /// Gives the tree of the symbol at this index, from 0.
    #[must_use]
    pub fn pass(self, index: usize) -> Self {
        Rule { node: None, picks: vec![Some(index)], ..self }
    }

    /// Gives a node with this name. Its children are the symbols at these indices, or nil for `None`.
    #[must_use]
    pub fn node(self, name: &str, children: impl IntoIterator<Item = impl Into<Option<usize>>>) -> Self {
        Rule { node: Some(name.to_owned()), picks: children.into_iter().map(Into::into).collect(), ..self }
    }

    /// Puts the rule under the guard with this number.
    #[must_use]
    pub fn guard(self, number: u16) -> Self {
        Rule { guard: Some(number), ..self }
    }
}

/// Collects terminals and rules, in any order, and checks them all at the end.
///
/// ```
/// use gecko::{Associativity, Grammar, Parser, Rule};
///
/// let grammar = Grammar::builder()
///     .terminal("number", 1)
///     .operator("minus", 2, 10, Associativity::Left)
///     .rule(Rule::new("E", &["E", "minus", "E"]).node("sub", [0, 2]))
///     .rule(Rule::new("E", &["number"]).pass(0))
///     .build()?;
/// let tree = Parser::new(&grammar).parse([1, 2, 1, 2, 1].map(|code| (code, ())))?;
/// assert_eq!(tree.to_string(), "(sub (sub number number) number)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GrammarBuilder {
    terminals: Vec<(String, i32, Option<u32>, Associativity)>,
    rules: Vec<Rule>,
    node_codes: Vec<(String, i32)>,
    /// The indices of the terminals that are dynamic.
    dynamic: Vec<usize>,
    lenient: bool,
    lr1: bool,
}

impl GrammarBuilder {
    /// Adds a terminal.
    pub fn terminal(&mut self, name: &str, code: i32) -> &mut Self {
        self.terminals.push((name.to_owned(), code, None, Associativity::None));
        self
    }

    /// Adds a terminal with a precedence level. A higher level binds tighter.
    pub fn operator(&mut self, name: &str, code: i32, level: u32, associativity: Associativity) -> &mut Self {
        self.terminals.push((name.to_owned(), code, Some(level), associativity));
        self
    }

    /// Adds a terminal as `%dynamic` does. Against other levels it has this one. Within it, each token brings its own.
    pub fn dynamic_operator(&mut self, name: &str, code: i32, level: u32) -> &mut Self {
        self.dynamic.push(self.terminals.len());
        self.operator(name, code, level, Associativity::Left)
    }

    /// Asks for LR(1) tables, as `%tables lr1` does.
    pub fn lr1(&mut self) -> &mut Self {
        self.lr1 = true;
        self
    }

    /// Adds a rule. The first one's left side is the start symbol.
    pub fn rule(&mut self, rule: Rule) -> &mut Self {
        self.rules.push(rule);
        self
    }

    /// Gives the nodes with this name a code, for [`Node::code`](super::Node::code).
    pub fn node_code(&mut self, name: &str, code: i32) -> &mut Self {
        self.node_codes.push((name.to_owned(), code));
        self
    }

    /// Allows nonterminals that are unreachable or match no input.
    pub fn lenient(&mut self) -> &mut Self {
        self.lenient = true;
        self
    }

    /// Checks the grammar, and builds its tables.
    pub fn build(&self) -> Result<Grammar, GrammarError> {
        Grammar::load(!self.lenient, None, |builder| self.fill(builder))
    }

    fn fill(&self, builder: &mut Builder) -> Result<(), Refused> {
        let in_rules = self.rules.iter().flat_map(|rule| rule.rhs.iter().chain([&rule.lhs]).chain(&rule.node));
        let declared =
            self.terminals.iter().map(|terminal| &terminal.0).chain(self.node_codes.iter().map(|node| &node.0));
        if let Some(name) = declared.chain(in_rules).find(|name| name.contains('\0')) {
            let message = text!["the name `", Plain(name.as_bytes()), "` has a NUL in it"];
            return Err(builder.problems.fatal(ErrorKind::WrongArgument, &(0..0), text![message], message));
        }
        builder.set_lr1(self.lr1);
        for (index, &(ref name, code, level, associativity)) in self.terminals.iter().enumerate() {
            builder.terminal(TerminalDraft {
                name: name.as_bytes(),
                code,
                level,
                associativity: Ok(associativity),
                span: 0..0,
            })?;
            if self.dynamic.binary_search(&index).is_ok() {
                builder.make_dynamic();
            }
        }
        self.node_codes.iter().try_for_each(|(name, code)| builder.anode_code(name.as_bytes(), *code))?;
        self.rules.iter().try_for_each(|rule| {
            builder.rule(RuleDraft {
                lhs: (rule.lhs.as_bytes(), 0..0),
                rhs: rule.rhs.iter().map(|name| (name.as_bytes(), 0..0)),
                anode: rule.node.as_deref().map(str::as_bytes),
                picks: rule.picks.iter().map(|pick| pick.map(|index| index.try_into().unwrap_or(u32::MAX))),
                guard: rule.guard.map(i32::from),
                extras: Default::default(),
                span: 0..0,
            })
        })
    }
}

impl Grammar {
    /// Starts a grammar that is given by calls.
    pub fn builder() -> GrammarBuilder {
        GrammarBuilder::default()
    }
}
