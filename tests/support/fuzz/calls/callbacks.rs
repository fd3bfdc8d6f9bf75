//! The program's callbacks. They follow a script, which can make one of them fail or leave by unwinding.

use std::cell::RefCell;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;

use super::ffi::*;
use super::heap::{self, Origin};
use super::nodes::{Node, Type};
use crate::support::grammar::{Dice, allows};

/// What the callbacks do during one call of the library, and what they saw.
#[derive(Default)]
pub struct Script {
    /// After how many calls of any callback one leaves, and after how many allocations they fail.
    calls_before_escape: Option<usize>,
    blocks_before_failure: Option<usize>,
    /// What the merges do, in turn.
    merges: [u8; 3],
    /// Whether the tree being built will belong to the program.
    pub is_for_program: bool,
    pub tokens: Vec<u8>,
    reads: usize,

    pub lacked_memory: bool,
    pub refused_merge: bool,
    /// Whether a merge made, copied or overwrote a node.
    pub edited: bool,
    pub contexts: Vec<usize>,
    pub visited: Vec<Node>,
}

impl Script {
    pub fn new(dice: &mut Dice) -> Self {
        let mut script = Script { merges: [0; 3].map(|_| dice.below(256) as u8), ..Script::default() };
        match dice.below(8) {
            6 => script.calls_before_escape = Some(dice.below(64)),
            7 => script.blocks_before_failure = Some(dice.below(32)),
            _ => {}
        }
        script
    }

    /// Makes a call with this script. Returns its result, unless a callback left, and the script with what it saw.
    pub fn run<T>(self, call: impl FnOnce() -> T) -> (Option<T>, Script) {
        SCRIPT.set(self);
        let result = match catch_unwind(AssertUnwindSafe(call)) {
            Ok(result) => Some(result),
            Err(payload) if payload.is::<Escape>() => None,
            Err(payload) => resume_unwind(payload),
        };
        (result, SCRIPT.take())
    }

    /// Whether a parse with this script may fail with `code` for a reason that any parse can have.
    pub fn explains(&self, code: c_int) -> bool {
        match code {
            NO_MEMORY => self.lacked_memory,
            WRONG_ARG => self.refused_merge,
            _ => matches!(code, INVALID_TOKEN_CODE | BAD_RULE_GUARDS | SYNTAX_ERROR),
        }
    }
}

thread_local! {
    static SCRIPT: RefCell<Script> = RefCell::default();
}

/// Stands for a C++ exception.
struct Escape;

/// Counts down, and returns whether the count had run out.
fn is_due(countdown: &mut Option<usize>) -> bool {
    let is_due = *countdown == Some(0);
    *countdown = countdown.map(|left| left.saturating_sub(1));
    is_due
}

pub fn maybe_escape() {
    if SCRIPT.with_borrow_mut(|script| is_due(&mut script.calls_before_escape)) {
        // Unlike `panic!`, this does not run the hook by which the fuzzer takes a panic for a crash.
        resume_unwind(Box::new(Escape));
    }
}

/// How many times a reader has been called before.
pub fn next_read() -> usize {
    maybe_escape();
    SCRIPT.with_borrow_mut(|script| {
        script.reads += 1;
        script.reads - 1
    })
}

pub extern "C-unwind" fn allocate(size: usize) -> Opaque {
    maybe_escape();
    let fails = SCRIPT.with_borrow_mut(|script| {
        script.lacked_memory |= is_due(&mut script.blocks_before_failure);
        script.lacked_memory
    });
    if fails { ptr::null_mut() } else { heap::allocate(size, Origin::Library) }
}

/// # Safety
/// Nothing may use the block again.
pub unsafe extern "C-unwind" fn free(block: Opaque) {
    // SAFETY: by the caller's promise.
    assert_ne!(unsafe { heap::free(block) }, Origin::Lent, "the library freed the program's own memory");
}

pub extern "C-unwind" fn read_token(attribute: &mut usize) -> c_int {
    *attribute = next_read();
    SCRIPT.with_borrow(|script| script.tokens.get(*attribute).map_or(-1, |&code| code.into()))
}

pub extern "C-unwind" fn guard(number: c_int, _: Opaque) -> bool {
    maybe_escape();
    allows(number)
}

pub extern "C-unwind" fn syntax_error(nonterminal: Name, _: bool, token: Name, _: Opaque, stop: Name, _: Opaque) {
    assert!(!nonterminal.is_null() && !token.is_null() && !stop.is_null());
    maybe_escape();
}

pub extern "C-unwind" fn report(report: Opaque, _: Opaque) {
    assert!(!report.is_null());
    maybe_escape();
}

pub extern "C-unwind" fn visit(node: Node, _: Node, _: Opaque) -> bool {
    maybe_escape();
    SCRIPT.with_borrow_mut(|script| script.visited.push(node));
    true
}

/// Notes a merge, and returns the byte that says what it does.
fn next_merge(context: usize) -> u8 {
    maybe_escape();
    SCRIPT.with_borrow_mut(|script| {
        script.contexts.push(context);
        script.merges.rotate_left(1);
        script.merges[0]
    })
}

pub extern "C-unwind" fn choose(_: Node, _: Node, context: usize, _: Opaque) -> c_int {
    c_int::from(next_merge(context) % 3)
}

/// # Safety
/// The arguments must be those that the library gives to a merge function.
pub unsafe extern "C-unwind" fn merge(g: Opaque, first: Opaque, second: Opaque, context: usize) -> Opaque {
    let (first, second) = (Node(first), Node(second));
    let action = next_merge(context) % 13;
    let origin = SCRIPT.with_borrow_mut(|script| {
        script.refused_merge |= action == 5;
        script.edited |= action > 5;
        if script.is_for_program { Origin::Given } else { Origin::Lent }
    });
    // SAFETY: by the caller's promise, the handle and all the nodes under the two are live.
    let merged = unsafe {
        match action {
            0 if context == 0 => gp_get_alt_node(g, first, second),
            0 => gp_get_opt_node(g, first, second, context),
            1 => first,
            2 => second,
            3 => gp_get_alt_node(g, gp_get_alt_node(g, second, first), first),
            4 => {
                gp_traverse_tree(g, second, visit, ptr::null_mut(), ptr::null_mut());
                first
            }
            5 => Node::NULL,
            6 => Node::leaf(origin),
            7 => Node::branch(&[first, second], origin),
            8 => Node::choice([first, second], origin),
            9 => second.copy(origin),
            10 => gp_get_alt_node(g, first.copy(origin), second),
            11 => overwrite(first, second, origin),
            _ => overwrite(second, first, origin),
        }
    };
    merged.0
}

/// Assigns `source` over `target` and returns that, unless it could make a cycle. Nil stands in many places. In a
/// tree that will be the program's, the array of an abstract node would be the program's to free.
///
/// # Safety
/// Both must be live, and so must the nodes under them.
unsafe fn overwrite(target: Node, source: Node, origin: Origin) -> Node {
    // SAFETY: by the caller's promise.
    unsafe {
        let loses_array = target.kind() == Type::Anode && origin == Origin::Given;
        if target.kind() != Type::Nil && !loses_array && !source.snapshot().contains_key(&target) {
            target.assign(source);
        }
    }
    target
}
