//! The propagation loop.
//!
//! It is the event-based engine of Schulte and Stuckey, *Efficient Constraint Propagation Engines* (2008).
//! Changes visit the watch lists of their variables first; only then does the cheapest waiting propagator run.

use lattice_core::{Atom, Change, Domain, Failure, IntegerLattice, Narrowing, Outcome, Sort, Variable};

use super::state::{Culprit, Pc};
use super::sweep::LEAST_CHANGES;
use super::watches::Watch;
use crate::learning::Cause;
use crate::words::Words;
use crate::{Halt, Status};

impl<D: Domain> Pc<D> {
    /// Runs the propagators until none of them changes the domain.
    ///
    /// # Errors
    ///
    /// After [`Halt::Failed`] every call fails until an earlier state is restored. After
    /// [`Halt::Interrupted`] the next call goes on where this one stopped.
    pub fn propagate(&mut self) -> Result<(), Halt> {
        if self.failed {
            return Err(Halt::Failed);
        }
        self.context.fixpoints = self.context.fixpoints.wrapping_add(1);
        let mut outcome = self.tightened_fixpoint();
        if self.prober.is_some() && outcome.is_ok() {
            outcome = self.probe();
        }
        self.failed = outcome == Err(Halt::Failed);
        outcome
    }

    /// The fixpoint of the propagators alone.
    #[inline(never)]
    pub(super) fn plain_fixpoint(&mut self) -> Result<(), Halt> {
        if self.is_recording() { self.recorded_fixpoint() } else { self.fixpoint() }
    }

    #[inline(always)]
    fn fixpoint(&mut self) -> Result<(), Halt> {
        // A propagator at its own fixpoint stays busy while the changes that it made are passed on.
        let mut at_fixpoint = None;
        let start = self.context.statistics.changes;
        let mut sweep_at = start + LEAST_CHANGES;
        loop {
            self.collect_changes();
            if self.context.should_stop(self.changes.len() + 1) {
                at_fixpoint.into_iter().for_each(|propagator| self.queue.release(propagator));
                return Err(Halt::Interrupted);
            }
            let quiet = self.changes.is_empty();
            let outcome = if quiet { Ok(()) } else { self.pass_on_changes::<false>() };
            if let Some(propagator) = at_fixpoint.take() {
                self.queue.release(propagator);
            }
            outcome?;
            if !quiet {
                if self.context.statistics.changes > sweep_at {
                    sweep_at = start + self.sweep_if_due(self.context.statistics.changes - start)?;
                }
                continue;
            }
            let Some(propagator) = self.queue.pop() else { return Ok(()) };
            self.context.statistics.propagations += 1;
            match self.propagators[propagator as usize].run(&mut self.domain, &mut self.context) {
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

    #[inline(never)]
    pub(super) fn pass_on_changes<const RECORDED: bool>(&mut self) -> Outcome {
        self.context.statistics.changes += self.changes.len() as u64;
        if let Some(reports) = &mut self.reports {
            reports.extend(&self.changes);
        }
        for position in 0..self.changes.len() {
            let Change { variable, events, .. } = self.changes[position];
            let (low, high) = match variable.sort() {
                Sort::Real if D::holds(Sort::Real) => {
                    self.reapply_kept::<RECORDED>(variable).map(|()| (0, 0))?
                }
                Sort::Set if D::holds(Sort::Set) => {
                    self.reapply_kept::<RECORDED>(variable).map(|()| (0, 0))?
                }
                _ => (self.domain.lower(variable), self.domain.upper(variable)),
            };
            let mut due = self.watches.due(variable, events, low);
            while due != 0 {
                self.visit_list::<RECORDED>(variable, due.trailing_zeros() as usize, low, high)?;
                due &= due - 1;
            }
        }
        self.changes.clear();
        Ok(())
    }

    #[inline(always)]
    fn reapply_kept<const RECORDED: bool>(&mut self, variable: Variable) -> Outcome {
        let kept = &mut self.context.kept;
        if !kept.has_intervals() {
            return Ok(());
        }
        let outcome = kept.reapply(&mut self.domain, variable);
        if RECORDED { self.record_reaction(variable, outcome) } else { outcome }
    }

    /// Visits one list of one variable, whose bounds were `low` and `high` a moment ago.
    #[inline(always)]
    fn visit_list<const RECORDED: bool>(
        &mut self,
        variable: Variable,
        kind: usize,
        low: i64,
        high: i64,
    ) -> Outcome {
        let Self { domain, context, queue, watched, .. } = self;
        let watches = self.watches.of(variable, kind);
        context.spend(watches.len() / 4);
        let mut rest = watches.iter();
        let end = if RECORDED { self.watches.end_of(variable, kind) } else { 0 };
        while let Some(watch) = rest.next() {
            let cause = Cause::Watch {
                index: variable.index() as u32,
                place: end.wrapping_sub(rest.len() as u32 + 1),
            };
            if RECORDED && let Some(recorder) = &mut context.recorder {
                recorder.cause = cause;
            }
            let mut outcome = match *watch {
                Watch::Wake(propagator) => {
                    queue.schedule(propagator);
                    while let [Watch::Wake(propagator), after @ ..] = rest.as_slice() {
                        queue.schedule(*propagator);
                        rest = after.iter();
                    }
                    continue;
                }
                Watch::Notify { propagator, position } => {
                    let body = &mut self.propagators[propagator as usize];
                    if !queue.is_retired(propagator) && body.notify(position as usize, domain, context) {
                        queue.schedule(propagator);
                    }
                    continue;
                }
                Watch::TakeSlack { propagator, margin, weight } => {
                    let left = context.get(margin) - i64::from(weight);
                    context.set(margin, left);
                    if left < 0 {
                        queue.schedule(propagator);
                    }
                    continue;
                }
                Watch::Assert(literal) => literal.assert(domain),
                Watch::Either(first, second) => match (first.value(domain), second.value(domain)) {
                    (Some(false), None | Some(false)) => second.assert(domain),
                    (None, Some(false)) => first.assert(domain),
                    _ => continue,
                },
                Watch::Clauses(list) => watched.clauses.visit::<D, RECORDED>(list, domain, context),
                Watch::AtLeast(other, value) => domain.narrow(other.into(), Narrowing::AtLeast(value)),
                Watch::AtMost(other, value) => domain.narrow(other.into(), Narrowing::AtMost(value)),
                Watch::Exactly(other, value) => domain.narrow(other.into(), Narrowing::Exactly(value)),
                Watch::Without(other, value) => domain.narrow(other.into(), Narrowing::Without(value)),
                Watch::Differ(other, offset) => domain.narrow(other.into(), Narrowing::Without(low + offset)),
                Watch::Bar(other, gaps, offset) => {
                    if RECORDED && let Some(recorder) = &mut context.recorder {
                        recorder.bar(Atom::not_equal(other.into(), low + i64::from(offset)));
                    }
                    gaps.bar(other.into(), low + i64::from(offset), domain, context)
                }
                Watch::Skip(gaps) => gaps.skip(variable, low, high, domain, context),
                Watch::Apart(..) if RECORDED => {
                    keep_apart(domain, variable, std::slice::from_ref(watch)).map(drop).map_err(|_| Failure)
                }
                Watch::Apart(..) => {
                    match keep_apart(domain, variable, &watches[watches.len() - rest.len() - 1..]) {
                        Ok(after) => {
                            rest = after.iter();
                            continue;
                        }
                        Err(watch) => {
                            self.culprit = Culprit::Watch(variable, *watch);
                            return Err(Failure);
                        }
                    }
                }
                Watch::Raise(other, offset) => domain.narrow(other.into(), Narrowing::AtLeast(low + offset)),
                Watch::Lower(other, offset) => domain.narrow(other.into(), Narrowing::AtMost(high + offset)),
                Watch::RaiseIf(_, other, offset) if low + i64::from(offset) <= domain.lower(other.into()) => {
                    continue;
                }
                Watch::RaiseIf(guard, other, offset) => match guard.value(domain) {
                    Some(true) => domain.narrow(other.into(), Narrowing::AtLeast(low + i64::from(offset))),
                    None if low + i64::from(offset) > domain.upper(other.into()) => (!guard).assert(domain),
                    _ => continue,
                },
                Watch::LowerIf(_, other, offset)
                    if high + i64::from(offset) >= domain.upper(other.into()) =>
                {
                    continue;
                }
                Watch::LowerIf(guard, other, offset) => match guard.value(domain) {
                    Some(true) => domain.narrow(other.into(), Narrowing::AtMost(high + i64::from(offset))),
                    None if high + i64::from(offset) < domain.lower(other.into()) => (!guard).assert(domain),
                    _ => continue,
                },
                Watch::Order(first, second, offset) => {
                    order(domain, first.into(), second.into(), offset.into())
                }
                Watch::BoundLiterals(literals) => {
                    watched.bound_literals[literals as usize].update(low, high, domain, context)
                }
                Watch::RemovalLiterals(group) => {
                    watched.removal_literals[group as usize].update(variable, domain, context)
                }
                Watch::Demon { demon, position } => {
                    watched.demons[demon as usize].propagate(position as usize, domain, context)
                }
                Watch::DemonWhile { cell, position, .. } if context.get(cell) >> position & 1 == 0 => {
                    continue;
                }
                Watch::DemonWhile { demon, position, .. } => {
                    watched.demons[demon as usize].propagate(position.into(), domain, context)
                }
                Watch::ValueLiterals(group) => watched.value_literals[group as usize].update(low, domain),
            };
            if RECORDED && let Some(recorder) = &mut context.recorder {
                outcome = recorder.conclude(cause, outcome, domain, &mut context.kept);
            }
            if outcome.is_err() {
                self.culprit = Culprit::Watch(variable, *watch);
                return Err(Failure);
            }
        }
        Ok(())
    }
}

/// Visits the run of [`Watch::Apart`] at the start of `watches`, and returns what follows it or the watch that failed.
///
/// Such runs are long and nearly all their watches do nothing, so they get a loop without dispatch.
#[inline(never)]
fn keep_apart<'a, D: Domain>(
    domain: &mut D,
    variable: Variable,
    mut watches: &'a [Watch],
) -> Result<&'a [Watch], &'a Watch> {
    // Zero if the lattice could lose the value. Arithmetic keeps out branches that nothing would predict.
    let distance = |value: i64, low: i64, high: i64| match D::Integer::PRECISION.is_convex() {
        true => ((value ^ low) as u64).min((value ^ high) as u64),
        false => u64::from((value < low) | (high < value)),
    };
    loop {
        let (low, high) = (domain.lower(variable), domain.upper(variable));
        // Each search only reads, so the domain's layout stays in registers.
        let next = if low == high {
            watches.iter().position(|watch| {
                let Watch::Apart(other, offset) = *watch else { return true };
                distance(low + offset, domain.lower(other.into()), domain.upper(other.into())) == 0
            })
        } else {
            watches.iter().position(|watch| {
                let Watch::Apart(other, offset) = *watch else { return true };
                let (value, upper) = (domain.lower(other.into()), domain.upper(other.into()));
                (value ^ upper) as u64 | distance(value - offset, low, high) == 0
            })
        };
        watches = &watches[next.unwrap_or(watches.len())..];
        let [watch @ Watch::Apart(other, offset), rest @ ..] = watches else { return Ok(watches) };
        let (loser, value) = match low == high {
            true => ((*other).into(), low + offset),
            false => (variable, domain.lower((*other).into()) - offset),
        };
        domain.narrow(loser, Narrowing::Without(value)).map_err(|_| watch)?;
        watches = rest;
    }
}

/// Narrows the bounds of `first + offset ≤ second`.
#[inline]
pub(crate) fn order<D: Words + ?Sized>(
    domain: &mut D,
    first: Variable,
    second: Variable,
    offset: i64,
) -> Outcome {
    domain.narrow(second, Narrowing::AtLeast(domain.lower(first) + offset))?;
    domain.narrow(first, Narrowing::AtMost(domain.upper(second) - offset))
}
