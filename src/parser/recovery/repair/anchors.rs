//! Where a parse can go on without a search: after the first few tokens of a completion (the method of Röhrich).

use super::completion::Completer;
use super::tuning::{CLOSER_STEPS, IN_A_ROW, MOST_CLOSERS};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::recovery::ahead::Place;
use crate::parser::site::Site;
use crate::support::memory::{Grow, collected};

#[derive(Default)]
pub(super) struct Anchors {
    /// The beginning of a completion, each token with the tops after it.
    pub(super) closers: Vec<(Terminal, Vec<Stack>)>,
    running: Vec<Stack>,
}

impl Anchors {
    pub(super) fn find(&mut self, site: &mut Site, stacks: &[Stack], completer: &mut Completer) -> Result<(), Fault> {
        completer.complete(site, stacks, CLOSER_STEPS, MOST_CLOSERS)?;
        self.closers.clear();
        for &terminal in completer.tokens.iter().take_while(|&&terminal| terminal != Terminal::END) {
            let before = self.closers.last().map_or(stacks, |(_, tops)| tops);
            let tops = collected(site.prober().shift(before, &Token::new(terminal, 0))?.iter().copied())?;
            if tops.is_empty() {
                break;
            }
            self.closers.try_push((terminal, tops))?;
        }
        Ok(())
    }

    /// The fewest closers, of at most `most`, after which the input fits from `from` on.
    pub(super) fn fitting(
        &mut self,
        site: &mut Site,
        stacks: &[Stack],
        mut from: Place,
        most: usize,
    ) -> Result<Option<usize>, Fault> {
        let end = site.forks.links.end();
        for count in 0..=self.closers.len().min(most) {
            let mut tops = stacks;
            if let Some((closer, after)) = count.checked_sub(1).map(|last| &self.closers[last]) {
                (from, tops) = (site.inserted(from, *closer)?, after);
            }
            self.running.clear();
            self.running.try_extend(tops.iter().copied())?;
            let mut place = from;
            let fits = loop {
                if place.number == from.number + IN_A_ROW || site.is_past_end(place) {
                    break true;
                }
                match site.advance(&mut self.running, place)? {
                    Some(after) => place = after,
                    // What is still open at the end of input can be closed.
                    None => break place != from && site.peek(&[], place)?.0.terminal == Terminal::END,
                }
            };
            site.forks.links.truncate(end);
            if fits {
                return Ok(Some(count));
            }
        }
        Ok(None)
    }
}
