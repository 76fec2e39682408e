//! [`Companion`]: the choice of a domain that runs beside that of a completion.

use std::any::type_name;
use std::fmt;

use lattice_core::{
    Aim, Budget, Change, Declaration, Domain, IntegerLattice, Lattice, Outcome, RealInterval, Reason,
    Relaxation, Sort, Variable,
};

use crate::words::Words;

/// A second domain, which gets the [linear relaxation](Relaxation) of the constraints and is consulted only at fixpoints.
///
/// In a product, a domain hears of every narrowing, and every propagator is compiled for the pair. A companion costs
/// nothing until it is asked: it then reads the bounds, [tightens](Domain::tighten), and hands back what it has narrowed.
/// Its explanations reach learning. Set it in [`Options::companion`](crate::Options::companion).
///
/// ```
/// use domains::{Interval, Linear, Store};
/// use lattice_core::{Model, Terms};
/// use pc::{Companion, Halt, Options, Pc};
///
/// let mut model = Model::new();
/// let [x, y, z] = [(); 3].map(|()| model.integer(0..=1_000_000_000_000_i64));
/// for [a, b, c] in [[x, y, z], [y, z, x], [z, x, y]] {
///     model.post((2 * a).less_than(b + c));
/// }
///
/// let mut options = Options::default();
/// options.companion = Some(Companion::where_it_pays::<Linear>());
/// assert_eq!(Pc::with_options(Store::<Interval>::new(), &model, options)?.propagate(), Err(Halt::Failed));
/// # Ok::<(), lattice_core::ModelError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Companion {
    name: &'static str,
    pub(crate) make: fn() -> Box<dyn AnyDomain>,
    is_paced: bool,
}

impl Companion {
    /// The domain `C`, which is consulted at every fixpoint.
    pub fn always<C: Domain + Default>() -> Self {
        Self { name: type_name::<C>(), make: || Box::new(C::default()), is_paced: false }
    }

    /// The domain `C`, which gets the more of the work the more search its failures save. It is also consulted where
    /// bounds creep or are missing. That goes by counts and not by the clock, so a run repeats.
    pub fn where_it_pays<C: Domain + Default>() -> Self {
        Self { is_paced: true, ..Self::always::<C>() }
    }

    /// Whether it is consulted only [where it pays](Self::where_it_pays).
    pub fn is_paced(&self) -> bool {
        self.is_paced
    }
}

impl PartialEq for Companion {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.is_paced) == (other.name, other.is_paced)
    }
}

impl fmt::Debug for Companion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}::<{}>", if self.is_paced { "where_it_pays" } else { "always" }, self.name)
    }
}

/// A [`Domain`] behind `dyn`.
pub(crate) trait AnyDomain {
    fn has_sort(&self, sort: Sort) -> bool;
    fn add(&mut self, variable: Variable, declaration: &Declaration) -> Outcome;
    fn declaration(&self, variable: Variable) -> Declaration;
    fn words(&mut self) -> &mut dyn Words;
    fn reals(&self, variable: Variable) -> RealInterval;
    fn narrow_real(&mut self, variable: Variable, range: RealInterval) -> Outcome;
    fn push(&mut self);
    fn pop(&mut self);
    fn report(&mut self, changes: &mut Vec<Change>);
    fn offer(&mut self, relaxation: &Relaxation) -> Outcome;
    fn tighten_within(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool>;
    fn explain_to(&mut self, reason: &mut dyn Reason) -> bool;
    fn estimate_of(&self, variable: Variable) -> Option<f64>;
    fn bytes(&self) -> usize;
}

impl<C: Domain> AnyDomain for C {
    fn has_sort(&self, sort: Sort) -> bool {
        sort != Sort::Set && C::holds(sort)
    }

    fn add(&mut self, variable: Variable, declaration: &Declaration) -> Outcome {
        self.declare(variable);
        match declaration {
            Declaration::Integer(values) => self.embed(variable, &C::Integer::top().restrict(values)),
            Declaration::Real(range) => self.embed_real(variable, *range),
            _ => Ok(()),
        }
    }

    fn declaration(&self, variable: Variable) -> Declaration {
        match variable.sort() {
            Sort::Integer => Declaration::Integer(self.project(variable).members()),
            _ => Declaration::Real(self.project_real(variable)),
        }
    }

    fn words(&mut self) -> &mut dyn Words {
        self
    }

    fn reals(&self, variable: Variable) -> RealInterval {
        self.project_real(variable)
    }

    fn narrow_real(&mut self, variable: Variable, range: RealInterval) -> Outcome {
        self.embed_real(variable, range)
    }

    fn push(&mut self) {
        self.save();
    }

    fn pop(&mut self) {
        self.restore();
    }

    fn report(&mut self, changes: &mut Vec<Change>) {
        self.take_changes(changes);
    }

    fn offer(&mut self, relaxation: &Relaxation) -> Outcome {
        self.absorb_relaxation(relaxation).map(drop)
    }

    fn tighten_within(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool> {
        self.tighten(aim, budget)
    }

    fn explain_to(&mut self, reason: &mut dyn Reason) -> bool {
        self.explain(reason)
    }

    fn estimate_of(&self, variable: Variable) -> Option<f64> {
        self.estimate(variable)
    }

    fn bytes(&self) -> usize {
        self.memory()
    }
}
