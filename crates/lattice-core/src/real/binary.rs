//! The real operators of two arguments.

use super::division::factor;
use super::interval::RealInterval;
use super::union::RealUnion;
use super::{periodic, power};

/// A real function of two arguments.
///
/// The forward operator encloses the values at the points where the function is defined. `Power` and `Atan2`
/// come within three doubles of the tightest enclosure, and the others reach it.
///
/// ```
/// use lattice_core::{RealBinary, RealInterval};
///
/// let interval = |low, high| RealInterval::new(low, high).unwrap();
/// // Each piece of the quotient across zero meets the domain before the hull is taken.
/// let (x, y) = RealBinary::Multiply.backward(interval(6.0, 20.0), interval(-1.0, 4.0), interval(-2.0, 3.0));
/// assert_eq!((x, y), (interval(2.0, 4.0), interval(1.5, 3.0)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RealBinary {
    /// x + y.
    Add,
    /// x − y.
    Subtract,
    /// x · y.
    Multiply,
    /// x / y, for y ≠ 0.
    Divide,
    /// xʸ, for x > 0, or x = 0 and y > 0. A negative base needs
    /// [`RealUnary::IntegerPower`](super::RealUnary::IntegerPower).
    Power,
    /// The lesser argument.
    Minimum,
    /// The greater argument.
    Maximum,
    /// The angle in (−π, π] of a point other than the origin. The first argument is its ordinate.
    Atan2,
}

impl RealBinary {
    /// Encloses the values on `x × y`.
    pub fn forward(self, x: RealInterval, y: RealInterval) -> RealInterval {
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Power => power::power(x, y),
            Self::Minimum => RealInterval::between(x.low.min(y.low), x.high.min(y.high)),
            Self::Maximum => RealInterval::between(x.low.max(y.low), x.high.max(y.high)),
            Self::Atan2 => periodic::atan2(x, y),
        }
    }

    /// Whether the function is certainly defined at every point of `x × y`.
    pub fn is_total(self, x: RealInterval, y: RealInterval) -> bool {
        match self {
            Self::Divide => !y.contains(0.0),
            Self::Power => x.low > 0.0 || (x.low == 0.0 && y.low > 0.0),
            Self::Atan2 => !(x.contains(0.0) && y.contains(0.0)),
            _ => true,
        }
    }

    /// Whether the function is certainly defined on all of `x × y` and makes no jump there.
    pub fn is_continuous(self, x: RealInterval, y: RealInterval) -> bool {
        self.is_total(x, y) && !(self == Self::Atan2 && x.low < 0.0 && x.high >= 0.0 && y.low < 0.0)
    }

    /// Encloses the points of `x × y` where the function is defined and takes a value in `result`.
    ///
    /// If one side is empty, so is the other.
    #[doc(alias = "reverse", alias = "projection")]
    pub fn backward(
        self,
        result: RealInterval,
        x: RealInterval,
        y: RealInterval,
    ) -> (RealInterval, RealInterval) {
        let (x, y) = self.backward_union(result, x, y);
        (x.hull(), y.hull())
    }

    /// The same as [`backward`](Self::backward), but keeps a gap on each side.
    pub fn backward_union(
        self,
        result: RealInterval,
        x: RealInterval,
        y: RealInterval,
    ) -> (RealUnion, RealUnion) {
        let whole = |(x, y): (RealInterval, RealInterval)| (RealUnion::from(x), RealUnion::from(y));
        let (x, y) = match self {
            Self::Add => whole((x.intersection(result - y), y.intersection(result - x))),
            Self::Subtract => whole((x.intersection(result + y), y.intersection(x - result))),
            Self::Multiply => {
                let x = factor(result, y, x);
                (x, factor(result, x.hull(), y))
            }
            Self::Divide => {
                let y = factor(x, result, y);
                let defined = y.pieces().filter(|&piece| piece != RealInterval::ZERO);
                defined.fold((RealUnion::EMPTY, RealUnion::EMPTY), |(xs, ys), piece| {
                    (xs.with(x.intersection(result * piece)), ys.with(piece))
                })
            }
            Self::Power => power::power_backward(result, x, y),
            Self::Minimum => whole((minimum_backward(result, x, y), minimum_backward(result, y, x))),
            Self::Maximum => whole((-minimum_backward(-result, -x, -y), -minimum_backward(-result, -y, -x))),
            Self::Atan2 => periodic::atan2_backward(result, x, y),
        };
        if x.is_empty() || y.is_empty() { (RealUnion::EMPTY, RealUnion::EMPTY) } else { (x, y) }
    }
}

/// The numbers of `x` whose minimum with one of `other` lies in `result`.
fn minimum_backward(result: RealInterval, x: RealInterval, other: RealInterval) -> RealInterval {
    if other.high < result.low {
        RealInterval::EMPTY
    } else if other.intersection(result).is_empty() {
        x.intersection(result)
    } else {
        x.intersection(RealInterval::between(result.low, f64::INFINITY))
    }
}
