//! Propagators that see the domain through a trait object, so that each is compiled once and not for every domain.
//!
//! A read then costs an indirect call, which suits an algorithm that reads little and computes on arrays of its own.

use lattice_core::{Domain, Events, Outcome, Reason};

use crate::words::Words;
use crate::{Context, Propagator, Status};

/// A domain whose narrowings can be shown to learning in the middle of a run.
pub(crate) trait Recordable: Words {
    /// See [`Context::record`].
    fn record(&mut self, context: &mut Context) -> Outcome;
}

impl<D: Domain> Recordable for D {
    fn record(&mut self, context: &mut Context) -> Outcome {
        context.record(self)
    }
}

/// An incremental [`Propagator`], whose methods these are, for any domain at once.
pub(crate) trait ErasedPropagator: 'static {
    fn propagate(&mut self, domain: &mut dyn Recordable, context: &mut Context) -> Outcome<Status>;
    fn notify(&mut self, position: usize, domain: &dyn Words, context: &mut Context) -> bool;
    fn explain(&mut self, reason: &mut dyn Reason) -> bool;

    fn events(&self, _position: usize) -> Events {
        Events::ANY
    }
}

/// The one shell that ties every [`ErasedPropagator`] to a domain.
pub(crate) struct Erased(Box<dyn ErasedPropagator>);

impl Erased {
    pub(crate) fn new(propagator: impl ErasedPropagator) -> Self {
        Self(Box::new(propagator))
    }
}

impl<D: Domain> Propagator<D> for Erased {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        self.0.propagate(domain, context)
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        self.0.notify(position, domain, context)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        self.0.explain(reason)
    }

    fn events(&self, position: usize) -> Events {
        self.0.events(position)
    }
}
