//! FIRST and FOLLOW, as one set of terminals for each nonterminal.

use super::{Grammar, Terminal};
use crate::support::bits::BitRows;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory};

pub(crate) struct Sets {
    /// The terminals that can begin each nonterminal.
    pub(crate) first: BitRows,
    /// The terminals that can come right after it, in any rule, reachable or not.
    pub(crate) follow: BitRows,
}

impl Sets {
    pub(crate) fn new(grammar: &Grammar) -> Result<Self, NoMemory> {
        let first = Sets::first(grammar)?;
        Ok(Sets { follow: follow(grammar, &first)?, first })
    }

    pub(crate) fn first(grammar: &Grammar) -> Result<BitRows, NoMemory> {
        let mut first = BitRows::new(grammar.nonterminals.len(), grammar.terminals.len())?;
        let mut begins_with = Vec::new();
        for rule in grammar.all_rules() {
            let lhs = grammar.rule(rule).lhs;
            for &symbol in grammar.rhs(rule) {
                begins_with.try_extend(symbol.nonterminal().map(|inner| (lhs.0, inner.0)))?;
                if let Some(terminal) = symbol.terminal() {
                    first.insert(lhs.index(), terminal.index());
                }
                if !grammar.is_nullable(symbol) {
                    break;
                }
            }
        }
        Digraph::new(grammar.nonterminals.len(), &begins_with)?.gather(&mut first)?;
        Ok(first)
    }
}

fn follow(grammar: &Grammar, first: &BitRows) -> Result<BitRows, NoMemory> {
    let mut follow = BitRows::new(grammar.nonterminals.len(), grammar.terminals.len())?;
    let mut ends = Vec::new();
    // What can begin the rest of the rule: the set `tail`, and the terminal `next`.
    let mut tail = BitRows::new(1, grammar.terminals.len())?;
    for rule in grammar.all_rules() {
        let (mut at_end, mut next, mut tail_counts) = (true, None::<Terminal>, false);
        for &symbol in grammar.rhs(rule).iter().rev() {
            if let Some(inner) = symbol.nonterminal() {
                ends.try_extend(at_end.then_some((inner.0, grammar.rule(rule).lhs.0)))?;
                next.inspect(|next| follow.insert(inner.index(), next.index()));
                if tail_counts {
                    follow.add(inner.index(), tail.row(0));
                }
                if !tail_counts || !grammar.is_nullable(symbol) {
                    tail.row_mut(0).fill(0);
                }
                tail.add(0, first.row(inner.index()));
            }
            tail_counts = symbol.nonterminal().is_some();
            if !grammar.is_nullable(symbol) {
                (at_end, next) = (false, symbol.terminal());
            }
        }
    }
    Digraph::new(grammar.nonterminals.len(), &ends)?.gather(&mut follow)?;
    Ok(follow)
}
