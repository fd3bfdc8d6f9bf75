//! A crate outside the checkout, which depends on a copy of it by a Git URL. It is built once, for all the checks.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::random;
use crate::support::tutorial;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const PROGRAM: &str = include_str!("../calculator/src/main.rs");
const GRAMMAR: &str = include_str!("../calculator/src/calculator.gecko");

fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Commits the sources as they are now, so that the test needs no checkout, and sees what has not been committed yet.
fn publish(repository: &Path) {
    let names = ["Cargo.toml", "build.rs", "src", "examples", "tests", "bench", "macros"];
    fs::create_dir(repository).unwrap();
    succeeded(Command::new("cp").current_dir(ROOT).arg("-R").args(names).arg(repository).output().unwrap());
    let settings = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    for step in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "Sources"]] {
        let mut git = Command::new("git");
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env_remove("GIT_WORK_TREE");
        succeeded(git.current_dir(repository).args(settings).args(step).output().unwrap());
    }
}

struct Crate(PathBuf);

impl Crate {
    /// Makes the crate as the tutorial does, and takes all its steps that need Cargo.
    fn by_tutorial(folder: &Path) -> Self {
        let (repository, user) = (folder.join("gecko"), Crate(folder.join("user")));
        publish(&repository);
        fs::create_dir(&user.0).unwrap();
        // The same versions of the other crates, which have then been fetched already.
        fs::copy(Path::new(ROOT).join("Cargo.lock"), user.0.join("Cargo.lock")).unwrap();
        let shell = |command: &str| tutorial::needs_cargo(command).then(|| user.shell());
        assert!(tutorial::follow(&user.0, shell) >= 6);
        user
    }

    fn shell(&self) -> Command {
        let mut shell = Command::new("sh");
        shell.current_dir(&self.0).env("GECKO", format!("file://{}", self.0.with_file_name("gecko").display()));
        shell.env("CARGO_TARGET_DIR", self.0.join("target")).env("CARGO_PROFILE_DEV_DEBUG", "false");
        shell
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).unwrap();
    }

    fn run(&self, input: &str) -> Output {
        self.write("input", input);
        self.shell().args(["-c", "cargo run -q < input"]).output().unwrap()
    }

    #[track_caller]
    fn check_fails(&self, input: &str, wanted: &str) {
        let output = self.run(input);
        let complaint = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && complaint.contains(wanted), "{complaint}");
    }
}

#[test]
fn another_crate_can_use_the_macro() {
    let folder = tempfile::tempdir().unwrap();
    let user = Crate::by_tutorial(folder.path());
    the_calculator_works(&user);
    it_follows_its_grammar_file(&user);
    mistakes_in_its_actions_do_not_compile(&user);

    user.write("src/main.rs", &random::program());
    succeeded(user.run(""));
}

fn the_calculator_works(user: &Crate) {
    assert!(PROGRAM.lines().count() + GRAMMAR.lines().count() < 60);
    user.write("src/main.rs", PROGRAM);
    user.write("src/calculator.gecko", GRAMMAR);
    assert_eq!(succeeded(user.run("x = 1 + 2; y = x * (x + 1); y / 8 - 1")), "0.5\n");
    user.check_fails("x = 1; y", "y has no value");
    user.check_fails("1 + * 2", "unexpected '*'");
}

fn it_follows_its_grammar_file(user: &Crate) {
    user.write("src/calculator.gecko", &GRAMMAR.replace("LEFT '+' '-' ;  LEFT", "LEFT '+' '-'"));
    assert_eq!(succeeded(user.run("1 + 2 * 3")), "9\n");
    user.write("src/calculator.gecko", &GRAMMAR.replace("value=expr", "value=exrp"));
    user.check_fails("", "error: src/calculator.gecko:7:33: `exrp` is not declared");
    fs::remove_file(user.0.join("src/calculator.gecko")).unwrap();
    user.check_fails("", "error: cannot read ");
}

/// By their codes, since the compiler's words change from one version to the next.
fn mistakes_in_its_actions_do_not_compile(user: &Crate) {
    user.write("src/calculator.gecko", &GRAMMAR.replace("| NUMBER", "| '-' expr # negate | NUMBER"));
    user.check_fails("", "error[E0004]");
    user.write("src/calculator.gecko", GRAMMAR);
    user.write("src/main.rs", &PROGRAM.replace("type Statement = f64", "type Statement = u8"));
    user.check_fails("", "error[E0053]");
}
