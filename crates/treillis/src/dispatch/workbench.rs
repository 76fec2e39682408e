//! A model loaded once into a domain that is picked at run time, to be propagated many times.

use std::fmt;

use lattice_core::{
    Constraint, Domain, IntegerLattice, IntegerSet, Model, ModelError, RealInterval, SetInterval, Sort,
    Variable,
};
use pc::{Form, Halt, Interrupt, Options, Pc, Step};

use super::configuration::Configuration;
use super::selection::{Job, Selection};
use crate::error::Error;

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
    pub fn new(model: &Model, configuration: &Configuration) -> Result<Self, Error> {
        Ok(Self::load(model, configuration)?.0)
    }

    pub(super) fn load(model: &Model, configuration: &Configuration) -> Result<(Self, Selection), Error> {
        model.check()?;
        Ok(configuration.choose(model).run(Load { model, form: None })?)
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
    pub fn stepwise(model: &Model, configuration: &Configuration) -> Result<Self, Error> {
        model.check()?;
        let mut variables = model.clone();
        variables.take_constraints();
        Ok(configuration.choose(model).run(Load { model: &variables, form: Some(Form::General) })?.0)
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

struct Load<'a> {
    model: &'a Model,
    form: Option<Form>,
}

impl Job for Load<'_> {
    type Output = Result<(Workbench, Selection), ModelError>;

    fn run<D: Domain>(
        self,
        domain: &(dyn Fn() -> D + Sync),
        mut options: Options,
        selection: Selection,
    ) -> Self::Output {
        options.form = self.form.unwrap_or(options.form);
        Ok((Pc::with_options(domain(), self.model, options)?.into(), selection))
    }
}

/// The methods of a [`Pc`] on any domain.
trait Erased {
    fn counts(&self) -> pc::Statistics;
    fn add_constraint(&mut self, constraint: &Constraint) -> Result<(), ModelError>;
    fn push(&mut self);
    fn pop(&mut self);
    fn confine_to(&mut self, variable: Variable, values: &Remaining) -> Result<(), Halt>;
    fn run(&mut self) -> Result<(), Halt>;
    fn run_one(&mut self) -> Option<Step>;
    fn remaining(&self, variable: Variable) -> Remaining;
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
        match constraint.view {
            Some(view) => self.post_through(view, constraint.formula.clone()),
            None => self.post(constraint.formula.clone()),
        }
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
