//! Compiles and runs the C and C++ programs in `capi-tests/`, and replays the casebooks.
//!
//! `GECKO_VALGRIND=1` runs them under Valgrind, where any leak or bad access is a failure.
//! `GECKO_PROGRAM=trees` runs only the program of that name.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs, thread};

use crate::programs::{ROOT, cc, files_in, name_of, output_of};

/// The one program that takes arguments, and does not check its own results.
const REPLAYER: &str = "casebook";
/// The functions that `capi-tests/support/heap.h` stands in for.
const WRAP_HEAP: &str = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign,--wrap=free";

/// Compiles a program, and returns its path.
fn compile(source: &Path) -> Result<PathBuf, String> {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name_of(source));
    let mut command = cc(source, &Path::new(ROOT).join("include"), &program);
    command.args(cfg!(not(feature = "lexer")).then_some("-DWITHOUT_LEXER"));
    if wraps_heap(source) {
        command.arg(WRAP_HEAP);
    }
    output_of(&mut command).map(|_| program)
}

fn wraps_heap(source: &Path) -> bool {
    fs::read_to_string(source).unwrap().contains("#include \"support/heap.h\"")
}

fn command_for(program: &Path) -> Command {
    if env::var_os("GECKO_VALGRIND").is_none_or(|value| value != "1") {
        return Command::new(program);
    }
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--error-exitcode=99", "--leak-check=full"]);
    valgrind.args(["--show-leak-kinds=all", "--errors-for-leak-kinds=all"]).arg(program);
    valgrind
}

/// Checks the files side by side, and reports every failure.
fn check_all(files: &[PathBuf], check: impl Fn(&Path) -> Result<(), String> + Sync) {
    assert!(!files.is_empty(), "there is nothing to check");
    let failures: Vec<String> = thread::scope(|scope| {
        let threads: Vec<_> = files.iter().map(|file| scope.spawn(|| check(file))).collect();
        threads.into_iter().filter_map(|thread| thread.join().unwrap().err()).collect()
    });
    assert!(failures.is_empty(), "{} of {} failed\n\n{}", failures.len(), files.len(), failures.join("\n"));
}

#[test]
fn programs_pass() {
    let only = env::var("GECKO_PROGRAM").ok();
    let mut sources = files_in("capi-tests", &["c", "cpp"]);
    sources.retain(|source| name_of(source) != REPLAYER && only.as_ref().is_none_or(|only| only == name_of(source)));
    // Apple's linker has no --wrap.
    sources.retain(|source| !(cfg!(target_vendor = "apple") && wraps_heap(source)));
    check_all(&sources, |source| output_of(&mut command_for(&compile(source)?)).map(drop));
}

static REPLAYER_PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    compile(&Path::new(ROOT).join(format!("capi-tests/{REPLAYER}.c"))).unwrap_or_else(|error| panic!("{error}"))
});

fn replay(replayer: &Path, mode: &str, book: &Path) -> Result<(), String> {
    let (wanted, got) = (fs::read_to_string(book).unwrap(), output_of(command_for(replayer).arg(mode).arg(book))?);
    let (wanted, got): (Vec<_>, Vec<_>) = (wanted.lines().collect(), got.lines().collect());
    match (0..wanted.len().max(got.len())).find(|&line| wanted.get(line) != got.get(line)) {
        None => Ok(()),
        Some(line) => {
            let [wanted, got] = [wanted, got].map(|lines| *lines.get(line).unwrap_or(&"(the end)"));
            Err(format!("{}:{} ({mode})\nwanted: {wanted}\n   got: {got}\n", book.display(), line + 1))
        }
    }
}

#[test]
fn casebooks_replay() {
    check_all(&files_in("tests/casebook", &["book"]), |book| {
        ["pull", "push", "peek"].into_iter().try_for_each(|mode| replay(&REPLAYER_PROGRAM, mode, book))
    });
}

/// For each input that asks no guard, what the manual promises whatever the stack limit: where its first error is, or
/// else whether it is ambiguous.
fn outlines(book: &str) -> Vec<Option<&str>> {
    fn outline(input: &str) -> Option<&str> {
        let mut results = input.lines().skip(1).take_while(|line| !line.starts_with("==="));
        match results.clone().find(|line| !line.starts_with("merge "))? {
            _ if results.any(|line| line.starts_with("guard ")) => None,
            "ok ambiguity 1" | "ok ambiguity 2" => Some("ambiguous"),
            error if error.starts_with("error ") => error.split(" at ").nth(1)?.split(" stop ").next(),
            other => Some(other),
        }
    }
    book.split("\n---").skip(1).map(outline).collect()
}

#[test]
fn casebooks_keep_their_outlines_under_a_tiny_stack_limit() {
    for book in files_in("tests/casebook", &["book"]) {
        let wanted = fs::read_to_string(&book).unwrap();
        for limit in [1, 2] {
            let header = |line: &str| {
                format!("{line}{}\n", if line.starts_with("===") { format!(" stacks={limit}") } else { String::new() })
            };
            let narrow = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-{limit}.book", name_of(&book)));
            fs::write(&narrow, wanted.lines().map(header).collect::<String>()).unwrap();
            let got = output_of(command_for(&REPLAYER_PROGRAM).arg("pull").arg(&narrow)).unwrap();
            let (wanted, got) = (outlines(&wanted), outlines(&got));
            assert!(2 * wanted.iter().flatten().count() > wanted.len(), "most of {} is not compared", book.display());
            assert_eq!(wanted.len(), got.len());
            for (number, pair) in wanted.into_iter().zip(got).enumerate() {
                assert!(pair.0.is_none() || pair.0 == pair.1, "input {number} of {}: {pair:?}", narrow.display());
            }
        }
    }
}

/// What a program in `examples/` prints for this input.
fn run_example(name: &str, text: &str) -> String {
    let program = compile(&Path::new(ROOT).join("examples").join(name)).unwrap_or_else(|error| panic!("{error}"));
    let input = program.with_extension("txt");
    fs::write(&input, text).unwrap();
    output_of(command_for(&program).stdin(fs::File::open(input).unwrap())).unwrap()
}

#[test]
fn the_typedef_example_knows_a_type_at_the_next_name() {
    assert_eq!(
        run_example("typedefs.c", "a*b; #ia; a*b; #ac;c*d; b*d;"),
        "a times b\nb points to a\nd points to c\nb times d\n"
    );
}

#[test]
fn the_streaming_example_evaluates_lines() {
    assert_eq!(
        run_example("stream.c", "1 + 2*3\n(1+2) * 3\n1 + )\n1 ? 2\n4"),
        "7\n9\nunexpected ')', expected '(' or DIGIT\ninvalid token code 63\n4\n"
    );
}
