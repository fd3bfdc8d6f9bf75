//! Follows `docs/tutorial.md`. The tests of the command and those of the macro each run their own part of its commands.

use std::path::Path;
use std::process::Command;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// Writes each file into `folder` in turn. Runs each command that `shell` makes a shell for, checks all that it prints,
/// and returns how many those were.
pub fn follow(folder: &Path, shell: impl Fn(&str) -> Option<Command>) -> usize {
    let mut count = 0;
    for block in TUTORIAL.split("\n```").skip(1).step_by(2) {
        let (_, body) = block.split_once('\n').unwrap();
        if let Some((name, text)) = body.strip_prefix("// ").and_then(|rest| rest.split_once('\n')) {
            std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.join(name), format!("// {name}\n{text}\n")).unwrap();
            continue;
        }
        let steps = body.strip_prefix("$ ").unwrap_or_else(|| panic!("this is no file and no command:\n{body}"));
        for step in steps.split("\n$ ") {
            let (command, wanted) = step.split_once('\n').unwrap_or((step, ""));
            let Some(mut shell) = shell(command) else { continue };
            let output = shell.current_dir(folder).arg("-c").arg(format!("exec 2>&1; {command}")).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap().trim_end(), wanted, "$ {command}");
            count += 1;
        }
    }
    count
}

/// Whether a command is for the tests of the macro.
pub fn needs_cargo(command: &str) -> bool {
    command.contains("cargo ")
}
