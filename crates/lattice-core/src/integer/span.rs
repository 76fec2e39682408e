//! The plain integer range through which lattices exchange bounds.

use std::fmt;
use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use super::bound::Endpoint;
use super::{Bound, Integer};
use crate::{Lattice, Split};

/// The integers from one end to another, both included. See [`Hull`] and [`Span::small`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span<E> {
    pub(super) low: E,
    pub(super) high: E,
}

/// An exact range of integers of any size, whose ends may be infinite.
///
/// Every integer lattice can give its hull and enclose one, which is how lattices that know nothing of
/// each other cooperate. A hull is a lattice itself.
///
/// ```
/// use lattice_core::{Hull, IntegerBinary, IntegerLattice};
///
/// let product = Hull::forward_binary(IntegerBinary::Multiply, &Hull::from(-2..=3), &Hull::from(4..));
/// assert_eq!(product, Hull::from(..));
/// ```
pub type Hull = Span<Bound>;

impl<E: Endpoint> Span<E> {
    /// The lower end. An empty span has its lower end above its upper end.
    #[inline]
    pub fn low(&self) -> &E {
        &self.low
    }

    /// The upper end.
    #[inline]
    pub fn high(&self) -> &E {
        &self.high
    }

    /// Whether no integer lies in the span.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    /// The integers in both spans.
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::between((&self.low).max(&other.low).clone(), (&self.high).min(&other.high).clone())
    }

    #[inline]
    pub(super) fn between(low: E, high: E) -> Self {
        if low > high { Self::empty() } else { Self { low, high } }
    }

    #[inline]
    pub(super) fn empty() -> Self {
        Self { low: 1.into(), high: 0.into() }
    }

    #[inline]
    pub(super) fn cover(&self, other: &Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => {
                Self { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
            }
        }
    }

    #[inline]
    pub(super) fn at_least(&self, low: E) -> Self {
        Self::between(low.max(self.low.clone()), self.high.clone())
    }

    #[inline]
    pub(super) fn at_most(&self, high: E) -> Self {
        Self::between(self.low.clone(), high.min(self.high.clone()))
    }

    #[inline]
    pub(super) fn has(&self, value: i64) -> bool {
        self.low <= value.into() && self.high >= value.into()
    }
}

impl Span<i64> {
    /// Ends of at most this magnitude are small: no operator overflows on them.
    pub const LIMIT: i64 = (1 << 31) - 1;

    /// A span on which the operators run in machine words, or `None` if an end exceeds [`Self::LIMIT`].
    ///
    /// The result of one operator is exact (a power saturates at ±2⁶²), but must be intersected with a
    /// small span before it is an operand again.
    #[inline]
    pub fn small(low: i64, high: i64) -> Option<Self> {
        (low >= -Self::LIMIT && high <= Self::LIMIT).then(|| Self::between(low, high))
    }
}

impl Hull {
    /// The integers from `low` to `high`; empty if there are none.
    #[inline]
    pub fn new(low: impl Into<Bound>, high: impl Into<Bound>) -> Self {
        match (low.into(), high.into()) {
            (Bound::PositiveInfinity, _) | (_, Bound::NegativeInfinity) => Self::empty(),
            (low, high) => Self::between(low, high),
        }
    }

    /// One integer.
    #[inline]
    pub fn point(value: impl Into<Integer>) -> Self {
        let end = Bound::Finite(value.into());
        Self { low: end.clone(), high: end }
    }

    /// Both ends, if they are finite and fit in 64 bits.
    #[inline]
    pub fn to_i64(&self) -> Option<(i64, i64)> {
        Some((self.low.to_i64()?, self.high.to_i64()?))
    }

    /// Whether both ends are finite.
    pub fn is_finite(&self) -> bool {
        self.low.finite().is_some() && self.high.finite().is_some()
    }
}

impl Lattice for Hull {
    fn top() -> Self {
        Self { low: Bound::NegativeInfinity, high: Bound::PositiveInfinity }
    }

    fn bottom() -> Self {
        Self::empty()
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        self.intersection(other)
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        self.cover(other)
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.is_empty()
    }

    #[inline]
    fn is_within(&self, other: &Self) -> bool {
        self.is_empty() || (other.low <= self.low && self.high <= other.high)
    }
}

impl Split for Hull {
    /// Halves a finite range. From an infinite one it cuts a finite piece, the first of the pair, whose
    /// length grows with the finite end, so that a few splits reach any integer.
    fn split(&self) -> Option<(Self, Self)> {
        let reach = |end: &Integer| &end.abs().max(4.into()).pow(2) + end;
        let cut = |last: Integer| {
            (self.at_most(last.clone().into()), self.at_least((&last + &Integer::ONE).into()))
        };
        match (self.low.finite(), self.high.finite()) {
            (Some(low), Some(high)) if low >= high => None,
            (Some(low), Some(high)) => (low + high).floor_div(&2.into()).map(cut),
            (Some(low), None) => Some(cut(reach(low))),
            (None, Some(high)) => Some(cut(-&reach(&-high))).map(|(far, near)| (near, far)),
            (None, None) => Some((Self::from(0..), Self::from(..=-1))),
        }
    }
}

impl<T: Into<Integer>> From<RangeInclusive<T>> for Hull {
    fn from(range: RangeInclusive<T>) -> Self {
        let (low, high) = range.into_inner();
        Self::new(low, high)
    }
}

impl<T: Into<Integer>> From<Range<T>> for Hull {
    fn from(range: Range<T>) -> Self {
        Self::new(range.start, Bound::from(range.end).shifted(-1))
    }
}

impl<T: Into<Integer>> From<RangeFrom<T>> for Hull {
    fn from(range: RangeFrom<T>) -> Self {
        Self::new(range.start, Bound::PositiveInfinity)
    }
}

impl<T: Into<Integer>> From<RangeToInclusive<T>> for Hull {
    fn from(range: RangeToInclusive<T>) -> Self {
        Self::new(Bound::NegativeInfinity, range.end)
    }
}

impl From<RangeFull> for Hull {
    fn from(_: RangeFull) -> Self {
        Self::top()
    }
}

impl<E: Endpoint> fmt::Display for Span<E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.low.cmp(&self.high) {
            std::cmp::Ordering::Less => write!(formatter, "{}..{}", self.low, self.high),
            std::cmp::Ordering::Equal => write!(formatter, "{}", self.low),
            std::cmp::Ordering::Greater => formatter.write_str("{}"),
        }
    }
}

impl<E: Endpoint> fmt::Debug for Span<E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
