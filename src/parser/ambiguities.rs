//! Where a text has more than one reading, noted as the parse goes.
//!
//! Two readings *meet* at the first reduction after which their stacks have the same states. The place of that ambiguity
//! is what the two do not share then. If the reduction adds to a list, it is the last item and not the whole list. Each
//! tier finds the meeting in its own way, and tells it here.

use super::host::Env;
use super::stack::{At, Links};
use crate::support::memory::{Grow, NoMemory};
use crate::tree::Bytes;

const STEPS_EACH: usize = 4;

/// A reduction of the list on the token at hand.
#[derive(Clone, Copy)]
pub(super) struct Reduced {
    pub(super) made: At,
    pub(super) from: At,
    pub(super) is_append: bool,
    pub(super) end: u32,
}

#[derive(Default)]
pub(crate) struct Ambiguities {
    /// Whether places are being noted. They are not from an error until one stack is left, as recovery makes readings.
    pub(super) is_on: bool,
    /// The innermost places, in order. The first `certain` are from forks that have ended.
    pub(super) places: Vec<Bytes>,
    certain: usize,
    /// No place begins before this, since it would have a change in it that recovery has made.
    changed: Option<u32>,
    reductions: Vec<Reduced>,
    /// How many steps the search for meetings may still take on this token. Its reductions and merges pay for those.
    steps: usize,
}

impl Env<'_> {
    #[inline(always)]
    pub(super) fn notes_ambiguities(&self) -> bool {
        self.settings.is_text && self.settings.detailed
    }
}

impl Ambiguities {
    pub(super) fn reset(&mut self, env: &Env) {
        (self.is_on, self.certain, self.changed) = (env.notes_ambiguities(), 0, None);
        self.places.clear();
    }

    /// Adds a place that ends no earlier than any other, unless it holds one.
    pub(super) fn note(&mut self, start: u32, end: u32) -> Result<(), NoMemory> {
        let start = start.min(end);
        if self.changed.is_some_and(|changed| start < changed)
            || self.places.last().is_some_and(|last| start <= last[0])
        {
            return Ok(());
        }
        if self.places.len() > self.certain {
            self.places.pop_if(|last| last[1] >= end);
        }
        self.places.try_push([start, end])
    }

    /// One stack is left, or a fork begins again. The places since the fork are kept if that stack has been merged.
    pub(super) fn end_fork(&mut self, env: &Env, is_ambiguous: bool) {
        self.certain = if is_ambiguous { self.places.len() } else { self.certain };
        self.places.truncate(self.certain);
        self.is_on = env.notes_ambiguities();
        self.end_token();
    }

    /// Recovery has changed these bytes. It may have parsed all after their start again.
    pub(super) fn note_change(&mut self, [start, end]: Bytes) {
        while self.places.pop_if(|last| last[1] > start).is_some() {}
        (self.certain, self.changed) = (self.places.len(), Some(end));
    }

    /// The parse has ended with this ambiguity. Returns it, unless recovery alone has made the readings and they are gone.
    pub(super) fn conclude(&mut self, env: &Env, ambiguity: u8) -> u8 {
        self.places.truncate(if ambiguity == 0 { 0 } else { usize::MAX });
        let is_made = self.changed.is_some() && self.places.is_empty();
        if is_made && !env.settings.merging { 0 } else { ambiguity }
    }

    pub(super) fn note_reduction(&mut self, reduced: Reduced) -> Result<(), NoMemory> {
        self.steps += STEPS_EACH;
        self.reductions.try_push(reduced)
    }

    pub(super) fn end_token(&mut self) {
        self.reductions.clear();
        self.steps = 0;
    }

    /// Notes the place of two stacks of the list that have shifted a token, and are being merged.
    #[inline(never)]
    pub(super) fn note_merge(&mut self, links: &mut Links, tops: [At; 2]) -> Result<(), NoMemory> {
        let Ambiguities { reductions, steps, .. } = self;
        *steps += STEPS_EACH;
        let mut can_step = || steps.checked_sub(1).map(|left| *steps = left).is_some();
        let reduced = |at: At| reductions.binary_search_by_key(&at, |one| one.made).ok().map(|at| reductions[at]);
        let mut met = tops.map(|top| links[top].parent);
        while let [Some(ours), Some(theirs)] = met.map(reduced)
            && ours.from != theirs.from
            && can_step()
            && links.same_states(ours.from, theirs.from)?
        {
            met = [ours.from, theirs.from];
        }
        let (last, start) = (met.map(reduced), |at: At| links[at].cell.range[0]);
        let end = last[0].or(last[1]).map_or(links[tops[0]].cell.range[1], |last| last.end);
        match last {
            [Some(ours), Some(theirs)] if ours.is_append || theirs.is_append => met = [ours.from, theirs.from],
            // One of them has had its place noted, as a duplicate or in an earlier merge.
            [None, _] | [_, None] if self.places.len() > self.certain => return Ok(()),
            _ => {
                while start(met[0]) != start(met[1]) && links[met[0]].parent != At::BOTTOM && can_step() {
                    met = met.map(|at| links[at].parent);
                }
            }
        }
        self.note(start(met[0]).min(start(met[1])), end)
    }
}
