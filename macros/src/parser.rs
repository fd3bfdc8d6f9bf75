//! Writes the functions that parse, and the glue that turns the children of a node into a variant for the program's method.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::description::Shape;
use crate::model::{Enum, Model, Variant};

/// `description` is an expression for the grammar's text.
pub fn write(model: &Model, description: &TokenStream) -> TokenStream {
    let (glue, root) = (glue(model), &model.enums[0].name);
    let outcome = |actions| {
        let actions = quote!(<#actions as Actions<'t>>);
        quote!(::core::result::Result<::gecko::Parsed<#actions::#root>, ::gecko::Failure<#actions::Error>>)
    };
    let (tree, own) = (outcome(quote!(Tree)), outcome(quote!(T_)));
    let version = proc_macro2::Literal::byte_string(env!("CARGO_PKG_VERSION").as_bytes());
    quote! {
        const _: () = ::core::assert!(
            ::core::matches!(::gecko::typed::glue::VERSION, #version),
            "gecko and gecko-macros must have the same version",
        );

        static LANGUAGE: ::gecko::typed::glue::Language = ::gecko::typed::glue::Language::new(#description);

        /// The grammar, to make a parser for [`start`]. Its tables are built at the first call.
        pub fn grammar() -> &'static ::gecko::Grammar {
            LANGUAGE.grammar()
        }

        /// Parses a text into a typed tree. Syntax errors are repaired, and listed beside it.
        pub fn parse<'t>(text: &'t str) -> #tree {
            parse_with(text, &mut Tree)
        }

        /// Parses a text into the program's own values. Syntax errors are repaired, and listed beside the result.
        pub fn parse_with<'t, T_: Actions<'t>>(text: &'t str, actions: &mut T_) -> #own {
            LANGUAGE.parse(text, Glue_(actions))
        }

        /// Begins a parse with a parser of the program's own, which has its settings and can take tokens.
        ///
        /// # Panics
        /// If the parser was not made from this module's [`grammar`].
        #[track_caller]
        pub fn start<'p, 'a, 't, 'x, A_, T_: Actions<'t, A_>>(
            parser: &'p mut ::gecko::Parser<'a, A_>,
            actions: &'x mut T_,
        ) -> ::gecko::typed::Run<'p, 'a, 't, A_, Glue_<'x, T_>> {
            LANGUAGE.start(parser, Glue_(actions))
        }

        #glue
    }
}

fn glue(model: &Model) -> TokenStream {
    let holders = (0..model.enums.len()).map(|index| format_ident!("Type{index}"));
    let held = (0..model.enums.len()).map(|index| model.type_of(&Shape::Type(index)));
    let arms = model
        .enums
        .iter()
        .enumerate()
        .flat_map(|(index, one)| one.variants.iter().map(move |variant| arm(model, index, one, variant)));
    let (root, typed_root) = (&model.enums[0].name, typed(model, &Shape::Type(0)));
    let plain = || (0..model.enums.len()).filter(|&index| model.enums[index].is_plain_item);
    let (lists, items) =
        (plain().map(|index| format_ident!("List{index}")), plain().map(|index| model.type_of(&Shape::Type(index))));
    let list_arms = plain().map(|index| {
        let (holder, list, typed) = (format_ident!("Type{index}"), format_ident!("List{index}"), typed(model, &Shape::Type(index)));
        quote!(::gecko::typed::glue::Value::Node(Node_::#holder(_)) => ::gecko::typed::glue::items(items, |value| #typed).map(Node_::#list))
    });
    let value = quote!(::core::option::Option<::gecko::typed::glue::Value<'t, A_, Self::Node>>);
    quote! {
        #[doc(hidden)]
        pub enum Node_<'t, T_: Actions<'t, A_>, A_> { #(#holders(#held),)* #(#lists(::std::vec::Vec<#items>),)* }

        #[doc(hidden)]
        pub struct Glue_<'x, T_>(&'x mut T_);

        #[allow(unreachable_patterns, unused_mut, unused_variables)]
        impl<'t, A_, T_: Actions<'t, A_>> ::gecko::typed::glue::Glue<'t, A_> for Glue_<'_, T_> {
            type Actions = T_;
            type Error = T_::Error;
            type Node = Node_<'t, T_, A_>;
            type Root = T_::#root;

            fn actions(&mut self) -> &mut T_ {
                self.0
            }

            #[inline]
            fn node(
                &mut self,
                code: i32,
                mut children: ::gecko::typed::glue::Children<'_, 't, A_, Self::Node>,
                context: ::gecko::typed::Context<'_>,
            ) -> ::core::option::Option<::core::result::Result<(), T_::Error>> {
                match code {
                    #(#arms,)*
                    _ => ::core::option::Option::None,
                }
            }

            fn list(items: &mut [#value]) -> ::core::option::Option<Self::Node> {
                match items.first()?.as_ref()? {
                    #(#list_arms,)*
                    _ => ::core::option::Option::None,
                }
            }

            fn root(value: #value) -> ::core::option::Option<Self::Root> {
                #typed_root
            }
        }
    }
}

/// Makes the value of one alternative, of the type with this index.
fn arm(
    model: &Model,
    index: usize,
    Enum { name: owner, rule, .. }: &Enum,
    Variant { name, code, fields, .. }: &Variant,
) -> TokenStream {
    let fields = fields.iter().map(|field| {
        let (member, index, typed) = (&field.member, field.index, typed(model, field.shape));
        quote!(#member: { let value = children.take(#index); #typed }?)
    });
    let (node, holder) = (quote!(#owner::#name { #(#fields),* }), format_ident!("Type{index}"));
    let result = match rule {
        Some((_, method)) => quote!(<T_ as Actions<'t, A_>>::#method(self.0, #node, context)),
        None => quote!(::core::result::Result::Ok(#node)),
    };
    let replace = quote!(|made| children.replace_by(::gecko::typed::glue::Value::Node(Node_::#holder(made))));
    quote!(#code => ::core::option::Option::Some(#result.map(#replace)))
}

/// An expression that gives the variable `value` the type of a shape, or is `None`.
fn typed(model: &Model, shape: &Shape) -> TokenStream {
    let (glue, option) = (quote!(::gecko::typed::glue), quote!(::core::option::Option));
    match shape {
        Shape::Nil => quote!(#option::Some(())),
        Shape::Token(_) => quote!(#glue::token(value)),
        Shape::Type(index) => {
            let holder = format_ident!("Type{index}");
            quote!(match value {
                #option::Some(#glue::Value::Node(Node_::#holder(node))) => #option::Some(node),
                other => #glue::mismatch(other),
            })
        }
        Shape::Option(inner) => {
            let inner = typed(model, inner);
            quote!(#glue::option(value, |value| #inner))
        }
        Shape::List(item) => {
            let is_typed = match **item {
                Shape::Type(index) if model.enums[index].is_plain_item => Some(format_ident!("List{index}")),
                _ => None,
            };
            let (holder, item) = (is_typed.iter(), typed(model, item));
            quote!(match value {
                #(#option::Some(#glue::Value::Node(Node_::#holder(items))) => #option::Some(items),)*
                value => #glue::list(value, |value| #item),
            })
        }
    }
}
