//! The classic listing of a tree, one line for each node.

use crate::support::text::Text;
use crate::tree::{Leaf, Node, Shape};

/// Writes the line for `node`. `name_of` gives the name of the terminal with a code.
pub(super) fn write_line<'a>(node: Node, name_of: impl Fn(i32) -> &'a [u8], out: &mut Text) {
    out.add(&format_args!("{:7}: ", node.number()));
    match node.shape() {
        Shape::Nil => out.add("EMPTY"),
        Shape::Term(Leaf { code, .. }) => out.add("TERMINAL: code=").add(&code).add(", repr=").add(name_of(code)),
        Shape::Anode => out.add("ABSTRACT: ").add(node.name().unwrap_or_default().to_bytes()).add(" ( "),
        Shape::Alt => out.add("ALTERNATIVE:"),
        Shape::Opt { context } => out.add("OPTION (").add(&context).add("):"),
    };
    let is_anode = node.shape() == Shape::Anode;
    for (at, child) in node.children().enumerate() {
        out.add(&child.number()).add(if is_anode || at == 0 { " " } else { "" });
    }
    out.add(if is_anode { ")\n" } else { "\n" });
}
