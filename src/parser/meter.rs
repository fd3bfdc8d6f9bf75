//! The two ways to stop a parse from outside: a budget of steps, and a flag that another thread can raise.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::error::Fault;

/// A step is a shift, a reduction, a visit in the graph, or a whole token in the recogniser. The count depends on the
/// grammar, the settings and the input, and not on the clock or on what the parser has cached.
#[derive(Debug)]
pub(crate) struct Meter {
    /// Only the parsing thread uses this. It is atomic so that the meter can be shared with those that cancel.
    left: AtomicU64,
    cancelled: AtomicBool,
}

impl Meter {
    pub(crate) fn unlimited() -> Self {
        Meter { left: AtomicU64::new(u64::MAX), cancelled: AtomicBool::new(false) }
    }

    pub(crate) fn set_budget(&self, steps: u64) {
        self.left.store(steps, Relaxed);
    }

    pub(crate) fn set_cancelled(&self, cancelled: bool) {
        self.cancelled.store(cancelled, Relaxed);
    }

    /// Gives back steps that were spent on work that is to be done again.
    pub(super) fn refund(&self, steps: usize) {
        self.left.store(self.left.load(Relaxed) + steps as u64, Relaxed);
    }

    #[inline(always)]
    pub(super) fn check(&self) -> Result<(), Fault> {
        if self.cancelled.load(Relaxed) { Err(Fault::Cancelled) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn spend(&self, steps: usize) -> Result<(), Fault> {
        self.check()?;
        self.left.store(self.left.load(Relaxed).checked_sub(steps as u64).ok_or(Fault::OutOfSteps)?, Relaxed);
        Ok(())
    }
}
