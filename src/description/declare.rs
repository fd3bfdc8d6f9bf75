//! Settles the codes and precedence that a description declares, and passes everything to the builder.

use super::{Declaration, Description, Mention, Ranking};
use crate::error::{ErrorKind, Problems, Refused, Span};
use crate::grammar::{Associativity, Builder, RuleDraft, TerminalDraft};
use crate::support::memory::{Grow, Map, put};
use crate::support::text::text;

const FIRST_TERMINAL_CODE: i32 = 256;

/// The names behind mentions. A byte can be spelled in several ways, and is named by the first.
struct Spelling<'a> {
    text: &'a [u8],
    bytes: [Option<&'a [u8]>; 256],
}

impl<'a> Spelling<'a> {
    fn new(text: &'a [u8], terminals: &[Declaration]) -> Self {
        let mut bytes = [None; 256];
        for Declaration { name, .. } in terminals {
            if let Some(byte) = name.byte {
                bytes[usize::from(byte)].get_or_insert(&text[name.span.clone()]);
            }
        }
        Spelling { text, bytes }
    }

    fn of(&self, mention: &Mention) -> &'a [u8] {
        mention.byte.and_then(|byte| self.bytes[usize::from(byte)]).unwrap_or(&self.text[mention.span.clone()])
    }
}

/// The declarations of one kind, each name once, in order of first mention.
#[derive(Default)]
struct Coded<'a> {
    list: Vec<(&'a [u8], Span, Option<i32>)>,
    places: Map<&'a [u8], usize>,
}

impl<'a> Coded<'a> {
    fn new(
        declarations: &[Declaration],
        spelling: &Spelling<'a>,
        (kind, what): (ErrorKind, &str),
        problems: &mut Problems,
    ) -> Result<Self, Refused> {
        let mut coded = Coded::default();
        for Declaration { name: mention, code } in declarations {
            let name = spelling.of(mention);
            let Some(&place) = coded.places.get(name) else {
                put(&mut coded.places, name, coded.list.len())?;
                coded.list.try_push((name, mention.span.clone(), *code))?;
                continue;
            };
            let known = &mut coded.list[place].2;
            if code.is_some_and(|code| *known.get_or_insert(code) != code) {
                problems.add(
                    kind,
                    &mention.span,
                    text![what, name, " described repeatedly with different code"],
                    text!["`", name, "` is given two different codes"],
                )?;
            }
        }
        Ok(coded)
    }

    /// Each name with its code. Those without one count up from `automatic`.
    fn numbered(self, mut automatic: i32) -> impl Iterator<Item = (&'a [u8], Span, i32)> {
        self.list.into_iter().map(move |(name, span, code)| {
            automatic += i32::from(code.is_none());
            (name, span, code.unwrap_or(automatic - 1))
        })
    }
}

pub(super) fn declare(text: &[u8], description: &Description, builder: &mut Builder) -> Result<(), Refused> {
    let spelling = Spelling::new(text, &description.terminals);
    let problems = &mut builder.problems;
    let terminals = Coded::new(&description.terminals, &spelling, (ErrorKind::RepeatedCode, "term "), problems)?;
    let ranks = ranks(&description.rankings, &spelling, &terminals, problems)?;
    let anodes = Coded::new(&description.anodes, &spelling, (ErrorKind::RepeatedNodeCode, "anode "), problems)?;

    for (name, span, code) in terminals.numbered(FIRST_TERMINAL_CODE) {
        let rank = ranks.get(name);
        let associativity = Ok(rank.map_or(Associativity::None, |rank| rank.associativity));
        builder.terminal(TerminalDraft { name, code, level: rank.map(|rank| rank.level), associativity, span })?;
    }
    for (name, _, code) in anodes.numbered(0) {
        builder.anode_code(name, code)?;
    }
    for alternative in &description.alternatives {
        builder.rule(RuleDraft {
            lhs: (&text[alternative.lhs.clone()], alternative.lhs.clone()),
            rhs: alternative
                .rhs
                .of(&description.symbols)
                .iter()
                .map(|symbol| (spelling.of(symbol), symbol.span.clone())),
            anode: alternative.anode.clone().map(|span| &text[span]),
            picks: alternative.picks.of(&description.picks).iter().copied(),
            guard: alternative.guard,
            span: alternative.span.clone(),
        })?;
    }
    Ok(())
}

fn ranks<'a, 'r>(
    rankings: &'r [Ranking],
    spelling: &Spelling<'a>,
    terminals: &Coded,
    problems: &mut Problems,
) -> Result<Map<&'a [u8], &'r Ranking>, Refused> {
    let mut ranks = Map::default();
    for ranking in rankings {
        let name = spelling.of(&ranking.name);
        if put(&mut ranks, name, ranking)?.is_some() {
            let message = text!["term ", name, " is repeteadly described in an associtivity clause"];
            problems.add(
                ErrorKind::RepeatedPrecedence,
                &ranking.name.span,
                message,
                text!["`", name, "` is given a precedence level twice"],
            )?;
        }
    }
    for Ranking { name: mention, .. } in rankings {
        let name = spelling.of(mention);
        if !terminals.places.contains_key(name) {
            let message = text!["term ", name, " described in associtivity clause is not defined"];
            problems.add(
                ErrorKind::UndefinedPrecedence,
                &mention.span,
                message,
                text!["`", name, "` is given a precedence level, but is not a terminal of this grammar"],
            )?;
        }
    }
    Ok(ranks)
}
