//! The functions and constants of the C headers. `support/capi.rs` declares some too, and the types must agree.

use std::ffi::{c_char, c_int, c_void};

use super::nodes::Node;
// The lint on clashing declarations would take a second one of this for different, because of its lifetimes.
pub use crate::support::capi::gp_parse;

pub type Opaque = *mut c_void;
pub type Name = *const c_char;
pub type Merge = unsafe extern "C-unwind" fn(Opaque, Opaque, Opaque, usize) -> Opaque;
type Guard = extern "C-unwind" fn(c_int, Opaque) -> bool;
type SyntaxError = extern "C-unwind" fn(Name, bool, Name, Opaque, Name, Opaque);
type ReadTerminal = extern "C-unwind" fn(&mut c_int, &mut c_int, &mut c_int) -> Name;
type ReadRule = extern "C-unwind" fn(&mut *const Name, &mut Name, &mut *const c_int, &mut c_int) -> Name;
type Preorder = extern "C-unwind" fn(Node, Node, Opaque) -> bool;
type Choose = extern "C-unwind" fn(Node, Node, usize, Opaque) -> c_int;

pub const NO_MEMORY: c_int = 1;
pub const NO_GRAMMAR: c_int = 2;
pub const WRONG_ARG: c_int = 3;
pub const INVALID_TOKEN_CODE: c_int = 22;
pub const BAD_RULE_GUARDS: c_int = 23;
pub const SYNTAX_ERROR: c_int = 24;
pub const CANCELLED: c_int = 25;
pub const OUT_OF_STEPS: c_int = 26;

unsafe extern "C-unwind" {
    pub safe fn gp_create_grammar() -> Opaque;
    pub fn gp_fin(g: Opaque);
    pub fn gp_error_code(g: Opaque) -> c_int;
    pub fn gp_parse_grammar(g: Opaque, strict: bool, description: Name) -> c_int;
    pub fn gp_read_grammar(g: Opaque, strict: bool, terminal: ReadTerminal, rule: ReadRule) -> c_int;

    pub fn gp_set_anode_code(g: Opaque, name: Name, code: c_int);
    pub fn gp_set_keep_all(g: Opaque, on: bool) -> bool;
    pub fn gp_set_lr1(g: Opaque, on: bool) -> bool;
    pub fn gp_set_node_merge_func(g: Opaque, merge: Option<Merge>) -> Opaque;
    pub fn gp_set_parse_alloc(g: Opaque, allocate: extern "C-unwind" fn(usize) -> Opaque) -> Opaque;
    pub fn gp_set_parse_arena(g: Opaque, on: bool) -> bool;
    pub fn gp_set_parse_free(g: Opaque, free: Option<unsafe extern "C-unwind" fn(Opaque)>) -> Opaque;
    pub fn gp_set_recovery_match(g: Opaque, tokens: c_int) -> c_int;
    pub fn gp_set_recovery_mode(g: Opaque, mode: c_int) -> c_int;
    pub fn gp_set_repair_costs(g: Opaque, code: c_int, insertion: c_int, deletion: c_int) -> c_int;
    pub fn gp_set_rule_guard(g: Opaque, guard: Guard) -> Opaque;
    pub fn gp_set_stack_limit(g: Opaque, stacks: usize) -> usize;
    pub fn gp_set_syntax_error(g: Opaque, report: SyntaxError) -> Opaque;

    pub fn gp_parse_text(
        g: Opaque,
        text: Name,
        length: usize,
        root: &mut Node,
        ambiguity: &mut c_int,
        argument: Opaque,
    ) -> c_int;

    pub fn gp_count_parses(root: Node) -> u64;
    pub fn gp_free_tree(g: Opaque, root: Node);
    pub fn gp_get_alt_node(g: Opaque, first: Node, second: Node) -> Node;
    pub fn gp_get_opt_node(g: Opaque, first: Node, second: Node, context: usize) -> Node;
    pub fn gp_node_range(node: Node, from: &mut usize, to: &mut usize) -> bool;
    pub fn gp_nth_parse(root: Node, number: u64) -> Opaque;
    pub fn gp_print_translation(g: Opaque, file: *mut libc::FILE, root: Node);
    pub fn gp_traverse_tree(g: Opaque, root: Node, preorder: Preorder, postorder: Opaque, argument: Opaque);
    pub fn gp_tree_free(tree: Opaque);
    pub fn gp_tree_root(tree: Opaque) -> Node;

    pub fn gp_parser_cancel(parser: Opaque);
    pub fn gp_parser_detach(parser: Opaque) -> Opaque;
    pub fn gp_parser_expected(parser: Opaque, codes: *mut c_int, room: usize) -> usize;
    pub fn gp_parser_finish(parser: Opaque, root: &mut Node, ambiguity: &mut c_int) -> c_int;
    pub fn gp_parser_free(parser: Opaque);
    pub fn gp_parser_new(g: Opaque, user: Opaque) -> Opaque;
    pub fn gp_parser_parse_text(
        parser: Opaque,
        text: Name,
        length: usize,
        root: &mut Node,
        ambiguity: &mut c_int,
    ) -> c_int;
    pub fn gp_parser_push(parser: Opaque, code: c_int, attribute: usize) -> c_int;
    pub fn gp_parser_report(parser: Opaque, index: usize) -> Opaque;
    pub fn gp_parser_report_count(parser: Opaque) -> usize;
    pub fn gp_parser_reset(parser: Opaque);
    pub fn gp_parser_set_budget(parser: Opaque, steps: u64);
    pub fn gp_parser_set_choose(parser: Opaque, choose: Option<Choose>);
    pub fn gp_parser_set_report(parser: Opaque, report: Option<extern "C-unwind" fn(Opaque, Opaque)>);
    pub fn gp_report_message(report: Opaque) -> Name;
}
