//! A program with random grammars, from the generator that tests the rules of edition 2. `outside.rs` builds and runs it.
//!
//! `GECKO_GRAMMARS` sets their number.

use std::fmt::Write;

use gecko::{Grammar, Parser};

use crate::support::grammar::Dice;
use crate::support::model::Model;

const TEXTS: usize = 12;

/// It compiles without a warning. It gets a typed tree of each text, with the `N` tokens that the plain tree has,
/// unless both find it ambiguous.
pub fn program() -> String {
    let wanted = std::env::var("GECKO_GRAMMARS").map_or(60, |count| count.parse().unwrap());
    let mut seed = 1u64;
    let mut byte = |_| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 40) as u8
    };
    let (mut modules, mut calls, mut count) = (String::new(), String::new(), 0);
    while count < wanted {
        let bytes: Vec<_> = (0..1000).map(&mut byte).collect();
        let dice = &mut Dice(&bytes);
        let model = Model::draw(dice);
        let Ok(grammar) = Grammar::new(&model.to_string()) else { continue };
        count += 1;
        writeln!(modules, "gecko_macros::grammar!(mod case_{count}, text = {:?});", model.to_string()).unwrap();
        for _ in 0..TEXTS {
            let tokens = model.draw_tokens(dice).into_iter();
            let text: String = tokens
                .flat_map(|(gap, code)| [[None, Some(' '), Some('\n')][gap as usize], Some(code.into())])
                .flatten()
                .collect();
            let tree = Parser::new(&grammar).parse_text(&text).unwrap();
            let named = tree.root().descendants().filter(|node| node.name() == "N").count();
            let plain = tree.errors().is_empty().then_some((!tree.is_ambiguous()).then_some(named));
            writeln!(calls, "check({count}, {text:?}, case_{count}::parse({text:?}), {plain:?});").unwrap();
        }
    }
    format!("#![deny(warnings)]\n{modules}{CHECK}fn main() {{\n{calls}}}\n")
}

const CHECK: &str = r#"
fn check<V: std::fmt::Debug, E>(case: u32, text: &str, typed: Result<gecko::Parsed<V>, gecko::Failure<E>>, plain: Option<Option<usize>>) {
    let typed = match typed {
        Ok(parsed) if parsed.errors.is_empty() => Some((!parsed.is_ambiguous).then(|| format!("{:?}", parsed.value).matches("\"n\"").count())),
        Ok(_) => None,
        // Gaps can forbid every repair.
        Err(failure) => failure.errors.is_empty().then(|| panic!("case {case} on {text:?} fails with no error")),
    };
    assert_eq!(typed, plain, "case {case} on {text:?}");
}
"#;
