//! The syntax of a description's items: declarations and directives, and where rules begin.
//!
//! After a syntax error it goes on from the next item, so that one run finds them all.

use bumpalo::Bump;

use super::reader::Reader;
use super::scanner::{Quoting, Word};
use super::syntax::{Declaration, Description, Mention, Ranking, Role, Spelling};
use crate::error::{Problems, Refused};
use crate::grammar::Associativity;
use crate::support::memory::Grow;
use crate::support::text::text;

/// The directives that are no items, each with where it belongs.
const MISPLACED: [(&str, &str); 8] = [
    ("%edition", "must be the first item of the description"),
    ("%except", "must follow `%newline` and its name, as in `%newline NL %except '(' ')' ;`"),
    ("%before", "must follow `%terminator` and its name, as in `%terminator AUTO %before '}' ;`"),
    ("%nested", r#"must follow an opener and its closer, as in `"/*" .. "*/" %nested`"#),
    ("%sameline", r#"must stand among the symbols of a rule, as in `"return" %sameline value`"#),
    ("%adjacent", "must stand among the symbols of a rule, as in `NAME %adjacent '('`"),
    (
        "%prefer",
        "must stand once in an alternative, after its symbols and before any guard, as in `NAME '*' NAME %prefer 1`",
    ),
    ("%prec", "must stand once in an alternative, after its symbols, as in `'-' value %prec NEGATION`"),
];

pub(super) fn read<'a>(
    text: &'a [u8],
    quoting: Quoting,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Result<Description<'a>, Refused> {
    let mut reader = Reader::new(text, quoting, arena, problems);
    if reader.take_directive("%edition") {
        reader.edition()?;
    }
    loop {
        let start = reader.span.start;
        if reader.item().is_err() {
            std::mem::take(&mut reader.is_lost).then_some(()).ok_or(Refused)?;
            while reader.word != Word::End && (reader.span.start == start || !reader.word.parts_items()) {
                reader.advance();
            }
        }
        reader.take(Word::Mark(b';'));
        if reader.word == Word::End {
            return reader.problems.stop_at_first().map(|()| reader.found);
        }
    }
}

impl Reader<'_, '_> {
    fn edition(&mut self) -> Result<(), Refused> {
        let Word::Number(edition @ (1 | 2)) = self.word else {
            return Err(self.unexpected("an edition that this version of Gecko knows: write `%edition 2 ;`"));
        };
        (self.found.is_edition_2, self.scanner.is_edition_2) = (edition == 2, edition == 2);
        self.advance();
        self.take(Word::Mark(b';'));
        Ok(())
    }

    fn item(&mut self) -> Result<(), Refused> {
        self.depth = 0;
        if self.word == Word::Directive && self.directive() != b"%level" {
            return self.directive_item();
        }
        let is_level = self.take_directive("%level");
        match self.word {
            Word::Rank(associativity) => {
                self.advance();
                self.rankings(associativity, is_level, false)
            }
            _ if is_level => Err(self.unexpected("`LEFT`, `RIGHT` or `NONASSOC`")),
            Word::Term | Word::Anode => self.declarations(),
            Word::Head => {
                let lhs = self.advance().span;
                let alternatives = self.alternatives(lhs.clone())?;
                Ok(self.found.rules.try_push((lhs, alternatives))?)
            }
            Word::Regex(_) => Err(self.unexpected("a name: a regular expression is declared as `TERM NAME /.../`")),
            _ => {
                // After a name, what is wrong is the word that stands where the colon should.
                let named = self.take(Word::Name).is_some();
                Err(self.unexpected(if named {
                    "`:` after the name of a rule"
                } else {
                    "a rule, a declaration or `;`"
                }))
            }
        }
    }

    fn directive_item(&mut self) -> Result<(), Refused> {
        let directive = self.directive();
        let (read, is_new): (fn(&mut Self) -> _, _) = match directive {
            b"%skip" => (Self::skips, false),
            b"%tables" => (Self::tables, false),
            b"%dynamic" => (|reader| reader.rankings(Associativity::Left, false, true), false),
            b"%pattern" => (Self::named_patterns, true),
            b"%keywords" => {
                (|reader| reader.terminals(Role::Keywords, "the terminal of names: `%keywords NAME ;`"), true)
            }
            b"%soft" => (|reader| reader.terminals(Role::Soft, r#"a terminal, as in `%soft "match" ;`"#), true),
            b"%verbatim" => (|reader| reader.terminals(Role::Verbatim, "a terminal, as in `%verbatim CHARS ;`"), true),
            b"%newline" => (Self::newline, true),
            b"%indent" => {
                (|reader| reader.layout(&[Role::Indent, Role::Dedent], "two names: `%indent INDENT DEDENT ;`"), true)
            }
            b"%terminator" => (Self::terminator, true),
            _ => {
                return Err(match MISPLACED.iter().find(|(name, _)| name.as_bytes() == directive) {
                    Some((name, place)) => self.refuse(text!["`", name, "` ", place]),
                    None if self.found.is_edition_2 => self.unexpected(
                        "`%skip`, `%pattern`, `%keywords`, `%soft`, `%verbatim`, `%newline`, `%indent`, `%terminator`, \
                         `%level`, `%dynamic` or `%tables`",
                    ),
                    None => self.unexpected("`%skip`, `%level`, `%dynamic` or `%tables`"),
                });
            }
        };
        if is_new {
            self.need_edition_2(text!["`", directive, "`"].bytes())?;
        }
        self.advance();
        read(self)
    }

    /// Notes what a directive says of a terminal. A literal declares itself, and so does a terminal of layout.
    fn give(&mut self, role: Role, name: Mention) -> Result<(), Refused> {
        if name.word != Word::Name || role.is_layout() {
            self.found.terminals.try_push(Declaration { name: name.clone(), code: None, pattern: None })?;
        }
        Ok(self.found.roles.try_push((role, name))?)
    }

    /// Reads one terminal or more.
    fn terminals(&mut self, role: Role, expected: &str) -> Result<(), Refused> {
        let mut next = Some(self.symbol().ok_or_else(|| self.unexpected(expected))?);
        while let Some(name) = next {
            self.give(role, name)?;
            next = self.symbol();
        }
        if matches!(self.word, Word::Regex(_)) { Err(self.unexpected(expected)) } else { Ok(()) }
    }

    /// Reads just one name for each role.
    fn layout(&mut self, roles: &[Role], expected: &str) -> Result<(), Refused> {
        for &role in roles {
            let name = self.take(Word::Name).ok_or_else(|| self.unexpected(expected))?;
            self.give(role, name)?;
        }
        let goes_on = self.word.is_symbol() || matches!(self.word, Word::Regex(_));
        if goes_on { Err(self.unexpected(expected)) } else { Ok(()) }
    }

    fn newline(&mut self) -> Result<(), Refused> {
        self.layout(&[Role::Newline], "one name: `%newline NL ;` or `%newline NL %except '(' ')' ;`")?;
        let mut has_pair = self.take_directive("%except");
        while has_pair {
            for role in [Role::Opens, Role::Closes] {
                let expected = "an opener and a closer for each pair, as in `%except '(' ')' '[' ']'`";
                let bracket = self.symbol().ok_or_else(|| self.unexpected(expected))?;
                self.give(role, bracket)?;
            }
            has_pair = self.word.is_symbol();
        }
        Ok(())
    }

    fn terminator(&mut self) -> Result<(), Refused> {
        self.layout(&[Role::Terminator], "one name: `%terminator AUTO ;` or `%terminator AUTO %before '}' ;`")?;
        if self.take_directive("%before") {
            self.terminals(Role::Before, "a literal, as in `%before '}'`")
        } else {
            Ok(())
        }
    }

    fn named_patterns(&mut self) -> Result<(), Refused> {
        const EXPECTED: &str = "a name and a regular expression, as in `%pattern DIGITS /[0-9]+/ ;`";
        let mut next = Some(self.take(Word::Name).ok_or_else(|| self.unexpected(EXPECTED))?);
        while let Some(name) = next {
            let Word::Regex(_) = self.word else { return Err(self.unexpected(EXPECTED)) };
            let pattern = self.advance();
            self.found.named_patterns.try_push((name.span, pattern))?;
            next = self.take(Word::Name);
        }
        Ok(())
    }

    /// Reads a pattern, if one comes. In edition 1, that of a terminal cannot be a `'c'`.
    fn pattern(&mut self, may_be_byte: bool) -> Result<Option<Spelling>, Refused> {
        match self.word {
            Word::Regex(_) | Word::Literal { .. } => {}
            Word::Byte(_) if may_be_byte || self.found.is_edition_2 => {}
            _ => return Ok(None),
        }
        let first = self.advance();
        if self.word != Word::Mark(b'.') {
            return Ok(Some(first.into()));
        }
        self.need_edition_2(b"`..`")?;
        self.advance();
        self.expect(b'.', r#"two dots, as in `"/*" .. "*/"`"#)?;
        if !matches!(self.word, Word::Literal { .. } | Word::Byte(_) | Word::Template)
            || self.text[self.span.clone()].starts_with(b"\"\"")
        {
            return Err(self.unexpected(r#"the closer, which is a literal with some text, as in `"/*" .. "*/"`"#));
        }
        if let (Word::Byte(from), Word::Byte(to)) = (first.word, self.word)
            && from.is_ascii_alphanumeric()
            && to.is_ascii_alphanumeric()
        {
            let advice =
                r#"`..` is no range: write `/[a-z]/`, or `"a" .. "z"` for a token that runs from one to the other"#;
            return Err(self.refuse(text![advice]));
        }
        Ok(Some(Spelling { first, closer: Some((self.advance(), self.take_directive("%nested"))) }))
    }

    fn tables(&mut self) -> Result<(), Refused> {
        let kind = [&b"slr"[..], b"lr1"]
            .iter()
            .position(|&name| self.word == Word::Name && name == &self.text[self.span.clone()]);
        self.found.is_lr1 = Some(kind.ok_or_else(|| self.unexpected("`slr` or `lr1`"))? == 1);
        self.advance();
        Ok(())
    }

    fn skips(&mut self) -> Result<(), Refused> {
        let before = self.found.skips.len();
        while let Some(pattern) = self.pattern(true)? {
            self.found.skips.try_push(pattern)?;
        }
        if self.found.skips.len() > before {
            Ok(())
        } else {
            Err(self.unexpected("a /regular expression/ or a \"literal\""))
        }
    }

    fn declarations(&mut self) -> Result<(), Refused> {
        let terminals = self.advance().word == Word::Term;
        while let Some(name) = self.take(Word::Name) {
            let code = self.take(Word::Mark(b'=')).map(|_| self.number("a number")).transpose()?;
            let pattern = if terminals { self.pattern(false)? } else { None };
            let list = if terminals { &mut self.found.terminals } else { &mut self.found.anodes };
            list.try_push(Declaration { name, code, pattern })?;
        }
        Ok(())
    }

    fn rankings(&mut self, associativity: Associativity, is_level: bool, is_dynamic: bool) -> Result<(), Refused> {
        self.levels += 1;
        while let Some(name) = if is_level { self.take(Word::Name) } else { self.symbol() } {
            self.found.rankings.try_push(Ranking { name, level: self.levels, associativity, is_level, is_dynamic })?;
        }
        Ok(())
    }
}
