//! The value of a reduction, in the general case. Tier 1 has a shortcut for when the arena has room.

use super::cell::{Cell, Word};
use super::host::Env;
use crate::error::Fault;
use crate::support::memory::Grow;
use crate::tables::{Child, How, Plan};
use crate::tree::{Label, Node};

impl Env<'_> {
    #[inline(always)]
    pub(super) fn label(&self, plan: &Plan) -> Label {
        Label { name: plan.name, code: self.codes[plan.anode.index()] }
    }

    /// The tree of a cell. A raw token gets a new leaf each time.
    #[inline(always)]
    pub(super) fn tree_of(&self, cell: &Cell) -> Result<Node, Fault> {
        if !cell.word.has(Word::RAW) {
            return Ok(Node::from_bits(cell.value));
        }
        let terminal = self.tables.automaton.symbol(cell.word.state()).terminal().unwrap_or_default();
        self.store.leaf(cell.leaf(self.tables.grammar.code(terminal)))
    }

    /// Translates `cells`, the right side of a rule. `children` is scratch space.
    #[inline]
    pub(super) fn translate(&self, plan: &Plan, cells: &[Cell], children: &mut Vec<Node>) -> Result<Node, Fault> {
        match plan.how {
            How::Nil => Ok(self.store.nil()),
            How::Pass | How::Leaf => self.tree_of(&cells[plan.pick as usize]),
            How::Node => {
                children.clear();
                children.try_resize(plan.count as usize, self.store.nil())?;
                for child in
                    plan.children.of(&self.tables.plans.children).iter().filter(|child| child.from != Child::NIL)
                {
                    children[child.slot as usize] = self.tree_of(&cells[child.from as usize])?;
                }
                self.store.branch(self.label(plan), children)
            }
        }
    }
}
