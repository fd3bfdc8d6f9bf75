//! Runs the `gecko` command as a user does, and checks its output, messages and exit codes.

use std::fs::{self, File};
use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Statements, in which a sum of three is ambiguous.
const SUMS: &str = r#"TERM NUMBER /[0-9]+/ NAME /\p{L}+/ STRING /"[^"]*"/ END "end" ;
%skip /\s+/ ;
program : statement* # 0 ;
statement : e ';' # 0 | "let" NAME ('=' e # 1)? END # let (1 2) ;
e : e '+' e # add (0 2) | '(' e ')' # group (1) | NUMBER # 0 | NAME # 0 | STRING # 0 ;
"#;

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Run {
    /// The first line of each diagnostic.
    fn headlines(&self) -> Vec<&str> {
        self.err.lines().filter(|line| line.contains(": error: ") || line.contains(": warning: ")).collect()
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    fn says(&self, code: i32, text: &str) {
        assert!(self.code == code && self.err.contains(text), "exit {}:\n{}", self.code, self.err);
    }
}

/// A directory with the files `g` and `in`.
struct Files(TempDir);

impl Files {
    fn new(grammar: impl AsRef<[u8]>, input: impl AsRef<[u8]>) -> Self {
        Files(TempDir::new().unwrap()).with("g", grammar).with("in", input)
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), bytes).unwrap();
        self
    }

    /// `in` is also standard input.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gecko"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.stdin(File::open(self.0.path().join("in")).unwrap());
        command
    }

    fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }
}

fn parse(input: impl AsRef<[u8]>, flags: &str) -> Run {
    Files::new(SUMS, input).run(&format!("parse g in {flags}"))
}

#[test]
fn a_nil_tree_is_explained_once() {
    let files = Files::new("s : 'a'+ ;", "aa");
    let run = files.run("parse g in in --format sexp");
    run.says(0, "%edition 2 ;");
    assert_eq!(run.headlines(), ["g: warning: the tree is `nil`, because no rule of this grammar has a translation"]);
    assert_eq!(files.run("parse g in -q").err, "");
    assert_eq!(Files::new("s : 'a' # - ;", "a").run("parse g").err, "");
}

#[test]
fn names_that_other_tools_supply_are_explained() {
    Files::new("s : 'a'+ EOF ;", "").run("check g").says(2, "ANTLR");
    Files::new("s : 'a' ';' | error ';' ;", "").run("check g").says(2, "Yacc");
    Files::new("start: WORD \",\" WORD", "").run("check g").says(2, "Lark");
    assert!(!Files::new("s : WORD ;", "").run("check g").err.contains("Lark"));
}

#[test]
fn each_format_shows_the_tree() {
    let shown = |flags| {
        let run = parse("let é end 1+2;", flags);
        assert_eq!((run.code, run.err.as_str()), (0, ""));
        run
    };
    let drawing = "list\n├─ let\n│  ├─ NAME \"é\"\n│  └─ nil\n└─ add\n   ├─ NUMBER \"1\"\n   └─ NUMBER \"2\"\n";
    assert_eq!(shown("").out, drawing);
    assert_eq!(shown("--quiet").out, "");
    assert_eq!(shown("--format sexp").out, "(list (let \"é\" nil) (add \"1\" \"2\"))\n");
    let token = |name, text, range: [u32; 2]| json!({"token": name, "text": text, "range": range});
    let children = json!([
        {"node": "let", "range": [0, 10], "children": [token("NAME", "é", [4, 6]), null]},
        {"node": "add", "range": [11, 14], "children": [token("NUMBER", "1", [11, 12]), token("NUMBER", "2", [13, 14])]},
    ]);
    assert_eq!(shown("--format json").json(), json!({"node": "list", "range": [0, 15], "children": children}));
    let dot = shown("--format dot").out;
    assert_eq!((dot.matches("[label=").count(), dot.matches(" -> ").count()), (7, 6));
}

#[test]
fn an_error_shows_its_place_and_repair() {
    let run = Files::new(SUMS, "1;\n(é + 2;\n").run("parse g --format sexp");
    let message = "<stdin>:2:7: error: unexpected ';', expected ')' or '+'
  |
2 | (é + 2;
  |       ^
  |
  = note: ')' would close the '(' at 2:1
  = note: repair: inserted ')'
";
    assert_eq!((run.code, run.err.as_str()), (1, message));
    assert_eq!(run.out, "(list \"1\" (group (add \"é\" \"2\")))\n");
    parse("let x", "").says(1, "repair: inserted \"end\"");
    parse("1 $$;", "").says(1, "in:1:3: error: unexpected text \"$$\"");
    Files::new("s : 'a' 'b' ;", "a b").run("parse g").says(1, "%skip");
    let inserted = json!({"token": "NUMBER", "text": "", "range": [2, 2], "inserted": true});
    assert_eq!(parse("1+;", "--format json").json()["children"][0]["children"][1], inserted);
}

#[test]
fn recovery_can_skip_or_stop() {
    let input = "1; 2; ) 3; 4; 5; 6; )";
    let skipped = parse(input, "--recovery skip");
    skipped.says(1, "deleted ')'");
    assert!(skipped.out.contains("NUMBER \"4\""));
    let stopped = parse(input, "--recovery none");
    assert_eq!((stopped.code, stopped.out.as_str(), stopped.headlines().len()), (1, "", 1));
}

#[test]
fn every_file_is_parsed_and_the_worst_code_counts() {
    let files = Files::new(SUMS, "1;").with("bad", "2");
    let run = files.run("parse g bad in --format sexp");
    assert_eq!((run.code, run.out.as_str()), (1, "; bad\n(list \"2\")\n; in\n(list \"1\")\n"));
    let run = files.run("parse g absent bad - --format json");
    run.says(2, "absent: error: cannot read the file");
    assert_eq!(run.out.lines().count(), 2);
    files.run("parse absent in").says(2, "absent: error: cannot read the file");
    files.run("parse g --format yaml").says(2, "tree, sexp, json, dot");
    files.run("parse -").says(2, "only once");
    files.run("").says(2, "Usage");
    let help = files.run("parse --help");
    assert!(help.code == 0 && help.out.contains("--recovery"));
}

#[test]
fn check_explains_conflicts_and_can_deny_them() {
    let files = Files::new(SUMS, "");
    files
        .run("check g")
        .says(0, "g:5:5: warning: the grammar is ambiguous: a shift/reduce conflict on '+' [ambiguous]");
    files.run("check g --deny-conflicts").says(1, "g:5:5: error: the grammar is ambiguous");
    let (json, dot) = (files.run("check g -f json"), files.run("check g --format dot --deny-conflicts"));
    assert_eq!((json.code, dot.code, json.err.clone() + &dot.err), (0, 1, String::new()));
    assert!(dot.out.starts_with("digraph {"), "{}", dot.out);
    let example = json.json()["conflicts"][0]["example"].as_str().unwrap().to_owned();
    parse(example, "").says(0, "more than one reading");

    let settled = Files::new("%edition 2 ; s : a %prefer 1 | 'x' ; a : 'x' ;", "");
    settled.run("check g --deny-conflicts").says(0, "warning: the grammar is ambiguous");

    let lossy = Files::new("LEFT '+' ; S : A '+' 'p' | 'x' '+' 'q' ; A : 'x' ;", "x+p");
    lossy.run("check g --deny-conflicts").says(0, r#"so "x+p" is refused"#);
    let report = lossy.run("check g --format json").json();
    assert_eq!((&report["conflicts"], &report["warnings"][0]["example"]), (&json!([]), &json!("x+p")));
    assert_eq!(lossy.run("parse g in").code, 1);
}

#[test]
fn check_reports_all_problems_in_order() {
    let clean = Files::new("s : 'a' ;", "").run("check g --deny-conflicts");
    assert_eq!((clean.code, clean.out + &clean.err), (0, String::new()));
    let files = Files::new("s : 'a' # 3 ;\nTERM A = 1 B = 1 ;\ns : 'b' # n (0 0) ;\n", "");
    for run in [files.run("check g"), files.run("parse g in")] {
        let lines: Vec<_> = run.headlines().iter().map(|headline| &headline[..4]).collect();
        assert_eq!((run.code, lines), (2, vec!["g:1:", "g:2:", "g:3:"]), "{}", run.err);
    }
    Files::new("s :\u{a0}'a' ;", "").run("check g").says(2, "no-break space");
    Files::new("s : “a” ;", "").run("check g").says(2, "g:1:5: error: this is a typographic quote");
}

#[test]
fn a_warning_shows_the_smallest_ambiguous_places() {
    for flags in ["", "--all"] {
        let run = parse("1+2;\nlet x = (1+2+3) end\n4;\n5+6+7;", flags);
        let warning = |place| format!("in:{place}: warning: this text has more than one reading");
        assert_eq!(run.headlines(), [warning("2:10"), warning("4:1")]);
        run.says(0, "|          ^^^^^\n");
    }
    let many = parse("1+2+3;\n".repeat(40), "");
    many.says(0, "ambiguous in 40 places");
    assert_eq!(many.headlines().len(), 5);
    // The readings meet only once each has put its item into the list.
    let items = "%skip /\\s/ ; s : item* # 0 ; item : 'a' # 0 | 'x' # one | 'x' # other ;";
    Files::new(items, "a a\nx a").run("parse g").says(0, "<stdin>:2:1: warning");
    Files::new("s : a | b ; a : 'x' ; b : 'x' ;", "x").run("parse g").says(0, "<stdin>:1:1: warning");
    parse(format!("{}1;", "1+".repeat(200)), "--quiet").says(0, "ambiguous in 199 places");
}

#[test]
fn a_forest_is_written_with_its_sharing() {
    // More than a hundred million readings.
    let input = format!("{}1;", "1+".repeat(17));
    for (format, reference) in [("tree", "see #1\n"), ("sexp", "#1#"), ("json", r#"{"ref":1}"#), ("dot", "diamond")] {
        let run = parse(&input, &format!("--all --format {format}"));
        assert!(run.code == 0 && run.out.contains(reference) && run.out.len() < 1_000_000, "{format}");
    }
    let sum = &parse("1+2+3;", "--all --format json").json()["children"][0];
    assert_eq!(sum["alternatives"].as_array().unwrap().len(), 2);
    assert_eq!(parse("1+2+3;", "--format json").json()["children"][0]["node"], "add");
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn encodings_and_line_ends_do_not_change_the_result() {
    let saved = |text: &str| {
        let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
        let mut forms = vec![marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect()];
        for text in [&windows, &marked] {
            forms.extend([text.clone().into_bytes(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
        }
        forms.push(text.replace('\n', "\r").into_bytes());
        forms
    };
    let input = "é + \"😀\n\";\n(1;\n";
    let clean = parse(input, "--format json");
    for (grammar, input) in saved(SUMS).into_iter().zip(saved(input)) {
        let run = Files::new(grammar, input).run("parse g in --format json");
        assert_eq!((run.code, &run.out, &run.err), (1, &clean.out, &clean.err));
    }
}

#[test]
fn line_ends_and_nuls_are_kept_for_a_grammar_that_needs_them() {
    for (grammar, input, flags, tree) in [
        (r#"s : 'a' "\r\n" # 1 ;"#, "a\r\n", "", r#""\r\n""#),
        (r#"TERM EOL "\x0D\n" ; s : 'a' EOL # 1 ;"#, "a\r\n", "", r#""\r\n""#),
        (r"TERM EOL /\s+/ ; s : 'a' EOL # 1 ;", "a\r\n", "--keep-line-ends", r#""\r\n""#),
        (r"TERM EOL /\s+/ ; s : 'a' EOL # 1 ;", "a\r\n", "", r#""\n""#),
        (r"s : 'a' '\0' 'a' '\0' # 1 ;", "a\0a\0", "", r#""\u{0}""#),
    ] {
        let run = Files::new(grammar, input).run(&format!("parse g --format sexp {flags}"));
        assert_eq!((run.code, run.out.trim_end()), (0, tree), "{grammar}");
    }
}

#[test]
fn bytes_that_are_not_text_get_a_place_and_a_cause() {
    let latin = parse(b"1;\r\ncaf\xe9;", "");
    latin.says(2, "in:2:4: error: byte 0xE9 at offset 7 is not UTF-8");
    latin.says(2, "Latin-1");
    parse(b"\xc3\xa9;\xc3", "").says(2, "cut short");
    parse(b"\x7fELF\0\0\0\0\x80", "").says(2, "binary");
    parse(b"\xff\xfe1\0\0\xd8;\0", "").says(2, "in:1:2: error: the file begins as UTF-16");
    Files::new(b"s : \x93a\x94 ;", "").run("check g").says(2, "g:1:5: error: byte 0x93");
}

#[test]
fn control_characters_stay_text() {
    let string = "\"\x1b[2J\u{9b}\x7f\u{202e}\\&lt;\"";
    let files = Files::new(SUMS, format!("{string}; 1; 2; 3; \x1b\x07")).with("\x1b", "s : \x1b ;");
    let runs = ["tree", "sexp", "json", "dot"].map(|format| files.run(&format!("parse g in \x1b --format {format}")));
    for run in runs.iter().chain(&[files.run("check \x1b"), files.run("parse --\x07")]) {
        let is_raw = |character: char| character.is_control() && character != '\n' || character == '\u{202e}';
        assert!(!run.out.contains(is_raw) && !run.err.contains(is_raw), "{:?} {:?}", run.out, run.err);
    }
    assert_eq!(files.run("parse g --format json").json()["children"][0]["text"], string);
    assert!(runs[3].out.contains(r#"\\\\&amp;lt;\\\"\"""#), "{}", runs[3].out);
}

/// Every character of a class, by the Unicode tables of `regex-syntax`.
fn characters_of(class: &str) -> Vec<char> {
    use regex_syntax::hir::{Class, HirKind};
    let HirKind::Class(Class::Unicode(class)) = regex_syntax::parse(class).unwrap().into_kind() else {
        panic!("{class} is no class");
    };
    class.iter().flat_map(|range| range.start()..=range.end()).collect()
}

const HIDDEN: &str = r"[\p{Control}\p{White_Space}\p{Format}\p{Default_Ignorable_Code_Point}\p{Noncharacter_Code_Point}\u{2800}\u{13441}\u{13442}\u{16fe4}\u{1d159}--\x20]";

#[test]
fn exactly_the_hidden_characters_are_escaped_and_json_gives_them_back() {
    let (all, hidden) = (String::from_iter('\0'..=char::MAX), characters_of(HIDDEN));
    let files = Files::new("TERM ALL /(?s).+/ ; s : ALL # 0 ;", &all);
    let is_special = |character| hidden.binary_search(&character).is_ok() || matches!(character, '"' | '\\');
    let mut escaped = String::new();
    for character in all.chars() {
        if is_special(character) { escaped.extend(character.escape_default()) } else { escaped.push(character) }
    }
    let shown = files.run("parse g --keep-line-ends --format sexp").out;
    let wanted = format!("\"{escaped}\"\n");
    assert_eq!(shown.chars().zip(wanted.chars()).find(|(shown, wanted)| shown != wanted), None);
    assert_eq!(shown.len(), wanted.len());

    let json = files.run("parse g --keep-line-ends --format json");
    assert_eq!(json.out.trim_end_matches('\n').chars().find(|found| hidden.binary_search(found).is_ok()), None);
    assert!(json.json()["text"] == all.as_str());
}

/// A character of each hidden kind, between two accents that must stay.
const MIXED: &str = "é\u{fe0f}\u{3164}\u{e0041}\u{fffe}\u{10ffff}\u{600}\u{2800}e\u{301}";
const MIXED_SHOWN: &str = "é\\u{fe0f}\\u{3164}\\u{e0041}\\u{fffe}\\u{10ffff}\\u{600}\\u{2800}e\u{301}";

#[test]
fn hidden_characters_are_escaped_wherever_the_command_shows_text() {
    let grammar = format!("TERM WORD /<[^>]*>/ ; s : s \"{MIXED}\" s # join (0 1 2) | WORD # 0 ;");
    let files = Files::new(&grammar, format!("<{MIXED}>{MIXED}<>"))
        .with("wrong", format!("<a><{MIXED}>"))
        .with("bad", format!("s : 'a' %prec \"{MIXED}\" ;"))
        .with("file\u{fe0f}", "<a>");
    let hidden = characters_of(HIDDEN);
    let in_dot = MIXED_SHOWN.replace('\\', r"\\");
    let in_json = "é\\ufe0f\\u3164\\udb40\\udc41\\ufffe\\udbff\\udfff\\u0600\\u2800e\u{301}";
    for (arguments, wanted) in [
        ("parse g in --format tree", MIXED_SHOWN),
        ("parse g in --format sexp", MIXED_SHOWN),
        ("parse g in --format json", in_json),
        ("parse g in --format dot", &in_dot),
        ("parse g wrong", MIXED_SHOWN),
        ("parse g in file\u{fe0f} --format tree", r"==> file\u{fe0f} <=="),
        ("parse g in file\u{fe0f} --format sexp", r"; file\u{fe0f}"),
        ("parse g in file\u{fe0f} --format dot", r#"label="file\\u{fe0f}""#),
        (&format!("parse g {MIXED}"), MIXED_SHOWN),
        (&format!("parse g --format {MIXED}"), MIXED_SHOWN),
        ("check bad", MIXED_SHOWN),
        ("check g", MIXED_SHOWN),
        ("check g --format json", in_json),
        ("check g --format dot", &in_dot),
    ] {
        let run = files.run(arguments);
        let output = run.out + &run.err;
        assert!(output.contains(wanted), "{arguments}: {output}");
        let raw = output.chars().find(|&found| found != '\n' && hidden.binary_search(&found).is_ok());
        assert_eq!(raw, None, "{arguments}");
    }
    assert_eq!(files.run("check g --format json").json()["conflicts"][0]["terminals"][0], format!("\"{MIXED}\""));
}

#[test]
fn the_library_displays_hidden_characters_as_the_command_does() {
    let grammar = gecko::Grammar::new(&format!("s : s \"{MIXED}\" s # join (1) | 'a' ;")).unwrap();
    let tree = gecko::Parser::new(&grammar).parse_text(format!("a{MIXED}a{MIXED}{MIXED}a")).unwrap();
    let refused = gecko::Grammar::builder().terminal(MIXED, -1).build().unwrap_err();
    for shown in [tree.to_string(), tree.errors()[0].to_string(), grammar.check().to_string(), refused.to_string()] {
        assert!(shown.contains(MIXED_SHOWN) && !shown.contains('\u{fe0f}'), "{shown}");
    }
}

#[test]
fn a_deep_tree_gives_linear_output() {
    const DEPTH: usize = 100_000;
    let input = format!("{}1+2+3{};", "(".repeat(DEPTH), ")".repeat(DEPTH));
    for flags in ["--format tree", "--format sexp", "--format json --all", "--format dot"] {
        let run = parse(&input, flags);
        run.says(0, &format!("in:1:{}: warning", DEPTH + 1));
        assert_eq!(run.out.matches("group").count(), DEPTH);
        assert!(run.out.len() < 200 * DEPTH, "{flags}");
    }
}

#[test]
fn errors_on_a_long_line_show_a_window_and_the_true_column() {
    let unit = "é; 1; 2; 3; 4; 5 $;";
    let run = parse(unit.repeat(2000), "--quiet");
    assert_eq!(run.headlines().len(), 2000);
    run.says(1, &format!("in:1:{}: error", unit.chars().count() * 2000 - 1));
    assert!(run.err.lines().all(|line| line.len() < 200));
}

#[test]
fn a_closed_pipe_is_quiet() {
    let files = Files::new(SUMS, "1;".repeat(100_000));
    let mut child = files.command("parse g").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let files = Files::new(SUMS, "1;");
    let output = files.command("parse g").stdout(File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write the output"));
}
