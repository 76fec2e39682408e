//! An interval with both bounds in one vector register.
//!
//! Storing the lower bound negated follows Lambov, "Interval arithmetic using SSE-2" (2008). Unlike there, the
//! rounding mode is left alone, so bounds lie a few doubles outside the tightest ones.

use std::ops::{Add, Mul, Neg, Sub};

use lattice_core::RealInterval;

use super::lanes::{Lanes, Native};

/// An absolute margin that covers underflow. It is 2^-900 rather than the least double, because subnormal
/// operands are slow.
pub(crate) const FLOOR: f64 = f64::from_bits((1023 - 900) << 52);

/// The pair (−low, high), so that rounding outward is rounding up in both lanes.
///
/// Results are computed to nearest and then pushed up by one or two doubles, which needs no branch. A lane is
/// never NaN or −∞. Arithmetic expects non-empty operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<L = Native>(pub(crate) L);

impl<L: Lanes> Packed<L> {
    #[inline(always)]
    pub(crate) fn new(low: f64, high: f64) -> Self {
        Self(L::new(-low, high))
    }

    #[inline(always)]
    pub(crate) fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    #[inline(always)]
    pub(crate) fn entire() -> Self {
        Self(L::splat(f64::INFINITY))
    }

    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self(L::splat(f64::MIN))
    }

    #[inline(always)]
    pub(crate) fn low(self) -> f64 {
        -self.0.get()[0]
    }

    #[inline(always)]
    pub(crate) fn high(self) -> f64 {
        self.0.get()[1]
    }

    /// The width, rounded to nearest, so only its sign is certain.
    #[inline(always)]
    pub(crate) fn width(self) -> f64 {
        self.0.add(self.0.swap()).get()[0]
    }

    #[inline(always)]
    pub(crate) fn magnitude(self) -> f64 {
        self.0.max(self.0.swap()).get()[0]
    }

    /// A number in a bounded interval, near its centre.
    #[inline(always)]
    pub(crate) fn centre(self) -> f64 {
        self.low() + (0.5 * self.high() - 0.5 * self.low())
    }

    /// The centre, and a radius around it that covers the interval.
    #[inline(always)]
    pub(crate) fn ball(self) -> (f64, f64) {
        let centre = self.centre();
        let reach = self.0.add(L::new(centre, -centre));
        (centre, reach.max(reach.swap()).get()[0] * (1.0 + 2.0 * f64::EPSILON))
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.width() < 0.0
    }

    /// Whether products of two bounds are far from overflow.
    #[inline(always)]
    pub(crate) fn is_moderate(self) -> bool {
        !L::splat(1e100).any_less(self.0)
    }

    #[inline(always)]
    pub(crate) fn contains_zero(self) -> bool {
        !self.0.any_less(L::splat(0.0))
    }

    #[inline(always)]
    pub(crate) fn is_subset(self, other: Self) -> bool {
        !other.0.any_less(self.0)
    }

    #[inline(always)]
    pub(crate) fn meet(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// Pushes both lanes up by `share` of their size.
    #[inline(always)]
    pub(crate) fn padded(lanes: L, share: f64) -> L {
        let lanes = lanes.max(L::splat(f64::MIN));
        lanes.add(lanes.abs().mul(L::splat(share)))
    }

    /// Encloses lanes that come from one rounding, which may have underflowed.
    #[inline(always)]
    fn rounded(lanes: L) -> L {
        Self::padded(lanes, f64::EPSILON).add(L::splat(FLOOR))
    }

    /// The product by a finite number.
    #[inline(always)]
    pub(crate) fn scale(self, factor: f64) -> Self {
        let lanes = if factor < 0.0 { self.0.swap() } else { self.0 };
        Self(Self::rounded(lanes.mul(L::splat(factor.abs())).nan_to_zero()))
    }

    #[inline(always)]
    pub(crate) fn absolute(self) -> Self {
        let swapped = self.0.swap();
        Self(self.0.min(swapped).min(L::splat(0.0)).transpose(self.0.max(swapped)).0)
    }

    /// The product of two intervals that hold no negative number.
    #[inline(always)]
    fn multiply_sizes(self, other: Self) -> Self {
        Self(Self::rounded(self.0.mul(other.0.abs()).nan_to_zero()).min(L::new(0.0, f64::INFINITY)))
    }

    #[inline(always)]
    pub(crate) fn square(self) -> Self {
        let size = self.absolute();
        size.multiply_sizes(size)
    }

    /// The power by repeated squaring, for an exponent of at least one.
    #[inline]
    pub(crate) fn power(self, exponent: u32) -> Self {
        let raise = |size: Self| {
            (0..exponent.ilog2()).rev().fold(size, |power, bit| {
                let square = power.multiply_sizes(power);
                if exponent >> bit & 1 == 1 { square.multiply_sizes(size) } else { square }
            })
        };
        if exponent.is_multiple_of(2) || self.low() >= 0.0 {
            raise(self.absolute())
        } else if self.high() <= 0.0 {
            -raise(-self)
        } else {
            Self::new(-raise(Self::new(0.0, -self.low())).high(), raise(Self::new(0.0, self.high())).high())
        }
    }

    /// The reciprocals of an interval without zero.
    #[inline(always)]
    pub(crate) fn reciprocal(self) -> Self {
        // The least reciprocal is 2^-1024, whose rounding error is four times the usual share.
        Self(Self::padded(L::splat(-1.0).div(self.0.swap()), 8.0 * f64::EPSILON))
    }

    /// The numbers of `self` that give one of `product` when multiplied by one of `other`.
    #[inline(always)]
    pub(crate) fn factor(self, product: Self, other: Self) -> Self {
        if !other.contains_zero() {
            self.meet(product * other.reciprocal())
        } else if product.contains_zero() {
            self
        } else {
            self.factor_across_zero(product, other)
        }
    }

    fn factor_across_zero(self, product: Self, other: Self) -> Self {
        let (least, other) =
            if product.low() > 0.0 { (product.low(), other) } else { (-product.high(), -other) };
        let beyond = |x: Self, divisor: f64| {
            let bound = ((least / divisor).min(f64::MAX) * (1.0 - 2.0 * f64::EPSILON) - FLOOR).max(0.0);
            let piece = x.meet(Self::new(bound, f64::INFINITY));
            if divisor > 0.0 && !piece.is_empty() { piece } else { Self::empty() }
        };
        beyond(self, other.high()).hull(-beyond(-self, -other.low()))
    }

    /// The numbers of `self` whose absolute value lies in `sizes`, which holds no negative number.
    #[inline(always)]
    pub(crate) fn mirrored(self, sizes: Self) -> Self {
        let (right, left) = (self.meet(sizes), self.meet(-sizes));
        if left.is_empty() {
            right
        } else if right.is_empty() {
            left
        } else {
            left.hull(right)
        }
    }

    /// The square roots of an interval with no negative number.
    #[inline(always)]
    pub(crate) fn square_root(self) -> Self {
        Self(Self::padded(L::new(-self.low().sqrt(), self.high().sqrt()), f64::EPSILON))
    }

    #[inline(always)]
    pub(crate) fn unpack(self) -> RealInterval {
        RealInterval::new(self.low(), self.high()).unwrap_or(RealInterval::ENTIRE)
    }
}

impl<L: Lanes> From<RealInterval> for Packed<L> {
    #[inline(always)]
    fn from(interval: RealInterval) -> Self {
        Self(L::new(-interval.low(), interval.high()).max(L::splat(f64::MIN)))
    }
}

impl<L: Lanes> Neg for Packed<L> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0.swap())
    }
}

impl<L: Lanes> Add for Packed<L> {
    type Output = Self;

    /// It needs no margin for underflow, since a sum that underflows is exact.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(Self::padded(self.0.add(other.0), f64::EPSILON))
    }
}

impl<L: Lanes> Sub for Packed<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<L: Lanes> Mul for Packed<L> {
    type Output = Self;

    /// Rounding to nearest is symmetric, so two multiplications give all four products with both signs.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (x, y) = (self.0, other.0);
        let (first, second) = x.mul(y.swap()).nan_to_zero().transpose(x.mul(y).nan_to_zero());
        let product = first.max(second).max(first.min(second).swap().neg());
        // Where the rule of signs bounds the product by zero, rounding must not cross it.
        let (first, second) = x.max(y).transpose(x.max(y.swap()));
        Self(Self::rounded(product).min(first.min(second).infinite_if_positive()))
    }
}
