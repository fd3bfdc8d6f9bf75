//! The lexer against a matcher that builds no automaton.
//!
//! The bytes are patterns, one on each line, and after a NUL a text. A line begins with its kind: `r` for a regular
//! expression, `l` for a literal, `s` for a regular expression to skip, and the same in capitals to ignore case.

use std::collections::HashMap;
use std::ops::Range;

use gecko::{ErrorKind, Grammar, Parser, Tree};
use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::ranges::check_ranges;
use super::{split_at_nul, start_of};

const MOST_PATTERNS: usize = 6;
const UNKNOWN_TEXT: i32 = -2;

/// A set of offsets in the text, as bits.
type Offsets = u128;
const MOST_TEXT: usize = Offsets::BITS as usize - 1;

/// A token's code and bytes.
type Token = (i32, Range<usize>);

/// In the order in which they win ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Literal,
    Regex,
    Skip,
}

struct Pattern<'a> {
    kind: Kind,
    ignores_case: bool,
    source: &'a str,
    code: i32,
}

impl<'a> Pattern<'a> {
    fn decode(line: &'a str, code: i32) -> Option<Self> {
        let (letter, source) = line.split_at_checked(1)?;
        let kind = match letter {
            "l" | "L" => Kind::Literal,
            "r" | "R" => Kind::Regex,
            "s" | "S" => Kind::Skip,
            _ => return None,
        };
        // These would end a regular expression early, or make it a comment.
        let breaks_out = kind != Kind::Literal && (source.contains('/') || source.starts_with('*'));
        let ignores_case = letter.starts_with(char::is_uppercase);
        (!breaks_out && !source.is_empty()).then_some(Pattern { kind, ignores_case, source, code })
    }

    fn declaration(&self) -> String {
        let Pattern { source, code, .. } = self;
        let flag = if self.ignores_case { "i" } else { "" };
        match self.kind {
            Kind::Literal => {
                let escaped = source.replace('\\', r"\\").replace('"', r#"\""#);
                format!("TERM T{code} = {code} \"{escaped}\"{flag} ;\ntoken : T{code} # 0 ;\n")
            }
            Kind::Regex => format!("TERM T{code} = {code} /{source}/{flag} ;\ntoken : T{code} # 0 ;\n"),
            Kind::Skip => format!("%skip /{source}/{flag} ;\n"),
        }
    }

    /// What the pattern matches, or `None` if a load must refuse it.
    fn meaning(&self) -> Option<Hir> {
        let source = if self.kind == Kind::Literal { regex_syntax::escape(self.source) } else { self.source.into() };
        let hir = regex_syntax::ParserBuilder::new().case_insensitive(self.ignores_case).build().parse(&source).ok()?;
        let is_refused = can_be_empty(&hir) || hir.properties().look_set().contains_word_unicode();
        (!is_refused).then_some(hir)
    }
}

fn can_be_empty(hir: &Hir) -> bool {
    Matcher { text: "", looks_hold: true, known: HashMap::new() }.ends(hir, 1) != 0
}

pub fn check(bytes: &[u8]) {
    let (lines, text) = split_at_nul(bytes);
    let (lines, text) = (String::from_utf8_lossy(lines), start_of(&text, MOST_TEXT));
    let numbered = lines.split(['\n', '\r']).take(MOST_PATTERNS).zip(300..);
    let mut patterns: Vec<_> = numbered.filter_map(|(line, code)| Pattern::decode(line, code)).collect();
    // Any token fits anywhere, so the parser's state breaks no tie. `NEVER` is for when all the patterns are skipped.
    let mut description = "TERM NEVER = 1 ;\nall : token* # 0 ;\ntoken : NEVER # 0 ;\n".to_owned();
    description.extend(patterns.iter().map(Pattern::declaration));
    patterns.sort_by_key(|pattern| pattern.kind);
    let meanings: Option<Vec<_>> = patterns.iter().map(Pattern::meaning).collect();
    match (Grammar::new(&description), meanings) {
        (Ok(grammar), Some(meanings)) => {
            let tree = Parser::new(&grammar).parse_text(text).unwrap();
            check_ranges(&tree, &format!("\n{description}{text:?}"));
            let wanted = Matcher { text, looks_hold: false, known: HashMap::new() }.tokens(&patterns, &meanings);
            // From a string that a repair has closed on, the text is cut in another way.
            let closed = tree.errors().iter().find(|error| error.reason().is_some()).and_then(|error| error.range());
            let [got, wanted] = [tokens_of(&tree), wanted].map(|mut tokens| {
                tokens.retain(|(_, range)| closed.as_ref().is_none_or(|closed| range.start < closed.start));
                tokens
            });
            assert_eq!(got, wanted, "{description}{text:?}");
        }
        (Ok(_), None) => panic!("a bad pattern was accepted\n{description}"),
        (Err(error), None) => {
            assert!(matches!(error.kind(), ErrorKind::BadPattern | ErrorKind::DescriptionSyntax), "{error}");
        }
        (Err(error), Some(_)) => {
            // A description does not know of comments in a pattern, so a `[` or `\` in one can hide the closing slash.
            let has_comment = patterns.iter().any(|pattern| pattern.source.contains('#'));
            let is_hidden_end = has_comment && error.kind() == ErrorKind::DescriptionSyntax;
            assert!(is_hidden_end || error.to_string().contains("too large"), "{error}\n{description}");
        }
    }
}

/// Those that the tree has, and those that a repair deleted.
fn tokens_of(tree: &Tree<()>) -> Vec<Token> {
    let leaves = tree.root().children().filter(|leaf| !leaf.is_inserted());
    let deleted = tree.errors().iter().flat_map(|error| error.edits()).filter(|edit| !edit.inserted);
    let mut tokens: Vec<_> = leaves.map(|leaf| (leaf.code().unwrap(), leaf.range().unwrap())).collect();
    tokens.extend(deleted.map(|edit| (edit.code, edit.range.clone().unwrap())));
    tokens.sort_by_key(|(_, range)| range.start);
    tokens
}

/// Matches by following a pattern's syntax tree with a set of offsets.
struct Matcher<'a> {
    text: &'a str,
    /// Whether to take every look-around to hold.
    looks_hold: bool,
    /// Without these, nested repetitions would take exponential time.
    known: HashMap<(*const Hir, Offsets), Offsets>,
}

impl Matcher<'_> {
    /// The patterns must be in the order in which they win ties.
    fn tokens(&mut self, patterns: &[Pattern], meanings: &[Hir]) -> Vec<Token> {
        let mut tokens: Vec<Token> = Vec::new();
        let mut start = self.text.len() - self.text.strip_prefix('\u{feff}').unwrap_or(self.text).len();
        while start < self.text.len() {
            let (mut winner, mut end) = (None, start);
            for (pattern, meaning) in patterns.iter().zip(meanings) {
                let longest = self.ends(meaning, 1 << start).checked_ilog2().unwrap_or(0) as usize;
                if longest > end {
                    winner = Some(pattern);
                    end = longest;
                }
            }
            end = end.max(start + 1);
            match (winner, tokens.last_mut()) {
                (Some(pattern), _) if pattern.kind == Kind::Skip => {}
                (Some(pattern), _) => tokens.push((pattern.code, start..end)),
                (None, Some((UNKNOWN_TEXT, unknown))) if unknown.end == start => unknown.end = end,
                (None, _) => tokens.push((UNKNOWN_TEXT, start..end)),
            }
            start = end;
        }
        tokens
    }

    /// Where a match can end if it begins at one of `starts`.
    fn ends(&mut self, hir: &Hir, starts: Offsets) -> Offsets {
        if let Some(&ends) = self.known.get(&(hir, starts)) {
            return ends;
        }
        let ends = match hir.kind() {
            HirKind::Capture(capture) => self.ends(&capture.sub, starts),
            HirKind::Concat(parts) => parts.iter().fold(starts, |starts, part| self.ends(part, starts)),
            HirKind::Alternation(parts) => parts.iter().fold(0, |ends, part| ends | self.ends(part, starts)),
            HirKind::Repetition(repetition) => self.repeat(repetition, starts),
            atom => (0..=self.text.len())
                .filter(|start| starts >> start & 1 == 1)
                .filter_map(|start| Some(start + self.length(atom, start)?))
                .fold(0, |ends, end| ends | 1 << end),
        };
        self.known.insert((hir, starts), ends);
        ends
    }

    fn repeat(&mut self, repetition: &Repetition, mut reached: Offsets) -> Offsets {
        // The offsets settle within this many rounds, since none moves back.
        const MOST_ROUNDS: u32 = 2 * Offsets::BITS;
        for _ in 0..repetition.min.min(MOST_ROUNDS) {
            reached = self.ends(&repetition.sub, reached);
        }
        for _ in 0..repetition.max.map_or(MOST_ROUNDS, |max| max - repetition.min) {
            let further = reached | self.ends(&repetition.sub, reached);
            if further == reached {
                break;
            }
            reached = further;
        }
        reached
    }

    /// How many bytes an expression without parts matches at `start`.
    fn length(&self, atom: &HirKind, start: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        match atom {
            HirKind::Literal(literal) => bytes[start..].starts_with(&literal.0).then_some(literal.0.len()),
            HirKind::Class(Class::Bytes(class)) => {
                let byte = bytes.get(start)?;
                class.iter().any(|range| (range.start()..=range.end()).contains(byte)).then_some(1)
            }
            HirKind::Class(Class::Unicode(class)) => {
                let next = self.text.get(start..)?.chars().next()?;
                class.iter().any(|range| (range.start()..=range.end()).contains(&next)).then_some(next.len_utf8())
            }
            HirKind::Look(look) if !self.looks_hold => {
                LookMatcher::new().matches(Look::from_repr(look.as_repr()).unwrap(), bytes, start).then_some(0)
            }
            _ => Some(0),
        }
    }
}
