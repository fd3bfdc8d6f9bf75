//! The parser object: a session, with a private handle for its settings, its tree and its classic callbacks.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use triomphe::Arc;

use super::super::errors::GP_WRONG_ARG;
use super::super::ffi::{boxed, handle};
use super::super::handle::{Handle, RuleGuardFunc};
use super::super::parse::{Callbacks, give};
use super::super::settings::swap;
use super::forest::Tree;
use super::put_codes;
use super::reports::ErrorReport;
use super::values::Values;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::parser::{
    Choice, Costs, Effects, Host, Meter, Operator, Operators, Owner, Parsed, Report, Session, Settings, Step,
};
use crate::support::lines::Lines;
use crate::support::memory::{Grow, NoMemory};
use crate::support::text::{Text, text};
use crate::tree::layout::TreeNode;
use crate::tree::{Node, Store, TreeKind};

/// Which of two readings to keep.
#[repr(C)]
#[expect(dead_code, clippy::enum_variant_names, reason = "C makes the values, and has these names for them")]
pub enum Keep {
    /// The first.
    KeepFirst,
    /// The second.
    KeepSecond,
    /// Both, under a `GP_ALT` or `GP_OPT` node.
    KeepBoth,
}

/// Hears of a syntax error.
pub type ReportFunc = Option<unsafe extern "C-unwind" fn(report: *const ErrorReport, user: *mut c_void)>;

/// Returns an `enum gp_keep` for two readings. Choices with the same `context`, if that is not 0, go together.
pub type ChooseFunc = Option<
    unsafe extern "C-unwind" fn(
        first: *mut TreeNode,
        second: *mut TreeNode,
        context: usize,
        user: *mut c_void,
    ) -> c_int,
>;

/// One parse at a time on a shared grammar.
pub struct Parser {
    pub(super) g: Handle,
    pub(super) user: *mut c_void,
    pub(super) values: Values,
    on_report: Cell<ReportFunc>,
    choose: Cell<ChooseFunc>,
    budget: Cell<u64>,
    /// `None` if there is no grammar. Reached only while `busy` is not set by another.
    session: UnsafeCell<Option<Session>>,
    /// Whether a call is using the session, or was left by a callback that did not return.
    busy: Cell<bool>,
    meter: Arc<Meter>,
    reports: RefCell<Vec<Arc<ErrorReport>>>,
    root: Cell<Option<Node>>,
    /// The text at hand, the operators to look for in it, and the end of the rule that a guard was last asked about.
    pub(super) text: Cell<*const [u8]>,
    /// Those of the text, once it has had an error.
    lines: RefCell<Option<Lines>>,
    pub(super) operators: RefCell<Operators>,
    pub(super) offset: Cell<usize>,
}

impl Parser {
    fn new(g: &Handle, user: *mut c_void) -> Result<Self, NoMemory> {
        let (g, codes) = g.for_parser()?;
        let meter = Arc::try_new(Meter::unlimited()).map_err(|_| NoMemory)?;
        let session = g.tables().map(|tables| Session::new(tables.clone(), codes, meter.clone())).transpose()?.into();
        let (on_report, choose, busy, reports, root, lines, operators, offset) = Default::default();
        let values = Values::new(g.tables().map_or(&[], |tables| tables.grammar.anode_names.pool()));
        let text = Cell::new(ptr::from_ref(&[][..]));
        Ok(Parser {
            g,
            user,
            values,
            on_report,
            choose,
            budget: Cell::new(u64::MAX),
            session,
            busy,
            meter,
            reports,
            root,
            text,
            lines,
            operators,
            offset,
        })
    }

    /// Runs `work`, unless this is called from one of the parser's own callbacks.
    #[inline(always)]
    pub(super) fn with_session<T>(&self, work: impl FnOnce(&mut Session) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.busy.replace(true) {
            return Err(Fault::Busy);
        }
        // SAFETY: `busy` keeps out every other use until this one ends.
        let result = unsafe { &mut *self.session.get() }.as_mut().ok_or(Fault::NoGrammar).and_then(work);
        self.busy.set(false);
        result
    }

    #[inline(never)]
    fn push(&self, code: c_int, attr: usize) -> c_int {
        // SAFETY: no call is using the session, and this one runs no user code that could start another.
        let session = (!self.busy.get()).then(|| unsafe { &mut *self.session.get() });
        if let Some(Some(session)) = session
            && session.try_push(self, code, attr, Operator::default())
        {
            return 0;
        }
        self.push_slowly(code, attr)
    }

    #[inline(never)]
    fn push_slowly(&self, code: c_int, attr: usize) -> c_int {
        let pushed = self.with_session(|session| session.push_slowly(self, code, attr, Operator::default()));
        pushed.map_or_else(|fault| self.fail(fault), |()| 0)
    }

    #[inline(never)]
    fn push_to_actions(&self, code: c_int, attr: usize) -> c_int {
        let pushed = self.with_session(
            #[inline(always)]
            |session| session.push_to_actions(self, code, attr, Operator::default()),
        );
        pushed.map_or_else(|fault| self.fail(fault), |()| 0)
    }

    /// Notes the failure of a call, and returns its code. If the parse is over, its values are discarded.
    #[cold]
    pub(super) fn fail(&self, fault: Fault) -> c_int {
        // SAFETY: this has the session.
        _ = self.with_session(|session| Ok(session.has_failed().then(|| unsafe { self.values.clear() })));
        match fault {
            Fault::Action => self.g.error.set(fault.kind(), text![*self.values.message.borrow()]),
            _ => self.g.error.fault(fault),
        }
    }

    /// Ends a parse, and gives its result through the pointers. With actions, `root` is left as it is.
    ///
    /// # Safety
    /// Each pointer must be NULL or writable.
    pub(super) unsafe fn conclude(
        &self,
        result: Result<Parsed, Fault>,
        root: *mut *mut TreeNode,
        ambiguity: *mut c_int,
    ) -> c_int {
        let has_tree = !self.values.are_in_use();
        // SAFETY: by the caller's promise.
        unsafe { give(if has_tree { root } else { ptr::null_mut() }, ambiguity, result.ok()) };
        result
            .map(|parsed| self.root.set(has_tree.then_some(parsed.root)))
            .map_or_else(|fault| self.fail(fault), |()| 0)
    }

    fn describe(&self, report: &Report) -> Result<ErrorReport, Fault> {
        // SAFETY: such a report comes only during `gp_parser_parse_text`, which has just set the text.
        let (text, lines) = (report.is_text.then(|| unsafe { &*self.text.get() }), &mut *self.lines.borrow_mut());
        if lines.is_none() {
            *lines = text.map(Lines::new).transpose().map_err(NoMemory::from)?;
        }
        Ok(ErrorReport::new(self.g.tables().ok_or(Fault::NoGrammar)?, report, text.zip(lines.as_ref()))?)
    }

    fn classic(&self) -> Callbacks<'_> {
        Callbacks { g: &self.g, arg: self.user }
    }
}

impl Owner for Parser {
    #[inline(always)]
    fn store(&self) -> &Store {
        &self.g.registry.trees.store
    }

    fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault> {
        self.classic().open(names, kind)
    }

    fn close(&self, root: Node) -> Result<(), Fault> {
        self.classic().close(root)
    }

    fn terms(&self) -> (Settings, u64) {
        let (classic, _) = self.classic().terms();
        let has_actions = self.values.begin();
        // The handle's ways to merge make a forest.
        let merging = classic.merging && !has_actions || self.choose.get().is_some();
        (Settings { has_actions, merging, prefers: !merging, detailed: true, ..classic }, self.budget.get())
    }
}

impl Host for Parser {
    fn allows(&self, guard: i32, offset: usize) -> bool {
        self.offset.set(offset);
        self.classic().allows(guard, offset)
    }

    fn operator(&self, range: std::ops::Range<usize>) -> Operator {
        // SAFETY: the engine asks only during `gp_parser_parse_text`, which has just set the text.
        self.operators.borrow().get(&unsafe { &*self.text.get() }[range])
    }

    fn merge(&self, ours: Node, theirs: Node, context: usize) -> Result<Node, Fault> {
        let Some(choose) = self.choose.get() else { return self.classic().merge(ours, theirs, context) };
        // SAFETY: the function is the program's, and gets live nodes and the program's pointer.
        let keep = unsafe { choose(ours.as_ptr(), theirs.as_ptr(), context, self.user) };
        let choice =
            [Choice::First, Choice::Second, Choice::Both].get(keep as usize).copied().ok_or(Fault::BadMerge)?;
        choice.take(self.store(), [ours, theirs], context)
    }

    fn report(&self, report: &Report) -> Result<(), Fault> {
        let kept = Arc::try_new(self.describe(report)?).map_err(|_| NoMemory)?;
        let pointer = Arc::as_ptr(&kept);
        self.reports.borrow_mut().try_push(kept)?;
        if let Some(on_report) = self.on_report.get() {
            // SAFETY: the function is the program's, and gets a report that the parser keeps, and the program's pointer.
            unsafe { on_report(pointer, self.user) };
        }
        self.classic().report(report)
    }

    fn costs(&self, terminal: Terminal) -> Costs {
        self.classic().costs(terminal)
    }

    #[inline(always)]
    fn act(&self, steps: &[Step], effects: &Effects, text: Option<&[u8]>) -> Result<(), Fault> {
        // SAFETY: only the session calls this.
        unsafe { self.values.play(steps, effects, text) }
    }

    fn watch(&self, stacks: &Text) {
        self.classic().watch(stacks);
    }
}

/// Returns a parser for the handle's grammar, or NULL for NULL or without memory. It takes a copy of the handle's
/// settings, callbacks and node codes. A classic guard function gets `user` as its argument, and a classic merge
/// function gets a handle of the parser's own, for `gp_get_alt_node` and `gp_get_opt_node`.
///
/// If the handle has no grammar, the parser's calls fail with `GP_UNDEFINED_OR_BAD_GRAMMAR`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_new(g: *const Handle, user: *mut c_void) -> *mut Parser {
    Parser::new(handle!(g, ptr::null_mut()), user).map_or(ptr::null_mut(), boxed)
}

/// Gives the parser its next token. Returns 0, also at a syntax error that it can recover from, or an error code. A
/// code that is no terminal's, or is negative, is `GP_INVALID_TOKEN_CODE`. After `gp_parser_finish` it is `GP_WRONG_ARG`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_push(parser: *mut Parser, code: c_int, attr: *mut c_void) -> c_int {
    let parser = handle!(parser, GP_WRONG_ARG);
    let attr = attr.expose_provenance();
    if parser.values.are_in_use() { parser.push_to_actions(code, attr) } else { parser.push(code, attr) }
}

/// Ends the input, and gives the results as `gp_parse` does. Either pointer may be NULL. Returns 0 or an error code.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_finish(
    parser: *mut Parser,
    root: *mut *mut TreeNode,
    ambiguity: *mut c_int,
) -> c_int {
    // SAFETY: the header asks for pointers that are NULL or can be written.
    unsafe { give(root, ambiguity, None) };
    let parser = handle!(parser, GP_WRONG_ARG);
    // SAFETY: as above.
    unsafe { parser.conclude(parser.with_session(|session| session.finish(parser)), root, ambiguity) }
}

/// Makes the parser ready for a new input, whatever state it is in. Frees its tree and its reports, discards its
/// values, and keeps its buffers and settings.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_reset(parser: *mut Parser) {
    let parser = handle!(parser);
    parser.busy.set(false);
    parser.reports.borrow_mut().clear();
    parser.lines.take();
    _ = parser.with_session(|session| {
        session.reset();
        // SAFETY: this has the session.
        unsafe { parser.values.clear() };
        session.restart_contexts();
        Ok(())
    });
    if let Some(root) = parser.root.take() {
        parser.g.registry.trees.free(root);
    }
    parser.g.registry.abandon();
}

/// Frees the parser, with its tree and its reports, and discards its values. Does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_free(parser: *mut Parser) {
    let live = handle!(parser);
    live.busy.set(true);
    // SAFETY: no call is using the session, and `busy` keeps out any that the discard function makes.
    unsafe { live.values.clear() };
    live.g.registry.clear();
    // SAFETY: the parser came from `boxed`, and its user has given it up.
    drop(unsafe { Box::from_raw(parser) });
}

/// Returns the message of the parser's last failure, or "". It lasts until the next one.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_error_message(parser: *const Parser) -> *const c_char {
    handle!(parser, c"null parser".as_ptr()).g.error.message()
}

/// Writes, in ascending order, up to `room` codes of exactly the tokens that can be shifted next, and returns how many
/// there are in all. Guards are taken to allow everything. It calls no callback and changes nothing.
///
/// Returns 0 once the parse has ended, while recovery is waiting for more tokens, in a callback, and without memory.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_expected(parser: *mut Parser, codes: *mut c_int, room: usize) -> usize {
    let parser = handle!(parser, 0);
    // SAFETY: the header asks for an array with that much room.
    parser.with_session(|session| Ok(unsafe { put_codes(session.expected(parser)?, codes, room) })).unwrap_or(0)
}

/// Takes the tree of a finished parse away from the parser, for the caller to free with `gp_tree_free`. Its nodes stay
/// where they are. Returns NULL if the parser has no tree, or without memory.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_detach(parser: *mut Parser) -> *mut Tree {
    let parser = handle!(parser, ptr::null_mut());
    let Some(root) = parser.root.get() else { return ptr::null_mut() };
    let place = boxed(std::mem::MaybeUninit::<Tree>::uninit());
    // SAFETY: the block is new. It is made first, so that a lack of memory leaves the tree with the parser.
    let Some(place) = (unsafe { place.as_mut() }) else { return ptr::null_mut() };
    parser.root.set(None);
    place.write(Tree { root, trees: parser.g.registry.trees.take_all() })
}

/// Sets the function that hears of syntax errors, in place of the handle's. With NULL they are only kept in the list.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_set_report(parser: *mut Parser, func: ReportFunc) {
    let parser = handle!(parser);
    parser.on_report.set(func);
    swap(&parser.g.options, |all| &mut all.on_error, None);
}

/// Sets the guard function, which gets the user pointer, in place of the handle's. Call it before a parse's first token.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_set_guard(parser: *mut Parser, func: RuleGuardFunc) {
    swap(&handle!(parser).g.options, |all| &mut all.guard, func);
}

/// Sets the function that chooses between readings. With NULL, the handle's merge function or `gp_set_keep_all`
/// decides. Call it before a parse's first token.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_set_choose(parser: *mut Parser, func: ChooseFunc) {
    handle!(parser).choose.set(func);
}

/// Makes the parse that is running, or else the next call, fail soon with `GP_CANCELLED`. Any thread may call this,
/// and so may a signal handler. A reset withdraws it.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_cancel(parser: *const Parser) {
    if !parser.is_null() {
        // SAFETY: the parser is alive. Only this field is read, which never changes, since another thread has the rest.
        unsafe { &(*parser).meter }.set_cancelled(true);
    }
}

/// Makes each parse that starts from now on fail with `GP_OUT_OF_STEPS` after this many steps. A step is about one
/// shift or reduction, in recovery too. The same input always takes the same steps. The default, `UINT64_MAX`, is
/// no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_set_budget(parser: *mut Parser, steps: u64) {
    handle!(parser).budget.set(steps);
}

/// Returns how many syntax errors have been reported since the last reset.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_report_count(parser: *const Parser) -> usize {
    handle!(parser, 0).reports.borrow().len()
}

/// Returns report number `index`, from 0, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn gp_parser_report(parser: *const Parser, index: usize) -> *const ErrorReport {
    handle!(parser, ptr::null()).reports.borrow().get(index).map_or(ptr::null(), Arc::as_ptr)
}
