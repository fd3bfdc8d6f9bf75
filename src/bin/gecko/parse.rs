//! `gecko parse`: parses each file, reports on it, and prints its tree.

use std::io::{BufWriter, Write};
use std::num::{IntErrorKind, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use gecko::{Grammar, ParseError, Parser, Recovery, Tree};

use crate::console::{BUFFER_BYTES, Console};
use crate::decode::Verbatim;
use crate::diagnostic::{Diagnostic, Reporter, emit};
use crate::escape::Visible;
use crate::format::{FORMATS, Format, Subject};
use crate::order::{Order, Output};
use crate::progress::Progress;
use crate::source::{STANDARD_INPUT, Source};
use crate::status::Status;
use crate::{ambiguity, check, jobs};

const RECOVERIES: [(&str, Recovery); 3] =
    [("repair", Recovery::Repair), ("skip", Recovery::Skip), ("none", Recovery::None)];

/// For a forest. Many stacks in a list would make a far larger one than the graph does.
const MOST_STACKS: usize = 16;

pub fn command() -> Command {
    let flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let number = |name| Arg::new(name).long(name).value_name("N").value_parser(at_least_one);
    let files = Arg::new("FILE").num_args(1..).value_parser(value_parser!(PathBuf)).default_value(STANDARD_INPUT);
    Command::new("parse").about("Parses files, and prints their trees").args_override_self(true).args([
        check::grammar_argument(),
        files.help("The files to parse; - is standard input"),
        one_of("format", &FORMATS).short('f').value_name("FORMAT").help("How to print a tree"),
        flag("all").short('a').help("Keep every reading of ambiguous input"),
        one_of("recovery", &RECOVERIES).value_name("MODE").help("What to do at a syntax error"),
        number("max-errors").help("Stop a file after N errors, and print no tree for it"),
        flag("quiet").short('q').help("Print no tree, only errors and warnings"),
        flag("keep-line-ends").help("Do not turn CRLF and CR in the input into LF"),
        number("jobs").short('j').help("Parse up to N files at once [default: the number of cores]"),
    ])
}

fn at_least_one(text: &str) -> Result<NonZeroUsize, &'static str> {
    match text.parse::<NonZeroUsize>() {
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(NonZeroUsize::MAX),
        number => number.map_err(|_| "expected a whole number, at least 1"),
    }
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
    let mut why_nil = Vec::new();
    if let Some(warning) = check::why_nil(&grammar) {
        Reporter::to(&description.name, &description.text, &mut why_nil).report(warning);
    }
    let literals = literals(&grammar);
    let line_ends = arguments.get_flag("keep-line-ends") || literals.contains('\r');
    let verbatim = Verbatim { line_ends, nuls: literals.contains('\0') };
    if paths.len() > 1 {
        keep_freed_memory();
    }

    let job = Job {
        grammar,
        verbatim,
        recovery: chosen(arguments, "recovery", &RECOVERIES),
        all: arguments.get_flag("all"),
        max_errors: arguments.get_one("max-errors").copied().map_or(usize::MAX, NonZeroUsize::get),
        format: (!arguments.get_flag("quiet")).then(|| chosen(arguments, "format", &FORMATS)),
        has_titles: paths.len() > 1,
    };
    let reads_stdin = paths.iter().any(|path| path.as_os_str() == STANDARD_INPUT);
    // Threads may start from here on, so `keep_freed_memory` must come before.
    let console = Console::new(Progress::new(paths.len(), reads_stdin), why_nil);
    let order = Order::new(console);
    jobs::run(paths.len(), arguments.get_one("jobs").copied(), |files| {
        let mut parser = job.parser();
        for file in files {
            let output = order.output(file);
            parser = job.file(parser, paths[file], output);
            output.finish();
        }
    });
    console.finish()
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

/// What to do with each file.
struct Job {
    grammar: Grammar,
    verbatim: Verbatim,
    recovery: Recovery,
    all: bool,
    max_errors: usize,
    /// There is none with `--quiet`.
    format: Option<Format>,
    has_titles: bool,
}

impl Job {
    fn parser(&self) -> Parser<'_, ()> {
        let parser = Parser::new(&self.grammar).recovery(self.recovery);
        if self.all { parser.keep_all().stack_limit(MOST_STACKS) } else { parser }
    }

    /// Reads, parses and prints one file. The parser is taken and given back, because `on_error` consumes it.
    fn file<'a>(&'a self, parser: Parser<'a, ()>, path: &Path, output: Output) -> Parser<'a, ()> {
        let Some(mut source) = Source::read(path, self.verbatim, Some(output)) else {
            output.set_status(Status::Unusable);
            return parser;
        };
        let errors = Arc::new(AtomicUsize::new(0));
        let (name, count, canceller) = (source.name.clone(), errors.clone(), parser.canceller());
        let mut parser = parser.on_error(move |error| {
            // The parser may find more errors before it sees that it is cancelled.
            let count = count.fetch_add(1, Relaxed) + 1;
            if count <= self.max_errors {
                emit(output.messages(), error.render(&name));
            }
            if count == self.max_errors {
                canceller.cancel();
            }
        });
        let result = parser.parse_text(std::mem::take(&mut source.text));
        let (tree, status) = self.conclude(result, errors.load(Relaxed), &source, output);
        output.set_status(status);
        if let (Some(tree), Some(write)) = (tree, self.format) {
            let title = self.has_titles.then_some(source.name.as_str());
            let subject = Subject { root: tree.root(), is_forest: self.all && tree.is_ambiguous(), title };
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, output.tree());
            write(&subject, &mut out).and_then(|()| out.flush()).expect("`TreeText` never fails");
        }
        parser
    }

    /// Reports what is known only once the parse has ended, and gives the tree to print.
    fn conclude(
        &self,
        result: Result<Tree<()>, ParseError>,
        errors: usize,
        source: &Source,
        output: Output,
    ) -> (Option<Tree<()>>, Status) {
        // The count decides, because a parse may reach its end before it sees that it is cancelled.
        if errors >= self.max_errors {
            let (name, limit) = (Visible(&source.name), self.max_errors);
            let plural = if limit == 1 { "" } else { "s" };
            _ = writeln!(output.messages(), "{name}: note: stopped after {limit} error{plural}, as --max-errors asks");
            return (None, Status::Errors);
        }
        let tree = match result {
            Ok(tree) => tree,
            Err(error) if error.syntax_error().is_some() => return (None, Status::Errors),
            Err(error) => {
                source.reporter().report(Diagnostic::error(error.to_string()));
                return (None, Status::Unusable);
            }
        };
        let help = (!self.all).then_some("one reading was kept; --all keeps them all");
        ambiguity::warn(tree.ambiguities(), source.reporter_on(tree.text()), help);
        (Some(tree), if errors == 0 { Status::Clean } else { Status::Errors })
    }
}
