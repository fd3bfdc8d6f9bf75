//! Writes the enums, the trait, and the actions that keep the enums as a tree.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::model::{Enum, Model, Variant};

pub fn write(model: &Model) -> TokenStream {
    let enums = model
        .enums
        .iter()
        .map(|one| [definition(model, one), debug(one), split(one)].into_iter().collect::<TokenStream>());
    let (actions, terminals) = (actions(model), terminals(model));
    quote!(#(#enums)* #actions #terminals)
}

/// Text as code on one line of documentation, whatever it holds.
fn code(text: &str) -> String {
    let ticks = "`".repeat(1 + text.split(|next| next != '`').map(str::len).max().unwrap_or(0));
    format!("{ticks} {} {ticks}", text.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn definition(model: &Model, one: &Enum) -> TokenStream {
    let variants = one.variants.iter().map(|Variant { name, source, has_names, fields, .. }| {
        let (doc, members) = (format!("From {}.", code(source)), fields.iter().map(|field| &field.member));
        let types = fields.iter().map(|field| model.type_of(field.shape));
        match has_names {
            true => quote!(#[doc = #doc] #name { #(#[doc = "A child."] #members: #types),* }),
            false if fields.is_empty() => quote!(#[doc = #doc] #name),
            false => quote!(#[doc = #doc] #name(#(#types),*)),
        }
    });
    let doc = one.rule.as_ref().map_or("A group in a rule.".into(), |(rule, _)| format!("The rule `{rule}`."));
    let head = match one {
        Enum { name, has_rules: true, .. } => quote!(pub enum #name<'t, T_: Actions<'t, A_> = Tree, A_ = ()>),
        Enum { name, has_tokens: true, .. } => {
            quote!(#[derive(Clone, Debug, PartialEq, Eq)] pub enum #name<'t, A_ = ()>)
        }
        Enum { name, .. } => quote!(#[derive(Clone, Debug, PartialEq, Eq)] pub enum #name),
    };
    quote!(#[doc = #doc] #head { #(#variants),* })
}

/// A pattern for a variant, and the variables that it binds.
fn pattern(Variant { name, fields, .. }: &Variant) -> (TokenStream, Vec<Ident>) {
    let variables: Vec<_> = (0..fields.len()).map(|at| format_ident!("field_{at}")).collect();
    let members = fields.iter().map(|field| &field.member);
    (quote!(Self::#name { #(#members: #variables),* }), variables)
}

/// For the tree alone. To derive it would ask that of each type, in a circle.
fn debug(one: &Enum) -> TokenStream {
    let arms = one.variants.iter().map(|variant| {
        let ((pattern, variables), name) = (pattern(variant), variant.name.to_string());
        let labels = variant.fields.iter().map(|field| field.member.to_string().replace("r#", ""));
        match variant.has_names {
            true => quote!(#pattern => out.debug_struct(#name)#(.field(#labels, #variables))*.finish()),
            false => quote!(#pattern => out.debug_tuple(#name)#(.field(#variables))*.finish()),
        }
    });
    let tree = one.with(quote!(Tree));
    let written = quote! {
        impl<'t, A_: ::core::fmt::Debug> ::core::fmt::Debug for #tree {
            fn fmt(&self, out: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self { #(#arms),* }
            }
        }
    };
    if one.has_rules { written } else { TokenStream::new() }
}

/// What lets a tree be dropped without recursion.
fn split(one: &Enum) -> TokenStream {
    let split = quote!(::gecko::typed::glue::Split);
    let arms = one
        .variants
        .iter()
        .map(pattern)
        .map(|(pattern, variables)| quote!(#pattern => { #(#split::split(#variables, _boxes);)* }));
    let (parameters, tree) = ((one.has_rules || one.has_tokens).then(|| quote!(<'t, A_>)), one.with(quote!(Tree)));
    quote! {
        impl #parameters #split for #tree {
            fn split<'s>(&mut self, _boxes: &mut ::std::vec::Vec<::std::boxed::Box<dyn #split + 's>>) where Self: 's {
                match self { #(#arms)* }
            }
        }
    }
}

fn actions(model: &Model) -> TokenStream {
    let (mut declared, mut implemented) = (TokenStream::new(), TokenStream::new());
    for one in &model.enums {
        let Enum { name, rule: Some((rule, method)), .. } = one else { continue };
        let (node, tree) = (one.with(quote!(Self)), one.with(quote!(Tree)));
        let (context, result) =
            (quote!(::gecko::typed::Context<'_>), quote!(::core::result::Result<Self::#name, Self::Error>));
        let type_doc = format!("What the rule `{rule}` becomes.");
        let method_doc = format!("Makes the value of the rule `{rule}`.");
        declared.extend(quote! {
            #[doc = #type_doc] type #name;
            #[doc = #method_doc] fn #method(&mut self, node: #node, context: #context) -> #result;
        });
        let (held, value) = match one.is_boxed {
            true => (quote!(::gecko::typed::Boxed<#tree>), quote!(::gecko::typed::Boxed::new(node))),
            false => (tree, quote!(node)),
        };
        implemented.extend(quote! {
            type #name = #held;
            fn #method(&mut self, node: #node, _: #context) -> #result {
                ::core::result::Result::Ok(#value)
            }
        });
    }
    quote! {
        /// Picks a type for each rule, and makes its values. The input is a text that lasts for `'t`, or tokens with
        /// attributes of type `A_`. Only the reading that wins causes calls, children first and in the order of the input.
        pub trait Actions<'t, A_ = ()>: ::core::marker::Sized {
            /// What a method can fail the parse with.
            type Error;
            #declared
        }

        /// The actions that keep each node as it is, and so make a typed tree.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Tree;

        impl<'t, A_> Actions<'t, A_> for Tree {
            type Error = ::core::convert::Infallible;
            #implemented
        }
    }
}

fn terminals(model: &Model) -> TokenStream {
    let variants = model.terminals.iter().map(|(variant, name, number)| {
        let (doc, number) = (format!("The terminal {}.", code(name)), *number as isize);
        quote!(#[doc = #doc] #variant = #number)
    });
    quote! {
        /// The kinds of token. Each converts into its code.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Terminal { #(#variants),* }

        impl ::core::convert::From<Terminal> for i32 {
            fn from(terminal: Terminal) -> i32 {
                terminal as i32
            }
        }
    }
}
