//! A small language whose terminals overlap, with the directives of edition 2 that bear on its tokens.

use std::fmt::Write;

use gecko::{Grammar, Parser, Recovery};

use crate::support::grammar::Dice;

/// The code of a terminal with a pattern is this and its index.
pub const FIRST_CODE: i32 = 300;
pub const END: i32 = -1;
pub const NEWLINE: i32 = 400;
pub const INDENT: i32 = 401;
pub const DEDENT: i32 = 402;
pub const TERMINATOR: i32 = 403;

const LITERALS: &[&str] = &["a", "ab", "abb", "b", "1", "-", "--", "---", "a-", "-1", "(", ")"];
/// Each word is a class of characters, which a `+` or `*` after it repeats. `_` is a blank.
const EXPRESSIONS: &[&str] = &["ab+", "ab ab1*", "1+", "-* 1+", "ab1", "a ab-*", "- ab- -", "ab1-+"];
const EXPRESSIONS_WITH_BLANKS: &[&str] = &["ab_+", "_", "a _* b", "#ab+"];
pub const SKIPS: [&str; 2] = ["_\n+", "# ab*"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    None,
    Lines,
    Indentation,
    Terminator,
}

pub struct Terminal {
    pub source: &'static str,
    pub is_literal: bool,
    pub is_name: bool,
    pub is_soft: bool,
    pub is_verbatim: bool,
}

pub struct Model {
    pub terminals: Vec<Terminal>,
    pub layout: Layout,
    /// The left side and the symbols of each rule. A symbol below `FIRST_CODE` is a nonterminal.
    rules: Vec<(i32, Vec<i32>)>,
    is_slr: bool,
}

/// The classes of an expression, each with the least and the most times that it stands.
fn classes(expression: &str) -> impl Iterator<Item = (String, usize, usize)> {
    expression.split(' ').map(|word| {
        let class = word.trim_end_matches(['+', '*']).replace('_', " ");
        (class, usize::from(!word.ends_with('*')), if word.ends_with(['+', '*']) { usize::MAX } else { 1 })
    })
}

fn regex(expression: &str) -> String {
    let written = classes(expression).map(|(class, least, most)| {
        let sign = if most == 1 { "" } else { ["*", "+"][least] };
        format!("[{}]{sign}", class.replace('-', r"\-").replace('\n', r"\n"))
    });
    format!("/{}/", written.collect::<String>())
}

/// The length of the expression's longest match at the start of the text, or 0.
pub fn longest_match(expression: &str, text: &str) -> usize {
    let mut ends = vec![0];
    for (class, least, most) in classes(expression) {
        let run = |start: usize| text[start..].chars().take_while(|&next| class.contains(next)).count().min(most);
        ends = ends.iter().flat_map(|&start| start + least..=start + run(start)).collect();
    }
    ends.into_iter().max().unwrap_or(0)
}

impl Model {
    pub fn draw(dice: &mut Dice) -> Self {
        let layout = dice.pick(&[Layout::None, Layout::None, Layout::Lines, Layout::Indentation, Layout::Terminator]);
        // The manual does not say what the last token is where soft terminals have led to several.
        let has_verbatim = layout == Layout::None && dice.one_in(3);
        let has_soft = !has_verbatim && dice.one_in(2);
        let has_keywords = dice.one_in(2);
        let mut terminals: Vec<Terminal> = Vec::new();
        for index in 0..3 + dice.below(4) {
            let is_literal = index > 0 && !dice.one_in(3);
            let has_blanks = !is_literal && layout == Layout::None && dice.one_in(3);
            let source = dice.pick(if is_literal {
                LITERALS
            } else {
                [EXPRESSIONS, EXPRESSIONS_WITH_BLANKS][has_blanks as usize]
            });
            let is_name = has_keywords && index == 0;
            let is_soft = has_soft && !is_name && !["(", ")"].contains(&source) && dice.one_in(2);
            let is_verbatim = has_verbatim && !is_literal && !is_name && !dice.one_in(3);
            if !is_literal || terminals.iter().all(|other| other.source != source) {
                terminals.push(Terminal { source, is_literal, is_name, is_soft, is_verbatim });
            }
        }
        let count = 1 + dice.below(3);
        let mut rules = vec![(0, vec![1]), (0, vec![0, 1])];
        for lhs in 1..=count as i32 {
            for alternative in 0..=dice.below(3) {
                let symbol = |_| match dice.below(4) {
                    3 if alternative > 0 => 1 + dice.below(count) as i32,
                    2 if lhs < count as i32 => lhs + 1,
                    _ => FIRST_CODE + dice.below(terminals.len()) as i32,
                };
                let mut rhs: Vec<_> = (0..3).map(symbol).collect();
                rhs.truncate(dice.pick(&[1, 2, 3, 2, usize::from(lhs == 1)]));
                match layout {
                    Layout::Indentation if lhs == 1 && alternative > 0 && dice.one_in(2) => {
                        rhs.extend([NEWLINE, INDENT, 0, DEDENT]);
                    }
                    Layout::Lines | Layout::Indentation if lhs == 1 || dice.one_in(8) => rhs.push(NEWLINE),
                    Layout::Terminator if (lhs == 1) != dice.one_in(6) => rhs.push(TERMINATOR),
                    _ => {}
                }
                rules.push((lhs, rhs));
            }
        }
        Model { terminals, layout, rules, is_slr: dice.one_in(4) }
    }

    pub fn code_of(&self, literal: &str) -> Option<i32> {
        let index = self.terminals.iter().position(|terminal| terminal.is_literal && terminal.source == literal)?;
        Some(FIRST_CODE + index as i32)
    }

    pub fn has_pairs(&self) -> bool {
        self.code_of("(").and(self.code_of(")")).is_some()
    }

    /// The labels keep every token in the tree.
    fn written_rules(&self, has_labels: bool) -> String {
        let mut out = String::new();
        for (lhs, rhs) in &self.rules {
            write!(out, "r{lhs} :").unwrap();
            for (index, &symbol) in rhs.iter().enumerate() {
                let label = if has_labels { format!("l{index}=") } else { String::new() };
                write!(out, " {label}{}{symbol}", if symbol < FIRST_CODE { 'r' } else { 'T' }).unwrap();
            }
            out += " # node ;\n";
        }
        out
    }

    pub fn description(&self) -> String {
        let mut out = format!("%edition 2 ; %skip {} {} ;\n", regex(SKIPS[0]), regex(SKIPS[1]));
        for (terminal, code) in self.terminals.iter().zip(FIRST_CODE..) {
            let pattern = if terminal.is_literal { format!("{:?}", terminal.source) } else { regex(terminal.source) };
            write!(out, "TERM T{code} = {code} {pattern} ;").unwrap();
            let roles =
                [(terminal.is_name, "keywords"), (terminal.is_soft, "soft"), (terminal.is_verbatim, "verbatim")];
            roles.iter().filter(|role| role.0).for_each(|(_, role)| write!(out, " %{role} T{code} ;").unwrap());
            out.push('\n');
        }
        let pairs = if self.has_pairs() { "%except '(' ')'" } else { "" };
        let before = if self.code_of(")").is_some() { "%before ')'" } else { "" };
        out += &match self.layout {
            Layout::None => String::new(),
            Layout::Lines => format!("%newline T{NEWLINE} {pairs} ;\n"),
            Layout::Indentation => format!("%newline T{NEWLINE} {pairs} ; %indent T{INDENT} T{DEDENT} ;\n"),
            Layout::Terminator => format!("%terminator T{TERMINATOR} {before} ;\n"),
        };
        out + if self.is_slr { "%tables slr ;\n" } else { "" } + &self.written_rules(true)
    }

    /// A parser for the same rules in edition 1, with no patterns, which tells what fits after some tokens.
    pub fn twin(&self) -> Option<Twin> {
        let codes = (FIRST_CODE..).take(self.terminals.len()).chain(NEWLINE..=TERMINATOR);
        let terminals: String = codes.map(|code| format!("TERM T{code} = {code} ;\n")).collect();
        let grammar = Grammar::lenient(&(terminals + &self.written_rules(false))).ok()?;
        Some(Twin(Parser::new(&grammar).recovery(Recovery::None).stack_limit(1)))
    }

    /// Spells tokens that fit one after another. They need not be read back as those.
    pub fn draw_text(&self, twin: &mut Twin, dice: &mut Dice) -> String {
        let (mut text, mut codes, mut depth) = (String::new(), Vec::new(), 0);
        let least = 1 + dice.below(6);
        while codes.len() < 12 {
            let mut fitting = twin.fitting(codes.iter().copied());
            if codes.len() >= least && fitting.contains(&END) {
                break;
            }
            fitting.retain(|&code| code != END);
            if fitting.is_empty() {
                break;
            }
            let code = dice.pick(&fitting);
            codes.push(code);
            match code {
                NEWLINE => text += dice.pick(&["\n", "\n", " \n\n", " #a\n", "\n   #\n"]),
                TERMINATOR => text += dice.pick(&["\n", "\n", "", " #a\n"]),
                INDENT => depth += 2,
                DEDENT => depth -= 2,
                _ => {
                    if text.ends_with('\n') {
                        text += &" ".repeat(depth + usize::from(dice.one_in(12)));
                    } else if !text.is_empty() {
                        text += dice.pick(&["", "", "", "", " ", " ", " ", " ", " ", "\n"]);
                    }
                    text += &self.terminals[(code - FIRST_CODE) as usize].spell(dice);
                }
            }
        }
        if dice.one_in(6) {
            text.insert(dice.below(text.len() + 1), dice.pick(&['a', '1', '-', ' ', '\n', '#', ')']));
        }
        text
    }
}

impl Terminal {
    fn spell(&self, dice: &mut Dice) -> String {
        if self.is_literal {
            return self.source.to_owned();
        }
        let mut text = String::new();
        for (class, least, most) in classes(self.source) {
            let count = (least + dice.pick(&[0, 0, 1, 1, 2, 12])).min(most);
            text.extend((0..count).map(|_| char::from(dice.pick(class.as_bytes()))));
        }
        text
    }
}

pub struct Twin(Parser<'static, ()>);

impl Twin {
    pub fn fitting(&mut self, codes: impl Iterator<Item = i32>) -> Vec<i32> {
        self.0.reset();
        for code in codes {
            self.0.push(code, ()).unwrap();
        }
        self.0.expected()
    }
}
