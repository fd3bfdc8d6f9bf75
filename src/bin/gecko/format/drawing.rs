//! `--format tree`: an indented drawing, with one node on each line.

use std::io::{self, Write};

use super::subject::{Out, Subject, caption};
use super::walk::{Sharing, Step, Visit, walk};
use crate::escape::{Quoted, Visible};

/// A deeper node shows its depth as a number, or a long chain would take quadratic space.
const MOST_INDENTS: usize = 32;

pub fn write(subject: &Subject, out: &mut Out) -> io::Result<()> {
    subject.title.iter().try_for_each(|title| writeln!(out, "==> {} <==", Visible(title)))?;
    // What each ancestor below the root puts in front of the lines under it.
    let mut margin: Vec<&str> = Vec::new();
    for step in walk(subject) {
        let Step::Node(Visit { node, field, sharing, depth, is_last, .. }) = step else { continue };
        margin.truncate(depth.saturating_sub(1));
        margin.iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
        if depth > MOST_INDENTS {
            write!(out, "[{depth}] ")?;
        } else if depth > 0 {
            let (branch, below) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            out.write_all(branch.as_bytes())?;
            margin.push(below);
        }
        field.iter().try_for_each(|field| write!(out, "{field}: "))?;
        let caption = caption(node, |text| Quoted(text).to_string());
        match sharing {
            Sharing::Alone => writeln!(out, "{caption}"),
            Sharing::First(label) => writeln!(out, "{caption} #{label}"),
            Sharing::Again(label) => writeln!(out, "{caption}, see #{label}"),
        }?;
    }
    Ok(())
}
