//! Giving a predicate its propagator.

use std::sync::Arc;

use domains::{Bitset, Interval, Store};
use lattice_core::{Arguments, Domain, Predicate, Variable};
use num_bigint::BigInt;
use pc::{ExactStore, Propagator, attach_propagator, attach_propagator_for};

use crate::domain_types::{Mixed, Relational};

/// The methods that give a [`Predicate`] a propagator.
///
/// ```
/// use treillis::prelude::*;
///
/// struct Before(Variable, Variable);
///
/// impl<D: Domain> Propagator<D> for Before {
///     fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
///         domain.narrow(self.0, Narrowing::AtMost(domain.upper(self.1) - 1))?;
///         domain.narrow(self.1, Narrowing::AtLeast(domain.lower(self.0) + 1))?;
///         Ok(Status::Open)
///     }
/// }
///
/// let before = Predicate::new("before", [Parameter::INTEGER; 2], |values| values.integer(0) < values.integer(1))
///     .with_propagator(|variables| Before(variables.integer(0), variables.integer(1)));
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=1_000_000), model.integer(0..=500_000));
/// model.post(before.apply((2 * x, y)));
/// let mut pc = Pc::new(Store::<Interval>::new(), &model)?;
/// pc.propagate()?;
/// assert_eq!(pc.upper(x), 249_999);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Propagated: Sized {
    /// Adds a propagator that is written for any domain. Each solver calls `make` for each call of the predicate, with
    /// a distinct variable for every term, be that a constant, a repeat or a compound term.
    ///
    /// The *positions* of [`Propagator::events`] and [`Propagator::notify`] count these variables from zero: first the
    /// integers, then the sets and then the reals, each in the order of the parameters.
    ///
    /// The propagator must never remove a value of a solution. After a run that leaves its variables fixed the meaning
    /// is checked, so it may prune as little as it likes, as long as it wakes when the last one becomes fixed.
    ///
    /// It is compiled for each ready-made domain. On any other it runs on a copy of its variables, which is slower and
    /// sees no relation between them: see [`with_propagator_for`](Self::with_propagator_for).
    #[must_use]
    fn with_propagator<P>(self, make: impl Fn(&Arguments<Variable>) -> P + Send + Sync + 'static) -> Self
    where
        P: Propagator<ExactStore>
            + Propagator<Store<Interval>>
            + Propagator<Store<Bitset>>
            + Propagator<Store<Interval<BigInt>>>
            + Propagator<Mixed>
            + Propagator<Relational>;

    /// Compiles a propagator for one more domain, on which it then runs directly, as a built-in one does. It may be the
    /// one that [`with_propagator`](Self::with_propagator) was given, or one that is written for `D` alone.
    #[must_use]
    fn with_propagator_for<D: Domain, P: Propagator<D>>(
        self,
        make: impl Fn(&Arguments<Variable>) -> P + Send + Sync + 'static,
    ) -> Self;
}

impl Propagated for Predicate {
    fn with_propagator<P>(self, make: impl Fn(&Arguments<Variable>) -> P + Send + Sync + 'static) -> Self
    where
        P: Propagator<ExactStore>
            + Propagator<Store<Interval>>
            + Propagator<Store<Bitset>>
            + Propagator<Store<Interval<BigInt>>>
            + Propagator<Mixed>
            + Propagator<Relational>,
    {
        let make = Arc::new(make);
        let shared = || {
            let make = Arc::clone(&make);
            move |variables: &Arguments<Variable>| make(variables)
        };
        attach_propagator(self, shared())
            .with_propagator_for::<Store<Interval>, P>(shared())
            .with_propagator_for::<Store<Bitset>, P>(shared())
            .with_propagator_for::<Store<Interval<BigInt>>, P>(shared())
            .with_propagator_for::<Mixed, P>(shared())
            .with_propagator_for::<Relational, P>(shared())
    }

    fn with_propagator_for<D: Domain, P: Propagator<D>>(
        self,
        make: impl Fn(&Arguments<Variable>) -> P + Send + Sync + 'static,
    ) -> Self {
        attach_propagator_for::<D, P>(self, make)
    }
}
