//! What the debug levels print.

use super::ffi::{print, stderr};
use super::handle::Handle;
use crate::grammar::Terminal;
use crate::parser::{Parsed, Report};
use crate::support::text::Text;
use crate::tables::Tables;

impl Handle {
    /// Prints what `write` writes, if the debug level is at least `level`.
    #[inline(always)]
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

    #[inline(always)]
    pub(super) fn show_token(&self, tables: &Tables, terminal: Terminal, position: usize) {
        self.debug(3, |out| {
            _ = out.add("Token ").add(&position).add(": ").add(tables.grammar.name(terminal)).add("\n")
        });
    }

    pub(super) fn show_recovery(&self, report: &Report) {
        self.debug(3, |out| {
            out.add("Recovery: an error at token ").add(&report.position);
            out.add(", going on from token ").add(&(report.stop.position.0 as usize)).add("\n");
        });
    }

    #[inline(always)]
    pub(super) fn show_result(&self, tables: &Tables, parsed: &Parsed, tokens: usize) {
        self.debug(1, |out| {
            let (rules, states) = (tables.grammar.rules.len() - 1, tables.automaton.len());
            let (nodes, ambiguity) = (self.registry.trees.store.count(), parsed.ambiguity);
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
