//! The value of a reduction, in the general case. Tier 1 has a shortcut for when the arena has room.

use super::cell::{Cell, Token, Word};
use super::host::Env;
use super::input::Style;
use crate::error::Fault;
use crate::support::memory::Grow;
use crate::tables::{Child, How, Plan};
use crate::tree::{Bytes, Label, Leaf, Node, Twins};

/// Scratch space for making values.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) children: Vec<Node>,
    pub(super) twins: Twins,
}

/// The text from `start` up to the end of the last token before `next`. With no token there, it is empty.
#[inline(always)]
pub(super) fn covered(start: u32, next: &Token) -> Bytes {
    [start.min(next.before), next.before]
}

impl Env<'_> {
    #[inline(always)]
    pub(super) fn label(&self, plan: &Plan, range: Option<Bytes>) -> Label {
        Label { name: plan.name, code: self.codes[plan.anode.index()], range }
    }

    /// What goes into the leaf of a raw token. One from text has its end as its value, and its text as its attribute.
    #[inline(always)]
    pub(super) fn leaf(&self, cell: &Cell, code: i32, style: Style) -> Leaf {
        let inserted = style.careful && cell.word.has(Word::INSERTED);
        if !style.text {
            return Leaf { code, attr: cell.value, inserted, range: None };
        }
        let attr = if inserted { 0 } else { self.settings.text.unwrap_or(0) + cell.start as usize };
        Leaf { code, attr, inserted, range: Some([cell.start, cell.value as u32]) }
    }

    /// The tree of a cell. A raw token gets a new leaf each time.
    #[inline(always)]
    pub(super) fn tree_of(&self, cell: &Cell) -> Result<Node, Fault> {
        if !cell.word.has(Word::RAW) {
            return Ok(Node::from_bits(cell.value));
        }
        let terminal = self.tables.automaton.symbol(cell.word.state()).terminal().unwrap_or_default();
        self.store.leaf(self.leaf(
            cell,
            self.tables.grammar.code(terminal),
            Style { careful: true, text: self.settings.text.is_some() },
        ))
    }

    /// Translates `cells`, the right side of a rule, before the token `next`.
    #[inline]
    pub(super) fn translate(
        &self,
        plan: &Plan,
        cells: &[Cell],
        next: &Token,
        Scratch { children, twins }: &mut Scratch,
    ) -> Result<Node, Fault> {
        match plan.how {
            How::Nil => return Ok(self.store.nil()),
            How::Pass | How::Leaf => return self.tree_of(&cells[plan.pick as usize]),
            How::Node | How::Append => {}
        }
        children.clear();
        children.try_resize(plan.count as usize, self.store.nil())?;
        for child in plan.children.of(&self.tables.plans.children).iter().filter(|child| child.from != Child::NIL) {
            children[child.slot as usize] = self.tree_of(&cells[child.from as usize])?;
        }
        let range = self.settings.text.map(|_| covered(cells.first().map_or(next.start, |first| first.start), next));
        if let Some([start, _]) = range.filter(|_| plan.begins_empty) {
            for child in children.iter_mut() {
                *child = self.store.not_before(*child, start, twins)?;
            }
        }
        match plan.how {
            How::Append => self.store.piece(range, children),
            _ => self.store.branch(self.label(plan, range), children),
        }
    }
}
