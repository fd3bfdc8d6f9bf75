//! Actions against the tree. The checks of rules and of repair run this on their texts.

use gecko::{Actions, Branch, Cause, Node, NodeKind, Parser, Token};

/// A subtree as text, and how many calls have gone into it.
pub struct Written(pub String, usize);

/// Actions that write the tree, and keep account of their values.
#[derive(Default)]
pub struct Writer {
    made: usize,
    discarded: usize,
    last_end: usize,
}

/// An empty node is left without its place, since the tree moves one into its parent.
fn place(range: std::ops::Range<usize>) -> String {
    if range.is_empty() { String::new() } else { format!("@{range:?}") }
}

fn leaf(code: i32, is_inserted: bool, range: std::ops::Range<usize>) -> String {
    format!("{}{code}{}", if is_inserted { "+" } else { "" }, place(range))
}

fn branch<'a>(
    name: &str,
    range: std::ops::Range<usize>,
    children: impl Iterator<Item = (Option<&'a str>, String)>,
) -> String {
    let children = children.map(|(label, child)| format!(" {}={child}", label.unwrap_or_default()));
    format!("({name}{}{})", place(range), children.collect::<String>())
}

impl<A> Actions<'_, A> for Writer {
    type Value = Written;
    type Error = ();

    fn token(&mut self, token: Token<A>) -> Result<Written, ()> {
        assert!(token.range().start >= self.last_end, "the token at {:?} is out of order", token.range());
        (self.last_end, self.made) = (token.range().end, self.made + 1);
        Ok(Written(leaf(token.code(), token.is_inserted(), token.range()), 1))
    }

    fn node(&mut self, mut node: Branch<Written>) -> Result<Written, ()> {
        self.made += 1;
        let children: Vec<_> = node.children().map(|child| child.unwrap_or(Written("nil".into(), 0))).collect();
        let calls = 1 + children.iter().map(|child| child.1).sum::<usize>();
        Ok(Written(
            branch(node.name(), node.range(), node.labels().zip(children.into_iter().map(|child| child.0))),
            calls,
        ))
    }

    fn discard(&mut self, value: Written) {
        self.discarded += value.1;
    }
}

/// A plain tree as `Writer` writes it.
pub fn written<A>(node: Node<A>) -> String {
    let range = node.range().unwrap_or_default();
    match node.kind() {
        NodeKind::Nil => "nil".into(),
        NodeKind::Token => leaf(node.code().unwrap(), node.is_inserted(), range),
        _ => branch(node.name(), range, node.labels().zip(node.children().map(written))),
    }
}

/// Parses a text with actions. Checks that each value goes to one place, and returns the result and the errors as text.
pub fn by_actions(parser: &mut Parser<()>, text: &str, about: &str) -> String {
    let mut writer = Writer::default();
    let (kept, shown) = match parser.with_actions(&mut writer).parse_text(text) {
        Ok(parsed) => {
            let Written(tree, calls) = parsed.value.unwrap_or(Written("nil".into(), 0));
            (calls, format!("{tree} {:?} {}", parsed.errors, parsed.is_ambiguous))
        }
        Err(failure) => {
            let Cause::Parser(error) = failure.cause else { panic!("an action has failed") };
            (0, error.to_string())
        }
    };
    assert_eq!(writer.made, kept + writer.discarded, "the values that were made, for {shown}{about}");
    shown
}

/// What `by_actions` must return.
pub fn by_tree(parser: &mut Parser<()>, text: &str) -> String {
    let shown = |tree: gecko::Tree<()>| format!("{} {:?} {}", written(tree.root()), tree.errors(), tree.is_ambiguous());
    parser.parse_text(text).map_or_else(|error| error.to_string(), shown)
}

/// Checks that actions get the tree, and the same errors. `may_skip` says whether recovery can pop the end of a list whose
/// value has been made. The items before that are then lost, so only what follows the tree is compared.
pub fn check_actions(parser: &mut Parser<()>, text: &str, may_skip: bool, about: &str) {
    let (got, wanted) = (by_actions(parser, text, about), by_tree(parser, text));
    let lists_differ =
        may_skip && got.len() < wanted.len() && wanted.contains("SyntaxError") && wanted.contains("(list");
    let rest = |shown: &'_ str| shown.split_once(" [").map(|(_, rest)| rest.to_owned());
    if lists_differ {
        assert_eq!(rest(&got), rest(&wanted), "{about}");
    } else {
        assert_eq!(got, wanted, "the actions and the tree{about}");
    }
}
