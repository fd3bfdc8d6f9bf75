//! Finds where an input is ambiguous, and warns of it.
//!
//! The parser joins two readings some time after they part, so a choice in the forest may cover far more than the text
//! in doubt: two whole lists that differ in their last item, for instance. Each choice is narrowed to where its sides
//! differ, and of the ranges that result only the innermost count.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use gecko::{NodeKind, Parser, Tree};

use crate::diagnostic::Diagnostic;
use crate::source::Source;

type Node<'tree> = gecko::Node<'tree, ()>;

/// The most places to show.
const MOST_SHOWN: usize = 5;

/// How far below a choice to look for the difference.
const MOST_LEVELS: usize = 64;

/// The steps that the second parse may take: a forest can be cubic in the text, and a warning is not worth that.
const BASE_STEPS: u64 = 1_000_000;
const STEPS_PER_BYTE: u64 = 20;

const MESSAGE: &str = "this text has more than one reading";

/// Many stacks in a list would make a far larger forest than the graph does.
const MOST_STACKS: usize = 16;

/// Makes `parser` give a forest.
pub fn keep_all(parser: Parser<()>) -> Parser<()> {
    parser.keep_all().stack_limit(MOST_STACKS)
}

/// Warns of the ambiguous places in `source`, which `parser` has parsed to a single reading.
pub fn search(parser: Parser<()>, source: &Source) {
    let steps = BASE_STEPS + STEPS_PER_BYTE * source.text.len() as u64;
    match parser.keep_best().stack_limit(MOST_STACKS).budget(steps).parse_text(source.text.as_str()) {
        Ok(forest) => warn(&forest, source, Some("one reading was kept; --all keeps them all")),
        Err(_) => warn_without_place(source, "there are too many readings to search; try a shorter input"),
    }
}

/// Warns of the ambiguous places in a forest.
pub fn warn(forest: &Tree<()>, source: &Source, help: Option<&str>) {
    let places = places(forest.root());
    let Some((last, others)) = places[..places.len().min(MOST_SHOWN)].split_last() else {
        return warn_without_place(source, "the readings differ only in what the translations leave out of the tree");
    };
    let warning = |place: &Range<usize>| Diagnostic::warning(MESSAGE).at(Some(place.clone()));
    let mut reporter = source.reporter();
    others.iter().for_each(|place| reporter.report(warning(place)));
    let total = match places.len() {
        1 => None,
        count @ ..=MOST_SHOWN => Some(format!("the input is ambiguous in {count} places")),
        count => Some(format!("the input is ambiguous in {count} places, of which these are the first {MOST_SHOWN}")),
    };
    let last = total.into_iter().fold(warning(last), Diagnostic::note);
    reporter.report(help.into_iter().fold(last, Diagnostic::help));
}

fn warn_without_place(source: &Source, why: &str) {
    source.reporter().report(Diagnostic::warning("the input is ambiguous, but no place can be shown").note(why));
}

/// The ambiguous ranges that hold no other, in order.
fn places(root: Node) -> Vec<Range<usize>> {
    let (mut shapes, mut places) = (Shapes::default(), Vec::new());
    // The choices of one context are parts of one ambiguity.
    let mut contexts: HashMap<usize, Range<usize>> = HashMap::new();
    for choice in root.descendants().filter(|node| node.kind() == NodeKind::Choice) {
        let (Some(one), Some(other)) = (choice.child(0), choice.child(1)) else { continue };
        match (shapes.difference(one, other), choice.context()) {
            (Some(range), Some(context)) => {
                contexts.entry(context).and_modify(|all| *all = union(all.clone(), range.clone())).or_insert(range);
            }
            (range, _) => places.extend(range),
        }
    }
    places.extend(contexts.into_values());
    places.sort_unstable_by_key(|place| (place.end, Reverse(place.start)));
    places.dedup_by(|later, kept| later.start <= kept.start);
    places
}

fn union(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    one.start.min(other.start)..one.end.max(other.end)
}

fn cover<'tree>(nodes: impl IntoIterator<Item = Node<'tree>>) -> Option<Range<usize>> {
    nodes.into_iter().filter_map(Node::range).reduce(union)
}

/// One reading of a node. Choices nest on their first side, so the second is the quick way down.
fn reading(mut node: Node) -> Node {
    while let Some(side) = node.child(1).filter(|_| node.kind() == NodeKind::Choice) {
        node = side;
    }
    node
}

/// All that tells one subtree from another. A child stands as the number of its own shape, so comparing two shapes
/// looks only one level down.
#[derive(PartialEq, Eq, Hash)]
struct Shape<'tree> {
    kind: Discriminant<NodeKind>,
    name: &'tree str,
    range: Option<Range<usize>>,
    context: Option<usize>,
    is_continued: bool,
    children: Vec<usize>,
}

/// Gives two subtrees the same number exactly if they are equal, because two readings may each have their own copy.
#[derive(Default)]
struct Shapes<'tree> {
    by_node: HashMap<Node<'tree>, usize>,
    by_shape: HashMap<Shape<'tree>, usize>,
}

impl<'tree> Shapes<'tree> {
    fn of(&mut self, root: Node<'tree>) -> usize {
        let mut todo = vec![(root, false)];
        while let Some((node, children_done)) = todo.pop() {
            if children_done {
                self.intern(node);
            } else if !self.by_node.contains_key(&node) {
                todo.push((node, true));
                todo.extend(node.children().map(|child| (child, false)));
            }
        }
        self.by_node[&root]
    }

    /// Numbers a node whose children have their numbers.
    fn intern(&mut self, node: Node<'tree>) {
        let shape = Shape {
            kind: discriminant(&node.kind()),
            name: node.name(),
            // The range of a choice takes a search, and follows from its sides.
            range: if node.kind() == NodeKind::Choice { None } else { node.range() },
            context: node.context(),
            is_continued: node.is_continued(),
            children: node.children().map(|child| self.by_node[&child]).collect(),
        };
        let unused = self.by_shape.len();
        let number = *self.by_shape.entry(shape).or_insert(unused);
        self.by_node.insert(node, number);
    }

    /// The text over which two readings differ.
    fn difference(&mut self, mut one: Node<'tree>, mut other: Node<'tree>) -> Option<Range<usize>> {
        for _ in 0..MOST_LEVELS {
            (one, other) = (reading(one), reading(other));
            if one.name() != other.name() {
                break;
            }
            let mut alike =
                |&(ours, theirs): &(Node<'tree>, Node<'tree>)| ours == theirs || self.of(ours) == self.of(theirs);
            let head = one.children().zip(other.children()).take_while(&mut alike).count();
            let [ours, theirs] = [one, other].map(|node| node.children().skip(head));
            let tail = ours.clone().rev().zip(theirs.clone().rev()).take_while(&mut alike).count();
            let [ours, theirs] = [ours, theirs].map(|rest| rest.rev().skip(tail).collect::<Vec<_>>());
            match (&ours[..], &theirs[..]) {
                ([], []) => break,
                (&[ours], &[theirs]) if ours.range().is_some() => (one, other) = (ours, theirs),
                _ if one.name() == "list" => return cover(ours.into_iter().chain(theirs)).or(cover([one, other])),
                _ => break,
            }
        }
        cover([one, other])
    }
}
