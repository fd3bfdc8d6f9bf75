//! The grammars in `examples/`, each with its sample. It is apart from `mod.rs`, since it needs the lexer.

use std::fs;
use std::sync::LazyLock;

use gecko::Grammar;

use crate::programs::{files_in, name_of};
use crate::support_text::load;

pub struct Example {
    pub name: String,
    pub grammar: Grammar,
    pub sample: String,
}

pub static EXAMPLES: LazyLock<Vec<Example>> = LazyLock::new(|| {
    let examples = files_in("examples", &["gecko"]).into_iter().map(|path| {
        let name = name_of(&path);
        let extension = match name {
            "c11" => "c",
            "javascript" => "js",
            "python" => "py",
            _ => name,
        };
        let sample = fs::read_to_string(path.with_file_name(format!("sample.{extension}"))).unwrap();
        Example { name: name.to_owned(), grammar: load(&fs::read_to_string(&path).unwrap()), sample }
    });
    examples.collect()
});

pub fn example(name: &str) -> &'static Example {
    EXAMPLES.iter().find(|example| example.name == name).unwrap_or_else(|| panic!("there is no examples/{name}.gecko"))
}
