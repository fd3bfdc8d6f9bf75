//! Edition 1: passes the rules to the builder, with a nonterminal of its own for each group, option and repetition.
//!
//! Such a nonterminal is named by its text, so that messages show what was written, and constructs that are written
//! alike are one. A NUL follows, which ends the name for whoever shows it, and then whatever else must tell it apart.

use super::declare::Names;
use super::scanner::{Quoting, Scanner, Word};
use super::syntax::{Alternative, Construct, Description, Part};
use crate::error::{Refused, Span};
use crate::grammar::{Builder, Extras, LIST, Making, RuleDraft};
use crate::support::memory::{Grow, Map, NoMemory, collected, put};
use crate::support::text::{Text, text};

/// A longer construct is named by its beginning and its place.
const LONGEST_NAME: usize = 120;

type Symbol<'a> = (&'a [u8], Span);

struct Expander<'a> {
    description: &'a Description<'a>,
    names: &'a Names<'a>,
    /// For each construct: its name, and for a repetition the name of its form with at least one item.
    construct_names: &'a [[Vec<u8>; 2]],
    /// The constructs that rules have used, and the names among them.
    used: Vec<usize>,
    known: Map<&'a [u8], ()>,
    /// The right side of the rule at hand.
    rhs: Vec<Symbol<'a>>,
    builder: &'a mut Builder,
}

pub(super) fn expand(description: &Description, names: &Names, builder: &mut Builder) -> Result<(), Refused> {
    let mut construct_names = Vec::new();
    for (span, construct) in &description.constructs {
        let name = name_of(names.text, span);
        let inner =
            matches!(construct, Construct::Repetition { may_be_empty: true, .. }).then_some("+").unwrap_or_default();
        construct_names.try_push([text![name].finish()?, text![name, inner].finish()?])?;
    }
    builder.reserve_nonterminals(description.rules.len())?;
    let (used, known, rhs) = Default::default();
    let mut expander = Expander { description, names, construct_names: &construct_names, used, known, rhs, builder };
    for (lhs, alternatives) in &description.rules {
        for alternative in *alternatives {
            expander.alternative((&names.text[lhs.clone()], lhs.clone()), alternative)?;
        }
    }
    let mut done = 0;
    while let Some(&construct) = expander.used.get(done) {
        expander.construct(construct)?;
        done += 1;
    }
    Ok(())
}

/// The words of a construct, with one space for each gap between them.
pub(super) fn name_of(text: &[u8], span: &Span) -> Text {
    let (written, mut name, mut end) = (&text[span.clone()], Text::default(), 0);
    let mut scanner = Scanner::new(written, Quoting::Escaped);
    loop {
        let (word, place) = scanner.next();
        if word == Word::End {
            return text![name, "\0"];
        }
        if name.bytes().len() > LONGEST_NAME {
            return text![name, " ...\0", span.start, ":", span.end];
        }
        name.add(if place.start > end { " " } else { "" }).add(&written[place.clone()]);
        end = place.end;
    }
}

impl<'a> Expander<'a> {
    fn symbol(&mut self, part: &Part) -> Result<Symbol<'a>, NoMemory> {
        match *part {
            Part::Symbol(ref mention) => Ok((self.names.of(mention)?, mention.span.clone())),
            Part::Construct(index) => {
                let name = &self.construct_names[index][0][..];
                if put(&mut self.known, name, ())?.is_none() {
                    self.used.try_push(index)?;
                }
                Ok((name, self.description.constructs[index].0.clone()))
            }
        }
    }

    /// The alternatives of a group like `('+' | '-')`: each one symbol that it passes on, and some with precedence.
    fn operators(&self, part: &'a Part) -> Option<&'a [Alternative<'a>]> {
        let &Part::Construct(index) = part else { return None };
        let Construct::Group(alternatives) = self.description.constructs[index].1 else { return None };
        let is_plain = |one: &Alternative| {
            matches!(
                (one.rhs, one.picks, &one.anode, one.guard, &one.level),
                ([Part::Symbol(_)], Some([Some(0)]), None, None, None)
            )
        };
        (alternatives.iter().all(is_plain) && alternatives.iter().any(|one| self.is_ranked(&one.rhs[0])))
            .then_some(alternatives)
    }

    fn is_ranked(&self, part: &Part) -> bool {
        matches!(part, Part::Symbol(mention) if self.names.of(mention).is_ok_and(|name| self.names.ranks.contains_key(name)))
    }

    fn alternative(&mut self, lhs: Symbol<'a>, alternative: &'a Alternative) -> Result<(), Refused> {
        let level = alternative.level.as_ref().map(|mention| self.names.level(mention, &mut self.builder.problems));
        let extras = Extras { level: level.transpose()?.flatten(), ..Extras::default() };
        // A rule takes its level from its last operator. If that is one of a group, there is a rule for each.
        let has_groups = alternative.rhs.iter().any(|part| matches!(part, Part::Construct(_)));
        let is_operator = |part| self.is_ranked(part) || self.operators(part).is_some();
        let last = if has_groups { alternative.rhs.iter().rposition(is_operator) } else { None };
        let operators = last.and_then(|at| self.operators(&alternative.rhs[at]));
        for choice in 0..operators.map_or(1, <[_]>::len) {
            for (at, part) in alternative.rhs.iter().enumerate() {
                let chosen = operators.filter(|_| Some(at) == last).map(|operators| &operators[choice].rhs[0]);
                let symbol = self.symbol(chosen.unwrap_or(part))?;
                self.rhs.try_push(symbol)?;
            }
            self.builder.rule(RuleDraft {
                lhs: lhs.clone(),
                rhs: self.rhs.drain(..),
                anode: alternative.anode.clone().map(|span| &self.names.text[span]),
                picks: alternative.picks.unwrap_or_default().iter().copied(),
                guard: alternative.guard,
                extras,
                span: alternative.span.clone(),
            })?;
        }
        Ok(())
    }

    fn construct(&mut self, index: usize) -> Result<(), Refused> {
        let (span, construct) = &self.description.constructs[index];
        let [whole, some] = self.construct_names[index].each_ref().map(|name| (&name[..], span.clone()));
        match construct {
            Construct::Group(alternatives) => {
                alternatives.iter().try_for_each(|one| self.alternative(whole.clone(), one))
            }
            Construct::Option(item) => {
                let item = self.symbol(item)?;
                self.rule(&whole, &[], None, &[])?;
                self.rule(&whole, &[item], None, &[0])
            }
            Construct::Repetition { item, separator, may_be_empty } => {
                if *may_be_empty {
                    self.rule(&whole, &[], Some(LIST), &[])?;
                    self.rule(&whole, std::slice::from_ref(&some), None, &[0])?;
                }
                let (item, separator) =
                    (self.symbol(item)?, separator.as_ref().map(|part| self.symbol(part)).transpose()?);
                self.rule(&some, std::slice::from_ref(&item), Some(LIST), &[0])?;
                let longer = collected([Some(some.clone()), separator, Some(item)].into_iter().flatten())?;
                self.rule(&some, &longer, Some(LIST), &[0, longer.len() as u32 - 1])
            }
        }
    }

    /// Adds a rule of a construct. The only one with two picks adds an item to a list.
    fn rule(&mut self, lhs: &Symbol, rhs: &[Symbol], anode: Option<&[u8]>, picks: &[u32]) -> Result<(), Refused> {
        self.builder.rule(RuleDraft {
            lhs: lhs.clone(),
            rhs: rhs.iter().cloned(),
            anode,
            picks: picks.iter().copied().map(Some),
            guard: None,
            extras: Extras { making: if picks.len() == 2 { Making::Append } else { Making::New }, ..Extras::default() },
            span: lhs.1.clone(),
        })
    }
}
