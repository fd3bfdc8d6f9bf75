//! `--format sexp`: an S-expression on one line, with tokens as their text.

use std::io::{self, Write};

use gecko::NodeKind;

use super::subject::{Out, Subject};
use super::walk::{Sharing, Step, Visit, walk};
use crate::escape::{Quoted, Visible};

pub fn write(subject: &Subject, out: &mut Out) -> io::Result<()> {
    subject.title.iter().try_for_each(|title| writeln!(out, "; {}", Visible(title)))?;
    for step in walk(subject) {
        match step {
            Step::Node(visit) => write_node(&visit, out),
            Step::Close => out.write_all(b")"),
        }?;
    }
    writeln!(out)
}

fn write_node(&Visit { node, sharing, depth, .. }: &Visit, out: &mut Out) -> io::Result<()> {
    out.write_all(if depth == 0 { b"" } else { b" " })?;
    match sharing {
        Sharing::Alone => {}
        Sharing::First(label) => write!(out, "#{label}=")?,
        Sharing::Again(label) => return write!(out, "#{label}#"),
    }
    match (node.kind(), node.context()) {
        (NodeKind::Token, _) if node.is_inserted() => write!(out, "(%inserted {})", Quoted(node.name())),
        (NodeKind::Token, _) => write!(out, "{}", Quoted(node.text().unwrap_or_default())),
        (NodeKind::Branch, _) if node.is_continued() => write!(out, "(%continued"),
        (NodeKind::Branch, _) => write!(out, "({}", Visible(node.name())),
        (NodeKind::Choice, Some(context)) => write!(out, "(|{context}"),
        (NodeKind::Choice, None) => write!(out, "(|"),
        _ => write!(out, "nil"),
    }
}
