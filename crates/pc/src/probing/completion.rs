//! What probing needs of a completion, with the type of its domain hidden.

use std::any::Any;

use lattice_core::{
    Change, Expression, Hull, Integer, IntegerSet, Lattice, Outcome, Precision, RealInterval, Scope,
    SetInterval, Variable, View,
};

use crate::context::Context;
use crate::interrupt::Halt;

/// Values of one variable, in the plain lattice of its sort. A completion keeps these where its domain cannot.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Integers(IntegerSet),
    Reals(RealInterval),
    Sets(SetInterval),
}

impl Values {
    pub(super) fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Integers(a), Self::Integers(b)) => Self::Integers(a.union(b)),
            (Self::Reals(a), Self::Reals(b)) => Self::Reals(a.hull(*b)),
            (Self::Sets(a), Self::Sets(b)) => Self::Sets(a.join(b)),
            _ => unreachable!("a variable has one sort"),
        }
    }
}

/// An element of any lattice.
pub(crate) trait Element: Any {
    /// Becomes the join with `other`, which is of the same lattice.
    fn join_with(&mut self, other: &dyn Any);
}

impl<V: Lattice> Element for V {
    fn join_with(&mut self, other: &dyn Any) {
        *self = other.downcast_ref().map_or_else(V::top, |other| self.join(other));
    }
}

/// A [`Pc`](crate::Pc) on any domain. No method but `settle` propagates.
pub(crate) trait Probed {
    fn context(&mut self) -> &mut Context;
    fn scope(&self) -> &Scope;
    /// The number of variables and propagators.
    fn size(&self) -> usize;

    /// Saves the state and starts a new list of changes. It returns the reports that [`leave`](Self::leave) puts back,
    /// so that nobody outside hears of what a probe changed.
    fn enter(&mut self) -> Option<Vec<Change>>;
    fn leave(&mut self, reports: Option<Vec<Change>>);
    /// What changed since the innermost [`enter`](Self::enter).
    fn changes(&self) -> &[Change];

    /// Posts a formula. A contradiction shows when the completion is next settled.
    fn impose(&mut self, formula: &Expression, view: Option<View>);
    /// Runs the propagators to their fixpoint.
    fn settle(&mut self) -> Result<(), Halt>;

    fn fixed(&self, variable: Variable) -> Option<i64>;
    /// What the lattices and the completion together leave of a variable.
    fn values(&self, variable: Variable) -> Values;
    /// Narrows a variable, and keeps what its lattice cannot hold.
    fn confine_to(&mut self, variable: Variable, values: &Values) -> Outcome;
    /// Narrows an integer variable as far as its lattice can hold that.
    fn restrict(&mut self, variable: Variable, values: &IntegerSet) -> Outcome;
    /// What the lattice of integers promises.
    fn precision(&self) -> Precision;

    /// The elements of a variable in the domain's own lattices, always in the same order.
    fn elements(&self, variable: Variable) -> Vec<Box<dyn Element>>;
    fn embed_element(&mut self, variable: Variable, element: &dyn Any) -> Outcome;

    fn is_relational(&self) -> bool;
    /// Whether the domain took a sum in which the variable stands.
    fn is_related(&self, variable: Variable) -> bool;
    /// Asks the domain to track a sum, whose name is then a variable like any other.
    fn track_sum(&mut self, summands: Vec<(Integer, Variable)>) -> Outcome;
    fn hull(&self, variable: Variable) -> Hull;
    fn difference(&self, x: Variable, y: Variable) -> Hull;
    fn narrow_difference(&mut self, x: Variable, y: Variable, range: &Hull) -> Outcome;
}
