//! Setting actions, taking their result, and what an action can ask.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use super::super::errors::GP_WRONG_ARG;
use super::super::ffi::{bytes, handle};
use super::parser::Parser;
use super::put_range;
use super::values::{DiscardFunc, Functions, NodeFunc, TokenFunc};
use crate::parser::{Owner, StepKind};
use crate::support::text::text;

/// An action has called `gp_parser_fail`.
pub const GP_ACTION_FAILED: c_int = 28;

const _: () = assert!(GP_ACTION_FAILED == crate::error::ErrorKind::Action as c_int);

/// Has the parses that start from now on call these functions, and build no tree: their root is NULL. Each function gets
/// the parser's user pointer. If `token` is NULL, a token's value is its attribute. If `discard` is NULL, values need no
/// freeing. If `node` is NULL, the parser builds trees again.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_set_actions(
    parser: *mut Parser,
    token: TokenFunc,
    node: NodeFunc,
    discard: DiscardFunc,
) {
    let parser = handle!(parser);
    parser.values.functions.set(node.map(|node| Functions { token, node, discard, user: parser.user }));
}

/// Returns the value of a parse that has finished, which is then the caller's. Returns NULL if that is nil or has been
/// taken, and at any other time. A value that is not taken is discarded when the parser is reset or freed.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_take_value(parser: *mut Parser) -> *mut c_void {
    let parser = handle!(parser, ptr::null_mut());
    // SAFETY: this has the session.
    let taken =
        parser.with_session(|session| Ok(session.is_finished().then(|| unsafe { parser.values.take_result() })));
    taken.ok().flatten().unwrap_or_default()
}

/// In an action, makes the parse fail with `GP_ACTION_FAILED` once the action has returned. What it returns is discarded.
/// A copy of `message`, unless that is NULL, becomes the parser's error message. Returns 0, or `GP_WRONG_ARG` outside an
/// action.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_fail(parser: *mut Parser, message: *const c_char) -> c_int {
    let parser = handle!(parser, GP_WRONG_ARG);
    if parser.values.call().is_none() {
        return parser.g.error.wrong(text!["only an action can fail the parse"]);
    }
    // SAFETY: the header asks for NULL or a C string.
    parser.values.message.replace(text![unsafe { bytes(message) }.unwrap_or(b"an action failed")]);
    parser.values.has_failed.set(true);
    0
}

/// In an action, gives the range of its token or node as `gp_node_range` would. Returns false outside an action, and if
/// the input is not a text. Either pointer may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_range(parser: *const Parser, from: *mut usize, to: *mut usize) -> bool {
    let parser = handle!(parser, false);
    let call = parser.values.call().filter(|_| parser.store().kind().is_ranged);
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { put_range(call.map(|call| call.step.range()), from, to) }
}

/// In the action of a node, returns the label of the child with this index. Returns NULL if that has none, and at any
/// other time. The label lasts as long as the parser.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_label(parser: *const Parser, index: usize) -> *const c_char {
    let parser = handle!(parser, ptr::null());
    let call = parser.values.call().filter(|call| !call.step.is(StepKind::Token) && !call.step.is(StepKind::Inserted));
    let label = call.zip(parser.g.tables()).and_then(|(call, tables)| tables.grammar.labels(call.name).nth(index));
    label.filter(|label| !label.is_empty()).map_or(ptr::null(), CStr::as_ptr)
}

/// Returns whether this is called in the action of a token that a repair made up. Its attribute is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_is_inserted(parser: *const Parser) -> bool {
    handle!(parser, false).values.call().is_some_and(|call| call.step.is(StepKind::Inserted))
}
