//! A misused directive, label or pattern of edition 2 gets an error at its place that says what to write.

use gecko::Grammar;

/// In each description, `‸` stands where the first problem must begin. Its message must have the words.
fn check(before: &str, after: &str, cases: &[(&str, &str)]) {
    let mut faults = Vec::new();
    for (marked, words) in cases {
        let marked = format!("{before}{marked}{after}");
        let Err(error) = Grammar::new(&marked.replace('‸', "")) else {
            faults.push(format!("{marked}\nloads"));
            continue;
        };
        let problem = &error.problems()[0];
        if problem.range().map(|range| range.start) != marked.find('‸') || !problem.message().contains(words) {
            faults.push(format!("{marked}\nwanted: {words}\n   got: {error}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

fn check_items(cases: &[(&str, &str)]) {
    check(r"%edition 2 ; TERM N /[a-z]+/ ; %skip /\s+/ ; ", " s : N ;", cases);
}

#[test]
fn the_edition_is_known_and_comes_first() {
    let cases = [
        ("%edition ‸3 ;", "`%edition 2 ;`"),
        ("%edition ‸0 ;", "`%edition 2 ;`"),
        ("%edition ‸;", "`%edition 2 ;`"),
        ("TERM N ; ‸%edition 2 ;", "must be the first item"),
        ("%edition 2 ; ‸%edition 2 ;", "must be the first item"),
    ];
    check("", " s : 'a' ;", &cases);
}

#[test]
fn edition_1_points_to_edition_2() {
    let items = [
        "‸%pattern D /[0-9]/ ;",
        "‸%keywords N ;",
        "‸%soft N ;",
        "‸%verbatim N ;",
        "‸%newline NL ;",
        "‸%indent IN OUT ;",
        "‸%terminator AUTO ;",
        r#"%skip "/*" ‸.. "*/" ;"#,
        "s : ‸name=N ;",
        "s : N ‸%sameline N ;",
        "s : N ‸%adjacent N ;",
        "s : N N ‸%prefer 1 ;",
        "TERM M /a‸(?!b)/ ;",
    ];
    for edition in ["", "%edition 1 ; "] {
        check(&format!("{edition}TERM N /[a-z]+/ ; "), " s : N ;", &items.map(|item| (item, "`%edition 2 ;`")));
    }
}

#[test]
fn a_directive_out_of_place_is_told_where_it_belongs() {
    check_items(&[
        ("‸%except '(' ')' ;", "must follow `%newline`"),
        ("‸%before '}' ;", "must follow `%terminator`"),
        ("%skip /a/ ‸%nested ;", "must follow an opener and its closer"),
        ("‸%sameline ;", "among the symbols of a rule"),
        ("‸%adjacent ;", "among the symbols of a rule"),
        ("s : N # 0 ‸%adjacent ;", "among the symbols of a rule"),
        ("‸%prefer 1 ;", "once in an alternative"),
        ("s : N %prefer 1 # 0 ‸%prefer 2 ;", "once in an alternative"),
        ("‸%prec N ;", "once in an alternative"),
        ("‸%keyword N ;", "`%keywords`"),
    ]);
}

#[test]
fn roles_need_terminals_with_patterns() {
    check_items(&[
        ("%keywords ‸;", "`%keywords NAME ;`"),
        ("%keywords N ‸/if/ ;", "`%keywords NAME ;`"),
        (r#"%keywords ‸"if" "else" ;"#, "needs the terminal of names"),
        ("%keywords ‸MISSING ;", "`TERM NAME /[a-z]+/ ;`"),
        ("%soft ‸;", r#"`%soft "match" ;`"#),
        ("%soft ‸s ;", "is not a terminal with a pattern"),
        ("TERM BARE ; %soft ‸BARE ;", "is not a terminal with a pattern"),
        ("%verbatim ‸/a/ ;", "`%verbatim CHARS ;`"),
        ("%verbatim ‸MISSING ;", "is not a terminal with a pattern"),
    ]);
}

#[test]
fn layout_has_one_name_for_each_part() {
    check_items(&[
        ("%newline ‸;", "`%newline NL ;`"),
        (r"%newline ‸'\n' ;", "`%newline NL ;`"),
        ("%newline NL ‸'(' ')' ;", "%except"),
        ("%newline NL %except ‸;", "an opener and a closer"),
        ("%newline NL %except '(' ')' '[' ‸;", "an opener and a closer"),
        ("%newline NL %except '|' ‸'|' ;", "cannot both open and close"),
        ("%newline ‸N ;", "take its pattern away"),
        ("%newline NL ; %newline ‸EOL ;", "only one"),
        ("%newline NL ; %indent IN ‸;", "`%indent INDENT DEDENT ;`"),
        ("%newline NL ; %indent IN OUT ‸MORE ;", "`%indent INDENT DEDENT ;`"),
        ("%newline NL ; %indent IN ‸IN ;", "a name of its own"),
        ("%newline NL ; %terminator ‸NL ;", "a name of its own"),
        ("%newline NL ; %soft ‸NL ;", "leave it out here"),
        ("%indent ‸IN OUT ;", "add `%newline NL ;`"),
        ("%terminator ‸';' ;", "`%terminator AUTO ;`"),
        ("%terminator AUTO ‸'}' ;", "%before"),
        ("%terminator AUTO %before ‸;", "`%before '}'`"),
    ]);
    check("%edition 2 ; ", " s : 'a' NL ;", &[("%newline ‸NL ;", r"add `%skip /\s+/ ;`")]);
}

#[test]
fn patterns_are_checked() {
    check_items(&[
        ("%pattern ‸/a/ ;", "`%pattern DIGITS /[0-9]+/ ;`"),
        (r#"%pattern A ‸"a" ;"#, "`%pattern DIGITS /[0-9]+/ ;`"),
        ("%pattern A /a/ ‸A /b/ ;", "two patterns named `A`"),
        ("TERM T /a‸{B}/ ;", "add `%pattern B /.../ ;`"),
        ("%pattern A /a‸{A}?/ ; TERM T /{A}/ ;", "uses itself"),
        ("%pattern A /a‸{B}/ B /b{A}/ ; TERM T /{A}/ ;", "uses itself"),
        ("TERM T ‸/a/g ;", "`i`, `m`, `s` and `x`"),
        ("TERM T /a‸(?=b)c/ ;", "at the end of its pattern"),
        ("TERM T /a‸(?!bc)/ ;", "one character"),
        ("TERM T /‸(?<=a)b/ ;", "may only end in `(?=c)` or `(?!c)`"),
        ("TERM T ‸/(?=a)/ ;", "matches the empty string"),
        ("TERM T ‸/a*?/ ;", "matches the empty string"),
    ]);
}

#[test]
fn delimiters_are_checked() {
    check_items(&[
        ("TERM X 'a'..‸'z' ;", "write `/[a-z]/`"),
        (r#"TERM X "a" .. ‸""i ;"#, "a literal with some text"),
        (r#"%skip "/*" . ‸"*/" ;"#, "two dots"),
        (r#"%skip "/*" .. ‸;"#, "the closer"),
        (r#"%skip "/*" .. ‸/x/ ;"#, "which is a literal"),
        (r#"%skip "/*" .. ‸"" ;"#, "with some text"),
        (r#"%skip ‸/=*/ .. "]" ;"#, "matches the empty string"),
        (r#"%skip /=+/ .. ‸"]\1" ;"#, "needs a group in the opener"),
        (r#"%skip /(=+)/ .. ‸"a\1"i ;"#, "leave out the `i`"),
        (r#"s : ‸"a\1" ;"#, "can only stand in a closer"),
    ]);
}

#[test]
fn labels_and_preferences_are_checked() {
    check_items(&[
        ("s : name=‸;", "as in `name=NAME`"),
        ("s : name=‸%adjacent N ;", "as in `name=NAME`"),
        ("s : name=N ‸name=N ;", "rename one of them"),
        ("s : name=N (',' ‸name=N)? ;", "rename one of them"),
        ("s : (name=N | ‸sign='-')+ ;", "label the list"),
        ("s : names+‸=N ;", "as in `items=item*`"),
        ("s : %prefer 1 ‸N ;", "must stand before `%prec` and `%prefer`"),
        ("s : N N %prefer ‸;", "`%prefer 1` or `%prefer -1`"),
        ("s : N N %prefer ‸high ;", "`%prefer 1` or `%prefer -1`"),
    ]);
}
