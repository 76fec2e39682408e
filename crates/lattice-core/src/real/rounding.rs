//! Directed rounding of the basic operations while the processor rounds to nearest.
//!
//! Each function computes the nearest result, finds the exact sign of its error, and steps to the neighbouring
//! double only when it must. The sign comes from an error-free transformation: Dekker's Fast2Sum for a sum, and a
//! fused multiply-add for the others. Infinities stand for missing bounds, so zero times infinity is zero.

/// Below this size (2^-900) the error of a product may itself underflow.
const TINY: f64 = f64::from_bits((1023 - 900) << 52);
/// Lifts the factors of a tiny product (by 2^550) to where its error is visible.
const LIFT: f64 = f64::from_bits((1023 + 550) << 52);

/// A number with the sign of `a·b − c`, for finite non-zero `a` and `b` whose product is near `c`.
#[inline]
fn excess(a: f64, b: f64, c: f64) -> f64 {
    if c.abs() >= TINY { a.mul_add(b, -c) } else { (a * LIFT).mul_add(b * LIFT, -c * LIFT * LIFT) }
}

/// Rounds an infinite result upward: an overflow below zero is still a finite number.
#[inline]
fn overflow_up(result: f64, a: f64, b: f64) -> f64 {
    if result < 0.0 && a.is_finite() && b.is_finite() { f64::MIN } else { result }
}

#[inline]
pub(super) fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.is_infinite() {
        return overflow_up(sum, a, b);
    }
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    if small > sum - large { sum.next_up() } else { sum }
}

#[inline]
pub(super) fn add_down(a: f64, b: f64) -> f64 {
    -add_up(-a, -b)
}

#[inline]
pub(super) fn multiply_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    if product.is_infinite() {
        return overflow_up(product, a, b);
    }
    if excess(a, b, product) > 0.0 { product.next_up() } else { product }
}

#[inline]
pub(super) fn multiply_down(a: f64, b: f64) -> f64 {
    -multiply_up(-a, b)
}

/// Needs `b ≥ 0`, where a zero stands for the limit from above, and not both operands infinite.
#[inline]
pub(super) fn divide_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b.is_infinite() {
        return 0.0;
    }
    if b == 0.0 {
        return f64::INFINITY.copysign(a);
    }
    let quotient = a / b;
    if quotient.is_infinite() {
        return overflow_up(quotient, a, b);
    }
    let short = if quotient == 0.0 { a > 0.0 } else { excess(quotient, b, a) < 0.0 };
    if short { quotient.next_up() } else { quotient }
}

#[inline]
pub(super) fn divide_down(a: f64, b: f64) -> f64 {
    -divide_up(-a, b)
}

/// The doubles just below and above the square root of `a ≥ 0`.
#[inline]
pub(super) fn square_root(a: f64) -> (f64, f64) {
    let root = a.sqrt();
    if a == 0.0 || a.is_infinite() {
        return (root, root);
    }
    let excess = excess(root, root, a);
    (if excess > 0.0 { root.next_down() } else { root }, if excess < 0.0 { root.next_up() } else { root })
}
