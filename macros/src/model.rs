//! The types of a grammar with their names in Rust, and what each needs.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::description::{self, Shape};
use crate::grammar::Grammar;
use crate::input::Loaded;
use crate::names::Scope;

/// What the module and its trait have besides the grammar's types. Names that end in `_` cannot clash.
const RESERVED: &[&str] = &["Actions", "Error", "Terminal", "Tree"];

/// The most tokens, lists and boxes that the node of a rule holds in place. Without a bound, sizes could grow exponentially.
const MOST_UNBOXED: usize = 32;

pub struct Model<'l> {
    /// The first is that of the first rule.
    pub enums: Vec<Enum<'l>>,
    /// Each with its name in the grammar, and its code.
    pub terminals: Vec<(Ident, &'l str, i32)>,
}

pub struct Enum<'l> {
    pub name: Ident,
    /// For a rule: its name in the grammar, and its method.
    pub rule: Option<(&'l str, Ident)>,
    pub variants: Vec<Variant<'l>>,
    /// Whether it can hold a token, and the value of a rule; and whether the typed tree has it in a box.
    pub has_tokens: bool,
    pub has_rules: bool,
    pub is_boxed: bool,
    /// Whether there are lists of it, and none that can have nil among them too.
    pub is_plain_item: bool,
}

pub struct Variant<'l> {
    pub name: Ident,
    pub code: i32,
    pub source: &'l str,
    /// If one has a label, all have names. If not, they are numbered.
    pub has_names: bool,
    pub fields: Vec<Field<'l>>,
}

pub struct Field<'l> {
    /// Its name or its number.
    pub member: TokenStream,
    pub index: usize,
    pub shape: &'l Shape,
}

impl<'l> Model<'l> {
    pub fn new(loaded: &'l Loaded) -> Self {
        let (grammar, types) = (&loaded.tables.grammar, &loaded.types);
        let (mut names, mut methods, mut terminals) = (Scope::without(RESERVED), Scope::default(), Scope::default());
        let shapes =
            types.iter().flat_map(|one| &one.variants).flat_map(|variant| &variant.fields).map(|field| &field.shape);
        let items: Vec<_> = shapes
            .flat_map(layers)
            .filter_map(|shape| if let Shape::List(item) = shape { Some(&**item) } else { None })
            .collect();
        let is_item = |shape| items.contains(&&shape);
        let boxed = boxed(types);
        let enums = types.iter().enumerate().map(|(index, one)| {
            let (mut variants, own) = (Scope::default(), reach(types, index, false));
            // Names that are written are given out first, so that none of those gets a number for a name that is not.
            let mut order: Vec<_> = one.variants.iter().collect();
            order.sort_by_key(|variant| !variant.is_named);
            let mut made: Vec<_> = order.iter().map(|one| Variant::new(loaded, one, &mut variants)).collect();
            made.sort_by_key(|variant| variant.code);
            Enum {
                name: names.camel(&one.name),
                rule: one.is_rule.then(|| (&one.name[..], methods.snake(&one.name))),
                variants: made,
                has_tokens: own.has_tokens,
                has_rules: types.iter().zip(own.types).any(|(other, is_reached)| other.is_rule && is_reached),
                is_boxed: boxed[index],
                is_plain_item: is_item(Shape::Type(index)) && !is_item(Shape::Option(Shape::Type(index).into())),
            }
        });
        let terminal = |terminal| {
            let name = str::from_utf8(grammar.name(terminal)).unwrap_or_default();
            (terminals.camel(&spelling(grammar, name)), name, grammar.code(terminal))
        };
        Model { enums: enums.collect(), terminals: grammar.all_terminals().skip(1).map(terminal).collect() }
    }

    /// The type of a field, where the program's actions are `T_`.
    pub fn type_of(&self, shape: &Shape) -> TokenStream {
        match shape {
            Shape::Nil => quote!(()),
            Shape::Token(_) => quote!(::gecko::Token<'t, A_>),
            &Shape::Type(index) => match &self.enums[index] {
                Enum { name, rule: Some(_), .. } => quote!(T_::#name),
                group => group.with(quote!(T_)),
            },
            Shape::Option(inner) => {
                let inner = self.type_of(inner);
                quote!(::core::option::Option<#inner>)
            }
            Shape::List(item) => {
                let item = self.type_of(item);
                quote!(::std::vec::Vec<#item>)
            }
        }
    }
}

impl Enum<'_> {
    /// The enum as a type, with these actions.
    pub fn with(&self, actions: TokenStream) -> TokenStream {
        match self {
            Enum { name, has_rules: true, .. } => quote!(#name<'t, #actions, A_>),
            Enum { name, has_tokens: true, .. } => quote!(#name<'t, A_>),
            Enum { name, .. } => quote!(#name),
        }
    }
}

impl<'l> Variant<'l> {
    fn new(
        Loaded { tables, types, description, .. }: &'l Loaded,
        variant: &'l description::Variant,
        scope: &mut Scope,
    ) -> Self {
        let grammar = &tables.grammar;
        let words: Vec<_> = variant.name.iter().map(|word| spelling(grammar, word)).collect();
        let has_names = variant.fields.iter().any(|field| field.label.is_some());
        let mut names = Scope::default();
        let labels: Vec<_> =
            variant.fields.iter().map(|field| field.label.as_ref().map(|label| names.snake(label))).collect();
        let fields = variant.fields.iter().zip(labels).enumerate().map(|(at, (field, label))| {
            let member = match (label, innermost(&field.shape)) {
                (Some(label), _) => label.into_token_stream(),
                _ if !has_names => Literal::usize_unsuffixed(at).into_token_stream(),
                (None, Shape::Token(name)) => names.snake(&spelling(grammar, name)).into_token_stream(),
                (None, &Shape::Type(index)) if types[index].is_rule => {
                    names.snake(&types[index].name).into_token_stream()
                }
                (None, _) => names.snake("group").into_token_stream(),
            };
            Field { member, index: field.index, shape: &field.shape }
        });
        let source = description.get(variant.span.clone()).unwrap_or_default();
        Variant { name: scope.camel(&words.join("_")), code: variant.code, source, has_names, fields: fields.collect() }
    }
}

/// The text of a symbol that is a literal, or else its name.
fn spelling(grammar: &Grammar, symbol: &str) -> String {
    let terminal = grammar.terminal_named(symbol.as_bytes()).filter(|_| symbol.starts_with(['"', '\'']));
    String::from_utf8_lossy(terminal.and_then(|terminal| grammar.literal(terminal)).unwrap_or(symbol.as_bytes())).into()
}

/// A shape, and each that lies in it, from the outside in.
fn layers(shape: &Shape) -> impl Iterator<Item = &Shape> {
    std::iter::successors(Some(shape), |shape| match shape {
        Shape::Option(inner) | Shape::List(inner) => Some(inner),
        _ => None,
    })
}

fn innermost(shape: &Shape) -> &Shape {
    layers(shape).last().unwrap_or(shape)
}

/// For each type, whether it is a rule that can contain itself or is large.
fn boxed(types: &[description::Type]) -> Vec<bool> {
    let is_recursive = |index: usize| types[index].is_rule && reach(types, index, true).types[index];
    let mut boxed: Vec<_> = (0..types.len()).map(is_recursive).collect();
    // What each counts for in its parent, once that is known for all its own fields.
    let mut sizes: Vec<_> = boxed.iter().map(|&is_boxed| is_boxed.then_some(1)).collect();
    let measure = |sizes: &[Option<usize>], one: &description::Type| {
        let size =
            |field: &description::Field| match layers(&field.shape).find(|shape| !matches!(shape, Shape::Option(_))) {
                Some(&Shape::Type(inner)) => sizes[inner],
                _ => Some(1),
            };
        one.variants
            .iter()
            .try_fold(1, |most: usize, variant| Some(most.max(variant.fields.iter().map(size).sum::<Option<_>>()?)))
    };
    while let Some((index, size)) = (0..types.len())
        .rev()
        .filter(|&index| sizes[index].is_none())
        .find_map(|index| Some((index, measure(&sizes, &types[index])?)))
    {
        boxed[index] = types[index].is_rule && size > MOST_UNBOXED;
        sizes[index] = Some(if boxed[index] { 1 } else { size });
    }
    boxed
}

struct Reach {
    types: Vec<bool>,
    has_tokens: bool,
}

/// What the fields of a type can hold: through groups, and on request through rules too.
fn reach(types: &[description::Type], from: usize, enters_rules: bool) -> Reach {
    let (mut reach, mut todo) = (Reach { types: vec![false; types.len()], has_tokens: false }, vec![from]);
    while let Some(index) = todo.pop() {
        for field in types[index].variants.iter().flat_map(|variant| &variant.fields) {
            match *innermost(&field.shape) {
                Shape::Type(inner) if !std::mem::replace(&mut reach.types[inner], true) => {
                    todo.extend(Some(inner).filter(|_| enters_rules || !types[inner].is_rule));
                }
                Shape::Token(_) => reach.has_tokens = true,
                _ => {}
            }
        }
    }
    reach
}
