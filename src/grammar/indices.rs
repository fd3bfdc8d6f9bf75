//! The numbers of symbols, rules and node names, each a type of its own.

use crate::support::index_type;

index_type!(
    /// A kind of token.
    Terminal
);
index_type!(
    /// A symbol that rules define.
    Nonterminal
);
index_type!(
    /// One alternative of a nonterminal.
    Rule
);
index_type!(
    /// The name of an abstract node.
    Anode
);
index_type!(
    /// A terminal (even) or a nonterminal (odd), so that one array can be indexed by both.
    Symbol
);

impl Terminal {
    pub(crate) const END: Terminal = Terminal(0);
}

impl Nonterminal {
    pub(crate) const ROOT: Nonterminal = Nonterminal(0);
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Self {
        Symbol(terminal.0 << 1)
    }
}

impl From<Nonterminal> for Symbol {
    fn from(nonterminal: Nonterminal) -> Self {
        Symbol(nonterminal.0 << 1 | 1)
    }
}

impl Symbol {
    pub(crate) fn terminal(self) -> Option<Terminal> {
        (self.0 & 1 == 0).then_some(Terminal(self.0 >> 1))
    }

    pub(crate) fn nonterminal(self) -> Option<Nonterminal> {
        (self.0 & 1 == 1).then_some(Nonterminal(self.0 >> 1))
    }
}
