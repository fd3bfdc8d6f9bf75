//! Gives the builder one rule for each way to choose in an alternative.
//!
//! That is exponential in the number of options, so a long alternative is cut: its rules end in a *tail*, a nonterminal
//! for the rest. Nothing is reduced before the end of the alternative that way either, so it causes no conflict. The last
//! tail makes the node, and each rule before it fills in its own children.

use super::choices::{Choice, Chooser, Due, Element, Kind, Piece, Value, sorted};
use super::outline::{Owner, Tree};
use crate::description::syntax::Alternative;
use crate::error::{Refused, Span};
use crate::grammar::{Builder, EmptyList, Extras, LIST, Making, RuleDraft};
use crate::support::labels;
use crate::support::memory::{Grow, Map, NoMemory, collected, filled, put};
use crate::support::names::Interner;
use crate::support::stress::threshold;
use crate::support::text::text;

/// An alternative is cut where it would have more rules than this.
const MOST_RULES: usize = threshold(32, 2);

pub(super) fn emit<'a>(chooser: Chooser<'a>, builder: &mut Builder) -> Result<Chooser<'a>, Refused> {
    if builder.is_typed() {
        // There a code stands for an alternative, whatever `ANODE` says.
        builder.anode_code(LIST, -1)?;
    }
    builder.reserve_nonterminals(2 * chooser.outline.rules.len())?;
    let mut emitter = Emitter { chooser, builder, tails: 0, plain: Plain::default() };
    emitter.start()?;
    for rule in 0..emitter.chooser.outline.rules.len() {
        emitter.named(rule)?;
    }
    while let Some(due) = emitter.chooser.due.pop() {
        match due {
            Due::Group { name, span, alternatives, kinds } => {
                let lhs = &Lhs { name, span, kinds, has_levels: true };
                alternatives.iter().try_for_each(|one| emitter.alternative(lhs, one, Owner::group(alternatives)))?;
            }
            Due::List { name, span, items, separators, has_items } => {
                emitter.list((name, span), items, separators, has_items)?
            }
        }
    }
    Ok(emitter.chooser)
}

/// Gives an absent option the label that it brings whenever it is there, unless another element can bring that too. The
/// node's labels then do not depend on the option, and the tails after it are shared.
fn label_absences(elements: &mut [Element]) -> Result<(), NoMemory> {
    let mut owners = Map::default();
    for (at, element) in elements.iter().enumerate() {
        for label in element.choices.iter().filter_map(|choice| choice.kind.label) {
            let is_sole = owners.get(label).is_none_or(|&owner| owner == Some(at));
            put(&mut owners, label, is_sole.then_some(at))?;
        }
    }
    for element in elements {
        if let [absent @ Choice { pieces: [], value: Value::Nil, .. }, first, others @ ..] = &mut element.choices[..]
            && let Some(label) = first.kind.label.filter(|label| owners[label].is_some())
            && others.iter().all(|other| other.kind.label == Some(label))
        {
            absent.kind.label.get_or_insert(label);
        }
    }
    Ok(())
}

/// A nonterminal, before it is split.
struct Lhs<'a> {
    name: &'a [u8],
    span: Span,
    kinds: Vec<Kind<'a>>,
    has_levels: bool,
}

/// The right side of a rule, and what goes into each slot of its translation.
#[derive(Default)]
struct Plain<'a> {
    pieces: Vec<Piece<'a>>,
    values: Vec<Value>,
}

impl<'a> Plain<'a> {
    fn begin(&mut self, slots: usize) -> Result<(), NoMemory> {
        self.pieces.clear();
        self.values.clear();
        self.values.try_resize(slots, Value::Nil)
    }

    fn add(&mut self, choice: &Choice<'a>, slot: Option<usize>) -> Result<(), NoMemory> {
        slot.into_iter().for_each(|slot| self.values[slot] = choice.value.after(self.pieces.len()));
        self.pieces.try_extend(choice.pieces.iter().copied())
    }

    fn add_symbol(&mut self, name: &'a [u8], slot: Option<usize>) -> Result<(), NoMemory> {
        slot.into_iter().for_each(|slot| self.values[slot] = Value::Symbol(self.pieces.len()));
        self.pieces.try_push(Piece::Symbol(name))
    }
}

/// An alternative that is being expanded.
struct Job<'j, 'a> {
    lhs: &'j Lhs<'a>,
    alternative: &'j Alternative<'j>,
    elements: Vec<Element<'a>>,
    /// The slot of each element.
    slots: Vec<Option<usize>>,
    /// The name of the node, unless the one slot is passed on.
    node: Option<&'a [u8]>,
    /// The slot that each label which is written in the alternative belongs to.
    written: Map<&'a [u8], usize>,
    level: Option<u32>,
    /// Whether it is a variant for the macro, and whether it is one of a rule.
    is_typed: bool,
    has_method: bool,
    /// The tails by what they depend on, and those that are yet to get their rules.
    known: Map<(usize, Kind<'a>, u32, usize), &'a [u8]>,
    label_lists: Interner<&'a [u8]>,
    rests: Vec<Rest<'a>>,
}

/// The alternative from one of its elements on.
struct Rest<'a> {
    from: usize,
    /// What the elements before have brought.
    kind: Kind<'a>,
    labels: Vec<&'a [u8]>,
    /// For a tail: its name, and the index of the kind that the whole alternative must come to have.
    tail: Option<(&'a [u8], usize)>,
}

impl<'a> Job<'_, 'a> {
    fn is_passed(&self, element: usize) -> bool {
        self.node.is_none() && self.slots[element].is_some()
    }

    /// Where the rules end that begin at `from`. A dynamic operator must be in the rule that ends the alternative.
    fn cut(&self, from: usize, is_dynamic: impl Fn(u32) -> bool) -> usize {
        let mut count = 1usize;
        for (at, Element { choices, .. }) in self.elements.iter().enumerate().skip(from) {
            if count > 1 && choices.len() > 1 && count.saturating_mul(choices.len()) > MOST_RULES {
                return at;
            }
            if choices.iter().any(|choice| choice.kind.level.is_some_and(&is_dynamic)) {
                break;
            }
            count = count.saturating_mul(choices.len());
        }
        self.elements.len()
    }

    /// The indices of the kinds of the left side that the alternative can have, if it has `kind` up to `from`.
    fn outcomes(&self, from: usize, kind: Kind<'a>) -> Result<Vec<usize>, NoMemory> {
        let mut kinds = collected([kind])?;
        for at in (from..self.elements.len()).filter(|_| self.lhs.kinds.len() > 1) {
            let then = |&kind: &Kind<'a>| {
                self.elements[at].choices.iter().map(move |next| kind.then(next.kind, self.is_passed(at)))
            };
            kinds = sorted(collected(kinds.iter().flat_map(then))?);
        }
        let own = |kind: Kind<'a>| Kind { level: self.level.or(kind.level).filter(|_| self.lhs.has_levels), ..kind };
        let mut indices =
            collected(kinds.into_iter().map(|kind| self.lhs.kinds.binary_search(&own(kind)).unwrap_or(0)))?;
        indices.sort_unstable();
        indices.dedup();
        Ok(indices)
    }

    /// The name of the node with these labels. One that has moved up out of a rule gives way to another like it.
    fn labelled(&self, node: &[u8], labels: &[&[u8]]) -> Result<Vec<u8>, NoMemory> {
        let mut name = text![node];
        for (slot, &label) in labels
            .iter()
            .enumerate()
            .take(labels.iter().rposition(|label| !label.is_empty()).map_or(0, |last| last + 1))
        {
            let is_first = || label.is_empty() || !labels[..slot].contains(&label);
            let is_own = self.written.get(label).map_or_else(is_first, |&owner| owner == slot);
            labels::add(&mut name, if is_own { label } else { b"" });
        }
        name.finish()
    }
}

struct Emitter<'a, 'b> {
    chooser: Chooser<'a>,
    builder: &'b mut Builder,
    /// How many have been named.
    tails: usize,
    plain: Plain<'a>,
}

impl<'a> Emitter<'a, '_> {
    /// If the first rule is split, makes a start symbol that has all its kinds.
    fn start(&mut self) -> Result<(), Refused> {
        let Some(first) = self.chooser.outline.rules.first() else { return Ok(()) };
        let (name, span, count) = (first.name, first.span.clone(), self.chooser.kinds[0].len());
        let start = self.chooser.keep(text![name, "\0start"])?;
        for index in (0..count).filter(|_| count > 1) {
            self.plain.begin(1)?;
            self.plain.add_symbol(self.chooser.variant(name, index)?, Some(0))?;
            self.rule((start, span.clone()), None, None, Extras::default(), &span)?;
        }
        Ok(())
    }

    fn named(&mut self, rule: usize) -> Result<(), Refused> {
        if self.chooser.is_inlined(rule) {
            return Ok(());
        }
        let outline = &self.chooser.outline;
        let (named, kinds) = (&outline.rules[rule], collected(self.chooser.kinds[rule].iter().copied())?);
        let lhs = &Lhs { name: named.name, span: named.span.clone(), kinds, has_levels: outline.is_flat[rule] };
        (0..named.alternatives.len()).try_for_each(|index| {
            self.alternative(lhs, self.chooser.outline.rules[rule].alternatives[index], Owner::Rule(lhs.name))
        })
    }

    fn alternative(&mut self, lhs: &Lhs<'a>, alternative: &Alternative, owner: Owner<'a>) -> Result<(), Refused> {
        let mut elements = self.chooser.elements(alternative)?;
        let outline = &self.chooser.outline;
        let is_typed = self.builder.is_typed() && outline.has_type(alternative, owner);
        let has_method = is_typed && matches!(owner, Owner::Rule(_));
        let (node, children) = match outline.tree(alternative, owner)? {
            Tree::Pass(part) => (None, collected([part])?),
            Tree::Node(name, _) if is_typed => {
                (Some(name), collected(outline.typed_children(alternative)?.into_iter().map(Some))?)
            }
            Tree::Node(name, children) => (Some(name), children),
        };
        node.map_or(Ok(()), |_| label_absences(&mut elements))?;
        let (mut slots, mut written, mut spans) = (filled(alternative.rhs.len(), None)?, Map::default(), Vec::new());
        for (slot, part) in children.iter().enumerate().filter_map(|(slot, part)| Some((slot, (*part)?))) {
            slots[part] = Some(slot);
            outline.labels(alternative, part, &mut spans)?;
            spans.drain(..).try_for_each(|span| put(&mut written, &outline.names.text[span], slot).map(drop))?;
        }
        let slots = collected(elements.iter().map(|element| slots[element.part?]))?;
        let whole = Rest { from: 0, kind: Kind::default(), labels: filled(children.len(), &b""[..])?, tail: None };
        let (level, (known, label_lists, rests)) = (outline.names.given_level(alternative)?, Default::default());
        let job = &mut Job {
            lhs,
            alternative,
            elements,
            slots,
            node,
            written,
            level,
            is_typed,
            has_method,
            known,
            label_lists,
            rests,
        };
        let mut next = Some(whole);
        while let Some(rest) = next {
            self.rest(job, rest)?;
            next = job.rests.pop();
        }
        Ok(())
    }

    /// Makes the rules for all the ways to choose from the start of `rest` up to the next cut.
    fn rest(&mut self, job: &mut Job<'_, 'a>, mut rest: Rest<'a>) -> Result<(), Refused> {
        let to = job.cut(rest.from, |level| self.chooser.outline.names.is_dynamic(level));
        let mut chosen = filled(to - rest.from, 0)?;
        loop {
            let choices = (rest.from..to).zip(&chosen).map(|(at, &index)| (at, &job.elements[at].choices[index]));
            let mut kind = rest.kind;
            self.plain.begin(rest.labels.len())?;
            for (at, choice) in choices {
                self.plain.add(choice, job.slots[at])?;
                kind = kind.then(choice.kind, job.is_passed(at));
                job.slots[at].into_iter().for_each(|slot| rest.labels[slot] = choice.kind.label.unwrap_or_default());
            }
            for outcome in job.outcomes(to, kind)? {
                if rest.tail.is_none_or(|(_, wanted)| wanted == outcome) {
                    self.way(job, &rest, (to, kind, outcome))?;
                }
            }
            let has_more = |&at: &usize| chosen[at] + 1 < job.elements[rest.from + at].choices.len();
            let Some(turn) = (0..chosen.len()).rfind(has_more) else { return Ok(()) };
            chosen[turn] += 1;
            chosen[turn + 1..].fill(0);
        }
    }

    /// Makes the rule for the choices at hand, which reach up to the element `to`, and lead to the kind `outcome`.
    fn way(
        &mut self,
        job: &mut Job<'_, 'a>,
        rest: &Rest<'a>,
        (to, kind, outcome): (usize, Kind<'a>, usize),
    ) -> Result<(), Refused> {
        let (alternative, is_cut, own) = (job.alternative, to < job.elements.len(), self.plain.pieces.len());
        if is_cut {
            let key = (to, kind, job.label_lists.intern(&rest.labels)?, outcome);
            let tail = match job.known.get(&key) {
                Some(&tail) => tail,
                None => {
                    self.tails += 1;
                    let tail = self.chooser.keep(text!["...\0", self.tails])?;
                    let labels = collected(rest.labels.iter().copied())?;
                    job.rests.try_push(Rest { from: to, kind, labels, tail: Some((tail, outcome)) })?;
                    put(&mut job.known, key, tail).map(|_| tail)?
                }
            };
            self.plain.add_symbol(tail, (to..job.elements.len()).any(|at| job.is_passed(at)).then_some(0))?;
        }
        let name = rest.tail.map_or_else(|| self.chooser.variant(job.lhs.name, outcome), |(tail, _)| Ok(tail))?;
        let mut node = job.node.map(|node| job.labelled(node, if is_cut { &[] } else { &rest.labels })).transpose()?;
        let making = if is_cut && node.is_some() { Making::Fill } else { Making::New };
        if job.is_typed && (node.is_some() || rest.tail.is_none()) {
            node = Some(self.typed_name(job, node)?);
        }
        let (guard, preference) =
            if rest.tail.is_none() { (alternative.guard, alternative.preference) } else { (None, 0) };
        let extras = Extras {
            level: job.level.or(self.static_level(kind)),
            making,
            preference,
            has_method: job.has_method,
            ..Extras::default()
        };
        self.rule((name, job.lhs.span.clone()), node.as_deref(), guard, extras, &alternative.span)?;
        self.plain.pieces.truncate(own);
        Ok(())
    }

    /// A name for the node of a variant, whose code is the number of its alternative. The number is a label past the last
    /// child, where no program sees it. An alternative that passes a child on has no `name`, and gets that of its rule.
    fn typed_name(&mut self, job: &Job, name: Option<Vec<u8>>) -> Result<Vec<u8>, Refused> {
        let shown = job.lhs.name.split(|&byte| byte == 0).next().unwrap_or_default();
        let mut name = text![name.as_deref().unwrap_or(shown)];
        let given = name.bytes().iter().filter(|&&byte| byte == 0).count();
        (given..self.plain.values.len()).for_each(|_| labels::add(&mut name, b""));
        labels::add(&mut name, text![job.alternative.number as usize].bytes());
        let name = name.finish()?;
        self.builder.anode_code(&name, job.alternative.number as i32).map(|()| name)
    }

    /// A dynamic level is no use unless the operator is in the rule itself, where the builder finds it.
    fn static_level(&self, kind: Kind) -> Option<u32> {
        kind.level.filter(|&level| !self.chooser.outline.names.is_dynamic(level))
    }

    fn list(
        &mut self,
        lhs: (&'a [u8], Span),
        items: &[Choice<'a>],
        separators: &[Choice<'a>],
        has_items: bool,
    ) -> Result<(), Refused> {
        for item in items {
            self.plain.begin(has_items.into())?;
            self.plain.add(item, has_items.then_some(0))?;
            let extras = Extras { level: self.static_level(item.kind), ..Extras::default() };
            self.rule(lhs.clone(), Some(LIST), None, extras, &lhs.1)?;
            for separator in separators {
                self.plain.begin(1 + usize::from(has_items))?;
                self.plain.add_symbol(lhs.0, Some(0))?;
                self.plain.add(separator, None)?;
                self.plain.add(item, has_items.then_some(1))?;
                let level = self.static_level(separator.kind.then(item.kind, false));
                let making = if has_items { Making::Append } else { Making::New };
                self.rule(lhs.clone(), has_items.then_some(LIST), None, Extras { level, making, ..extras }, &lhs.1)?;
            }
        }
        Ok(())
    }

    /// Gives the builder the rule in `plain`.
    fn rule(
        &mut self,
        lhs: (&[u8], Span),
        anode: Option<&[u8]>,
        guard: Option<i32>,
        extras: Extras,
        span: &Span,
    ) -> Result<(), Refused> {
        let Plain { pieces, values } = &self.plain;
        let mut gaps = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            if let &Piece::Gap(gap) = piece {
                gaps.try_push(((index - gaps.len()) as u32, gap))?;
            }
        }
        // How many symbols come before a piece.
        let dot = |index: usize| {
            (index - gaps.iter().enumerate().take_while(|(before, gap)| gap.0 as usize + before < index).count()) as u32
        };
        let empty_lists = collected(values.iter().zip(0..).filter_map(|(value, slot)| match *value {
            Value::EmptyList(index) => Some(EmptyList { slot, dot: dot(index) }),
            _ => None,
        }))?;
        let places = &self.chooser.places;
        let rhs = pieces.iter().filter_map(|piece| match *piece {
            Piece::Symbol(name) => Some((name, places.get(name).unwrap_or(span).clone())),
            Piece::Gap(_) => None,
        });
        let picks = values.iter().map(|value| if let &Value::Symbol(index) = value { Some(dot(index)) } else { None });
        let extras = Extras { empty_lists: &empty_lists, gaps: &gaps, ..extras };
        self.builder.rule(RuleDraft { lhs, rhs, anode, picks, guard, extras, span: span.clone() })
    }
}
