//! What rules, alternatives and their parts become, and what they are called.

use gecko_macros::grammar;

macro_rules! check {
    ($grammar:literal, $($text:literal => $wanted:literal),+ $(,)?) => {{
        grammar!(mod language, text = $grammar);
        $(let parsed = language::parse($text).unwrap();
        assert_eq!((format!("{:?}", parsed.value), parsed.errors.len()), ($wanted.to_owned(), 0));)+
    }};
}

#[test]
fn each_alternative_is_a_variant() {
    check!(
        r#"%edition 2 ;  TERM NAME /[a-z]/ ;
           item : NAME | '(' item ')' # 1 | "<=" | '!' NAME '!' | '[' NAME* ']' # 1 | '#' NAME # tag | '$' NAME # tag
                | '%' NAME # - | '^' NAME NAME # swap (2 - 1) | '&' # name | ;"#,
        "a" => r#"Name2("a")"#,
        "(<=)" => r#"Item(LessEqual("<="))"#,
        "[ab]" => r#"NameList(["a", "b"])"#,
        "!a!" => r#"Bang("a")"#,
        "#a" => r#"Tag("a")"#,
        "$a" => r#"Tag2("a")"#,
        "%a" => "Percent",
        "^ab" => r#"Swap("b", "a")"#,
        "&" => "Name",
        "" => "Empty",
    );
}

#[test]
fn options_and_lists_are_options_and_vectors() {
    check!(
        "%edition 2 ;  TERM N /[0-9]/ ;  s : a=N? '(' b=N*[','] ')' ('=' c=N+)? ('/' d=N? # 1)? e=('<' N?+[','] '>')* N ;",
        "()9" => r#"S { a: None, b: [], c: None, d: None, e: [], n: "9" }"#,
        "1(2,3)=45/6<,7><>9" => r#"S { a: Some("1"), b: ["2", "3"], c: Some(["4", "5"]), d: Some("6"), e: [[None, Some("7")], [None]], n: "9" }"#,
    );
}

#[test]
fn a_group_with_a_choice_or_with_several_children_is_an_enum() {
    grammar!(mod groups, text = "%edition 2 ;  TERM N /[0-9]/ ;
        s : sign=('+' | '-') pairs=(key=N ':' value=N)* # first | '=' again=('+' | '-') # second ;");
    use groups::{S, SPairs, SSign};
    let S::First { sign: SSign::Minus(_), pairs } = groups::parse("-1:2").unwrap().value else { panic!() };
    assert!(matches!(pairs[..], [SPairs::Group { key, value }] if (key.text(), value.range()) == ("1", 3..4)));
    assert!(matches!(groups::parse("=+").unwrap().value, S::Second { again: SSign::Plus(_) }));
}

#[test]
fn a_long_alternative_has_all_its_fields() {
    check!(
        "%edition 2 ;  s : a='a'? b='b'? c='c'? d='d'* e='e'? f='f'? g='g'* h='h'? # all | '!' 'a'? 'b'? 'c'? 'd'? 'e'? 'f'? 'g'? 'h'* # 8 ;",
        "bgg" => r#"All { a: None, b: Some("b"), c: None, d: [], e: None, f: None, g: ["g", "g"], h: None }"#,
        "!ahh" => r#"HList(["h", "h"])"#,
        "!g" => "HList([])",
    );
}

#[test]
fn layout_has_no_field() {
    check!(
        r"%edition 2 ;  TERM N /[0-9]/ ;  %skip /\s+/ ;  %newline NL ;  s : N NL+ NL? last=(N NL)? ;",
        "1\n2" => r#"S { n: "1", last: Some("2") }"#,
    );
}

#[test]
fn any_name_will_do() {
    grammar!(mod r#type, text = r#"%edition 2 ;  ANODE list = 0 ;
        self : type=type* crate=Self? super=tree gen=error fn=option # self ;
        type : "é" # list | '0' | '_' | "if"i ;  Self : 's' ;  tree : T_ ;  T_ : 't' ;  error : 'e' ;  option : Some | Vec ;
        Some : 'm' ;  Vec : 'v' ;"#);
    use r#type::{Error_, Option, Self_, Self2, Terminal, Tree_, Type};
    let Self_::Self_ { r#type, crate_, super_, r#gen, r#fn } = r#type::parse("é0_IFstem").unwrap().value;
    assert!(matches!(r#type[..], [Type::List, Type::Digit0(_), Type::Underscore(_), Type::If(_)]));
    assert!(matches!((crate_, super_, r#gen, r#fn), (Some(Self2::S(_)), Tree_::T(_), Error_::E(_), Option::Some(_))));
    assert_eq!(r#type::grammar().terminal_name(Terminal::Ue9.into()), Some("\"é\""));
}

#[test]
fn a_grammar_needs_no_token_at_all() {
    check!("%edition 2 ;  s : ;", "" => "Empty");
}
