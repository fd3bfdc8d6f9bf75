//! Reads a file or standard input as text, and reports why if it cannot.

use std::io::{self, Read};
use std::path::Path;

use crate::decode::{Verbatim, decode};
use crate::diagnostic::{Diagnostic, Reporter};
use crate::order::Output;

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

/// A decoded file, and its name in messages.
pub struct Source {
    pub name: String,
    pub text: String,
    output: Option<Output>,
}

impl Source {
    /// Messages about the file go to `output`, or else straight to standard error.
    pub fn read(path: &Path, verbatim: Verbatim, output: Option<Output>) -> Option<Source> {
        let (name, bytes) = if path == Path::new(STANDARD_INPUT) {
            let mut bytes = Vec::new();
            ("<stdin>".to_owned(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
        } else {
            (path.display().to_string(), std::fs::read(path))
        };
        match bytes.map(|bytes| decode(bytes, verbatim)) {
            Ok(Ok(text)) => return Some(Source { name, text, output }),
            Ok(Err(bad)) => reporter(&name, &bad.text, output)
                .report(Diagnostic::error(bad.what).at(Some(bad.range)).help(bad.cause)),
            Err(error) => {
                reporter(&name, "", output).report(Diagnostic::error(format!("cannot read the file: {error}")))
            }
        }
        None
    }

    pub fn reporter(&self) -> Reporter<'_> {
        self.reporter_on(&self.text)
    }

    /// The same, once the text has been given to a tree.
    pub fn reporter_on<'a>(&'a self, text: &'a str) -> Reporter<'a> {
        reporter(&self.name, text, self.output)
    }
}

fn reporter<'a>(name: &'a str, text: &'a str, output: Option<Output>) -> Reporter<'a> {
    match output {
        Some(output) => Reporter::to(name, text, output.messages()),
        None => Reporter::new(name, text),
    }
}
