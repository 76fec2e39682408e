//! The search by bisection for the outermost piece of an interval that a test cannot refute.
//!
//! ZERO1 and ZERO2 of van Emden (2001), and searchLeft of Cruz (2015), are this search with different tests.

use lattice_core::{Failure, RealInterval};

use crate::arithmetic::boxes::{interval, split_point};

/// How narrow a piece must be for box consistency to accept it as a bound. A negative number or NaN counts as
/// zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resolution {
    /// Two neighbouring doubles, as in the definitions.
    Canonical,
    /// This width.
    Absolute(f64),
    /// This share of the widest other variable, or of the variable itself if that is narrower. While the
    /// others are wide, a finer bound would soon be outdated.
    Adaptive(f64),
}

impl Resolution {
    /// The width for a variable in `own`, when the other variables are in `others`.
    pub(crate) fn width(self, own: RealInterval, others: impl Iterator<Item = RealInterval>) -> f64 {
        match self {
            Self::Canonical => 0.0,
            Self::Absolute(width) => width.max(0.0),
            Self::Adaptive(share) => {
                let widest = others.map(RealInterval::width).fold(0.0, f64::max);
                share.max(0.0) * widest.min(own.width()).min(1.0 + own.midpoint().abs().min(1e8))
            }
        }
    }
}

/// A test that returns the part of a piece that it cannot refute.
pub(crate) trait SliceTest {
    /// The part of `piece` that is not refuted.
    fn narrow(&mut self, piece: RealInterval) -> RealInterval;

    /// Whether `narrow` moves the ends of a piece, as a Newton step does. The new end is then tried as the bound.
    fn converges(&self) -> bool {
        false
    }

    /// The cheaper test for a piece that is as narrow as wanted.
    fn accepts(&mut self, piece: RealInterval) -> bool {
        !self.narrow(piece).is_empty()
    }

    /// Whether the search should stop with the bound that it has.
    fn is_interrupted(&mut self) -> bool;
}

/// Enough to bisect from the largest double down to the smallest. A search that needs more is stuck on a long
/// stretch where only tiny pieces are refuted, and returns the bound that it has.
const MOST_PIECES: usize = 4500;

/// The hull of the leftmost and the rightmost piece of `side` that pass the test.
pub(crate) fn narrow_bounds(
    side: RealInterval,
    width: f64,
    test: &mut impl SliceTest,
) -> Result<RealInterval, Failure> {
    let low = search(side, width, test, |piece| piece).ok_or(Failure)?;
    let high = -search(-interval(low, side.high()), width, test, |piece| -piece).ok_or(Failure)?;
    Ok(interval(low, high))
}

/// The lower bound of the leftmost piece that passes. The test sees pieces through `orient`, its own inverse.
fn search(
    side: RealInterval,
    width: f64,
    test: &mut impl SliceTest,
    orient: impl Fn(RealInterval) -> RealInterval,
) -> Option<f64> {
    let edge = |piece: RealInterval| {
        interval(piece.low(), (piece.low() + width).max(piece.low().next_up()).min(piece.high()))
    };
    if test.accepts(orient(edge(side))) {
        return Some(side.low());
    }
    let mut pending = smallvec::SmallVec::<[RealInterval; 64]>::from_slice(&[side]);
    for _ in 0..MOST_PIECES {
        if test.is_interrupted() {
            break;
        }
        let piece = orient(test.narrow(orient(pending.pop()?)));
        if piece.is_empty() {
            continue;
        }
        let middle = split_point(piece).filter(|_| piece.width() > width);
        let Some(middle) = middle.filter(|_| !(test.converges() && test.accepts(orient(edge(piece))))) else {
            return Some(piece.low());
        };
        pending.extend([interval(middle, piece.high()), interval(piece.low(), middle)]);
    }
    pending.last().map(|piece| piece.low())
}
