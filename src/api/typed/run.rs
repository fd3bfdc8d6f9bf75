//! One parse into typed values: a parse with actions, which hand each node to the generated code.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::ops::Range;

use crate::api::actions::{About, Pending, discard_from};
use crate::api::{self, Actions, Branch, Cause, Failure, ParseError, Parsed, Parser, Token};
use crate::error::Fault;
use crate::parser::{Operator, Operators};
use crate::support::memory::push_made;
use crate::tree::Bytes;

/// What the method of a rule can ask about its node, and do to the parse.
#[derive(Clone, Copy, Debug)]
pub struct Context<'c> {
    range: Bytes,
    operators: &'c RefCell<Operators>,
}

impl Context<'_> {
    /// As [`Branch::range`].
    #[inline]
    pub fn range(self) -> Range<usize> {
        api::widen(self.range)
    }

    /// As [`Branch::set_operator`].
    pub fn set_operator(self, text: &str, operator: Operator) {
        self.operators.borrow_mut().set(text, operator);
    }
}

/// A value on the parser's stack. `N` has a variant for each generated type.
pub enum Value<'t, A, N> {
    /// A token.
    Token(Token<'t, A>),
    /// A list whose items get their type when its parent is made.
    List(Vec<Option<Value<'t, A, N>>>),
    /// The value of a rule or a group.
    Node(N),
}

/// The children of a node, which are on top of the stack.
pub struct Children<'b, 't, A, N> {
    values: &'b mut Vec<Option<Value<'t, A, N>>>,
    from: usize,
}

impl<'t, A, N> Children<'_, 't, A, N> {
    /// Takes the one with this index.
    #[inline(always)]
    pub fn take(&mut self, index: usize) -> Option<Value<'t, A, N>> {
        self.values.get_mut(self.from + index)?.take()
    }

    /// Puts their parent in their place.
    #[inline(always)]
    pub fn replace_by(self, parent: Value<'t, A, N>) {
        discard_from(self.values, self.from, drop);
        let Ok(()) = push_made(
            self.values,
            #[inline(always)]
            || Ok::<_, Infallible>(Some(parent)),
        );
    }
}

/// What the macro implements, around the program's own actions. `None` says that a value has another shape
/// than its field, which only the root can, where recovery has left nothing of the input.
pub trait Glue<'t, A> {
    /// The program's actions.
    type Actions;
    /// Their error.
    type Error;
    /// The value of any rule or group.
    type Node;
    /// That of the first rule.
    type Root;

    /// The program's actions.
    fn actions(&mut self) -> &mut Self::Actions;

    /// Replaces the children by the value of the alternative with this code.
    fn node(
        &mut self,
        code: i32,
        children: Children<'_, 't, A, Self::Node>,
        context: Context,
    ) -> Option<Result<(), Self::Error>>;

    /// Gives a list its type at once, if that follows from its first item. Otherwise it takes no item.
    fn list(items: &mut [Option<Value<'t, A, Self::Node>>]) -> Option<Self::Node>;

    /// Gives the value of the first rule its type.
    fn root(value: Option<Value<'t, A, Self::Node>>) -> Option<Self::Root>;
}

struct Glued<G>(G);

impl<'t, A, G: Glue<'t, A>> Actions<'t, A> for Glued<G> {
    type Value = Value<'t, A, G::Node>;
    /// `None` is for a value of the wrong shape, as in [`Glue`].
    type Error = Option<G::Error>;

    #[inline(always)]
    fn token(&mut self, token: Token<'t, A>) -> Result<Self::Value, Self::Error> {
        Ok(Value::Token(token))
    }

    /// Only lists come here.
    fn node(&mut self, mut list: Branch<Self::Value>) -> Result<Self::Value, Self::Error> {
        Ok(G::list(list.children).map_or_else(|| Value::List(list.children().collect()), Value::Node))
    }

    #[inline(always)]
    fn replace_children(&mut self, node: Pending<Self::Value>) -> Result<(), Self::Error> {
        let Pending { about: about @ About { code, range, operators, .. }, values, from } = node;
        if code == -1 {
            let list = self.node(Branch { about, children: &mut values[from..] })?;
            Children { values, from }.replace_by(list);
            return Ok(());
        }
        self.0.node(code, Children { values, from }, Context { range, operators }).ok_or(None)?.map_err(Some)
    }
}

/// The end of a parse into typed values.
type Outcome<'t, A, G> = Result<Parsed<<G as Glue<'t, A>>::Root>, Failure<<G as Glue<'t, A>>::Error>>;

/// One parse into typed values, from the `start` of a generated module. Its methods are as those of [`gecko::Run`](api::Run),
/// but take a generated `Terminal` for a code too.
pub struct Run<'p, 'a, 't, A, G: Glue<'t, A>>(api::Run<'p, 'a, 't, A, Glued<G>>);

impl<'p, 'a, 't, A, G: Glue<'t, A>> Run<'p, 'a, 't, A, G> {
    pub(super) fn new(parser: &'p mut Parser<'a, A>, glue: G) -> Self {
        Run(parser.with_actions(Glued(glue)))
    }

    /// The actions, to see what they have noted so far.
    pub fn actions(&mut self) -> &mut G::Actions {
        self.0.actions().0.actions()
    }

    /// Gives the parser its next token.
    pub fn push(&mut self, terminal: impl Into<i32>, attr: A) -> Result<(), ParseError> {
        self.push_operator(terminal, attr, Operator::default())
    }

    /// Pushes a token of a `%dynamic` terminal, with its precedence.
    pub fn push_operator(&mut self, terminal: impl Into<i32>, attr: A, operator: Operator) -> Result<(), ParseError> {
        self.0.push_operator(terminal.into(), attr, operator)
    }

    /// The codes of the tokens that can come next.
    pub fn expected(&mut self) -> Vec<i32> {
        self.0.expected()
    }

    /// Ends the input, and returns the value of the first rule.
    pub fn finish(self) -> Outcome<'t, A, G> {
        Self::typed(self.0.finish())
    }

    /// Pushes each token, and finishes.
    pub fn parse(self, tokens: impl IntoIterator<Item = (impl Into<i32>, A)>) -> Outcome<'t, A, G> {
        Self::typed(self.0.parse(tokens.into_iter().map(|(terminal, attr)| (terminal.into(), attr))))
    }

    fn typed(outcome: api::run::Outcome<'t, A, Glued<G>>) -> Outcome<'t, A, G> {
        let (cause, errors) = match outcome {
            Ok(Parsed { value, errors, is_ambiguous }) => match G::root(value) {
                Some(value) => return Ok(Parsed { value, errors, is_ambiguous }),
                None => (None, errors),
            },
            Err(Failure { cause: Cause::Action(error), errors }) => (error.map(Cause::Action), errors),
            Err(Failure { cause: Cause::Parser(error), errors }) => (Some(Cause::Parser(error)), errors),
        };
        Err(Failure { cause: cause.unwrap_or_else(|| Cause::Parser(ParseError::new(Fault::Syntax, &errors))), errors })
    }
}

impl<'t, G: Glue<'t, ()>> Run<'_, '_, 't, (), G> {
    /// Parses a text with the grammar's patterns.
    pub fn parse_text(self, text: &'t str) -> Outcome<'t, (), G> {
        Self::typed(self.0.parse_text(text))
    }
}

impl<'t, A, G: Glue<'t, A>> fmt::Debug for Run<'_, '_, 't, A, G> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}
