//! Times the example grammars on text. Each figure is the best of several rounds.
//!
//! With no arguments, it prints the load times of large lexers, and how time grows with the text. With a grammar and a
//! folder, it prints for `languages.py` the seconds to load the one and to parse the files in the other.

mod texts;

use std::{env, fs};

use gecko::Parser;

use texts::{Piece, best, example, load, read, text_of, time};

/// A row's name, its example grammar, whether its text is valid, the kilobytes of its smaller text, and its pieces.
const GROWTH: &[(&str, &str, bool, usize, Piece)] = &[
    ("plain-python", "python", true, 1000, |_| include_str!("../examples/sample.py").into()),
    ("plain-lua", "lua", true, 1000, |_| include_str!("../examples/sample.lua").into()),
    ("plain-toml", "toml", true, 1000, |_| include_str!("../examples/sample.toml").into()),
    ("plain-template", "template", true, 1000, |_| include_str!("../examples/sample.template").into()),
    ("unclosed-brackets", "python", false, 10, |_| "f(a, [\n".into()),
    ("unclosed-long-strings", "lua", false, 1000, |at| format!("a = [{}[ b\n", "=".repeat(at % 50))),
    ("unclosed-comments", "template", false, 1000, |_| "a {# b\n".into()),
    ("unclosed-holes", "template", false, 10, |at| if at == 0 { "{{ " } else { "\"a ${ " }.into()),
    ("deep-indentation", "python", true, 1000, |depth| format!("{0}if a:\n{0} b\n", " ".repeat(depth))),
    ("soft-keyword-as-name", "python", true, 1000, |_| "match (a).b = match\n".into()),
    ("soft-keyword", "python", true, 1000, |_| "match (a):\n case case: match\n".into()),
];

/// Parses an empty text too, so that work which a load puts off until the first parse counts.
fn load_seconds(description: &str) -> f64 {
    best(|| time(|| Parser::new(&load(description)).parse_text("")))
}

/// Each round has a fresh grammar. The time includes copying each text and dropping its tree.
fn parse_seconds(description: &str, texts: &[String], are_valid: bool) -> f64 {
    best(|| {
        let grammar = load(description);
        let mut parser = Parser::new(&grammar);
        time(|| {
            for text in texts {
                let is_valid = parser.parse_text(text).is_ok_and(|tree| tree.errors().is_empty());
                assert_eq!(is_valid, are_valid, "the text that begins {text:.200}");
            }
        })
    })
}

/// Distinct words of four to nine letters, which share about as few prefixes as real keywords do.
fn keyword(number: u64) -> String {
    let mixed = (number + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 8;
    let letter = |digits: u64, place: u32| char::from(b'a' + (digits / 26u64.pow(place) % 26) as u8);
    let start = (0..=(number % 6) as u32).map(|place| letter(mixed, place));
    start.chain((0..3).map(|place| letter(number, place))).collect()
}

fn print_large_lexers() {
    let words: Vec<_> = (0..2000).map(keyword).collect();
    let keywords: String = words.iter().map(|word| format!(" | \"{word}\"i")).collect();
    let texts = [format!("{} {}", words.join(" ").to_uppercase(), "é".repeat(255))];
    println!("{:24} {:>10} {:>16}", "large lexer", "load ms", "first parse ms");
    for (row, rules) in [
        ("counted-repetition", r"TERM NAME /\w{1,255}/ ; text : NAME* ;".to_owned()),
        ("keywords-2000", format!(r"TERM NAME /\w+/ ; %keywords NAME ; text : word* ; word : NAME{keywords} ;")),
    ] {
        let description = format!(r"%edition 2 ; %skip /\s+/ ; {rules}");
        let (load, parse) = (load_seconds(&description), parse_seconds(&description, &texts, true));
        println!("{row:24} {:10.2} {:16.2}", 1e3 * load, 1e3 * parse);
    }
}

fn print_growth() {
    println!("\n{:24} {:>10} {:>10} {:>10} {:>8}", "growth", "n kB", "n ms", "10n ms", "ratio");
    for &(row, language, is_valid, kilobytes, piece) in GROWTH {
        let description = example(language);
        let [small, large] = [1000, 10_000]
            .map(|scale| text_of(piece, scale * kilobytes))
            .map(|text| 1e3 * parse_seconds(&description, &[text], is_valid));
        println!("{row:24} {kilobytes:10} {small:10.2} {large:10.2} {:8.1}", large / small);
    }
}

fn main() {
    // Cargo adds `--bench`.
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [grammar, folder] = &arguments[..] {
        let files = fs::read_dir(folder).expect("the folder can be listed");
        let texts: Vec<_> = files.map(|file| read(file.expect("the folder can be listed").path())).collect();
        let description = read(grammar);
        println!("{} {}", load_seconds(&description), parse_seconds(&description, &texts, true));
    } else {
        print_large_lexers();
        print_growth();
    }
}
