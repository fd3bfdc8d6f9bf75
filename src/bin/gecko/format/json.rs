//! `--format json`: one value on one line for each file.

use std::io::{self, Write};

use gecko::NodeKind;

use super::subject::{Out, Subject};
use super::walk::{Sharing, Step, Visit, walk};
use crate::escape::Json;

pub fn write(subject: &Subject, out: &mut Out) -> io::Result<()> {
    for step in walk(subject) {
        match step {
            Step::Node(visit) => write_node(&visit, out),
            Step::Close => out.write_all(b"]}"),
        }?;
    }
    writeln!(out)
}

fn write_node(&Visit { node, sharing, is_first, .. }: &Visit, out: &mut Out) -> io::Result<()> {
    out.write_all(if is_first { b"" } else { b"," })?;
    match sharing {
        _ if node.kind() == NodeKind::Nil => return out.write_all(b"null"),
        Sharing::Again(label) => return write!(out, r#"{{"ref":{label}}}"#),
        Sharing::First(label) => write!(out, r#"{{"id":{label},"#)?,
        Sharing::Alone => out.write_all(b"{")?,
    }
    if node.kind() == NodeKind::Choice {
        node.context().iter().try_for_each(|context| write!(out, r#""context":{context},"#))?;
        return out.write_all(br#""alternatives":["#);
    }
    let (name, range) = (Json(node.name()), node.range().unwrap_or_default());
    let (from, to) = (range.start, range.end);
    if node.kind() == NodeKind::Token {
        let text = Json(node.text().unwrap_or_default());
        let inserted = if node.is_inserted() { r#","inserted":true"# } else { "" };
        write!(out, r#""token":{name},"text":{text},"range":[{from},{to}]{inserted}}}"#)
    } else {
        let continued = if node.is_continued() { r#","continued":true"# } else { "" };
        write!(out, r#""node":{name},"range":[{from},{to}]{continued},"#)?;
        let fields = node.labels().enumerate().filter_map(|(index, label)| Some(format!("{}:{index}", Json(label?))));
        match fields.collect::<Vec<_>>().join(",") {
            fields if fields.is_empty() => write!(out, r#""children":["#),
            fields => write!(out, r#""labels":{{{fields}}},"children":["#),
        }
    }
}
