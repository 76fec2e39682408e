//! When an iteration towards a fixpoint stops.

use lattice_core::RealInterval;

/// No iteration runs each of its parts more often than this, since bounds can converge one double at a time.
pub(crate) const MOST_ROUNDS: usize = 2000;

/// The share of its width that an interval must lose for an iteration to go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(f64);

impl Tolerance {
    /// Every change counts, so the iteration reaches its fixpoint, or gives up after 2,000 rounds.
    pub const EXACT: Self = Self(0.0);

    /// A share between 0 and 1. Anything else is moved to the nearer of them, and NaN to 0.
    pub fn new(share: f64) -> Self {
        Self(if share > 0.0 { share.min(1.0) } else { 0.0 })
    }

    /// The share.
    pub fn share(self) -> f64 {
        self.0
    }

    /// Whether the narrowing from `before` to its subset `after` counts.
    pub fn is_progress(self, before: RealInterval, after: RealInterval) -> bool {
        let width = before.high() - before.low();
        // A half-line has no width, so the move of its bound is compared with the size of that bound.
        let moved = |from: f64, to: f64| {
            let scale = if width.is_finite() { width } else { from.abs() };
            from != to && (from.is_infinite() || (to - from).abs() > self.0 * scale)
        };
        moved(before.low(), after.low()) || moved(before.high(), after.high())
    }
}
