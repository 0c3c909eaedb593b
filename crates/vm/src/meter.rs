//! Counts what an instruction allocates and how much work it does.

use lslvm_builtins::Dialect;

use crate::trap::{Attempt, Cause, Trap};

/// Copying or comparing this many bytes is one step.
const BYTES_PER_STEP: usize = 32;

/// The most steps that one instruction may take: it cannot be paused half way.
pub(crate) const MAX_INSTRUCTION_STEPS: u64 = 500_000_000;

/// A script can see steps, as time. So they must follow from values alone, and never from whether
/// a value happens to be shared; work that does depend on such things is *effort*.
#[derive(Debug)]
pub(crate) struct Meter {
    pub(crate) dialect: Dialect,
    /// Bytes that may be allocated before the next collection. Frees are not counted: the
    /// collection measures what is still in use.
    pub(crate) allowance: usize,
    /// Charged by the current instruction, beyond its own step.
    pub(crate) steps: u64,
    /// In the same unit as steps.
    pub(crate) effort: u64,
}

impl Meter {
    pub(crate) const fn new(dialect: Dialect, allowance: usize) -> Self {
        Self { dialect, allowance, steps: 0, effort: 0 }
    }

    /// Checks that `bytes` would fit, before building something of that size.
    #[inline]
    pub(crate) fn ensure(&self, bytes: usize) -> Attempt<()> {
        if bytes <= self.allowance { Ok(()) } else { Err(Trap::memory()) }
    }

    /// Counts an allocation that is about to be made.
    #[inline]
    pub(crate) fn reserve(&mut self, bytes: usize) -> Attempt<()> {
        self.ensure(bytes)?;
        self.allowance -= bytes;
        Ok(())
    }

    /// Charges for one quick pass over `bytes`.
    #[inline]
    pub(crate) fn scan(&mut self, bytes: usize) {
        self.steps += (bytes / BYTES_PER_STEP) as u64;
    }

    /// Charges for work of about a nanosecond or two a step. Work that is more than linear must be
    /// charged before or while it is done, since this is what stops it.
    #[inline]
    pub(crate) fn work(&mut self, steps: usize) -> Attempt<()> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps <= MAX_INSTRUCTION_STEPS { Ok(()) } else { Err(Trap::new(Cause::Work)) }
    }

    /// Notes a copy of `bytes` that was needed only because a value was shared.
    #[inline]
    pub(crate) fn hidden_copy(&mut self, bytes: usize) {
        self.effort += (bytes / BYTES_PER_STEP) as u64;
    }
}
