//! The real operators of one argument.

use super::elementary::{self, FROM_ONE, UNIT};
use super::interval::RealInterval;
use super::union::RealUnion;
use super::{periodic, power};

/// A real function of one argument.
///
/// The forward operator encloses the values at the points where the function is defined. It is the tightest
/// enclosure from `Negate` to `SquareRoot` and for `Floor` and `Ceiling`, and within three doubles of it for the others.
///
/// ```
/// use lattice_core::{RealInterval, RealUnary};
///
/// let x = RealInterval::new(-4.0, 9.0).unwrap();
/// assert_eq!(RealUnary::SquareRoot.forward(x), RealInterval::new(0.0, 3.0).unwrap());
/// assert!(!RealUnary::SquareRoot.is_total(x));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RealUnary {
    /// −x.
    Negate,
    /// |x|.
    Absolute,
    /// −1, 0 or 1.
    Sign,
    /// x².
    Square,
    /// √x, for x ≥ 0.
    SquareRoot,
    /// xⁿ. A negative exponent needs x ≠ 0, and 0⁰ is 1.
    IntegerPower(i32),
    /// eˣ.
    Exp,
    /// The natural logarithm, for x > 0.
    Ln,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent, away from its poles.
    Tan,
    /// The arcsine, for |x| ≤ 1.
    Asin,
    /// The arccosine, for |x| ≤ 1.
    Acos,
    /// The arctangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic cosine, for x ≥ 1.
    Acosh,
    /// The inverse hyperbolic tangent, for |x| < 1.
    Atanh,
    /// The greatest integer that is not above x.
    Floor,
    /// The least integer that is not below x.
    #[doc(alias = "ceil")]
    Ceiling,
}

impl RealUnary {
    /// Encloses the values on `x`.
    pub fn forward(self, x: RealInterval) -> RealInterval {
        let sign = |value: f64| if value == 0.0 { 0.0 } else { value.signum() };
        match self {
            Self::Negate => -x,
            Self::Absolute => x.absolute(),
            Self::Sign => RealInterval::between(sign(x.low), sign(x.high)),
            Self::Square => power::square(x),
            Self::SquareRoot => power::square_root(x),
            Self::IntegerPower(exponent) => power::integer_power(x, exponent),
            Self::Exp => elementary::exp(x),
            Self::Ln => elementary::ln(x),
            Self::Sin => periodic::sin(x),
            Self::Cos => periodic::cos(x),
            Self::Tan => periodic::tan(x),
            Self::Asin => elementary::asin(x),
            Self::Acos => elementary::acos(x),
            Self::Atan => elementary::atan(x),
            Self::Sinh => elementary::sinh(x),
            Self::Cosh => elementary::cosh(x),
            Self::Tanh => elementary::tanh(x),
            Self::Asinh => elementary::asinh(x),
            Self::Acosh => elementary::acosh(x),
            Self::Atanh => elementary::atanh(x),
            Self::Floor => RealInterval::between(x.low.floor(), x.high.floor()),
            Self::Ceiling => -Self::Floor.forward(-x),
        }
    }

    /// Whether the function is certainly defined at every point of `x`.
    pub fn is_total(self, x: RealInterval) -> bool {
        match self {
            Self::SquareRoot => x.low >= 0.0,
            Self::IntegerPower(exponent) => exponent >= 0 || !x.contains(0.0),
            Self::Ln => x.low > 0.0,
            Self::Tan => x.is_empty() || !periodic::has_pole(x),
            Self::Asin | Self::Acos => x.is_subset(UNIT),
            Self::Acosh => x.is_subset(FROM_ONE),
            Self::Atanh => x.magnitude() < 1.0,
            _ => true,
        }
    }

    /// Whether the function is certainly defined on all of `x` and makes no jump there.
    pub fn is_continuous(self, x: RealInterval) -> bool {
        match self {
            Self::Sign => !x.contains(0.0),
            Self::Floor | Self::Ceiling => x.is_empty() || self.forward(x).is_point(),
            _ => self.is_total(x),
        }
    }

    /// Encloses the points of `x` where the function is defined and takes a value in `result`.
    #[doc(alias = "reverse", alias = "projection")]
    pub fn backward(self, result: RealInterval, x: RealInterval) -> RealInterval {
        self.backward_union(result, x).hull()
    }

    /// The same as [`backward`](Self::backward), but keeps a gap.
    pub fn backward_union(self, result: RealInterval, x: RealInterval) -> RealUnion {
        let non_negative = result.intersection(RealInterval::NON_NEGATIVE);
        let preimage = match self {
            Self::Absolute => return RealUnion::mirrored(non_negative, x),
            Self::Sign => return sign_backward(result, x),
            Self::Square => return RealUnion::mirrored(power::square_root(result), x),
            Self::IntegerPower(exponent) => return power::integer_power_backward(result, x, exponent),
            Self::Sin => return periodic::sin_backward(result, x),
            Self::Cos => return periodic::cos_backward(result, x),
            Self::Tan => return periodic::tan_backward(result, x),
            Self::Cosh => return RealUnion::mirrored(elementary::acosh(result), x),
            Self::Ln if x.high <= 0.0 => RealInterval::EMPTY,
            Self::Atanh if x.high <= -1.0 || x.low >= 1.0 => RealInterval::EMPTY,
            Self::Floor => floor_backward(result, x),
            Self::Ceiling => -floor_backward(-result, -x),
            Self::Negate => -result,
            Self::SquareRoot => power::square(non_negative),
            Self::Exp => elementary::ln(result),
            Self::Ln => elementary::exp(result),
            Self::Asin => periodic::asin_backward(result),
            Self::Acos => periodic::acos_backward(result),
            Self::Atan => periodic::atan_backward(result),
            Self::Sinh => elementary::asinh(result),
            Self::Tanh => elementary::atanh(result),
            Self::Asinh => elementary::sinh(result),
            Self::Acosh => elementary::cosh(non_negative),
            Self::Atanh => elementary::tanh(result),
        };
        preimage.intersection(x).into()
    }
}

/// The numbers whose floor is n make up [n, n + 1). An interval cannot leave out its end, so only the floors that `x`
/// does take are looked at: [1, 2] then has no point whose floor is 0.
fn floor_backward(result: RealInterval, x: RealInterval) -> RealInterval {
    let reached = result.intersection(RealUnary::Floor.forward(x));
    let (least, greatest) = (reached.low.ceil(), reached.high.floor());
    if least > greatest {
        return RealInterval::EMPTY;
    }
    RealInterval::between(least, greatest) + RealInterval::between(0.0, 1.0)
}

fn sign_backward(result: RealInterval, x: RealInterval) -> RealUnion {
    let part = |wanted: bool, side| if wanted { x.intersection(side) } else { RealInterval::EMPTY };
    let negative = part(result.contains(-1.0) && x.low < 0.0, RealInterval::NON_POSITIVE);
    let positive = part(result.contains(1.0) && x.high > 0.0, RealInterval::NON_NEGATIVE);
    negative.hull(positive).hull(part(result.contains(0.0), RealInterval::ZERO)).into()
}
