//! Cheap enclosures of the sine and cosine, for wide intervals.
//!
//! A Taylor polynomial with a fixed error bound gives about eleven digits. Narrow intervals and huge arguments go
//! to the tight operators instead.

use std::f64::consts::{FRAC_1_PI, PI};

use lattice_core::RealUnary;

use super::lanes::Native;
use super::packed::Packed;

/// A sinusoid, as `cos(π·t)` with `t = x/π − shift`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sinusoid {
    Sine,
    Cosine,
}

/// Beyond this, the phase is too uncertain for the cheap enclosures.
const REACH: f64 = 1e9;
/// Bounds the error of [`cosine`]: its remainder is below (π/2)^17/17! < 6.1e-12.
const ERROR: f64 = 1e-11;

impl Sinusoid {
    pub(crate) fn operator(self) -> RealUnary {
        if self == Self::Sine { RealUnary::Sin } else { RealUnary::Cos }
    }

    fn shift(self) -> f64 {
        if self == Self::Sine { 0.5 } else { 0.0 }
    }

    /// Encloses `t` on `x`.
    #[inline]
    fn phases(self, x: Packed) -> (f64, f64) {
        let (low, high) = (x.low() * FRAC_1_PI - self.shift(), x.high() * FRAC_1_PI - self.shift());
        (low - slack(low), high + slack(high))
    }

    #[inline]
    pub(crate) fn forward(self, x: Packed) -> Packed {
        if x.width() > 6.3 {
            return Packed::new(-1.0, 1.0);
        }
        if x.width() < 1e-5 || x.magnitude() > REACH {
            return self.operator().forward(x.unpack()).into();
        }
        let (low, high) = self.phases(x);
        let (first, last) = (floor(low), floor(high));
        let (a, b) = (cosine(low, first), cosine(high, last));
        // The maxima lie at even phases and the minima at odd ones.
        let has = |parity: i64| last - first >= 2 || (last != first && last & 1 == parity);
        let least = if has(1) { -1.0 } else { (a.min(b) - ERROR).max(-1.0) };
        Packed::new(least, if has(0) { 1.0 } else { (a.max(b) + ERROR).min(1.0) })
    }

    #[inline]
    pub(crate) fn slope(self, x: Packed) -> Packed {
        if self == Self::Sine { Self::Cosine.forward(x) } else { -Self::Sine.forward(x) }
    }

    /// The numbers of `x` whose value lies in `result`, which must be within [−1, 1].
    pub(crate) fn backward(self, result: Packed, x: Packed) -> Packed {
        if x.magnitude() > REACH {
            return self.operator().backward(result.unpack(), x.unpack()).into();
        }
        let phase = |value: f64| RealUnary::Acos.forward(Packed::<Native>::point(value).unpack());
        let near = if result.high() >= 1.0 { 0.0 } else { phase(result.high()).low() * FRAC_1_PI - 1e-15 };
        let far = if result.low() <= -1.0 { 1.0 } else { phase(result.low()).high() * FRAC_1_PI + 1e-15 };
        // The solutions are at a distance from `near` to `far` of an even phase, on either side.
        let first_from = |start: f64| {
            let even = (floor(start) & !1) as f64;
            let offset = start - even;
            let piece = match offset {
                _ if offset <= far + 1e-15 => near,
                _ if offset <= 2.0 - near + 1e-15 => 2.0 - far,
                _ => 2.0 + near,
            };
            start.max(even + piece)
        };
        let (low, high) = self.phases(x);
        let (low, high) = (first_from(low), -first_from(-high));
        x.meet(Packed::new((low + self.shift() - slack(low)) * PI, (high + self.shift() + slack(high)) * PI))
    }
}

/// Bounds the error of converting between an angle and its phase.
#[inline]
fn slack(phase: f64) -> f64 {
    (phase.abs() + 2.0) * 4.0 * f64::EPSILON
}

/// Rounds down without `f64::floor`, which is a library call on a default x86-64 build.
#[inline]
fn floor(value: f64) -> i64 {
    let truncated = value as i64;
    truncated - i64::from(truncated as f64 > value)
}

/// `cos(π·phase)` by the series of the sine around the zero between `whole` and the next integer.
#[inline]
fn cosine(phase: f64, whole: i64) -> f64 {
    let angle = (phase - whole as f64 - 0.5) * PI;
    let (s, s2) = (angle * angle, angle * angle * (angle * angle));
    let low = (1.0 - s * (1.0 / 6.0)) + s2 * (1.0 / 120.0 - s * (1.0 / 5040.0));
    let high = (1.0 / 362_880.0 - s * (1.0 / 39_916_800.0))
        + s2 * (1.0 / 6_227_020_800.0 - s * (1.0 / 1_307_674_368_000.0));
    let sine = angle * (low + s2 * s2 * high);
    if whole & 1 == 0 { -sine } else { sine }
}
