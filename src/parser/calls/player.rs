//! Plays steps on a stack of a program's values, and calls its actions.
//!
//! Any call may panic or leave by `longjmp`. So at each call every value is either on the stack, where
//! [`Player::clear`] finds it, or has been given away; and room for the result has been made before.

use std::mem::take;

use super::effects::{Effect, Effects};
use super::step::{Kind, Step};
use crate::error::Fault;
use crate::grammar::{Anode, Grammar, Rule};
use crate::parser::meter::Meter;
use crate::support::memory::{Grow, NoMemory};

/// A program's actions. The steps that they are given tell the range, and all else about a token.
pub(crate) trait Receiver {
    /// The default is nil.
    type Value: Default;
    /// Whether `node` owns all its children from the moment that it is called. If not, it leaves nil for those it takes.
    const TAKES_ALL: bool;

    fn token(&mut self, step: Step) -> Result<Self::Value, Fault>;
    fn node(&mut self, name: Anode, step: Step, children: &mut [Self::Value]) -> Result<Self::Value, Fault>;
    /// The value may be nil.
    fn discard(&mut self, value: Self::Value);
}

/// Steps that are final, with what gives them meaning.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub(in crate::parser) steps: &'a [Step],
    pub(in crate::parser) effects: &'a Effects,
    pub(in crate::parser) meter: &'a Meter,
    pub(crate) grammar: &'a Grammar,
    /// The code of each node name.
    pub(crate) codes: &'a [i32],
    /// The input, if that is a text.
    pub(crate) text: Option<&'a [u8]>,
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
    /// While an action that takes all its children runs, where they begin.
    given: Option<usize>,
    /// What `Kind::Tail` has noted.
    name: Anode,
}

impl<V> Default for Player<V> {
    fn default() -> Self {
        Player { values: Vec::new(), lists: Vec::new(), given: None, name: Anode::default() }
    }
}

impl<V: Default> Player<V> {
    #[inline(always)]
    pub(crate) fn play<R: Receiver<Value = V>>(&mut self, batch: &Batch, receiver: &mut R) -> Result<(), Fault> {
        for &step in batch.steps {
            batch.meter.check()?;
            if step.kind == Kind::Token {
                self.push_token(step, receiver)?;
            } else if step.kind == Kind::Node {
                let effect = batch.effects.of_rule(Rule(step.id));
                let from = self.arrange(batch, effect, receiver)?;
                self.call(effect.anode, step, from, receiver)?;
            } else {
                self.play_other(batch, step, receiver)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn play_other<R: Receiver<Value = V>>(&mut self, batch: &Batch, step: Step, receiver: &mut R) -> Result<(), Fault> {
        match step.kind {
            Kind::Inserted => return self.push_token(step, receiver),
            Kind::Nil => return Ok(self.values.try_push(V::default())?),
            Kind::EmptyList => return self.call(batch.grammar.list, step, self.values.len(), receiver),
            Kind::Close => return self.close_lists(batch, 1, receiver),
            Kind::Pop => {
                let (from, lists) = self.start_of(step.id as usize);
                self.lists.truncate(lists);
                self.discard_from(from, receiver);
                return Ok(());
            }
            _ => {}
        }
        let effect = batch.effects.of_rule(Rule(step.id));
        let from = self.arrange(batch, effect, receiver)?;
        match step.kind {
            Kind::First => self.lists.try_push(OpenList { from, to: from + 1, step })?,
            Kind::Append => match self.lists.last_mut().filter(|list| list.to == from) {
                Some(list) => *list = OpenList { to: from + 1, step, ..*list },
                // Recovery by skipping has gone back into a list whose value was made. That is one more thing that it loses.
                None => {
                    let closed = self.values.remove(from - 1);
                    receiver.discard(closed);
                    self.lists.try_push(OpenList { from: from - 1, to: from, step })?;
                }
            },
            Kind::Tail => self.name = effect.anode,
            Kind::Whole => self.call(self.name, step, from, receiver)?,
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self) -> Result<(), NoMemory> {
        if self.values.len() == self.values.capacity() { Ok(self.values.try_reserve(1)?) } else { Ok(()) }
    }

    #[inline(always)]
    fn push_token<R: Receiver<Value = V>>(&mut self, step: Step, receiver: &mut R) -> Result<(), Fault> {
        self.make_room()?;
        let value = receiver.token(step)?;
        self.values.push(value);
        Ok(())
    }

    /// Replaces the values from index `from` on by that of their parent.
    #[inline(always)]
    fn call<R>(&mut self, name: Anode, step: Step, from: usize, receiver: &mut R) -> Result<(), Fault>
    where
        R: Receiver<Value = V>,
    {
        self.make_room()?;
        if R::TAKES_ALL {
            self.given = Some(from);
        }
        let value = receiver.node(name, step, &mut self.values[from..])?;
        if R::TAKES_ALL {
            self.given = None;
            self.values.truncate(from);
            self.values.push(value);
        } else {
            self.values.push(value);
            let last = self.values.len() - 1;
            self.values.swap(from, last);
            self.discard_from(from + 1, receiver);
        }
        Ok(())
    }

    /// Leaves a rule's children in place of its slots, and returns the index of the first.
    #[inline(always)]
    fn arrange<R>(&mut self, batch: &Batch, effect: &Effect, receiver: &mut R) -> Result<usize, Fault>
    where
        R: Receiver<Value = V>,
    {
        let slots = effect.slots as usize;
        if self.lists.last().is_some_and(|list| list.to + slots > self.values.len()) {
            self.close_lists(batch, slots, receiver)?;
        }
        let from = self.values.len() - slots;
        if !effect.is_arranged {
            self.rearrange(from, batch.effects.sources(effect), receiver)?;
        }
        Ok(from)
    }

    #[inline(never)]
    fn rearrange<R>(&mut self, from: usize, sources: &[Option<u32>], receiver: &mut R) -> Result<(), NoMemory>
    where
        R: Receiver<Value = V>,
    {
        let to = self.values.len();
        self.values.try_reserve(sources.len())?;
        for source in sources {
            let child = source.map(|slot| take(&mut self.values[from + slot as usize]));
            self.values.push(child.unwrap_or_default());
        }
        self.values[from..to].iter_mut().for_each(|dropped| receiver.discard(take(dropped)));
        self.values.drain(from..to);
        Ok(())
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
    #[inline(never)]
    fn close_lists<R>(&mut self, batch: &Batch, slots: usize, receiver: &mut R) -> Result<(), Fault>
    where
        R: Receiver<Value = V>,
    {
        let (_, below) = self.start_of(slots);
        let mut gone = 0;
        for index in below..self.lists.len() {
            let OpenList { from, to, step } = self.lists[index];
            let (start, count) = (from - gone, to - from);
            // An action's children must be on top, so what lies above them goes under them for the time.
            self.values[start..].rotate_left(count);
            let name = batch.effects.of_rule(Rule(step.id)).anode;
            self.call(name, step, self.values.len() - count, receiver)?;
            self.values[start..].rotate_right(1);
            gone += count - 1;
        }
        self.lists.truncate(below);
        Ok(())
    }

    #[inline(always)]
    fn discard_from<R: Receiver<Value = V>>(&mut self, from: usize, receiver: &mut R) {
        while self.values.len() > from
            && let Some(value) = self.values.pop()
        {
            receiver.discard(value);
        }
    }

    /// Takes the value of a parse that has finished.
    pub(crate) fn result(&mut self) -> V {
        debug_assert!(self.values.len() <= 1 && self.lists.is_empty());
        self.values.pop().unwrap_or_default()
    }

    /// Discards all the values, whatever became of the last call.
    pub(crate) fn clear(&mut self, mut discard: impl FnMut(V)) {
        self.lists.clear();
        self.values.truncate(self.given.take().unwrap_or(usize::MAX));
        while let Some(value) = self.values.pop() {
            discard(value);
        }
    }
}
