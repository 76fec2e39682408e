//! The ends of an integer range.

use std::fmt;

use super::Integer;

/// An integer or an infinity: one end of a [`Hull`](crate::Hull).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// Below every integer.
    NegativeInfinity,
    /// An integer.
    Finite(Integer),
    /// Above every integer.
    PositiveInfinity,
}

impl Bound {
    /// The integer, unless the bound is infinite.
    #[inline]
    pub fn finite(&self) -> Option<&Integer> {
        match self {
            Self::Finite(value) => Some(value),
            _ => None,
        }
    }

    /// The value, if it is finite and fits in 64 bits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.finite()?.to_i64()
    }

    /// The nearest value that fits in 64 bits.
    #[inline]
    pub fn saturate(&self) -> i64 {
        match self {
            Self::NegativeInfinity => i64::MIN,
            Self::Finite(value) => value.saturate(),
            Self::PositiveInfinity => i64::MAX,
        }
    }

    /// The bound moved by `step`. An infinity stays where it is.
    #[inline]
    pub fn shifted(&self, step: i64) -> Self {
        self.plus(&step.into())
    }

    fn infinity(sign: i64) -> Self {
        if sign < 0 { Self::NegativeInfinity } else { Self::PositiveInfinity }
    }
}

impl<T: Into<Integer>> From<T> for Bound {
    #[inline]
    fn from(value: T) -> Self {
        Self::Finite(value.into())
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NegativeInfinity => formatter.write_str("-inf"),
            Self::Finite(value) => value.fmt(formatter),
            Self::PositiveInfinity => formatter.write_str("+inf"),
        }
    }
}

/// The arithmetic that ranges need of their ends. It has two implementations, so that each interval
/// operator is written once and runs both exactly and on machine words.
pub trait Endpoint: Clone + Ord + From<i64> + fmt::Display {
    /// Never called on opposite infinities.
    fn plus(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    /// Zero times an infinity is zero.
    fn times(&self, other: &Self) -> Self;
    /// Rounds down. The dividend is not negative, the divisor is positive, and one of them is finite.
    fn over(&self, divisor: &Self) -> Self;
    /// The square root of a value that is not negative, rounded down.
    fn square_root(&self) -> Self;
    fn to_bound(&self) -> Bound;
    fn from_bound(bound: Bound) -> Self;
    /// Rounds a range of enormous numbers outward, so that repeated products cannot exhaust memory.
    fn limit_size(_low: &mut Self, _high: &mut Self) {}
}

/// Products and powers are exact up to this many bits, and round outward beyond.
pub const EXACT_BITS: u32 = 1 << 16;

impl Endpoint for Bound {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite(a), Self::Finite(b)) => Self::Finite(a + b),
            (Self::Finite(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    #[inline]
    fn negated(&self) -> Self {
        match self {
            Self::Finite(value) => Self::Finite(-value),
            infinite => Self::infinity(-infinite.saturate().signum()),
        }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        if let (Self::Finite(a), Self::Finite(b)) = (self, other) {
            return Self::Finite(a * b);
        }
        match self.saturate().signum() * other.saturate().signum() {
            0 => 0.into(),
            sign => Self::infinity(sign),
        }
    }

    fn over(&self, divisor: &Self) -> Self {
        match (self, divisor) {
            (Self::Finite(a), Self::Finite(b)) => a.floor_div(b).map_or(Self::PositiveInfinity, Self::Finite),
            (Self::Finite(_), _) => 0.into(),
            _ => Self::PositiveInfinity,
        }
    }

    fn square_root(&self) -> Self {
        self.finite().map_or(Self::PositiveInfinity, |value| value.root(2).into())
    }

    fn to_bound(&self) -> Bound {
        self.clone()
    }

    fn from_bound(bound: Bound) -> Self {
        bound
    }

    #[inline]
    fn limit_size(low: &mut Self, high: &mut Self) {
        for (end, outward) in [(low, -1), (high, 1)] {
            if let Self::Finite(value) = end
                && value.bits() > u64::from(EXACT_BITS)
            {
                let sign = value.signum();
                *end = if sign == outward {
                    Self::infinity(sign)
                } else {
                    (&Integer::power_of_two(EXACT_BITS) * &sign.into()).into()
                };
            }
        }
    }
}

/// Only reached through [`Span::small`](crate::Span::small), whose range rules out overflow.
impl Endpoint for i64 {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    #[inline]
    fn negated(&self) -> Self {
        -self
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self.saturating_mul(*other)
    }

    #[inline]
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }

    fn square_root(&self) -> Self {
        self.isqrt()
    }

    fn to_bound(&self) -> Bound {
        (*self).into()
    }

    fn from_bound(bound: Bound) -> Self {
        bound.saturate().clamp(-(1 << 62), 1 << 62)
    }
}
