//! The ways in which a part can stand in a plain rule, and the kinds that each nonterminal is split into.

use bumpalo::Bump;

use super::outline::{Outline, Owner};
use crate::description::expand::name_of;
use crate::description::scanner::{Quoting, Scanner, Word};
use crate::description::syntax::{Alternative, Construct, Mention, Note, Part};
use crate::error::{Refused, Span};
use crate::grammar::{Builder, Gap};
use crate::support::memory::{Grow, Map, NoMemory, collected, filled, put};
use crate::support::text::{Text, text};

/// A group with one alternative is written out where it is used, unless it has more choices than this.
const MOST_INLINED: usize = 8;
/// So is whatever passes on a dynamic operator, since the parser must find that in the rule itself.
const MOST_DYNAMIC: usize = 1000;

/// What a part brings to the rule that it is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Kind<'a> {
    pub(super) level: Option<u32>,
    pub(super) label: Option<&'a [u8]>,
}

impl<'a> Kind<'a> {
    /// The kind of a sequence once a part of the kind `next` is added, which may be the one that is passed on.
    pub(super) fn then(self, next: Kind<'a>, is_passed: bool) -> Self {
        Kind { level: next.level.or(self.level), label: if is_passed { next.label } else { self.label } }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Piece<'a> {
    Symbol(&'a [u8]),
    Gap(Gap),
}

/// What a choice gives to the tree. Each index is that of a piece.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Value {
    #[default]
    Nil,
    Symbol(usize),
    /// It stands before that piece.
    EmptyList(usize),
}

impl Value {
    pub(super) fn after(self, pieces: usize) -> Value {
        match self {
            Value::Nil => Value::Nil,
            Value::Symbol(index) => Value::Symbol(pieces + index),
            Value::EmptyList(index) => Value::EmptyList(pieces + index),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Choice<'a> {
    pub(super) pieces: &'a [Piece<'a>],
    pub(super) value: Value,
    pub(super) kind: Kind<'a>,
}

/// A place in an alternative: one of its parts, or a limit on a gap.
pub(super) struct Element<'a> {
    pub(super) part: Option<usize>,
    pub(super) choices: Vec<Choice<'a>>,
}

/// A nonterminal that has been named, and whose rules are yet to be made.
pub(super) enum Due<'a> {
    Group {
        name: &'a [u8],
        span: Span,
        alternatives: &'a [Alternative<'a>],
        kinds: Vec<Kind<'a>>,
    },
    /// `has_items` is false for a list of layout.
    List {
        name: &'a [u8],
        span: Span,
        items: &'a [Choice<'a>],
        separators: &'a [Choice<'a>],
        has_items: bool,
    },
}

pub(crate) struct Chooser<'a> {
    pub(super) outline: Outline<'a>,
    pub(super) arena: &'a Bump,
    /// Those of each rule, ascending.
    pub(super) kinds: Vec<Vec<Kind<'a>>>,
    inlined_rules: Map<usize, Vec<Choice<'a>>>,
    /// The names of groups, with their alternatives, by their words; the names of lists by their choices. Those that are alike must be one nonterminal,
    /// or they would be in conflict with each other.
    groups: Map<Vec<u8>, (&'a [u8], &'a [Alternative<'a>])>,
    lists: Map<([&'a [Choice<'a>]; 2], bool), &'a [u8]>,
    pub(super) due: Vec<Due<'a>>,
    /// Where each name that no rule defines is first used.
    pub(super) places: Map<&'a [u8], Span>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(outline: Outline<'a>, arena: &'a Bump, builder: &mut Builder) -> Result<Self, Refused> {
        let mut kinds = outline.least(filled(outline.rules.len(), Vec::new())?, |known, rule| {
            let (named, mut kinds) = (&outline.rules[rule], Vec::new());
            for alternative in named.alternatives.iter().filter(|_| outline.is_used(rule)) {
                let survey = Survey { outline: &outline, rules: known, has_levels: outline.is_flat[rule] };
                kinds.try_extend(survey.alternative(alternative, Owner::Rule(named.name))?)?;
            }
            Ok(sorted(kinds))
        })?;
        kinds.iter_mut().filter(|kinds| kinds.is_empty()).try_for_each(|kinds| kinds.try_push(Kind::default()))?;
        let count = kinds.iter().map(Vec::len).sum();
        builder.problems.limit(count, crate::limits::NONTERMINALS, "nonterminals", &(0..0))?;
        let (inlined_rules, groups, lists, due, places) = Default::default();
        let mut chooser = Chooser { outline, arena, kinds, inlined_rules, groups, lists, due, places };
        for at in 0..chooser.outline.order.len() {
            let rule = chooser.outline.order[at];
            if chooser.has_dynamic(&chooser.kinds[rule]) {
                let named = &chooser.outline.rules[rule];
                let (alternatives, owner) = (collected(named.alternatives.iter().copied())?, Owner::Rule(named.name));
                if let Some(choices) = chooser.inlined(&alternatives, owner, true)? {
                    put(&mut chooser.inlined_rules, rule, choices)?;
                }
            }
        }
        Ok(chooser)
    }

    pub(super) fn keep(&self, name: Text) -> Result<&'a [u8], NoMemory> {
        Ok(self.arena.try_alloc_slice_copy(&name.finish()?)?)
    }

    /// The name of the nonterminal for the kind with this index. It is shown as `name` is.
    pub(super) fn variant(&self, name: &'a [u8], index: usize) -> Result<&'a [u8], NoMemory> {
        if index == 0 { Ok(name) } else { self.keep(text![name, "\0", index]) }
    }

    fn symbol(&self, name: &'a [u8], kind: Kind<'a>) -> Result<Choice<'a>, NoMemory> {
        Ok(Choice { pieces: self.arena.try_alloc_slice_copy(&[Piece::Symbol(name)])?, value: Value::Symbol(0), kind })
    }

    fn variants(&self, name: &'a [u8], kinds: &[Kind<'a>]) -> Result<Vec<Choice<'a>>, NoMemory> {
        let mut choices = Vec::new();
        for (index, &kind) in kinds.iter().enumerate() {
            choices.try_push(self.symbol(self.variant(name, index)?, kind)?)?;
        }
        Ok(choices)
    }

    pub(super) fn elements(&mut self, alternative: &Alternative) -> Result<Vec<Element<'a>>, NoMemory> {
        let (mut elements, mut notes) = (Vec::new(), alternative.notes.iter().peekable());
        for index in 0..=alternative.rhs.len() {
            let mut label = None;
            while let Some(note) = notes.next_if(|note| note.index() == index) {
                match *note {
                    Note::Label(_, ref span) => label = Some(&self.outline.names.text[span.clone()]),
                    Note::Gap(_, gap) => {
                        let choice = Choice {
                            pieces: self.arena.try_alloc_slice_copy(&[Piece::Gap(gap)])?,
                            ..Choice::default()
                        };
                        elements.try_push(Element { part: None, choices: collected([choice])? })?;
                    }
                }
            }
            if let Some(part) = alternative.rhs.get(index) {
                let mut choices = self.choices(part)?;
                choices.iter_mut().for_each(|choice| choice.kind.label = label.or(choice.kind.label));
                elements.try_push(Element { part: Some(index), choices })?;
            }
        }
        Ok(elements)
    }

    fn choices(&mut self, part: &Part) -> Result<Vec<Choice<'a>>, NoMemory> {
        let &Part::Construct(index) = part else { return self.symbols(part) };
        let (span, construct) = &self.outline.description.constructs[index];
        match construct {
            Construct::Group(alternatives) => self.group(span, alternatives),
            Construct::Option(item) => {
                let kind = label_kind(&self.outline, item)?;
                let present = self.passed_on(item)?;
                collected([Choice { kind, ..Choice::default() }].into_iter().chain(present))
            }
            Construct::Repetition { item, separator, may_be_empty } => {
                let kind = label_kind(&self.outline, item)?;
                let name = self.list(span, item, separator.as_ref())?;
                let empty = may_be_empty.then_some(Choice { pieces: &[], value: Value::EmptyList(0), kind });
                collected(empty.into_iter().chain([self.symbol(name, kind)?]))
            }
        }
    }

    /// The choices of what an option or a list holds.
    fn passed_on(&mut self, part: &Part) -> Result<Vec<Choice<'a>>, NoMemory> {
        let mut choices = self.choices(part)?;
        choices.iter_mut().filter(|_| self.outline.is_layout(part)).for_each(|choice| choice.value = Value::Nil);
        Ok(choices)
    }

    fn symbols(&mut self, part: &Part) -> Result<Vec<Choice<'a>>, NoMemory> {
        let Err(mention) = self.outline.construct(part) else { return Ok(Vec::new()) };
        let Some(rule) = self.outline.rule_of(mention) else {
            let name = self.outline.names.of(mention)?;
            self.places.try_reserve(1)?;
            self.places.entry(name).or_insert(mention.span.clone());
            return collected([self.symbol(name, terminal_kind(&self.outline, mention)?)?]);
        };
        match self.inlined_rules.get(&rule) {
            Some(choices) => collected(choices.iter().copied()),
            None => self.variants(self.outline.rules[rule].name, &self.kinds[rule]),
        }
    }

    pub(super) fn is_inlined(&self, rule: usize) -> bool {
        self.inlined_rules.contains_key(&rule)
    }

    fn has_dynamic(&self, kinds: &[Kind]) -> bool {
        kinds.iter().any(|kind| kind.level.is_some_and(|level| self.outline.names.is_dynamic(level)))
    }

    fn group(&mut self, span: &Span, alternatives: &'a [Alternative<'a>]) -> Result<Vec<Choice<'a>>, NoMemory> {
        let owner = Owner::group(alternatives);
        let survey = Survey { outline: &self.outline, rules: &self.kinds, has_levels: true };
        let mut kinds = survey.group(alternatives)?;
        kinds.try_extend(kinds.is_empty().then_some(Kind::default()))?;
        if (alternatives.len() == 1 || self.has_dynamic(&kinds))
            && let Some(choices) = self.inlined(&collected(alternatives)?, owner, self.has_dynamic(&kinds))?
        {
            return Ok(choices);
        }
        let key = self.words(span)?;
        let name = match self.groups.get(&key) {
            Some(&(name, _)) => name,
            None => {
                let name = self.keep(text![name_of(self.outline.names.text, span), "g", self.groups.len()])?;
                put(&mut self.groups, key, (name, alternatives))?;
                let kinds = collected(kinds.iter().copied())?;
                self.due.try_push(Due::Group { name, span: span.clone(), alternatives, kinds })?;
                name
            }
        };
        self.variants(name, &kinds)
    }

    /// The alternatives that the nonterminal of a group has been made from, unless it has none.
    #[cfg(in_macro)]
    pub(super) fn alternatives_of_group(&self, span: &Span) -> Result<Option<&'a [Alternative<'a>]>, NoMemory> {
        Ok(self.groups.get(&self.words(span)?).map(|&(_, alternatives)| alternatives))
    }

    /// All the ways to choose in some alternatives, unless they need rules of their own or are too many.
    fn inlined(
        &mut self,
        alternatives: &[&Alternative],
        owner: Owner,
        is_dynamic: bool,
    ) -> Result<Option<Vec<Choice<'a>>>, NoMemory> {
        let is_plain = |one: &&Alternative| {
            one.level.is_none() && one.guard.is_none() && one.preference == 0 && self.outline.pass(one, owner).is_some()
        };
        if !alternatives.iter().all(is_plain) {
            return Ok(None);
        }
        let (mut all, most) = (Vec::new(), if is_dynamic { MOST_DYNAMIC } else { MOST_INLINED });
        for alternative in alternatives {
            let passed = self.outline.pass(alternative, owner).flatten();
            let mut choices = collected([Choice::default()])?;
            for Element { part, choices: next } in self.elements(alternative)? {
                let length = choices.iter().chain(&next).map(|choice| choice.pieces.len()).sum::<usize>();
                if all.len() + choices.len() * next.len() > most || length > 8 * most {
                    return Ok(None);
                }
                let (before, is_passed) = (std::mem::take(&mut choices), part.is_some() && part == passed);
                for (first, next) in before.iter().flat_map(|first| next.iter().map(move |next| (first, next))) {
                    let pieces = collected(first.pieces.iter().chain(next.pieces).copied())?;
                    choices.try_push(Choice {
                        pieces: self.arena.try_alloc_slice_copy(&pieces)?,
                        value: if is_passed { next.value.after(first.pieces.len()) } else { first.value },
                        kind: first.kind.then(next.kind, is_passed),
                    })?;
                }
            }
            all.try_extend(choices)?;
        }
        Ok(Some(all))
    }

    /// The name of the nonterminal for one item or more.
    fn list(&mut self, span: &Span, item: &Part, separator: Option<&Part>) -> Result<&'a [u8], NoMemory> {
        let mut items = self.passed_on(item)?;
        let mut separators = separator.map_or_else(|| collected([Choice::default()]), |part| self.choices(part))?;
        items.iter_mut().chain(&mut separators).for_each(|choice| choice.kind.label = None);
        let (items, separators) =
            (&*self.arena.try_alloc_slice_copy(&items)?, &*self.arena.try_alloc_slice_copy(&separators)?);
        let has_items = !self.outline.is_layout(item);
        if let Some(&name) = self.lists.get(&([items, separators], has_items)) {
            return Ok(name);
        }
        let name = self.keep(text![name_of(self.outline.names.text, span), "l", self.lists.len()])?;
        put(&mut self.lists, ([items, separators], has_items), name)?;
        self.due.try_push(Due::List { name, span: span.clone(), items, separators, has_items }).map(|()| name)
    }

    /// The words of a construct, with one name for each terminal.
    fn words(&self, span: &Span) -> Result<Vec<u8>, NoMemory> {
        let names = self.outline.names;
        let (mut scanner, mut words) = (Scanner::new(&names.text[span.clone()], Quoting::Escaped), Text::default());
        loop {
            let (word, place) = scanner.next();
            if word == Word::End {
                return words.finish();
            }
            let mention = Mention { word, span: span.start + place.start..span.start + place.end };
            words.add(if word == Word::Name { " " } else { "\n" }).add(names.of(&mention)?);
        }
    }
}

fn terminal_kind<'a>(outline: &Outline<'a>, mention: &Mention) -> Result<Kind<'a>, NoMemory> {
    let ranking = outline.names.ranks.get(outline.names.of(mention)?);
    Ok(Kind { level: ranking.filter(|ranking| !ranking.is_level).map(|ranking| ranking.level), label: None })
}

/// The kind of a list of `item`, or of an option without it: no level, and the label that moves up out of it.
fn label_kind<'a>(outline: &Outline<'a>, item: &Part) -> Result<Kind<'a>, NoMemory> {
    Ok(Kind { level: None, label: outline.only_label(item)?.unwrap_or_default() })
}

pub(super) fn sorted(mut kinds: Vec<Kind>) -> Vec<Kind> {
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

/// Works out kinds as `Chooser` gives them to choices, but without making those, which needs the kinds of all rules.
struct Survey<'o, 'a> {
    outline: &'o Outline<'a>,
    rules: &'o [Vec<Kind<'a>>],
    /// Whether levels are wanted, or only labels.
    has_levels: bool,
}

impl<'a> Survey<'_, 'a> {
    fn alternative(&self, alternative: &Alternative, owner: Owner) -> Result<Vec<Kind<'a>>, NoMemory> {
        let (outline, mut kinds) = (self.outline, collected([Kind::default()])?);
        let passed = outline.pass(alternative, owner).flatten();
        for index in (0..alternative.rhs.len()).filter(|&index| self.has_levels || Some(index) == passed) {
            let label = outline.label(alternative, index).map(|span| &outline.names.text[span]);
            let next = self.part(&alternative.rhs[index])?;
            let next = next.iter().map(|kind| Kind { label: label.or(kind.label), ..*kind });
            let both = kinds.iter().flat_map(|kind| next.clone().map(|next| kind.then(next, Some(index) == passed)));
            kinds = sorted(collected(both)?);
        }
        let given = outline.names.given_level(alternative)?;
        kinds.iter_mut().for_each(|kind| kind.level = given.or(kind.level).filter(|_| self.has_levels));
        Ok(kinds)
    }

    fn group(&self, alternatives: &[Alternative]) -> Result<Vec<Kind<'a>>, NoMemory> {
        let mut kinds = Vec::new();
        alternatives.iter().try_for_each(|one| kinds.try_extend(self.alternative(one, Owner::group(alternatives))?))?;
        Ok(sorted(kinds))
    }

    fn part(&self, part: &Part) -> Result<Vec<Kind<'a>>, NoMemory> {
        match self.outline.construct(part) {
            Err(mention) => match self.outline.rule_of(mention) {
                Some(rule) => collected(self.rules[rule].iter().copied()),
                None => collected([terminal_kind(self.outline, mention)?]),
            },
            Ok(Construct::Group(alternatives)) => self.group(alternatives),
            Ok(Construct::Option(item)) => {
                collected(self.part(item)?.into_iter().chain([label_kind(self.outline, item)?]))
            }
            Ok(Construct::Repetition { item, .. }) => collected([label_kind(self.outline, item)?]),
        }
    }
}
