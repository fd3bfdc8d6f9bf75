//! Every derivation of an input, by trying each way to cut it. It shares no idea with an LR parser.

use std::collections::HashMap;
use std::ops::Range;

use super::forest::{NIL, branch_text, leaf_text};
use super::grammar::{Grammar, Symbol, Translation, allows};

const MOST_TREES: usize = 200;
const MOST_TOKENS: usize = 16;

/// The tree of each derivation of `tokens[span]`, as text, or `None` if there are too many trees or tokens.
/// Guards count, and precedence does not.
pub fn derivations(grammar: &Grammar, tokens: &[u8], span: Range<usize>) -> Option<Vec<String>> {
    if span.len() > MOST_TOKENS {
        return None;
    }
    let mut search = Search { grammar, tokens, nullable: grammar.nullable(), known: HashMap::new() };
    search.trees(Symbol::Nonterminal(grammar.start), span)
}

struct Search<'a> {
    grammar: &'a Grammar,
    tokens: &'a [u8],
    nullable: Vec<Symbol>,
    known: HashMap<(usize, Range<usize>), Vec<String>>,
}

impl Search<'_> {
    fn trees(&mut self, symbol: Symbol, span: Range<usize>) -> Option<Vec<String>> {
        let lhs = match symbol {
            Symbol::Terminal(code) if self.tokens[span.clone()] == [code] => {
                return Some(vec![leaf_text(code, span.start)]);
            }
            Symbol::Terminal(_) => return Some(Vec::new()),
            Symbol::Nonterminal(lhs) => lhs,
        };
        if let Some(trees) = self.known.get(&(lhs, span.clone())) {
            return Some(trees.clone());
        }
        let mut trees = Vec::new();
        for (index, rule) in self.grammar.rules_of(lhs).filter(|(_, rule)| rule.guard.is_none_or(allows)) {
            trees.extend(self.rows(&rule.rhs, span.clone())?.into_iter().map(|mut row| match rule.translation {
                Translation::Whole => branch_text(&format!("r{index}"), &row),
                Translation::Pass(at) => row.swap_remove(at),
                Translation::Nil => NIL.to_owned(),
            }));
        }
        self.known.insert((lhs, span), trees.clone());
        (trees.len() <= MOST_TREES).then_some(trees)
    }

    /// Each way to give the symbols a tree each.
    fn rows(&mut self, symbols: &[Symbol], span: Range<usize>) -> Option<Vec<Vec<String>>> {
        let Some((last, before)) = symbols.split_last() else {
            return Some(vec![Vec::new(); usize::from(span.is_empty())]);
        };
        // A symbol gets the whole span only if the others can be empty. Grammars have no loops, so the search ends.
        let least = before.iter().filter(|symbol| !self.nullable.contains(symbol)).count();
        let mut rows = Vec::new();
        for cut in span.start + least..span.end + usize::from(self.nullable.contains(last)) {
            let heads = self.rows(before, span.start..cut)?;
            if heads.is_empty() {
                continue;
            }
            for tree in self.trees(*last, cut..span.end)? {
                rows.extend(heads.iter().map(|head| head.iter().chain([&tree]).cloned().collect()));
            }
            if rows.len() > MOST_TREES {
                return None;
            }
        }
        Some(rows)
    }
}
