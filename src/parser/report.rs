//! What is known about a syntax error.

use super::input::Token;
use crate::grammar::{Nonterminal, Symbol, Terminal};
use crate::support::memory::{NoMemory, collected};
use crate::tree::Bytes;

/// A change that recovery made to the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edit {
    /// Whether the token was made up. If not, it was dropped.
    pub(crate) inserted: bool,
    pub(crate) token: Token,
    /// The index in the input of the token that was dropped, or that the new one went before.
    pub(crate) position: usize,
}

/// A token of a text, and the terminal that closes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub(crate) opener: Terminal,
    pub(crate) range: Bytes,
    pub(crate) closer: Terminal,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// The error is in this nonterminal, or after it.
    pub(crate) nonterminal: Nonterminal,
    pub(crate) after: bool,
    /// The first token that did not fit, or an earlier one that a repair has replaced; and its index in the input.
    pub(crate) token: Token,
    pub(crate) position: usize,
    /// The token from which the parse went on.
    pub(crate) stop: Token,
    /// What could have been shifted in place of `token`, in order of code. Only filled in for a detailed report.
    pub(crate) expected: Vec<Terminal>,
    /// The same in short, with rules in place of the many tokens that can begin them.
    pub(crate) wanted: Vec<Symbol>,
    /// For the flaws of strings and keywords: the terminal that was meant, and the offset of a character that it cannot have.
    pub(crate) meant: Terminal,
    pub(crate) fault: u32,
    /// The pairs that lacked their closers, the innermost first.
    pub(crate) pairs: Vec<Pair>,
    pub(crate) edits: Vec<Edit>,
    pub(crate) is_text: bool,
    /// Whether that is the mode of recovery.
    pub(crate) is_repair: bool,
}

impl Report {
    pub(crate) fn try_clone(&self) -> Result<Self, NoMemory> {
        let (expected, edits) = (collected(self.expected.iter().copied())?, collected(self.edits.iter().copied())?);
        let (wanted, pairs) = (collected(self.wanted.iter().copied())?, collected(self.pairs.iter().copied())?);
        Ok(Report { expected, wanted, pairs, edits, ..*self })
    }

    pub(crate) fn range(&self, token: &Token) -> Option<Bytes> {
        self.is_text.then_some(token.range)
    }

    /// In a text, whether the first edit lies before the token that did not fit.
    pub(crate) fn has_gone_back(&self) -> bool {
        self.edits.first().is_some_and(|first| first.token.range[0] < self.token.previous_end)
    }

    /// In a text, where the changes begin, and the first offset at which a phrase can begin that has none of them.
    pub(crate) fn changed(&self) -> Bytes {
        let ranges = self
            .edits
            .iter()
            .map(|Edit { token, inserted, .. }| [token.range[0], token.range[1].saturating_add(u32::from(*inserted))]);
        let error = Some([self.token.range[0]; 2]).filter(|_| !self.has_gone_back());
        ranges.chain(error).reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])]).unwrap_or_default()
    }

    pub(crate) fn skipped(&self) -> usize {
        self.edits.iter().filter(|edit| !edit.inserted).count()
    }
}
