//! Tells whether a description that could not be read is written for another parser generator.
//!
//! Each notation has signs, and so has ours. One stray `%left` or `=` is a slip in a description of ours, and is better
//! served by its own error. So the signs of a notation must outweigh ours by a margin before it is named.

use super::scanner::{Quoting, Scanner, Word};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::support::escape::Plain;
use crate::support::text::text;

/// Only so many bytes of a description are looked at, and so many from the start of each word.
const LOOKED_AT: usize = 1 << 16;
const LONGEST_SIGN: usize = 100;
const MARGIN: usize = 2;
/// How often one sign counts. A habit, such as `%left` on every line of precedence, is still one slip.
const MOST_REPEATS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hint {
    Gecko,
    Yacc,
    Lark,
    Antlr,
    /// The start of a rule with `<name> ::=`, with `name ::=`, and with `name =`.
    BnfRule,
    W3cRule,
    EqualsRule,
    /// These only tell apart the two notations whose rules have `=`.
    Iso,
    Abnf,
}

/// The signs, with their weights. The first that matches at a word counts, and hides the words that it covers.
///
/// `^` is the start of a line or the place after `;`. `@` is a name, `0` a number, `~` some white space, and a space is
/// any white space or none. Comments and literals are not searched.
const SIGNS: &[(Hint, usize, &[&str])] = &[
    (Hint::BnfRule, 2, &["^<@> ::=", "^<@~@> ::=", "^<@~@~@> ::="]),
    (Hint::W3cRule, 2, &["^@ ::=", "^[0] @ ::="]),
    (Hint::Abnf, 2, &["^@ =/", "%x0", "%d0"]),
    // `NAME = 300` gives a terminal its code, and `a -> b` is the arrow of textbooks.
    (Hint::Gecko, 0, &["^@ = 0~", "^@ = 0;", "^@ ->"]),
    (Hint::Gecko, 3, &["^TERM~@", "^ANODE~@", "^LEFT~'", "^LEFT~\"", "^RIGHT~'", "^RIGHT~\""]),
    (Hint::EqualsRule, 1, &["^@ =", "^@~@ ="]),
    (Hint::Yacc, 2, &["^%%"]),
    (Hint::Yacc, 2, &["^%{", "^%union", "$$ ="]),
    (Hint::Yacc, 1, &["^%token", "^%type", "^%start", "^%define", "^%code", "^%expect", "%empty"]),
    (Hint::Yacc, 1, &["^%left", "^%right", "^%nonassoc", "^%precedence"]),
    (Hint::Antlr, 2, &["^grammar~@ ;", "^lexer~grammar", "^parser~grammar", "^fragment~@ :", "<assoc ="]),
    (Hint::Antlr, 2, &["-> skip ;", "-> channel (", "-> pushMode", "-> popMode"]),
    (Hint::Antlr, 1, &["EOF ;"]),
    (Hint::Lark, 2, &["^%import~@.", "^%import~.", "^%declare"]),
    (Hint::Lark, 1, &["^%ignore"]),
    (Hint::Lark, 1, &["^start:", "^?@:", "^!@:", "^@.0:"]),
    (Hint::Lark, 1, &["-> @"]),
    (Hint::Lark, 1, &["^@: /"]),
    (Hint::Gecko, 3, &["%edition", "%skip", "%keywords", "%level", "%tables"]),
    (Hint::Gecko, 3, &["# 0", "# @ (0"]),
    (Hint::Abnf, 1, &["/~", "0*", "*(", "*@"]),
    (Hint::Iso, 1, &["|", "{", "(*~"]),
];

/// If `text` is in another notation, puts one error that says so in place of its syntax errors. That keeps the kind, the
/// place and the classic message of the first.
#[cold]
pub(super) fn explain(text: &[u8], problems: &mut Problems) -> Refused {
    if let Some(first) = problems.list.first_mut().filter(|first| first.kind == ErrorKind::DescriptionSyntax)
        && let Some((notation, sign)) = recognise(text)
    {
        let line = 1 + text[..sign.start].iter().filter(|&&byte| byte == b'\n').count();
        let sign = text[sign].split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
        let claim = text!["this looks like ", notation, " (`", Plain(sign), "` on line ", line, ")"];
        let detail = text![claim, ", which Gecko does not read: docs/notations.md has a table of equivalents"];
        if detail.check().is_ok() {
            first.detail = detail;
            problems.list.truncate(1);
        }
    }
    Refused
}

/// The name of the notation, and the place of its first sign.
fn recognise(text: &[u8]) -> Option<(&'static str, Span)> {
    let tally = Tally::of(&text[..text.len().min(LOOKED_AT)]);
    let needed = MARGIN + tally.weight(Hint::Gecko, MOST_REPEATS);
    let tools = [("Lark", Hint::Lark), ("ANTLR", Hint::Antlr), ("Yacc or Bison", Hint::Yacc)];
    let (name, hint) = tools.into_iter().max_by_key(|&(_, hint)| tally.weight(hint, MOST_REPEATS))?;
    if tally.weight(hint, MOST_REPEATS) >= needed {
        return Some((name, tally.first(hint)?));
    }
    // The others differ from ours in how each rule begins, so nearly all rules must begin their way.
    let is_abnf = tally.weight(Hint::Abnf, MOST_REPEATS) > tally.weight(Hint::Iso, MOST_REPEATS);
    let equals = if is_abnf { "ABNF" } else { "EBNF" };
    let standards = [(equals, Hint::EqualsRule), ("EBNF", Hint::W3cRule), ("BNF", Hint::BnfRule)];
    let (name, hint) = standards.into_iter().max_by_key(|&(_, hint)| tally.weight(hint, usize::MAX))?;
    (tally.weight(hint, usize::MAX) >= needed + 3 * tally.our_rules).then_some((name, tally.first(hint)?))
}

/// What was seen of each row of [`SIGNS`]: how often, and where first.
struct Tally {
    counts: [usize; SIGNS.len()],
    places: [Option<Span>; SIGNS.len()],
    /// The lines that begin with `name :`.
    our_rules: usize,
}

impl Tally {
    fn of(text: &[u8]) -> Self {
        let mut tally = Tally { counts: [0; SIGNS.len()], places: [const { None }; SIGNS.len()], our_rules: 0 };
        let mut scanner = Scanner::new(text, Quoting::Escaped);
        let (mut last, mut last_end, mut covered, mut is_in_our_rule) = (None, 0, 0, false);
        loop {
            let (word, span) = scanner.next();
            if word == Word::End {
                return tally;
            }
            let begins_line = last.is_none() || text[last_end..span.start].contains(&b'\n');
            let begins_item = begins_line || last == Some(Word::Mark(b';'));
            last = Some(word);
            last_end = span.end;
            is_in_our_rule &= word != Word::Mark(b';');
            if span.start < covered {
                continue;
            }
            let rest = &text[span.start..text.len().min(span.start + LONGEST_SIGN)];
            if word == Word::Head && begins_line && length("@ ::=", rest).is_none() {
                tally.our_rules += 1;
                is_in_our_rule = true;
            }
            // Inside a rule of ours, `name =` is a label.
            let found =
                sign_at(rest, begins_item).filter(|&(row, _)| !is_in_our_rule || SIGNS[row].0 != Hint::EqualsRule);
            if let Some((row, length)) = found {
                covered = span.start + length;
                tally.counts[row] += 1;
                tally.places[row].get_or_insert(span.start..covered);
            }
        }
    }

    fn weight(&self, hint: Hint, most_repeats: usize) -> usize {
        rows(hint).map(|row| SIGNS[row].1 * self.counts[row].min(most_repeats)).sum()
    }

    fn first(&self, hint: Hint) -> Option<Span> {
        rows(hint).filter_map(|row| self.places[row].clone()).min_by_key(|place| place.start)
    }
}

fn rows(hint: Hint) -> impl Iterator<Item = usize> {
    (0..SIGNS.len()).filter(move |&row| SIGNS[row].0 == hint)
}

/// The row of the first sign that `text` begins with, and its length there.
fn sign_at(text: &[u8], begins_item: bool) -> Option<(usize, usize)> {
    SIGNS.iter().enumerate().find_map(|(row, (.., signs))| {
        let mut allowed = signs.iter().filter(|sign| begins_item || !sign.starts_with('^'));
        allowed.find_map(|sign| Some((row, length(sign.trim_start_matches('^'), text)?)))
    })
}

/// How much of the start of `text` a sign matches, if it does.
fn length(sign: &str, text: &[u8]) -> Option<usize> {
    sign.bytes().try_fold(0, |at, wanted| {
        let rest = &text[at..];
        let run = |is_in: fn(&u8) -> bool| rest.iter().take_while(|byte| is_in(byte)).count();
        let taken = match wanted {
            b' ' | b'~' => run(u8::is_ascii_whitespace),
            b'0' => run(u8::is_ascii_digit),
            b'@' if rest.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_') => {
                run(|&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
            }
            b'@' => 0,
            _ => usize::from(rest.first() == Some(&wanted)),
        };
        (taken > 0 || wanted == b' ').then_some(at + taken)
    })
}
