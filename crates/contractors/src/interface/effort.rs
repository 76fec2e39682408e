//! The count of work, and the interruption of a contractor.

use std::fmt;

/// Counts the work of contractors, and lets their caller interrupt them.
///
/// A unit of work is about one interval operation. The count does not depend on the clock, so it repeats.
#[derive(Default)]
pub struct Effort<'a> {
    work: u64,
    next_poll: u64,
    interrupted: bool,
    interrupt: Option<&'a dyn Fn() -> bool>,
}

impl<'a> Effort<'a> {
    /// An effort that is never interrupted.
    pub fn new() -> Self {
        Self::default()
    }

    /// An effort that asks `interrupt` now and then, and is interrupted once that answers true.
    pub fn interruptible(interrupt: &'a dyn Fn() -> bool) -> Self {
        Self { interrupt: Some(interrupt), ..Self::default() }
    }

    /// Counts work.
    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// The work so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether to return as soon as possible.
    #[inline]
    pub fn is_interrupted(&mut self) -> bool {
        if self.work >= self.next_poll && !self.interrupted {
            self.next_poll = self.work + 10_000;
            self.interrupted = self.interrupt.is_some_and(|interrupt| interrupt());
        }
        self.interrupted
    }
}

impl fmt::Debug for Effort<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Effort").field("work", &self.work).finish_non_exhaustive()
    }
}
