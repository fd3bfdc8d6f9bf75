//! Operators whose precedence is given at run time.

use std::ffi::{c_char, c_int, c_void};

use super::super::errors::GP_WRONG_ARG;
use super::super::ffi::handle;
use super::super::load::associativity;
use super::parser::Parser;
use super::text::bytes;
use crate::error::Fault;
use crate::parser::Operator;
use crate::support::text::text;

/// The highest level of an operator.
pub const GP_MAX_OPERATOR_LEVEL: c_int = 1023;

const _: () = assert!(GP_MAX_OPERATOR_LEVEL as u32 == Operator::MAX_LEVEL);

/// An argument of type `enum gp_assoc`, in which C may pass any number.
pub type AssocArgument = c_int;

impl Parser {
    fn with_operator(&self, level: c_int, assoc: c_int, work: impl FnOnce(Operator) -> Result<(), Fault>) -> c_int {
        match associativity(assoc).ok().and_then(|associativity| Operator::new(level as u32, associativity)) {
            Some(operator) => work(operator).map_or_else(|fault| self.fail(fault), |()| 0),
            None => self
                .g
                .error
                .wrong(text!["an operator needs an associativity, and a level from 0 to ", GP_MAX_OPERATOR_LEVEL]),
        }
    }
}

/// Pushes a token of a `%dynamic` terminal with its precedence. A higher level binds tighter. Pushed with
/// `gp_parser_push`, it has level 0 and groups to the left.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_push_operator(
    parser: *mut Parser,
    code: c_int,
    attr: *mut c_void,
    level: c_int,
    assoc: AssocArgument,
) -> c_int {
    let parser = handle!(parser, GP_WRONG_ARG);
    parser.with_operator(level, assoc, |operator| {
        parser.with_session(|session| match parser.values.are_in_use() {
            true => session.push_to_actions(parser, code, attr.expose_provenance(), operator),
            false => session.push(parser, code, attr.expose_provenance(), operator),
        })
    })
}

/// Gives the operator with this spelling its precedence in the texts that the parser reads, from the next token on. A
/// guard may call this, so that a text can declare its own operators. So may an action, when the token after its node
/// has been read already. It outlasts a reset. Returns 0 or an error code.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_set_operator(
    parser: *mut Parser,
    text: *const c_char,
    length: usize,
    level: c_int,
    assoc: AssocArgument,
) -> c_int {
    let parser = handle!(parser, GP_WRONG_ARG);
    // SAFETY: the header asks for that many bytes.
    let Some(text) = (unsafe { bytes(text, length) }) else { return parser.g.error.null("text") };
    parser.with_operator(level, assoc, |operator| Ok(parser.operators.borrow_mut().try_set(text, operator)?))
}

/// In a guard that is asked during `gp_parser_parse_text`, returns the offset at which the text of its rule ends.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_offset(parser: *const Parser) -> usize {
    handle!(parser, 0).offset.get()
}
