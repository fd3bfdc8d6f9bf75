//! In a parse with actions, the attributes of the tokens whose turn has not come. They are numbered from 1.

use std::collections::VecDeque;

use crate::support::memory::NoMemory;

pub(super) struct Waiting<A> {
    attrs: VecDeque<A>,
    /// How many have been pushed.
    count: usize,
}

impl<A> Default for Waiting<A> {
    fn default() -> Self {
        Waiting { attrs: VecDeque::new(), count: 0 }
    }
}

impl<A> Waiting<A> {
    /// Returns its number.
    #[inline(always)]
    pub(super) fn push(&mut self, attr: A) -> Result<usize, NoMemory> {
        if self.attrs.len() == self.attrs.capacity() {
            self.attrs.try_reserve(1)?;
        }
        self.attrs.push_back(attr);
        self.count += 1;
        Ok(self.count)
    }

    pub(super) fn get(&self, number: usize) -> Option<&A> {
        self.attrs.get((number + self.attrs.len()).checked_sub(self.count + 1)?)
    }

    /// Takes one out. Actions are called in order, so those before it are dropped.
    #[inline(always)]
    pub(super) fn take(&mut self, number: usize) -> Option<A> {
        while self.count - self.attrs.len() < number {
            let attr = self.attrs.pop_front()?;
            if self.count - self.attrs.len() == number {
                return Some(attr);
            }
        }
        None
    }

    #[inline(always)]
    pub(super) fn drop_all(&mut self) {
        self.attrs.clear();
    }

    pub(super) fn reset(&mut self) {
        self.count = 0;
        self.drop_all();
    }
}
