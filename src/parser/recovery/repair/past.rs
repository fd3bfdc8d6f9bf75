//! Going back to before an error in a text.
//!
//! The parser keeps no history. But under each cell lies the stack as it was before that cell's first token, and the text
//! is still there. So a repair can pop cells, and read their text again. Readings that have failed since are not revived.

use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::Cursor;
use crate::parser::input::{Position, Token};
use crate::parser::pass::Stack;
use crate::parser::recovery::ahead::Place;
use crate::parser::site::Site;
use crate::parser::stack::{At, Cell};
use crate::parser::text::Text;
use crate::support::memory::{Grow, collected};

/// A point from which the text can be read again.
#[derive(Clone, Copy)]
pub(super) struct Rewind {
    pub(super) cursor: Cursor,
    pub(super) position: Position,
    /// How many tokens come before it. That is unknown until the text has been read again.
    pub(super) number: usize,
    /// Its first stack, if they have made reductions for the token there, which another token might not have caused.
    pub(super) committed: Option<At>,
}

impl Site<'_> {
    /// The earliest point that all of `stacks` have passed, at most so many tokens back and not before the offset `floor`;
    /// and what they were there.
    pub(super) fn rewind(
        &mut self,
        stacks: &[Stack],
        tokens: usize,
        floor: u32,
    ) -> Result<Option<(Rewind, Vec<Stack>)>, Fault> {
        let (text, links, tables) = (Text::new(self.env)?, &self.forks.links, self.env.tables);
        let terminal = |at: At| tables.automaton.symbol(links.state(at)).terminal();
        // Guards may have side effects, so nothing is reduced again if there are any; nor is anything that actions have
        // been called for. Of the graph, no path may be lost.
        let can_pop = |at: At| {
            at != At::BOTTOM
                && links[at].sibling == At::NONE
                && !(self.env.settings.guarded && terminal(at).is_none())
                && (!links.is_base(links[at].parent)
                    || self.single.builder.can_take_back_above(self.env, links[at].parent))
        };
        let (now, last_step) = (self.window.position(self.window.next), self.probe.work + 2 * tokens);
        let (mut tops, mut found, mut found_tops) = (collected(stacks.iter().copied())?, None, Vec::new());
        while let Some(at) = tops.iter().map(|stack| stack.top).max_by_key(|&top| links[top].cell.range[0]) {
            let Cell { position, range: [start, first_end], .. } = links[at].cell;
            if !can_pop(at) || now.since(position) as usize > tokens || start < floor || self.probe.work > last_step {
                break;
            }
            self.probe.work += tops.len() * (1 + tops.len() / 16);
            let begins_here = |top: At| can_pop(top) && links[top].cell.range[0] == start;
            let is_common = tops.iter().all(|stack| begins_here(stack.top));
            tops.iter_mut()
                .filter(|stack| begins_here(stack.top))
                .for_each(|stack| stack.top = links[stack.top].parent);
            tops.dedup_by_key(|stack| stack.top);
            // One of several stacks may have come from another by reducing, and would then come from it a second time. That is
            // not so if their tops are tokens, or are the same phrase.
            let phrase = |top: At| (tables.automaton.symbol(links.state(top)), links[top].cell.range[0]);
            let are_alike = tops.iter().all(|stack| phrase(stack.top) == phrase(tops[0].top));
            let is_sound = is_common && (are_alike || tops.iter().all(|stack| terminal(stack.top).is_some()));
            let end = match terminal(tops[0].top) {
                Some(_) => Some(links[tops[0].top].cell.range[1]),
                None if tops[0].top == At::BOTTOM => Some(text.mark),
                // An empty phrase begins at the next token, so what is built on it could not hold a token inserted before that.
                None if links[tops[0].top].cell.range[0] >= start => None,
                None => self.window.end_before(position, start),
            };
            if let Some(end) = end.filter(|&end| is_sound && end <= start && start < first_end) {
                found = Some((position, [end, start].map(|offset| offset - text.mark)));
                found_tops.clear();
                for &stack in &tops {
                    found_tops
                        .try_extend(found_tops.iter().all(|other: &Stack| other.top != stack.top).then_some(stack))?;
                }
            }
        }
        let Some((position, gap)) = found else { return Ok(None) };
        let top = found_tops[0].top;
        let cursor = if self.env.lexes_by_context() {
            let depth = if tables.grammar.layout.newline.is_some() { tokens } else { 0 };
            let below = collected(links.down_from(top).take(depth))?;
            self.probe.work += below.len();
            let next = |at: usize| {
                at.checked_sub(1).map_or(gap[1], |at| links[below[at]].cell.range[0].saturating_sub(text.mark))
            };
            let open = (0..below.len()).rev().filter_map(|at| Some((terminal(below[at])?, next(at))));
            self.window.reader.cursor_at(text.subject, gap, open)?
        } else {
            Cursor::plain(gap, false)
        };
        let committed = Some(top).filter(|&top| top != At::BOTTOM && terminal(top).is_none());
        Ok(Some((Rewind { cursor, position, number: 0, committed }, found_tops)))
    }

    /// Whether reading again has come to `error`. A wrong guess at the layout never does.
    pub(super) fn is_back(&mut self, tops: &[Stack], place: Place, error: Place) -> Result<bool, Fault> {
        let (Some(ours), Some(theirs)) = (self.cursor(place), self.cursor(error)) else { return Ok(false) };
        if ours.end != theirs.end || self.env.lexes_by_context() {
            return Ok(ours.progress() == theirs.progress());
        }
        let Token { range, .. } = self.peek(tops, place)?.0;
        Ok(range == self.window.get(self.window.next).range)
    }

    /// Whether `tops` are those of a rewind, with reductions that were made for another token, and precedence ever chooses
    /// between reducing and shifting `terminal`. Taking it there could give a tree that its precedence forbids.
    pub(super) fn is_barred(&mut self, rewind: Option<Rewind>, tops: &[Stack], terminal: Terminal) -> bool {
        let tables = self.env.tables;
        let is_choice = |state| {
            tables.automaton.next(state, terminal).is_some() && tables.reducible(state, terminal).next().is_some()
        };
        rewind.is_some_and(|rewind| rewind.committed == Some(tops[0].top))
            && tables.grammar.terminals[terminal.index()].precedence.is_some()
            && {
                self.probe.work += tables.automaton.len() / 8;
                tables.automaton.all_states().any(is_choice)
            }
    }
}
