//! Passes on what the directives of edition 2 say about terminals and patterns, and checks that it makes sense.

use super::declare::Names;
use super::scanner::Word;
use super::syntax::{Description, Mention, Role};
use crate::error::Refused;
use crate::grammar::{Builder, Terminal};
use crate::support::escape::Plain;
use crate::support::memory::{Map, NoMemory, put};
use crate::support::text::text;

pub(super) fn assign(description: &Description, names: &Names, builder: &mut Builder) -> Result<(), Refused> {
    let mut known = Map::default();
    for (span, pattern) in &description.named_patterns {
        let name = &names.text[span.clone()];
        if put(&mut known, name, ())?.is_some() {
            builder.problems.misuse(span, text!["there are two patterns named `", name, "`: join them with `|`"])?;
        }
        builder.named_pattern(span.clone(), names.pattern(&pattern.clone().into())?)?;
    }
    // For each terminal that is declared with patterns, whether one is a whole regular expression.
    let mut has_regex = Map::default();
    for declared in &description.terminals {
        if let Some(pattern) = &declared.pattern {
            has_regex.try_reserve(1).map_err(NoMemory::from)?;
            *has_regex.entry(names.of(&declared.name)?).or_default() |=
                matches!(pattern.first.word, Word::Regex(_)) && pattern.closer.is_none();
        }
    }
    let mut has_name = false;
    for &(role, ref mention @ Mention { word, ref span }) in &description.roles {
        let name = names.of(mention)?;
        let has_pattern = word != Word::Name || has_regex.contains_key(name);
        has_name |= role == Role::Keywords && has_regex.get(name) != Some(&false) && word == Word::Name;
        let fault = match builder.terminal_named(name) {
            Some(_) if role.is_layout() && has_pattern => {
                Some("is made by layout, and has no text: take its pattern away")
            }
            Some(terminal) if role.is_layout() || has_pattern => give(builder, role, terminal),
            _ if description
                .roles
                .iter()
                .any(|(role, other)| role.is_layout() && names.text[other.span.clone()] == *name) =>
            {
                Some("is made by layout, and has no text: leave it out here")
            }
            _ => Some("is not a terminal with a pattern: declare it, as in `TERM NAME /[a-z]+/ ;`"),
        };
        if let Some(fault) = fault {
            builder.problems.misuse(span, text!["`", Plain(name), "` ", fault])?;
        }
    }
    let first = |wanted| description.roles.iter().find(|(role, _)| *role == wanted).map(|(_, mention)| &mention.span);
    let faults = [
        (Role::Keywords, !has_name, r#"`%keywords` needs the terminal of names, as in `%keywords NAME "goto" ;`"#),
        (Role::Indent, first(Role::Newline).is_none(), "`%indent` works on lines: add `%newline NL ;`"),
        (
            Role::Newline,
            description.skips.is_empty(),
            r"`%newline` looks for line ends in what is skipped: add `%skip /\s+/ ;`",
        ),
    ];
    for (role, is_faulty, fault) in faults {
        if let Some(span) = first(role).filter(|_| is_faulty) {
            builder.problems.misuse(span, text![fault])?;
        }
    }
    Ok(())
}

/// Gives a terminal a role, or says why it cannot have that.
fn give(builder: &mut Builder, role: Role, terminal: Terminal) -> Option<&'static str> {
    let layout = builder.layout_mut();
    let is_layout = layout.has(terminal);
    let place = match role {
        Role::Newline => &mut layout.newline,
        Role::Indent => &mut layout.indent,
        Role::Dedent => &mut layout.dedent,
        Role::Terminator => &mut layout.terminator,
        _ => {
            let roles = builder.roles_mut(terminal);
            roles.is_under_keywords |= role == Role::Keywords;
            roles.is_soft |= role == Role::Soft;
            roles.is_verbatim |= role == Role::Verbatim;
            roles.ends_statement |= role == Role::Before;
            let nesting = i8::from(role == Role::Opens) - i8::from(role == Role::Closes);
            let is_both = nesting * roles.nesting < 0;
            roles.nesting = (roles.nesting + nesting).signum();
            return is_both.then_some("cannot both open and close a pair: leave that pair out of `%except`");
        }
    };
    match place.replace(terminal) {
        Some(_) => Some("comes from a second directive of this kind, and a grammar can have only one"),
        None => is_layout.then_some("already stands for another part of the layout: give this one a name of its own"),
    }
}
