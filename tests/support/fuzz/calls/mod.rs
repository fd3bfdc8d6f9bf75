//! Sequences of C calls. The bytes choose each call and its arguments, among those that the manual allows just then.
//!
//! A [`Program`] keeps track of what is alive and who owns it. After each call, every live tree must be as it was. After
//! the clean-up, no block of tree memory may be left. The sanitizers watch the library's other memory.

#![allow(unsafe_code, reason = "calls the library as a C program does")]

mod callbacks;
mod edits;
mod ffi;
mod grammars;
mod handle;
mod heap;
mod nodes;
mod parsers;
mod trees;

use crate::support::grammar::Dice;
use handle::Handle;
use parsers::Parser;
use trees::Tree;

const MOST_CALLS: usize = 48;

/// Every pointer in it is live: whatever ends the life of an object also takes it out.
struct Program {
    handle: Handle,
    parsers: [Option<Parser>; 2],
    trees: Vec<Tree>,
    /// Whether there is a `parse_free`.
    frees: bool,
    /// The texts that were parsed, which tokens point into.
    texts: Vec<Box<[u8]>>,
}

type Call = fn(&mut Program, &mut Dice);

/// Some come twice, to be chosen more often.
const CALLS: [Call; 16] = [
    Program::parse,
    Program::parse,
    Program::parse_text,
    Program::load,
    Program::set,
    Program::set,
    Program::use_parser,
    Program::use_parser,
    Program::use_parser,
    Program::inspect,
    Program::take_reading,
    Program::edit,
    Program::join,
    Program::free_tree,
    Program::free_nothing,
    Program::replace_handle,
];

pub fn check(bytes: &[u8]) {
    let dice = &mut Dice(bytes);
    let frees = !dice.one_in(8);
    let mut program = Program {
        handle: Handle::new(frees, dice),
        parsers: [None, None],
        trees: Vec::new(),
        frees,
        texts: Vec::new(),
    };
    program.load(dice);
    for _ in 0..MOST_CALLS {
        if dice.0.is_empty() {
            break;
        }
        dice.pick(&CALLS)(&mut program, dice);
        program.check_trees();
    }
    program.clean_up();
}

impl Program {
    fn clean_up(mut self) {
        self.finish_handle();
        (0..self.parsers.len()).for_each(|slot| self.free_parser(slot));
        self.check_trees();
        while let Some(tree) = self.trees.pop() {
            // SAFETY: the tree was live, and is forgotten.
            unsafe { tree.free_without_handle() };
        }
        // SAFETY: every handle, parser and tree is gone.
        let left = unsafe { heap::free_all() };
        assert!(left.is_empty() || !self.frees, "blocks of these sizes were never freed: {left:?}");
    }
}
