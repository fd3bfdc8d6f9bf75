//! Going back to before an error in a text.
//!
//! The parser keeps no history. But under each cell lies the stack as it was before that cell's first token, and the text
//! is still there. So a repair can pop cells, and read their text again.

use crate::error::Fault;
use crate::grammar::Terminal;
use crate::lexer::Cursor;
use crate::parser::input::Token;
use crate::parser::pass::Stack;
use crate::parser::recovery::ahead::Place;
use crate::parser::site::Site;
use crate::parser::stack::At;
use crate::parser::text::Text;
use crate::support::memory::collected;

/// A point from which the text can be read again.
#[derive(Clone, Copy)]
pub(super) struct Rewind {
    pub(super) top: At,
    pub(super) cursor: Cursor,
    /// How many tokens come before it. That is unknown until the text has been read again.
    pub(super) number: usize,
    /// Whether the stack has made reductions for the token there, which another token might not have caused.
    pub(super) is_committed: bool,
}

impl Site<'_> {
    /// The earliest point on a stack that is at most so many tokens back, and not before the offset `floor`.
    pub(super) fn rewind(&mut self, top: At, tokens: usize, floor: u32) -> Result<Option<Rewind>, Fault> {
        let (text, links, tables) = (Text::new(self.env)?, &self.forks.links, self.env.tables);
        let terminal = |at: At| tables.automaton.symbol(links.state(at)).terminal();
        let (now, mut found) = (self.window.position(self.window.next), None);
        for at in links.down_from(top).take_while(|&at| at != At::BOTTOM).take(tokens) {
            let (cell, below) = (&links[at].cell, links[at].parent);
            // Guards may have side effects, so nothing is reduced again if there are any.
            let is_guarded = self.env.settings.guarded && terminal(at).is_none();
            if is_guarded || now.since(cell.position) as usize > tokens || cell.range[0] < floor {
                break;
            }
            self.probe.work += 1;
            let end = match terminal(below) {
                Some(_) => Some(links[below].cell.range[1]),
                None if below == At::BOTTOM => Some(text.mark),
                None => self.window.end_before(cell.position, cell.range[0]),
            };
            if let Some(end) = end.filter(|&end| end <= cell.range[0] && cell.range[0] < cell.range[1]) {
                found = Some((at, [end, cell.range[0]].map(|offset| offset - text.mark)));
            }
        }
        let Some((at, gap)) = found else { return Ok(None) };
        let top = links[at].parent;
        let cursor = if self.env.lexes_by_context() {
            let depth = if tables.grammar.layout.newline.is_some() { tokens } else { 0 };
            let above = collected(links.down_from(at).take(depth))?;
            self.probe.work += above.len();
            let open = above
                .windows(2)
                .rev()
                .filter_map(|pair| Some((terminal(pair[1])?, links[pair[0]].cell.range[0].saturating_sub(text.mark))));
            self.window.reader.cursor_at(text.subject, gap, open)?
        } else {
            Cursor::plain(gap, false)
        };
        let is_committed = top != At::BOTTOM && terminal(top).is_none();
        Ok(Some(Rewind { top, cursor, number: 0, is_committed }))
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
        rewind.is_some_and(|rewind| rewind.is_committed && rewind.top == tops[0].top)
            && tables.grammar.terminals[terminal.index()].precedence.is_some()
            && {
                self.probe.work += tables.automaton.len() / 8;
                tables.automaton.all_states().any(is_choice)
            }
    }
}
