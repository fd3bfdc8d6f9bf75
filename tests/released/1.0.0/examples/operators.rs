//! A calculator whose input declares its own operators: `cargo run --example operators < FILE`.
//!
//! `left 6 <+> = a * a + b * b;` declares `<+>` at level 6, grouping to the left, with `a` and `b` for its operands.
//! Any other statement is an expression to print.

use std::collections::HashMap;
use std::error::Error;

use gecko::{Associativity, Grammar, Node, Operator, Operators, Parser};

const GRAMMAR: &str = r#"
    TERM NUMBER /[0-9]+(\.[0-9]+)?/  OP /[-+*\/^<>|&%@!~]+/ ;
    %skip /\s+/ ;
    %dynamic OP ;
    program : (statement ';' # 0)* # 0 ;
    statement : head expr # define (0 1) | expr # print (0) ;
    head : ("left" | "right") NUMBER OP '=' # 2 ? 1 ;
    expr : expr OP expr # apply (0 1 2) | NUMBER # 0 | 'a' # 0 | 'b' # 0 | '(' expr ')' # 1 ;
"#;

/// The guard on `head`. It runs before the parser reads on, so the operator can be used at once.
fn declare(before: &str, operators: &mut Operators) -> Option<()> {
    let head = before.rsplit(';').next()?.trim().strip_suffix('=')?;
    let (associativity, rest) = head
        .strip_prefix("left")
        .map(|rest| (Associativity::Left, rest))
        .or_else(|| Some((Associativity::Right, head.strip_prefix("right")?)))?;
    let (level, name) = rest.trim_start().split_at(rest.trim_start().find(|c: char| !c.is_ascii_digit())?);
    operators.set(name.trim(), Operator::new(level.parse().ok()?, associativity)?);
    Some(())
}

type Definitions<'a> = HashMap<&'a str, Node<'a, ()>>;

fn value(node: Node<()>, (a, b): (f64, f64), definitions: &Definitions, depth: usize) -> Result<f64, String> {
    let text = node.text().unwrap_or_default();
    let (Some(left), Some(operator), Some(right)) = (node.child(0), node.child(1), node.child(2)) else {
        return Ok(if text == "a" { a } else { text.parse().unwrap_or(b) });
    };
    let deeper = |node, operands| {
        if depth < 500 { value(node, operands, definitions, depth + 1) } else { Err("nested too deeply".into()) }
    };
    let (a, b) = (deeper(left, (a, b))?, deeper(right, (a, b))?);
    match operator.text().unwrap_or_default() {
        name if definitions.contains_key(name) => deeper(definitions[name], (a, b)),
        "+" => Ok(a + b),
        "-" => Ok(a - b),
        "*" => Ok(a * b),
        "/" => Ok(a / b),
        name => Err(format!("the operator {name} is not defined")),
    }
}

fn run(program: &str) -> Result<Vec<f64>, Box<dyn Error>> {
    let mut parser =
        Parser::new(&Grammar::new(GRAMMAR)?).text_guard(|_, before, operators| declare(before, operators).is_some());
    for (name, level) in [("+", 6), ("-", 6), ("*", 7), ("/", 7)] {
        parser.operators().set(name, Operator::new(level, Associativity::Left).ok_or("level too high")?);
    }
    let tree = parser.parse_text(program)?;
    if let Some(error) = tree.errors().first() {
        return Err(error.clone().into());
    }
    let (mut definitions, mut results) = (Definitions::new(), Vec::new());
    for statement in tree.root().children() {
        match (statement.child(0), statement.child(1)) {
            (Some(operator), Some(body)) => _ = definitions.insert(operator.text().unwrap_or_default(), body),
            (expression, _) => {
                results.extend(expression.map(|node| value(node, (0.0, 0.0), &definitions, 0)).transpose()?)
            }
        }
    }
    Ok(results)
}

fn main() -> Result<(), Box<dyn Error>> {
    run(&std::io::read_to_string(std::io::stdin())?)?.iter().for_each(|result| println!("{result}"));
    Ok(())
}

#[test]
fn the_input_declares_operators() {
    let program = "1 + 2 * 3; left 5 <+> = a * a + b * b; 1 + 2 <+> 4; right 8 ~ = a - b; 2 * 9 ~ 5 ~ 1;";
    assert_eq!(run(program).unwrap(), [7.0, 25.0, 10.0]);
    assert_eq!(run("1 % 2;").unwrap_err().to_string(), "the operator % is not defined");
    assert_eq!(run("left 1 % = a % b; 1 % 2;").unwrap_err().to_string(), "nested too deeply");
}
