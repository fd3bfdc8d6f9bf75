//! The parser: a session, with closures for callbacks and a vector for attributes.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::fmt;

use triomphe::Arc;

use super::hooks::Hooks;
use super::node::Input;
use super::{Grammar, Node, ParseError, SyntaxError, Tree, or_abort};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::parser::{Choice, Costs, Meter, Operator, Operators, Parsed, Recovery, Session, Source, Token, Window};
use crate::support::memory::Grow;
use crate::tables::Codes;
use crate::tree::OwnedTree;

/// Parses one input after another, with tokens whose attributes have type `A`. Callbacks may borrow for `'a`.
///
/// Settings take effect with the first token of a parse. A parser gets faster as it learns what its inputs are like,
/// so keep one for each thread.
pub struct Parser<'a, A> {
    pub(super) session: Box<Session>,
    pub(super) hooks: Hooks<'a, A>,
    meter: Arc<Meter>,
}

impl<'a, A> Parser<'a, A> {
    /// A parser that keeps one reading of an ambiguous input, allows every guarded rule, and repairs errors.
    pub fn new(grammar: &Grammar) -> Self {
        let codes = grammar.0.grammar.anode_codes.iter().map(|code| code.unwrap_or(-1)).collect();
        let meter = Arc::new(Meter::unlimited());
        let session = Box::new(or_abort(Session::new(grammar.0.clone(), codes, meter.clone())));
        Parser { session, hooks: Hooks::new(grammar), meter }
    }

    /// Sets what to do at a syntax error.
    #[must_use]
    pub fn recovery(mut self, recovery: Recovery) -> Self {
        self.hooks.settings.recovery = recovery;
        self
    }

    /// Sets how many tokens in a row must fit before [`Recovery::Skip`] ends. The default is 5.
    #[must_use]
    pub fn recovery_match(mut self, tokens: usize) -> Self {
        self.hooks.settings.recovery_match = tokens;
        self
    }

    /// Sets what a repair pays to insert and to delete a token with this code. Both are 1 at first, and 0 counts as 1.
    /// With `None` it is never inserted. A code that is no terminal's has no effect.
    #[must_use]
    pub fn repair_costs(mut self, code: i32, insert: Option<u16>, delete: u16) -> Self {
        if let Some(terminal) = self.hooks.input.get_mut().grammar.0.terminal(code) {
            or_abort(self.hooks.costs.set(terminal, Costs { insert, delete }));
        }
        self
    }

    /// Sets how many stacks to keep in a list before moving to a graph. The default is 1,024.
    #[must_use]
    pub fn stack_limit(mut self, stacks: usize) -> Self {
        self.hooks.settings.stack_limit = stacks;
        self
    }

    /// Makes a parse fail after this many steps. A step is about one shift or reduction, in recovery too.
    /// The same input always takes the same steps.
    #[must_use]
    pub fn budget(mut self, steps: u64) -> Self {
        self.hooks.budget = steps;
        self
    }

    /// Sets the function that is given a rule's guard number, and says whether the rule may be used now.
    #[must_use]
    pub fn guard(self, mut allows: impl FnMut(i32) -> bool + Send + 'a) -> Self {
        self.text_guard(move |number, _, _| allows(number))
    }

    /// As [`Parser::guard`], but the function also gets the text up to the end of the rule, and the table of operators.
    /// That is how a text can declare its own.
    #[must_use]
    pub fn text_guard(mut self, allows: impl FnMut(i32, &str, &mut Operators) -> bool + Send + 'a) -> Self {
        self.hooks.guard = Some(RefCell::new(Box::new(allows)));
        self
    }

    /// Sets the function that chooses between two readings of the same tokens. It sees them whatever their `%prefer`.
    #[must_use]
    pub fn choose(mut self, choose: impl FnMut(Node<A>, Node<A>) -> Choice + Send + 'a) -> Self {
        self.hooks.choose = Some(RefCell::new(Box::new(choose)));
        self.hooks.settings.prefers = false;
        self
    }

    /// Keeps every reading, so that the result is a forest.
    #[must_use]
    pub fn keep_all(self) -> Self {
        self.choose(|_, _| Choice::Both)
    }

    /// Keeps the readings that `%prefer` gives the highest score, so that the result is a forest where those tie.
    #[must_use]
    pub fn keep_best(self) -> Self {
        let mut parser = self.keep_all();
        parser.hooks.settings.prefers = true;
        parser
    }

    /// Sets a function that hears of each syntax error as soon as the parser has got past it.
    #[must_use]
    pub fn on_error(mut self, on_error: impl FnMut(&SyntaxError) + Send + 'a) -> Self {
        self.hooks.on_error = Some(RefCell::new(Box::new(on_error)));
        self
    }

    /// The table in which tokens of `%dynamic` terminals are looked up, when they come from a text. It outlasts a parse.
    pub fn operators(&mut self) -> &mut Operators {
        self.hooks.operators.get_mut()
    }

    /// A way to stop this parser from another thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.meter.clone())
    }

    /// Gives the parser its next token. After an error, every push fails until `finish` or `reset`.
    #[inline]
    pub fn push(&mut self, code: i32, attr: A) -> Result<(), ParseError> {
        self.push_operator(code, attr, Operator::default())
    }

    /// Pushes a token of a `%dynamic` terminal, with its precedence.
    #[inline]
    pub fn push_operator(&mut self, code: i32, attr: A, operator: Operator) -> Result<(), ParseError> {
        let attrs = &mut self.hooks.input.get_mut().attrs;
        let kept = attrs.try_push(attr).map(|()| attrs.len());
        let pushed = kept.map_err(Fault::from).and_then(
            #[inline(always)]
            |number| self.session.push(&self.hooks, code, number, operator),
        );
        pushed.map_err(|fault| ParseError::new(fault, self.hooks.errors.get_mut()))
    }

    /// Ends the input, and returns its tree. Either way, the parser is then ready for another input.
    pub fn finish(&mut self) -> Result<Tree<A>, ParseError> {
        let result = self.session.finish(&self.hooks);
        self.conclude(result)
    }

    /// Pushes each code with its attribute, and finishes.
    pub fn parse(&mut self, tokens: impl IntoIterator<Item = (i32, A)>) -> Result<Tree<A>, ParseError> {
        let tokens = tokens.into_iter();
        let input = self.hooks.input.get_mut();
        // This only saves copying as the vector grows, and an endless iterator may ask for too much.
        _ = input.attrs.try_reserve_exact(tokens.size_hint().0.min(1 << 24));
        let grammar = input.grammar.clone();
        let mut source = Pulled { tokens, input: &self.hooks.input, codes: grammar.0.codes() };
        let result = self.session.run_to_end(&self.hooks, &mut source);
        self.conclude(result)
    }

    fn conclude(&mut self, result: Result<Parsed, Fault>) -> Result<Tree<A>, ParseError> {
        let errors = self.hooks.errors.take();
        let input = self.hooks.input.get_mut();
        // SAFETY: the store was made for Rust, and the parse has built its tree there.
        let close = |parsed: Parsed| Ok((unsafe { OwnedTree::close(&self.hooks.store, parsed.root) }?, parsed));
        let tree = match result.and_then(close) {
            Ok((nodes, parsed)) => {
                let ambiguities = self.session.ambiguities().iter().copied().map(super::widen).collect();
                let input = Input {
                    errors: errors.into(),
                    ambiguities,
                    ..std::mem::replace(input, Input::new(&input.grammar))
                };
                Ok(Tree { nodes, input: input.into(), ambiguous: parsed.ambiguity > 0 })
            }
            Err(fault) => Err(ParseError::new(fault, &errors)),
        };
        self.reset();
        tree
    }

    /// Gives up the input so far, and makes the parser ready for another.
    pub fn reset(&mut self) {
        self.hooks.reset(&mut self.session);
    }

    /// The codes of exactly the tokens that can be shifted next, ascending, with -1 for the end of input. Guards are
    /// taken to allow everything. There are none after a failure, or while recovery is waiting for more tokens.
    pub fn expected(&mut self) -> Vec<i32> {
        or_abort(self.session.expected(&self.hooks)).collect()
    }
}

#[cfg(feature = "lexer")]
impl Parser<'_, ()> {
    /// Parses a text with the grammar's patterns. The tree keeps the text, which is copied unless it is a `String`. After
    /// tokens have been pushed it is refused, and that parse goes on.
    ///
    /// ```
    /// use gecko::{Grammar, Parser};
    ///
    /// let grammar = Grammar::new(r"TERM NAME /\w+/ ; %skip /\s+/ ; call : NAME '(' NAME*[','] ')' # call (0 2) ;")?;
    /// let tree = Parser::new(&grammar).parse_text("max(a, b)")?;
    /// let arguments = tree.root().child(1).ok_or("no list")?;
    /// assert_eq!(arguments.children().map(|name| name.text()).collect::<Vec<_>>(), [Some("a"), Some("b")]);
    /// assert_eq!(arguments.range(), Some(4..8));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse_text(&mut self, text: impl Into<String>) -> Result<Tree<()>, ParseError> {
        if self.session.has_tokens() {
            return Err(ParseError::new(Fault::Started, &[]));
        }
        self.hooks.input.get_mut().set_text(text.into());
        let result = self.session.parse_text(&self.hooks, self.hooks.input.borrow().text.as_bytes());
        self.conclude(result)
    }
}

impl<A> fmt::Debug for Parser<'_, A> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Parser").field("recovery", &self.hooks.settings.recovery).finish_non_exhaustive()
    }
}

/// The tokens of an iterator.
struct Pulled<'a, A, I> {
    tokens: I,
    input: &'a RefCell<Input<A>>,
    codes: Codes<'a>,
}

impl<A, I: Iterator<Item = (i32, A)>> Source for Pulled<'_, A, I> {
    #[inline(always)]
    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        let Some((code, attr)) = self.tokens.next() else { return Ok(Some(Token::new(Terminal::END, 0))) };
        let attrs = &mut self.input.borrow_mut().attrs;
        attrs.try_push(attr)?;
        Ok(Some(Token::new(self.codes.terminal(code).ok_or(Fault::InvalidToken(code))?, attrs.len())))
    }
}

/// Stops a [`Parser`] from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<Meter>);

impl Canceller {
    /// Makes the parse that is running, or else the next, fail soon with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub fn cancel(&self) {
        self.0.set_cancelled(true);
    }
}
