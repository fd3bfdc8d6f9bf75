//! A program's own values, from text and from tokens, and the typed tree at its limits.

use std::convert::Infallible;

use gecko::typed::Context;
use gecko::{Associativity, Cause, ErrorKind, Operator, Parser, Recovery};
use gecko_macros::grammar;

grammar!(mod sums, text = r"
    %edition 2 ;  TERM NUMBER /[0-9]+/  OP /[-^]/ ;  %skip /\s+/ ;  %dynamic OP '~' ;
    all : (note ';')* sum # 1 ;
    note : '!' OP # right ;
    sum : left=sum op=op right=sum # apply | '(' sum ')' # paren | NUMBER ;
    op : OP | '~' ;
");
use sums::{All, Note, Sum, Terminal};

/// Writes each operation in brackets, and where it is.
struct Printer;

impl<'t> sums::Actions<'t> for Printer {
    type Error = String;
    type All = String;
    type Note = ();
    type Sum = String;

    fn all(&mut self, All::Sum(sum): All<'t, Self>, _: Context) -> Result<String, String> {
        Ok(sum)
    }

    fn note(&mut self, Note::Right(op): Note<'t>, context: Context) -> Result<(), String> {
        context.set_operator(op.text(), Operator::new(0, Associativity::Right).unwrap());
        Ok(())
    }

    fn sum(&mut self, node: Sum<'t, Self>, context: Context) -> Result<String, String> {
        match node {
            Sum::Apply { left, op, right } => Ok(format!("[{left}{}{right}]{:?}", op.text(), context.range())),
            Sum::Paren(inner) => Ok(inner),
            Sum::Number(number) if number.is_inserted() => Err(format!("no number at {}", number.range().start)),
            Sum::Number(number) => Ok(number.text().into()),
        }
    }
}

/// Takes numbers and operators from a lexer that has worked out their values.
#[derive(Debug)]
enum Lexeme {
    Number(i64),
    Function(fn(i64, i64) -> i64),
}

struct Evaluator {
    numbers: usize,
}

impl<'t> sums::Actions<'t, Lexeme> for Evaluator {
    type Error = Infallible;
    type All = i64;
    type Note = ();
    type Sum = i64;

    fn all(&mut self, All::Sum(sum): All<'t, Self, Lexeme>, _: Context) -> Result<i64, Infallible> {
        Ok(sum)
    }

    fn note(&mut self, _: Note<'t, Lexeme>, _: Context) -> Result<(), Infallible> {
        Ok(())
    }

    fn sum(&mut self, node: Sum<'t, Self, Lexeme>, _: Context) -> Result<i64, Infallible> {
        self.numbers += usize::from(matches!(node, Sum::Number(_)));
        Ok(match node {
            Sum::Apply { left, op, right } => {
                if let Some(Lexeme::Function(apply)) = op.attr() {
                    apply(left, right)
                } else {
                    0
                }
            }
            Sum::Paren(inner) => inner,
            Sum::Number(number) => {
                if let Some(Lexeme::Number(value)) = number.into_attr() {
                    value
                } else {
                    0
                }
            }
        })
    }
}

#[test]
fn a_rule_whose_value_is_dropped_is_called_and_can_declare_an_operator() {
    assert_eq!(sums::parse_with("!-; 1-2-3", &mut Printer).unwrap().value, "[1-[2-3]6..9]4..9");
    assert_eq!(sums::parse_with("1-2-3", &mut Printer).unwrap().value, "[[1-2]0..3-3]0..5");
}

#[test]
fn tokens_bring_their_attributes_and_their_precedence() {
    let (mut parser, mut evaluator) = (Parser::new(sums::grammar()), Evaluator { numbers: 0 });
    let mut run = sums::start(&mut parser, &mut evaluator);
    let [low, high] = [1, 2].map(|level| Operator::new(level, Associativity::Left).unwrap());
    run.push(Terminal::Number, Lexeme::Number(20)).unwrap();
    assert_eq!(run.expected(), [-1, Terminal::Tilde.into(), Terminal::Op.into()]);
    run.push_operator(Terminal::Op, Lexeme::Function(|a, b| a - b), low).unwrap();
    assert_eq!(run.actions().numbers, 1);
    run.push(Terminal::Number, Lexeme::Number(2)).unwrap();
    run.push_operator(Terminal::Tilde, Lexeme::Function(|a, b| a * b), high).unwrap();
    run.push(Terminal::Number, Lexeme::Number(3)).unwrap();
    assert_eq!(run.finish().unwrap().value, 14);

    let tree = sums::start(&mut parser, &mut sums::Tree).parse([(Terminal::Number, Lexeme::Number(7))]).unwrap().value;
    assert_eq!(format!("{tree:?}"), "Sum(Number(Number(7)))");
}

#[test]
fn an_inserted_token_is_visible() {
    let parsed = sums::parse("(1 - )").unwrap();
    assert_eq!(
        format!("{:?}", parsed.value),
        r#"Sum(Paren(Apply { left: Number("1"), op: "-", right: Number(<inserted>) }))"#
    );
    let failure = sums::parse_with("(1 - )", &mut Printer).unwrap_err();
    assert_eq!(
        (failure.to_string(), format!("{:?}", failure.errors)),
        ("no number at 4".into(), format!("{:?}", parsed.errors))
    );
}

#[test]
fn a_parse_that_leaves_nothing_is_a_syntax_error() {
    for mode in [Recovery::Skip, Recovery::None] {
        let mut parser = Parser::new(sums::grammar()).recovery(mode);
        let failure = sums::start(&mut parser, &mut sums::Tree).parse_text(")").unwrap_err();
        let Cause::Parser(error) = failure.cause;
        assert_eq!((error.kind(), error.syntax_error().unwrap().range()), (ErrorKind::Syntax, Some(0..1)));
    }
}

#[test]
#[should_panic = "the `grammar()` of the same module"]
fn a_parser_for_another_grammar_is_refused() {
    sums::start(&mut Parser::<()>::new(&"S : 'a' ;".parse().unwrap()), &mut sums::Tree);
}

#[test]
fn an_ambiguous_grammar_gives_one_reading_which_a_function_can_choose() {
    grammar!(mod twice, text = "%edition 2 ;  s : a | b ;  a : x='x' # first ;  b : 'x' # second ;");
    assert!(twice::parse("x").unwrap().is_ambiguous);
    for (wanted, shown) in [("first", r#"A(First { x: "x" })"#), ("second", "B(Second)")] {
        let mut parser = Parser::new(twice::grammar()).choose(|one, _| {
            if one.child(0).unwrap().name() == wanted { gecko::Choice::First } else { gecko::Choice::Second }
        });
        assert_eq!(format!("{:?}", twice::start(&mut parser, &mut twice::Tree).parse_text("x").unwrap().value), shown);
    }
}

#[test]
fn a_very_deep_tree_is_shown_and_dropped_on_a_small_stack() {
    grammar!(mod nested, text = "%edition 2 ;  a : '[' (b | '!' a? # bang)* ']' ;  b : '(' a ')' ;");
    const DEPTH: usize = 300_000;
    let check = || {
        let text = format!("{}[]{}", "[![(".repeat(DEPTH), ")]]".repeat(DEPTH));
        let parsed = nested::parse(&text).unwrap();
        assert!(parsed.errors.is_empty() && format!("{:?}", parsed.value).contains("(..)"));
        // Here the parser drops it.
        let mut parser = Parser::new(nested::grammar()).recovery(Recovery::None);
        assert!(nested::start(&mut parser, &mut nested::Tree).parse_text(&format!("[({text})?")).is_err());
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_large_node_is_boxed() {
    grammar!(mod wide, text = "%edition 2 ;
        a : b ('a' b b b)? ;  b : c ('b' c c c)? ;  c : d ('c' d d d)? ;  d : e ('d' e e e)? ;  e : f ('e' f f f)? ;
        f : g ('f' g g g)? ;  g : h ('g' h h h)? ;  h : i ('h' i i i)? ;  i : 'x' ;");
    assert!(size_of::<wide::A>() <= 64 * size_of::<gecko::Token>());
    assert!(wide::parse("xhxxx").unwrap().errors.is_empty());
}

#[test]
fn a_long_chain_of_rules_compiles() {
    grammar!(mod chain, text = "%edition 2 ;
        r0 : r1 | '+' r0 ;  r1 : r2 | '+' r1 ;  r2 : r3 | '+' r2 ;  r3 : r4 | '+' r3 ;  r4 : r5 | '+' r4 ;
        r5 : r6 | '+' r5 ;  r6 : r7 | '+' r6 ;  r7 : r8 | '+' r7 ;  r8 : r9 | '+' r8 ;  r9 : r10 | '+' r9 ;
        r10 : r11 | '+' r10 ;  r11 : r12 | '+' r11 ;  r12 : r13 | '+' r12 ;  r13 : r14 | '+' r13 ;  r14 : r15 | '+' r14 ;
        r15 : r16 | '+' r15 ;  r16 : r17 | '+' r16 ;  r17 : r18 | '+' r17 ;  r18 : r19 | '+' r18 ;  r19 : r20 | '+' r19 ;
        r20 : r21 | '+' r20 ;  r21 : r22 | '+' r21 ;  r22 : r23 | '+' r22 ;  r23 : r24 | '+' r23 ;  r24 : r25 | '+' r24 ;
        r25 : r26 | '+' r25 ;  r26 : r27 | '+' r26 ;  r27 : r28 | '+' r27 ;  r28 : r29 | '+' r28 ;  r29 : r30 | '+' r29 ;
        r30 : r31 | '+' r30 ;  r31 : r32 | '+' r31 ;  r32 : r33 | '+' r32 ;  r33 : r34 | '+' r33 ;  r34 : r35 | '+' r34 ;
        r35 : r36 | '+' r35 ;  r36 : r37 | '+' r36 ;  r37 : r38 | '+' r37 ;  r38 : r39 | '+' r38 ;  r39 : r40 | '+' r39 ;
        r40 : r41 | '+' r40 ;  r41 : r42 | '+' r41 ;  r42 : r43 | '+' r42 ;  r43 : r44 | '+' r43 ;  r44 : r45 | '+' r44 ;
        r45 : r46 | '+' r45 ;  r46 : r47 | '+' r46 ;  r47 : r48 | '+' r47 ;  r48 : r49 | '+' r48 ;  r49 : r50 | '+' r49 ;
        r50 : r51 | '+' r50 ;  r51 : r52 | '+' r51 ;  r52 : r53 | '+' r52 ;  r53 : r54 | '+' r53 ;  r54 : r55 | '+' r54 ;
        r55 : r56 | '+' r55 ;  r56 : r57 | '+' r56 ;  r57 : r58 | '+' r57 ;  r58 : r59 | '+' r58 ;  r59 : r60 | '+' r59 ;
        r60 : 'x' ;");
    assert!(format!("{:?}", chain::parse("+x").unwrap().value).contains(r#"R60(X("x"))"#));
}
