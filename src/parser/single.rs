//! Tier 1: one stack, in an array. This loop does nearly all the work on real input.
//!
//! It uses raw pointers, which are sound because the tables are: a reduction never pops more cells than the stack has
//! above its bottom, and its picks lie within those cells.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::ptr::read_volatile;

use super::cell::{Array, Cell, LONG_CHAIN, Token, Undo, Word};
use super::host::Env;
use super::input::{Source, Style};
use super::scout::Scouted;
use super::steps::{Due, Kind, Reduction, Steps};
use super::values::{Scratch, covered};
use super::{Engine, Exit};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::support::memory::Grow;
use crate::tables::{COPIED, Child, How, Plan, State};
use crate::tree::{Node, Store};

/// A step that tier 1 does not take, and its token.
pub(super) type Stop = (Kind, Token);

/// The top of the array, held in registers. While a cursor exists, the array is used through it alone.
pub(super) struct Cursor<'a> {
    array: &'a mut Array,
    scratch: &'a mut Scratch,
    top: *mut Cell,
    /// The last cell of the array.
    last: *mut Cell,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(super) fn new(array: &'a mut Array, scratch: &'a mut Scratch) -> Self {
        let (top, last) = bounds(array);
        Cursor { array, scratch, top, last }
    }

    /// Gives the array back.
    #[inline(always)]
    pub(super) fn park(self) {
        self.array.top = self.index();
    }

    #[inline(always)]
    fn index(&self) -> usize {
        (self.top.addr() - self.array.cells.as_ptr().addr()) / size_of::<Cell>()
    }

    #[inline(always)]
    fn word_at(&self, depth: usize) -> Word {
        // SAFETY: the depth is at most the length of a rule that is finished on top of the stack.
        unsafe { (*self.top.sub(depth)).word }
    }

    #[inline(always)]
    pub(super) fn set_state(&mut self, state: State) {
        // SAFETY: `top` is a cell of the array.
        unsafe { (*self.top).word = state.into() }
    }

    /// Moves the top up by one cell, which keeps what it last held.
    #[inline(always)]
    fn grow(&mut self) -> Result<(), Fault> {
        #[cold]
        fn widen(array: &mut Array) -> Result<(*mut Cell, *mut Cell), Fault> {
            array.top = array.cells.len() - 1;
            array.make_room(1)?;
            Ok(bounds(array))
        }
        if self.top == self.last {
            (self.top, self.last) = widen(self.array)?;
        }
        self.top = self.top.wrapping_add(1);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, cell: Cell) -> Result<(), Fault> {
        self.grow()?;
        // SAFETY: `top` is a cell of the array.
        unsafe { self.top.write(cell) };
        Ok(())
    }

    /// Reduces as `token` asks, and shifts it. Returns `Shift`, or else the kind of step that it stopped at.
    ///
    /// After most shifts only one rule can be reduced. That is then `due`, over the word `under`, which saves a look-up.
    #[inline(always)]
    fn take(
        &mut self,
        env: &Env,
        steps: &mut Steps,
        (due, under): (&mut Due, Word),
        token: &Token,
        style: Style,
    ) -> Result<Kind, Fault> {
        let tables = env.tables;
        if style.careful {
            self.array.top_before = self.index();
        }
        let mut step = steps.find(tables, under, due.lhs, token.terminal)?;
        if due.reduction.len != 0 {
            if step.kind == Kind::Stuck {
                step = steps.find(tables, self.word_at(0), Nonterminal::ROOT, token.terminal)?;
            } else {
                self.reduce(env, &due.reduction, token, (style, style.careful))?;
                self.set_state(step.state);
            }
        }
        while step.kind != Kind::Shift {
            if step.kind == Kind::Reduce
                && !(style.careful && self.array.is_wary && self.array.undo.len() >= LONG_CHAIN)
            {
                let (lhs, under) = (step.lhs(), self.reduce(env, &step.due.reduction, token, (style, style.careful))?);
                step = steps.find(tables, under, lhs, token.terminal)?;
                self.set_state(step.state);
                continue;
            }
            if step.kind != Kind::Undecided {
                *due = Due::default();
                return self.count_steps(env, style).map(|()| step.kind);
            }
            let (other, top) = (*step, self.top);
            // SAFETY: the depth lies within a rule that is finished on top of the stack.
            step = steps.decide(tables, other, &{ *token }, move |depth| unsafe { (*top.sub(depth as usize)).word })?;
        }
        *due = step.due;
        self.push(Cell::shifted(token, step.target))?;
        self.count_steps(env, style)?;
        if style.careful {
            self.array.undo.clear();
        }
        Ok(Kind::Shift)
    }

    #[inline(always)]
    fn count_steps(&self, env: &Env, style: Style) -> Result<(), Fault> {
        if style.careful { env.meter.spend(1 + self.array.undo.len()) } else { Ok(()) }
    }

    /// Replaces a rule's right side by its value, and returns the word of the cell below. The caller sets the state.
    #[inline(always)]
    pub(super) fn reduce(
        &mut self,
        env: &Env,
        reduction: &Reduction,
        token: &Token,
        (style, undoable): (Style, bool),
    ) -> Result<Word, Fault> {
        if reduction.len == 0 {
            self.grow()?;
        } else {
            self.top = self.top.wrapping_sub(usize::from(reduction.len) - 1);
        }
        if undoable {
            // SAFETY: `top` is a cell of the array. Its fields were just written one by one, and the volatile reads keep
            // them from being loaded as one, which would wait for those stores to reach the cache.
            let cell = unsafe {
                let Cell { value, word, start } = &*self.top;
                Cell { value: read_volatile(value), word: read_volatile(word), start: read_volatile(start) }
            };
            let undo = Undo { cell, index: self.index() as u32, items: 0, end: 0 };
            self.array.undo.try_push(undo)?;
        }
        let cells = self.top;
        // SAFETY: the right side lies from `cells` on, with a cell below it. An empty rule has the one cell pushed
        // above, and picks nothing else.
        unsafe {
            if reduction.len == 0 {
                (*cells).start = token.start;
            }
            (*cells).value = match reduction.how {
                How::Node => branch(env, reduction, cells, token, style, self.scratch)?.to_bits(),
                How::Leaf => leaf(env, plan_of(env, reduction).code, &*cells.add(reduction.pick.into()), style)?,
                How::Append => {
                    let right_side = std::slice::from_raw_parts(cells, reduction.len.into());
                    let undo = self.array.undo.last_mut().filter(|_| undoable);
                    append(env, plan_of(env, reduction), right_side, *token, undo, self.scratch)?.to_bits()
                }
                how => {
                    let picked = (*cells.add(reduction.pick.into())).value;
                    select_unpredictable(how == How::Nil, env.store.nil().to_bits(), picked)
                }
            };
            Ok((*cells.sub(1)).word)
        }
    }
}

#[inline(always)]
fn bounds(array: &mut Array) -> (*mut Cell, *mut Cell) {
    let bottom = array.cells.as_mut_ptr();
    (bottom.wrapping_add(array.top), bottom.wrapping_add(array.cells.len() - 1))
}

#[inline(always)]
fn plan_of<'a>(env: &Env<'a>, reduction: &Reduction) -> &'a Plan {
    // SAFETY: a reduction is made from a rule of these tables.
    unsafe { env.tables.plans.of_rule.get_unchecked(reduction.rule.index()) }
}

#[inline(always)]
fn leaf(env: &Env, code: i32, cell: &Cell, style: Style) -> Result<usize, Fault> {
    #[cold]
    fn general(env: &Env, cell: &Cell) -> Result<usize, Fault> {
        env.tree_of(cell).map(Node::to_bits)
    }
    if !cell.word.has(Word::RAW) || !env.store.has_room(Store::room_for(0, 0)) {
        return general(env, cell);
    }
    // SAFETY: there is room.
    Ok(unsafe { env.store.quick_leaf(env.leaf(cell, code, style)) }.to_bits())
}

/// # Safety
/// `cells` must point to the rule's right side, and to at least one cell.
#[inline(always)]
unsafe fn branch(
    env: &Env,
    reduction: &Reduction,
    cells: *const Cell,
    token: &Token,
    style: Style,
    scratch: &mut Scratch,
) -> Result<Node, Fault> {
    let (store, plan) = (env.store, plan_of(env, reduction));
    // SAFETY: every index comes from the rule's plan, and so lies in the right side or is 0. The room covers the node,
    // the slots that are copied to, and a leaf for each child.
    unsafe {
        if !store.has_room(Store::room_for(plan.count as usize, COPIED)) || style.text && plan.begins_empty {
            return general(env, plan, std::slice::from_raw_parts(cells, reduction.len.into()), *token, scratch);
        }
        Ok(store.quick_branch(
            env.label(plan, style.text.then(|| covered((*cells).start, token))),
            plan.count,
            #[inline(always)]
            |slots| {
                for (slot, &from) in plan.copied.iter().enumerate() {
                    slots.add(slot).write((*cells.add(from.into())).value);
                }
                for child in env.tables.plans.children.get_unchecked(plan.uncopied.range()) {
                    let cell = (child.from != Child::NIL).then(|| &*cells.add(child.from as usize));
                    slots.add(child.slot as usize).write(match (cell, child.code) {
                        (None, _) => store.nil().to_bits(),
                        (Some(cell), Some(code)) if cell.word.has(Word::RAW) => {
                            store.quick_leaf(env.leaf(cell, code, style)).to_bits()
                        }
                        (Some(cell), _) => cell.value,
                    });
                }
            },
        ))
    }
}

/// This and `append` take the plan. Given the address of the reduction that is due, they would keep it out of registers.
#[cold]
fn general(env: &Env, plan: &Plan, cells: &[Cell], token: Token, scratch: &mut Scratch) -> Result<Node, Fault> {
    env.translate(plan, cells, &token, scratch)
}

/// Adds the last of `cells` to the list in the first, in place: on the only stack, nothing else has that list.
#[inline(never)]
fn append(
    env: &Env,
    plan: &Plan,
    cells: &[Cell],
    token: Token,
    undo: Option<&mut Undo>,
    scratch: &mut Scratch,
) -> Result<Node, Fault> {
    // A merge function may have put anything there.
    if env.settings.merging {
        return general(env, plan, cells, token, scratch);
    }
    let (store, mut list) = (env.store, Node::from_bits(cells[0].value));
    let mut item = env.tree_of(&cells[cells.len() - 1])?;
    let range = env.settings.text.map(|_| covered(cells[0].start, &token));
    if let Some(undo) = undo {
        undo.items = list.slots().len() as u32;
        undo.end = store.ranges().extent(list).map_or(0, |[_, end]| end);
    }
    if let Some([start, _]) = range.filter(|_| plan.begins_empty) {
        list = store.not_before(list, start, &mut scratch.twins)?;
        item = store.not_before(item, start, &mut scratch.twins)?;
    }
    // SAFETY: only the rules of a repetition give this cell its value, and each makes an abstract node. No user code
    // has seen it, as there is no merge function.
    unsafe { store.append(list, item, range) }
}

impl Engine {
    /// Parses on one stack for as long as that is enough, with the scout's help at forks. Goes on from `stop`, if the
    /// caller has run up to one.
    #[inline(always)]
    pub(super) fn run_single(
        &mut self,
        env: &Env,
        source: &mut impl Source,
        mut stop: Option<Stop>,
    ) -> Result<Exit, Fault> {
        loop {
            let mut fork = None;
            if !self.scout.is_out() {
                if stop.is_none() {
                    stop = self.run_until_fork(env, source)?;
                }
                let Some((kind, token)) = stop.take() else { return Ok(Exit::Paused) };
                match kind {
                    Kind::Accept => return Ok(Exit::Accepted(self.array.cells[1])),
                    Kind::Both | Kind::Fork => fork = Some(token),
                    _ => return Ok(self.window.unread([token].into_iter()).map(|()| Exit::Forked)?),
                }
            }
            match self.scout.explore(env, &self.array, &mut self.steps, fork, source, &mut self.window)? {
                Scouted::Paused => return Ok(Exit::Paused),
                Scouted::GaveUp => return Ok(Exit::Forked),
                Scouted::OneLeft => {}
            }
            self.array.undo.clear();
            let cursor = Cursor::new(&mut self.array, &mut self.scratch);
            if self.scout.play(env, cursor, source.style(), &mut self.ambiguity)? == Terminal::END {
                return Ok(Exit::Accepted(self.array.cells[1]));
            }
        }
    }

    /// Shifts and reduces up to a step of another kind, and returns that with its token; or up to a pause.
    #[inline(always)]
    fn run_until_fork(&mut self, env: &Env, source: &mut impl Source) -> Result<Option<Stop>, Fault> {
        let (mut stack, mut due) = (Cursor::new(&mut self.array, &mut self.scratch), self.due);
        let stop = loop {
            let under = stack.word_at(due.reduction.len.into());
            let Some(token) = source.next(env.tables, &mut self.window)? else { break None };
            match stack.take(env, &mut self.steps, (&mut due, under), &token, source.style())? {
                Kind::Shift => {}
                kind => break Some((kind, token)),
            }
        };
        stack.park();
        self.due = due;
        Ok(stop)
    }

    /// The same for one token that was pushed.
    #[inline(always)]
    pub(super) fn take_pushed(&mut self, env: &Env, token: &Token) -> Result<Kind, Fault> {
        let mut stack = Cursor::new(&mut self.array, &mut self.scratch);
        let under = stack.word_at(self.due.reduction.len.into());
        let kind = stack.take(env, &mut self.steps, (&mut self.due, under), token, Style::TOKENS)?;
        stack.park();
        Ok(kind)
    }
}
