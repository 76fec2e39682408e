//! Small operations on intervals and boxes.

use lattice_core::{Failure, Outcome, RealInterval};

/// Fails if a side is empty.
pub(crate) fn require_non_empty(sides: &[RealInterval]) -> Outcome {
    if sides.iter().any(|side| side.is_empty()) { Err(Failure) } else { Ok(()) }
}

/// The interval between two bounds. A NaN, which says nothing, gives the whole line.
#[inline]
pub(crate) fn interval(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE)
}

/// One number. One that is not finite gives the whole line.
pub(crate) fn point(value: f64) -> RealInterval {
    interval(value, value)
}

pub(crate) fn is_within(inner: &[RealInterval], outer: &[RealInterval]) -> bool {
    inner.iter().zip(outer).all(|(inner, &outer)| inner.is_subset(outer))
}

/// A double strictly inside `side`. On a half-line the points grow fast enough to end after a few splits.
pub(crate) fn split_point(side: RealInterval) -> Option<f64> {
    let beyond = |bound: f64| if bound < 0.0 { 0.0 } else { (bound * bound).max(4.0) * 4.0 };
    let point = match (side.low().is_finite(), side.high().is_finite()) {
        (true, false) => beyond(side.low()).min(f64::MAX),
        (false, true) => -beyond(-side.high()).min(f64::MAX),
        _ => side.midpoint(),
    };
    (side.low() < point && point < side.high()).then_some(point)
}
