//! The report of one syntax error. Every accessor gives 0, NULL or false for a NULL report.

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use triomphe::Arc;

use super::super::ffi::handle;
use super::{put_codes, put_out, put_range};
use crate::parser::Report;
use crate::support::memory::NoMemory;
use crate::support::text::Text;
use crate::tables::Tables;

/// The report of one syntax error. It belongs to its parser, and lasts until that is reset or freed.
pub struct ErrorReport {
    tables: Arc<Tables>,
    report: Report,
    message: Vec<u8>,
}

impl ErrorReport {
    pub(super) fn new(tables: &Arc<Tables>, report: &Report) -> Result<Self, NoMemory> {
        let mut message = Text::default();
        report.write(tables, &mut message);
        message.add("\0");
        Ok(ErrorReport { tables: tables.clone(), report: report.try_clone()?, message: message.finish()? })
    }
}

/// Returns a message such as `unexpected ')', expected NAME or '('; delete ')'`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_message(report: *const ErrorReport) -> *const c_char {
    handle!(report, ptr::null()).message.as_ptr().cast()
}

/// Returns the code of the first token that did not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_token(report: *const ErrorReport) -> c_int {
    let ErrorReport { tables, report, .. } = handle!(report, 0);
    tables.grammar.code(report.token.terminal)
}

/// Returns that token's attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_attr(report: *const ErrorReport) -> *mut c_void {
    let report = &handle!(report, ptr::null_mut()).report;
    ptr::with_exposed_provenance_mut(report.token.attr)
}

/// Gives that token's bytes as `gp_node_range` does. Returns false if it did not come from text.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_range(report: *const ErrorReport, from: *mut usize, to: *mut usize) -> bool {
    let report = &handle!(report, false).report;
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { put_range(report.range(&report.token), from, to) }
}

/// Returns that token's position.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_position(report: *const ErrorReport) -> usize {
    handle!(report, 0).report.position
}

/// Returns how many tokens recovery skipped there. `gp_report_edit` gives each.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_skipped(report: *const ErrorReport) -> usize {
    handle!(report, 0).report.skipped()
}

/// Gives the tokens that could have stood in its place, as `gp_parser_expected` does.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_expected(
    report: *const ErrorReport,
    codes: *mut c_int,
    room: usize,
) -> usize {
    let ErrorReport { tables, report, .. } = handle!(report, 0);
    // SAFETY: the header asks for an array with that much room.
    unsafe { put_codes(report.expected.iter().map(|&terminal| tables.grammar.code(terminal)), codes, room) }
}

/// Gives edit number `index`, from 0, of those that recovery made to the input, or returns false if there is none. The
/// token with `*code` was `*inserted` before the one at `*position`, or else it was the one there, and was deleted. Any
/// of the pointers may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_edit(
    report: *const ErrorReport,
    index: usize,
    inserted: *mut bool,
    code: *mut c_int,
    position: *mut usize,
) -> bool {
    let ErrorReport { tables, report, .. } = handle!(report, false);
    let Some(edit) = report.edits.get(index) else { return false };
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe {
        put_out(inserted, edit.inserted);
        put_out(code, tables.grammar.code(edit.token.terminal));
        put_out(position, edit.position);
    }
    true
}
