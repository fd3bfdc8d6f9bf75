//! Each grammar of edition 2 in `examples/` makes a module that compiles, and parses as the grammar does.

use gecko::{Grammar, Parser};

macro_rules! examples {
    ($($name:ident: $grammar:literal, $sample:literal;)*) => {
        $(gecko_macros::grammar!(mod $name, file = $grammar);)*

        const NAMES: &[&str] = &[$(stringify!($name)),*];

        mod parses_as_its_grammar {
            $(#[test]
            fn $name() {
                super::check($grammar, $sample, |text| {
                    let parsed = super::$name::parse(text).unwrap();
                    (format!("{:?}", parsed.value), parsed.errors, parsed.is_ambiguous)
                });
            })*
        }
    };
}

examples! {
    c11: "../../examples/c11.gecko", "../../examples/sample.c";
    java: "../../examples/java.gecko", "../../examples/sample.java";
    javascript: "../../examples/javascript.gecko", "../../examples/sample.js";
    lua: "../../examples/lua.gecko", "../../examples/sample.lua";
    python: "../../examples/python.gecko", "../../examples/sample.py";
    template: "../../examples/template.gecko", "../../examples/sample.template";
    toml: "../../examples/toml.gecko", "../../examples/sample.toml";
}

/// Checks the sample, and copies of it that each lack a character: the typed tree has the tokens of the plain one, in
/// order, and the same errors.
fn check(grammar: &str, sample: &str, typed: impl Fn(&str) -> (String, Vec<gecko::SyntaxError>, bool)) {
    let [description, sample] = [grammar, sample].map(|path| std::fs::read_to_string(path).unwrap());
    let mut parser = Parser::new(&Grammar::new(&description).unwrap());
    let lacking =
        sample.char_indices().step_by(7).map(|(at, lost)| [&sample[..at], &sample[at + lost.len_utf8()..]].concat());
    let (mut with_errors, mut other_repairs) = (0, 0);
    for text in [sample.clone()].into_iter().chain(lacking) {
        let (tree, (shown, errors, is_ambiguous)) = (parser.parse_text(&text).unwrap(), typed(&text));
        assert_eq!(errors.is_empty(), tree.errors().is_empty(), "{text}");
        if !errors.is_empty() {
            with_errors += 1;
            other_repairs += usize::from(format!("{errors:?}") != format!("{:?}", tree.errors()));
            continue;
        }
        assert_eq!(is_ambiguous, tree.is_ambiguous(), "{text}");
        let mut rest = &shown[..];
        let is_named =
            |node: &gecko::Node<()>| node.kind() == gecko::NodeKind::Token && !node.name().starts_with(['"', '\'']);
        for token in tree.root().descendants().filter(is_named) {
            let wanted = format!("{:?}", token.text().unwrap());
            rest = rest.split_once(&wanted).unwrap_or_else(|| panic!("{wanted} is not in {rest}")).1;
        }
    }
    assert!(with_errors >= 5 && other_repairs == 0, "{other_repairs} of {with_errors} repairs differ");
}

#[test]
fn no_example_is_left_out() {
    for entry in std::fs::read_dir("../../examples").unwrap() {
        let path = entry.unwrap().path();
        if path.extension() == Some("gecko".as_ref()) && std::fs::read_to_string(&path).unwrap().contains("%edition 2")
        {
            assert!(NAMES.contains(&path.file_stem().unwrap().to_str().unwrap()), "{}", path.display());
        }
    }
}

#[test]
fn a_tree_can_go_to_another_thread() {
    let module = python::parse("x = 1\n").unwrap().value;
    std::thread::spawn(move || {
        let python::Module::Module { body } = module;
        assert_eq!(body.len(), 1);
    })
    .join()
    .unwrap();
}
