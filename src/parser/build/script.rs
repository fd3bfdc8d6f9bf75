//! Plays a script on the array, and so builds the tree. Nearly all nodes of real input are made here.
//!
//! Which step comes next is as good as random, so a branch on its kind would be mispredicted at every other token, and
//! that would cost more than the step. So each step is compiled to an [`Op`], and every op does the same: it reads three
//! cells, writes a node, writes one cell, and writes the next token above the top. What a step does not need lands
//! where nobody looks. A step that does not fit that pattern goes to `play_step`, which is also the plain statement of
//! what an op does.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;

use super::values::{Values, node_of};
use crate::error::Fault;
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::stack::{Array, Cell, Word};
use crate::parser::step::{Change, Script, Step, StepId};
use crate::support::memory::Grow;
use crate::tables::{How, Plan};
use crate::tree::{Node, Stamp, Walk};

/// Cells are named by their distance in bytes from the top, which saves a multiplication for each.
type Offset = i16;
const CELL: Offset = size_of::<Cell>() as Offset;
/// The cell above the top. As an op begins, it is made to hold nil and to begin at the next token. So it serves as a nil
/// child, as the cell of an empty rule, and as the target of an op that changes nothing.
const SPARE: Offset = CELL;

#[derive(Clone, Copy)]
struct Op {
    /// The node to make, if any. If none, the value is that of the first cell in `from`.
    stamp: Stamp,
    from: [Offset; Stamp::CHILDREN],
    /// The cell that gets the value, and its word.
    to: Offset,
    word: Word,
    /// The cell that gets the next token, and its word. The top then moves by `rise`, and the token by `shifted` bytes.
    above: Offset,
    token_word: Word,
    rise: Offset,
    shifted: u8,
    /// How many numbers are used up to and with the node, and after it.
    numbers_before: u16,
    numbers_after: u16,
    /// Whether `play_step` must do it instead.
    is_unusual: bool,
}

impl Op {
    fn new(env: &Env, step: &Step) -> Op {
        let is_text = env.settings.is_text;
        let mut stamp = Some(Stamp::NOTHING);
        let mut from = [SPARE; Stamp::CHILDREN];
        let (to, top) = match step.change {
            Change::Nothing => (SPARE, 0),
            Change::Leaf { depth } => {
                from[0] = -CELL * depth as Offset;
                stamp = Some(Stamp::leaf(env.tables.code_before(step.word.state()), is_text));
                (from[0], 0)
            }
            Change::Reduce(rule) => {
                let plan = env.tables.plan(rule);
                let cell = |index: u32| CELL * (index as Offset + 1 - plan.len as Offset);
                match plan.how {
                    How::Nil => {}
                    How::Pass => from[0] = cell(plan.pick),
                    How::Leaf => {
                        from[0] = cell(plan.pick);
                        stamp = Some(Stamp::leaf(plan.code, is_text));
                    }
                    How::Node if plan.count as usize <= Stamp::CHILDREN && !(is_text && plan.begins_empty) => {
                        for child in env.tables.plans.children(plan) {
                            from[child.slot as usize] = cell(child.from);
                        }
                        stamp = Some(Stamp::branch(plan.name, env.codes[plan.anode.index()], plan.count, is_text));
                    }
                    How::Node | How::Append => stamp = None,
                }
                (cell(0), cell(0))
            }
        };
        Op {
            stamp: stamp.unwrap_or(Stamp::NOTHING),
            from,
            to,
            word: step.word,
            above: top + CELL,
            token_word: step.shift.unwrap_or(Word(Word::RAW)),
            rise: if step.shift.is_some() { top + CELL } else { top },
            shifted: if step.shift.is_some() { size_of::<Token>() as u8 } else { 0 },
            numbers_before: step.lost_before + u16::from(stamp.is_some_and(|stamp| stamp.makes_node())),
            numbers_after: step.lost_after,
            is_unusual: stamp.is_none(),
        }
    }
}

#[derive(Default)]
pub(in crate::parser) struct TreeBuilder {
    /// The op of each step of the recogniser's `generation`. They hold node codes, and the sizes of nodes.
    ops: Vec<Op>,
    generation: u64,
    values: Values,
    walk: Walk,
}

impl TreeBuilder {
    /// Must be called when the node codes change, or a parse of tokens follows one of text, or the other way round.
    pub(in crate::parser) fn forget(&mut self) {
        self.ops.clear();
    }

    /// Plays `script` with the first of `tokens`, and returns how many it has shifted.
    ///
    /// # Safety
    /// The recogniser must have made the script for this array and these tokens. It then pops no more cells than there
    /// are, shifts no more tokens, ends with a shift, and takes no raw token for a node.
    pub(in crate::parser) unsafe fn play(
        &mut self,
        env: &Env,
        script: &Script,
        tokens: &[Token],
        array: &mut Array,
    ) -> Result<usize, Fault> {
        if self.generation != script.generation {
            self.generation = script.generation;
            self.forget();
        }
        self.ops.try_extend(script.steps[self.ops.len()..].iter().map(|step| Op::new(env, step)))?;
        let mut progress = Progress { steps: script.reversed, tokens };
        while !progress.steps.is_empty() {
            // A step pushes at most two cells, and an op writes one more.
            let count = progress.steps.len().min(STRETCH);
            array.make_room(2 * count + 1)?;
            // SAFETY: by the caller's promise, and there is room for that many steps.
            let unusual = unsafe {
                match env.settings.is_text {
                    true => play_ops::<true>(env, &self.ops, &mut progress, count, array),
                    false => play_ops::<false>(env, &self.ops, &mut progress, count, array),
                }
            };
            if let Some(id) = unusual {
                let step = &script.steps[usize::from(id)];
                self.play_step(env, step, &progress.tokens[0], array)?;
                progress.tokens = &progress.tokens[step.shift.is_some().into()..];
            }
        }
        Ok(tokens.len() - progress.tokens.len())
    }

    /// Plays one step of any kind. The array has room.
    #[inline(always)]
    fn play_step(&mut self, env: &Env, step: &Step, token: &Token, array: &mut Array) -> Result<(), Fault> {
        env.store.skip(step.lost_before.into());
        match step.change {
            Change::Nothing => {}
            Change::Leaf { depth } => {
                let cell = &mut array.cells[array.top - usize::from(depth)];
                *cell = cell.with_node(node_of(env, cell)?, step.word);
            }
            Change::Reduce(rule) => {
                let plan = env.tables.plan(rule);
                let first = array.top + 1 - plan.len as usize;
                let cells = &array.cells[first..=array.top];
                let node = match plan.how {
                    // A merge function may have put anything in the place of the list.
                    How::Append if !env.settings.merging => self.append(env, plan, cells, token)?,
                    _ => self.values.translate(env, plan, cells, token)?,
                };
                array.cells[first] = Cell::reduced(cells, token).with_node(node, step.word);
                array.top = first;
            }
        }
        env.store.skip(step.lost_after.into());
        if let Some(word) = step.shift {
            array.top += 1;
            array.cells[array.top] = Cell::token(token, word);
        }
        Ok(())
    }

    /// Adds the last of `cells` to the list in the first, in place.
    #[inline(always)]
    fn append(&mut self, env: &Env, plan: &Plan, cells: &[Cell], token: &Token) -> Result<Node, Fault> {
        let mut list = node_of(env, &cells[0])?;
        let mut item = node_of(env, &cells[cells.len() - 1])?;
        let range = env.settings.is_text.then(|| token.covered_from(cells[0].range[0]));
        if let Some([start, _]) = range.filter(|_| plan.begins_empty) {
            list = env.store.not_before(list, start, &mut self.values.twins)?;
            item = env.store.not_before(item, start, &mut self.values.twins)?;
        }
        // SAFETY: only the rules of a repetition give this cell its value, and each makes an abstract node. This is the
        // only stack, and with no merge function no user code has seen the node.
        unsafe { env.store.append(list, item, range) }
    }

    /// Completes the tree in the cell of the start symbol. `has_shared_nodes` says whether any can have two parents.
    pub(in crate::parser) fn finish(&mut self, env: &Env, start: &Cell, has_shared_nodes: bool) -> Result<Node, Fault> {
        let root = node_of(env, start)?;
        env.store.join_lists(root, &mut self.walk, &mut self.values.children)?;
        if has_shared_nodes {
            env.store.number_twins(root, &mut self.walk, &mut self.values.twins)?;
        }
        Ok(root)
    }
}

/// The most ops to play with one test for room in the array.
const STRETCH: usize = 128;

/// What is left of a script, and of its tokens.
struct Progress<'a> {
    steps: &'a [StepId],
    tokens: &'a [Token],
}

/// Plays the next `count` steps. It stops early at one that is unusual or finds the arena's chunk full, and returns that.
///
/// # Safety
/// As for `play`. There must be an op for every step, and room in the array for `count` steps.
#[inline(always)]
unsafe fn play_ops<const IS_TEXT: bool>(
    env: &Env,
    ops: &[Op],
    progress: &mut Progress,
    count: usize,
    array: &mut Array,
) -> Option<StepId> {
    let nil = env.store.nil().to_bits();
    let mut cursor = env.store.cursor();
    let mut unusual = None;
    let later = progress.steps.len() - count;
    let mut ids = progress.steps[later..].iter();
    let bottom = array.cells.as_mut_ptr();
    // SAFETY: by the caller's promises, each offset leads to a cell of the array, and each step is before some token.
    // With bounds checks, a parse of C takes a fifth longer. The cursor is given back before any other use of the store.
    unsafe {
        let mut top = bottom.add(array.top);
        let mut token = progress.tokens.as_ptr();
        while let Some(&id) = ids.next_back() {
            let op = ops.get_unchecked(usize::from(id));
            if op.is_unusual || !cursor.has_room() {
                unusual = Some(id);
                break;
            }
            let cell = |offset: Offset| top.byte_offset(offset.into());
            debug_assert!(progress.tokens.as_ptr_range().contains(&token));
            debug_assert!(cell(op.to) > bottom && cell(op.above).offset_from_unsigned(bottom) < array.cells.len());
            debug_assert_eq!(op.stamp.is_leaf(), op.from[0] != SPARE && (*cell(op.from[0])).node().is_none());
            (*cell(SPARE)).set(nil, Word::default());
            begin_at::<IS_TEXT>(&mut *cell(SPARE), &*token);
            let values = op.from.map(|from| (*cell(from)).bits());
            let range = IS_TEXT.then(|| {
                let covered = (*token).covered_from((*cell(op.to)).range[0]);
                select_unpredictable(op.stamp.is_leaf(), (*cell(op.from[0])).range, covered)
            });
            cursor.skip(op.numbers_before.into());
            (*cell(op.to)).set(cursor.stamp(&op.stamp, values, range), op.word);
            cursor.skip(op.numbers_after.into());
            (*cell(op.above)).set((*token).attr, op.token_word);
            begin_at::<IS_TEXT>(&mut *cell(op.above), &*token);
            top = cell(op.rise);
            token = token.byte_add(op.shifted.into());
        }
        array.top = top.offset_from_unsigned(bottom);
        progress.tokens = &progress.tokens[token.offset_from_unsigned(progress.tokens.as_ptr())..];
        env.store.resume(cursor);
    }
    progress.steps = &progress.steps[..later + ids.len()];
    unusual
}

#[inline(always)]
fn begin_at<const IS_TEXT: bool>(cell: &mut Cell, token: &Token) {
    cell.position = token.position;
    if IS_TEXT {
        cell.range = token.range;
    }
}
