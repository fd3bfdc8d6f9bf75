//! What the benchmarks on text share: making a text, and timing the best of several rounds.

use std::fs;
use std::path::Path;
use std::time::Instant;

use gecko::Grammar;

const ROUNDS: usize = 5;
/// No round begins after a figure has used this many seconds.
const PATIENCE: f64 = 3.0;

/// Gives a piece of text from its number. A text is pieces 0, 1, 2 and so on.
pub type Piece = fn(usize) -> String;

pub fn time<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = work();
    start.elapsed().as_secs_f64()
}

pub fn best(round: impl Fn() -> f64) -> f64 {
    let start = Instant::now();
    (1..ROUNDS).take_while(|_| start.elapsed().as_secs_f64() < PATIENCE).fold(round(), |best, _| best.min(round()))
}

pub fn read(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

pub fn load(description: &str) -> Grammar {
    Grammar::new(description).expect("the grammar loads")
}

pub fn text_of(piece: Piece, bytes: usize) -> String {
    let mut text = String::new();
    for number in 0.. {
        if text.len() >= bytes {
            break;
        }
        text += &piece(number);
    }
    text
}

/// The description of an example grammar.
pub fn example(name: &str) -> String {
    read(format!("{}/../examples/{name}.gecko", env!("CARGO_MANIFEST_DIR")))
}
