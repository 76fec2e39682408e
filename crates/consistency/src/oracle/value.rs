//! The exact values that the oracle computes with.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use lattice_core::{Assigned, Expression, Integer, IntegerSet, RealInterval};
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// A set is kept as the list of its members, and may have so many.
const MOST_MEMBERS: u64 = 1 << 16;

/// Why the oracle has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Undecided {
    /// An integer outgrew 128 bits, or 64 as the argument of a predicate, a set 65,536 members, or a power of a real 1,024 factors.
    TooLarge,
    /// A real is not known as a fraction: it is given as an interval, or is a value such as sin 1.
    Inexact,
    /// Enumeration needs more work than its budget, or the domain of a variable is infinite.
    TooCostly,
    /// The model fails its own check, or a variable has no value of its sort.
    IllFormed,
    /// The operator is newer than this oracle.
    UnknownOperator,
}

impl fmt::Display for Undecided {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::TooLarge => "a value is too large for the oracle",
            Self::Inexact => "a real is not known exactly",
            Self::TooCostly => "there are too many points to enumerate",
            Self::IllFormed => "the model is ill formed, or a variable has no value of its sort",
            Self::UnknownOperator => "the oracle does not know an operator",
        })
    }
}

impl std::error::Error for Undecided {}

/// Two values of one sort compare as `≤` does in a model, which orders sets as their sorted lists.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Value {
    Integer(i128),
    Real(Arc<BigRational>),
    Set(Arc<BTreeSet<i128>>),
}

pub(super) fn to_i128(value: &Integer) -> Result<i128, Undecided> {
    value.to_i64().map(i128::from).or_else(|| value.to_big().try_into().ok()).ok_or(Undecided::TooLarge)
}

impl Value {
    pub(super) fn of_real(interval: RealInterval) -> Result<Self, Undecided> {
        let fraction = BigRational::from_float(interval.low()).filter(|_| interval.is_point());
        Ok(Self::Real(fraction.ok_or(Undecided::Inexact)?.into()))
    }

    /// A real constant, which may be a decimal that no double equals.
    pub(super) fn of_constant(constant: &Expression) -> Result<Self, Undecided> {
        let value = constant.exact_value().ok_or(Undecided::Inexact)?;
        Ok(Self::Real(BigRational::new(value.numerator().to_big(), value.denominator().to_big()).into()))
    }

    pub(super) fn of_set(set: &IntegerSet) -> Result<Self, Undecided> {
        if set.count() > MOST_MEMBERS {
            return Err(Undecided::TooLarge);
        }
        Ok(Self::Set(Arc::new(set.values().map(|member| to_i128(&member)).collect::<Result<_, _>>()?)))
    }

    pub(super) fn of(assigned: &Assigned) -> Result<Self, Undecided> {
        match assigned {
            Assigned::Integer(value) => to_i128(value).map(Self::Integer),
            Assigned::Real(interval) => Self::of_real(*interval),
            Assigned::Set(set) => Self::of_set(set),
            _ => Err(Undecided::IllFormed),
        }
    }

    pub(super) fn integer(&self) -> Option<i128> {
        if let Self::Integer(value) = self { Some(*value) } else { None }
    }

    /// A fraction that no double equals becomes the interval between the doubles around it.
    pub(super) fn to_assigned(&self) -> Assigned {
        match self {
            Self::Integer(value) => Assigned::Integer((*value).into()),
            Self::Set(members) => Assigned::Set(members.iter().copied().collect()),
            Self::Real(value) => {
                let near = value.to_f64().unwrap_or(f64::NAN).clamp(f64::MIN, f64::MAX);
                let rounded = BigRational::from_float(near).unwrap_or_default();
                let low = if rounded > **value { near.next_down() } else { near };
                let high = if rounded < **value { near.next_up() } else { near };
                Assigned::Real(RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE))
            }
        }
    }
}
