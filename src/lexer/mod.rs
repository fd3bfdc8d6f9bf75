//! Text to tokens.
//!
//! | Files | Job |
//! |---|---|
//! | `alphabet`, `nfa` | The [`Lexer`]: all patterns as one nondeterministic automaton over characters. Immutable and shared. |
//! | `regex`, `compile` | Making that from the patterns. Only these need `regex-syntax`. |
//! | `dfa`, `scan` | Each parser's deterministic automaton, built as the text asks for it; and matching in linear time. |
//! | `modes`, `delimited`, `words`, `pick/` | Edition 2: which pattern wins at a place, given the terminals that fit. |
//! | `cursor`, `indentation`, `reader` | Edition 2: skipping, layout and supplied terminators. |
//! | `quotes` | Where a string that lacks its closing quote could end. |
//! | `survey` | What the patterns can match, for `gecko check`. |
//!
//! In edition 1 the token is the longest match of all, and the other patterns that match as much are its *rivals*. The
//! parser turns to those only if it cannot shift the token.

mod alphabet;
#[cfg(feature = "lexer")]
mod compile;
mod cursor;
mod delimited;
mod dfa;
mod indentation;
mod modes;
mod nfa;
mod pick;
mod quotes;
mod reader;
#[cfg(feature = "lexer")]
mod regex;
mod scan;
#[cfg(feature = "lexer")]
mod survey;
mod words;

pub(crate) use cursor::{Cursor, Flaw, Lexeme};
pub(crate) use dfa::Match;
pub(crate) use modes::Mode;
pub(crate) use nfa::Lexer;
pub(crate) use pick::{Fit, Subject};
pub(crate) use quotes::{Ending, has_odd_quotes};
pub(crate) use reader::{Reader, Skipped};
#[cfg(feature = "lexer")]
pub(crate) use scan::Scanner;
#[cfg(feature = "lexer")]
pub(crate) use survey::{Matcher, Survey, Tie, Trace};
#[cfg(feature = "lexer")]
pub(crate) use words::is_in_word;
