//! A calculator with variables: `echo 'x = 2; x * (x + 1)' | cargo run -p calculator`.

use std::collections::HashMap;

use calc::{Expr, Program, Statement};
use gecko::typed::Context;

gecko_macros::grammar!(mod calc, file = "src/calculator.gecko");

struct Variables<'t>(HashMap<&'t str, f64>);

impl<'t> calc::Actions<'t> for Variables<'t> {
    type Error = String;
    type Program = f64;
    type Statement = f64;
    type Expr = f64;

    fn program(&mut self, Program::StatementList(values): Program<'t, Self>, _: Context) -> Result<f64, String> {
        Ok(values[values.len() - 1])
    }

    fn statement(&mut self, node: Statement<'t, Self>, _: Context) -> Result<f64, String> {
        Ok(match node {
            Statement::Assign { name, value } => *self.0.entry(name.text()).insert_entry(value).get(),
            Statement::Expr(value) => value,
        })
    }

    fn expr(&mut self, node: Expr<'t, Self>, _: Context) -> Result<f64, String> {
        Ok(match node {
            Expr::Add(left, right) => left + right,
            Expr::Subtract(left, right) => left - right,
            Expr::Multiply(left, right) => left * right,
            Expr::Divide(left, right) => left / right,
            Expr::Paren(value) => value,
            Expr::Number(digits) => digits.text().parse().map_err(|_| "a number is missing")?,
            Expr::Name(name) => *self.0.get(name.text()).ok_or_else(|| format!("{} has no value", name.text()))?,
        })
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::io::read_to_string(std::io::stdin())?;
    let mut parser = gecko::Parser::new(calc::grammar()).recovery(gecko::Recovery::None);
    let parsed = calc::start(&mut parser, &mut Variables(HashMap::new())).parse_text(&text);
    println!("{}", parsed.map_err(|failure| failure.to_string())?.value);
    Ok(())
}
