//! `gecko check`, and the loading of a grammar file with a report of all its problems.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use gecko::{ErrorKind, Finding, Grammar, Problem};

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
            .help("Exit with 1 if there is a conflict that %prefer does not settle"),
    ])
}

pub fn run(arguments: &ArgMatches) -> Status {
    let Some((grammar, source)) = load(arguments) else { return Status::Unusable };
    let (report, denies) = (grammar.check(), arguments.get_flag("deny-conflicts"));
    let is_denied = |conflict: &Finding| denies && !conflict.is_settled();
    let status = if report.conflicts().iter().any(is_denied) { Status::Errors } else { Status::Clean };
    let output = match arguments.get_one::<String>("format").map(String::as_str) {
        Some("json") => report.to_json(),
        Some("dot") => report.to_dot(),
        _ => {
            let mut reporter = source.reporter();
            report.conflicts().iter().for_each(|conflict| reporter.report(diagnostic(conflict, is_denied(conflict))));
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

/// The warning for a grammar whose every tree is nil.
pub fn why_nil(grammar: &Grammar) -> Option<Diagnostic> {
    let warning = Diagnostic::warning("the tree is `nil`, because no rule of this grammar has a translation");
    let help = "begin the grammar with `%edition 2 ;` for automatic trees, or add translations such as `# add (0 2)`";
    (!grammar.has_translations()).then(|| warning.help(help))
}

pub fn grammar_argument() -> Arg {
    Arg::new("GRAMMAR").required(true).value_parser(value_parser!(PathBuf)).help("The grammar file")
}

/// Loads the file that [`grammar_argument`] names, or reports its problems in order of position.
pub fn load(arguments: &ArgMatches) -> Option<(Grammar, Source)> {
    let source = Source::read(arguments.get_one::<PathBuf>("GRAMMAR")?, Verbatim::default(), None)?;
    let error = match Grammar::new(&source.text) {
        Ok(grammar) => return Some((grammar, source)),
        Err(error) => error,
    };
    let mut problems: Vec<_> = error.problems().iter().collect();
    problems.sort_by_key(|problem| problem.range().map(|range| range.start));
    let mut reporter = source.reporter();
    for problem in problems {
        let diagnostic = Diagnostic::error(problem.message()).at(problem.range());
        reporter.report(help(problem, &source.text).into_iter().fold(diagnostic, Diagnostic::help));
    }
    None
}

/// What may have caused a problem, if the text was pasted. Bare rules for another tool can be well formed here too, and
/// then lack only the names that the tool supplies.
fn help(problem: &Problem, text: &str) -> Option<&'static str> {
    const OF_LARK: [&str; 8] = ["CNAME", "DIGIT", "ESCAPED_STRING", "INT", "LETTER", "NUMBER", "SIGNED_NUMBER", "WORD"];
    let found = text.get(problem.range()?)?;
    if found.starts_with(|character: char| is_hidden(character) && !character.is_ascii()) {
        return Some("this is a no-break space or an invisible character, as pasted text often has");
    }
    match found {
        _ if problem.kind() != ErrorKind::Unproductive => None,
        "EOF" => Some("if this is ANTLR's `EOF`, leave it out: docs/notations.md has a table of equivalents"),
        "error" => Some("if this is Yacc's `error`, leave its rule out: docs/notations.md has a table of equivalents"),
        _ if OF_LARK.contains(&found) && text.lines().any(|line| line.starts_with("start:")) => {
            Some("if this is one of Lark's terminals, give it a pattern: docs/notations.md has a table of equivalents")
        }
        _ => None,
    }
}
