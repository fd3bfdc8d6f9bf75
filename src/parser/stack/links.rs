//! Stacks that share their cells. Each cell links to the one below, so a fork costs nothing at any depth.
//!
//! The pool begins with a mirror of the array, link for cell. Only what the builder has changed since the last fork is
//! copied. Links do not change after the token that made them; those that no stack reaches are dropped by a copying
//! collection. The graph uses the same links, as its edges.
//!
//! Whether two stacks have the same states is decided by their [`StackId`]s, which are interned, and so exact.

use super::array::Array;
use super::cell::{Cell, Word};
use crate::parser::input::Token;
use crate::support::index_type;
use crate::support::memory::{Grow, Map, NoMemory, empty, mix};
use crate::support::stress::threshold;
use crate::tables::State;
use crate::tree::{Node, logged};

index_type!(
    /// A link in the pool, and so the stack that ends there.
    At
);

impl At {
    pub(crate) const BOTTOM: At = At(0);
    pub(crate) const NONE: At = At(u32::MAX);
}

/// Equal for two stacks exactly if they have the same states, and the same levels of dynamic operators, all the way
/// down. In the graph, that is along the first path. Ids last until the next `mirror` or `trim_ids`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StackId(pub(in crate::parser) u32);

impl StackId {
    const UNKNOWN: StackId = StackId(u32::MAX);
}

/// The table of ids is left alone up to this many entries.
const LEAST_IDS: usize = threshold(1 << 14, 2);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) cell: Cell,
    /// Of the states from the bottom up to here. It tells most unequal stacks apart, and so spares them an id.
    pub(crate) hash: u32,
    /// Worked out when it is first asked for. A link of the base has its own index.
    id: StackId,
    pub(crate) parent: At,
    /// The highest link of this stack that is in the base, and how many of the stack's cells are raw tokens.
    anchor: At,
    raws: u32,
    /// The next edge of the same node of the graph. The first edge stands for the node, and leads to an older one.
    pub(crate) sibling: At,
    /// `NO_NOTE` between uses. In a collection, where the link has moved to; in the graph, the node's last visit.
    pub(crate) note: u32,
    /// What `%prefer` adds for the rules in this cell that were reduced since the fork.
    pub(crate) score: i64,
    /// In the graph, the ambiguity of every parse that uses this edge.
    pub(crate) ambiguity: u8,
    /// Whether there is more than one path down from here.
    pub(crate) has_many_paths: bool,
}

const NO_NOTE: u32 = u32::MAX;

impl Link {
    #[inline(always)]
    fn bottom(cell: Cell) -> Link {
        Link {
            cell,
            hash: 0,
            id: StackId::UNKNOWN,
            parent: At::NONE,
            anchor: At::BOTTOM,
            raws: 0,
            sibling: At::NONE,
            note: NO_NOTE,
            score: 0,
            ambiguity: 0,
            has_many_paths: false,
        }
    }
}

#[derive(Default)]
pub(crate) struct Links {
    pool: Vec<Link>,
    /// How many links mirror the array.
    base: usize,
    /// Whether the array's cells hold marks in a log, and not values.
    pub(crate) has_marks: bool,
    /// Changes whenever the links above the base get new numbers.
    pub(crate) epoch: u64,
    /// For each stretch of the base: its first index, and the epoch in which it was copied from the array.
    births: Vec<(usize, u64)>,
    /// The id of each stack that is not part of the base, by the id below its top and the identity of its top.
    ids: Map<(StackId, u32), StackId>,
    /// Scratch space.
    spare: Vec<Link>,
    path: Vec<At>,
}

impl std::ops::Index<At> for Links {
    type Output = Link;

    fn index(&self, at: At) -> &Link {
        &self.pool[at.index()]
    }
}

impl Links {
    /// How many links there are above the base, in use or not.
    pub(crate) fn len(&self) -> usize {
        self.pool.len() - self.base
    }

    pub(crate) fn depth(&self) -> usize {
        self.base
    }

    pub(crate) fn is_base(&self, at: At) -> bool {
        at.index() < self.base
    }

    /// The highest link of a stack that is in the base.
    pub(crate) fn anchor(&self, top: At) -> At {
        self[top].anchor
    }

    #[inline(always)]
    pub(crate) fn state(&self, at: At) -> State {
        self[at].cell.word().state()
    }

    #[inline(always)]
    pub(crate) fn word(&self, at: At) -> Word {
        self[at].cell.word()
    }

    /// The link `depth` cells under `top`. In the graph, that is along the first path.
    #[inline(always)]
    pub(crate) fn below(&self, top: At, depth: u32) -> At {
        (0..depth).fold(top, |at, _| self[at].parent)
    }

    #[inline(always)]
    pub(crate) fn word_below(&self, top: At, depth: u32) -> Word {
        self[self.below(top, depth)].cell.word()
    }

    /// The links of a stack, from `top` down to the bottom.
    pub(crate) fn down_from(&self, top: At) -> impl Iterator<Item = At> {
        std::iter::successors(Some(top), |&at| (at != At::BOTTOM).then(|| self[at].parent))
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, parent: At, cell: Cell) -> Result<At, NoMemory> {
        let below = &self[parent];
        let at = u32::try_from(self.pool.len() + 1).map_err(|_| NoMemory)? - 1;
        self.pool.try_push(Link {
            hash: mix(below.hash, cell.word().identity()),
            parent,
            anchor: below.anchor,
            raws: below.raws + u32::from(cell.word().has(Word::RAW)),
            has_many_paths: below.has_many_paths,
            ..Link::bottom(cell)
        })?;
        Ok(At(at))
    }

    #[inline(always)]
    pub(crate) fn shift(&mut self, top: At, token: &Token, target: Word) -> Result<At, NoMemory> {
        self.push(top, Cell::token(token, Word::shifted(token, target)))
    }

    pub(crate) fn set_score(&mut self, at: At, score: i64) {
        self.pool[at.index()].score = score;
    }

    /// Gives the links of `copy`, which is the stack at `original` with other values, the same scores.
    pub(crate) fn copy_scores(&mut self, mut copy: At, mut original: At) {
        while copy != original {
            self.pool[copy.index()].score = self[original].score;
            (copy, original) = (self[copy].parent, self[original].parent);
        }
    }

    /// The scores of a stack's cells, from `top` down.
    pub(crate) fn scores(&self, top: At) -> impl Iterator<Item = i64> {
        self.down_from(top).map(|at| self[at].score)
    }

    /// If every raw token of `ours` is a cell of `theirs` too, and that can be told at once: how many more `theirs` has.
    #[inline(always)]
    pub(crate) fn extra_raws(&self, ours: At, theirs: At) -> Option<u32> {
        let shared = self[self[ours].anchor.min(self[theirs].anchor)].raws;
        (self[ours].raws == shared).then(|| self[theirs].raws - shared)
    }

    /// Drops all stacks, brings the mirror up to date, and returns its top.
    pub(crate) fn mirror(&mut self, array: &mut Array) -> Result<At, NoMemory> {
        let cells = &mut array[..];
        let unchanged = cells.iter().rposition(|cell| cell.word().has(Word::MIRRORED)).map_or(0, |at| at + 1);
        self.pool.truncate(unchanged);
        self.epoch += 1;
        if !self.ids.is_empty() {
            empty(&mut self.ids);
        }
        while self.births.pop_if(|&mut (first, _)| first >= unchanged).is_some() {}
        self.births.try_push((unchanged, self.epoch))?;
        for (at, cell) in cells.iter_mut().enumerate().skip(unchanged) {
            match at.checked_sub(1) {
                Some(below) if self.has_marks => {
                    _ = self.push(At(below as u32), cell.with_node(logged(), cell.word()))?
                }
                Some(below) => _ = self.push(At(below as u32), *cell)?,
                None => self.pool.try_push(Link::bottom(*cell))?,
            }
            self.pool[at].anchor = At(at as u32);
            self.pool[at].id = StackId(at as u32);
            cell.set_mirrored(true);
        }
        self.base = self.pool.len();
        Ok(At(self.base as u32 - 1))
    }

    /// Drops the links from index `end` on.
    pub(crate) fn truncate(&mut self, end: usize) {
        self.pool.truncate(end);
    }

    /// Makes the array the stack that ends at `top`. Returns the index of the first cell that it wrote.
    pub(crate) fn copy_to(&self, top: At, array: &mut Array) -> Result<usize, NoMemory> {
        let own = self.down_from(top).take_while(|&at| !self.is_base(at)).count();
        let shared = self[top].anchor;
        array.set_len(shared.index() + 1 + own)?;
        let cells = array[shared.index() + 1..].iter_mut().rev();
        cells.zip(self.down_from(top)).for_each(|(cell, at)| *cell = self[at].cell);
        Ok(shared.index() + 1)
    }

    /// Keeps only the links that `tops` reach, and updates `tops`.
    pub(crate) fn compact<'a>(&mut self, tops: impl Iterator<Item = &'a mut At>) -> Result<(), NoMemory> {
        self.spare.clear();
        for top in tops {
            *top = self.rescue(*top)?;
        }
        let mut done = 0;
        while let Some(&Link { parent, sibling, .. }) = self.spare.get(done) {
            if sibling != At::NONE {
                self.spare[done].sibling = self.rescue(sibling)?;
            }
            self.spare[done].parent = self.rescue(parent)?;
            done += 1;
        }
        self.pool.truncate(self.base);
        self.pool.extend_from_slice(&self.spare);
        self.epoch += 1;
        Ok(())
    }

    /// Moves a link, and behind it those that are walked after it, so that walks read memory in order.
    fn rescue(&mut self, first: At) -> Result<At, NoMemory> {
        let mut at = first;
        while !self.is_base(at) && self[at].note == NO_NOTE {
            let link = &mut self.pool[at.index()];
            self.spare.try_push(*link)?;
            link.note = (self.base + self.spare.len() - 1) as u32;
            at = if link.sibling == At::NONE { link.parent } else { link.sibling };
        }
        Ok(if self.is_base(first) { first } else { At(self[first].note) })
    }

    /// The nodes in the links above the base, and in the base too if `all`.
    pub(crate) fn nodes(&self, all: bool) -> impl Iterator<Item = Node> {
        self.pool[if all { 0 } else { self.base }..].iter().filter_map(|link| link.cell.node())
    }
}

/// Telling stacks apart.
impl Links {
    #[inline(always)]
    pub(crate) fn same_states(&mut self, ours: At, theirs: At) -> Result<bool, NoMemory> {
        let (our, their) = (&self[ours], &self[theirs]);
        if our.id == their.id && our.id != StackId::UNKNOWN {
            return Ok(true);
        }
        Ok(our.hash == their.hash && self.id(ours)? == self.id(theirs)?)
    }

    /// The id of the stack that ends at `top`, in amortized constant time.
    #[inline(always)]
    pub(crate) fn id(&mut self, top: At) -> Result<StackId, NoMemory> {
        if self[top].id == StackId::UNKNOWN {
            self.intern(top)?;
        }
        Ok(self[top].id)
    }

    /// Notes that `copy` is the stack at `original` with other values, which saves working out its id.
    pub(crate) fn note_copy(&mut self, copy: At, original: At) {
        self.pool[copy.index()].id = self[original].id;
    }

    /// Gives an id to each link of a stack that has none.
    #[inline(never)]
    fn intern(&mut self, top: At) -> Result<(), NoMemory> {
        let mut known = top;
        self.path.clear();
        while self[known].id == StackId::UNKNOWN {
            self.path.try_push(known)?;
            known = self[known].parent;
        }
        let mut id = self[known].id;
        while let Some(at) = self.path.pop() {
            let identity = self[at].cell.word().identity();
            let next_in_base = self.pool[..self.base].get(id.0 as usize + 1);
            id = match next_in_base {
                Some(link) if link.cell.word().identity() == identity => link.id,
                _ => {
                    let unused = u32::try_from(self.base + self.ids.len() + 1).map_err(|_| NoMemory)? - 1;
                    self.ids.try_reserve(1)?;
                    *self.ids.entry((id, identity)).or_insert(StackId(unused))
                }
            };
            self.pool[at.index()].id = id;
        }
        Ok(())
    }

    /// Forgets the ids, if they have come to outnumber the links. The caller must hold none.
    pub(crate) fn trim_ids(&mut self) {
        if self.ids.len() > LEAST_IDS + self.len() {
            empty(&mut self.ids);
            self.pool[self.base..].iter_mut().for_each(|link| link.id = StackId::UNKNOWN);
        }
    }

    /// With `at`, names one stack for good: it changes whenever that index comes to mean another. So a cache can keep
    /// what it knows of the base across a return to tier 1. It does not tell apart the links that `truncate` drops.
    pub(crate) fn version(&self, at: At) -> u64 {
        if !self.is_base(at) {
            return self.epoch;
        }
        self.births[self.births.partition_point(|&(first, _)| first <= at.index()) - 1].1
    }
}

/// What the graph does to the links of the token at hand.
impl Links {
    /// The index of the next link.
    pub(crate) fn end(&self) -> usize {
        self.pool.len()
    }

    pub(crate) fn note_mut(&mut self, node: At) -> &mut u32 {
        &mut self.pool[node.index()].note
    }

    pub(crate) fn edges(&self, node: At) -> impl Iterator<Item = At> {
        std::iter::successors(Some(node), |&edge| Some(self[edge].sibling).filter(|&next| next != At::NONE))
    }

    pub(crate) fn add_sibling(&mut self, node: At, edge: At) {
        self.pool[edge.index()].sibling = std::mem::replace(&mut self.pool[node.index()].sibling, edge);
    }

    pub(crate) fn set_value(&mut self, edge: At, value: Node, start: u32) {
        let cell = &mut self.pool[edge.index()].cell;
        cell.range[0] = start;
        *cell = cell.with_node(value, cell.word());
    }

    pub(crate) fn set_ambiguity(&mut self, edge: At, ambiguity: u8) {
        self.pool[edge.index()].ambiguity = ambiguity;
    }

    /// The ambiguity that every parse through a node is known to have.
    pub(crate) fn certain_ambiguity(&self, node: At) -> u8 {
        if self[node].sibling == At::NONE { self[node].ambiguity } else { 0 }
    }

    /// Brings the links from index `first` on up to date with the nodes below them, which are now complete.
    pub(crate) fn seal(&mut self, first: usize) {
        for at in first..self.pool.len() {
            let parent = self.pool[at].parent;
            self.pool[at].has_many_paths = self[parent].has_many_paths || self.pool[at].sibling != At::NONE;
            self.pool[at].ambiguity = self.pool[at].ambiguity.max(self.certain_ambiguity(parent));
        }
    }
}
