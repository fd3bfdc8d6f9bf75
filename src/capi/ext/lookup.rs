//! Questions about a handle: its terminals, and its last failure.

use std::ffi::{c_char, c_int};
use std::ptr;

use super::super::ffi::bytes;
use super::super::ffi::handle;
use super::super::handle::Handle;

/// The input has a syntax error, and the recovery mode is `GP_RECOVERY_NONE`.
#[expect(dead_code, reason = "for the header")]
pub const GP_SYNTAX_ERROR: c_int = 24;
/// `gp_parser_cancel` was called.
#[expect(dead_code, reason = "for the header")]
pub const GP_CANCELLED: c_int = 25;
/// The parse used up the steps of `gp_parser_set_budget`.
#[expect(dead_code, reason = "for the header")]
pub const GP_OUT_OF_STEPS: c_int = 26;

/// Returns the name of the terminal with this code, or NULL. It lasts until the next load or `gp_fin`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_terminal_name(g: *const Handle, code: c_int) -> *const c_char {
    let tables = handle!(g, ptr::null()).usable_tables().filter(|_| code >= -1);
    tables.and_then(|tables| Some(tables.grammar.c_name(tables.terminal_or_end(code)?).as_ptr())).unwrap_or(ptr::null())
}

/// Sets `*code`, unless that is NULL, to the code of the terminal with this name. Returns false if there is none. The
/// name of a literal includes its quotes.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_terminal_code(g: *const Handle, name: *const c_char, code: *mut c_int) -> bool {
    let Some(tables) = handle!(g, false).usable_tables() else { return false };
    // SAFETY: the header asks for a C string, and a pointer that can be written.
    unsafe {
        let terminal = bytes(name).and_then(|name| tables.grammar.terminal_named(name));
        terminal.map(|terminal| super::put_out(code, tables.grammar.code(terminal))).is_some()
    }
}

/// Returns the line, from 1, of the fault in a description that failed to load. It is 0 for any other failure.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_error_line(g: *const Handle) -> usize {
    handle!(g, 0).error.place.get().0
}

/// Returns the column that goes with `gp_error_line`, from 1, in characters of UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_error_column(g: *const Handle) -> usize {
    handle!(g, 0).error.place.get().1
}

/// Returns a message for people on the last failure: what was found and what was expected, or which symbol is at fault
/// and why. It lasts as long as that of `gp_error_message`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_error_detail(g: *const Handle) -> *const c_char {
    handle!(g, c"null grammar".as_ptr()).error.detail()
}
