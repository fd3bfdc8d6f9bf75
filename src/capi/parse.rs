//! `gp_parse`: gives the engine the program's callbacks, as a source of tokens and a host.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

use triomphe::Arc;

use super::errors::GP_WRONG_ARG;
use super::ffi::{boxed, handle};
use super::handle::Handle;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::parser::{
    Choice, Costs, Host, Meter, Owner, Parsed, Recovery, Report, Session, Settings, Source, Token, Window,
};
use crate::support::memory::NoMemory;
use crate::support::text::Text;
use crate::tables::{Codes, Tables};
use crate::tree::layout::TreeNode;
use crate::tree::{Node, Store, TreeKind};

type ReadFn = unsafe extern "C-unwind" fn(*mut *mut c_void) -> c_int;

struct Reader<'a, const SKIPS: bool> {
    read: ReadFn,
    /// Empty when tokens are to be shown, so that they all count as unusual.
    codes: Codes<'a>,
    g: &'a Handle,
    tables: &'a Tables,
    shown: usize,
}

impl<const SKIPS: bool> Source for Reader<'_, SKIPS> {
    #[inline(always)]
    fn is_classic(&self) -> bool {
        SKIPS
    }

    #[inline(always)]
    fn next(&mut self, _: &mut Window) -> Result<Option<Token>, Fault> {
        let mut attr = ptr::null_mut();
        // SAFETY: the reader is the program's, and gets a pointer to a live variable.
        let code = unsafe { (self.read)(&mut attr) };
        let terminal = match self.codes.terminal(code) {
            Some(terminal) => terminal,
            None => self.unusual(code)?,
        };
        Ok(Some(Token::new(terminal, attr.expose_provenance())))
    }
}

impl<const SKIPS: bool> Reader<'_, SKIPS> {
    #[cold]
    fn unusual(&mut self, code: c_int) -> Result<Terminal, Fault> {
        let terminal = self.tables.terminal_or_end(code).ok_or(Fault::InvalidToken(code))?;
        self.g.show_token(self.tables, terminal, self.shown);
        self.shown += 1;
        Ok(terminal)
    }
}

/// A session is large, and programs parse on threads with small stacks, so it stays out of the frame of a parse.
#[inline(never)]
fn new_session(tables: &Arc<Tables>) -> Result<Box<Session>, NoMemory> {
    let place = NonNull::new(boxed(MaybeUninit::uninit())).ok_or(NoMemory)?;
    // SAFETY: the block came from `boxed`, and has no other owner.
    let place = unsafe { Box::from_raw(place.as_ptr()) };
    let meter = Arc::try_new(Meter::unlimited()).map_err(|_| NoMemory)?;
    Ok(Box::write(place, Session::new(tables.clone(), Vec::new(), meter)?))
}

/// The classic callbacks of a handle.
pub(super) struct Callbacks<'a> {
    pub(super) g: &'a Handle,
    pub(super) arg: *mut c_void,
}

impl Owner for Callbacks<'_> {
    #[inline(always)]
    fn store(&self) -> &Store {
        &self.g.registry.trees.store
    }

    #[inline(always)]
    fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault> {
        self.g.registry.open(names, kind)
    }

    #[inline(always)]
    fn close(&self, root: Node) -> Result<(), Fault> {
        self.g.registry.close(root)
    }

    fn terms(&self) -> (Settings, u64) {
        (self.g.tables().map_or(Settings::DEFAULT, |tables| self.g.options.get().settings(tables)), u64::MAX)
    }
}

impl Host for Callbacks<'_> {
    fn allows(&self, guard: i32, _: usize) -> bool {
        // SAFETY: the function is the program's, and gets the program's argument.
        self.g.options.get().guard.is_none_or(|allows| unsafe { allows(guard, self.arg) })
    }

    fn merge(&self, ours: Node, theirs: Node, context: usize) -> Result<Node, Fault> {
        if self.g.options.get().keep_all {
            return Choice::Both.take(self.store(), [ours, theirs], context);
        }
        let Some(merge) = self.g.options.get().merge else { return Ok(ours) };
        self.g.lack.set(None);
        // SAFETY: the function is the program's, gets live nodes, and must return one or NULL. The handle is only ever
        // used through shared references.
        let call = || unsafe {
            Node::from_ptr(merge(ptr::from_ref(self.g).cast_mut(), ours.as_ptr(), theirs.as_ptr(), context).cast())
        };
        self.g.registry.merge_by([ours, theirs], call)?.ok_or_else(|| self.g.lack.take().unwrap_or(Fault::BadMerge))
    }

    fn report(&self, report: &Report) -> Result<(), Fault> {
        self.g.show_recovery(report);
        if let (Some(on_error), Some(tables)) = (self.g.options.get().on_error, self.g.tables()) {
            let grammar = &tables.grammar;
            let [(token, attr), (stop, stop_attr)] = [report.token, report.stop]
                .map(|token| (grammar.c_name(token.terminal).as_ptr(), ptr::with_exposed_provenance_mut(token.attr)));
            // SAFETY: the function is the program's, and gets C strings that outlast the call.
            unsafe {
                on_error(grammar.c_name(report.nonterminal).as_ptr(), report.after, token, attr, stop, stop_attr)
            };
        }
        Ok(())
    }

    fn costs(&self, terminal: Terminal) -> Costs {
        self.g.costs.borrow().get(terminal)
    }

    fn watch(&self, stacks: &Text) {
        self.g.debug(5, |out| _ = out.add(stacks));
    }
}

impl Handle {
    /// Has `run` carry out a parse in the handle's session.
    #[inline(always)]
    pub(super) fn parse(
        &self,
        arg: *mut c_void,
        run: impl FnOnce(&mut Session, &Callbacks, &Tables) -> Result<Parsed, Fault>,
    ) -> Result<Parsed, Fault> {
        let tables = self.usable_tables().ok_or(Fault::NoGrammar)?;
        // SAFETY: no other load or parse is running on this handle.
        let session = match &mut unsafe { &mut *self.work.get() }.session {
            Some(session) => session,
            none => none.insert(new_session(tables)?),
        };
        if self.codes.borrow().changed {
            self.codes.borrow().resolve(&tables.grammar, session.codes_mut())?;
            self.codes.borrow_mut().changed = false;
        }
        self.lack.set(None);
        session.reset();
        let parsed = run(session, &Callbacks { g: self, arg }, tables)?;
        self.show_result(tables, &parsed, session.tokens_read() - 1);
        Ok(parsed)
    }

    /// Gives the result of a parse through the pointers, and returns its code.
    ///
    /// # Safety
    /// Each pointer must be NULL or writable.
    #[inline(always)]
    pub(super) unsafe fn conclude(
        &self,
        result: Result<Parsed, Fault>,
        root: *mut *mut TreeNode,
        ambiguity: *mut c_int,
    ) -> c_int {
        // SAFETY: by the caller's promise.
        unsafe { give(root, ambiguity, result.ok()) };
        let Err(fault) = result else { return 0 };
        self.registry.abandon();
        self.error.fault(fault)
    }
}

/// Parses the tokens that `read_token` returns, up to the first negative code. It may give each an attribute. Outside
/// error recovery, a guard is asked about a rule before any token past the rule's lookahead is read.
///
/// Sets `*root` to the tree, and `*ambiguity` to 0 for one reading, 1 for several, or 2 if some choices go together.
/// Returns 0, also after syntax errors, which go to the error function; or an error code, and then `*root` is NULL.
///
/// Callbacks may leave by `longjmp` or an exception. They may not load, parse on or finish the same handle.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parse(
    g: *mut Handle,
    read_token: Option<unsafe extern "C-unwind" fn(attr: *mut *mut c_void) -> c_int>,
    root: *mut *mut TreeNode,
    ambiguity: *mut c_int,
    arg: *mut c_void,
) -> c_int {
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { give(root, ambiguity, None) };
    let g = handle!(g, GP_WRONG_ARG);
    let Some(read) = read_token else { return g.error.null("read_token func") };
    if root.is_null() || ambiguity.is_null() {
        return g.error.null(if root.is_null() { "root" } else { "ambiguity" });
    }
    let result = g.parse(arg, |session, callbacks, tables| {
        let codes = if g.options.get().debug_level >= 3 { Codes::default() } else { tables.codes() };
        match g.options.get().recovery {
            Recovery::Skip => session.run_to_end(callbacks, &mut Reader::<true> { read, codes, g, tables, shown: 0 }),
            _ => session.run_to_end(callbacks, &mut Reader::<false> { read, codes, g, tables, shown: 0 }),
        }
    });
    // SAFETY: as above.
    unsafe { g.conclude(result, root, ambiguity) }
}

/// Writes a result, or NULL and 0, through those of the pointers that are not NULL.
///
/// # Safety
/// Each pointer must be NULL or writable.
pub(super) unsafe fn give(root: *mut *mut TreeNode, ambiguity: *mut c_int, parsed: Option<Parsed>) {
    // SAFETY: by the caller's promise.
    unsafe {
        if !root.is_null() {
            root.write(parsed.map_or(ptr::null_mut(), |parsed| parsed.root.as_ptr()));
        }
        if !ambiguity.is_null() {
            ambiguity.write(parsed.map_or(0, |parsed| parsed.ambiguity.into()));
        }
    }
}
