//! `gecko parse` on many files and on many errors: `--jobs`, `--max-errors` and the progress line.
//!
//! No test measures time. Where one needs a run to last, it holds back an input until it has seen what it waits for.
#![cfg(unix)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

const SUMS: &str = r"%edition 2 ; TERM NUMBER /[0-9]+/ ; %skip /\s+/ ;
program : statement* ; statement : e ';' ; e : e '+' e # add | NUMBER ;";

/// Statements with one error among them.
const DAMAGED: &str = "1 + ; 2; 3; 4;\n";

/// A directory with the grammar `g`, the inputs `good` and `bad`, and the named pipes `first` and `last`.
struct Files(TempDir);

impl Files {
    fn new() -> Self {
        let files = Files(TempDir::new().unwrap()).with("g", SUMS).with("good", "1;").with("bad", DAMAGED.repeat(3));
        assert!(Command::new("mkfifo").args(["first", "last"]).current_dir(&files.0).status().unwrap().success());
        files
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.write(name, bytes);
        self
    }

    /// For a named pipe, this waits until the command has opened it.
    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gecko"));
        command.args(["parse", "g"]).args(arguments.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs the command with both its streams going to one file, and gives its exit code and that file. `meanwhile`
    /// feeds the named pipes.
    fn merged(&self, arguments: &str, meanwhile: impl FnOnce()) -> (Option<i32>, String) {
        let path = self.0.path().join("merged");
        let file = File::create(&path).unwrap();
        let mut child = self.command(arguments).stdout(file.try_clone().unwrap()).stderr(file).spawn().unwrap();
        meanwhile();
        (child.wait().unwrap().code(), fs::read_to_string(path).unwrap())
    }

    /// Checks that `names` give the same when all are parsed before the file in front of them is even read.
    #[track_caller]
    fn same_out_of_turn(&self, names: &str, first: &str) -> (Option<i32>, String) {
        let alone = self.merged(&format!("first {names} last -j 1"), || {
            self.write("first", first);
            self.write("last", "");
        });
        for jobs in ["2", "3", "99999999999999999999999"] {
            let together = self.merged(&format!("first {names} last -j {jobs}"), || {
                self.write("last", "");
                self.write("first", first);
            });
            assert!(together == alone, "--jobs {jobs} differs");
        }
        alone
    }
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn errors_in(name: &str, run: &Output) -> usize {
    text(&run.stderr).lines().filter(|line| line.starts_with(name) && line.contains("error:")).count()
}

#[test]
fn max_errors_stops_a_file_and_goes_on_with_the_next() {
    let files = Files::new().with("bad", DAMAGED.repeat(50));
    for recovery in ["repair", "skip"] {
        let run = files.run(&format!("bad good bad --max-errors 2 -f sexp --recovery {recovery}"));
        assert_eq!((run.status.code(), errors_in("bad", &run)), (Some(1), 4));
        assert_eq!(text(&run.stderr).matches("bad: note: stopped after 2 errors").count(), 2);
        assert!(text(&run.stdout).starts_with("; good\n") && !text(&run.stdout).contains("bad"));
    }
    let files = Files::new();
    let at_the_limit = files.run("bad --max-errors 3");
    assert_eq!((errors_in("bad", &at_the_limit), text(&at_the_limit.stdout)), (3, ""));
    assert_eq!(files.run("bad --max-errors 4"), files.run("bad"));
    assert_eq!(errors_in("bad", &files.run("bad --recovery none --max-errors 1")), 1);
}

#[test]
fn a_limit_reached_at_the_end_of_a_file_does_not_stop_the_next() {
    let run = Files::new().with("short", "1").run("short good --max-errors 1 -f sexp");
    assert_eq!((run.status.code(), errors_in("short", &run), errors_in("good", &run)), (Some(1), 1, 0));
    assert!(text(&run.stdout).starts_with("; good\n"));
}

#[test]
fn the_numbers_are_at_least_one() {
    let files = Files::new();
    for flag in ["--jobs 0", "-j many", "--max-errors 0", "--max-errors=-1"] {
        let run = files.run(&format!("good {flag}"));
        assert!(run.status.code() == Some(2) && text(&run.stderr).contains("at least 1"), "{flag}");
    }
}

#[test]
fn an_error_is_printed_while_the_parse_goes_on() {
    // An ambiguous sum of this length takes cubic time, so the test hangs if the error waits for the end of the parse.
    let files = Files::new().with("slow", format!("{DAMAGED}{}{}1;", "1;".repeat(1000), "1+".repeat(20_000)));
    let mut child = files.command("slow -q").spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.take().unwrap()).read_line(&mut line).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(line.starts_with("slow:1:5: error"), "{line}");
}

#[test]
fn any_number_of_jobs_gives_the_same_output() {
    let files = Files::new().with("unclear", "1+2+3;").with("binary", b"1;\xff").with("worse", DAMAGED.repeat(400));
    let names = "good bad unclear missing worse binary ".repeat(3);
    for flags in ["", "-q", "--all -f json", "--max-errors 2", "--recovery none", "--recovery skip -f dot"] {
        assert_eq!(files.same_out_of_turn(&format!("{names} {flags}"), DAMAGED).0, Some(2));
    }
}

#[test]
fn a_nil_tree_is_explained_before_the_first_tree_in_order() {
    let files = Files::new().with("g", "s : 'a'* ;").with("good", "aa");
    let (_, output) = files.same_out_of_turn("good good --recovery none", "b");
    assert_eq!(output.matches("g: warning").count(), 1);
    assert!(output.starts_with("first:1:1: error") && output.find("g: warning") < output.find("==> good"));
}

#[test]
fn more_output_than_can_be_held_still_comes_in_order() {
    let files = Files::new().with("large", format!("{};", "1".repeat(4000)).repeat(1000));
    let arguments = format!("first {} -f sexp", "large bad ".repeat(8));
    let run = |jobs| {
        files.merged(&format!("{arguments} -j {jobs}"), || {
            // This gives the other threads the chance to fill the buffers. The result is the same if they do not.
            std::thread::sleep(std::time::Duration::from_millis(500));
            files.write("first", "1;");
        })
    };
    assert!(run(4) == run(1));
}

#[test]
fn the_work_is_done_when_no_thread_can_start() {
    let files = Files::new();
    let no_threads = files.command("bad good bad -j 4").env("RUST_MIN_STACK", (1u64 << 60).to_string()).output();
    assert_eq!(no_threads.unwrap(), files.run("bad good bad -j 1"));
}

#[test]
fn a_closed_pipe_ends_every_thread_and_later_files_do_not_count() {
    let files = Files::new();
    let mut child = files.command("first missing bad last - -j 2").stdin(Stdio::piped()).spawn().unwrap();
    // The second thread gets as far as standard input, which never ends.
    let _input = child.stdin.take();
    files.write("last", "");
    drop(child.stdout.take());
    // The tree is larger than a pipe, in case a child of another test has this one open for a moment.
    files.write("first", "1;".repeat(100_000));
    let run = child.wait_with_output().unwrap();
    assert_eq!((run.status.code(), text(&run.stderr)), (Some(0), ""));
}

/// Runs the command on a pseudo-terminal, which util-linux's `script` makes, and gives all that it wrote there.
/// `first` gets its text once `awaited` has been written, and `pause` seconds have passed.
#[cfg(target_os = "linux")]
fn on_terminal(files: &Files, term: &str, arguments: &str, awaited: &str, pause: f32) -> String {
    let mut script = Command::new("script");
    script.args(["-qc", &format!("\"$GECKO\" parse g {arguments}"), "/dev/null"]).current_dir(&files.0);
    script.envs([("GECKO", env!("CARGO_BIN_EXE_gecko")), ("SHELL", "/bin/sh"), ("TERM", term), ("NO_COLOR", "1")]);
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut terminal = child.stdout.take().unwrap();
    let mut first = File::create(files.0.path().join("first")).unwrap();
    let mut written = Vec::new();
    while !written.ends_with(awaited.as_bytes()) {
        let mut byte = [0];
        terminal.read_exact(&mut byte).unwrap();
        written.extend(byte);
    }
    std::thread::sleep(std::time::Duration::from_secs_f32(pause));
    first.write_all(DAMAGED.as_bytes()).unwrap();
    drop(first);
    terminal.read_to_end(&mut written).unwrap();
    child.wait().unwrap();
    text(&written).replace("\r\n", "\n")
}

#[test]
#[cfg(target_os = "linux")]
fn progress_is_shown_on_a_terminal_and_erased_before_other_output() {
    let files = Files::new();
    for (flags, awaited) in [("-j 1", "\r1 of 4 files"), ("-j 2", "\r3 of 4 files"), ("-j 1 -q", "\r1 of 4 files")] {
        let arguments = format!("good first bad good {flags}");
        let written = on_terminal(&files, "xterm", &arguments, awaited, 0.0);
        let mut parts: Vec<_> = written.split("\r\x1b[K").collect();
        let last = parts.pop().unwrap();
        let mut screen = String::new();
        for part in parts {
            let (output, progress) = part.split_once('\r').unwrap();
            assert!(output.is_empty() || output.ends_with('\n'), "{part:?}");
            assert!(progress.split('\r').all(|line| line.get(1..) == Some(" of 4 files")), "{part:?}");
            screen += output;
        }
        assert_eq!(screen + last, files.merged(&arguments, || files.write("first", DAMAGED)).1);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn progress_is_not_shown_elsewhere() {
    let files = Files::new();
    for (term, arguments) in [("dumb", "good first"), ("xterm", "first"), ("xterm", "good first 2>&1 | cat")] {
        let written = on_terminal(&files, term, arguments, "", 1.2);
        assert!(written.contains("first:1:5: error") && !written.contains(['\r', '\x1b']), "{written:?}");
    }
}
