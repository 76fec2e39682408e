//! Costly reasoning that a constraint does not need in order to be right, and how often it runs.

use lattice_core::{Domain, Events, Outcome};

use crate::{Context, Cost, Propagator, Status};

pub(crate) trait Filter: 'static {
    /// Narrows the domain, and says whether it did. When it is told to stop it may leave work undone.
    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool>;

    /// What wakes it at a pace.
    fn events(&self, _pace: Pace) -> Events {
        Events::BOUNDS
    }

    /// Whether a second run straight after one that narrowed would find nothing.
    fn is_idempotent(&self) -> bool {
        false
    }
}

/// How often a filter runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Whenever it is woken.
    Always,
    /// The less often, the longer it has found nothing. This depends on counts alone, so a run repeats exactly.
    WhileUseful,
}

/// A filter as a propagator.
pub(crate) struct Paced<F> {
    filter: F,
    pace: Pace,
    /// Grows with each run that finds nothing, and shrinks with each that does.
    doubt: u32,
    /// The calls to let pass before the next run.
    rest: u32,
}

/// The doubt at which one call is let pass between two runs.
const DOUBT_PER_REST: u32 = 32;
const MOST_DOUBT: u32 = 256 * DOUBT_PER_REST;
/// How many barren runs a failure makes up for, and how many a narrowing does.
const FAILURE_WORTH: u32 = 16;
const NARROWING_WORTH: u32 = 1;

impl<F> Paced<F> {
    pub(crate) fn new(filter: F, pace: Pace) -> Self {
        Self { filter, pace, doubt: 0, rest: 0 }
    }
}

impl<D: Domain, F: Filter> Propagator<D> for Paced<F> {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        if self.rest > 0 {
            self.rest -= 1;
            return Ok(Status::Fixpoint);
        }
        let outcome = self.filter.filter(domain, context);
        if self.pace == Pace::WhileUseful {
            self.doubt = match outcome {
                Err(_) => self.doubt.saturating_sub(FAILURE_WORTH),
                Ok(true) => self.doubt.saturating_sub(NARROWING_WORTH),
                Ok(false) => (self.doubt + 1).min(MOST_DOUBT),
            };
            self.rest = self.doubt / DOUBT_PER_REST;
        }
        let again = (outcome? && !self.filter.is_idempotent()) || context.was_interrupted();
        Ok(if again { Status::Open } else { Status::Fixpoint })
    }

    fn events(&self, _: usize) -> Events {
        self.filter.events(self.pace)
    }

    fn cost(&self) -> Cost {
        Cost::Highest
    }
}
