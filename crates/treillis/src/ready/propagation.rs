//! Propagating a model with a ready-made configuration, without search.

use lattice_core::{Domain, IntegerSet, Model, RealInterval, SetInterval, Sort};
use pc::{Halt, Options, Pc};
use search::Limits;

use super::configuration::Job;
use crate::{Configuration, Error, Selection};

/// What propagation leaves of one variable.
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

/// The result of [`propagate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Propagation {
    /// Why propagation ended before a fixpoint, if it did.
    pub halt: Option<Halt>,
    /// What is left of each variable, in the order of their indices; nothing after a failure.
    pub remaining: Vec<Remaining>,
    /// The domain that was used.
    pub selection: Selection,
    /// The work that it took.
    pub statistics: pc::Statistics,
}

/// Propagates `model` as it is written to a fixpoint, or until the time or the cancellation of `limits`.
///
/// # Errors
///
/// Fails if the model is ill formed or does not suit the domain.
pub fn propagate(
    model: &Model,
    configuration: &Configuration,
    limits: &Limits,
) -> Result<Propagation, Error> {
    model.check()?;
    configuration.choose(model).run(Fixpoint { model, limits })
}

struct Fixpoint<'a> {
    model: &'a Model,
    limits: &'a Limits,
}

impl Job for Fixpoint<'_> {
    type Output = Result<Propagation, Error>;

    fn run<D: Domain>(
        self,
        domain: impl Fn() -> D + Sync,
        options: Options,
        selection: Selection,
    ) -> Self::Output {
        let interrupt = self.limits.interrupt();
        let mut pc = Pc::with_options(domain(), self.model, options)?;
        pc.set_interrupt(interrupt);
        let halt = pc.propagate().err();
        let variables = self.model.scope().variables().filter(|_| halt != Some(Halt::Failed));
        let remaining = variables.map(|variable| match variable.sort() {
            Sort::Integer => {
                Remaining::Integer(lattice_core::IntegerLattice::members(&*pc.project(variable)))
            }
            Sort::Set => Remaining::Set(pc.project_set(variable)),
            _ => Remaining::Real(pc.project_real(variable)),
        });
        Ok(Propagation { halt, remaining: remaining.collect(), selection, statistics: pc.statistics() })
    }
}
