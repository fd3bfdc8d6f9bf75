//! Grammars for other tools get one error that names their notation, and slips in ours are never taken for one.

use gecko::{ErrorKind, Grammar};

use crate::support::capi::Handle;

const BISON: &str = r#"/* A desk calculator. */
%{
#include <stdio.h>
static int depth = 0;
int yylex (void);
%}
%union { double value; char *name; }
%token <value> NUM
%token LEFT RIGHT
       TERM FACTOR
%left '+' '-'
%type <value> exp
%%
input : %empty | input line ;
line  : exp '\n'    { printf ("%g\n", $1); }
      | error '\n'  { yyerrok; } ;
exp   : NUM | exp '+' exp { $$ = $1 + $3; } ;
%%
int main (void) {
  depth = 1;
  return yyparse ();
}
"#;

const LARK: &str = r#"// Settings.
?start: value
?value: object
      | ESCAPED_STRING
      | "true"  -> true
object: "{" [pair ("," pair)*] "}"
pair: ESCAPED_STRING ":" value

%import common.ESCAPED_STRING
%import common.WS
%ignore WS
"#;

const ANTLR: &str = r#"/** Statements. */
grammar Expr;
prog : stat+ EOF ;
stat : 'print' expr ';'          # Print
     | ID '=' expr ';'           # Assign ;
expr : <assoc=right> expr '^' expr | left=expr op=('*'|'/') right=expr | INT ;
LEFT : 'left' ;
INT  : DIGIT+ ;
fragment DIGIT : [0-9] ;
COMMENT : '/*' .*? '*/' -> skip ;
"#;

const ISO: &str = r#"(* A small language: it has only assignments. *)
program = 'BEGIN', { assignment, ";" }, 'END.' ;
assignment = identifier, ":=", ( number | identifier ) ;
number = [ "-" ], digit, { digit } ;
white space = ? white space characters ? ;
"#;

const W3C: &str = r#"[1] document ::= prolog element Misc*
[2] Char     ::= #x9 | #xA | [#x20-#xD7FF] /* any character */
[3] Comment  ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'
"#;

const ABNF: &str = r#"; Note: a request, without its body.
   request      = request-line *( field CRLF ) CRLF
   request-line = method SP target CRLF  ; see above, and below
   method       = "GET" / "PUT"
   method       =/ %x50.4F.53.54
   target       = 1*( ALPHA / "/" )
"#;

const FOREIGN: &[(&str, &str)] = &[
    ("Yacc or Bison (`%{` on line 2)", BISON),
    ("Yacc or Bison (`%token` on line 1)", "%token NUM\n%%\nlist : NUM | list NUM ;\n"),
    ("Yacc or Bison (`$$ =` on line 1)", "e : e '+' e { $$ = $1 + $3; }\n  | NUM ;\n"),
    ("Lark (`?start:` on line 2)", LARK),
    ("Lark (`start:` on line 1)", "start: WORD+\nWORD: /[a-z]+/\n%ignore \" \"\n"),
    ("Lark (`start:` on line 1)", "start: pair+\npair: KEY \"=\" KEY\nKEY: /[a-z]+/\n"),
    ("ANTLR (`grammar Expr;` on line 2)", ANTLR),
    ("ANTLR (`lexer grammar` on line 1)", "lexer grammar Words;\nWORD : [a-z]+ ;\n"),
    ("ANTLR (`-> skip ;` on line 3)", "s : ID+ ;\nID : [a-z]+ ;\nWS : [ \\t]+ -> skip ;\n"),
    ("EBNF (`program =` on line 2)", ISO),
    ("EBNF (`Block =` on line 1)", "Block = \"{\" List \"}\" .\nList = { Statement \";\" } .\n"),
    ("EBNF (`[1] document ::=` on line 1)", W3C),
    ("EBNF (`list ::=` on line 1)", "list ::= item (',' item)*\n"),
    ("BNF (`<signed number> ::=` on line 1)", "<signed number> ::= <sign> <number>\n<sign> ::= + | -\n"),
    ("ABNF (`request      =` on line 2)", ABNF),
    ("ABNF (`number =` on line 1)", "number = [ \"-\" ] int\nint = 1*DIGIT\n"),
];

/// The notation and sign that the error names, if it names one.
fn accusation(description: &str) -> Option<String> {
    let error = Grammar::new(description).err()?;
    let claim = error.problems()[0].message().strip_prefix("this looks like ")?;
    assert_eq!((error.problems().len(), error.kind()), (1, ErrorKind::DescriptionSyntax));
    assert!(claim.contains("docs/notations.md"), "{claim}");
    Some(claim.split_once(", which").unwrap().0.to_owned())
}

#[test]
fn each_notation_is_named() {
    for &(wanted, description) in FOREIGN {
        for variant in [description.to_owned(), format!("\u{feff}{}", description.replace('\n', "\r\n"))] {
            assert_eq!(accusation(&variant).as_deref(), Some(wanted), "{variant}");
        }
    }
}

#[test]
fn an_edition_on_top_does_not_hide_a_whole_file() {
    for description in [BISON, LARK, ANTLR, W3C] {
        assert!(accusation(&format!("%edition 2 ;\n{description}")).is_some(), "{description}");
    }
}

#[test]
fn the_classic_error_stays() {
    let failure = Handle::load("s : 'a' ;\nt : 'bc' ;\nWS : ' ' -> skip ;", true).err().unwrap();
    assert_eq!((failure.code, &failure.message[..]), (4, "description syntax error on ln 2"));
    let error = Grammar::new("s : 'a' ;\nt : 'bc' ;\nWS : ' ' -> skip ;").unwrap_err();
    assert!(error.to_string().starts_with("2:5: this looks like ANTLR"), "{error}");
}

#[test]
fn slips_and_habits_get_their_own_errors() {
    for description in [
        "s = 'a' | 'b' ;",
        "s : a b ;\na ::= 'a' ;\nb : 'b' ;",
        "s : a b ;\na = 'a' ;\nb = 'b' ;",
        "s -> a\na -> b\nb -> 'c'",
        "%token N\ne : e '+' N | N ;",
        "TERM N /[0-9]+/ ;\n%left '+'\n%left '*'\n%right '^'\n%left '!'\ne : e '+' e | N ;",
        "TERM\n  A = 1\n  B = 2\n  C = 3\n  D = 4\n  E = 5 !",
        "start: 'while' NAME",
        "s : NUM ID ;\nNUM : /[0-9]+/ ;\nID : /[a-z]+/ ;",
        "%edition 2 ;\nstart: N -> number\n%ignore /\\s+/",
        "/*\na ::= b\nb ::= c\n%%\n*/\n// %import common.WS\ns : \"%%\" \"$$ =\" ( ;",
        "s :\n  a = 'a'\n  b = 'b'\n  c = 'c'\n  d = 'd'\n  e = 'e'\n  f = 'f' ) ;",
    ] {
        assert!(Grammar::new(description).is_err(), "{description}");
        assert_eq!(accusation(description), None, "{description}");
    }
}

#[test]
fn no_single_slip_in_an_example_is_taken_for_a_notation() {
    for example in [include_str!("../examples/calc.gecko"), include_str!("../examples/json.gecko")] {
        // The stray bracket stops each load before its tables are built.
        let example = format!("{example}\n]");
        for (at, character) in example.char_indices() {
            for slip in ["", "=", "::=", "'", "\"", "/", "%", ";", "\n", "->", "*/"] {
                let damaged = format!("{}{slip}{}", &example[..at], &example[at + character.len_utf8()..]);
                assert_eq!(accusation(&damaged), None, "{damaged}");
            }
        }
    }
}
