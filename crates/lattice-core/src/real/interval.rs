//! The closed interval of doubles and its four operations.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::rounding::{add_down, add_up, divide_down, divide_up, multiply_down, multiply_up};

/// A closed set of real numbers between two doubles. An infinite bound means that there is none on that side.
///
/// `+`, `-`, `*` and `/` give the tightest interval that holds every result. Division leaves out a zero divisor.
///
/// ```
/// use lattice_core::RealInterval;
///
/// let tenth = RealInterval::from_decimal("0.1").unwrap();
/// assert!(tenth.low() < tenth.high());
/// assert!((tenth * RealInterval::from_i64(10)).contains(1.0));
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct RealInterval {
    // Never NaN. The only empty pair is (+∞, −∞), which makes it the unit of `hull`.
    pub(super) low: f64,
    pub(super) high: f64,
}

impl RealInterval {
    /// No number.
    pub const EMPTY: Self = Self::ordered(f64::INFINITY, f64::NEG_INFINITY);
    /// Every real number.
    pub const ENTIRE: Self = Self::ordered(f64::NEG_INFINITY, f64::INFINITY);
    /// Zero alone.
    pub const ZERO: Self = Self::ordered(0.0, 0.0);
    /// One alone.
    pub const ONE: Self = Self::ordered(1.0, 1.0);
    /// Zero and every number above it.
    pub const NON_NEGATIVE: Self = Self::ordered(0.0, f64::INFINITY);
    /// Zero and every number below it.
    pub const NON_POSITIVE: Self = Self::ordered(f64::NEG_INFINITY, 0.0);
    /// The two doubles around π.
    pub const PI: Self = Self::ordered(std::f64::consts::PI, std::f64::consts::PI.next_up());

    /// For bounds that are known to be valid.
    #[inline]
    pub(super) const fn ordered(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// For bounds that are not NaN, but may hold no real number.
    #[inline]
    pub(super) fn between(low: f64, high: f64) -> Self {
        if low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY {
            Self { low, high }
        } else {
            Self::EMPTY
        }
    }

    /// The reals from `low` to `high`, which is empty if `low > high`. `None` if a bound is NaN.
    #[inline]
    pub fn new(low: f64, high: f64) -> Option<Self> {
        (!low.is_nan() && !high.is_nan()).then(|| Self::between(low, high))
    }

    /// One number. `None` if it is NaN or infinite.
    #[inline]
    pub fn point(value: f64) -> Option<Self> {
        value.is_finite().then_some(Self::ordered(value, value))
    }

    /// The lower bound: −∞ if there is none, +∞ if the interval is empty. Never a negative zero.
    #[inline]
    pub fn low(self) -> f64 {
        self.low + 0.0
    }

    /// The upper bound: +∞ if there is none, −∞ if the interval is empty. Never a negative zero.
    #[inline]
    pub fn high(self) -> f64 {
        self.high + 0.0
    }

    /// Whether the interval holds no number.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether the interval holds exactly one number.
    #[inline]
    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    /// Whether no bound is missing. The empty interval is bounded.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.low > f64::NEG_INFINITY && self.high < f64::INFINITY
    }

    /// Whether `value` is a real number in the interval.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high && value.is_finite()
    }

    /// Whether every number of `self` lies in `other`.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    /// The numbers in both.
    #[inline]
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if low <= high { Self { low, high } } else { Self::EMPTY }
    }

    /// The least interval that holds both.
    #[inline]
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self::ordered(self.low.min(other.low), self.high.max(other.high))
    }

    /// The distance between the bounds, rounded up. Zero for the empty interval.
    #[inline]
    pub fn width(self) -> f64 {
        if self.is_empty() { 0.0 } else { add_up(self.high, -self.low) }
    }

    /// The largest absolute value in the interval. Zero for the empty interval.
    #[inline]
    pub fn magnitude(self) -> f64 {
        (-self.low).max(self.high).max(0.0)
    }

    /// A finite double in the interval, as near its centre as doubles allow.
    ///
    /// As in IEEE 1788, it is zero for the whole line, the outermost double for a half-line and NaN if empty.
    #[inline]
    pub fn midpoint(self) -> f64 {
        match (self.low == f64::NEG_INFINITY, self.high == f64::INFINITY) {
            (true, true) => 0.0,
            (true, false) => f64::MIN,
            (false, true) => f64::MAX,
            (false, false) => self.low.midpoint(self.high),
        }
    }

    /// The absolute values.
    #[inline]
    pub(super) fn absolute(self) -> Self {
        if self.is_empty() {
            self
        } else {
            Self::ordered(self.low.max(-self.high).max(0.0), self.magnitude())
        }
    }

    /// The quotients by the numbers above zero in `divisor`.
    #[inline]
    pub(super) fn divide_by_positive(self, divisor: Self) -> Self {
        if self.is_empty() || divisor.high <= 0.0 {
            return Self::EMPTY;
        }
        let (near, far) = (divisor.low.max(0.0), divisor.high);
        Self::ordered(
            divide_down(self.low, if self.low < 0.0 { near } else { far }),
            divide_up(self.high, if self.high > 0.0 { near } else { far }),
        )
    }
}

/// No bound is NaN.
impl Eq for RealInterval {}

impl Hash for RealInterval {
    fn hash<H: Hasher>(&self, state: &mut H) {
        [self.low(), self.high()].map(f64::to_bits).hash(state);
    }
}

impl Neg for RealInterval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::ordered(-self.high, -self.low)
    }
}

impl Add for RealInterval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::ordered(add_down(self.low, other.low), add_up(self.high, other.high))
    }
}

impl Sub for RealInterval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for RealInterval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let by_non_negative = |x: Self, y: Self| {
            Self::ordered(
                multiply_down(x.low, if x.low < 0.0 { y.high } else { y.low }),
                multiply_up(x.high, if x.high > 0.0 { y.high } else { y.low }),
            )
        };
        if other.low >= 0.0 {
            by_non_negative(self, other)
        } else if other.high <= 0.0 {
            by_non_negative(-self, -other)
        } else {
            Self::ordered(
                multiply_down(self.low, other.high).min(multiply_down(self.high, other.low)),
                multiply_up(self.low, other.low).max(multiply_up(self.high, other.high)),
            )
        }
    }
}

impl Div for RealInterval {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        self.divide_by_positive(other).hull((-self).divide_by_positive(-other))
    }
}

/// Prints bounds that read back as the same doubles.
impl fmt::Display for RealInterval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            formatter.write_str("[empty]")
        } else {
            write!(formatter, "[{:?}, {:?}]", self.low(), self.high())
        }
    }
}

impl fmt::Debug for RealInterval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
