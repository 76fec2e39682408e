//! The propagation loop while narrowings are recorded.
//!
//! It differs from the plain loop in that it logs after every run and every watch, and that it runs the nogoods first.

use lattice_core::{Atom, Domain, Failure, Narrowing, Outcome, Variable};

use super::state::{Culprit, Pc};
use crate::learning::{Cause, Recorder};
use crate::{Halt, Status};

impl<D: Domain> Pc<D> {
    #[inline(never)]
    pub(super) fn recorded_fixpoint(&mut self) -> Result<(), Halt> {
        self.record_outside()?;
        let mut at_fixpoint = None;
        loop {
            let Some(recorder) = &mut self.context.recorder else { return self.plain_fixpoint() };
            recorder.take_changes(&mut self.changes);
            let (has_nogoods, is_full) = (recorder.has_work(), recorder.is_full());
            if is_full || self.context.should_stop(self.changes.len() + 1) {
                at_fixpoint.take().into_iter().for_each(|propagator| self.queue.release(propagator));
                if !is_full {
                    return Err(Halt::Interrupted);
                }
                self.stop_recording();
                continue;
            }
            let quiet = self.changes.is_empty() && !has_nogoods;
            let mut outcome = if has_nogoods { self.propagate_nogoods() } else { Ok(()) };
            if outcome.is_ok() && !self.changes.is_empty() {
                outcome = self.pass_on_changes::<true>();
            }
            if let Some(propagator) = at_fixpoint.take() {
                self.queue.release(propagator);
            }
            outcome?;
            if !quiet {
                continue;
            }
            let Some(propagator) = self.queue.pop() else { return Ok(()) };
            self.context.statistics.propagations += 1;
            let cause = Cause::Propagator(propagator);
            self.context.recorder.iter_mut().for_each(|recorder| recorder.cause = cause);
            let status = self.propagators[propagator as usize].run(&mut self.domain, &mut self.context);
            let context = &mut self.context;
            let log = |recorder: &mut Box<Recorder>| {
                recorder.conclude(cause, status.map(drop), &mut self.domain, &mut context.kept)
            };
            match context.recorder.as_mut().map_or(Ok(()), log).and(status) {
                Ok(Status::Entailed) => self.queue.retire(propagator),
                Ok(Status::Fixpoint) if !D::RELATIONAL => at_fixpoint = Some(propagator),
                Ok(_) => {
                    self.queue.release(propagator);
                    if self.context.was_interrupted() {
                        self.queue.schedule(propagator);
                    }
                }
                Err(Failure) => {
                    self.queue.release(propagator);
                    self.culprit = Culprit::Propagator(propagator);
                    return Err(Halt::Failed);
                }
            }
        }
    }

    /// Runs the nogoods to their fixpoint, and then tells the domain what they imply.
    #[inline(never)]
    fn propagate_nogoods(&mut self) -> Outcome {
        let Some(recorder) = &mut self.context.recorder else { return Ok(()) };
        recorder.propagate()?;
        let mut implied = std::mem::take(&mut recorder.implied);
        self.context.spend(implied.len());
        let outcome = implied.drain(..).try_for_each(|atom| self.tell(atom));
        self.context
            .recorder
            .iter_mut()
            .for_each(|recorder| std::mem::swap(&mut recorder.implied, &mut implied));
        outcome
    }

    /// Narrows the domain by an atom that is on the trail already.
    #[inline(never)]
    fn tell(&mut self, atom: Atom) -> Outcome {
        let outcome = self.narrow_or_keep(atom.variable(), atom.narrowing());
        self.record_reaction(atom.variable(), outcome)
    }

    /// Logs what the domain made of a narrowing of `variable`.
    #[inline]
    pub(super) fn record_reaction(&mut self, variable: Variable, outcome: Outcome) -> Outcome {
        let Some(recorder) = &mut self.context.recorder else { return outcome };
        recorder.cause = Cause::Domain;
        if outcome.is_err() {
            return Err(recorder.fail(None, Some(variable.index())));
        }
        recorder.record_narrowing(variable, &mut self.domain, &mut self.context.kept)
    }

    #[inline(never)]
    pub(super) fn assume_recorded(
        &mut self,
        variable: Variable,
        narrowing: Narrowing,
        cause: Cause,
    ) -> Outcome {
        if self.failed {
            return Err(Failure);
        }
        self.record_outside()?;
        match (&mut self.context.recorder, Atom::of(variable, narrowing)) {
            (Some(recorder), Some(atom)) => {
                recorder.cause = cause;
                recorder.impose(atom)?;
                self.tell(atom)
            }
            (recorder, _) => {
                recorder.iter_mut().for_each(|recorder| recorder.give_element(variable));
                self.keep(variable, &narrowing.into())
            }
        }
    }

    #[inline(never)]
    pub(super) fn save_recorder(&mut self) {
        self.failed = self.failed || self.record_outside().is_err();
        if let Some(recorder) = &mut self.context.recorder {
            recorder.take_changes(&mut self.changes);
            recorder.save();
        }
    }

    /// Takes the recorder back with the state that is being left, and if that was its root, turns to the last copy.
    #[inline(never)]
    pub(super) fn restore_recorder(&mut self) {
        if !self.context.recorder.as_mut().is_some_and(|recorder| recorder.restore()) {
            (self.context.recorder, self.paused) = (None, self.shelf.take(self.depth()));
            self.recorder_depth = self.paused.as_ref().map_or(0, |recorder| recorder.root());
        }
    }
}
