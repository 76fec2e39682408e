//! The parts of global constraints that run as soon as a variable changes.

use lattice_core::{Domain, Outcome};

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
}
