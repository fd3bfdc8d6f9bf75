//! Printing, through C's stdio so that it interleaves with the program's own; and what the debug levels print.

use libc::FILE;

use super::handle::Handle;
use crate::grammar::Terminal;
use crate::parser::{Parsed, Report};
use crate::support::text::Text;
use crate::tables::Tables;

pub(super) fn stderr() -> *mut FILE {
    unsafe extern "C" {
        #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stderrp")]
        static mut stderr: *mut FILE;
    }
    // SAFETY: the C library defines the variable, and it is only read.
    unsafe { stderr }
}

/// # Safety
/// `file` must be an open stream.
pub(super) unsafe fn print(file: *mut FILE, bytes: &[u8]) {
    // SAFETY: by the caller's promise. A failed write shows in the stream's own error flag.
    unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), file) };
}

impl Handle {
    /// Prints what `write` writes, if the debug level is at least `level`.
    pub(super) fn debug(&self, level: i32, write: impl FnOnce(&mut Text)) {
        if self.options.get().debug_level >= level {
            let out = &mut *self.output.borrow_mut();
            out.clear();
            write(out);
            // SAFETY: `stderr` is a stream.
            unsafe { print(stderr(), out.bytes()) };
        }
    }

    pub(super) fn show_tables(&self, tables: &Tables) {
        self.debug(4, |out| _ = tables.write_all(out));
        self.debug(3, |out| {
            out.add("Grammar: ").add(&(tables.grammar.rules.len() - 1)).add(" rules, ");
            out.add(&tables.automaton.len()).add(" states\n");
            tables.write_conflicts(out);
        });
    }

    pub(super) fn show_token(&self, tables: &Tables, terminal: Terminal, position: usize) {
        self.debug(3, |out| {
            _ = out.add("Token ").add(&position).add(": ").add(tables.grammar.name(terminal)).add("\n")
        });
    }

    pub(super) fn show_recovery(&self, report: &Report) {
        self.debug(3, |out| {
            out.add("Recovery: an error at token ").add(&(report.token.start as usize));
            out.add(", going on from token ").add(&(report.stop.start as usize)).add("\n");
        });
    }

    pub(super) fn show_result(&self, tables: &Tables, parsed: &Parsed, tokens: usize) {
        self.debug(1, |out| {
            let (rules, states) = (tables.grammar.rules.len() - 1, tables.automaton.len());
            let (nodes, ambiguity) = (self.store.count(), parsed.ambiguity);
            out.add(&format_args!("Grammar: {rules} rules, {states} states\n"));
            out.add(&format_args!("Input: {tokens} tokens, ambiguity {ambiguity}\n"));
            out.add(&format_args!("Nodes: {nodes}, with those of readings that lost\n"));
        });
        if self.options.get().debug_level >= 2 {
            self.debug(2, |out| _ = out.add("Translation:\n"));
            // SAFETY: `stderr` is a stream.
            unsafe { self.print_tree(stderr(), parsed.root) };
        }
    }
}
