//! Generates the C headers, and fails when those in `include/` are stale. `make headers` rewrites them.
//!
//! cbindgen turns the Rust sources into C declarations with their comments. The header's outline, `src/capi/NAME.in`,
//! puts them into titled sections: it is copied as it stands, except that a line `@a b c*` places the declarations
//! named `a` and `b`, and then those that are left and start with `c`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Each header with its sources, which are files or the `.rs` files of a folder but `mod.rs`. A header may use the
/// types of those before it, and declares only what they do not.
const HEADERS: &[(&str, &[&str])] =
    &[("gecko.h", &["src/tree/layout.rs", "src/capi"]), ("gecko_ext.h", &["src/capi/ext"])];

struct Declaration {
    name: String,
    text: String,
}

impl Declaration {
    fn new(text: &str) -> Self {
        let code = text.split_once("*/\n").filter(|_| text.starts_with("/*")).map_or(text, |(_, code)| code);
        // The name is the second word of a macro, and otherwise the last one before any parameters or members.
        let name = code.strip_prefix("#define ").map_or_else(
            || words(code.replacen("(*gp_", " gp_", 1).split(['(', '{', ';']).next().unwrap_or(code)).pop(),
            |definition| words(definition).into_iter().next(),
        );
        Self {
            name: name.unwrap_or_else(|| panic!("cbindgen cannot spell a declaration: {text:?}")),
            text: polish(text),
        }
    }
}

/// What cbindgen has no setting for: brackets around a negative macro, the prefix of enumerators, and
/// one line for a comment that fits on one.
fn polish(text: &str) -> String {
    let negative = text
        .contains("#define ")
        .then(|| text.trim_end().rsplit_once(" -"))
        .flatten()
        .filter(|(_, digits)| digits.parse::<u32>().is_ok());
    let text = &negative.map_or(text.to_owned(), |(before, digits)| format!("{before} (-{digits})"));
    let is_enum = text.lines().any(|line| line.starts_with("enum ") && line.ends_with('{'));
    let mut lines = Vec::<String>::new();
    for line in text.lines() {
        match (line.strip_prefix("  "), &mut lines[..]) {
            (Some(name), _) if is_enum && name.starts_with(char::is_uppercase) => lines.push(format!("  GP_{name}")),
            (_, [.., opening, only]) if line.trim() == "*/" && opening.ends_with("/**") && only.len() <= 116 => {
                *opening += &format!("{} */", &only.trim_start()[1..]);
                lines.pop();
            }
            _ => lines.push(line.to_owned()),
        }
    }
    lines.join("\n")
}

fn words(code: &str) -> Vec<String> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn rust_files(source: &str) -> Vec<PathBuf> {
    let Ok(folder) = fs::read_dir(source) else { return vec![source.into()] };
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    // From `mod.rs` cbindgen would go on into subfolders, which belong to other headers.
    files.retain(|path| path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("mod.rs"));
    files.sort();
    files
}

fn declarations(files: &[PathBuf]) -> Vec<Declaration> {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let builder = files.iter().fold(cbindgen::Builder::new().with_config(config), cbindgen::Builder::with_src);
    let mut c = Vec::new();
    builder.generate().unwrap().write(&mut c);
    String::from_utf8(c).unwrap().trim().split("\n\n").map(Declaration::new).collect()
}

fn fill_outline(outline: &str, mut unplaced: Vec<Declaration>) -> String {
    let mut header = String::new();
    for line in fs::read_to_string(outline).unwrap().lines() {
        let Some(patterns) = line.strip_prefix('@') else {
            header += &format!("{line}\n");
            continue;
        };
        let mut placed = Vec::new();
        for pattern in patterns.split_whitespace() {
            let matches = |name: &str| pattern.strip_suffix('*').map_or(name == pattern, |stem| name.starts_with(stem));
            let before = placed.len();
            placed.extend(unplaced.extract_if(.., |item| matches(&item.name)).map(|item| item.text + "\n"));
            assert!(placed.len() > before, "{outline} names `{pattern}`, which the sources do not declare");
        }
        header += &placed.join("\n");
    }
    let names: Vec<_> = unplaced.iter().map(|item| &item.name).collect();
    assert!(names.is_empty(), "{outline} has no place for {names:?}");
    header
}

#[test]
fn headers_match_the_sources() {
    let (mut files, mut declared) = (Vec::new(), HashSet::new());
    for (name, sources) in HEADERS {
        files.extend(sources.iter().copied().flat_map(rust_files));
        let mut fresh = declarations(&files);
        fresh.retain(|item| declared.insert(item.name.clone()));
        for Declaration { name, .. } in &fresh {
            assert!(name == "grammar" || name.to_lowercase().starts_with("gp_"), "`{name}` lacks the prefix");
        }

        let header = fill_outline(&format!("src/capi/{name}.in"), fresh);
        let path = Path::new("include").join(name);
        if fs::read_to_string(&path).is_ok_and(|committed| committed == header) {
            continue;
        }
        assert!(env::var_os("GECKO_WRITE_HEADERS").is_some(), "{} is stale: run `make headers`", path.display());
        fs::write(path, header).unwrap();
    }
}
