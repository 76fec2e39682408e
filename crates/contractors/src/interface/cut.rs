//! Where a search splits a box.

use lattice_core::RealInterval;

use crate::arithmetic::boxes::{interval, split_point};

/// A split of one side of a box, at a point or around a gap that holds no solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "bisection", alias = "split")]
pub struct Cut {
    side: usize,
    below: f64,
    above: f64,
}

impl Cut {
    /// Splits a side in the middle, or at a moderate number if it is unbounded.
    /// `None` if it is narrower than `precision` or has no double strictly inside.
    pub fn bisect(sides: &[RealInterval], side: usize, precision: f64) -> Option<Self> {
        let point = split_point(sides[side]).filter(|_| sides[side].width() >= precision)?;
        Some(Self { side, below: point, above: point })
    }

    /// Splits a side at a point. `None` unless that lies strictly inside it.
    pub fn at(sides: &[RealInterval], side: usize, point: f64) -> Option<Self> {
        (sides[side].low() < point && point < sides[side].high()).then_some(Self {
            side,
            below: point,
            above: point,
        })
    }

    /// Splits the widest side that can be split.
    pub fn widest(sides: &[RealInterval], precision: f64) -> Option<Self> {
        let cuts = (0..sides.len()).rev().filter_map(|side| Self::bisect(sides, side, precision));
        // Each split of a half-line moves its bound outward. Preferring the point nearest to zero is therefore
        // fair.
        let rank = |cut: &Self| (sides[cut.side].width(), -cut.below.abs());
        cuts.max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
    }

    /// Splits a side around the open interval `gap`, which the caller knows to hold no solution.
    /// `None` unless the gap lies in the side and is at least a twentieth of it.
    pub fn around_gap(sides: &[RealInterval], side: usize, gap: (f64, f64)) -> Option<Self> {
        let (whole, (below, above)) = (sides[side], gap);
        let is_wide = above - below >= 0.05 * whole.width();
        (whole.contains(below) && whole.contains(above) && below < above && is_wide).then_some(Self {
            side,
            below,
            above,
        })
    }

    /// Splits a side with whole bounds between two whole numbers, as near to `point` as it can, for a variable that
    /// the caller knows to be whole. `None` if the side is one number, or if doubles are not that dense there.
    pub fn between_whole(sides: &[RealInterval], side: usize, point: f64) -> Option<Self> {
        let below = point.min(sides[side].high() - 1.0).max(sides[side].low()).floor();
        let is_inside = sides[side].contains(below) && sides[side].contains(below + 1.0);
        (is_inside && below.abs() < 1e15).then_some(Self { side, below, above: below + 1.0 })
    }

    /// The position of the side.
    pub fn side(self) -> usize {
        self.side
    }

    /// The lower and the upper part of the side.
    pub fn parts(self, sides: &[RealInterval]) -> [RealInterval; 2] {
        let whole = sides[self.side];
        [interval(whole.low(), self.below), interval(self.above, whole.high())]
    }
}
