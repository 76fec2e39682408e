//! The result of a narrowing that may leave a gap.

use super::interval::RealInterval;

/// One or two disjoint intervals. Where a set has more pieces, a wide gap between them is kept and the others
/// are filled in, so the hull is always that of the pieces.
///
/// ```
/// use lattice_core::{RealInterval, RealUnary};
///
/// let squares = RealInterval::new(4.0, 9.0).unwrap();
/// let roots = RealUnary::Square.backward_union(squares, RealInterval::ENTIRE);
/// assert_eq!(roots.hull(), RealInterval::new(-3.0, 3.0).unwrap());
/// assert_eq!(roots.gap(), Some((-2.0, 2.0)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RealUnion {
    // `second` is empty or lies strictly above a non-empty `first`.
    first: RealInterval,
    second: RealInterval,
}

impl RealUnion {
    /// No number.
    pub const EMPTY: Self = Self { first: RealInterval::EMPTY, second: RealInterval::EMPTY };

    /// The union of two intervals.
    #[inline]
    pub fn new(a: RealInterval, b: RealInterval) -> Self {
        let (first, second) = if a.low <= b.low { (a, b) } else { (b, a) };
        if first.high < second.low { Self { first, second } } else { first.hull(second).into() }
    }

    /// Adds a piece. If that makes three, the narrower gap is filled in.
    #[must_use]
    pub fn with(self, piece: RealInterval) -> Self {
        if piece.is_empty() {
            return self;
        }
        if self.second.is_empty() {
            return Self::new(self.first, piece);
        }
        let mut pieces = [self.first, self.second, piece];
        pieces.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
        let [a, b, c] = pieces;
        if b.low - a.high >= c.low - a.hull(b).high {
            Self::new(a, b.hull(c))
        } else {
            Self::new(a.hull(b), c)
        }
    }

    /// The numbers that also lie in `other`.
    #[inline]
    #[must_use]
    pub fn intersection(self, other: RealInterval) -> Self {
        Self::new(self.first.intersection(other), self.second.intersection(other))
    }

    /// Whether it holds no number.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.first.is_empty()
    }

    /// The least interval that holds every piece.
    #[inline]
    pub fn hull(self) -> RealInterval {
        self.first.hull(self.second)
    }

    /// The ends of the open gap between two pieces.
    #[inline]
    pub fn gap(self) -> Option<(f64, f64)> {
        (!self.second.is_empty()).then(|| (self.first.high(), self.second.low()))
    }

    /// The non-empty pieces, from the lowest.
    pub fn pieces(self) -> impl Iterator<Item = RealInterval> {
        [self.first, self.second].into_iter().filter(|piece| !piece.is_empty())
    }

    /// The numbers of `x` whose absolute value lies in `sizes`, which holds no negative number.
    #[inline]
    pub(super) fn mirrored(sizes: RealInterval, x: RealInterval) -> Self {
        Self::new((-sizes).intersection(x), sizes.intersection(x))
    }
}

impl From<RealInterval> for RealUnion {
    #[inline]
    fn from(interval: RealInterval) -> Self {
        Self { first: interval, second: RealInterval::EMPTY }
    }
}
