//! Error codes, and the last error of a handle.
#![allow(dead_code, reason = "the constants are here for the header")]

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_int};

use crate::error::{ErrorKind, Fault, Problems};
use crate::support::escape::Plain;
use crate::support::text::{Text, text};

/// Memory ran out, or the grammar is over a size limit.
pub const GP_NO_MEMORY: c_int = 1;
/// No grammar is loaded, or the last load failed.
pub const GP_UNDEFINED_OR_BAD_GRAMMAR: c_int = 2;
/// An argument is NULL or out of range.
pub const GP_WRONG_ARG: c_int = 3;
/// The description is malformed.
pub const GP_DESCRIPTION_SYNTAX_ERROR_CODE: c_int = 4;
/// A symbol is named `$S` or `$eof`.
pub const GP_FIXED_NAME_USAGE: c_int = 5;
/// Two terminals have one name.
pub const GP_REPEATED_TERM_DECL: c_int = 6;
/// A terminal's code is negative.
pub const GP_NEGATIVE_TERM_CODE: c_int = 7;
/// A terminal's code is above 9998.
pub const GP_TOO_WIDE_TERM_RANGE_CODE: c_int = 8;
/// Two terminals have one code, or one has two.
pub const GP_REPEATED_TERM_CODE: c_int = 9;
/// A terminal has two precedence levels.
pub const GP_REPEATED_TERM_ASSOC: c_int = 10;
/// A name with a precedence level is not a terminal.
pub const GP_UNDEFINED_TERM_ASSOC: c_int = 11;
/// An associativity is not one of `enum gp_assoc`.
pub const GP_WRONG_TERM_ASSOC: c_int = 12;
/// A node name has two codes.
pub const GP_REPEATED_ANODE_CODE: c_int = 13;
/// The grammar has no rules.
pub const GP_NO_RULES: c_int = 14;
/// A rule defines a terminal.
pub const GP_TERM_IN_RULE_LHS: c_int = 15;
/// A translation has several items and no node name.
pub const GP_INCORRECT_TRANSLATION: c_int = 16;
/// A translation names a symbol past the end of its rule.
pub const GP_INCORRECT_SYMBOL_NUMBER: c_int = 17;
/// A translation names a symbol twice.
pub const GP_REPEATED_SYMBOL_NUMBER: c_int = 18;
/// The start symbol does not lead to some nonterminal.
pub const GP_UNACCESSIBLE_NONTERM: c_int = 19;
/// A nonterminal matches no input.
pub const GP_NONTERM_DERIVATION: c_int = 20;
/// A nonterminal can derive itself and nothing else beside.
pub const GP_LOOP_NONTERM: c_int = 21;
/// A token's code is no terminal's.
pub const GP_INVALID_TOKEN_CODE: c_int = 22;
/// Guards refused every way to go on.
pub const GP_BAD_RULE_GUARDS: c_int = 23;

#[derive(Default)]
pub(super) struct LastError {
    code: Cell<c_int>,
    /// A message that needed no memory, or else `None`, and the message with its NUL in `text`.
    fixed: Cell<Option<&'static CStr>>,
    text: RefCell<Vec<u8>>,
    /// For a failed load: the message for people, with its NUL, and its line and column.
    detail: RefCell<Vec<u8>>,
    pub(super) place: Cell<(usize, usize)>,
}

impl LastError {
    pub(super) fn set(&self, kind: ErrorKind, message: Text) -> c_int {
        self.detail.borrow_mut().clear();
        self.place.take();
        match text![message, "\0"].finish() {
            Ok(message) => {
                self.text.replace(message);
                self.fixed.set(None);
                self.code.set(kind as c_int);
            }
            Err(_) => {
                self.fixed.set(Some(c"no memory"));
                self.code.set(GP_NO_MEMORY);
            }
        }
        self.code.get()
    }

    pub(super) fn clear(&self) {
        self.code.set(0);
        self.fixed.set(Some(c""));
        self.detail.borrow_mut().clear();
        self.place.take();
    }

    pub(super) fn fault(&self, fault: Fault) -> c_int {
        self.set(fault.kind(), text![format_args!("{fault}")])
    }

    pub(super) fn problems(&self, problems: &Problems) -> c_int {
        let (Some(first), Some(cause)) = (problems.list.first(), problems.causes().next()) else {
            return self.fault(Fault::NoMemory);
        };
        let code = self.set(first.kind, text![first.message]);
        if code == first.kind as c_int {
            self.detail.replace(text![Plain(cause.detail.bytes()), "\0"].finish().unwrap_or_default());
            self.place.set(cause.place);
        }
        code
    }

    pub(super) fn null(&self, argument: &str) -> c_int {
        self.wrong(text!["null ", argument])
    }

    pub(super) fn wrong(&self, message: Text) -> c_int {
        self.set(ErrorKind::WrongArgument, message)
    }

    pub(super) fn code(&self) -> c_int {
        self.code.get()
    }

    pub(super) fn detail(&self) -> *const c_char {
        let detail = self.detail.borrow();
        if detail.is_empty() { self.message() } else { detail.as_ptr().cast() }
    }

    pub(super) fn message(&self) -> *const c_char {
        let text = self.text.borrow();
        self.fixed.get().or(text.is_empty().then_some(c"")).map_or(text.as_ptr().cast(), CStr::as_ptr)
    }
}
