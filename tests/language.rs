//! The grammar language beyond the classic one: literals, levels, and the messages for a description that is refused.

use gecko::{ErrorKind, Grammar, Parser};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::seeded;
use crate::support;
use crate::support_text::{accepts, check, load};

#[test]
fn a_literal_needs_no_declaration() {
    let grammar = load(r#"TERM A B = 258 WHILE "while" ; LEFT "<=" '!' ; S : A B "while" WHILE "==" "+" '+' "do" ;"#);
    let codes = ["A", "B", "WHILE", r#""==""#, r#""do""#, r#""<=""#, "'!'"].map(|name| grammar.terminal_code(name));
    assert_eq!(codes, [256, 258, 257, 259, 260, 261, 33].map(Some));
    assert_eq!(grammar.terminal_code(r#""while""#), None, "it is WHILE");
    assert_eq!(grammar.terminal_name('+' as i32), Some(r#""+""#), "the first spelling names it");
}

#[test]
fn a_terminal_may_have_several_patterns() {
    check(r#"TERM AND "&&" AND "and" AND /∧+/ ; S : AND+ "and" '.' # 0 ;"#, &[("and∧∧&&&&.", "list(and ∧∧ &&)")]);
}

#[test]
fn a_slash_in_a_pattern_is_escaped_or_in_brackets() {
    check(r"TERM A /a\/b/ B /[/]+/ /* comment */ ; S : A B # s (0 1) // comment", &[("a/b//", "s(a/b //)")]);
}

#[test]
fn prec_gives_an_alternative_its_level() {
    let rules = "E : E '*' E # mul (0 2) | E '-' E # sub (0 2) | 'n' # 0";
    let with = |levels, negation| format!("LEFT '-' ; LEFT '*' ; {levels} ; {rules} | '-' E {negation} ;");
    check(&with("TERM UNUSED", "# neg (1)"), &[("-n*n", "neg(mul(n n))")]);
    for negation in ["%prec NEGATION # neg (1)", "# neg (1) %prec NEGATION", "%prec '*' # neg (1)"] {
        check(
            &with("%level RIGHT NEGATION", negation),
            &[("-n*n", "mul(neg(n) n)"), ("n--n-n", "sub(sub(n neg(n)) n)")],
        );
    }
    assert_eq!(load(&with("%level RIGHT NEGATION", "%prec NEGATION")).terminal_code("NEGATION"), None);
}

#[test]
fn operators_in_a_group_keep_their_levels() {
    let description = r#"NONASSOC "==" "!=" ; LEFT '+' ; LEFT '*' ;
        E : E ('+' | '*') E # op (0 1 2) | E ("==" | "!=") E # compare (0 1 2) | 'n' # 0 ;"#;
    check(description, &[("n*n+n*n!=n", "compare(op(op(n * n) + op(n * n)) != n)")]);
    assert!(!Parser::new(&load(description)).parse_text("n+n*n+n==n").unwrap().is_ambiguous());
    assert!(!accepts(&load(description), "n==n!=n"));
}

#[test]
fn classic_descriptions_keep_their_meaning() {
    check("S : skip level # list (0 1) ; skip : 'a' # 0 ? 1 ; level : i # 0 ; i : '%' ?2 ;", &[("a%", "list(a -)")]);
    check(r#"S : '"' '/' '*' '(' '[' ''' '\' # s (0 1 2 3 4 5 6)"#, &[(r#""/*(['\"#, r#"s(" / * ( [ ' \)"#)]);
    assert_eq!(Grammar::new("LEFT '+' ; S : 'a' ;").unwrap_err().kind(), ErrorKind::UndefinedPrecedence);
}

/// Checks that the problems are at these pieces of the description, and that their messages have these words.
#[track_caller]
fn check_problems(description: &str, wanted: &[(&str, &str)]) {
    let error = Grammar::new(description).unwrap_err();
    let mut problems = error.problems().to_vec();
    problems.sort_by_key(|problem| problem.range().unwrap().start);
    let places: Vec<_> = problems.iter().map(|problem| &description[problem.range().unwrap()]).collect();
    assert_eq!(places, wanted.iter().map(|&(place, _)| place).collect::<Vec<_>>(), "{error}");
    for (problem, (_, words)) in problems.iter().zip(wanted) {
        assert!(problem.message().contains(words) && !problem.message().contains('\0'), "{:?}", problem.message());
    }
}

#[test]
fn a_bad_pattern_is_refused_at_its_place() {
    let cases = [
        ("/a(b/", "(", "unclosed group"),
        ("/[z-a]/", "z-a", "invalid character class range"),
        (r"/\p{Klingon}/", r"\p{Klingon}", "not found"),
        (r"/(a)\1/", r"\1", "backreferences are not supported"),
        (r"/(?-u:\xFF)/", r"\xFF", "invalid UTF-8"),
        ("/a*/", "/a*/", "matches the empty string"),
        ("/a|$/i", "/a|$/i", "matches the empty string"),
        (r#""""#, r#""""#, "matches the empty string"),
        (r"/a\b/", r"/a\b/", "Unicode word boundary"),
        ("/((a{99}){99}){999}/", "/((a{99}){99}){999}/", "too large"),
    ];
    for (pattern, place, words) in cases {
        let description = format!("TERM A /a/ B {pattern} ; S : A B ;");
        check_problems(&description, &[(place, words)]);
        assert_eq!(Grammar::new(&description).unwrap_err().kind(), ErrorKind::BadPattern);
    }
}

#[test]
fn a_syntax_error_says_what_is_wrong() {
    let cases = [
        ("S : ('a' | 'b' ;", ";", "`)`"),
        ("S : 'a'*[',' ;", ";", "`]`"),
        ("S : 'a'*[] ;", "]", "a separator"),
        ("S : 'ab' ;", "'", "double quotes"),
        ("S : \"ab ;", "\"ab ;", "never closed"),
        (r#"S : "a\q" ;"#, r#""a\q""#, "escape"),
        ("S : “a” ;", "“", "typographic quote"),
        ("TERM A /a ;\nS : A ;", "/a ;", "never closed"),
        ("S : /a/ ;", "/a/", "TERM NAME"),
        ("%skip ; S : ;", ";", "regular expression"),
        ("%level A ; S : ;", "A", "`LEFT`"),
        ("%token A ; S : ;", "%token", "`%skip`"),
        ("S : 'a' %prec ;", ";", "level"),
        ("S : 'a' %prec HIGH ;", "HIGH", "`HIGH` has no precedence level"),
        ("LEFT HIGH ; S : 'a' %prec HIGH ;", "HIGH", "`%level`"),
    ];
    cases.iter().for_each(|&(description, place, words)| check_problems(description, &[(place, words)]));
}

#[test]
fn messages_name_constructs_as_they_were_written() {
    check_problems("S : 'a'? * ;", &[("'a'? *", "`'a'? *`")]);
    check_problems("S : ('a' |\n  /* or */ )+ ;", &[("('a' |\n  /* or */ )+", "`('a' | )+`")]);
    check_problems("S : ('a' 'b' # 2)* ;", &[("'a' 'b' # 2", "a rule for `('a' 'b' # 2)`")]);
    check_problems("S : 'a' (nmae | 'b' nmae)+[','] ;", &[("nmae", "`nmae`")]);
    check_problems("S : 'a' ; T : ('b' | 'c')* ;", &[("T", "`T`")]);
    let tree = Parser::new(&load(r#"TERM END "end" ; S : ("a1" | 'b')+[','] END ;"#)).parse_text("b,end").unwrap();
    assert!(tree.errors()[0].to_string().contains(r#"expected 'b' or "a1""#), "{:?}", tree.errors());
}

#[test]
fn one_run_finds_all_the_problems() {
    let syntax = "S : ('a' ;\nT : 'b'*[ ;\nTERM = ;\nU : 'c' ;";
    check_problems(syntax, &[(";", "`)`"), (";", "a separator"), ("=", "found `=`")]);
    let meaning = "TERM A /a*/ B /(/ ; S : A B # 2 | Missing+ | 'a' %prec HIGH ; Unused : 'u' ;";
    let wanted = [
        ("/a*/", "empty string"),
        ("(", "unclosed"),
        ("A B # 2", "picks symbol 2"),
        ("Missing", "`Missing`"),
        ("HIGH", "no precedence level"),
        ("Unused", "`Unused`"),
    ];
    check_problems(meaning, &wanted);
}

#[test]
fn nesting_is_limited() {
    let groups = |depth| format!("S : {}'a'{} # 0 ;", "(".repeat(depth), ")".repeat(depth));
    check(&groups(100), &[("a", "a")]);
    let separators = format!("S : {} ;", "'a'+[".repeat(100_000));
    for description in [groups(101), groups(100_000), format!("S : 'a'{} ;", "+".repeat(100_000)), separators] {
        let error = Grammar::new(&description).unwrap_err();
        assert!(error.to_string().contains("more than 100 groups and repetitions"), "{error}");
    }
}

const VALID: &str = r#"TERM N /[0-9]+/ K "k"i ; %skip /[ ]/ ; LEFT '+' "--" ; %level RIGHT P ;
    S : E * [ ';' ] K ? # s ( 0 1 ) ; E : E ( '+' | "--" ) E # e ( 0 2 ) | 'é' E + %prec P # 1 | N # 0 ? 1 ;"#;

/// A word of the language, a part of one, or any bytes.
fn piece() -> impl Strategy<Value = Vec<u8>> {
    let words: Vec<_> = VALID.split(' ').chain(["/", "\"", "'", "\\", "\"\\u{", "/[/", "/*", "%", "“", "\n"]).collect();
    prop_oneof![6 => select(words).prop_map(Vec::from), 1 => vec(any::<u8>(), 0..4)]
}

proptest! {
    #![proptest_config(seeded::config())]

    #[test]
    fn a_damaged_description_loads_or_is_refused(
        damages in vec(vec((any::<prop::sample::Index>(), 0..4usize, piece()), 1..3), 8),
        text in "[0-9k+;é -]{0,10}",
    ) {
        for damage in damages {
            let mut bytes = Vec::from(VALID);
            for (place, length, piece) in damage {
                let start = place.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + length), piece);
            }
            if let Err(failure) = support::capi::Handle::load(&bytes, false) {
                prop_assert!(!failure.message.is_empty());
            }
            let description = String::from_utf8_lossy(&bytes);
            match Grammar::lenient(&description) {
                Ok(grammar) => prop_assert!(Parser::new(&grammar).parse_text(text.as_str()).is_ok()),
                Err(error) => {
                    let mut ranges = error.problems().iter().filter_map(|problem| problem.range());
                    prop_assert!(ranges.all(|range| description.get(range).is_some()), "{}\n{}", description, error);
                }
            }
        }
    }
}
