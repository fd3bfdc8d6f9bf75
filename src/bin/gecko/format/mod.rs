//! The output formats. None recurses, and each writes an amount that is linear in the tree or forest.

mod dot;
mod drawing;
mod json;
mod sexp;
mod subject;
mod walk;

pub use subject::Subject;

use std::io;

use subject::Out;

pub type Format = fn(&Subject, &mut Out) -> io::Result<()>;

pub const FORMATS: [(&str, Format); 4] =
    [("tree", drawing::write), ("sexp", sexp::write), ("json", json::write), ("dot", dot::write)];
