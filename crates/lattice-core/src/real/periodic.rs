//! Sine, cosine, tangent and the angle of a point, with their reverse operators.
//!
//! Extrema and poles are found from the signs of the sine and cosine at the bounds. No multiple of π is
//! computed, so the forward operators stay accurate on huge arguments.

use std::f64::consts::{PI, TAU};

use super::division::factor;
use super::elementary::{HALF_PI, HALF_TURN, UNIT, acos, around, asin, atan};
use super::interval::RealInterval;
use super::union::RealUnion;

/// The range of a sinusoid over `x`, where `at` gives its value and slope at a point.
fn sinusoid(x: RealInterval, at: impl Fn(f64) -> (RealInterval, f64)) -> RealInterval {
    if x.is_empty() {
        return x;
    }
    if x.width() > TAU {
        return UNIT;
    }
    let (first, first_slope) = at(x.low);
    if x.is_point() {
        return first.intersection(UNIT);
    }
    let (last, last_slope) = at(x.high);
    let ends = first.hull(last).intersection(UNIT);
    // Only the cosine at zero has no slope. It falls on leaving zero and rises on reaching it.
    match (first_slope > 0.0, last_slope >= 0.0) {
        (true, false) => RealInterval::ordered(ends.low, 1.0),
        (false, true) => RealInterval::ordered(-1.0, ends.high),
        _ if x.width() <= PI => ends,
        _ => UNIT,
    }
}

pub(super) fn sin(x: RealInterval) -> RealInterval {
    sinusoid(x, |point| {
        let (sine, cosine) = pxfm::f_sincos(point);
        (if point == 0.0 { RealInterval::ZERO } else { around(sine) }, cosine)
    })
}

pub(super) fn cos(x: RealInterval) -> RealInterval {
    sinusoid(x, |point| {
        let (sine, cosine) = pxfm::f_sincos(point);
        if point == 0.0 { (RealInterval::ONE, 0.0) } else { (around(cosine), -sine) }
    })
}

/// Whether a non-empty `x` may hold a pole of the tangent.
pub(super) fn has_pole(x: RealInterval) -> bool {
    x.width() > PI || (pxfm::f_cos(x.low) > 0.0) != (pxfm::f_cos(x.high) > 0.0)
}

pub(super) fn tan(x: RealInterval) -> RealInterval {
    if x.is_empty() {
        return x;
    }
    if has_pole(x) {
        return RealInterval::ENTIRE;
    }
    let at = |point| if point == 0.0 { RealInterval::ZERO } else { around(pxfm::f_tan(point)) };
    at(x.low).hull(at(x.high))
}

/// The part of `x` within the pieces `kπ + offset`, where the offset is `even` or `odd` as `k` is.
/// Both offsets lie within about half a turn of zero.
fn branches(even: RealInterval, odd: RealInterval, x: RealInterval) -> RealUnion {
    /// Beyond this, rounding the quotient by π may miss the branch by more than one.
    const REACH: f64 = 1e15;
    if even.is_empty() || x.is_empty() {
        return RealUnion::EMPTY;
    }
    let branch = |k: i64| RealInterval::from_i64(k) * RealInterval::PI + if k % 2 == 0 { even } else { odd };
    let pieces = |from: i64, to: i64, start: RealUnion| {
        (from..=to).fold(start, |union, k| union.with(branch(k).intersection(x)))
    };
    let index = |bound: f64| (bound.abs() < REACH).then(|| (bound / PI).floor() as i64);
    let (first, last) = (index(x.low), index(x.high));
    if let (Some(first), Some(last)) = (first, last)
        && last - first <= 6
    {
        return pieces(first - 1, last + 2, RealUnion::EMPTY);
    }
    // Only the branches near the ends can move a bound; those between count as one piece.
    let from = first.map_or(x.low, |k| branch(k + 3).low.min(branch(k + 4).low));
    let to = last.map_or(x.high, |k| branch(k - 2).high.max(branch(k - 3).high));
    let middle = RealUnion::from(RealInterval::between(from, to).intersection(x));
    let lower = first.map_or(middle, |k| pieces(k - 1, k + 2, middle));
    last.map_or(lower, |k| pieces(k - 1, k + 2, lower))
}

pub(super) fn sin_backward(result: RealInterval, x: RealInterval) -> RealUnion {
    if UNIT.is_subset(result) {
        return x.into();
    }
    let angles = asin(result);
    branches(angles, -angles, x)
}

pub(super) fn cos_backward(result: RealInterval, x: RealInterval) -> RealUnion {
    if UNIT.is_subset(result) {
        return x.into();
    }
    // Both offsets are measured from the nearest even multiple, which keeps the branches at zero exact.
    let angles = acos(result);
    let (rising, falling) = (full_turns(-angles, x), full_turns(angles, x));
    falling.pieces().fold(rising, RealUnion::with)
}

/// The part of `x` within the pieces `2kπ + offset`.
fn full_turns(offset: RealInterval, x: RealInterval) -> RealUnion {
    branches(offset, RealInterval::EMPTY, x)
}

pub(super) fn tan_backward(result: RealInterval, x: RealInterval) -> RealUnion {
    if result == RealInterval::ENTIRE {
        return x.into();
    }
    let angles = atan(result);
    branches(angles, angles, x)
}

/// The angles of the points other than the origin with `y ≥ 0` in a box.
fn upper_angles(y: RealInterval, x: RealInterval) -> RealInterval {
    let y = y.intersection(RealInterval::NON_NEGATIVE);
    if y.is_empty() || x.is_empty() {
        return RealInterval::EMPTY;
    }
    if y.high == 0.0 {
        let right = if x.high > 0.0 { RealInterval::ZERO } else { RealInterval::EMPTY };
        return if x.low < 0.0 { right.hull(RealInterval::PI) } else { right };
    }
    let at = |y: f64, x: f64| match (y == 0.0 || x.is_infinite(), x == 0.0 || y.is_infinite()) {
        (_, true) => HALF_PI,
        (true, _) if x > 0.0 => RealInterval::ZERO,
        (true, _) => RealInterval::PI,
        _ => around(pxfm::f_atan2(y, x)),
    };
    let least = at(if x.high > 0.0 { y.low } else { y.high }, x.high);
    let most = at(if x.low < 0.0 { y.low } else { y.high }, x.low);
    RealInterval::ordered(least.low.max(0.0), most.high.min(RealInterval::PI.high))
}

pub(super) fn atan2(y: RealInterval, x: RealInterval) -> RealInterval {
    let lower = if y.low < 0.0 { -upper_angles(-y, x) } else { RealInterval::EMPTY };
    upper_angles(y, x).hull(lower)
}

/// Narrows `(y, x)` one quadrant at a time, through `y·cos θ = x·sin θ`.
pub(super) fn atan2_backward(
    result: RealInterval,
    y: RealInterval,
    x: RealInterval,
) -> (RealUnion, RealUnion) {
    let (mut ys, mut xs) = (RealUnion::EMPTY, RealUnion::EMPTY);
    for below in [false, true] {
        let flip = |interval: RealInterval| if below { -interval } else { interval };
        if below && y.low >= 0.0 {
            continue;
        }
        for half in [RealInterval::NON_NEGATIVE, RealInterval::NON_POSITIVE] {
            let (y, x) = (flip(y).intersection(RealInterval::NON_NEGATIVE), x.intersection(half));
            let angles = flip(result).intersection(upper_angles(y, x));
            let (sine, cosine) = (sin(angles), cos(angles));
            let y = factor(x * sine, cosine, y).hull();
            let x = factor(y * cosine, sine, x).hull();
            if !x.is_empty() {
                (ys, xs) = (ys.with(flip(y)), xs.with(x));
            }
        }
    }
    (ys, xs)
}

/// The numbers whose arcsine lies in `result`.
pub(super) fn asin_backward(result: RealInterval) -> RealInterval {
    sin(result.intersection(HALF_TURN))
}

/// The numbers whose arccosine lies in `result`.
pub(super) fn acos_backward(result: RealInterval) -> RealInterval {
    cos(result.intersection(RealInterval::ordered(0.0, RealInterval::PI.high)))
}

/// The numbers whose arctangent lies in `result`.
pub(super) fn atan_backward(result: RealInterval) -> RealInterval {
    let inside = tan(result.intersection(RealInterval::ordered(-HALF_PI.low, HALF_PI.low)));
    if inside.is_empty() {
        return inside;
    }
    RealInterval::ordered(
        if result.low < -HALF_PI.low { f64::NEG_INFINITY } else { inside.low },
        if result.high > HALF_PI.low { f64::INFINITY } else { inside.high },
    )
}
