//! `gecko parse`: parses each file, reports on it, and prints its tree.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use gecko::{Grammar, Parser, Recovery, Tree};

use crate::decode::Verbatim;
use crate::diagnostic::{Diagnostic, Reporter};
use crate::format::{FORMATS, Subject};
use crate::source::{STANDARD_INPUT, Source};
use crate::status::{Status, output_failed};
use crate::{ambiguity, check, syntax};

const RECOVERIES: [(&str, Recovery); 3] =
    [("repair", Recovery::Repair), ("skip", Recovery::Skip), ("none", Recovery::None)];

pub fn command() -> Command {
    let flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let files = Arg::new("FILE").num_args(1..).value_parser(value_parser!(PathBuf)).default_value(STANDARD_INPUT);
    Command::new("parse").about("Parses files, and prints their trees").args_override_self(true).args([
        check::grammar_argument(),
        files.help("The files to parse; - is standard input"),
        one_of("format", &FORMATS).short('f').value_name("FORMAT").help("How to print a tree"),
        flag("all").short('a').help("Keep every reading of ambiguous input"),
        one_of("recovery", &RECOVERIES).value_name("MODE").help("What to do at a syntax error"),
        flag("quiet").short('q').help("Print no tree, only errors and warnings"),
        flag("keep-line-ends").help("Do not turn CRLF and CR in the input into LF"),
    ])
}

/// An option that takes a name from `table`, by default the first.
fn one_of<T>(option: &'static str, table: &[(&'static str, T)]) -> Arg {
    let names: Vec<_> = table.iter().map(|&(name, _)| name).collect();
    Arg::new(option).long(option).default_value(names[0]).value_parser(names)
}

fn chosen<T: Copy>(arguments: &ArgMatches, option: &str, table: &[(&str, T)]) -> T {
    let given = arguments.get_one::<String>(option).map(String::as_str);
    table.iter().find(|&&(name, _)| Some(name) == given).unwrap_or(&table[0]).1
}

pub fn run(arguments: &ArgMatches) -> Status {
    let paths: Vec<&PathBuf> = arguments.get_many("FILE").into_iter().flatten().collect();
    let all_paths = paths.iter().copied().chain(arguments.get_one("GRAMMAR"));
    if all_paths.filter(|path| path.as_os_str() == STANDARD_INPUT).count() > 1 {
        Reporter::new("gecko", "").report(Diagnostic::error("standard input can be read only once: name a file"));
        return Status::Unusable;
    }
    let Some((grammar, description)) = check::load(arguments) else { return Status::Unusable };
    let mut why_nil = check::why_nil(&grammar);
    let literals = literals(&grammar);
    let line_ends = arguments.get_flag("keep-line-ends") || literals.contains('\r');
    let verbatim = Verbatim { line_ends, nuls: literals.contains('\0') };
    if paths.len() > 1 {
        keep_freed_memory();
    }

    let job = Job { grammar, recovery: chosen(arguments, "recovery", &RECOVERIES), all: arguments.get_flag("all") };
    let write = chosen(arguments, "format", &FORMATS);
    let (mut parser, mut out) = (job.parser(), BufWriter::new(io::stdout().lock()));
    let mut status = Status::Clean;
    for path in &paths {
        let Some(source) = Source::read(path, verbatim) else {
            status = Status::Unusable;
            continue;
        };
        let (tree, outcome) = job.parse(&mut parser, &source);
        status = status.max(outcome);
        let Some(tree) = tree.filter(|_| !arguments.get_flag("quiet")) else { continue };
        if let Some(warning) = why_nil.take() {
            description.reporter().report(warning);
        }
        let title = (paths.len() > 1).then_some(source.name.as_str());
        let subject = Subject { root: tree.root(), is_forest: job.all && tree.is_ambiguous(), title };
        if let Err(error) = write(&subject, &mut out).and_then(|()| out.flush()) {
            return status.max(output_failed(&error));
        }
    }
    status
}

/// Has `malloc` keep what one file's text and tree have freed. Getting those pages from the kernel again for the next file
/// can take a tenth of the time.
#[allow(unsafe_code)]
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for setting in [libc::M_TRIM_THRESHOLD, libc::M_MMAP_THRESHOLD] {
        // SAFETY: these settings only move thresholds, and no other thread is running.
        unsafe { libc::mallopt(setting, 32 << 20) };
    }
}

/// The text of all the terminals that are literals.
fn literals(grammar: &Grammar) -> String {
    const LAST_CODE: i32 = 9998;
    (0..=LAST_CODE).filter_map(|code| grammar.terminal_literal(code)).collect()
}

struct Job {
    grammar: Grammar,
    recovery: Recovery,
    all: bool,
}

impl Job {
    fn parser(&self) -> Parser<'static, ()> {
        let parser = Parser::new(&self.grammar).recovery(self.recovery);
        if self.all { ambiguity::keep_all(parser) } else { parser }
    }

    /// Parses one file, and reports its errors and ambiguities.
    fn parse(&self, parser: &mut Parser<()>, source: &Source) -> (Option<Tree<()>>, Status) {
        let describe = |error| syntax::describe(error, &self.grammar, &source.text, self.recovery);
        let result = parser.parse_text(source.text.as_str());
        let tree = match &result {
            Ok(tree) => tree,
            Err(error) => {
                let (diagnostic, status) = match error.syntax_error() {
                    Some(error) => (describe(error), Status::Errors),
                    None => (Diagnostic::error(error.to_string()), Status::Unusable),
                };
                source.reporter().report(diagnostic);
                return (None, status);
            }
        };
        if !tree.errors().is_empty() {
            let mut reporter = source.reporter();
            tree.errors().iter().for_each(|error| reporter.report(describe(error)));
        }
        match (tree.is_ambiguous(), self.all) {
            (true, true) => ambiguity::warn(tree, source, None),
            (true, false) => ambiguity::search(self.parser(), source),
            (false, _) => {}
        }
        let status = if tree.errors().is_empty() { Status::Clean } else { Status::Errors };
        (result.ok(), status)
    }
}
