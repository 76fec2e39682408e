//! Narrowing a variable from outside, as search does.

use lattice_core::{
    Domain, IntegerLattice, IntegerSet, Narrowing, Outcome, RealInterval, SetInterval, Sort, Variable,
};

use super::Pc;
use crate::Halt;
use crate::learning::Cause;

impl<D: Domain> Pc<D> {
    /// Narrows an integer variable without propagating. What the lattice cannot hold of that is kept as a
    /// constraint, so this is how search takes a decision on any lattice.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, or if the variable is of another model or sort.
    #[inline]
    pub fn assume(&mut self, variable: Variable, narrowing: Narrowing) -> Result<(), Halt> {
        self.require(variable, Sort::Integer)?;
        let outcome = match self.context.recorder {
            None => self.narrow_or_keep(variable, narrowing),
            Some(_) => self.assume_recorded(variable, narrowing, Cause::Given),
        };
        self.note(outcome)
    }

    /// Like [`assume`](Self::assume), for a narrowing that is to hold whatever is decided, such as the bound that a
    /// solution puts on the objective. It is undone like any other, but no nogood names it. So once it is no longer
    /// wanted, [forget the nogoods](Self::forget_nogoods).
    ///
    /// # Errors
    ///
    /// As for `assume`.
    #[inline]
    pub fn assume_fact(&mut self, variable: Variable, narrowing: Narrowing) -> Result<(), Halt> {
        self.require(variable, Sort::Integer)?;
        let outcome = match self.context.recorder {
            None => self.narrow_or_keep(variable, narrowing),
            Some(_) => self.assume_recorded(variable, narrowing, Cause::Fact),
        };
        self.note(outcome)
    }

    #[inline(always)]
    pub(super) fn narrow_or_keep(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        let precision = D::Integer::PRECISION;
        let (low, high) = (self.domain.lower(variable), self.domain.upper(variable));
        // Every number type holds the values between two of its own.
        let held = (i64::MIN < low && high < i64::MAX)
            && match narrowing {
                Narrowing::AtLeast(_) | Narrowing::AtMost(_) | Narrowing::Exactly(_) => {
                    precision.holds_bounds()
                }
                Narrowing::Without(value) if value <= low || value >= high => precision.holds_bounds(),
                _ => precision.holds_holes(),
            };
        if held { self.domain.narrow(variable, narrowing) } else { self.keep(variable, &narrowing.into()) }
    }

    #[inline(never)]
    pub(super) fn keep(&mut self, variable: Variable, values: &IntegerSet) -> Outcome {
        let outcome = self.confine(variable, values);
        self.attach_watches();
        outcome
    }

    /// Like [`assume`](Self::assume), for any set of values.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, or if the variable is of another model or sort.
    #[inline(never)]
    pub fn assume_within(&mut self, variable: Variable, values: &IntegerSet) -> Result<(), Halt> {
        self.require(variable, Sort::Integer)?;
        self.context.recorder.iter_mut().for_each(|recorder| recorder.give_element(variable));
        let outcome = self.keep(variable, values);
        self.note(outcome)
    }

    /// Narrows a real variable without propagating, and keeps what its lattice cannot hold.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, or if the variable is of another model or sort.
    pub fn assume_real(&mut self, variable: Variable, interval: RealInterval) -> Result<(), Halt> {
        self.require(variable, Sort::Real)?;
        let outcome = self.context.embed_real(&mut self.domain, variable, interval);
        self.note(outcome)
    }

    /// Narrows a set variable without propagating, and keeps what its lattice cannot hold.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, or if the variable is of another model or sort.
    pub fn assume_set(&mut self, variable: Variable, interval: &SetInterval) -> Result<(), Halt> {
        self.require(variable, Sort::Set)?;
        let outcome = self.context.embed_set(&mut self.domain, variable, interval);
        self.note(outcome)
    }

    #[inline(always)]
    fn require(&self, variable: Variable, sort: Sort) -> Result<(), Halt> {
        if self.knows(variable) && variable.sort() == sort { Ok(()) } else { Err(Halt::UnknownVariable) }
    }

    /// Remembers a failure for the next propagation.
    #[inline(always)]
    pub(super) fn note(&mut self, outcome: Outcome) -> Result<(), Halt> {
        self.failed |= outcome.is_err();
        Ok(outcome?)
    }
}
