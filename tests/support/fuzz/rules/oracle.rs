//! Every reading of some tokens, found by trying each way to divide them, with the tree that the manual gives it.

use std::collections::HashMap;
use std::ops::Range;

use super::model::{Alternative, Model, NAMED, Part, Token, Translation};

/// The oracle gives up after making this many readings of parts.
const MOST_WORK: usize = 20_000;
/// The length of what matches nothing.
const ENDLESS: usize = 1000;
const NIL: &str = "nil";

#[derive(Clone)]
pub struct Reading {
    /// With labels, but for those of nil.
    pub tree: String,
    pub score: i32,
    /// The label that moves up with the tree.
    label: Option<usize>,
}

/// `None` means that there are too many.
type Readings = Option<Vec<Reading>>;

pub struct Oracle<'a> {
    model: &'a Model,
    tokens: &'a [Token],
    shortest: Vec<usize>,
    may_be_nil: Vec<bool>,
    /// `None` while the readings are being found.
    known: HashMap<(*const Part, Range<usize>), Readings>,
    work: usize,
    /// Whether one label moved up to two children of a node. The manual does not say which then has it.
    pub has_clash: bool,
}

impl<'a> Oracle<'a> {
    /// No rule of the model may derive just itself.
    pub fn new(model: &'a Model, tokens: &'a [Token]) -> Self {
        let count = model.rules.len();
        let (shortest, may_be_nil) = (vec![ENDLESS; count], vec![false; count]);
        let mut oracle =
            Oracle { model, tokens, shortest, may_be_nil, known: HashMap::new(), work: 0, has_clash: false };
        for rule in (0..count).cycle().take(count * count) {
            oracle.shortest[rule] = oracle.shortest_of_any(&model.rules[rule]);
            oracle.may_be_nil[rule] = model.rules[rule].iter().any(|one| oracle.gives_nil(one));
        }
        oracle
    }

    pub fn readings(&mut self) -> Readings {
        self.part(&Part::Rule(0), 0..self.tokens.len())
    }

    fn shortest_of_any(&self, alternatives: &[Alternative]) -> usize {
        let length = |one: &Alternative| one.items.iter().map(|item| self.shortest(&item.part)).sum();
        alternatives.iter().map(length).fold(ENDLESS, usize::min)
    }

    fn shortest(&self, part: &Part) -> usize {
        match part {
            Part::Token(_) => 1,
            Part::Rule(rule) => self.shortest[*rule],
            Part::Group(alternatives) => self.shortest_of_any(alternatives),
            Part::Option(_) | Part::List { may_be_empty: true, .. } => 0,
            Part::List { item, .. } => self.shortest(item),
        }
    }

    fn gives_nil(&self, alternative: &Alternative) -> bool {
        match (&alternative.translation, &alternative.items[..]) {
            (Translation::Automatic, []) => true,
            (Translation::Automatic, [only]) => self.may_be_nil(&only.part),
            (Translation::Pass(index), items) => self.may_be_nil(&items[*index].part),
            _ => false,
        }
    }

    fn may_be_nil(&self, part: &Part) -> bool {
        match part {
            Part::Token(_) | Part::List { .. } => false,
            Part::Rule(rule) => self.may_be_nil[*rule],
            Part::Group(alternatives) => alternatives.iter().any(|one| self.gives_nil(one)),
            Part::Option(_) => true,
        }
    }

    fn part(&mut self, part: &Part, span: Range<usize>) -> Readings {
        if span.len() < self.shortest(part) {
            return Some(Vec::new());
        }
        if let Some(known) = self.known.get(&(part, span.clone())) {
            assert!(known.is_some(), "{part} derives just itself, but the grammar loads\n{}", self.model);
            return known.clone();
        }
        self.known.insert((part, span.clone()), None);
        let plain = |tree: &str| Reading { tree: tree.to_owned(), score: 0, label: None };
        let mut found = Vec::new();
        match part {
            Part::Token(code) => {
                if span.len() == 1 && self.tokens[span.start].1 == *code {
                    found.push(plain(&format!("\"{}\"", char::from(*code))));
                }
            }
            Part::Rule(rule) => found = self.any(&self.model.rules[*rule], Some(*rule), span.clone())?,
            Part::Group(alternatives) => found = self.any(alternatives, None, span.clone())?,
            Part::Option(inner) => {
                found = self.part(inner, span.clone())?;
                found.extend(span.is_empty().then(|| plain(NIL)));
            }
            Part::List { item, separator, may_be_empty } => {
                found.extend((*may_be_empty && span.is_empty()).then(|| plain("(list)")));
                // All items but the first take a token, with their separator.
                for count in 1..=span.len() + 1 {
                    let further = (1..count).flat_map(|_| separator.as_deref().into_iter().chain([&**item]));
                    let parts: Vec<_> = [&**item].into_iter().chain(further).collect();
                    for row in self.rows(&parts, &|_, _| true, span.clone())? {
                        let items = row.iter().step_by(1 + usize::from(separator.is_some()));
                        let tree = items.fold("(list".to_owned(), |tree, item| tree + " " + &item.tree) + ")";
                        found.push(Reading { tree, score: row.iter().map(|one| one.score).sum(), label: None });
                    }
                }
            }
        }
        self.known.insert((part, span), Some(found.clone()));
        Some(found)
    }

    /// Each way to read the span as these parts. `may_start` is given the index of a part and the place of its start.
    fn rows(
        &mut self,
        parts: &[&Part],
        may_start: &dyn Fn(usize, usize) -> bool,
        span: Range<usize>,
    ) -> Option<Vec<Vec<Reading>>> {
        let Some((last, before)) = parts.split_last() else { return Some(vec![Vec::new(); span.is_empty().into()]) };
        let least: usize = before.iter().map(|part| self.shortest(part)).sum();
        let mut rows = Vec::new();
        for middle in span.start + least..=if before.is_empty() { span.start } else { span.end } {
            if !may_start(before.len(), middle) {
                continue;
            }
            let ends = self.part(last, middle..span.end)?;
            if ends.is_empty() {
                continue;
            }
            let starts = self.rows(before, may_start, span.start..middle)?;
            self.work += 1 + starts.len() * ends.len();
            if self.work > MOST_WORK {
                return None;
            }
            for start in starts {
                rows.extend(ends.iter().map(|end| [&start[..], std::slice::from_ref(end)].concat()));
            }
        }
        Some(rows)
    }

    /// The readings of a rule, or of a group if `rule` is `None`.
    fn any(&mut self, alternatives: &[Alternative], rule: Option<usize>, span: Range<usize>) -> Readings {
        let mut found = Vec::new();
        for alternative in alternatives {
            let (tokens, items) = (self.tokens, &alternative.items);
            let may_start = |index: usize, at: usize| tokens.get(at).is_none_or(|token| token.0 <= items[index].gap);
            let parts: Vec<_> = items.iter().map(|item| &item.part).collect();
            for mut row in self.rows(&parts, &may_start, span.clone())? {
                row.iter_mut().zip(items).for_each(|(child, item)| child.label = item.label.or(child.label));
                let score = alternative.preference + row.iter().map(|child| child.score).sum::<i32>();
                found.push(Reading { score, ..self.translate(alternative, rule, alternatives.len() == 1, &row) });
            }
        }
        Some(found)
    }

    fn translate(
        &mut self,
        alternative: &Alternative,
        rule: Option<usize>,
        is_alone: bool,
        row: &[Reading],
    ) -> Reading {
        let items = &alternative.items;
        let is_bare = |index: usize| {
            items[index].label.is_none() && matches!(items[index].part, Part::Token(code) if code != NAMED)
        };
        let all: Vec<_> = (0..row.len()).collect();
        let kept: Vec<_> = (0..row.len()).filter(|&index| !is_bare(index)).collect();
        let (name, children) = match (&alternative.translation, row, rule) {
            (Translation::Pass(index), ..) => return row[*index].clone(),
            (Translation::Named(name), ..) => (format!("n{name}"), &kept),
            (Translation::Picks(name, picks), ..) => (format!("n{name}"), picks),
            (_, [], _) => return Reading { tree: NIL.to_owned(), score: 0, label: None },
            (_, [only], _) => return only.clone(),
            (_, _, Some(rule)) => (format!("r{rule}"), &all),
            _ if !is_alone => ("group".to_owned(), &all),
            _ if kept.len() == 1 && !self.may_be_nil(&items[kept[0]].part) => return row[kept[0]].clone(),
            _ => ("group".to_owned(), &kept),
        };
        let mut tree = format!("({name}");
        let mut labels = Vec::new();
        for child in children.iter().map(|&index| &row[index]) {
            tree.push(' ');
            if let Some(label) = child.label {
                self.has_clash |= labels.contains(&label);
                labels.push(label);
                if child.tree != NIL {
                    tree += &format!("l{label}=");
                }
            }
            tree += &child.tree;
        }
        Reading { tree: tree + ")", score: 0, label: None }
    }
}
