//! Misuses of the Rust API that must not compile. The cases are in `lifetimes/cases.rs`.
//!
//! A `compile_fail` doctest passes on any error, even a misspelt name. Here each error's line and code are checked.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::programs::{output_of, rustc};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/lifetimes/cases.rs");

fn type_check(scratch: &TempDir) -> Command {
    let mut command = rustc();
    command.args([CASES, "--crate-type=lib", "--emit=metadata", "--out-dir"]).arg(scratch.path());
    command
}

#[test]
fn the_right_uses_compile() {
    output_of(type_check(&TempDir::new().unwrap()).arg("-Dwarnings")).unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn each_misuse_is_refused_for_its_reason() {
    let lines: Vec<_> = include_str!("lifetimes/cases.rs").lines().collect();
    let reason = |line: usize| lines[line - 1].split_once("; //~ ").map(|(_, reason)| reason);
    let mut unmet: BTreeSet<_> = (1..=lines.len()).filter(|&line| reason(line).is_some()).collect();
    let misuses = lines.iter().filter(|line| line.trim() == "#[cfg(misuse)]").count();
    assert!(misuses > 0 && unmet.len() == misuses, "each misuse needs one `//~` comment");

    let output = type_check(&TempDir::new().unwrap()).args(["--cfg=misuse", "--error-format=json"]).output().unwrap();
    for diagnostic in String::from_utf8(output.stderr).unwrap().lines() {
        let diagnostic: Value = serde_json::from_str(diagnostic).unwrap();
        let place = diagnostic["spans"].as_array().unwrap().iter().find(|span| span["is_primary"] == true);
        // The closing count of errors has no place.
        let Some(place) = place.filter(|_| diagnostic["level"] == "error") else { continue };
        let line = place["line_start"].as_u64().unwrap() as usize;
        let is_wanted = reason(line).is_some_and(|reason| {
            let (code, words) = reason.split_once(' ').unwrap_or((reason, ""));
            diagnostic["code"]["code"] == code && diagnostic["message"].as_str().unwrap().contains(words)
        });
        assert!(is_wanted, "wanted {:?}, and got:\n{}", reason(line), diagnostic["rendered"].as_str().unwrap());
        unmet.remove(&line);
    }
    assert!(unmet.is_empty(), "{CASES} has no error on the lines {unmet:?}");
}
