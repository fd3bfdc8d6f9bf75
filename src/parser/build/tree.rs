//! Plays a script on the array, and so builds the tree. Nearly all nodes of real input are made here.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;

use super::values::{Values, node_of};
use crate::error::Fault;
use crate::parser::host::Env;
use crate::parser::input::{Position, Token};
use crate::parser::script::{Change, Lexeme, Offset, Script, Step};
use crate::parser::stack::{Array, Cell};
use crate::tables::{How, Plan};
use crate::tree::{Cursor, Label, Leaf, Node, Walk};

/// The most entries to play with one test for room in the array.
const STRETCH: usize = 128;

#[derive(Default)]
pub(in crate::parser) struct TreeBuilder {
    values: Values,
    walk: Walk,
}

impl TreeBuilder {
    /// Plays `script`, whose first token has this `position`. Returns how many tokens it has shifted.
    ///
    /// # Safety
    /// The recogniser must have made the script for this array. It then pops no more cells than there are, and takes no
    /// raw token for a node.
    pub(in crate::parser) unsafe fn play(
        &mut self,
        env: &Env,
        script: &Script,
        array: &mut Array,
        position: Position,
    ) -> Result<usize, Fault> {
        let mut next = position;
        let mut done = 0;
        while done < script.entries.len() {
            // SAFETY: by the caller's promise.
            done = unsafe {
                match env.settings.is_text {
                    true => self.play_some::<true>(env, script, done, array, &mut next),
                    false => self.play_some::<false>(env, script, done, array, &mut next),
                }
            }?;
        }
        Ok(next.0.wrapping_sub(position.0) as usize)
    }

    /// Plays the entries from index `from` on until the array is nearly full, and returns the index of the next.
    ///
    /// # Safety
    /// As for `play`.
    #[inline(never)]
    unsafe fn play_some<const IS_TEXT: bool>(
        &mut self,
        env: &Env,
        script: &Script,
        from: usize,
        array: &mut Array,
        position: &mut Position,
    ) -> Result<usize, Fault> {
        // One path stays within the range of an offset, with two cells to spare.
        const MARGIN: usize = Offset::MAX as usize + 2;
        array.make_room(MARGIN + STRETCH)?;
        let nil = env.store.nil();
        let mut cursor = env.store.cursor();
        let mut next = *position;
        let mut entries = script.entries[from..].iter();
        let bottom = array.cells.as_mut_ptr();
        // SAFETY: by the caller's promise, the indices in the script are its own, and each offset leads to a cell of the
        // array. The cursor is given back before any other use of the store.
        unsafe {
            let mut top = bottom.add(array.top);
            let mut lexemes = script.lexemes.as_ptr().wrapping_add(from);
            let limit = bottom.add(array.cells.len() - MARGIN);
            while top < limit
                && let Some(entry) = entries.next()
            {
                let path = script.paths.get_unchecked(entry.path as usize);
                let lexeme = IS_TEXT.then(|| &*lexemes);
                lexemes = lexemes.wrapping_add(1);
                for step in script.steps.get_unchecked(path.steps()) {
                    debug_assert!(top.wrapping_offset(step.cell.into()) > bottom);
                    cursor.skip(step.lost.into());
                    if !play_quickly(env, step, top, nil, &mut cursor, lexeme) {
                        env.store.resume(&cursor);
                        self.play_step(env, step, top, &entry.token(lexeme, next))?;
                        cursor = env.store.cursor();
                    }
                }
                cursor.skip(path.lost.into());
                top = top.offset(path.top.into());
                (*top).set(select_unpredictable(path.is_nil, nil.to_bits(), (*top).bits()), path.word);
                if path.shifts() {
                    top = top.add(1);
                    (*top).set(entry.attr, path.shift);
                    (*top).position = next;
                    if let Some(lexeme) = lexeme {
                        (*top).range = lexeme.range;
                    }
                    next.0 = next.0.wrapping_add(1);
                }
            }
            array.top = top.offset_from_unsigned(bottom);
            env.store.resume(&cursor);
        }
        *position = next;
        Ok(script.entries.len() - entries.len())
    }

    /// Plays a step of any kind, before the token `next`.
    ///
    /// # Safety
    /// The step's offsets must lead from `top` to cells of the array.
    #[inline(never)]
    unsafe fn play_step(&mut self, env: &Env, step: &Step, top: *mut Cell, next: &Token) -> Result<(), Fault> {
        // SAFETY: by the caller's promise.
        unsafe {
            let cell = top.offset(step.cell.into());
            let node = match step.change {
                Change::Leaf { from, .. } | Change::Pass { from } => node_of(env, &*top.offset(from.into()))?,
                Change::Nil => env.store.nil(),
                Change::Reduce(rule) => {
                    let plan = env.tables.plan(rule);
                    let cells = std::slice::from_raw_parts(cell, plan.len as usize);
                    let node = match plan.how {
                        // A merge function may have put anything in the place of the list.
                        How::Append if !env.settings.merging => self.append(env, plan, cells, next)?,
                        _ => self.values.translate(env, plan, cells, next)?,
                    };
                    if cells.is_empty() {
                        *cell = Cell::reduced(&[], next);
                    }
                    node
                }
            };
            (*cell).set(node.to_bits(), step.word);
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

/// Does what `play_step` does, if the step is of a usual kind and the arena has room. Returns whether it has.
///
/// # Safety
/// As for `play_step`, with a cell to spare above those. The cursor must be the store's, and there must be a `lexeme`
/// exactly if the tokens are from a text.
#[inline(always)]
unsafe fn play_quickly(env: &Env, step: &Step, top: *mut Cell, nil: Node, cursor: &mut Cursor, lexeme: Option<&Lexeme>) -> bool {
    if !cursor.has_room() {
        return false;
    }
    // SAFETY: by the caller's promises. The rule is one of these tables, whose plans say which cells it picks.
    unsafe {
        let cell = top.offset(step.cell.into());
        let bits = if let Change::Leaf { from, code } = step.change {
            let token = &*top.offset(from.into());
            debug_assert!(token.node().is_none());
            let range = lexeme.map(|_| token.range);
            cursor.leaf(Leaf { code: code.into(), attr: token.bits(), inserted: false, range }).to_bits()
        } else if let Change::Reduce(rule) = step.change {
            let plan = env.tables.plans.of_rule.get_unchecked(rule.index());
            let Some(picks) = plan.small.filter(|_| lexeme.is_none() || !plan.begins_empty) else { return false };
            (*cell.add(plan.len as usize)).set(nil.to_bits(), Default::default());
            let children = picks.map(|pick| (*cell.add(pick.into())).bits());
            let range = lexeme.map(|next| [(*cell).range[0].min(next.previous_end), next.previous_end]);
            let label = Label { name: plan.name, code: *env.codes.get_unchecked(plan.anode.index()), range };
            cursor.branch(label, plan.count as usize, children).to_bits()
        } else if let Change::Pass { from } = step.change {
            (*top.offset(from.into())).bits()
        } else {
            nil.to_bits()
        };
        (*cell).set(bits, step.word);
    }
    true
}
