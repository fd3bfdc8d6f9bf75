//! Parses bytes through the Rust interface, and writes its trees as `derivations` does.

use gecko::{Grammar, Node, NodeKind, Parser, Recovery};

use super::case::Settings;
use super::forest::{NIL, branch_text, leaf_text};

/// Each byte as a token, with its position as the attribute.
pub fn tokens(bytes: impl AsRef<[u8]>) -> Vec<(i32, usize)> {
    bytes.as_ref().iter().map(|&byte| byte.into()).zip(0..).collect()
}

/// A parser with the classic recovery, and no guard function.
pub fn parser<'a>(description: impl ToString, settings: Settings) -> Parser<'a, usize> {
    let grammar = Grammar::lenient(&description.to_string()).unwrap();
    let parser = Parser::new(&grammar).recovery(Recovery::Skip).stack_limit(settings.stack_limit);
    let parser = parser.recovery_match(settings.recovery_match as usize);
    if settings.keep_all { parser.keep_all() } else { parser }
}

/// The text of a small tree that has no choices.
pub fn text(node: Node<usize>) -> String {
    match node.kind() {
        NodeKind::Nil => NIL.to_owned(),
        NodeKind::Token => leaf_text(node.code().unwrap() as u8, *node.attr().unwrap()),
        NodeKind::Branch => branch_text(node.name(), &node.children().map(text).collect::<Vec<_>>()),
        kind => panic!("a {kind:?} in a plain tree"),
    }
}
