//! Intervals over a chosen number type: the lattice of bounds reasoning.

use std::fmt;
use std::hash::Hash;

use num_bigint::BigInt;

use super::{Bound, Hull, Integer, IntegerLattice, Narrowing, Precision, range_window};
use crate::{Events, Failure, Lattice, Outcome, Split};

/// The integers between two bounds, each a number of type `N` (`i32`, `i64` or `BigInt`) or infinite.
///
/// A bound that `N` cannot hold rounds outward: to infinity, or to the last number of `N`. Arithmetic is that
/// of [`Hull`], rounded in the same way, so it never wraps.
///
/// ```
/// use lattice_core::{Hull, IntegerBinary, IntegerLattice, Interval};
///
/// let x = Interval::<i32>::from(100_000..=200_000);
/// let square = Interval::forward_binary(IntegerBinary::Multiply, &x, &x);
/// assert_eq!(square.hull(), Hull::from(i32::MAX..));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Interval<N = i64> {
    /// An infinite end holds [`Number::FAR`] in its direction, so that reading a bound takes no branch.
    low: N,
    high: N,
    infinite_low: bool,
    infinite_high: bool,
}

/// A type that the bounds of an [`Interval`] can have: `i32`, `i64` or `BigInt`.
pub trait Number: sealed::Number {}

mod sealed {
    use super::{Hash, Integer, fmt};

    pub trait Number: Clone + Ord + Hash + fmt::Debug + From<i32> + Into<Integer> + 'static {
        /// The least and greatest 64-bit values that the type holds.
        const FAR: (i64, i64);
        /// Whether every number of the type fits in 64 bits.
        const FITS: bool;
        /// The nearest number, and whether it is the value itself.
        fn nearest(value: &Integer) -> (Self, bool);
        /// A value that lies within `FAR`.
        fn between(value: i64) -> Self;
        fn saturate(&self) -> i64;
    }
}

macro_rules! machine_number {
    ($type:ty) => {
        impl Number for $type {}
        impl sealed::Number for $type {
            const FAR: (i64, i64) = (<$type>::MIN as i64, <$type>::MAX as i64);
            const FITS: bool = true;
            #[inline]
            fn nearest(value: &Integer) -> (Self, bool) {
                let nearest = value.saturate().clamp(Self::FAR.0, Self::FAR.1);
                (nearest as $type, value.to_i64() == Some(nearest))
            }
            #[inline]
            fn between(value: i64) -> Self {
                value as $type
            }
            #[inline]
            fn saturate(&self) -> i64 {
                i64::from(*self)
            }
        }
    };
}
machine_number!(i32);
machine_number!(i64);

impl Number for BigInt {}
impl sealed::Number for BigInt {
    const FAR: (i64, i64) = (i64::MIN, i64::MAX);
    const FITS: bool = false;

    fn nearest(value: &Integer) -> (Self, bool) {
        (value.to_big(), true)
    }

    fn between(value: i64) -> Self {
        value.into()
    }

    fn saturate(&self) -> i64 {
        i64::try_from(self).unwrap_or(if self.sign() == num_bigint::Sign::Minus {
            i64::MIN
        } else {
            i64::MAX
        })
    }
}

impl<N: Number> Interval<N> {
    /// Rounds one end outward; `outward` is −1 for the lower end and 1 for the upper.
    fn round(end: &Bound, outward: i64) -> (N, bool) {
        let far = || (N::nearest(&if outward < 0 { N::FAR.0 } else { N::FAR.1 }.into()).0, true);
        let Some(value) = end.finite() else { return far() };
        match N::nearest(value) {
            (_, false) if value.signum() == outward => far(),
            (nearest, _) => (nearest, false),
        }
    }

    /// Whether both ends are finite and strictly inside the 64-bit range of `N`.
    #[inline]
    fn is_plain(&self) -> bool {
        let inside = |end: &N| N::FAR.0 < end.saturate() && end.saturate() < N::FAR.1;
        inside(&self.low) && inside(&self.high)
    }

    #[cold]
    #[inline(never)]
    fn narrow_slowly(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        let narrowed = self.restrict(&narrowing.into());
        self.narrow_to(narrowed)
    }

    #[cold]
    fn contains_slowly(&self, value: i64) -> bool {
        Hull::point(value).is_within(&self.hull())
    }
}

impl<N: Number> Lattice for Interval<N> {
    fn top() -> Self {
        Self::enclose(&Hull::top())
    }

    #[inline]
    fn bottom() -> Self {
        Self { low: 1.into(), high: 0.into(), infinite_low: false, infinite_high: false }
    }

    fn meet(&self, other: &Self) -> Self {
        Self::enclose(&self.hull().meet(&other.hull()))
    }

    fn join(&self, other: &Self) -> Self {
        Self::enclose(&self.hull().join(&other.hull()))
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.low > self.high && !self.infinite_low && !self.infinite_high
    }
}

impl<N: Number> IntegerLattice for Interval<N> {
    const PRECISION: Precision = Precision::Convex;

    #[inline]
    fn hull(&self) -> Hull {
        let low = if self.infinite_low { Bound::NegativeInfinity } else { Bound::from(self.low.clone()) };
        let high = if self.infinite_high { Bound::PositiveInfinity } else { Bound::from(self.high.clone()) };
        Hull::new(low, high)
    }

    fn enclose(hull: &Hull) -> Self {
        let (low, infinite_low) = Self::round(hull.low(), -1);
        let (high, infinite_high) = Self::round(hull.high(), 1);
        Self { low, high, infinite_low, infinite_high }
    }

    #[inline]
    fn lower(&self) -> i64 {
        if N::FAR.0 > i64::MIN && self.infinite_low { i64::MIN } else { self.low.saturate() }
    }

    #[inline]
    fn upper(&self) -> i64 {
        if N::FAR.1 < i64::MAX && self.infinite_high { i64::MAX } else { self.high.saturate() }
    }

    #[inline(always)]
    fn contains(&self, value: i64) -> bool {
        let inside = self.lower() <= value && value <= self.upper();
        // The bounds of a larger number type saturate, and then prove nothing at the extremes.
        inside && (N::FITS || value != i64::MIN && value != i64::MAX || self.contains_slowly(value))
    }

    #[inline]
    fn count(&self) -> u64 {
        if self.is_plain() {
            (self.upper().wrapping_sub(self.lower()).wrapping_add(1)) as u64
        } else {
            self.members().count()
        }
    }

    #[inline]
    fn window(&self, base: i64) -> u64 {
        range_window(self.lower(), self.upper(), base)
    }

    #[inline(always)]
    fn apply(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        if !self.is_plain() {
            return self.narrow_slowly(narrowing);
        }
        let (low, high) = (self.low.saturate(), self.high.saturate());
        let (new_low, new_high) = match narrowing {
            Narrowing::AtLeast(value) => (value.max(low), high),
            Narrowing::AtMost(value) => (low, value.min(high)),
            Narrowing::Exactly(value) => (value.max(low), value.min(high)),
            Narrowing::Without(value) => (low + i64::from(value == low), high - i64::from(value == high)),
            Narrowing::WithoutAll { base, bits } => {
                let bit = |value: i64| u32::try_from(value.saturating_sub(base)).ok().filter(|bit| *bit < 64);
                let up = bit(low).map_or(0, |bit| (bits >> bit).trailing_ones());
                let down = bit(high).map_or(0, |bit| (bits << (63 - bit)).leading_ones());
                (low.saturating_add(up.into()), high.saturating_sub(down.into()))
            }
        };
        if new_low > new_high {
            return Err(Failure);
        }
        if new_low == low && new_high == high {
            return Ok(Events::NONE);
        }
        (self.low, self.high) = (N::between(new_low), N::between(new_high));
        Ok(Events::change(new_low != low, new_high != high, new_low == new_high))
    }

    #[inline(always)]
    fn can_put_back(&self, value: i64) -> bool {
        /// A shorter range can lose too few values for the copies to matter.
        const LONG: i64 = 1 << 10;
        let (low, high) = (self.low.saturate(), self.high.saturate());
        high.wrapping_sub(low) >= LONG && self.is_plain() && (value == low || value == high)
    }

    #[inline]
    fn put_back(&mut self, value: i64) {
        *(if value < self.low.saturate() { &mut self.low } else { &mut self.high }) = N::between(value);
    }

    #[inline(always)]
    fn events(&self, narrowed: &Self) -> Events {
        Events::change(
            (self.low != narrowed.low) | (self.infinite_low != narrowed.infinite_low),
            (self.high != narrowed.high) | (self.infinite_high != narrowed.infinite_high),
            (narrowed.low == narrowed.high) & !narrowed.infinite_low & !narrowed.infinite_high,
        )
    }
}

impl<N: Number> Split for Interval<N> {
    fn split(&self) -> Option<(Self, Self)> {
        let (first, second) = self.hull().split()?;
        Some((Self::enclose(&first), Self::enclose(&second))).filter(|(a, b)| a != self && b != self)
    }
}

impl<N: Number, T: Into<Hull>> From<T> for Interval<N> {
    fn from(range: T) -> Self {
        Self::enclose(&range.into())
    }
}

impl<N: Number> fmt::Debug for Interval<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.hull().fmt(formatter)
    }
}
