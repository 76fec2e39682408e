//! What tightening needs of a completion, with the type of its domain hidden.

use lattice_core::{Aim, Budget, Declaration, Outcome, RealInterval, Relaxation, Scope, Variable};

use crate::context::Context;
use crate::interrupt::Halt;
use crate::words::Words;

/// A [`Pc`](crate::Pc) on any domain. No method but `settle` propagates.
pub(crate) trait Host {
    fn context(&mut self) -> &mut Context;
    fn scope(&self) -> &Scope;
    fn words(&mut self) -> &mut dyn Words;
    fn reals(&self, variable: Variable) -> RealInterval;
    fn narrow_real(&mut self, variable: Variable, range: RealInterval) -> Outcome;
    /// The values that a variable may still take.
    fn declaration(&self, variable: Variable) -> Declaration;

    fn offer(&mut self, relaxation: &Relaxation) -> Outcome;
    fn tighten_domain(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool>;
    /// Lets learning log what tightening has just done, with this `outcome`.
    fn conclude(&mut self, outcome: Outcome) -> Outcome;
    /// Runs the propagators to their fixpoint.
    fn settle(&mut self) -> Result<(), Halt>;
}
