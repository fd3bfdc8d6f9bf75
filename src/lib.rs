//! A GLR parser for any context-free grammar.
