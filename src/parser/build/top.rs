//! Builds on the array, for the one stack that is sure to win. Nearly all nodes of real input are made here.
//!
//! A token may turn out to be wrong after reductions have been made for it, and recovery then needs the stack as it was.
//! So nothing is final until the token is shifted. A reduction only reads the array: its result is the new top, and that
//! is held in registers, where the next reduction finds it. Only the shift writes it to its cell. What must write
//! earlier, as an empty rule must, first saves the cell for [`Builder::undo`].
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::ptr;

use super::derivation::Walker;
use super::log::Log;
use super::values::{Values, child_of, empty_list, label, leaf_of, node_of};
use crate::error::Fault;
use crate::grammar::Rule;
use crate::parser::actions::Reduction;
use crate::parser::host::Env;
use crate::parser::input::{Source, Token};
use crate::parser::stack::{Array, At, Cell, Links, Word};
use crate::support::memory::{Grow, NoMemory};
use crate::tables::{How, Make, Plan};
use crate::tree::{Label, Leaf, ListEnd, Node, Walk, logged};

/// The most children of a node that is made without the general code.
const MIDDLING: usize = 8;

/// What was overwritten on the token at hand.
enum Saved {
    Cell(usize, Cell),
    List(ListEnd),
}

/// What a parse makes. It is a constant wherever the inner loop is inlined, so that a parse of tokens does nothing about
/// ranges, and one for a tree nothing about actions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Output {
    pub(crate) is_text: bool,
    pub(crate) has_actions: bool,
}

impl Output {
    #[inline(always)]
    pub(crate) fn of(source: &impl Source) -> Self {
        Output { is_text: source.is_text(), has_actions: source.has_actions() }
    }

    #[inline(always)]
    pub(crate) fn in_use(env: &Env) -> Self {
        Output { is_text: env.settings.is_text, has_actions: env.settings.has_actions }
    }
}

pub(crate) struct Builder {
    pub(crate) array: Array,
    /// The length of the array, and the count of nodes or the mark of the log, before the token at hand.
    len_before: usize,
    count_before: usize,
    saved: Vec<Saved>,
    values: Values,
    walk: Walk,
    pub(crate) log: Log,
    walker: Walker,
}

impl Builder {
    pub(crate) fn new() -> Result<Self, NoMemory> {
        let (values, walk, log, walker) = Default::default();
        Ok(Builder {
            array: Array::new()?,
            len_before: 1,
            count_before: 0,
            saved: Vec::new(),
            values,
            walk,
            log,
            walker,
        })
    }

    /// Empties the stack for a new parse. A callback may have left the last one at any point, so nothing of it is trusted:
    /// neither what was saved, nor that the bottom's mirror is as it should be.
    #[inline(always)]
    pub(crate) fn reset(&mut self, env: &Env) -> Result<(), NoMemory> {
        if env.settings.has_actions {
            self.log.reset(env)?;
        }
        self.saved.clear();
        self.array[0].set_mirrored(false);
        self.array.set_len(1)
    }

    /// Takes back all that was done on a token that was left with [`Top::park_early`]. Its nodes stay in the arena, unused.
    pub(crate) fn undo(&mut self, env: &Env) -> Result<(), NoMemory> {
        let mut lowest = self.array.len();
        self.array.set_len(self.len_before)?;
        while let Some(saved) = self.saved.pop() {
            match saved {
                Saved::Cell(index, cell) if index < self.len_before => {
                    self.array[index] = cell;
                    lowest = lowest.min(index);
                }
                Saved::Cell(..) => {}
                // SAFETY: only `append` has changed the list since, in the open tree.
                Saved::List(end) => unsafe { env.store.cut_back(end) },
            }
        }
        // The links may have mirrored the array in the meantime, for `expected`.
        self.array.iter_mut().skip(lowest).for_each(|cell| cell.set_mirrored(false));
        if env.settings.has_actions {
            self.log.take_back(self.count_before);
        } else {
            env.store.skip(self.count_before.wrapping_sub(env.store.count()));
        }
        Ok(())
    }

    /// With actions, makes the array the stack that ends at `top`.
    #[inline(never)]
    pub(crate) fn adopt(&mut self, env: &Env, links: &Links, top: At) -> Result<(), Fault> {
        self.walker.adopt(env, links, top, &mut self.array, &mut self.log)
    }

    /// Whether no action has been called for the cells above the one that a link of the base mirrors.
    pub(crate) fn can_take_back_above(&self, env: &Env, base: At) -> bool {
        !env.settings.has_actions
            || self.array.get(base.index() + 1).is_none_or(|cell| self.log.can_take_back(cell.bits()))
    }

    /// Calls the actions that are due, if there are any. It must only be called between tokens.
    #[inline(always)]
    pub(crate) fn deliver(&mut self, env: &Env, has_actions: bool) -> Result<(), Fault> {
        if has_actions { self.log.deliver(env) } else { Ok(()) }
    }

    /// Completes the tree in the cell of the start symbol. `has_shared_nodes` says whether any can have two parents.
    #[inline(always)]
    pub(crate) fn finish(&mut self, env: &Env, has_shared_nodes: bool) -> Result<Node, Fault> {
        if env.settings.has_actions {
            return self.log.finish(env).map(|()| logged());
        }
        let root = node_of(env, &self.array[1])?;
        if !has_shared_nodes {
            env.store.join_confirmed(&mut self.values.children)?;
        }
        env.store.join_lists(root, &mut self.walk, &mut self.values.children)?;
        if has_shared_nodes {
            env.store.number_twins(root, &mut self.walk, &mut self.values.twins)?;
        }
        Ok(root)
    }
}

/// The top of the array, in registers. While it exists, the array is used through it alone.
pub(crate) struct Top<'a> {
    builder: &'a mut Builder,
    is_text: bool,
    has_actions: bool,
    /// There is always a cell above this one.
    cell: *mut Cell,
    last: *mut Cell,
    /// What the cell is to hold. They agree with each other as the fields of a cell do.
    bits: usize,
    word: Word,
    /// What `begin_token` has marked, or null. Few tokens need it, so the builder is only told when one leaves the loop.
    cell_before: *mut Cell,
    count_before: usize,
}

impl<'a> Top<'a> {
    #[inline(always)]
    pub(crate) fn new(env: &Env, builder: &'a mut Builder, output: Output) -> Self {
        debug_assert!(output == Output::in_use(env));
        let Output { is_text, has_actions } = output;
        let (cell, last) = builder.array.pointers();
        // SAFETY: the top is a cell of the array.
        let (bits, word) = unsafe { ((*cell).bits(), (*cell).word()) };
        Top { cell, last, bits, word, is_text, has_actions, builder, cell_before: ptr::null_mut(), count_before: 0 }
    }

    /// Gives the array back after a shift.
    #[inline(always)]
    pub(crate) fn park(&mut self) {
        // SAFETY: `cell` is always in the array, and below `last`.
        unsafe { self.builder.array.set_top(self.cell) };
    }

    /// Gives the array back in the middle of a token.
    #[inline(always)]
    pub(crate) fn park_early(&mut self) -> Result<(), NoMemory> {
        self.park();
        self.begin_saving();
        let Builder { array, saved, .. } = self.builder;
        // SAFETY: `cell` is in the array, and the bits and the word agree.
        unsafe {
            if (*self.cell).bits() != self.bits || (*self.cell).word() != self.word {
                saved.try_push(Saved::Cell(array.index_of(self.cell), *self.cell))?;
                (*self.cell).set(self.bits, self.word);
            }
        }
        Ok(())
    }

    /// Tells the builder what `begin_token` has marked, unless that has been done.
    #[inline(always)]
    fn begin_saving(&mut self) {
        if !self.cell_before.is_null() {
            self.builder.len_before = self.builder.array.index_of(self.cell_before) + 1;
            self.builder.count_before = self.count_before;
            self.builder.saved.clear();
            self.cell_before = ptr::null_mut();
        }
    }

    /// Marks the point that `undo` goes back to.
    #[inline(always)]
    pub(crate) fn begin_token(&mut self, env: &Env) {
        self.cell_before = self.cell;
        self.count_before = if self.has_actions { self.builder.log.mark() } else { env.store.count() };
    }

    /// Calls the actions that are due. It must only follow a shift.
    #[inline(always)]
    pub(crate) fn deliver(&mut self, env: &Env) -> Result<(), Fault> {
        self.builder.deliver(env, self.has_actions)
    }

    pub(crate) fn word(&self) -> Word {
        self.word
    }

    /// In a text, where the cell begins that lies so far under the top, or else the bottom one.
    pub(crate) fn start(&self, depth: usize) -> u32 {
        // SAFETY: the cells from the bottom up to `cell` are in the array.
        unsafe { (*self.cell.sub(depth.min(self.builder.array.index_of(self.cell)))).range[0] }
    }

    /// The stack, while it is parked.
    pub(crate) fn array(&self) -> &[Cell] {
        &self.builder.array
    }

    /// Gives the cell of the last reduction its state. It does nothing to a token's cell.
    #[inline(always)]
    pub(crate) fn set_word(&mut self, word: Word) {
        if !self.word.has(Word::RAW) {
            self.word = if self.has_actions { Word(word.0 | Word::RAW) } else { word.without(Word::RAW) };
        }
    }

    /// Replaces a rule's right side by its value, before the token `next`, and returns the word below that.
    /// `set_word` must follow.
    ///
    /// # Safety
    /// The rule must be of the environment's tables, and finished in the state on top. The stack then has its right side,
    /// with a node in each nonterminal's cell, and a cell below it. The output must be as in the settings.
    #[inline(always)]
    pub(crate) unsafe fn reduce(&mut self, env: &Env, reduction: &Reduction, next: &Token) -> Result<Word, Fault> {
        // SAFETY: by the caller's promise.
        unsafe {
            if !self.has_actions
                && let Some(under) = self.reduce_quickly(env, reduction, next)
            {
                return Ok(under);
            }
            // The call gets copies. Given the addresses of the originals, it would keep them out of registers in the loop.
            let mut copy = Top { builder: &mut *self.builder, ..*self };
            if self.has_actions {
                copy.log_reduction(&Env { ..*env }, reduction.rule, &{ *next })?;
            } else {
                copy.reduce_slowly(&Env { ..*env }, env.tables.plan(reduction.rule), &{ *next })?;
            }
            self.cell = copy.cell;
            self.last = copy.last;
            self.bits = copy.bits;
            self.cell_before = copy.cell_before;
            self.word = Word::default();
            Ok((*self.cell.sub(1)).word())
        }
    }

    /// The same, if that can be done with no call, and without writing to the array.
    ///
    /// # Safety
    /// As for `reduce`, and the parse must have no actions.
    #[inline(always)]
    pub(crate) unsafe fn reduce_quickly(&mut self, env: &Env, reduction: &Reduction, next: &Token) -> Option<Word> {
        debug_assert!(self.builder.array.index_of(self.cell) >= env.tables.plan(reduction.rule).len as usize);
        // SAFETY: by the caller's promise.
        unsafe {
            let under = self.cell.byte_offset(reduction.under.into());
            // Read before the node is written, so that the next look-up does not wait for those stores.
            let word = (*under).word();
            self.bits = self.quick_value(env, reduction, under.add(1), next)?;
            self.word = Word::default();
            self.cell = under.add(1);
            Some(word)
        }
    }

    /// With actions, logs a reduction. Most are made in `logging`, and not here.
    ///
    /// # Safety
    /// As for `reduce`.
    #[inline(never)]
    unsafe fn log_reduction(&mut self, env: &Env, rule: Rule, next: &Token) -> Result<(), Fault> {
        let (Plan { len, .. }, log) = (*env.tables.plan(rule), &mut self.builder.log);
        // SAFETY: by the caller's promise, and there is a cell above the top.
        let (first, cells) = unsafe {
            let first = self.cell.add(1).sub(len as usize);
            (first, std::slice::from_raw_parts(first, len as usize))
        };
        let mark = cells.first().map_or(log.mark(), Cell::bits);
        log.empty_lists(env, rule, cells, next)?;
        let range = self.is_text.then(|| next.covered_from(Cell::reduced(cells, next).range[0]));
        log.reduce(rule, range, next.terminal)?;
        if len == 0 {
            self.push_empty(Cell::reduced(&[], next).with_mark(mark))?;
        } else {
            self.cell = first;
        }
        self.bits = mark;
        Ok(())
    }

    /// The value of a reduction of a usual kind, if the arena has room. [`Values::translate`] says the same plainly.
    ///
    /// # Safety
    /// As for `reduce`, and the right side must begin at `first`. Its last value is `self.bits`, and not in its cell.
    #[inline(always)]
    unsafe fn quick_value(&self, env: &Env, reduction: &Reduction, first: *mut Cell, next: &Token) -> Option<usize> {
        let nil = env.store.nil().to_bits();
        // SAFETY: by the caller's promise, each index in the plan leads to a cell. Each node is made with room for it.
        unsafe {
            let picked = self.cell.cast::<usize>().offset(reduction.pick.into()).cast::<Cell>();
            if matches!(reduction.make, Make::Nil | Make::Pass) {
                let passed = select_unpredictable(reduction.pick == 0, self.bits, (*picked).bits());
                return Some(select_unpredictable(reduction.make == Make::Nil, nil, passed));
            }
            if reduction.make == Make::Other || !env.store.has_room() {
                return None;
            }
            let plan = env.tables.plans.of_rule.get_unchecked(reduction.rule.index());
            if self.is_text && reduction.make != Make::Leaf && plan.begins_empty {
                return None;
            }
            let mut leaf = nil;
            if reduction.make != Make::Node {
                let token = &*picked;
                if !token.word().is_plain_token() {
                    return None;
                }
                let range = self.is_text.then_some(token.range);
                leaf = env
                    .store
                    .quick_leaf(Leaf { code: plan.code, attr: token.bits(), inserted: false, range })
                    .to_bits();
                if reduction.make == Make::Leaf {
                    return Some(leaf);
                }
            }
            let range = self.is_text.then(|| next.covered_from((*first).range[0]));
            let label = Label { name: plan.name, code: *env.codes.get_unchecked(plan.anode.index()), range };
            let small = &plan.small;
            let fill = |slots: *mut usize| {
                for (slot, &from) in small.from.iter().enumerate() {
                    slots.add(slot).write((*first.add(from.into())).bits());
                }
                slots.add(small.last_slot.into()).write(self.bits);
                slots.add(small.nil_slot.into()).write(nil);
                slots.add(small.leaf_slot.into()).write(leaf);
            };
            Some(env.store.quick_branch(label, plan.count as usize, fill).to_bits())
        }
    }

    /// Makes any other reduction. It is marked cold so that the compiler gives the registers to the usual path.
    ///
    /// # Safety
    /// As for `reduce`.
    #[cold]
    #[inline(never)]
    unsafe fn reduce_slowly(&mut self, env: &Env, plan: &Plan, next: &Token) -> Result<(), Fault> {
        // SAFETY: by the caller's promise. The bits and the word agree.
        unsafe {
            if plan.len == 0 {
                return self.reduce_empty(env, plan, next);
            }
            // The top is in its cell just for the length of the call.
            let old = *self.cell;
            (*self.cell).set(self.bits, self.word);
            let first = self.cell.sub(plan.len as usize - 1);
            let cells = std::slice::from_raw_parts(first, plan.len as usize);
            // With a merge function anything may stand in the place of a list, and may be shared.
            let node = match plan.how {
                How::Append if !env.settings.merging => self.append(env, plan, cells, next),
                How::Node if self.is_middling(env, plan) => Ok(self.middling_node(env, plan, cells, next)),
                _ => self.builder.values.translate(env, plan, cells, next),
            };
            *self.cell = old;
            self.bits = node?.to_bits();
            self.cell = first;
        }
        Ok(())
    }

    fn is_middling(&self, env: &Env, plan: &Plan) -> bool {
        plan.count as usize <= MIDDLING
            && !(self.is_text && plan.begins_empty)
            && env.store.has_room_for(plan.count as usize)
    }

    /// Makes a node as [`Values::translate`] does, but with one test for room.
    ///
    /// # Safety
    /// `is_middling` must hold.
    #[inline(always)]
    unsafe fn middling_node(&self, env: &Env, plan: &Plan, cells: &[Cell], next: &Token) -> Node {
        let (store, mut children) = (env.store, [env.store.nil().to_bits(); MIDDLING]);
        // SAFETY: by the caller's promise there is room for all these nodes, and the names are the grammar's.
        unsafe {
            for child in env.tables.plans.children(plan) {
                let node = match empty_list(env, child, cells, next).ok_or_else(|| &cells[child.from as usize]) {
                    Ok(label) => store.quick_branch(label, 0, |_| {}),
                    Err(cell) => cell.node().unwrap_or_else(|| store.quick_leaf(leaf_of(env, cell, cell.bits()))),
                };
                children[child.slot as usize] = node.to_bits();
            }
            let (range, count) = (self.is_text.then(|| next.covered_from(cells[0].range[0])), plan.count as usize);
            store.quick_branch(label(env, plan, range), count, |slots| {
                (0..count).for_each(|at| slots.add(at).write(children[at]))
            })
        }
    }

    #[inline(always)]
    fn reduce_empty(&mut self, env: &Env, plan: &Plan, next: &Token) -> Result<(), Fault> {
        // Every list begins with such a node.
        let node = if plan.how == How::Node && plan.count == 0 && env.store.has_room() {
            // SAFETY: there is room, and the node has no children.
            unsafe {
                env.store.quick_branch(label(env, plan, self.is_text.then_some([next.previous_end; 2])), 0, |_| {})
            }
        } else {
            self.builder.values.translate(env, plan, &[], next)?
        };
        self.push_empty(Cell::reduced(&[], next))?;
        self.bits = node.to_bits();
        Ok(())
    }

    /// Pushes the cell of an empty rule, in the place of one that an earlier reduction on this token may have popped.
    #[inline(always)]
    fn push_empty(&mut self, cell: Cell) -> Result<(), NoMemory> {
        self.park_early()?;
        self.cell = self.cell.wrapping_add(1);
        // SAFETY: there is a cell above the top.
        let old = unsafe { self.cell.replace(cell) };
        self.builder.saved.try_push(Saved::Cell(self.builder.array.index_of(self.cell), old))?;
        self.keep_room()
    }

    /// Adds an item to the list in the first of `cells`, in place.
    #[inline(always)]
    fn append(&mut self, env: &Env, plan: &Plan, cells: &[Cell], next: &Token) -> Result<Node, Fault> {
        let mut list = node_of(env, &cells[0])?;
        // The list is the first child, and the item is none if it is nil.
        let item = env.tables.plans.children(plan).get(1);
        let mut item = item.map_or(Ok(env.store.nil()), |item| child_of(env, item, cells, next))?;
        let range = self.is_text.then(|| next.covered_from(cells[0].range[0]));
        if let Some([start, _]) = range.filter(|_| plan.begins_empty) {
            list = env.store.not_before(list, start, &mut self.builder.values.twins)?;
            item = env.store.not_before(item, start, &mut self.builder.values.twins)?;
        }
        self.begin_saving();
        self.builder.saved.try_push(Saved::List(env.store.end_of(list)))?;
        // SAFETY: only the rules of a repetition give this cell its value, and each makes an abstract node. This is the
        // only stack, and with no merge function no user code has seen the node.
        unsafe { env.store.append(list, item, range) }
    }

    /// Whether a shift needs no more memory.
    pub(crate) fn has_room(&self) -> bool {
        self.cell.wrapping_add(1) < self.last
    }

    /// Pushes the token, which makes all that was done for it final.
    #[inline(always)]
    pub(crate) fn shift(&mut self, token: &Token, word: Word) -> Result<(), NoMemory> {
        debug_assert!(word.has(Word::RAW));
        let mut attr = token.attr;
        if self.has_actions {
            attr = self.builder.log.mark();
            self.builder.log.shift(word.state(), token, self.is_text)?;
        }
        // SAFETY: there is a cell above the top. The bits and the word agree, and a raw word agrees with any.
        unsafe {
            (*self.cell).set(self.bits, self.word);
            self.cell = self.cell.add(1);
            self.bits = attr;
            self.word = Word(word.0 | Word::RAW);
            (*self.cell).set(self.bits, self.word);
            (*self.cell).position = token.position;
            if self.is_text {
                (*self.cell).range = token.range;
            }
        }
        self.keep_room()
    }

    #[inline(always)]
    fn keep_room(&mut self) -> Result<(), NoMemory> {
        if self.cell == self.last {
            (self.cell, self.last) = widen(&mut self.builder.array, self.cell)?;
        }
        Ok(())
    }
}

#[cold]
fn widen(array: &mut Array, top: *mut Cell) -> Result<(*mut Cell, *mut Cell), NoMemory> {
    array.set_len(array.index_of(top) + 1)?;
    Ok(array.pointers())
}
