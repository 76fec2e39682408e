//! Polynomials in one parameter t, with rational coefficients, ordered by their values for all large t.

use std::cmp::Ordering;

use lattice_core::{Rational, RealBinary};

/// Repeated squaring would double the degree each time.
const HIGHEST_DEGREE: usize = 64;

/// The coefficients from the constant one up. The last is not zero.
///
/// An operation gives `None` where the degree or a coefficient would get too large.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Polynomial(Vec<Rational>);

impl Polynomial {
    fn new(mut coefficients: Vec<Rational>) -> Self {
        while coefficients.pop_if(|last| *last == Rational::ZERO).is_some() {}
        Self(coefficients)
    }

    pub(super) fn constant(value: impl Into<Rational>) -> Self {
        Self::new(vec![value.into()])
    }

    /// `start + slope · t`
    pub(super) fn line(start: Rational, slope: Rational) -> Self {
        Self::new(vec![start, slope])
    }

    fn coefficient(&self, degree: usize) -> Rational {
        self.0.get(degree).cloned().unwrap_or(Rational::ZERO)
    }

    /// The value at t = 0.
    pub(super) fn start(&self) -> Rational {
        self.coefficient(0)
    }

    /// The value at `t`, if that is whole.
    #[cfg(test)]
    pub(super) fn at(&self, t: &lattice_core::Integer) -> Option<lattice_core::Integer> {
        let step = |sum, coefficient| {
            RealBinary::Add.exact(&RealBinary::Multiply.exact(&sum, &t.clone().into())?, coefficient)
        };
        self.0.iter().rev().try_fold(Rational::ZERO, step)?.to_integer()
    }

    /// The value, if that does not depend on t.
    pub(super) fn value(&self) -> Option<Rational> {
        (self.0.len() <= 1).then(|| self.start())
    }

    /// How it compares with zero for all large t.
    pub(super) fn sign(&self) -> Ordering {
        self.0.last().map_or(Ordering::Equal, |leading| leading.cmp(&Rational::ZERO))
    }

    /// How it compares with `other` for all large t.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let degrees = (0..self.0.len().max(other.0.len())).rev();
        let mut orders = degrees.map(|degree| self.coefficient(degree).cmp(&other.coefficient(degree)));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    fn termwise(&self, operator: RealBinary, other: &Self) -> Option<Self> {
        let degrees = 0..self.0.len().max(other.0.len());
        let terms =
            degrees.map(|degree| operator.exact(&self.coefficient(degree), &other.coefficient(degree)));
        terms.collect::<Option<_>>().map(Self::new)
    }

    pub(super) fn plus(&self, other: &Self) -> Option<Self> {
        self.termwise(RealBinary::Add, other)
    }

    pub(super) fn minus(&self, other: &Self) -> Option<Self> {
        self.termwise(RealBinary::Subtract, other)
    }

    pub(super) fn negated(&self) -> Option<Self> {
        Self::default().minus(self)
    }

    pub(super) fn times(&self, other: &Self) -> Option<Self> {
        let length = (self.0.len() + other.0.len()).saturating_sub(1);
        let mut product = vec![Rational::ZERO; Some(length).filter(|length| *length <= HIGHEST_DEGREE + 1)?];
        for (first, a) in self.0.iter().enumerate() {
            for (second, b) in other.0.iter().enumerate() {
                let term = &mut product[first + second];
                *term = RealBinary::Add.exact(term, &RealBinary::Multiply.exact(a, b)?)?;
            }
        }
        Some(Self::new(product))
    }

    /// `None` also if the divisor is zero.
    pub(super) fn over(&self, divisor: &Rational) -> Option<Self> {
        self.times(&Self::constant(RealBinary::Divide.exact(&Rational::ONE, divisor)?))
    }

    pub(super) fn power(&self, exponent: i64) -> Option<Self> {
        let exponent = usize::try_from(exponent).ok().filter(|exponent| *exponent <= HIGHEST_DEGREE)?;
        (0..exponent).try_fold(Self::constant(1), |power, _| power.times(self))
    }
}
