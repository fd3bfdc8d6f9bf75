//! The parser while it has real stacks: whether the list or the graph takes them, and the upkeep of their memory.
#![allow(unsafe_code)]

use super::build::Builder;
use super::graph::Graph;
use super::host::Env;
use super::input::Token;
use super::list::{Entry, List, Merger};
use super::order::Halt;
use super::pass::{Outcome, Pass, Stack};
use super::single::Single;
use super::stack::{Array, At, Links};
use crate::error::Fault;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use crate::support::text::Text;
use crate::tree::Node;

/// A collection waits for at least this many new links, or nodes that a merge function may have seen.
const LEAST_GARBAGE: usize = threshold(1 << 14, 1);

#[derive(Default)]
pub(crate) struct Forks {
    pub(super) links: Links,
    pub(super) stacks: Vec<Stack>,
    pub(super) outcome: Outcome,
    /// How many more forks the list may make, or `None` once the graph has taken over.
    forks_left: Option<usize>,
    /// Whether it has at any time in this parse.
    pub(super) has_used_graph: bool,
    list: List,
    graph: Graph,
    pub(super) merger: Merger,
    /// The next collections are due at these counts of links and of tentative nodes.
    links_due: usize,
    nodes_due: usize,
    trace: Text,
}

impl Forks {
    pub(super) fn reset(&mut self, env: &Env) {
        self.merger.ambiguities.reset(env);
        self.nodes_due = LEAST_GARBAGE;
        self.has_used_graph = false;
        self.links.has_marks = env.settings.has_actions;
    }

    /// Takes over from the array, with the list.
    pub(super) fn begin(&mut self, env: &Env, array: &mut Array, ambiguity: u8) -> Result<(), NoMemory> {
        env.store.tentative.borrow_mut().set_noting(true, env.store.count());
        self.links_due = LEAST_GARBAGE;
        self.merger.ambiguities.end_fork(env, false);
        self.use_list(env);
        self.mirror(array, ambiguity)
    }

    /// Makes the stack in the array the only one here.
    pub(super) fn mirror(&mut self, array: &mut Array, ambiguity: u8) -> Result<(), NoMemory> {
        self.stacks.clear();
        self.stacks.try_push(Stack::new(self.links.mirror(array)?, ambiguity))
    }

    /// Has the list take the stacks from now on, with a new allowance of forks.
    pub(super) fn use_list(&mut self, env: &Env) {
        self.forks_left = Some(env.settings.fork_limit());
    }

    /// Renews that allowance, unless the graph has taken over.
    pub(super) fn allow_forks(&mut self, env: &Env) {
        self.forks_left = self.forks_left.map(|_| env.settings.fork_limit());
    }

    pub(super) fn use_graph(&mut self) {
        self.forks_left = None;
    }

    /// Takes `stacks`, or else the parse's own, over `token`, last first. What becomes of them is in `outcome`. Returns
    /// false if that is too much for the list. The stacks are then unchanged, and the next call uses the graph.
    pub(super) fn advance(
        &mut self,
        env: &Env,
        single: &mut Single,
        stacks: Option<&[Stack]>,
        token: &Token,
    ) -> Result<bool, Fault> {
        self.outcome.clear();
        let Single { table, guards, .. } = single;
        guards.given.clear();
        let stacks = stacks.unwrap_or(&self.stacks).iter().rev().copied();
        let (links, outcome, ambiguities) = (&mut self.links, &mut self.outcome, &mut self.merger.ambiguities);
        let pass = &mut Pass { env, links, table, guards, token, outcome, ambiguities };
        let Some(forks) = &mut self.forks_left else {
            self.has_used_graph = true;
            return self.graph.advance(pass, stacks, true).map(|()| true);
        };
        if stacks.len() <= env.settings.stack_limit.max(1) {
            match self.list.advance(pass, stacks, forks) {
                Ok(()) => return Ok(true),
                Err(Halt::Fault(fault)) => return Err(fault),
                Err(_) => {}
            }
        }
        self.use_graph();
        Ok(false)
    }

    /// Takes stacks that recovery has made over `token`, by the graph if the list cannot.
    pub(super) fn attempt(
        &mut self,
        env: &Env,
        single: &mut Single,
        from: &[Stack],
        token: &Token,
    ) -> Result<(), Fault> {
        while !self.advance(env, single, Some(from), token)? {
            single.guards.rewind(0)?;
        }
        // The next attempt has the same position, and must not get answers that the graph has left over.
        single.guards.to_replay.clear();
        Ok(())
    }

    /// Merges the parse's stacks after a token. If one is left, puts it back in the array and returns its ambiguity.
    pub(super) fn end_token(&mut self, env: &Env, builder: &mut Builder) -> Result<Option<u8>, Fault> {
        self.merger.merge(env, &mut self.links, &mut self.stacks)?;
        self.merger.ambiguities.end_token();
        self.links.trim_ids();
        if env.settings.watched {
            self.describe(env);
            env.host.watch(&self.trace);
        }
        let Stack { top, ambiguity, .. } = self.stacks[0];
        if (self.stacks.len() > 1 || self.links[top].has_many_paths) && !env.tables.is_accepting(self.links.state(top))
        {
            self.tidy(env, std::iter::empty())?;
            return Ok(None);
        }
        self.merger.ambiguities.end_fork(env, ambiguity > 0);
        if env.settings.has_actions {
            builder.adopt(env, &self.links, top)?;
            // SAFETY: the array is the only stack, and holds no nodes.
            return unsafe { env.store.clear() }.map(|()| Some(ambiguity));
        }
        let array = &mut builder.array;
        let written = self.links.copy_to(top, array)?;
        env.store.tentative.borrow_mut().set_noting(false, env.store.count());
        let from = if env.settings.merging { 0 } else { written };
        let roots = array[from..].iter().filter_map(|cell| cell.node());
        // SAFETY: the array is the only stack, and its cells below `written` are older than the fork.
        if unsafe { collect_nodes(env, roots, array.len(), &mut self.nodes_due) }?.is_some() {
            let tentative = &mut *env.store.tentative.borrow_mut();
            if !env.settings.merging {
                tentative.note_pieces()?;
            }
            tentative.confirm();
        }
        Ok(Some(ambiguity))
    }

    pub(super) fn merge(&mut self, env: &Env, list: &mut Vec<impl Entry>) -> Result<(), Fault> {
        self.merger.merge(env, &mut self.links, list)
    }

    /// Takes back the links and nodes that neither the parse's stacks nor `tops` reach, if enough have been made to pay
    /// for it.
    pub(super) fn tidy<'a>(&'a mut self, env: &Env, tops: impl Iterator<Item = &'a mut At>) -> Result<(), Fault> {
        if self.links.len() >= self.links_due {
            self.links.compact(tops.chain(self.stacks.iter_mut().map(|stack| &mut stack.top)))?;
            let roots = self.links.nodes(env.settings.merging);
            let cells = self.links.depth() + self.links.len();
            // SAFETY: nodes are held only by links, and the base is older than the fork.
            let work = unsafe { collect_nodes(env, roots, cells, &mut self.nodes_due) }?;
            let work = if env.settings.merging { 0 } else { work.unwrap_or(0) };
            self.links_due = LEAST_GARBAGE + 2 * (self.links.len() + work);
        }
        Ok(())
    }

    /// Writes each stack's symbols and states, from the top.
    fn describe(&mut self, env: &Env) {
        let out = &mut self.trace;
        out.clear();
        for stack in &self.stacks {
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
/// may point to any other, so the whole tree is, once a third of it may be garbage. If tree memory is never freed, the
/// function may keep what it saw, so nothing is taken back.
///
/// # Safety
/// As for [`Store::collect`](crate::tree::Store::collect).
unsafe fn collect_nodes(
    env: &Env,
    roots: impl Iterator<Item = Node>,
    cells: usize,
    due: &mut usize,
) -> Result<Option<usize>, Fault> {
    let tentative = &env.store.tentative;
    if env.settings.merging && env.store.arena.allocator.get().free.is_none() {
        tentative.borrow_mut().confirm();
    }
    if env.settings.merging && tentative.borrow().len() < (*due).max(env.store.rough_size() / 3) {
        return Ok(None);
    }
    // SAFETY: by the caller's promise.
    let work = unsafe { env.store.collect(roots) }?;
    *due = LEAST_GARBAGE + tentative.borrow().len() + (work + cells) / 2;
    Ok(Some(work))
}
