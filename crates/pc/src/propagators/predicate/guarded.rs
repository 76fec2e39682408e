//! Making a user's propagator, and running it only where a Boolean says that its constraint holds.

use std::sync::Arc;

use lattice_core::{Atom, Call, Domain, Events, Outcome, Reason, Variable};

use crate::{Context, Cost, Difference, Propagator, Reversible, Status};

type Make<D> = dyn Fn(&Call, &[Variable]) -> Box<dyn Propagator<D>> + Send + Sync;

/// Makes the propagator of a predicate for the domain `D`, given a variable for each operand of a call.
pub(crate) struct Factory<D>(pub(crate) Arc<Make<D>>);

impl<D: Domain> Factory<D> {
    /// A propagator for `guard → call`, which is to be installed with `variables` and then the guard.
    pub(crate) fn make(
        &self,
        call: &Call,
        variables: &[Variable],
        guard: Option<Variable>,
    ) -> Box<dyn Propagator<D>> {
        let propagator = self.0(call, variables);
        let Some(guard) = guard else { return propagator };
        let (make, call, variables) = (Arc::clone(&self.0), call.clone(), variables.into());
        Box::new(Guarded { guard, propagator, is_started: Reversible::default(), make, call, variables })
    }
}

/// Half reification of any propagator.
///
/// A new propagator is made each time that the guard becomes true, as if the constraint were posted there. So none is
/// ever asked to run on a wider domain than it started on, and none misses a notification.
struct Guarded<D> {
    guard: Variable,
    /// Until the guard is true, it only says which events and differences its successors will want.
    propagator: Box<dyn Propagator<D>>,
    is_started: Reversible,
    make: Arc<Make<D>>,
    call: Call,
    variables: Box<[Variable]>,
}

impl<D: Domain> Propagator<D> for Guarded<D> {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        if context.get(self.is_started) == 0 {
            match context.kept.value(domain, self.guard) {
                Some(value) if value.signum() == 0 => return Ok(Status::Entailed),
                None if domain.contains(self.guard, 0) => return Ok(Status::Fixpoint),
                _ => {}
            }
            let mut fresh = (self.make)(&self.call, &self.variables);
            fresh.start(domain, context);
            for (own, tracked) in fresh.differences().into_iter().zip(self.propagator.differences()) {
                *own = *tracked;
            }
            self.propagator = fresh;
            context.set(self.is_started, 1);
        }
        self.propagator.propagate(domain, context)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        reason.add_if_true(Atom::not_equal(self.guard, 0)) && self.propagator.explain(reason)
    }

    fn events(&self, position: usize) -> Events {
        if position < self.variables.len() { self.propagator.events(position) } else { Events::ANY }
    }

    fn cost(&self) -> Cost {
        self.propagator.cost()
    }

    fn memory(&self) -> usize {
        size_of_val(&*self.propagator) + self.propagator.memory() + size_of_val(&*self.variables)
    }

    fn differences(&mut self) -> Vec<&mut Difference> {
        self.propagator.differences()
    }

    fn start(&mut self, _: &D, context: &mut Context) {
        self.is_started = context.reversible(0);
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        match (context.get(self.is_started) != 0, position == self.variables.len()) {
            (false, is_guard) => is_guard,
            (true, true) => false,
            (true, false) => {
                !self.propagator.is_incremental() || self.propagator.notify(position, domain, context)
            }
        }
    }
}
