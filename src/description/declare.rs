//! Resolves which terminal each mention means, with its code, precedence and pattern, and passes those to the builder.

use super::scanner::{Word, literal_text, pieces};
use super::syntax::{Alternative, Declaration, Description, Mention, Ranking, Spelling};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::grammar::{Associativity, Builder, Closer, Flags, Pattern, TerminalDraft};
use crate::support::escape::Plain;
use crate::support::memory::{Grow, Map, NoMemory, collected, filled, put};
use crate::support::text::text;

const FIRST_TERMINAL_CODE: i32 = 256;

/// What mentions mean. A literal can be spelled in several ways, and is named by its `TERM` or else by the first.
pub(super) struct Names<'a> {
    pub(super) text: &'a [u8],
    /// By byte.
    bytes: Vec<Option<&'a [u8]>>,
    /// By `key`.
    literals: Map<(Vec<u8>, bool), &'a [u8]>,
    is_edition_2: bool,
    pub(super) ranks: Map<&'a [u8], &'a Ranking>,
    /// Ascending.
    dynamic_levels: Vec<u32>,
}

/// What a mention is, once `TERM`s are known.
enum Meaning<'a> {
    Name(&'a [u8]),
    Byte(u8),
    Literal((Vec<u8>, bool)),
}

impl<'a> Names<'a> {
    /// What tells literals apart. In edition 2, those that ignore case are one terminal in whatever case they are written.
    fn key(&self, mut text: Vec<u8>, ignores_case: bool) -> (Vec<u8>, bool) {
        if ignores_case && self.is_edition_2 {
            text.make_ascii_lowercase();
        }
        (text, ignores_case)
    }

    fn meaning(&self, mention: &Mention) -> Result<Meaning<'a>, NoMemory> {
        let spelled = &self.text[mention.span.clone()];
        let ignores_case = match mention.word {
            Word::Byte(byte) => return Ok(self.bytes[usize::from(byte)].map_or(Meaning::Byte(byte), Meaning::Name)),
            Word::Literal { ignores_case } => ignores_case,
            _ => return Ok(Meaning::Name(spelled)),
        };
        let key = self.key(literal_text(spelled)?, ignores_case);
        let name = match self.literals.get(&key) {
            None => self.literals.get(&self.key(literal_text(spelled)?, true)),
            name => name,
        };
        if let Some(name) = name {
            return Ok(Meaning::Name(name));
        }
        match key.0[..] {
            [byte] if !ignores_case => self.meaning(&Mention { word: Word::Byte(byte), ..mention.clone() }),
            _ => Ok(Meaning::Literal(key)),
        }
    }

    #[inline]
    pub(super) fn of(&self, mention: &Mention) -> Result<&'a [u8], NoMemory> {
        if matches!(mention.word, Word::Name) {
            return Ok(&self.text[mention.span.clone()]);
        }
        Ok(if let Meaning::Name(name) = self.meaning(mention)? { name } else { &self.text[mention.span.clone()] })
    }

    pub(super) fn pattern(&self, Spelling { first, closer }: &Spelling) -> Result<Pattern, NoMemory> {
        let spelled = &self.text[first.span.clone()];
        let (source, flags) = match first.word {
            Word::Regex(flags) => {
                let end = spelled.iter().rposition(|&byte| byte == b'/').unwrap_or(1);
                (collected(spelled[1..end].iter().copied())?, flags)
            }
            Word::Byte(byte) => (byte_text(byte)?, Flags::default()),
            Word::Literal { ignores_case: true } => (literal_text(spelled)?, Flags::IGNORE_CASE),
            _ => (literal_text(spelled)?, Flags::default()),
        };
        let span = first.span.start..closer.as_ref().map_or(first, |(closer, _)| closer).span.end;
        let closer = closer.as_ref().map(|(closer, is_nested)| self.closer(closer, *is_nested)).transpose()?;
        Ok(Pattern { terminal: None, source, is_literal: !matches!(first.word, Word::Regex(_)), flags, closer, span })
    }

    fn closer(&self, Mention { word, span }: &Mention, is_nested: bool) -> Result<Closer, NoMemory> {
        let pieces = match *word {
            Word::Byte(byte) => collected([byte_text(byte)?])?,
            _ => pieces(&self.text[span.clone()])?,
        };
        Ok(Closer {
            pieces,
            ignores_case: *word == Word::Literal { ignores_case: true },
            is_nested,
            span: span.clone(),
        })
    }

    pub(super) fn is_dynamic(&self, level: u32) -> bool {
        self.dynamic_levels.binary_search(&level).is_ok()
    }

    /// The level that `%prec` gives an alternative.
    pub(super) fn given_level(&self, alternative: &Alternative) -> Result<Option<u32>, NoMemory> {
        let name = alternative.level.as_ref().map(|mention| self.of(mention)).transpose()?;
        Ok(name.and_then(|name| self.ranks.get(name)).map(|ranking| ranking.level))
    }

    /// The level that `%prec` names, unless it has none, which is then a problem.
    pub(super) fn level(&self, mention: &Mention, problems: &mut Problems) -> Result<Option<u32>, Refused> {
        let name = self.of(mention)?;
        let level = self.ranks.get(name).map(|ranking| ranking.level);
        if level.is_none() {
            let name = Plain(name);
            let detail = text!["`", name, "` has no precedence level: give it one, as in `%level LEFT ", name, "`"];
            problems.add(ErrorKind::UndefinedPrecedence, &mention.span, text![detail], detail)?;
        }
        Ok(level)
    }
}

fn byte_text(byte: u8) -> Result<Vec<u8>, NoMemory> {
    collected(char::from(byte).encode_utf8(&mut [0; 4]).bytes())
}

struct Entry<'a> {
    name: &'a [u8],
    span: Span,
    code: Option<i32>,
    is_literal: bool,
}

/// The declarations of one kind, each name once, in order of first mention.
#[derive(Default)]
struct Coded<'a> {
    list: Vec<Entry<'a>>,
    places: Map<&'a [u8], usize>,
}

impl<'a> Coded<'a> {
    fn add(
        &mut self,
        entry: Entry<'a>,
        (kind, what): (ErrorKind, &str),
        problems: &mut Problems,
    ) -> Result<(), Refused> {
        let Some(&place) = self.places.get(entry.name) else {
            put(&mut self.places, entry.name, self.list.len())?;
            return Ok(self.list.try_push(entry)?);
        };
        if entry.code.is_some_and(|code| *self.list[place].code.get_or_insert(code) != code) {
            let message = text![what, entry.name, " described repeatedly with different code"];
            problems.add(kind, &entry.span, message, text!["`", entry.name, "` is given two different codes"])?;
        }
        Ok(())
    }

    /// Gives the names that have no code one that counts up from `next`. Literals then get the free ones after those.
    fn number(&mut self, mut next: i32) -> Result<(), NoMemory> {
        let mut taken = Map::default();
        taken.try_reserve(self.list.len())?;
        for literals in [false, true] {
            for entry in self.list.iter_mut().filter(|entry| entry.is_literal == literals) {
                while literals && taken.contains_key(&next) {
                    next += 1;
                }
                next += i32::from(entry.code.is_none());
                put(&mut taken, *entry.code.get_or_insert(next - 1), ())?;
            }
        }
        Ok(())
    }
}

pub(super) fn declare<'a>(
    text: &'a [u8],
    description: &'a Description,
    builder: &mut Builder,
) -> Result<Names<'a>, Refused> {
    let dynamic_levels = collected(description.rankings.iter().filter(|one| one.is_dynamic).map(|one| one.level))?;
    let ((literals, ranks), is_edition_2) = (Default::default(), description.is_edition_2);
    let mut names = Names { text, bytes: filled(256, None)?, literals, is_edition_2, ranks, dynamic_levels };
    let mut patterns = Vec::new();
    let mut terminals = terminals(description, &mut names, &mut patterns, &mut builder.problems)?;
    rank(&description.rankings, &mut names, &terminals, &mut builder.problems)?;
    let mut anodes = Coded::default();
    for Declaration { name: Mention { span, .. }, code, .. } in &description.anodes {
        let entry = Entry { name: &text[span.clone()], span: span.clone(), code: *code, is_literal: false };
        anodes.add(entry, (ErrorKind::RepeatedNodeCode, "anode "), &mut builder.problems)?;
    }
    terminals.number(FIRST_TERMINAL_CODE)?;
    anodes.number(0)?;

    builder.reserve_terminals(terminals.list.len())?;
    for Entry { name, span, code, .. } in terminals.list {
        let (rank, code) = (names.ranks.get(name), code.unwrap_or_default());
        let associativity = Ok(rank.map_or(Associativity::None, |rank| rank.associativity));
        builder.terminal(TerminalDraft { name, code, level: rank.map(|rank| rank.level), associativity, span })?;
        if rank.is_some_and(|rank| rank.is_dynamic) {
            builder.make_dynamic();
        }
    }
    for Ranking { name, level, is_level, .. } in &description.rankings {
        builder.rank(Some(names.of(name)?).filter(|_| !is_level), *level, name.span.clone())?;
    }
    anodes.list.iter().try_for_each(|anode| builder.anode_code(anode.name, anode.code.unwrap_or_default()))?;
    patterns.into_iter().try_for_each(|(name, pattern)| builder.pattern(Some(name), pattern))?;
    description.skips.iter().try_for_each(|skip| builder.pattern(None, names.pattern(skip)?))?;
    Ok(names)
}

fn terminals<'a>(
    description: &Description,
    names: &mut Names<'a>,
    patterns: &mut Vec<(&'a [u8], Pattern)>,
    problems: &mut Problems,
) -> Result<Coded<'a>, Refused> {
    for Declaration { name, pattern, .. } in &description.terminals {
        let Some(spelling) = pattern else { continue };
        let (name, pattern) = (&names.text[name.span.clone()], names.pattern(spelling)?);
        if pattern.is_literal && pattern.closer.is_none() {
            // In edition 2, `'+'` means a terminal that is declared as `"+"` too.
            if let [byte] = pattern.source[..]
                && description.is_edition_2
            {
                names.bytes[usize::from(byte)].get_or_insert(name);
            }
            names.literals.try_reserve(1).map_err(NoMemory::from)?;
            let key = names.key(collected(pattern.source.iter().copied())?, pattern.flags.has(b'i'));
            names.literals.entry(key).or_insert(name);
        }
        patterns.try_push((name, pattern))?;
    }
    // In the classic language, a precedence line declares nothing.
    let declares =
        |ranking: &&Ranking| ranking.is_dynamic || description.is_extended && ranking.name.word != Word::Name;
    let ranked = description.rankings.iter().filter(declares).map(|ranking| (&ranking.name, None));
    let mut terminals = Coded::default();
    let mentions = description.terminals.iter().map(|declared| (&declared.name, declared.code)).chain(ranked);
    // `"ab"` means an `"ab"i` that is known. In edition 2 that must not depend on which is written first.
    let comes_first =
        |(mention, _): &(&Mention, _)| description.is_edition_2 && mention.word == Word::Literal { ignores_case: true };
    for (mention, mut code) in mentions.clone().filter(comes_first).chain(mentions) {
        let name = names.of(mention)?;
        match names.meaning(mention)? {
            Meaning::Name(_) if mention.word != Word::Name => continue,
            Meaning::Name(_) => {}
            Meaning::Byte(byte) => {
                (names.bytes[usize::from(byte)], code) = (Some(name), Some(byte.into()));
                if !name.starts_with(b"'") {
                    patterns.try_push((name, names.pattern(&mention.clone().into())?))?;
                }
            }
            Meaning::Literal(key) => {
                put(&mut names.literals, key, name)?;
                patterns.try_push((name, names.pattern(&mention.clone().into())?))?;
            }
        }
        let entry =
            Entry { name, span: mention.span.clone(), code, is_literal: code.is_none() && mention.word != Word::Name };
        terminals.add(entry, (ErrorKind::RepeatedCode, "term "), problems)?;
    }
    Ok(terminals)
}

fn rank<'a>(
    rankings: &'a [Ranking],
    names: &mut Names<'a>,
    terminals: &Coded,
    problems: &mut Problems,
) -> Result<(), Refused> {
    for ranking in rankings {
        let name = names.of(&ranking.name)?;
        if put(&mut names.ranks, name, ranking)?.is_some() {
            let message = text!["term ", name, " is repeteadly described in an associtivity clause"];
            let detail = text!["`", Plain(name), "` is given a precedence level twice"];
            problems.add(ErrorKind::RepeatedPrecedence, &ranking.name.span, message, detail)?;
        }
    }
    for ranking in rankings.iter().filter(|ranking| !ranking.is_level) {
        let name = names.of(&ranking.name)?;
        if !terminals.places.contains_key(name) {
            let message = text!["term ", name, " described in associtivity clause is not defined"];
            let detail =
                text!["`", Plain(name), "` is given a precedence level, but is not a terminal of this grammar"];
            let hint =
                if ranking.name.word == Word::Name { ": declare it with `TERM`, or write `%level` first" } else { "" };
            problems.add(ErrorKind::UndefinedPrecedence, &ranking.name.span, message, text![detail, hint])?;
        }
    }
    Ok(())
}
