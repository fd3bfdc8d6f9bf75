//! The exit status of a run.

use std::io;

use crate::diagnostic::{Diagnostic, Reporter};

/// How a run went, which is also its exit code. The worst outcome counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Clean = 0,
    /// The input has errors, or the grammar has conflicts that were denied.
    Errors = 1,
    /// A grammar, file or flag cannot be used.
    Unusable = 2,
}

/// Reports that standard output took no more. A reader that has seen enough is no error.
pub fn output_failed(error: &io::Error) -> Status {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Status::Clean;
    }
    Reporter::new("gecko", "").report(Diagnostic::error(format!("cannot write the output: {error}")));
    Status::Unusable
}
