//! The line on a terminal that says how many files are done.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_secs(1);

/// Goes to the start of the line, and clears it.
const ERASE: &str = "\r\x1b[K";

pub struct Progress {
    /// When the work began, if progress is to be shown.
    start: Option<Instant>,
    files: usize,
    done: usize,
    line: Line,
}

#[derive(Clone, Copy, PartialEq)]
enum Line {
    NotYetShown,
    Shown { done: usize },
    Erased,
}

impl Progress {
    /// `reads_stdin` says whether standard input is among the files. The line would overwrite what is typed there.
    pub fn new(files: usize, reads_stdin: bool) -> Self {
        let is_on = files > 1
            && io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
            && !(reads_stdin && io::stdin().is_terminal());
        Progress { start: is_on.then(Instant::now), files, done: 0, line: Line::NotYetShown }
    }

    pub fn is_on(&self) -> bool {
        self.start.is_some()
    }

    pub fn was_erased(&self) -> bool {
        self.line == Line::Erased
    }

    pub fn file_done(&mut self) {
        self.done += 1;
    }

    /// Draws the line, if it is due and has changed.
    pub fn show(&mut self) {
        let line = Line::Shown { done: self.done };
        if self.line != line && self.start.is_some_and(|start| start.elapsed() >= DELAY) {
            // The text never gets shorter, so it covers the last.
            _ = io::stderr().write_all(format!("\r{} of {} files", self.done, self.files).as_bytes());
            self.line = line;
        }
    }

    pub fn erase(&mut self) {
        if let Line::Shown { .. } = self.line {
            _ = io::stderr().write_all(ERASE.as_bytes());
            self.line = Line::Erased;
        }
    }

    pub fn turn_off(&mut self) {
        self.erase();
        self.start = None;
    }
}
