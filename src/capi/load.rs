//! The two ways of loading a grammar, and the codes of its nodes.

use std::ffi::{c_char, c_int};
use std::ptr;

use super::errors::GP_WRONG_ARG;
use super::ffi::{bytes, handle};
use super::handle::Handle;
use crate::description;
use crate::error::{Fault, Refused};
use crate::grammar::{Associativity, Builder, RuleDraft, TerminalDraft};
use crate::support::memory::NoMemory;
use crate::tables::Tables;

/// How operators of one precedence level group.
#[repr(C)]
#[expect(dead_code, clippy::enum_variant_names, reason = "C makes the values, and has these names for them")]
pub enum Assoc {
    /// `a < b < c` is an error.
    NonAssoc,
    /// `a - b - c` is `(a - b) - c`.
    LeftAssoc,
    /// `a = b = c` is `a = (b = c)`.
    RightAssoc,
}

/// The associativity with this number in `enum gp_assoc`, or else the number.
pub(super) fn associativity(number: c_int) -> Result<Associativity, c_int> {
    [Associativity::None, Associativity::Left, Associativity::Right].get(number as usize).copied().ok_or(number)
}

/// In a translation, stands for the nil node.
pub const GP_NIL_TRANSLATION_NUMBER: c_int = c_int::MAX;

impl Handle {
    /// Replaces the grammar by the one that `fill` gives to a builder, from `text` if it has a description.
    fn load(&self, strict: bool, text: Option<&[u8]>, fill: impl FnOnce(&mut Builder) -> Result<(), Refused>) -> c_int {
        // SAFETY: no other load or parse is running on this handle.
        let work = unsafe { &mut *self.work.get() };
        self.usable.set(false);
        let fill = |builder: &mut Builder| {
            builder.set_lr1(self.options.get().lr1);
            fill(builder)
        };
        let tables = match Tables::load(&mut work.builder, strict, text, fill) {
            Ok(tables) => tables,
            Err(problems) => return self.error.problems(&problems),
        };
        self.show_tables(&tables);
        work.session = None;
        self.codes.borrow_mut().load(&tables.grammar, self.tables().is_none());
        // SAFETY: no reference to the old tables is held, as nothing else is running.
        unsafe { *self.tables.get() = Some(tables) };
        self.costs.take();
        self.registry.clear();
        self.error.clear();
        self.usable.set(true);
        0
    }
}

/// The items of a C array, without end. None if the array is NULL.
///
/// # Safety
/// The caller must stop at the array's terminator.
unsafe fn items<T: Copy>(array: *const T) -> impl Iterator<Item = T> {
    // SAFETY: by the caller's promise, every index that is reached lies in the array.
    (0..).map_while(move |index| (!array.is_null()).then(|| unsafe { array.add(index).read() }))
}

/// Loads the grammar that `description` gives in the description language, in place of any earlier grammar, its node
/// codes and its trees. If `strict`, every nonterminal must be reachable and must match some input.
///
/// Returns 0, and clears the last error; or an error code. After a failure the handle cannot parse until a load succeeds.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parse_grammar(g: *mut Handle, strict: bool, description: *const c_char) -> c_int {
    let g = handle!(g, GP_WRONG_ARG);
    // SAFETY: the header asks for a C string.
    let Some(text) = (unsafe { bytes(description) }) else { return g.error.null("description") };
    g.load(strict, Some(text), |builder| description::read(text, builder))
}

/// Loads a grammar as `gp_parse_grammar` does, but from callbacks. Each is called until it returns NULL, terminals
/// first. What they give is copied before the next call.
///
/// `read_terminal` returns a name and sets its code. It may set a priority, where a larger one binds tighter and a
/// negative one is none, and an associativity.
///
/// `read_rule` returns a left side, and the first is the start symbol. `rhs` is an array of names that ends with NULL.
/// `anode` names the node to make, or is NULL. `translation` is NULL or an array that ends with a negative number, of
/// indices into `rhs` or `GP_NIL_TRANSLATION_NUMBER`; without `anode` it has at most one. A negative `guard` is none.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_read_grammar(
    g: *mut Handle,
    strict: bool,
    read_terminal: Option<
        unsafe extern "C-unwind" fn(code: *mut c_int, priority: *mut c_int, assoc: *mut Assoc) -> *const c_char,
    >,
    read_rule: Option<
        unsafe extern "C-unwind" fn(
            rhs: *mut *mut *const c_char,
            anode: *mut *const c_char,
            translation: *mut *mut c_int,
            guard: *mut c_int,
        ) -> *const c_char,
    >,
) -> c_int {
    let g = handle!(g, GP_WRONG_ARG);
    let Some(read_terminal) = read_terminal else { return g.error.null("read_terminal func") };
    let Some(read_rule) = read_rule else { return g.error.null("read_rule func") };
    // SAFETY: the callbacks get pointers to live variables, and give strings and arrays as the header asks. Those are
    // copied by the builder before the next call. The associativity is an `int`, since C may store any.
    g.load(strict, None, |builder| unsafe {
        let (mut code, mut priority, mut assoc): (c_int, c_int, c_int) = (0, -1, 0);
        while let Some(name) = bytes(read_terminal(&mut code, &mut priority, (&raw mut assoc).cast())) {
            let associativity = associativity(assoc);
            builder.terminal(TerminalDraft {
                name,
                code,
                level: priority.try_into().ok(),
                associativity,
                span: 0..0,
            })?;
            builder.problems.stop_at_first()?;
        }
        let (mut rhs, mut anode, mut translation, mut guard) = (ptr::null_mut(), ptr::null(), ptr::null_mut(), -1);
        while let Some(lhs) = bytes(read_rule(&mut rhs, &mut anode, &mut translation, &mut guard)) {
            let picks = items(translation).take_while(|&pick| pick >= 0);
            builder.rule(RuleDraft {
                lhs: (lhs, 0..0),
                rhs: items(rhs).map_while(|name| Some((bytes(name)?, 0..0))),
                anode: bytes(anode),
                picks: picks.map(|pick| (pick != GP_NIL_TRANSLATION_NUMBER).then_some(pick as u32)),
                guard: (guard >= 0).then_some(guard),
                extras: Default::default(),
                span: 0..0,
            })?;
            builder.problems.stop_at_first()?;
        }
        Ok(())
    })
}

/// Sets the `aux` of the abstract nodes with this name, from the next parse on. No rule need have the name.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_set_anode_code(g: *mut Handle, name: *const c_char, code: c_int) {
    let g = handle!(g);
    // SAFETY: the header asks for a C string.
    match unsafe { bytes(name) }.map(|name| g.codes.borrow_mut().set(name, code)) {
        None => _ = g.error.null("anode name"),
        Some(Err(NoMemory)) => _ = g.error.fault(Fault::NoMemory),
        Some(Ok(())) => {}
    }
}
