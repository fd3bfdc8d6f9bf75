//! Further settings of a handle.

use std::ffi::c_int;

use super::super::errors::GP_WRONG_ARG;
use super::super::ffi::handle;
use super::super::handle::Handle;
use super::super::settings::swap;
use crate::error::Fault;
use crate::parser::{Costs, Recovery};
use crate::support::text::text;

/// The stack limit of a new handle.
pub const GP_DEFAULT_STACK_LIMIT: usize = 1024;

const _: () = assert!(GP_DEFAULT_STACK_LIMIT == crate::parser::Settings::DEFAULT.stack_limit);

/// Sets how many stacks the parser keeps in a list before it moves to a graph, and returns the old limit. It also moves
/// after 64 times as many forks on one token. With 1 or 0 it uses the graph at every fork.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_stack_limit(g: *mut Handle, stacks: usize) -> usize {
    swap(&handle!(g, 0).options, |all| &mut all.stack_limit, stacks)
}

/// What a parser does at a syntax error.
#[repr(C)]
#[derive(Clone, Copy)]
#[expect(clippy::enum_variant_names, reason = "these are the names in C")]
pub enum RecoveryMode {
    /// Throw tokens and subtrees away until the input fits again. The default.
    RecoverySkip = 0,
    /// Insert and delete as few tokens as will do, and keep all that was parsed. It reads up to 250 tokens past the
    /// error before it reports it.
    RecoveryRepair = 1,
    /// Report the error, and fail with `GP_SYNTAX_ERROR`.
    RecoveryNone = 2,
}

const MODES: [(RecoveryMode, Recovery); 3] = [
    (RecoveryMode::RecoverySkip, Recovery::Skip),
    (RecoveryMode::RecoveryRepair, Recovery::Repair),
    (RecoveryMode::RecoveryNone, Recovery::None),
];

/// An argument of type `enum gp_recovery_mode`, in which C may pass any number.
pub type RecoveryModeArgument = c_int;

/// Sets what `gp_parse` and new parsers do at a syntax error, and returns the old mode. A number that is no mode is
/// error `GP_WRONG_ARG`, and changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_recovery_mode(g: *mut Handle, mode: RecoveryModeArgument) -> RecoveryMode {
    let g = handle!(g, RecoveryMode::RecoverySkip);
    let old = g.options.get().recovery;
    match MODES.iter().find(|(known, _)| *known as c_int == mode) {
        Some(&(_, recovery)) => _ = swap(&g.options, |all| &mut all.recovery, recovery),
        None => _ = g.error.wrong(text!["wrong recovery mode ", mode]),
    }
    MODES.iter().find(|(_, recovery)| *recovery == old).map_or(RecoveryMode::RecoverySkip, |&(mode, _)| mode)
}

/// If `on`, `gp_parse` and new parsers keep every reading under `GP_ALT` and `GP_OPT` nodes, and call no merge function.
/// Returns the old value.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_keep_all(g: *mut Handle, on: bool) -> bool {
    swap(&handle!(g, false).options, |all| &mut all.keep_all, on)
}

/// The `aux` of a terminal that a repair made up. Its attribute is NULL.
pub const GP_INSERTED_TOKEN: c_int = -2;

const _: () = assert!(GP_INSERTED_TOKEN == crate::tree::Leaf::INSERTED);

/// As a cost of insertion, forbids it.
pub const GP_NEVER_INSERT: c_int = -1;

/// Sets what a repair pays to insert and to delete a token with this code, from 1 to 65535, until the next load. Both
/// are 1 at first. Returns 0 or an error code.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_repair_costs(
    g: *mut Handle,
    code: c_int,
    insertion: c_int,
    deletion: c_int,
) -> c_int {
    let g = handle!(g, GP_WRONG_ARG);
    let cost = |cost: c_int| u16::try_from(cost).ok().filter(|&cost| cost > 0);
    let insert = cost(insertion);
    let Some(delete) = cost(deletion).filter(|_| insert.is_some() || insertion == GP_NEVER_INSERT) else {
        return g.error.wrong(text!["a repair cost must be from 1 to 65535"]);
    };
    let terminal = g
        .usable_tables()
        .ok_or(Fault::NoGrammar)
        .and_then(|tables| tables.terminal(code).ok_or(Fault::InvalidToken(code)));
    let set = terminal.and_then(|terminal| Ok(g.costs.borrow_mut().set(terminal, Costs { insert, delete })?));
    set.map_or_else(|fault| g.error.fault(fault), |()| 0)
}

/// If `on`, later loads build LR(1) tables, unless the description has `%tables slr`. They fork less, and precedence
/// drops fewer sentences. The default is SLR(1), which defines the classic results. Returns the old value.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_lr1(g: *mut Handle, on: bool) -> bool {
    swap(&handle!(g, false).options, |all| &mut all.lr1, on)
}
