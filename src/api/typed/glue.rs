//! For `gecko-macros` of this very version, and the code that it generates. Nothing here is a promise to any other program.

use std::sync::{Mutex, OnceLock, PoisonError};

pub use super::boxed::Split;
use super::run::Run;
pub use super::run::{Children, Glue, Value};
use crate::api::{Failure, Grammar, GrammarError, Parsed, Parser, Token, or_abort};
use crate::description;
use crate::parser::Operators;
use crate::support::memory::push_made;

/// The generated code checks that this is the macro's own, since both must number the alternatives alike.
pub const VERSION: &[u8] = env!("CARGO_PKG_VERSION").as_bytes();

/// Loads a description so that each alternative makes a node, whose code is its number.
pub fn load(description: &str) -> Result<Grammar, GrammarError> {
    Grammar::load(true, Some(description.as_bytes()), |builder| {
        builder.set_typed();
        description::read(description.as_bytes(), builder)
    })
}

/// The grammar of a generated module, and the parsers that are not in use. They have learnt what texts are like.
pub struct Language {
    description: &'static str,
    grammar: OnceLock<Grammar>,
    idle: Mutex<Vec<Parser<'static, ()>>>,
}

impl Language {
    /// The description must have been loaded by the macro.
    pub const fn new(description: &'static str) -> Self {
        Language { description, grammar: OnceLock::new(), idle: Mutex::new(Vec::new()) }
    }

    /// Loads the grammar, unless that has been done. Only a lack of memory can now make that fail.
    pub fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| or_abort(load(self.description)))
    }

    /// Begins a parse.
    #[track_caller]
    pub fn start<'p, 'a, 't, A, G: Glue<'t, A>>(
        &self,
        parser: &'p mut Parser<'a, A>,
        glue: G,
    ) -> Run<'p, 'a, 't, A, G> {
        let is_ours = triomphe::Arc::ptr_eq(&parser.hooks.input.get_mut().grammar.0, &self.grammar().0);
        assert!(is_ours, "the parser must be made from the `grammar()` of the same module");
        Run::new(parser, glue)
    }

    /// Parses a text with the default settings.
    pub fn parse<'t, G: Glue<'t, ()>>(&self, text: &'t str, glue: G) -> Result<Parsed<G::Root>, Failure<G::Error>> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = idle().pop();
        let mut parser = taken.unwrap_or_else(|| Parser::new(self.grammar()));
        let outcome = Run::new(&mut parser, glue).parse_text(text);
        *parser.operators() = Operators::default();
        idle().push(parser);
        outcome
    }
}

type Child<'t, A, N> = Option<Value<'t, A, N>>;

/// The next few functions give `None` for a value of another shape. No parse has one there, so it is forgotten: code to
/// drop it would keep every value out of registers.
#[inline(always)]
pub fn mismatch<V, T>(value: V) -> Option<T> {
    std::mem::forget(value);
    None
}

/// A token.
#[inline(always)]
pub fn token<'t, A, N>(child: Child<'t, A, N>) -> Option<Token<'t, A>> {
    match child {
        Some(Value::Token(token)) => Some(token),
        other => mismatch(other),
    }
}

/// Nil, or what `typed` makes.
#[inline(always)]
pub fn option<V, T>(child: Option<V>, typed: impl FnOnce(Option<V>) -> Option<T>) -> Option<Option<T>> {
    if child.is_none() { Some(None) } else { typed(child).map(Some) }
}

/// The items of a list that has just ended, as `typed` makes them.
#[inline(always)]
pub fn items<V, T>(items: &mut [Option<V>], mut typed: impl FnMut(Option<V>) -> Option<T>) -> Option<Vec<T>> {
    let mut all = Vec::with_capacity(items.len());
    items.iter_mut().try_for_each(|item| push_made(&mut all, || typed(item.take()).ok_or(()))).ok()?;
    Some(all)
}

/// A list of what `typed` makes.
pub fn list<'t, A, N, T>(child: Child<'t, A, N>, typed: impl FnMut(Child<'t, A, N>) -> Option<T>) -> Option<Vec<T>> {
    if let Value::List(items) = child? { items.into_iter().map(typed).collect() } else { None }
}
