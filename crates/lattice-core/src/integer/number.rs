//! Exact integers that cost a machine word until they outgrow it.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::{BigInt, ParseBigIntError, Sign};
use num_traits::ToPrimitive;

/// An exact integer of any size. Values that fit in 64 bits never allocate.
///
/// ```
/// use lattice_core::Integer;
///
/// let large = Integer::from(5_000_000_000_i64);
/// assert_eq!((&large * &large).to_string(), "25000000000000000000");
/// assert_eq!((&large * &large).to_i64(), None);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Size);

/// `Big` never holds a value that fits in `Small`, so that equality and hashing can be derived.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Size {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Integer {
    /// Zero.
    pub const ZERO: Self = Self(Size::Small(0));
    /// One.
    pub const ONE: Self = Self(Size::Small(1));

    /// The value, if it fits in 64 bits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Size::Small(value) => Some(value),
            Size::Big(_) => None,
        }
    }

    /// The nearest value that fits in 64 bits.
    #[inline]
    pub fn saturate(&self) -> i64 {
        match &self.0 {
            Size::Small(value) => *value,
            Size::Big(value) if value.sign() == Sign::Minus => i64::MIN,
            Size::Big(_) => i64::MAX,
        }
    }

    /// The value as a [`BigInt`].
    pub fn to_big(&self) -> BigInt {
        match &self.0 {
            Size::Small(value) => BigInt::from(*value),
            Size::Big(value) => BigInt::clone(value),
        }
    }

    /// −1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i64 {
        self.saturate().signum()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.signum() < 0 { -self } else { self.clone() }
    }

    /// The number of bits of the absolute value.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Size::Small(value) => u64::from(64 - value.unsigned_abs().leading_zeros()),
            Size::Big(value) => value.bits(),
        }
    }

    /// Whether two divides the value.
    pub fn is_even(&self) -> bool {
        match &self.0 {
            Size::Small(value) => value % 2 == 0,
            Size::Big(value) => !value.bit(0),
        }
    }

    /// The quotient rounded down, or `None` for a divisor of zero.
    pub fn floor_div(&self, divisor: &Self) -> Option<Self> {
        use num_integer::Integer as _;
        (divisor.signum() != 0).then(|| {
            self.combine(
                divisor,
                |a, b| a.checked_div(b).map(|_| num_integer::div_floor(a, b)),
                |a, b| a.div_floor(&b),
            )
        })
    }

    /// The quotient rounded up, or `None` for a divisor of zero.
    pub fn ceil_div(&self, divisor: &Self) -> Option<Self> {
        (-self).floor_div(divisor).map(|quotient| -&quotient)
    }

    /// The greatest common divisor, never negative.
    pub fn gcd(&self, other: &Self) -> Self {
        let small = |a: i64, b: i64| i64::try_from(num_integer::gcd(a.unsigned_abs(), b.unsigned_abs())).ok();
        self.combine(other, small, num_integer::gcd)
    }

    /// The value raised to a power.
    pub fn pow(&self, exponent: u32) -> Self {
        let small = self.to_i64().and_then(|base| base.checked_pow(exponent));
        small.map_or_else(|| self.to_big().pow(exponent).into(), Self::from)
    }

    pub(crate) fn power_of_two(exponent: u32) -> Self {
        (BigInt::from(1) << exponent).into()
    }

    /// The largest integer whose `degree`-th power is at most the absolute value. `degree` is at least 1.
    pub(crate) fn root(&self, degree: u32) -> Self {
        match self.to_i64() {
            Some(value) => num_integer::nth_root(value.unsigned_abs(), degree).into(),
            None => self.abs().to_big().nth_root(degree).into(),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        if let (Size::Small(a), Size::Small(b)) = (&self.0, &other.0)
            && let Some(value) = small(*a, *b)
        {
            return Self(Size::Small(value));
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Self, big: fn(BigInt, BigInt) -> BigInt) -> Self {
        big(self.to_big(), other.to_big()).into()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: Self) -> Integer {
                self.combine(other, i64::$checked, <BigInt as $trait>::$method)
            }
        }
    };
}
operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl Neg for &Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Size::Small(a), Size::Small(b)) => a.cmp(b),
            (Size::Big(a), Size::Big(b)) => a.cmp(b),
            (Size::Big(_), Size::Small(_)) => self.signum().cmp(&0),
            (Size::Small(_), Size::Big(_)) => 0.cmp(&other.signum()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! from_primitive {
    ($($primitive:ty),*) => {$(
        impl From<$primitive> for Integer {
            #[inline]
            fn from(value: $primitive) -> Self {
                value.to_i64().map_or_else(|| BigInt::from(value).into(), |value| Self(Size::Small(value)))
            }
        }
    )*};
}
from_primitive!(i32, i64, i128, u32, u64, usize);

impl From<BigInt> for Integer {
    fn from(value: BigInt) -> Self {
        Self(value.to_i64().map_or_else(|| Size::Big(Arc::new(value)), Size::Small))
    }
}

impl FromStr for Integer {
    type Err = ParseBigIntError;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<i64>().map(Self::from).or_else(|_| text.parse::<BigInt>().map(Self::from))
    }
}

impl Default for Integer {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Small(value) => value.fmt(formatter),
            Size::Big(value) => value.fmt(formatter),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
