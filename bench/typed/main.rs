//! Times Gecko's macro, LALRPOP and pest as they build the same values from the JSON on standard input.

use std::convert::Infallible;
use std::hint::black_box;
use std::time::Instant;

use gecko::typed::Context;
use pest::Parser;
use pest::iterators::Pair;

/// Each has so many turns, of so many rounds in a row. Otherwise `malloc` would charge it for what the one before has freed.
const TURNS: usize = 4;
const ROUNDS: usize = 5;

/// Strings borrow from the text, with their escapes as they are.
#[derive(Debug, PartialEq)]
pub enum Json<'t> {
    Null,
    Bool(bool),
    Number(f64),
    String(&'t str),
    Array(Vec<Json<'t>>),
    Object(Vec<(&'t str, Json<'t>)>),
}

fn inside(string: &str) -> &str {
    &string[1..string.len() - 1]
}

fn number(digits: &str) -> f64 {
    digits.parse().expect("the token is a number")
}

gecko_macros::grammar!(mod json, file = "json.gecko");

struct Build;

impl<'t> json::Actions<'t> for Build {
    type Error = Infallible;
    type Value = Json<'t>;
    type Member = (&'t str, Json<'t>);

    fn value(&mut self, node: json::Value<'t, Self>, _: Context) -> Result<Json<'t>, Infallible> {
        Ok(match node {
            json::Value::Object(members) => Json::Object(members),
            json::Value::Array(items) => Json::Array(items),
            json::Value::String(token) => Json::String(inside(token.text())),
            json::Value::Number(token) => Json::Number(number(token.text())),
            json::Value::True => Json::Bool(true),
            json::Value::False => Json::Bool(false),
            json::Value::Null => Json::Null,
        })
    }

    fn member(&mut self, node: json::Member<'t, Self>, _: Context) -> Result<Self::Member, Infallible> {
        let json::Member::Member(key, value) = node;
        Ok((inside(key.text()), value))
    }
}

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    by_lalrpop,
    "/json.rs"
);

#[derive(pest_derive::Parser)]
#[grammar = "json.pest"]
struct ByPest;

fn from_pair(pair: Pair<'_, Rule>) -> Json<'_> {
    match pair.as_rule() {
        Rule::object => {
            let mut parts = pair.into_inner();
            let mut members = Vec::with_capacity(parts.len() / 2);
            while let (Some(key), Some(value)) = (parts.next(), parts.next()) {
                members.push((inside(key.as_str()), from_pair(value)));
            }
            Json::Object(members)
        }
        Rule::array => Json::Array(pair.into_inner().map(from_pair).collect()),
        Rule::string => Json::String(inside(pair.as_str())),
        Rule::number => Json::Number(number(pair.as_str())),
        Rule::yes | Rule::no => Json::Bool(pair.as_rule() == Rule::yes),
        _ => Json::Null,
    }
}

fn main() -> std::io::Result<()> {
    let text = &std::io::read_to_string(std::io::stdin())?;
    let lalrpop = by_lalrpop::ValueParser::new();
    let builders: [(&str, &dyn Fn() -> _); 3] = [
        ("gecko", &|| json::parse_with(text, &mut Build).expect("the text is JSON").value),
        ("lalrpop", &|| lalrpop.parse(text).expect("the text is JSON")),
        ("pest", &|| {
            from_pair(ByPest::parse(Rule::text, text).expect("the text is JSON").next().expect("it has a value"))
        }),
    ];
    assert!(builders.iter().all(|(_, build)| build() == builders[0].1()), "the values differ");

    let mut best = [f64::INFINITY; 4];
    for turn in 0..TURNS * best.len() {
        let at = turn % best.len();
        for _ in 0..ROUNDS {
            let start = Instant::now();
            match builders.get(at) {
                Some((_, build)) => drop(black_box(build())),
                None => drop(black_box(json::parse(text).expect("the text is JSON"))),
            }
            best[at] = best[at].min(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    println!("{:<20} {:>10} {:>10} {:>12}", "typed JSON", "ms", "MB/s", "over gecko");
    for (name, ms) in builders.iter().map(|&(name, _)| name).chain(["gecko-typed-tree"]).zip(best) {
        println!("{name:<20} {ms:>10.2} {:>10.1} {:>12.2}", text.len() as f64 / 1e3 / ms, ms / best[0]);
    }
    Ok(())
}
