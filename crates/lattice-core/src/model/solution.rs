//! The values that a solver gives to the variables of a model.

use super::Variable;
use crate::{Integer, IntegerSet, RealInterval};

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
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    values: Vec<Assigned>,
}

impl Solution {
    /// The value of `variable`, if the model has a variable at its index.
    pub fn get(&self, variable: Variable) -> Option<&Assigned> {
        self.values.get(variable.index())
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

impl IntoIterator for Solution {
    type Item = Assigned;
    type IntoIter = std::vec::IntoIter<Assigned>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.into_iter()
    }
}

impl FromIterator<Assigned> for Solution {
    fn from_iter<I: IntoIterator<Item = Assigned>>(values: I) -> Self {
        Self { values: values.into_iter().collect() }
    }
}
