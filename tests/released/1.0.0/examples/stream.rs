//! A calculator for digits that parses its standard input as it arrives, and answers each line.

use std::error::Error;
use std::io::{self, BufRead, Write};

use gecko::{Grammar, Node, Parser, Recovery};

const DIGIT: i32 = 256;
const DESCRIPTION: &str = "
    TERM DIGIT = 256 ; LEFT '+' ; LEFT '*' ;
    E : E '+' E # add (0 2) | E '*' E # mul (0 2) | '(' E ')' # 1 | DIGIT # 0 ;";

fn value(node: Node<u8>) -> f64 {
    match node.attr() {
        Some(digit) => (digit - b'0').into(),
        None if node.name() == "add" => node.children().map(value).sum(),
        None => node.children().map(value).product(),
    }
}

fn calculate(input: impl BufRead, mut output: impl Write) -> Result<(), Box<dyn Error>> {
    // The budget bounds the size of a tree, and so the recursion of `value`.
    let mut parser = Parser::new(&Grammar::new(DESCRIPTION)?).recovery(Recovery::None).budget(10_000);
    for byte in input.bytes() {
        match byte? {
            b' ' => {}
            b'\n' => match parser.finish() {
                Ok(tree) => writeln!(output, "{}", value(tree.root()))?,
                Err(error) => writeln!(output, "{error}")?,
            },
            // A failed push needs no check here: `finish` returns the same error.
            byte => _ = parser.push(if byte.is_ascii_digit() { DIGIT } else { byte.into() }, byte),
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    calculate(io::stdin().lock(), io::stdout())
}

#[test]
fn answers_each_line() {
    let mut output = Vec::new();
    calculate(&b"1 + 2*3\n(1+2) * 3\n1 + )\n1 ? 2\n4\n"[..], &mut output).unwrap();
    let wanted = "7\n9\nsyntax error: unexpected ')', expected '(' or DIGIT\ninvalid token code 63\n4\n";
    assert_eq!(String::from_utf8_lossy(&output), wanted);
}
