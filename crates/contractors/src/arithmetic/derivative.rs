//! Enclosures of the derivatives of the operators.
//!
//! They hold on a box where the operator is continuous. At a kink they hold every slope between two points.

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::boxes::interval;

/// An empty slope comes from dividing by zero at the edge of a domain, where the true one is infinite.
fn or_unbounded(slope: RealInterval) -> RealInterval {
    if slope.is_empty() { RealInterval::ENTIRE } else { slope }
}

/// The derivative on `x`, where the operator's values lie in `value`.
pub(crate) fn unary(operator: RealUnary, x: RealInterval, value: RealInterval) -> RealInterval {
    use RealUnary::*;
    let one = RealInterval::ONE;
    or_unbounded(match operator {
        Negate => -one,
        Absolute if x.low() >= 0.0 => one,
        Absolute if x.high() <= 0.0 => -one,
        Absolute => one.hull(-one),
        Sign | Floor | Ceiling | IntegerPower(0) => RealInterval::ZERO,
        Square => x + x,
        SquareRoot => one / (value + value),
        IntegerPower(exponent) if exponent > 0 => {
            RealInterval::from_i64(exponent.into()) * IntegerPower(exponent - 1).forward(x)
        }
        IntegerPower(exponent) => RealInterval::from_i64(exponent.into()) * value / x,
        Exp => value,
        Ln => one / x,
        Sin => Cos.forward(x),
        Cos => -Sin.forward(x),
        Tan => one + Square.forward(value),
        Asin => one / SquareRoot.forward(one - Square.forward(x)),
        Acos => -one / SquareRoot.forward(one - Square.forward(x)),
        Atan => one / (one + Square.forward(x)),
        Sinh => Cosh.forward(x),
        Cosh => Sinh.forward(x),
        Tanh => one - Square.forward(value),
        Asinh => one / SquareRoot.forward(Square.forward(x) + one),
        Acosh => one / SquareRoot.forward(Square.forward(x) - one),
        Atanh => one / (one - Square.forward(x)),
        _ => RealInterval::ENTIRE,
    })
}

/// The two partial derivatives on `x × y`, where the operator's values lie in `value`.
pub(crate) fn binary(
    operator: RealBinary,
    x: RealInterval,
    y: RealInterval,
    value: RealInterval,
) -> [RealInterval; 2] {
    use RealBinary::*;
    let (zero, one) = (RealInterval::ZERO, RealInterval::ONE);
    match operator {
        Add => [one, one],
        Subtract => [one, -one],
        Multiply => [y, x],
        Divide => [one / y, -value / y],
        Power => [y * Power.forward(x, y - one), value * RealUnary::Ln.forward(x)],
        Minimum if x.high() <= y.low() => [one, zero],
        Minimum if y.high() <= x.low() => [zero, one],
        Maximum if x.low() >= y.high() => [one, zero],
        Maximum if y.low() >= x.high() => [zero, one],
        Minimum | Maximum => [interval(0.0, 1.0); 2],
        Atan2 => {
            let norm = RealUnary::Square.forward(x) + RealUnary::Square.forward(y);
            [y / norm, -x / norm]
        }
        _ => [RealInterval::ENTIRE; 2],
    }
    .map(or_unbounded)
}
