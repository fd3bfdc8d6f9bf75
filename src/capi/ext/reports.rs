//! The report of one syntax error. Every accessor gives 0, NULL or false for a NULL report.

use std::ffi::{c_char, c_int, c_void};
use std::fmt::{self, Write};
use std::ptr;

use triomphe::Arc;

use super::super::ffi::{bytes, handle};
use super::{put_codes, put_out, put_range};
use crate::explain::Message;
use crate::parser::Report;
use crate::support::lines::Lines;
use crate::support::memory::NoMemory;
use crate::tables::Tables;

/// The report of one syntax error. It belongs to its parser, and lasts until that is reset or freed.
pub struct ErrorReport {
    tables: Arc<Tables>,
    report: Report,
    message: Message,
}

impl ErrorReport {
    pub(super) fn new(
        tables: &Arc<Tables>,
        report: &Report,
        source: Option<(&[u8], &Lines)>,
    ) -> Result<Self, NoMemory> {
        let message = Message::new(report, &tables.grammar, source)?;
        Ok(ErrorReport { tables: tables.clone(), report: report.try_clone()?, message })
    }
}

/// Returns a message such as `unexpected ')', expected NAME or '('; delete ')'`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_message(report: *const ErrorReport) -> *const c_char {
    handle!(report, ptr::null()).message.c_line().as_ptr().cast()
}

/// Returns note number `index`, from 0, such as `"end" would close the "if" at 3:3`, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_note(report: *const ErrorReport, index: usize) -> *const c_char {
    handle!(report, ptr::null()).message.notes.get(index).map_or(ptr::null(), |note| note.text.bytes().as_ptr().cast())
}

/// Gives the bytes of the text that a note is about, as `gp_node_range` does. Returns false if it is about none.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_note_range(
    report: *const ErrorReport,
    index: usize,
    from: *mut usize,
    to: *mut usize,
) -> bool {
    let note = handle!(report, false).message.notes.get(index);
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { put_range(note.and_then(|note| note.range), from, to) }
}

/// Writes the error as the `gecko` command shows it for a file with this `name`: with its place, its line of source and
/// its notes, and no line end after those. As `snprintf` does, it writes up to `room` bytes with the NUL, and returns
/// the length of the whole. It does not need the text.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_render(
    report: *const ErrorReport,
    name: *const c_char,
    buffer: *mut c_char,
    room: usize,
) -> usize {
    let out = &mut Clipped { buffer: buffer.cast(), room: if buffer.is_null() { 0 } else { room }, length: 0 };
    // SAFETY: the header asks for a report and a C string, or NULL.
    let (report, name) = unsafe { (report.as_ref(), bytes(name).unwrap_or(b"<input>")) };
    report.inspect(|report| _ = write!(out, "{}", report.message.render(name)));
    if let Some(last) = out.room.checked_sub(1) {
        // SAFETY: the header asks for a buffer with that much room.
        unsafe { out.buffer.add(out.length.min(last)).write(0) };
    }
    out.length
}

/// A program's buffer of `room` bytes, and the length of all that was to go into it.
struct Clipped {
    buffer: *mut u8,
    room: usize,
    length: usize,
}

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.length < self.room {
            // SAFETY: these bytes lie within the room.
            unsafe { self.buffer.add(self.length).copy_from(text.as_ptr(), text.len().min(self.room - self.length)) };
        }
        self.length += text.len();
        Ok(())
    }
}

/// Returns the code of the first token that did not fit; or of an earlier one, if a repair has taken that for a misspelt
/// keyword or an unclosed string.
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

/// Gives the bytes of the text that edit number `index` has deleted, or the empty range at which it has inserted a token.
/// Returns false if there is no such edit, or no text.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_report_edit_range(
    report: *const ErrorReport,
    index: usize,
    from: *mut usize,
    to: *mut usize,
) -> bool {
    let report = &handle!(report, false).report;
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { put_range(report.edits.get(index).and_then(|edit| report.range(&edit.token)), from, to) }
}
