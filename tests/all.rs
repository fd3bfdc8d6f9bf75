//! The integration tests, as one program, so that what they share is compiled and linked once.
//!
//! A filter picks out a file's tests: `cargo test --test all repair::`.

mod support;

#[cfg(feature = "lexer")]
#[path = "support/fuzz/mod.rs"]
mod fuzz;
#[path = "support/programs.rs"]
mod programs;
#[path = "support/seeded.rs"]
mod seeded;
#[cfg(feature = "lexer")]
#[path = "support/examples.rs"]
mod support_examples;
#[cfg(feature = "lexer")]
#[path = "support/text.rs"]
mod support_text;
#[cfg(feature = "cli")]
#[path = "support/tutorial.rs"]
mod support_tutorial;

#[cfg(feature = "lexer")]
mod actions;
#[cfg(feature = "lexer")]
mod agreement;
mod api;
mod capi;
#[cfg(feature = "lexer")]
mod check;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "lexer")]
mod damage;
#[cfg(feature = "lexer")]
mod edition2;
#[cfg(feature = "lexer")]
mod examples;
#[cfg(feature = "lexer")]
mod fuzzed;
mod hard_grammars;
mod headers;
#[cfg(feature = "cli")]
mod jobs;
#[cfg(feature = "lexer")]
mod language;
#[cfg(feature = "lexer")]
mod languages;
mod layers;
#[cfg(feature = "lexer")]
mod lazy_patterns;
mod lifetimes;
#[cfg(feature = "lexer")]
mod linear_time;
mod lr1;
#[cfg(feature = "lexer")]
mod mistakes;
#[cfg(feature = "lexer")]
mod misuse;
#[cfg(feature = "lexer")]
mod notations;
#[cfg(feature = "lexer")]
mod operator_rules;
mod operators;
#[cfg(feature = "lexer")]
mod oracles;
mod properties;
mod readings;
#[cfg(feature = "cli")]
mod released;
mod repair;
#[cfg(feature = "lexer")]
mod repetition;
mod sessions;
#[cfg(feature = "lexer")]
mod text;
#[cfg(feature = "cli")]
mod tutorial;

/// Cargo does not look for test files, so one that is missing above would silently never run.
#[test]
fn every_test_file_is_declared() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".rs").filter(|&name| name != "all") else { continue };
        assert!(include_str!("all.rs").contains(&format!("\nmod {name};")), "tests/all.rs lacks `mod {name};`");
    }
}

/// `Cargo.toml` turns off the unit tests, so one that was added to `src/` would silently never run either.
#[test]
fn the_sources_have_no_unit_tests() {
    let mut paths = vec![std::path::Path::new(programs::ROOT).join("src")];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension() == Some("rs".as_ref()) {
            let has_tests = std::fs::read_to_string(&path).unwrap().contains("#[test]");
            assert!(!has_tests, "{} has tests: move them to tests/, or drop `test = false`", path.display());
        }
    }
}
