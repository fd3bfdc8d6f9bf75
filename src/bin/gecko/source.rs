//! Reads a file or standard input as text, and reports why if it cannot.

use std::io::{self, Read};
use std::path::Path;

use crate::decode::{Verbatim, decode};
use crate::diagnostic::{Diagnostic, Reporter};

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

/// A decoded file, and its name in messages.
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path, verbatim: Verbatim) -> Option<Source> {
        let (name, bytes) = if path == Path::new(STANDARD_INPUT) {
            let mut bytes = Vec::new();
            ("<stdin>".to_owned(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
        } else {
            (path.display().to_string(), std::fs::read(path))
        };
        match bytes.map(|bytes| decode(bytes, verbatim)) {
            Ok(Ok(text)) => return Some(Source { name, text }),
            Ok(Err(bad)) => {
                Reporter::new(&name, &bad.text).report(Diagnostic::error(bad.what).at(Some(bad.range)).help(bad.cause))
            }
            Err(error) => Reporter::new(&name, "").report(Diagnostic::error(format!("cannot read the file: {error}"))),
        }
        None
    }

    pub fn reporter(&self) -> Reporter<'_> {
        Reporter::new(&self.name, &self.text)
    }
}
