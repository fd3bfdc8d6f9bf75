//! One parse with actions.

use std::cell::RefCell;
use std::error::Error;
use std::fmt;
use std::ops::Range;

use super::actions::{About, Pending};
use super::hooks::Hooks;
use super::{Actions, Grammar, ParseError, Parser, SyntaxError, Token, or_abort};
use crate::error::Fault;
use crate::grammar::{Anode, Terminal};
use crate::parser::{
    self, Costs, Effects, Host, Operator, Owner, Player, Receiver, Report, Session, Settings, Step, StepKind,
};
use crate::support::memory::push_made;
use crate::tree::{Bytes, Node, Store, TreeKind};

/// What a parse with actions gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed<V> {
    /// That of the start symbol.
    pub value: V,
    /// The syntax errors that the parser got past, in order.
    pub errors: Vec<SyntaxError>,
    /// Whether the input had more than one reading.
    pub is_ambiguous: bool,
}

/// Why a parse with actions gave no value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure<E> {
    /// What ended it.
    pub cause: Cause<E>,
    /// The syntax errors until then. An action may have failed on what a repair made of one.
    pub errors: Vec<SyntaxError>,
}

/// What ended a parse with actions.
#[derive(Clone, Debug)]
pub enum Cause<E> {
    /// An action returned this error.
    Action(E),
    /// The parser failed, as it would have with a tree.
    Parser(ParseError),
}

/// Shows the cause.
impl<E: fmt::Display> fmt::Display for Failure<E> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.cause {
            Cause::Action(error) => error.fmt(out),
            Cause::Parser(error) => error.fmt(out),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> Error for Failure<E> {}

/// The end of a parse with the actions `X`. The value is `None` if it is nil.
pub(super) type Outcome<'t, A, X> =
    Result<Parsed<Option<<X as Actions<'t, A>>::Value>>, Failure<<X as Actions<'t, A>>::Error>>;

/// One parse with the actions `X`, from [`Parser::with_actions`]. Dropping it gives the input up, and discards all values.
pub struct Run<'p, 'a, 't, A, X: Actions<'t, A>> {
    session: &'p mut Session,
    host: Acting<'p, 'a, 't, A, X>,
}

/// The parser's hooks, and the actions.
struct Acting<'p, 'a, 't, A, X: Actions<'t, A>> {
    hooks: &'p mut Hooks<'a, A>,
    grammar: Grammar,
    text: &'t str,
    player: RefCell<Player<Option<X::Value>>>,
    actions: RefCell<X>,
    error: RefCell<Option<X::Error>>,
}

impl<'a, A> Parser<'a, A> {
    /// Begins a parse that calls `actions` and builds no tree. Any input so far is given up. Pass `&mut actions` to have
    /// them back afterwards.
    ///
    /// ```
    /// # #[cfg(feature = "lexer")] {
    /// use gecko::{Actions, Branch, Grammar, Parser, Token};
    ///
    /// struct Sum;
    ///
    /// impl Actions<'_> for Sum {
    ///     type Value = u32;
    ///     type Error = std::num::ParseIntError;
    ///
    ///     fn token(&mut self, token: Token) -> Result<u32, Self::Error> {
    ///         token.text().parse()
    ///     }
    ///
    ///     fn node(&mut self, mut node: Branch<u32>) -> Result<u32, Self::Error> {
    ///         Ok(node.children().flatten().sum())
    ///     }
    /// }
    ///
    /// let grammar = Grammar::new("%edition 2 ;  TERM N /[0-9]+/ ;  item : N | '[' item*[','] ']' # 1 ;")?;
    /// assert_eq!(Parser::new(&grammar).with_actions(Sum).parse_text("[1,[2,3],[]]")?.value, Some(6));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_actions<'t, X: Actions<'t, A>>(&mut self, actions: X) -> Run<'_, 'a, 't, A, X> {
        // A cancellation is for the next parse, unless one was running.
        if !self.session.is_fresh() {
            self.reset();
        }
        let (player, error) = Default::default();
        let grammar = self.hooks.input.get_mut().grammar.clone();
        let host = Acting { hooks: &mut self.hooks, grammar, text: "", player, actions: RefCell::new(actions), error };
        Run { session: &mut self.session, host }
    }
}

impl<'t, A, X: Actions<'t, A>> Run<'_, '_, 't, A, X> {
    /// The actions, to see what they have noted so far.
    pub fn actions(&mut self) -> &mut X {
        self.host.actions.get_mut()
    }

    /// As [`Parser::push`]. If that leaves one reading, the actions have been called for all that ended before this
    /// token. If one fails, the error is of the kind [`Action`](crate::ErrorKind::Action), and `finish` gives its own.
    #[inline]
    pub fn push(&mut self, code: i32, attr: A) -> Result<(), ParseError> {
        self.push_operator(code, attr, Operator::default())
    }

    /// As [`Parser::push_operator`].
    #[inline]
    pub fn push_operator(&mut self, code: i32, attr: A, operator: Operator) -> Result<(), ParseError> {
        let pushed = self.host.hooks.input.get_mut().waiting.push(attr).map_err(Fault::from).and_then(
            #[inline(always)]
            |number| self.session.push_to_actions(&self.host, code, number, operator),
        );
        if self.session.has_caught_up() {
            self.host.hooks.input.get_mut().waiting.drop_all();
        }
        pushed.map_err(|fault| ParseError::new(fault, self.host.hooks.errors.get_mut()))
    }

    /// As [`Parser::expected`].
    pub fn expected(&mut self) -> Vec<i32> {
        or_abort(self.session.expected(&self.host)).collect()
    }

    /// Ends the input, and returns its value, which is `None` for nil.
    pub fn finish(mut self) -> Outcome<'t, A, X> {
        let result = self.session.finish(&self.host);
        self.conclude(result)
    }

    /// Pushes each code with its attribute, and finishes.
    pub fn parse(mut self, tokens: impl IntoIterator<Item = (i32, A)>) -> Outcome<'t, A, X> {
        match tokens.into_iter().try_for_each(|(code, attr)| self.push(code, attr)) {
            Ok(()) => self.finish(),
            Err(error) => self.conclude(Err(error.fault)),
        }
    }

    fn conclude(&mut self, result: Result<parser::Parsed, Fault>) -> Outcome<'t, A, X> {
        let Acting { hooks, player, error, .. } = &mut self.host;
        let errors = hooks.errors.take();
        match result {
            Ok(parsed) => Ok(Parsed { value: player.get_mut().result(), errors, is_ambiguous: parsed.ambiguity > 0 }),
            Err(fault) => {
                let cause = error.take().map_or_else(|| Cause::Parser(ParseError::new(fault, &errors)), Cause::Action);
                Err(Failure { cause, errors })
            }
        }
    }
}

#[cfg(feature = "lexer")]
impl<'t, X: Actions<'t>> Run<'_, '_, 't, (), X> {
    /// Parses a text with the grammar's patterns. It is not copied, and the values may borrow from it.
    pub fn parse_text(mut self, text: &'t str) -> Outcome<'t, (), X> {
        self.host.text = text;
        if !self.session.has_tokens() && self.host.hooks.choose.is_some() {
            // The nodes that it is shown take their text from there.
            self.host.hooks.input.get_mut().set_text(text.into());
        }
        let result = self.session.parse_text(&self.host, text.as_bytes());
        self.conclude(result)
    }
}

impl<'t, A, X: Actions<'t, A>> Drop for Run<'_, '_, 't, A, X> {
    fn drop(&mut self) {
        let Acting { hooks, player, actions, .. } = &mut self.host;
        hooks.reset(self.session);
        let actions = actions.get_mut();
        player.get_mut().clear(|value| value.into_iter().for_each(|value| actions.discard(value)));
    }
}

impl<'t, A, X: Actions<'t, A>> fmt::Debug for Run<'_, '_, 't, A, X> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Run").finish_non_exhaustive()
    }
}

impl<'t, A, X: Actions<'t, A>> Owner for Acting<'_, '_, 't, A, X> {
    #[inline(always)]
    fn store(&self) -> &Store {
        self.hooks.store()
    }

    fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault> {
        self.hooks.open(names, kind)
    }

    fn close(&self, root: Node) -> Result<(), Fault> {
        self.hooks.close(root)
    }

    fn terms(&self) -> (Settings, u64) {
        let (settings, budget) = self.hooks.terms();
        (Settings { has_actions: true, ..settings }, budget)
    }
}

impl<'t, A, X: Actions<'t, A>> Host for Acting<'_, '_, 't, A, X> {
    fn allows(&self, guard: i32, offset: usize) -> bool {
        self.hooks.allows_in(self.text, guard, offset)
    }

    fn operator(&self, range: Range<usize>) -> Operator {
        self.hooks.operators.borrow().get(&self.text.as_bytes()[range])
    }

    fn merge(&self, ours: Node, theirs: Node, context: usize) -> Result<Node, Fault> {
        self.hooks.merge(ours, theirs, context)
    }

    fn report(&self, report: &Report) -> Result<(), Fault> {
        self.hooks.report_in(self.text, report)
    }

    fn costs(&self, terminal: Terminal) -> Costs {
        self.hooks.costs(terminal)
    }

    #[inline(always)]
    fn act(&self, steps: &[Step], effects: &Effects, text: Option<&[u8]>) -> Result<(), Fault> {
        self.player.borrow_mut().play(steps, effects, &Caller { host: self, effects, is_text: text.is_some() })
    }
}

struct Caller<'c, H> {
    host: &'c H,
    effects: &'c Effects,
    is_text: bool,
}

impl<'t, A, X: Actions<'t, A>> Caller<'_, Acting<'_, '_, 't, A, X>> {
    #[inline(always)]
    fn range(&self, step: &Step) -> Bytes {
        if self.is_text { step.range() } else { [0; 2] }
    }

    #[cold]
    fn fail(&self, error: X::Error) -> Fault {
        self.host.error.replace(Some(error));
        Fault::Action
    }
}

impl<'t, A, X: Actions<'t, A>> Receiver for &Caller<'_, Acting<'_, '_, 't, A, X>> {
    type Value = Option<X::Value>;

    #[inline(always)]
    fn token(self, step: &Step, values: &mut Vec<Self::Value>) -> Result<(), Fault> {
        let Acting { hooks, text, actions, .. } = self.host;
        let (range, is_inserted) = (self.range(step), step.is(StepKind::Inserted));
        let attr = if self.is_text || is_inserted { None } else { hooks.input.borrow_mut().waiting.take(step.attr()) };
        let (text, actions) = (text.get(super::widen(range)).unwrap_or_default(), &mut *actions.borrow_mut());
        let token = Token { text, start: range[0], code: step.id() as u16, is_inserted, attr };
        push_made(
            values,
            #[inline(always)]
            || actions.token(token).map(Some),
        )
        .map_err(|error| self.fail(error))
    }

    #[inline(always)]
    fn node(self, name: Anode, step: &Step, values: &mut Vec<Self::Value>, from: usize) -> Result<(), Fault> {
        let Acting { hooks, grammar, actions, .. } = self.host;
        let (range, (_, code)) = (self.range(step), self.effects.name(name));
        let about = About { grammar: &grammar.0.grammar, operators: &hooks.operators, name, code, range };
        actions.borrow_mut().replace_children(Pending { about, values, from }).map_err(|error| self.fail(error))
    }

    #[inline(always)]
    fn discard(self, value: Self::Value) {
        if let Some(value) = value {
            self.host.actions.borrow_mut().discard(value);
        }
    }
}
