//! Compact names for integer variables, Boolean literals and operands.

use std::ops::Not;

use lattice_core::{Atom, Failure, Narrowing, Outcome, Sort, Variable, range_window};

use crate::words::Words;

/// Specialised code takes no variable, constant or partial sum beyond this magnitude.
pub(crate) const LIMIT: i64 = 1 << 60;

/// An integer variable in half the room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Index(pub(crate) u32);

impl From<Variable> for Index {
    fn from(variable: Variable) -> Self {
        Self(variable.index() as u32)
    }
}

impl From<Index> for Variable {
    #[inline(always)]
    fn from(index: Index) -> Self {
        Self::new(index.0, Sort::Integer)
    }
}

/// A variable in 0..1, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub(crate) fn new(variable: impl Into<Index>, positive: bool) -> Self {
        Self(variable.into().0 << 1 | u32::from(positive))
    }

    #[inline(always)]
    pub(crate) fn index(self) -> Index {
        Index(self.0 >> 1)
    }

    #[inline(always)]
    pub(crate) fn variable(self) -> Variable {
        self.index().into()
    }

    #[inline(always)]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub(crate) fn atom(self) -> Atom {
        if self.is_positive() {
            Atom::at_least(self.variable(), 1)
        } else {
            Atom::at_most(self.variable(), 0)
        }
    }

    #[inline(always)]
    pub(crate) fn value<D: Words + ?Sized>(self, domain: &D) -> Option<bool> {
        let (low, high) = (domain.lower(self.variable()), domain.upper(self.variable()));
        (low == high).then_some(low == i64::from(self.0 & 1))
    }

    #[inline(always)]
    pub(crate) fn assert<D: Words + ?Sized>(self, domain: &mut D) -> Outcome {
        match self.value(domain) {
            Some(true) => Ok(()),
            Some(false) => Err(Failure),
            None => domain.narrow(self.variable(), Narrowing::Exactly(i64::from(self.0 & 1))),
        }
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A variable or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Variable(Index),
    Constant(i64),
}

impl Operand {
    pub(crate) fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(index) => Some(index.into()),
            Self::Constant(_) => None,
        }
    }

    #[inline(always)]
    pub(crate) fn bounds<D: Words + ?Sized>(self, domain: &D) -> (i64, i64) {
        match self {
            Self::Variable(index) => (domain.lower(index.into()), domain.upper(index.into())),
            Self::Constant(value) => (value, value),
        }
    }

    #[inline(always)]
    pub(crate) fn contains<D: Words + ?Sized>(self, domain: &D, value: i64) -> bool {
        match self {
            Self::Variable(index) => domain.contains(index.into(), value),
            Self::Constant(constant) => constant == value,
        }
    }

    #[inline(always)]
    pub(crate) fn window<D: Words + ?Sized>(self, domain: &D, base: i64) -> u64 {
        match self {
            Self::Variable(index) => domain.window(index.into(), base),
            Self::Constant(value) => range_window(value, value, base),
        }
    }

    /// Narrows to the range from `low` to `high`.
    #[inline]
    pub(crate) fn clamp<D: Words + ?Sized>(self, domain: &mut D, low: i64, high: i64) -> Outcome {
        match self {
            Self::Variable(index) => {
                domain.narrow(index.into(), Narrowing::AtLeast(low))?;
                domain.narrow(index.into(), Narrowing::AtMost(high))
            }
            Self::Constant(value) if low <= value && value <= high => Ok(()),
            Self::Constant(_) => Err(Failure),
        }
    }

    /// Keeps, of the 64 values from `base`, those in `bits`.
    #[inline]
    pub(crate) fn keep<D: Words + ?Sized>(self, domain: &mut D, base: i64, bits: u64) -> Outcome {
        match self {
            Self::Variable(index) => domain.narrow(index.into(), Narrowing::WithoutAll { base, bits: !bits }),
            Self::Constant(_) if self.window(domain, base) & !bits == 0 => Ok(()),
            Self::Constant(_) => Err(Failure),
        }
    }
}
