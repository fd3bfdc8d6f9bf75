//! The setters. Each returns the old value.

use std::ffi::{c_int, c_void};

use super::ffi::handle;
use super::handle::{Handle, NodeMergeFunc, RuleGuardFunc, SyntaxErrorFunc};
use crate::tree::Allocator;
use crate::tree::layout::TreeNode;

/// Allocates tree memory, aligned as `malloc` does. May return NULL.
pub type ParseAllocFunc = Option<unsafe extern "C-unwind" fn(size: usize) -> *mut c_void>;

/// Frees a block of tree memory.
pub type ParseFreeFunc = Option<unsafe extern "C-unwind" fn(block: *mut c_void)>;

/// A static has one address, so the default can be recognized when a program sets it again.
static KEEP_FIRST: NodeMergeFunc = {
    extern "C-unwind" fn keep_first(_: *mut Handle, first: *mut TreeNode, _: *mut TreeNode, _: usize) -> *mut c_void {
        first.cast()
    }
    Some(keep_first)
};

/// Replaces one field of a setting that is kept in a `Cell`, and returns the old value.
pub(super) fn swap<All: Copy, T>(cell: &std::cell::Cell<All>, field: impl FnOnce(&mut All) -> &mut T, value: T) -> T {
    let mut all = cell.get();
    let old = std::mem::replace(field(&mut all), value);
    cell.set(all);
    old
}

/// Sets the function that allocates nodes, child arrays and node names. The default is `malloc`. NULL is error
/// `GP_WRONG_ARG`, and changes nothing. The trees of many parses share blocks, so a block must last until it goes to
/// `parse_free`, or, if that is NULL, until the next load or `gp_fin`. With the arena off as well, a parse uses no
/// block of an earlier one.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_parse_alloc(g: *mut Handle, func: ParseAllocFunc) -> ParseAllocFunc {
    let g = handle!(g, None);
    let Some(func) = func else {
        g.error.null("parse_alloc func");
        return Some(g.registry.trees.allocator().alloc);
    };
    Some(swap(g.registry.trees.allocator_setting(), |all: &mut Allocator| &mut all.alloc, func))
}

/// Sets the function that frees tree memory. The default is `free`. With NULL nothing is freed, and trees outlive
/// `gp_fin`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_parse_free(g: *mut Handle, func: ParseFreeFunc) -> ParseFreeFunc {
    swap(handle!(g, None).registry.trees.allocator_setting(), |all| &mut all.free, func)
}

/// Chooses between chunks of many nodes, the default, and a block for each node. With the arena off, a tree from
/// `gp_parse` belongs to the program: each node and each child array is a block that it may free, grow or graft, and
/// that a load and `gp_fin` leave alone.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_parse_arena(g: *mut Handle, on: bool) -> bool {
    swap(handle!(g, false).registry.trees.allocator_setting(), |all| &mut all.arena, on)
}

/// Sets the function that hears of syntax errors. The default prints a line to `stderr`, and NULL reports nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_syntax_error(g: *mut Handle, func: SyntaxErrorFunc) -> SyntaxErrorFunc {
    swap(&handle!(g, None).options, |all| &mut all.on_error, func)
}

/// Sets the function that is asked about guarded rules. With NULL, the default, every rule is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_rule_guard(g: *mut Handle, func: RuleGuardFunc) -> RuleGuardFunc {
    swap(&handle!(g, None).options, |all| &mut all.guard, func)
}

/// Sets the function that merges two readings. The default, which NULL restores, returns the first.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_node_merge_func(g: *mut Handle, func: NodeMergeFunc) -> NodeMergeFunc {
    let custom = func.filter(|&func| KEEP_FIRST.is_none_or(|default| !std::ptr::fn_addr_eq(func, default)));
    swap(&handle!(g, None).options, |all| &mut all.merge, custom).or(KEEP_FIRST)
}

/// Sets how many tokens in a row must fit before error recovery ends. The default is 5.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_recovery_match(g: *mut Handle, tokens: c_int) -> c_int {
    swap(&handle!(g, 0).options, |all| &mut all.recovery_match, tokens)
}

/// Sets how much is printed to `stderr`: 0 nothing, 1 statistics, 2 also the tree, 3 tokens, conflicts and recovery,
/// 4 rules, sets and states, 5 and up the stacks.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_debug_level(g: *mut Handle, level: c_int) -> c_int {
    swap(&handle!(g, 0).options, |all| &mut all.debug_level, level)
}
