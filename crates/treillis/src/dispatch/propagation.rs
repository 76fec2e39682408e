//! Propagating a model on a domain that is picked at run time, without search.

use lattice_core::Model;
use pc::Halt;
use search::Limits;

use super::configuration::Configuration;
use super::erased::Remaining;
use super::named_domain::NamedDomain;
use super::summary::Selection;
use crate::error::Error;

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
#[inline] // See `ready_made`.
pub fn propagate(
    model: &Model,
    configuration: &Configuration,
    limits: &Limits,
) -> Result<Propagation, Error> {
    NamedDomain::from(configuration.domain).propagate(model, configuration, limits)
}

impl NamedDomain {
    /// Like [`treillis::propagate`](crate::propagate), on this domain.
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed or does not suit the domain.
    pub fn propagate(
        &self,
        model: &Model,
        configuration: &Configuration,
        limits: &Limits,
    ) -> Result<Propagation, Error> {
        let interrupt = limits.interrupt();
        let (mut bench, selection) = self.load_workbench(model, configuration)?;
        bench.set_interrupt(interrupt);
        let halt = bench.propagate().err();
        let variables = model.scope().variables().filter(|_| halt != Some(Halt::Failed));
        let remaining = variables.map(|variable| bench.remaining(variable)).collect();
        Ok(Propagation { halt, remaining, selection, statistics: bench.statistics() })
    }
}
