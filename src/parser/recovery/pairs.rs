//! Which token a closer closes.

use crate::error::Fault;
use crate::grammar::{Terminal, Vocabulary};
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::report::Pair;
use crate::parser::site::Site;
use crate::parser::stack::Word;

impl Site<'_> {
    /// The pair that ends with the token on top of these stacks, if it is a closer and its opener has a place in the text.
    pub(super) fn pair(&self, words: &Vocabulary, tops: &[Stack]) -> Option<Pair> {
        let (top, links, tables) = (tops.first()?.top, &self.forks.links, self.env.tables);
        let terminal = |at| tables.automaton.symbol(links.state(at)).terminal();
        let closer = terminal(top).filter(|&closer| words.is_closer(closer))?;
        tables.automaton.kernel(links.state(top)).iter().find_map(|item| {
            let last = item.dot() - 1;
            let at = links.below(top, (last - tables.grammar.opener(item.rule(), last)?) as u32);
            let range = links[at].cell.range;
            Some(Pair { opener: terminal(at)?, range, closer })
                .filter(|_| range[0] < range[1] || links.word(at).has(Word::INSERTED))
        })
    }

    /// The pair that `closer` would end if it came next.
    pub(super) fn pair_ahead(
        &mut self,
        words: &Vocabulary,
        tops: &[Stack],
        closer: Terminal,
    ) -> Result<Option<Pair>, Fault> {
        let end = self.forks.links.end();
        self.prober().shift(tops, &Token::new(closer, 0))?;
        let pair = self.pair(words, self.probe.shifted());
        self.forks.links.truncate(end);
        Ok(pair)
    }
}
