//! Asks the real engine what it makes of an input. Guards allow everything, and there is no recovery.
#![allow(unsafe_code)]

use triomphe::Arc;

use super::budget::Budget;
use crate::error::Fault;
use crate::grammar::{Grammar, Terminal};
use crate::parser::{CostTable, Costs, Host, Meter, Operator, Owner, Parsed, Recovery, Report, Session, Settings};
use crate::support::memory::or_abort;
use crate::tables::Tables;
use crate::tree::{Node, Store, TreeKind};

/// The engine's steps for each attempt at a parse. The first is nearly always enough, and only it is then paid for.
const ATTEMPTS: [u64; 3] = [1 << 10, 1 << 14, 1 << 18];
/// How many of the engine's steps make one of a budget.
const RATE: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trees {
    None,
    One,
    Several,
}

impl Trees {
    fn of(parsed: Parsed) -> Self {
        if parsed.ambiguity > 0 { Trees::Several } else { Trees::One }
    }
}

pub(super) struct Judge<'a> {
    tables: &'a Tables,
    session: Box<Session>,
    owner: Silent,
}

struct Silent {
    store: Store,
    steps: u64,
    prefers: bool,
}

impl<'a> Judge<'a> {
    pub(super) fn new(tables: &'a Arc<Tables>) -> Self {
        let codes = vec![-1; tables.grammar.anode_codes.len()];
        let session = Box::new(or_abort(Session::new(tables.clone(), codes, Arc::new(Meter::unlimited()))));
        // SAFETY: no node of a parse is looked at once that has ended.
        let store = unsafe { Store::for_rust() };
        Judge { tables, session, owner: Silent { store, steps: 0, prefers: false } }
    }

    /// A judge that counts only the trees with the highest score. The plain one ignores `%prefer`.
    pub(super) fn preferring(tables: &'a Arc<Tables>) -> Self {
        let mut judge = Judge::new(tables);
        judge.owner.prefers = true;
        judge
    }

    /// How many trees the tokens have, if the budget is enough to tell.
    pub(super) fn tokens(&mut self, tokens: &[Terminal], budget: &mut Budget) -> Option<Trees> {
        let grammar = &self.tables.grammar;
        self.parse(budget, |session, owner| {
            push_all(session, owner, grammar, tokens)?;
            session.finish(owner).map(Trees::of)
        })
    }

    /// Whether some stack can shift `next` after the tokens `before`.
    #[cfg(feature = "lexer")]
    pub(super) fn fits(&mut self, before: &[Terminal], next: Terminal, budget: &mut Budget) -> Option<bool> {
        let grammar = &self.tables.grammar;
        let trees = self.parse(budget, |session, owner| {
            push_all(session, owner, grammar, before.iter().chain([&next]))?;
            Ok(Trees::One)
        });
        trees.map(|trees| trees != Trees::None)
    }

    #[cfg(feature = "lexer")]
    pub(super) fn text(&mut self, text: &str, budget: &mut Budget) -> Option<Trees> {
        self.parse(budget, |session, owner| session.parse_text(owner, text.as_bytes()).map(Trees::of))
    }

    fn parse(
        &mut self,
        budget: &mut Budget,
        run: impl Fn(&mut Session, &Silent) -> Result<Trees, Fault>,
    ) -> Option<Trees> {
        for steps in ATTEMPTS {
            budget.spend((steps / RATE) as usize)?;
            self.owner.steps = steps;
            let result = run(&mut self.session, &self.owner);
            self.session.reset();
            self.owner.store.abandon();
            match result {
                Ok(trees) => return Some(trees),
                Err(Fault::Syntax) => return Some(Trees::None),
                Err(_) => {}
            }
        }
        None
    }
}

impl Owner for Silent {
    fn store(&self) -> &Store {
        &self.store
    }

    fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault> {
        // SAFETY: the names are the session's, which lives as long as the store.
        unsafe { self.store.open(names, kind) }
    }

    fn close(&self, _: Node) -> Result<(), Fault> {
        Ok(())
    }

    fn terms(&self) -> (Settings, u64) {
        (Settings { recovery: Recovery::None, prefers: self.prefers, ..Settings::DEFAULT }, self.steps)
    }
}

fn push_all<'t>(
    session: &mut Session,
    owner: &Silent,
    grammar: &Grammar,
    tokens: impl IntoIterator<Item = &'t Terminal>,
) -> Result<(), Fault> {
    for (&terminal, attr) in tokens.into_iter().zip(1..) {
        session.push(owner, grammar.code(terminal), attr, Operator::default())?;
    }
    Ok(())
}

impl Host for Silent {
    fn allows(&self, _: i32, _: usize) -> bool {
        true
    }

    fn merge(&self, ours: Node, _: Node, _: usize) -> Result<Node, Fault> {
        Ok(ours)
    }

    fn report(&self, _: &Report) -> Result<(), Fault> {
        Ok(())
    }

    fn costs(&self, terminal: Terminal) -> Costs {
        CostTable::default().get(terminal)
    }
}
