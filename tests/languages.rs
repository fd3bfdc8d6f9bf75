//! Each grammar in `examples/` on its sample, and on its corpus in `languages/`, in every tier.
//!
//! In a corpus, a text is a JSON string. After `+` it parses with one reading, after `-` it is refused, and after `=` it
//! has the tree on the next line. Other lines are comments.

use std::fs;

use gecko::{ErrorKind, Recovery};

use crate::programs::{files_in, name_of};
use crate::support::sexp::{Detail, sexp};
use crate::support_examples::{EXAMPLES, example};
use crate::support_text::{check_nesting, parsers};

#[test]
fn each_sample_has_one_tree() {
    for example in EXAMPLES.iter() {
        let mut trees = Vec::new();
        for mut parser in parsers(&example.grammar, &[Recovery::None, Recovery::Repair, Recovery::Skip]) {
            for _ in 0..2 {
                let tree =
                    parser.parse_text(&example.sample).unwrap_or_else(|error| panic!("{}: {error}", example.name));
                assert!(tree.errors().is_empty() && !tree.is_ambiguous(), "{}: {tree:?}", example.name);
                check_nesting(&tree);
                trees.push([Detail::Labels, Detail::Ranges].map(|detail| sexp(tree.root(), detail)));
            }
        }
        trees.iter().for_each(|tree| assert_eq!(*tree, trees[0], "{}", example.name));
    }
}

#[test]
fn each_corpus_has_its_verdicts() {
    let mut faults = Vec::new();
    for path in files_in("tests/languages", &["corpus"]) {
        let mut parsers = parsers(&example(name_of(&path)).grammar, &[Recovery::None]);
        let corpus = fs::read_to_string(&path).unwrap();
        let lines: Vec<_> = corpus.lines().collect();
        let mut cases = 0;
        for (index, line) in lines.iter().enumerate() {
            let Some((sign @ ("+ " | "- " | "= "), json)) = line.split_at_checked(2) else { continue };
            let text: String = serde_json::from_str(json).unwrap_or_else(|error| panic!("{line}: {error}"));
            cases += 1;
            let fault = parsers.iter_mut().find_map(|parser| match parser.parse_text(&text) {
                Err(error) if sign == "- " && error.kind() == ErrorKind::Syntax => None,
                Err(error) => Some(error.to_string()),
                Ok(tree) if tree.is_ambiguous() => Some("it is ambiguous".to_owned()),
                Ok(tree) => {
                    check_nesting(&tree);
                    let got = sexp(tree.root(), Detail::None);
                    Some(got).filter(|got| sign == "- " || (sign == "= " && got != lines[index + 1]))
                }
            });
            faults.extend(fault.map(|fault| format!("{}:{}: {line}\n{fault}", path.display(), index + 1)));
        }
        assert!(cases > 0, "{} has no cases", path.display());
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
