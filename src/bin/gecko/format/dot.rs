//! `--format dot`: a graph for Graphviz, in which a shared node is drawn once.

use std::io::{self, Write};

use gecko::NodeKind;

use super::subject::{Out, Subject, caption};
use crate::escape::{Dot, Excerpt, Visible};

pub fn write(subject: &Subject, out: &mut Out) -> io::Result<()> {
    writeln!(out, "digraph {{\n  ordering=out;")?;
    subject.title.iter().try_for_each(|title| writeln!(out, "  label={};", Dot(&Visible(title).to_string())))?;
    // Nil is one node, but edges from everywhere to it would hide the shape of the tree, so each use is drawn.
    for node in subject.root.descendants().filter(|&node| node.kind() != NodeKind::Nil || node == subject.root) {
        let style = match node.kind() {
            NodeKind::Token if node.is_inserted() => ", shape=box, style=dashed",
            NodeKind::Token => ", shape=box",
            NodeKind::Choice => ", shape=diamond",
            _ => "",
        };
        let id = node.id();
        writeln!(out, "  n{id} [label={}{style}];", Dot(&caption(node, |text| Excerpt(text).to_string())))?;
        for (index, (child, label)) in node.children().zip(node.labels()).enumerate() {
            let label = label.map(|label| format!(" [label={}]", Dot(label))).unwrap_or_default();
            if child.kind() == NodeKind::Nil {
                writeln!(out, "  n{id}_{index} [label=\"nil\", shape=plain];\n  n{id} -> n{id}_{index}{label};")?;
            } else {
                writeln!(out, "  n{id} -> n{}{label};", child.id())?;
            }
        }
    }
    writeln!(out, "}}")
}
