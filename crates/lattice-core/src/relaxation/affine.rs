//! Sums of columns with a constant, in exact arithmetic.

use std::ops::{Add, Mul, Neg, Sub};

use super::system::{Column, collect_like_terms};
use crate::Rational;

/// A column may stand in it more than once until it is [collected](Self::collected).
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Affine {
    pub(super) terms: Vec<(Rational, Column)>,
    pub(super) constant: Rational,
}

impl Affine {
    pub(super) const ZERO: Self = Self { terms: Vec::new(), constant: Rational::ZERO };

    /// Adds `weight · other`.
    pub(super) fn add_scaled(&mut self, weight: &Rational, other: &Self) {
        self.terms.extend(other.terms.iter().map(|(own, column)| (weight.times(own), *column)));
        self.constant = self.constant.plus(&weight.times(&other.constant));
    }

    pub(super) fn collected(mut self) -> Self {
        collect_like_terms(&mut self.terms);
        self
    }

    pub(super) fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// One less this, which negates a truth value.
    pub(super) fn complement(&self) -> Self {
        Self::from(1) - self
    }

    /// The truth value itself, or its complement.
    pub(super) fn signed(self, is_positive: bool) -> Self {
        if is_positive { self } else { self.complement() }
    }
}

impl From<Column> for Affine {
    fn from(column: Column) -> Self {
        Self { terms: vec![(Rational::ONE, column)], constant: Rational::ZERO }
    }
}

impl From<Rational> for Affine {
    fn from(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<i64> for Affine {
    fn from(constant: i64) -> Self {
        Rational::from(constant).into()
    }
}

impl Add<&Affine> for Affine {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.add_scaled(&Rational::ONE, other);
        self
    }
}

impl Sub<&Affine> for Affine {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        self.add_scaled(&(-1).into(), other);
        self
    }
}

impl Add<i64> for Affine {
    type Output = Self;

    fn add(self, constant: i64) -> Self {
        self + &Self::from(constant)
    }
}

impl Neg for &Affine {
    type Output = Affine;

    fn neg(self) -> Affine {
        Affine::ZERO - self
    }
}

impl Mul<&Rational> for &Affine {
    type Output = Affine;

    fn mul(self, weight: &Rational) -> Affine {
        let mut product = Affine::ZERO;
        product.add_scaled(weight, self);
        product
    }
}

impl Mul<i64> for &Affine {
    type Output = Affine;

    fn mul(self, weight: i64) -> Affine {
        self * &Rational::from(weight)
    }
}

impl std::iter::Sum for Affine {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, |sum, part| sum + &part)
    }
}
