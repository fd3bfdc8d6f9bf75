//! What the tests of text share. It is apart from `mod.rs`, since it needs the lexer.

use gecko::{Grammar, Node, NodeKind, Parser, Recovery, Tree};

/// Forks stay in the list, move to the graph when they multiply, or go there at once.
pub const STACK_LIMITS: [usize; 3] = [1024, 2, 1];

pub fn load(description: &str) -> Grammar {
    Grammar::new(description).unwrap_or_else(|error| panic!("{description}\n{error}"))
}

/// A parser for each stack limit and each of these modes.
pub fn parsers(grammar: &Grammar, modes: &[Recovery]) -> Vec<Parser<'static, ()>> {
    let parser = |mode, limit| Parser::new(grammar).recovery(mode).stack_limit(limit);
    modes.iter().flat_map(|&mode| STACK_LIMITS.map(|limit| parser(mode, limit))).collect()
}

/// A small plain tree as `name(child child)`, with `-` for nil. `label` names the other nodes.
pub fn show_with(node: Node<()>, label: &impl Fn(Node<()>) -> String) -> String {
    let children: Vec<_> = node.children().map(|child| show_with(child, label)).collect();
    match node.kind() {
        NodeKind::Nil => "-".to_owned(),
        NodeKind::Token => label(node),
        NodeKind::Branch if !node.is_continued() => format!("{}({})", label(node), children.join(" ")),
        _ => panic!("{node} is not plain"),
    }
}

/// Shows each token by its text, and an inserted one as `+NAME`.
pub fn show(tree: &Tree<()>) -> String {
    show_with(tree.root(), &|node| match node.kind() {
        NodeKind::Token if node.is_inserted() => format!("+{}", node.name()),
        NodeKind::Token => node.text().unwrap().to_owned(),
        _ => node.name().to_owned(),
    })
}

/// Checks that each text gives its tree with no error, whatever the stack limit and the mode of recovery.
#[track_caller]
pub fn check(description: &str, cases: &[(&str, &str)]) {
    for mut parser in parsers(&load(description), &[Recovery::Repair, Recovery::Skip, Recovery::None]) {
        for &(text, wanted) in cases {
            let tree = parser.parse_text(text).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert!(tree.errors().is_empty(), "{text}: {:?}", tree.errors());
            assert_eq!(show(&tree), wanted, "{text} with {parser:?}");
        }
    }
}

pub fn accepts(grammar: &Grammar, text: &str) -> bool {
    Parser::new(grammar).recovery(Recovery::None).parse_text(text).is_ok()
}

/// Checks that every node but nil has a range, which holds those of its children. These must keep the text's order.
pub fn check_nesting(tree: &Tree<()>) {
    for parent in tree.root().descendants().filter(|node| node.kind() != NodeKind::Nil) {
        let outer = parent.range().unwrap();
        let mut edges = vec![outer.start];
        edges.extend(parent.children().filter_map(Node::range).flat_map(|inner| [inner.start, inner.end]));
        edges.push(outer.end);
        assert!(edges.is_sorted() && parent.text().is_some(), "{parent} has the edges {edges:?}");
    }
}
