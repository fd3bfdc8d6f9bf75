//! The mistakes that people make in a text: each gets one error that names it, and no number of them takes long.

use gecko::{Grammar, Node, NodeKind, Parser, Recovery, Tree};
use proptest::prelude::*;

use crate::seeded::{choices, config};
use crate::support::grammar::Dice;
use crate::support_examples::example;
use crate::support_text::{STACK_LIMITS, check_nesting, load, parsers};

/// Both editions take these rules.
const SMALL: &str = r#"TERM NAME /[a-z_][a-z0-9_]*/ N /[0-9]+/ STRING /"([^"\\\n]|\\n)*"/ ; %skip /\s+/ ;
    LEFT '+' '-' ; LEFT '*' "mod" ;
    block : stat* # 0 ;
    stat : NAME '=' expression ';' # set (0 1 2 3) | call ';' # do (0 1) | "return" expression ';' # return (0 1 2)
         | "function" NAME '(' ')' block "end" # function (0 1 2 3 4 5)
         | "if" expression "then" block "end" # if (0 1 2 3 4)
         | "if" expression "then" block "else" block "end" # if (0 1 2 3 4 5 6) ;
    call : NAME '(' ')' # call (0 1 2) | NAME '(' arguments ')' # call (0 1 2 3) ;
    arguments : expression # 0 | arguments ',' expression # more (0 1 2) ;
    expression : expression '+' expression # add (0 1 2) | expression '-' expression # add (0 1 2)
               | expression '*' expression # mul (0 1 2) | expression "mod" expression # mul (0 1 2)
               | NAME # 0 | N # 0 | STRING # 0 | "true" # 0 | call # 0 | '(' expression ')' # group (0 1 2) ;"#;

fn editions() -> [Grammar; 2] {
    [load(SMALL), load(&format!("%edition 2 ; {SMALL} %keywords NAME ;"))]
}

/// The place, the message and the notes of each error.
fn messages(tree: &Tree<()>) -> Vec<String> {
    let one = |error: &gecko::SyntaxError| {
        let (line, column) = error.line_column().unwrap();
        error.notes().fold(format!("{line}:{column}: {}", error.message()), |all, note| all + " | " + note.message)
    };
    tree.errors().iter().map(one).collect()
}

/// The names and ranges of the nodes, with those of tokens left out.
fn outline(tree: &Tree<()>) -> Vec<(&str, Option<std::ops::Range<usize>>)> {
    let place = |node: Node<()>| node.range().filter(|_| node.kind() != NodeKind::Token);
    tree.root().descendants().map(|node| (node.name(), place(node))).collect()
}

#[track_caller]
fn check(grammars: &[Grammar], text: &str, wanted: &str) {
    for mut parser in grammars.iter().flat_map(|grammar| parsers(grammar, &[Recovery::Repair])) {
        let tree = parser.parse_text(text).unwrap();
        check_nesting(&tree);
        assert_eq!(messages(&tree), [wanted], "{text:?}");
    }
}

#[test]
fn a_misspelt_keyword_is_named() {
    let check = |text, wanted| check(&editions(), text, wanted);
    check("functino f()\n  return 1;\nend\n", "1:1: unexpected NAME \"functino\": did you mean `function`?");
    check("\u{feff}a = 1;\nretrn a;", "2:1: unexpected NAME \"retrn\": did you mean `return`?");
    check("if a thne b = 1; end", "1:6: unexpected NAME \"thne\": did you mean `then`?");
    check("if a then b = 1; edn", "1:18: unexpected NAME \"edn\": did you mean `end`?");
    check("a = 1; fi (a + f(b, c)) * 2 then b = 1; end", "1:8: unexpected NAME \"fi\": did you mean `if`?");
}

#[test]
fn a_name_that_is_in_use_is_no_misspelling() {
    let tree = Parser::new(&editions()[1]).parse_text("f(mode); f(a mode(1));").unwrap();
    assert_eq!(tree.errors()[0].reason(), None, "{:?}", messages(&tree));
    let tree = Parser::new(&editions()[1]).parse_text("f(mood); f(a mode(1));").unwrap();
    assert!(tree.errors()[0].reason().is_some_and(|reason| reason.contains("`mod`")), "{:?}", messages(&tree));
}

#[test]
fn a_string_without_its_quote_is_one_error() {
    let check =
        |text, place| check(&editions(), text, &format!("{place}: unclosed string: its closing quote is missing"));
    check("a = \"one two, three;\nb = 2;\n", "1:5");
    check("f(\"one two, g(1));\nb = 2;\n", "1:3");
    check("f(\"one, \"two\", \"three\");\n", "1:3");
    let mut parser = Parser::new(&editions()[0]);
    let tree = parser.parse_text("f(\"a b);").unwrap();
    let edits: Vec<_> = tree.errors()[0].edits().iter().map(|edit| (edit.inserted, edit.range.clone())).collect();
    assert_eq!(edits, [(true, Some(2..2)), (false, Some(2..6))]);
    for recovery in [Recovery::None, Recovery::Skip] {
        let mut reasons = Vec::new();
        let parser = Parser::new(&editions()[0]).recovery(recovery);
        _ = parser.on_error(|error| reasons.push(error.message().to_owned())).parse_text("a = \"b;\n");
        assert_eq!(reasons, ["unclosed string: its closing quote is missing"]);
    }
}

#[test]
fn a_string_with_a_bad_escape_is_one_error() {
    check(&editions(), "a = \"one \\q two\";", "1:5: malformed string: the trouble begins with `\\q` at 1:10");
}

#[test]
fn indentation_shows_which_opener_lost_its_closer() {
    let check = |text, wanted| check(&editions(), text, wanted);
    check(
        "function f()\n  if a then\n    g(a);\n  return a;\nend\nfunction g()\n  return b;\nend\n",
        "8:4: unexpected end of input, expected \"end\", NAME, \"return\", \"function\" or \"if\" | \"end\" would close the \"if\" at 2:3 | repair: inserted \"end\" at 3:10",
    );
    check(
        "function f()\n  if a then\n    g(a);\n  end\nfunction g()\n  return b;\nend\n",
        "7:4: unexpected end of input, expected \"end\", NAME, \"return\", \"function\" or \"if\" | \"end\" would close the \"function\" at 1:1 | repair: inserted \"end\" at 4:6",
    );
    check(
        "if z then\n  if a then\n    b = 1;\n  else\n    b = 2;\n  c = 3;\nend\n",
        "7:4: unexpected end of input, expected \"end\", NAME, \"return\", \"function\", \"if\" or \"else\" | \"end\" would close the \"if\" at 2:3 | repair: inserted \"end\" at 5:11",
    );
    // In edition 1, the last `end` could be a name.
    self::check(
        &editions()[1..],
        "function f()\n  if a then\n    g(a);\n  end end\n  return a;\nend\n",
        "6:1: unexpected \"end\", expected NAME, \"return\", \"function\", \"if\" or end of input | repair: deleted \"end\" at 4:7",
    );
}

#[test]
fn two_mistakes_get_a_message_each() {
    let lua = &example("lua").grammar;
    let of = |text| messages(&Parser::new(lua).parse_text(text).unwrap());
    let has = |messages: Vec<String>, wanted: [&str; 2]| {
        assert!(
            messages.len() == 2 && messages.iter().zip(wanted).all(|(one, part)| one.contains(part)),
            "{messages:?}"
        );
    };
    has(of("do\n  do\n    a()\n  b()\nend\ndo\n  do\n    a()\n  b()\nend\n"), ["\"do\" at 2:3", "\"do\" at 7:3"]);
    has(of("function f()\n  whlie x do g() end\n  h()\n  k()\n"), ["`while`", "\"function\" at 1:1"]);
    has(of("lcoal x = 1 fi x then end"), ["`local`", "`if`"]);
    let json = messages(&Parser::new(&example("json").grammar).parse_text("[1, tru").unwrap()).join("\n");
    assert!(json.contains("`true`") && json.contains("']' would close"), "{json}");
    let [both] = &of("if a then\n  y = \"q\n")[..] else { panic!() };
    assert!(both.contains("unclosed string") && both.contains("\"end\" would close the \"if\" at 1:1"), "{both}");
}

#[test]
fn long_strings_and_those_of_three_quotes_are_closed_too() {
    let unclosed = "1:5: unclosed string: its closing quote is missing";
    check(&editions(), &format!("a = \"{};\nb = 1;", "word, ".repeat(2000)), unclosed);
    check(&[example("python").grammar.clone()], "x = \"\"\"abc def\nmore text, and so on.\ny = 2\n", unclosed);
    check(&[example("toml").grammar.clone()], "a = \"\"\"abc def\nb = 1\n", unclosed);
}

#[test]
fn a_separator_is_the_likeliest_token_to_be_missing() {
    let mut parser = Parser::new(&example("c11").grammar);
    for (text, wanted) in [("int f (void) {\n  x = y\n  z = 1;\n}\n", "';'"), ("int x = 1 + 1 + f (a b);", "','")] {
        let found = messages(&parser.parse_text(text).unwrap()).join("\n");
        assert!(
            found.contains(&format!("expected {wanted}")) && found.ends_with(&format!("inserted {wanted}")),
            "{found}"
        );
    }
}

#[test]
fn a_repair_that_goes_back_keeps_every_stack_of_an_open_fork() {
    let grammar = load(
        r#"%edition 2 ; TERM NAME /[a-z]+/ ; %skip /\s+/ ; %keywords NAME ;
           s : a block '!' # A | b block '?' # B | a block '.' # A | b block '.' %prefer 1 # B ; a : '1' ; b : '1' ;
           block : '{' (NAME ';' | "print" NAME ';')* '}' ;"#,
    );
    for mut parser in parsers(&grammar, &[Recovery::Repair]) {
        for (end, wanted) in [("!", "A"), ("?", "B"), (".", "B")] {
            let tree = parser.parse_text(format!("1 {{ ; y; y; y; y; prnit z; y; y; }} {end}")).unwrap();
            assert_eq!((tree.root().name(), tree.errors().len()), (wanted, 2), "{:?}", messages(&tree));
            assert!(tree.errors()[1].message().contains("`print`"), "{:?}", messages(&tree));
        }
    }
}

#[test]
fn a_rule_stands_for_a_long_list() {
    let tree = Parser::new(&editions()[1]).parse_text("a = ;").unwrap();
    assert_eq!(
        (tree.errors()[0].message(), tree.errors()[0].expected().len()),
        ("unexpected ';', expected expression", 5)
    );
}

#[test]
fn an_error_renders_itself() {
    let error = Parser::new(&editions()[1]).recovery(Recovery::None).parse_text("a = 1;\n\tf(\"日本\"").unwrap_err();
    let error = error.syntax_error().unwrap();
    let wanted = "a\\n.x:2:8: error: unexpected end of input, expected ')', '*', '+', ',', '-' or \"mod\"
  |
2 |     f(\"日本\"
  |             ^
  |
  = note: ')' would close the '(' at 2:3";
    assert_eq!(error.render("a\n.x").to_string(), wanted);
    assert!(format!("{:#}", error.render("a")).starts_with("\x1b[1;91ma:2:8: error"));
    assert_eq!(error.notes().map(|note| note.range).collect::<Vec<_>>(), [Some(9..10)]);
}

#[test]
fn a_line_of_prose_is_one_error() {
    for name in ["java", "javascript", "lua", "python"] {
        let example = example(name);
        let at = example.sample.rfind("\n\n").unwrap();
        let text =
            format!("{}\n<<< some text was pasted here, by mistake{}", &example.sample[..at], &example.sample[at..]);
        let tree = Parser::new(&example.grammar).parse_text(text).unwrap();
        assert_eq!(tree.errors().len(), 1, "{name}: {:?}", messages(&tree));
    }
}

/// The repair goes back over layout, forks and supplied terminators, and must build just what the parser would have.
#[test]
fn each_keyword_of_the_samples_is_respelt_to_the_same_tree() {
    let mut respelt = 0;
    for name in ["c11", "java", "javascript", "lua", "python", "toml"] {
        let example = example(name);
        let mut parser = Parser::new(&example.grammar);
        let clean = parser.parse_text(&example.sample).unwrap();
        for keyword in ["class", "const", "def", "end", "for", "function", "if", "import", "local", "return", "true"] {
            for (at, _) in example.sample.match_indices(keyword) {
                let mut text = example.sample.clone().into_bytes();
                text.swap(at + keyword.len() - 2, at + keyword.len() - 1);
                let tree = parser.parse_text(String::from_utf8(text).unwrap()).unwrap();
                if tree.errors().iter().any(|error| error.message().contains("did you mean")) {
                    assert_eq!(outline(&tree), outline(&clean), "{name}: {:?}", messages(&tree));
                    respelt += 1;
                }
                assert!(tree.errors().len() <= 1, "{name}: {:?}", messages(&tree));
            }
        }
    }
    assert!(respelt >= 30, "only {respelt} were respelt");
}

#[test]
fn a_repair_asks_no_guard_about_what_is_already_reduced() {
    let grammar =
        load(r#"TERM NAME /[a-z]+/ ; %skip /\s+/ ; s : (d | "print" NAME ';')* ; d : NAME '=' NAME ';' ? 1 ;"#);
    let mut asked = 0;
    let allow = |_| {
        asked += 1;
        true
    };
    let tree = Parser::new(&grammar).guard(allow).parse_text("a = b; c = d; pirnt a;").unwrap();
    assert_eq!((messages(&tree), asked), (vec!["1:15: unexpected NAME \"pirnt\": did you mean `print`?".into()], 2));
}

/// The fewest steps, to within a half, in which a text is parsed; and its errors.
fn steps_and_errors(grammar: &Grammar, text: &str) -> (u64, usize) {
    let mut budgets = std::iter::successors(Some(1000), |steps| Some(steps + steps / 2));
    budgets
        .find_map(|steps| Some((steps, Parser::new(grammar).budget(steps).parse_text(text).ok()?.errors().len())))
        .unwrap()
}

#[test]
fn the_same_mistake_on_every_line_is_mended_on_every_line() {
    let text = "a = b + 1\n".repeat(20_000);
    let (steps, errors) = steps_and_errors(&editions()[1], &text);
    assert!(errors == 20_000 && steps < 3_000_000, "{errors} errors in {steps} steps");
}

#[test]
fn a_text_in_another_language_takes_few_steps() {
    for (grammar, sample) in [("c11", "json"), ("lua", "py"), ("python", "java"), ("toml", "js")] {
        let sample = std::fs::read_to_string(format!("examples/sample.{sample}")).unwrap();
        let text = sample.repeat(100_000 / sample.len());
        let (steps, errors) = steps_and_errors(&example(grammar).grammar, &text);
        assert!(errors > 0 && steps < 8_000_000, "{grammar}: {errors} errors in {steps} steps");
    }
}

#[test]
fn ambiguous_places_are_noted_in_every_tier() {
    let grammar = load(r"%edition 2 ; TERM N /[0-9]+/ ; %skip /\s+/ ; s : (e ';')* ; e : e '+' e | '(' e ')' | N ;");
    for mut parser in parsers(&grammar, &[Recovery::Repair, Recovery::Skip]) {
        let places = |parser: &mut Parser<()>, text| parser.parse_text(text).unwrap().ambiguities().to_vec();
        assert_eq!(places(&mut parser, "1+2; (3+4+5)+6; 7+8+9;"), [6..11, 16..21], "{parser:?}");
        assert_eq!(places(&mut parser, "1+2+3; ) 4; 5; 6; 7; 7+8+9;"), [0..5, 21..26], "{parser:?}");
        assert_eq!(places(&mut parser, "1; 2; 3; 4; 5; ; 6; 7; 8; (1+2+3);").len(), 1, "{parser:?}");
        assert_eq!(places(&mut parser.keep_all(), "1+2; (3+4+5)+6; 7+8+9;"), [6..11, 16..21]);
    }
}

#[test]
fn readings_that_recovery_made_are_no_ambiguity() {
    let json = load(include_str!("../examples/json.gecko"));
    let skipped =
        Parser::new(&json).recovery(Recovery::Skip).parse_text("[[1, 2, [3, ] 4], 5, [6, , 7], 8, 9]").unwrap();
    let sum = load("%edition 2 ; e : e '+' e | 'n' ;");
    let repaired = Parser::new(&sum).repair_costs('n' as i32, Some(1), 9).parse_text("n+nn").unwrap();
    assert_eq!(repaired.to_string().matches("'+'").count(), 2);
    for tree in [skipped, repaired] {
        assert!(!tree.errors().is_empty() && !tree.is_ambiguous() && tree.ambiguities().is_empty(), "{tree:?}");
    }
}

proptest! {
    #![proptest_config(config())]

    /// Its leaves, as tokens, have this very tree. So a repair that goes back breaks no precedence.
    #[test]
    fn the_tree_of_a_damaged_text_is_that_of_its_tokens(bytes in choices()) {
        const WORDS: &str = "function f ( ) \n a = b + c * d mod 2 - e ; \n if a + b * c then \n g ( a , b - c * d ) ; \n else \
                             \n return ( a + \"b\" ) * true ; \n end \n end \n a = b * c + d + e * f ;";
        let (dice, mut words) = (&mut Dice(&bytes), WORDS.split(' ').collect::<Vec<_>>());
        for _ in 0..=dice.below(3) {
            let (at, slip) = (dice.below(words.len()), dice.pick(&["mdo", "edn", "fi", "\"", "+", "*", "(", ")", "end", "x"]));
            words.splice(at..at + dice.below(2), (!dice.one_in(3)).then_some(slip));
        }
        let grammar = &editions()[dice.below(2)];
        let tree = Parser::new(grammar).stack_limit(dice.pick(&STACK_LIMITS)).parse_text(words.join(" ")).unwrap();
        check_nesting(&tree);
        let (mut todo, mut tokens) = (vec![tree.root()], Vec::new());
        while let Some(node) = todo.pop() {
            tokens.extend(node.code().filter(|_| node.kind() == NodeKind::Token).map(|code| (code, ())));
            todo.extend(node.children().rev());
        }
        let again = Parser::new(grammar).recovery(Recovery::None).parse(tokens).unwrap();
        prop_assert_eq!(tree.to_string(), again.to_string(), "{:?}", words.join(" "));
    }
}
