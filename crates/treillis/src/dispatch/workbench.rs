//! A model loaded once into a domain that is picked at run time, to be propagated many times.

use std::fmt;

use lattice_core::{Constraint, Domain, Model, ModelError, Variable};
use pc::{Form, Halt, Interrupt, Pc, Step};

use super::configuration::Configuration;
use super::erased::{Erased, Remaining};
use super::named_domain::{Choice, NamedDomain};
use super::summary::Selection;
use crate::error::Error;

/// A [`Pc`] whose domain does not show in its type, so that several kinds can be run side by side.
///
/// ```
/// use treillis::prelude::*;
/// use treillis::{Remaining, Workbench};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(1..=9), model.integer(1..=9));
/// model.post(x.less_than(y));
///
/// let mut bench = Workbench::new(&model, &Configuration::default())?;
/// for top in [3, 5] {
///     bench.save();
///     assert!(bench.confine(y, &Remaining::Integer((1..=top).into())).is_ok());
///     assert!(bench.propagate().is_ok());
///     assert_eq!(bench.remaining(x), Remaining::Integer((1..=top - 1).into()));
///     bench.restore();
/// }
/// # Ok::<(), treillis::Error>(())
/// ```
///
/// It knows nothing of a variable of another model, so all its values remain.
pub struct Workbench(Box<dyn Erased>);

impl Workbench {
    /// Loads `model` as it is written. Nothing is propagated yet.
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed or does not suit the domain.
    #[inline] // See `ready_made`.
    pub fn new(model: &Model, configuration: &Configuration) -> Result<Self, Error> {
        NamedDomain::from(configuration.domain).workbench(model, configuration)
    }

    pub(super) fn statistics(&self) -> pc::Statistics {
        self.0.counts()
    }

    /// Loads the variables of `model` alone, under [`Form::General`], for its constraints to be
    /// [posted](Self::post) one by one and watched [step](Self::step) by step.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    #[inline] // See `ready_made`.
    pub fn stepwise(model: &Model, configuration: &Configuration) -> Result<Self, Error> {
        NamedDomain::from(configuration.domain).stepwise_workbench(model, configuration)
    }

    /// Adds a constraint.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere.
    pub fn post(&mut self, constraint: &Constraint) -> Result<(), ModelError> {
        self.0.add_constraint(constraint)
    }

    /// Remembers the present state, on top of those remembered before.
    pub fn save(&mut self) {
        self.0.push();
    }

    /// Returns to the last remembered state.
    pub fn restore(&mut self) {
        self.0.pop();
    }

    /// Confines a variable to `values`, without propagating.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, or if the variable is of another model or sort.
    pub fn confine(&mut self, variable: Variable, values: &Remaining) -> Result<(), Halt> {
        self.0.confine_to(variable, values)
    }

    /// See [`Pc::propagate`].
    ///
    /// # Errors
    ///
    /// Says why no fixpoint was reached.
    pub fn propagate(&mut self) -> Result<(), Halt> {
        self.0.run()
    }

    /// See [`Pc::step`].
    pub fn step(&mut self) -> Option<Step> {
        self.0.run_one()
    }

    /// What is left of a variable.
    pub fn remaining(&self, variable: Variable) -> Remaining {
        self.0.remaining(variable)
    }

    /// See [`Pc::is_failed`].
    pub fn is_failed(&self) -> bool {
        self.0.has_failed()
    }

    /// See [`Pc::propagator_count`].
    pub fn propagator_count(&self) -> usize {
        self.0.propagators()
    }

    /// Whether the domain relates variables by itself, so that it narrows some that no propagator touched.
    pub fn is_relational(&self) -> bool {
        self.0.is_relational()
    }

    /// Says when [`propagate`](Self::propagate) gives up.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.0.interrupt_at(interrupt);
    }
}

impl<D: Domain> From<Pc<D>> for Workbench {
    fn from(pc: Pc<D>) -> Self {
        Self(Box::new(pc))
    }
}

impl fmt::Debug for Workbench {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Workbench").finish_non_exhaustive()
    }
}

impl NamedDomain {
    /// Like [`Workbench::new`], on this domain.
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed or does not suit the domain.
    pub fn workbench(&self, model: &Model, configuration: &Configuration) -> Result<Workbench, Error> {
        Ok(self.load_workbench(model, configuration)?.0)
    }

    /// Like [`Workbench::stepwise`], on this domain.
    ///
    /// # Errors
    ///
    /// As for [`workbench`](Self::workbench).
    pub fn stepwise_workbench(
        &self,
        model: &Model,
        configuration: &Configuration,
    ) -> Result<Workbench, Error> {
        model.check()?;
        let mut variables = model.clone();
        variables.take_constraints();
        let Choice { backend, mut options, .. } = self.choose(model, configuration);
        options.form = Form::General;
        Ok(Workbench(backend.propagators(&variables, options)?))
    }

    pub(super) fn load_workbench(
        &self,
        model: &Model,
        configuration: &Configuration,
    ) -> Result<(Workbench, Selection), Error> {
        model.check()?;
        let Choice { backend, options, selection } = self.choose(model, configuration);
        Ok((Workbench(backend.propagators(model, options)?), selection))
    }
}
