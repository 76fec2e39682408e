//! The bound on the work of one search for supports.

use super::divisors;

/// The work that the searches of one propagation may still do, and what they have paid for already.
#[derive(Debug)]
pub(crate) struct Budget {
    /// Steps left for work whose time has no known bound.
    steps: u64,
    /// Time spent sweeping, in jumps, that factoring has not matched yet.
    pub(super) credit: u64,
    pub(super) factored: divisors::Factored,
}

/// The budget ran out before the answer was known.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

impl Budget {
    pub(crate) fn new(steps: u64) -> Self {
        Self { steps, credit: 0, factored: divisors::Factored::default() }
    }

    /// Asks leave for some work.
    #[inline]
    pub(crate) fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        let affordable = self.affords(steps);
        self.charge(steps);
        if affordable { Ok(()) } else { Err(Exhausted) }
    }

    pub(crate) fn affords(&self, steps: u64) -> bool {
        steps <= self.steps
    }

    /// Accounts for work that is done whatever is left.
    #[inline]
    pub(super) fn charge(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }
}
