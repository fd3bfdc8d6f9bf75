//! Parsing text, and finding nodes and errors in it. Without the lexer, the parsing functions are there and fail.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use super::super::errors::GP_WRONG_ARG;
use super::super::ffi::handle;
use super::super::handle::Handle;
use super::super::parse::give;
use super::parser::Parser;
use super::{put_out, put_range};
use crate::support::lines::Lines;
use crate::tree::layout::TreeNode;
use crate::tree::{Labels, Node, Ranges};

/// A pattern is malformed, matches the empty string, or is too large.
#[expect(dead_code, reason = "for the header")]
pub const GP_BAD_PATTERN: c_int = 27;

/// The code, in a report, of text that matches no pattern.
#[expect(dead_code, reason = "for the header")]
pub const GP_UNKNOWN_TEXT: c_int = -2;

/// The `aux` of a `list` node whose first child is not an item, but a choice between lists of the items before the
/// others. Only a forest has these, and a merge function may see them. `gp_nth_parse` joins them.
pub const GP_CONTINUED_LIST: c_int = -3;

const _: () = assert!(GP_CONTINUED_LIST == crate::tree::CONTINUED);

/// # Safety
/// `text` must be NULL or have `length` bytes.
pub(super) unsafe fn bytes<'a>(text: *const c_char, length: usize) -> Option<&'a [u8]> {
    if text.is_null() {
        return (length == 0).then_some(&[]);
    }
    // SAFETY: by the caller's promise.
    Some(unsafe { std::slice::from_raw_parts(text.cast(), length) })
}

/// Parses `length` bytes of UTF-8 with the grammar's patterns, and otherwise does as `gp_parse` does. `root` and
/// `ambiguity` may be NULL. The attribute of each token points to its text, which is not copied.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parse_text(
    g: *mut Handle,
    text: *const c_char,
    length: usize,
    root: *mut *mut TreeNode,
    ambiguity: *mut c_int,
    arg: *mut c_void,
) -> c_int {
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { give(root, ambiguity, None) };
    let g = handle!(g, GP_WRONG_ARG);
    // SAFETY: as above, and the header asks for that many bytes.
    unsafe {
        let Some(text) = bytes(text, length) else { return g.error.null("text") };
        g.conclude(g.parse(arg, |session, callbacks, _| session.parse_text(callbacks, text)), root, ambiguity)
    }
}

/// Parses a text as `gp_parse_text` does, with a parser that has had no token since it was made or reset.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_parse_text(
    parser: *mut Parser,
    text: *const c_char,
    length: usize,
    root: *mut *mut TreeNode,
    ambiguity: *mut c_int,
) -> c_int {
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { give(root, ambiguity, None) };
    let parser = handle!(parser, GP_WRONG_ARG);
    // SAFETY: as above, and the header asks for that many bytes.
    unsafe {
        let Some(text) = bytes(text, length) else { return parser.g.error.null("text") };
        parser.conclude(
            parser.with_session(|session| {
                parser.text.set(text);
                session.parse_text(parser, text)
            }),
            root,
            ambiguity,
        )
    }
}

/// After `gp_parser_parse_text`: gives the bytes of stretch number `index`, from 0, of the innermost ones that have more
/// than one reading, or returns false if there is none. Those that recovery has changed do not count. Either pointer may
/// be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_ambiguity(
    parser: *mut Parser,
    index: usize,
    from: *mut usize,
    to: *mut usize,
) -> bool {
    let range = handle!(parser, false).with_session(|session| Ok(session.ambiguities().get(index).copied()));
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { put_range(range.ok().flatten(), from, to) }
}

/// Gives the offsets of the first byte that a node covers and of the one after its last, tokens that its rule dropped
/// included. An empty node and an inserted token cover none. Returns false for the nil node, for a tree that did
/// not come from text, and for a node that the program made. A copy of a node has that node's range while its tree
/// lives, except a copy of a token in the program's own memory. Either pointer may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_node_range(node: *mut TreeNode, from: *mut usize, to: *mut usize) -> bool {
    // SAFETY: the header asks for a live node, and pointers that are NULL or can be written.
    unsafe { put_range(Node::from_ptr(node).and_then(|node| Ranges::UNKNOWN.of(node)), from, to) }
}

/// Returns the child of `node` that has this label in the grammar, or NULL if none has. An option that is absent is the
/// nil node. A node that the program made or renamed has no labels.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_node_field(node: *mut TreeNode, label: *const c_char) -> *mut TreeNode {
    // SAFETY: the header asks for a live node and a C string.
    let (node, label) = unsafe { (Node::from_ptr(node), super::super::ffi::bytes(label)) };
    node.zip(label).and_then(|(node, label)| Labels::UNKNOWN.child(node, label)).map_or(ptr::null_mut(), Node::as_ptr)
}

/// Returns the label of the child of `node` with this index, or NULL if it has none. It lasts as long as the node's name.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_node_label(node: *mut TreeNode, index: usize) -> *const c_char {
    // SAFETY: the header asks for a live node.
    let label = unsafe { Node::from_ptr(node) }.and_then(|node| Labels::UNKNOWN.of(node).nth(index));
    label.filter(|label| !label.is_empty()).map_or(ptr::null(), CStr::as_ptr)
}

/// Gives the line and column, both from 1, of the byte at `offset` in a text that has at least that many. Columns count
/// characters of UTF-8. It takes time in proportion to `offset`. Returns false without memory.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_text_place(
    text: *const c_char,
    offset: usize,
    line: *mut usize,
    column: *mut usize,
) -> bool {
    // SAFETY: the header asks for that many bytes, and for pointers that are NULL or can be written.
    unsafe {
        let Some(place) = bytes(text, offset).and_then(|text| Some(Lines::new(text).ok()?.place(text, offset))) else {
            return false;
        };
        put_out(line, place.0);
        put_out(column, place.1);
    }
    true
}
