//! What a report says beyond the token that did not fit: what is wrong with it, and what was wanted in its place.

use std::cmp::Reverse;

use crate::error::Fault;
use crate::grammar::{Gap, Grammar, Nonterminal, Sets, Symbol, Terminal, Vocabulary};
use crate::lexer::Flaw;
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::site::Site;
use crate::parser::text::Text;
use crate::support::bits::BitRows;
use crate::support::memory::{Grow, NoMemory};
use crate::tables::State;

/// A rule's name stands for the tokens that can begin it, if it spares naming this many.
const LONG_LIST: usize = 5;

impl Site<'_> {
    /// Gives a token of a text the flaw that it has, if any, and notes the terminal that it was meant to be.
    pub(super) fn diagnose(&mut self, stacks: &[Stack], token: Token) -> Result<Token, Fault> {
        if token.gap != Gap::None && self.prober().can_shift(stacks, &Token { gap: Gap::None, ..token })? {
            return Ok(Token { flaw: Flaw::Gap, ..token });
        }
        if token.terminal != self.env.tables.grammar.unknown() || token.flaw != Flaw::None {
            return Ok(token);
        }
        let (text, mut endings) = (Text::new(self.env)?, Vec::new());
        self.window.reader.endings(text.subject, token.range[0] - text.mark, &mut endings)?;
        let Some(best) = endings.first() else { return Ok(token) };
        self.report.meant = best.terminal;
        self.report.fault = best.flaw.map_or(0, |offset| offset + text.mark);
        Ok(Token { flaw: if best.flaw.is_some() { Flaw::Malformed } else { Flaw::Quote }, ..token })
    }

    /// The text of a token, as the string that a repair takes it for.
    pub(super) fn as_string(&self, token: Token) -> Token {
        let Token { flaw, range, .. } = self.report.token;
        let is_malformed = flaw == Flaw::Malformed && range[0] >= token.range[0] && self.report.fault < token.range[1];
        let flaw = if is_malformed { Flaw::Malformed } else { Flaw::Quote };
        Token { flaw, ..token.as_a(self.env.tables.grammar.unknown()) }
    }

    /// Notes what the first closer that was expected would close, where the input seems to have lost one.
    pub(super) fn note_open_pair(&mut self, words: &Vocabulary, stacks: &[Stack]) -> Result<(), Fault> {
        let found = self.report.token.terminal;
        let closer = self.report.expected.iter().copied().find(|&terminal| words.is_closer(terminal));
        if let Some(closer) = closer.filter(|_| found == Terminal::END || words.is_closer(found)) {
            let pair = self.pair_ahead(words, stacks, closer)?;
            self.report.pairs.try_extend(pair)?;
        }
        Ok(())
    }
}

/// Names long lists of tokens by the rules that they begin.
#[derive(Default)]
pub(super) struct Summary {
    /// The terminals that can begin each nonterminal, once they are needed.
    first: Option<BitRows>,
    /// Of the terminals that are expected: in row 0 all, and in row 1 those that no name stands for yet.
    sets: BitRows,
    /// The states that shift them, as far as they have been looked at.
    states: Vec<State>,
}

impl Summary {
    /// Fills in the report's lists of what `stacks` could have taken in place of its token.
    pub(super) fn expect(&mut self, site: &mut Site, stacks: &[Stack]) -> Result<(), Fault> {
        let (grammar, gap) = (&site.env.tables.grammar, site.report.token.gap);
        let mut expected = std::mem::take(&mut site.report.expected);
        site.prober().expected(stacks, gap, &mut expected)?;
        site.report.expected = expected;
        site.report.wanted.clear();
        let count = site.report.expected.len();
        self.sets = BitRows::new(2, grammar.terminals.len())?;
        site.report.expected.iter().for_each(|terminal| (0..2).for_each(|row| self.sets.insert(row, terminal.index())));
        self.states.clear();
        for at in (0..count).filter(|_| count >= LONG_LIST) {
            let token = Token { gap, ..Token::new(site.report.expected[at], 0) };
            if self.sets.has(1, token.terminal.index()) {
                let end = site.forks.links.end();
                let top = site.prober().shift(stacks, &token)?.first().map(|stack| stack.top);
                let state = top
                    .map(|top| site.forks.links.word_below(top, 1).state())
                    .filter(|state| !self.states.contains(state));
                site.forks.links.truncate(end);
                self.states.try_extend(state)?;
                while state.map_or(Ok(false), |state| self.name_phrase(site, state))? {}
            }
        }
        let rest = site.report.expected.iter().filter(|terminal| self.sets.has(1, terminal.index()));
        Ok(site.report.wanted.try_extend(rest.map(|&terminal| Symbol::from(terminal)))?)
    }

    /// Adds the rule that can begin in `state` and stands for most of the terminals that are left, if it is worth it.
    fn name_phrase(&mut self, site: &mut Site, state: State) -> Result<bool, NoMemory> {
        let (tables, grammar) = (site.env.tables, &site.env.tables.grammar);
        let (first, sets) = (first_sets(&mut self.first, grammar)?, &mut self.sets);
        let phrases = || tables.automaton.transitions(state).iter().filter_map(|(symbol, _)| symbol.nonterminal());
        let words = |phrase: Nonterminal, row| first.row(phrase.index()).iter().zip(sets.row(row));
        let left = |phrase| words(phrase, 1).map(|(ours, left)| (ours & left).count_ones() as usize).sum::<usize>();
        let is_expected = |phrase| words(phrase, 0).all(|(ours, all)| ours & !all == 0);
        let is_next = |phrase: Nonterminal| {
            tables
                .automaton
                .kernel(state)
                .iter()
                .any(|item| grammar.rhs(item.rule()).get(item.dot()) == Some(&phrase.into()))
        };
        let fitting =
            phrases().filter(|&phrase| left(phrase) >= LONG_LIST && is_expected(phrase) && is_named(grammar, phrase));
        // Among equals: one that cannot be empty, then one that a rule asks for itself, and then the first in the grammar.
        let rank = |&phrase: &Nonterminal| {
            (left(phrase), !grammar.is_nullable(phrase.into()), is_next(phrase), Reverse(phrase))
        };
        let Some(best) = fitting.max_by_key(rank) else { return Ok(false) };
        // A rule can have been split into several of the same name.
        for part in phrases().filter(|&part| grammar.name(part) == grammar.name(best)) {
            sets.row_mut(1).iter_mut().zip(first.row(part.index())).for_each(|(left, named)| *left &= !named);
        }
        let is_known = site.report.wanted.iter().any(|&known| grammar.name(known) == grammar.name(best));
        site.report.wanted.try_extend((!is_known).then_some(best.into())).map(|()| true)
    }
}

fn first_sets<'a>(known: &'a mut Option<BitRows>, grammar: &Grammar) -> Result<&'a BitRows, NoMemory> {
    let first = known.take().map_or_else(|| Sets::first(grammar), Ok)?;
    Ok(known.insert(first))
}

/// Whether the grammar's author gave a nonterminal its name. Others are named by a group or a repetition as it was written.
fn is_named(grammar: &Grammar, phrase: Nonterminal) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_-".contains(byte);
    grammar.name(phrase).iter().all(is_letter) && !grammar.gaps.is_narrowed(phrase.into())
}
