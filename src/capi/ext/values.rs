//! A C program's actions, and the values that they have made.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{self, NonNull};

use crate::error::Fault;
use crate::grammar::Anode;
use crate::parser::{Effects, Player, Receiver, Step, StepKind};
use crate::support::memory::push_made;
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

/// Stands in the place of a function until there is one, which saves a test at each call.
extern "C-unwind" fn no_node(_: *mut c_void, _: *const c_char, _: c_int, _: *mut *mut c_void, _: usize) -> *mut c_void {
    ptr::null_mut()
}

/// The call of an action that is under way.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) step: Step,
    /// Unless it is for a token.
    pub(super) name: Anode,
}

pub(super) struct Values {
    /// The setting, and what it was when the last parse began.
    pub(super) functions: Cell<Option<Functions>>,
    in_use: Cell<Functions>,
    are_in_use: Cell<bool>,
    /// The pool of the grammar's node names.
    names: *const c_char,
    /// Reached only by whoever has the parser's session.
    player: UnsafeCell<Player<*mut c_void>>,
    /// The step's kind is `Nothing` between calls. It is a copy, since a call that leaves by `longjmp` leaves it here.
    step: Cell<Step>,
    name: Cell<Anode>,
    /// Whether an action has failed the parse, and what it said.
    pub(super) has_failed: Cell<bool>,
    pub(super) message: RefCell<Text>,
}

impl Values {
    /// The names must outlive this.
    pub(super) fn new(names: &[u8]) -> Self {
        let (functions, are_in_use, player, step, name, has_failed, message) = Default::default();
        let in_use = Cell::new(Functions { token: None, node: no_node, discard: None, user: ptr::null_mut() });
        Values { functions, in_use, are_in_use, names: names.as_ptr().cast(), player, step, name, has_failed, message }
    }

    /// Begins a parse, and returns whether it has actions.
    pub(super) fn begin(&self) -> bool {
        self.in_use.set(self.functions.get().unwrap_or(self.in_use.get()));
        self.are_in_use.set(self.functions.get().is_some());
        self.has_failed.set(false);
        self.are_in_use()
    }

    #[inline(always)]
    pub(super) fn are_in_use(&self) -> bool {
        self.are_in_use.get()
    }

    pub(super) fn call(&self) -> Option<Call> {
        Some(Call { step: self.step.get(), name: self.name.get() }).filter(|call| !call.step.is(StepKind::Nothing))
    }

    fn end_call(&self) {
        self.step.set(Step::default());
    }

    /// # Safety
    /// The caller must have the parser's session.
    #[inline(always)]
    pub(super) unsafe fn play(&self, steps: &[Step], effects: &Effects, text: Option<&[u8]>) -> Result<(), Fault> {
        // SAFETY: by the caller's promise.
        let player = unsafe { &mut *self.player.get() };
        let result = player.play(
            steps,
            effects,
            Caller { values: self, effects, text: text.map(|text| NonNull::from(text).cast()) },
        );
        self.end_call();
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
        // SAFETY: by the caller's promise.
        unsafe { &mut *self.player.get() }.clear(|value| self.discard(value));
        self.end_call();
    }

    fn discard(&self, value: *mut c_void) {
        self.end_call();
        if let Functions { discard: Some(discard), user, .. } = self.in_use.get()
            && !value.is_null()
        {
            // SAFETY: the function is the program's, and gets the program's pointers.
            unsafe { discard(user, value) };
        }
    }

    /// What an action that has returned `value` comes to.
    #[inline(always)]
    fn outcome(&self, value: *mut c_void) -> Result<*mut c_void, Fault> {
        if self.has_failed.get() { Err(self.fail(value)) } else { Ok(value) }
    }

    #[cold]
    fn fail(&self, value: *mut c_void) -> Fault {
        self.discard(value);
        Fault::Action
    }
}

#[derive(Clone, Copy)]
struct Caller<'a> {
    values: &'a Values,
    effects: &'a Effects,
    text: Option<NonNull<u8>>,
}

impl Receiver for Caller<'_> {
    type Value = *mut c_void;

    #[inline(always)]
    fn token(self, step: &Step, values: &mut Vec<*mut c_void>) -> Result<(), Fault> {
        let attr = match self.text {
            _ if step.is(StepKind::Inserted) => ptr::null_mut(),
            Some(text) => text.as_ptr().wrapping_add(step.range()[0] as usize).cast(),
            None => ptr::with_exposed_provenance_mut(step.attr()),
        };
        let Functions { token: Some(token), user, .. } = self.values.in_use.get() else {
            return push_made(values, || Ok(attr));
        };
        self.values.step.set(*step);
        // SAFETY: the function is the program's, and gets the program's pointers.
        push_made(values, || self.values.outcome(unsafe { token(user, step.id() as c_int, attr) }))
    }

    #[inline(always)]
    fn node(self, name: Anode, step: &Step, values: &mut Vec<*mut c_void>, from: usize) -> Result<(), Fault> {
        let Functions { node, user, .. } = self.values.in_use.get();
        let ((offset, code), count) = (self.effects.name(name), values[from..].len());
        self.values.step.set(*step);
        self.values.name.set(name);
        // The children are the program's from now on, even if it never returns. They stay where they are in memory.
        // SAFETY: they have just been sliced there.
        unsafe { values.set_len(from) };
        let (name, children) = (self.values.names.wrapping_add(offset), values.as_mut_ptr().wrapping_add(from));
        // SAFETY: the function is the program's, and gets a C string and so many values.
        values.push(self.values.outcome(unsafe { node(user, name, code, children, count) })?);
        Ok(())
    }

    fn discard(self, value: *mut c_void) {
        self.values.discard(value);
    }
}
