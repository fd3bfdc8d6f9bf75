//! `%dynamic` operators against precedence climbing, in every tier.

use gecko::{Associativity, Grammar, Operator, Parser, Recovery, Rule};
use proptest::prelude::*;

use crate::seeded::{choices, config};
use crate::support;
use crate::support::api::text;
use crate::support::case::STACK_LIMITS;
use crate::support::grammar::Dice;

/// The first parses on one stack. The second keeps two stacks to the end, and the third needs the graph.
const SURROUNDINGS: [&str; 3] =
    ["S : E '.' # 0 ;", "S : A E '.' # 1 | B E '!' # 1 ; A : ; B : ;", "S : A S '!' # 1 | E '.' # 0 ; A : ;"];
const EXPRESSION: &str = "TERM OP = 111 ; %dynamic OP ; E : E OP E # op (0 2) | 'n' # 0 ;";

/// The tree of the operands from `*next` on that operators of at least level `lowest` join, or `None` for an error.
fn climb(operators: &[(u32, Associativity)], next: &mut usize, lowest: u32) -> Option<String> {
    let mut left = support::forest::leaf_text(b'n', 2 * *next);
    while let Some(&(level, associativity)) = operators.get(*next).filter(|(level, _)| *level >= lowest) {
        *next += 1;
        let right = climb(operators, next, level + u32::from(associativity != Associativity::Right))?;
        if associativity == Associativity::None && operators.get(*next).is_some_and(|after| after.0 == level) {
            return None;
        }
        left = support::forest::branch_text("op", &[left, right]);
    }
    Some(left)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_token_brings_its_precedence(bytes in choices()) {
        let dice = &mut Dice(&bytes);
        let kinds = [Associativity::Left, Associativity::Right, Associativity::Left, Associativity::Right, Associativity::None];
        let levels = [0, 1, 2, 500, Operator::MAX_LEVEL].map(|level| (level, dice.pick(&kinds)));
        let operators: Vec<_> = (0..dice.below(14)).map(|_| dice.pick(&levels)).collect();
        let grammar = Grammar::new(&format!("{} {} {EXPRESSION}", dice.pick(&["", "%tables lr1"]), dice.pick(&SURROUNDINGS))).unwrap();
        let mut parser = Parser::new(&grammar).recovery(Recovery::None).stack_limit(dice.pick(&STACK_LIMITS)).keep_all();
        _ = parser.push(b'n'.into(), 0);
        for (at, &(level, associativity)) in operators.iter().enumerate() {
            _ = parser.push_operator(111, 2 * at + 1, Operator::new(level, associativity).unwrap());
            _ = parser.push(b'n'.into(), 2 * at + 2);
        }
        _ = parser.push(b'.'.into(), 0);
        let tree = parser.finish().ok();
        prop_assert!(tree.as_ref().is_none_or(|tree| !tree.is_ambiguous()));
        prop_assert_eq!(tree.map(|tree| text(tree.root())), climb(&operators, &mut 0, 0), "{:?}", operators);
    }
}

/// Readings disagree on which operator belongs to the long rule, and that lies three symbols below the top.
#[test]
fn the_graph_keeps_apart_stacks_whose_operators_differ() {
    let description = "TERM OP = 111 ; %dynamic OP ; E : 'a' # 0 | E OP E ':' E # t (0 2 4) | E OP E # b (0 2) ;";
    for limit in STACK_LIMITS {
        let mut parser = Parser::new(&Grammar::new(description).unwrap()).stack_limit(limit).keep_all();
        for (at, byte) in "a+a*a:a*a".bytes().enumerate() {
            let code = if b"+*".contains(&byte) { 111 } else { byte.into() };
            parser.push_operator(code, at, Operator::new((byte == b'*').into(), Associativity::Left).unwrap()).unwrap();
        }
        let mut readings: Vec<_> = parser.finish().unwrap().readings().iter().map(|tree| text(tree.root())).collect();
        readings.sort();
        assert_eq!(readings, ["b(a0 b(t(a2 a4 a6) a8))", "t(a0 b(a2 a4) b(a6 a8))"], "limit {limit}");
    }
}

#[test]
fn other_levels_keep_their_order() {
    let mut builder = Grammar::builder();
    builder.terminal("n", 0).operator("low", 1, 1, Associativity::Left).dynamic_operator("op", 2, 2);
    builder.operator("high", 3, 3, Associativity::Left).rule(Rule::new("E", &["n"]).pass(0));
    for name in ["low", "op", "high"] {
        builder.rule(Rule::new("E", &["E", name, "E"]).node(name, [0, 2]));
    }
    let mut parser = Parser::new(&builder.build().unwrap());
    for (code, level) in [(0, 0), (1, 0), (0, 0), (2, 0), (0, 0), (2, Operator::MAX_LEVEL), (0, 0), (3, 0), (0, 0)] {
        parser.push_operator(code, (), Operator::new(level, Associativity::Left).unwrap()).unwrap();
    }
    assert_eq!(parser.finish().unwrap().to_string(), "(low n (op n (op n (high n n))))");
    assert_eq!(Operator::new(Operator::MAX_LEVEL + 1, Associativity::Left), None);
}

#[cfg(feature = "lexer")]
#[test]
fn a_declaration_reaches_tokens_that_a_repair_has_read_ahead() {
    let description =
        "TERM OP /[+*]/ ; %dynamic OP ; S : ('!' ';' ? 1 | E ';' # 0)* # 0 ; E : E OP E # op (0 2) | 'n' # 0 ;";
    let mut parser = Parser::new(&Grammar::new(description).unwrap()).text_guard(|_, _, operators| {
        operators.set("*", Operator::new(1, Associativity::Left).unwrap());
        true
    });
    let tree = parser.parse_text("n+n*n;;!;n+n*n;").unwrap();
    assert_eq!(tree.errors().len(), 1);
    assert!(
        tree.to_string().starts_with("(list (op (op 'n' 'n') 'n')")
            && tree.to_string().ends_with("(op 'n' (op 'n' 'n')))"),
        "{tree}"
    );
}
