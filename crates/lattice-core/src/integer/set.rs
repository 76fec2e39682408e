//! Exact sets of integers as sorted ranges.

use std::fmt;

use smallvec::SmallVec;

use super::{Bound, Hull, Integer};
use crate::Lattice;

/// A set of integers, finite or not, that costs memory by its number of ranges and not by its span.
///
/// ```
/// use lattice_core::IntegerSet;
///
/// let set = IntegerSet::from([1, 2, 3, 7]).union(&IntegerSet::from(10..));
/// assert_eq!(set.to_string(), "{1..3, 7, 10..+inf}");
/// assert_eq!(set.complement().to_string(), "{-inf..0, 4..6, 8..9}");
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct IntegerSet {
    /// Sorted, not empty, and with a gap between neighbours.
    ranges: SmallVec<[Hull; 1]>,
}

impl IntegerSet {
    /// The maximal ranges, in increasing order.
    #[inline]
    pub fn ranges(&self) -> &[Hull] {
        &self.ranges
    }

    /// The ranges that share a value with `hull`, in O(log n).
    pub fn ranges_touching(&self, hull: &Hull) -> &[Hull] {
        if hull.is_empty() {
            return &[];
        }
        let rest = &self.ranges[self.ranges.partition_point(|range| range.high < hull.low)..];
        &rest[..rest.partition_point(|range| range.low <= hull.high)]
    }

    /// Whether the set has no member.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The least range that holds the set.
    pub fn hull(&self) -> Hull {
        match (self.ranges.first(), self.ranges.last()) {
            (Some(first), Some(last)) => first.cover(last),
            _ => Hull::empty(),
        }
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: impl Into<Integer>) -> bool {
        !self.ranges_touching(&Hull::point(value)).is_empty()
    }

    /// Whether every value of `hull` is a member.
    pub fn covers(&self, hull: &Hull) -> bool {
        hull.is_empty() || matches!(self.ranges_touching(hull), [range] if hull.is_within(range))
    }

    /// The number of members, or `u64::MAX` if there are more.
    pub fn count(&self) -> u64 {
        let count = |range: &Hull| match (range.low.finite(), range.high.finite()) {
            (Some(low), Some(high)) => match (high - low).to_i64() {
                Some(width) => width as u64 + 1,
                None => u64::try_from((high - low).to_big() + 1).unwrap_or(u64::MAX),
            },
            _ => u64::MAX,
        };
        self.ranges.iter().map(count).fold(0, u64::saturating_add)
    }

    /// The members of the ranges that have a least value, in increasing order.
    pub fn values(&self) -> impl Iterator<Item = Integer> + '_ {
        self.ranges.iter().flat_map(|range| {
            std::iter::successors(range.low.finite().cloned(), |value| {
                (range.high.finite() != Some(value)).then(|| value + &Integer::ONE)
            })
        })
    }

    /// The integers in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        let (few, many) = if self.ranges.len() <= other.ranges.len() { (self, other) } else { (other, self) };
        let (mut ranges, mut rest) = (SmallVec::new(), &many.ranges[..]);
        for range in &few.ranges {
            // Galloping is linear for sets of like size, and logarithmic for a small set against a large one.
            let mut reach = 1;
            while rest.get(reach - 1).is_some_and(|next| next.high < range.low) {
                reach *= 2;
            }
            rest = &rest[rest[..reach.min(rest.len())].partition_point(|next| next.high < range.low)..];
            ranges.extend(
                rest.iter().take_while(|next| next.low <= range.high).map(|next| next.intersection(range)),
            );
        }
        Self { ranges }
    }

    /// The integers in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.ranges.iter().chain(&other.ranges).cloned().collect()
    }

    /// The integers of this set that `other` lacks.
    pub fn difference(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    /// The integers outside the set.
    pub fn complement(&self) -> Self {
        let starts = self.ranges.iter().map(|range| range.high.shifted(1));
        let ends = self.ranges.iter().map(|range| range.low.shifted(-1));
        let gaps =
            [Bound::NegativeInfinity].into_iter().chain(starts).zip(ends.chain([Bound::PositiveInfinity]));
        Self { ranges: gaps.map(|(low, high)| Hull::new(low, high)).filter(|gap| !gap.is_empty()).collect() }
    }

    /// Whether `other` holds every member.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.ranges.iter().all(|range| other.covers(range))
    }
}

impl FromIterator<Hull> for IntegerSet {
    fn from_iter<I: IntoIterator<Item = Hull>>(ranges: I) -> Self {
        Self::of_ranges(ranges.into_iter().collect())
    }
}

impl IntegerSet {
    /// Apart from `from_iter`, so that the sort is compiled once and not for every type of iterator.
    fn of_ranges(mut ranges: SmallVec<[Hull; 1]>) -> Self {
        ranges.retain(|range| !range.is_empty());
        ranges.sort_by(|a, b| a.low.cmp(&b.low));
        ranges.dedup_by(|next, kept| {
            let touches = next.low <= kept.high.shifted(1);
            if touches {
                *kept = kept.cover(next);
            }
            touches
        });
        ranges.shrink_to_fit();
        Self { ranges }
    }
}

impl<T: Into<Integer>> FromIterator<T> for IntegerSet {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        values.into_iter().map(Hull::point).collect()
    }
}

impl<T: Into<Hull>> From<T> for IntegerSet {
    fn from(range: T) -> Self {
        let range: Hull = range.into();
        Self { ranges: if range.is_empty() { SmallVec::new() } else { SmallVec::from_buf([range]) } }
    }
}

impl<T: Into<Integer>, const N: usize> From<[T; N]> for IntegerSet {
    fn from(values: [T; N]) -> Self {
        values.into_iter().collect()
    }
}

impl fmt::Display for IntegerSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("{")?;
        for (position, range) in self.ranges.iter().enumerate() {
            write!(formatter, "{}{range}", if position == 0 { "" } else { ", " })?;
        }
        formatter.write_str("}")
    }
}

impl fmt::Debug for IntegerSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
