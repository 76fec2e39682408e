//! Filters: costly reasoning that adds strength to a constraint, but that its correctness does not need.
//!
//! A filter that keeps finding nothing can therefore be run less and less often.

use lattice_core::{Domain, Events, Outcome, Reason};

use crate::{Context, Cost, Propagator, Status};

pub(crate) trait Filter: 'static {
    /// Narrows the domain, and says whether it did. When it is told to stop it may leave work undone.
    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool>;

    /// See [`Propagator::explain`].
    fn explain(&mut self, _reason: &mut dyn Reason) -> bool {
        false
    }

    /// The events that wake it.
    fn events(&self, _pace: Throttling) -> Events {
        Events::BOUNDS
    }

    /// Whether a second run straight after one that narrowed would find nothing.
    fn is_idempotent(&self) -> bool {
        false
    }
}

/// How often a filter runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Throttling {
    /// Whenever it is woken.
    Always,
    /// The less often, the longer it has found nothing. This depends on counts alone, so a run repeats exactly.
    WhileUseful,
}

/// A filter as a propagator.
pub(crate) struct Throttled<F> {
    filter: F,
    throttling: Throttling,
    /// Grows with each run that prunes nothing, and shrinks with each that prunes or fails.
    backoff: u32,
    /// The wake-ups to skip before the next run.
    skips: u32,
}

/// The backoff at which one wake-up is skipped between two runs.
const BACKOFF_PER_SKIP: u32 = 32;
const MOST_BACKOFF: u32 = 256 * BACKOFF_PER_SKIP;
/// How many fruitless runs a failure makes up for, and how many a narrowing does.
const FAILURE_WORTH: u32 = 16;
const NARROWING_WORTH: u32 = 1;

impl<F> Throttled<F> {
    pub(crate) fn new(filter: F, throttling: Throttling) -> Self {
        Self { filter, throttling, backoff: 0, skips: 0 }
    }
}

impl<D: Domain, F: Filter> Propagator<D> for Throttled<F> {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        self.filter.explain(reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        if self.skips > 0 {
            self.skips -= 1;
            return Ok(Status::Fixpoint);
        }
        let outcome = self.filter.filter(domain, context);
        if self.throttling == Throttling::WhileUseful {
            self.backoff = match outcome {
                Err(_) => self.backoff.saturating_sub(FAILURE_WORTH),
                Ok(true) => self.backoff.saturating_sub(NARROWING_WORTH),
                Ok(false) => (self.backoff + 1).min(MOST_BACKOFF),
            };
            self.skips = self.backoff / BACKOFF_PER_SKIP;
        }
        let again = (outcome? && !self.filter.is_idempotent()) || context.was_interrupted();
        Ok(if again { Status::Open } else { Status::Fixpoint })
    }

    fn events(&self, _: usize) -> Events {
        self.filter.events(self.throttling)
    }

    fn cost(&self) -> Cost {
        Cost::Highest
    }
}
