//! The value of one reduction, in the general case.

use crate::error::Fault;
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::stack::{Cell, Value, Word};
use crate::support::memory::Grow;
use crate::tables::{Child, How, Plan, Source};
use crate::tree::{Bytes, Label, Leaf, Node, Twins};

/// The node of a cell. A raw token gets a new leaf each time.
#[inline(always)]
pub(crate) fn node_of(env: &Env, cell: &Cell) -> Result<Node, Fault> {
    match cell.value() {
        Value::Node(node) => Ok(node),
        Value::Token { attr } => env.store.leaf(leaf_of(env, cell, attr)),
    }
}

#[inline(always)]
pub(super) fn leaf_of(env: &Env, cell: &Cell, attr: usize) -> Leaf {
    let (code, inserted) = (env.tables.code_before(cell.word().state()), cell.word().has(Word::INSERTED));
    Leaf { code, attr, inserted, range: env.settings.is_text.then_some(cell.range) }
}

pub(super) fn label(env: &Env, plan: &Plan, range: Option<Bytes>) -> Label {
    Label { name: plan.name, code: env.codes[plan.anode.index()], range }
}

/// Scratch space for making values.
#[derive(Default)]
pub(crate) struct Values {
    pub(super) children: Vec<Node>,
    pub(super) twins: Twins,
    /// For `fill`: nodes, each with whether its sides have been copied, and the copies.
    todo: Vec<(Node, bool)>,
    done: Vec<Node>,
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
            How::EmptyList => return child_of(env, &env.tables.plans.children(plan)[0], cells, next),
            How::Node | How::Append | How::Fill => {}
        }
        self.children.clear();
        self.children.try_resize(plan.count as usize, env.store.nil())?;
        for child in env.tables.plans.children(plan) {
            self.children[child.slot as usize] = child_of(env, child, cells, next)?;
        }
        let range = env.settings.is_text.then(|| next.covered_from(Cell::reduced(cells, next).range[0]));
        if let Some([start, _]) = range.filter(|_| plan.begins_empty) {
            for child in &mut self.children {
                *child = env.store.not_before(*child, start, &mut self.twins)?;
            }
        }
        match plan.how {
            How::Append => env.store.piece(range, &self.children),
            How::Fill => self.fill(env, node_of(env, &cells[cells.len() - 1])?, range),
            _ => env.store.branch(label(env, plan, range), &self.children),
        }
    }

    /// A copy of the node of a tail, with those of `children` that are not nil. In a forest, each reading gets one.
    #[inline(never)]
    fn fill(&mut self, env: &Env, tail: Node, range: Option<Bytes>) -> Result<Node, Fault> {
        let Values { children, twins, todo, done } = self;
        todo.clear();
        done.clear();
        todo.try_push((tail, false))?;
        while let Some((node, has_sides)) = todo.pop() {
            if node.is_choice() && !has_sides {
                todo.try_extend([(node, true)].into_iter().chain(node.children().rev().map(|side| (side, false))))?;
                continue;
            }
            env.meter.spend(1)?;
            let from = done.len() - if has_sides { node.child_count() } else { 0 };
            let copy = match done[from..] {
                [first, second] => env.store.choice([first, second], node.context())?,
                // A merge function may have put anything in the place of a tail.
                _ if node.name().is_none() || node.child_count() != children.len() => node,
                _ => {
                    for (slot, &own) in children.iter().enumerate() {
                        let child = node.child(slot).filter(|_| own == env.store.nil()).unwrap_or(own);
                        done.try_push(
                            range.map_or(Ok(child), |[start, _]| env.store.not_before(child, start, twins))?,
                        )?;
                    }
                    env.store.branch_like(node, range, &done[from..])?
                }
            };
            done.truncate(from);
            done.try_push(copy)?;
        }
        Ok(done[0])
    }
}

/// The node for one child of a rule whose right side is `cells`.
#[inline(always)]
pub(super) fn child_of(env: &Env, child: &Child, cells: &[Cell], next: &Token) -> Result<Node, Fault> {
    match empty_list(env, child, cells, next) {
        Some(label) => env.store.branch(label, &[]),
        None => node_of(env, &cells[child.from as usize]),
    }
}

/// What to make that child of, if it is a list without items.
#[inline(always)]
pub(super) fn empty_list(env: &Env, child: &Child, cells: &[Cell], next: &Token) -> Option<Label> {
    let Source::EmptyList { follows_token } = child.source else { return None };
    // A cell knows where it ends only if it is a token.
    let place = match cells.get(child.from as usize) {
        Some(_) if follows_token => cells[child.from as usize - 1].range[1],
        after => after.map_or(next.previous_end, |after| after.range[0].min(next.previous_end)),
    };
    let grammar = &env.tables.grammar;
    let (name, code) = (grammar.anode_names.offset(grammar.list.index()) as u32, env.codes[grammar.list.index()]);
    Some(Label { name, code, range: env.settings.is_text.then_some([place; 2]) })
}
