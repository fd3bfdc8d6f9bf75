//! Runs `edition2.corpus`. A case is `=== name`, a grammar, and pairs of lines: a question and its answer.
//!
//! | Question | Answer | Means |
//! |---|---|---|
//! | `> "text"`, in JSON | `(a "tree")` | It has this tree, and is not ambiguous. |
//! | | `ambiguous` | It parses, and is ambiguous. |
//! | | `error 1:5` | Its first error is at this line and column. |
//! | | ``refused `words` `` | The message of its first error has the quoted words. |
//! | | ``errors 1 `words` `` | With repair there are this many errors, and their messages have the words. |
//! | `> labels "text"`, `> ranges "text"` | A tree | The tree, with those. |
//! | `> all "text"`, `> best "text"` | Trees, sorted, with `\|` between | The readings with `keep_all` or `keep_best`. |
//! | `> check` | `clean`, `refused`, `finds kind` | What `Grammar::check` finds, or that the grammar does not load. |

use gecko::{Grammar, ParseError, Parser, Recovery, SyntaxError, Tree};

use crate::support::sexp::{Detail, sexp};
use crate::support_text::{STACK_LIMITS, check_nesting};

#[test]
fn each_case_has_its_answer() {
    let (mut faults, mut asked) = (Vec::new(), 0);
    for case in include_str!("edition2.corpus").split("\n=== ").skip(1) {
        let (name, rest) = case.split_once('\n').unwrap();
        let mut parts = rest.split("\n> ");
        let grammar = Grammar::new(parts.next().unwrap());
        for pair in parts {
            let (question, answer) = pair.trim_end().split_once('\n').unwrap();
            let result = match &grammar {
                Err(_) if (question, answer) == ("check", "refused") => Ok(()),
                Err(error) => Err(error.to_string()),
                Ok(grammar) if question == "check" => ask_check(grammar, answer),
                Ok(grammar) => ask_each_parser(grammar, question, answer),
            };
            faults.extend(result.err().map(|got| format!("{name}: {question}\nwanted: {answer}\n   got: {got}")));
            asked += 1;
        }
    }
    assert!(asked > 0 && faults.is_empty(), "{} of {asked} failed\n\n{}", faults.len(), faults.join("\n\n"));
}

fn ask_check(grammar: &Grammar, answer: &str) -> Result<(), String> {
    let report = grammar.check();
    let kinds: Vec<_> = report.conflicts().iter().chain(report.warnings()).map(|one| one.kind().to_string()).collect();
    let is_right = match answer.strip_prefix("finds ") {
        Some(wanted) => kinds.iter().any(|kind| kind == wanted),
        None => answer == "clean" && kinds.is_empty(),
    };
    if is_right { Ok(()) } else { Err(format!("{kinds:?}")) }
}

/// Asks twice, since a parser learns from its first text.
fn ask_each_parser(grammar: &Grammar, question: &str, answer: &str) -> Result<(), String> {
    let (topic, text) = question.split_at(question.find('"').unwrap());
    let text: String = serde_json::from_str(text).unwrap();
    for mode in [Recovery::None, Recovery::Repair, Recovery::Skip] {
        for limit in STACK_LIMITS {
            let parser = Parser::new(grammar).recovery(mode).stack_limit(limit);
            let (mut parser, detail) = match topic.trim_end() {
                "" => (parser, Detail::None),
                "labels" => (parser, Detail::Labels),
                "ranges" => (parser, Detail::Ranges),
                "all" => (parser.keep_all(), Detail::None),
                "best" => (parser.keep_best(), Detail::None),
                other => panic!("`{other}` is no question"),
            };
            for round in 1..=2 {
                judge(&parser.parse_text(&text), &text, mode, detail, answer)
                    .map_err(|got| format!("{got}\n  with: {mode:?}, the stack limit {limit}, round {round}"))?;
            }
        }
    }
    Ok(())
}

/// Fails with what there was in place of the answer.
fn judge(
    result: &Result<Tree<()>, ParseError>,
    text: &str,
    mode: Recovery,
    detail: Detail,
    answer: &str,
) -> Result<(), String> {
    let errors = match result {
        Ok(tree) => tree.errors(),
        Err(error) if mode == Recovery::None => std::slice::from_ref(error.syntax_error().ok_or(error.to_string())?),
        Err(error) => return Err(error.to_string()),
    };
    let mut trees = Vec::new();
    for reading in result.iter().flat_map(|tree| tree.readings().iter().collect::<Vec<_>>()) {
        check_nesting(&reading);
        trees.push(sexp(reading.root(), detail));
    }
    trees.sort();
    let is_ambiguous = result.as_ref().is_ok_and(Tree::is_ambiguous);
    let messages: Vec<_> = errors.iter().map(|error| format!("{} {error}", place(error, text))).collect();
    let has_words = |message: &str| answer.split('`').skip(1).step_by(2).all(|words| message.contains(words));
    let is_right = match (answer.split(' ').collect::<Vec<_>>().as_slice(), errors.first()) {
        (["error", wanted], Some(first)) => place(first, text) == *wanted,
        (["refused", ..], Some(_)) => has_words(&messages[0]),
        (["errors", count, ..], Some(_)) => {
            mode != Recovery::Repair || (errors.len().to_string() == *count && has_words(&messages.join("\n")))
        }
        (_, Some(_)) => false,
        (["ambiguous"], None) => is_ambiguous,
        (_, None) => trees.join(" | ") == answer && is_ambiguous == (trees.len() > 1),
    };
    if is_right { Ok(()) } else { Err(format!("{} {messages:?}, ambiguous: {is_ambiguous}", trees.join(" | "))) }
}

fn place(error: &SyntaxError, text: &str) -> String {
    let lines: Vec<_> = text[..error.range().unwrap().start].split('\n').collect();
    format!("{}:{}", lines.len(), lines[lines.len() - 1].chars().count() + 1)
}
