//! Times repair on texts that are full of errors, at two sizes, beside a clean text of the same size.

mod texts;

use std::io::Write;

use gecko::Parser;

use texts::{Piece, best, example, load, text_of, time};

const KILOBYTES: [usize; 2] = [100, 1000];

/// A row's name, its example grammar, the pieces of its text, and those of a clean one.
const ROWS: &[(&str, &str, Piece, Piece)] = &[
    ("dense-semicolons", "c11", |at| c(at).replace(';', ""), c),
    ("dense-quotes", "python", |at| python(at).replace("\")", ")"), python),
    ("dense-keywords", "python", |at| python(at).replace("if", "fi"), python),
    ("wrong-python-as-json", "json", |at| json(at).replace('"', "'").replace("null", "None"), json),
    ("wrong-json-as-c", "c11", json, c),
    ("wrong-c-as-python", "python", c, python),
];

fn c(at: usize) -> String {
    format!("int f{at} (int a, char *b) {{\n  int x = a + {at};\n  if (x > 3) {{ g (x, b); }}\n  return x;\n}}\n")
}

fn python(at: usize) -> String {
    format!("if count > {at}:\n    print(count, \"is too many\")\n")
}

/// A record of an array, which `text` closes.
fn json(at: usize) -> String {
    let start = if at == 0 { "[" } else { "," };
    format!("{start}{{\"id\": {at}, \"name\": \"user {at}\", \"tags\": [\"a\", \"b c\"], \"parent\": null}}\n")
}

fn text(piece: Piece, kilobytes: usize) -> String {
    let text = text_of(piece, 1000 * kilobytes);
    if text.starts_with('[') { text + "]" } else { text }
}

/// The milliseconds to parse a text and to render its errors, and how many those are.
fn parse(description: &str, text: &str) -> (f64, usize) {
    let errors = std::cell::Cell::new(0);
    let seconds = best(|| {
        let mut parser = Parser::new(&load(description));
        time(|| {
            let (tree, mut line) = (parser.parse_text(text).expect("repair gives a tree"), Vec::new());
            errors.set(tree.errors().len());
            tree.errors().iter().try_for_each(|error| {
                line.clear();
                writeln!(line, "{}", error.render("file"))
            })
        })
    });
    (1e3 * seconds, errors.get())
}

fn main() {
    println!("{:24} {:>6} {:>8} {:>10} {:>10} {:>8}", "mistakes", "kB", "errors", "ms", "clean ms", "ratio");
    for &(row, language, damaged, clean) in ROWS {
        for kilobytes in KILOBYTES {
            let [(time, errors), (clean, none)] =
                [damaged, clean].map(|piece| parse(&example(language), &text(piece, kilobytes)));
            assert!(errors > 0 && none == 0, "{row} has {errors} errors, and its clean text {none}");
            println!("{row:24} {kilobytes:6} {errors:8} {time:10.1} {clean:10.1} {:8.1}", time / clean);
        }
    }
}
