//! Loads and parses through the C interface, and copies the results out.

#![allow(unsafe_code, reason = "calls the library as a C program does")]

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::{ptr, slice};

use gecko as _;

use super::case::Settings;
use super::forest::{Forest, Node};
use super::grammar::allows;

type Opaque = *mut c_void;
type Name = *const c_char;
type Merge = unsafe extern "C-unwind" fn(Opaque, Opaque, Opaque, usize) -> Opaque;
type Report = extern "C-unwind" fn(Name, bool, Name, Opaque, Name, Opaque);

unsafe extern "C-unwind" {
    safe fn gp_create_grammar() -> Opaque;
    fn gp_fin(g: Opaque);
    fn gp_error_message(g: Opaque) -> Name;
    fn gp_parse_grammar(g: Opaque, strict: bool, description: Name) -> c_int;
    pub fn gp_parse(
        g: Opaque,
        read_token: extern "C-unwind" fn(&mut usize) -> c_int,
        root: &mut Opaque,
        ambiguity: &mut c_int,
        argument: Opaque,
    ) -> c_int;
    fn gp_free_tree(g: Opaque, root: Opaque);
    fn gp_get_alt_node(g: Opaque, first: Opaque, second: Opaque) -> Opaque;
    fn gp_get_opt_node(g: Opaque, first: Opaque, second: Opaque, context: usize) -> Opaque;
    fn gp_set_node_merge_func(g: Opaque, merge: Option<Merge>) -> Opaque;
    fn gp_set_parse_arena(g: Opaque, on: bool) -> bool;
    fn gp_set_recovery_match(g: Opaque, tokens: c_int) -> c_int;
    fn gp_set_rule_guard(g: Opaque, guard: extern "C-unwind" fn(c_int, Opaque) -> bool) -> Opaque;
    fn gp_set_stack_limit(g: Opaque, stacks: usize) -> usize;
    fn gp_set_syntax_error(g: Opaque, report: Report) -> Opaque;
}

/// `struct gp_tree_node`, with its type and union as the enum that has their layout.
#[repr(C, u32)]
enum RawNode {
    Nil,
    Term { num: usize, code: c_int, attr: usize },
    Anode { num: usize, count: c_int, name: Name, children: *const Opaque },
    Alt { num: usize, sides: [Opaque; 2] },
    Opt { num: usize, context: usize, sides: [Opaque; 2] },
}

thread_local! {
    static TOKENS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static READS: Cell<usize> = const { Cell::new(0) };
    static ERRORS: Cell<usize> = const { Cell::new(0) };
}

/// A token's attribute is its position.
extern "C-unwind" fn read_token(attribute: &mut usize) -> c_int {
    *attribute = READS.replace(READS.get() + 1);
    TOKENS.with_borrow(|tokens| {
        assert!(*attribute <= tokens.len(), "the parser read on after the end");
        tokens.get(*attribute).map_or(-1, |&code| code.into())
    })
}

extern "C-unwind" fn count_error(_: Name, _: bool, _: Name, _: Opaque, _: Name, _: Opaque) {
    ERRORS.set(ERRORS.get() + 1);
}

extern "C-unwind" fn guard(number: c_int, _: Opaque) -> bool {
    allows(number)
}

unsafe extern "C-unwind" fn keep_all(g: Opaque, first: Opaque, second: Opaque, context: usize) -> Opaque {
    // SAFETY: the parser passes its handle and two of its nodes.
    unsafe { if context == 0 { gp_get_alt_node(g, first, second) } else { gp_get_opt_node(g, first, second, context) } }
}

/// # Safety
/// `root` is the root of a live tree.
unsafe fn copy(root: Opaque) -> Forest {
    let (mut found, mut indices, mut nodes) = (vec![root], HashMap::from([(root, Forest::ROOT)]), Vec::new());
    // Contexts count on from one parse to the next, so the copy numbers them afresh.
    let mut contexts = HashMap::new();
    while let Some(&raw) = found.get(nodes.len()) {
        let mut index = |node| {
            *indices.entry(node).or_insert_with(|| {
                found.push(node);
                found.len() - 1
            })
        };
        // SAFETY: every node of a live tree is valid, with its name and its array of children.
        nodes.push(unsafe {
            match *raw.cast::<RawNode>() {
                RawNode::Nil => Node::Nil,
                RawNode::Term { code, attr, .. } => Node::Leaf { code: code as u8, position: attr },
                RawNode::Anode { count, name, children, .. } => Node::Branch {
                    name: CStr::from_ptr(name).to_string_lossy().into_owned(),
                    children: slice::from_raw_parts(children, count as usize).iter().copied().map(index).collect(),
                },
                RawNode::Alt { sides, .. } => Node::Choice { context: 0, sides: sides.map(&mut index) },
                RawNode::Opt { context, sides, .. } => {
                    let unused = contexts.len() + 1;
                    Node::Choice { context: *contexts.entry(context).or_insert(unused), sides: sides.map(&mut index) }
                }
            }
        });
    }
    Forest(nodes)
}

#[derive(Debug, PartialEq)]
pub struct Failure {
    pub code: c_int,
    pub message: String,
}

#[derive(Debug, PartialEq)]
pub struct Parse {
    pub forest: Forest,
    pub ambiguous: bool,
    /// How many syntax errors were reported.
    pub errors: usize,
}

/// A live handle with a loaded grammar.
pub struct Handle(Opaque);

impl Handle {
    /// The description ends at its first NUL, if it has one.
    pub fn load(description: impl AsRef<[u8]>, strict: bool) -> Result<Self, Failure> {
        let text: Vec<u8> = description.as_ref().iter().copied().take_while(|&byte| byte != 0).collect();
        let (handle, text) = (Self(gp_create_grammar()), CString::new(text).unwrap());
        // SAFETY: the handle is live, and the text is a C string.
        handle.check(unsafe { gp_parse_grammar(handle.0, strict, text.as_ptr()) })?;
        Ok(handle)
    }

    pub fn parse(&self, tokens: &[u8], settings: Settings) -> Result<Parse, Failure> {
        TOKENS.set(tokens.to_vec());
        READS.set(0);
        ERRORS.set(0);
        let (g, mut root, mut ambiguity) = (self.0, ptr::null_mut(), 0);
        // SAFETY: the handle is live, the callbacks have the header's types, and the tree is copied before it is freed.
        unsafe {
            gp_set_stack_limit(g, settings.stack_limit);
            gp_set_node_merge_func(g, settings.keep_all.then_some(keep_all));
            gp_set_parse_arena(g, settings.arena);
            gp_set_recovery_match(g, settings.recovery_match);
            gp_set_rule_guard(g, guard);
            gp_set_syntax_error(g, count_error);
            self.check(gp_parse(g, read_token, &mut root, &mut ambiguity, ptr::null_mut()))?;
            let forest = copy(root);
            gp_free_tree(g, root);
            Ok(Parse { forest, ambiguous: ambiguity != 0, errors: ERRORS.get() })
        }
    }

    fn check(&self, code: c_int) -> Result<(), Failure> {
        // SAFETY: the handle is live, and its message is a C string.
        let message = || unsafe { CStr::from_ptr(gp_error_message(self.0)) }.to_string_lossy().into_owned();
        if code == 0 { Ok(()) } else { Err(Failure { code, message: message() }) }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { gp_fin(self.0) }
    }
}
