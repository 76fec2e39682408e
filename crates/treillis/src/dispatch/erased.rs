//! Propagators on a domain that does not show in their type.

use std::any::Any;

use lattice_core::{
    Constraint, Domain, Hull, IntegerLattice, IntegerSet, ModelError, RealInterval, SetInterval, Sort,
    Variable,
};
use pc::{Halt, Interrupt, Pc, Step};

/// What propagation leaves of one variable.
#[doc(alias = "domain")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remaining {
    /// The integers that the domain still holds.
    Integer(IntegerSet),
    /// The reals that it still holds.
    Real(RealInterval),
    /// The sets that it still holds.
    Set(SetInterval),
}

/// The methods of a [`Pc`] on any domain.
pub(super) trait Erased: Any {
    fn counts(&self) -> pc::Statistics;
    fn add_constraint(&mut self, constraint: &Constraint) -> Result<(), ModelError>;
    fn push(&mut self);
    fn pop(&mut self);
    fn confine_to(&mut self, variable: Variable, values: &Remaining) -> Result<(), Halt>;
    fn run(&mut self) -> Result<(), Halt>;
    fn run_one(&mut self) -> Option<Step>;
    fn remaining(&self, variable: Variable) -> Remaining;
    fn bounds(&self, variable: Variable) -> Hull;
    fn size(&self, variable: Variable) -> u64;
    fn has_failed(&self) -> bool;
    fn propagators(&self) -> usize;
    fn is_relational(&self) -> bool;
    fn interrupt_at(&mut self, interrupt: Interrupt);
}

impl<D: Domain> Erased for Pc<D> {
    fn counts(&self) -> pc::Statistics {
        self.statistics()
    }

    fn add_constraint(&mut self, constraint: &Constraint) -> Result<(), ModelError> {
        self.post_constraint(constraint)
    }

    fn push(&mut self) {
        self.save();
    }

    fn pop(&mut self) {
        self.restore();
    }

    fn confine_to(&mut self, variable: Variable, values: &Remaining) -> Result<(), Halt> {
        match values {
            Remaining::Integer(values) => self.assume_within(variable, values),
            Remaining::Real(interval) => self.assume_real(variable, *interval),
            Remaining::Set(interval) => self.assume_set(variable, interval),
        }
    }

    fn run(&mut self) -> Result<(), Halt> {
        self.propagate()
    }

    fn run_one(&mut self) -> Option<Step> {
        self.step()
    }

    fn remaining(&self, variable: Variable) -> Remaining {
        match variable.sort() {
            Sort::Integer => Remaining::Integer(self.project(variable).members()),
            Sort::Set => Remaining::Set(self.project_set(variable)),
            _ => Remaining::Real(self.project_real(variable)),
        }
    }

    fn bounds(&self, variable: Variable) -> Hull {
        self.project(variable).hull()
    }

    fn size(&self, variable: Variable) -> u64 {
        self.project(variable).count()
    }

    fn has_failed(&self) -> bool {
        self.is_failed()
    }

    fn propagators(&self) -> usize {
        self.propagator_count()
    }

    fn is_relational(&self) -> bool {
        D::RELATIONAL
    }

    fn interrupt_at(&mut self, interrupt: Interrupt) {
        self.set_interrupt(interrupt);
    }
}
