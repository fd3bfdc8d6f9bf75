//! `gecko check`, and the loading of a grammar file with a report of all its problems.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use gecko::{Finding, Grammar};

use crate::decode::Verbatim;
use crate::diagnostic::Diagnostic;
use crate::escape::is_hidden;
use crate::source::Source;
use crate::status::{Status, output_failed};

pub fn command() -> Command {
    let format =
        Arg::new("format").short('f').long("format").value_name("FORMAT").value_parser(["text", "json", "dot"]);
    Command::new("check").about("Reports the problems of a grammar, and explains its conflicts by example").args([
        grammar_argument(),
        format.default_value("text").help("Messages on standard error, or on standard output JSON or the automaton"),
        Arg::new("deny-conflicts")
            .long("deny-conflicts")
            .action(ArgAction::SetTrue)
            .help("Exit with 1 if there is a conflict"),
    ])
}

pub fn run(arguments: &ArgMatches) -> Status {
    let Some((grammar, source)) = load(arguments) else { return Status::Unusable };
    let (report, denies) = (grammar.check(), arguments.get_flag("deny-conflicts"));
    let status = if denies && !report.conflicts().is_empty() { Status::Errors } else { Status::Clean };
    let output = match arguments.get_one::<String>("format").map(String::as_str) {
        Some("json") => report.to_json(),
        Some("dot") => report.to_dot(),
        _ => {
            let mut reporter = source.reporter();
            report.conflicts().iter().for_each(|conflict| reporter.report(diagnostic(conflict, denies)));
            report.warnings().iter().for_each(|warning| reporter.report(diagnostic(warning, false)));
            return status;
        }
    };
    io::stdout().write_all(output.as_bytes()).map_or_else(|error| output_failed(&error).max(status), |()| status)
}

fn diagnostic(finding: &Finding, is_error: bool) -> Diagnostic {
    let message = format!("{} [{}]", finding.message(), finding.kind());
    let diagnostic = if is_error { Diagnostic::error(message) } else { Diagnostic::warning(message) };
    finding.notes().iter().fold(diagnostic.at(finding.range()), Diagnostic::note)
}

pub fn grammar_argument() -> Arg {
    Arg::new("GRAMMAR").required(true).value_parser(value_parser!(PathBuf)).help("The grammar file")
}

/// Loads the file that [`grammar_argument`] names, or reports its problems in order of position.
pub fn load(arguments: &ArgMatches) -> Option<(Grammar, Source)> {
    let source = Source::read(arguments.get_one::<PathBuf>("GRAMMAR")?, Verbatim::default())?;
    let error = match Grammar::new(&source.text) {
        Ok(grammar) => return Some((grammar, source)),
        Err(error) => error,
    };
    let mut problems: Vec<_> = error.problems().iter().collect();
    problems.sort_by_key(|problem| problem.range().map(|range| range.start));
    let mut reporter = source.reporter();
    for problem in problems {
        let diagnostic = Diagnostic::error(problem.message()).at(problem.range());
        let found = problem.range().and_then(|range| source.text.get(range)?.chars().next());
        reporter.report(match found.filter(|&character| is_hidden(character) && !character.is_ascii()) {
            Some(_) => diagnostic.help("this is a no-break space or an invisible character, as pasted text often has"),
            None => diagnostic,
        });
    }
    None
}
