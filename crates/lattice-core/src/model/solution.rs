//! The values that a solver gives to the variables of a model.

use std::fmt;
use std::sync::Arc;

use super::names::Names;
use super::{Scope, Visibility};
use crate::{Integer, IntegerSet, RealInterval, Variable};

/// The value of one variable in a [`Solution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Assigned {
    /// An integer, or a Boolean as 0 or 1.
    Integer(Integer),
    /// A narrow interval for a real.
    Real(RealInterval),
    /// A set.
    Set(IntegerSet),
}

/// A value for each variable of a model. Collect one from values in the order of the variables' indices.
///
/// Two solutions are equal if their values are, whatever their models.
#[derive(Clone)]
pub struct Solution {
    values: Vec<Assigned>,
    mark: u32,
    names: Option<Arc<Names>>,
    /// Where a solver has grown, its own variables lie between the user's. Their values are placeholders.
    visibilities: Option<Arc<Vec<Visibility>>>,
}

impl Solution {
    /// Ties it to one model, so that it has no value for the variables of any other, and prints with its names.
    #[must_use]
    pub fn belonging_to(self, scope: &Scope) -> Self {
        let (names, visibilities) = (Some(scope.names().clone()), scope.visibilities().cloned());
        Self { mark: scope.mark(), names, visibilities, ..self }
    }

    pub(super) fn shows(&self, variable: Variable) -> bool {
        let visibility = self.visibilities.as_ref().and_then(|all| all.get(variable.index()));
        variable.suits(self.mark) && visibility.is_none_or(|visibility| *visibility == Visibility::Shown)
    }

    /// The values by the indices of their variables, with a placeholder for any that is not [shown](Visibility).
    pub fn values(&self) -> &[Assigned] {
        &self.values
    }

    pub(super) fn names(&self) -> Option<&Names> {
        self.names.as_deref()
    }

    /// The value of `variable`, unless that is of another model.
    pub fn get(&self, variable: Variable) -> Option<&Assigned> {
        self.values.get(variable.index()).filter(|_| self.shows(variable))
    }

    /// The same, to change it.
    pub fn get_mut(&mut self, variable: Variable) -> Option<&mut Assigned> {
        self.shows(variable).then(|| self.values.get_mut(variable.index()))?
    }

    /// The exact value of an integer variable.
    pub fn integer(&self, variable: Variable) -> Option<&Integer> {
        match self.get(variable)? {
            Assigned::Integer(value) => Some(value),
            _ => None,
        }
    }

    /// The value of an integer variable, if it fits in 64 bits.
    pub fn value(&self, variable: Variable) -> Option<i64> {
        self.integer(variable)?.to_i64()
    }

    /// The interval of a real variable.
    pub fn real(&self, variable: Variable) -> Option<RealInterval> {
        match self.get(variable)? {
            Assigned::Real(interval) => Some(*interval),
            _ => None,
        }
    }

    /// The value of a set variable.
    pub fn set(&self, variable: Variable) -> Option<&IntegerSet> {
        match self.get(variable)? {
            Assigned::Set(set) => Some(set),
            _ => None,
        }
    }
}

impl PartialEq for Solution {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Solution").field(&self.values).finish()
    }
}

impl IntoIterator for Solution {
    type Item = Assigned;
    type IntoIter = std::vec::IntoIter<Assigned>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.into_iter()
    }
}

impl FromIterator<Assigned> for Solution {
    fn from_iter<I: IntoIterator<Item = Assigned>>(values: I) -> Self {
        Self { values: values.into_iter().collect(), mark: 0, names: None, visibilities: None }
    }
}
