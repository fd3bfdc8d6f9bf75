//! `gecko check`, and the loading of a grammar file with a report of all its problems.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, value_parser};
use gecko::Grammar;

use crate::Status;
use crate::decode::Verbatim;
use crate::diagnostic::Diagnostic;
use crate::escape::is_hidden;
use crate::source::Source;

pub fn command() -> Command {
    Command::new("check").about("Reports all the problems of a grammar").arg(grammar_argument())
}

pub fn run(arguments: &ArgMatches) -> Status {
    load(arguments).map_or(Status::Unusable, |_| Status::Clean)
}

pub fn grammar_argument() -> Arg {
    Arg::new("GRAMMAR").required(true).value_parser(value_parser!(PathBuf)).help("The grammar file")
}

/// Loads the file that [`grammar_argument`] names, or reports its problems in order of position.
pub fn load(arguments: &ArgMatches) -> Option<Grammar> {
    let source = Source::read(arguments.get_one::<PathBuf>("GRAMMAR")?, Verbatim::default())?;
    let error = match Grammar::new(&source.text) {
        Ok(grammar) => return Some(grammar),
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
