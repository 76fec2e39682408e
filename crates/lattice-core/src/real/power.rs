//! Integer and real powers, roots, and their reverse operators.

use super::division::factor;
use super::elementary::{around, exp, ln};
use super::interval::RealInterval;
use super::rounding::{self, multiply_down, multiply_up};
use super::union::RealUnion;

#[inline]
pub(super) fn square(x: RealInterval) -> RealInterval {
    let size = x.absolute();
    if size.is_empty() {
        return size;
    }
    RealInterval::ordered(multiply_down(size.low, size.low), multiply_up(size.high, size.high))
}

#[inline]
pub(super) fn square_root(x: RealInterval) -> RealInterval {
    if x.high < 0.0 {
        return RealInterval::EMPTY;
    }
    RealInterval::ordered(rounding::square_root(x.low.max(0.0)).0, rounding::square_root(x.high).1)
}

/// Encloses the power of a finite `base > 0`. The library states no error for its `pow`, so this rests on its
/// correctly rounded `xʸ − 1`, taken on the side where adding the one back cancels nothing.
fn stated_power(base: f64, exponent: f64) -> RealInterval {
    if (base > 1.0) == (exponent > 0.0) {
        // Two roundings, each by at most half the spacing of the doubles at the sum.
        return around(1.0 + pxfm::f_powm1(base, exponent));
    }
    let excess = pxfm::f_powm1(base, -exponent);
    if excess.is_infinite() {
        // The power is subnormal, so it has few enough digits to hide the error of a square. If this overflows
        // too, the power is below every positive double, and so still within the square.
        let root = around(1.0 / (1.0 + pxfm::f_powm1(base, -exponent / 2.0)));
        return square(root.intersection(RealInterval::NON_NEGATIVE));
    }
    // A Newton step removes the errors of the sum and the quotient. What is left is that of `excess`, which is
    // at most one step between doubles, and the half step of the last addition.
    let sum = 1.0 + excess;
    let lost = excess.min(1.0) - (sum - excess.max(1.0));
    let quotient = 1.0 / sum;
    let residual = (-quotient).mul_add(sum, 1.0) - quotient * lost;
    around(quotient.mul_add(residual, quotient))
}

/// Encloses `base^exponent` for `base ≥ 0`, taking limits at zero and infinity.
///
/// The result is a pair of bounds that may both be infinite, so it must not leave this module.
fn point_power(base: f64, exponent: f64) -> RealInterval {
    let exactly = |value| RealInterval::ordered(value, value);
    if base == 1.0 || exponent == 0.0 {
        return RealInterval::ONE;
    }
    let grows = (base > 1.0) == (exponent > 0.0);
    if base == 0.0 || base.is_infinite() || exponent.is_infinite() {
        return exactly(if grows { f64::INFINITY } else { 0.0 });
    }
    let side =
        if grows { RealInterval::ordered(1.0, f64::INFINITY) } else { RealInterval::ordered(0.0, 1.0) };
    let library = || stated_power(base, exponent).intersection(side);
    // Repeated squaring is exact where the power is a double, and tight enough alone for small exponents.
    let (whole, base) = match exponent.abs() {
        size if size > 1100.0 => return library(),
        size if size.fract() == 0.0 => (size as u32, exactly(base)),
        size if size.fract() == 0.5 => ((2.0 * size) as u32, square_root(exactly(base))),
        _ => return library(),
    };
    let mut power = base;
    for bit in (0..whole.ilog2()).rev() {
        power = square(power);
        if whole >> bit & 1 == 1 {
            power = power * base;
        }
    }
    if exponent < 0.0 {
        power = RealInterval::ONE / power;
    }
    if power.is_point() || matches!(exponent, 2.0 | 3.0 | -1.0) {
        power
    } else {
        power.intersection(library())
    }
}

/// The powers of the non-negative part of `x`, for an exponent other than zero.
fn non_negative_power(x: RealInterval, exponent: f64) -> RealInterval {
    if x.high < 0.0 {
        return RealInterval::EMPTY;
    }
    let (least, most) = if exponent > 0.0 { (x.low.max(0.0), x.high) } else { (x.high, x.low.max(0.0)) };
    RealInterval::between(point_power(least, exponent).low, point_power(most, exponent).high)
}

pub(super) fn integer_power(x: RealInterval, exponent: i32) -> RealInterval {
    match exponent {
        _ if x.is_empty() => x,
        0 => RealInterval::ONE,
        1 => x,
        2 => square(x),
        _ if exponent % 2 == 0 => non_negative_power(x.absolute(), exponent.into()),
        _ => non_negative_power(x, exponent.into()).hull(-non_negative_power(-x, exponent.into())),
    }
}

/// Encloses the number whose power `degree ≥ 2` is `value ≥ 0`. Both bounds may be infinite.
fn point_root(value: f64, degree: u32) -> RealInterval {
    if value == 0.0 || value.is_infinite() {
        return RealInterval::ordered(value, value);
    }
    let exponent = f64::from(degree);
    // Subnormal powers have too few digits to check a root against, so they are scaled by a power of two.
    if value < 1e-290 && degree <= 500 {
        let shift = 128_u32.div_ceil(degree);
        let two_to = |power: u32| f64::from_bits(u64::from(1023 + power) << 52);
        let root = point_root(value * two_to(shift * degree), degree);
        return RealInterval::ordered(root.low / two_to(shift), root.high / two_to(shift));
    }
    // The guess is checked below, so nothing rests on its accuracy.
    let mut guess = pxfm::f_pow(value, 1.0 / exponent);
    // One Newton step repairs the rounding of 1/degree.
    let ratio = value / pxfm::f_pow(guess, exponent);
    if (0.5..2.0).contains(&ratio) {
        guess += guess * (ratio - 1.0) / exponent;
    }
    let (mut low, mut high) = (guess, guess);
    let mut step = guess - guess.next_down();
    while point_power(low, exponent).high > value {
        (low, step) = ((guess - step).max(0.0), 2.0 * step);
    }
    step = guess.next_up() - guess;
    while point_power(high, exponent).low < value {
        (high, step) = (guess + step, 2.0 * step);
    }
    RealInterval::ordered(low, high)
}

/// The non-negative numbers whose power `exponent ≠ 0` lies in `result`.
fn non_negative_root(result: RealInterval, exponent: i32) -> RealInterval {
    let result = result.intersection(RealInterval::NON_NEGATIVE);
    let root = match exponent.unsigned_abs() {
        _ if result.is_empty() => result,
        1 => result,
        2 => square_root(result),
        degree => {
            RealInterval::ordered(point_root(result.low, degree).low, point_root(result.high, degree).high)
        }
    };
    if exponent > 0 { root } else { RealInterval::ONE / root }
}

pub(super) fn integer_power_backward(result: RealInterval, x: RealInterval, exponent: i32) -> RealUnion {
    if exponent == 0 {
        return if result.contains(1.0) { x.into() } else { RealUnion::EMPTY };
    }
    if exponent % 2 == 0 {
        return RealUnion::mirrored(non_negative_root(result, exponent), x);
    }
    RealUnion::new(-non_negative_root(-result, exponent), non_negative_root(result, exponent)).intersection(x)
}

/// The powers `x^y` with `x > 0`, or `x = 0` and `y > 0`.
pub(super) fn power(x: RealInterval, y: RealInterval) -> RealInterval {
    if x.high < 0.0 || y.is_empty() {
        return RealInterval::EMPTY;
    }
    if x.high == 0.0 {
        return if y.high > 0.0 { RealInterval::ZERO } else { RealInterval::EMPTY };
    }
    // The power is monotone in each argument when the other is fixed, so its extremes lie at corners.
    let edge = |y: f64| point_power(x.low.max(0.0), y).hull(point_power(x.high, y));
    if y.is_point() { edge(y.low) } else { edge(y.low).hull(edge(y.high)) }
}

/// Narrows through `y · ln x = ln result`, and treats `0^y = 0` apart.
pub(super) fn power_backward(
    result: RealInterval,
    x: RealInterval,
    y: RealInterval,
) -> (RealUnion, RealUnion) {
    let (logarithm, mut xs, mut ys) = (ln(result), RealUnion::EMPTY, RealUnion::EMPTY);
    for piece in factor(logarithm, y, ln(x)).pieces() {
        let bases = exp(piece).intersection(x);
        let exponents = factor(logarithm, piece, y);
        if !bases.is_empty() && !exponents.is_empty() {
            (xs, ys) = (xs.with(bases), exponents.pieces().fold(ys, RealUnion::with));
        }
    }
    if y.is_point() && y.low != 0.0 {
        xs = xs.intersection(power(result, RealInterval::ONE / y));
    }
    if x.contains(0.0) && result.contains(0.0) && y.high > 0.0 {
        (xs, ys) = (xs.with(RealInterval::ZERO), ys.with(y.intersection(RealInterval::NON_NEGATIVE)));
    }
    (xs, ys)
}
