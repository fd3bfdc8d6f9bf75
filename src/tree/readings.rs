//! Counts the readings of a forest, and copies one out as a plain tree.
//!
//! Without OPT nodes this is sums and products. But all the OPT nodes of a context go the same way, wherever they are,
//! so what is counted is a *row*: nodes whose readings are chosen together, as the cells of a stack once were. A row is
//! kept with its latest context first. Its first node is opened until the OPT nodes of that context are in view, and is
//! counted apart from the others as soon as it shares no context with them.

use super::draft::Label;
use super::labels::Labels;
use super::node::{Leaf, Node, Shape};
use super::ranges::Ranges;
use super::store::{Store, TreeKind};
use super::walk::Walk;
use crate::error::Fault;
use crate::support::labels;
use crate::support::memory::{Grow, Map, NoMemory, collected, put};
use crate::support::names::Names;
use crate::support::text::Text;

/// A node that has a choice in it. Its place in a row is the order of these, from the highest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Member {
    /// The latest context under it, or 0, and whether that is not its own.
    latest: usize,
    deeper: bool,
    /// The earliest context under it, or `usize::MAX`.
    earliest: usize,
    node: Node,
}

/// A row's number. 0 is the empty row.
type Row = usize;

/// What a row comes down to.
#[derive(Clone, Copy)]
enum Split {
    /// The readings of the one row and then those of the other, by the side taken at this node.
    Either(Node, [Row; 2]),
    Both([Row; 2]),
}

#[derive(Default)]
pub(crate) struct Readings {
    ranges: Ranges,
    labels: Labels,
    members: Map<Node, Member>,
    /// Each row's first member and the rest of it, from row 1 on; and the other way round.
    rows: Vec<(Member, Row)>,
    numbers: Map<(Member, Row), Row>,
    counts: Map<Row, (u64, Split)>,
    top: Row,
    names: Names,
}

/// The nodes under `root`, each after its children.
fn bottom_up(root: Node, mut visit: impl FnMut(Node) -> Result<(), NoMemory>) -> Result<(), NoMemory> {
    let (mut todo, mut started) = (collected([(root, false)])?, Map::default());
    while let Some((node, ready)) = todo.pop() {
        if ready {
            visit(node)?;
        } else if put(&mut started, node, ())?.is_none() {
            todo.try_push((node, true))?;
            todo.try_extend(node.children().map(|child| (child, false)))?;
        }
    }
    Ok(())
}

impl Readings {
    pub(crate) fn new(root: Node, ranges: Ranges, labels: Labels) -> Result<Self, NoMemory> {
        let mut readings = Readings { ranges, labels, ..Readings::default() };
        let (mut walk, mut has_choices, mut name) = (Walk::default(), false, Text::default());
        walk.start(root)?;
        while let Some(node) = walk.next_node()? {
            has_choices |= node.is_choice();
            if node.name().is_some() {
                readings.spell(node, &mut name)?;
                readings.names.intern(name.bytes())?;
            }
        }
        labels::end(&mut readings.names)?;
        if has_choices {
            bottom_up(root, |node| readings.enrol(node))?;
        }
        readings.top = readings.with([root].into_iter(), 0)?;
        let mut todo = collected([(readings.top, None)])?;
        while let Some((row, split)) = todo.pop() {
            let count = |row| readings.count_of(row);
            match split {
                _ if row == 0 || readings.counts.contains_key(&row) => {}
                Some(split @ Split::Either(_, [one, other])) => {
                    let total = count(one).saturating_add(count(other));
                    put(&mut readings.counts, row, (total, split))?;
                }
                Some(split @ Split::Both([one, other])) => {
                    let total = count(one).saturating_mul(count(other));
                    put(&mut readings.counts, row, (total, split))?;
                }
                None => {
                    let split @ (Split::Either(_, parts) | Split::Both(parts)) = readings.split(row)?;
                    todo.try_extend([(row, Some(split)), (parts[0], None), (parts[1], None)])?;
                }
            }
        }
        Ok(readings)
    }

    /// Sets `name` to that of a node, with its labels.
    fn spell(&self, node: Node, name: &mut Text) -> Result<(), NoMemory> {
        name.clear();
        name.add(node.name().unwrap_or_default().to_bytes());
        self.labels.of(node).for_each(|label| labels::add(name, label.to_bytes()));
        name.check()
    }

    /// How many readings there are, or `u64::MAX` if there are that many or more.
    pub(crate) fn count(&self) -> u64 {
        self.count_of(self.top)
    }

    fn count_of(&self, row: Row) -> u64 {
        self.counts.get(&row).map_or(1, |&(count, _)| count)
    }

    fn enrol(&mut self, node: Node) -> Result<(), NoMemory> {
        let inside = node.children().filter_map(|child| self.members.get(&child));
        let own = node.is_choice().then(|| node.context().map_or((0, usize::MAX), |context| (context, context)));
        let contexts = inside.map(|member| (member.latest, member.earliest)).chain(own);
        if let Some((latest, earliest)) = contexts.reduce(|all, one| (all.0.max(one.0), all.1.min(one.1))) {
            let deeper = node.context() != Some(latest);
            put(&mut self.members, node, Member { latest, deeper, earliest, node })?;
        }
        Ok(())
    }

    /// The row `rest` with those of `nodes` that have a choice in them.
    fn with(&mut self, nodes: impl Iterator<Item = Node>, mut rest: Row) -> Result<Row, NoMemory> {
        let mut front = collected(nodes.filter_map(|node| self.members.get(&node).copied()))?;
        let lowest = front.iter().min().copied();
        while let Some((first, tail)) =
            self.parts(rest).filter(|&(first, _)| lowest.is_some_and(|lowest| first > lowest))
        {
            front.try_push(first)?;
            rest = tail;
        }
        front.sort_unstable();
        for member in front {
            let known = self.numbers.get(&(member, rest)).copied();
            if known.is_none() {
                self.rows.try_push((member, rest))?;
                put(&mut self.numbers, (member, rest), self.rows.len())?;
            }
            rest = known.unwrap_or(self.rows.len());
        }
        Ok(rest)
    }

    fn parts(&self, row: Row) -> Option<(Member, Row)> {
        self.rows.get(row.wrapping_sub(1)).copied()
    }

    fn split(&mut self, row: Row) -> Result<Split, NoMemory> {
        let (first, mut rest) = self.rows[row - 1];
        let node = first.node;
        if self.parts(rest).is_some_and(|(next, _)| next.latest < first.earliest) {
            return Ok(Split::Both([self.with([node].into_iter(), 0)?, rest]));
        }
        if !node.is_choice() {
            return Ok(Split::Both([self.with(node.children(), rest)?, 0]));
        }
        let mut together = collected([node])?;
        let goes_along = |next: &Member| node.context().is_some() && next.node.context() == node.context();
        while let Some((next, tail)) = self.parts(rest).filter(|(next, _)| goes_along(next)) {
            together.try_push(next.node)?;
            rest = tail;
        }
        let side = |side: usize| together.iter().filter_map(move |choice| choice.child(side));
        Ok(Split::Either(node, [self.with(side(0), rest)?, self.with(side(1), rest)?]))
    }

    /// The sides that reading `number` takes. A context has one. An ALT node has one for each time that it occurs.
    fn decide(&self, number: u64) -> Result<Map<Result<usize, Node>, Vec<usize>>, NoMemory> {
        let mut sides: Map<_, Vec<usize>> = Map::default();
        let mut todo = collected([(self.top, number)])?;
        while let Some((row, number)) = todo.pop() {
            match self.counts.get(&row).map(|&(_, split)| split) {
                None => {}
                Some(Split::Both([one, other])) => {
                    todo.try_extend([(one, number % self.count_of(one)), (other, number / self.count_of(one))])?;
                }
                Some(Split::Either(node, [one, other])) => {
                    let later = number.checked_sub(self.count_of(one));
                    sides.try_reserve(1)?;
                    sides.entry(node.context().ok_or(node)).or_default().try_push(later.is_some().into())?;
                    todo.try_push(later.map_or((one, number), |number| (other, number)))?;
                }
            }
        }
        sides.values_mut().for_each(|sides| sides.reverse());
        Ok(sides)
    }

    /// Copies reading `number` of `root`, which must be below the count, into an empty store.
    pub(crate) fn copy(
        &self,
        root: Node,
        number: u64,
        store: &Store,
        open: impl FnOnce(&[u8], TreeKind) -> Result<(), Fault>,
    ) -> Result<Node, Fault> {
        let mut sides = self.decide(number)?;
        let (mut walk, mut is_ranged) = (Walk::default(), false);
        walk.start(root)?;
        while let Some(node) = walk.next_node()?.filter(|_| !is_ranged && self.ranges != Ranges::ABSENT) {
            is_ranged = self.ranges.extent(node).is_some();
        }
        open(self.names.pool(), TreeKind { is_ranged, ..TreeKind::default() })?;
        // A part without choices is copied once, however often it is shared.
        let (mut copies, mut spelled) = (Map::<Node, Node>::default(), Text::default());
        let (mut todo, mut done) = (collected([(root, None)])?, Vec::new());
        while let Some((node, first_child)) = todo.pop() {
            let copy = match (node.shape(), first_child) {
                _ if copies.contains_key(&node) => copies[&node],
                (Shape::Nil, _) => store.nil(),
                (Shape::Term(leaf), _) => store.leaf(Leaf { range: self.ranges.of(node), ..leaf })?,
                (Shape::Alt | Shape::Opt { .. }, _) => {
                    let taken = sides.get_mut(&node.context().ok_or(node));
                    let side = taken
                        .and_then(|taken| if node.context().is_some() { taken.last().copied() } else { taken.pop() });
                    todo.try_extend(node.child(side.unwrap_or(0)).map(|side| (side, None)))?;
                    continue;
                }
                (Shape::Anode, None) => {
                    todo.try_push((node, Some(done.len())))?;
                    todo.try_extend(node.children().rev().map(|child| (child, None)))?;
                    continue;
                }
                (Shape::Anode, Some(first_child)) => {
                    self.spell(node, &mut spelled)?;
                    let name = self.names.find(spelled.bytes()).unwrap_or(0);
                    let (range, children) = (self.ranges.of(node), &done[first_child..]);
                    let label = Label { name: self.names.offset(name as usize) as u32, code: node.aux(), range };
                    let copy =
                        if node.is_continued() { store.piece(range, children) } else { store.branch(label, children) }?;
                    done.truncate(first_child);
                    if !self.members.contains_key(&node) {
                        put(&mut copies, node, copy)?;
                    }
                    copy
                }
            };
            done.try_push(copy)?;
        }
        let copy = done.pop().unwrap_or(store.nil());
        store.join_lists(copy, &mut walk, &mut done)?;
        Ok(copy)
    }
}
