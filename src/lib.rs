//! A GLR parser for any context-free grammar, given at run time, with error recovery.
//!
//! Load a [`Grammar`] once, share it among threads, and give each a [`Parser`]. A parser takes text or tokens, and
//! returns a [`Tree`]. The same library has a C interface, compatible with Vladimir Makarov's Gecko.
//!
//! ```
//! # #[cfg(feature = "lexer")] {
//! use gecko::{Grammar, Parser};
//!
//! let grammar = Grammar::new(
//!     r"%edition 2 ;
//!       TERM NUMBER /[0-9]+/ ;  %skip /\s+/ ;
//!       LEFT '+' ;  LEFT '*' ;
//!       expr : left=expr ('+' | '*') right=expr # binary | '(' expr ')' # 1 | NUMBER ;",
//! )?;
//! let tree = Parser::new(&grammar).parse_text("1 + 2 * 3")?;
//! assert_eq!(tree.to_string(), "(binary NUMBER '+' (binary NUMBER '*' NUMBER))");
//! assert_eq!(tree.root().field("right").and_then(|right| right.text()), Some("2 * 3"));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `docs/grammar-language.md` in the repository teaches the language. A description that does not begin with
//! `%edition 2 ;` is in the classic one, where only translations build the tree.
//!
//! Tokens from a lexer of your own come from an iterator, or one at a time:
//!
//! ```
//! use gecko::{Grammar, Parser};
//!
//! let grammar = Grammar::new(
//!     "%edition 2 ;  LEFT '+' ;  LEFT '*' ;
//!      E : E '+' E # add | E '*' E # mul | 'n' ;",
//! )?;
//! // A token is a code and an attribute of any type. A literal's code is its byte.
//! let tokens = [('n', 2), ('+', 0), ('n', 3), ('*', 0), ('n', 4)].map(|(kind, value)| (kind as i32, value));
//! let tree = Parser::new(&grammar).parse(tokens)?;
//! assert_eq!(tree.to_string(), "(add 'n' (mul 'n' 'n'))");
//! assert_eq!(tree.root().descendants().filter_map(|node| node.attr()).sum::<i32>(), 9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A syntax error does not fail the parse. The tree comes back with a list of them:
//!
//! ```
//! # use gecko::{Grammar, Parser};
//! let grammar = Grammar::new("%edition 2 ;  L : ('a' ';')* ;")?;
//! let mut parser = Parser::new(&grammar);
//! for byte in *b"a;;a;" {
//!     parser.push(byte.into(), ())?;
//! }
//! let tree = parser.finish()?;
//! assert_eq!(tree.errors()[0].position(), 2);
//! assert_eq!(tree.errors()[0].expected(), [-1, 'a' as i32]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An ambiguous input can give one reading, or a forest of them all:
//!
//! ```
//! # use gecko::{Grammar, Parser};
//! let grammar = Grammar::new("%edition 2 ;  E : E '-' E # sub | 'n' ;")?;
//! let forest = Parser::new(&grammar).keep_all().parse(b"n-n-n-n".map(|byte| (byte.into(), ())))?;
//! assert_eq!(forest.readings().len(), 5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program that wants its own values in place of a tree implements [`Actions`]. The crate `gecko-macros` goes further, and
//! makes a Rust type of each rule.
//!
//! # Glossary
//!
//! | Word | Meaning |
//! |---|---|
//! | terminal | A kind of token. It has a name and a *code*, from 0 to 9998. The end of input has code -1. |
//! | nonterminal | A symbol that rules define. That of the first rule is the *start symbol*. |
//! | attribute | The value that comes with a token, and ends up in its leaf. |
//! | position | The number of tokens that came before. |
//! | translation | What a rule gives to the tree: a named node with some of its symbols, one of its symbols, or *nil*. |
//! | label | A name for a child of a node, written `label=symbol` in a rule. |
//! | guard | A number on a rule. The program is asked about it before the rule is used. |
//! | reading | One way to parse the input. |
//! | forest | A tree with *choices* in it, which stands for several readings. |
//! | context | A number shared by choices that must all go the same way. |
//!
//! # Guarantees
//!
//! Results depend on the grammar, the settings and the input alone. Time is polynomial on every grammar, and no input
//! causes a panic or recursion. Nodes are numbered in the order in which they were made, with gaps.

mod api;
mod capi;
mod description;
mod error;
mod explain;
mod grammar;
#[cfg_attr(not(feature = "lexer"), allow(dead_code, reason = "nothing can make a lexer"))]
mod lexer;
mod limits;
mod parser;
mod support;
mod tables;
mod tree;

pub use api::*;
pub use error::ErrorKind;
pub use explain::{Finding, FindingKind, Report};
pub use grammar::Associativity;
pub use parser::{Choice, Operator, Operators, Recovery};
