//! The handle behind `struct grammar`, and its life.

use std::alloc::{Layout, alloc};
use std::cell::{Cell, RefCell, UnsafeCell};

use triomphe::Arc;

use super::errors::LastError;
use super::load::NodeCodes;
use super::settings::Options;
use super::trees::Walks;
use crate::error::Fault;
use crate::grammar::Builder;
use crate::parser::{CostTable, Engine};
use crate::support::memory::NoMemory;
use crate::support::text::Text;
use crate::tables::Tables;
use crate::tree::{Store, User};

/// A grammar with its settings and its trees. One thread may use it at a time.
pub struct Handle {
    pub(super) error: LastError,
    pub(super) options: Cell<Options>,
    pub(super) store: Store,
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
    pub(super) engine: Option<Box<Engine>>,
    pub(super) codes: Vec<i32>,
}

impl Handle {
    fn new(user: User) -> Self {
        Handle {
            error: LastError::default(),
            options: Cell::default(),
            store: Store::new(user),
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
    pub(super) fn offshoot(&self) -> Result<(Handle, Vec<i32>), NoMemory> {
        let (mut copy, mut codes) = (Handle::new(User::CParser), Vec::new());
        (copy.options, copy.store.allocator) = (self.options.clone(), self.store.allocator.clone());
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

/// The object behind a pointer from C. Returns the second argument from the function if the pointer is NULL.
macro_rules! handle {
    ($pointer:ident $(, $otherwise:expr)?) => {
        // SAFETY: the header asks for a pointer that is NULL or to a live object.
        match unsafe { $pointer.as_ref() } {
            Some(object) => object,
            None => return $($otherwise)?,
        }
    };
}
pub(super) use handle;

/// `Box::into_raw(Box::new(value))`, but NULL without memory.
pub(super) fn boxed<T>(value: T) -> *mut T {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the layout is `T`'s and is not empty, and the block is written only if there is one.
    unsafe {
        let place = alloc(Layout::new::<T>()).cast::<T>();
        if !place.is_null() {
            place.write(value);
        }
        place
    }
}

/// Returns a new handle, with no grammar and the default settings, or NULL if there is no memory.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn gp_create_grammar() -> *mut Handle {
    boxed(Handle::new(User::CHandle))
}

/// Frees the handle, with its trees and the names of their nodes unless `parse_free` is NULL. The nodes that `gp_parse`
/// made with the arena off are left to the program. Does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_fin(g: *mut Handle) {
    // This calls `parse_free`. If that does not return, the handle is still whole.
    handle!(g).store.clear();
    // SAFETY: the handle came from `boxed`, and its user has given it up.
    drop(unsafe { Box::from_raw(g) });
}
