//! Every public item of release 1.0.0, with its signature and traits. It only has to compile.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::str::FromStr;

use gecko::{
    Associativity, Canceller, Choice, Edit, ErrorKind, Finding, FindingKind, Grammar, GrammarBuilder, GrammarError,
    Node, NodeKind, Operator, Operators, ParseError, Parser, Problem, Readings, Recovery, Report, Rule, SyntaxError,
    Tree,
};

pub fn grammars() {
    let _: fn(&str) -> Result<Grammar, GrammarError> = Grammar::new;
    let _: fn(&str) -> Result<Grammar, GrammarError> = Grammar::lenient;
    let _: fn(&str) -> Result<Grammar, GrammarError> = <Grammar as FromStr>::from_str;
    let _: fn() -> GrammarBuilder = Grammar::builder;
    let _: fn(&Grammar) -> Report = Grammar::check;
    let _: fn(&Grammar, &str) -> Option<i32> = Grammar::terminal_code;
    let _: fn(&Grammar, i32) -> Option<&str> = Grammar::terminal_name;
    let _: fn(&Grammar, i32) -> Option<String> = Grammar::terminal_literal;
}

pub fn builders<'b>(children: impl IntoIterator<Item = impl Into<Option<usize>>>) {
    type Builder<'b> = &'b mut GrammarBuilder;
    let _: fn(Builder<'b>, &str, i32) -> Builder<'b> = GrammarBuilder::terminal;
    let _: fn(Builder<'b>, &str, i32, u32, Associativity) -> Builder<'b> = GrammarBuilder::operator;
    let _: fn(Builder<'b>, &str, i32, u32) -> Builder<'b> = GrammarBuilder::dynamic_operator;
    let _: fn(Builder<'b>) -> Builder<'b> = GrammarBuilder::lr1;
    let _: fn(Builder<'b>, Rule) -> Builder<'b> = GrammarBuilder::rule;
    let _: fn(Builder<'b>, &str, i32) -> Builder<'b> = GrammarBuilder::node_code;
    let _: fn(Builder<'b>) -> Builder<'b> = GrammarBuilder::lenient;
    let _: fn(&GrammarBuilder) -> Result<Grammar, GrammarError> = GrammarBuilder::build;

    let _: fn(&str, &[&str]) -> Rule = Rule::new;
    let _: fn(Rule, usize) -> Rule = Rule::pass;
    let _: fn(Rule, u16) -> Rule = Rule::guard;
    let _: Rule = Rule::new("S", &[]).node("s", children);
}

pub fn parsers<'a, A>() {
    let _: fn(&Grammar) -> Parser<'a, A> = Parser::new;
    let _: fn(Parser<'a, A>, Recovery) -> Parser<'a, A> = Parser::recovery;
    let _: fn(Parser<'a, A>, usize) -> Parser<'a, A> = Parser::recovery_match;
    let _: fn(Parser<'a, A>, i32, Option<u16>, u16) -> Parser<'a, A> = Parser::repair_costs;
    let _: fn(Parser<'a, A>, usize) -> Parser<'a, A> = Parser::stack_limit;
    let _: fn(Parser<'a, A>, u64) -> Parser<'a, A> = Parser::budget;
    let _: fn(Parser<'a, A>) -> Parser<'a, A> = Parser::keep_all;
    let _: for<'p> fn(&'p mut Parser<'a, A>) -> &'p mut Operators = Parser::operators;
    let _: fn(&Parser<'a, A>) -> Canceller = Parser::canceller;
    let _: fn(&mut Parser<'a, A>, i32, A) -> Result<(), ParseError> = Parser::push;
    let _: fn(&mut Parser<'a, A>, i32, A, Operator) -> Result<(), ParseError> = Parser::push_operator;
    let _: fn(&mut Parser<'a, A>) -> Result<Tree<A>, ParseError> = Parser::finish;
    let _: fn(&mut Parser<'a, A>) = Parser::reset;
    let _: fn(&mut Parser<'a, A>) -> Vec<i32> = Parser::expected;
    let _: fn(&Canceller) = Canceller::cancel;

    let _: u32 = Operator::MAX_LEVEL;
    let _: fn(u32, Associativity) -> Option<Operator> = Operator::new;
    let _: fn(&mut Operators, &str, Operator) = Operators::set;
}

pub fn callbacks<'a, A>(
    parser: Parser<'a, A>,
    guard: impl FnMut(i32) -> bool + Send + 'a,
    text_guard: impl FnMut(i32, &str, &mut Operators) -> bool + Send + 'a,
    choose: impl FnMut(Node<A>, Node<A>) -> Choice + Send + 'a,
    on_error: impl FnMut(&SyntaxError) + Send + 'a,
) -> Parser<'a, A> {
    parser.guard(guard).text_guard(text_guard).choose(choose).on_error(on_error)
}

pub fn tokens<A>(parser: &mut Parser<A>, tokens: impl IntoIterator<Item = (i32, A)>) -> Result<Tree<A>, ParseError> {
    parser.parse(tokens)
}

pub fn text(parser: &mut Parser<()>, text: impl Into<String>) -> Result<Tree<()>, ParseError> {
    parser.parse_text(text)
}

pub fn trees<'t, A: 't>() {
    let _: fn(&Tree<A>) -> Node<'_, A> = Tree::root;
    let _: fn(&Tree<A>) -> &[SyntaxError] = Tree::errors;
    let _: fn(&Tree<A>) -> bool = Tree::is_ambiguous;
    let _: fn(&Tree<A>, usize) -> Option<&A> = Tree::attr;
    let _: fn(&Tree<A>, usize) -> (usize, usize) = Tree::line_column;
    let _: fn(&Tree<A>) -> Readings<'_, A> = Tree::readings;
    let _: fn(&Readings<'t, A>) -> u64 = Readings::len;
    let _: fn(&Readings<'t, A>, u64) -> Option<Tree<A>> = Readings::get;

    let _: fn(Node<'t, A>) -> NodeKind = Node::kind;
    let _: fn(Node<'t, A>) -> &'t str = Node::name;
    let _: fn(Node<'t, A>) -> Option<i32> = Node::code;
    let _: fn(Node<'t, A>) -> Option<usize> = Node::position;
    let _: fn(Node<'t, A>) -> Option<&'t A> = Node::attr;
    let _: fn(Node<'t, A>) -> Option<Range<usize>> = Node::range;
    let _: fn(Node<'t, A>) -> Option<&'t str> = Node::text;
    let _: fn(Node<'t, A>) -> bool = Node::is_continued;
    let _: fn(Node<'t, A>) -> bool = Node::is_inserted;
    let _: fn(Node<'t, A>) -> Option<usize> = Node::context;
    let _: fn(Node<'t, A>) -> usize = Node::id;
    let _: fn(Node<'t, A>, usize) -> Option<Node<'t, A>> = Node::child;
}

pub fn children<'t, A>(node: Node<'t, A>) -> impl DoubleEndedIterator<Item = Node<'t, A>> + ExactSizeIterator + Clone {
    node.children()
}

pub fn descendants<'t, A>(node: Node<'t, A>) -> impl Iterator<Item = Node<'t, A>> {
    node.descendants()
}

pub fn readings<A>(readings: &Readings<A>) -> impl Iterator<Item = Tree<A>> {
    readings.iter()
}

pub fn errors(edit: Edit) {
    let _: fn(&GrammarError) -> ErrorKind = GrammarError::kind;
    let _: fn(&GrammarError) -> &[Problem] = GrammarError::problems;
    let _: fn(&Problem) -> ErrorKind = Problem::kind;
    let _: fn(&Problem) -> &str = Problem::message;
    let _: fn(&Problem) -> Option<Range<usize>> = Problem::range;
    let _: fn(&Problem) -> Option<(usize, usize)> = Problem::line_column;
    let _: fn(&ParseError) -> ErrorKind = ParseError::kind;
    let _: fn(&ParseError) -> Option<&SyntaxError> = ParseError::syntax_error;
    let _: fn(&SyntaxError) -> i32 = SyntaxError::code;
    let _: fn(&SyntaxError) -> usize = SyntaxError::position;
    let _: fn(&SyntaxError) -> Option<Range<usize>> = SyntaxError::range;
    let _: fn(&SyntaxError) -> &[i32] = SyntaxError::expected;
    let _: fn(&SyntaxError) -> &[Edit] = SyntaxError::edits;
    let _: (bool, i32, usize, Option<Range<usize>>) = (edit.inserted, edit.code, edit.position, edit.range);
}

pub fn reports() {
    let _: fn(&Report) -> &[Finding] = Report::conflicts;
    let _: fn(&Report) -> &[Finding] = Report::warnings;
    let _: fn(&Report) -> String = Report::to_json;
    let _: fn(&Report) -> String = Report::to_dot;
    let _: fn(&Finding) -> FindingKind = Finding::kind;
    let _: fn(&Finding) -> &str = Finding::message;
    let _: fn(&Finding) -> &[String] = Finding::notes;
    let _: fn(&Finding) -> Option<Range<usize>> = Finding::range;
    let _: fn(&Finding) -> Option<(usize, usize)> = Finding::line_column;
    let _: fn(&Finding) -> Option<&str> = Finding::example;
    let _: fn(&Finding) -> &[String] = Finding::tokens;
}

/// Programs match the first two enums without a wildcard, so those cannot grow.
pub fn variants(associativity: Associativity, choice: Choice) {
    let (Associativity::None | Associativity::Left | Associativity::Right) = associativity;
    let (Choice::First | Choice::Second | Choice::Both) = choice;
    let _ = [Recovery::Skip, Recovery::Repair, Recovery::None];
    let _ = [NodeKind::Nil, NodeKind::Token, NodeKind::Branch, NodeKind::Choice];
    let _ = [
        FindingKind::Ambiguous,
        FindingKind::Lookahead,
        FindingKind::Slr,
        FindingKind::LostSentence,
        FindingKind::UnusedTerminal,
        FindingKind::UselessPrecedence,
        FindingKind::UselessPattern,
        FindingKind::MissingPattern,
        FindingKind::HiddenLeftRecursion,
        FindingKind::Incomplete,
    ];
}

const _: () = {
    assert!(ErrorKind::NoMemory as i32 == 1);
    assert!(ErrorKind::NoGrammar as i32 == 2);
    assert!(ErrorKind::WrongArgument as i32 == 3);
    assert!(ErrorKind::DescriptionSyntax as i32 == 4);
    assert!(ErrorKind::ReservedName as i32 == 5);
    assert!(ErrorKind::RepeatedTerminal as i32 == 6);
    assert!(ErrorKind::NegativeCode as i32 == 7);
    assert!(ErrorKind::CodeTooLarge as i32 == 8);
    assert!(ErrorKind::RepeatedCode as i32 == 9);
    assert!(ErrorKind::RepeatedPrecedence as i32 == 10);
    assert!(ErrorKind::UndefinedPrecedence as i32 == 11);
    assert!(ErrorKind::WrongAssociativity as i32 == 12);
    assert!(ErrorKind::RepeatedNodeCode as i32 == 13);
    assert!(ErrorKind::NoRules as i32 == 14);
    assert!(ErrorKind::TerminalOnLeft as i32 == 15);
    assert!(ErrorKind::BadTranslation as i32 == 16);
    assert!(ErrorKind::IndexOutOfRange as i32 == 17);
    assert!(ErrorKind::RepeatedIndex as i32 == 18);
    assert!(ErrorKind::Unreachable as i32 == 19);
    assert!(ErrorKind::Unproductive as i32 == 20);
    assert!(ErrorKind::Loop as i32 == 21);
    assert!(ErrorKind::InvalidToken as i32 == 22);
    assert!(ErrorKind::Overconstrained as i32 == 23);
    assert!(ErrorKind::Syntax as i32 == 24);
    assert!(ErrorKind::Cancelled as i32 == 25);
    assert!(ErrorKind::OutOfSteps as i32 == 26);
    assert!(ErrorKind::BadPattern as i32 == 27);
};

pub fn traits<A, Sent: Send, Shared: Send + Sync>() {
    fn plain<T: Copy + Debug + Eq + Send + Sync>() {}
    fn value<T: Clone + Debug + Send + Sync>() {}
    fn error<T: Clone + Error + Send + Sync + 'static>() {}
    fn node<T: Copy + Eq + Hash>() {}
    fn equal<T: Eq>() {}
    fn default<T: Default>() {}
    fn shown<T: Debug + Display>() {}
    fn debug<T: Debug>() {}
    fn sent<T: Send>() {}
    fn shared<T: Send + Sync>() {}

    plain::<Associativity>();
    plain::<Choice>();
    plain::<ErrorKind>();
    plain::<FindingKind>();
    plain::<NodeKind>();
    plain::<Operator>();
    plain::<Recovery>();
    value::<Canceller>();
    value::<Edit>();
    value::<Finding>();
    value::<Grammar>();
    value::<GrammarBuilder>();
    value::<Operators>();
    value::<Problem>();
    value::<Report>();
    value::<Rule>();
    error::<GrammarError>();
    error::<ParseError>();
    error::<SyntaxError>();
    node::<Node<A>>();
    equal::<Edit>();
    default::<GrammarBuilder>();
    default::<Operator>();
    default::<Operators>();
    shown::<Finding>();
    shown::<FindingKind>();
    shown::<Node<A>>();
    shown::<Problem>();
    shown::<Report>();
    shown::<Tree<A>>();
    debug::<Parser<A>>();
    debug::<Readings<A>>();
    sent::<Parser<Sent>>();
    shared::<Node<Shared>>();
    shared::<Readings<Shared>>();
    shared::<Tree<Shared>>();
}
