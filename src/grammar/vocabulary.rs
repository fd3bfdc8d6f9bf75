//! What the rules show about terminals that people get wrong: which are keywords, and which close what another opened.

use super::spelling::{Word, is_word};
use super::{Grammar, Rule, Symbol, Terminal};
use crate::support::memory::{Grow, NoMemory, filled};

pub(crate) struct Vocabulary {
    keywords: Vec<(Terminal, Word)>,
    is_opener: Vec<bool>,
    is_closer: Vec<bool>,
}

impl Vocabulary {
    pub(crate) fn new(grammar: &Grammar) -> Result<Self, NoMemory> {
        let mut keywords = Vec::new();
        // Where a literal and a pattern match the same word, the lexer takes the literal.
        let those =
            |are_literals| grammar.keywords().filter(move |&(own, _)| grammar.literal(own).is_some() == are_literals);
        for (terminal, word) in those(true).chain(those(false)) {
            keywords.try_push((terminal, Word::new(word)))?;
        }
        let mut is_closer = filled(grammar.terminals.len(), false)?;
        for rule in grammar.all_rules() {
            let rhs = grammar.rhs(rule);
            let brackets = (0..rhs.len()).filter(|&at| opening_bracket(grammar, rhs[at]).is_some());
            // A word closes a rule if it follows the last phrase, and some token comes before that.
            let word =
                rhs.iter().rposition(|symbol| symbol.terminal().is_none()).map(|phrase| phrase + 1).filter(|&at| {
                    rhs.get(at).and_then(|&word| spelling(grammar, word)).is_some_and(is_word)
                        && rhs[..at].iter().any(|symbol| symbol.terminal().is_some())
                });
            for closer in brackets.chain(word).filter_map(|at| rhs[at].terminal()) {
                is_closer[closer.index()] = true;
            }
        }
        let mut is_opener = filled(grammar.terminals.len(), false)?;
        for rule in grammar.all_rules() {
            let terminal = |at: usize| grammar.rhs(rule)[at].terminal();
            let closers =
                (0..grammar.rhs(rule).len()).filter(|&at| terminal(at).is_some_and(|one| is_closer[one.index()]));
            closers.filter_map(|at| terminal(grammar.opener(rule, at)?)).for_each(|one| is_opener[one.index()] = true);
        }
        Ok(Vocabulary { keywords, is_opener, is_closer })
    }

    pub(crate) fn is_keyword(&self, terminal: Terminal) -> bool {
        self.keywords.iter().any(|&(own, _)| own == terminal)
    }

    pub(crate) fn is_opener(&self, terminal: Terminal) -> bool {
        self.is_opener[terminal.index()]
    }

    pub(crate) fn is_closer(&self, terminal: Terminal) -> bool {
        self.is_closer[terminal.index()]
    }

    /// How many keywords `near_misses` looks at.
    pub(crate) fn keyword_count(&self) -> usize {
        self.keywords.len()
    }

    /// The keywords that someone may have meant by `word`.
    pub(crate) fn near_misses(&self, word: &[u8]) -> impl Iterator<Item = Terminal> {
        let (keywords, word) = (if is_word(word) { &self.keywords[..] } else { &[] }, Word::new(word));
        keywords.iter().filter(move |(_, keyword)| word.is_near(keyword)).map(|&(terminal, _)| terminal)
    }
}

impl Grammar {
    /// The index in a rule of the terminal that is closed by the one at `closer`.
    pub(crate) fn opener(&self, rule: Rule, closer: usize) -> Option<usize> {
        let rhs = self.rhs(rule);
        let (before, after) = rhs.split_at(closer);
        let bracket = opening_bracket(self, after[0]);
        let is_last = after.iter().all(|symbol| symbol.terminal().is_some());
        let mirrored = before.iter().rposition(|&symbol| spelling(self, symbol).and_then(<[u8]>::last) == bracket);
        // Of `"local" "function"`, the second says more.
        let is_keyword = |&&symbol: &&Symbol| spelling(self, symbol).is_some_and(is_word);
        let first = before.iter().position(|symbol| symbol.terminal().is_some());
        let first = first.map(|at| at + before[at..].iter().take_while(is_keyword).count().saturating_sub(1));
        mirrored
            .filter(|_| bracket.is_some())
            .or(first.filter(|_| is_last && !matches!(bracket, Some(b'"' | b'\'' | b'`'))))
    }

    /// The words that patterns spell out, as `"while"` and `/int|char/` do.
    fn keywords(&self) -> impl Iterator<Item = (Terminal, &[u8])> {
        self.patterns.iter().filter(|pattern| pattern.closer.is_none()).flat_map(|pattern| {
            let words = pattern.source.split(|&byte| byte == b'|' && !pattern.is_literal);
            let terminal = pattern.terminal.filter(|_| words.clone().all(is_word));
            words.filter_map(move |word| Some((terminal?, word)))
        })
    }

    /// The spelling of a terminal that `word` is a near miss of.
    pub(crate) fn keyword_like(&self, terminal: Terminal, word: &[u8]) -> Option<&[u8]> {
        self.keywords()
            .find(|&(own, keyword)| own == terminal && Word::new(word).is_near(&Word::new(keyword)))
            .map(|(_, keyword)| keyword)
    }
}

fn spelling(grammar: &Grammar, symbol: Symbol) -> Option<&[u8]> {
    grammar.literal(symbol.terminal()?)
}

/// The mirror image of the bracket or the quote that a literal ends with.
fn opening_bracket(grammar: &Grammar, symbol: Symbol) -> Option<&'static u8> {
    let last = spelling(grammar, symbol)?.last()?;
    b")]}\"'`".iter().position(|closer| closer == last).map(|at| &b"([{\"'`"[at])
}
