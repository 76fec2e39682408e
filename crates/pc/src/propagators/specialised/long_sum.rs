//! Linear constraints with many summands, at a cost that follows what changed.
//!
//! The rules are those of [`linear`](super::linear). The least and the greatest value of the sum are kept up to date,
//! and a tournament of the summands' ranges leads to those that exceed the slack.

use lattice_core::{Domain, Events, Failure, Outcome, Reason};

use super::explanations::{applies, misses};
use super::linear::{Disequation, guard_events};
use super::literal::{LIMIT, Literal};
use super::long::watch_two;
use super::summand::Summand;
use super::tournament::Tournament;
use crate::{Context, Cost, Propagator, Reversible, Status};

/// `guard → floor ≤ Σ summands ≤ ceiling`
pub(crate) struct LongSum {
    summands: Box<[Summand]>,
    floor: i64,
    ceiling: i64,
    guard: Option<Literal>,
    /// The least and the greatest value of each summand when it was last read, and the sums of those.
    known: Box<[[Reversible; 2]]>,
    totals: [Reversible; 2],
    widths: Tournament,
}

impl LongSum {
    /// `guard → Σ summands = total`
    pub(crate) fn equation(
        summands: &[Summand],
        total: i64,
        guard: Option<Literal>,
        context: &mut Context,
    ) -> Self {
        let mut pair = || [0, 0].map(|value| context.reversible(value));
        let (known, totals) = (summands.iter().map(|_| pair()).collect(), pair());
        let widths = Tournament::new(summands.len(), context);
        Self { summands: summands.into(), floor: total, ceiling: total, guard, known, totals, widths }
    }

    /// `Σ summands ≤ bound`
    pub(crate) fn inequality(summands: &[Summand], bound: i64, context: &mut Context) -> Self {
        // The summand that stands for a guard may take the sum to three times the limit, and no further.
        Self { floor: -3 * LIMIT, ..Self::equation(summands, bound, None, context) }
    }

    fn record(&self, position: usize, (low, high): (i64, i64), context: &mut Context) {
        for ((known, total), value) in self.known[position].into_iter().zip(self.totals).zip([low, high]) {
            let change = value - context.get(known);
            if change != 0 {
                context.set(known, value);
                context.set(total, context.get(total) + change);
            }
        }
        self.widths.set(position, high - low, context);
    }

    /// How far the sum may lie above its least value, and how far below its greatest.
    fn slacks(&self, context: &Context) -> (i64, i64) {
        let [least, most] = self.totals.map(|total| context.get(total));
        (self.ceiling - least, most - self.floor)
    }

    fn is_entailed(&self, context: &Context) -> bool {
        let [least, most] = self.totals.map(|total| context.get(total));
        self.floor <= least && most <= self.ceiling
    }
}

impl<D: Domain> Propagator<D> for LongSum {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let required = self.guard.map_or(Some(true), |guard| guard.value(domain));
        if required == Some(false) || self.is_entailed(context) {
            return Ok(Status::Entailed);
        }
        let (above, below) = self.slacks(context);
        let slack = above.min(below);
        if slack < 0 {
            (!self.guard.ok_or(Failure)?).assert(domain)?;
            return Ok(Status::Entailed);
        }
        let mut start = 0;
        while let Some(position) =
            self.widths.next_above(start, slack, context).filter(|_| required.is_some())
        {
            self.summands[position].confine(domain, above, below)?;
            context.spend(1);
            start = position + 1;
        }
        Ok(Status::Open)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        applies(self.guard, reason) && misses(&self.summands, self.floor, self.ceiling, reason)
    }

    fn events(&self, position: usize) -> Events {
        if position == self.summands.len() { guard_events(self.guard) } else { Events::BOUNDS }
    }

    fn start(&mut self, domain: &D, context: &mut Context) {
        for (position, summand) in self.summands.iter().enumerate() {
            self.record(position, summand.bounds(domain), context);
        }
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        let Some(summand) = self.summands.get(position) else { return true };
        self.record(position, summand.bounds(domain), context);
        let (above, below) = self.slacks(context);
        self.widths.greatest(context) > above.min(below) || self.is_entailed(context)
    }
}

/// A disequation that watches two open summands, since it can do nothing while there are two.
pub(crate) struct LongDisequation {
    whole: Disequation,
    cursor: usize,
}

impl LongDisequation {
    pub(crate) fn new(whole: Disequation) -> Self {
        Self { whole, cursor: 0 }
    }
}

impl<D: Domain> Propagator<D> for LongDisequation {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let is_open = |summand: &Summand| domain.lower(summand.variable()) < domain.upper(summand.variable());
        if self.whole.guard.is_some_and(|guard| guard.value(domain) == Some(false)) {
            Ok(Status::Entailed)
        } else if watch_two(&mut self.whole.summands, &mut self.cursor, is_open) {
            Ok(Status::Fixpoint)
        } else {
            self.whole.propagate(domain, context)
        }
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        self.whole.is_violated(reason)
    }

    fn events(&self, position: usize) -> Events {
        Propagator::<D>::events(&self.whole, position)
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }
}
