//! Checks the patterns, and makes their automaton.
//!
//! Each part is compiled from its end back, given the step that follows it. That recurses, to a limited depth.

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

use super::alphabet::{Alphabet, Class};
use super::nfa::{Entry, Initials, Lexer, Side, Step};
use super::regex::{Addition, Complaint, Regex, source_of};
use super::words::is_name;
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::grammar::{Flags, Grammar, Pattern, Terminal};
use crate::limits;
use crate::support::memory::Map;
use crate::support::text::{Text, text};

/// `regex-syntax` allows 250 levels in one pattern, and some of those are two here.
const DEEPEST: usize = 520;

impl Lexer {
    /// It is large, so it is boxed, and kept out of the frames of a load that has no patterns.
    #[inline(never)]
    pub(crate) fn new(grammar: &Grammar, problems: &mut Problems) -> Result<Box<Self>, Refused> {
        let mut complaints = Vec::new();
        let mut named = Map::default();
        for (name, pattern) in &grammar.named_patterns {
            let regex = Regex::new(pattern, true).map_err(|complaint| complaints.push(complaint));
            named.insert(&grammar.source[name.clone()], regex.ok());
        }
        let mut compiler = Compiler::new(&named, grammar.is_edition_2);
        for (name, pattern) in &grammar.named_patterns {
            complaints.extend(compiler.check_named(&grammar.source[name.clone()], &pattern.span).err());
        }
        let patterns = ranked_patterns(grammar);
        let entry = |pattern| compiler.entry(pattern).map_err(|complaint| complaints.push(complaint)).ok();
        let mut entries: Vec<_> = patterns.iter().filter_map(entry).collect();
        // The patterns of names are always run, so one that is spelt alike reads no further than that.
        let names = entries.iter().zip(&patterns).filter(|(entry, _)| is_name(grammar, entry));
        let names: Map<_, _> = names.map(|(_, name)| (&name.source, name.flags)).collect();
        for (entry, pattern) in entries.iter_mut().zip(&patterns) {
            entry.reads_far &= names.get(&pattern.source) != Some(&pattern.flags);
        }

        // A fault of a named pattern comes up at each use. Only the first that is too large is to blame.
        let too_large = complaints.iter().position(|(_, reason)| *reason == too_large());
        complaints.truncate(too_large.map_or(usize::MAX, |first| first + 1));
        complaints.sort_by_key(|(span, _)| span.start);
        complaints.dedup();
        for (span, reason) in &complaints {
            problems.add(ErrorKind::BadPattern, span, text!["bad pattern: ", reason], text![reason])?;
        }
        complaints.is_empty().then(|| Box::new(compiler.finish(entries))).ok_or(Refused)
    }
}

fn too_large() -> Text {
    text!["this pattern is too large: all together may have ", limits::LEXER, " steps"]
}

/// All the patterns, in the order in which they win ties.
pub(super) fn ranked_patterns(grammar: &Grammar) -> Vec<Pattern> {
    let mut patterns = grammar.patterns.clone();
    patterns.extend(grammar.all_terminals().filter_map(|terminal| own_pattern(grammar, terminal)));
    // Among equals, a terminal beats text to skip, and a literal beats a regular expression.
    patterns.sort_by_key(|pattern| (pattern.terminal.is_none(), !pattern.is_literal, pattern.span.start));
    patterns
}

/// The pattern of a terminal such as `'x'`.
fn own_pattern(grammar: &Grammar, terminal: Terminal) -> Option<Pattern> {
    let byte = u8::try_from(grammar.code(terminal)).ok().filter(|_| grammar.name(terminal).starts_with(b"'"))?;
    let (source, span) = (char::from(byte).to_string().into_bytes(), grammar.terminals[terminal.index()].span.clone());
    Some(Pattern { terminal: Some(terminal), source, is_literal: true, flags: Flags::default(), closer: None, span })
}

/// The named patterns, or `None` for those that are malformed.
type Named<'a> = Map<&'a [u8], Option<Regex<'a>>>;

/// Where a part of a pattern stands.
#[derive(Clone, Copy)]
struct Within<'a> {
    regex: &'a Regex<'a>,
    depth: usize,
    /// Whether nothing of its pattern can follow it.
    is_last: bool,
}

struct Compiler<'a> {
    named: &'a Named<'a>,
    is_edition_2: bool,
    steps: Vec<Step>,
    classes: Vec<Class>,
    /// The number of each class, by its ranges. Repeating one must not hash those each time, so also by its address.
    numbers: Map<Vec<(u32, u32)>, u32>,
    addresses: Map<usize, u32>,
    /// How many parts have been compiled, of which some add no step.
    work: usize,
    /// About the pattern at hand: its place, the named patterns that are open, and what has been met in it.
    span: Span,
    open: Vec<&'a [u8]>,
    is_lazy: bool,
    repeats: bool,
    first_group: Option<u32>,
}

impl<'a> Compiler<'a> {
    fn new(named: &'a Named<'a>, is_edition_2: bool) -> Self {
        let (steps, classes, numbers, addresses, span, open) = Default::default();
        let (work, is_lazy, repeats, first_group) = Default::default();
        Compiler {
            named,
            is_edition_2,
            steps,
            classes,
            numbers,
            addresses,
            work,
            span,
            open,
            is_lazy,
            repeats,
            first_group,
        }
    }

    fn finish(mut self, entries: Vec<Entry>) -> Lexer {
        let has_assertions = self.steps.iter().any(|step| matches!(step, Step::Assert { .. }));
        for side in Side::ALL.into_iter().filter(|_| has_assertions) {
            let members = (0..128).filter(|&byte| Side::of(Some(byte)) == side);
            self.class(members.map(|byte| (byte.into(), byte.into())).collect());
        }
        let Compiler { steps, classes, is_edition_2: heeds_laziness, .. } = self;
        let far_readers = (0..entries.len()).filter(|&pattern| entries[pattern].reads_far).collect();
        Lexer {
            entries,
            far_readers,
            steps,
            alphabet: Alphabet::new(&classes),
            classes,
            has_assertions,
            heeds_laziness,
        }
    }

    fn complaint(&self, reason: &str) -> Complaint {
        (self.span.clone(), text![reason])
    }

    /// Compiles a named pattern for its faults alone, so that one which nothing uses has them too.
    fn check_named(&mut self, name: &'a [u8], span: &Span) -> Result<(), Complaint> {
        self.span = span.clone();
        self.open.clear();
        let checked = self.named_pattern(name, span, 0, 0);
        self.steps.clear();
        checked.map(drop)
    }

    fn entry(&mut self, pattern: &Pattern) -> Result<Entry, Complaint> {
        (self.span, self.is_lazy, self.repeats, self.first_group) = (pattern.span.clone(), false, false, None);
        self.open.clear();
        let end = self.push(Step::Match);
        let start = if pattern.is_literal {
            self.literal(source_of(pattern)?, pattern.flags.has(b'i'), end)
        } else {
            let regex = &Regex::new(pattern, self.is_edition_2)?;
            self.addresses.clear();
            self.first_group = first_group(regex, &regex.hir);
            self.part(&regex.hir, Within { regex, depth: 0, is_last: true }, end)?
        };
        let Some(initials) = self.initials(start, end) else {
            return Err(self.complaint("this pattern matches the empty string, and a token must have some text"));
        };
        if let Some(closer) = pattern.closer.as_ref().filter(|closer| closer.pieces.len() > 1)
            && self.first_group.is_none()
        {
            let reason = r#"`\1` needs a group in the opener, as in `/\[(=*)\[/ .. "]\1]"`"#;
            return Err((closer.span.clone(), text![reason]));
        }
        let (terminal, is_literal, closer) = (pattern.terminal, pattern.is_literal, pattern.closer.clone());
        let Compiler { is_lazy, repeats, .. } = *self;
        Ok(Entry {
            terminal,
            start,
            end: self.steps.len() as u32,
            initials,
            is_literal,
            reads_far: repeats,
            is_lazy,
            closer,
        })
    }

    /// What a pattern can begin with if its assertions hold, unless it gets to `end`, its lowest step, without reading.
    fn initials(&self, start: u32, end: u32) -> Option<Initials> {
        let mut initials = Initials::default();
        let (mut todo, mut is_seen) = (vec![start], vec![false; self.steps.len() - end as usize]);
        while let Some(step) = todo.pop() {
            match self.steps[step as usize] {
                _ if std::mem::replace(&mut is_seen[(step - end) as usize], true) => {}
                Step::Split(both) => todo.extend(both),
                Step::Assert { next, .. } | Step::Peek { next, .. } | Step::Mark { next, .. } => todo.push(next),
                Step::Read { class, .. } => initials.0 |= self.classes[class as usize].initials(),
                Step::Match => return None,
            }
        }
        Some(initials)
    }

    fn push(&mut self, step: Step) -> u32 {
        self.work += 1;
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    fn class(&mut self, ranges: Vec<(u32, u32)>) -> u32 {
        *self.numbers.entry(ranges).or_insert_with_key(|ranges| {
            self.classes.push(Class::new(ranges.clone()));
            self.classes.len() as u32 - 1
        })
    }

    fn literal(&mut self, text: &str, ignores_case: bool, next: u32) -> u32 {
        text.chars().rfold(next, |next, character| {
            let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            if ignores_case {
                class.case_fold_simple();
            }
            let class = self.class(ranges_of(&hir::Class::Unicode(class)));
            self.push(Step::Read { class, next })
        })
    }

    /// Adds the steps of `hir`, which lead on to `next`, and returns the first.
    fn part(&mut self, hir: &Hir, within: Within, next: u32) -> Result<u32, Complaint> {
        self.work += 1;
        if self.work > limits::LEXER {
            return Err((self.span.clone(), too_large()));
        }
        if within.depth > DEEPEST {
            return Err(self.complaint("this pattern is too large: with those that it names, it nests too deeply"));
        }
        let within = Within { depth: within.depth + 1, ..within };
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(text) => Ok(self.literal(&String::from_utf8_lossy(&text.0), false, next)),
            HirKind::Class(class) => {
                let address = std::ptr::from_ref(class).addr();
                let class = self.addresses.get(&address).copied().unwrap_or_else(|| self.class(ranges_of(class)));
                self.addresses.insert(address, class);
                Ok(self.push(Step::Read { class, next }))
            }
            HirKind::Look(look) => {
                let unicode =
                    r"a pattern cannot have a Unicode word boundary: use `(?-u:\b)`, or rely on the longest match";
                let pairs = pairs_of(*look).ok_or_else(|| self.complaint(unicode))?;
                Ok(self.push(Step::Assert { pairs, next }))
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, within, next),
            HirKind::Capture(group) => self.group(group, within, next),
            HirKind::Concat(parts) => parts.iter().rev().enumerate().try_fold(next, |next, (after, part)| {
                self.part(part, Within { is_last: within.is_last && after == 0, ..within }, next)
            }),
            HirKind::Alternation(parts) => {
                let mut later = None;
                for part in parts.iter().rev() {
                    let start = self.part(part, within, next)?;
                    later = Some(later.map_or(start, |later| self.push(Step::Split([start, later]))));
                }
                Ok(later.unwrap_or(next))
            }
        }
    }

    fn repetition(&mut self, repetition: &Repetition, within: Within, after: u32) -> Result<u32, Complaint> {
        let &Repetition { min, max, greedy, ref sub } = repetition;
        self.is_lazy |= !greedy;
        self.repeats |= max != Some(1);
        let within = Within { is_last: within.is_last && max == Some(1), ..within };
        let choice = |more| Step::Split(if greedy { [more, after] } else { [after, more] });
        let mut next = after;
        for _ in min..max.unwrap_or(min) {
            let more = self.part(sub, within, next)?;
            next = self.push(choice(more));
        }
        if max.is_none() {
            let again = self.push(Step::Match);
            let more = self.part(sub, within, again)?;
            next = match min {
                // Where `x` can be empty, only `(x+)?` has the order of preference that `x*` should.
                0 if self.initials(more, again).is_none() => self.push(choice(more)),
                0 => again,
                _ => more,
            };
            self.steps[again as usize] = choice(more);
        }
        (u32::from(max.is_none())..min).try_fold(next, |next, _| self.part(sub, within, next))
    }

    fn group(&mut self, group: &hir::Capture, within: Within, next: u32) -> Result<u32, Complaint> {
        match within.regex.addition(group) {
            Some((Addition::Named(name), span)) => self.named_pattern(name.as_bytes(), span, within.depth, next),
            Some(&(Addition::Peek { is_wanted }, ref span)) => {
                let before = self.steps.len();
                self.part(&group.sub, Within { is_last: false, ..within }, next)?;
                let reason = match self.steps[before..] {
                    _ if !within.is_last => "a look-ahead must come at the end of its pattern",
                    [Step::Read { class, .. }] => {
                        self.steps[before] = Step::Peek { class, is_wanted, next };
                        return Ok(before as u32);
                    }
                    _ => "a look-ahead must match one character, as `(?![0-9a-z])` does",
                };
                Err((span.clone(), text![reason]))
            }
            None if self.open.is_empty() && Some(group.index) == self.first_group => {
                let next = self.push(Step::Mark { is_end: true, next });
                let next = self.part(&group.sub, within, next)?;
                Ok(self.push(Step::Mark { is_end: false, next }))
            }
            None => self.part(&group.sub, within, next),
        }
    }

    fn named_pattern(&mut self, name: &[u8], span: &Span, depth: usize, next: u32) -> Result<u32, Complaint> {
        let Some((&name, regex)) = self.named.get_key_value(name) else {
            let reason = text!["no pattern is named `", name, "`: add `%pattern ", name, " /.../ ;`, or write `\\{`"];
            return Err((span.clone(), reason));
        };
        if self.open.contains(&name) {
            let reason = text!["the pattern `", name, "` uses itself: write a rule, or `\"(\" .. \")\" %nested`"];
            return Err((span.clone(), reason));
        }
        // A malformed one has had its complaint.
        let Some(regex) = regex else { return Ok(self.literal("x", false, next)) };
        self.open.push(name);
        let start = self.part(&regex.hir, Within { regex, depth: depth + 1, is_last: true }, next)?;
        self.open.pop();
        Ok(start)
    }
}

/// The index of the first group that the user wrote.
fn first_group(regex: &Regex, hir: &Hir) -> Option<u32> {
    match hir.kind() {
        HirKind::Capture(group) if regex.addition(group).is_some() => None,
        HirKind::Capture(group) => Some(group.index),
        other => other.subs().iter().find_map(|part| first_group(regex, part)),
    }
}

/// A class of bytes has only ASCII, since a pattern must match UTF-8.
fn ranges_of(class: &hir::Class) -> Vec<(u32, u32)> {
    match class {
        hir::Class::Unicode(class) => class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
        hir::Class::Bytes(class) => class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
    }
}

/// The places at which an assertion holds, unless that depends on characters beyond ASCII.
fn pairs_of(look: Look) -> Option<u32> {
    use Side::{Edge, LineFeed, Return, Word};
    let holds: fn(Side, Side) -> bool = match look {
        Look::Start => |before, _| before == Edge,
        Look::End => |_, after| after == Edge,
        Look::StartLF => |before, _| matches!(before, Edge | LineFeed),
        Look::EndLF => |_, after| matches!(after, Edge | LineFeed),
        Look::StartCRLF => |before, after| matches!(before, Edge | LineFeed) || before == Return && after != LineFeed,
        Look::EndCRLF => |before, after| matches!(after, Edge | Return) || after == LineFeed && before != Return,
        Look::WordAscii => |before, after| (before == Word) != (after == Word),
        Look::WordAsciiNegate => |before, after| (before == Word) == (after == Word),
        Look::WordStartAscii => |before, after| before != Word && after == Word,
        Look::WordEndAscii => |before, after| before == Word && after != Word,
        Look::WordStartHalfAscii => |before, _| before != Word,
        Look::WordEndHalfAscii => |_, after| after != Word,
        _ => return None,
    };
    let places = Side::ALL.into_iter().flat_map(|before| Side::ALL.map(|after| (before, after)));
    Some(
        places
            .filter(|&(before, after)| holds(before, after))
            .fold(0, |pairs, (before, after)| pairs | before.pair(after)),
    )
}
