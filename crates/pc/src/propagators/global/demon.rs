//! The parts of global constraints that run as soon as a variable changes.

use lattice_core::{Domain, Outcome, Reason, Variable};

use super::{Inverse, OccurrenceCounters, SmallCount, ValueAllDifferent};
use crate::Context;

/// A part of a global constraint that runs straight from a watch list, and never enters the queue.
pub(crate) enum Demon {
    ValueAllDifferent(ValueAllDifferent),
    Inverse(Inverse),
    SmallCount(SmallCount),
    OccurrenceCounters(OccurrenceCounters),
}

impl Demon {
    /// Draws the consequences of a change to the argument at `position`.
    #[inline(never)]
    pub(crate) fn propagate<D: Domain>(
        &mut self,
        position: usize,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        match self {
            Self::ValueAllDifferent(distinct) => distinct.propagate(position, domain, context),
            Self::Inverse(inverse) => inverse.propagate(position, domain, context),
            Self::SmallCount(quota) => quota.propagate(position, domain, context),
            Self::OccurrenceCounters(tally) => tally.propagate(position, domain, context),
        }
    }

    /// Like [`Propagator::explain`](crate::Propagator::explain), for a run on the argument at `position`.
    pub(crate) fn explain(&mut self, position: usize, reason: &mut dyn Reason) -> bool {
        match self {
            Self::ValueAllDifferent(distinct) => distinct.explain(position, reason),
            Self::Inverse(inverse) => inverse.explain(position, reason),
            Self::SmallCount(quota) => quota.explain(reason),
            Self::OccurrenceCounters(tally) => tally.explain(position, reason),
        }
    }

    /// Appends the variables that it reads.
    pub(crate) fn variables(&self, variables: &mut Vec<Variable>) {
        match self {
            Self::ValueAllDifferent(distinct) => variables.extend(distinct.variables()),
            Self::Inverse(inverse) => variables.extend(inverse.variables()),
            Self::SmallCount(quota) => variables.extend(quota.variables()),
            Self::OccurrenceCounters(tally) => variables.extend(tally.variables()),
        }
    }
}
