//! Polynomials in several unknowns, with exact coefficients.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use lattice_core::Rational;
use smallvec::SmallVec;

use super::form::{accumulate, times};

/// A product of unknowns, in descending order and with repeats. Its order is the graded lexicographic one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Monomial(SmallVec<[usize; 3]>);

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0.len(), &self.0).cmp(&(other.0.len(), &other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub(crate) fn factors(&self) -> &[usize] {
        &self.0
    }

    /// Each unknown with its exponent.
    pub(crate) fn powers(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.0.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    fn times(&self, other: &Self) -> Self {
        let mut factors: SmallVec<[usize; 3]> = self.0.iter().chain(&other.0).copied().collect();
        factors.sort_unstable_by(|a, b| b.cmp(a));
        Self(factors)
    }

    /// What this must be multiplied by to become the least common multiple of the two.
    pub(crate) fn cofactor(&self, other: &Self) -> Self {
        let mut rest = other.0.clone();
        for factor in &self.0 {
            rest.iter().position(|own| own == factor).into_iter().for_each(|index| _ = rest.remove(index));
        }
        Self(rest)
    }

    /// The quotient, if the division is exact.
    pub(crate) fn over(&self, divisor: &Self) -> Option<Self> {
        let mut rest = self.0.clone();
        for factor in &divisor.0 {
            rest.remove(rest.iter().position(|own| own == factor)?);
        }
        Some(Self(rest))
    }
}

/// The coefficient of each monomial, of which none is zero. An operation gives `None` if one gets too long.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial(pub(crate) BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub(crate) fn constant(value: Rational) -> Self {
        Self((value != Rational::ZERO).then(|| (Monomial::default(), value)).into_iter().collect())
    }

    pub(crate) fn unknown(unknown: usize) -> Self {
        Self(BTreeMap::from([(Monomial([unknown].into_iter().collect()), Rational::ONE)]))
    }

    /// The value, if it has no unknown.
    pub(crate) fn value(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.0.values().next().cloned().unwrap_or(Rational::ZERO))
    }

    pub(crate) fn degree(&self) -> usize {
        self.0.last_key_value().map_or(0, |term| term.0.0.len())
    }

    /// Adds `weight · monomial · other`.
    pub(crate) fn add_multiple(
        &mut self,
        weight: &Rational,
        monomial: &Monomial,
        other: &Self,
    ) -> Option<()> {
        (other.0.iter())
            .try_for_each(|term| accumulate(&mut self.0, monomial.times(term.0), times(weight, term.1)?))
    }

    /// Adds `weight · other`.
    pub(crate) fn add(&mut self, weight: &Rational, other: &Self) -> Option<()> {
        self.add_multiple(weight, &Monomial::default(), other)
    }

    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Self::default();
        self.0.iter().try_for_each(|(monomial, weight)| product.add_multiple(weight, monomial, other))?;
        Some(product)
    }
}
