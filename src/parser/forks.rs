//! The parser while it has more than the array: the stacks, their step over a token, and the upkeep of their memory.

use super::cell::{Array, Token};
use super::graph::Graph;
use super::host::Env;
use super::links::{At, Links};
use super::list::{List, Outcome, Pass, Stack};
use super::merge::{Entry, FEW_STACKS, Merger};
use super::steps::Steps;
use crate::error::Fault;
use crate::support::memory::NoMemory;
use crate::support::stress::threshold;
use crate::support::text::Text;

/// A collection waits for at least this many new links, or nodes that a merge function may have seen.
const LEAST_GARBAGE: usize = threshold(1 << 14, 1);

#[derive(Default)]
pub(super) struct Forks {
    pub(super) links: Links,
    pub(super) outcome: Outcome,
    /// How many more forks the list may make, or `None` once the graph has taken over.
    pub(super) forks_left: Option<usize>,
    /// Whether it has at any time in this parse.
    pub(super) has_used_graph: bool,
    list: List,
    graph: Graph,
    merger: Merger,
    /// The next collections are due at these counts of links and of tentative nodes.
    links_due: usize,
    nodes_due: usize,
}

impl Forks {
    pub(super) fn reset(&mut self) {
        self.nodes_due = LEAST_GARBAGE;
        self.has_used_graph = false;
    }

    pub(super) fn restart_contexts(&mut self) {
        self.merger.contexts = 0;
    }

    /// Takes over from the array, and returns its top.
    pub(super) fn begin(&mut self, env: &Env, array: &mut Array) -> Result<At, NoMemory> {
        env.store.set_tentative(true);
        (self.links_due, self.forks_left, self.list.has_asked) = (LEAST_GARBAGE, Some(0), false);
        self.links.mirror(array)
    }

    /// Hands the one stack that is left back to the array.
    pub(super) fn end(&mut self, env: &Env, top: At, array: &mut Array) -> Result<(), NoMemory> {
        let written = self.links.settle(top, array)?;
        env.store.set_tentative(false);
        let from = if env.settings.merging { 0 } else { written };
        let roots = array.in_use()[from..].iter().filter_map(|cell| cell.node());
        if collect_nodes(env, roots, array.top, &mut self.nodes_due)?.is_some() {
            env.store.confirm();
        }
        Ok(())
    }

    /// Takes `stacks`, in the order given, over `token`, and leaves what became of them in `outcome`. Returns false if
    /// that is too much for the list. The stacks are then unchanged, and the next call uses the graph.
    pub(super) fn advance(
        &mut self,
        env: &Env,
        steps: &mut Steps,
        stacks: impl Iterator<Item = Stack> + Clone,
        token: &Token,
    ) -> Result<bool, Fault> {
        self.outcome.clear();
        let pass = &mut Pass { env, links: &mut self.links, steps, token, outcome: &mut self.outcome };
        let Some(forks) = &mut self.forks_left else {
            self.has_used_graph = true;
            return self.graph.advance(pass, stacks, true).map(|()| true);
        };
        pass.steps.trim();
        self.list
            .doomed
            .begin(stacks.size_hint().0 > threshold(FEW_STACKS, 1) && !env.settings.merging && !env.settings.guarded);
        for stack in stacks {
            if !self.list.advance(pass, stack, forks)? {
                self.forks_left = None;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes a parse's stacks over `token`, last stack first, as `advance` does, and within the stack limit.
    pub(super) fn step(
        &mut self,
        env: &Env,
        steps: &mut Steps,
        stacks: &[Stack],
        token: &Token,
    ) -> Result<bool, Fault> {
        if self.forks_left.is_some() && stacks.len() > env.settings.stack_limit.max(1) {
            self.forks_left = None;
            return Ok(false);
        }
        self.forks_left = self.forks_left.map(|_| env.settings.fork_limit());
        self.advance(env, steps, stacks.iter().rev().copied(), token)
    }

    /// Whether the list has asked a guard since `begin`.
    pub(super) fn has_asked(&self) -> bool {
        self.list.has_asked
    }

    pub(super) fn merge(&mut self, env: &Env, list: &mut Vec<impl Entry>) -> Result<(), Fault> {
        self.merger.merge(env, &mut self.links, list)
    }

    /// Takes back the links and nodes that `tops` do not reach, if enough have been made to pay for it.
    pub(super) fn tidy<'a>(&mut self, env: &Env, tops: impl Iterator<Item = &'a mut At>) -> Result<(), NoMemory> {
        if self.links.len() >= self.links_due {
            self.links.compact(tops)?;
            let roots = self.links.nodes(env.settings.merging);
            let work = collect_nodes(env, roots, self.links.depth() + self.links.len(), &mut self.nodes_due)?;
            let work = if env.settings.merging { 0 } else { work.unwrap_or(0) };
            self.links_due = LEAST_GARBAGE + 2 * (self.links.len() + work);
        }
        Ok(())
    }

    /// Writes each stack's symbols and states, from the top.
    pub(super) fn describe(&self, env: &Env, stacks: &[Stack], out: &mut Text) {
        for stack in stacks {
            out.add("  Stack:");
            for state in self.links.down_from(stack.top).map(|at| self.links.state(at)) {
                out.add(" ").add(env.tables.grammar.name(env.tables.automaton.symbol(state)));
                out.add("/").add(&state.index());
            }
            out.add("\n");
        }
    }
}

/// Collects tentative nodes, if it is time to, and then returns how many nodes that visited.
///
/// Without a merge function, only nodes made since the fork are visited, which is always worth it. With one, any node
/// may point to any other, so the whole tree is; and if tree memory is never freed, the function may keep what it saw.
fn collect_nodes(
    env: &Env,
    roots: impl Iterator<Item = crate::tree::Node>,
    cells: usize,
    due: &mut usize,
) -> Result<Option<usize>, NoMemory> {
    let store = env.store;
    if env.settings.merging && store.allocator.get().free.is_none() {
        store.confirm();
    }
    if env.settings.merging && store.tentative_count() < *due {
        return Ok(None);
    }
    let work = store.collect(roots, env.settings.merging)?;
    *due = LEAST_GARBAGE + store.tentative_count() + (work + cells) / 2;
    Ok(Some(work))
}
