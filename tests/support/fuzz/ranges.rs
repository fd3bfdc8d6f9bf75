//! What holds for the ranges of every tree that came from text.

use gecko::{NodeKind, Tree};

/// Tokens and branches lie on characters of the text and inside their parents. Only an inserted token is empty.
/// `about` ends the message of a failure.
pub fn check_ranges(tree: &Tree<()>, about: &str) {
    check_ranges_with_layout(tree, |_| false, about);
}

/// The same, but a token may also be empty if `may_be_layout` says so of its name.
pub fn check_ranges_with_layout(tree: &Tree<()>, may_be_layout: impl Fn(&str) -> bool, about: &str) {
    for node in tree.root().descendants().filter(|node| matches!(node.kind(), NodeKind::Token | NodeKind::Branch)) {
        let outer = node.range().unwrap_or_else(|| panic!("{node} has no range{about}"));
        assert!(node.text().is_some(), "{outer:?} is no part of the text, in {tree}{about}");
        if node.kind() == NodeKind::Token {
            let is_made_up = node.is_inserted() || (outer.is_empty() && may_be_layout(node.name()));
            assert_eq!(outer.is_empty(), is_made_up, "{node} is at {outer:?}, in {tree}{about}");
        }
        for inner in node.children().filter_map(|child| child.range()) {
            assert!(
                outer.start <= inner.start && inner.end <= outer.end,
                "{inner:?} is outside {outer:?}, in {node}{about}"
            );
        }
    }
}
