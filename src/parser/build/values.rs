//! The value of one reduction, in the general case.

use crate::error::Fault;
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::stack::{Cell, Value, Word};
use crate::support::memory::Grow;
use crate::tables::{How, Plan};
use crate::tree::{Bytes, Label, Leaf, Node, Twins};

/// The node of a cell. A raw token gets a new leaf each time.
#[inline(always)]
pub(crate) fn node_of(env: &Env, cell: &Cell) -> Result<Node, Fault> {
    match cell.value() {
        Value::Node(node) => Ok(node),
        Value::Token { attr } => env.store.leaf(Leaf {
            code: env.tables.code_before(cell.word().state()),
            attr,
            inserted: cell.word().has(Word::INSERTED),
            range: env.settings.is_text.then_some(cell.range),
        }),
    }
}

pub(super) fn label(env: &Env, plan: &Plan, range: Option<Bytes>) -> Label {
    Label { name: plan.name, code: env.codes[plan.anode.index()], range }
}

/// Scratch space for making values.
#[derive(Default)]
pub(crate) struct Values {
    pub(super) children: Vec<Node>,
    pub(super) twins: Twins,
}

impl Values {
    /// Translates `cells`, the right side of a rule, before the token `next`. It changes no node that is there, since
    /// other stacks may have the same cells.
    #[inline]
    pub(crate) fn translate(&mut self, env: &Env, plan: &Plan, cells: &[Cell], next: &Token) -> Result<Node, Fault> {
        debug_assert_eq!(cells.len(), plan.len as usize);
        match plan.how {
            How::Nil => return Ok(env.store.nil()),
            How::Pass | How::Leaf => return node_of(env, &cells[plan.pick as usize]),
            How::Node | How::Append => {}
        }
        self.children.clear();
        self.children.try_resize(plan.count as usize, env.store.nil())?;
        for child in env.tables.plans.children(plan) {
            self.children[child.slot as usize] = node_of(env, &cells[child.from as usize])?;
        }
        let range = env.settings.is_text.then(|| next.covered_from(Cell::reduced(cells, next).range[0]));
        if let Some([start, _]) = range.filter(|_| plan.begins_empty) {
            for child in &mut self.children {
                *child = env.store.not_before(*child, start, &mut self.twins)?;
            }
        }
        match plan.how {
            How::Append => env.store.piece(range, &self.children),
            _ => env.store.branch(label(env, plan, range), &self.children),
        }
    }
}
