//! The grammars in `examples/`, on their samples and on the corners of their languages.

use gecko::{Parser, Recovery};

use crate::support_text::{accepts, check, check_nesting, load, show};

const CALC: &str = include_str!("../examples/calc.gecko");
const JSON: &str = include_str!("../examples/json.gecko");
const C11: &str = include_str!("../examples/c11.gecko");

#[test]
fn the_calculator_ranks_its_operators() {
    let sample = "list(let(π 3.14159) let(outer call(max list(2 mul(neg(1) 5)))) mul(π sub(pow(outer 2) 1)))";
    let corners = "list(neg(pow(2 pow(3 neg(4)))) sub(sub(1 2) div(div(3 4) let)) call(f list()))";
    check(CALC, &[(include_str!("../examples/sample.calc"), sample), ("-2^3^-4; 1-2-3/4/let; f()", corners)]);
}

#[test]
fn json_is_that_of_the_rfc() {
    let sample = concat!(
        r#"object(list(member("name" "Tokay gecko \ud83e\udd8e") member("length" array(list(0.2 3.5e-1))) "#,
        r#"member("nocturnal" true) member("wings" null) member("notes" object(list()))))"#
    );
    check(JSON, &[(include_str!("../examples/sample.json"), sample)]);
    let grammar = load(JSON);
    let valid = r#"0 -0 -0.0e+00 1E9 false "" "\"\\\/\b\f\n\r\t\uD800\uabCD" "é🦎" [[],{}] {"":0,"":1}"#;
    for text in valid.split(' ').chain([" \t\r\n[ 1 , 2 ]\n", "\"\x7f\u{2028}\u{ffff}\""]) {
        assert!(accepts(&grammar, text), "{text}");
    }
    let invalid = r#"01 -01 - +1 1. .5 1e 1e+ 0x1 NaN True nul nulll ١ 'a' "a "\x41" "\u12" "\U0041" "\'" [1,] [,1] [1 {"a"} {"a":} {a:1} {1:1} {"a":1,} [][] 1//c"#;
    for text in invalid.split(' ').chain(["", " ", "1 2", "\"\t\"", "\"\n\"", "\"\0\"", "\x0c1", "\u{a0}1", "1\0"]) {
        assert!(!accepts(&grammar, text), "{text}");
    }
}

#[test]
fn c_has_its_precedence_and_one_reading_where_names_do_not_matter() {
    let grammar = load(C11);
    let mut parser = Parser::new(&grammar).recovery(Recovery::None);
    let sample = parser.parse_text(include_str!("../examples/sample.c")).unwrap();
    let items: Vec<_> = sample.root().child(0).unwrap().children().map(|item| item.name()).collect();
    assert_eq!(items, ["declaration", "declaration", "tag_declaration", "function", "function"]);
    assert!(!sample.is_ambiguous());
    let cases = [
        ("a = b += c || d && e | f;", "assign(a = assign(b += binary(c || binary(d && binary(e | f)))))"),
        (
            "a - b - c * -*d++ << 1;",
            "binary(binary(binary(a - b) - binary(c * prefix(- prefix(* postfix(d ++))))) << 1)",
        ),
        ("a ? b : c ? d : e;", "conditional(a b conditional(c d e))"),
        ("if (a) if (b) ; else break;", "if(a if(b empty() break()) -)"),
        ("T *p = 0;", "declaration(specifiers(list() T list()) list(declared(pointer(list() p) - list() 0)))"),
    ];
    for (statement, wanted) in cases {
        let tree = parser.parse_text(format!("void f (void) {{ {statement} }}")).unwrap();
        assert!(!tree.is_ambiguous() && show(&tree).contains(wanted), "{statement}: {}", show(&tree));
    }
    let preferred = parser.parse_text("void f (void) { T *p; g (x); }").unwrap();
    assert!(!preferred.is_ambiguous() && show(&preferred).contains("pointer(list() p)"), "{}", show(&preferred));
    assert!(show(&preferred).contains("call(g list(x))"), "{}", show(&preferred));
    let forest = parser.keep_all().parse_text("void f (void) { a * b; g (x); y = (a) - b; }").unwrap();
    assert_eq!(forest.readings().len(), 8);
    for text in ["int x", "int x int y;", "int f () { a + b = c; }", "int a[1;", "char c = '';", "int x = @;"] {
        assert!(!accepts(&grammar, text), "{text}");
    }
}

#[test]
fn c_reserves_its_keywords() {
    let grammar = load(C11);
    assert!(accepts(&grammar, "int whiles, elsewhere;"));
    assert!(!accepts(&grammar, "int while;") && !accepts(&grammar, "void f (void) { else; }"));
}

#[test]
fn c_takes_the_extensions_of_gnu_c() {
    let tree = Parser::new(&load(C11)).parse_text(include_str!("gnu.c")).unwrap();
    assert!(tree.errors().is_empty(), "{:?}", tree.errors());
    check_nesting(&tree);
}

/// Other systems have headers with extensions of their own.
#[test]
#[cfg(target_os = "linux")]
fn c_takes_real_programs_with_their_system_headers() {
    let mut parser = Parser::new(&load(C11));
    for program in ["capi-tests/threads.c", "capi-tests/out_of_memory.c", "bench/support.c", "bench/race.c"] {
        let mut command = std::process::Command::new("cc");
        command.current_dir(env!("CARGO_MANIFEST_DIR")).args([
            "-E",
            "-P",
            "-O2",
            "-D_GNU_SOURCE",
            "-Iinclude",
            program,
        ]);
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let tree = parser.parse_text(String::from_utf8(output.stdout).unwrap()).unwrap();
        assert!(tree.errors().is_empty(), "{program}: {:?}", tree.errors());
        check_nesting(&tree);
    }
}
