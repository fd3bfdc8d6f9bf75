//! The steps of `docs/tutorial.md` that use the command. `macros/tests/outside.rs` takes the others.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::support_tutorial::{follow, needs_cargo};

#[test]
fn the_commands_print_what_the_tutorial_shows() {
    let folder = tempfile::tempdir().unwrap();
    let command = Path::new(env!("CARGO_BIN_EXE_gecko")).parent().unwrap();
    let path = format!("{}:{}", command.display(), env::var("PATH").unwrap());
    let shell = || {
        let mut shell = Command::new("sh");
        shell.env("PATH", &path);
        shell
    };
    assert!(follow(folder.path(), |step| (!needs_cargo(step)).then(shell)) >= 8);
}
