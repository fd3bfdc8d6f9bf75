//! Each rule's translation, worked out once into the form in which the parser carries it out.

use crate::grammar::{Anode, EmptyList, Grammar, Making, Nonterminal, Rule};
use crate::support::Run;
use crate::support::digraph::Digraph;
use crate::support::memory::{Grow, NoMemory, filled};

/// What a reduction does for its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum How {
    /// Gives nil.
    #[default]
    Nil,
    /// Passes on the value of the nonterminal at `pick`.
    Pass,
    /// Makes a leaf of the token at `pick`.
    Leaf,
    /// Makes an abstract node.
    Node,
    /// Adds its second pick to the list that is its first.
    Append,
    /// Copies the node of its last symbol, with its own children filled in.
    Fill,
    /// Makes a list without items.
    EmptyList,
}

/// What a translation puts into a node, other than nil.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Child {
    /// Its index in the rule; or, for an empty list, that of the symbol after it.
    pub(crate) from: u32,
    /// Its index in the node.
    pub(crate) slot: u32,
    pub(crate) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Token,
    Phrase,
    /// A list without items, which may come right after a token.
    EmptyList {
        follows_token: bool,
    },
}

/// The most symbols of a rule whose offsets on the stack fit in small fields.
const SHORT_RULE: usize = 24;

/// The most children of a small node.
pub(crate) const SMALL_NODE: usize = 3;

/// [`How`], as the builder's inner loop needs it: the kinds that it does in a few instructions, and the rest. The first
/// five are short, and not empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Make {
    Nil,
    Pass,
    Leaf,
    /// A small node, whose children are no tokens.
    Node,
    /// One whose only token is at `pick`.
    NodeWithLeaf,
    Other,
    /// For a place in the parse table that has no reduction.
    #[default]
    Nothing,
}

/// How to fill the slots of a small node with no loop and no branch, either of which would be mispredicted. Each slot
/// gets a cell's value, and then three are written over. Where there is no such child, that is the slot after the last.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Small {
    pub(crate) from: [u8; SMALL_NODE],
    /// For the rule's last symbol, whose value the builder keeps in a register.
    pub(crate) last_slot: u8,
    pub(crate) nil_slot: u8,
    /// For the leaf; or, if there is none, for a second nil.
    pub(crate) leaf_slot: u8,
}

impl Small {
    /// `token` is the only pick that is one, if any.
    fn new(picks: &[Option<u32>], len: usize, token: Option<u32>) -> Option<Small> {
        let slots_of = |wanted: Option<u32>| (0..picks.len()).filter(move |&slot| picks[slot] == wanted);
        let or_spare = |slot: Option<usize>| slot.unwrap_or(SMALL_NODE) as u8;
        let mut nils = slots_of(None);
        let small = Small {
            from: std::array::from_fn(|slot| picks.get(slot).copied().flatten().unwrap_or(0) as u8),
            last_slot: or_spare(slots_of(Some(len as u32 - 1)).next()),
            nil_slot: or_spare(nils.next()),
            leaf_slot: or_spare(if token.is_some() { slots_of(token).next() } else { nils.next() }),
        };
        (picks.len() <= SMALL_NODE && nils.next().is_none()).then_some(small)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) lhs: Nonterminal,
    pub(crate) len: u32,
    pub(crate) guard: Option<i32>,
    pub(crate) how: How,
    /// The index in the rule of the first token that it picks, or else of its first pick.
    pub(crate) pick: u32,
    /// The code of the first token that it picks.
    pub(crate) code: i32,
    /// For `Node`: its name, where that starts among the grammar's node names, and its number of children.
    pub(crate) anode: Anode,
    pub(crate) name: u32,
    pub(crate) count: u32,
    /// How far below the top of the stack the rule's last dynamic operator lies.
    pub(crate) operator: Option<u32>,
    /// Whether the rule's first symbol can be empty, or pass on an empty node that stands before its first token.
    pub(crate) begins_empty: bool,
    /// Whether reducing changes nothing but the state on top of the stack.
    pub(crate) is_transparent: bool,
    /// Whether the rule is short, is not empty, and has no empty lists.
    pub(crate) is_simple: bool,
    children: Run,
    pub(crate) make: Make,
    pub(crate) small: Small,
}

#[derive(Debug)]
pub(crate) struct Plans {
    pub(crate) of_rule: Vec<Plan>,
    children: Vec<Child>,
    pub(crate) has_guards: bool,
    /// Whether any translation puts each terminal into the tree.
    pub(crate) is_picked: Vec<bool>,
}

impl Plans {
    /// The children that are not nil, in the order of the rule.
    #[inline(always)]
    pub(crate) fn children(&self, plan: &Plan) -> &[Child] {
        plan.children.of(&self.children)
    }

    /// The indices in the rule of the tokens that it picks.
    ///
    /// This is the classic numbering of nodes: a reduction numbers a new leaf for each of these that has none, in this
    /// order, and then its own node, if it makes one.
    #[inline(always)]
    pub(crate) fn leaves(&self, plan: &Plan) -> impl Iterator<Item = u32> {
        self.children(plan).iter().filter(|child| child.source == Source::Token).map(|child| child.from)
    }

    pub(super) fn new(grammar: &Grammar) -> Result<Self, NoMemory> {
        let has_guards = grammar.rules.iter().any(|rule| rule.guard.is_some());
        let mut plans = Plans {
            of_rule: Vec::new(),
            children: Vec::new(),
            has_guards,
            is_picked: filled(grammar.terminals.len(), false)?,
        };
        let (valued, leads_empty) = (valued(grammar)?, leads_empty(grammar)?);
        for rule in grammar.all_rules() {
            let plan = plans.plan(grammar, rule, &valued, &leads_empty)?;
            plans.of_rule.try_push(plan)?;
            let picked = grammar.picks(rule).iter().filter_map(|&pick| grammar.rhs(rule)[pick? as usize].terminal());
            picked.for_each(|terminal| plans.is_picked[terminal.index()] = true);
        }
        Ok(plans)
    }

    fn plan(&mut self, grammar: &Grammar, rule: Rule, valued: &[bool], leads_empty: &[bool]) -> Result<Plan, NoMemory> {
        let (info, rhs, picks) = (grammar.rule(rule), grammar.rhs(rule), grammar.picks(rule));
        let code = |pick: u32| rhs[pick as usize].terminal().map(|terminal| grammar.code(terminal));
        let empty_lists = grammar.empty_lists(rule);
        let first = picks.first().copied().flatten();
        let always_nil = |pick: usize| rhs[pick].nonterminal().is_some_and(|inner| !valued[inner.index()]);
        let how = match first {
            _ if info.making == Making::Append => How::Append,
            _ if info.making == Making::Fill => How::Fill,
            _ if info.anode.is_some() => How::Node,
            _ if !empty_lists.is_empty() => How::EmptyList,
            Some(pick) if code(pick).is_some() => How::Leaf,
            Some(_) => How::Pass,
            // Passing on a value that is always nil is the same, and lets unit rules be skipped.
            None if rhs.len() == 1 && always_nil(0) => How::Pass,
            None => How::Nil,
        };

        let from = self.children.len();
        for (slot, pick) in picks.iter().enumerate() {
            if let &Some(from) = pick {
                let source = if code(from).is_some() { Source::Token } else { Source::Phrase };
                self.children.try_push(Child { from, slot: slot as u32, source })?;
            }
        }
        for &EmptyList { slot, dot } in empty_lists {
            let source = Source::EmptyList { follows_token: dot.checked_sub(1).and_then(code).is_some() };
            self.children.try_push(Child { from: dot, slot, source })?;
        }
        self.children[from..].sort_unstable_by_key(|child| (child.from, child.slot));
        let mut tokens =
            self.children[from..].iter().filter(|child| child.source == Source::Token).map(|child| child.from);
        let token = tokens.next();
        let is_short = (1..=SHORT_RULE).contains(&rhs.len());
        let small = (is_short && how == How::Node && tokens.next().is_none() && empty_lists.is_empty())
            .then(|| Small::new(picks, rhs.len(), token))
            .flatten();
        let make = match how {
            How::Nil if is_short => Make::Nil,
            How::Pass if is_short => Make::Pass,
            How::Leaf if is_short => Make::Leaf,
            How::Node if small.is_some() && token.is_some() => Make::NodeWithLeaf,
            How::Node if small.is_some() => Make::Node,
            _ => Make::Other,
        };
        Ok(Plan {
            make,
            small: small.unwrap_or_default(),
            lhs: info.lhs,
            len: rhs.len() as u32,
            guard: info.guard,
            how,
            pick: token.or(first).unwrap_or(0),
            code: token.and_then(code).unwrap_or(0),
            anode: info.anode.unwrap_or_default(),
            name: info.anode.map_or(0, |anode| grammar.anode_names.offset(anode.index()) as u32),
            count: picks.len() as u32,
            operator: rhs
                .iter()
                .rev()
                .position(|symbol| symbol.terminal().and_then(|terminal| grammar.dynamic_level(terminal)).is_some())
                .map(|depth| depth as u32),
            begins_empty: rhs
                .first()
                .and_then(|first| first.nonterminal())
                .is_some_and(|first| leads_empty[first.index()]),
            is_transparent: rhs.len() == 1 && how == How::Pass && info.preference == 0,
            is_simple: is_short && empty_lists.is_empty(),
            children: Run::since(from, &self.children),
        })
    }
}

/// Whether each nonterminal can have a value other than nil.
fn valued(grammar: &Grammar) -> Result<Vec<bool>, NoMemory> {
    let (mut passes_to, mut todo) = (Vec::new(), Vec::new());
    for rule in grammar.all_rules() {
        let info = grammar.rule(rule);
        let picked = grammar.picks(rule).iter().flatten().next().map(|&pick| grammar.rhs(rule)[pick as usize]);
        match picked.map(|symbol| symbol.nonterminal()) {
            None if info.anode.is_none() && grammar.empty_lists(rule).is_empty() => {}
            Some(Some(inner)) if info.anode.is_none() => passes_to.try_push((inner.0, info.lhs.0))?,
            _ => todo.try_push(info.lhs.0)?,
        }
    }
    spread(grammar, &passes_to, todo)
}

/// Whether the value of each nonterminal can be an empty node that stands before the nonterminal's first token.
fn leads_empty(grammar: &Grammar) -> Result<Vec<bool>, NoMemory> {
    let (mut passes_to, mut todo) = (Vec::new(), Vec::new());
    for rule in grammar.all_rules() {
        let info = grammar.rule(rule);
        todo.try_extend(grammar.is_nullable(info.lhs.into()).then_some(info.lhs.0))?;
        // A rule that makes a node, or picks nothing, leaves no empty node behind.
        let passes = info.anode.is_none() && !grammar.picks(rule).is_empty();
        if let Some(first) = grammar.rhs(rule).first().and_then(|first| first.nonterminal()).filter(|_| passes) {
            passes_to.try_push((first.0, info.lhs.0))?;
        }
    }
    spread(grammar, &passes_to, todo)
}

/// Whether each nonterminal is one of `todo`, or can be reached from one along the edges.
fn spread(grammar: &Grammar, edges: &[(u32, u32)], mut todo: Vec<u32>) -> Result<Vec<bool>, NoMemory> {
    let edges = Digraph::new(grammar.nonterminals.len(), edges)?;
    let mut reached = filled(grammar.nonterminals.len(), false)?;
    while let Some(nonterminal) = todo.pop() {
        if !std::mem::replace(&mut reached[nonterminal as usize], true) {
            todo.try_extend(edges.from(nonterminal as usize).iter().copied())?;
        }
    }
    Ok(reached)
}
