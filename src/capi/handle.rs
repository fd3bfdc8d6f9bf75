//! The handle behind `struct grammar`, its settings, and its life.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{c_char, c_int, c_void};

use triomphe::Arc;

use super::codes::NodeCodes;
use super::errors::{GP_WRONG_ARG, LastError};
use super::ffi::{boxed, bytes, handle, print, stderr};
use super::registry::{Registry, User};
use super::walks::Walks;
use crate::error::Fault;
use crate::grammar::Builder;
use crate::parser::{CostTable, Recovery, Session, Settings};
use crate::support::memory::NoMemory;
use crate::support::text::Text;
use crate::tables::Tables;
use crate::tree::layout::TreeNode;

/// Hears of a syntax error at `token`, in `nonterm` or `after` it. The tokens before `stop_token` were skipped.
pub type SyntaxErrorFunc = Option<
    unsafe extern "C-unwind" fn(
        nonterm: *const c_char,
        after: bool,
        token: *const c_char,
        token_attr: *mut c_void,
        stop_token: *const c_char,
        stop_attr: *mut c_void,
    ),
>;

/// Says whether the rule with this guard number may be reduced now. `arg` is the one given to `gp_parse`.
pub type RuleGuardFunc = Option<unsafe extern "C-unwind" fn(guard: c_int, arg: *mut c_void) -> bool>;

/// Returns the node that stands for two readings. A `context` other than 0 is shared by choices that go together.
pub type NodeMergeFunc = Option<
    unsafe extern "C-unwind" fn(
        g: *mut Handle,
        first: *mut TreeNode,
        second: *mut TreeNode,
        context: usize,
    ) -> *mut c_void,
>;

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub(super) on_error: SyntaxErrorFunc,
    pub(super) guard: RuleGuardFunc,
    /// `None` for the default, which the engine need not call.
    pub(super) merge: NodeMergeFunc,
    pub(super) recovery_match: c_int,
    pub(super) debug_level: c_int,
    pub(super) stack_limit: usize,
    pub(super) recovery: Recovery,
    pub(super) keep_all: bool,
    pub(super) lr1: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            on_error: Some(print_error),
            guard: None,
            merge: None,
            recovery_match: 5,
            debug_level: 0,
            stack_limit: Settings::DEFAULT.stack_limit,
            recovery: Recovery::Skip,
            keep_all: false,
            lr1: false,
        }
    }
}

impl Options {
    pub(super) fn settings(&self, tables: &Tables) -> Settings {
        Settings {
            guarded: self.guard.is_some() && tables.plans.has_guards,
            merging: self.merge.is_some() || self.keep_all,
            prefers: self.merge.is_none() && !self.keep_all,
            detailed: false,
            is_text: false,
            has_actions: false,
            recovery: self.recovery,
            stack_limit: self.stack_limit,
            watched: self.debug_level >= 5,
            recovery_match: self.recovery_match.max(0) as usize,
        }
    }
}

unsafe extern "C-unwind" fn print_error(
    nonterm: *const c_char,
    after: bool,
    token: *const c_char,
    _: *mut c_void,
    stop: *const c_char,
    _: *mut c_void,
) {
    // SAFETY: the names are C strings.
    let [nonterm, token, stop] = [nonterm, token, stop].map(|name| unsafe { bytes(name) }.unwrap_or_default());
    let opening: &[u8] = if after { b"Syntax error after " } else { b"Syntax error in " };
    for piece in [opening, nonterm, b" on token ", token, b" and stopping on token ", stop, b"\n"] {
        // SAFETY: `stderr` is a stream.
        unsafe { print(stderr(), piece) };
    }
}

/// A grammar with its settings and its trees. One thread may use it at a time.
pub struct Handle {
    pub(super) error: LastError,
    pub(super) options: Cell<Options>,
    pub(super) registry: Registry,
    /// Why a choice node was refused, since the last call of a merge function began.
    pub(super) lack: Cell<Option<Fault>>,
    pub(super) codes: RefCell<NodeCodes>,
    pub(super) costs: RefCell<CostTable>,
    pub(super) walks: Walks,
    /// Whether the last load succeeded. If not, `tables` only serve the trees from before it.
    pub(super) usable: Cell<bool>,
    /// Written only by a load, which callbacks may not start.
    pub(super) tables: UnsafeCell<Option<Arc<Tables>>>,
    /// Used only by a load or `gp_parse`, for its whole length. Callbacks may start neither.
    pub(super) work: UnsafeCell<Work>,
    /// Debug output on its way to `stderr`.
    pub(super) output: RefCell<Text>,
}

/// What a load or a parse has allocated, kept here in case a callback does not return.
#[derive(Default)]
pub(super) struct Work {
    pub(super) builder: Builder,
    pub(super) session: Option<Box<Session>>,
}

impl Handle {
    fn new(user: User) -> Self {
        Handle {
            error: LastError::default(),
            options: Cell::default(),
            registry: Registry::new(user),
            lack: Cell::new(None),
            codes: RefCell::default(),
            costs: RefCell::default(),
            walks: Walks::default(),
            usable: Cell::new(false),
            tables: UnsafeCell::new(None),
            work: UnsafeCell::default(),
            output: RefCell::default(),
        }
    }

    /// A handle with the same grammar and settings, and nothing else; and the codes of the node names. It only reads
    /// this one, so threads may call it at once.
    pub(super) fn for_parser(&self) -> Result<(Handle, Vec<i32>), NoMemory> {
        let mut copy = Handle::new(User::Parser);
        let mut codes = Vec::new();
        copy.options.set(self.options.get());
        copy.registry.trees.allocator_setting().set(self.registry.trees.allocator());
        *copy.tables.get_mut() = self.usable_tables().cloned();
        // SAFETY: these are only written by calls that may not run beside this one. A `borrow` would write a flag.
        let unguarded = unsafe { (self.codes.try_borrow_unguarded(), self.costs.try_borrow_unguarded()) };
        if let (Some(tables), (Ok(set), Ok(costs))) = (copy.tables(), unguarded) {
            set.resolve(&tables.grammar, &mut codes)?;
            copy.costs.replace(costs.try_clone()?);
        }
        Ok((copy, codes))
    }

    pub(super) fn usable_tables(&self) -> Option<&Arc<Tables>> {
        self.tables().filter(|_| self.usable.get())
    }

    pub(super) fn tables(&self) -> Option<&Arc<Tables>> {
        // SAFETY: only a load writes the field, and no call that holds this reference lets one start.
        unsafe { (*self.tables.get()).as_ref() }
    }
}

/// Returns a new handle, with no grammar and the default settings, or NULL if there is no memory.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn gp_create_grammar() -> *mut Handle {
    boxed(Handle::new(User::Handle))
}

/// Frees the handle, with its trees and the names of their nodes unless `parse_free` is NULL. The nodes that `gp_parse`
/// made with the arena off are left to the program. Does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_fin(g: *mut Handle) {
    // This calls `parse_free`. If that does not return, the handle is still whole.
    handle!(g).registry.clear();
    // SAFETY: the handle came from `boxed`, and its user has given it up.
    drop(unsafe { Box::from_raw(g) });
}

/// Returns the code of the last failure on this handle, or 0 if there has been none. Only a load that
/// succeeds clears it.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_error_code(g: *mut Handle) -> c_int {
    handle!(g, GP_WRONG_ARG).error.code()
}

/// Returns the message of the last failure, or "". It lasts until the next failure or `gp_fin`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_error_message(g: *mut Handle) -> *const c_char {
    handle!(g, c"null grammar".as_ptr()).error.message()
}
