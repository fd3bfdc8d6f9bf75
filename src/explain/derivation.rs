//! A derivation as the steps of an LR parser, and two of them as trees in the grammar's own symbols.

use super::budget::{Budget, LARGEST_DERIVATION};
use super::wording::{is_tail, name};
use crate::grammar::{Cheapest, Grammar, Rule, Symbol, Terminal};
use crate::support::memory::or_abort;
use crate::support::names::Interner;
use crate::tables::{State, Tables};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Shift(Terminal),
    Reduce(Rule),
}

/// That of a whole sentence ends with the shift of the end of input.
pub(super) struct Derivation {
    pub(super) steps: Vec<Step>,
}

impl Derivation {
    /// The steps that make each of `symbols` from its shortest string, unless they are too many.
    pub(super) fn cheapest(
        grammar: &Grammar,
        cheapest: &Cheapest,
        mut symbols: Vec<Symbol>,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut steps = Vec::new();
        while let Some(symbol) = symbols.pop() {
            steps.extend(symbol.terminal().map(Step::Shift));
            if let Some(rule) = symbol.nonterminal().map(|nonterminal| cheapest.rule(nonterminal)) {
                steps.push(Step::Reduce(rule));
                symbols.extend(grammar.rhs(rule));
            }
            budget.spend(1).filter(|()| steps.len() + symbols.len() <= LARGEST_DERIVATION)?;
        }
        steps.reverse();
        Some(Derivation { steps })
    }

    pub(super) fn followed_by(&self, more: impl Iterator<Item = Step>) -> Option<Self> {
        let steps: Vec<_> = self.steps.iter().copied().chain(more).collect();
        (steps.len() <= LARGEST_DERIVATION).then_some(Derivation { steps })
    }

    /// The tokens, without the end of input.
    pub(super) fn tokens(&self) -> Vec<Terminal> {
        self.tokens_before(self.steps.len() - 1)
    }

    pub(super) fn tokens_before(&self, step: usize) -> Vec<Terminal> {
        self.steps[..step].iter().filter_map(|step| step.terminal()).collect()
    }

    /// The sum of its `%prefer`s.
    pub(super) fn score(&self, grammar: &Grammar) -> i64 {
        let score = |&step| if let Step::Reduce(rule) = step { grammar.rule(rule).preference.into() } else { 0i64 };
        self.steps.iter().map(score).sum()
    }

    /// The index of the first step that the tables do not allow.
    pub(super) fn first_refused(&self, tables: &Tables) -> Option<usize> {
        let mut ahead = self.steps.iter().filter_map(|step| step.terminal()).peekable();
        let mut stack = vec![State(0)];
        self.steps.iter().position(|&step| {
            let (shift, mut rules) = tables.actions(stack[stack.len() - 1], *ahead.peek().unwrap_or(&Terminal::END));
            let next = match step {
                Step::Shift(_) => ahead.next().and(shift),
                Step::Reduce(rule) => rules.any(|allowed| allowed == rule).then(|| {
                    stack.truncate(stack.len() - tables.plan(rule).len as usize);
                    tables.goto(stack[stack.len() - 1], tables.plan(rule).lhs)
                }),
            };
            stack.extend(next);
            next.is_none()
        })
    }
}

impl Step {
    fn terminal(self) -> Option<Terminal> {
        if let Step::Shift(terminal) = self { Some(terminal) } else { None }
    }
}

/// Two trees of one sentence. A subtree that is in both is one node.
pub(super) struct TreePair<'a> {
    grammar: &'a Grammar,
    /// A node is its rule, or 0 for a token; its end among the tokens; and its children.
    nodes: Interner<u32>,
    /// For each node, a bit for each tree that has it.
    owners: Vec<u8>,
    roots: [u32; 2],
    tokens: Vec<Terminal>,
}

/// How much of a subtree to write.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Whole,
    /// Tokens alone, down to the node where the trees part.
    Context,
    /// The rules of one tree alone, and the top of each subtree that both have.
    Difference,
    Tokens,
}

impl<'a> TreePair<'a> {
    pub(super) fn new(grammar: &'a Grammar, derivations: &[Derivation; 2]) -> Self {
        let (mut nodes, mut owners) = (Interner::default(), Vec::new());
        let roots = [0, 1].map(|side| {
            let (mut stack, mut end) = (Vec::new(), 0);
            for &step in &derivations[side].steps {
                let (rule, len) =
                    if let Step::Reduce(rule) = step { (rule.0, grammar.rhs(rule).len()) } else { (0, 0) };
                end += u32::from(rule == 0);
                let key: Vec<_> = [rule, end].into_iter().chain(stack.drain(stack.len() - len..)).collect();
                let node = or_abort(nodes.intern(&key));
                owners.resize(nodes.len(), 0);
                owners[node as usize] |= 1 << side;
                stack.push(node);
            }
            stack[0]
        });
        TreePair { grammar, nodes, owners, roots, tokens: derivations[0].tokens() }
    }

    fn rule(&self, node: u32) -> Rule {
        Rule(self.nodes.get(node as usize)[0])
    }

    fn children(&self, node: u32) -> &[u32] {
        &self.nodes.get(node as usize)[2..]
    }

    /// The lowest nodes that hold all the difference.
    fn parting(&self) -> [u32; 2] {
        let mut pair = self.roots;
        while self.rule(pair[0]) == self.rule(pair[1]) {
            let mut differing = self.children(pair[0]).iter().zip(self.children(pair[1])).filter(|(a, b)| a != b);
            let (Some((&first, &second)), None) = (differing.next(), differing.next()) else { break };
            pair = [first, second];
        }
        pair
    }

    /// The rules that one tree uses where the other does not.
    pub(super) fn differing_rules(&self) -> Vec<Rule> {
        let (mut pending, mut rules) = (self.parting().to_vec(), Vec::new());
        while let Some(node) = pending.pop() {
            rules.push(self.rule(node));
            pending.extend(self.children(node).iter().filter(|&&child| self.owners[child as usize] != 3));
        }
        rules
    }

    /// Both trees, as in `[E: [E: 'n'] '+' [E: 'n']]`. Unless `whole`, what they share is cut down to its tokens.
    pub(super) fn written(&self, whole: bool) -> [String; 2] {
        let (parting, detail) = (self.parting(), if whole { Detail::Whole } else { Detail::Context });
        let both = |numbered| [0, 1].map(|side| self.write((self.roots[side], detail), parting[side], numbered));
        // Two alternatives can have the same symbols.
        Some(both(false)).filter(|[first, second]| first != second).unwrap_or_else(|| both(true))
    }

    fn write(&self, root: (u32, Detail), parting: u32, numbered: bool) -> String {
        let (mut out, mut pending) = (String::new(), vec![Some(root)]);
        while let Some(next) = pending.pop() {
            let Some((node, detail)) = next else {
                out.push(']');
                continue;
            };
            let (rule, is_shared) = (self.rule(node), self.owners[node as usize] == 3);
            let mut detail = if detail == Detail::Context && node == parting { Detail::Difference } else { detail };
            if rule == Rule(0) {
                out += &format!(" {}", name(self.grammar, self.tokens[self.nodes.get(node as usize)[1] as usize - 1]));
            } else if matches!(detail, Detail::Whole | Detail::Difference) && !is_tail(self.grammar, rule) {
                let lhs = self.grammar.rule(rule).lhs;
                out += &format!(" [{}", name(self.grammar, lhs));
                if numbered {
                    out += &format!("#{}", alternative_number(self.grammar, rule));
                }
                out.push(':');
                pending.push(None);
            }
            if detail == Detail::Difference && is_shared {
                detail = Detail::Tokens;
            }
            pending.extend(self.children(node).iter().rev().map(|&child| Some((child, detail))));
        }
        out.trim_start().to_owned()
    }
}

/// Counts from 1. The rules that one alternative of a description has become lie together, and share its number.
fn alternative_number(grammar: &Grammar, rule: Rule) -> usize {
    let earlier = grammar.rules_of(grammar.rule(rule).lhs).take_while(|&other| other != rule);
    let mut spans: Vec<_> = earlier.chain([rule]).map(|rule| &grammar.rule(rule).span).collect();
    if grammar.is_edition_2 {
        spans.dedup();
    }
    spans.len()
}
