//! The blocks that indentation has opened, as in Python.
//!
//! A stack of blocks is a number, which stays good for the whole text. So a place in the text is a small value, and
//! recovery can go back to any.

use std::cmp::Ordering;

use crate::support::memory::{Grow, Map, NoMemory, put};

/// How far a line is indented: with tab stops at every eighth column, and with a tab as one. Two lines have a clear order
/// only if both ways of counting agree.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Width([u32; 2]);

impl Width {
    /// That of the blanks at the start of `line`, and their length in bytes.
    #[inline]
    pub(super) fn of(line: &[u8]) -> (Width, usize) {
        let mut width = [0u32; 2];
        for (length, byte) in line.iter().enumerate() {
            width = match byte {
                b' ' => width.map(|count| count.saturating_add(1)),
                b'\t' => [(width[0] | 7).saturating_add(1), width[1] + 1],
                b'\x0c' => [0; 2],
                _ => return (Width(width), length),
            };
        }
        (Width(width), line.len())
    }
}

/// The number of a stack of blocks. 0 is the text itself, which has no indentation.
pub(super) type Stack = u32;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Block {
    outer: Stack,
    width: Width,
    /// Whether the parser has it open. It has not if a repair has deleted its `INDENT`, or inserted its `DEDENT`.
    is_open: bool,
    /// How many blocks are open, with this one.
    depth: u32,
}

/// What a line does to the blocks.
pub(super) struct Change {
    pub(super) stack: Stack,
    pub(super) opens: bool,
    /// How many blocks it leaves.
    pub(super) closes: u32,
    pub(super) matches_none: bool,
    pub(super) is_unclear: bool,
}

#[derive(Default)]
pub(super) struct Blocks {
    /// From stack 1 on.
    list: Vec<Block>,
    numbers: Map<Block, Stack>,
}

impl Blocks {
    pub(super) fn reset(&mut self) {
        self.list.clear();
        crate::support::memory::empty(&mut self.numbers);
    }

    #[inline]
    fn top(&self, stack: Stack) -> Block {
        self.list.get((stack as usize).wrapping_sub(1)).copied().unwrap_or_default()
    }

    #[inline]
    pub(super) fn has_width(&self, stack: Stack, width: Width) -> bool {
        self.top(stack).width == width
    }

    pub(super) fn outer(&self, stack: Stack) -> Stack {
        self.top(stack).outer
    }

    fn push(&mut self, outer: Stack, width: Width, is_open: bool) -> Result<Stack, NoMemory> {
        let block = Block { outer, width, is_open, depth: self.top(outer).depth + u32::from(is_open) };
        if let Some(&stack) = self.numbers.get(&block) {
            return Ok(stack);
        }
        self.list.try_push(block)?;
        put(&mut self.numbers, block, self.list.len() as Stack).map(|_| self.list.len() as Stack)
    }

    /// Goes on to a line of this width. One that is wrong counts as a line of the block that it is nearest to.
    pub(super) fn enter(&mut self, from: Stack, width: Width) -> Result<Change, NoMemory> {
        let (mut stack, mut inner) = (from, None);
        while width.0[0] < self.top(stack).width.0[0] {
            inner = Some(self.top(stack));
            stack = self.top(stack).outer;
        }
        let [order, other] = [0, 1].map(|way| width.0[way].cmp(&self.top(stack).width.0[way]));
        let is_deeper = order == Ordering::Greater;
        let (opens, matches_none) = (is_deeper && inner.is_none(), is_deeper && inner.is_some());
        if is_deeper {
            stack = self.push(stack, width, inner.is_none_or(|inner| inner.is_open))?;
        }
        if let Some(inner) = inner.filter(|_| matches_none) {
            // The lines after it may have either width.
            stack = self.push(stack, inner.width, false)?;
        }
        let closes = self.top(from).depth.saturating_sub(self.top(stack).depth);
        Ok(Change { stack, opens, closes, matches_none, is_unclear: order != other && !matches_none })
    }

    /// The stack once the parser has opened a block that the indentation has not. The next line of the same width leaves it.
    pub(super) fn opened(&mut self, stack: Stack) -> Result<Stack, NoMemory> {
        self.push(stack, Width(self.top(stack).width.0.map(|count| count.saturating_add(1))), true)
    }

    /// The stack once the parser has closed the innermost block, or has not opened it.
    pub(super) fn closed(&mut self, from: Stack) -> Result<Stack, NoMemory> {
        let mut stack = from;
        while stack != 0 && !self.top(stack).is_open {
            stack = self.top(stack).outer;
        }
        if stack == 0 { Ok(from) } else { self.push(self.top(stack).outer, self.top(from).width, false) }
    }
}
