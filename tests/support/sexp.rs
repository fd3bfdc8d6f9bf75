//! Writes a plain tree from a text as `gecko parse --format sexp` does, and on request with more.

use gecko::{Node, NodeKind};

/// What to show beyond names and text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    None,
    /// `label=` before a child.
    Labels,
    /// `@from-to` after a token or a node's name.
    Ranges,
}

pub fn sexp(node: Node<()>, detail: Detail) -> String {
    let range = node.range().filter(|_| detail == Detail::Ranges);
    let range = range.map(|range| format!("@{}-{}", range.start, range.end)).unwrap_or_default();
    match node.kind() {
        NodeKind::Nil => "nil".to_owned(),
        NodeKind::Token if node.is_inserted() => format!("(%inserted {})", quoted(node.name())),
        NodeKind::Token => quoted(node.text().unwrap()) + &range,
        NodeKind::Branch if !node.is_continued() => {
            let mut written = format!("({}{range}", node.name());
            for (child, label) in node.children().zip(node.labels()) {
                written.push(' ');
                if let Some(label) = label.filter(|_| detail == Detail::Labels) {
                    assert_eq!(node.field(label), Some(child), "the child of {node} with the label {label}");
                    written.extend([label, "="]);
                }
                written += &sexp(child, detail);
            }
            written + ")"
        }
        _ => panic!("{node} is not plain"),
    }
}

fn quoted(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}
