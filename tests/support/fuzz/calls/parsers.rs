//! The calls on parser objects.

use std::ffi::{CStr, c_int};
use std::ptr;

use super::callbacks::{self, Script};
use super::ffi::*;
use super::nodes::Node;
use super::trees::Owner;
use super::{Program, grammars};
use crate::support::grammar::Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Fresh,
    Started,
    Finished,
    Failed(c_int),
    /// A callback left, so the parser may only be reset or freed.
    Abandoned,
}

#[derive(Clone, Copy)]
pub struct Parser {
    p: Opaque,
    state: State,
    has_grammar: bool,
    has_budget: bool,
    is_cancelled: bool,
    /// Whether a merge has made, copied or overwritten a node in this parse.
    edited: bool,
}

impl Parser {
    /// Checks the code of a call that gave input, and moves to the state `next` if it succeeded.
    fn advance(&mut self, code: Option<c_int>, script: &Script, next: State) {
        self.edited |= script.edited;
        let Some(code) = code else { return self.state = State::Abandoned };
        match self.state {
            _ if !self.has_grammar => assert_eq!(code, NO_GRAMMAR),
            State::Failed(earlier) => assert_eq!(code, earlier, "the code after a failure"),
            State::Finished => assert_eq!(code, WRONG_ARG, "the code after the finish"),
            _ if code == 0 => self.state = next,
            _ => {
                let was_stopped = code == CANCELLED && self.is_cancelled || code == OUT_OF_STEPS && self.has_budget;
                assert!(was_stopped || script.explains(code), "error {code}");
                self.state = State::Failed(code);
            }
        }
    }

    fn push(&mut self, dice: &mut Dice) {
        for (position, code) in grammars::input(dice).into_iter().enumerate() {
            let script = if position % 4 == 0 { Script::new(dice) } else { Script::default() };
            // SAFETY: the parser is live.
            let (code, script) = script.run(|| unsafe { gp_parser_push(self.p, code.into(), position) });
            self.advance(code, &script, State::Started);
            if code != Some(0) {
                break;
            }
        }
    }

    fn set(&mut self, dice: &mut Dice) {
        // SAFETY: the parser is live, and the callbacks have the header's types.
        unsafe {
            match dice.below(4) {
                0 if self.state == State::Fresh => {
                    gp_parser_set_choose(self.p, (!dice.one_in(2)).then_some(callbacks::choose))
                }
                1 if self.state == State::Fresh => {
                    gp_parser_set_report(self.p, (!dice.one_in(2)).then_some(callbacks::report))
                }
                2 => {
                    gp_parser_set_budget(self.p, dice.below(256) as u64);
                    self.has_budget = true;
                }
                3 => {
                    gp_parser_cancel(self.p);
                    self.is_cancelled = true;
                }
                _ => {}
            }
        }
    }

    fn inspect(&self) {
        let mut codes = [0; 3];
        // SAFETY: the parser is live, there is room for the codes, and a report's message is a C string.
        unsafe {
            let count = gp_parser_expected(self.p, codes.as_mut_ptr(), codes.len());
            assert!(codes[..count.min(codes.len())].is_sorted(), "expected {codes:?}");
            assert!(count == 0 || matches!(self.state, State::Fresh | State::Started), "expected {codes:?} at the end");
            let reports = gp_parser_report_count(self.p);
            for index in 0..reports {
                assert!(!CStr::from_ptr(gp_report_message(gp_parser_report(self.p, index))).is_empty());
            }
            assert!(gp_parser_report(self.p, reports).is_null());
        }
    }
}

impl Program {
    pub(super) fn use_parser(&mut self, dice: &mut Dice) {
        let slot = dice.below(self.parsers.len());
        let mut parser = self.parsers[slot].unwrap_or_else(|| self.new_parser());
        self.parsers[slot] = Some(parser);
        match dice.below(10) {
            0 => return self.free_parser(slot),
            1 => self.reset(&mut parser),
            _ if parser.state == State::Abandoned => self.reset(&mut parser),
            2 | 3 => parser.push(dice),
            4 | 5 => self.finish(&mut parser, false, dice),
            6 => {
                self.reset(&mut parser);
                self.finish(&mut parser, true, dice);
            }
            7 => self.detach(&parser),
            8 => parser.set(dice),
            _ => parser.inspect(),
        }
        self.parsers[slot] = Some(parser);
    }

    fn new_parser(&self) -> Parser {
        // SAFETY: the handle is live.
        let p = unsafe { gp_parser_new(self.handle.g, ptr::null_mut()) };
        assert!(!p.is_null());
        let has_grammar = self.handle.is_loaded;
        Parser { p, state: State::Fresh, has_grammar, has_budget: false, is_cancelled: false, edited: false }
    }

    /// Ends the input, or parses a whole text.
    fn finish(&mut self, parser: &mut Parser, with_text: bool, dice: &mut Dice) {
        let (text, mut root) = (with_text.then(|| self.new_text(dice)), Node::NULL);
        // SAFETY: the parser is live, and the text lasts as long as the program.
        let (code, mut script) = Script::new(dice).run(|| unsafe {
            match text {
                Some((text, length)) => gp_parser_parse_text(parser.p, text, length, &mut root, &mut 0),
                None => gp_parser_finish(parser.p, &mut root, &mut 0),
            }
        });
        parser.advance(code, &script, State::Finished);
        if code == Some(0) {
            script.edited = parser.edited;
            // SAFETY: the parse has just returned the root.
            unsafe { self.keep_parsed(root, Owner::Parser(parser.p), &script, text.map(|(_, length)| length)) };
        }
    }

    fn detach(&mut self, parser: &Parser) {
        // SAFETY: the parser is live.
        let detached = unsafe { gp_parser_detach(parser.p) };
        let tree = self.trees.iter_mut().find(|tree| tree.owner == Owner::Parser(parser.p));
        assert_eq!(detached.is_null(), tree.is_none(), "whether the parser has a tree");
        if let Some(tree) = tree {
            // SAFETY: the tree was just detached.
            assert_eq!(unsafe { gp_tree_root(detached) }, tree.root);
            tree.owner = Owner::Detached(detached);
        }
    }

    fn reset(&mut self, parser: &mut Parser) {
        self.trees.retain(|tree| tree.owner != Owner::Parser(parser.p));
        // SAFETY: the parser is live, and its tree is forgotten.
        unsafe { gp_parser_reset(parser.p) };
        *parser = Parser { state: State::Fresh, is_cancelled: false, edited: false, ..*parser };
    }

    pub(super) fn free_parser(&mut self, slot: usize) {
        let Some(parser) = self.parsers[slot].take() else { return };
        self.trees.retain(|tree| tree.owner != Owner::Parser(parser.p));
        // SAFETY: the parser was live, and is forgotten with its tree.
        unsafe { gp_parser_free(parser.p) };
    }
}
