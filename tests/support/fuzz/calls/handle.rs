//! The calls on a handle: settings, loads, parses and `gp_fin`.

use std::ffi::c_int;
use std::ptr;

use super::Program;
use super::callbacks::{self, Script};
use super::ffi::*;
use super::grammars::{self, BAD_DESCRIPTIONS, DESCRIPTIONS};
use super::nodes::Node;
use super::trees::Owner;
use crate::support::grammar::Dice;

pub struct Handle {
    pub g: Opaque,
    pub is_loaded: bool,
    pub arena: bool,
    /// Whether the last parse gave its tree to the program.
    pub gave_tree: bool,
    /// The highest context of a merge in the parses since the load.
    last_context: usize,
}

impl Handle {
    pub fn new(frees: bool, dice: &mut Dice) -> Self {
        let (g, arena) = (gp_create_grammar(), !dice.one_in(2));
        // SAFETY: the handle is live, and the callbacks have the header's types.
        unsafe {
            gp_set_parse_alloc(g, callbacks::allocate);
            gp_set_parse_free(g, frees.then_some(callbacks::free));
            gp_set_parse_arena(g, arena);
            gp_set_syntax_error(g, callbacks::syntax_error);
            gp_set_node_merge_func(g, Some(callbacks::merge));
        }
        Handle { g, is_loaded: false, arena, gave_tree: false, last_context: 0 }
    }

    pub fn set_arena(&mut self, on: bool) {
        // SAFETY: the handle is live.
        assert_eq!(unsafe { gp_set_parse_arena(self.g, on) }, self.arena, "the old setting");
        self.arena = on;
    }
}

impl Program {
    pub(super) fn set(&mut self, dice: &mut Dice) {
        let g = self.handle.g;
        // SAFETY: the handle is live, the callbacks have the header's types, and the name is a C string.
        unsafe {
            match dice.below(9) {
                0 => self.handle.set_arena(!self.handle.arena),
                1 => _ = gp_set_stack_limit(g, dice.pick(&[1, 2, 4, 64])),
                2 => _ = gp_set_recovery_mode(g, dice.pick(&[1, 0, 2])),
                3 => _ = gp_set_recovery_match(g, dice.pick(&[1, 2, 5])),
                4 => _ = gp_set_node_merge_func(g, dice.one_in(2).then_some(callbacks::merge)),
                5 => _ = gp_set_keep_all(g, !dice.one_in(2)),
                6 => _ = gp_set_rule_guard(g, callbacks::guard),
                7 => _ = gp_set_lr1(g, !dice.one_in(2)),
                _ if dice.one_in(2) => gp_set_anode_code(g, dice.pick(&[c"add", c"list", c"absent"]).as_ptr(), 7),
                _ => _ = gp_set_repair_costs(g, dice.pick(b"abz?").into(), dice.pick(&[-1, 3, 0]), dice.pick(&[1, 9])),
            }
        }
    }

    pub(super) fn load(&mut self, dice: &mut Dice) {
        self.end_trees_of_handle();
        let (g, choice) = (self.handle.g, dice.below(DESCRIPTIONS.len() + 2));
        let is_bad = choice == DESCRIPTIONS.len();
        let description = if is_bad { Some(dice.pick(&BAD_DESCRIPTIONS)) } else { DESCRIPTIONS.get(choice).copied() };
        // SAFETY: the handle is live, a description is a C string, and the readers give what the header asks for.
        let (code, script) = Script::new(dice).run(|| unsafe {
            match description {
                Some(description) => gp_parse_grammar(g, true, description.as_ptr()),
                None => gp_read_grammar(g, true, grammars::read_terminal, grammars::read_rule),
            }
        });
        assert!(code.is_none_or(|code| (code != 0) == is_bad) || script.lacked_memory, "{description:?}: {code:?}");
        self.handle.is_loaded = code == Some(0);
        self.handle.last_context = 0;
    }

    pub(super) fn parse(&mut self, dice: &mut Dice) {
        let (g, mut root, mut script) = (self.handle.g, Node::NULL, Script::new(dice));
        script.tokens = grammars::input(dice);
        script.is_for_program = !self.handle.arena;
        // SAFETY: the handle is live, and the reader has the header's type.
        let (code, script) =
            script.run(|| unsafe { gp_parse(g, callbacks::read_token, &mut root.0, &mut 0, ptr::null_mut()) });
        self.conclude(code, root, &script, None);
    }

    pub(super) fn parse_text(&mut self, dice: &mut Dice) {
        let (g, mut root, (text, length)) = (self.handle.g, Node::NULL, self.new_text(dice));
        // SAFETY: the handle is live, and the text lasts as long as the program.
        let call = || unsafe { gp_parse_text(g, text, length, &mut root, &mut 0, ptr::null_mut()) };
        let (code, script) = Script::new(dice).run(call);
        self.conclude(code, root, &script, Some(length));
    }

    /// A text and its length. It has no NUL at its end, so a sanitizer sees any read past it.
    pub(super) fn new_text(&mut self, dice: &mut Dice) -> (Name, usize) {
        self.texts.push(grammars::input(dice).into());
        let text = &self.texts[self.texts.len() - 1];
        (text.as_ptr().cast(), text.len())
    }

    /// Checks the outcome of a parse, which has no code if a callback left it, and keeps its tree.
    fn conclude(&mut self, code: Option<c_int>, root: Node, script: &Script, text_length: Option<usize>) {
        self.handle.gave_tree = code == Some(0) && script.is_for_program;
        let Some(code) = code else { return };
        assert_eq!(code == NO_GRAMMAR, !self.handle.is_loaded, "error {code}");
        assert_eq!(root == Node::NULL, code != 0, "the root after error {code}");
        if code != 0 {
            assert!(code == NO_GRAMMAR || script.explains(code), "error {code}");
            // SAFETY: the handle is live.
            return assert_eq!(unsafe { gp_error_code(self.handle.g) }, code);
        }
        let last = self.handle.last_context;
        assert!(script.contexts.iter().all(|&context| context == 0 || context > last), "a context was used again");
        self.handle.last_context = script.contexts.iter().copied().fold(last, usize::max);
        let owner = if script.is_for_program { Owner::Program } else { Owner::Handle };
        // SAFETY: the parse has just returned the root.
        unsafe { self.keep_parsed(root, owner, script, text_length) };
    }

    pub(super) fn replace_handle(&mut self, dice: &mut Dice) {
        self.finish_handle();
        self.handle = Handle::new(self.frees, dice);
        if !dice.one_in(8) {
            self.load(dice);
        }
    }

    /// The handle must be replaced before any other call.
    pub(super) fn finish_handle(&mut self) {
        for tree in &mut self.trees {
            tree.owner = match tree.owner {
                Owner::Handle if !self.frees => Owner::Nobody,
                Owner::Program => Owner::ProgramAlone,
                owner => owner,
            };
        }
        self.end_trees_of_handle();
        // SAFETY: the handle is live, and its trees are forgotten.
        unsafe { gp_fin(self.handle.g) };
        self.handle.g = ptr::null_mut();
    }

    /// A load and `gp_fin` end the handle's trees, and leave the program's without their names.
    fn end_trees_of_handle(&mut self) {
        self.trees.retain(|tree| tree.owner != Owner::Handle);
        for tree in self.trees.iter_mut().filter(|tree| tree.owner.is_program()) {
            tree.has_names &= !self.frees;
        }
        self.handle.gave_tree = false;
    }
}
