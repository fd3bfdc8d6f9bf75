//! What the formats share: the tree to print, the output, and the captions of nodes.

use std::io::BufWriter;

use gecko::NodeKind;

use crate::escape::Visible;
use crate::order::TreeText;

pub type Node<'tree> = gecko::Node<'tree, ()>;
pub type Out = BufWriter<TreeText>;

/// What to print.
pub struct Subject<'a> {
    pub root: Node<'a>,
    /// Whether nodes may be shared.
    pub is_forest: bool,
    /// The name of the file, if there are several.
    pub title: Option<&'a str>,
}

/// A node in a few words, for a picture. `quote` shows a token's text.
pub fn caption(node: Node, quote: impl Fn(&str) -> String) -> String {
    let (name, text) = (Visible(node.name()), node.text().unwrap_or_default());
    match (node.kind(), node.context()) {
        (NodeKind::Token, _) if node.is_inserted() => format!("{name} (inserted)"),
        (NodeKind::Token, _) if name.0.starts_with(['\'', '"']) && name.0.get(1..name.0.len() - 1) == Some(text) => {
            name.to_string()
        }
        (NodeKind::Token, _) => format!("{name} {}", quote(text)),
        (NodeKind::Branch, _) if node.is_continued() => format!("{name} (continued)"),
        (NodeKind::Branch, _) => name.to_string(),
        (NodeKind::Choice, Some(context)) => format!("one of (context {context})"),
        (NodeKind::Choice, None) => "one of".to_owned(),
        _ => "nil".to_owned(),
    }
}
