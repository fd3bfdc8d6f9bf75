//! [`grammar!`] turns a Gecko grammar into Rust types, and a parser for them.
//!
//! | File | Job |
//! |---|---|
//! | `input` | Reads the arguments, and loads the grammar or says what is wrong with it |
//! | `names` | Turns the grammar's names into Rust's |
//! | `model` | The types with their Rust names, and what each needs |
//! | `types` | Writes the enums, the trait and the default tree |
//! | `parser` | Writes the functions that parse, and what joins the trait to the parser |

// The part of `gecko` that loads a grammar. As a dependency, Cargo would build that crate twice, for the compiler and for
// the program; and since it is a C library too, a copy that is found by its path gets the same file name both times.
#[allow(dead_code, unused_imports, unreachable_pub, reason = "only `gecko` parses")]
#[path = "../../src"]
mod shared {
    pub mod description;
    pub mod error;
    pub mod grammar;
    pub mod lexer;
    pub mod limits;
    pub mod support;
    pub mod tables;
}
use shared::{description, error, grammar, lexer, limits, support, tables};

mod input;
mod model;
mod names;
mod parser;
mod types;

use proc_macro::TokenStream;
use quote::quote;

#[doc = include_str!("grammar.md")]
#[proc_macro]
pub fn grammar(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as input::Input);
    let loaded = match input.load() {
        Ok(loaded) => loaded,
        Err(errors) => return errors.into(),
    };
    let model = model::Model::new(&loaded);
    let (types, parser) = (types::write(&model), parser::write(&model, &loaded.expression));
    let input::Input { attributes, visibility, name, .. } = input;
    // A program need not use all of this, and has no say in its style.
    quote! {
        #(#attributes)*
        #[doc = ""]
        #[doc = "The types and the parser of a grammar."]
        #[allow(dead_code, unreachable_pub, unused_qualifications, clippy::all, clippy::pedantic, clippy::nursery)]
        #visibility mod #name {
            #types
            #parser
        }
    }
    .into()
}
