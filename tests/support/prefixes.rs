//! Which tokens can follow a prefix, by a fixed point over all its spans. It shares no idea with an LR parser.

use super::grammar::{Grammar, SEPARATOR, Symbol, TERMINALS};

/// The codes that can follow `prefix` in a sentence, ascending, with -1 if it is one. Guards and precedence do not count.
pub fn followers(grammar: &Grammar, prefix: &[u8]) -> Vec<i32> {
    let codes =
        TERMINALS.iter().chain(&[SEPARATOR]).filter(|&&code| derives(grammar, &[prefix, &[code]].concat(), true));
    derives(grammar, prefix, false).then_some(-1).into_iter().chain(codes.map(|&code| code.into())).collect()
}

/// Whether the grammar derives the tokens, followed by any others if `open`. There must be fewer than 64.
fn derives(grammar: &Grammar, tokens: &[u8], open: bool) -> bool {
    let end = tokens.len();
    // For each nonterminal and place: the places where it can end when it starts there, as bits.
    let mut ends = vec![vec![0u64; end + 1]; grammar.nonterminals()];
    loop {
        let before = ends.clone();
        let over = |symbol, at: usize| match symbol {
            Symbol::Nonterminal(index) => before[index][at],
            Symbol::Terminal(_) if at == end => u64::from(open) << end,
            Symbol::Terminal(code) => u64::from(tokens[at] == code) << (at + 1),
        };
        for rule in &grammar.rules {
            for (start, found) in ends[rule.lhs].iter_mut().enumerate() {
                *found |= rule.rhs.iter().fold(1 << start, |places: u64, &symbol| {
                    (start..=end).filter(|at| places >> at & 1 == 1).fold(0, |next, at| next | over(symbol, at))
                });
            }
        }
        if ends == before {
            return ends[grammar.start][0] >> end & 1 == 1;
        }
    }
}
