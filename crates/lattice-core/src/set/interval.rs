//! The lattice of set variables.

use std::fmt;

use super::members::Members;
use crate::{Bound, Events, Hull, Integer, IntegerSet, Lattice, Split};

/// Stands for "no upper bound" among sizes. A count that saturates is this too, so it is never taken as exact.
pub(super) const UNBOUNDED: u64 = u64::MAX;

/// The finite sets of integers that hold a lower set, lie within an upper set, and have a size within a range.
///
/// Operations on members from 0 to 127 take a few instructions. Other members cost by their number of ranges.
///
/// ```
/// use lattice_core::{Hull, IntegerSet, SetInterval};
///
/// let pairs = SetInterval::subsets_of(&IntegerSet::from(1..=3)).with_cardinality(&Hull::point(2));
/// assert_eq!(pairs.excluding(&2.into()).value(), Some(IntegerSet::from([1, 3])));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct SetInterval {
    pub(super) lower: Members,
    pub(super) upper: Members,
    pub(super) fewest: u64,
    pub(super) most: u64,
}

impl SetInterval {
    /// The sets that hold `lower` and lie within `upper`.
    pub fn new(lower: &IntegerSet, upper: &IntegerSet) -> Self {
        if !lower.hull().is_finite() {
            return Self::bottom();
        }
        Self::reduced(Members::of(lower), Members::of(upper), 0, UNBOUNDED)
    }

    /// Every finite subset of `upper`.
    pub fn subsets_of(upper: &IntegerSet) -> Self {
        Self::new(&IntegerSet::default(), upper)
    }

    /// One set; ⊥ if it is infinite.
    pub fn point(set: &IntegerSet) -> Self {
        Self::new(set, set)
    }

    /// The one form of an interval: the sizes agree with the bounds, and the bounds with the sizes.
    #[inline]
    pub(super) fn reduced(lower: Members, upper: Members, fewest: u64, most: u64) -> Self {
        let (required, possible) = (lower.count(), upper.count());
        let (fewest, most) = (fewest.max(required), most.min(possible));
        if fewest > most || !lower.is_subset(&upper) {
            Self::bottom()
        } else if most == required && most != UNBOUNDED {
            Self { upper: lower.clone(), lower, fewest, most }
        } else if fewest == possible && fewest != UNBOUNDED {
            Self { lower: upper.clone(), upper, fewest, most }
        } else {
            Self { lower, upper, fewest, most }
        }
    }

    /// The integers that every set holds.
    pub fn lower(&self) -> IntegerSet {
        self.lower.to_set()
    }

    /// The integers that some set holds.
    pub fn upper(&self) -> IntegerSet {
        self.upper.to_set()
    }

    /// The integers that some sets hold and others lack.
    pub fn undecided(&self) -> IntegerSet {
        self.upper.difference(&self.lower).to_set()
    }

    /// The sizes of the sets.
    pub fn cardinality(&self) -> Hull {
        Hull::new(
            self.fewest,
            if self.most == UNBOUNDED { Bound::PositiveInfinity } else { self.most.into() },
        )
    }

    /// Whether there is exactly one set.
    #[inline]
    pub fn is_point(&self) -> bool {
        self.lower == self.upper && !self.is_bottom()
    }

    /// The only set, if there is exactly one.
    pub fn value(&self) -> Option<IntegerSet> {
        self.is_point().then(|| self.lower())
    }

    /// Whether `set` is one of the sets.
    pub fn contains(&self, set: &IntegerSet) -> bool {
        set.hull().is_finite() && Self::point(set).is_within(self)
    }

    /// Whether every set holds `member` (`Some(true)`), none does (`Some(false)`), or only some do.
    #[inline]
    pub fn has_member(&self, member: &Integer) -> Option<bool> {
        if self.lower.contains(member) { Some(true) } else { (!self.upper.contains(member)).then_some(false) }
    }

    /// The sets that hold `member`.
    #[must_use]
    pub fn including(&self, member: &Integer) -> Self {
        Self::reduced(self.lower.union(&Members::only(member)), self.upper.clone(), self.fewest, self.most)
    }

    /// The sets that lack `member`.
    #[must_use]
    pub fn excluding(&self, member: &Integer) -> Self {
        Self::reduced(
            self.lower.clone(),
            self.upper.difference(&Members::only(member)),
            self.fewest,
            self.most,
        )
    }

    /// The sets whose size lies in `sizes`.
    #[must_use]
    pub fn with_cardinality(&self, sizes: &Hull) -> Self {
        if sizes.is_empty() || sizes.high().saturate() < 0 {
            return Self::bottom();
        }
        let size = |end: &Bound| match end.saturate() {
            i64::MAX => end.finite().and_then(|end| u64::try_from(end.to_big()).ok()).unwrap_or(UNBOUNDED),
            small => small.max(0) as u64,
        };
        let (fewest, most) = (self.fewest.max(size(sizes.low())), self.most.min(size(sizes.high())));
        Self::reduced(self.lower.clone(), self.upper.clone(), fewest, most)
    }

    /// The least interval that holds every set of this one but the only set of `other`. Unless `other` has
    /// exactly one set, nothing is removed.
    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        if !other.is_point() || !other.is_within(self) {
            return self.clone();
        }
        if self.is_point() {
            return Self::bottom();
        }
        if other.fewest == UNBOUNDED {
            return self.clone();
        }
        let (fewest, most) = (self.fewest, self.most);
        if other.lower == self.lower {
            Self::reduced(self.lower.clone(), self.upper.clone(), fewest + 1, most)
        } else if other.lower == self.upper {
            Self::reduced(self.lower.clone(), self.upper.clone(), fewest, most - 1)
        } else {
            // Only among sets that are all one member away from a bound can one set alone support a member.
            let (added, missing) = (other.lower.difference(&self.lower), self.upper.difference(&other.lower));
            let lower = if missing.count() == 1 && fewest == other.fewest {
                self.lower.union(&missing)
            } else {
                self.lower.clone()
            };
            let upper = if added.count() == 1 && most == other.most {
                self.upper.difference(&added)
            } else {
                self.upper.clone()
            };
            Self::reduced(lower, upper, fewest, most)
        }
    }

    /// What happened between this interval and a narrower one.
    #[inline]
    pub(crate) fn events(&self, narrowed: &Self) -> Events {
        let lower = self.lower != narrowed.lower || self.fewest != narrowed.fewest;
        Events::change(lower, self.upper != narrowed.upper || self.most != narrowed.most, narrowed.is_point())
    }
}

impl Lattice for SetInterval {
    fn top() -> Self {
        Self::subsets_of(&IntegerSet::from(..))
    }

    #[inline]
    fn bottom() -> Self {
        Self { lower: Members::default(), upper: Members::default(), fewest: 1, most: 0 }
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        let (lower, upper) = (self.lower.union(&other.lower), self.upper.intersection(&other.upper));
        Self::reduced(lower, upper, self.fewest.max(other.fewest), self.most.min(other.most))
    }

    fn join(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { other } else { self }.clone();
        }
        let (lower, upper) = (self.lower.intersection(&other.lower), self.upper.union(&other.upper));
        Self { lower, upper, fewest: self.fewest.min(other.fewest), most: self.most.max(other.most) }
    }

    #[inline]
    fn is_within(&self, other: &Self) -> bool {
        let sizes = other.fewest <= self.fewest && self.most <= other.most;
        self.is_bottom() || sizes && other.lower.is_subset(&self.lower) && self.upper.is_subset(&other.upper)
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.fewest > self.most
    }
}

impl Split for SetInterval {
    /// The sets with the least undecided member, and those without. If no member is the least, one near zero.
    fn split(&self) -> Option<(Self, Self)> {
        let undecided = self.upper.difference(&self.lower);
        let member = match undecided.hull().low() {
            _ if undecided.is_empty() => return None,
            Bound::Finite(least) => least.clone(),
            _ => undecided.up_to(&0.into()).hull().high().finite()?.clone(),
        };
        Some((self.including(&member), self.excluding(&member)))
    }
}

impl fmt::Debug for SetInterval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() {
            return formatter.write_str("⊥");
        }
        write!(formatter, "[{}, {}] of size {}", self.lower(), self.upper(), self.cardinality())
    }
}
