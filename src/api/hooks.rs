//! The part of a parser that the engine calls back: its settings, its closures, and the input at hand.
#![allow(unsafe_code)]

use std::cell::RefCell;

use super::node::Input;
use super::{Grammar, Node, SyntaxError};
use crate::error::Fault;
use crate::explain::Message;
use crate::grammar::Terminal;
use crate::parser::{Choice, CostTable, Costs, Host, Operator, Operators, Owner, Recovery, Report, Session, Settings};
use crate::support::memory::Grow;
use crate::tree::{self, Ranges, Store, TreeKind};

type Guard<'a> = Box<dyn FnMut(i32, &str, &mut Operators) -> bool + Send + 'a>;
type Choose<'a, A> = Box<dyn FnMut(Node<A>, Node<A>) -> Choice + Send + 'a>;
type OnError<'a> = Box<dyn FnMut(&SyntaxError) + Send + 'a>;

/// It borrows no cell across a call, but for that callback's own.
pub(super) struct Hooks<'a, A> {
    pub(super) store: Store,
    pub(super) input: RefCell<Input<A>>,
    pub(super) errors: RefCell<Vec<SyntaxError>>,
    pub(super) settings: Settings,
    pub(super) budget: u64,
    pub(super) costs: CostTable,
    pub(super) operators: RefCell<Operators>,
    pub(super) guard: Option<RefCell<Guard<'a>>>,
    pub(super) choose: Option<RefCell<Choose<'a, A>>>,
    pub(super) on_error: Option<RefCell<OnError<'a>>>,
}

impl<A> Hooks<'_, A> {
    pub(super) fn new(grammar: &Grammar) -> Self {
        Hooks {
            // SAFETY: a `Node` borrows its tree, or is given to a callback for the length of the call.
            store: unsafe { Store::for_rust() },
            input: RefCell::new(Input::new(grammar)),
            errors: RefCell::default(),
            settings: Settings { detailed: true, prefers: true, recovery: Recovery::Repair, ..Settings::DEFAULT },
            budget: u64::MAX,
            costs: CostTable::default(),
            operators: RefCell::default(),
            guard: None,
            choose: None,
            on_error: None,
        }
    }

    /// Gives up the input so far.
    pub(super) fn reset(&mut self, session: &mut Session) {
        session.reset();
        session.restart_contexts();
        self.store.abandon();
        self.errors.get_mut().clear();
        let input = self.input.get_mut();
        input.attrs.clear();
        input.waiting.reset();
        input.text.clear();
        input.lines.take();
        input.ranges = Ranges::ABSENT;
    }

    /// Asks a guard about a rule that ends at an offset in `text`.
    pub(super) fn allows_in(&self, text: &str, guard: i32, offset: usize) -> bool {
        let (before, operators) = (text.get(..offset).unwrap_or_default(), &mut *self.operators.borrow_mut());
        self.guard.as_ref().is_none_or(|allows| allows.borrow_mut()(guard, before, operators))
    }

    /// Reports an error, which is in `text` if the input is one.
    pub(super) fn report_in(&self, text: &str, report: &Report) -> Result<(), Fault> {
        let error = {
            let input = self.input.borrow();
            let (tables, source) = (&input.grammar.0, report.is_text.then(|| (text.as_bytes(), input.lines_of(text))));
            SyntaxError::new(tables, report, Message::new(report, &tables.grammar, source)?)
        };
        self.on_error.iter().for_each(|on_error| on_error.borrow_mut()(&error));
        Ok(self.errors.borrow_mut().try_push(error)?)
    }
}

impl<A> Owner for Hooks<'_, A> {
    #[inline(always)]
    fn store(&self) -> &Store {
        &self.store
    }

    fn open(&self, _: &[u8], kind: TreeKind) -> Result<(), Fault> {
        let input = self.input.borrow();
        // SAFETY: the names are C strings, and the tree's `Input` keeps the grammar alive.
        unsafe { self.store.open(input.grammar.0.grammar.anode_names.pool(), kind) }
    }

    /// The parser takes the tree out of the store itself.
    fn close(&self, _: tree::Node) -> Result<(), Fault> {
        Ok(())
    }

    fn terms(&self) -> (Settings, u64) {
        let guarded = self.guard.is_some() && self.input.borrow().grammar.0.plans.has_guards;
        (Settings { guarded, merging: self.choose.is_some(), ..self.settings }, self.budget)
    }
}

impl<A> Host for Hooks<'_, A> {
    fn allows(&self, guard: i32, offset: usize) -> bool {
        self.allows_in(&self.input.borrow().text, guard, offset)
    }

    fn operator(&self, range: std::ops::Range<usize>) -> Operator {
        self.operators.borrow().get(&self.input.borrow().text.as_bytes()[range])
    }

    fn merge(&self, ours: tree::Node, theirs: tree::Node, context: usize) -> Result<tree::Node, Fault> {
        let input = &*self.input.borrow();
        let ask =
            |choose: &RefCell<Choose<A>>| choose.borrow_mut()(Node { node: ours, input }, Node { node: theirs, input });
        self.choose.as_ref().map_or(Choice::First, ask).take(&self.store, [ours, theirs], context)
    }

    fn costs(&self, terminal: Terminal) -> Costs {
        self.costs.get(terminal)
    }

    fn report(&self, report: &Report) -> Result<(), Fault> {
        self.report_in(&self.input.borrow().text, report)
    }
}
