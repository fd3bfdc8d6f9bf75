//! The types that the macro generates for a grammar: an enum for each rule, and for each group that needs one.
//!
//! A grammar that is loaded for the macro has the same plain rules as ever, so it parses alike. But each alternative of
//! such a rule or group makes a node, even if it only passes a child on, and the node's code is the alternative's number.
//!
//! This runs in the compiler, so it need not survive a lack of memory.

use super::choices::Chooser;
use super::outline::Owner;
use crate::description::scanner::Word;
use crate::description::syntax::{Alternative, Construct, Part};
use crate::error::{Problems, Refused, Span};
use crate::support::text::text;

/// A rule, or a group.
#[derive(Clone, Debug, Default)]
pub(crate) struct Type {
    /// That of the rule; or, for a group, that of the rule that has it first, and then the group's label or `group`.
    pub(crate) name: String,
    /// Whether it is a rule.
    pub(crate) is_rule: bool,
    /// One for each alternative.
    pub(crate) variants: Vec<Variant>,
}

/// An alternative.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// The code of its node.
    pub(crate) code: i32,
    /// The symbols or words to name it after.
    pub(crate) name: Vec<String>,
    /// Whether that is the name after its `#`.
    pub(crate) is_named: bool,
    /// Where it is in the description.
    pub(crate) span: Span,
    /// Its children, but for those that are always nil.
    pub(crate) fields: Vec<Field>,
}

/// A child of a node.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// Its index in the node.
    pub(crate) index: usize,
    /// Its label.
    pub(crate) label: Option<String>,
    /// What it holds.
    pub(crate) shape: Shape,
}

/// What a child holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Always nil.
    Nil,
    /// A token, with the name of its terminal, or of the first that it can have.
    Token(String),
    /// A node of the type with this index.
    Type(usize),
    /// That, or nil.
    Option(Box<Shape>),
    /// A list of those.
    List(Box<Shape>),
}

impl Shape {
    fn optional(self) -> Shape {
        if matches!(self, Shape::Nil | Shape::Option(_)) { self } else { Shape::Option(self.into()) }
    }

    /// The shape that covers both, if there is one.
    fn or(self, other: Shape) -> Option<Shape> {
        match (self, other) {
            (Shape::Nil, shape) | (shape, Shape::Nil) => Some(shape.optional()),
            (Shape::Option(one), other) | (other, Shape::Option(one)) => one.or(other).map(Shape::optional),
            (Shape::List(one), Shape::List(other)) => one.or(*other).map(|item| Shape::List(item.into())),
            (token @ Shape::Token(_), Shape::Token(_)) => Some(token),
            (one, other) => (one == other).then_some(one),
        }
    }
}

/// The types of all the rules that have one, in order, and then those of groups.
pub(crate) fn types(chooser: &Chooser, problems: &mut Problems) -> Result<Vec<Type>, Refused> {
    let rules: Vec<_> = (0..chooser.outline.rules.len()).filter(|&rule| !chooser.is_inlined(rule)).collect();
    let named =
        |&rule: &usize| Type { name: string(chooser.outline.rules[rule].name), is_rule: true, ..Type::default() };
    let mut typer =
        Typer { chooser, problems, types: rules.iter().map(named).collect(), rules: &rules, groups: Vec::new() };
    for (index, &rule) in rules.iter().enumerate() {
        let rule = &chooser.outline.rules[rule];
        typer.fill(index, &rule.alternatives, Owner::Rule(rule.name))?;
    }
    Ok(typer.types)
}

fn string(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into()
}

/// Its functions recurse into groups, to the depth that the reader allows, and into rules of operators.
struct Typer<'t, 'a> {
    chooser: &'t Chooser<'a>,
    problems: &'t mut Problems,
    types: Vec<Type>,
    /// The rule of each of the first types, and the number of the first alternative of each of the others.
    rules: &'t [usize],
    groups: Vec<u32>,
}

impl Typer<'_, '_> {
    fn fill(&mut self, index: usize, alternatives: &[&Alternative], owner: Owner) -> Result<(), Refused> {
        let outline = &self.chooser.outline;
        for alternative in alternatives {
            let passed = outline.pass(alternative, owner);
            let children =
                passed.map_or_else(|| outline.typed_children(alternative), |part| Ok(part.into_iter().collect()))?;
            let mut fields = Vec::new();
            for (at, part) in children.into_iter().enumerate() {
                let own = outline.label(alternative, part).map(|span| &outline.names.text[span]);
                let label = own.or(outline.only_label(&alternative.rhs[part])?.unwrap_or_default()).map(string);
                let name = format!("{}_{}", self.types[index].name, label.as_deref().unwrap_or("group"));
                let shape = self.shape(&alternative.rhs[part], &name)?;
                fields.extend((shape != Shape::Nil).then_some(Field { index: at, label, shape }));
            }
            let name = match (&alternative.anode, &fields[..]) {
                (Some(span), _) => vec![string(&outline.names.text[span.clone()])],
                (None, [only]) if passed.is_some() => self.words(&only.shape),
                (None, _) => vec![self.word(alternative, owner, alternatives.len() > 1)?],
            };
            let (code, span) = (alternative.number as i32, alternative.span.clone());
            self.types[index].variants.push(Variant {
                code,
                name,
                is_named: alternative.anode.is_some(),
                span,
                fields,
            });
        }
        Ok(())
    }

    /// What to call an alternative that passes this on.
    fn words(&self, shape: &Shape) -> Vec<String> {
        match shape {
            Shape::Nil => Vec::new(),
            Shape::Token(name) => vec![name.clone()],
            &Shape::Type(index) if self.types[index].is_rule => vec![self.types[index].name.clone()],
            Shape::Type(_) => vec!["group".into()],
            Shape::Option(inner) => self.words(inner),
            Shape::List(item) => [self.words(item), vec!["list".into()]].concat(),
        }
    }

    /// What to call any other that has no name: among others, by its first literal, or else by its first symbol.
    fn word(&self, alternative: &Alternative, owner: Owner, has_others: bool) -> Result<String, Refused> {
        let symbols = alternative.rhs.iter().filter_map(|part| self.chooser.outline.construct(part).err());
        let telling = symbols.clone().find(|symbol| symbol.word != Word::Name).or(symbols.clone().next());
        Ok(match (telling.filter(|_| has_others), owner) {
            (Some(symbol), _) => string(self.chooser.outline.names.of(symbol)?),
            _ if alternative.rhs.is_empty() => "empty".into(),
            (None, Owner::Rule(name)) => string(name),
            (None, Owner::Group { .. }) => "group".into(),
        })
    }

    /// `name` is for the type of a group that has none yet.
    fn shape(&mut self, part: &Part, name: &str) -> Result<Shape, Refused> {
        let outline = &self.chooser.outline;
        let (span, construct) = match part {
            &Part::Construct(index) => &outline.description.constructs[index],
            Part::Symbol(symbol) => {
                let Some(rule) = outline.rule_of(symbol) else {
                    return Ok(Shape::Token(string(outline.names.of(symbol)?)));
                };
                let named = &outline.rules[rule];
                return match self.rules.binary_search(&rule) {
                    Ok(index) => Ok(Shape::Type(index)),
                    Err(_) => self.passed(&named.alternatives, Owner::Rule(named.name), &named.span, name),
                };
            }
        };
        match construct {
            Construct::Option(item) | Construct::Repetition { item, .. } if outline.is_layout(item) => Ok(Shape::Nil),
            Construct::Option(item) => Ok(self.shape(item, name)?.optional()),
            Construct::Repetition { item, .. } => Ok(Shape::List(self.shape(item, name)?.into())),
            Construct::Group(all) => {
                let owner = Owner::group(all);
                // Groups that are written alike have the rules of one of them.
                let Some(all) =
                    self.chooser.alternatives_of_group(span)?.filter(|all| outline.has_type(&all[0], owner))
                else {
                    return self.passed(&Vec::from_iter(*all), owner, span, name);
                };
                if let Some(known) = self.groups.iter().position(|&first| first == all[0].number) {
                    return Ok(Shape::Type(self.rules.len() + known));
                }
                let index = self.types.len();
                self.groups.push(all[0].number);
                self.types.push(Type { name: name.into(), ..Type::default() });
                self.fill(index, &Vec::from_iter(all), owner).map(|()| Shape::Type(index))
            }
        }
    }

    /// What alternatives without a type pass on. There are several only if they pass on a `%dynamic` operator: they are
    /// then written out where they are used, and nothing tells which one was taken.
    fn passed(&mut self, all: &[&Alternative], owner: Owner, span: &Span, name: &str) -> Result<Shape, Refused> {
        let mut common = None;
        for alternative in all {
            let part = self.chooser.outline.pass(alternative, owner).flatten();
            let shape = part.map_or(Ok(Shape::Nil), |part| self.shape(&alternative.rhs[part], name))?;
            common = common.map_or(Some(shape.clone()), |common: Shape| common.or(shape));
            if common.is_none() {
                let detail = "these alternatives pass on a `%dynamic` operator, so the macro needs them all to give a token: \
                              move the others to an alternative of the rule that uses them";
                return Err(self.problems.misuse(span, text![detail]).err().unwrap_or(Refused));
            }
        }
        Ok(common.unwrap_or(Shape::Nil))
    }
}
