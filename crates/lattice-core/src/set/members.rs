//! Sets of integers that cost no allocation while their members are small.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::{Bound, Hull, Integer, IntegerSet};

/// The members from zero up to this number, exclusive, are held as bits.
const NEAR: i64 = 128;

/// A set of integers. Each operation works on its two parts separately.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Members {
    near: u128,
    /// The other members; `None` if there are none.
    far: Option<Arc<IntegerSet>>,
}

impl Members {
    fn new(near: u128, far: IntegerSet) -> Self {
        Self { near, far: (!far.is_empty()).then(|| Arc::new(far)) }
    }

    pub(super) fn of(set: &IntegerSet) -> Self {
        let window = Hull::from(0..NEAR);
        let ends =
            set.ranges_touching(&window).iter().filter_map(|range| range.intersection(&window).to_i64());
        let near =
            ends.fold(0, |bits, (low, high)| bits | (u128::MAX << low) & (u128::MAX >> (NEAR - 1 - high)));
        let hull = set.hull();
        if hull.intersection(&window) == hull {
            return Self { near, far: None };
        }
        Self::new(near, set.difference(&window.into()))
    }

    #[inline]
    pub(super) fn only(value: &Integer) -> Self {
        match value.to_i64() {
            Some(bit @ 0..NEAR) => Self { near: 1 << bit, far: None },
            _ => Self::new(0, Hull::point(value.clone()).into()),
        }
    }

    pub(super) fn to_set(&self) -> IntegerSet {
        let mut bits = self.near;
        let runs = std::iter::from_fn(|| {
            let low = (bits != 0).then(|| bits.trailing_zeros())?;
            let end = low + (bits >> low).trailing_ones();
            bits &= u128::MAX.checked_shl(end).unwrap_or(0);
            Some(Hull::from(low..end))
        });
        runs.chain(self.far.iter().flat_map(|far| far.ranges().iter().cloned())).collect()
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.near == 0 && self.far.is_none()
    }

    /// Saturates at `u64::MAX`.
    #[inline]
    pub(super) fn count(&self) -> u64 {
        self.far.as_ref().map_or(0, |far| far.count()).saturating_add(self.near.count_ones().into())
    }

    #[inline]
    pub(super) fn contains(&self, value: &Integer) -> bool {
        match value.to_i64() {
            Some(bit @ 0..NEAR) => self.near >> bit & 1 == 1,
            _ => self.far.as_ref().is_some_and(|far| far.contains(value.clone())),
        }
    }

    pub(super) fn hull(&self) -> Hull {
        let near = Hull::new(self.near.trailing_zeros(), NEAR - 1 - i64::from(self.near.leading_zeros()));
        self.far.as_ref().map_or(near.clone(), |far| crate::Lattice::join(&near, &far.hull()))
    }

    /// The members that are at most `limit`.
    pub(super) fn up_to(&self, limit: &Bound) -> Self {
        let dropped = NEAR - 1 - limit.saturate().clamp(-1, NEAR - 1);
        let near = self.near & u128::MAX.checked_shr(dropped as u32).unwrap_or(0);
        match &self.far {
            Some(far) => {
                Self::new(near, far.intersection(&Hull::new(Bound::NegativeInfinity, limit.clone()).into()))
            }
            None => Self { near, far: None },
        }
    }

    #[inline]
    pub(super) fn union(&self, other: &Self) -> Self {
        let near = self.near | other.near;
        match (&self.far, &other.far) {
            (Some(a), Some(b)) if a != b => Self::new(near, a.union(b)),
            (a, b) => Self { near, far: a.as_ref().or(b.as_ref()).cloned() },
        }
    }

    #[inline]
    pub(super) fn intersection(&self, other: &Self) -> Self {
        let near = self.near & other.near;
        match (&self.far, &other.far) {
            (Some(a), Some(b)) if a == b => Self { near, far: Some(a.clone()) },
            (Some(a), Some(b)) => Self::new(near, a.intersection(b)),
            _ => Self { near, far: None },
        }
    }

    #[inline]
    pub(super) fn difference(&self, other: &Self) -> Self {
        let near = self.near & !other.near;
        match (&self.far, &other.far) {
            (Some(a), Some(b)) => Self::new(near, a.difference(b)),
            (far, _) => Self { near, far: far.clone() },
        }
    }

    #[inline]
    pub(super) fn is_subset(&self, other: &Self) -> bool {
        self.near & !other.near == 0
            && self.far.as_ref().is_none_or(|a| other.far.as_ref().is_some_and(|b| a == b || a.is_subset(b)))
    }

    /// Compares two finite sets as their sorted lists.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        // The lists agree up to the least member of only one. That one comes first, unless the other ends there.
        let least = |set: Self| (!set.is_empty()).then(|| set.hull().low().clone());
        let goes_past = |set: &Self, value: &Bound| !set.is_empty() && set.hull().high() > value;
        match (least(self.difference(other)), least(other.difference(self))) {
            (None, None) => Ordering::Equal,
            (Some(ours), Some(theirs)) => ours.cmp(&theirs),
            (Some(ours), None) if goes_past(other, &ours) => Ordering::Less,
            (Some(_), None) => Ordering::Greater,
            (None, Some(theirs)) if goes_past(self, &theirs) => Ordering::Greater,
            (None, Some(_)) => Ordering::Less,
        }
    }
}
