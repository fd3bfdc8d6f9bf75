//! The arguments of the macro, and the grammar that they give.

use std::path::Path;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Ident, LitStr, Token, Visibility};
use triomphe::Arc;

use crate::description::{self, Type};
use crate::error::{Problem, Problems};
use crate::grammar::Builder;
use crate::support::lines::Lines;
use crate::support::render::{ERROR, Rendered, Snippet};
use crate::tables::Tables;

/// `pub mod name, file = "path"`, or the same with `text`.
pub struct Input {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    is_file: bool,
    literal: LitStr,
}

pub struct Loaded {
    pub description: String,
    /// What gives the description in the generated code.
    pub expression: TokenStream,
    pub tables: Arc<Tables>,
    pub types: Vec<Type>,
}

pub fn load(description: &str) -> Result<(Arc<Tables>, Vec<Type>), Problems> {
    let (text, mut types) = (description.as_bytes(), Vec::new());
    let tables = Tables::load(&mut Builder::default(), true, Some(text), |builder| {
        description::read_types(text, builder, &mut types)
    });
    Ok((tables?, types))
}

/// A problem as the command shows it, but for the word `error`, with which the compiler begins. One that is about
/// the whole grammar is shown at `start`.
fn render(problem: &Problem, name: &str, description: &str, start: usize) -> String {
    let (text, message) = (description.as_bytes(), &problem.detail.to_string());
    let range = problem.span.start.max(start)..problem.span.end;
    let snippet = Lines::new(text).ok().map(|lines| Snippet::new(text, &lines, range));
    let rendered = Rendered { name: name.as_bytes(), level: ERROR, message, snippet, footers: std::iter::empty() };
    rendered.to_string().replacen(": error: ", ": ", 1)
}

impl Parse for Input {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let (_, name, _): (Token![mod], _, Token![,]) = (input.parse()?, input.parse()?, input.parse()?);
        let wrong = input.error(r#"expected `file = "..."` or `text = "..."`"#);
        let key = input.parse::<Ident>().ok().filter(|key| key == "file" || key == "text").ok_or(wrong)?;
        let (_, literal, _): (Token![=], _, Option<Token![,]>) = (input.parse()?, input.parse()?, input.parse()?);
        Ok(Input { attributes, visibility, name, is_file: key == "file", literal })
    }
}

impl Input {
    /// Gives the grammar, or else code that fails to compile with its errors.
    pub fn load(&self) -> Result<Loaded, TokenStream> {
        let (description, expression) = self.read().map_err(Error::into_compile_error)?;
        match load(&description) {
            Ok((tables, types)) => Ok(Loaded { description, expression, tables, types }),
            Err(problems) => Err(self.explain(&description, problems)),
        }
    }

    fn read(&self) -> syn::Result<(String, TokenStream)> {
        if !self.is_file {
            return Ok((self.literal.value(), self.literal.to_token_stream()));
        }
        let path = Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(self.literal.value());
        let path = std::path::absolute(&path).unwrap_or(path);
        let failed = |error| Error::new(self.literal.span(), format!("cannot read {}: {error}", path.display()));
        let (description, path) = (std::fs::read_to_string(&path).map_err(failed)?, path.to_string_lossy());
        // That is also how Cargo learns to build again when the file has changed.
        Ok((description, quote!(::core::include_str!(#path))))
    }

    fn explain(&self, description: &str, problems: Problems) -> TokenStream {
        let (name, indent) = self.place();
        // Blanks in front make the lines and columns those of the file.
        let placed = indent.clone() + description;
        let problems = load(&placed).err().unwrap_or(problems);
        let mut messages: Vec<_> =
            problems.causes().map(|problem| render(problem, &name, &placed, indent.len())).collect();
        messages.extend(messages.is_empty().then(|| "no memory".into()));
        messages.into_iter().map(|message| Error::new(self.literal.span(), message).into_compile_error()).collect()
    }

    /// The name of the file that has the description, and blanks for all that comes before it there.
    fn place(&self) -> (String, String) {
        if self.is_file {
            return (self.literal.value(), String::new());
        }
        let (written, span) = (self.literal.token().to_string(), self.literal.span().unwrap());
        let opener = written.find('"').map_or(0, |quote| quote + 1);
        // With escapes, the text is not what the file has. And nothing can be put before a byte order mark.
        if !written[opener..].starts_with(&self.literal.value()) || written[opener..].starts_with('\u{feff}') {
            return ("grammar".into(), String::new());
        }
        (
            span.file(),
            "\n".repeat(span.line().saturating_sub(1)) + &" ".repeat(span.column().saturating_sub(1) + opener),
        )
    }
}
