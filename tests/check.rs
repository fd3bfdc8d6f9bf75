//! `Grammar::check`: a corpus of grammars with their reports, properties on random grammars, and its bounds.
//!
//! `GECKO_WRITE_REPORTS=1` writes today's reports into the corpus.

use std::collections::BTreeSet;

use gecko::{Associativity, Finding, FindingKind, Grammar, Parser, Recovery, Report, Rule};
use proptest::prelude::*;

use crate::seeded;
use crate::support;
use crate::support::derivations::derivations;
use crate::support::grammar::{self, Dice};

fn check(description: &str) -> Report {
    Grammar::lenient(description).unwrap().check()
}

/// Whether the parser finds the text ambiguous, unless it refuses it.
fn is_ambiguous(grammar: &Grammar, text: &str) -> Option<bool> {
    Parser::new(grammar).recovery(Recovery::None).parse_text(text).ok().map(|tree| tree.is_ambiguous())
}

#[test]
fn the_corpus_gets_its_reports() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/check.corpus");
    let (corpus, mut written) = (format!("\n{}", std::fs::read_to_string(path).unwrap()), String::new());
    let is_writing = std::env::var_os("GECKO_WRITE_REPORTS").is_some();
    for case in corpus.split("\n== ").skip(1) {
        let (title, (description, wanted)) =
            case.split_once('\n').and_then(|(title, rest)| Some((title, rest.split_once("\n--")?))).unwrap();
        let report = check(description).to_string();
        assert!(is_writing || report.trim() == wanted.trim(), "{title}:\n{report}");
        written += &format!("== {title}\n{description}\n--\n{report}\n");
    }
    if is_writing {
        std::fs::write(path, written.trim_end().to_owned() + "\n").unwrap();
    }
}

#[test]
fn json_has_every_field() {
    let report = check("TERM T ; S : A 'x' '\"' | 'a' 'x' ; A : 'a' ? 3 ;");
    let wanted = r#"{"conflicts": [
  {"kind": "lookahead", "example": "ax\"", "is_text": true, "tokens": ["'a'", "'x'", "'\"'"], "message": "one token of lookahead cannot choose: a shift/reduce conflict on 'x'", "line": 1, "column": 40, "range": [39, 46], "terminals": ["'x'"], "rules": [{"action": "reduce", "item": "A : 'a' .", "line": 1, "column": 40, "range": [39, 46]}, {"action": "shift", "item": "S : 'a' . 'x'", "line": 1, "column": 26, "range": [25, 32]}], "guards": [3], "prefix": ["'a'"], "continuations": [{"rest": ["'x'", "'\"'"], "example": "ax\"", "is_text": true, "tokens": ["'a'", "'x'", "'\"'"]}, {"rest": ["'x'"], "example": "ax", "is_text": true, "tokens": ["'a'", "'x'"]}]}
], "warnings": [
  {"kind": "unused-terminal", "example": null, "is_text": false, "tokens": null, "message": "terminal `T` is in no rule", "line": 1, "column": 6, "range": [5, 6]}
]}
"#;
    assert_eq!(report.to_json(), wanted);
    assert_eq!(check("S : ;").to_json(), "{\"conflicts\": [], \"warnings\": []}\n");
    let trees = r#""trees": ["[S: [A: 'a']]", "[S: [B: 'a']]"]"#;
    assert!(check("S : A | B ; A : 'a' ; B : 'a' ;").to_json().contains(trees));
}

#[test]
fn a_preference_settles_an_example_only_if_the_parser_agrees() {
    for (preference, is_settled) in [(1, true), (0, false)] {
        let grammar = Grammar::new(&format!("%edition 2 ; s : a %prefer {preference} | 'x' ; a : 'x' ;")).unwrap();
        let report = grammar.check();
        assert_eq!(report.conflicts()[0].is_settled(), is_settled);
        assert_eq!(report.to_json().contains(r#""is_settled": true"#), is_settled);
        assert_eq!(is_ambiguous(&grammar, report.conflicts()[0].example().unwrap()), Some(!is_settled));
    }
}

#[test]
fn the_advice_on_overlapping_tokens_works() {
    let rules = r#"s : 'a' '>' '>' 'b' | 'a' ">>" 'c' ;"#;
    for (before, kind, after) in [
        (format!("%edition 2 ; {rules}"), FindingKind::NeedsSoft, format!(r#"%edition 2 ; %soft ">>" ; {rules}"#)),
        (
            rules.replacen("'a'", "'d'", 1),
            FindingKind::HiddenToken,
            format!("%edition 2 ; {}", rules.replacen("'a'", "'d'", 1)),
        ),
    ] {
        let (before, after) = (Grammar::new(&before).unwrap(), Grammar::new(&after).unwrap());
        let report = before.check();
        let [warning] = report.warnings() else { panic!("{report}") };
        let text = warning.example().unwrap();
        assert_eq!(
            (warning.kind(), is_ambiguous(&before, text), is_ambiguous(&after, text)),
            (kind, None, Some(false))
        );
        assert!(after.check().warnings().is_empty());
    }
}

#[test]
fn dot_marks_conflicts_and_dropped_shifts() {
    let dot = check(r#"LEFT '&' ; E : E '&' E | E '"' E | ;"#).to_dot();
    assert!(dot.contains(r#"s0 [label="state 0\l$S : . E $eof\lE : .\l"];"#), "{dot}");
    assert!(dot.contains(r#"E : E '\"' E .\l", color=red];"#), "{dot}");
    assert_eq!(dot.matches(r#"[label="'&amp;'", style=dashed];"#).count(), 1, "{dot}");
}

#[test]
fn a_grammar_given_by_calls_has_no_places() {
    let mut builder = Grammar::builder();
    builder.operator("n", 1, 0, Associativity::Left).terminal("minus", 2);
    let report =
        builder.rule(Rule::new("E", &["E", "minus", "E"])).rule(Rule::new("E", &["n"])).build().unwrap().check();
    let ([conflict], [warning]) = (report.conflicts(), report.warnings()) else { panic!("{report}") };
    assert_eq!((conflict.example(), conflict.range()), (Some("n minus n minus n"), None));
    assert_eq!((warning.kind(), warning.line_column()), (FindingKind::UselessPrecedence, None));
}

#[test]
fn rules_without_places_are_causes_of_their_own() {
    let mut builder = Grammar::builder();
    builder.terminal("n", 1).terminal("minus", 2).terminal("plus", 3).rule(Rule::new("E", &["n"]));
    builder.rule(Rule::new("E", &["E", "minus", "E"])).rule(Rule::new("E", &["E", "plus", "E"]));
    let report = builder.build().unwrap().check();
    assert_eq!(report.conflicts().len(), 2, "{report}");
    assert!(report.conflicts().iter().all(|conflict| conflict.message().ends_with("on minus and plus")), "{report}");
}

#[test]
fn every_conflict_of_c_has_a_text_that_parses() {
    let grammar = Grammar::new(include_str!("../examples/c11.gecko")).unwrap();
    let report = grammar.check();
    assert!(report.conflicts().iter().any(|conflict| conflict.kind() == FindingKind::Ambiguous), "{report}");
    for conflict in report.conflicts() {
        let verdict = conflict.example().and_then(|text| is_ambiguous(&grammar, text));
        let is_right = |several| conflict.kind() != FindingKind::Ambiguous || several != conflict.is_settled();
        assert!(verdict.is_some_and(is_right), "{conflict}");
    }
}

#[test]
fn thirty_operators_are_thirty_causes_with_every_token() {
    let sums: String = (0..30).map(|n| format!("| E \"o{n}\" E ")).collect();
    let report = check(&format!("E : 'n' {sums} ;"));
    assert_eq!(report.conflicts().len(), 30);
    assert!(report.warnings().is_empty(), "{report}");
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    for (conflict, fields) in report.conflicts().iter().zip(json["conflicts"].as_array().unwrap()) {
        assert_eq!(conflict.kind(), FindingKind::Ambiguous);
        assert!(conflict.message().ends_with(r#""o11" and 18 more"#), "{conflict}");
        assert_eq!(conflict.notes()[13], "and 18 more");
        assert_eq!(fields["terminals"].as_array().unwrap().len(), 30);
        assert_eq!(fields["rules"].as_array().unwrap().len(), 1 + 30);
    }
}

#[test]
fn vast_examples_are_given_up() {
    for first in ["'a'", ""] {
        let doubling: String = (1..=80).map(|n| format!("A{n} : A{0} A{0} ;", n - 1)).collect();
        let report = check(&format!("S : A80 E ; E : E '+' E | 'n' ; A0 : {first} ; {doubling}"));
        assert_eq!(report.conflicts().len(), 1, "{report}");
        assert_eq!(report.conflicts()[0].example(), None);
    }
}

#[test]
fn a_flood_of_conflicts_is_cut_short() {
    let report = check(&format!("S : 'a' {} ;", "| 'a' ".repeat(2000)));
    assert_eq!(report.conflicts().len(), 1000);
    assert!(report.warnings().iter().any(|warning| warning.kind() == FindingKind::Incomplete));
}

#[test]
fn a_long_chain_of_rules_needs_no_deep_stack() {
    let chain: String = (0..4000).map(|n| format!("A{n} : A{} ;", n + 1)).collect();
    let description = format!("S : A0 | 'a' ; {chain} A4000 : 'a' ;");
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
        let grammar = Grammar::new(&description).unwrap();
        let report = grammar.check();
        (report.conflicts()[0].kind(), is_ambiguous(&grammar, report.conflicts()[0].example().unwrap()))
    });
    assert_eq!(thread.unwrap().join().unwrap(), (FindingKind::Ambiguous, Some(true)));
}

/// The terminals of a random grammar are named by their bytes.
fn bytes(finding: &Finding) -> Vec<u8> {
    finding.tokens().concat().into_bytes()
}

/// The number of derivations by brute force, unless there are too many to count.
fn count(grammar: &grammar::Grammar, tokens: &[u8]) -> Option<usize> {
    derivations(grammar, tokens, 0..tokens.len()).map(|trees| trees.len())
}

/// Each cause that is not `slr`, with each of its terminals and items. Findings cannot be compared whole: a search may
/// reach an ambiguity in one kind of tables and run out of steps in the other, which divides a cause differently.
fn real_conflicts(report: &Report) -> BTreeSet<String> {
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    let mut facts = BTreeSet::new();
    for conflict in json["conflicts"].as_array().unwrap().iter().filter(|conflict| conflict["kind"] != "slr") {
        let [rules, terminals] = ["rules", "terminals"].map(|key| conflict[key].as_array().unwrap());
        let cause: String = rules.iter().filter(|rule| rule["action"] == "reduce").map(ToString::to_string).collect();
        facts.extend(rules.iter().chain(terminals).map(|part| format!("{cause} {part}")));
    }
    facts
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, ..seeded::config() })]

    #[test]
    fn conflicts_are_of_the_kind_that_is_said(choices in seeded::choices()) {
        let dice = &mut Dice(&choices);
        let grammar = grammar::Grammar::random(dice);
        let report = check(&grammar.to_string());
        for conflict in report.conflicts().iter().filter(|conflict| conflict.example().is_some()) {
            let least = if conflict.kind() == FindingKind::Ambiguous { 2 } else { 1 };
            prop_assert!(count(&grammar, &bytes(conflict)).is_none_or(|trees| trees >= least), "{grammar}{conflict}");
        }
        // An ambiguous sentence is always reported as one, and is never shorter than the shortest example.
        let ambiguous = report.conflicts().iter().filter(|conflict| conflict.kind() == FindingKind::Ambiguous);
        let shortest = ambiguous.map(|conflict| conflict.tokens().len()).min();
        for steps in 0..12 {
            let sentence = grammar.sentence(dice, steps);
            if count(&grammar, &sentence).is_some_and(|trees| trees > 1) {
                prop_assert!(shortest.is_some_and(|length| length <= sentence.len()), "{grammar}{report}{sentence:?}");
            }
        }
        // LR(1) tables have just the conflicts that are not `slr`.
        let lr1 = check(&format!("{grammar} %tables lr1 ;"));
        prop_assert_eq!(real_conflicts(&report), real_conflicts(&lr1), "{}", grammar);
        prop_assert!(lr1.conflicts().iter().all(|conflict| conflict.kind() != FindingKind::Slr));
    }

    #[test]
    fn examples_hold_under_precedence(choices in seeded::choices()) {
        let dice = &mut Dice(&choices);
        let mut grammar = grammar::Grammar::random(dice);
        grammar.add_precedence(dice);
        let loaded = Grammar::lenient(&format!("{grammar}{}", dice.pick(&["", "%tables lr1 ;"]))).unwrap();
        let (report, mut parser) = (loaded.check(), Parser::new(&loaded).recovery(Recovery::None));
        for finding in report.conflicts().iter().chain(report.warnings()).filter(|finding| finding.example().is_some()) {
            let (tokens, is_lost) = (bytes(finding), finding.kind() == FindingKind::LostSentence);
            prop_assert_eq!(parser.parse(support::api::tokens(&tokens)).is_err(), is_lost, "{}{}", grammar, finding);
            let fits = |trees| match finding.kind() {
                FindingKind::Ambiguous => trees > 1,
                FindingKind::LostSentence => trees == 1,
                _ => trees > 0,
            };
            prop_assert!(count(&grammar, &tokens).is_none_or(fits), "{grammar}{finding}");
        }
    }
}
