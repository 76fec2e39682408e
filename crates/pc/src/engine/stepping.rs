//! Propagation one propagator at a time, for those who want to watch it.

use lattice_core::{Change, ConstraintTag, Domain, Failure};

use super::state::{Culprit, Pc};
use crate::Status;

/// One run of one propagator. See [`Pc::step`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// Which propagator ran, counted in the order of posting. `None` for a failure outside any propagator.
    pub propagator: Option<usize>,
    /// The constraint that the propagator came from, or that failed outside any propagator.
    pub constraint: Option<ConstraintTag>,
    /// What it narrowed.
    pub changes: Vec<Change>,
    /// Whether no solution is left.
    pub is_failed: bool,
}

impl<D: Domain> Pc<D> {
    /// Whether it is known already that no solution is left.
    pub fn is_failed(&self) -> bool {
        self.failed
    }

    /// Runs the next propagator of the queue, or gives `None` at the fixpoint.
    ///
    /// The cheapest specialised constraints act between steps, unseen. Under [`Form::General`](crate::Form::General)
    /// there are none, and [`propagator_count`](Self::propagator_count) before and after a
    /// [`post`](Self::post) tells which propagators a constraint has become. Stepping stops [recording](Self::start_recording).
    pub fn step(&mut self) -> Option<Step> {
        self.stop_recording();
        while !self.failed {
            self.collect_changes();
            if self.changes.is_empty() {
                let propagator = self.queue.pop()?;
                self.context.statistics.propagations += 1;
                let outcome = self.propagators[propagator as usize].run(&mut self.domain, &mut self.context);
                match outcome {
                    Ok(Status::Entailed) => self.queue.retire(propagator),
                    Ok(_) | Err(Failure) => self.queue.release(propagator),
                }
                if outcome.is_ok() && self.context.was_interrupted() {
                    self.queue.schedule(propagator);
                }
                self.failed = outcome.is_err();
                if self.failed {
                    self.culprit = Culprit::Propagator(propagator);
                }
                self.collect_changes();
                let changes = if self.failed { Vec::new() } else { self.changes.clone() };
                let constraint = self.tag_of_propagator(propagator);
                return Some(Step {
                    propagator: Some(propagator as usize),
                    constraint,
                    changes,
                    is_failed: self.failed,
                });
            }
            self.failed = self.pass_on_changes::<false>().is_err();
        }
        Some(Step {
            propagator: None,
            constraint: self.failed_constraint(),
            changes: Vec::new(),
            is_failed: true,
        })
    }
}
