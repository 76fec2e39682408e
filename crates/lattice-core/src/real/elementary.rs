//! Enclosures of the monotone elementary functions.
//!
//! `pxfm` states an error of half a unit in the last place for each function that is used here. Stepping two
//! doubles outward leaves room to spare, even where the spacing of doubles halves.

use super::interval::RealInterval;

pub(super) const UNIT: RealInterval = RealInterval::ordered(-1.0, 1.0);
pub(super) const FROM_ONE: RealInterval = RealInterval::ordered(1.0, f64::INFINITY);
pub(super) const HALF_PI: RealInterval =
    RealInterval::ordered(RealInterval::PI.low / 2.0, RealInterval::PI.high / 2.0);
pub(super) const HALF_TURN: RealInterval = RealInterval::ordered(-HALF_PI.high, HALF_PI.high);

/// Encloses the number of which `value` is the library's approximation.
#[inline]
pub(super) fn around(value: f64) -> RealInterval {
    RealInterval::ordered(value.next_down().next_down(), value.next_up().next_up())
}

/// The image of `x` under an increasing function whose graph passes through the point `exact`.
///
/// That point is the only one with rational coordinates. Keeping it exact lets a root there be proved.
#[inline]
fn increasing(x: RealInterval, function: fn(f64) -> f64, exact: (f64, f64)) -> RealInterval {
    if x.is_empty() {
        return x;
    }
    let at = |point: f64| {
        let value = around(function(point));
        RealInterval::ordered(
            if point >= exact.0 { value.low.max(exact.1) } else { value.low },
            if point <= exact.0 { value.high.min(exact.1) } else { value.high },
        )
    };
    if x.is_point() { at(x.low) } else { RealInterval::ordered(at(x.low).low, at(x.high).high) }
}

pub(super) fn exp(x: RealInterval) -> RealInterval {
    increasing(x, pxfm::f_exp, (0.0, 1.0)).intersection(RealInterval::NON_NEGATIVE)
}

pub(super) fn ln(x: RealInterval) -> RealInterval {
    if x.high <= 0.0 {
        return RealInterval::EMPTY;
    }
    increasing(x.intersection(RealInterval::NON_NEGATIVE), pxfm::f_log, (1.0, 0.0))
}

pub(super) fn asin(x: RealInterval) -> RealInterval {
    increasing(x.intersection(UNIT), pxfm::f_asin, (0.0, 0.0)).intersection(HALF_TURN)
}

pub(super) fn acos(x: RealInterval) -> RealInterval {
    let angles = -increasing(x.intersection(UNIT), |point| -pxfm::f_acos(point), (1.0, 0.0));
    angles.intersection(RealInterval::ordered(0.0, RealInterval::PI.high))
}

pub(super) fn atan(x: RealInterval) -> RealInterval {
    increasing(x, pxfm::f_atan, (0.0, 0.0)).intersection(HALF_TURN)
}

pub(super) fn sinh(x: RealInterval) -> RealInterval {
    increasing(x, pxfm::f_sinh, (0.0, 0.0))
}

pub(super) fn cosh(x: RealInterval) -> RealInterval {
    increasing(x.absolute(), pxfm::f_cosh, (0.0, 1.0))
}

pub(super) fn tanh(x: RealInterval) -> RealInterval {
    increasing(x, pxfm::f_tanh, (0.0, 0.0)).intersection(UNIT)
}

pub(super) fn asinh(x: RealInterval) -> RealInterval {
    increasing(x, pxfm::f_asinh, (0.0, 0.0))
}

pub(super) fn acosh(x: RealInterval) -> RealInterval {
    increasing(x.intersection(FROM_ONE), pxfm::f_acosh, (1.0, 0.0))
}

pub(super) fn atanh(x: RealInterval) -> RealInterval {
    if x.high <= -1.0 || x.low >= 1.0 {
        return RealInterval::EMPTY;
    }
    increasing(x.intersection(UNIT), pxfm::f_atanh, (0.0, 0.0))
}
