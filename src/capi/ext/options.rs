//! Further settings of a handle.

use super::super::handle::{Handle, handle};
use super::super::settings::swap;

/// The stack limit of a new handle.
pub const GP_DEFAULT_STACK_LIMIT: usize = 1024;

const _: () = assert!(GP_DEFAULT_STACK_LIMIT == crate::parser::Settings::DEFAULT.stack_limit);

/// Sets how many stacks the parser keeps in a list before it moves to a graph, and returns the old limit. It also moves
/// after 64 times as many forks on one token. With 1 or 0 it uses the graph at every fork.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_stack_limit(g: *mut Handle, stacks: usize) -> usize {
    swap(&handle!(g, 0).options, |all| &mut all.stack_limit, stacks)
}
