//! Turns the names and literals of a grammar into identifiers.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

/// The word for each sign of ASCII but `_`.
const SIGNS: [(char, &str); 32] = [
    (' ', "space"),
    ('!', "bang"),
    ('"', "quote"),
    ('#', "hash"),
    ('$', "dollar"),
    ('%', "percent"),
    ('&', "ampersand"),
    ('\'', "apostrophe"),
    ('(', "left_paren"),
    (')', "right_paren"),
    ('*', "star"),
    ('+', "plus"),
    (',', "comma"),
    ('-', "minus"),
    ('.', "dot"),
    ('/', "slash"),
    (':', "colon"),
    (';', "semicolon"),
    ('<', "less"),
    ('=', "equal"),
    ('>', "greater"),
    ('?', "question"),
    ('@', "at"),
    ('[', "left_bracket"),
    ('\\', "backslash"),
    (']', "right_bracket"),
    ('^', "caret"),
    ('`', "backtick"),
    ('{', "left_brace"),
    ('|', "bar"),
    ('}', "right_brace"),
    ('~', "tilde"),
];

/// The words of a name or a literal, in lower case. There is at least one, and the first begins with a letter.
fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), '_');
    for next in text.chars() {
        match SIGNS.iter().find(|&&(sign, _)| sign == next) {
            Some((_, word)) => spaced += &format!("_{word}_"),
            None if next.is_ascii_uppercase() && last.is_ascii_lowercase() => spaced.extend(['_', next]),
            None if next.is_ascii_alphanumeric() || next == '_' => spaced.push(next),
            None => spaced += &format!("_u{:x}_", u32::from(next)),
        }
        last = next;
    }
    let mut words: Vec<_> = spaced.split('_').filter(|word| !word.is_empty()).map(str::to_ascii_lowercase).collect();
    match words.first() {
        None => words.push("underscore".into()),
        Some(first) if first.starts_with(|first: char| first.is_ascii_digit()) => words.insert(0, "digit".into()),
        Some(_) => {}
    }
    words
}

/// Gives out identifiers that differ from each other. One that is taken gets the lowest number from 2 that makes it new.
#[derive(Default)]
pub struct Scope {
    /// These get a `_` after them.
    reserved: &'static [&'static str],
    taken: HashSet<String>,
}

impl Scope {
    pub fn without(reserved: &'static [&'static str]) -> Self {
        Scope { reserved, ..Scope::default() }
    }

    /// For a type or a variant.
    pub fn camel(&mut self, text: &str) -> Ident {
        self.give(words(text).iter().map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect())
    }

    /// For a method or a field.
    pub fn snake(&mut self, text: &str) -> Ident {
        self.give(words(text).join("_"))
    }

    fn give(&mut self, wanted: String) -> Ident {
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let name =
            [wanted.clone()].into_iter().chain(numbered).find(|name| self.taken.insert(name.clone())).unwrap_or(wanted);
        // No raw identifier can be one of these.
        if ["Self", "self", "super", "crate"].iter().chain(self.reserved).any(|&reserved| reserved == name) {
            return Ident::new(&(name + "_"), Span::call_site());
        }
        // `syn` knows the keywords up to edition 2021.
        let is_keyword = name == "gen" || syn::parse_str::<Ident>(&name).is_err();
        if is_keyword { Ident::new_raw(&name, Span::call_site()) } else { Ident::new(&name, Span::call_site()) }
    }
}
