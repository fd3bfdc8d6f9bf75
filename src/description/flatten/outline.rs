//! What each alternative gives to the tree, and what follows from that for labels and for nil.
//!
//! The functions that look into groups recurse, to the depth that the reader allows.

use std::collections::VecDeque;

use crate::description::declare::Names;
use crate::description::scanner::Word;
use crate::description::syntax::{Alternative, Construct, Description, Mention, Note, Part};
use crate::error::{Refused, Span};
use crate::grammar::Builder;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, Map, NoMemory, collected, filled, put};
use crate::support::text::text;

/// What an alternative gives. A child is the index of a part, or `None` for nil.
pub(super) enum Tree<'a> {
    Pass(Option<usize>),
    Node(&'a [u8], Vec<Option<usize>>),
}

/// Whose alternative it is.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Rule(&'a [u8]),
    Group { has_others: bool },
}

impl Owner<'_> {
    pub(super) fn group(alternatives: &[Alternative]) -> Self {
        Owner::Group { has_others: alternatives.len() > 1 }
    }
}

/// All the rules for one name.
pub(super) struct Named<'a> {
    pub(super) name: &'a [u8],
    pub(super) span: Span,
    pub(super) alternatives: Vec<&'a Alternative<'a>>,
}

pub(super) struct Outline<'a> {
    pub(super) description: &'a Description<'a>,
    pub(super) names: &'a Names<'a>,
    pub(super) rules: Vec<Named<'a>>,
    numbers: Map<&'a [u8], usize>,
    layout: Vec<&'a [u8]>,
    /// From each rule to those that mention it; and all the rules, each as far as possible after those that it mentions.
    users: Digraph,
    pub(super) order: Vec<usize>,
    may_be_nil: Vec<bool>,
    /// Whether each rule holds only terminals and such rules, and so passes the level of its operator on.
    pub(super) is_flat: Vec<bool>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(description: &'a Description, names: &'a Names, builder: &Builder) -> Result<Self, NoMemory> {
        let (rules, numbers, layout, users, order, may_be_nil, is_flat) = Default::default();
        let mut outline = Outline { description, names, rules, numbers, layout, users, order, may_be_nil, is_flat };
        for (span, alternatives) in &description.rules {
            let name = &names.text[span.clone()];
            let number = outline.numbers.get(name).copied().unwrap_or(outline.rules.len());
            if put(&mut outline.numbers, name, number)?.is_none() {
                outline.rules.try_push(Named { name, span: span.clone(), alternatives: Vec::new() })?;
            }
            outline.rules[number].alternatives.try_extend(*alternatives)?;
        }
        // The builder refuses a rule for a terminal.
        outline.numbers.retain(|name, _| builder.terminal_named(name).is_none());
        let layout = description.roles.iter().filter(|(role, _)| role.is_layout());
        outline.layout = collected(layout.map(|(_, mention)| &names.text[mention.span.clone()]))?;
        outline.index()?;
        let unknown = filled(outline.rules.len(), false)?;
        outline.may_be_nil = outline.least(collected(unknown.iter().copied())?, |known, rule| {
            Ok(outline.rules[rule].alternatives.iter().any(|one| outline.gives_nil(one, known)))
        })?;
        outline.is_flat = outline.least(unknown, |known, rule| {
            let mut parts = outline.rules[rule].alternatives.iter().flat_map(|one| one.rhs);
            Ok(parts.all(|part| outline.is_flat_part(part, known)))
        })?;
        Ok(outline)
    }

    fn index(&mut self) -> Result<(), NoMemory> {
        let (mut edges, mut todo) = (Vec::new(), Vec::new());
        for (user, rule) in self.rules.iter().enumerate() {
            todo.try_extend(rule.alternatives.iter().flat_map(|one| one.rhs))?;
            while let Some(part) = todo.pop() {
                match self.construct(part) {
                    Err(mention) => edges.try_extend(self.rule_of(mention).map(|used| (used as u32, user as u32)))?,
                    Ok(Construct::Group(alternatives)) => {
                        todo.try_extend(alternatives.iter().flat_map(|one| one.rhs))?
                    }
                    Ok(Construct::Option(item)) => todo.try_push(item)?,
                    Ok(Construct::Repetition { item, separator, .. }) => {
                        todo.try_extend(separator.iter().chain([item]))?
                    }
                }
            }
        }
        self.users = Digraph::new(self.rules.len(), &edges)?;
        self.order.try_reserve(self.rules.len())?;
        self.users.components(|component| self.order.extend(component.iter().rev().map(|&rule| rule as usize)))?;
        self.order.reverse();
        Ok(())
    }

    /// Works out a value for each rule from those of the rules that it mentions, until none changes. They must only grow.
    pub(super) fn least<T: PartialEq>(
        &self,
        mut values: Vec<T>,
        mut work_out: impl FnMut(&[T], usize) -> Result<T, NoMemory>,
    ) -> Result<Vec<T>, NoMemory> {
        let (mut todo, mut is_due) =
            (VecDeque::from(collected(self.order.iter().copied())?), filled(values.len(), true)?);
        while let Some(rule) = todo.pop_front() {
            is_due[rule] = false;
            let value = work_out(&values, rule)?;
            if value != values[rule] {
                values[rule] = value;
                // No rule is in the queue twice, so it has room.
                let users = self.users.from(rule).iter().map(|&user| user as usize);
                todo.extend(users.filter(|&user| !std::mem::replace(&mut is_due[user], true)));
            }
        }
        Ok(values)
    }

    pub(super) fn is_used(&self, rule: usize) -> bool {
        !self.users.from(rule).is_empty()
    }

    /// The construct that a part is, or else its symbol.
    pub(super) fn construct<'p>(&self, part: &'p Part) -> Result<&'a Construct<'a>, &'p Mention> {
        match *part {
            Part::Symbol(ref mention) => Err(mention),
            Part::Construct(index) => Ok(&self.description.constructs[index].1),
        }
    }

    pub(super) fn rule_of(&self, mention: &Mention) -> Option<usize> {
        self.numbers.get(&self.names.text[mention.span.clone()]).copied()
    }

    pub(super) fn is_layout(&self, part: &Part) -> bool {
        matches!(part, Part::Symbol(mention) if self.layout.contains(&&self.names.text[mention.span.clone()]))
    }

    pub(super) fn label(&self, alternative: &Alternative, index: usize) -> Option<Span> {
        let notes = &alternative.notes[alternative.notes.partition_point(|note| note.index() < index)..];
        notes.iter().take_while(|note| note.index() == index).find_map(|note| match note {
            Note::Label(_, span) => Some(span.clone()),
            Note::Gap(..) => None,
        })
    }

    /// The parts that an automatic node has as its children.
    fn kept(&self, alternative: &Alternative, keeps_literals: bool) -> impl Iterator<Item = usize> {
        (0..alternative.rhs.len()).filter(move |&index| {
            let part = &alternative.rhs[index];
            let is_literal = matches!(part, Part::Symbol(mention) if mention.word != Word::Name);
            (keeps_literals || !is_literal) && !self.is_layout(part) || self.label(alternative, index).is_some()
        })
    }

    /// The part that an alternative passes on whatever that may be, or `Some(None)` if it gives nil.
    fn passed(&self, alternative: &Alternative) -> Option<Option<usize>> {
        let index = match (&alternative.anode, alternative.picks, alternative.rhs.len()) {
            (None, Some(picks), len) => {
                picks.first().copied().flatten().map(|pick| pick as usize).filter(|&pick| pick < len)
            }
            (None, None, len @ ..2) => len.checked_sub(1),
            _ => return None,
        };
        Some(index.filter(|&index| self.is_in_tree(alternative, index)))
    }

    fn is_in_tree(&self, alternative: &Alternative, index: usize) -> bool {
        !self.is_layout(&alternative.rhs[index]) || self.label(alternative, index).is_some()
    }

    /// The part that an alternative passes on, as for `passed`, unless it makes a node.
    pub(super) fn pass(&self, alternative: &Alternative, owner: Owner) -> Option<Option<usize>> {
        let is_alone = matches!(owner, Owner::Group { has_others: false }) && alternative.anode.is_none();
        self.passed(alternative).or_else(|| {
            let mut kept = self.kept(alternative, false).filter(|_| is_alone);
            let only = kept.next().filter(|_| kept.next().is_none())?;
            (self.is_layout(&alternative.rhs[only]) || !self.is_nil(&alternative.rhs[only], &self.may_be_nil))
                .then_some(Some(only))
        })
    }

    pub(super) fn tree(&self, alternative: &Alternative, owner: Owner<'a>) -> Result<Tree<'a>, NoMemory> {
        if let Some(passed) = self.pass(alternative, owner) {
            return Ok(Tree::Pass(passed));
        }
        let (name, keeps_literals) = match (&alternative.anode, owner) {
            (Some(span), _) => (&self.names.text[span.clone()], false),
            (None, Owner::Rule(name)) => (name, true),
            (None, Owner::Group { has_others }) => (&b"group"[..], has_others),
        };
        let is_child = |&index: &usize| index < alternative.rhs.len() && self.is_in_tree(alternative, index);
        let children = match alternative.picks {
            Some(picks) => collected(picks.iter().map(|pick| pick.map(|pick| pick as usize).filter(is_child))),
            None => collected(self.kept(alternative, keeps_literals).map(Some)),
        };
        Ok(Tree::Node(name, children?))
    }

    /// Whether an alternative that gets rules of its own is a variant for the macro, and so makes a node for it.
    pub(super) fn has_type(&self, alternative: &Alternative, owner: Owner) -> bool {
        !matches!(owner, Owner::Group { has_others: false }) || self.pass(alternative, owner).is_none()
    }

    /// For the macro, the children of an alternative that passes none on. They include no nil, and no literal unasked.
    pub(super) fn typed_children(&self, alternative: &Alternative) -> Result<Vec<usize>, NoMemory> {
        let Some(picks) = alternative.picks else { return collected(self.kept(alternative, false)) };
        let picked = picks.iter().flatten().map(|&pick| pick as usize);
        collected(picked.filter(|&index| index < alternative.rhs.len() && self.is_in_tree(alternative, index)))
    }

    /// A group that passes a child on after leaving out its literals never gives nil.
    fn gives_nil(&self, alternative: &Alternative, rules: &[bool]) -> bool {
        self.passed(alternative).is_some_and(|passed| {
            passed.is_none_or(|index| {
                !self.is_layout(&alternative.rhs[index]) && self.is_nil(&alternative.rhs[index], rules)
            })
        })
    }

    /// Whether a part can give nil, given which rules can.
    fn is_nil(&self, part: &Part, rules: &[bool]) -> bool {
        match self.construct(part) {
            Err(mention) => self.rule_of(mention).is_some_and(|rule| rules[rule]),
            Ok(Construct::Group(all)) => all.iter().any(|one| self.gives_nil(one, rules)),
            Ok(Construct::Option(_)) => true,
            Ok(Construct::Repetition { .. }) => false,
        }
    }

    fn is_flat_part(&self, part: &Part, rules: &[bool]) -> bool {
        match self.construct(part) {
            Err(mention) => self.rule_of(mention).is_none_or(|rule| rules[rule]),
            Ok(Construct::Group(all)) => all.iter().flat_map(|one| one.rhs).all(|part| self.is_flat_part(part, rules)),
            Ok(Construct::Option(item)) => self.is_flat_part(item, rules),
            Ok(Construct::Repetition { .. }) => false,
        }
    }

    /// Adds the labels that a part of an alternative can get from what is written there: its own, or else those that
    /// move up out of its groups.
    pub(super) fn labels(
        &self,
        alternative: &Alternative,
        index: usize,
        found: &mut Vec<Span>,
    ) -> Result<(), NoMemory> {
        match self.label(alternative, index) {
            Some(label) => found.try_push(label),
            None => self.inner_labels(&alternative.rhs[index], found),
        }
    }

    fn inner_labels(&self, part: &Part, found: &mut Vec<Span>) -> Result<(), NoMemory> {
        match self.construct(part) {
            Err(_) => Ok(()),
            Ok(Construct::Group(all)) => all.iter().try_for_each(|one| {
                self.pass(one, Owner::group(all)).flatten().map_or(Ok(()), |index| self.labels(one, index, found))
            }),
            Ok(Construct::Option(item) | Construct::Repetition { item, .. }) => self.inner_labels(item, found),
        }
    }

    /// The label that moves up out of a part's groups, or the place of a second one.
    pub(super) fn only_label(&self, part: &Part) -> Result<Result<Option<&'a [u8]>, Span>, NoMemory> {
        let mut found = Vec::new();
        self.inner_labels(part, &mut found)?;
        let first = found.first().map(|span| &self.names.text[span.clone()]);
        Ok(found.into_iter().find(|span| Some(&self.names.text[span.clone()]) != first).map_or(Ok(first), Err))
    }

    /// Checks each alternative once, as it is written.
    pub(super) fn check(&self, builder: &mut Builder) -> Result<(), Refused> {
        for rule in &self.rules {
            rule.alternatives.iter().try_for_each(|one| self.check_one(one, Owner::Rule(rule.name), builder))?;
        }
        for (_, construct) in &self.description.constructs {
            match construct {
                Construct::Group(all) => {
                    all.iter().try_for_each(|one| self.check_one(one, Owner::group(all), builder))?
                }
                Construct::Repetition { item, .. } => {
                    if let Err(span) = self.only_label(item)? {
                        let detail = "the items of a list cannot have different labels: label the list, as in `items=(...)*`, or give \
                                      this alternative a node with `# name`";
                        builder.problems.misuse(&span, text![detail])?;
                    }
                }
                Construct::Option(_) => {}
            }
        }
        Ok(())
    }

    fn check_one(&self, alternative: &Alternative, owner: Owner<'a>, builder: &mut Builder) -> Result<(), Refused> {
        let lhs = if let Owner::Rule(name) = owner { name } else { b"group" };
        builder.check_picks(lhs, alternative.rhs.len(), alternative.picks.unwrap_or_default(), &alternative.span)?;
        alternative.level.iter().try_for_each(|level| self.names.level(level, &mut builder.problems).map(drop))?;
        let Tree::Node(_, children) = self.tree(alternative, owner)? else { return Ok(()) };
        let (mut owners, mut labels) = (Map::default(), Vec::new());
        for index in children.into_iter().flatten() {
            self.labels(alternative, index, &mut labels)?;
            for span in labels.drain(..) {
                let label = &self.names.text[span.clone()];
                if put(&mut owners, label, index)?.is_some_and(|other| other != index) {
                    let detail = text!["two children of one node have the label `", label, "`: rename one of them"];
                    builder.problems.misuse(&span, detail)?;
                }
            }
        }
        Ok(())
    }
}
