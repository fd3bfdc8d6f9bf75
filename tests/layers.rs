//! Imports run one way: no files of `src/` import each other in a circle.
//!
//! A file imports the files that define what it names, in a `use` or in a path anywhere in its code. Re-exports are
//! followed to the definition. A `mod x;` is no import, and nor is a `pub use` of a name that the file does not use
//! itself. Calls of methods are not seen, since that would take types.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::programs::ROOT;

/// The segments of a path. In a resolved path, the first is the folder of the crate.
type Path = Vec<String>;

const DEFINING_KEYWORDS: [&str; 8] = ["const", "enum", "fn", "static", "struct", "trait", "type", "union"];
/// Globs can lead back to where they began, so a search follows only so many `use` lines.
const MOST_HOPS: usize = 8;

#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    /// What each `use` brings into scope, with its name. A glob has the name `*`.
    uses: Vec<(Path, String)>,
    /// The paths in its code, and in those `use` lines that are no re-exports.
    mentions: Vec<Path>,
}

fn is_group(token: Option<&TokenTree>, delimiter: Delimiter) -> bool {
    matches!(token, Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
}

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

/// Each path of a `use` tree such as `a::{self, b as c, d::*}`, with the name that it gets.
fn use_tree(prefix: &Path, tokens: &[TokenTree]) -> Vec<(Path, String)> {
    let mut found = Vec::new();
    for branch in tokens.split(|token| is(Some(token), ",")).filter(|branch| !branch.is_empty()) {
        let mut path = prefix.clone();
        let segments = branch.iter().take_while(|token| !is(Some(token), "as"));
        path.extend(segments.filter(|token| matches!(token, TokenTree::Ident(_))).map(TokenTree::to_string));
        match branch.last().unwrap() {
            TokenTree::Group(group) => found.extend(use_tree(&path, &Vec::from_iter(group.stream()))),
            last if is(Some(last), "self") => found.push((prefix.clone(), prefix.last().unwrap().clone())),
            last => found.push((path, last.to_string())),
        }
    }
    found
}

#[derive(Default)]
struct Modules(BTreeMap<Path, Module>);

impl Modules {
    /// Reads the code of the module `at`, or with `is_nested` something in brackets there.
    fn read(&mut self, file: &str, at: &Path, code: TokenStream, is_nested: bool) {
        self.0.entry(at.clone()).or_default().file = file.to_owned();
        let tokens = Vec::from_iter(code);
        let mut rest = &tokens[..];
        let mut is_public = false;
        while let [token, after @ ..] = rest {
            let module = self.0.get_mut(at).unwrap();
            rest = after;
            match token {
                TokenTree::Ident(word) if word == "pub" => {
                    rest = &rest[usize::from(is_group(rest.first(), Delimiter::Parenthesis))..];
                }
                TokenTree::Ident(word) if word == "use" && !is(rest.first(), "<") => {
                    let tree;
                    (tree, rest) = rest.split_at(rest.iter().position(|token| is(Some(token), ";")).unwrap());
                    let uses = use_tree(&Path::new(), tree);
                    if !is_public {
                        module.mentions.extend(uses.iter().map(|(path, _)| path.clone()));
                    }
                    module.uses.extend(uses);
                }
                TokenTree::Ident(word) if word == "mod" => {
                    let child = [&at[..], &[rest[0].to_string()]].concat();
                    match &rest[1] {
                        TokenTree::Group(body) => self.read(file, &child, body.stream(), false),
                        // With `#[path]` no file has its name, and it stays empty.
                        _ => _ = self.0.entry(child).or_default(),
                    }
                    rest = &rest[2..];
                }
                TokenTree::Ident(word) => {
                    if !is_nested && DEFINING_KEYWORDS.iter().any(|keyword| word == keyword) {
                        module.defined.extend(rest.first().map(TokenTree::to_string));
                    }
                    let mut path = vec![word.to_string()];
                    while is(rest.first(), ":") && is(rest.get(1), ":") {
                        let TokenTree::Ident(segment) = &rest[2] else { break };
                        path.push(segment.to_string());
                        rest = &rest[3..];
                    }
                    module.mentions.push(path);
                }
                TokenTree::Group(group) => self.read(file, at, group.stream(), true),
                _ => {}
            }
            is_public = is(Some(token), "pub");
        }
    }

    /// What `name` means in the module `at`: the path of a module, or of an item in the module that defines it.
    fn look_up(&self, at: &Path, name: &str, is_last: bool, hops: usize) -> Option<Path> {
        let module = self.0.get(at).filter(|_| hops < MOST_HOPS)?;
        let own = [&at[..], &[name.to_owned()]].concat();
        // A function can have the name of a module, and only the module can have a segment after it.
        let is_module = self.0.contains_key(&own);
        if module.defined.contains(name) && (is_last || !is_module) {
            return Some([&at[..], &[format!("item {name}")]].concat());
        }
        if is_module && !is_last {
            return Some(own);
        }
        let named = |wanted| module.uses.iter().filter(move |(_, name)| name == wanted).map(|(path, _)| path);
        let used = named(name).find_map(|path| self.resolve(at, path, hops + 1));
        let from_glob = |path| self.look_up(&self.resolve(at, path, hops + 1)?, name, is_last, hops + 1);
        used.or(is_module.then_some(own)).or_else(|| named("*").find_map(from_glob))
    }

    /// What a path in the module `from` leads to, unless that is local or in another crate.
    fn resolve(&self, from: &Path, path: &Path, hops: usize) -> Option<Path> {
        let mut at = from.clone();
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                _ if !self.0.contains_key(&at) => break,
                "crate" => at.truncate(1),
                "super" => _ = at.pop(),
                "self" => {}
                name => match self.look_up(&at, name, index + 1 == path.len(), hops) {
                    Some(found) => at = found,
                    None if index == 0 => return None,
                    // A macro, or an item that a macro defines.
                    None => at.push(name.to_owned()),
                },
            }
        }
        Some(at)
    }

    /// For each file, the others that it imports.
    fn imports(&self) -> BTreeMap<&str, BTreeSet<&str>> {
        let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
        for (at, module) in &self.0 {
            let targets = module.mentions.iter().filter_map(|path| self.resolve(at, path, 0));
            let items = targets.filter(|target| !self.0.contains_key(target));
            let files = items.filter_map(|item| Some(&*self.0.get(item.split_last()?.1)?.file));
            imports.entry(&*module.file).or_default().extend(files.filter(|&file| file != module.file));
        }
        imports
    }
}

/// A shortest circle through each file that is on one. Each source is a path under `src/` and its text.
fn circles(sources: &[(impl AsRef<str>, impl AsRef<str>)]) -> BTreeSet<String> {
    let mut modules = Modules::default();
    for (file, text) in sources {
        let file = file.as_ref();
        let in_crate = file.strip_prefix("bin/").map_or(format!("src/{file}"), str::to_owned);
        let segments = in_crate.trim_end_matches(".rs").split('/');
        let at = segments.filter(|segment| !["lib", "main", "mod"].contains(segment)).map(str::to_owned).collect();
        modules.read(file, &at, text.as_ref().parse().unwrap(), false);
    }
    let imports = modules.imports();
    let circle_through = |start| {
        let mut queue = VecDeque::from([vec![start]]);
        let mut seen = BTreeSet::new();
        while let Some(mut chain) = queue.pop_front() {
            let next = &imports[chain.last().unwrap()];
            if next.contains(start) {
                let first = (0..chain.len()).min_by_key(|&index| chain[index]).unwrap();
                chain.rotate_left(first);
                return Some(format!("{} -> {}", chain.join(" -> "), chain[0]));
            }
            queue.extend(next.iter().filter(|&&file| seen.insert(file)).map(|&file| [&chain[..], &[file]].concat()));
        }
        None
    };
    imports.keys().copied().filter_map(circle_through).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let root = std::path::Path::new(ROOT).join("src");
    let mut paths = vec![root.clone()];
    let mut sources = Vec::new();
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension() == Some("rs".as_ref()) {
            let file = path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned();
            sources.push((file, fs::read_to_string(&path).unwrap()));
        }
    }
    let circles = Vec::from_iter(circles(&sources));
    assert!(circles.is_empty(), "these files import each other in a circle:\n{}", circles.join("\n"));
}

#[test]
fn circles_are_found_and_named() {
    const PARENT: &str = "a/mod.rs -> a/x.rs -> a/mod.rs";
    const SIBLINGS: &str = "a/x.rs -> a/y.rs -> a/x.rs";
    // The texts of `a/mod.rs`, `a/x.rs` and `a/y.rs`, and the circle.
    let cases = [
        ("", "use super::y::Y;", "use crate::a::{x::{X as Z}};", SIBLINGS),
        ("", "use super::y::{self}; fn f(_: y::Y) {}", "fn g() { m!(super::x::f(Y)) }", SIBLINGS),
        ("pub use x::X; pub(crate) use y::*;", "use crate::Y;", "use super::X;", SIBLINGS),
        ("", "use super::y::*; fn f(_: Y) {}", "mod inner { use super::super::x::X; }", SIBLINGS),
        ("struct A(x::X);", "use super::A;", "", PARENT),
        ("pub use x::X; struct A(X);", "use super::A;", "", PARENT),
        ("pub use x::X; struct A;", "use super::A;", "", ""),
        ("", "use super::y::Y;", "/// [`super::x::X`]\nconst S: &str = \"super::x::X\"; // super::x::X", ""),
    ];
    for (parent, x, y, circle) in cases {
        let sources = [
            ("lib.rs", "mod a; pub use a::*;".to_owned()),
            ("a/mod.rs", format!("mod x; mod y; {parent}")),
            ("a/x.rs", format!("pub struct X; {x}")),
            ("a/y.rs", format!("pub struct Y; {y}")),
        ];
        assert_eq!(String::from_iter(circles(&sources)), circle, "{sources:?}");
    }
}
