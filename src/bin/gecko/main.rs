//! The `gecko` command: reads the arguments, and runs a subcommand. `docs/command.md` is its manual.

mod ambiguity;
mod check;
mod console;
mod decode;
mod diagnostic;
#[path = "../../support/escape.rs"]
mod escape;
mod format;
mod jobs;
#[path = "../../support/lines.rs"]
mod lines;
mod order;
mod parse;
mod progress;
#[path = "../../support/render.rs"]
mod render;
mod source;
mod status;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Command;

use status::{Status, output_failed};

fn main() -> ExitCode {
    let command = Command::new("gecko")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Parses text with any context-free grammar")
        .after_help("Exit status: 0 when clean, 1 for errors in the input or denied conflicts, 2 for a bad grammar, file or flag.")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([parse::command(), check::command()]);
    let status = match command.try_get_matches() {
        Ok(arguments) => match arguments.subcommand() {
            Some(("parse", arguments)) => parse::run(arguments),
            Some(("check", arguments)) => check::run(arguments),
            _ => Status::Unusable,
        },
        Err(message) => usage(&message),
    };
    ExitCode::from(status as u8)
}

/// Prints the help, the version, or what is wrong with the arguments, which it may quote.
fn usage(message: &clap::Error) -> Status {
    let text: String = message.to_string().lines().map(|line| format!("{}\n", escape::Visible(line))).collect();
    if message.use_stderr() {
        _ = io::stderr().write_all(text.as_bytes());
        return Status::Unusable;
    }
    io::stdout().write_all(text.as_bytes()).map_or_else(|error| output_failed(&error), |()| Status::Clean)
}
