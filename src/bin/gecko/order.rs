//! Puts the output of files that are parsed at the same time into the order of the command line.
//!
//! The first unfinished file has the *turn*, and writes straight to the console. What later files write is held until
//! their turn. The file with the turn never waits for another, so the run always advances.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex};

use crate::console::Console;
use crate::status::Status;

/// While more bytes than this are held, a file that has more to write waits.
const MOST_HELD: usize = 16 << 20;

pub struct Order {
    console: &'static Console,
    state: Mutex<State>,
    released: Condvar,
}

#[derive(Default)]
struct State {
    turn: usize,
    held: BTreeMap<usize, Held>,
    held_bytes: usize,
}

/// What a file has given before its turn. Every file gives these in this order.
#[derive(Default)]
struct Held {
    messages: Vec<u8>,
    status: Status,
    tree: Vec<u8>,
    is_finished: bool,
}

impl Order {
    /// It lasts as long as the process, because a parser's callback can borrow only what outlives the parser.
    pub fn new(console: &'static Console) -> &'static Order {
        Box::leak(Box::new(Order { console, state: Mutex::default(), released: Condvar::new() }))
    }

    /// The output of the file with this number, from 0. Each file must be [finished](Output::finish).
    pub fn output(&'static self, file: usize) -> Output {
        Output { order: self, file }
    }
}

/// The output of one file: its messages, then its status, then its tree.
#[derive(Clone, Copy)]
pub struct Output {
    order: &'static Order,
    file: usize,
}

impl Output {
    pub fn messages(self) -> Messages {
        Messages(self)
    }

    pub fn set_status(self, status: Status) {
        if !self.hold(0, |held| held.status = status) {
            self.order.console.add_status(status);
        }
    }

    pub fn tree(self) -> TreeText {
        TreeText(self)
    }

    /// Ends the file. If it has the turn, this passes it on, and writes what the next files hold.
    pub fn finish(self) {
        let Order { console, state, released } = self.order;
        let mut state = state.lock().unwrap();
        if state.turn == self.file {
            // Waking takes a system call, and nobody is waiting otherwise.
            if state.held_bytes > MOST_HELD {
                released.notify_all();
            }
            state.pass_turn(console);
        } else {
            state.held.entry(self.file).or_default().is_finished = true;
        }
        console.file_done();
    }

    /// Holds `bytes` more bytes, by calling `add`. If the file has the turn, it returns false instead.
    fn hold(self, bytes: usize, add: impl FnOnce(&mut Held)) -> bool {
        let must_wait = |state: &mut State| state.turn != self.file && state.held_bytes > MOST_HELD;
        let mut state = self.order.released.wait_while(self.order.state.lock().unwrap(), must_wait).unwrap();
        if state.turn == self.file {
            return false;
        }
        state.held_bytes += bytes;
        add(state.held.entry(self.file).or_default());
        true
    }
}

impl State {
    fn pass_turn(&mut self, console: &'static Console) {
        loop {
            self.turn += 1;
            let Some(held) = self.held.remove(&self.turn) else { return };
            self.held_bytes -= held.messages.len() + held.tree.len();
            console.write_messages(&held.messages);
            console.add_status(held.status);
            console.write_tree(&held.tree);
            if !held.is_finished {
                return;
            }
        }
    }
}

/// A file's standard error. It needs no buffer or flush, and never fails.
pub struct Messages(Output);

impl Write for Messages {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.0.hold(bytes.len(), |held| held.messages.extend_from_slice(bytes)) {
            self.0.order.console.write_messages(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file's standard output. It needs a buffer. It never fails, since the console ends the process instead.
pub struct TreeText(Output);

impl Write for TreeText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.0.hold(bytes.len(), |held| held.tree.extend_from_slice(bytes)) {
            self.0.order.console.write_tree(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
