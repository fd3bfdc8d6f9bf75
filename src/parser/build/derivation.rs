//! What the list and the graph make in a parse with actions, and how the winner's becomes steps of the log.
//!
//! No action may be called for a stack that can yet lose. So each of its reductions makes a *derivation*: a node whose
//! code is the rule. Its children are all the symbols of the rule, then its empty lists; and last, if a function chooses
//! among readings, the tree to show to that. A cell from before the fork, whose steps are in the log, is [`logged`].

use super::log::{Log, token_step};
use super::values::{Values, child_of, node_of};
use crate::error::Fault;
use crate::grammar::{Rule, Symbol, Terminal};
use crate::parser::calls::{Kind, Step};
use crate::parser::host::Env;
use crate::parser::input::Token;
use crate::parser::stack::{Array, At, Cell, Links};
use crate::support::memory::Grow;
use crate::tables::Source;
use crate::tree::{Node, Shape, logged};

/// Makes the value of a reduction on a stack that may yet lose.
#[derive(Default)]
pub(crate) struct Reducer {
    values: Values,
    /// Scratch space.
    children: Vec<Node>,
    shown: Vec<Cell>,
}

impl Reducer {
    /// `cells` are the right side of the rule, and `next` is the token after them.
    #[inline(always)]
    pub(crate) fn value(&mut self, env: &Env, rule: Rule, cells: &[Cell], next: &Token) -> Result<Node, Fault> {
        if env.settings.has_actions {
            return self.derive(env, rule, cells, next);
        }
        self.values.translate(env, env.tables.plan(rule), cells, next)
    }

    #[inline(never)]
    fn derive(&mut self, env: &Env, rule: Rule, cells: &[Cell], next: &Token) -> Result<Node, Fault> {
        let plan = env.tables.plan(rule);
        // The rule that will use this symbol has it as it was before it was narrowed.
        if env.tables.grammar.gaps.is_narrowed(plan.lhs.into()) {
            return node_of(env, &cells[0]);
        }
        self.children.clear();
        for cell in cells {
            self.children.try_push(node_of(env, cell)?)?;
        }
        for child in env.tables.plans.children(plan) {
            if matches!(child.source, Source::EmptyList { .. }) {
                self.children.try_push(child_of(env, child, cells, next)?)?;
            }
        }
        if env.settings.merging {
            let shown = |(cell, &child): (&Cell, &Node)| cell.with_node(tree_of(env, child), cell.word());
            self.shown.clear();
            self.shown.try_extend(cells.iter().zip(&self.children).map(shown))?;
            self.children.try_push(self.values.translate(env, plan, &self.shown, next)?)?;
        }
        let range = env.settings.is_text.then(|| next.covered_from(Cell::reduced(cells, next).range[0]));
        env.store.derivation(rule.0, range, &self.children)
    }
}

/// The tree to show for a value. What has gone to the log is nil there.
fn tree_of(env: &Env, value: Node) -> Node {
    match value.derived_by() {
        Some(_) => value.children().next_back().unwrap_or(value),
        None if value == logged() => env.store.nil(),
        None => value,
    }
}

/// Whether the program chooses the second of two values for the same symbol, unless they look the same to it.
pub(crate) fn is_second_chosen(env: &Env, sides: [Node; 2]) -> Result<Option<bool>, Fault> {
    let [first, second] = sides.map(|side| tree_of(env, side));
    if !env.settings.merging || first == second {
        return Ok(None);
    }
    Ok(Some(env.host.merge(first, second, 0)? == second))
}

/// A value that is yet to be walked, with its symbol, and whether its parent may pick it.
type Part = (Node, Symbol, bool);

/// Turns derivations into steps. It walks from right to left, so that it knows the token after each reduction.
#[derive(Default)]
pub(crate) struct Walker {
    todo: Vec<Part>,
    /// The steps, last first, and how many there were after each cell.
    steps: Vec<Step>,
    ends: Vec<usize>,
    next: Terminal,
    /// How many cells from before the fork it has met.
    logged: usize,
}

impl Walker {
    /// Makes the array the stack that ends at `top`, and adds to the log what that has done since the fork.
    pub(super) fn adopt(
        &mut self,
        env: &Env,
        links: &Links,
        top: At,
        array: &mut Array,
        log: &mut Log,
    ) -> Result<(), Fault> {
        self.todo.clear();
        self.steps.clear();
        self.ends.clear();
        self.logged = 0;
        for at in links.down_from(top).take_while(|&at| !links.is_base(at)) {
            let (cell, state) = (&links[at].cell, links.state(at));
            let symbol = env.tables.grammar.before_narrowing(env.tables.automaton.symbol(state));
            self.todo.try_push((node_of(env, cell)?, symbol, log.effects.may_pick(env.tables, state)))?;
            while let Some(part) = self.todo.pop() {
                self.visit(env, log, part)?;
            }
            self.ends.try_push(self.steps.len())?;
        }
        // Of the array's cells above those that the stack still has, its lowest own cell has taken in some. Recovery has
        // popped the others.
        let first = links.anchor(top).index() + 1;
        let oldest = array.get(first).filter(|_| self.logged > 0).map(Cell::bits);
        log.pop(env, &array[first + self.logged..])?;
        links.copy_to(top, array)?;
        let mut marks = oldest.into_iter().chain(
            self.ends
                .iter()
                .rev()
                .skip(oldest.iter().len())
                .map(|&end| log.mark().wrapping_add(self.steps.len() - end)),
        );
        array[first..].iter_mut().zip(&mut marks).for_each(|(cell, mark)| *cell = cell.with_mark(mark));
        Ok(log.steps.try_extend(self.steps.drain(..).rev())?)
    }

    fn visit(&mut self, env: &Env, log: &Log, (node, symbol, is_picked): Part) -> Result<(), Fault> {
        let (grammar, effects) = (&env.tables.grammar, &log.effects);
        let range = |node| env.store.ranges().extent(node);
        if node == logged() {
            self.logged += 1;
        } else if let Some(rule) = node.derived_by().map(Rule) {
            let (effect, rhs) = (effects.of_rule(rule), grammar.rhs(rule));
            if effects.ends_list(effect, self.next) {
                self.add(Step::new(Kind::Close, 0))?;
            }
            self.add(effect.step.at(range(node)))?;
            let lists = if effect.has_empty_lists { grammar.empty_lists(rule).len() } else { 0 };
            for list in (0..lists).rev().filter_map(|list| node.child(rhs.len() + list)) {
                self.add(Step::new(Kind::EmptyList, 0).at(range(list)))?;
            }
            let is_picked = |index, symbol: Symbol| symbol.terminal().is_some() && effects.picks(grammar, rule, index);
            let parts = node.children().zip(rhs).enumerate();
            self.todo.try_extend(parts.map(|(index, (child, &symbol))| (child, symbol, is_picked(index, symbol))))?;
        } else if let (Some(terminal), Shape::Term(leaf)) = (symbol.terminal(), node.shape()) {
            self.next = terminal;
            let step = effects.token(grammar, terminal, is_picked);
            self.add(token_step(step, leaf.inserted, leaf.attr, range(node)))?;
        } else {
            // Recovery has put nil in place of the start symbol.
            (0..effects.width(symbol)).try_for_each(|_| self.add(Step::new(Kind::Nil, 0)))?;
        }
        Ok(())
    }

    fn add(&mut self, step: Step) -> Result<(), Fault> {
        Ok(self.steps.try_extend(Some(step).filter(|step| !step.is(Kind::Nothing)))?)
    }
}
