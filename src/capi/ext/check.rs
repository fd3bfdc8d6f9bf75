//! The report of a grammar's conflicts and warnings.

use std::ffi::c_char;
use std::ptr;
use std::sync::OnceLock;

use super::super::ffi::handle;
use super::super::handle::Handle;
use super::put_out;
use crate::explain::{self, Finding, Report};

/// The conflicts and warnings of a grammar. It outlasts its handle, and any number of threads may read it at once.
pub struct Check {
    report: Report,
    findings: Vec<Strings>,
    /// The text, JSON and DOT, each written when it is first asked for.
    forms: [OnceLock<String>; 3],
}

/// What C can ask of a finding. Each string ends with a NUL.
struct Strings {
    kind: String,
    message: String,
    example: Option<String>,
    place: Option<(usize, usize)>,
}

impl Strings {
    fn new(finding: &Finding) -> Self {
        let (kind, message) =
            (format!("{}\0", finding.kind()), format!("{}\0", finding.message().replace('\0', "\\0")));
        Strings {
            kind,
            message,
            example: finding.example().map(|text| format!("{text}\0")),
            place: finding.line_column(),
        }
    }
}

impl Check {
    fn string(&self, index: usize, pick: impl Fn(&Strings) -> Option<&String>) -> *const c_char {
        self.findings.get(index).and_then(pick).map_or(ptr::null(), |text| text.as_ptr().cast())
    }

    fn form(&self, index: usize, write: impl Fn(&Report) -> String) -> *const c_char {
        self.forms[index].get_or_init(|| write(&self.report) + "\0").as_ptr().cast()
    }
}

/// Checks the handle's grammar, in a bounded number of steps. Returns NULL if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_grammar(g: *const Handle) -> *mut Check {
    let Some(report) = handle!(g, ptr::null_mut()).usable_tables().map(explain::check) else { return ptr::null_mut() };
    let findings = report.conflicts().iter().chain(report.warnings()).map(Strings::new).collect();
    Box::into_raw(Box::new(Check { report, findings, forms: Default::default() }))
}

/// Frees a check and its strings. Does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_free(check: *mut Check) {
    if !check.is_null() {
        // SAFETY: it came from `gp_check_grammar`, and its user has given it up.
        drop(unsafe { Box::from_raw(check) });
    }
}

/// Returns the number of conflicts.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_conflicts(check: *const Check) -> usize {
    handle!(check, 0).report.conflicts().len()
}

/// Returns the number of warnings.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_warnings(check: *const Check) -> usize {
    handle!(check, 0).report.warnings().len()
}

/// Returns a finding's kind: "ambiguous", "lookahead" or "slr" for a conflict, and one such as "unused-terminal" for a
/// warning.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_kind(check: *const Check, index: usize) -> *const c_char {
    handle!(check, ptr::null()).string(index, |finding| Some(&finding.kind))
}

/// Returns one line that says what was found.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_message(check: *const Check, index: usize) -> *const c_char {
    handle!(check, ptr::null()).string(index, |finding| Some(&finding.message))
}

/// Returns a whole input that shows a finding, or NULL if it has none. It is a text if the grammar's patterns can spell
/// one, and else the names of terminals with spaces. A text can hold NUL, so this also sets `*length`, unless that is
/// NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_example(
    check: *const Check,
    index: usize,
    length: *mut usize,
) -> *const c_char {
    let finding = handle!(check, ptr::null()).findings.get(index);
    let Some(example) = finding.and_then(|finding| finding.example.as_ref()) else { return ptr::null() };
    // SAFETY: the header asks for a pointer that is NULL or can be written.
    unsafe { put_out(length, example.len() - 1) };
    example.as_ptr().cast()
}

/// Gives a finding's line and column in the description, from 1, or returns false if it has none. Either pointer may be
/// NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_place(
    check: *const Check,
    index: usize,
    line: *mut usize,
    column: *mut usize,
) -> bool {
    let Some(place) = handle!(check, false).findings.get(index).and_then(|finding| finding.place) else { return false };
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe {
        put_out(line, place.0);
        put_out(column, place.1);
    }
    true
}

/// Returns the whole report as plain text, with the rules, trees and continuations of each conflict.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_text(check: *const Check) -> *const c_char {
    handle!(check, ptr::null()).form(0, Report::to_string)
}

/// Returns the whole report as JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_json(check: *const Check) -> *const c_char {
    handle!(check, ptr::null()).form(1, Report::to_json)
}

/// Returns the automaton as a graph for Graphviz.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_check_dot(check: *const Check) -> *const c_char {
    handle!(check, ptr::null()).form(2, Report::to_dot)
}
