//! What release 1.0.0 promised still holds. `released/README.md` says what is frozen, and why it is never edited.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::programs::{ROOT, cc, files_in, output_of, rustc};

const RELEASE: &str = "tests/released/1.0.0";

fn frozen(path: &str) -> PathBuf {
    Path::new(ROOT).join(RELEASE).join(path)
}

#[track_caller]
fn compile(command: &mut Command) {
    output_of(command).unwrap_or_else(|error| panic!("{error}"));
}

/// Runs `program` for each `$` line of a transcript, and checks that it prints what the transcript has.
fn replay(transcript: &Path, program: &Path) {
    let text = format!("\n{}", fs::read_to_string(transcript).unwrap());
    let runs: Vec<_> = text.strip_suffix('\n').unwrap().split("\n$ ").skip(1).collect();
    assert!(!runs.is_empty(), "{} has no command", transcript.display());
    for run in runs {
        let (line, wanted) = run.split_once('\n').unwrap();
        let (words, input) = match line.split_once(" < ") {
            Some((words, input)) => (words, File::open(frozen(input)).unwrap().into()),
            None => (line, Stdio::null()),
        };
        let mut command = Command::new(program);
        let output = command.args(words.split(' ').skip(1)).current_dir(frozen("")).stdin(input).output().unwrap();
        let mut got = String::from_utf8_lossy(&output.stdout).into_owned();
        if !output.stderr.is_empty() {
            got += &format!("[stderr]\n{}", String::from_utf8_lossy(&output.stderr));
        }
        got += &format!("[exit {}]", output.status.code().unwrap_or(-1));
        let about = format!("`{line}` in {}, from {}", transcript.display(), program.display());
        if wanted.contains("= note: repair: ") {
            assert_eq!(whatever_the_repair(&got), whatever_the_repair(wanted), "{about}");
        } else {
            got.lines().zip(wanted.lines()).for_each(|(got, wanted)| assert_eq!(got, wanted, "{about}"));
            assert_eq!(got.len(), wanted.len(), "the length of {about}");
        }
    }
}

/// A better repair gives another tree and other later errors. What stays is that there is a tree and how it begins, the first
/// error with its token and its line of source, and the exit code.
fn whatever_the_repair(run: &str) -> Vec<&str> {
    let (tree, messages) = run.split_once("[stderr]\n").unwrap();
    let (start, mut lines) = (tree.split([' ', ',', '\n']).next(), messages.lines());
    let error = lines.next().and_then(|line| line.split(", expected").next());
    start.into_iter().chain(error).chain(lines.by_ref().take(3).collect::<Vec<_>>()).chain(lines.last()).collect()
}

#[test]
fn the_command_prints_the_same() {
    let transcripts = files_in(&format!("{RELEASE}/runs/command"), &["txt"]);
    assert!(!transcripts.is_empty());
    for transcript in transcripts {
        replay(&transcript, Path::new(env!("CARGO_BIN_EXE_gecko")));
    }
}

/// The old headers stand for a program that was compiled then, and today's for one that is compiled again.
#[test]
fn the_c_examples_print_the_same_with_either_headers() {
    let scratch = TempDir::new().unwrap();
    for (age, headers) in [("old", frozen("include")), ("new", Path::new(ROOT).join("include"))] {
        for name in ["expression.c", "stream.c"] {
            let program = scratch.path().join(format!("{name}-with-{age}-headers"));
            compile(&mut cc(&frozen("examples").join(name), &headers, &program));
            replay(&frozen(&format!("runs/examples/{name}.txt")), &program);
        }
    }
}

#[test]
fn the_rust_examples_print_the_same() {
    let scratch = TempDir::new().unwrap();
    for name in ["operators.rs", "stream.rs"] {
        let program = scratch.path().join(name);
        compile(rustc().arg(frozen("examples").join(name)).arg("-o").arg(&program));
        replay(&frozen(&format!("runs/examples/{name}.txt")), &program);
    }
}

/// `install.sh` looks for the same names in the installed libraries.
#[test]
fn every_function_is_still_declared_and_defined() {
    let names = fs::read_to_string(frozen("functions.txt")).unwrap();
    let addresses: String = names.lines().map(|name| format!("  (function) {name},\n")).collect();
    let scratch = TempDir::new().unwrap();
    let source = scratch.path().join("functions.c");
    // The table is read at run time, so that the linker cannot discard it.
    let text = format!(
        "#include <gecko_ext.h>\ntypedef void (*function) (void);\nfunction volatile all[] = {{\n{addresses}}};\n\
         int main (void) {{ return all[0] == NULL; }}\n"
    );
    fs::write(&source, text).unwrap();
    compile(&mut cc(&source, &Path::new(ROOT).join("include"), &source.with_extension("")));
}

#[test]
fn every_rust_item_keeps_its_signature() {
    let scratch = TempDir::new().unwrap();
    compile(
        rustc().arg(frozen("api.rs")).args(["--crate-type=lib", "--emit=metadata", "--out-dir"]).arg(scratch.path()),
    );
}
