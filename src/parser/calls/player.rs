//! Plays steps on a stack of a program's values, and calls its actions.
//!
//! Any call may panic or leave by `longjmp`. So at each call every value is either on the stack, where
//! [`Player::clear`] finds it, or has been given away; and room for the result has been made before.

use std::mem::take;

use super::effects::Effects;
use super::step::{Kind, Step};
use crate::error::Fault;
use crate::grammar::{Anode, Rule};
use crate::support::memory::{Grow, NoMemory};

/// A program's actions. The steps that they are given tell the range, and all else about a token.
pub(crate) trait Receiver: Copy {
    /// The default is nil.
    type Value: Default;

    /// Pushes the value of a token. There is room for it.
    fn token(self, step: &Step, values: &mut Vec<Self::Value>) -> Result<(), Fault>;
    /// Replaces the values from index `from` on by that of their parent. There is room for one more.
    fn node(self, name: Anode, step: &Step, values: &mut Vec<Self::Value>, from: usize) -> Result<(), Fault>;
    /// The value may be nil.
    fn discard(self, value: Self::Value);
}

/// A list that may get more items. They lie side by side on the stack, and count as one slot.
#[derive(Clone, Copy)]
struct OpenList {
    from: usize,
    to: usize,
    /// That of its last item.
    step: Step,
}

pub(crate) struct Player<V> {
    values: Vec<V>,
    /// From the bottom up. None is empty.
    lists: Vec<OpenList>,
    /// Where the last of them ends, or 0.
    floor: usize,
    /// Whether the list on top has ended, but waits until a later step needs its value.
    has_ended: bool,
    /// While there are fewer values than this, there is room for one more, and no list waits.
    limit: usize,
    /// What `Kind::Tail` has noted.
    name: Anode,
}

impl<V> Default for Player<V> {
    fn default() -> Self {
        Player { values: Vec::new(), lists: Vec::new(), floor: 0, has_ended: false, limit: 0, name: Anode::default() }
    }
}

impl<V: Default> Player<V> {
    #[inline(always)]
    pub(crate) fn play(
        &mut self,
        steps: &[Step],
        effects: &Effects,
        receiver: impl Receiver<Value = V>,
    ) -> Result<(), Fault> {
        for step in steps {
            let (len, count) = (self.values.len(), step.count());
            if step.is(Kind::Token) && len < self.limit {
                receiver.token(step, &mut self.values)?;
            } else if step.is(Kind::Plain) && self.floor + count <= len && len < self.limit {
                receiver.node(Anode(step.id()), step, &mut self.values, len - count)?;
            } else if step.is(Kind::Item)
                && self.floor + 1 == len
                && len < self.limit
                && let Some(list) = self.lists.last_mut()
            {
                *list = OpenList { to: len, step: *step, ..*list };
                self.floor = len;
            } else {
                self.play_any(*step, effects, receiver)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn play_any(&mut self, step: Step, effects: &Effects, receiver: impl Receiver<Value = V>) -> Result<(), Fault> {
        let step = &step;
        self.values.try_reserve(1).map_err(NoMemory::from)?;
        if take(&mut self.has_ended) && !step.is(Kind::Pop) {
            self.close_lists(1, effects, receiver)?;
        }
        match step.kind() {
            Kind::Nothing => {}
            Kind::Token | Kind::Inserted => receiver.token(step, &mut self.values)?,
            Kind::Nil => self.values.push(V::default()),
            Kind::EmptyList => self.call(effects.list, step, 0, receiver)?,
            Kind::Close if effects.is_skipping => self.has_ended = true,
            Kind::Close | Kind::Finish => self.close_lists(1, effects, receiver)?,
            Kind::Pop => {
                let (from, lists) = self.start_of(step.id() as usize);
                self.keep_lists(lists);
                self.discard_from(from, |value| receiver.discard(value));
            }
            Kind::Plain => {
                self.close_lists(step.count(), effects, receiver)?;
                self.call(Anode(step.id()), step, step.count(), receiver)?;
            }
            _ => self.reduce(step, effects, receiver)?,
        }
        self.limit = if self.has_ended { 0 } else { self.values.capacity() };
        Ok(())
    }

    /// Plays the step of a rule.
    #[inline(always)]
    fn reduce(&mut self, step: &Step, effects: &Effects, receiver: impl Receiver<Value = V>) -> Result<(), Fault> {
        let effect = effects.of_rule(Rule(step.id()));
        let (slots, sources) = (effect.slots as usize, effects.sources(effect));
        self.close_lists(slots, effects, receiver)?;
        if !effect.is_arranged {
            self.arrange(self.values.len() - slots, sources, receiver)?;
        }
        let to = self.values.len();
        match (step.kind(), self.lists.last_mut()) {
            (Kind::Node, _) => self.call(effect.anode, step, sources.len(), receiver)?,
            (Kind::Whole, _) => self.call(self.name, step, sources.len(), receiver)?,
            (Kind::Tail, _) => self.name = effect.anode,
            (Kind::Append | Kind::Item, Some(list)) if list.to + 1 == to => {
                *list = OpenList { to, step: *step, ..*list };
                self.floor = to;
            }
            // Recovery by skipping has gone back into a list whose value was made. That is one more thing that it loses.
            (Kind::Append | Kind::Item, _) => {
                receiver.discard(self.values.remove(to - 2));
                self.open_list(step)?;
            }
            (Kind::First, _) => self.open_list(step)?,
            _ => {}
        }
        Ok(())
    }

    /// Replaces so many values by that of their parent.
    #[inline(always)]
    fn call(
        &mut self,
        name: Anode,
        step: &Step,
        count: usize,
        receiver: impl Receiver<Value = V>,
    ) -> Result<(), Fault> {
        let from = self.values.len() - count;
        receiver.node(name, step, &mut self.values, from)
    }

    /// Leaves a rule's children in place of its slots, which begin at `from`. It keeps room for one more value.
    #[inline(never)]
    fn arrange(
        &mut self,
        from: usize,
        sources: &[Option<u32>],
        receiver: impl Receiver<Value = V>,
    ) -> Result<(), NoMemory> {
        let to = self.values.len();
        self.values.try_reserve(sources.len() + 1)?;
        for source in sources {
            let child = source.map(|slot| take(&mut self.values[from + slot as usize]));
            self.values.push(child.unwrap_or_default());
        }
        self.values[from..to].iter_mut().for_each(|dropped| receiver.discard(take(dropped)));
        self.values.drain(from..to);
        Ok(())
    }

    /// Makes the value on top the first item of a list.
    fn open_list(&mut self, step: &Step) -> Result<(), NoMemory> {
        self.floor = self.values.len();
        self.lists.try_push(OpenList { from: self.floor - 1, to: self.floor, step: *step })
    }

    fn keep_lists(&mut self, count: usize) {
        self.lists.truncate(count);
        self.floor = self.lists.last().map_or(0, |list| list.to);
    }

    /// Where the top so many slots begin, and how many open lists lie below them.
    fn start_of(&self, slots: usize) -> (usize, usize) {
        let (mut from, mut lists) = (self.values.len() - slots, self.lists.len());
        while let Some(list) = self.lists[..lists].last().filter(|list| list.to > from) {
            from -= list.to - list.from - 1;
            lists -= 1;
        }
        (from, lists)
    }

    /// Makes the values of the open lists among the top so many slots, from left to right.
    #[inline(always)]
    fn close_lists(
        &mut self,
        slots: usize,
        effects: &Effects,
        receiver: impl Receiver<Value = V>,
    ) -> Result<(), Fault> {
        if self.floor + slots <= self.values.len() { Ok(()) } else { self.close_some(slots, effects, receiver) }
    }

    #[inline(never)]
    fn close_some(&mut self, slots: usize, effects: &Effects, receiver: impl Receiver<Value = V>) -> Result<(), Fault> {
        let (_, below) = self.start_of(slots);
        let mut gone = 0;
        for index in below..self.lists.len() {
            let OpenList { from, to, step } = self.lists[index];
            let (start, count) = (from - gone, to - from);
            let above = self.values.len() - start - count;
            // An action's children must be on top, so what lies above them goes under them for the time.
            if above > 0 {
                self.values[start..].rotate_right(above);
            }
            self.call(effects.of_rule(Rule(step.id())).anode, &step, count, receiver)?;
            if above > 0 {
                self.values[start..].rotate_left(above);
            }
            gone += count - 1;
        }
        self.keep_lists(below);
        Ok(())
    }

    /// Takes the value of a parse that has finished.
    pub(crate) fn result(&mut self) -> V {
        debug_assert!(self.values.len() <= 1 && self.lists.is_empty());
        self.values.pop().unwrap_or_default()
    }

    /// Discards all the values, whatever became of the last call.
    pub(crate) fn clear(&mut self, discard: impl FnMut(V)) {
        self.has_ended = false;
        self.keep_lists(0);
        self.discard_from(0, discard);
    }

    fn discard_from(&mut self, from: usize, mut discard: impl FnMut(V)) {
        while self.values.len() > from
            && let Some(value) = self.values.pop()
        {
            discard(value);
        }
    }
}
