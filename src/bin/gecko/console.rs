//! Writes the trees, messages and progress of `gecko parse`, in the order given, and keeps its exit status.
//!
//! Messages are gathered, so that many share a system call. A clock thread writes them if nothing else has by its next
//! tick. It starts only when there is a message or progress to show, so a clean run on one file has no thread.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::Duration;
use std::{mem, process, thread};

use crate::progress::Progress;
use crate::status::{Status, output_failed};

/// The longest that a message waits.
const TICK: Duration = Duration::from_millis(25);

/// How many bytes are worth a system call.
pub const BUFFER_BYTES: usize = 32 << 10;

pub struct Console {
    state: Mutex<State>,
    /// Whether the clock thread could be started, once that has been tried.
    has_clock: OnceLock<bool>,
}

struct State {
    messages: Vec<u8>,
    before_first_tree: Vec<u8>,
    /// Whether the last write ended inside a line, which the progress would overwrite.
    is_mid_line: bool,
    progress: Progress,
    status: Status,
}

impl Console {
    /// `before_first_tree` is a message to write only if there is a tree. The console lasts as long as the process,
    /// as its clock does.
    pub fn new(progress: Progress, before_first_tree: Vec<u8>) -> &'static Console {
        let needs_clock = progress.is_on();
        let state =
            State { messages: Vec::new(), before_first_tree, is_mid_line: false, progress, status: Status::Clean };
        let console: &Console = Box::leak(Box::new(Console { state: Mutex::new(state), has_clock: OnceLock::new() }));
        if needs_clock {
            console.start_clock();
        }
        console
    }

    pub fn write_messages(&'static self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let mut state = self.lock();
        state.messages.extend_from_slice(bytes);
        if state.messages.len() >= BUFFER_BYTES || !self.start_clock() {
            state.flush_messages();
        }
    }

    /// If standard output takes no more, this ends the process, and with it whatever other threads are parsing or
    /// reading.
    pub fn write_tree(&self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let mut state = self.lock();
        let first = mem::take(&mut state.before_first_tree);
        state.messages.extend(first);
        state.flush_messages();
        if let Err(error) = state.write(io::stdout().lock(), bytes) {
            process::exit(state.status.max(output_failed(&error)) as i32);
        }
    }

    pub fn add_status(&self, status: Status) {
        let mut state = self.lock();
        state.status = state.status.max(status);
    }

    pub fn file_done(&self) {
        let mut state = self.lock();
        state.flush_messages();
        state.progress.file_done();
        // Left to the clock, the line would be missing most of the time when many files print something.
        if state.progress.was_erased() {
            state.show_progress();
        }
    }

    /// Ends the output, and gives the worst status.
    pub fn finish(&self) -> Status {
        let mut state = self.lock();
        state.flush_messages();
        state.progress.turn_off();
        state.status
    }

    /// Starts the clock the first time, and says whether it runs.
    fn start_clock(&'static self) -> bool {
        let clock = move || {
            loop {
                thread::sleep(TICK);
                let mut state = self.lock();
                state.flush_messages();
                state.show_progress();
            }
        };
        *self.has_clock.get_or_init(|| thread::Builder::new().spawn(clock).is_ok())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl State {
    fn flush_messages(&mut self) {
        if !self.messages.is_empty() {
            let messages = mem::take(&mut self.messages);
            // There is nowhere to report that standard error failed.
            _ = self.write(io::stderr(), &messages);
        }
    }

    fn write(&mut self, mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
        self.progress.erase();
        self.is_mid_line = !bytes.ends_with(b"\n");
        stream.write_all(bytes)?;
        stream.flush()
    }

    fn show_progress(&mut self) {
        if !self.is_mid_line {
            self.progress.show();
        }
    }
}
