//! [`IntegerSet`] as a lattice: the most precise one, through which any other can be read.

use super::lattice::PAIRS;
use super::{Hull, IntegerLattice, IntegerSet, Precision, range_window};
use crate::{Lattice, PseudoComplement};

impl Lattice for IntegerSet {
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> = Some(Self::pseudo_complement);

    fn top() -> Self {
        Self::from(..)
    }

    fn bottom() -> Self {
        Self::default()
    }

    fn meet(&self, other: &Self) -> Self {
        self.intersection(other)
    }

    fn join(&self, other: &Self) -> Self {
        self.union(other)
    }

    fn is_within(&self, other: &Self) -> bool {
        self.is_subset(other)
    }

    fn is_bottom(&self) -> bool {
        self.is_empty()
    }
}

impl PseudoComplement for IntegerSet {
    fn pseudo_complement(&self) -> Self {
        self.complement()
    }
}

impl IntegerLattice for IntegerSet {
    const PRECISION: Precision = Precision::Exact;

    fn hull(&self) -> Hull {
        self.hull()
    }

    fn enclose(hull: &Hull) -> Self {
        hull.clone().into()
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        self.intersection(set)
    }

    fn members(&self) -> IntegerSet {
        self.clone()
    }

    fn multiplies_exactly(factors: &[&Self]) -> bool {
        factors.iter().map(|factor| factor.count()).fold(1, u64::saturating_mul) <= PAIRS
    }

    fn contains(&self, value: i64) -> bool {
        self.contains(value)
    }

    fn next_member(&self, value: i64) -> Option<i64> {
        self.ranges_touching(&(value..=i64::MAX).into()).first().map(|range| range.lower().max(value))
    }

    fn previous_member(&self, value: i64) -> Option<i64> {
        self.ranges_touching(&(i64::MIN..=value).into()).last().map(|range| range.upper().min(value))
    }

    fn count(&self) -> u64 {
        self.count()
    }

    fn window(&self, base: i64) -> u64 {
        let ranges = self.ranges_touching(&(base..=base.saturating_add(63)).into());
        ranges.iter().fold(0, |bits, range| bits | range_window(range.lower(), range.upper(), base))
    }
}
