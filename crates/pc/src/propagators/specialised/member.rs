//! Guarded membership of a variable in a constant set.

use lattice_core::{
    Domain, Events, IntegerLattice, IntegerSet, Lattice, Narrowing, Outcome, Reason, Variable,
};

use super::linear::guard_events;
use super::{Index, Literal, members};
use crate::propagators::unary::{is_outside, restrict};
use crate::words::Words;
use crate::{Context, Cost, Propagator, Status};

/// `guard → variable ∈ set`
pub(crate) struct Member {
    index: Index,
    guard: Literal,
    set: Set,
}

enum Set {
    /// For a variable that lies within this window.
    Window {
        base: i64,
        bits: u64,
    },
    Ranges(Box<IntegerSet>),
}

impl Member {
    pub(crate) fn new<D: Words + ?Sized>(
        variable: Variable,
        set: IntegerSet,
        guard: Literal,
        domain: &D,
    ) -> Self {
        let (base, high) = (domain.lower(variable), domain.upper(variable));
        let set = if high - base < 64 {
            let bits = (base..=high)
                .filter(|value| set.contains(*value))
                .fold(0, |bits, value| bits | 1 << (value - base));
            Set::Window { base, bits }
        } else {
            Set::Ranges(Box::new(set))
        };
        Self { index: variable.into(), guard, set }
    }
}

impl<D: Domain> Propagator<D> for Member {
    #[inline]
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let variable = self.index.into();
        let (possible, certain) = match (self.guard.value(domain), &self.set) {
            (Some(false), _) => return Ok(Status::Entailed),
            (required, &Set::Window { base, bits }) => {
                if required.is_some() {
                    domain.narrow(variable, Narrowing::WithoutAll { base, bits: !bits })?;
                }
                let members = domain.window(variable, base);
                (members & bits != 0, members & !bits == 0)
            }
            (Some(true), Set::Ranges(set)) => (true, restrict(domain, variable, set)?),
            (None, Set::Ranges(set)) => {
                context.spend(16);
                let element = domain.project(variable);
                (!element.restrict(set).is_bottom(), set.covers(&element.hull()))
            }
        };
        if !possible {
            (!self.guard).assert(domain)?;
        }
        Ok(if certain || !possible { Status::Entailed } else { Status::Open })
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        reason.add_if_true(self.guard.atom())
            && match self.set {
                Set::Window { base, bits } => {
                    is_outside(self.index.into(), &members(base, bits).collect(), reason)
                }
                Set::Ranges(ref set) => is_outside(self.index.into(), set, reason),
            }
    }

    fn events(&self, position: usize) -> Events {
        if position == 0 { Events::ANY } else { guard_events(Some(self.guard)) }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
