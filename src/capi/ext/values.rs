//! A C program's actions, and the values that they have made.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use crate::error::Fault;
use crate::grammar::Anode;
use crate::parser::{Batch, Player, Receiver, Step, StepKind};
use crate::support::text::Text;

/// Returns the value of a token.
pub type TokenFunc =
    Option<unsafe extern "C-unwind" fn(user: *mut c_void, code: c_int, attr: *mut c_void) -> *mut c_void>;

/// Returns the value of a node, and owns the values of its children. `code` is that of the name, or -1. The name lasts as
/// long as the parser, and the array until the function returns.
pub type NodeFunc = Option<
    unsafe extern "C-unwind" fn(
        user: *mut c_void,
        name: *const c_char,
        code: c_int,
        children: *mut *mut c_void,
        count: usize,
    ) -> *mut c_void,
>;

/// Frees a value that has reached no parent. It is never given NULL.
pub type DiscardFunc = Option<unsafe extern "C-unwind" fn(user: *mut c_void, value: *mut c_void)>;

#[derive(Clone, Copy)]
pub(super) struct Functions {
    pub(super) token: TokenFunc,
    pub(super) node:
        unsafe extern "C-unwind" fn(*mut c_void, *const c_char, c_int, *mut *mut c_void, usize) -> *mut c_void,
    pub(super) discard: DiscardFunc,
    pub(super) user: *mut c_void,
}

impl Functions {
    #[inline(always)]
    fn discard(&self, value: *mut c_void) {
        if let Some(discard) = self.discard.filter(|_| !value.is_null()) {
            // SAFETY: the function is the program's, and gets the program's pointers.
            unsafe { discard(self.user, value) };
        }
    }
}

/// The call of an action that is under way.
#[derive(Clone, Copy, Default)]
pub(super) struct Call {
    /// Its kind is `Nothing` between calls.
    pub(super) step: Step,
    /// Unless it is for a token.
    pub(super) name: Anode,
}

#[derive(Default)]
pub(super) struct Values {
    /// The setting, and what it was when the last parse began.
    pub(super) functions: Cell<Option<Functions>>,
    in_use: Cell<Option<Functions>>,
    /// Reached only by whoever has the parser's session.
    player: UnsafeCell<Player<*mut c_void>>,
    pub(super) call: Cell<Call>,
    pub(super) is_text: Cell<bool>,
    /// Whether an action has failed the parse, and what it said.
    pub(super) has_failed: Cell<bool>,
    pub(super) message: RefCell<Text>,
}

impl Values {
    /// Begins a parse, and returns whether it has actions.
    pub(super) fn begin(&self) -> bool {
        self.in_use.set(self.functions.get());
        self.has_failed.set(false);
        self.are_in_use()
    }

    #[inline(always)]
    pub(super) fn are_in_use(&self) -> bool {
        self.in_use.get().is_some()
    }

    /// # Safety
    /// The caller must have the parser's session.
    #[inline(always)]
    pub(super) unsafe fn play(&self, batch: &Batch) -> Result<(), Fault> {
        let Some(functions) = self.in_use.get() else { return Ok(()) };
        self.is_text.set(batch.text.is_some());
        // SAFETY: by the caller's promise.
        let player = unsafe { &mut *self.player.get() };
        let result = player.play(batch, &mut Caller { values: self, functions, batch });
        self.call.set(Call::default());
        result
    }

    /// # Safety
    /// As for `play`.
    pub(super) unsafe fn take_result(&self) -> *mut c_void {
        // SAFETY: by the caller's promise.
        unsafe { &mut *self.player.get() }.result()
    }

    /// Discards all the values.
    ///
    /// # Safety
    /// As for `play`.
    pub(super) unsafe fn clear(&self) {
        let Some(functions) = self.in_use.get() else { return };
        self.call.set(Call::default());
        // SAFETY: by the caller's promise.
        unsafe { &mut *self.player.get() }.clear(|value| functions.discard(value));
    }
}

struct Caller<'a> {
    values: &'a Values,
    functions: Functions,
    batch: &'a Batch<'a>,
}

impl Caller<'_> {
    /// What an action that has returned `value` comes to.
    #[inline(always)]
    fn outcome(&mut self, value: *mut c_void) -> Result<*mut c_void, Fault> {
        if self.values.has_failed.get() { Err(self.fail(value)) } else { Ok(value) }
    }

    #[cold]
    fn fail(&mut self, value: *mut c_void) -> Fault {
        self.discard(value);
        Fault::Action
    }
}

impl Receiver for Caller<'_> {
    type Value = *mut c_void;
    const TAKES_ALL: bool = true;

    #[inline(always)]
    fn token(&mut self, step: Step) -> Result<*mut c_void, Fault> {
        let attr = match self.batch.text {
            _ if step.kind == StepKind::Inserted => ptr::null_mut(),
            Some(text) => text.as_ptr().wrapping_add(step.range()[0] as usize).cast_mut().cast(),
            None => ptr::with_exposed_provenance_mut(step.attr()),
        };
        let Some(token) = self.functions.token else { return Ok(attr) };
        self.values.call.set(Call { step, ..self.values.call.get() });
        // SAFETY: the function is the program's, and gets the program's pointers.
        self.outcome(unsafe { token(self.functions.user, step.id as c_int, attr) })
    }

    #[inline(always)]
    fn node(&mut self, name: Anode, step: Step, children: &mut [*mut c_void]) -> Result<*mut c_void, Fault> {
        let (node, Batch { grammar, codes, .. }) = (self.functions.node, self.batch);
        self.values.call.set(Call { step, name });
        let text = grammar.anode_names.get(name.index()).as_ptr().cast();
        // SAFETY: the function is the program's. A NUL follows each name in its pool, and the array has that length.
        self.outcome(unsafe {
            node(self.functions.user, text, codes[name.index()], children.as_mut_ptr(), children.len())
        })
    }

    #[inline(always)]
    fn discard(&mut self, value: *mut c_void) {
        self.functions.discard(value);
    }
}
