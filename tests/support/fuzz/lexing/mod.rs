//! Lexing by context, with keywords, soft and verbatim terminals and layout, against a plain reference.
//!
//! The bytes are choices, first for a language and then for some texts.

mod model;
mod reference;

use gecko::{Grammar, Node, NodeKind, Parser, Recovery};

use super::ranges::check_ranges_with_layout;
use crate::support::grammar::Dice;
use model::{Model, NEWLINE};
use reference::{Reference, Rows, Stop, Token};

const TEXTS: usize = 8;
const MOST_READINGS: u64 = 200;
/// Far more than so short a text can need, so a parse that needs more would never end.
const AMPLE_STEPS: u64 = 200_000_000;

pub fn check(bytes: &[u8]) {
    sentences_checked(bytes);
}

/// Makes the check, and returns how many of its texts were sentences.
pub fn sentences_checked(bytes: &[u8]) -> usize {
    let dice = &mut Dice(bytes);
    let model = &Model::draw(dice);
    let Some(twin) = &mut model.twin() else { return 0 };
    let description = model.description();
    let grammar = Grammar::lenient(&description).unwrap_or_else(|error| panic!("{error}\n{description}"));
    let mut parsers = Vec::new();
    for limit in [1024, 2, 1] {
        let parser = |mode| Parser::new(&grammar).stack_limit(limit).recovery(mode).budget(AMPLE_STEPS);
        parsers.push((limit, true, parser(Recovery::None).keep_all()));
        parsers.extend([Recovery::None, Recovery::Repair, Recovery::Skip].map(|mode| (limit, false, parser(mode))));
    }
    let mut sentences = 0;
    for _ in 0..TEXTS {
        let text = &model.draw_text(twin, dice);
        let wanted = Reference { model, twin, text }.sentences();
        sentences += usize::from(wanted.is_ok());
        for (limit, keeps_all, parser) in &mut parsers {
            let about = format!("\n{description}{text:?} with the stack limit {limit} and {parser:?}");
            check_text(parser, *keeps_all, text, &wanted, &about);
        }
    }
    sentences
}

fn check_text(parser: &mut Parser<()>, keeps_all: bool, text: &str, wanted: &Result<Rows, Stop>, about: &str) {
    let result = parser.parse_text(text);
    let first_error = match &result {
        Ok(tree) => tree.errors().first(),
        Err(error) => Some(error.syntax_error().unwrap_or_else(|| panic!("{error}{about}"))),
    };
    match (wanted, first_error) {
        (Err(Stop::Unknown), _) => {}
        (Err(Stop::Error(_)), None) => panic!("it is no sentence, but gives {result:?}{about}"),
        (Err(Stop::Error(place)), Some(error)) => {
            let start = error.range().unwrap().start;
            // A misspelt keyword is reported where it stands, though it may have fitted as a name.
            let is_misspelt = |place| start < place && error.message().contains("did you mean");
            assert!(
                place.is_none_or(|place| place == start || is_misspelt(place)),
                "{error} is at {start}, not {place:?}{about}"
            );
        }
        (Ok(rows), Some(error)) => panic!("{error} at {:?}, but it is {rows:?}{about}", error.range()),
        (Ok(rows), None) => {
            let tree = result.as_ref().unwrap();
            let readings = tree.readings();
            let got: Rows = readings.iter().take(MOST_READINGS as usize).map(|one| tokens(one.root())).collect();
            let is_whole = keeps_all && readings.len() <= MOST_READINGS;
            assert!(if is_whole { got == *rows } else { got.is_subset(rows) }, "{got:?} is not {rows:?}{about}");
            assert!(rows.len() == 1 || tree.is_ambiguous(), "it has the readings {rows:?}{about}");
        }
    }
    if let (Ok(tree), false) = (&result, keeps_all) {
        check_ranges_with_layout(tree, |name| name[1..].parse().is_ok_and(|code: i32| code >= NEWLINE), about);
    }
}

/// Each terminal has a number in its name, which is its code in the model.
fn tokens(node: Node<()>) -> Vec<Token> {
    match (node.kind(), node.range()) {
        (NodeKind::Token, Some(range)) => vec![(node.name()[1..].parse().unwrap(), range.start, range.end)],
        _ => node.children().flat_map(tokens).collect(),
    }
}
