//! A copy of what a parse returned, and the trees that it stands for.

use std::collections::{BTreeMap, BTreeSet};

use super::grammar::{Grammar, Symbol};

pub const NIL: &str = "-";

pub fn leaf_text(code: u8, position: usize) -> String {
    format!("{}{position}", char::from(code))
}

pub fn branch_text(name: &str, children: &[String]) -> String {
    format!("{name}({})", children.join(" "))
}

/// Children are indices into the forest. Choices with one context, other than 0, take the same side.
#[derive(Debug, PartialEq)]
pub enum Node {
    Nil,
    Leaf { code: u8, position: usize },
    Branch { name: String, children: Vec<usize> },
    Choice { context: usize, sides: [usize; 2] },
}

/// Each node once, however often it is shared.
#[derive(Debug, PartialEq)]
pub struct Forest(pub Vec<Node>);

/// The side taken in each context so far.
type Chosen = BTreeMap<usize, usize>;

impl Forest {
    pub const ROOT: usize = 0;

    pub fn leaves(&self) -> usize {
        self.0.iter().filter(|node| matches!(node, Node::Leaf { .. })).count()
    }

    /// The trees that a node stands for, as text.
    pub fn trees(&self, node: usize) -> BTreeSet<String> {
        self.readings(node, &Chosen::new()).into_iter().map(|(text, _)| text).collect()
    }

    fn readings(&self, node: usize, chosen: &Chosen) -> BTreeSet<(String, Chosen)> {
        match &self.0[node] {
            Node::Nil => [(NIL.to_owned(), chosen.clone())].into(),
            &Node::Leaf { code, position } => [(leaf_text(code, position), chosen.clone())].into(),
            Node::Choice { context: 0, sides } => sides.iter().flat_map(|&side| self.readings(side, chosen)).collect(),
            Node::Choice { context, sides } => {
                let open = (0..2).filter(|side| chosen.get(context).is_none_or(|taken| taken == side));
                open.flat_map(|side| {
                    let mut chosen = chosen.clone();
                    chosen.insert(*context, side);
                    self.readings(sides[side], &chosen)
                })
                .collect()
            }
            Node::Branch { name, children } => {
                let mut rows = vec![(Vec::new(), chosen.clone())];
                for &child in children {
                    for (row, chosen) in std::mem::take(&mut rows) {
                        let readings = self.readings(child, &chosen).into_iter();
                        rows.extend(readings.map(|(text, chosen)| ([&row[..], &[text]].concat(), chosen)));
                    }
                }
                rows.into_iter().map(|(row, chosen)| (branch_text(name, &row), chosen)).collect()
            }
        }
    }

    /// The tokens of the tree that takes `side` at every choice, each as its position and code, or `None` if that tree
    /// is no derivation. The grammar's translations must all be whole.
    pub fn derived(&self, grammar: &Grammar, side: usize) -> Option<Vec<(usize, u8)>> {
        let (mut leaves, mut pending) = (Vec::new(), vec![(Self::ROOT, Symbol::Nonterminal(grammar.start))]);
        while let Some((node, symbol)) = pending.pop() {
            match &self.0[node] {
                &Node::Leaf { code, position } if symbol == Symbol::Terminal(code) => leaves.push((position, code)),
                Node::Choice { sides, .. } => pending.push((sides[side], symbol)),
                Node::Branch { name, children } => {
                    let rule = grammar.rules.get(name.strip_prefix('r')?.parse::<usize>().ok()?)?;
                    if symbol != Symbol::Nonterminal(rule.lhs) || children.len() != rule.rhs.len() {
                        return None;
                    }
                    pending.extend(children.iter().copied().zip(rule.rhs.iter().copied()).rev());
                }
                _ => return None,
            }
        }
        Some(leaves)
    }
}
